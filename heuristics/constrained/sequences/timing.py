"""Kernels that time a list in which no operation passes an earlier one on its machine or resource.

A trial is timed from the last stored state before its first change, until it has the held plan's state
again or has plainly fallen behind. A paused operation keeps its resources, which is on the safe side.
"""

import numpy as np

from schedcert.heuristics.constrained.costs import Costs, job_energy
from schedcert.heuristics.constrained.hours import NEVER
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.sequences.layout import FREE, ROW, SPAN, SequenceLayout, Sequencing
from schedcert.heuristics.constrained.timetable import transport_between
from schedcert.numeric.bundles import Bundle, Float64s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s

# As an option, it leaves the machine to the timing.
ANY_OPTION = -1
# An operation that has held back its leader so often in one trial is taken to chase it in a circle.
MAX_RAISES = 4
# The work of storing and comparing a state. Timing an operation counts as 1.
BLOCK_WORK = 2


class Sequence(Bundle):
    """A list, its plan, and the state before each block."""

    order: Int64s
    states: Int64s
    # By operation. `end` has one more entry, which is 0.
    option: Int64s
    start: Int64s
    end: Int64s


class Trial(Bundle):
    """Outside the positions from `lowest` up to `highest`, the tried sequence is the held one."""

    lowest: int
    highest: int
    work: int
    # The energy that it adds, in all and before each block.
    rise: float
    rises: Float64s
    state: Int64s
    # By operation: its place in the tried list, its earliest start, and how often it has held back another.
    position: Int64s
    floor: Int64s
    raises: Int64s


