"""The search for the job order of least makespan: beams and annealing, in tries of growing length.

Beams are best on many jobs and annealing on many machines, so each gets time by how well it has done. The
best order so far sets the beams' horizon, and annealing polishes what they find.
"""

import math
import threading
from dataclasses import dataclass
from functools import partial

import numpy as np

from schedcert.engine.permutation.best_order import BestOrder
from schedcert.heuristics.permutation.beam_guides import BOTTLENECK, SMOOTH, Guide
from schedcert.heuristics.permutation.insertion_annealing import AFRESH, POLISH, InsertionAnnealer
from schedcert.heuristics.permutation.johnson import sorted_order
from schedcert.heuristics.permutation.two_ended_beam import SECONDS_PER_DEPTH, beam_order

MAX_ANNEALED_CELLS = 1_000_000
# Annealing alone solves so few jobs, with less to compile.
FEW_JOBS = 25
SHORTEST_SECONDS, POLISH_SHARE = 0.005, 0.1
# A try is so many times longer than the last of its kind.
GROWTH_AFTER_GAIN, GROWTH, ANNEALING_GROWTH = 1.4, 2.0, 5.0
# A way whose best is this share behind gets a time that is less by the factor e, down to the least weight.
BEHIND, LEAST_WEIGHT = 0.004, 0.04
# A beam aims at most this share below the best makespan. The tighter its horizon, the better it chooses.
LONGEST_STRIDE, VARIATION = 0.0025, 0.15


@dataclass
class _Way:
    """Annealing, if it has no guide."""

    guide: Guide | None
    seconds: float
    spent: float = 0.0
    makespan: float = math.inf
    stride: float = LONGEST_STRIDE

    def turn(self, best: int) -> float:
        """The way with the least goes next."""
        weight = max(LEAST_WEIGHT, math.exp(min(0.0, (best - self.makespan) / (BEHIND * best))))
        return (self.spent + self.seconds / 2) / weight if self.spent else 0.0


class MakespanSearch:
    def __init__(self, best: BestOrder) -> None:
        self._best, self._pace, run = best, best.pace, best.run
        self._line, self._lock = best.line.within(2**40), threading.Lock()
        self._generators = [np.random.default_rng([run.seed, worker, 1]) for worker in range(run.workers)]
        self._sorted, self._longest_annealing = sorted_order(self._line), 0.0
        self._annealers, self._ways = [], []
        if self._line.times.size <= MAX_ANNEALED_CELLS:
            self._annealers = [InsertionAnnealer(best, worker) for worker in range(run.workers)]
            self._ways = [_Way(None, SHORTEST_SECONDS)]
        # A beam from both ends cannot see release dates coming.
        if not self._line.release.any() and (len(self._sorted) > FEW_JOBS or not self._ways):
            seconds = SHORTEST_SECONDS + 2 * SECONDS_PER_DEPTH * len(self._sorted)
            self._ways = [_Way(BOTTLENECK, seconds), _Way(SMOOTH, seconds), *self._ways]

    @property
    def stale(self) -> bool:
        """Whether the shop is so small for the annealing done that a better order is unlikely."""
        sweeps = self._annealers[0].sweeps_in(self._longest_annealing) if self._annealers else 0
        return sweeps >= len(self._sorted) ** 4 / 200

    def _anneal(self, way: _Way, worker: int, seconds: float) -> None:
        found = self._annealers[worker].anneal(self._sorted, AFRESH, seconds)
        way.makespan, self._longest_annealing = (
            min(way.makespan, found),
            max(self._longest_annealing, seconds),
        )

    def _beam(self, way: _Way, guide: Guide, worker: int, seconds: float) -> None:
        best, generator, grid = self._best, self._generators[worker], self._line.grid
        limit = (best.makespan - 1) // grid if way.makespan < math.inf else math.inf
        aim = max(best.bound // grid, limit * (1 - way.stride * generator.uniform(0.5, 1)))
        guide, first_end = guide.varied(generator, VARIATION), int(generator.integers(2))
        order = beam_order(self._line, guide, self._pace, seconds * (1 - POLISH_SHARE), aim, limit, first_end)
        if order is None:
            way.stride /= 2
            return
        best.consider(order)
        way.seconds *= GROWTH_AFTER_GAIN / GROWTH
        way.makespan = min(way.makespan, best.line.makespan(order))
        way.stride = min(LONGEST_STRIDE, 2 * way.stride)
        if self._annealers and best.order is order and not self._pace.over():
            polished = self._annealers[worker].anneal(order, POLISH, seconds * POLISH_SHARE)
            way.makespan = min(way.makespan, polished)

    def _work(self, worker: int, until: float) -> None:
        pace = self._pace
        while (left := until - pace.now()) > 0 and not pace.over():
            with self._lock:
                way = min(self._ways, key=lambda each: each.turn(self._best.makespan))
                seconds = left if 1.5 * way.seconds > left else way.seconds
                way.spent += seconds
                if seconds >= way.seconds:
                    way.seconds *= GROWTH if way.guide else ANNEALING_GROWTH
            began = pace.now()
            if way.guide is None:
                self._anneal(way, worker, seconds)
            else:
                self._beam(way, way.guide, worker, seconds)
            with self._lock:
                way.spent += pace.now() - began - seconds

    def search(self, seconds: float) -> None:
        """Go on for about so long, on all workers."""
        run, until = self._best.run, self._pace.now() + min(seconds, self._pace.left())
        if self._ways and not self._pace.over():
            run.together([partial(self._work, worker, until) for worker in range(run.workers)])
        self._best.post()
