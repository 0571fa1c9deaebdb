"""Weighted late jobs: the LP's prices on time, and Lawler and Moore's recursion pruned by them."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schedcert.engine.single.sequencing import Jobs, SingleRun, best_order, offer_order
from schedcert.instances.bound import Bound
from schedcert.numeric.numbers import Int64s, Ints

MAX_STATES = 2_000_000
MAX_WORK = 100_000_000
# A state counts this many times where its numbers do not fit in 64 bits.
LONG_STATE = 10


class _TooHardError(Exception):
    """The recursion ran out of time or of room."""


@dataclass(frozen=True, eq=False)
class DueDatePrices:
    """A price on the time before each due date, for the jobs in order of due date, times `scale`.

    `rest[k]` is the least that the jobs from k on can cost, were the machine still free at time 0.
    """

    jobs: Jobs
    order: Int64s
    scale: int
    prices: Ints
    rest: Ints

    @classmethod
    def of(cls, jobs: Jobs, stopped: Callable[[], bool]) -> "DueDatePrices":
        """Moore's rule with jobs that may be split: a price is the best ratio given up from then on."""
        order = np.argsort(jobs.d, kind="stable")
        p = jobs.p[order].astype(object)
        w = jobs.w[order].astype(object)
        d = np.clip(jobs.d[order].astype(object), 0, jobs.horizon)
        scale = max(1, min(16 * jobs.horizon, 2**62 // (int((w // p).max()) + 1)))
        ratios = np.minimum(scale * w // p, 2**62).tolist()
        given_up = [0] * (len(p) + 1)
        load = 0
        kept: list[tuple[int, int]] = []
        for at, (length, due) in enumerate(zip(p.tolist(), d.tolist(), strict=True)):
            if at % 4096 == 4095 and stopped():
                break
            heapq.heappush(kept, (ratios[at], length))
            load += length
            while load > due:
                given_up[at], part = heapq.heappop(kept)
                if part > load - due:
                    heapq.heappush(kept, (given_up[at], part - (load - due)))
                load = max(due, load - part)
        prices = np.maximum.accumulate(given_up[::-1])[::-1].astype(object)
        parts = np.minimum(scale * w, p * prices[:-1]) + np.diff(prices) * d
        return cls(jobs, order, scale, prices, np.cumsum(np.append(parts, 0)[::-1])[::-1])

    @property
    def least(self) -> int:
        return max(0, -(-self.rest[0] // self.scale))

    def bound(self, value: int) -> Bound:
        """On-time jobs fit before their due dates, so they cannot buy more priced time than there is."""
        prices = self.prices[:-1].astype(np.int64)
        certificate = {"kind": "on-time", "bound": value, "scale": self.scale, "prices": prices}
        return Bound(value * self.jobs.unit, "sets of on-time jobs", certificate)

    def best_below(self, cutoff: int, stopped: Callable[[], bool]) -> Int64s | None:
        """The best order, if it costs less than `cutoff`."""
        jobs = self.jobs
        limits = self.scale * (cutoff - 1) - self.rest
        largest = self.scale * (int(jobs.w.sum()) + 1) + 2 * (self.prices[0] + 1) * jobs.horizon
        fits_int64 = largest + np.abs(limits).max() < 2**61
        # A state is the time that the on-time jobs take so far, and the weight of the late ones.
        load, cost = np.zeros((2, 1), dtype=np.int64 if fits_int64 else object)
        state_size = 1 if fits_int64 else LONG_STATE
        # For each job, the count of states before it, and each new one's origin: past that count if on time.
        history = []
        work = 0
        for at, job in enumerate(self.order.tolist()):
            count = len(load)
            due = min(jobs.horizon, int(jobs.d[job]))
            load = np.append(load, load + int(jobs.p[job]))
            cost = np.append(cost + int(jobs.w[job]), cost)
            alive = self.scale * cost + self.prices[at + 1] * load <= limits[at + 1]
            alive[count:] &= load[count:] <= max(due, 0)
            origins = np.flatnonzero(alive)
            if not len(origins):
                return None
            origins = origins[np.argsort(load[origins], kind="stable")]
            # A state is dominated unless it is cheaper than all with less load.
            cheapest_so_far = np.minimum.accumulate(cost[origins])
            origins = origins[np.diff(cheapest_so_far, prepend=cost.max(keepdims=True) + 1) < 0]
            load = load[origins]
            cost = cost[origins]
            work += len(origins)
            history.append((count, origins.astype(np.int32)))
            if state_size * len(load) > MAX_STATES or state_size * work > MAX_WORK or stopped():
                raise _TooHardError
        state = int(np.argmin(cost))
        on_time = np.zeros(len(jobs), dtype=np.bool_)
        for at in reversed(range(len(jobs))):
            count, came_from = history[at]
            on_time[at], state = divmod(int(came_from[state]), count)
        return np.append(self.order[on_time], self.order[~on_time])


def solve(run: SingleRun) -> None:
    """Try rising cutoffs, since the recursion is short while the cutoff is near the LP's bound."""
    jobs = Jobs.of(run.instance, run.objective)
    prices = DueDatePrices.of(jobs, run.stopped)
    best = jobs.score(best_order(run))[0]
    proven = prices.least
    stride = 1 + (best - prices.least) // 1000
    while proven < best:
        cutoff = min(best, proven + stride)
        # Checking takes about as long again.
        share = run.part(run.time_left() / 2)
        try:
            order = prices.best_below(cutoff, share.stopped)
        except _TooHardError:
            return
        if order is not None:
            offer_order(run, order)
            best = jobs.score(order)[0]
            cutoff = best
        if cutoff:
            run.prove(prices.bound(cutoff))
        proven = cutoff
        stride *= 3
