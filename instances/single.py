"""One machine. Unless jobs have release dates or set-ups, it works from time 0 with no idle time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.base import Name, counted, frozen, listed, names
from schedcert.instances.dispatching import job_by_job
from schedcert.instances.errors import InputError, checked_keys, located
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
        dates, columns["d"] = columns["d"], [0 if date is None else date for date in columns["d"]]
        moments, weights = self._pair(columns, "pd"), self._pair(columns, "wh")
        data = JobData.of(self.jobs, moments, r, None, None, [("", setups, first_setups)])
        self.unit, self.weight_unit = data.unit, weights.unit
        self.durations, self.due_dates = map(frozen, np.split(moments.in_unit(self.unit), [count]))
        self.weights, self.earliness_weights = frozen(weights.ints[:count]), frozen(weights.ints[count:])
        has_due = np.array([date is not None for date in dates])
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

    def _pair(self, columns: dict[str, list[Any]], fields: str) -> Scaled:
        count = self.job_count
        values = columns[fields[0]] + columns[fields[1]]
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

    @cached_property
    def is_tight(self) -> bool:
        """Whether `TIGHT_OBJECTIVES` apply."""
        return not self.features and bool(self.job_data.has_due.all())

    def is_never_idle(self, objective: str) -> bool:
        """Whether this is the papers' problem, in which idle time breaks a rule."""
        if objective in ("makespan", "max-tardiness") or self.features:
            return False
        return self.is_tight or objective == "weighted-completion"

    @property
    def default_objective(self) -> str:
        dated = "weighted-tardiness" if self.job_data.has_due.any() else "weighted-completion"
        return "composite" if self.is_tight else dated

    def objective_named(self, name: object) -> str:
        objective = super().objective_named(name)
        if objective in TIGHT_OBJECTIVES and not self.is_tight:
            features = " and ".join(self.features)
            cause = (
                f"allows no idle time, which {features} need" if features else "needs every job's due date"
            )
            raise InputError(f"the objective {objective} {cause}: try {self.default_objective}")
        return objective

    def _operations(self) -> Operations:
        each, zeros = frozen(np.arange(self.job_count + 1)), frozen(np.zeros(self.job_count, dtype=np.int64))
        pools, release = (self.job_data.pool(0, 0),), self.job_data.release
        return Operations(each[:-1], zeros, each, zeros, self.durations, pools, release, "flow")

    @property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.jobs,)

    def durations_of(self, keys: tuple[Int64s, ...], machine: Int64s | None = None) -> Ints:
        return self.durations[keys[0]]

    def describe(self) -> str:
        plain = f"single machine, {counted(self.job_count, 'job')}"
        return self._described(plain) if self.features else plain

    def schedule_from_order(self, order: Sequence[int] | Int64s) -> Schedule:
        if self.features:
            return self.schedule_of(job_by_job(self.operations, order))
        jobs = np.array(order, dtype=np.int64)
        lengths = narrow(self.durations[jobs])
        return Schedule((jobs,), narrow(np.cumsum(lengths) - lengths), self.unit)

    def to_json(self) -> dict[str, Any]:
        columns: dict[str, Any] = {
            "id": self.jobs,
            "p": Scaled(self.durations, self.unit),
            "d": Scaled(self.due_dates, self.unit),
            "w": Scaled(self.weights, self.weight_unit),
            "h": Scaled(self.earliness_weights, self.weight_unit),
        }
        columns |= {"r": Scaled(self.job_data.release, self.unit)} if self.job_data.release.any() else {}
        jobs: Any = Table(columns)
        if not self.job_data.has_due.all():
            rows = zip(*(self.jobs if key == "id" else getattr(self, key) for key in columns), strict=True)
            jobs = [{key: at for key, at in zip(columns, row, strict=True) if at is not None} for row in rows]
        setups = {"setups": self.setups, "first_setups": self.first_setups}
        fields = {"problem": self.problem, "name": self.name, "jobs": jobs}
        return fields | {key: value for key, value in setups.items() if value} | self._timeline_json()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        setups = {key: data.get(key) for key in ("setups", "first_setups")}
        jobs = listed(
            checked_keys(data, ("problem", "jobs"), ("name", *setups, *TIMELINE_KEYS))["jobs"], "jobs"
        )
        for number, job in enumerate(jobs, 1):
            with located(f"job {number}"):
                checked_keys(job, ("p",), ("id", "d", "w", "h", "r"))
        defaults = {"p": None, "d": None, "w": 1, "h": None, "r": 0}
        columns = {
            field: [job.get(field, job.get("w", 1) if field == "h" else default) for job in jobs]
            for field, default in defaults.items()
            if field == "p" or any(field in job for job in jobs)
        }
        ids = [job.get("id", number) for number, job in enumerate(jobs, 1)]
        return cls(**columns, **setups, jobs=ids, name=str(data.get("name", "")))._with_timeline_of(data)
