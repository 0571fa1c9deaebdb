"""Random moves on a sequence. Many begin at an operation that holds up a costly job."""

import math

import numpy as np

from schedcert.heuristics.constrained.list_edits import below
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.sequences.layout import SequenceLayout
from schedcert.heuristics.constrained.sequences.timing import ANY_OPTION, Sequence, Trial
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# A rival is sought within so many positions, and what an operation waits for within so many.
RIVAL_RANGE = 200
CAUSE_RANGE = 40
# So many positions are passed for one unit of work.
STEPS_PER_WORK = 6
# The shares of the moves that begin at a critical operation, and that change its machine where it can.
CRITICAL = 0.65
RECHOOSING = 0.2
# Of the latter, the share that keep their place, and of the rest the share whose rival trades machines.
IN_PLACE = 0.3
TRADING = 0.6
# Of the other moves, the share that take the whole job along, and of these the share that go far.
WHOLE_JOBS = 0.3
FAR = 0.15
FARTHEST = 600
# The chances that a rival is one for a resource, that one more is passed, and that it takes the place left.
FOR_RESOURCES = 0.4
PASSING_ON = 0.4
EXCHANGING = 0.3
# The chance that an operation which moves may take any machine.
FREEING = 0.3
# A job's operations are listed apart by at least so many times their length, and by up to so many more.
LEAST_SPACING = 0.4
MORE_SPACING = 1.2


class Mover(Bundle):
    """An operation is marked if its entry in `marks` is the `stamp`."""

    stamp: int
    marks: Int64s
    carried: Int64s
    # The operations that wait for a machine or a resource, and hold up a costly job by that.
    critical_count: int
    critical: Int64s


def mover_for(size: int) -> Mover:
    mover = Mover()
    mover.marks, mover.carried, mover.critical = np.zeros((3, size + 1), dtype=np.int64)
    return mover


@inner_kernel
def note_critical(
    model: RuleArrays, layout: SequenceLayout, held: Sequence, trial: Trial, mover: Mover, operation: int
) -> None:
    """Follow what it waits for back in time, as far as to a marked operation."""
    while operation < model.size and mover.marks[operation] != mover.stamp:
        mover.marks[operation] = mover.stamp
        trial.work += 2
        cause = layout.before[operation]
        for link in range(layout.first_link[operation], layout.first_link[operation + 1]):
            if held.end[layout.leader[link]] > held.end[cause]:
                cause = layout.leader[link]
        in_route = cause
        position = trial.position[operation]
        for at in range(position - 1, max(position - CAUSE_RANGE, -1), -1):
            other = held.order[at]
            is_on_machine = layout.cell[held.option[other]] == layout.cell[held.option[operation]]
            is_rival = is_on_machine or (model.uses[other] & model.uses[operation]) != 0
            if is_rival and held.end[cause] < held.end[other] <= held.start[operation]:
                cause = other
            if is_on_machine:
                break
        if cause != in_route:
            mover.critical[mover.critical_count] = operation
            mover.critical_count += 1
        operation = cause


@inner_kernel
def _carry(
    layout: SequenceLayout, tried: Sequence, trial: Trial, mover: Mover, operation: int, target: int
) -> None:
    """Move it to that position. Those on the way that must stay on that side of it come along."""
    at = free = trial.position[operation]
    trial.lowest = min(trial.lowest, at, target)
    trial.highest = max(trial.highest, at + 1, target + 1)
    trial.work += 1 + abs(target - at) // STEPS_PER_WORK
    step = 1 if target > at else -1
    neighbours = layout.after if step > 0 else layout.before
    first_linked = layout.first_follower if step > 0 else layout.first_link
    linked = layout.followers if step > 0 else layout.leader
    mover.stamp += 1
    mover.marks[operation] = mover.stamp
    count = 0
    while at != target + step:
        each = tried.order[at]
        if mover.marks[each] == mover.stamp:
            mover.carried[count] = each
            count += 1
            mover.marks[neighbours[each]] = mover.stamp
            for link in range(first_linked[each], first_linked[each + 1]):
                mover.marks[linked[link]] = mover.stamp
        else:
            tried.order[free] = each
            trial.position[each] = free
            free += step
        at += step
    for at in range(count):
        tried.order[free] = mover.carried[at]
        trial.position[mover.carried[at]] = free
        free += step


