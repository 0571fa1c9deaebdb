"""Annealing on a list of operations, with a price on each move away from the previous plan.

No operation passes one that is listed before it on its machine, so a move changes no other turn by chance.
An operation starts as early as it can, or *waits* for its former start.
"""

import math

from schedcert.heuristics.constrained.annealing import (
    FOCUS_WIDTH,
    JOBS_PER_WORK,
    MOVE_WORK,
    NEGLIGIBLE,
    ListChain,
)
from schedcert.heuristics.constrained.costs import SUM, Costs, overspending, value_and_energy
from schedcert.heuristics.constrained.hours import Hours
from schedcert.heuristics.constrained.list_edits import Scratch, below
from schedcert.heuristics.constrained.list_moves import change
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles
from schedcert.heuristics.constrained.serial import begin_trial, place_next
from schedcert.heuristics.constrained.steady.distance import (
    Distance,
    is_astray,
    measure,
    send_home,
)
from schedcert.heuristics.constrained.timetable import Timetable
from schedcert.heuristics.constrained.trials import Held, drop_trial, excesses, keep_trial, place_trial
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# So many operations are measured for one unit of work.
MEASURED_PER_WORK = 8
# So many operations are looked at to find one that is astray, and this share take their whole job along.
LOOKS = 8
WHOLE_JOBS = 0.3
# A trial is given up once its objective costs more than so many moves could save.
MOST_SAVED_MOVES = 3.0
EXCESS_PRICE = 10.0
# As a share of the list, cut off at its end.
LONGEST_REACH = 2.0


class SteadyChain(ListChain):
    """A chain's best plan is the one closest to the previous, of those whose value is within the cap."""

    moved_price: float
    relinked_price: float
    displaced_price: float
    shifted_price: float
    shift_price: float
    homing: float
    waiting: float
    is_mending: int
    cap: int
    # The energy of one unit of value above the cap, and of one of the objective's energy anywhere.
    over_price: float
    slope_price: float
    # The held plan's value, and how many trials of this slice ended above the cap.
    value: int
    over_count: int
    # Counting down, the next position of the list whose operation is asked to wait.
    cursor: int
    least_moved: int
    least_energy: float
    # The focus runs between these positions of the list. What has begun lies before them.
    first_free: int
    reach: int
    # By operation, its earliest start if it does not wait.
    earliest_start: Int64s


@inner_kernel
def _weigh(
    model: RuleArrays,
    table: Timetable,
    held: Held,
    costs: Costs,
    distance: Distance,
    chain: SteadyChain,
    most: float,
) -> tuple[float, float, int, float]:
    """The trial's energy, excess and value, and its distance's energy. That is left out above `most`."""
    overdue, broken = excesses(table, held)
    excess = (overdue + broken) / costs.mean_time + overspending(model, costs, table)
    value, energy = value_and_energy(model, costs, table, 0)
    table.work += costs.goal_count * model.job_count // JOBS_PER_WORK
    whole = chain.over_price * max(0, value - chain.cap) + chain.slope_price * energy
    if excess:
        whole += EXCESS_PRICE * chain.moved_price * (1 + excess)
    if whole > most:
        return whole, excess, value, 0.0
    measure(model, table, distance)
    table.work += model.size // MEASURED_PER_WORK + model.pool_count // JOBS_PER_WORK
    apart = chain.moved_price * distance.moved + chain.relinked_price * distance.relinked
    apart += chain.displaced_price * distance.displaced + chain.shifted_price * distance.shifted
    apart += chain.shift_price * distance.total_shift
    return whole + apart, excess, value, apart


@inner_kernel
def _note(model: RuleArrays, table: Timetable, distance: Distance, chain: SteadyChain, apart: float) -> None:
    """Save the plan that is held, if it is the best."""
    moved = 0 if chain.is_mending else distance.moved
    apart = chain.energy if chain.is_mending else apart
    if chain.excess or chain.value > chain.cap or moved > chain.least_moved:
        return
    if moved == chain.least_moved:
        is_tie = apart <= chain.least_energy + NEGLIGIBLE and chain.value < chain.best_value
        if apart >= chain.least_energy - NEGLIGIBLE and not is_tie:
            return
    chain.least_moved = moved
    chain.least_energy = apart
    chain.best_value = chain.value
    table.work += model.size // JOBS_PER_WORK
    for at in range(model.size):
        chain.best_order[at] = table.order[at]
        chain.best_choice[at] = table.choice[at]
        chain.best_start[at] = table.start[at]


