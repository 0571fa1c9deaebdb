"""Which searches suit a shop, and how they share the time. Each is compiled only if it is needed."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from schedcert.heuristics.operations.chains import Chain
from schedcert.heuristics.operations.construction import with_choices
from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.layout import LARGEST, Layout, Solution
from schedcert.heuristics.operations.list_annealer import ListAnnealer
from schedcert.heuristics.operations.load_annealer import LoadAnnealer
from schedcert.heuristics.operations.order_annealer import OrderAnnealer
from schedcert.heuristics.operations.priority_annealer import PriorityAnnealer
from schedcert.heuristics.operations.relinking import Descent, relink
from schedcert.heuristics.operations.sequence_annealer import SequenceAnnealer
from schedcert.heuristics.operations.tabu import TabuSearch
from schedcert.heuristics.operations.team import Team
from schedcert.numeric.lanes import random_state

FIRST_ROUND_SECONDS, GROWTH = 0.01, 5
# A round takes all the time that is left, once it would take more than this share of it.
LAST_ROUND_SHARE = 1 / 8
# A pool of solutions pays if there is time for so many chains, each of so many steps for each item. Few jobs
# with long routes want many short chains. Where the jobs' order or set-ups decide, chains must be long.
SHORT_CHAINS, LONG_CHAINS = (100, 30), (30, 4000)
LEAST_SECONDS = 0.001
# Beyond so many steps for each item, it is better to start again.
MOST_STEPS = 200_000
# The warmth of a chain that only polishes.
POLISH = 0.15
# Before tabu search, the shares of the time that go to a flow shop's job order, and to balancing loads.
ORDER_SHARE, BALANCE_SHARE = 0.6, 0.05
# Jobs times operations.
MOST_QUEUEING = 10**9
# A longer run gets more descents, but no longer ones, so that it has good schedules early too.
MOST_PLANNED_SECONDS = 1000
LEAST_PATIENCE, MOST_PATIENCE = 500, 20_000


def _is_flow(layout: Layout) -> bool:
    """Whether each step has machines of its own, and the jobs take the steps in order."""
    operations = layout.operations
    steps = np.zeros(len(operations.pools), dtype=np.int64)
    steps[operations.pool] = operations.step[operations.owner]
    return not layout.is_open and bool((steps[operations.pool] == operations.step[operations.owner]).all())


class Strategy:
    """One worker's search. Its generators yield the nominal seconds of each slice, and never end."""

    def __init__(self, team: Team, elite: Elite, worker: int) -> None:
        self._team, self._elite, self._worker, self._layout = team, elite, worker, team.layout
        self._is_flow = _is_flow(team.layout)
        self.is_cooling = False
        self._state = random_state(team.run.seed, worker)
        self._generator = np.random.default_rng([team.run.seed, worker])

    def slices(self) -> Iterator[float]:
        layout, state = self._layout, self._state
        is_path = layout.kind == LARGEST and not len(layout.setups)
        if np.diff(layout.first).max() == 1:
            if is_path and not any(layout.jobs[key][layout.job].any() for key in ("release", "due")):
                yield from self._rounds(None, LoadAnnealer(layout, state))
            is_alike = not layout.operations.is_flexible and not len(layout.setups) and layout.has_choices
            yield from self._annealing(self._by_jobs() if is_alike else None, SequenceAnnealer(layout, state))
        if is_path and not layout.is_open:
            yield from self._tabu_search()
        yield from self._annealing(self._by_jobs(), ListAnnealer(layout, state))

    def _by_jobs(self) -> Chain | None:
        """The annealer that orders whole jobs, unless its queues could make one step outlast a time limit."""
        if len(self._layout.jobs) * self._layout.size > MOST_QUEUEING:
            return None
        return (OrderAnnealer if self._is_flow else PriorityAnnealer)(self._layout, self._state)

    def _seconds_left(self) -> float:
        return min(self._team.pace.left() * self._team.run.workers, MOST_PLANNED_SECONDS)

    def _tabu_search(self) -> Iterator[float]:
        team, layout, tabu = self._team, self._layout, TabuSearch(self._layout, self._state)
        # A glance closes most easy shops, and spares them what follows.
        yield from islice(tabu.improve(team, LEAST_PATIENCE, team.best), 3)
        if self._is_flow and (chain := self._by_jobs()):
            self.is_cooling = True
            yield from chain.cool(team, team.best, 1e4 * chain.sweep_seconds, share=ORDER_SHARE)
            self.is_cooling = False
        starts = [team.best]
        if layout.operations.is_flexible:
            balancer = LoadAnnealer(layout, self._state)
            balanced = yield from balancer.cool(
                team, team.best, 3000 * balancer.sweep_seconds, share=BALANCE_SHARE
            )
            starts.append(layout.solution(with_choices(layout.operations, team.goal, balanced.choice)))
            starts.sort(key=lambda each: each.value)
        steps = self._seconds_left() / tabu.step_seconds
        patience = int(np.clip(5 * math.sqrt(steps), LEAST_PATIENCE, MOST_PATIENCE))
        improve = partial(tabu.improve, team, patience)
        yield from relink(team, self._elite, improve, starts, steps / (2 * patience), self._generator)

    def _annealing(self, coarse: Chain | None, fine: Chain) -> Iterator[float]:
        """`coarse` orders whole jobs, and `fine` moves single operations."""
        team, layout, left = self._team, self._layout, self._seconds_left()
        is_short = not (self._is_flow or len(layout.setups)) and len(layout.jobs) ** 2 <= 1.5 * layout.size
        chains, steps = SHORT_CHAINS if is_short else LONG_CHAINS
        seconds = max(LEAST_SECONDS, steps * fine.sweep_seconds, math.sqrt(0.3 * left * fine.sweep_seconds))
        if left < chains * seconds:
            yield from self._rounds(coarse, fine)

        def improve(start: Solution) -> Descent:
            warmth = self._generator.uniform(1, 3)
            if coarse is not None and self._generator.random() < (0.15 if is_short else 0.5):
                start, warmth = (yield from coarse.cool(team, start, seconds)), POLISH
            return (yield from fine.cool(team, start, seconds, warmth))

        yield from relink(team, self._elite, improve, [team.best], left / seconds, self._generator)

    def _rounds(self, coarse: Chain | None, fine: Chain) -> Iterator[float]:
        """Ever longer chains from the best solution. `coarse` is left out of the last if it fell behind."""
        team, seconds, is_useful = self._team, FIRST_ROUND_SECONDS, True
        enough = max(FIRST_ROUND_SECONDS, MOST_STEPS * fine.sweep_seconds)
        while True:
            is_last = seconds > LAST_ROUND_SHARE * team.pace.left()
            length, warmth = enough if is_last else seconds, 1.0
            self.is_cooling = seconds < enough
            if coarse is not None and (is_useful or not is_last):
                before = team.best.value
                found = yield from coarse.cool(team, team.best, length / 2, share=0.5)
                is_useful = found.value < before or team.best.value < before
                warmth = POLISH if is_useful else warmth
            yield from fine.cool(team, team.best, length, warmth)
            seconds = min(seconds * GROWTH, enough)
