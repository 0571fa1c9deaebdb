"""The cheapest walk of one machine through time, 16 ticks at once. Tables are by job and tick."""

import numpy as np

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import REAL_LANES, count, load, reals, store, where
from schedcert.numeric.numbers import Floats, Int64s

LANES = REAL_LANES
# Tick 0 is in this column, so that a vector may begin before it.
ORIGIN = LANES

# The cheapest walk from a job's end on, its second job, and the cheapest walk with another second job.
Tables = tuple[Floats, Floats, Floats]


@lean_kernel
def _settle(
    tables: Tables, costs: Floats, price: float, steps: Int64s, job: int, column: int, ready: int, stop: int
) -> bool:
    """Fill one vector of a job's rows. Returns whether that changed them."""
    best, second, other = tables
    jobs, width = best.shape
    least, runner_up, chosen = reals(0), reals(0), reals(-1)
    for following in range(jobs):
        at = following * width + min(column + steps[job, following], stop)
        onward = where(load(second, at) == reals(job), load(other, at), load(best, at))
        chosen = where(onward < least, reals(following), chosen)
        runner_up, least = min(runner_up, max(least, onward)), min(least, onward)
    at = job * width + column
    before, charge = (load(best, at), load(second, at), load(other, at)), load(costs, at) - reals(price)
    store(best, at, charge + least)
    store(second, at, chosen)
    store(other, at, charge + runner_up)
    # A job that could end before its release date allows must wait.
    for early in range(column, min(ready, column + LANES)):
        best[job, early], other[job, early] = best[job, ready], other[job, ready]
        second[job, early] = second[job, ready]
    same = (before[0] == load(best, at)) & (before[1] == load(second, at)) & (before[2] == load(other, at))
    return bool(count(same) < LANES)


@lean_kernel
def fill(
    tables: Tables,
    costs: Floats,
    prices: Floats,
    steps: Int64s,
    earliest: Int64s,
    short_first: Int64s,
    short: int,
    stop: int,
) -> int:
    """Columns from `stop` on must hold 0. The `short` jobs can be reached within one vector, so they are
    filled until nothing changes. Each pass makes one more lane right at least. Returns the vectors filled."""
    filled = 0
    for column in range(stop - LANES, ORIGIN - LANES, -LANES):
        at, unchanged = 0, 0
        while at < len(short_first):
            job = short_first[at]
            changed = _settle(tables, costs, prices[job], steps, job, column, min(earliest[job], stop), stop)
            at, filled, unchanged = at + 1, filled + 1, 0 if changed else unchanged + 1
            if at == short and unchanged < short:
                at = 0
    return filled


@lean_kernel
def trace(tables: Tables, steps: Int64s, earliest: Int64s, stop: int, visits: Floats) -> float:
    """Count the jobs of the cheapest walk, and return its cost. The last row of `steps` is for the start."""
    best, second, other = tables
    jobs = len(best)
    before, job, column, cost = -1, jobs, ORIGIN, 0.0
    while True:
        least, chosen = np.float32(0), -1
        for following in range(jobs):
            at = min(column + steps[job, following], stop)
            onward = other[following, at] if second[following, at] == job else best[following, at]
            if onward < least and following != before:
                least, chosen = onward, following
        if job == jobs:
            cost = float(least)
        if chosen < 0:
            return cost
        before, job, column = job, chosen, max(column + steps[job, chosen], earliest[chosen])
        visits[job] += 1
