"""Annealing on the jobs' ranks, and on how the dispatcher weighs them against idle time and set-ups."""

import math

import numpy as np

from schedcert.heuristics.chains import Annealer, Cooling, Slicing
from schedcert.heuristics.constrained.annealing import NEGLIGIBLE, STEERING_GAIN, RuleListAnnealer
from schedcert.heuristics.constrained.costs import Costs, aim, overspending, value_and_energy
from schedcert.heuristics.constrained.dispatch import Queues, dispatch, queues_of
from schedcert.heuristics.constrained.hours import Hours
from schedcert.heuristics.constrained.packed_rules import PackedRules, RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles
from schedcert.heuristics.constrained.timetable import SECONDS_PER_WORK, Timetable
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

ACCEPTANCE = Cooling(0.25, 0.01)
FIRST_TEMPERATURE = 0.1
# The share of the steps that change the dispatcher's penalties, and of the others that swap two jobs.
RETUNING_SHARE = 0.05
SWAPPING_SHARE = 0.3
# The range of a penalty, in ranks for each job and mean time of an operation.
LEAST_PENALTY = 0.005
MOST_PENALTY = 50.0
EXCESS_PENALTY = 100.0


class Ranking(Bundle):
    """The order of the jobs that a chain holds, the one that it tries, and the best, with their penalties."""

    temperature: float
    acceptance: float
    jobs: Int64s
    energy: float
    idle_penalty: float
    setup_penalty: float
    trial: Int64s
    best_jobs: Int64s
    best_energy: float
    best_idle_penalty: float
    best_setup_penalty: float
    # Of the order that was tried last.
    tried_excess: float
    tried_value: int
    tried_energy: float


@inner_kernel
def _retuned(penalty: float, state: RandomState) -> float:
    return min(max(penalty * math.exp(uniform(state) - 0.5), LEAST_PENALTY), MOST_PENALTY)


@inner_kernel
def _move_a_job(ranking: Ranking, count: int, state: RandomState) -> None:
    """Short moves are the most likely."""
    at = int(uniform(state) * count)
    distance = int(count ** math.sqrt(uniform(state)))
    step = 1 if uniform(state) < 0.5 else -1
    target = min(max(at + step * distance, 0), count - 1)
    job = ranking.trial[at]
    if uniform(state) < SWAPPING_SHARE:
        ranking.trial[at] = ranking.trial[target]
    else:
        while at != target:
            ranking.trial[at] = ranking.trial[at + step]
            at += step
    ranking.trial[target] = job


@inner_kernel
def _energy(model: RuleArrays, table: Timetable, costs: Costs, ranking: Ranking) -> float:
    faults = 0.0
    for operation in range(model.size):
        faults += table.overdue[operation] + table.broken[operation]
    ranking.tried_excess = faults / costs.mean_time + overspending(model, costs, table)
    ranking.tried_value, ranking.tried_energy = value_and_energy(model, costs, table, 0)
    return ranking.tried_energy + EXCESS_PENALTY * ranking.tried_excess


@lean_kernel
def _anneal(
    model: RuleArrays,
    table: Timetable,
    hours: Hours,
    profiles: Profiles,
    queues: Queues,
    costs: Costs,
    ranking: Ranking,
    state: RandomState,
    work: int,
) -> None:
    """A chain's first step runs the order that it holds. With no work to do, that stays placed."""
    until = table.work + work
    is_first = ranking.energy == math.inf
    while is_first or table.work < until:
        queues.idle_penalty = ranking.idle_penalty
        queues.setup_penalty = ranking.setup_penalty
        for at in range(model.job_count):
            ranking.trial[at] = ranking.jobs[at]
        if not is_first and uniform(state) < RETUNING_SHARE:
            queues.idle_penalty = _retuned(ranking.idle_penalty, state)
            queues.setup_penalty = _retuned(ranking.setup_penalty, state)
        elif not is_first:
            _move_a_job(ranking, model.job_count, state)
        is_first = False
        for at in range(model.job_count):
            queues.rank[ranking.trial[at]] = at
        dispatch(model, table, hours, profiles, queues, costs.mean_time)
        energy = _energy(model, table, costs, ranking)
        rise = energy - ranking.energy
        is_taken = rise <= NEGLIGIBLE - ranking.temperature * math.log(1 - uniform(state))
        if rise > NEGLIGIBLE:
            ranking.temperature *= 1 + STEERING_GAIN * (ranking.acceptance - is_taken)
        if not is_taken:
            continue
        ranking.energy = energy
        ranking.idle_penalty = queues.idle_penalty
        ranking.setup_penalty = queues.setup_penalty
        for at in range(model.job_count):
            ranking.jobs[at] = ranking.trial[at]
        if energy < ranking.best_energy:
            ranking.best_energy = energy
            ranking.best_idle_penalty = queues.idle_penalty
            ranking.best_setup_penalty = queues.setup_penalty
            for at in range(model.job_count):
                ranking.best_jobs[at] = ranking.trial[at]


class RankAnnealer(Annealer):
    """It works in the timetable of a `RuleListAnnealer`, which loses its own chain by that."""

    slicing = Slicing(count=30, longest_seconds=0.01)

    def __init__(self, packed: PackedRules, lists: RuleListAnnealer, state: RandomState) -> None:
        self._lists = lists
        self._state = state
        self._queues = queues_of(packed)
        self._ranking = Ranking()
        self._cooling = ACCEPTANCE

    def _run_kernel(self, work: int) -> None:
        _anneal(*self._lists.placing, self._queues, self._lists.costs, self._ranking, self._state, work)

    def load(self, jobs: Int64s, idle_penalty: float, setup_penalty: float) -> None:
        """Begin a chain from this order, and leave its plan with the list annealer."""
        ranking = self._ranking
        ranking.jobs = jobs.copy()
        ranking.trial = jobs.copy()
        ranking.best_jobs = np.zeros_like(jobs)
        ranking.idle_penalty = idle_penalty
        ranking.setup_penalty = setup_penalty
        ranking.energy = ranking.best_energy = math.inf
        ranking.temperature = FIRST_TEMPERATURE
        self._run_kernel(0)
        self._lists.note_placed(ranking.tried_excess, ranking.tried_value, ranking.tried_energy)

    def best(self) -> tuple[Int64s, float, float]:
        """What `load` takes."""
        ranking = self._ranking
        return ranking.best_jobs, ranking.best_idle_penalty, ranking.best_setup_penalty

    def heat(self, share: float) -> None:
        """Let the chain begin with that share of the usual acceptance."""
        aim(self._lists.costs, self._lists.best_rank[1])
        self._ranking.energy = self._ranking.best_energy = math.inf
        self._cooling = ACCEPTANCE.cooler(share)

    def anneal(self, progress: float, seconds: float) -> float:
        self._ranking.acceptance = self._cooling.at(progress)
        self._run_kernel(1 + int(seconds / SECONDS_PER_WORK))
        return self._lists.seconds_worked()
