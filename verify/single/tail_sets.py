"""Compiled passes over tails of one length. Their caller has ruled out overflow.

A tail has a row of numbers, and a row of flags that are -1 for the jobs that are not in it, and else 0.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

Flags = NDArray[np.int8]
# When the tail starts, the step of the price just before that, its cost, a hash of its set, and its origin.
START, STEP, COST, HASH, SHORTER, JOB = range(6)


@kernel
def _choices(d: Int64s, w: Int64s, flags: Flags, end: int, chosen: Int64s) -> int:
    """List the jobs of which one can end at `end` in some best order. Gives their count."""
    last_on_time, count, lightest, lightest_cost = -1, 0, 2**62, 0
    for job in range(len(d)):
        last_on_time = max(last_on_time, job if (d[job] >= end) & (flags[job] != 0) else -1)
    if last_on_time >= 0:
        chosen[0] = last_on_time
        return 1
    for job in range(len(d)):
        cost = w[job] * (end - d[job])
        if (flags[job] != 0) & ((w[job] < lightest) | (cost < lightest_cost)):
            for back in range(count):
                other = np.uint32(chosen[count - 1 - back])
                if w[other] <= w[job] and w[other] * (end - d[other]) <= cost:
                    break
            else:
                chosen[count], count = job, count + 1
                if w[job] <= lightest:
                    lightest, lightest_cost = w[job], cost
    return count


@kernel
def longer_tails(problem: tuple[Any, ...], tails: Int64s, flags: Flags, limit: int, found: Int64s) -> int:
    """Put one more job before each tail that is not hopeless. Gives the count, or -1 if `found` is full."""
    p, d, w, hashes, knots, prices, worth, least = problem
    chosen, count = np.empty(len(p), np.int64), 0
    for at in range(len(tails)):
        end, step, owed = tails[at, START], tails[at, STEP], 0
        pays, left = least[step], flags[at]
        for job in range(len(p)):
            owed += pays[job] & left[job]
        if tails[at, COST] + max(0, owed - worth[step] - prices[step] * (end - knots[step])) > limit:
            continue
        for choice in range(_choices(d, w, left, end, chosen)):
            job, before = chosen[choice], step
            start, cost = end - p[job], tails[at, COST] + w[job] * max(0, end - d[job])
            while before > 0 and start <= knots[before]:
                before -= 1
            rest = owed - pays[job] - worth[before] - prices[before] * (start - knots[before])
            if cost + max(0, rest) <= limit:
                if count == len(found):
                    return -1
                found[count, START], found[count, STEP], found[count, COST] = start, before, cost
                found[count, HASH] = tails[at, HASH] ^ hashes[job]
                found[count, SHORTER], found[count, JOB] = at, job
                count += 1
    return count


@kernel
def cheapest_of_each_set(found: Int64s, old_flags: Flags, tails: Int64s, flags: Flags, slots: Int64s) -> int:
    """Fill `tails` and `flags`, and give the count. `slots` is a hash table, whose length is a power of 2."""
    count = 0
    for at in range(len(found)):
        old, new = old_flags[found[at, SHORTER]], flags[count]
        for job in range(len(new)):
            new[job] = old[job]
        new[found[at, JOB]] = 0
        slot = found[at, HASH] & (len(slots) - 1)
        while slots[slot] >= 0 and tails[slots[slot], HASH] != found[at, HASH]:
            slot = (slot + 1) & (len(slots) - 1)
        differs = slots[slot] < 0
        if not differs:
            known = flags[slots[slot]]
            for job in range(len(new)):
                differs |= known[job] != new[job]
        if differs:
            for column in range(HASH + 1):
                tails[count, column] = found[at, column]
            slots[slot], count = count, count + 1
        else:
            tails[slots[slot], COST] = min(tails[slots[slot], COST], found[at, COST])
    return count
