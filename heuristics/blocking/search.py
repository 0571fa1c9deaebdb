"""The search for the makespan: ever wider beams, each followed by narrow ones over stretches of its order.

A beam starts an order well, but has to end it with the jobs that are left over. The shop's mirror image has
the same makespans, so a short beam there first settles the end.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from schedcert.engine.blocking.best_order import BestBlockingOrder
from schedcert.engine.blocking.line import spread_of
from schedcert.heuristics.blocking.beam import SECONDS_PER_DEPTH, Beam, BeamStretch
from schedcert.heuristics.blocking.beam_kernels import Reals, profile_after
from schedcert.heuristics.blocking.guides import BlockingGuide, misfits
from schedcert.heuristics.chains import Restarts
from schedcert.heuristics.slices import SlicedSearch, TryBudget
from schedcert.numeric.numbers import Int64s

RESTARTS = Restarts(first_seconds=0.02, growth=3, last_share=0.5)
# For this share of the run, narrow beams try out guides.
TUNING_SHARE = 0.08
# The mean of the best so many guides is kept, of each so many.
KEPT_GUIDES = 3
TRIED_GUIDES = 10
WIDE_VARIATION = 0.3
# Of each try, this share goes to about so many stretches.
POLISH_SHARE = 0.25
STRETCHES = 30
SHORTEST_STRETCH = 10
LONGEST_STRETCH = 60
# The jobs of a longer order are placed in several parts.
MOST_BEAM_JOBS = 1500
# For the beams of all workers together.
MOST_BYTES = 600_000_000
SECONDS_PER_TIMED_JOB = 3e-6
# On so few jobs, a better order is unlikely after so many tries that found none.
FEW_JOBS = 20
STALE_TRIES = 3


class _Side:
    """The shop or its mirror image, with times of spread 1."""

    def __init__(self, times: Int64s, direction: int) -> None:
        self.direction = direction
        self.times = np.array(times[:, ::direction] / spread_of(times), np.float32, order="C")
        self.misfits = misfits(self.times)
        self.empty = np.zeros(times.shape[1], np.float32)


class BeamSearch(SlicedSearch):
    """One worker's search. The shop has two or more jobs and machines."""

    def __init__(self, best: BestBlockingOrder, worker: int) -> None:
        super().__init__(best.pace)
        self._best = best
        self._random = np.random.default_rng([best.run.seed, worker])
        self._jobs, self._machines = best.times.shape
        self._guide = BlockingGuide()
        self._fruitless_tries = 0

    @property
    def stale(self) -> bool:
        return self._fruitless_tries >= STALE_TRIES and self._jobs <= FEW_JOBS

    def conclude(self) -> None:
        self._best.post()

    def _work(self) -> Iterator[float]:
        self._sides = [_Side(self._best.times, direction) for direction in (1, -1)]
        pace = self._pace
        narrow_seconds = 3 * SECONDS_PER_DEPTH * self._jobs
        if TRIED_GUIDES * narrow_seconds < TUNING_SHARE * pace.total:
            yield from self._tune(narrow_seconds)
        seconds = RESTARTS.first_seconds + 3 * narrow_seconds
        while True:
            before = self._best.makespan
            budget = TryBudget(pace, math.inf if RESTARTS.is_last(seconds, pace) else seconds)
            polishing = POLISH_SHARE * budget.length
            guide = self._guide.varied(self._random, WIDE_VARIATION)
            order = yield from self._whole_order(guide, budget.part(1 - POLISH_SHARE))
            yield from self._polish(order, TryBudget(pace, polishing))
            self._fruitless_tries = 0 if self._best.makespan < before else self._fruitless_tries + 1
            seconds = min(seconds * RESTARTS.growth, pace.total)

    def _tune(self, seconds: float) -> Iterator[float]:
        """An evolution strategy on the guide, for shops unlike those that its settings came from."""
        budget = TryBudget(self._pace, window=min(TUNING_SHARE * self._pace.total, 100 * seconds))
        while True:
            tried = []
            for _ in range(TRIED_GUIDES):
                guide = self._guide.varied(self._random, 1)
                order = yield from self._whole_order(guide, TryBudget(self._pace, seconds))
                tried.append((self._best.consider(order), guide))
                yield self._jobs * SECONDS_PER_TIMED_JOB
                if budget.progress() >= 1:
                    return
            tried.sort(key=lambda each: each[0])
            self._guide = BlockingGuide.mean_of([guide for _, guide in tried[:KEPT_GUIDES]])

    def _beam(
        self, side: _Side, guide: BlockingGuide, jobs: Int64s, first: int, head: Reals, tail: Reals
    ) -> Beam:
        """For these jobs, from the position `first` on."""
        prices = guide.prices(side.times, side.misfits)[jobs]
        weights = guide.weights(side.times, first + np.arange(len(jobs)))
        return Beam(BeamStretch(side.times[jobs], prices, head, tail, weights), self._random)

    def _built(self, beam: Beam, depths: int, budget: TryBudget) -> Generator[float, None, Int64s]:
        return beam.build(depths, budget, MOST_BYTES // max(2, self._best.run.workers))

    def _two_sides(self) -> tuple[_Side, _Side]:
        number = int(self._random.integers(2))
        return self._sides[number], self._sides[1 - number]

    def _whole_order(self, guide: BlockingGuide, budget: TryBudget) -> Generator[float, None, Int64s]:
        side, mirror = self._two_sides()
        jobs = self._random.permutation(self._jobs)
        end_length = int(min(self._random.uniform(0.5, 1.5) * self._machines, self._jobs / 4, MOST_BEAM_JOBS))
        some = jobs[:MOST_BEAM_JOBS]
        # The beam looks as far again beyond the jobs that are kept.
        depths = min(2 * end_length, len(some))
        share = 0.5 * depths / (depths + self._jobs)
        beam = self._beam(mirror, guide, some, 0, mirror.empty, mirror.empty)
        ranking = yield from self._built(beam, depths, budget.part(share))
        end = some[ranking[:end_length]]
        tail = profile_after(mirror.empty, mirror.times, end)[::-1]
        rest = jobs[~np.isin(jobs, end)]
        parts = np.array_split(rest, math.ceil(len(rest) / MOST_BEAM_JOBS))
        head = side.empty
        first = 0
        for part in parts:
            beam = self._beam(side, guide, part, first, head, tail)
            ranking = yield from self._built(beam, len(part), budget.part((1 - share) / len(parts)))
            part[:] = part[ranking]
            head = profile_after(head, side.times, part)
            first += len(part)
        return np.concatenate([*parts, end[::-1]])[:: side.direction]

    def _polish(self, order: Int64s, budget: TryBudget) -> Iterator[float]:
        """Put stretches in order anew, and keep each that is no worse."""
        makespan = self._best.consider(order)
        stretch_seconds = budget.length / STRETCHES
        while budget.progress() < 1:
            side, mirror = self._two_sides()
            length = min(self._jobs, int(self._random.integers(SHORTEST_STRETCH, LONGEST_STRETCH)))
            first = int(np.clip(self._random.integers(self._jobs) - length // 2, 0, self._jobs - length))
            changed = order[:: side.direction].copy()
            stretch = changed[first : first + length]
            head = profile_after(side.empty, side.times, changed[:first])
            tail = profile_after(mirror.empty, mirror.times, changed[first + length :][::-1])[::-1]
            beam = self._beam(side, self._guide.varied(self._random, 1), stretch, first, head, tail)
            own = TryBudget(self._pace, stretch_seconds)
            ranking = yield from self._built(beam, length, own)
            stretch[:] = stretch[ranking]
            found = self._best.consider(changed[:: side.direction])
            if found <= makespan:
                makespan = found
                order = changed[:: side.direction]
            budget.spend(own.nominal_seconds)
            yield budget.spend(self._jobs * SECONDS_PER_TIMED_JOB)
