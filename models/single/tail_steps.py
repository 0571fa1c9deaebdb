"""Compiled steps of the recursion over tails. A tail is the set of jobs that run last."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

# By job: -1 if it is left to come before the tail, and else 0. So a flag masks a number by a bitwise and.
Flags = NDArray[np.int8]
# A tail's row: the time at which it starts and that time's step of the price, its cost, what the other jobs
# pay at least, its bound, a hash of its set, and the tail and the job that it was made of.
START, STEP, COST, OTHERS, BOUND, KEY, PARENT, JOB = range(8)
COLUMNS = 8


class PricedJobs(NamedTuple):
    """What the kernels need of `TardinessJobs` and `FallingPrices`, under the same names."""

    p: Int64s
    d: Int64s
    w: Int64s
    # A random number for each job. A set's hash is the exclusive or of its jobs' numbers.
    keys: Int64s
    knots: Int64s
    prices: Int64s
    heights: Int64s
    least: Int64s


@kernel
def _last_jobs(d: Int64s, w: Int64s, left: Flags, end: int, found: Int64s) -> int:
    """Count the jobs worth ending with: one that is on time, or else each that no earlier one undercuts.

    The rows of `found` get the jobs, their weights and their costs.
    """
    on_time = -1
    for job in range(len(d)):
        on_time = max(on_time, job if (left[job] != 0) & (d[job] >= end) else -1)
    found[0, 0] = on_time
    if on_time >= 0:
        return 1
    count = 0
    lightest = 2**62
    its_cost = 0
    for job in range(len(d)):
        weight = w[job]
        cost = w[job] * (end - d[job])
        if (left[job] != 0) & ((weight < lightest) | (cost < its_cost)):
            rival = count - 1
            while rival >= 0 and (found[1, rival] > weight or found[2, rival] > cost):
                rival -= 1
            if rival < 0:
                found[0, count] = job
                found[1, count] = weight
                found[2, count] = cost
                count += 1
                if weight <= lightest:
                    lightest = weight
                    its_cost = cost
    return count


@kernel
def extend(
    problem: PricedJobs, tails: Int64s, left: Flags, at: int, made: Int64s, count: int, cut: int
) -> tuple[int, int]:
    """Put a job before each tail from `at` on, while `made` has room. Gives the next tail and the count.

    A new tail's bound is provisional, and is at most `cut`.
    """
    p, d, w, keys, knots, prices, heights, least = problem
    found = np.empty((3, len(p)), np.int64)
    while at < len(tails) and count + len(p) <= len(made):
        end = tails[at, START]
        for choice in range(_last_jobs(d, w, left[at], end, found)):
            job = found[0, choice]
            step = tails[at, STEP]
            start = end - p[job]
            cost = tails[at, COST] + w[job] * max(0, end - d[job])
            others = tails[at, OTHERS] - least[step, job]
            while step > 0 and knots[step] >= start:
                step -= 1
            row = made[count]
            row[START] = start
            row[STEP] = step
            row[COST] = cost
            row[PARENT] = at
            row[JOB] = job
            row[BOUND] = cost + max(0, others - heights[step] - prices[step] * start)
            row[KEY] = tails[at, KEY] ^ keys[job]
            count += row[BOUND] <= cut
        at += 1
    return at, count


@kernel
def merge(problem: PricedJobs, made: Int64s, left: Flags, new_left: Flags, cut: int) -> int:
    """Keep the cheapest tail of each set if its true bound is at most `cut`. Gives their count."""
    prices = problem.prices
    heights = problem.heights
    least = problem.least
    size = 4
    count = 0
    kept = 0
    while size < 2 * len(made):
        size *= 2
    # A hash table with linear probing. A slot holds a tail's place plus 1, or 0 while it is empty.
    slots = np.zeros(size, np.int32)
    for at in range(len(made)):
        slot = made[at, KEY] & (size - 1)
        while slots[slot] and made[slots[slot] - 1, KEY] != made[at, KEY]:
            slot = (slot + 1) & (size - 1)
        is_new = slots[slot] == 0
        if is_new:
            count += 1
            slots[slot] = count
        if is_new or made[at, COST] < made[slots[slot] - 1, COST]:
            for column in range(COLUMNS):
                made[slots[slot] - 1, column] = made[at, column]
    for at in range(count):
        row = made[at]
        new = new_left[kept]
        old = left[row[PARENT]]
        pays = least[row[STEP]]
        others = 0
        for job in range(len(old)):
            new[job] = old[job]
        for job in range(len(old)):
            others += pays[job] & old[job]
        new[row[JOB]] = 0
        row[OTHERS] = others - pays[row[JOB]]
        row[BOUND] = row[COST] + max(0, row[OTHERS] - heights[row[STEP]] - prices[row[STEP]] * row[START])
        if row[BOUND] <= cut:
            for column in range(COLUMNS):
                made[kept, column] = row[column]
            kept += 1
    return kept
