"""The cheapest walk of one machine through time, by dynamic programming on 16 ticks at once.

A walk may take a job any number of times, but never twice in a row or with just one other between.
"""

from typing import NamedTuple

import numpy as np

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import REAL_LANES, count, load, reals, store, where
from schedcert.numeric.numbers import Floats, Int64s

LANES = REAL_LANES
# Tick 0 is in this column, so that a vector may begin before it.
ORIGIN = LANES


class Tables(NamedTuple):
    """By job and the tick of its end, for the walks that begin with that job."""

    # The cost of the cheapest, and its second job.
    best: Floats
    second: Floats
    # The cost of the cheapest that has another second job.
    other: Floats


@lean_kernel
def _settle(
    tables: Tables, costs: Floats, price: float, steps: Int64s, job: int, column: int, ready: int, stop: int
) -> bool:
    """Fill one vector of a job's rows. Returns whether that changed them."""
    best = tables.best
    second = tables.second
    other = tables.other
    jobs, width = best.shape
    least = reals(0)
    runner_up = reals(0)
    chosen = reals(-1)
    for following in range(jobs):
        at = following * width + min(column + steps[job, following], stop)
        onward = where(load(second, at) == reals(job), load(other, at), load(best, at))
        chosen = where(onward < least, reals(following), chosen)
        runner_up = min(runner_up, max(least, onward))
        least = min(least, onward)
    at = job * width + column
    old_best = load(best, at)
    old_second = load(second, at)
    old_other = load(other, at)
    charge = load(costs, at) - reals(price)
    store(best, at, charge + least)
    store(second, at, chosen)
    store(other, at, charge + runner_up)
    # A job that could end before its release date allows must wait.
    for early in range(column, min(ready, column + LANES)):
        best[job, early] = best[job, ready]
        other[job, early] = other[job, ready]
        second[job, early] = second[job, ready]
    same = (old_best == load(best, at)) & (old_second == load(second, at)) & (old_other == load(other, at))
    return bool(count(same) < LANES)


@lean_kernel
def fill(
    tables: Tables,
    costs: Floats,
    prices: Floats,
    steps: Int64s,
    earliest: Int64s,
    short_first: Int64s,
    short_count: int,
    stop: int,
) -> int:
    """Fill the tables backwards from column `stop`, where they must hold 0. Counts the vectors filled.

    The first `short_count` jobs of `short_first` can be reached within one vector, so they are filled until
    nothing changes. Each pass makes one more lane right at least.
    """
    filled = 0
    for column in range(stop - LANES, ORIGIN - LANES, -LANES):
        at = 0
        unchanged = 0
        while at < len(short_first):
            job = short_first[at]
            changed = _settle(tables, costs, prices[job], steps, job, column, min(earliest[job], stop), stop)
            at += 1
            filled += 1
            unchanged = 0 if changed else unchanged + 1
            if at == short_count and unchanged < short_count:
                at = 0
    return filled


@lean_kernel
def trace(tables: Tables, steps: Int64s, earliest: Int64s, stop: int, visits: Floats) -> float:
    """Count the jobs of the cheapest walk, and return its cost. The last row of `steps` is for the start."""
    best = tables.best
    second = tables.second
    other = tables.other
    jobs = len(best)
    before = -1
    job = jobs
    column = ORIGIN
    cost = 0.0
    while True:
        least = np.float32(0)
        chosen = -1
        for following in range(jobs):
            at = min(column + steps[job, following], stop)
            onward = other[following, at] if second[following, at] == job else best[following, at]
            if onward < least and following != before:
                least = onward
                chosen = following
        if job == jobs:
            cost = float(least)
        if chosen < 0:
            return cost
        column = max(column + steps[job, chosen], earliest[chosen])
        before = job
        job = chosen
        visits[job] += 1
