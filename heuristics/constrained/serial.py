"""The serial scheme: each operation of a list in turn takes its first slot.

One that comes too late for an operation that is already placed, as after a longest wait, raises the floor
under that one's start, and the list is placed again from there. If the two keep chasing each other, they
are brought together in the list. A rule that still fails is counted, so that a search can mend it.
"""

from schedcert.heuristics.constrained.hours import Hours, setup_end, start_to_end_at
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles
from schedcert.heuristics.constrained.slots import find_slot, moment_of
from schedcert.heuristics.constrained.timetable import (
    NOWHERE,
    Timetable,
    node_of,
    put,
    role_count,
    setup_between,
    take_back,
    transport_between,
)
from schedcert.numeric.compiling import inlined_kernel, inner_kernel

# After so many raises by one operation, it is listed next to the one that it waits for.
RAISES_BEFORE_GATHERING = 3
# Rules that chase each other in a circle would raise floors without end.
MAX_RAISES = 60
SPARE_PATIENCE = 500
PATIENCE_PER_OPERATION = 40
# The total by which limits are passed is kept up as a float, and must come back to exactly 0.
EXACT_IN_A_FLOAT = 2**52


@inlined_kernel
def begin_trial(model: RuleArrays, table: Timetable, lowest: int, highest: int) -> None:
    table.lowest = lowest
    table.highest = highest
    table.patience = SPARE_PATIENCE + PATIENCE_PER_OPERATION * model.size


@inner_kernel
def _gather(model: RuleArrays, table: Timetable, first: int, last: int) -> bool:
    """List the job's operations up to `last` right after `first`. Returns whether any has moved."""
    free = table.position[first] + 1
    has_moved = False
    for at in range(free, table.position[last] + 1):
        operation = table.order[at]
        if model.job[operation] != model.job[first]:
            continue
        has_moved |= at > free
        place = at
        while place > free:
            table.order[place] = table.order[place - 1]
            table.position[table.order[place]] = place
            place -= 1
        table.order[free] = operation
        table.position[operation] = free
        free += 1
    return has_moved


@inlined_kernel
def _start_to_end_at(model: RuleArrays, table: Timetable, hours: Hours, operation: int, end: int) -> int:
    choice = table.choice[operation]
    return start_to_end_at(hours, model.pool[choice], end, model.time[choice])


@inner_kernel
def _clash(model: RuleArrays, table: Timetable, hours: Hours, operation: int) -> tuple[int, int, int, int]:
    """By how much the operation that was placed last breaks its rules with those before it.

    Also one that must start later for it, that one's floor, and the one that it should be listed next to.
    """
    excess = floor = 0
    early = anchor = -1
    before = table.job_before[operation]
    is_last = table.unplaced[model.job[operation]] == 0
    for role in range(role_count(model)):
        node = node_of(model, operation, role, before < 0, is_last)
        if node < 0:
            continue
        for at in range(model.first_lag_out[node], model.first_lag_out[node + 1]):
            lag = model.lag_out[at]
            later = table.holder[model.later[lag]]
            if later < 0:
                continue
            moment = moment_of(table, operation, model.from_end[lag]) + model.length[lag]
            short = moment - moment_of(table, later, model.to_end[lag])
            if short > 0:
                excess = min(excess + short, model.horizon)
                early = anchor = later
                floor = _start_to_end_at(model, table, hours, later, moment) if model.to_end[lag] else moment
    if before < 0 or not (model.no_wait or model.blocking):
        return excess, early, floor, anchor
    leaves = table.start[operation] - transport_between(model, table.choice[before], table.choice[operation])
    if model.no_wait and table.end[before] < leaves:
        floor = _start_to_end_at(model, table, hours, before, leaves)
        return excess + leaves - table.end[before], before, floor, before
    waiting = table.machine_after[before] if table.machine[before] >= 0 else -1
    if model.blocking and waiting >= 0:
        pool = model.pool[table.choice[before]]
        free = table.leaves[before]
        if model.setups_at[pool] >= 0:
            free = setup_end(hours, pool, free, setup_between(model, pool, before, waiting))
        if table.start[waiting] < free:
            excess += min(free - table.start[waiting], model.horizon)
            if table.position[waiting] > table.position[before]:
                return excess, waiting, free, before
            # The gap that the job took on that machine is too short.
            return excess, before, table.start[waiting], before
    return excess, early, floor, anchor


@inlined_kernel
def _overdue(model: RuleArrays, table: Timetable, operation: int) -> int:
    overdue = 0
    is_last = table.unplaced[model.job[operation]] == 0
    for role in range(role_count(model)):
        node = node_of(model, operation, role, table.job_before[operation] < 0, is_last)
        if node >= 0:
            overdue = max(overdue, table.start[operation] - model.latest_start[node])
            overdue = max(overdue, table.end[operation] - model.latest_end[node])
    return min(overdue, EXACT_IN_A_FLOAT // model.size)


@inner_kernel
def place_next(model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, floor: int) -> None:
    """Place the list's next operation from that time on, or else go back to one that must start later."""
    operation = table.order[table.depth]
    find_slot(model, table, hours, profiles, operation, max(floor, table.floor[operation]))
    put(model, table, hours, profiles)
    table.overdue[operation] = _overdue(model, table, operation)
    table.broken[operation] = 0
    if table.machine[operation] == NOWHERE:
        table.broken[operation] = 1 + model.time[table.choice[operation]]
        return
    has_lags = model.first_lag_out[operation + 1] > model.first_lag_out[operation]
    if not (has_lags or model.no_wait or model.blocking or model.has_job_nodes):
        return
    excess, early, early_floor, anchor = _clash(model, table, hours, operation)
    if excess == 0:
        return
    is_hopeless = early_floor > model.horizon or table.machine[early] == NOWHERE
    if is_hopeless or table.patience <= 0 or table.raises[operation] >= MAX_RAISES:
        table.broken[operation] = excess
        return
    table.highest = max(table.highest, table.depth)
    table.raises[operation] += 1
    depth = table.position[early]
    table.floor[early] = max(table.floor[early], early_floor)
    is_chasing = table.raises[operation] >= RAISES_BEFORE_GATHERING
    if is_chasing and model.job[anchor] == model.job[operation] and _gather(model, table, anchor, operation):
        table.floor[early] = 0
        depth = table.position[anchor]
    table.patience -= table.depth - depth
    table.lowest = min(table.lowest, depth)
    take_back(model, table, hours, profiles, depth)
