"""The `walks` certificate: job prices, and the cheapest walk of one machine through time."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import integer, integers, require
from schedcert.verify.permutation.job_table import ALL_JOBS, NO_JOB, JobTable
from schedcert.verify.rounding import divided_up

MAX_WORK = 2 * 10**9
MAX_CELLS = 2 * 10**7
MAX_JOBS = 1000
BLOCK_CELLS = 2**16


class Walks:
    """A walk may leave jobs out or repeat them, but not as `a a` or `a b a`. Time is in ticks from the first
    release date, and every step is rounded down."""

    def __init__(self, shop: Workshop, objective: str, certificate: Any) -> None:
        job_count = shop.job_count
        self.scale = integer(certificate, "scale", 1, 2**30)
        require(2 <= job_count <= MAX_JOBS, f"this kind of certificate is for 2 to {MAX_JOBS} jobs")
        prices = integers(certificate, "prices", -(2**62), 2**62, job_count)
        self._ticks = integer(certificate, "ticks", 1, MAX_CELLS // job_count)
        # A walk may have a job at every tick.
        repeats = 2 * (self._ticks // job_count + 1)
        table = JobTable(
            shop, objective, factor=repeats * self.scale, extra=repeats * int(np.abs(prices).max())
        )
        require(
            table.machine_count == 1 and not table.is_max,
            "this kind of certificate is for a sum on one machine",
        )
        self.table = table
        self._origin = int(table.release.min())
        self._tick = integer(certificate, "tick", 1, (2 * table.horizon - self._origin) // self._ticks)
        self.prices = prices.astype(table.kind)

        steps = self._steps()
        require(steps.min() >= 1, "a job must take at least a tick")
        # No step stays within so many ticks, so they can be worked out together.
        stride = int(min(steps.min(), max(1, BLOCK_CELLS // job_count**2)))
        table.afford(self._ticks * job_count**2 + 5000 * self._ticks // stride, MAX_WORK)
        moments = self._origin + self._tick * np.arange(self._ticks + 1).astype(table.kind)
        # By job and the tick of its end.
        self._charges = (self.scale * table.cost(ALL_JOBS, moments[:, None]) - self.prices).T
        require(
            moments[-1] > table.horizon or (self._charges[:, -1] >= 0).all(),
            "the ticks end while a job still gains by running",
        )
        self._best = self._cheapest_walks(steps, stride)

    def _steps(self) -> Int64s:
        """By a job and the next, the ticks between their ends. A job's step to itself leads to the last tick,
        which costs 0: that is how a walk stops."""
        table = self.table
        no_setups = np.zeros((table.job_count + 1, table.job_count), dtype=np.int64)
        lengths = table.setups.get(0, no_setups)[:NO_JOB] + table.times[:, 0]
        steps = np.minimum(lengths // self._tick, self._ticks).astype(np.int64)
        np.fill_diagonal(steps, self._ticks)
        return steps

    def _in_ticks(self, moments: Any) -> Any:
        return np.minimum((moments - self._origin) // self._tick, self._ticks).astype(np.int64)

    def _cheapest_walks(self, steps: Int64s, stride: int) -> Ints:
        """By job and end, the cheapest walk that begins with that job."""
        ticks = self._ticks
        jobs = np.arange(self.table.job_count)
        earliest = self._in_ticks(self.table.soonest)
        best = np.zeros((len(jobs), ticks + 1), dtype=self.table.kind)
        # That walk's second job, and the cheapest walk with another second job.
        second_job = np.full(best.shape, NO_JOB, dtype=np.int16)
        runner_up = np.zeros_like(best)
        for beyond in range(ticks, 0, -stride):
            block = slice(max(0, beyond - stride), beyond)
            # By job, its end in the block, and the next job. `cells` are places in the flattened tables.
            arrivals = np.maximum(np.arange(block.start, beyond)[:, None] + steps[:, None, :], earliest)
            cells = np.minimum(arrivals, ticks) + jobs * (ticks + 1)
            onward = best.take(cells)
            would_return = np.flatnonzero(second_job.take(cells) == jobs[:, None, None].astype(np.int16))
            onward.put(would_return, runner_up.take(cells.take(would_return)))

            chosen = onward.argmin(axis=2)[:, :, None]
            best[:, block] = self._charges[:, block] + np.take_along_axis(onward, chosen, axis=2)[:, :, 0]
            second_job[:, block] = chosen[:, :, 0]
            np.put_along_axis(onward, chosen, 0, axis=2)  # No better than stopping, which is always allowed.
            runner_up[:, block] = self._charges[:, block] + onward.min(axis=2)
        return best

    def rest(self, placed: int, job: int, free_at: Ints) -> Ints:
        """`scale` times the cost of the jobs after this one is at least this, plus their `prices`."""
        tick = self._in_ticks(free_at[-1])
        return np.where(tick < self._ticks, self._best[job, tick] - self._charges[job, tick], 0)

    def cheapest(self) -> int:
        table = self.table
        ends = self._in_ticks(np.maximum(table.release, table.first_setups[:, 0]) + table.times[:, 0])
        return int(self._best[np.arange(table.job_count), ends].min())


def walks_bound(shop: Workshop, objective: str, certificate: Any) -> Fraction:
    """The state-space relaxation (Abdul-Razaq and Potts), with a price for each job.

    An order is a walk that pays each job's price once, and rounding down makes no job cost more. What it does
    after the last tick gains nothing, so the walk may stop there.
    """
    walks = Walks(shop, objective, certificate)
    total = walks.cheapest() + int(walks.prices.sum())
    return max(0, divided_up(total, walks.scale)) * walks.table.unit
