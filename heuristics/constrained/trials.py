"""Kernels that try a changed list against the plan that is held, and then keep or drop it.

Only the part of the list from the first change is placed again, and only until the trial has rejoined the
held plan, or has plainly fallen behind it. So a trial in a large shop costs little more than in a small one.
"""

import numpy as np

from schedcert.heuristics.constrained.costs import Costs, job_energy
from schedcert.heuristics.constrained.hours import Hours, next_open
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles
from schedcert.heuristics.constrained.serial import place_next
from schedcert.heuristics.constrained.slots import moment_of
from schedcert.heuristics.constrained.timetable import Timetable, put, take_back, transport_between
from schedcert.numeric.bundles import Bundle, Float64s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s

# An operation seeks no gap before the start of the one that is listed so many positions before it.
LOOK_BACK = 40
LOOK_BACK_BY_JOB = 320
# A trial has fallen behind if it is too dear, and so many operations after its last change end later in all.
FALLING_BEHIND = 12


class Held(Bundle):
    """The plan that a search holds, with the members of `Timetable`, and what a trial notes against it."""

    order: Int64s
    choice: Int64s
    machine: Int64s
    start: Int64s
    end: Int64s
    overdue: Int64s
    job_end: Int64s
    total_overdue: float
    total_broken: float

    # By depth: how much energy the trial has added by then, and how much later its operations end in all.
    rise: Float64s
    delay: Float64s
    # By machine. It is the trial's `number` while the next set-up there may differ from the held plan's.
    unsettled: Int64s
    number: int


def nothing_held(model: RuleArrays) -> Held:
    held = Held()
    for name in ("order", "choice", "machine", "start", "end", "overdue"):
        setattr(held, name, np.zeros(model.size, dtype=np.int64))
    held.job_end = model.release.copy()
    held.rise = np.zeros(model.size + 1)
    held.delay = np.zeros(model.size + 1)
    held.unsettled = np.zeros(model.machine_count, dtype=np.int64)
    return held


@inlined_kernel
def _is_affected(model: RuleArrays, held: Held, hours: Hours, later: int, moment: int, former: int) -> bool:
    """Whether an operation that may start at `moment` instead of `former` must or may move."""
    if moment >= former:
        return moment > held.start[later]
    return next_open(hours, model.pool[held.choice[later]], max(former, 0)) >= held.start[later]


@inner_kernel
def _reach_of(model: RuleArrays, table: Timetable, held: Held, hours: Hours, operation: int) -> int:
    """How deep the list must be placed to meet all that depend on an operation whose slot has changed."""
    reach = 0
    after = operation + 1
    if after < model.first_operation[model.job[operation] + 1]:
        moment = table.end[operation] + transport_between(model, table.choice[operation], held.choice[after])
        former = held.end[operation] + transport_between(model, held.choice[operation], held.choice[after])
        if _is_affected(model, held, hours, after, moment, former):
            reach = table.position[after] + 1
    for at in range(model.first_lag_out[operation], model.first_lag_out[operation + 1]):
        lag = model.lag_out[at]
        later = model.later[lag]
        moment = moment_of(table, operation, model.from_end[lag]) + model.length[lag]
        former = (held.end[operation] if model.from_end[lag] else held.start[operation]) + model.length[lag]
        if model.to_end[lag] or _is_affected(model, held, hours, later, moment, former):
            reach = max(reach, table.position[later] + 1)
    for lag in range(model.first_lag_into[operation], model.first_lag_into[operation + 1]):
        reach = max(reach, table.position[model.earlier[lag]] + 1)
    return reach


@inlined_kernel
def _unsettle(model: RuleArrays, held: Held, choice: int, machine: int) -> int:
    """1 if the machine has set-ups and was settled, else 0."""
    if model.setups_at[model.pool[choice]] < 0 or machine < 0 or held.unsettled[machine] == held.number:
        return 0
    held.unsettled[machine] = held.number
    return 1


@inlined_kernel
def _look_back_limit(model: RuleArrays, table: Timetable, held: Held, at: int) -> int:
    back = at - (LOOK_BACK_BY_JOB if model.is_by_job else LOOK_BACK)
    if back <= 0:
        return 0
    # One of the two may have been put far ahead.
    passed = min(table.start[table.order[back]], table.start[table.order[back - 1]])
    return min(passed, held.start[table.order[at]])


@inlined_kernel
def _note_progress(model: RuleArrays, table: Timetable, held: Held, costs: Costs, at: int) -> None:
    operation = table.order[at]
    end = table.end[operation]
    job = model.job[operation]
    rise = held.rise[at] if at > table.lowest else 0.0
    if table.unplaced[job] == 0 and end != held.job_end[job]:
        rise += job_energy(model, costs, 0, job, end)
        rise -= job_energy(model, costs, 0, job, held.job_end[job])
    held.rise[at + 1] = rise
    held.delay[at + 1] = (held.delay[at] if at > table.lowest else 0.0) + (end - held.end[operation])


