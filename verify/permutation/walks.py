"""The `walks` certificate: job prices, and the cheapest walk of one machine through time."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import integer, integers, require
from schedcert.verify.permutation.job_table import JobTable

MAX_WORK, MAX_CELLS, MAX_JOBS, BLOCK_CELLS = 2 * 10**9, 2 * 10**7, 1000, 2**16


class Walks:
    """A walk may leave jobs out or repeat them, but not as `a a` or `a b a`. Time is in ticks from the first
    release date, and every step is rounded down."""

    def __init__(self, shop: Workshop, objective: str, certificate: Any) -> None:
        jobs, self.scale = shop.job_count, integer(certificate, "scale", 1, 2**30)
        require(2 <= jobs <= MAX_JOBS, f"this kind of certificate is for 2 to {MAX_JOBS} jobs")
        prices = integers(certificate, "prices", -(2**62), 2**62, jobs)
        most = int(np.abs(prices).max())
        self._ticks = ticks = integer(certificate, "ticks", 1, MAX_CELLS // jobs)
        # A walk may have a job at every tick.
        self.table = table = JobTable(
            shop, objective, *(2 * (ticks // jobs + 1) * each for each in (self.scale, most))
        )
        require(
            table.machines == 1 and not table.is_max, "this kind of certificate is for a sum on one machine"
        )
        self._origin = int(table.release.min())
        self._tick = integer(certificate, "tick", 1, (2 * table.horizon - self._origin) // ticks)
        self.prices = prices.astype(table.kind)
        steps = table.setups.get(0, np.zeros((jobs + 1, jobs), dtype=np.int64))[:-1] + table.times[:, 0]
        steps = np.minimum(steps // self._tick, ticks).astype(np.int64)
        np.fill_diagonal(steps, ticks)
        require(steps.min() >= 1, "a job must take at least a tick")
        stride = int(min(steps.min(), max(1, BLOCK_CELLS // jobs**2)))
        table.afford(ticks * jobs**2 + 5000 * ticks // stride, MAX_WORK)
        moments = self._origin + self._tick * np.arange(ticks + 1).astype(table.kind)
        self._charges = (self.scale * table.cost(slice(None), moments[:, None]) - self.prices).T
        require(
            moments[-1] > table.horizon or (self._charges[:, -1] >= 0).all(),
            "the ticks end while a job still gains by running",
        )
        self._walk(steps, stride)

    def _in_ticks(self, moments: Any) -> Any:
        return np.minimum((moments - self._origin) // self._tick, self._ticks).astype(np.int64)

    def _walk(self, steps: Any, stride: int) -> None:
        """By job and end: the cheapest walk from there, its second job, and the cheapest with another."""
        jobs, ticks = np.arange(self.table.jobs), self._ticks
        best, other = (np.zeros((len(jobs), ticks + 1), dtype=self.table.kind) for _ in range(2))
        second, earliest = np.full(best.shape, -1, dtype=np.int16), self._in_ticks(self.table.alone)
        for end in range(ticks, 0, -stride):
            block = slice(max(0, end - stride), end)
            arrivals = np.maximum(np.arange(block.start, end)[:, None] + steps[:, None, :], earliest)
            cells = np.minimum(arrivals, ticks) + jobs * (ticks + 1)
            onward = best.take(cells)
            returning = np.flatnonzero(second.take(cells) == jobs[:, None, None].astype(np.int16))
            onward.put(returning, other.take(cells.take(returning)))
            chosen = onward.argmin(axis=2)[:, :, None]
            # A job's step to itself leads to the last tick, which costs 0: that is how a walk stops.
            best[:, block] = self._charges[:, block] + np.take_along_axis(onward, chosen, 2)[:, :, 0]
            np.put_along_axis(onward, chosen, 0, 2)
            second[:, block], other[:, block] = chosen[:, :, 0], self._charges[:, block] + onward.min(axis=2)
        self._best = best

    def rest(self, placed: int, job: int, free_at: Ints) -> Ints:
        """`scale` times the cost of the jobs after this one is at least this, plus their `prices`."""
        at = self._in_ticks(free_at[-1])
        return np.where(at < self._ticks, self._best[job, at] - self._charges[job, at], 0)

    def cheapest(self) -> int:
        table = self.table
        ends = self._in_ticks(np.maximum(table.release, table.first_setups[:, 0]) + table.times[:, 0])
        return int(self._best[np.arange(table.jobs), ends].min())


def walks_bound(shop: Workshop, objective: str, certificate: Any) -> Fraction:
    """An order is a walk that pays each job's price once, and rounding down makes no job cost more. What it
    does after the last tick gains nothing, so the walk may stop there."""
    walks = Walks(shop, objective, certificate)
    return max(0, -(-(walks.cheapest() + int(walks.prices.sum())) // walks.scale)) * walks.table.unit
