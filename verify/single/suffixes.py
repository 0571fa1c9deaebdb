"""Compiled passes over suffixes of one length. Their caller has ruled out overflow.

A suffix is a set of jobs that run last. It has a row of numbers, and a row of flags. A job's flag is LEFT if
it is not in the suffix, and else 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

Flags = NDArray[np.int8]
# All bits are set, so that `number & flag` is the number for a job that is left, and else 0.
LEFT = -1
EMPTY_SLOT = -1

# The columns of a suffix: when it starts, the step of the price just before that, its cost, a hash of its
# set.
SUFFIX_COLUMNS = 4
START, STEP, COST, HASH = range(SUFFIX_COLUMNS)
# One that has just been found has two more: the shorter suffix that it extends, and the job that it adds.
FOUND_COLUMNS = 6
SHORTER, JOB = range(SUFFIX_COLUMNS, FOUND_COLUMNS)


class PricedJobs(NamedTuple):
    # By job: by falling time, then rising weight, then falling due date. Weights are multiplied by the scale.
    times: Int64s
    due: Int64s
    weights: Int64s
    hashes: Int64s
    # The price of time falls in steps, from knot to knot.
    knots: Int64s
    prices: Int64s
    paid_until_knot: Int64s
    # By step and job, the least of its cost and the price of its run, if it ends by the step's end.
    least_payments: Int64s


@kernel
def _last_jobs(due: Int64s, weights: Int64s, flags: Flags, end: int, chosen: Int64s) -> int:
    """List the jobs of which one can end at `end` in some best order, by Emmons's rules. Gives their count.

    If a job is on time there, it delays no other by going last. Otherwise a job need not go last if an
    earlier one, which is no shorter, has no more weight and no more cost there.
    """
    last_on_time = -1
    for job in range(len(due)):
        last_on_time = max(last_on_time, job if (due[job] >= end) & (flags[job] != 0) else -1)
    if last_on_time >= 0:
        chosen[0] = last_on_time
        return 1
    count = 0
    # The lightest job so far rules out most of the others, with no need to look through the list.
    lightest_weight = 2**62
    lightest_cost = 0
    for job in range(len(due)):
        cost = weights[job] * (end - due[job])
        if (flags[job] != 0) & ((weights[job] < lightest_weight) | (cost < lightest_cost)):
            for back in range(count):
                other = np.uint32(chosen[count - 1 - back])
                if weights[other] <= weights[job] and weights[other] * (end - due[other]) <= cost:
                    break
            else:
                chosen[count] = job
                count += 1
                if weights[job] <= lightest_weight:
                    lightest_weight = weights[job]
                    lightest_cost = cost
    return count


@kernel
def longer_suffixes(jobs: PricedJobs, suffixes: Int64s, flags: Flags, limit: int, found: Int64s) -> int:
    """Put one more job before each suffix that is not hopeless. Gives the count, or -1 if `found` is full."""
    times, due, weights, hashes, knots, prices, paid_until_knot, least_payments = jobs
    chosen = np.empty(len(times), np.int64)
    count = 0
    for suffix in range(len(suffixes)):
        end = suffixes[suffix, START]
        step = suffixes[suffix, STEP]
        payments = least_payments[step]
        left = flags[suffix]
        demand = 0
        for job in range(len(times)):
            demand += payments[job] & left[job]
        supply = paid_until_knot[step] + prices[step] * (end - knots[step])
        if suffixes[suffix, COST] + max(0, demand - supply) > limit:
            continue
        for choice in range(_last_jobs(due, weights, left, end, chosen)):
            job = chosen[choice]
            start = end - times[job]
            cost = suffixes[suffix, COST] + weights[job] * max(0, end - due[job])
            new_step = step
            while new_step > 0 and start <= knots[new_step]:
                new_step -= 1
            new_supply = paid_until_knot[new_step] + prices[new_step] * (start - knots[new_step])
            if cost + max(0, demand - payments[job] - new_supply) <= limit:
                if count == len(found):
                    return -1
                found[count, START] = start
                found[count, STEP] = new_step
                found[count, COST] = cost
                found[count, HASH] = suffixes[suffix, HASH] ^ hashes[job]
                found[count, SHORTER] = suffix
                found[count, JOB] = job
                count += 1
    return count


@kernel
def cheapest_of_each_set(
    found: Int64s, old_flags: Flags, suffixes: Int64s, flags: Flags, slots: Int64s
) -> int:
    """Fill `suffixes` and `flags`, and give the count. `slots` is a hash table, whose length is a power of 2.

    Two suffixes are merged only if their flags agree, so a clash of hashes costs time but loses no set.
    """
    count = 0
    slot_mask = len(slots) - 1
    for candidate in range(len(found)):
        old = old_flags[found[candidate, SHORTER]]
        new = flags[count]
        for job in range(len(new)):
            new[job] = old[job]
        new[found[candidate, JOB]] = 0
        slot = found[candidate, HASH] & slot_mask
        while slots[slot] != EMPTY_SLOT and suffixes[slots[slot], HASH] != found[candidate, HASH]:
            slot = (slot + 1) & slot_mask
        known = slots[slot]
        is_new = known == EMPTY_SLOT
        if not is_new:
            known_flags = flags[known]
            for job in range(len(new)):
                is_new |= known_flags[job] != new[job]
        if is_new:
            for column in range(SUFFIX_COLUMNS):
                suffixes[count, column] = found[candidate, column]
            slots[slot] = count
            count += 1
        else:
            suffixes[known, COST] = min(suffixes[known, COST], found[candidate, COST])
    return count
