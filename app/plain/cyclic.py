"""Cyclic scheduling: the instance, and the value of a schedule."""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from schedcert.plain.basics import (
    Evaluation,
    Forecast,
    Json,
    Number,
    known_keys,
    listed,
    need,
    number,
    position,
    positions_of,
    schedule_rows,
    shown,
    stated,
    wrong_length,
)

# Pairs of a distance and its penalty, joined by straight lines.
Curve = list[tuple[Number, Number]]


class Joins(NamedTuple):
    """How numbers are joined within a cycle, and then across the cycles. Each is `sum` or `max`."""

    within: Any
    across: Any


JOINS = {
    "total": Joins(within=sum, across=sum),
    "max": Joins(within=max, across=max),
    "cycle-max": Joins(within=max, across=sum),
    "worst-cycle": Joins(within=sum, across=max),
}


def curve(given: Json) -> Curve:
    """A number is a slope."""
    pairs = given["points"] if isinstance(given, dict) else [[0, 0], [1, given]]
    points = [(number(x), number(y)) for x, y in pairs]
    rises = all(x < next_x and y <= next_y for (x, y), (next_x, next_y) in pairwise(points))
    need(len(points) > 1 and points[0] == (0, 0) and rises, "a penalty must begin at 0, and never fall")
    return points


def penalty(points: Curve, distance: Number) -> Number:
    """Beyond the last point, the last slope goes on."""
    if distance <= 0:
        return 0
    after = min(bisect_left(points, (distance,)), len(points) - 1)
    x, y = points[after - 1]
    next_x, next_y = points[after]
    return y + Fraction((next_y - y) * (distance - x), next_x - x)


class CyclicPlant:
    """Each machine runs once in each cycle. Runs are numbered from 0, cycle after cycle."""

    problem = "cyclic"
    # Everything is in the user's units.
    worth = 1
    # An optimum can be a fraction that a float misses.
    tolerance = Fraction(1, 10**9)

    def __init__(self, data: Json, objective: str) -> None:
        numbers = "p earliest latest window_start window_end"
        known_keys(data, f"problem name machines cycles predecessors early_penalty late_penalty {numbers}")
        need(objective in JOINS, "the instance has no such objective")
        self.objective = objective
        self.machine_count = len(data["predecessors"])
        self.cycle_count = len(data["earliest"])
        self.machines = positions_of(data.get("machines"), self.machine_count)
        self.cycles = positions_of(data.get("cycles"), self.cycle_count)
        self.runs = range(self.machine_count * self.cycle_count)
        # By machine.
        self.predecessors = [
            [position(self.machines, name) for name in listed(row)] for row in data["predecessors"]
        ]
        Forecast.add(2e-5 * self.cycle_count * (6 * self.machine_count + sum(map(len, self.predecessors))))

        self.time = self.by_run(data["p"], number)
        self.earliest = self.by_run(data["earliest"], number)
        self.latest = self.by_run(data["latest"], number)
        self.window_start = self.by_run(data["window_start"], number)
        self.window_end = self.by_run(data["window_end"], number)
        self.early_curve = self.by_run(data.get("early_penalty", 1), curve)
        self.late_curve = self.by_run(data.get("late_penalty", 1), curve)
        need(min(self.time) >= 0, "a time is negative")

    def by_run(self, given: Json, read: Any) -> list[Any]:
        """From one value for all, one for each machine, or one for each cycle and machine."""
        if not isinstance(given, list):
            return [read(given)] * len(self.runs)
        if not isinstance(given[0], list):
            return [read(each) for each in listed(given, self.machine_count)] * self.cycle_count
        return [
            read(each) for row in listed(given, self.cycle_count) for each in listed(row, self.machine_count)
        ]

    @staticmethod
    def rounding(claim: Number) -> Number:
        """A rounded float has 10 to 17 digits, and is off by half the last of them or by 1e-6 of noise."""
        before, _, decimals = shown(claim).lstrip("-").partition(".")
        is_float = decimals and 10 <= len((before + decimals).lstrip("0")) <= 17
        return max(Fraction(1, 10**6), Fraction(1, 2 * 10 ** len(decimals)) if is_float else 0)

    def awaited(self, run: int) -> list[int]:
        """The runs that it waits for, which are of the cycle before."""
        cycle, machine = divmod(run, self.machine_count)
        if cycle == 0:
            return []
        return [(cycle - 1) * self.machine_count + other for other in self.predecessors[machine]]

    def forwards(self, limits: Iterable[Number]) -> list[Number]:
        """The least starts that keep the precedences and are at or above the limits."""
        starts = list(limits)
        for run in self.runs:
            for earlier in self.awaited(run):
                starts[run] = max(starts[run], starts[earlier] + self.time[earlier])
        return starts

    def backwards(self, limits: Iterable[Number]) -> list[Number]:
        """The greatest starts that keep the precedences and are at or below the limits."""
        starts = list(limits)
        for run in reversed(self.runs):
            for earlier in self.awaited(run):
                starts[earlier] = min(starts[earlier], starts[run] - self.time[earlier])
        return starts

    def joined(self, by_run: list[Any], joins: Joins) -> Number:
        firsts = self.runs[:: self.machine_count]
        return joins.across(joins.within(by_run[first : first + self.machine_count]) for first in firsts)

    def early_penalty(self, run: int, start: Number) -> Number:
        return penalty(self.early_curve[run], self.window_start[run] - start)

    def late_penalty(self, run: int, end: Number) -> Number:
        return penalty(self.late_curve[run], end - self.window_end[run])


def evaluate_plant(plant: CyclicPlant, rows: Json) -> Evaluation:
    faults = []
    start_of = {}
    for row_number, row in enumerate(schedule_rows(rows, "cycle machine"), 1):
        cycle = position(plant.cycles, row["cycle"])
        run = cycle * plant.machine_count + position(plant.machines, row["machine"])
        start = stated(row, "start")
        start_of[run] = start
        if wrong_length(row, start, plant.time[run]) or not plant.earliest[run] <= start <= plant.latest[run]:
            faults.append(f"row {row_number} has the wrong length, or starts outside its limits")
    if not len(rows) == len(start_of) == len(plant.runs):
        return Evaluation(["some run is missing or repeated", *faults])
    starts = [start_of[run] for run in plant.runs]
    if plant.forwards(starts) != starts:
        faults.append("some run starts before one that it waits for has ended")
    penalties = [
        max(plant.early_penalty(run, start), plant.late_penalty(run, start + plant.time[run]))
        for run, start in enumerate(starts)
    ]
    return Evaluation(faults, (plant.joined(penalties, JOINS[plant.objective]),))
