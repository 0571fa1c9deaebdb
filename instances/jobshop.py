"""Jobs that each have a route of their own, perhaps with a choice of machines."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice, repeat
from operator import is_not, methodcaller
from typing import Any, Self

import numpy as np

from schedcert.instances.base import Name, amounts, counted, extent, frozen, listed, names
from schedcert.instances.constraints.naming import Labels, Naming
from schedcert.instances.constraints.ordering import JOB_BY_JOB_NOTE, plan_of_job_order
from schedcert.instances.dated_shop import DatedShop
from schedcert.instances.descriptions import Descriptions
from schedcert.instances.dispatching import job_by_job
from schedcert.instances.errors import InputError, checked_keys, located, shown, unknown
from schedcert.instances.features import (
    ALTERNATIVE_MACHINES,
    CLASSIC_FEATURES,
    CONSTRAINT_FEATURES,
    MACHINE_LIMITS,
    Feature,
    Support,
    present,
)
from schedcert.instances.job_data import JobData
from schedcert.instances.limits import MAX_OPERATIONS, check_routes, check_size
from schedcert.instances.operations import Operations
from schedcert.instances.schedule import Schedule
from schedcert.instances.stage_times import require_doable
from schedcert.instances.timeline import TIMELINE_KEYS
from schedcert.numeric.numbers import Int64s, Scaled, common_unit, narrow

_KEYWORDS = (
    "jobs",
    "machines",
    "release",
    "due",
    "weights",
    "setups",
    "first_setups",
    "steps",
    "constraints",
    "descriptions",
)
# What `to_json` writes, and what the decoding of a job order respects.
JSON_SUPPORT = Support(CLASSIC_FEATURES | CONSTRAINT_FEATURES | MACHINE_LIMITS)
ORDER_SUPPORT = JSON_SUPPORT


def _by_number(machines: list[Any]) -> list[Any]:
    """M2 before M10, if all are numbered so. Else they stay in the order in which they are first used."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9})", str(machine), re.ASCII) for machine in machines]
    keys = [(part[1], int(part[2])) for part in parts if part]
    if len(keys) < len(machines):
        return machines
    return [machines[at] for at in sorted(range(len(keys)), key=keys.__getitem__)]


def _check_time_count(routes: list[list[Any]]) -> None:
    """Millions must be counted within a second, so the usual case has no loop in Python."""
    operations = list(chain.from_iterable(routes))
    are_mappings = all(issubclass(kind, Mapping) for kind in set(map(type, operations)))
    if not are_mappings:
        operations = [each for each in operations if isinstance(each, Mapping)]
    if sum(map(len, operations)) > MAX_OPERATIONS:
        times = chain.from_iterable(map(methodcaller("values"), operations))
        given = filter(None, map(is_not, times, repeat(None)))
        check_size(0, sum(islice(given, MAX_OPERATIONS + 1)))