@inlined_kernel
def _advance_focus(model: RuleArrays, chain: SteadyChain, state: RandomState) -> None:
    """It runs from now to a random reach, since most of the trouble lies in the first days."""
    chain.focus += uniform(state) < 0.5
    if chain.focus >= chain.reach:
        chain.focus = chain.first_free
        share = min(1.0, LONGEST_REACH * uniform(state) ** 2)
        chain.reach = chain.first_free + int(share * (model.size - chain.first_free))


@inlined_kernel
def _near_focus(model: RuleArrays, table: Timetable, chain: SteadyChain, state: RandomState) -> int:
    offset = chain.focus - chain.first_free + below(FOCUS_WIDTH, state)
    return table.order[chain.first_free + offset % (model.size - chain.first_free)]


@inlined_kernel
def _affordable(costs: Costs, chain: SteadyChain, allowed: float) -> float:
    """By how much the objective's energy can rise in a trial that may yet be kept."""
    if costs.kind[0] != SUM:
        return math.inf
    per_value = costs.per_weight[0] / costs.mean_time
    budget = allowed + MOST_SAVED_MOVES
    above_cap = max(0, chain.cap - chain.value) * per_value + budget * per_value / chain.over_price
    return float(min(budget / chain.slope_price, above_cap))


@inlined_kernel
def _move(
    model: RuleArrays,
    table: Timetable,
    scratch: Scratch,
    distance: Distance,
    chain: SteadyChain,
    operation: int,
    state: RandomState,
) -> None:
    if not model.is_by_job and uniform(state) < chain.homing:
        for _ in range(LOOKS):
            stray = _near_focus(model, table, chain, state)
            if not is_astray(table, distance, stray):
                continue
            begin_trial(model, table, table.position[stray], table.position[stray] + 1)
            first = stray
            stop = stray + 1
            if uniform(state) < WHOLE_JOBS:
                first = model.first_operation[model.job[stray]]
                stop = model.first_operation[model.job[stray] + 1]
            for each in range(first, stop):
                if is_astray(table, distance, each):
                    send_home(model, table, scratch, distance, each, state)
            return
    change(model, table, scratch, operation, state)


@lean_kernel
def anneal_steadily(
    model: RuleArrays,
    table: Timetable,
    hours: Hours,
    profiles: Profiles,
    held: Held,
    costs: Costs,
    distance: Distance,
    chain: SteadyChain,
    scratch: Scratch,
    state: RandomState,
    work: int,
) -> None:
    """With no work to do, it begins a chain."""
    while work == 0 and table.depth < model.size:
        place_next(model, table, hours, profiles, 0)
    # The prices may have changed, so the held plan is weighed anew.
    begin_trial(model, table, 0, model.size)
    if work == 0:
        keep_trial(model, table, hours, profiles, held)
    chain.energy, chain.excess, chain.value, apart = _weigh(
        model, table, held, costs, distance, chain, math.inf
    )
    _note(model, table, distance, chain, apart)
    until = table.work + work
    while table.work < until:
        table.work += MOVE_WORK
        chain.moves += 1
        chain.over_count += chain.value > chain.cap
        is_sweeping = chain.cursor >= 0
        _advance_focus(model, chain, state)
        operation = table.order[chain.cursor] if is_sweeping else _near_focus(model, table, chain, state)
        chain.cursor -= is_sweeping
        begin_trial(model, table, table.position[operation], table.position[operation] + 1)
        floor = model.earliest_start[operation]
        if is_sweeping or uniform(state) < chain.waiting:
            usual = chain.earliest_start[operation]
            if distance.start[operation] <= usual:
                continue
            model.earliest_start[operation] = (
                distance.start[operation] if is_sweeping or floor == usual else usual
            )
        else:
            _move(model, table, scratch, distance, chain, operation, state)
        allowed = NEGLIGIBLE - chain.temperature * math.log(1 - uniform(state))
        energy = math.inf
        excess = 0.0
        value = 0
        if place_trial(model, table, hours, profiles, held, costs, _affordable(costs, chain, allowed)):
            energy, excess, value, apart = _weigh(
                model, table, held, costs, distance, chain, chain.energy + allowed
            )
        if energy <= chain.energy + allowed:
            keep_trial(model, table, hours, profiles, held)
            chain.energy = energy
            chain.excess = excess
            chain.value = value
            _note(model, table, distance, chain, apart)
        else:
            model.earliest_start[operation] = floor
            drop_trial(model, table, hours, profiles, held)
