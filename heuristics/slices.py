"""Searches that work in short slices, and the budget of one try within such a search.

Work is counted in *nominal* seconds: what it should take, reckoned from counts and never from the clock.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

from schedcert.engine.pace import Pace
from schedcert.numeric.compiling import clock


class Stopwatch:
    """The real time that has passed within its `with` blocks. It is read from within one."""

    def __init__(self) -> None:
        self._earlier_seconds = 0.0
        self._began = clock()

    def __enter__(self) -> None:
        self._began = clock()

    def __exit__(self, *_: object) -> None:
        self._earlier_seconds = self.seconds()

    def seconds(self) -> float:
        return self._earlier_seconds + clock() - self._began


class TryBudget:
    """The time of one try, such as a chain or a beam. It begins when it is made.

    It ends when the try's own slices have taken `seconds`, or when `window` seconds have passed on the pace,
    whoever used them. So a try that shares its worker with a bound still ends before the run does.
    Its own slices count with their nominal seconds, unless a `stopwatch` times them.
    """

    def __init__(
        self,
        pace: Pace,
        seconds: float = math.inf,
        window: float = math.inf,
        stopwatch: Stopwatch | None = None,
    ) -> None:
        self._pace = pace
        self._began = pace.now()
        self._seconds = max(seconds, 1e-9)
        self._window = max(min(window, pace.left()), 1e-9)
        self._stopwatch = stopwatch
        self._first_reading = stopwatch.seconds() if stopwatch else 0.0
        self.nominal_seconds = 0.0

    @property
    def length(self) -> float:
        """About how long the try lasts, if it has its worker to itself."""
        return min(self._seconds, self._window)

    def part(self, share: float) -> "TryBudget":
        """A budget of that share of this one's size, which begins now."""
        return TryBudget(self._pace, share * self._seconds, share * self._window, self._stopwatch)

    def spend(self, seconds: float) -> float:
        """Count a slice's nominal seconds, and return them."""
        self.nominal_seconds += seconds
        return seconds

    def own_seconds(self) -> float:
        """What the try's own slices have taken."""
        if self._stopwatch is None:
            return self.nominal_seconds
        return self._stopwatch.seconds() - self._first_reading

    def progress(self) -> float:
        """The share that is used up. It may pass 1."""
        elapsed = self._pace.now() - self._began
        return max(self.own_seconds() / self._seconds, elapsed / self._window)

    def seconds_left(self) -> float:
        """How much more nominal work fits, at the rate at which the try has been getting it done."""
        # Until some work has been done, it is taken to go at its nominal speed.
        prior = self.length / 50

        def fitting(used: float, allowed: float) -> float:
            return (allowed - used) * (self.nominal_seconds + prior) / (used + prior)

        elapsed = self._pace.now() - self._began
        return min(fitting(self.own_seconds(), self._seconds), fitting(elapsed, self._window))


class SlicedSearch(ABC):
    """One worker's `Search`, written as a generator. It does nothing until it is first advanced."""

    finished = False
    # Pieces of work are joined until a slice is this long, which spares the scheduler.
    least_slice_seconds = 0.015

    def __init__(self, pace: Pace) -> None:
        self._pace = pace

    @abstractmethod
    def _work(self) -> Iterator[float]:
        """Search without end, and yield the nominal seconds of each piece of work."""

    @property
    @abstractmethod
    def stale(self) -> bool: ...

    @abstractmethod
    def conclude(self) -> None: ...

    @cached_property
    def _pieces(self) -> Iterator[float]:
        return self._work()

    def advance(self) -> float:
        # Slices shrink near the end of the run, so that the last chain still cools in small steps.
        wanted = min(self.least_slice_seconds, max(self._pace.left() / 10, 1e-4))
        seconds = next(self._pieces)
        while seconds < wanted and not self._pace.over():
            seconds += next(self._pieces)
        return seconds
