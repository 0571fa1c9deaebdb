"""Walk through all orders of one factory that end by a target and may collect enough.

A node is a front and a back of an order, and stands for the order that joins them too.
"""

from collections.abc import Iterator

import numpy as np

from schedcert.numeric.bundles import Bundle, Int32s
from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.lanes import LANES, count, filled, least, load, spread, store, where
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import afford, require
from schedcert.verify.rounding import divided_up

MOST_SET_JOBS = 62
MAX_CELLS = 3 * 10**10
CELLS_PER_CALL = 5 * 10**7
SETS_PER_CALL = 4096
# In place of a weighted time: the job does not fit between the ends. It is above every true one.
NO_FIT = 2**31 - 1


class _Walk(Bundle):
    """Rows by job are `width` long. What is by depth is about the node at that depth on the present path."""

    job_count: int
    machine_count: int
    width: int
    target: int
    weighted_target: int
    least_prize: int
    times: Int32s
    weights: Int32s
    weighted_times: Int64s
    prices: Int64s
    # By depth and machine: when the front ends there, and how long the back takes from there on.
    front: Int32s
    back: Int32s
    # By depth and job: the weighted sum of its starts after the front, and of its tails before the back.
    heads: Int32s
    tails: Int32s
    # By depth. The children are the jobs from `next_job` on whose head, or tail, is at most `limit`.
    prize: Int64s
    members: Int64s
    grows_back: Int64s
    limit: Int64s
    next_job: Int64s
    depth: int
    nodes: int
    richest: int
    found_count: int
    found: Int64s


@inlined_kernel
def _time_candidates(walk: _Walk, depth: int, added: int) -> tuple[np.int64, np.int64]:
    """Fill the node's heads and tails, and return the least of each. A job that did not fit never will."""
    machines = walk.machine_count
    row = depth * machines
    least_heads = least_tails = no_fit = filled(walk.times, NO_FIT)
    zero = filled(walk.times, 0)
    parents = (depth - 1) * walk.width
    for first in range(0, walk.width, LANES):
        end = tail = makespan = heads = tails = zero
        for machine in range(machines):
            start = max(end, spread(walk.front, row + machine))
            end = start + load(walk.times, machine * walk.width + first)
            makespan = max(makespan, end + spread(walk.back, row + machine))
            heads = heads + spread(walk.weights, machine) * start
        for machine in range(machines - 1, -1, -1):
            after = max(tail, spread(walk.back, row + machine))
            tail = after + load(walk.times, machine * walk.width + first)
            tails = tails + spread(walk.weights, machine) * after
        fits = (makespan <= filled(walk.times, walk.target)) & (load(walk.heads, parents + first) < no_fit)
        at = depth * walk.width + first
        store(walk.heads, at, where(fits, heads, no_fit))
        store(walk.tails, at, where(fits, tails, no_fit))
    walk.heads[depth * walk.width + added] = NO_FIT
    walk.tails[depth * walk.width + added] = NO_FIT
    for at in range(depth * walk.width, (depth + 1) * walk.width, LANES):
        least_heads = min(least_heads, load(walk.heads, at))
        least_tails = min(least_tails, load(walk.tails, at))
    return np.int64(least(least_heads)), np.int64(least(least_tails))


@inlined_kernel
def _spare_time(walk: _Walk, depth: int) -> int:
    """What the least weighted time that collects the missing prize leaves, if jobs could be split."""
    missing = max(walk.least_prize - walk.prize[depth], 1)
    spare = walk.weighted_target
    for job in range(walk.job_count):
        fits = np.int64(walk.heads[depth * walk.width + job] < NO_FIT)
        if fits * walk.prices[job] >= missing:
            return spare - walk.weighted_times[job] * missing // walk.prices[job]
        missing -= fits * walk.prices[job]
        spare -= fits * walk.weighted_times[job]
    return -1