class JobShopInstance(DatedShop):
    """A job shop, flexible or not.

    Parameters
    ----------
    routes
        For each job its operations in order. Each is a dict from the machines that may do it to their times.
        An operation whose time is 0 takes no machine.
    jobs, machines
        Names. Jobs are 1, 2, ... by default, and the machines are those of the routes.
    release, due, weights
        One for each job: 0, none and 1 by default.
    setups, first_setups
        By machine, a matrix from the job before to the job after, and the set-up before its first job.
    steps
        For each job your own labels of its operations, such as 10 and 20. By default they count from 1.
    constraints
        A list of further rules, each a dict with a `type`, such as "precedence" or "closed".
    descriptions
        Your own columns for the work lists, as in {"jobs": {"Item": {"A": "Bracket"}}}. They are no rule.
    """

    problem = "jobshop"
    key_fields = ("job", "operation")
    # A job shop that an earlier release pickled has no value of its own.
    steps: tuple[tuple[Name, ...], ...] | None = None

    def __init__(
        self,
        routes: Any,
        *,
        jobs: Any = None,
        machines: Any = None,
        release: Any = None,
        due: Any = None,
        weights: Any = None,
        setups: Any = None,
        first_setups: Any = None,
        steps: Any = None,
        constraints: Any = None,
        descriptions: Any = None,
        name: str = "",
    ) -> None:
        check_routes(*extent(routes, "routes"))
        rows = [listed(route, f"route {at}") for at, route in enumerate(listed(routes, "routes"), 1)]
        self.name = name
        self.job_count = len(rows)
        self.route_lengths: Int64s = frozen(np.array(list(map(len, rows)), dtype=np.int64))
        if not self.route_lengths.any():
            raise InputError("a job shop needs at least one job with an operation")
        _check_time_count(rows)
        self.jobs = names(jobs, self.job_count, "job")
        self.steps = self._step_labels(steps)
        ways = self._ways(rows)
        used = list({str(way[2]).strip(): way[2] for way in ways}.values())
        machines = _by_number(used) if machines is None else listed(machines, "machines")
        self.machines = names(machines, len(machines), "machine")
        self.machine_labels = self.machines
        self._position = {str(machine).strip(): at for at, machine in enumerate(self.machines)}
        table = np.array([(job, step, self._machine(machine)) for job, step, machine, _ in ways])
        times = amounts([way[3] for way in ways], lambda at: self._place(*table[at]), "time")
        between = self._by_machine(setups, "setups")
        before = self._by_machine(first_setups, "first_setups")
        stations = [
            (f" of machine {each}", between.get(at), before.get(at)) for at, each in enumerate(machines)
        ]
        constraint_unit = self._read_constraints(constraints)
        self.job_data = JobData.of(self.jobs, times, release, due, weights, stations, constraint_unit)
        self.unit = self.job_data.unit
        order = np.lexsort(table.T[::-1])
        # A row for each choice: its job, its step and its machine.
        self._table = table[order]
        self._times = narrow(times.in_unit(self.unit)[order])
        self._check_ways()
        self._check_constraints()
        if descriptions is not None:
            self._read_descriptions(descriptions)

    def _read_descriptions(self, descriptions: Any) -> None:
        steps = self.steps or [range(1, count + 1) for count in self.route_lengths.tolist()]
        by_job = dict(zip(self.jobs, steps, strict=True))
        self.descriptions = Descriptions.from_json(descriptions, by_job, self.machines)

    @cached_property
    def _names(self) -> Naming:
        machines = Labels("machine", self.machines)
        return Naming(Labels("job", self.jobs), self.route_lengths.tolist(), machines, step_labels=self.steps)

    def _step_labels(self, steps: Any) -> tuple[tuple[Name, ...], ...] | None:
        """None where they only count from 1, so that one shop has one JSON form."""
        if steps is None:
            return None
        given = listed(steps, "steps")
        if len(given) != self.job_count:
            raise InputError(f"steps has {counted(len(given), 'list')} for {counted(self.job_count, 'job')}")
        labels = []
        for job, own, count in zip(self.jobs, given, self.route_lengths.tolist(), strict=True):
            with located(f"the steps of job {job}"):
                labels.append(names(own, count, "step"))
        count_from_one = all(own == tuple(range(1, len(own) + 1)) for own in labels)
        return None if count_from_one else tuple(labels)

    def _place(self, job: int, step: int, machine: int | None = None) -> str:
        on = "" if machine is None else f", machine {self.machines[machine]}"
        return f"job {self.jobs[job]}, operation {step + 1}{on}"

    def _ways(self, rows: list[list[Any]]) -> list[tuple[int, int, Any, Any]]:
        ways: list[tuple[int, int, Any, Any]] = []
        for job, route in enumerate(rows):
            if not route:
                raise InputError(f"job {self.jobs[job]} has no operations")
            for step, operation in enumerate(route):
                if not isinstance(operation, Mapping):
                    raise InputError(
                        f"{self._place(job, step)}: expected machines with their times, "
                        f'as in {{"Saw": 3}}, not {shown(operation)}'
                    )
                found = [(job, step, *way) for way in operation.items() if way[1] is not None]
                if not found:
                    raise InputError(f"{self._place(job, step)}: no machine can do it")
                ways += found
        return ways

    def _check_ways(self) -> None:
        same = (self._table[1:, :2] == self._table[:-1, :2]).all(axis=1)
        for at in np.flatnonzero(same & (self._table[1:, 2] == self._table[:-1, 2]))[:1]:
            raise InputError(f"{self._place(*self._table[at])} is given twice")
        for at in np.flatnonzero(same & ((self._times[1:] > 0) != (self._times[:-1] > 0)))[:1]:
            with located(self._place(*self._table[at, :2])):
                require_doable(self._times[at : at + 2].tolist())

    def _machine(self, name: Any) -> int:
        if (key := str(name).strip()) not in self._position:
            raise unknown("machine", name, list(self._position)[:30])
        return self._position[key]

    def _by_machine(self, given: Any, what: str) -> dict[int, Any]:
        if not isinstance(given, Mapping | None):
            raise InputError(f"{what} of a job shop go by the machines' names, not as {shown(given)}")
        with located(what):
            return {self._machine(machine): value for machine, value in (given or {}).items()}

    def _operations(self) -> Operations:
        job, step, machine = self._table[self._times > 0].T
        pools = tuple(self.job_data.pool(at, at) for at in range(len(self.machines)))
        choices = job, step, machine, self._times[self._times > 0]
        return Operations.of_choices(choices, pools, self.job_data.release, "flow")

    @cached_property
    def routes(self) -> list[list[dict[Name, Any]]]:
        """In the form that was given, in the user's units."""
        routes: list[list[dict[Name, Any]]] = [[{} for _ in range(count)] for count in self.route_lengths]
        times = Scaled(self._times, self.unit).tolist()
        for (job, step, machine), time in zip(self._table.tolist(), times, strict=True):
            routes[job][step][self.machines[machine]] = time
        return routes

    @property
    def setups(self) -> dict[Name, Any]:
        return {self.machines[at]: self.job_data.listed(each) for at, each in self.job_data.setups.items()}

    @property
    def first_setups(self) -> dict[Name, Any]:
        data = self.job_data
        return {self.machines[at]: data.listed(each) for at, each in data.first_setups.items()}

    @cached_property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.jobs, tuple(range(1, int(self.route_lengths.max()) + 1)))

    @property
    def feature_set(self) -> frozenset[Feature]:
        has_choices = len(self._table) > self.route_lengths.sum()
        return super().feature_set | present({ALTERNATIVE_MACHINES: has_choices})

    def describe(self) -> str:
        machines = set(map(self.descriptions.machine_shown, self.machines))
        size = f"{counted(self.job_count, 'job')}, {counted(len(machines), 'machine')}"
        kind = "flexible job shop" if len(self._table) > self.route_lengths.sum() else "job shop"
        return self._described(f"{kind}, {size}, {counted(int(self.route_lengths.sum()), 'operation')}")

    def schedule_from_order(self, order: Sequence[int] | Int64s) -> Schedule:
        ORDER_SUPPORT.require(self, "the decoder of job orders")
        if self.listed_constraints:
            plan = plan_of_job_order(self, order)
        else:
            plan = job_by_job(self.operations, order)
        return replace(self.schedule_of(plan), notes=(JOB_BY_JOB_NOTE,))

    def completed(self, schedule: Schedule) -> Schedule:
        """An operation of no length gets a row too, at the moment when its job reaches it."""
        named = schedule.machine is not None
        schedule = super().completed(schedule)
        if self._times.all() or schedule.machine is None:
            return schedule
        unit = common_unit([self.unit, schedule.unit])
        starts = Scaled(schedule.start, schedule.unit).in_unit(unit).tolist()
        lengths = self.lengths_of(schedule, unit)
        given = zip(
            *(each.tolist() for each in (*schedule.keys, schedule.machine, lengths)), starts, strict=True
        )
        rows = {
            (job, step): (on, start, start + length)
            for job, step, on, length, start in given
            if named or length
        }
        release = Scaled(self.job_data.release, self.unit).in_unit(unit).tolist()
        for job, step, machine in self._table[self._times == 0].tolist():
            moment = rows[job, step - 1][2] if step else release[job]
            rows.setdefault((job, step), (machine, moment, moment))
        jobs, steps = np.array(list(rows), dtype=np.int64).T
        machines, starts, _ = zip(*rows.values(), strict=True)
        return Schedule((jobs, steps), narrow(starts), unit, None, np.array(machines), schedule.notes)

    def to_json(self) -> dict[str, Any]:
        JSON_SUPPORT.require(self, "the JSON form", verb="has no place for")
        setups = {"setups": self.setups, "first_setups": self.first_setups}
        return {
            "problem": self.problem,
            "name": self.name,
            "jobs": self.jobs,
            "machines": self.machines,
            "routes": self.routes,
            **({"steps": self.steps} if self.steps else {}),
            **self.job_data.to_json(),
            **{key: value for key, value in setups.items() if value},
            **self._constraints_json(),
            **self._timeline_json(),
            **({"descriptions": self.descriptions.to_json()} if self.descriptions else {}),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        checked_keys(data, ("problem", "routes"), ("name", *_KEYWORDS, *TIMELINE_KEYS))
        keywords = {key: data.get(key) for key in _KEYWORDS}
        shop = cls(data["routes"], **keywords, name=str(data.get("name", "")))
        return shop._with_timeline_of(data)
