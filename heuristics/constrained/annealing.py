"""Annealing on a list of operations, under any rules."""

import math
from dataclasses import dataclass

import numpy as np

from schedcert.heuristics.chains import Annealer, Cooling, Slicing
from schedcert.heuristics.constrained.costs import SUM, Costs, aim, costs_of, overspending, value_and_energy
from schedcert.heuristics.constrained.hours import NEVER, Hours
from schedcert.heuristics.constrained.list_edits import Scratch, scratch_for
from schedcert.heuristics.constrained.list_moves import change
from schedcert.heuristics.constrained.packed_rules import PackedRules, RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles, empty_profiles
from schedcert.heuristics.constrained.serial import begin_trial, place_next
from schedcert.heuristics.constrained.timetable import SECONDS_PER_WORK, Timetable, empty_timetable, take_back
from schedcert.heuristics.constrained.trials import (
    Held,
    drop_trial,
    excesses,
    keep_trial,
    nothing_held,
    place_trial,
)
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.instances.dispatching import Plan
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# What a move counts as work, beside its placing, and how many jobs are costed for one unit of work.
MOVE_WORK = 15
JOBS_PER_WORK = 16
# The share of worsening moves that a chain takes. The temperature steers itself to meet it.
ACCEPTANCE = Cooling(0.22, 0.004)
STEERING_GAIN = 0.02
FIRST_TEMPERATURE = 0.02
# Rises below this are free, or they would use up the acceptance.
NEGLIGIBLE = 1e-9
# A hot chain lets a few jobs fall far behind, and cooling does not bring them back. So at first the latest
# job costs so many times more. That fades over a share of the chain.
SURCHARGE = 2.0
SURCHARGED_SHARE = 0.7
# Moves begin within so many positions after a focus that runs through the list, which saves placing.
FOCUS_WIDTH = 16
# The price of an excess rises by this factor after a slice that ends with one, and falls after the others.
FIRST_PENALTY = 10.0
PENALTY_RISE = 1.6
PENALTY_FALL = 1.15
PENALTY_RANGE = (0.3, 1e6)


@dataclass(frozen=True, eq=False)
class Found:
    """A plan, which keeps every rule if its `excess` is 0. Its `value` is in the goal's unit."""

    excess: float
    value: int
    energy: float
    plan: Plan

    @property
    def rank(self) -> tuple[float, int, float]:
        return self.excess, self.value, self.energy


class ListChain(Bundle):
    """The figures of a chain, and the best plan that it has met."""

    temperature: float
    acceptance: float
    penalty: float
    # Of the plan that is held.
    energy: float
    excess: float
    focus: int
    moves: int

    best_excess: float
    best_value: int
    best_energy: float
    best_order: Int64s
    best_choice: Int64s
    best_start: Int64s
    # Outside these positions, the held plan is the best.
    lowest_unsaved: int
    highest_unsaved: int


@inlined_kernel
def steered(temperature: float, acceptance: float, is_taken: bool) -> float:
    """The temperature after a worsening move. It settles where that share of such moves is taken."""
    temperature *= 1 + STEERING_GAIN * (acceptance - is_taken)
    return min(max(temperature, NEGLIGIBLE), 1 / NEGLIGIBLE)


@inner_kernel
def _judge(model: RuleArrays, table: Timetable, held: Held, costs: Costs) -> tuple[float, int, float]:
    """The trial's excess, value and energy."""
    overdue, broken = excesses(table, held)
    value, energy = value_and_energy(model, costs, table, 0)
    table.work += costs.goal_count * model.job_count // JOBS_PER_WORK
    excess = (overdue + broken) / costs.mean_time + overspending(model, costs, table)
    return excess, value, energy


@inner_kernel
def _note(table: Timetable, chain: ListChain, excess: float, value: int, energy: float) -> None:
    """Record the figures of a trial that has just been kept."""
    chain.excess = excess
    chain.energy = energy
    chain.lowest_unsaved = min(chain.lowest_unsaved, table.lowest, table.depth)
    chain.highest_unsaved = max(chain.highest_unsaved, table.highest)
    if excess > chain.best_excess or (excess == chain.best_excess and value > chain.best_value):
        return
    if excess == chain.best_excess and value == chain.best_value and energy >= chain.best_energy:
        return
    chain.best_excess = excess
    chain.best_value = value
    chain.best_energy = energy
    for at in range(chain.lowest_unsaved, chain.highest_unsaved):
        operation = chain.best_order[at] = table.order[at]
        chain.best_choice[operation] = table.choice[operation]
        chain.best_start[operation] = table.start[operation]
    chain.lowest_unsaved = NEVER
    chain.highest_unsaved = 0


@inner_kernel
def _hold(
    model: RuleArrays,
    table: Timetable,
    hours: Hours,
    profiles: Profiles,
    held: Held,
    costs: Costs,
    chain: ListChain,
) -> None:
    """Place what is left of a new list, and hold its plan."""
    while table.depth < model.size:
        place_next(model, table, hours, profiles, 0)
    table.lowest = 0
    table.highest = model.size
    excess, value, energy = _judge(model, table, held, costs)
    keep_trial(model, table, hours, profiles, held)
    _note(table, chain, excess, value, energy)


@lean_kernel
def _clear(model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles) -> None:
    take_back(model, table, hours, profiles, 0)
    begin_trial(model, table, 0, model.size)


