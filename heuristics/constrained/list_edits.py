"""Kernels that edit the list of operations and their wishes, and note which positions they touch."""

import numpy as np

from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.timetable import ANY_CHOICE, Timetable
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# An operation moves at most so many positions.
FARTHEST = 600


class Scratch(Bundle):
    """An operation is marked if its entry in `marks` is the `stamp`."""

    stamp: int
    marks: Int64s
    carried: Int64s


def scratch_for(model: RuleArrays) -> Scratch:
    scratch = Scratch()
    scratch.marks = np.zeros(len(model.latest_end), dtype=np.int64)
    scratch.carried = np.zeros(model.size, dtype=np.int64)
    return scratch


@inlined_kernel
def below(count: int, state: RandomState) -> int:
    return int(uniform(state) * count)


@inlined_kernel
def sort_by_start(order: Int64s, start: Int64s, size: int) -> None:
    """By insertion, since few operations are out of place."""
    for at in range(size):
        operation = order[at]
        place = at
        while place and start[order[place - 1]] > start[operation]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = operation


@inlined_kernel
def _touch(table: Timetable, one: int, other: int) -> None:
    """The trial differs at these two positions, and perhaps between them."""
    table.lowest = min(table.lowest, one, other)
    table.highest = max(table.highest, one + 1, other + 1)


@inlined_kernel
def _mark_dependents(model: RuleArrays, scratch: Scratch, operation: int, step: int) -> None:
    """Those that must stay on that side of it in the list."""
    neighbour = operation + step
    if not model.is_open and 0 <= neighbour < model.size and model.job[neighbour] == model.job[operation]:
        scratch.marks[neighbour] = scratch.stamp
    first_lag = model.first_lag_into if step < 0 else model.first_lag_out
    for at in range(first_lag[operation], first_lag[operation + 1]):
        lag = at if step < 0 else model.lag_out[at]
        if model.length[lag] >= 0 and not model.to_end[lag]:
            scratch.marks[model.earlier[lag] if step < 0 else model.later[lag]] = scratch.stamp


@inner_kernel
def carry(model: RuleArrays, table: Timetable, scratch: Scratch, operation: int, target: int) -> None:
    """Move it to that position. Those on the way that must stay on that side of it come along."""
    target = min(max(target, 0), model.size - 1)
    at = free = table.position[operation]
    _touch(table, at, target)
    step = 1 if target > at else -1
    scratch.stamp += 1
    scratch.marks[operation] = scratch.stamp
    count = 0
    while at != target + step:
        each = table.order[at]
        if scratch.marks[each] == scratch.stamp:
            scratch.carried[count] = each
            count += 1
            if not model.is_by_job:
                _mark_dependents(model, scratch, each, step)
        else:
            table.order[free] = each
            table.position[each] = free
            free += step
        at += step
    for at in range(count):
        table.order[free] = scratch.carried[at]
        table.position[scratch.carried[at]] = free
        free += step


@inner_kernel
def wish_for(model: RuleArrays, table: Timetable, operation: int, choice: int) -> None:
    if choice == ANY_CHOICE or model.is_allowed[choice]:
        table.wish[operation] = choice
    _touch(table, table.position[operation], table.position[operation])


@inlined_kernel
def random_distance(model: RuleArrays, state: RandomState) -> int:
    """Short ones are the most likely."""
    distance = int(2 * (min(model.size, FARTHEST) / 2 + 1) ** uniform(state)) - 1
    return distance if uniform(state) < 0.5 else -distance
