"""One form for every single-machine objective, and the best order that the solvers share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcert.engine.single.sequencing import Durations, Jobs
from schedcert.numeric.numbers import Int64s, Ints


@dataclass(frozen=True, eq=False)
class Costs(Durations):
    """An order costs a sum over its jobs, plus its largest weighted tardiness and earliness.

    A job adds `slope` for each unit of its end, `tardy` for each unit past `tardy_due`, `early` for each unit
    before `d`, and `late` if it ends after `d`. The maxima weigh those units by `max_tardy` and `max_early`.
    """

    d: Ints
    slope: Ints
    tardy: Ints
    early: Ints
    late: Ints
    tardy_due: Ints
    max_tardy: Ints
    max_early: Ints

    @classmethod
    def of(cls, jobs: Jobs) -> "Costs":
        used = {
            "composite": {"slope": jobs.w, "max_tardy": jobs.w, "max_early": jobs.h},
            "weighted-tardiness": {"tardy": jobs.w},
            "late-jobs": {"late": jobs.w},
            "earliness-tardiness": {"tardy": jobs.w, "early": jobs.h},
            "weighted-completion": {"slope": jobs.w},
        }[jobs.objective]
        unused = dict.fromkeys(("slope", "tardy", "early", "late", "max_tardy", "max_early"), 0 * jobs.p)
        return cls(p=jobs.p, d=jobs.d, tardy_due=jobs.d, **unused | used)

    @classmethod
    def of_block(cls, jobs: Jobs, block: Int64s, start: int, tardiness: int) -> "Costs":
        """The last term of lex on a run of tied jobs: passing this `tardiness` outweighs any earliness."""
        p, d, w, h = (column[block].astype(object) for column in (jobs.p, jobs.d, jobs.w, jobs.h))
        d = d - start
        length = p.sum()
        zero = 0 * p
        deadlines = np.where(w > 0, np.minimum(d + tardiness // np.maximum(w, 1), length), length)
        d = np.maximum(d, 0)
        heavy = (h * d).max() + 1
        kind = np.int64 if 4 * heavy * (length + d.max()) + h.max() * length < 2**60 else object
        return cls(
            *(each.astype(kind) for each in (p, d, zero, zero, zero, zero, deadlines, zero + heavy, h))
        )

    @cached_property
    def has_maxima(self) -> bool:
        return bool(self.max_tardy.any() or self.max_early.any())

    @cached_property
    def floats(self) -> "Costs":
        """The same in floating point, for searches whose findings are then valued exactly."""
        return Costs(*(getattr(self, name).astype(np.float64) for name in self.__dataclass_fields__))

    def maxima(self, ends: Ints) -> tuple[int, int]:
        tardiness = self.max_tardy * (ends - self.tardy_due)
        earliness = self.max_early * (self.d - ends)
        return max(0, int(tardiness.max())), max(0, int(earliness.max()))

    def value(self, order: Int64s) -> int:
        ends = self.ends(order)
        penalties = self.tardy * np.maximum(ends - self.tardy_due, 0)
        penalties += self.early * np.maximum(self.d - ends, 0)
        penalties += self.late * (ends > self.d)
        return int((self.slope * ends + penalties).sum()) + (sum(self.maxima(ends)) if self.has_maxima else 0)


class BestSequence:
    """The best order so far, shared among threads. Nothing below `floor` is possible, or worth having."""

    def __init__(
        self, costs: Costs, order: Int64s, publish: Callable[[Int64s], object], floor: int = 0
    ) -> None:
        self.costs = costs
        self.order = order
        self.value = costs.value(order)
        self.floor = floor
        self._publish = publish
        self._lock = threading.Lock()

    @property
    def settled(self) -> bool:
        return self.value <= self.floor

    def consider(self, order: Int64s) -> int:
        """Keep and publish the order if it is the best yet, and return its value."""
        value = self.costs.value(order)
        with self._lock:
            if value < self.value:
                self.order = order.copy()
                self.value = value
                self._publish(self.order)
        return value
