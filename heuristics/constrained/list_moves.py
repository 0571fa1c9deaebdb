"""Random moves on the list of operations, and on the choices that they wish for."""

import math

from schedcert.heuristics.constrained.job_moves import change_by_job
from schedcert.heuristics.constrained.list_edits import Scratch, below, carry, random_distance, wish_for
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.timetable import ANY_CHOICE, Timetable
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform

# The share of the moves that change an operation's choice, where it has one.
RECHOOSING = 0.25
# Of the others, the share that go to a rival, and not to any place.
TO_A_RIVAL = 0.7
# The shares that move whole jobs, and that let two operations or jobs change places.
WHOLE_JOBS = 0.2
EXCHANGING = 0.3
# The chance that an operation passes one more rival, and that one which moves may take any choice.
PASSING_ON = 0.4
FREEING = 0.5
# A rival is sought within so many positions.
RIVAL_RANGE = 200


@inner_kernel
def _rival(model: RuleArrays, table: Timetable, operation: int, step: int, state: RandomState) -> int:
    """One of the nearest operations on that side that share its machine or a resource, or else itself."""
    machine = table.machine[operation]
    uses = model.uses[operation] if machine < 0 or uniform(state) < 0.4 else 0
    within_job = model.is_open and uniform(state) < 0.4
    rival = operation
    at = table.position[operation]
    for _ in range(RIVAL_RANGE):
        at += step
        if not 0 <= at < model.size:
            break
        other = table.order[at]
        shares = (machine >= 0 and table.machine[other] == machine) or (model.uses[other] & uses) != 0
        if shares or (within_job and model.job[other] == model.job[operation]):
            rival = other
            if uniform(state) > (PASSING_ON if uses == 0 else math.sqrt(PASSING_ON)):
                break
    return rival


@inner_kernel
def _shift_job(
    model: RuleArrays, table: Timetable, scratch: Scratch, job: int, shift: int, frees: int
) -> None:
    first = model.first_operation[job]
    count = model.first_operation[job + 1] - first
    for turn in range(count):
        operation = first + (turn if shift < 0 else count - 1 - turn)
        carry(model, table, scratch, operation, table.position[operation] + shift)
        if frees:
            table.wish[operation] = ANY_CHOICE


@inner_kernel
def _rechoose(
    model: RuleArrays, table: Timetable, scratch: Scratch, operation: int, state: RandomState
) -> None:
    """Take another choice. At times one that is near in the list gives way, or takes the old one."""
    first = model.first_choice[operation]
    count = model.first_choice[operation + 1] - first
    choice = first + (table.choice[operation] - first + 1 + below(count - 1, state)) % count
    wish_for(model, table, operation, choice)
    if uniform(state) < 0.2:
        return
    step = 1 if uniform(state) < 0.5 else -1
    at = table.position[operation]
    for _ in range(RIVAL_RANGE):
        at += step
        if not 0 <= at < model.size:
            return
        other = table.order[at]
        is_there = model.pool[table.choice[other]] == model.pool[choice]
        if model.machine_count == 0 and uniform(state) < 0.2:
            others = model.first_choice[other + 1] - model.first_choice[other]
            wish_for(model, table, other, model.first_choice[other] + below(others, state))
            return
        if is_there and uniform(state) > PASSING_ON:
            draw = uniform(state)
            if draw < 0.7:
                for back in range(model.first_choice[other], model.first_choice[other + 1]):
                    if model.pool[back] == model.pool[table.choice[operation]]:
                        wish_for(model, table, other, back)
            if draw > 0.5 and not model.is_by_job:
                carry(model, table, scratch, operation, at)
            return


@inner_kernel
def change(model: RuleArrays, table: Timetable, scratch: Scratch, operation: int, state: RandomState) -> None:
    """Make a random move that begins at the operation. It widens `lowest` and `highest` to match."""
    has_choice = model.first_choice[operation + 1] > model.first_choice[operation] + 1
    if has_choice and model.factory_count == 1 and uniform(state) < RECHOOSING:
        _rechoose(model, table, scratch, operation, state)
        return
    if model.is_by_job:
        change_by_job(model, table, scratch, operation, state)
        return
    at = table.position[operation]
    other = operation
    if uniform(state) < TO_A_RIVAL:
        other = _rival(model, table, operation, 1 if uniform(state) < 0.5 else -1, state)
    if other == operation:
        other = table.order[min(max(at + random_distance(model, state), 0), model.size - 1)]
    shift = table.position[other] - at
    frees = uniform(state) < FREEING
    exchanges = uniform(state) < EXCHANGING
    if uniform(state) < WHOLE_JOBS:
        _shift_job(model, table, scratch, model.job[operation], shift, frees or exchanges)
        if exchanges:
            _shift_job(model, table, scratch, model.job[other], -shift, True)
        return
    carry(model, table, scratch, operation, at + shift)
    if exchanges:
        carry(model, table, scratch, other, at)
    if frees:
        table.wish[operation] = ANY_CHOICE
