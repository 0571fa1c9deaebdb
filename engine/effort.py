"""Work that goes on in slices, so that `auto` can share the time and the workers among several kinds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Protocol


class Effort(Protocol):
    """A search or a bound. One thread advances it at a time, though not always the same one."""

    @property
    def finished(self) -> bool:
        """Whether more slices would gain nothing."""

    def advance(self) -> float:
        """Work for some 10 to 50 ms, and post what is worth posting.

        Returns the seconds that the work would nominally take, from counts and never from the clock.
        The caller charges them to the pace.
        """

    def conclude(self) -> None:
        """Post whatever is still held back. It is called last, and before any long pause."""


class Search(Effort, Protocol):
    """One worker's search for better schedules."""

    @property
    def stale(self) -> bool:
        """Whether it has long found nothing, so that its time is better spent on a bound."""


class Bounder(Effort, Protocol):
    """A lower bound that rises with the time that it is given."""

    def gain_per_second(self) -> float:
        """What more work is likely to add to the bound, as a share of the best value. Infinite at first."""

    def seconds_to_close(self) -> float:
        """The nominal seconds that a proof of the best schedule would likely take. Infinite if unknown."""


class BounderInSteps(ABC):
    """A `Bounder` that does a fixed piece of work, written as a generator of nominal seconds."""

    def __init__(self) -> None:
        self.finished = False
        self._slices = self._work()

    @abstractmethod
    def _work(self) -> Iterator[float]:
        """Post each bound as it is found."""

    def advance(self) -> float:
        seconds = next(self._slices, None)
        if seconds is None:
            self.finished = True
            return 0.0
        return seconds

    def conclude(self) -> None:  # noqa: B027
        """Nothing is held back."""

    def gain_per_second(self) -> float:
        return 0.0 if self.finished else math.inf

    def seconds_to_close(self) -> float:
        return math.inf
