"""A shop as the searches see it: numbers that fit a kernel, and every machine of a pool told apart."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.dispatching import Plan, dispatched
from schedcert.instances.operations import Goal
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, narrow

# Longer horizons are rounded to so many steps, which a float still counts exactly.
MAX_STEPS = 2**50
# A choice has the machines from `first_machine` to just before `end_machine`. Its set-ups are that `table` of
# `PackedShop.setups`.
CHOICE = np.dtype(
    [("time", np.int64), ("first_machine", np.uint32), ("end_machine", np.uint32), ("table", np.int64)],
    align=True,
)
JOB = np.dtype([("release", np.int64), ("due", np.int64), ("weight", np.float64)], align=True)
# The kinds of goal.
LARGEST, SUM, COUNT = range(3)


@dataclass(frozen=True, eq=False)
class Solution:
    """Each operation's choice, machine and start. Less `value` is better, but it is not the user's figure."""

    value: float
    choice: Int64s
    machine: Int64s
    start: Int64s

    @cached_property
    def order(self) -> Int64s:
        return np.argsort(self.start, kind="stable")


class PackedShop:
    """Time counts from the first release date. A due date that cannot matter is moved to the horizon.

    Attributes
    ----------
    setups
        Tables from the job before to the job after, whose last row is for a machine's first job.
    setups_at
        Where each machine's table begins in the flattened `setups`, or -1.
    """

    def __init__(self, shop: Workshop, goal: Goal) -> None:
        self._shop = shop
        self.size = len(shop.operations)
        self.operations = operations = shop.operations
        self.kind = LARGEST if goal.is_max else COUNT if goal.counts_jobs else SUM
        self.is_open = operations.routing == "open"
        self.job, self.first, self.first_choice = (
            np.array(each, dtype=np.int64)
            for each in (operations.job, operations.first, operations.first_choice)
        )
        has_work = np.diff(self.first) > 0
        self._origin = int(operations.release[has_work].min())
        span = operations.horizon - self._origin
        self._grid = -(-span // MAX_STEPS)
        self.is_exact = self._grid == 1
        # Rounding up adds at most a step to each time and set-up.
        self.horizon = span // self._grid + 2 * self.size + 2
        bounds = np.append(0, np.cumsum(operations.capacity))
        self.machine_count = int(bounds[-1])
        self.setups, tables = self._setup_tables()
        table_size = self.setups.shape[1] * self.setups.shape[2]
        self.setups_at = np.repeat(np.where(tables < 0, -1, tables * table_size), operations.capacity)
        self.choices = np.zeros(len(operations.pool), CHOICE)
        self.choices["time"] = self._steps(operations.time)
        self.choices["table"] = tables[operations.pool]
        self.choices["first_machine"] = bounds[operations.pool]
        self.choices["end_machine"] = bounds[operations.pool + 1]
        self.jobs = self._job_table(goal, goal.weights.astype(object) * has_work)
        self.has_choices = operations.is_flexible or self.machine_count > len(operations.pools)
        self.mean_time = float(np.minimum.reduceat(self.choices["time"], self.first_choice[:-1]).mean())

    def _steps(self, lengths: Ints) -> Int64s:
        steps = lengths if self.is_exact else -(-lengths.astype(object) // self._grid)
        return np.clip(steps, 0, self.horizon).astype(np.int64)

    def _setup_tables(self) -> tuple[Int64s, Int64s]:
        """The pools of a station share a table. Those with no set-ups have the table -1."""
        tables: list[Int64s] = []
        known: dict[int, int] = {}
        which = np.full(len(self.operations.pools), -1)
        for at, pool in enumerate(self.operations.pools):
            if pool.setups is not None and pool.first_setups is not None:
                which[at] = known.setdefault(pool.station, len(tables))
                if which[at] == len(tables):
                    first = self._steps(pool.first_setups.astype(object) - self._origin)
                    tables.append(np.vstack([self._steps(pool.setups), first]))
        return np.array(tables) if tables else np.zeros((0, 1, 1), dtype=np.int64), which

    def _job_table(self, goal: Goal, weights: Ints) -> NDArray[Any]:
        jobs = np.zeros(len(weights), JOB)
        matters = weights > 0
        due = goal.due.astype(object) - self._origin
        if goal.is_max and matters.any():
            due -= due[matters].min()
        jobs["release"] = self._steps(self.operations.release.astype(object) - self._origin)
        jobs["due"] = np.where(matters, self._steps(due), self.horizon)
        jobs["weight"] = weights / max(1, weights.max())
        return jobs

    def moments(self, steps: Int64s) -> Ints:
        """In the instance's own time, if the shop `is_exact`."""
        return narrow(steps.astype(object) + self._origin if self._origin else steps)

    def plan(self, solution: Solution) -> Plan:
        """Timed exactly."""
        if self.is_exact:
            return Plan(solution.choice, self.moments(solution.start), solution.order)
        return dispatched(self.operations, solution.order.tolist(), solution.choice)

    def job_ends(self, choice: Int64s, start: Int64s) -> Int64s:
        ends = np.zeros(len(self.jobs), dtype=np.int64)
        np.maximum.at(ends, self.job, start + self.choices["time"][choice])
        return ends

    def solution(self, plan: Plan) -> Solution:
        """Where times are rounded, its starts and its value are only near."""
        operations = self.operations
        machine = self.choices["first_machine"][plan.choice].astype(np.int64)
        if self.machine_count > len(operations.pools):
            rows = plan.sequence
            named = self._shop.completed(self._shop.schedule_of(plan)).machine
            assert named is not None
            machine[rows] += named - operations.first_machine[operations.pool[plan.choice[rows]]]
        start = self._steps(plan.start.astype(object) - self._origin)
        late = (self.job_ends(plan.choice, start) - self.jobs["due"]).astype(np.float64)
        costs = self.jobs["weight"] * (late > 0 if self.kind == COUNT else np.maximum(late, 0))
        value = late.max() if self.kind == LARGEST else costs.sum()
        return Solution(float(value), plan.choice, machine, start)
