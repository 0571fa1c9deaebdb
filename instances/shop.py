"""Stages of parallel machines, visited in order or in any order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.base import Name, counted, extent, frozen, listed, names
from schedcert.instances.constraints.naming import Labels, Naming
from schedcert.instances.constraints.ordering import JOB_BY_JOB_NOTE, plan_of_job_order
from schedcert.instances.dated_shop import DatedShop
from schedcert.instances.dispatching import first_come, job_by_job
from schedcert.instances.errors import InputError, checked_keys, unknown
from schedcert.instances.features import (
    CLASSIC_FEATURES,
    CONSTRAINT_FEATURES,
    FACTORIES,
    MACHINE_LIMITS,
    ONE_JOB_ORDER,
    OPEN_ROUTING,
    PARALLEL_MACHINES,
    SKIPPED_STAGES,
    UNEQUAL_MACHINES,
    Feature,
    Support,
    present,
)
from schedcert.instances.job_data import JobData
from schedcert.instances.limits import check_size
from schedcert.instances.operations import Operations, Pool
from schedcert.instances.schedule import Schedule
from schedcert.instances.stage_times import StageTimes, listed_stages
from schedcert.instances.timeline import TIMELINE_KEYS
from schedcert.numeric.numbers import Int64s, Ints, Scaled, narrow, whole

ROUTINGS = ("flow", "open", "permutation")
_KEYWORDS = (
    "jobs",
    "stages",
    "release",
    "due",
    "weights",
    "setups",
    "first_setups",
    "constraints",
    "factories",
)

# What `to_json` writes, and what the decoding of a job order respects.
JSON_SUPPORT = Support({*CLASSIC_FEATURES, *CONSTRAINT_FEATURES, *MACHINE_LIMITS, FACTORIES})
ORDER_SUPPORT = Support(CLASSIC_FEATURES | CONSTRAINT_FEATURES | MACHINE_LIMITS)


class ShopInstance(DatedShop):
    """A flow shop, an open shop or a permutation flow shop.

    Parameters
    ----------
    times
        A row for each job and a column for each stage. 0 or None means that the job skips the stage; in a
        permutation it keeps its place. A list gives a time for each machine, None where it cannot do it.
    machines
        How many machines each stage has. One each by default, or as many as its lists have times.
    routing
        "flow" for stages in order, "open" for any order, "permutation" for one job order at every stage.
    jobs, stages
        Names. 1, 2, ... by default.
    release, due, weights
        One for each job: 0, none and 1 by default.
    setups, first_setups
        For each stage None, or a matrix from the job before to the job after, and each job's set-up as the
        first on a machine.
    constraints
        A list of further rules, each a dict with a `type`, such as "precedence" or "closed".
    factories
        How many copies of a permutation shop there are. Each job is done wholly in one.

    Attributes
    ----------
    durations, machine_times
        In `unit`: each job's least time at each stage; and at a stage whose machines differ, its time on
        each, or 0.
    """

    problem = "shop"
    key_fields = ("job", "stage")
    # A shop that an earlier release pickled has no value of its own.
    factories: int = 1

    def __init__(
        self,
        times: Any,
        machines: Any = None,
        routing: str = "flow",
        *,
        jobs: Any = None,
        stages: Any = None,
        release: Any = None,
        due: Any = None,
        weights: Any = None,
        setups: Any = None,
        first_setups: Any = None,
        constraints: Any = None,
        factories: Any = None,
        name: str = "",
    ) -> None:
        job_count, longest = extent(times, "times")
        check_size(job_count, job_count * longest)
        rows = [listed(row, f"row {at} of times") for at, row in enumerate(listed(times, "times"), 1)]
        if not rows or not rows[0]:
            raise InputError("a shop needs at least one job and one stage")
        self.job_count = len(rows)
        self.stage_count = len(rows[0])
        if not isinstance(routing, str) or routing not in ROUTINGS:
            raise unknown("routing", routing, ROUTINGS)
        self.name = name
        self.routing = routing
        self.jobs = names(jobs, self.job_count, "job")
        self.stages = names(stages, self.stage_count, "stage")
        for job, row in zip(self.jobs, rows, strict=True):
            if len(row) != self.stage_count:
                raise InputError(
                    f"job {job} has {counted(len(row), 'time')}, but the first has {self.stage_count}"
                )
        lists = listed_stages(rows)
        widths = [lists.get(stage, 1) for stage in range(self.stage_count)]
        self.machines = self._machine_counts(widths if machines is None else machines)
        listed_counts = {stage: self.machines[stage] for stage in lists}
        numbers = StageTimes.of(rows, self.jobs, self.stages, listed_counts)
        places = [f" of stage {stage}" for stage in self.stages]
        between = self._by_stage(setups, "setups")
        before = self._by_stage(first_setups, "first_setups")
        stations = list(zip(places, between, before, strict=True))
        self.factories = self._factory_count(factories)
        if self.factories > 1:
            self.machine_field = "factory"
        constraint_unit = self._read_constraints(constraints)
        self.job_data = JobData.of(
            self.jobs, numbers.numbers, release, due, weights, stations, constraint_unit
        )
        self.unit = self.job_data.unit
        self.durations, self.machine_times = numbers.split(self.unit)
        # Machines beyond one for each job that visits the stage can never be busy.
        visits = np.count_nonzero(self.durations, axis=0).tolist()
        usable = [max(1, min(count, visitors)) for count, visitors in zip(self.machines, visits, strict=True)]
        self.capacities: Int64s = frozen(np.array(usable, dtype=np.int64))
        self._check_constraints()

    def _factory_count(self, given: Any) -> int:
        count = 1 if given is None else whole(given, "factories", 1)
        if count > 1 and self.routing != "permutation":
            raise InputError(f"factories are copies of a permutation shop, but the routing is {self.routing}")
        check_size(0, count * self.job_count * self.stage_count, "times, counted in each factory")
        return count

    @cached_property
    def _names(self) -> Naming:
        step_counts = [self.stage_count] * self.job_count
        return Naming(Labels("job", self.jobs), step_counts, Labels("stage", self.stages), self.machines)

    @cached_property
    def told_apart(self) -> dict[int, int]:
        """By stage, how many of its first machines have pools of their own, since a constraint names one."""
        counts: dict[int, int] = {}
        for constraint in self.listed_constraints:
            if place := constraint.singled_out():
                stage, machine = place
                counts[stage] = max(counts.get(stage, 0), machine + 1)
        check_size(
            0, self.job_count * sum(counts.values()), "times, counted on each machine up to a named one"
        )
        return counts

    def _by_stage(self, given: Any, what: str) -> list[Any]:
        entries = [None] * self.stage_count if given is None else listed(given, what)
        if len(entries) != self.stage_count:
            stages = counted(self.stage_count, "stage")
            raise InputError(f"{what} must have one entry, or null, for each of {stages}, not {len(entries)}")
        return entries

    def _machine_counts(self, machines: Any) -> tuple[int, ...]:
        given = listed(machines, "machines")
        if len(given) != self.stage_count:
            raise InputError(
                f"{counted(len(given), 'machine count')} for {counted(self.stage_count, 'stage')}"
            )
        counts = tuple(
            whole(count, f"the number of machines at stage {stage}", 1)
            for stage, count in zip(self.stages, given, strict=True)
        )
        most = max(counts)
        if self.routing == "permutation" and most > 1:
            stage = self.stages[counts.index(most)]
            raise InputError(f"a permutation shop has one machine a stage, but stage {stage} has {most}")
        return counts

    def _pools(self, stage: int, *, by_machine: bool) -> list[Pool]:
        """Machines are told apart if they differ, have set-ups, or come up to one that a constraint names."""
        data = self.job_data
        count = self.machines[stage]
        if self.factories > 1:
            first = data.pool(stage, 0)
            return [replace(first, first_machine=factory) for factory in range(self.factories)]
        named = count if stage in self.machine_times else self.told_apart.get(stage, 0)
        pools = [data.pool(stage, machine) for machine in range(named)]
        if named == count:
            return pools
        capacity = min(int(self.capacities[stage]), count - named)
        if not (by_machine or data.has_setups(stage)):
            return [*pools, Pool(stage, named, count - named, capacity)]
        # The last pool stands for the machines to spare too.
        last_machine = named + capacity - 1
        last = data.pool(stage, last_machine, count - last_machine)
        others = [replace(last, first_machine=at, machine_count=1) for at in range(named, last_machine)]
        return [*pools, *others, last]

    @cached_property
    def operations_by_machine(self) -> Operations:
        check_size(0, self.job_count * int(self.capacities.sum()), "times, counted on each machine")
        return self._operations(by_machine=True)

    def _operations(self, *, by_machine: bool = False) -> Operations:
        stages = range(self.stage_count)
        pools = tuple(pool for stage in stages for pool in self._pools(stage, by_machine=by_machine))
        stations = np.array([pool.station for pool in pools], dtype=np.int64)
        table = self.durations[:, stations]
        for stage, times in self.machine_times.items():
            table[:, stations == stage] = times
        job, pool = np.nonzero((table > 0) | (self.routing == "permutation"))
        choices = job, stations[pool], pool, narrow(table[job, pool])
        operations = Operations.of_choices(choices, pools, self.job_data.release, self.routing)
        return replace(operations, factory_count=self.factories)

    @property
    def feature_set(self) -> frozenset[Feature]:
        return super().feature_set | present(
            {
                ONE_JOB_ORDER: self.routing == "permutation",
                OPEN_ROUTING: self.routing == "open",
                PARALLEL_MACHINES: max(self.machines) > 1,
                UNEQUAL_MACHINES: self.machine_times,
                SKIPPED_STAGES: not self.durations.all(),
                FACTORIES: self.factories > 1,
            }
        )

    @cached_property
    def times(self) -> list[list[Any]]:
        """A row of times for each job, in the user's units."""
        rows = Scaled(self.durations, self.unit).tolist()
        for stage, times in self.machine_times.items():
            for row, each in zip(rows, Scaled(times, self.unit).tolist(), strict=True):
                row[stage] = [time or None for time in each] if any(each) else 0
        return rows

    @property
    def setups(self) -> list[Any]:
        return [self.job_data.listed(self.job_data.setups.get(at)) for at in range(self.stage_count)]

    @property
    def first_setups(self) -> list[Any]:
        return [self.job_data.listed(self.job_data.first_setups.get(at)) for at in range(self.stage_count)]

    @property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.jobs, self.stages)

    def durations_of(self, keys: tuple[Int64s, ...], machine: Int64s | None = None) -> Ints:
        return super().durations_of(keys, machine) if self.machine_times else self.durations[keys]

    def describe(self) -> str:
        partial = "" if self.durations.all() or self.routing == "permutation" else "partial "
        counts = self.machines
        if len(set(counts)) == 1:
            machines = f"{counted(counts[0], 'machine')} each"
        else:
            machines = f"{'/'.join(map(str, counts))} machines"
        size = f"{counted(self.job_count, 'job')}, {counted(self.stage_count, 'stage')}"
        kind = "permutation flow" if self.routing == "permutation" else self.routing
        factories = f", {self.factories} factories" if self.factories > 1 else ""
        return self._described(f"{partial}{kind} shop, {size} of {machines}{factories}")

    def schedule_from_starts(self, starts: Ints) -> Schedule:
        """The schedule of a matrix of starts in `unit`, with a row for each job."""
        keys = np.nonzero(self.durations)
        return Schedule(keys, narrow(starts[keys]), self.unit)

    def schedule_from_order(self, order: Sequence[int] | Int64s) -> Schedule:
        ORDER_SUPPORT.require(self, "the decoder of job orders")
        if self.listed_constraints:
            notes = () if self.routing == "permutation" else (JOB_BY_JOB_NOTE,)
            return replace(self.schedule_of(plan_of_job_order(self, order)), notes=notes)
        if self.routing == "permutation":
            return self.schedule_of(job_by_job(self.operations, order))
        note = "the job order was decoded first come, first served, stage by stage"
        return replace(self.schedule_of(first_come(self.operations, order)), notes=(note,))

    def to_json(self) -> dict[str, Any]:
        JSON_SUPPORT.require(self, "the JSON form", verb="has no place for")
        fields = {
            "problem": self.problem,
            "name": self.name,
            "routing": self.routing,
            "machines": self.machines,
            "jobs": self.jobs,
            "stages": self.stages,
            "times": self.times if self.machine_times else Scaled(self.durations, self.unit),
            **self.job_data.to_json(),
        }
        if self.job_data.setups:
            fields["setups"] = self.setups
        if self.job_data.first_setups:
            fields["first_setups"] = self.first_setups
        if self.factories > 1:
            fields["factories"] = self.factories
        return fields | self._constraints_json() | self._timeline_json()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        checked_keys(data, ("problem", "times"), ("name", "routing", "machines", *_KEYWORDS, *TIMELINE_KEYS))
        return cls(
            data["times"],
            data.get("machines"),
            data.get("routing", "flow" if data.get("factories") is None else "permutation"),
            **{key: data.get(key) for key in _KEYWORDS},
            name=str(data.get("name", "")),
        )._with_timeline_of(data)
