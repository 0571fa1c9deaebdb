"""Activities that need resources and each other, and no machines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.activity_lists import serial_schedule
from schedcert.instances.base import Name, amounts, counted, frozen, is_list, listed, names
from schedcert.instances.constraints.base import Constraint, amount
from schedcert.instances.constraints.budget import Budget
from schedcert.instances.constraints.naming import Labels, Naming, Work
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.resource import Resource
from schedcert.instances.dated_shop import DatedShop
from schedcert.instances.errors import InputError, checked_keys, located, shown, unknown
from schedcert.instances.features import (
    ACTIVITIES,
    BUDGETS,
    CONSTRAINT_FEATURES,
    DUE_DATES,
    MODES,
    RELEASE_DATES,
    WEIGHTS,
    Feature,
    Support,
    present,
)
from schedcert.instances.job_data import JobData
from schedcert.instances.limits import check_demand_count, check_size, check_successor_count
from schedcert.instances.objectives import OBJECTIVES
from schedcert.instances.operations import Operations, Pool
from schedcert.instances.schedule import Schedule
from schedcert.instances.timeline import TIMELINE_KEYS
from schedcert.numeric.numbers import Int64s, Scaled, narrow, plain

JSON_SUPPORT = Support({RELEASE_DATES, DUE_DATES, WEIGHTS, ACTIVITIES, MODES, BUDGETS, *CONSTRAINT_FEATURES})
ORDER_SUPPORT = JSON_SUPPORT
_JOB_KEYS = ("id", "time", "uses", "modes", "successors", "release", "due", "weight")


@dataclass(frozen=True)
class Mode:
    """One way to do a job. `uses` holds the amounts above 0, by the name of a resource or a budget."""

    time: Any
    uses: Mapping[Name, Fraction]


def _capacities(given: Any, noun: str) -> dict[Name, Fraction]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f'the {noun}s are amounts by name, as in {{"Crew": 4}}, not {shown(given)}')
    labels = names(list(given), len(given), noun)
    return {name: amount(value, f"{noun} {name}") for name, value in zip(labels, given.values(), strict=True)}


def _mode(data: Mapping[str, Any], known: Mapping[str, Name]) -> Mode:
    given = {} if data.get("uses") is None else data["uses"]
    if not isinstance(given, Mapping):
        raise InputError(f'uses are amounts by name, as in {{"Crew": 2}}, not {shown(given)}')
    uses: dict[Name, Fraction] = {}
    for key, value in given.items():
        if str(key).strip() not in known:
            raise unknown("resource or budget", key, list(known)[:30])
        name = known[str(key).strip()]
        if name in uses:
            raise InputError(f"its use of {name} is given twice")
        uses[name] = amount(value, f"its use of {name}")
    return Mode(data["time"], {name: use for name, use in uses.items() if use})


def _modes(job: Mapping[str, Any], known: Mapping[str, Name]) -> tuple[Mode, ...]:
    if "modes" not in job:
        if "time" not in job:
            raise InputError("it needs a 'time', or 'modes'")
        return (_mode(job, known),)
    if "time" in job or "uses" in job:
        raise InputError("it has 'modes', so its 'time' and 'uses' belong in each of them")
    modes = []
    for number, mode in enumerate(listed(job["modes"], "modes"), 1):
        with located(f"mode {number}"):
            modes.append(_mode(checked_keys(mode, ("time",), ("uses",)), known))
    if not modes:
        raise InputError("its list of modes is empty")
    return tuple(modes)


def _successor_count(given: Any) -> int:
    return len(listed(given, "successors")) if is_list(given) else 0


class ProjectInstance(DatedShop):
    """A resource-constrained project.

    Parameters
    ----------
    jobs
        A dict for each activity, with a `time` and what it `uses`, or a list of `modes` that have those. It
        may have an `id`, `successors`, a `release` date, a `due` date and a `weight`.
    resources
        By name, how much all the jobs that are under way may use at one time.
    budgets
        By name, how much all the jobs may use over the whole project.
    constraints
        Further rules, such as least and longest lags.
    """

    problem = "project"
    objectives = OBJECTIVES
    key_fields = ("job",)
    machine_field = "mode"

    def __init__(
        self,
        jobs: Any,
        *,
        resources: Any = None,
        budgets: Any = None,
        constraints: Any = None,
        name: str = "",
    ) -> None:
        rows = listed(jobs, "jobs")
        if not rows:
            raise InputError("a project needs at least one job")
        check_size(len(rows), 0)
        for number, row in enumerate(rows, 1):
            with located(f"job {number}"):
                checked_keys(row, (), _JOB_KEYS)
        self.name = name
        self.job_count = len(rows)
        self.jobs = names([row.get("id", number) for number, row in enumerate(rows, 1)], len(rows), "job")
        self._capacities = _capacities(resources, "resource")
        self._budgets = _capacities(budgets, "budget")
        check_demand_count(len(rows) * (len(self._capacities) + len(self._budgets)))
        check_successor_count(sum(_successor_count(row.get("successors")) for row in rows))
        self._read_jobs(rows)
        ways = [(job, number) for job, modes in enumerate(self.modes) for number in range(len(modes))]
        check_size(0, len(ways))
        times = amounts(
            [mode.time for modes in self.modes for mode in modes],
            lambda at: f"job {self.jobs[ways[at][0]]}, mode {ways[at][1] + 1}",
            "time",
        )
        self.job_data = JobData.of(
            self.jobs,
            times,
            [row.get("release", 0) for row in rows],
            [row.get("due") for row in rows],
            [row.get("weight", 1) for row in rows],
            [],
            self._read_constraints(constraints),
        )
        self.unit = self.job_data.unit
        self._ways: Int64s = np.array(ways, dtype=np.int64)
        self._times = narrow(times.in_unit(self.unit))
        self._check_constraints()

    def _read_jobs(self, rows: list[Mapping[str, Any]]) -> None:
        shared = [*self._capacities, *self._budgets]
        known = {str(name).strip(): name for name in names(shared, len(shared), "resource")}
        labels = self._names.jobs
        self.modes: list[tuple[Mode, ...]] = []
        # By job, the positions of the jobs that wait for its end.
        self.successors: list[tuple[int, ...]] = []
        for name, row in zip(self.jobs, rows, strict=True):
            with located(f"job {name}"):
                self.modes.append(_modes(row, known))
                given = [] if row.get("successors") is None else row["successors"]
                if not is_list(given):
                    raise InputError(f"successors must be a list, not {shown(given)}")
                self.successors.append(
                    tuple(dict.fromkeys(map(labels.position, listed(given, "successors"))))
                )

    @cached_property
    def _names(self) -> Naming:
        return Naming(Labels("job", self.jobs), [1] * self.job_count, Labels("machine", ()))

    @cached_property
    def own_constraints(self) -> tuple[Constraint, ...]:
        uses: dict[Name, dict[tuple[int, int], Fraction]] = {
            name: {} for name in (*self._capacities, *self._budgets)
        }
        for job, modes in enumerate(self.modes):
            for number, mode in enumerate(modes):
                for name, use in mode.uses.items():
                    uses[name][job, number] = use
        pairs = ((job, later) for job, successors in enumerate(self.successors) for later in successors)
        return (
            *(Precedence(Work(job), Work(later)) for job, later in pairs),
            *(Resource(name, most, uses[name], is_by_mode=True) for name, most in self._capacities.items()),
            *(Budget(name, most, uses[name]) for name, most in self._budgets.items()),
        )

    @property
    def resources(self) -> dict[Name, Any]:
        return {name: plain(capacity) for name, capacity in self._capacities.items()}

    @property
    def budgets(self) -> dict[Name, Any]:
        return {name: plain(most) for name, most in self._budgets.items()}

    @property
    def mode_times(self) -> list[Any]:
        """The time of each job's modes, job after job."""
        return Scaled(self._times, self.unit).tolist()

    @property
    def has_modes(self) -> bool:
        return len(self._ways) > self.job_count

    def _operations(self) -> Operations:
        """A job is one operation, with its modes as choices. Pool k stands for mode k, and never binds."""
        job, mode = self._ways.T
        pools = tuple(Pool(0, number, capacity=self.job_count) for number in range(int(mode.max()) + 1))
        return Operations.of_choices(
            (job, np.zeros_like(job), mode, self._times), pools, self.job_data.release, "flow"
        )

    def _on_machines(self, schedule: Schedule, choices: Int64s) -> Schedule:
        """Each row gets its mode."""
        return replace(schedule, machine=frozen(self.operations.pool[choices]))

    def schedule_from_order(
        self, order: Sequence[int] | Int64s, modes: Sequence[int] | None = None
    ) -> Schedule:
        """An activity list's schedule, by the serial scheme. All count from 0, and the modes go by job."""
        ORDER_SUPPORT.require(self, "the decoder of job orders")
        return serial_schedule(self, [int(job) for job in order], modes)

    @property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.jobs,)

    @property
    def feature_set(self) -> frozenset[Feature]:
        return super().feature_set | present({ACTIVITIES: True, MODES: self.has_modes})

    def describe(self) -> str:
        parts = [counted(self.job_count, "job")]
        if self.has_modes:
            parts.append(counted(len(self._ways), "mode"))
        parts.append(counted(len(self._capacities), "resource"))
        if self._budgets:
            parts.append(counted(len(self._budgets), "budget"))
        return self._described(f"project, {', '.join(parts)}")

    def _jobs_json(self) -> list[dict[str, Any]]:
        times = iter(self.mode_times)
        dates = zip(self.release, self.job_data.due_dates(), self.weights, strict=True)
        rows = []
        for name, modes, successors, (release, due, weight) in zip(
            self.jobs, self.modes, self.successors, dates, strict=True
        ):
            ways: list[dict[str, Any]] = [{"time": next(times)} for _ in modes]
            for way, mode in zip(ways, modes, strict=True):
                if mode.uses:
                    way["uses"] = {resource: plain(use) for resource, use in mode.uses.items()}
            row = {"id": name, **(ways[0] if len(ways) == 1 else {"modes": ways})}
            if successors:
                row["successors"] = [self.jobs[job] for job in successors]
            if release:
                row["release"] = release
            if due is not None:
                row["due"] = due
            if weight != 1:
                row["weight"] = weight
            rows.append(row)
        return rows

    def to_json(self) -> dict[str, Any]:
        JSON_SUPPORT.require(self, "the JSON form", verb="has no place for")
        shared = {"resources": self.resources, "budgets": self.budgets}
        return {
            "problem": self.problem,
            "name": self.name,
            **{key: value for key, value in shared.items() if value},
            "jobs": self._jobs_json(),
            **self._constraints_json(),
            **self._timeline_json(),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        keywords = ("resources", "budgets", "constraints")
        checked_keys(data, ("problem", "jobs"), ("name", *keywords, *TIMELINE_KEYS))
        given = {key: data.get(key) for key in keywords}
        return cls(data["jobs"], **given, name=str(data.get("name", "")))._with_timeline_of(data)
