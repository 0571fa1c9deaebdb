"""Stages of identical parallel machines, visited in order or in any order."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.base import Instance, Name, counted, frozen, listed, names
from schedcert.instances.errors import InputError, checked_keys, unknown
from schedcert.instances.limits import MAX_JOBS, MAX_OPERATIONS
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Int64s, Ints, Scaled, common_unit, instance_numbers, narrow, text, whole

ROUTINGS = ("flow", "open")


class ShopInstance(Instance):
    """A flow shop or an open shop with parallel machines, whose makespan is to be least.

    Parameters
    ----------
    times
        A row for each job and a column for each stage. 0 or None means that the job skips the stage.
    machines
        How many machines each stage has. One each by default.
    routing
        "flow" for stages in order, "open" for any order.
    jobs, stages
        Names. 1, 2, ... by default.
    """

    problem = "shop"
    objectives = ("makespan",)
    key_fields = ("job", "stage")

    def __init__(
        self,
        times: Any,
        machines: Any = None,
        routing: str = "flow",
        *,
        jobs: Any = None,
        stages: Any = None,
        name: str = "",
    ) -> None:
        rows = [listed(row, f"row {at} of times") for at, row in enumerate(listed(times, "times"), 1)]
        if not rows or not rows[0]:
            raise InputError("a shop needs at least one job and one stage")
        self.job_count, self.stage_count = len(rows), len(rows[0])
        if self.job_count > MAX_JOBS or self.job_count * self.stage_count > MAX_OPERATIONS:
            raise InputError(f"the limit is {MAX_JOBS:,} jobs and {MAX_OPERATIONS:,} operations")
        if not isinstance(routing, str) or routing not in ROUTINGS:
            raise unknown("routing", routing, ROUTINGS)
        self.name, self.routing = name, routing
        self.jobs = names(jobs, self.job_count, "job")
        self.stages = names(stages, self.stage_count, "stage")
        self.machines = self._machine_counts(machines)
        for job, row in zip(self.jobs, rows, strict=True):
            if len(row) != self.stage_count:
                raise InputError(
                    f"job {job} has {counted(len(row), 'time')}, but the first has {self.stage_count}"
                )
        numbers = instance_numbers([0 if cell is None else cell for row in rows for cell in row], self._place)
        if (numbers.ints < 0).any():
            at = int(np.argmax(numbers.ints < 0))
            raise InputError(
                f"{self._place(at)}: the time {text(int(numbers.ints[at]) * numbers.unit)} is negative"
            )
        self.unit = numbers.unit
        self.durations = frozen(numbers.ints.reshape(self.job_count, self.stage_count))
        # Machines beyond one for each job that visits the stage can never be busy.
        visits = np.count_nonzero(self.durations, axis=0).tolist()
        self.capacities: Int64s = frozen(
            np.array([max(1, min(pair)) for pair in zip(self.machines, visits, strict=True)], dtype=np.int64)
        )

    def _place(self, at: int) -> str:
        return f"job {self.jobs[at // self.stage_count]}, stage {self.stages[at % self.stage_count]}"

    def _machine_counts(self, machines: Any) -> tuple[int, ...]:
        counts = [1] * self.stage_count if machines is None else listed(machines, "machines")
        if len(counts) != self.stage_count:
            raise InputError(
                f"{counted(len(counts), 'machine count')} for {counted(self.stage_count, 'stage')}"
            )
        return tuple(
            whole(count, f"the number of machines at stage {stage}", 1)
            for stage, count in zip(self.stages, counts, strict=True)
        )

    @cached_property
    def times(self) -> list[list[Any]]:
        """A row of times for each job, in the user's units."""
        return Scaled(self.durations, self.unit).tolist()

    @property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.jobs, self.stages)

    def durations_of(self, keys: tuple[Int64s, ...]) -> Ints:
        return self.durations[keys]

    def describe(self) -> str:
        partial = "" if self.durations.all() else "partial "
        counts = self.machines
        if len(set(counts)) == 1:
            machines = f"{counted(counts[0], 'machine')} each"
        else:
            machines = f"{'/'.join(map(str, counts))} machines"
        size = f"{counted(self.job_count, 'job')}, {counted(self.stage_count, 'stage')}"
        return f"{partial}{self.routing} shop, {size} of {machines}"

    def schedule_from_starts(self, starts: Ints) -> Schedule:
        """The schedule of a matrix of starts in `unit`, with a row for each job."""
        keys = np.nonzero(self.durations)
        return Schedule(keys, narrow(starts[keys]), self.unit)

    def schedule_from_order(self, order: Sequence[int] | Int64s) -> Schedule:
        """Each stage in turn serves the jobs first come, first served. Ties go by the given order."""
        jobs = [int(job) for job in order]
        ready = [0] * len(jobs)
        rows = []
        for stage, column in enumerate(self.durations.T.tolist()):
            free = [0] * int(self.capacities[stage])
            for at in sorted(range(len(jobs)), key=ready.__getitem__):
                if length := column[jobs[at]]:
                    start = max(ready[at], free[0])
                    ready[at] = start + length
                    heapq.heapreplace(free, ready[at])
                    rows.append((jobs[at], stage, start))
        keys = tuple(np.array([row[field] for row in rows], dtype=np.int64) for field in (0, 1))
        note = "the job order was decoded first come, first served, stage by stage"
        return Schedule(keys, narrow([row[2] for row in rows]), self.unit, notes=(note,))

    def completed(self, schedule: Schedule) -> Schedule:
        """Give each operation the machine of its stage that has been free the longest."""
        if schedule.machine is not None:
            return schedule
        unit = common_unit([self.unit, schedule.unit])
        starts = Scaled(schedule.start, schedule.unit).in_unit(unit)
        ends = (starts + Scaled(narrow(self.durations[schedule.keys]), self.unit).in_unit(unit)).tolist()
        free = [[(0, machine) for machine in range(count)] for count in self.capacities.tolist()]
        stages, visited = schedule.keys[1].tolist(), (self.durations[schedule.keys] > 0).tolist()
        machines = [0] * len(schedule)
        for row in np.argsort(starts, kind="stable").tolist():
            if visited[row]:
                machines[row] = free[stages[row]][0][1]
                heapq.heapreplace(free[stages[row]], (ends[row], machines[row]))
        return replace(schedule, machine=np.array(machines, dtype=np.int64))

    def to_json(self) -> dict[str, Any]:
        return {
            "problem": self.problem,
            "name": self.name,
            "routing": self.routing,
            "machines": self.machines,
            "jobs": self.jobs,
            "stages": self.stages,
            "times": Scaled(self.durations, self.unit),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        checked_keys(data, ("problem", "times"), ("name", "routing", "machines", "jobs", "stages"))
        return cls(
            data["times"],
            data.get("machines"),
            data.get("routing", "flow"),
            jobs=data.get("jobs"),
            stages=data.get("stages"),
            name=str(data.get("name", "")),
        )