@inner_kernel
def _move(
    model: RuleArrays,
    layout: SequenceLayout,
    tried: Sequence,
    trial: Trial,
    mover: Mover,
    operation: int,
    target: int,
    is_whole: bool,
    state: RandomState,
) -> None:
    """Its job's operations ahead of it make way. Those behind it follow if they are tied, or if `is_whole`.

    They are listed about as far apart as they take, or their machines would stand idle for them.
    """
    step = 1 if target > trial.position[operation] else -1
    spacing = layout.density * (LEAST_SPACING + MORE_SPACING * uniform(state))
    frees = uniform(state) < FREEING or is_whole
    _carry(layout, tried, trial, mover, operation, target)
    for turn in range(2):
        side = step if turn == 0 else -step
        neighbours = layout.after if side > 0 else layout.before
        last = operation
        while neighbours[last] < model.size:
            each = neighbours[last]
            is_tied = layout.is_tied[max(last, each)]
            time = layout.time[layout.first_option[min(last, each)]]
            place = trial.position[last] + side * (1 + int(time * (layout.density if is_tied else spacing)))
            place = min(max(place, 0), model.size - 1)
            if step * (place - trial.position[each]) <= 0 or not (turn == 0 or is_whole or is_tied):
                break
            _carry(layout, tried, trial, mover, each, place)
            if frees:
                tried.option[each] = ANY_OPTION
            last = each


@inlined_kernel
def _rival(
    model: RuleArrays,
    layout: SequenceLayout,
    held: Sequence,
    at: int,
    step: int,
    cell: int,
    uses: int,
    state: RandomState,
) -> int:
    """The position of one of the next operations on that machine or those resources, or else `at`."""
    found = at
    for _ in range(RIVAL_RANGE):
        at += step
        if not 0 <= at < model.size:
            break
        other = held.order[at]
        if layout.cell[held.option[other]] == cell or model.uses[other] & uses:
            found = at
            if uniform(state) > PASSING_ON:
                break
    return found


@inner_kernel
def change(
    model: RuleArrays,
    layout: SequenceLayout,
    tried: Sequence,
    held: Sequence,
    trial: Trial,
    mover: Mover,
    state: RandomState,
) -> None:
    """Make a random move, and set `lowest` and `highest` to match."""
    operation = below(model.size, state)
    step = 1 if uniform(state) < 0.5 else -1
    if mover.critical_count and uniform(state) < CRITICAL:
        operation = mover.critical[below(mover.critical_count, state)]
    at = origin = trial.lowest = trial.position[operation]
    trial.highest = at + 1
    option = former = held.option[operation]
    first = layout.first_option[operation]
    count = layout.first_option[operation + 1] - first
    uses = model.uses[operation] if uniform(state) < FOR_RESOURCES else 0
    is_whole = False
    if count > 1 and uniform(state) < RECHOOSING:
        option = first + (former - first + 1 + below(count - 1, state)) % count
        tried.option[operation] = option
        uses = 0
        if uniform(state) < IN_PLACE:
            return
    elif uniform(state) < WHOLE_JOBS:
        is_whole = True
        if uniform(state) < FAR:
            distance = int(min(model.size, FARTHEST) ** math.sqrt(uniform(state)))
            origin = min(max(at + step * distance, 0), model.size - 1)
    target = _rival(model, layout, held, origin, step, layout.cell[option], uses, state)
    other = held.order[target]
    if option != former and uniform(state) < TRADING:
        for back in range(layout.first_option[other], layout.first_option[other + 1]):
            if layout.cell[back] == layout.cell[former]:
                tried.option[other] = back
    elif option == former and uniform(state) < FREEING:
        tried.option[operation] = ANY_OPTION
    _move(model, layout, tried, trial, mover, operation, target, is_whole, state)
    if uniform(state) < EXCHANGING:
        _move(model, layout, tried, trial, mover, other, at, is_whole, state)
