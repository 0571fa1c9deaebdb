"""Annealing on sequences. It holds only plans that keep every rule."""

import math

import numpy as np

from schedcert.heuristics.chains import Annealer, Cooling, Slicing
from schedcert.heuristics.constrained.annealing import NEGLIGIBLE, Found, steered
from schedcert.heuristics.constrained.costs import Costs, aim, costs_of
from schedcert.heuristics.constrained.list_edits import sort_by_start
from schedcert.heuristics.constrained.packed_rules import PackedRules, RuleArrays
from schedcert.heuristics.constrained.sequences.layout import SequenceLayout, Sequencing
from schedcert.heuristics.constrained.sequences.moves import Mover, change, mover_for, note_critical
from schedcert.heuristics.constrained.sequences.timing import (
    ANY_OPTION,
    Sequence,
    Trial,
    empty_sequence,
    empty_trial,
    end_trial,
    time_trial,
)
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.instances.dispatching import Plan
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

SECONDS_PER_WORK = 3.2e-8
# What a move counts as work, beside its timing, and how many jobs are costed for one unit of work.
MOVE_WORK = 8
JOBS_PER_WORK = 16
# The share of worsening moves that a chain takes. The temperature steers itself to meet it.
ACCEPTANCE = Cooling(0.09, 0.002)
FIRST_TEMPERATURE = 0.02
# As in the annealing on lists, the latest job costs more at first.
SURCHARGE = 0.5
SURCHARGED_SHARE = 0.7
# The list is sorted by start, and the critical operations are sought, after a move for so many operations.
OPERATIONS_PER_MOVE = 4


class SequenceChain(Bundle):
    """The figures of a chain, and the best plan that it has met."""

    temperature: float
    acceptance: float
    moves: int
    value: int
    # It is negative until a plan is held.
    best_value: int
    best_option: Int64s
    best_start: Int64s


@inlined_kernel
def _lateness(model: RuleArrays, costs: Costs, sequence: Sequence, job: int) -> int:
    return sequence.end[model.first_operation[job + 1] - 1] - costs.due[job]


@inlined_kernel
def _value(model: RuleArrays, costs: Costs, sequence: Sequence) -> int:
    value = 0
    for job in range(model.job_count):
        value += costs.weight[job] * max(0, _lateness(model, costs, sequence, job))
    return value


@inlined_kernel
def _sort_whole_list(model: RuleArrays, tried: Sequence, trial: Trial) -> None:
    sort_by_start(tried.order, tried.start, model.size)
    for at in range(model.size):
        trial.position[tried.order[at]] = at
    trial.lowest = 0
    trial.highest = model.size


@inlined_kernel
def _find_critical(
    model: RuleArrays, layout: SequenceLayout, held: Sequence, trial: Trial, costs: Costs, mover: Mover
) -> None:
    mover.stamp += 1
    mover.critical_count = 0
    for job in range(model.job_count):
        if costs.weight[job] and _lateness(model, costs, held, job) > 0:
            note_critical(model, layout, held, trial, mover, model.first_operation[job + 1] - 1)