@lean_kernel
def _anneal(
    model: RuleArrays,
    table: Timetable,
    hours: Hours,
    profiles: Profiles,
    held: Held,
    costs: Costs,
    chain: ListChain,
    scratch: Scratch,
    state: RandomState,
    work: int,
) -> None:
    """With no work to do, it begins a chain. One kernel does both, since the placing is slow to compile."""
    if work == 0:
        _hold(model, table, hours, profiles, held, costs, chain)
    chain.energy = value_and_energy(model, costs, table, 0)[1]
    until = table.work + work
    while table.work < until:
        table.work += MOVE_WORK
        chain.moves += 1
        chain.focus = (chain.focus + (uniform(state) < 0.5)) % model.size
        operation = table.order[(chain.focus + int(uniform(state) * FOCUS_WIDTH)) % model.size]
        begin_trial(model, table, table.position[operation], table.position[operation] + 1)
        change(model, table, scratch, operation, state)
        allowed = NEGLIGIBLE - chain.temperature * math.log(1 - uniform(state))
        rise = math.inf
        excess = energy = 0.0
        value = 0
        if place_trial(model, table, hours, profiles, held, costs, allowed + chain.penalty * chain.excess):
            excess, value, energy = _judge(model, table, held, costs)
            rise = energy - chain.energy + chain.penalty * (excess - chain.excess)
            if excess == 0 and (chain.best_excess > 0 or value < chain.best_value):
                rise = 0.0
        if rise > NEGLIGIBLE:
            chain.temperature = steered(chain.temperature, chain.acceptance, rise <= allowed)
        if rise <= allowed:
            keep_trial(model, table, hours, profiles, held)
            _note(table, chain, excess, value, energy)
        else:
            drop_trial(model, table, hours, profiles, held)


class RuleListAnnealer(Annealer):
    """One worker's timetable, and the chain that works on it."""

    slicing = Slicing(count=30, longest_seconds=0.01)

    def __init__(self, packed: PackedRules, state: RandomState) -> None:
        self._packed = packed
        self._state = state
        model = packed.model
        self.table = empty_timetable(model)
        profiles = empty_profiles(packed.rules.resources, packed.profile_steps, packed.horizon)
        # What every kernel that places operations is given first.
        self.placing = model, self.table, packed.spans.hours(), profiles
        self._held = nothing_held(model)
        self.costs = costs_of(packed)
        self._scratch = scratch_for(model)
        self._chain = ListChain()
        self._chain.penalty = FIRST_PENALTY
        self._chain.best_order = np.zeros(model.size, dtype=np.int64)
        self._chain.best_choice = np.zeros(model.size, dtype=np.int64)
        self._chain.best_start = np.zeros(model.size, dtype=np.int64)
        self._cooling = ACCEPTANCE
        self._surcharge = 0.0
        self._counted_work = 0
        self._is_held = False

    def seconds_worked(self) -> float:
        """The nominal seconds since this was last asked."""
        work = self.table.work - self._counted_work
        self._counted_work += work
        return work * SECONDS_PER_WORK

    def note_placed(self, excess: float, value: int, energy: float) -> None:
        """Take the full timetable as the best plan. No kernel is compiled unless a chain begins from it."""
        chain = self._chain
        chain.best_excess = excess
        chain.best_value = value
        chain.best_energy = energy
        chain.best_order[:] = self.table.order
        chain.best_choice[:] = self.table.choice
        chain.best_start[:] = self.table.start
        self._is_held = False

    def _hold(self) -> None:
        """Begin a chain from the list in the timetable, which may be placed in part or in full."""
        self._chain.best_excess = math.inf
        self._chain.temperature = FIRST_TEMPERATURE
        self._run_kernel(0)
        self._is_held = True

    def _run_kernel(self, work: int) -> None:
        _anneal(*self.placing, self._held, self.costs, self._chain, self._scratch, self._state, work)

    def load(self, sequence: Int64s, wishes: Int64s, floors: Int64s | int = 0) -> None:
        """Begin a chain from this list."""
        _clear(*self.placing)
        self.table.order[:] = sequence
        self.table.position[sequence] = np.arange(len(sequence))
        self.table.wish[:] = wishes
        self.table.floor[:] = floors
        self._hold()

    def heat(self, share: float) -> None:
        """Let the chain begin with that share of the usual acceptance."""
        if not self._is_held:
            self._hold()
        self._cooling = ACCEPTANCE.cooler(share)
        goal = self._packed.goal
        latest = (self._held.job_end - goal.due)[goal.weights > 0].max(initial=0)
        if self.costs.kind[0] == SUM:
            self._surcharge = share * SURCHARGE / max(float(latest), self.costs.mean_time)

    @property
    def best_rank(self) -> tuple[float, int, float]:
        return self._chain.best_excess, self._chain.best_value, self._chain.best_energy

    def best(self) -> Found:
        chain = self._chain
        plan = Plan(chain.best_choice.copy(), chain.best_start.copy(), chain.best_order.copy())
        return Found(*self.best_rank, plan)

    def _adjust_penalty(self) -> None:
        chain = self._chain
        penalty = chain.penalty * (PENALTY_RISE if chain.excess else 1 / PENALTY_FALL)
        chain.penalty = min(max(penalty, PENALTY_RANGE[0]), PENALTY_RANGE[1])

    def anneal(self, progress: float, seconds: float) -> float:
        chain = self._chain
        chain.acceptance = self._cooling.at(progress)
        aim(self.costs, chain.best_value, self._surcharge * max(0.0, 1 - progress / SURCHARGED_SHARE))
        self._run_kernel(1 + int(seconds / SECONDS_PER_WORK))
        self._adjust_penalty()
        return self.seconds_worked()