@inlined_kernel
def _has_fallen_behind(table: Timetable, held: Held, allowed: float) -> bool:
    depth = table.depth
    if depth <= table.highest + FALLING_BEHIND or held.rise[depth] <= allowed:
        return False
    return bool(held.delay[depth] > held.delay[depth - FALLING_BEHIND])


@inner_kernel
def place_trial(
    model: RuleArrays,
    table: Timetable,
    hours: Hours,
    profiles: Profiles,
    held: Held,
    costs: Costs,
    allowed: float,
) -> bool:
    """Place the changed list. False if it is given up: it breaks a rule, or adds more than `allowed` energy.

    Those that it leaves unplaced keep their slots, and `highest` ends up where they begin.
    """
    is_sound = held.total_broken == 0
    if not is_sound:
        table.lowest = 0
    may_rejoin = is_sound and not (model.is_by_job or model.blocking or model.is_open)
    # A trial may pay for its energy by mending an excess.
    may_give_up = is_sound and held.total_overdue == 0
    take_back(model, table, hours, profiles, table.lowest)
    while table.depth < table.lowest:
        put(model, table, hours, profiles)
    held.number += 1
    reach = changed_until = unsettled = 0
    while table.depth < model.size:
        at = table.depth
        operation = table.order[at]
        is_past_changes = at >= table.highest
        is_settled = is_past_changes and at >= reach and unsettled == 0
        if may_rejoin and is_settled and held.start[operation] > changed_until:
            break
        place_next(model, table, hours, profiles, _look_back_limit(model, table, held, at))
        if table.depth <= at:
            continue
        if is_sound and table.broken[operation]:
            table.highest = max(table.highest, table.depth)
            return False
        _note_progress(model, table, held, costs, at)
        if may_give_up and _has_fallen_behind(table, held, allowed):
            table.highest = table.depth
            return False
        if not may_rejoin:
            continue
        machine = table.machine[operation]
        is_moved = table.choice[operation] != held.choice[operation] or machine != held.machine[operation]
        if is_moved or table.start[operation] != held.start[operation]:
            changed_until = max(changed_until, table.end[operation], held.end[operation])
            reach = max(reach, _reach_of(model, table, held, hours, operation))
            unsettled += _unsettle(model, held, table.choice[operation], machine)
            unsettled += _unsettle(model, held, held.choice[operation], held.machine[operation])
        elif unsettled and is_past_changes and machine >= 0 and table.last_on[machine] == operation:
            unsettled -= held.unsettled[machine] == held.number
            held.unsettled[machine] = 0
    table.highest = table.depth
    return True


@inner_kernel
def excesses(table: Timetable, held: Held) -> tuple[float, float]:
    """The trial's totals of `overdue` and `broken`. Each is 0 only if all its terms are."""
    overdue = broken = 0.0
    for at in range(table.lowest, table.highest):
        operation = table.order[at]
        overdue += table.overdue[operation] - held.overdue[operation]
        broken += table.broken[operation]
    return held.total_overdue + overdue, broken


@inner_kernel
def drop_trial(model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, held: Held) -> None:
    take_back(model, table, hours, profiles, table.lowest)
    for at in range(table.lowest, table.highest):
        operation = table.order[at] = held.order[at]
        table.position[operation] = at
        table.choice[operation] = table.wish[operation] = held.choice[operation]
        table.machine[operation] = held.machine[operation]
        table.start[operation] = held.start[operation]
        table.end[operation] = held.end[operation]
        table.overdue[operation] = held.overdue[operation]
        table.floor[operation] = table.raises[operation] = 0
        table.job_end[model.job[operation]] = held.job_end[model.job[operation]]


@inner_kernel
def keep_trial(model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, held: Held) -> None:
    """Hold the trial's plan. Its list is sorted by start, unless it goes by job or has broken a rule."""
    held.total_overdue, held.total_broken = excesses(table, held)
    first_moved = table.highest
    for at in range(table.lowest, table.highest):
        operation = table.order[at]
        held.choice[operation] = table.wish[operation] = table.choice[operation]
        held.machine[operation] = table.machine[operation]
        held.start[operation] = table.start[operation]
        held.end[operation] = table.end[operation]
        held.overdue[operation] = table.overdue[operation]
        held.job_end[model.job[operation]] = table.job_end[model.job[operation]]
        table.floor[operation] = table.raises[operation] = 0
        place = at
        if held.total_broken == 0 and not model.is_by_job:
            while place and table.start[table.order[place - 1]] > table.start[operation]:
                table.order[place] = table.order[place - 1]
                place -= 1
        table.order[place] = operation
        if place < at:
            first_moved = min(first_moved, place)
    take_back(model, table, hours, profiles, first_moved)
    for at in range(min(first_moved, table.lowest), table.highest):
        held.order[at] = table.order[at]
        table.position[table.order[at]] = at
