"""Weighted tardiness by a recursion over the sets of jobs that run last, cut short by prices on time.

Only so many tails of each length are kept, the most promising. That makes it a beam search; and no order is
cheaper than both the best one found and the most promising tail that was dropped, which makes it a bound.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedcert.models.single.falling_prices import FallingPrices
from schedcert.models.single.tail_steps import (
    BOUND,
    COLUMNS,
    COST,
    JOB,
    OTHERS,
    PARENT,
    START,
    STEP,
    PricedJobs,
    extend,
    merge,
)
from schedcert.numeric.numbers import Int64s

# So many new tails are looked at closely for each one that is kept.
SHORTLIST = 4
MIN_WIDTH = 4
# The most tails of one length, and the most of those times the jobs. These keep memory under a gigabyte.
MAX_WIDTH = 300_000
MAX_FLAGS = 30_000_000


@dataclass(frozen=True, eq=False)
class Sweep:
    """No order costs less than `bound`. `order` is the best that was met below the cutoff."""

    bound: int
    order: Int64s | None


def width_for(work: int, jobs: int) -> int:
    """The width at which a sweep takes at most about so many nanoseconds, or 0 if that is of no use."""
    width = min(work // (jobs * (jobs + 100)), MAX_WIDTH, MAX_FLAGS // jobs)
    return width if width >= MIN_WIDTH else 0


def _most_promising(tails: Int64s, count: int) -> tuple[Int64s, int]:
    """The places of so many tails, and the least bound among the others."""
    ranked = np.argpartition(tails[:, BOUND], count)
    return np.sort(ranked[:count]), int(tails[ranked[count], BOUND])


def sweep(
    prices: FallingPrices, cutoff: int, width: int, stopped: Callable[[], bool], *, searching: bool
) -> Sweep | None:
    """Look for an order below `cutoff`, with `width` tails of each length. None if it was stopped.

    Unless `searching`, tails are dropped as soon as they can no longer lower the bound.
    """
    jobs = prices.jobs
    size = len(prices.jobs.p)
    keys = np.random.default_rng(0).integers(2**63, size=size)
    problem = PricedJobs(
        jobs.p, jobs.d, jobs.w, keys, prices.knots, prices.prices, prices.heights, prices.least
    )
    tails = np.zeros((1, COLUMNS), dtype=np.int64)
    left = np.full((1, size), -1, dtype=np.int8)
    tails[0, START] = jobs.horizon
    tails[0, STEP] = len(prices.prices) - 1
    tails[0, OTHERS] = prices.least[-1].sum()
    made = np.empty((2 * SHORTLIST * width + size, COLUMNS), dtype=np.int64)
    # The flags of one length are read while those of the next are written.
    rooms = np.empty((2, SHORTLIST * width, size), dtype=np.int8)
    # The least scaled bound of a tail that was dropped for lack of room.
    dropped = cutoff * jobs.scale
    history = []
    for length in range(size):
        to_beat = cutoff if searching else -(-dropped // jobs.scale)
        limit = (to_beat - 1) * jobs.scale
        cut = limit
        at = 0
        count = 0
        while at < len(tails):
            if stopped():
                return None
            at, count = extend(problem, tails, left, at, made, count, cut)
            if count > SHORTLIST * width:
                kept, cut = _most_promising(made[:count], SHORTLIST * width)
                count = len(kept)
                made[: len(kept)] = made[kept]
                dropped = min(dropped, cut)
        count = merge(problem, made[:count], left, rooms[length % 2], limit)
        tails = made[:count].copy()
        left = rooms[length % 2, :count]
        if count > width:
            kept, least = _most_promising(tails, width)
            tails = tails[kept]
            left = left[kept]
            dropped = min(dropped, least)
        if not count:
            return Sweep(-(-dropped // jobs.scale), None)
        history.append(tails[:, [PARENT, JOB]].astype(np.int32))
    order = []
    at = 0
    for links in reversed(history):
        at, job = links[at]
        order.append(job)
    return Sweep(-(-min(dropped, int(tails[0, COST])) // jobs.scale), jobs.numbers[order])


def certificate(prices: FallingPrices, bound: int) -> dict[str, Any]:
    steps = {"knots": prices.knots[1:-1], "prices": prices.prices}
    return {"kind": "tails", "bound": bound, "scale": prices.jobs.scale, **steps}
