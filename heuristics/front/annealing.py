"""Annealing on a list of operations towards an aim among several objectives, under any rules.

Every plan that it tries is offered to the front, whether or not the chain goes on from it.
"""

import math
from collections.abc import Sequence

import numpy as np

from schedcert.engine.front.archive import Values
from schedcert.heuristics.chains import Slicing
from schedcert.heuristics.constrained.annealing import (
    ACCEPTANCE,
    FIRST_PENALTY,
    FOCUS_WIDTH,
    MOVE_WORK,
    NEGLIGIBLE,
    ListChain,
    RuleListAnnealer,
    steered,
)
from schedcert.heuristics.constrained.costs import Costs, costs_of, overspending
from schedcert.heuristics.constrained.hours import Hours
from schedcert.heuristics.constrained.list_edits import Scratch, below
from schedcert.heuristics.constrained.list_moves import change
from schedcert.heuristics.constrained.packed_rules import PackedRules, RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles
from schedcert.heuristics.constrained.serial import begin_trial, place_next
from schedcert.heuristics.constrained.timetable import SECONDS_PER_WORK, Timetable
from schedcert.heuristics.constrained.trials import Held, drop_trial, excesses, keep_trial, place_trial
from schedcert.heuristics.front.aims import Aim
from schedcert.heuristics.front.finds import HUGE, NO_SLOT, Finds, enter
from schedcert.heuristics.front.run_moves import move_run
from schedcert.heuristics.front.scope import machine_limits
from schedcert.heuristics.front.terms import (
    FrontTerms,
    hold_terms,
    measure_terms,
    rise_of,
    steer_prices,
    terms_of,
)
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.instances.objectives import OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform

MOVES_PER_PRICE = 32
# So many operations or jobs are measured for one unit of work.
MEASURED_PER_WORK = 24
# Where set-ups are summed, this share of the moves keeps a run of neighbours together.
RUN_SHARE = 0.3
# What a move is hoped to gain in each other term at most, as an energy, when a trial is given up early.
HOPE = 2.0


class FrontChain(ListChain):
    """A trial is given up once goal 0 of the costs has risen too far. `patience` says how far."""

    patience: float
    run_share: float


@inner_kernel
def _judge(
    model: RuleArrays, table: Timetable, held: Held, costs: Costs, terms: FrontTerms, finds: Finds
) -> float:
    """Measure the trial, and offer it to the front if it keeps every rule. Returns its excess."""
    overdue, broken = excesses(table, held)
    excess = (overdue + broken) / costs.mean_time + overspending(model, costs, table)
    excess += measure_terms(model, costs, table, terms)
    table.work += terms.count * model.size // MEASURED_PER_WORK
    if excess == 0:
        second = terms.value[1] if terms.objective_count > 1 else 0
        third = terms.value[2] if terms.objective_count > 2 else 0
        slot = enter(finds, terms.value[0], second, third)
        for operation in range(0 if slot == NO_SLOT else model.size):
            finds.order[slot * model.size + operation] = table.order[operation]
            finds.choice[slot * model.size + operation] = table.choice[operation]
            finds.start[slot * model.size + operation] = table.start[operation]
    return excess


@inner_kernel
def _move(
    model: RuleArrays, table: Timetable, chain: FrontChain, scratch: Scratch, state: RandomState
) -> None:
    chain.focus = (chain.focus + (uniform(state) < 0.5)) % model.size
    operation = table.order[(chain.focus + below(FOCUS_WIDTH, state)) % model.size]
    begin_trial(model, table, table.position[operation], table.position[operation] + 1)
    if uniform(state) < chain.run_share:
        move_run(model, table, scratch, operation, state)
    else:
        change(model, table, scratch, operation, state)


