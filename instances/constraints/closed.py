"""Times at which a machine does no work: nights, weekends and maintenance."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from schedcert.instances.base import listed
from schedcert.instances.constraints.base import ListedConstraint, amount, given_numbers, optional_number
from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.errors import InputError, checked_keys, few, located, shown
from schedcert.instances.features import CLOSED_TIMES
from schedcert.instances.limits import check_span_count
from schedcert.numeric.numbers import plain, text

SPANS_IN_WORDS = 3


def _span(given: Any) -> tuple[Fraction, Fraction]:
    pair = listed(given, "it")
    if len(pair) != 2:
        raise InputError(f"expected a start and an end, as in [16, 24], not {shown(given)}")
    start = amount(pair[0], "its start")
    end = amount(pair[1], "its end")
    if end <= start:
        raise InputError(f"it ends at {text(end)}, which is not after its start at {text(start)}")
    return start, end


def _place(data: Mapping[str, Any], naming: Naming) -> tuple[int, int | None]:
    """The station, and the machine within it if one of a stage's is named."""
    machine = data.get("machine")
    if naming.has_stages:
        stage = naming.stations.position(data["stage"])
        return stage, None if machine is None else naming.machine_at(stage, machine)
    if machine is None and len(naming.stations) > 1:
        raise InputError("the key 'machine' is missing")
    return 0 if machine is None else naming.stations.position(machine), None


@dataclass(frozen=True, eq=False)
class Closed(ListedConstraint):
    """With no `machine`, all machines of the station are closed."""

    type = "closed"
    feature = CLOSED_TIMES

    station: int
    machine: int | None
    spans: tuple[tuple[Fraction, Fraction], ...]
    every: Fraction | None = None
    pauses: bool = True

    @classmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> Self:
        naming.require_machines("a closed time")
        required = ("type", "stage", "spans") if naming.has_stages else ("type", "spans")
        checked_keys(data, required, ("machine", "every", "pauses"))
        given = listed(data["spans"], "spans")
        check_span_count(len(given))
        spans = []
        for number, span in enumerate(given, 1):
            with located(f"span {number}"):
                spans.append(_span(span))
        every = optional_number(data, "every")
        if every is not None and every <= 0:
            raise InputError(f"every must be above 0, not {text(every)}")
        pauses = data.get("pauses", True)
        if not isinstance(pauses, bool | np.bool_):
            raise InputError(f"pauses is true or false, not {shown(pauses)}")
        return cls(*_place(data, naming), tuple(spans), every, bool(pauses))

    def to_json(self, naming: Naming) -> dict[str, Any]:
        fields: dict[str, Any] = {naming.stations.noun: naming.stations.names[self.station]}
        if self.machine is not None:
            fields["machine"] = self.machine + 1
        fields["spans"] = [[plain(start), plain(end)] for start, end in self.spans]
        return fields | given_numbers(every=self.every) | ({} if self.pauses else {"pauses": False})

    def words(self, naming: Naming) -> str:
        spans = [f"from {naming.moment(start)} to {naming.moment(end)}" for start, end in self.spans]
        when = few(spans, SPANS_IN_WORDS) or "at no time"
        words = f"{naming.station_words(self.station, self.machine)} is closed {when}"
        if self.every is not None:
            words += f", again every {naming.length(self.every)}"
        return words if self.pauses else f"{words}, and work cannot pause then"

    def times(self) -> Iterable[Fraction]:
        return [self.every or Fraction(0), *(moment for span in self.spans for moment in span)]

    def singled_out(self) -> tuple[int, int] | None:
        return None if self.machine is None else (self.station, self.machine)

    def add_to(self, rules: RulesBuilder) -> None:
        rules.add_closure(self.station, self.machine, self.spans, self.every, pauses=self.pauses)
