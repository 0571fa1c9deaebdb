"""The search for one job order under any objective: beams and annealing take turns, in ever longer rounds."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from schedcert.engine.effort import Search
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.heuristics.chains import cool
from schedcert.heuristics.permutation import prefix_beam
from schedcert.heuristics.permutation.exchange_annealer import ExchangeAnnealer
from schedcert.heuristics.permutation.prefix_beam import GuideWeights
from schedcert.heuristics.slices import SlicedSearch, TryBudget
from schedcert.numeric.numbers import Int64s

SHORTEST_ROUND_SECONDS = 0.004
LONGEST_ROUND_SECONDS = 60
# A round takes this share of the time spent so far, and at most this share of the time that is left.
SHARE_OF_SPENT = 0.6
SHARE_OF_LEFT = 0.6
# The kind of round that did not last find a better order is so much shorter.
LOSER_SHARE = 0.25
# Of a beam's round, the share that is kept for polishing its order.
POLISH_SHARE = 0.3
# The shares of moves that go uphill when a chain starts: after a beam, and for a largest cost or a sum.
UPHILL_FOR_POLISH = 0.006
UPHILL_FOR_MAX = 0.008
UPHILL_FOR_SUM = 0.15
# A chain's best order is offered this often, and less often for a large shop.
OFFER_SECONDS = 0.2
OFFER_SECONDS_PER_OPERATION = 2e-5
# The search is stale after so long without a better order, and as long again as it took to find the last.
STALE_SECONDS_PER_JOB = 0.02


class OrderSearch(SlicedSearch):
    """One worker's search."""

    least_slice_seconds = 0.005

    def __init__(self, incumbent: Incumbent, pace: Pace, worker: int) -> None:
        super().__init__(pace)
        self._incumbent = incumbent
        self._line = incumbent.line.in_floats
        self._seeds = incumbent.run.seed, worker
        self._generator = np.random.default_rng(self._seeds)
        self._annealer: ExchangeAnnealer | None = None
        self._spent = 0.0
        # The best value of all workers, and what this one had spent when it first saw that value.
        self._seen_value = incumbent.value
        self._spent_at_gain = 0.0
        # The weights of the beam that has done best, and its value.
        self._best_weights = GuideWeights()
        self._best_beam_value = math.inf

    @property
    def stale(self) -> bool:
        return self._spent > 2 * self._spent_at_gain + STALE_SECONDS_PER_JOB * self._line.job_count

    def conclude(self) -> None:
        if self._annealer is not None:
            self._incumbent.offer(self._annealer.best)

    def _work(self) -> Iterator[float]:
        for seconds in self._rounds():
            self._spent += seconds
            if self._incumbent.value < self._seen_value:
                self._seen_value = self._incumbent.value
                self._spent_at_gain = self._spent
            yield seconds

    def _rounds(self) -> Iterator[float]:
        kinds = [self._beam, self._anneal] if prefix_beam.suits(self._line) else [self._anneal]
        winner = kinds[0]
        for kind in cycle(kinds):
            affordable = SHARE_OF_LEFT * self._pace.left()
            seconds = min(SHARE_OF_SPENT * self._spent, affordable, LONGEST_ROUND_SECONDS)
            if kind is not winner:
                seconds *= LOSER_SHARE
            before = self._incumbent.value
            yield from kind(SHORTEST_ROUND_SECONDS + seconds)
            assert self._annealer is not None
            if self._incumbent.line.value(self._annealer.best) < before:
                winner = kind

    def _beam(self, seconds: float) -> Iterator[float]:
        line = self._line
        size = prefix_beam.size_for(line, (1 - POLISH_SHARE) * seconds)
        weights = self._best_weights.varied(self._generator)
        order = yield from prefix_beam.beam(line, self._incumbent.order, size, weights)
        value = float(line.value(order))
        if value < self._best_beam_value:
            self._best_weights = weights
            self._best_beam_value = value
        self._incumbent.offer(order)
        yield from self._cool(order, POLISH_SHARE * seconds, UPHILL_FOR_POLISH)

    def _anneal(self, seconds: float) -> Iterator[float]:
        """Anneal from the best order, no hotter than there is time to cool down from."""
        line = self._line
        needed_seconds = 1e-6 * line.job_count**2 * (line.machine_count + 2)
        most_uphill = (UPHILL_FOR_MAX if line.is_max else UPHILL_FOR_SUM) * min(1, seconds / needed_seconds)
        yield from self._cool(self._incumbent.order, seconds, most_uphill * self._generator.uniform(0.1, 1))

    def _cool(self, order: Int64s, seconds: float, uphill: float) -> Iterator[float]:
        if self._annealer is None:
            self._annealer = ExchangeAnnealer(self._line, *self._seeds)
        budget = TryBudget(self._pace, seconds)
        self._annealer.start(order, budget.length, uphill)
        wait = OFFER_SECONDS + OFFER_SECONDS_PER_OPERATION * self._line.times.size
        next_offer = wait
        for spent in cool(self._annealer, budget):
            if budget.nominal_seconds > next_offer:
                next_offer = budget.nominal_seconds + wait
                self.conclude()
            yield spent
        self.conclude()


def searchers(incumbent: Incumbent, pace: Pace) -> list[Search]:
    """One for each worker, or none if there is only one job."""
    if incumbent.line.job_count == 1:
        return []
    return [OrderSearch(incumbent, pace, worker) for worker in range(incumbent.run.workers)]
