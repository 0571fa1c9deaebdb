"""The kernel of the tabu search: take the best move that undoes no recent one, again and again."""

import numpy as np

from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.tabu_graph import relink, retime
from schedcert.heuristics.operations.tabu_moves import (
    ELSEWHERE,
    NEVER,
    block_moves,
    critical_path,
    machine_moves,
)
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# `patience` is how many steps may pass without a new best, and `left` how many of them remain. `thrift` is
# what a change of machine time counts against the estimate, in quarters. With `bans_all` a move bans the
# return past each operation that it passed, unless that promises a new best. Without, it bans only the return
# past the last, but whatever that promises.
TALLY = np.dtype([(name, np.int64) for name in ("step", "best", "patience", "left", "thrift", "bans_all")])
# A ban lasts for so many steps, and up to so many more.
TENURE, SPREAD = 6, 8
BAN_COUNT = 2**13


@inner_kernel
def _ban(first: int, second: int, side: int) -> int:
    """Where the ban on that order of two nodes is kept. Two seldom meet, and little is lost if they do."""
    return (second * 2731 + first if side else first * 2731 + second) & (BAN_COUNT - 1)


@inner_kernel
def _choose(
    graph: Records,
    ways: Records,
    moves: Records,
    count: int,
    bans: Int64s,
    tally: Records,
    state: RandomState,
) -> int:
    """The best move that is not banned, or any if all are."""
    chosen, least, ties = int(uniform(state) * count), NEVER, 0
    now, best = tally[0].step, tally[0].best
    for at in range(count):
        move = moves[at]
        score = 4 * move.estimate
        if move.side == ELSEWHERE:
            score += tally[0].thrift * (ways[move.choice].time - graph[0, move.operation].time)
        if score > least:
            continue
        is_banned, each = False, move.operation
        if move.side == ELSEWHERE:
            is_banned = bans[_ban(each, each, move.side)] > now and move.estimate >= best
        elif move.estimate >= best or not tally[0].bans_all:
            while each != move.target and not is_banned:
                each = signed(graph[1 - move.side, each].machine)
                is_banned = bans[_ban(each, move.operation, move.side)] > now
        if not is_banned:
            ties = ties + 1 if score == least else 1
            least = score
            if ties == 1 or uniform(state) * ties < 1:
                chosen = at
    return chosen


@inner_kernel
def _keep(graph: Records, slots: Records, best: Int64s) -> None:
    for at in range(best.shape[1]):
        best[0, at], best[1, at] = slots[at].choice, slots[at].machine
        best[2, at] = graph[0, at].reach - graph[0, at].time


@lean_kernel
def take_steps(
    graph: Records,
    slots: Records,
    lists: Indices,
    cursors: Indices,
    ways: Records,
    first_choice: Int64s,
    moves: Records,
    bans: Int64s,
    tally: Records,
    best: Int64s,
    state: RandomState,
    has_choices: bool,
    budget: int,
) -> int:
    """Returns the work done, in nodes timed and moves weighed, once it passes the budget or patience ends."""
    order, spare, path, counts = lists[0], lists[1], lists[2], tally[0]
    size, work = len(order), 0
    rings = len(slots) - len(cursors)
    retime(graph, order, 0, size - 1)
    while True:
        length, longest = critical_path(graph, size, rings - size, path, state)
        if longest < counts.best:
            counts.best, counts.left = longest, counts.patience
            _keep(graph, slots, best)
        if work >= budget or counts.left <= 0:
            return work
        count, first = 0, 0
        for at in range(length):
            if at + 1 == length or graph[1, path[at]].machine != path[at + 1]:
                for side in range(2 if at > first else 0):
                    outermost = signed(path[at if side else first])
                    count = block_moves(graph, slots, size, side, outermost, at + 1 - first, moves, count)
                first = at + 1
        for at in range(length if has_choices else 0):
            operation = signed(path[at])
            count, weighed = machine_moves(graph, slots, ways, first_choice, cursors, operation, moves, count)
            work += weighed
        work += size * (1 + has_choices) + 8 * (count + length)
        counts.step += 1
        counts.left = counts.left - 1 if count else 0
        if not count:
            return work
        move = moves[_choose(graph, ways, moves, count, bans, tally, state)]
        operation, previous = move.operation, move.target
        until = counts.step + TENURE + int(uniform(state) * SPREAD)
        if move.side == ELSEWHERE:
            slot = slots[operation]
            bans[_ban(operation, operation, move.side)] = until
            cursors[slot.machine] = rings + slot.machine
            slot.machine, slot.choice = slots[previous].machine, move.choice
            graph[0, operation].time = graph[1, operation].time = ways[move.choice].time
        else:
            each = operation
            while each != move.target:
                each = signed(graph[1 - move.side, each].machine)
                if counts.bans_all or each == move.target:
                    bans[_ban(operation, each, move.side)] = until
            previous = signed(graph[0, each].machine) if move.side else each
        relink(graph, slots, order, spare, operation, previous)
