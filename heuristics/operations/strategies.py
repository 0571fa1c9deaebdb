"""Which searches suit a shop, and how they share the time. Each is compiled only if it is needed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, islice

import numpy as np

from schedcert.heuristics.chains import Restarts
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.construction import with_choices
from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.list_annealer import ListAnnealer
from schedcert.heuristics.operations.load_annealer import LoadAnnealer
from schedcert.heuristics.operations.order_annealer import OrderAnnealer
from schedcert.heuristics.operations.packed_shop import LARGEST, PackedShop, Solution
from schedcert.heuristics.operations.priority_annealer import PriorityAnnealer
from schedcert.heuristics.operations.reinsertion_annealer import ReinsertionAnnealer, suits_reinsertion
from schedcert.heuristics.operations.relinking import LocalSearch, relink
from schedcert.heuristics.operations.sequence_annealer import SequenceAnnealer
from schedcert.heuristics.operations.sums.backward_order import tune_order
from schedcert.heuristics.operations.sums.kick_annealer import KickAnnealer
from schedcert.heuristics.operations.tabu import TabuSearch
from schedcert.heuristics.operations.team import Team
from schedcert.numeric.lanes import random_state


@dataclass(frozen=True)
class PooledChains:
    """The annealing chains that feed a pool of elite solutions. A *sweep* is one step for each item.

    Attributes
    ----------
    least_count
        The pool pays only if there is time for so many chains.
    least_sweeps
        The length of a chain, unless the run is long enough for more.
    job_order_share
        The share of the chains that begin by ordering whole jobs.
    """

    least_count: int
    least_sweeps: int
    job_order_share: float


# Few jobs with long routes want many short chains. If job order or set-ups decide, they must be long.
SHORT_CHAINS = PooledChains(least_count=100, least_sweeps=30, job_order_share=0.15)
LONG_CHAINS = PooledChains(least_count=30, least_sweeps=4000, job_order_share=0.5)
SHORTEST_CHAIN_SECONDS = 0.001
# The chains of a run that has no time for a pool.
RESTARTS = Restarts(first_seconds=0.01, growth=5, last_share=1 / 8)
# A chain that only polishes starts this much cooler.
POLISH_REHEAT = 0.15
# Before tabu search, the most that goes to a flow shop's job order, and to balancing the machines' loads:
# in sweeps, and as a share of the time.
ORDER_SWEEPS = 10_000
ORDER_SHARE = 0.6
BALANCE_SWEEPS = 3000
BALANCE_SHARE = 0.05
# With more jobs times operations than this, one step on the jobs' order could outlast a time limit.
MAX_QUEUEING = 10**9
# Under a sum, kicks need a table with a cell for each job and operation, and are too slow past so many.
MAX_KICKED_CELLS = 3_000_000
# From so many jobs on, kicks cannot sort them in time, so their priorities are sought first. The settings of
# the first order get a share of the time. Annealing then gets so many sweeps, within a share of the rest.
LEAST_RANKED_JOBS = 60
TUNING_SHARE = 0.2
RANKING_SWEEPS = 1000
RANKING_SHARE_BEFORE_KICKS = 0.35
RANKING_SHARE_WITHOUT_KICKS = 0.8
# The first order needs a table with a cell for each job and machine.
MAX_RANKED_LOADS = 1_000_000
# A longer run gets more local searches, but no longer ones, so that it has good schedules early too.
MAX_PLANNED_SECONDS = 1000
# How many steps without a gain end a tabu search.
MIN_PATIENCE = 500
MAX_PATIENCE = 20_000


def _is_flow(packed: PackedShop) -> bool:
    """Whether each step has machines of its own, and the jobs take the steps in order."""
    operations = packed.operations
    step_of_choice = operations.step[operations.owner]
    step_of_pool = np.zeros(len(operations.pools), dtype=np.int64)
    step_of_pool[operations.pool] = step_of_choice
    return not packed.is_open and bool((step_of_pool[operations.pool] == step_of_choice).all())


class Strategy:
    """One worker's choice of searches. Its generators yield nominal seconds, and never end.

    `is_cooling` is set during a chain that gains only late, which must not be taken for stale.
    """

    def __init__(self, team: Team, elite: Elite, worker: int) -> None:
        self._team = team
        self._elite = elite
        self._packed = team.packed
        self._is_flow = _is_flow(team.packed)
        self._has_setups = len(team.packed.setups) > 0
        self._state = random_state(team.run.seed, worker)
        self._generator = np.random.default_rng([team.run.seed, worker])
        self.is_cooling = False

    def slices(self) -> Iterator[float]:
        packed = self._packed
        is_longest_path = packed.kind == LARGEST and not self._has_setups
        if np.diff(packed.first).max() == 1:
            return self._parallel_machines(is_longest_path)
        if is_longest_path and not packed.is_open:
            return self._tabu_search()
        if packed.kind != LARGEST and not packed.is_open:
            return self._sum_over_jobs()
        return self._annealing(self._job_annealer(), ListAnnealer(packed, self._state))

    def _parallel_machines(self, is_longest_path: bool) -> Iterator[float]:
        """For a shop in which no job has more than one operation."""
        packed = self._packed
        has_dates = any(packed.jobs[key][packed.job].any() for key in ("release", "due"))
        if is_longest_path and not has_dates:
            return self._growing_chains(None, LoadAnnealer(packed, self._state))
        if suits_reinsertion(packed):
            return self._growing_chains(None, ReinsertionAnnealer(packed, self._state))
        are_identical = packed.has_choices and not packed.operations.is_flexible and not self._has_setups
        coarse = self._job_annealer() if are_identical else None
        return self._annealing(coarse, SequenceAnnealer(packed, self._state))

    def _sum_over_jobs(self) -> Iterator[float]:
        """For a sum, where the jobs have routes."""
        packed = self._packed
        cells = len(packed.jobs) * packed.size
        has_kicks = cells <= MAX_KICKED_CELLS
        fits_ranking = cells <= MAX_QUEUEING and len(packed.jobs) * packed.machine_count <= MAX_RANKED_LOADS
        if len(packed.jobs) >= LEAST_RANKED_JOBS and fits_ranking:
            yield from self._rank_jobs(
                RANKING_SHARE_BEFORE_KICKS if has_kicks else RANKING_SHARE_WITHOUT_KICKS
            )
        coarse = self._job_annealer() if self._is_flow else None
        fine = (KickAnnealer if has_kicks else ListAnnealer)(packed, self._state)
        yield from self._growing_chains(coarse, fine)

    def _rank_jobs(self, share: float) -> Iterator[float]:
        """In a flow shop it only finds a first order, since another annealer takes that further."""
        dispatcher = PriorityAnnealer(self._packed, self._state)
        self.is_cooling = True
        tuned = yield from tune_order(self._team, dispatcher, TUNING_SHARE, self._generator)
        if not self._is_flow:
            seconds = RANKING_SWEEPS * dispatcher.sweep_seconds
            yield from dispatcher.improve(self._team, tuned, seconds, share=share)

    def _job_annealer(self) -> OperationsAnnealer | None:
        """The annealer that orders whole jobs, if the shop is not too large for it."""
        if len(self._packed.jobs) * self._packed.size > MAX_QUEUEING:
            return None
        return (OrderAnnealer if self._is_flow else PriorityAnnealer)(self._packed, self._state)

    def _seconds_left(self) -> float:
        """Of all workers together."""
        return min(self._team.pace.left() * self._team.run.workers, MAX_PLANNED_SECONDS)

    def _tabu_search(self) -> Iterator[float]:
        team = self._team
        tabu = TabuSearch(self._packed, self._state)
        # Three slices close most easy shops, and spare them what follows.
        yield from islice(tabu.improve(team, MIN_PATIENCE, team.best), 3)
        ordering = self._job_annealer() if self._is_flow else None
        if ordering is not None:
            self.is_cooling = True
            yield from ordering.improve(
                team, team.best, ORDER_SWEEPS * ordering.sweep_seconds, share=ORDER_SHARE
            )
            self.is_cooling = False
        starts = [team.best]
        if self._packed.operations.is_flexible:
            balanced = yield from self._balanced_start()
            starts = sorted([*starts, balanced], key=lambda each: each.value)
        steps = self._seconds_left() / tabu.step_seconds
        patience = int(np.clip(5 * math.sqrt(steps), MIN_PATIENCE, MAX_PATIENCE))
        improve = partial(tabu.improve, team, patience)
        yield from relink(team, self._elite, improve, starts, steps / (2 * patience), self._generator)

    def _balanced_start(self) -> LocalSearch:
        """A dispatched schedule, with the choices of machines that spread the work most evenly."""
        team = self._team
        balancer = LoadAnnealer(self._packed, self._state)
        seconds = BALANCE_SWEEPS * balancer.sweep_seconds
        balanced = yield from balancer.improve(team, team.best, seconds, share=BALANCE_SHARE)
        return self._packed.solution(with_choices(self._packed.operations, team.goal, balanced.choice))

    def _annealing(self, coarse: OperationsAnnealer | None, fine: OperationsAnnealer) -> Iterator[float]:
        """`coarse` orders whole jobs, and `fine` moves single operations."""
        team = self._team
        left = self._seconds_left()
        has_long_routes = len(self._packed.jobs) ** 2 <= 1.5 * self._packed.size
        chains = SHORT_CHAINS if has_long_routes and not (self._is_flow or self._has_setups) else LONG_CHAINS
        # In a long run, the chains' length and their number both grow with the root of the time.
        grown_seconds = math.sqrt(0.3 * left * fine.sweep_seconds)
        seconds = max(SHORTEST_CHAIN_SECONDS, chains.least_sweeps * fine.sweep_seconds, grown_seconds)

        def improve(start: Solution) -> LocalSearch:
            reheat = self._generator.uniform(1, 3)
            if coarse is not None and self._generator.random() < chains.job_order_share:
                start = yield from coarse.improve(team, start, seconds)
                reheat = POLISH_REHEAT
            return (yield from fine.improve(team, start, seconds, reheat))

        if left < chains.least_count * seconds:
            return self._growing_chains(coarse, fine)
        return relink(team, self._elite, improve, [team.best], left / seconds, self._generator)

    def _growing_chains(self, coarse: OperationsAnnealer | None, fine: OperationsAnnealer) -> Iterator[float]:
        """Ever longer chains from the best solution. `coarse` is left out of the last if it fell behind."""
        team = self._team
        longest = max(RESTARTS.first_seconds, fine.max_sweeps * fine.sweep_seconds)
        coarse_gained = True
        for number in count():
            seconds = min(RESTARTS.seconds(number), longest)
            self.is_cooling = seconds < longest
            is_last = RESTARTS.is_last(seconds, team.pace)
            if is_last:
                seconds = longest
            reheat = 1.0
            if coarse is not None and (coarse_gained or not is_last):
                before = team.best.value
                yield from coarse.improve(team, team.best, seconds / 2, share=0.5)
                coarse_gained = team.best.value < before
                if coarse_gained:
                    reheat = POLISH_REHEAT
            yield from fine.improve(team, team.best, seconds, reheat)
