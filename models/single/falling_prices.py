"""Prices on machine time that fall in steps, at which each job buys one whole run.

This is a Lagrangian relaxation of the machine's capacity, for weighted tardiness. The steps are few at first,
and are then put where the price falls fastest. A *knot* is a moment between two steps. No time is rounded,
and nothing grows with the length of the horizon.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.single.job_costs import Costs
from schedcert.models.single.price_lp import Constraints, best_worth
from schedcert.numeric.numbers import Floats, Int64s

MAX_JOBS = 5000
MAX_SCALE = 2**20
# The linear program gets so many of the places that were cheapest at the last prices, for each job and knot.
PLACES = 24


@dataclass(frozen=True, eq=False)
class TardinessJobs:
    """Jobs by falling time, then rising weight, then falling due date. `numbers` are theirs in the instance.

    Costs count in 1 / `scale`, and `w` includes that.
    """

    p: Int64s
    d: Int64s
    w: Int64s
    numbers: Int64s
    scale: int

    @classmethod
    def of(cls, costs: Costs) -> "TardinessJobs | None":
        """None if the jobs are too many, or a sum could overflow."""
        span = int(costs.p.sum()) + int(np.abs(costs.tardy_due).max())
        scale = min(MAX_SCALE, 2**59 // (span * (int(costs.tardy.sum()) + 1)))
        if not scale or len(costs) > MAX_JOBS:
            return None
        p = costs.p.astype(np.int64)
        d = costs.tardy_due.astype(np.int64)
        w = costs.tardy.astype(np.int64)
        numbers = np.lexsort((-d, w, -p))
        return cls(p[numbers], d[numbers], w[numbers] * scale, numbers, scale)

    @cached_property
    def horizon(self) -> int:
        return int(self.p.sum())

    def places(self, knots: Int64s) -> Int64s:
        """For each job, the ends at which it can be cheapest: a start at each knot, and last its due date."""
        ends = np.column_stack([knots + self.p[:, None], np.maximum(self.d, self.p)])
        return np.minimum(ends, self.horizon)


@dataclass(frozen=True, eq=False)
class FallingPrices:
    """A unit of time from `knots[k]` to the next costs `prices[k]`."""

    jobs: TardinessJobs
    knots: Int64s
    prices: Int64s

    @cached_property
    def heights(self) -> Int64s:
        """All time up to t, in step k, is worth `heights[k] + prices[k] * t`."""
        return np.cumsum(self.prices * np.diff(self.knots)) - self.prices * self.knots[1:]

    def worth(self, times: Int64s) -> Int64s:
        """The price of all time up to each of these."""
        step = np.searchsorted(self.knots[1:-1], times)
        return self.heights[step] + self.prices[step] * times

    def paid(self, ends: Int64s) -> Int64s:
        """What each job pays, for lateness and time, at each end in its row."""
        p = self.jobs.p[:, None]
        d = self.jobs.d[:, None]
        w = self.jobs.w[:, None]
        return w * np.maximum(ends - d, 0) + self.worth(ends) - self.worth(ends - p)

    @cached_property
    def least(self) -> Int64s:
        """For each step and job, the least that the job pays if it ends by the end of that step."""
        jobs = self.jobs
        ends = self.knots[None, 1:]
        paid = self.paid(jobs.places(self.knots))
        started = np.searchsorted(self.knots[1:], ends - jobs.p[:, None], "right")
        least = np.take_along_axis(np.minimum.accumulate(paid, axis=1), started, axis=1)
        np.minimum(least, paid[:, -1:], out=least, where=jobs.d[:, None] <= ends)
        return np.ascontiguousarray(np.minimum(least, self.paid(ends)).T)

    @cached_property
    def value(self) -> int:
        """The scaled bound: the jobs of any order together pay for all time, once."""
        return int(self.least[-1].sum() - self.worth(self.knots[-1:])[0])

    @property
    def payments(self) -> Floats:
        """The least that each job pays, in the instance's order and units."""
        return self.least[-1][np.argsort(self.jobs.numbers)] / self.jobs.scale

    @classmethod
    def free(cls, jobs: TardinessJobs) -> "FallingPrices":
        """Time costs nothing. Its one inner knot is where the first job can turn late."""
        knots = np.unique([0, np.clip((jobs.d - jobs.p).min(), 0, jobs.horizon), jobs.horizon])
        return cls(jobs, knots, 0 * knots[1:])

    def _finer_knots(self, count: int) -> Int64s:
        """A step loses its width times its fall, so knots are spaced by the root of that."""
        widths = np.diff(self.knots)
        falls = -np.diff(self.prices, prepend=self.prices[0], append=0)
        need = np.sqrt((falls[1:] + falls[:-1] + 1e-9) * widths)
        start = int(FallingPrices.free(self.jobs).knots[-2])
        need = (need / need.sum() + 0.2 * widths / widths.sum()) * (self.knots[1:] > start)
        inner = np.interp(
            np.linspace(0, need.sum(), count + 1)[1:-1], np.append(0, need.cumsum()), self.knots
        )
        return np.unique(
            np.append(np.minimum(inner.astype(np.int64), self.knots[-1]), [0, start, self.knots[-1]])
        )

    def _cheapest(self, ends: Int64s, useful: NDArray[np.bool_], most_places: int) -> NDArray[np.bool_]:
        """So many of the useful places, every due date, and the best few of each job that may be late.

        Where the price falls steeply, all places of a job but one look dear, and it would be left no choice.
        """
        extra = np.where(useful, (self.paid(ends) - self.least[-1][:, None]) / self.jobs.p[:, None], np.inf)
        may_be_late = (extra[:, -1] > 0) | (self.jobs.d < self.knots[min(2, len(self.prices))])
        extra[:, -1] = -1
        own = np.where(may_be_late, np.sort(extra, axis=1)[:, min(PLACES, ends.shape[1] - 1)], 0)
        return useful & (
            extra <= np.maximum(np.partition(extra[useful], most_places)[most_places], own)[:, None]
        )

    def _rows(self, knots: Int64s) -> Constraints:
        """With falling prices, no job gains by ending before its due date."""
        jobs = self.jobs
        ends = self.jobs.places(knots)
        useful = (ends > ends[:, -1:]) & (np.diff(ends, prepend=0) > 0)
        useful[:, -1] = True
        most_places = PLACES * (len(ends) + len(knots))
        if self.prices.any() and useful.sum() > most_places:
            useful = self._cheapest(ends, useful, most_places)
        job = np.nonzero(useful)[0]
        end = ends[useful]
        times = np.array([end, end - jobs.p[job]])
        step = np.searchsorted(knots[1:-1], times)
        part = (times - knots[step]) / np.diff(knots)[step]
        sign = np.array([[1], [-1]])
        cost = jobs.w[job] * np.maximum(end - jobs.d[job], 0.0)
        return Constraints(
            job, cost, np.vstack([step, step + 1]), np.vstack([sign * (1 - part), sign * part])
        )

    def refined(self, count: int, tolerance: float, stopped: Callable[[], bool]) -> "FallingPrices":
        """The best prices on about `count` steps, to within `tolerance` of their scaled bound."""
        knots = self._finer_knots(count)
        if len(knots) < 3:
            return self
        worth = best_worth(self._rows(knots), knots.astype(np.float64), tolerance, stopped)
        prices = np.minimum.accumulate(np.nan_to_num(np.diff(worth) / np.diff(knots)))
        prices = np.clip(np.rint(prices - prices[-1]), 0, float(self.jobs.w.sum())).astype(np.int64)
        return FallingPrices(self.jobs, knots, np.minimum(prices, self.jobs.w.sum()))
