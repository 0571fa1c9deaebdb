"""One machine, from time 0 with no idle time."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.base import Instance, Name, counted, frozen, listed, names
from schedcert.instances.errors import InputError, checked_keys, located
from schedcert.instances.limits import MAX_JOBS
from schedcert.instances.schedule import Schedule
from schedcert.numeric.jsontext import Table
from schedcert.numeric.numbers import Int64s, Ints, Scaled, instance_numbers, narrow, text


class SingleInstance(Instance):
    """Jobs for a single machine.

    Parameters
    ----------
    p
        Processing times, above zero.
    d
        Due dates.
    w
        Weights, at least zero. 1 by default.
    h
        Earliness weights, at least zero. Equal to `w` by default.
    jobs
        Names. 1, 2, ... by default.
    """

    problem = "single"
    objectives = (
        "composite",
        "lex",
        "weighted-tardiness",
        "late-jobs",
        "earliness-tardiness",
        "weighted-completion",
    )
    key_fields = ("job",)

    def __init__(
        self, p: Any, d: Any, w: Any = None, h: Any = None, *, jobs: Any = None, name: str = ""
    ) -> None:
        columns = {"p": listed(p, "p"), "d": listed(d, "d")}
        count = len(columns["p"])
        if not 1 <= count <= MAX_JOBS:
            raise InputError(f"an instance needs 1 to {MAX_JOBS:,} jobs, and this has {count:,}")
        columns["w"] = [1] * count if w is None else listed(w, "w")
        columns["h"] = columns["w"] if h is None else listed(h, "h")
        for field, values in columns.items():
            if len(values) != count:
                raise InputError(f"p has {counted(count, 'value')}, but {field} has {len(values)}")
        self.name = name
        self.jobs = names(jobs, count, "job")
        self.job_count = count
        moments, weights = self._pair(columns, "pd"), self._pair(columns, "wh")
        self.unit, self.weight_unit = moments.unit, weights.unit
        self.durations, self.due_dates = frozen(moments.ints[:count]), frozen(moments.ints[count:])
        self.weights, self.earliness_weights = frozen(weights.ints[:count]), frozen(weights.ints[count:])
        self._refuse(self.durations <= 0, "p", "a processing time must be above zero")
        self._refuse(self.weights < 0, "w", "a weight cannot be negative")
        self._refuse(self.earliness_weights < 0, "h", "an earliness weight cannot be negative")
        if w is None:
            self.notes += ("no weights given: every w is 1",)
        if h is None:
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
        return Scaled(self.due_dates, self.unit).tolist()

    @cached_property
    def w(self) -> list[Any]:
        """Weights, in the user's units."""
        return Scaled(self.weights, self.weight_unit).tolist()

    @cached_property
    def h(self) -> list[Any]:
        """Earliness weights, in the user's units."""
        return Scaled(self.earliness_weights, self.weight_unit).tolist()

    @property
    def labels(self) -> tuple[Sequence[Name], ...]:
        return (self.jobs,)

    def durations_of(self, keys: tuple[Int64s, ...]) -> Ints:
        return self.durations[keys[0]]

    def describe(self) -> str:
        return f"single machine, {counted(self.job_count, 'job')}"

    def schedule_from_order(self, order: Sequence[int] | Int64s) -> Schedule:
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
        return {"problem": self.problem, "name": self.name, "jobs": Table(columns)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        jobs = listed(checked_keys(data, ("problem", "jobs"), ("name",))["jobs"], "jobs")
        for number, job in enumerate(jobs, 1):
            with located(f"job {number}"):
                checked_keys(job, ("p", "d"), ("id", "w", "h"))
        columns = {
            field: [job.get(field) for job in jobs]
            for field in "pdwh"
            if field in "pd" or any(field in job for job in jobs)
        }
        ids = [job.get("id", number) for number, job in enumerate(jobs, 1)]
        return cls(**columns, jobs=ids, name=str(data.get("name", "")))
