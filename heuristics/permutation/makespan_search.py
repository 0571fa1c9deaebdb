"""The search for the job order of least makespan: beams and annealing, in tries of growing length.

Beams are best on many jobs and annealing on many machines, so each gets time by how well it has done. The
best order so far sets the beams' target, and annealing polishes what they find.
"""

import math
import threading
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcert.engine.effort import Search
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.heuristics.chains import Cooling, Restarts, cool
from schedcert.heuristics.permutation.beam_guides import BOTTLENECK, SMOOTH, BeamGuide
from schedcert.heuristics.permutation.insertion_annealing import AFRESH, POLISH, InsertionAnnealer
from schedcert.heuristics.permutation.johnson import sorted_order
from schedcert.heuristics.permutation.two_ended_beam import SECONDS_PER_DEPTH, TwoEndedBeam
from schedcert.heuristics.slices import SlicedSearch, Stopwatch, TryBudget
from schedcert.numeric.numbers import Int64s

# A larger shop, in jobs times machines, is not annealed.
MAX_ANNEALED_CELLS = 1_000_000
# Annealing alone solves so few jobs, with less to compile.
FEW_JOBS = 25
ANNEALING_RESTARTS = Restarts(first_seconds=0.005, growth=5, last_share=2 / 3)
BEAM_RESTARTS = Restarts(first_seconds=0.005, growth=2, last_share=2 / 3)
# After a beam that found an order, the next one grows by only this factor.
BEAM_GROWTH_AFTER_GAIN = 1.4
# Of a beam's try, the share that is kept for polishing its order.
POLISH_SHARE = 0.1
# A technique whose best is this share behind gets a time that is less by the factor e, down to LEAST_WEIGHT.
BEHIND = 0.004
LEAST_WEIGHT = 0.04
# A beam aims at most this share below the best makespan. The tighter its target, the better it chooses.
LONGEST_STRIDE = 0.0025
# How far each beam's guide is drawn from the usual one.
GUIDE_VARIATION = 0.15
# The beams of all workers together may take about this much memory, and no single one more than a quarter.
MAX_BEAM_BYTES = 480_000_000


@dataclass
class _Technique:
    """Beams with one guide, or annealing if there is no guide, and how that has done so far."""

    guide: BeamGuide | None
    restarts: Restarts
    next_seconds: float
    spent_seconds: float = 0.0
    makespan: float = math.inf
    stride: float = LONGEST_STRIDE

    def weighted_seconds(self, best_makespan: int) -> float:
        """The technique with the least goes next."""
        if not self.spent_seconds:
            return 0.0
        lag = max(0.0, self.makespan - best_makespan) / (BEHIND * max(best_makespan, 1))
        weight = max(LEAST_WEIGHT, math.exp(-lag))
        return (self.spent_seconds + self.next_seconds / 2) / weight


class _Portfolio:
    """The techniques that suit the shop. All workers share them."""

    def __init__(self, best: BestOrder) -> None:
        self.best = best
        self.line = best.line.within(2**40)
        self.first_order = sorted_order(self.line)
        self.anneals = self.line.times.size <= MAX_ANNEALED_CELLS
        # How many times the longest chain so far has moved each job.
        self.most_sweeps = 0.0
        self._lock = threading.Lock()
        self.techniques: list[_Technique] = []
        jobs = len(self.first_order)
        # A beam from both ends cannot see release dates coming.
        if not self.line.release.any() and (jobs > FEW_JOBS or not self.anneals):
            seconds = BEAM_RESTARTS.first_seconds + 2 * SECONDS_PER_DEPTH * jobs
            self.techniques += [_Technique(guide, BEAM_RESTARTS, seconds) for guide in (BOTTLENECK, SMOOTH)]
        if self.anneals:
            self.techniques.append(_Technique(None, ANNEALING_RESTARTS, ANNEALING_RESTARTS.first_seconds))

    def begin_try(self, stopwatch: Stopwatch | None) -> tuple[_Technique, TryBudget]:
        """The try is charged to its technique in advance, so that other workers choose another."""
        pace = self.best.pace
        with self._lock:
            technique = min(self.techniques, key=lambda each: each.weighted_seconds(self.best.makespan))
            is_last = technique.restarts.is_last(technique.next_seconds, pace)
            budget = TryBudget(pace, math.inf if is_last else technique.next_seconds, stopwatch=stopwatch)
            if budget.length >= technique.next_seconds:
                technique.next_seconds *= technique.restarts.growth
            technique.spent_seconds += budget.length
        return technique, budget

    def end_try(self, technique: _Technique, budget: TryBudget) -> None:
        with self._lock:
            technique.spent_seconds += budget.own_seconds() - budget.length