@inlined_kernel
def _has_children(walk: _Walk, depth: int, added: int) -> bool:
    least_head, least_tail = _time_candidates(walk, depth, added)
    spare = _spare_time(walk, depth)
    if spare < least_head + least_tail:
        return False
    firsts = lasts = 0
    for at in range(depth * walk.width, (depth + 1) * walk.width, LANES):
        firsts += count(load(walk.heads, at) <= filled(walk.times, spare - least_tail))
        lasts += count(load(walk.tails, at) <= filled(walk.times, spare - least_head))
    grows_back = lasts < firsts + depth % 2
    walk.grows_back[depth] = grows_back
    walk.limit[depth] = spare - (least_head if grows_back else least_tail)
    walk.next_job[depth] = 0
    return True


@inlined_kernel
def _make_child(walk: _Walk, depth: int, job: int) -> None:
    machines = walk.machine_count
    row = depth * machines
    grown = walk.back if walk.grows_back[depth] else walk.front
    kept = walk.front if walk.grows_back[depth] else walk.back
    length = 0
    for turn in range(machines):
        machine = machines - 1 - turn if walk.grows_back[depth] else turn
        length = max(length, grown[row + machine]) + walk.times[machine * walk.width + job]
        grown[row + machines + machine] = length
        kept[row + machines + machine] = kept[row + machine]
    walk.prize[depth + 1] = walk.prize[depth] + walk.prices[job]
    # With more jobs than bits, the sets are not used.
    walk.members[depth + 1] = walk.members[depth] | 1 << min(job, MOST_SET_JOBS)


@lean_kernel
def _go_on(walk: _Walk, last_node: int) -> None:
    walk.found_count = 0
    while walk.depth >= 0 and walk.nodes < last_node and walk.found_count < SETS_PER_CALL:
        depth = walk.depth
        sums = walk.tails if walk.grows_back[depth] else walk.heads
        job = walk.next_job[depth]
        while job < walk.job_count and sums[depth * walk.width + job] > walk.limit[depth]:
            job += 1
        if job == walk.job_count:
            walk.depth -= 1
            continue
        walk.next_job[depth] = job + 1
        walk.nodes += 1
        _make_child(walk, depth, job)
        if walk.prize[depth + 1] >= walk.least_prize:
            walk.richest = max(walk.richest, walk.prize[depth + 1])
            walk.found[walk.found_count] = walk.members[depth + 1]
            walk.found_count += 1
        if _has_children(walk, depth + 1, job):
            walk.depth += 1


def rich_sets(
    times: Int64s, prices: Int64s, weights: Int64s, target: int, least_prize: int, most: int
) -> Iterator[list[int]]:
    """As bits, the jobs of each order that collects at least that prize. None may collect more than `most`.

    Each job has a price and alone ends by the target. They come by falling price for their weighted time.
    """
    jobs, machines = times.shape
    walk = _Walk()
    walk.job_count = jobs
    walk.machine_count = machines
    width = divided_up(jobs, LANES) * LANES
    walk.width = width
    walk.target = target
    walk.weighted_target = target * int(weights.sum())
    walk.least_prize = least_prize
    walk.times = np.pad(times.T, ((0, 0), (0, width - jobs)))
    walk.weights = weights
    walk.weighted_times = times @ weights
    walk.prices = prices
    walk.front, walk.back = np.zeros((2, (jobs + 1) * machines), np.int32)
    walk.heads, walk.tails = np.zeros((2, (jobs + 1) * width), np.int32)
    # At the root every job is a child, and the padding is none.
    walk.heads[jobs:width] = NO_FIT
    walk.prize, walk.members, walk.grows_back, walk.limit, walk.next_job = np.zeros((5, jobs + 1), np.int64)
    walk.found = np.zeros(SETS_PER_CALL, np.int64)
    while walk.depth >= 0:
        _go_on(walk, walk.nodes + CELLS_PER_CALL // (width * machines) + 1)
        require(walk.richest <= most, f"an order collects {walk.richest}, which is more than {most}")
        afford(walk.nodes * width * machines, MAX_CELLS)
        yield walk.found[: walk.found_count].tolist()