@lean_kernel
def _anneal(
    model: RuleArrays,
    layout: SequenceLayout,
    tried: Sequence,
    held: Sequence,
    trial: Trial,
    costs: Costs,
    mover: Mover,
    chain: SequenceChain,
    state: RandomState,
    work: int,
) -> None:
    """It makes at least one move. The first of a chain times the whole list."""
    until = trial.work + work
    while trial.work <= until:
        trial.work += MOVE_WORK
        is_sorting = chain.moves % (1 + model.size // OPERATIONS_PER_MOVE) == 0
        chain.moves += 1
        allowed = NEGLIGIBLE - chain.temperature * math.log(1 - uniform(state))
        if is_sorting:
            _sort_whole_list(model, tried, trial)
        else:
            change(model, layout, tried, held, trial, mover, state)
        rise = math.inf
        value = chain.value
        is_timed = time_trial(model, layout, tried, held, trial, costs, allowed)
        if is_timed:
            rise = trial.rise
            if chain.best_value < 0 or rise <= allowed:
                trial.work += model.job_count // JOBS_PER_WORK
                value = _value(model, costs, tried)
        is_best = is_timed and (chain.best_value < 0 or value < chain.best_value)
        is_kept = is_best or rise <= allowed
        if rise > NEGLIGIBLE:
            chain.temperature = steered(chain.temperature, chain.acceptance, is_kept)
        end_trial(layout, tried, held, trial, is_kept)
        if is_kept:
            chain.value = value
        if is_best:
            chain.best_value = value
            for operation in range(model.size):
                chain.best_option[operation] = held.option[operation]
                chain.best_start[operation] = held.start[operation]
        if is_sorting and is_kept:
            _find_critical(model, layout, held, trial, costs, mover)


class RuleSequenceAnnealer(Annealer):
    """One worker's chain."""

    slicing = Slicing(count=30, longest_seconds=0.01)

    def __init__(self, packed: PackedRules, sequencing: Sequencing, state: RandomState) -> None:
        self._packed = packed
        self._layout = sequencing.layout
        self._state = state
        self._tried = empty_sequence(packed.size, sequencing)
        self._held = empty_sequence(packed.size, sequencing)
        self._trial = empty_trial(packed.size, self._layout)
        self._costs = costs_of(packed)
        self._mover = mover_for(packed.size)
        self._chain = SequenceChain()
        self._chain.best_option, self._chain.best_start = np.zeros((2, packed.size), dtype=np.int64)
        self._cooling = ACCEPTANCE
        self._surcharge = 0.0

    def _run_kernel(self, work: int) -> None:
        sequences = self._tried, self._held, self._trial
        model = self._packed.model
        _anneal(model, self._layout, *sequences, self._costs, self._mover, self._chain, self._state, work)

    def load(self, plan: Plan) -> bool:
        """Begin a chain from a plan that keeps every rule. False if its list does not."""
        layout = self._layout
        first = np.searchsorted(layout.choice, plan.choice)
        is_alone = np.searchsorted(layout.choice, plan.choice, side="right") == first + 1
        self._tried.order[:] = self._held.order[:] = np.argsort(plan.start, kind="stable")
        self._tried.option[:] = np.where(is_alone, first, ANY_OPTION)
        self._tried.start[:] = plan.start
        # An operation that a longest wait holds back keeps its start, which timing would take long to find.
        held_back = layout.leader[layout.is_longest == 1]
        self._trial.floor[held_back] = plan.start[held_back]
        self._chain.moves = 0
        self._chain.best_value = -1
        self._chain.temperature = FIRST_TEMPERATURE
        self._run_kernel(0)
        return self._chain.best_value >= 0

    def heat(self, share: float) -> None:
        """Let the chain begin with that share of the usual acceptance."""
        self._cooling = ACCEPTANCE.cooler(share)
        goal = self._packed.goal
        job_end = self._held.end[self._packed.model.first_operation[1:] - 1]
        latest = (job_end - goal.due)[goal.weights > 0].max(initial=0)
        self._surcharge = share**2 * SURCHARGE / max(float(latest), self._costs.mean_time)

    @property
    def best_rank(self) -> tuple[float, int, float]:
        return 0.0, self._chain.best_value, 0.0

    def best(self) -> Found:
        start = self._chain.best_start.copy()
        choice = self._layout.choice[self._chain.best_option]
        return Found(*self.best_rank, Plan(choice, start, np.argsort(start, kind="stable")))

    def anneal(self, progress: float, seconds: float) -> float:
        self._chain.acceptance = self._cooling.at(progress)
        aim(self._costs, self._chain.best_value, self._surcharge * max(0.0, 1 - progress / SURCHARGED_SHARE))
        self._trial.work = 0
        self._run_kernel(int(seconds / SECONDS_PER_WORK))
        return self._trial.work * SECONDS_PER_WORK
