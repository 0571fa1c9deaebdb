"""What shops, job shops and the single machine share: operations, job data and five objectives."""

import heapq
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from schedcert.instances.base import Instance, Name
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError
from schedcert.instances.features import (
    DUE_DATES,
    RELEASE_DATES,
    SETUPS,
    UNEQUAL_MACHINES,
    WEIGHTS,
    Feature,
    present,
)
from schedcert.instances.job_data import JobData
from schedcert.instances.operations import Goal, Operations
from schedcert.instances.schedule import Schedule
from schedcert.instances.timeline import TIMELINE_KEYS, timeline_from_json
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import Int64s, Ints, Scaled, common_unit, narrow

_WITH_DUE_DATES = ("weighted-tardiness", "late-jobs", "max-tardiness")
OBJECTIVES = ("makespan", "weighted-completion", *_WITH_DUE_DATES)


class Workshop(Instance):
    objectives: ClassVar[tuple[str, ...]] = OBJECTIVES
    spellings: ClassVar[Mapping[str, str]] = {
        "cmax": "makespan",
        "flow-time": "weighted-completion",
        "total-completion": "weighted-completion",
        "tardiness": "weighted-tardiness",
    }

    jobs: tuple[Name, ...]
    job_count: int
    job_data: JobData
    # Each job's family, if its table gave one. Only the reading of set-ups uses it.
    families: tuple[Name, ...] = ()

    @abstractmethod
    def _operations(self) -> Operations: ...

    @cached_property
    def operations(self) -> Operations:
        return self._operations()

    @property
    def feature_set(self) -> frozenset[Feature]:
        data = self.job_data
        return present(
            {
                RELEASE_DATES: data.release.any(),
                SETUPS: data.setups or data.first_setups,
                DUE_DATES: data.has_due.any(),
                WEIGHTS: data.is_weighted,
            }
        )

    def _names_of(self, *features: Feature) -> tuple[str, ...]:
        own = self.feature_set
        return tuple(feature.name for feature in features if feature in own)

    @property
    def features(self) -> tuple[str, ...]:
        """In words, for display: what limits its schedules and is not said by the name of its problem."""
        return self._names_of(RELEASE_DATES, SETUPS, UNEQUAL_MACHINES)

    @property
    def extras(self) -> tuple[str, ...]:
        """In words, for display: its due dates, which limit no schedule, and its `features`."""
        return (*self._names_of(DUE_DATES), *self.features)

    def _described(self, plain: str) -> str:
        return f"{plain}, with {', '.join(self.extras)}" if self.extras else plain

    @property
    def default_objective(self) -> str:
        return "weighted-tardiness" if self.job_data.has_due.any() else "makespan"

    def objective_named(self, name: object) -> str:
        objective = super().objective_named(name)
        if objective in _WITH_DUE_DATES and not self.job_data.has_due.any():
            raise InputError(f"the objective {objective} needs due dates, and the instance has none")
        return objective

    def goal(self, objective: str) -> Goal:
        """One of `OBJECTIVES` as a cost for each job."""
        if objective not in OBJECTIVES:
            raise ValueError(f"{objective} is no cost for each job")
        data = self.job_data
        is_max = objective in ("makespan", "max-tardiness")
        counts_jobs = objective == "late-jobs"
        if is_max:
            weights = np.ones(self.job_count, dtype=np.int64)
            unit = self.unit
        else:
            weights = data.weights
            unit = data.weight_unit if counts_jobs else data.weight_unit * self.unit
        if objective in _WITH_DUE_DATES:
            return Goal(is_max, counts_jobs, data.due, weights * data.has_due, unit)
        return Goal(is_max, counts_jobs, np.zeros(self.job_count, dtype=np.int64), weights, unit)

    def rows_as_choices(self, keys: tuple[Int64s, ...], machine: Int64s | None) -> tuple[Int64s, Int64s]:
        """Each row's operation and choice. Either is -1 where the instance has no such thing."""
        operations = self.operations
        jobs = keys[0]
        steps = keys[1] if len(keys) > 1 else np.zeros_like(jobs)
        found = operations.at(jobs, steps)
        real = found >= 0
        choices = np.full(len(found), -1)
        choices[real] = operations.choices_on(found[real], None if machine is None else machine[real])
        return found, choices

    def durations_of(self, keys: tuple[Int64s, ...], machine: Int64s | None = None) -> Ints:
        """On a machine that cannot do it, an operation counts with its least time."""
        found, choices = self.rows_as_choices(keys, machine)
        lengths = np.zeros(len(found), dtype=self.operations.time.dtype)
        lengths[found >= 0] = self.operations.shortest[found[found >= 0]]
        lengths[choices >= 0] = self.operations.time[choices[choices >= 0]]
        return lengths

    def schedule_of(self, plan: Plan) -> Schedule:
        operations = self.operations
        rows = plan.sequence
        keys = (operations.job[rows], operations.step[rows])[: len(self.key_fields)]
        schedule = Schedule(keys, narrow(plan.start[rows]), self.unit)
        return self._on_machines(schedule, plan.choice[rows]) if operations.is_flexible else schedule

    def completed(self, schedule: Schedule) -> Schedule:
        if schedule.machine is not None or not self.has_machines:
            return schedule
        _, choices = self.rows_as_choices(schedule.keys, None)
        return self._on_machines(schedule, choices)

    def _on_machines(self, schedule: Schedule, choices: Int64s) -> Schedule:
        """Give each operation the machine of its pool that has been free the longest."""
        operations = self.operations
        rows = np.flatnonzero(choices >= 0)
        pools = operations.pool[choices[rows]]
        machines = np.zeros(len(schedule), dtype=np.int64)
        machines[rows] = operations.first_machine[pools]
        # Only in a pool of several machines is there more to choose.
        shared = operations.capacity[pools] > 1
        rows = rows[shared]
        pools = pools[shared]
        unit = common_unit([self.unit, schedule.unit])
        starts = Scaled(schedule.start[rows], schedule.unit).in_unit(unit)
        ends = starts + Scaled(narrow(operations.time[choices[rows]]), self.unit).in_unit(unit)
        # For each pool, a heap of its machines by the moment from which they are free.
        free = [[(0, machine) for machine in range(count)] for count in operations.capacity.tolist()]
        order = np.argsort(starts, kind="stable")
        within = []
        for pool, end in zip(pools[order].tolist(), ends[order].tolist(), strict=True):
            _, machine = free[pool][0]
            heapq.heapreplace(free[pool], (end, machine))
            within.append(machine)
        machines[rows[order]] += np.array(within, dtype=np.int64)
        return replace(schedule, machine=machines)

    def _timeline_json(self) -> dict[str, Any]:
        return self.timeline.to_json() if self.timeline else {}

    def _with_timeline_of(self, data: Mapping[str, Any]) -> Self:
        self.timeline = timeline_from_json(data)
        return self

    def replaced(self, **keys: Any) -> Self:
        """The instance with these keys of its JSON form changed."""
        other = self.from_json({**jsontext.loads(jsontext.dumps(self.to_json())), **keys})
        other.notes = self.notes
        other.warnings = self.warnings
        other.families = self.families
        other.provenance = self.provenance
        if keys.keys().isdisjoint(TIMELINE_KEYS):
            other.timeline = self.timeline
        return other


class DatedShop(Workshop):
    """A shop or a job shop, whose job data have the same names."""

    has_machines = True

    @property
    def release(self) -> list[Any]:
        return Scaled(self.job_data.release, self.unit).tolist()

    @property
    def due(self) -> list[Any] | None:
        return self.job_data.due_dates() if self.job_data.has_due.any() else None

    @property
    def weights(self) -> list[Any]:
        return Scaled(self.job_data.weights, self.job_data.weight_unit).tolist()
