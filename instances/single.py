"""One machine. With no release dates, set-ups or constraints, it works from time 0 with no idle time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.base import Name, counted, frozen, listed, names
from schedcert.instances.constraints.naming import Labels, Naming
from schedcert.instances.constraints.ordering import plan_of_job_order
from schedcert.instances.dispatching import job_by_job
from schedcert.instances.errors import InputError, checked_keys, located
from schedcert.instances.features import (
    CONSTRAINT_FEATURES,
    DUE_DATES,
    RELEASE_DATES,
    SETUP_LIMITS,
    SETUPS,
    WEIGHTS,
    Support,
)
from schedcert.instances.job_data import JobData
from schedcert.instances.limits import check_size
from schedcert.instances.operations import Operations
from schedcert.instances.schedule import Schedule
from schedcert.instances.timeline import TIMELINE_KEYS
from schedcert.instances.workshop import Workshop
from schedcert.numeric.jsontext import Table
from schedcert.numeric.numbers import Int64s, Ints, Scaled, instance_numbers, narrow, text

# These assume that the machine is never idle, and that every job has a due date.
TIGHT_OBJECTIVES = ("composite", "lex", "earliness-tardiness")
# With any other feature, the machine may have to wait.
_WITHOUT_WAITING = Support({DUE_DATES, WEIGHTS})

# What `to_json` writes, and what the decoding of a job order respects.
JSON_SUPPORT = Support({RELEASE_DATES, SETUPS, SETUP_LIMITS, DUE_DATES, WEIGHTS, *CONSTRAINT_FEATURES})
ORDER_SUPPORT = JSON_SUPPORT


class SingleInstance(Workshop):
    """Jobs for a single machine.

    Parameters
    ----------
    p
        Processing times, above zero.
    d
        Due dates, or None where a job has none.
    w
        Weights, at least zero. 1 by default.
    h
        Earliness weights, at least zero. Equal to `w` by default.
    jobs
        Names. 1, 2, ... by default.
    r
        Release dates. 0 by default.
    setups, first_setups
        A matrix from the job before to the job after, and each job's set-up as the first.
    constraints
        A list of further rules, each a dict with a `type`, such as "precedence" or "closed".
    """

    problem = "single"
    objectives = (
        "composite",
        "lex",
        "weighted-tardiness",
        "late-jobs",
        "earliness-tardiness",
        "weighted-completion",
        "makespan",
        "max-tardiness",
        "total-setup",
    )
    key_fields = ("job",)

    def __init__(
        self,
        p: Any,
        d: Any = None,
        w: Any = None,
        h: Any = None,
        *,
        jobs: Any = None,
        r: Any = None,
        setups: Any = None,
        first_setups: Any = None,
        constraints: Any = None,
        name: str = "",
    ) -> None:
        columns = {"p": listed(p, "p")}
        count = len(columns["p"])
        columns["d"] = [None] * count if d is None else listed(d, "d")
        if not count:
            raise InputError("an instance needs at least one job")
        check_size(count, 0)
        columns["w"] = [1] * count if w is None else listed(w, "w")
        columns["h"] = columns["w"] if h is None else listed(h, "h")
        for field, values in columns.items():
            if len(values) != count:
                raise InputError(f"p has {counted(count, 'value')}, but {field} has {len(values)}")
        self.name = name
        self.jobs = names(jobs, count, "job")
        self.job_count = count
        has_due = np.array([date is not None for date in columns["d"]])
        columns["d"] = [0 if date is None else date for date in columns["d"]]
        moments = self._in_one_unit(columns, "p", "d")
        weights = self._in_one_unit(columns, "w", "h")
        constraint_unit = self._read_constraints(constraints)
        data = JobData.of(self.jobs, moments, r, None, None, [("", setups, first_setups)], constraint_unit)
        self.unit = data.unit
        times = moments.in_unit(self.unit)
        self.durations = frozen(times[:count])
        self.due_dates = frozen(times[count:])
        self.weight_unit = weights.unit
        self.weights = frozen(weights.ints[:count])
        self.earliness_weights = frozen(weights.ints[count:])
        self.job_data = replace(
            data, due=self.due_dates, has_due=has_due, weights=self.weights, weight_unit=self.weight_unit
        )
        self._refuse(self.durations <= 0, "p", "a processing time must be above zero")
        self._refuse(self.weights < 0, "w", "a weight cannot be negative")
        self._refuse(self.earliness_weights < 0, "h", "an earliness weight cannot be negative")
        if has_due.any() and not has_due.all():
            self.warnings += (f"job {self.jobs[int(np.argmin(has_due))]} has no due date, and is never late",)
        if w is None:
            self.notes += ("no weights given: every w is 1",)
        if h is None and self.is_tight:
            self.notes += ("no earliness weights given: h = w",)
        self._check_constraints()

    @cached_property
    def _names(self) -> Naming:
        return Naming(Labels("job", self.jobs), [1] * self.job_count, Labels("machine", (1,)))

    def _in_one_unit(self, columns: dict[str, list[Any]], *fields: str) -> Scaled:
        """These columns, one after the other, as multiples of a common unit."""
        count = self.job_count
        values = [value for field in fields for value in columns[field]]
        return instance_numbers(values, lambda at: f"job {self.jobs[at % count]}, {fields[at // count]}")

    def _refuse(self, wrong: Any, field: str, rule: str) -> None:
        if wrong.any():
            job = int(np.argmax(wrong))
            raise InputError(
                f"job {self.jobs[job]}: {field} is {text(getattr(self, field)[job])}, but {rule}"
            )

    @cached_property
    def p(self) -> list[Any]:
        """Processing times, in the user's units."""
        return Scaled(self.durations, self.unit).tolist()

    @cached_property
    def d(self) -> list[Any]:
        """Due dates, in the user's units."""
        return self.job_data.due_dates()

    @cached_property
    def w(self) -> list[Any]:
        """Weights, in the user's units."""
        return Scaled(self.weights, self.weight_unit).tolist()

    @cached_property
    def h(self) -> list[Any]:
        """Earliness weights, in the user's units."""
        return Scaled(self.earliness_weights, self.weight_unit).tolist()

    @property
    def r(self) -> list[Any]:
        """Release dates, in the user's units."""
        return Scaled(self.job_data.release, self.unit).tolist()

    @property
    def setups(self) -> list[Any] | None:
        return self.job_data.listed(self.job_data.setups.get(0))

    @property
    def first_setups(self) -> list[Any] | None:
        return self.job_data.listed(self.job_data.first_setups.get(0))

    @property
    def may_wait(self) -> bool:
        """Whether some feature can keep the machine from going straight on to the next job."""
        return not _WITHOUT_WAITING.supports(self)

    @cached_property
    def is_tight(self) -> bool:
        """Whether `TIGHT_OBJECTIVES` apply."""
        return not self.may_wait and bool(self.job_data.has_due.all())

    def is_never_idle(self, objective: str) -> bool:
        """Whether this is the papers' problem, in which idle time breaks a rule."""
        if objective in ("makespan", "max-tardiness") or self.may_wait:
            return False
        return self.is_tight or objective == "weighted-completion"

    @property
    def default_objective(self) -> str:
        if self.is_tight:
            return "composite"
        return "weighted-tardiness" if self.job_data.has_due.any() else "weighted-completion"

    def objective_named(self, name: object) -> str:
        objective = super().objective_named(name)
        if objective in TIGHT_OBJECTIVES and not self.is_tight:
            waits = " and ".join(feature.name for feature in _WITHOUT_WAITING.refused(self))
            cause = f"allows no idle time, which {waits} need" if waits else "needs every job's due date"
            raise InputError(f"the objective {objective} {cause}: try {self.default_objective}")
        return objective

    def _operations(self) -> Operations:
        """Each job is one operation, with one choice."""
        positions = frozen(np.arange(self.job_count + 1))
        zeros = frozen(np.zeros(self.job_count, dtype=np.int64))
        return Operations(
            job=positions[:-1],
            step=zeros,
            first_choice=positions,
            pool=zeros,
            time=self.durations,
            pools=(self.job_data.pool(0, 0),),
            release=self.job_data.release,
            routing="flow",
        )

    @property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.jobs,)

    def durations_of(self, keys: tuple[Int64s, ...], machine: Int64s | None = None) -> Ints:
        return self.durations[keys[0]]

    def describe(self) -> str:
        plain = f"single machine, {counted(self.job_count, 'job')}"
        return self._described(plain) if self.may_wait else plain

    def schedule_from_order(self, order: Sequence[int] | Int64s) -> Schedule:
        ORDER_SUPPORT.require(self, "the decoder of job orders")
        if self.listed_constraints:
            return self.schedule_of(plan_of_job_order(self, order))
        if self.may_wait:
            return self.schedule_of(job_by_job(self.operations, order))
        jobs = np.array(order, dtype=np.int64)
        lengths = narrow(self.durations[jobs])
        return Schedule((jobs,), narrow(np.cumsum(lengths) - lengths), self.unit)

    def to_json(self) -> dict[str, Any]:
        JSON_SUPPORT.require(self, "the JSON form", verb="has no place for")
        fields = {"problem": self.problem, "name": self.name, "jobs": self._jobs_json()}
        if self.job_data.setups:
            fields["setups"] = self.setups
        if self.job_data.first_setups:
            fields["first_setups"] = self.first_setups
        return fields | self._constraints_json() | self._timeline_json()

    def _jobs_json(self) -> Any:
        """An object for each job."""
        columns: dict[str, Any] = {
            "id": self.jobs,
            "p": Scaled(self.durations, self.unit),
            "d": Scaled(self.due_dates, self.unit),
            "w": Scaled(self.weights, self.weight_unit),
            "h": Scaled(self.earliness_weights, self.weight_unit),
        }
        if self.job_data.release.any():
            columns["r"] = Scaled(self.job_data.release, self.unit)
        if self.job_data.has_due.all():
            return Table(columns)
        # A job with no due date lacks that key, which a `Table` cannot say.
        lists = [self.jobs if key == "id" else getattr(self, key) for key in columns]
        return [
            {key: value for key, value in zip(columns, row, strict=True) if value is not None}
            for row in zip(*lists, strict=True)
        ]

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        checked_keys(
            data, ("problem", "jobs"), ("name", "setups", "first_setups", "constraints", *TIMELINE_KEYS)
        )
        jobs = listed(data["jobs"], "jobs")
        for number, job in enumerate(jobs, 1):
            with located(f"job {number}"):
                checked_keys(job, ("p",), ("id", "d", "w", "h", "r"))

        def if_given(key: str, column: list[Any]) -> list[Any] | None:
            """A column that no job gives is left to the constructor, which notes what it assumes."""
            return column if any(key in job for job in jobs) else None

        instance = cls(
            p=[job["p"] for job in jobs],
            d=if_given("d", [job.get("d") for job in jobs]),
            w=if_given("w", [job.get("w", 1) for job in jobs]),
            h=if_given("h", [job.get("h", job.get("w", 1)) for job in jobs]),
            r=if_given("r", [job.get("r", 0) for job in jobs]),
            jobs=[job.get("id", number) for number, job in enumerate(jobs, 1)],
            setups=data.get("setups"),
            first_setups=data.get("first_setups"),
            constraints=data.get("constraints"),
            name=str(data.get("name", "")),
        )
        return instance._with_timeline_of(data)