@lean_kernel
def _anneal(
    model: RuleArrays,
    table: Timetable,
    hours: Hours,
    profiles: Profiles,
    held: Held,
    costs: Costs,
    terms: FrontTerms,
    finds: Finds,
    chain: FrontChain,
    scratch: Scratch,
    state: RandomState,
    work: int,
) -> None:
    """With no work to do, it begins a chain. It returns early once `finds` has no room left."""
    if work == 0:
        while table.depth < model.size:
            place_next(model, table, hours, profiles, 0)
        table.lowest = 0
        table.highest = model.size
        chain.excess = _judge(model, table, held, costs, terms, finds)
        keep_trial(model, table, hours, profiles, held)
        hold_terms(terms)
    until = table.work + work
    while table.work < until and finds.free_count > 0:
        table.work += MOVE_WORK
        chain.moves += 1
        if chain.moves % MOVES_PER_PRICE == 0:
            steer_prices(terms)
        _move(model, table, chain, scratch, state)
        allowed = NEGLIGIBLE - chain.temperature * math.log(1 - uniform(state))
        rise = math.inf
        excess = 0.0
        tolerated = allowed + chain.patience + chain.penalty * chain.excess
        if place_trial(model, table, hours, profiles, held, costs, tolerated):
            excess = _judge(model, table, held, costs, terms, finds)
            rise = rise_of(terms) + chain.penalty * (excess - chain.excess)
        if rise > NEGLIGIBLE:
            chain.temperature = steered(chain.temperature, chain.acceptance, rise <= allowed)
        if rise <= allowed:
            keep_trial(model, table, hours, profiles, held)
            hold_terms(terms)
            chain.excess = excess
        else:
            drop_trial(model, table, hours, profiles, held)


class FrontAnnealer(RuleListAnnealer):
    """One worker's timetable. It keeps no best plan: what it meets goes to `finds`."""

    slicing = Slicing(count=20, longest_seconds=0.01, shortest_seconds=3e-4)

    def __init__(
        self, shop: Workshop, objectives: Sequence[str], packed: PackedRules, finds: Finds, state: RandomState
    ) -> None:
        super().__init__(packed, state)
        goals = {name: shop.goal(name) for name in objectives if name in OBJECTIVES}
        self.costs = costs_of(packed, list(goals.values()))
        if shop.rules.limits_machine_time:
            # The terms hold these budgets, for less work.
            self.costs.budget_count = 0
        rows = {name: row for row, name in enumerate(goals, self.costs.goal_count)}
        limits = machine_limits(shop)
        self.terms = terms_of(packed.model, self.costs, objectives, rows, limits)
        self._finds = finds
        self._chain: FrontChain = FrontChain()
        self._chain.penalty = FIRST_PENALTY
        sums_setups = "total-setup" in (*objectives, *limits)
        self._chain.run_share = RUN_SHARE if sums_setups and not packed.model.is_by_job else 0.0

    def _run_kernel(self, work: int) -> None:
        weighing = self.costs, self.terms, self._finds
        _anneal(*self.placing, self._held, *weighing, self._chain, self._scratch, self._state, work)

    @property
    def values(self) -> Values:
        """Of the plan that is held, which may break a rule."""
        return tuple(self.terms.held_value[: self.terms.objective_count].tolist())

    def aim(self, aim: Aim, values: Values) -> None:
        """Call it before loading a plan, which has about these values."""
        terms = self.terms
        count = terms.objective_count
        worths = aim.worths / terms.scale[:count]
        heaviest = int(np.argmax(aim.weights * worths))
        worths /= aim.weights[heaviest] * worths[heaviest]
        terms.worth[:count] = worths
        terms.weight[:count] = aim.weights * worths
        terms.cap[:count] = aim.caps
        terms.price[:count] = worths * (aim.caps < HUGE)
        terms.level[:count] = [min(value, cap) for value, cap in zip(values, aim.caps.tolist(), strict=True)]
        self._cooling = ACCEPTANCE.cooler(aim.heat)
        self._watch(heaviest)

    def _watch(self, term: int) -> None:
        """Let this term, whose weight is 1, decide when a trial is given up."""
        terms = self.terms
        costs = self.costs
        row = terms.measure[term]
        if row < 0:
            self._chain.patience = math.inf
            return
        self._chain.patience = HOPE * float(terms.weight.sum() - 1 + terms.price.sum())
        for member in (costs.kind, costs.per_weight, costs.due, costs.weight):
            by_goal = member.reshape(len(costs.kind), -1)
            by_goal[0] = by_goal[row]

    def anneal(self, progress: float, seconds: float) -> float:
        chain = self._chain
        chain.acceptance = self._cooling.at(progress)
        self._run_kernel(1 + int(seconds / SECONDS_PER_WORK))
        self._adjust_penalty()
        return self.seconds_worked()
