"""Hard limits on when a job or an operation runs, and on which machine."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from schedcert.instances.constraints.base import ListedConstraint, given_numbers, optional_number
from schedcert.instances.constraints.naming import Naming, Work
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.errors import InputError, checked_keys
from schedcert.instances.features import WINDOWS

_MOMENTS = ("earliest_start", "latest_start", "latest_end")


@dataclass(frozen=True, eq=False)
class Window(ListedConstraint):
    """`machine` is a position as in a schedule: within the stage, or among a job shop's machines."""

    type = "window"
    feature = WINDOWS

    work: Work
    earliest_start: Fraction | None = None
    latest_start: Fraction | None = None
    latest_end: Fraction | None = None
    machine: int | None = None

    @classmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> Self:
        limits = (*_MOMENTS, "machine")
        checked_keys(data, ("type", "job"), (naming.step_key, *limits))
        if all(data.get(key) is None for key in limits):
            raise InputError(f"a window needs at least one of {', '.join(limits)}")
        work = naming.work(data)
        earliest_start, latest_start, latest_end = (optional_number(data, key) for key in _MOMENTS)
        if data.get("machine") is None:
            return cls(work, earliest_start, latest_start, latest_end)
        naming.require_machines("a window's machine")
        if work.step is None and naming.step_counts[work.job] > 1:
            raise InputError(f"a machine is for one {naming.step_key}: say which")
        step = work.step or 0
        if naming.has_stages:
            machine = naming.machine_at(step, data["machine"])
        else:
            machine = naming.stations.position(data["machine"])
        return cls(work, earliest_start, latest_start, latest_end, machine)

    def _machine_name(self, naming: Naming) -> Any:
        assert self.machine is not None
        return self.machine + 1 if naming.has_stages else naming.stations.names[self.machine]

    def to_json(self, naming: Naming) -> dict[str, Any]:
        fields = naming.work_json(self.work) | given_numbers(**{key: getattr(self, key) for key in _MOMENTS})
        return fields if self.machine is None else fields | {"machine": self._machine_name(naming)}

    def words(self, naming: Naming) -> str:
        parts = []
        if self.earliest_start is not None:
            parts.append(f"starts no earlier than {naming.moment(self.earliest_start)}")
        if self.latest_start is not None:
            parts.append(f"starts by {naming.moment(self.latest_start)}")
        if self.latest_end is not None:
            parts.append(f"ends by {naming.moment(self.latest_end, is_end=True)}")
        if self.machine is not None:
            parts.append(f"runs on machine {self._machine_name(naming)}")
        return f"{naming.work_words(self.work)} {' and '.join(parts)}"

    def times(self) -> Iterable[Fraction]:
        return [getattr(self, key) or Fraction(0) for key in _MOMENTS]

    def singled_out(self) -> tuple[int, int] | None:
        return None if self.machine is None else (self.work.step or 0, self.machine)

    def add_to(self, rules: RulesBuilder) -> None:
        if self.earliest_start is not None or self.latest_start is not None:
            rules.add_limit(rules.point(self.work, is_end=False), self.earliest_start, self.latest_start)
        if self.latest_end is not None:
            rules.add_limit(rules.point(self.work, is_end=True), None, self.latest_end)
        if self.machine is not None and not rules.fix_machine(self.work, self.machine):
            naming = rules.naming
            raise InputError(f"machine {self._machine_name(naming)} cannot do {naming.work_words(self.work)}")
