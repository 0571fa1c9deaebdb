"""Replay one part of a two-ended tree, depth first.

For each end, `table` has rows of a number for each job: what must pass before it begins, its times with the
machines counted from that end, and what must pass after it. A case has, for each end and machine, the time
that the end's jobs take up to that machine, and the latest that the end's next job may start there.
`elapsed` has, for each end and job, its work before each machine and after the last. In those two, machines
with no work follow the last to make up a `span` of whole vectors.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import bits, last_lane, load, running_max, store
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.signed_lanes import (
    LANES,
    Lanes,
    filled,
    item,
    kernel_part,
    lowest_bit,
    mirrored,
    put,
    spread,
)

GROUP = 2 * LANES
GOING_ON, DONE, OUT_OF_BITS, ORDER_FITS = range(4)


@kernel_part
def _fitting(
    table: Lanes, row: int, width: int, cases: Lanes, case: int, machines: int, span: int, horizon: int
) -> int:
    """A bit for each of a group of jobs that may come next."""
    one, two = load(table, row), load(table, row + LANES)
    one_over = two_over = filled(table, 0)
    for machine in range(case, case + machines):
        busy, latest, row = spread(cases, machine), spread(cases, machine + span), row + width
        one, two = max(one, busy), max(two, busy)
        one_over, two_over = max(one_over, one - latest), max(two_over, two - latest)
        one, two = one + load(table, row), two + load(table, row + LANES)
    limit, zero, row = filled(table, horizon), filled(table, 0), row + width
    one_fits = (one_over == zero) & (one + load(table, row) <= limit)
    two_fits = (two_over == zero) & (two + load(table, row + LANES) <= limit)
    return bits(one_fits) | bits(two_fits) << LANES


@kernel_part
def _extend(elapsed: Lanes, row: int, ready: int, cases: Lanes, own: int, other: int, span: int) -> None:
    """Write the case that follows. The job starts on a machine after the work that it has done before, plus
    the longest that it was held up on the way."""
    held_up, size = filled(cases, ready), 4 * span
    for first in range(0, span, LANES):
        busy, earlier = load(cases, own + first), load(elapsed, row + first)
        held_up = running_max(max(last_lane(held_up), busy - earlier))
        start, time = earlier + held_up, load(elapsed, row + first + 1) - earlier
        facing = other + span - LANES - first
        store(cases, size + own + first, start + time)
        store(cases, size + own + span + first, load(cases, own + span + first) + time)
        store(cases, size + facing, load(cases, facing))
        store(cases, size + facing + span, load(cases, facing + span) - mirrored(start - busy))


@kernel_part
def _next_child(
    sets: Int64s, groups: int, deepest: int, position: Int64s, top: int, part: int, parts: int
) -> tuple[int, int]:
    """Take the first child still to visit of the deepest case that has one. Returns that depth, or -1."""
    for depth in range(deepest, -1, -1):
        for group in range(groups):
            at = (2 * depth + 1) * groups + group
            while item(sets, at):
                children = item(sets, at)
                put(sets, at, children & (children - 1))
                position[1] += depth + 1 == top
                if depth + 1 != top or (position[1] - 1) % parts == part:
                    return depth, group * GROUP + lowest_bit(children)
    return -1, 0


@lean_kernel
def replay(
    table: Lanes,
    elapsed: Lanes,
    cases: Lanes,
    stream: NDArray[np.uint8],
    cursors: Int64s,
    limits: Int64s,
    sets: Int64s,
    ends: Int64s,
    position: Int64s,
    horizon: int,
    top: int,
    part: int,
    parts: int,
    steps: int,
) -> int:
    """For each depth, `sets` holds the free jobs and then the children still to visit, a bit for each job.

    `position` is the depth of the case to open next, and the number of subtrees met below the top.
    """
    jobs = len(ends)
    groups, span = len(sets) // (2 * (jobs + 1)), len(cases) // (4 * (jobs + 1))
    width, depth = groups * GROUP, position[0]
    machines = len(table) // (2 * width) - 2
    for _ in range(steps):
        if depth == jobs:
            return ORDER_FITS
        cursor = item(cursors, depth)
        if cursor >= item(limits, depth):
            return OUT_OF_BITS
        end = item(stream, cursor >> 3) >> (cursor & 7) & 1
        put(cursors, depth, cursor + 1)
        put(ends, depth, end)
        rows, free = end * (machines + 2) * width, 2 * depth * groups
        case = (4 * depth + 2 * end) * span + end * (span - machines)
        for group in range(groups):
            fitting = _fitting(table, rows + group * GROUP, width, cases, case, machines, span, horizon)
            put(sets, free + groups + group, fitting & item(sets, free + group))
        depth, job = _next_child(sets, groups, depth, position, top, part, parts)
        if depth < 0:
            return DONE
        end, free = item(ends, depth), 2 * depth * groups
        own, other = (4 * depth + 2 * end) * span, (4 * depth + 2 - 2 * end) * span
        ready = item(table, end * (machines + 2) * width + job)
        _extend(elapsed, (end * jobs + job) * (span + 1), ready, cases, own, other, span)
        for group in range(groups):
            chosen = 1 << job % GROUP if group == job // GROUP else 0
            put(sets, free + 2 * groups + group, item(sets, free + group) ^ chosen)
        depth += 1
    position[0] = depth
    return GOING_ON
