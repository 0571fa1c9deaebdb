"""The search for any objective: beams and annealing take turns, with ever longer rounds."""

from collections.abc import Iterator
from dataclasses import astuple
from itertools import cycle

import numpy as np

from schedcert.engine.pace import Pace
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.heuristics.permutation import prefix_beam
from schedcert.heuristics.permutation.annealer import Annealer
from schedcert.heuristics.permutation.prefix_beam import Taste
from schedcert.numeric.numbers import Int64s

FIRST_SECONDS = 0.004
# A round takes this share of the time spent so far, and at most this share of what is left.
GROWTH, OF_TIME_LEFT = 0.6, 0.6
# The kind of round that did not last find a better order is so much shorter.
LOSER_SHARE = 0.25
# The shares of tries that go uphill when a cooling starts: after a beam, and for a largest cost or a sum.
WARM, HOT_FOR_MAX, HOT_FOR_SUM = 0.006, 0.008, 0.15
POST_SECONDS = 0.2


class OrderSearch:
    """An `Effort`, for one worker."""

    def __init__(self, incumbent: Incumbent, pace: Pace, worker: int) -> None:
        self._incumbent, self._pace, self._seeds = incumbent, pace, (incumbent.run.seed, worker)
        self._line, self._draw = incumbent.line.in_floats, np.random.default_rng(self._seeds)
        self._annealer: Annealer | None = None
        self._spent, self._beams_win = 0.0, True
        self._taste, self._taste_value = Taste(), float("inf")
        self._slices = self._rounds()
        self.finished = self._line.job_count == 1

    def advance(self) -> float:
        seconds = next(self._slices)
        self._spent += seconds
        return seconds

    def conclude(self) -> None:
        if self._annealer is not None:
            self._incumbent.offer(self._annealer.best)

    def _cool(self, order: Int64s, seconds: float, uphill: float) -> Iterator[float]:
        self._annealer = self._annealer or Annealer(self._line, *self._seeds)
        posted = self._spent
        for spent in self._annealer.cool(order, seconds, uphill):
            yield spent
            if self._spent - posted > POST_SECONDS + 2e-5 * self._line.times.size:
                posted = self._spent
                self.conclude()
        self.conclude()

    def _beam(self, seconds: float) -> Iterator[float]:
        """Its taste is drawn around the one that has done best."""
        line, incumbent = self._line, self._incumbent
        size = int(0.7 * seconds / prefix_beam.seconds_for_each_prefix(line))
        size = max(1, min(size, prefix_beam.MAX_CELLS // (line.job_count + line.machine_count + 50)))
        taste = Taste(*self._draw.normal(0.8 * np.array(astuple(self._taste)), 0.5).tolist())
        order = yield from prefix_beam.beam(line, incumbent.order, size, taste)
        if (value := float(line.value(order))) < self._taste_value:
            self._taste, self._taste_value = taste, value
        incumbent.offer(order)
        yield from self._cool(order, 0.3 * seconds, WARM)

    def _anneal(self, seconds: float) -> Iterator[float]:
        """No hotter than there is time to cool down from."""
        line = self._line
        needed = 1e-6 * line.job_count**2 * (line.machine_count + 2)
        hottest = (HOT_FOR_MAX if line.is_max else HOT_FOR_SUM) * min(1, seconds / needed)
        yield from self._cool(self._incumbent.order, seconds, hottest * self._draw.uniform(0.1, 1))

    def _rounds(self) -> Iterator[float]:
        kinds = (True, False) if prefix_beam.suits(self._line) else (False,)
        for by_beam in cycle(kinds):
            seconds = min(GROWTH * self._spent, OF_TIME_LEFT * self._pace.left(), 60)
            share = 1 if by_beam == self._beams_win or len(kinds) == 1 else LOSER_SHARE
            before = self._incumbent.value
            yield from (self._beam if by_beam else self._anneal)(FIRST_SECONDS + share * seconds)
            assert self._annealer is not None
            if self._incumbent.line.value(self._annealer.best) < before:
                self._beams_win = by_beam
