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
    before = graph[0]
    after = graph[1]
    longest = -1
    ties = 0
    here = 0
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
def list_move(moves: Records, count: int, estimate: int, operation: int, target: int, side: int) -> int:
    move = moves[np.uint32(count)]
    move.estimate = estimate
    move.operation = operation
    move.target = target
    move.side = side
    return count + 1


@inner_kernel
def block_moves(
    graph: Records, slots: Records, size: int, side: int, first: int, length: int, moves: Records, count: int
) -> int:
    """At one end of a block: its outermost operation goes inside, or an inner one goes outside (N7).

    The estimates are those of Balas and Vazacopoulos. The paths through the operations that are passed are
    summed up as they grow, so that a move costs the same however far it goes.
    """
    near = graph[side]
    far = graph[1 - side]
    entry = near[near[first].machine].reach
    own = near[first].time
    next_step = signed(far[first].job)
    own_head = near[near[first].job].reach
    own_tail = far[next_step].reach
    # For `first` going inside: the end of those that it has passed, and the longest path that leaves them.
    end = signed(entry)
    longest = 0
    is_free = True
    # For an inner one going outside: of those that it passes, the work, and the longest paths that come in by
    # a job, that leave by a job, and that do both.
    work = signed(own)
    coming = own_head + own
    leaving = own + own_tail
    both = coming + own_tail
    soonest_next = near[next_step].reach if next_step < size else NEVER
    each = signed(first)
    # At the very start or end of the schedule, only a change to the block's other end can gain.
    has_lead_in = near[first].reach > own
    for passed in range(1, length):
        each = signed(far[each].machine)
        step_before = near[each].job
        step_after = far[each].job
        time = near[each].time
        head = near[step_before].reach
        tail = far[step_after].reach
        onward = far[far[each].machine].reach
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
        if is_free and (length > 2 or side == 0) and (has_lead_in or passed == length - 1):
            estimate = max(longest, max(end, own_head) + own + max(own_tail, onward))
            count = list_move(moves, count, estimate, first, each, side)
        returns = slots[step_before].machine == slots[each].machine and head > entry
        if has_lead_in and 1 < passed < length - 1 and head < soonest_next and not returns:
            ahead = max(entry, head) + time
            estimate = max(max(ahead + max(tail, leaving), both), max(ahead + work, coming) + onward)
            count = list_move(moves, count, estimate, each, signed(first), 1 - side)
        work += time
        coming = max(coming, head) + time
        leaving = max(leaving, work + tail)
        both = max(both, coming + tail)
        if step_after < size:
            soonest_next = min(soonest_next, near[step_after].reach)
    return count


@inner_kernel
def machine_moves(
    graph: Records,
    slots: Records,
    choices: Records,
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
    before = graph[0]
    after = graph[1]
    size = len(first_choice) - 1
    head = before[before[operation].job].reach
    tail = after[after[operation].job].reach
    weighed = 0
    for choice in range(first_choice[operation], first_choice[operation + 1]):
        details = choices[choice]
        for machine in range(signed(details.first_machine), signed(details.end_machine)):
            if machine == slots[operation].machine or count == len(moves):
                continue
            left = cursors[machine]
            while before[left].reach > head:
                left = before[left].machine
            right = after[left].machine
            while right < size and before[right].reach <= head:
                left = right
                right = after[right].machine
            cursors[machine] = target = left
            least = head + max(tail, after[right].reach)
            while after[right].reach > tail and before[right].reach + tail < least:
                weighed += 1
                left = right
                right = after[right].machine
                length = before[left].reach + max(tail, after[right].reach)
                if length < least:
                    least = length
                    target = left
            moves[count].choice = choice
            count = list_move(moves, count, least + details.time, operation, signed(target), ELSEWHERE)
    return count, weighed
