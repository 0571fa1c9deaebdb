"""The kernel of the tabu search: take the best move that undoes no recent one, again and again."""

from typing import Any

import numpy as np

from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.tabu_graph import move_after, retime
from schedcert.heuristics.operations.tabu_moves import (
    ELSEWHERE,
    NEVER,
    block_moves,
    critical_path,
    machine_moves,
)
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# `patience` is how many steps may pass without a new best, and `left` how many of them remain.
# `workload_weight` is what a change of processing time counts against the estimate, in quarters.
# With `bans_all`, an operation that has moved may not return past any that it passed, unless that promises a
# new best. Otherwise it may not return past the last of them, whatever that promises.
COUNTERS = np.dtype(
    [(name, np.int64) for name in ("step", "best", "patience", "left", "workload_weight", "bans_all")]
)
# A ban lasts for TENURE steps, and up to SPREAD more.
TENURE = 6
SPREAD = 8
BAN_COUNT = 2**13


@inner_kernel
def ban_place(first: int, second: int, side: int) -> int:
    """Where the ban on that order of two nodes is kept. A collision is rare, and does little harm."""
    return (second * 2731 + first if side else first * 2731 + second) & (BAN_COUNT - 1)


@inner_kernel
def choose_move(
    graph: Records,
    choices: Records,
    moves: Records,
    count: int,
    bans: Int64s,
    counters: Records,
    state: RandomState,
) -> int:
    """The best move that is not banned, or any if all are."""
    chosen = int(uniform(state) * count)
    least = NEVER
    ties = 0
    now = counters[0].step
    best = counters[0].best
    for at in range(count):
        move = moves[at]
        score = 4 * move.estimate
        if move.side == ELSEWHERE:
            score += counters[0].workload_weight * (choices[move.choice].time - graph[0, move.operation].time)
        if score > least:
            continue
        is_banned = False
        each = move.operation
        if move.side == ELSEWHERE:
            is_banned = bans[ban_place(each, each, move.side)] > now and move.estimate >= best
        elif move.estimate >= best or not counters[0].bans_all:
            while each != move.target and not is_banned:
                each = signed(graph[1 - move.side, each].machine)
                is_banned = bans[ban_place(each, move.operation, move.side)] > now
        if not is_banned:
            ties = ties + 1 if score == least else 1
            least = score
            if ties == 1 or uniform(state) * ties < 1:
                chosen = at
    return chosen


@inner_kernel
def _keep(graph: Records, slots: Records, best: Int64s) -> None:
    for at in range(best.shape[1]):
        best[0, at] = slots[at].choice
        best[1, at] = slots[at].machine
        best[2, at] = graph[0, at].reach - graph[0, at].time


@inlined_kernel
def moves_within_blocks(
    graph: Records, slots: Records, size: int, path: Indices, length: int, moves: Records
) -> int:
    """List the moves that change the order of a critical path's neighbours on a machine."""
    count = 0
    first = 0
    for at in range(length):
        if at + 1 == length or graph[1, path[at]].machine != path[at + 1]:
            for side in range(2 if at > first else 0):
                outermost = signed(path[at if side else first])
                count = block_moves(graph, slots, size, side, outermost, at + 1 - first, moves, count)
            first = at + 1
    return count


@inlined_kernel
def make_move(
    graph: Records,
    slots: Records,
    lists: Indices,
    cursors: Indices,
    choices: Records,
    move: Any,
    bans: Int64s,
    counters: Records,
    state: RandomState,
) -> None:
    """And ban its undoing."""
    counter = counters[0]
    rings = len(slots) - len(cursors)
    operation = move.operation
    previous = move.target
    until = counter.step + TENURE + int(uniform(state) * SPREAD)
    if move.side == ELSEWHERE:
        slot = slots[operation]
        bans[ban_place(operation, operation, move.side)] = until
        cursors[slot.machine] = rings + slot.machine
        slot.machine = slots[previous].machine
        slot.choice = move.choice
        graph[0, operation].time = graph[1, operation].time = choices[move.choice].time
    else:
        each = operation
        while each != move.target:
            each = signed(graph[1 - move.side, each].machine)
            if counter.bans_all or each == move.target:
                bans[ban_place(operation, each, move.side)] = until
        previous = signed(graph[0, each].machine) if move.side else each
    move_after(graph, slots, lists[0], lists[1], operation, previous)


@lean_kernel
def take_steps(
    graph: Records,
    slots: Records,
    lists: Indices,
    cursors: Indices,
    choices: Records,
    first_choice: Int64s,
    moves: Records,
    bans: Int64s,
    counters: Records,
    best: Int64s,
    state: RandomState,
    has_choices: bool,
    budget: int,
) -> int:
    """Returns the work done, in nodes timed and moves weighed, once it passes the budget or patience ends."""
    order = lists[0]
    path = lists[2]
    counter = counters[0]
    size = len(order)
    work = 0
    rings = len(slots) - len(cursors)
    retime(graph, order, 0, size - 1)
    while True:
        length, longest = critical_path(graph, size, rings - size, path, state)
        if longest < counter.best:
            counter.best = longest
            counter.left = counter.patience
            _keep(graph, slots, best)
        if work >= budget or counter.left <= 0:
            return work
        count = moves_within_blocks(graph, slots, size, path, length, moves)
        for at in range(length if has_choices else 0):
            operation = signed(path[at])
            count, weighed = machine_moves(
                graph, slots, choices, first_choice, cursors, operation, moves, count
            )
            work += weighed
        work += size * (1 + has_choices) + 8 * (count + length)
        counter.step += 1
        counter.left = counter.left - 1 if count else 0
        if not count:
            return work
        move = moves[choose_move(graph, choices, moves, count, bans, counters, state)]
        make_move(graph, slots, lists, cursors, choices, move, bans, counters, state)
