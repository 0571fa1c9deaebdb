"""The single machine as its solvers see it: whole numbers, job orders and exact scores.

The verifier uses none of this.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from schedcert.engine.run import Run
from schedcert.instances.single import SingleInstance
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import Int64s, Ints

SingleRun = Run[SingleInstance]
THREE_CRITERIA = ("composite", "lex")


@dataclass(frozen=True, eq=False)
class Durations:
    """Jobs that run one after another from time 0."""

    p: Ints

    def __len__(self) -> int:
        return len(self.p)

    def ends(self, order: Int64s) -> Ints:
        """Each job's end, by job."""
        ends = np.empty_like(self.p)
        ends[order] = np.cumsum(self.p[order])
        return ends


@dataclass(frozen=True, eq=False)
class Jobs(Durations):
    """Times and weights in the instance's units: int64 where no value can overflow, else Python ints."""

    d: Ints
    w: Ints
    h: Ints
    objective: str
    # What a score of 1 is worth to the user.
    unit: Fraction

    @classmethod
    def of(cls, instance: SingleInstance, objective: str) -> "Jobs":
        columns = (instance.durations, instance.due_dates, instance.weights, instance.earliness_weights)
        kind = np.int64 if _magnitude(*columns) < 2**60 else object
        p, d, w, h = (column.astype(kind) for column in columns)
        unit = instance.weight_unit * (1 if objective == "late-jobs" else instance.unit)
        return cls(p, d, w, h, objective, unit)

    @cached_property
    def horizon(self) -> int:
        return int(self.p.sum())

    @cached_property
    def magnitude(self) -> int:
        """A number above every time, weight and score."""
        return _magnitude(self.p, self.d, self.w, self.h)

    def criteria(self, order: Int64s) -> tuple[int, int, int]:
        """Weighted completion, largest weighted tardiness and largest weighted earliness."""
        ends = self.ends(order)
        tardiness = (self.w * (ends - self.d)).max()
        earliness = (self.h * (self.d - ends)).max()
        return int((self.w * ends).sum()), max(0, int(tardiness)), max(0, int(earliness))

    def costs(self, ends: Ints) -> Ints:
        """What each job adds to the objective's sum when it ends then. The maxima are no part of this."""
        if self.objective == "late-jobs":
            return self.w * (ends > self.d)
        if self.objective == "weighted-tardiness":
            return self.w * np.maximum(ends - self.d, 0)
        if self.objective == "earliness-tardiness":
            return np.maximum(self.w * (ends - self.d), self.h * (self.d - ends))
        return self.w * ends

    def score(self, order: Int64s) -> tuple[int, ...]:
        if self.objective == "lex":
            return self.criteria(order)
        if self.objective == "composite":
            return (sum(self.criteria(order)),)
        return (int(self.costs(self.ends(order)).sum()),)


def _magnitude(p: Ints, d: Ints, w: Ints, h: Ints) -> int:
    return 3 * (int(p.sum()) + int(np.abs(d).max())) * (int(w.sum()) + int(h.sum()) + 1)


def smith_order(p: Ints, weights: Ints, ties: Ints | None = None) -> Int64s:
    """The jobs by falling weight over time, exactly; equal ratios by rising `ties`."""
    order = np.arange(len(p)) if ties is None else np.argsort(ties, kind="stable")
    if int(np.abs(weights).max()) * int(p.max()) < 2**51:  # Then distinct ratios are distinct floats.
        return order[np.argsort(-(weights[order] / p[order]).astype(np.float64), kind="stable")]
    keys = -weights.astype(object) * int(p.max()) ** 2 // p.astype(object)
    return np.array(sorted(order.tolist(), key=keys.tolist().__getitem__), dtype=np.int64)


def tie_blocks(jobs: Jobs) -> list[Int64s]:
    """Smith's order in runs of equal ratio. Exactly the shuffles within them keep the least sum."""
    order = smith_order(jobs.p, jobs.w, jobs.d)
    p = jobs.p[order]
    w = jobs.w[order]
    return np.split(order, np.flatnonzero(w[:-1] * p[1:] != w[1:] * p[:-1]) + 1)


def best_order(run: SingleRun) -> Int64s:
    """The job order of the best schedule so far, or the order as listed if there is none."""
    best = run.best
    if best is None:
        return np.arange(run.instance.job_count)
    return best.keys[0][np.argsort(best.start, kind="stable")]


def offer_order(run: SingleRun, order: Int64s | list[int], iteration: int | None = None) -> None:
    run.offer(run.instance.schedule_from_order(order), iteration)


class Publisher:
    """Offers a search's orders: each at once where that is cheap, and else now and then, and on leaving."""

    ALWAYS_UP_TO = 2000

    def __init__(self, run: SingleRun) -> None:
        self._run = run
        self._next_at = 0.0
        self._waiting: Int64s | None = None

    def __call__(self, order: Int64s) -> None:
        self._waiting = order
        if len(order) <= self.ALWAYS_UP_TO or clock() >= self._next_at:
            self.flush()

    def flush(self) -> None:
        order = self._waiting
        self._waiting = None
        began = clock()
        if order is not None:
            offer_order(self._run, order)
            self._next_at = clock() + 10 * (clock() - began)

    def __enter__(self) -> "Publisher":
        return self

    def __exit__(self, *_: object) -> None:
        self.flush()