class MakespanSearcher(SlicedSearch):
    """One worker's search."""

    def __init__(self, portfolio: _Portfolio, worker: int) -> None:
        super().__init__(portfolio.best.pace)
        self._portfolio = portfolio
        self._best = portfolio.best
        self._worker = worker
        self._generator = np.random.default_rng([self._best.run.seed, worker, 1])
        self._stopwatch = Stopwatch()

    @property
    def stale(self) -> bool:
        """Whether the shop is so small for the annealing done that a better order is unlikely."""
        jobs = len(self._portfolio.first_order)
        return self._portfolio.most_sweeps >= jobs**4 / 200

    def advance(self) -> float:
        with self._stopwatch:
            return super().advance()

    def conclude(self) -> None:
        self._best.post()

    @cached_property
    def _annealer(self) -> InsertionAnnealer:
        return InsertionAnnealer(self._best, self._worker)

    def _work(self) -> Iterator[float]:
        # On a large shop the techniques miss their nominal speeds by unequal factors. So they share the time
        # by the clock, unless the run must repeat.
        stopwatch = self._stopwatch if self._best.run.iterations is None else None
        while True:
            technique, budget = self._portfolio.begin_try(stopwatch)
            if technique.guide is None:
                yield from self._try_annealing(technique, budget)
            else:
                for seconds in self._try_beam(technique, technique.guide, budget):
                    yield budget.spend(seconds)
            self._portfolio.end_try(technique, budget)
            self._best.post_if_due()

    def _anneal(self, order: Int64s, cooling: Cooling, budget: TryBudget) -> Generator[float, None, int]:
        self._annealer.start(order, cooling)
        yield from cool(self._annealer, budget)
        return self._annealer.makespan

    def _try_annealing(self, technique: _Technique, budget: TryBudget) -> Iterator[float]:
        portfolio = self._portfolio
        makespan = yield from self._anneal(portfolio.first_order, AFRESH, budget)
        technique.makespan = min(technique.makespan, makespan)
        portfolio.most_sweeps = max(portfolio.most_sweeps, self._annealer.sweeps_in(budget.nominal_seconds))

    def _new_beam(self, technique: _Technique, guide: BeamGuide) -> TwoEndedBeam:
        """A technique's first beam takes any order. Each later one must beat the best."""
        line = self._portfolio.line
        limit = (self._best.makespan - 1) // line.grid if technique.makespan < math.inf else math.inf
        stride = technique.stride * self._generator.uniform(0.5, 1)
        target = max(self._best.bound // line.grid, limit * (1 - stride))
        return TwoEndedBeam(line, guide.varied(self._generator, GUIDE_VARIATION), target, limit)

    def _try_beam(self, technique: _Technique, guide: BeamGuide, budget: TryBudget) -> Iterator[float]:
        best = self._best
        beam = self._new_beam(technique, guide)
        first_end = int(self._generator.integers(2))
        max_bytes = MAX_BEAM_BYTES // max(4, best.run.workers)
        order = yield from beam.build(budget.part(1 - POLISH_SHARE), first_end, max_bytes)
        if order is None:
            technique.stride /= 2
            return
        best.consider(order)
        technique.next_seconds *= BEAM_GROWTH_AFTER_GAIN / BEAM_RESTARTS.growth
        technique.makespan = min(technique.makespan, best.line.makespan(order))
        technique.stride = min(LONGEST_STRIDE, 2 * technique.stride)
        if self._portfolio.anneals and best.order is order and not self._pace.over():
            polished = yield from self._anneal(order, POLISH, budget.part(POLISH_SHARE))
            technique.makespan = min(technique.makespan, polished)


def searchers(best: BestOrder) -> list[Search]:
    """One for each worker, or none if no technique suits the shop."""
    portfolio = _Portfolio(best)
    if not portfolio.techniques:
        return []
    return [MakespanSearcher(portfolio, worker) for worker in range(best.run.workers)]