def empty_sequence(size: int, sequencing: Sequencing) -> Sequence:
    layout = sequencing.layout
    sequence = Sequence()
    sequence.order, sequence.option, sequence.start = np.zeros((3, size), dtype=np.int64)
    sequence.end = np.zeros(size + 1, dtype=np.int64)
    sequence.states = np.tile(sequencing.first_state, size // layout.block + 2)
    return sequence


def empty_trial(size: int, layout: SequenceLayout) -> Trial:
    trial = Trial()
    trial.rises = np.zeros(size // layout.block + 2)
    trial.state = np.zeros(layout.width, dtype=np.int64)
    trial.position, trial.raises = np.zeros((2, size), dtype=np.int64)
    trial.floor = layout.earliest_start.copy()
    return trial


@inlined_kernel
def _slot(
    model: RuleArrays, layout: SequenceLayout, trial: Trial, option: int, ready: int
) -> tuple[int, int, int]:
    """The start and end after all that the machine and the resources have, and the span of that end."""
    cell = layout.cell[option]
    free = trial.state[cell + FREE]
    span = trial.state[cell + SPAN]
    if layout.setups_at[option] >= 0:
        free += model.setups[layout.setups_at[option] + trial.state[cell + ROW]]
        while free > layout.closes[span]:
            free += layout.opens[span + 1] - layout.closes[span]
            span += 1
    start = max(ready, free)
    choice = layout.choice[option]
    for demand in range(model.first_demand[choice], model.first_demand[choice + 1]):
        start = max(start, trial.state[layout.first_unit[model.resource[demand]] + model.amount[demand] - 1])
    while start >= layout.closes[span]:
        span += 1
    start = max(start, layout.opens[span])
    end = start + layout.time[option]
    while end > layout.closes[span]:
        if layout.ends_hard[span]:
            start = layout.opens[span + 1]
            end = start + layout.time[option]
        else:
            end += layout.opens[span + 1] - layout.closes[span]
        span += 1
    return start, end, span


@inlined_kernel
def _take_units(
    model: RuleArrays, layout: SequenceLayout, trial: Trial, choice: int, start: int, end: int
) -> None:
    """It takes the units that became free last, which leaves the others to earlier work."""
    for demand in range(model.first_demand[choice], model.first_demand[choice + 1]):
        first = layout.first_unit[model.resource[demand]]
        last = layout.first_unit[model.resource[demand] + 1] - 1
        for _ in range(model.amount[demand]):
            unit = first
            while unit < last and trial.state[unit + 1] <= start:
                unit += 1
            while unit < last and trial.state[unit + 1] < end:
                trial.state[unit] = trial.state[unit + 1]
                unit += 1
            trial.state[unit] = end


@inlined_kernel
def _place(model: RuleArrays, layout: SequenceLayout, tried: Sequence, trial: Trial, operation: int) -> None:
    before = layout.before[operation]
    floor = trial.floor[operation]
    for link in range(layout.first_link[operation], layout.first_link[operation + 1]):
        if not layout.is_longest[link]:
            moments = tried.end if layout.from_end[link] else tried.start
            floor = max(floor, moments[layout.leader[link]] + layout.length[link])
    best = first = tried.option[operation]
    stop = first + 1
    if first == ANY_OPTION:
        best = first = layout.first_option[operation]
        stop = layout.first_option[operation + 1]
    best_start = best_span = 0
    best_end = 2 * NEVER
    for option in range(first, stop):
        ready = tried.end[before]
        if model.station_count and before < model.size:
            ready += transport_between(model, layout.choice[tried.option[before]], layout.choice[option])
        start, end, span = _slot(model, layout, trial, option, max(ready, floor))
        if end < best_end:
            best = option
            best_start = start
            best_end = end
            best_span = span
    tried.option[operation] = best
    tried.start[operation] = best_start
    tried.end[operation] = best_end
    cell = layout.cell[best]
    trial.state[cell + FREE] = best_end
    trial.state[cell + SPAN] = best_span
    if layout.setups_at[best] >= 0:
        trial.state[cell + ROW] = model.job[operation] * model.job_count
    _take_units(model, layout, trial, layout.choice[best], best_start, best_end)


@inlined_kernel
def _start_to_end_at(layout: SequenceLayout, trial: Trial, option: int, end: int) -> int:
    """The least start from which the work ends no sooner than that. The machine has done the work before."""
    span = trial.state[layout.cell[option] + SPAN]
    while layout.closes[span] < end:
        span += 1
    while layout.opens[span] >= end and layout.closes[span - 1] >= end:
        span -= 1
    start: int = max(end - 1, layout.opens[span]) + 1 - layout.time[option]
    while start < layout.opens[span]:
        start -= layout.opens[span] - layout.closes[span - 1]
        span -= 1
    return start


@inlined_kernel
def _hold_back(
    model: RuleArrays, layout: SequenceLayout, tried: Sequence, trial: Trial, operation: int
) -> int:
    """Raise the floors of the leaders that are too early for it. Returns the first position of one."""
    position = model.size
    for link in range(layout.first_link[operation], layout.first_link[operation + 1]):
        if not layout.is_longest[link]:
            continue
        leader = layout.leader[link]
        moment = (tried.end if layout.from_end[link] else tried.start)[operation] + layout.length[link]
        if moment > (tried.end if layout.to_end[link] else tried.start)[leader]:
            if layout.to_end[link]:
                moment = _start_to_end_at(layout, trial, tried.option[leader], moment)
            trial.floor[leader] = max(trial.floor[leader], min(moment, NEVER))
            position = min(position, trial.position[leader])
    return position


@inlined_kernel
def _reach_of(
    model: RuleArrays, layout: SequenceLayout, tried: Sequence, held: Sequence, trial: Trial, operation: int
) -> int:
    """The last position of one that may have to move, or could, because this operation has."""
    reach = 0
    end = tried.end[operation]
    is_moved = tried.option[operation] != held.option[operation]
    if not is_moved and end == held.end[operation] and tried.start[operation] == held.start[operation]:
        return reach
    after = layout.after[operation]
    if after < model.size and (model.station_count or end < held.end[operation] or end > held.start[after]):
        reach = trial.position[after]
    for at in range(layout.first_follower[operation], layout.first_follower[operation + 1]):
        reach = max(reach, trial.position[layout.followers[at]])
    return reach


@inner_kernel
def time_trial(
    model: RuleArrays,
    layout: SequenceLayout,
    tried: Sequence,
    held: Sequence,
    trial: Trial,
    costs: Costs,
    allowed: float,
) -> bool:
    """False if it breaks a rule or is given up. `lowest` and `highest` come to span all that it has timed."""
    width = layout.width
    block = first_block = trial.lowest // layout.block
    trial.lowest = scanned = block * layout.block
    reach = 0
    source = held.states
    is_resuming = True
    rise = 0.0
    while True:
        if is_resuming:
            for cell in range(width):
                trial.state[cell] = source[block * width + cell]
        trial.rises[block] = rise
        stop = min((block + 1) * layout.block, model.size)
        is_past_changes = stop >= trial.highest + layout.block
        trial.work += BLOCK_WORK
        back = model.size
        delay = 0
        for at in range(block * layout.block, stop):
            operation = tried.order[at]
            trial.work += 1
            _place(model, layout, tried, trial, operation)
            end = tried.end[operation]
            is_broken = end > layout.latest_end[operation]
            is_broken |= tried.start[operation] > layout.latest_start[operation]
            if not is_broken:
                back = _hold_back(model, layout, tried, trial, operation)
            if is_broken or back < model.size:
                trial.highest = max(trial.highest, at + 1)
                trial.raises[operation] += 1
                if is_broken or trial.raises[operation] > MAX_RAISES:
                    return False
                break
            delay += end - held.end[operation]
            if layout.after[operation] == model.size:
                rise += job_energy(model, costs, 0, model.job[operation], end)
                rise -= job_energy(model, costs, 0, model.job[operation], held.end[operation])
        is_resuming = back < model.size
        if is_resuming:
            block = back // layout.block
            first_block = min(first_block, block)
            trial.lowest = first_block * layout.block
            scanned = min(scanned, block * layout.block)
            source = held.states if block == first_block else tried.states
            rise = 0.0 if block == first_block else trial.rises[block]
            continue
        block += 1
        differences = 0
        for cell in range(width):
            tried.states[block * width + cell] = trial.state[cell]
            differences |= trial.state[cell] ^ held.states[block * width + cell]
        is_settled = differences == 0 and stop >= trial.highest
        while is_settled and scanned < stop:
            reach = max(reach, _reach_of(model, layout, tried, held, trial, tried.order[scanned]))
            scanned += 1
        has_fallen_behind = is_past_changes and rise > allowed and delay >= 0
        if has_fallen_behind or stop == model.size or (is_settled and reach < stop):
            trial.highest = stop
            trial.rise = rise
            return not has_fallen_behind


@inner_kernel
def end_trial(layout: SequenceLayout, tried: Sequence, held: Sequence, trial: Trial, is_kept: bool) -> None:
    """Make the two sequences the same again."""
    source = tried if is_kept else held
    target = held if is_kept else tried
    for at in range(trial.lowest, trial.highest):
        operation = target.order[at] = source.order[at]
        target.option[operation] = source.option[operation]
        target.start[operation] = source.start[operation]
        target.end[operation] = source.end[operation]
        trial.position[operation] = at
        trial.floor[operation] = layout.earliest_start[operation]
        trial.raises[operation] = 0
    if is_kept:
        first = trial.lowest // layout.block + 1
        for cell in range(first * layout.width, (trial.highest // layout.block + 1) * layout.width):
            held.states[cell] = tried.states[cell]
