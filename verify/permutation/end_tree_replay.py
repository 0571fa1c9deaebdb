"""Replay one part of a two-ended tree, depth first.

The back of an order is treated as the front of its mirror image, in which the machines come in reverse. So
most tables are by end (0 for the front, 1 for the back), with the machines counted from that end. All are
flattened, and worked on in vectors of LANES numbers.

table
    By end, rows of a number for each job: what must pass before it begins, its time on each machine, and what
    must pass after it. A row is `width` long, which is a whole number of groups of jobs.
elapsed
    By end and job, its work before each machine and after the last. Machines with no work follow the shop's
    last machine, to make up a `span` of whole vectors. Seen from the back they come first.
cases
    By depth and end, two rows of a span each: the time that the end's jobs take up to each machine, and the
    latest that the end's next job may start there.
sets
    By depth, two rows with a bit for each job: the free jobs, and the children that are still to visit.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.lanes import (
    LANES,
    Lanes,
    bits,
    filled,
    item,
    last_lane,
    load,
    lowest_bit,
    mirrored,
    put,
    running_max,
    spread,
    store,
)
from schedcert.numeric.numbers import Int64s

# The jobs that are tried at once. Two vectors keep the processor busier than one.
GROUP = 2 * LANES
ROWS_PER_END = 2
ROWS_PER_CASE = 2 * ROWS_PER_END
# The places of `position`: the depth of the case to open next, and how many subtrees below the top were met.
DEPTH, SUBTREES = range(2)
GOING_ON, DONE, OUT_OF_BITS, ORDER_FITS = range(4)


@inlined_kernel
def _fitting(
    table: Lanes, row: int, width: int, cases: Lanes, case: int, machines: int, span: int, target: int
) -> int:
    """A bit for each of a group of jobs that may come next: it starts in time on every machine, and ends in
    time. `low` and `high` are the clocks of the group's two vectors of jobs."""
    zero = filled(table, 0)
    low = load(table, row)
    high = load(table, row + LANES)
    low_lateness = zero
    high_lateness = zero
    for machine in range(case, case + machines):
        free_at = spread(cases, machine)
        latest_start = spread(cases, machine + span)
        row += width
        low = max(low, free_at)
        high = max(high, free_at)
        low_lateness = max(low_lateness, low - latest_start)
        high_lateness = max(high_lateness, high - latest_start)
        low = low + load(table, row)
        high = high + load(table, row + LANES)
    row += width
    limit = filled(table, target)
    low_fits = (low_lateness == zero) & (low + load(table, row) <= limit)
    high_fits = (high_lateness == zero) & (high + load(table, row + LANES) <= limit)
    return bits(low_fits) | (bits(high_fits) << LANES)


@inlined_kernel
def _extend(
    elapsed: Lanes, row: int, ready: int, cases: Lanes, this_end: int, other_end: int, span: int
) -> None:
    """Write the case of the next depth, in which a job has been added at this end.

    The job starts on a machine after the work that it has done before, plus the longest that it was held up
    on the way. This end's latest start rises by the job's time, which is no longer to come. The other end's
    falls by the idle time that the job leaves.
    """
    child = ROWS_PER_CASE * span
    held_up = filled(cases, ready)
    for first in range(0, span, LANES):
        here = this_end + first
        free_at = load(cases, here)
        work_before = load(elapsed, row + first)
        time = load(elapsed, row + first + 1) - work_before
        held_up = running_max(max(last_lane(held_up), free_at - work_before))
        start = work_before + held_up
        store(cases, child + here, start + time)
        store(cases, child + here + span, load(cases, here + span) + time)
        # The same machines, as the other end counts them.
        facing = other_end + span - LANES - first
        store(cases, child + facing, load(cases, facing))
        store(cases, child + facing + span, load(cases, facing + span) - mirrored(start - free_at))


@inlined_kernel
def _next_child(
    sets: Int64s, groups: int, deepest: int, position: Int64s, top: int, part: int, parts: int
) -> tuple[int, int]:
    """Take the first child still to visit of the deepest case that has one. Returns that depth, or -1, and
    the child's job. The subtrees below the top are dealt out to the parts in turn, and those of others are
    skipped."""
    for depth in range(deepest, -1, -1):
        is_last_of_top = depth + 1 == top
        for group in range(groups):
            place = (2 * depth + 1) * groups + group
            while item(sets, place):
                children = item(sets, place)
                put(sets, place, children & (children - 1))  # This clears the lowest bit.
                position[SUBTREES] += is_last_of_top
                if not is_last_of_top or (position[SUBTREES] - 1) % parts == part:
                    return depth, group * GROUP + lowest_bit(children)
    return -1, 0


@inlined_kernel
def _rows_of(depth: int, end: int, span: int) -> int:
    """Where in `cases` an end's two rows begin."""
    return (ROWS_PER_CASE * depth + ROWS_PER_END * end) * span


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
    target: int,
    top: int,
    part: int,
    parts: int,
    steps: int,
) -> int:
    """Open up to `steps` cases. `stream` has the bits of all levels. By depth, `cursors` and `limits` say
    where its next bit is and where its bits stop, and `ends` has the end that its present case chose."""
    jobs = len(ends)
    groups = len(sets) // (2 * (jobs + 1))
    span = len(cases) // (ROWS_PER_CASE * (jobs + 1))
    width = groups * GROUP
    machines = len(table) // (2 * width) - 2
    table_of_one_end = (machines + 2) * width
    depth = position[DEPTH]
    for _ in range(steps):
        if depth == jobs:
            return ORDER_FITS

        # Read at which end this case grows, and find its children.
        cursor = item(cursors, depth)
        if cursor >= item(limits, depth):
            return OUT_OF_BITS
        byte = item(stream, cursor >> 3)
        end = (byte >> (cursor & 7)) & 1
        put(cursors, depth, cursor + 1)
        put(ends, depth, end)
        first_machine = _rows_of(depth, end, span) + end * (span - machines)
        free = 2 * depth * groups
        for group in range(groups):
            row = end * table_of_one_end + group * GROUP
            fitting = _fitting(table, row, width, cases, first_machine, machines, span, target)
            put(sets, free + groups + group, fitting & item(sets, free + group))

        # Go on to the next child, which may be that of an earlier case.
        depth, job = _next_child(sets, groups, depth, position, top, part, parts)
        if depth < 0:
            return DONE
        end = item(ends, depth)
        ready = item(table, end * table_of_one_end + job)
        row = (end * jobs + job) * (span + 1)
        _extend(elapsed, row, ready, cases, _rows_of(depth, end, span), _rows_of(depth, 1 - end, span), span)
        free = 2 * depth * groups
        for group in range(groups):
            placed = 1 << (job % GROUP) if group == job // GROUP else 0
            put(sets, free + 2 * groups + group, item(sets, free + group) & ~placed)
        depth += 1
    position[DEPTH] = depth
    return GOING_ON
