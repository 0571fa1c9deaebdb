"""Machines that each run once in every cycle, after their predecessors' runs of the cycle before."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.base import Instance, Name, amounts, counted, extent, frozen, is_list, listed, names
from schedcert.instances.errors import InputError, checked_keys, shown
from schedcert.instances.features import Support
from schedcert.instances.limits import MAX_OPERATIONS, check_count, check_size
from schedcert.instances.penalties import Curves, read_curves, require_short
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Int64s, Ints, Scaled, common_unit, instance_numbers, narrow

MOMENTS = ("earliest", "latest", "window_start", "window_end")
MAX_PRECEDENCES = 10 * MAX_OPERATIONS
MAX_PIECES = 4 * MAX_OPERATIONS

# What `to_json` writes beyond the plain form, to which windows and penalty curves belong.
JSON_SUPPORT = Support()


class CyclicInstance(Instance):
    """Runs whose starts are to be chosen so that they stick out of their windows least.

    Parameters
    ----------
    p
        The length of a run: one for each machine, or a row of them for each cycle.
    predecessors
        For each machine, the names of the machines that must end a cycle before it starts the next.
    earliest, latest
        The limits of each start, with a row for each cycle and a column for each machine.
    window_start, window_end
        Where each run should lie, in the same shape.
    early_penalty, late_penalty
        A slope or ``{"points": [[0, 0], [2, 1], [3, 5]]}``: one for all, one for each machine, or a row of
        them for each cycle. A slope of 1 by default.
    machines, cycles
        Names. 1, 2, ... by default.

    Attributes
    ----------
    p, earliest, latest, window_start, window_end
        Lists in the user's units, with a row for each cycle.
    durations, earliest_starts, latest_starts, window_starts, window_ends
        The same as matrices of whole multiples of `unit`.
    before, after
        The precedences: machine `after[a]` waits for machine `before[a]`. Positions from 0, by `after`.
    early, late
        The penalties, whose slopes are whole multiples of `slope_unit`.
    """

    problem = "cyclic"
    objectives = ("total", "max", "cycle-max", "worst-cycle")
    key_fields = ("cycle", "machine")
    tolerance = Fraction(1, 10**9)

    def __init__(
        self,
        p: Any,
        predecessors: Any,
        earliest: Any,
        latest: Any,
        window_start: Any,
        window_end: Any,
        *,
        early_penalty: Any = None,
        late_penalty: Any = None,
        machines: Any = None,
        cycles: Any = None,
        name: str = "",
    ) -> None:
        lists = listed(predecessors, "predecessors")
        self.cycle_count, _ = extent(earliest, "earliest")
        self.machine_count = len(lists)
        self.shape = (self.cycle_count, self.machine_count)
        self.run_count = self.cycle_count * self.machine_count
        if not self.run_count:
            raise InputError("a cyclic instance needs at least one machine and one cycle")
        check_size(0, self.run_count, "runs")
        self.name = name
        self.machines = names(machines, self.machine_count, "machine")
        self.cycles = names(cycles, self.cycle_count, "cycle")
        self.before, self.after = self._precedences(lists)
        given = zip(MOMENTS, (earliest, latest, window_start, window_end), strict=True)
        lengths = self._numbers(p, "p", 1)
        moments = [self._numbers(rows, what, 2) for what, rows in given]
        self._curves = self._penalty(early_penalty, "early"), self._penalty(late_penalty, "late")
        self.unit = _unit_of([lengths, *moments, *(side.begin for side in self._curves)])
        self.slope_unit = _unit_of(side.slope for side in self._curves)
        require_short(self.slope_unit.denominator)
        self.durations = self._by_run(lengths)
        self.earliest_starts, self.latest_starts, self.window_starts, self.window_ends = map(
            self._by_run, moments
        )
        self.early, self.late = (
            side.in_units(self.unit, self.slope_unit, self.shape) for side in self._curves
        )
        pieces = sum(int(np.diff(side.first)[side.curve].sum()) for side in (self.early, self.late))
        check_count(pieces, MAX_PIECES, "pieces of penalty curves, counted over all runs")
        self.warnings = self._oddities()

    def _by_run(self, numbers: Scaled) -> Ints:
        """A matrix in `unit`, with a row for each cycle."""
        return frozen(narrow(np.broadcast_to(numbers.in_unit(self.unit), self.shape)))

    def run_name(self, run: int) -> str:
        """A run in the user's words. Runs count from 0, cycle after cycle."""
        cycle, machine = divmod(run, self.machine_count)
        return f"cycle {self.cycles[cycle]}, machine {self.machines[machine]}"

    def _precedences(self, lists: list[Any]) -> tuple[Int64s, Int64s]:
        position_of = {str(label).strip(): at for at, label in enumerate(self.machines)}
        before: list[int] = []
        after: list[int] = []
        for at, (machine, row) in enumerate(zip(self.machines, lists, strict=True)):
            found = set()
            for label in listed(row, f"the predecessors of machine {machine}"):
                key = label.strip() if isinstance(label, str) else shown(label)
                if key not in position_of:
                    raise InputError(f"machine {machine}: its predecessor {shown(label)} does not exist")
                found.add(position_of[key])
            before += sorted(found)
            after += [at] * len(found)
        check_count(len(before) * (self.cycle_count - 1), MAX_PRECEDENCES, "precedences between runs")
        return frozen(np.array(before, dtype=np.int64)), frozen(np.array(after, dtype=np.int64))

    def _cells(
        self, given: Any, what: str, least_depth: int
    ) -> tuple[list[Any], tuple[int, ...], Callable[[int], str]]:
        """One value, one a machine or one a run: as a flat list, its shape, and the name of a position.

        `least_depth` is 0 if one value may stand for all, 1 if one a machine will do, and 2 if each run
        needs its own.
        """
        if not least_depth and not is_list(given):
            return [given], (), lambda _: what
        rows = listed(given, what)
        if least_depth < 2 and not any(map(is_list, rows[:1])):
            self._count(rows, what)
            return rows, self.shape[1:], lambda at: f"{what} of machine {self.machines[at]}"
        if len(rows) != self.cycle_count:
            raise InputError(
                f"{what} has {counted(len(rows), 'row')}, but earliest has {self.cycle_count}, one a cycle"
            )
        cells: list[Any] = []
        for cycle, row in zip(self.cycles, rows, strict=True):
            where = f"{what} of cycle {cycle}"
            cells += self._count(listed(row, where), where)
        return cells, self.shape, lambda at: f"{what} of {self.run_name(at)}"

    def _count(self, row: list[Any], what: str) -> list[Any]:
        if len(row) != self.machine_count:
            machines = counted(self.machine_count, "machine")
            raise InputError(f"{what} has {counted(len(row), 'value')}, but predecessors lists {machines}")
        return row

    def _numbers(self, given: Any, what: str, least_depth: int) -> Scaled:
        cells, shape, place = self._cells(given, what, least_depth)
        numbers = amounts(cells, place, "time") if what == "p" else instance_numbers(cells, place)
        return Scaled(numbers.ints.reshape(shape), numbers.unit)

    def _penalty(self, given: Any, side: str) -> Curves:
        return read_curves(*self._cells(1 if given is None else given, f"{side}_penalty", 0))

    def _oddities(self) -> tuple[str, ...]:
        found = []
        waits_for_itself = self.before[self.before == self.after]
        loose = np.setdiff1d(np.arange(self.machine_count), waits_for_itself).tolist()
        if loose and self.cycle_count > 1:
            others = f" (nor are {len(loose) - 1} more)" if len(loose) > 1 else ""
            first = self.machines[loose[0]]
            found.append(f"machine {first} is not its own predecessor{others}, so its runs may overlap")
        if (backwards := self.window_ends < self.window_starts).any():
            found.append(f"the window of {self.run_name(int(np.argmax(backwards)))} ends before it starts")
        return tuple(found)

    @property
    def moments(self) -> dict[str, Scaled]:
        """The limits and the window of each run, by the names that files give them."""
        matrices = self.earliest_starts, self.latest_starts, self.window_starts, self.window_ends
        return {field: Scaled(matrix, self.unit) for field, matrix in zip(MOMENTS, matrices, strict=True)}

    @cached_property
    def p(self) -> list[list[Any]]:
        return Scaled(self.durations, self.unit).tolist()

    @cached_property
    def earliest(self) -> list[list[Any]]:
        return self.moments["earliest"].tolist()

    @cached_property
    def latest(self) -> list[list[Any]]:
        return self.moments["latest"].tolist()

    @cached_property
    def window_start(self) -> list[list[Any]]:
        return self.moments["window_start"].tolist()

    @cached_property
    def window_end(self) -> list[list[Any]]:
        return self.moments["window_end"].tolist()

    @property
    def predecessors(self) -> list[list[Name]]:
        """For each machine, the names of those that it waits for."""
        lists: list[list[Name]] = [[] for _ in self.machines]
        for before, after in zip(self.before.tolist(), self.after.tolist(), strict=True):
            lists[after].append(self.machines[before])
        return lists

    @property
    def convex(self) -> bool:
        """Whether every penalty is convex, which makes all four objectives linear programs."""
        return self.early.convex and self.late.convex

    @property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.cycles, self.machines)

    def durations_of(self, keys: tuple[Int64s, ...], machine: Int64s | None = None) -> Ints:
        return self.durations[keys]

    def describe(self) -> str:
        return f"cyclic, {counted(self.machine_count, 'machine')}, {counted(self.cycle_count, 'cycle')}"

    def schedule_from_starts(self, starts: Ints, unit: Fraction | None = None) -> Schedule:
        """The schedule of whole-numbered starts, cycle after cycle, in the instance's unit or another."""
        keys = np.divmod(np.arange(self.run_count, dtype=np.int64), self.machine_count)
        return Schedule(tuple(keys), narrow(starts.ravel()), self.unit if unit is None else unit)

    def to_json(self) -> dict[str, Any]:
        JSON_SUPPORT.require(self, "the JSON form", verb="has no place for")
        is_same_in_every_cycle = (self.durations == self.durations[0]).all()
        lengths = self.durations[0] if is_same_in_every_cycle else self.durations
        penalties = zip(("early_penalty", "late_penalty"), self._curves, strict=True)
        return {
            "problem": self.problem,
            "name": self.name,
            "machines": self.machines,
            "cycles": self.cycles,
            "p": Scaled(lengths, self.unit),
            "predecessors": self.predecessors,
            **self.moments,
            **{field: side.written for field, side in penalties if side.written != 1},
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        required = ("p", "predecessors", *MOMENTS)
        optional = ("early_penalty", "late_penalty")
        checked_keys(data, ("problem", *required), (*optional, "name", "machines", "cycles"))
        return cls(
            *(data[key] for key in required),
            **{key: data.get(key) for key in (*optional, "machines", "cycles")},
            name=str(data.get("name", "")),
        )


def _unit_of(arrays: Iterable[Scaled]) -> Fraction:
    return common_unit([numbers.unit for numbers in arrays if numbers.ints.any()] or [Fraction(1)])
