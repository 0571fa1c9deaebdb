"""Kernels that list the moves of a critical path, each with an estimate of the longest path that it makes."""

import numpy as np

from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# An operation passes its neighbours up to `target`: later on side 0, earlier on side 1. Or it goes to another
# machine, right after `target`.
MOVE = np.dtype([(name, np.int64) for name in ("estimate", "operation", "target", "side", "choice")])
ELSEWHERE = 2
NEVER = 2**62


@inner_kernel
def critical_path(graph: Records, size: int, jobs: int, path: Indices, state: RandomState) -> tuple[int, int]:
    """Fill in one of the longest paths, from its start. Returns its number of operations and its length."""
    before, after = graph[0], graph[1]
    longest, ties, here = -1, 0, 0
    for ring in range(size, size + jobs):
        first = after[np.uint32(ring)].job
        length = before[np.uint32(ring)].reach + after[first].reach
        if length >= longest and first < size:
            ties = ties + 1 if length == longest else 1
            longest = length
            if ties == 1 or uniform(state) * ties < 1:
                here = first
    count = 0
    while here < size:
        path[count] = here
        count += 1
        node = after[np.uint32(here)]
        lead = after[node.job].reach - after[node.machine].reach
        here = node.job if lead > 0 or (lead == 0 and uniform(state) < 0.5) else node.machine
    return count, longest


@inner_kernel
def note(moves: Records, count: int, estimate: int, operation: int, target: int, side: int) -> int:
    move = moves[np.uint32(count)]
    move.estimate, move.operation, move.target, move.side = estimate, operation, target, side
    return count + 1


@inner_kernel
def block_moves(
    graph: Records, slots: Records, size: int, side: int, first: int, length: int, moves: Records, count: int
) -> int:
    """At one end of a block: its outermost operation goes inside, or an inner one goes outside (N7).

    The estimates are those of Balas and Vazacopoulos. The paths through the operations that are passed are
    summed up as they grow, so that a move costs the same however far it goes.
    """
    near, far = graph[side], graph[1 - side]
    entry, own = near[near[first].machine].reach, near[first].time
    next_step = signed(far[first].job)
    own_head, own_tail = near[near[first].job].reach, far[next_step].reach
    # For `first` going inside: the end of those that it has passed, and the longest path that leaves them.
    end, longest, is_free = signed(entry), 0, True
    # For an inner one going outside: of those that it passes, the work, and the longest paths that come in by
    # a job, that leave by a job, and that do both.
    work, coming, leaving = signed(own), own_head + own, own + own_tail
    both = coming + own_tail
    soonest_next = near[next_step].reach if next_step < size else NEVER
    each = signed(first)
    # At the very start or end of the schedule, only a change to the block's other end can gain.
    is_open = near[first].reach > own
    for passed in range(1, length):
        each = signed(far[each].machine)
        step_before, step_after, time = near[each].job, far[each].job, near[each].time
        head, tail, onward = near[step_before].reach, far[step_after].reach, far[far[each].machine].reach
        is_free = (
            is_free
            and each != next_step
            and (
                next_step >= size
                or step_before >= size
                or head < near[next_step].reach
                or far[step_before].reach > own_tail
            )
        )
        end = max(end, head) + time
        longest = max(longest, end + tail)
        if is_free and (length > 2 or side == 0) and (is_open or passed == length - 1):
            estimate = max(longest, max(end, own_head) + own + max(own_tail, onward))
            count = note(moves, count, estimate, first, each, side)
        returns = slots[step_before].machine == slots[each].machine and head > entry
        if is_open and 1 < passed < length - 1 and head < soonest_next and not returns:
            ahead = max(entry, head) + time
            estimate = max(max(ahead + max(tail, leaving), both), max(ahead + work, coming) + onward)
            count = note(moves, count, estimate, each, signed(first), 1 - side)
        work += time
        coming = max(coming, head) + time
        leaving, both = max(leaving, work + tail), max(both, coming + tail)
        if step_after < size:
            soonest_next = min(soonest_next, near[step_after].reach)
    return count


@inner_kernel
def machine_moves(
    graph: Records,
    slots: Records,
    ways: Records,
    first_choice: Int64s,
    cursors: Indices,
    operation: int,
    moves: Records,
    count: int,
) -> tuple[int, int]:
    """The best place on each other machine, among those that Mastrolilli and Gambardella show to be safe.

    A machine's cursor is where it was last looked at, which is near, since the path is taken in order.
    Returns the count of moves, and of the places weighed.
    """
    before, after, size = graph[0], graph[1], len(first_choice) - 1
    head, tail = before[before[operation].job].reach, after[after[operation].job].reach
    weighed = 0
    for choice in range(first_choice[operation], first_choice[operation + 1]):
        way = ways[choice]
        for machine in range(signed(way.low), signed(way.high)):
            if machine == slots[operation].machine or count == len(moves):
                continue
            left = cursors[machine]
            while before[left].reach > head:
                left = before[left].machine
            right = after[left].machine
            while right < size and before[right].reach <= head:
                left, right = right, after[right].machine
            cursors[machine] = target = left
            least = head + max(tail, after[right].reach)
            while after[right].reach > tail and before[right].reach + tail < least:
                weighed += 1
                left, right = right, after[right].machine
                length = before[left].reach + max(tail, after[right].reach)
                if length < least:
                    least, target = length, left
            moves[count].choice = choice
            count = note(moves, count, least + way.time, operation, signed(target), ELSEWHERE)
    return count, weighed
