"""Operators, tools or power, of which the operations that are working can use only so much together."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from schedcert.instances.base import Name, counted, is_list, listed, names
from schedcert.instances.constraints.base import ListedConstraint, amount
from schedcert.instances.constraints.naming import Naming, Work
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.errors import InputError, checked_keys, located, shown
from schedcert.instances.features import RESOURCES
from schedcert.instances.limits import check_span_count
from schedcert.numeric.numbers import plain, text


def _demands(given: Any, naming: Naming) -> dict[tuple[int, int], Fraction]:
    """A job of one operation may have a number in the place of a list."""
    rows = listed(given, "demands")
    if len(rows) != len(naming.jobs):
        raise InputError(f"demands has {counted(len(rows), 'row')} for {counted(len(naming.jobs), 'job')}")
    demands: dict[tuple[int, int], Fraction] = {}
    # By its length, a row that was seen to hold no demand. `demand_rows` uses one such row for many jobs.
    idle: dict[int, Any] = dict.fromkeys(naming.step_counts, object())
    for job, (row, step_count) in enumerate(zip(rows, naming.step_counts, strict=True)):
        if row is idle[step_count]:
            continue
        count_before = len(demands)
        cells = listed(row, "a row of demands") if is_list(row) else [row]
        if len(cells) != step_count:
            steps = counted(step_count, naming.step_key)
            raise InputError(f"job {naming.jobs.names[job]} has {counted(len(cells), 'demand')} for {steps}")
        for step, cell in enumerate(cells):
            if cell is None or (type(cell) is int and not cell):
                continue
            demand = amount(cell, f"the demand of {naming.work_words(Work(job, step))}")
            if demand:
                demands[job, step] = demand
        if len(demands) == count_before:
            idle[step_count] = row
    return demands


def demand_rows(demands: Mapping[Work, Any], naming: Naming) -> list[list[Any]]:
    """The `demands` of the JSON form, only to be read: to save room, jobs with no demand share their rows."""
    idle = {count: [0] * count for count in set(naming.step_counts)}
    rows: list[list[Any]] = [idle[count] for count in naming.step_counts]
    for job in {work.job for work in demands}:
        rows[job] = rows[job].copy()
    for work, demand in demands.items():
        rows[work.job][work.step or 0] = demand
    return rows


def _changes(given: Any) -> tuple[tuple[Fraction, Fraction], ...]:
    pairs = [] if given is None else listed(given, "changes")
    check_span_count(len(pairs))
    changes: dict[Fraction, Fraction] = {}
    for number, pair in enumerate(pairs, 1):
        with located(f"change {number}"):
            if not is_list(pair) or len(pair) != 2:
                raise InputError(f"expected a time and a capacity, as in [8, 2], not {shown(pair)}")
            time = amount(pair[0], "its time")
            if time in changes:
                raise InputError(f"the capacity changes twice at {text(time)}")
            changes[time] = amount(pair[1], "its capacity")
    return tuple(sorted(changes.items()))


@dataclass(frozen=True, eq=False)
class Resource(ListedConstraint):
    """`demands` holds those above 0, by job and step. A project's own resource has them by job and mode."""

    type = "resource"
    feature = RESOURCES

    name: Name
    capacity: Fraction
    demands: Mapping[tuple[int, int], Fraction]
    # Each a time, and the capacity from then on.
    changes: tuple[tuple[Fraction, Fraction], ...] = ()
    is_by_mode: bool = False

    @classmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> Self:
        checked_keys(data, ("type", "name", "capacity", "demands"), ("changes",))
        (name,) = names([data["name"]], 1, "resource")
        capacity = amount(data["capacity"], "capacity")
        return cls(name, capacity, _demands(data["demands"], naming), _changes(data.get("changes")))

    def to_json(self, naming: Naming) -> dict[str, Any]:
        rows: list[list[Any]] = [[0] * count for count in naming.step_counts]
        for (job, step), demand in self.demands.items():
            rows[job][step] = plain(demand)
        fields = {"name": self.name, "capacity": plain(self.capacity), "demands": rows}
        changes = [[plain(time), plain(capacity)] for time, capacity in self.changes]
        return fields | {"changes": changes} if changes else fields

    def words(self, naming: Naming) -> str:
        words = f"{self.name} has a capacity of {text(self.capacity)}"
        return f"{words}, with {counted(len(self.changes), 'change')}" if self.changes else words

    def times(self) -> Iterable[Fraction]:
        return [time for time, _ in self.changes]

    def add_to(self, rules: RulesBuilder) -> None:
        steps = {Fraction(0): self.capacity, **dict(self.changes)}
        rules.add_resource(self.name, self.demands, steps, is_by_mode=self.is_by_mode)
