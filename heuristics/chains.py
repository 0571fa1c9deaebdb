"""The one driver of annealing chains: how they cool, how they are sliced, and when they start again.

A *chain* is one run of an annealer, from hot to cold. The annealer holds the solution and makes the moves.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from schedcert.engine.pace import Pace
from schedcert.heuristics.slices import TryBudget


@dataclass(frozen=True)
class Cooling:
    """A temperature, or a setting like one, that goes geometrically from `first` to `last` in a chain."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return float(self.first * (self.last / self.first) ** progress)

    def cooler(self, share: float) -> "Cooling":
        """One that begins at that share of `first`, but not below `last`."""
        return Cooling(max(share * self.first, self.last), self.last)


@dataclass(frozen=True)
class Slicing:
    """How a chain is cut into slices. The temperature stays the same within a slice.

    Attributes
    ----------
    count
        How many slices a chain has, unless they would be too long or too short.
    longest_seconds, shortest_seconds
        The limits of a slice's nominal length.
    """

    count: int
    longest_seconds: float
    shortest_seconds: float = 0.0

    def slice_seconds(self, chain_seconds: float) -> float:
        return min(self.longest_seconds, max(self.shortest_seconds, chain_seconds / self.count))


@dataclass(frozen=True)
class Restarts:
    """Ever longer tries: the short ones close an easy shop early, and the last uses most of the time.

    Attributes
    ----------
    first_seconds
        The length of the first try.
    growth
        How many times longer each try is than the one before.
    last_share
        A try gets all the time that is left, once it would take more than this share of it.
    """

    first_seconds: float
    growth: float
    last_share: float

    def seconds(self, number: int) -> float:
        """The length of a try. They count from 0."""
        # Twenty steps of growth outlast any run, and many more would overflow.
        return self.first_seconds * self.growth ** min(number, 20)

    def is_last(self, seconds: float, pace: Pace) -> bool:
        return seconds > self.last_share * pace.left()


class Annealer(ABC):
    """What a kernel of moves offers to the driver."""

    slicing: Slicing

    @abstractmethod
    def anneal(self, progress: float, seconds: float) -> float:
        """Make moves for about so many nominal seconds, and return how many they took.

        `progress` goes from 0 to 1 over the life of the chain, and sets the temperature.
        """


class SteppedAnnealer(Annealer):
    """An annealer whose steps all take about `step_seconds`."""

    step_seconds: float

    @abstractmethod
    def take_steps(self, steps: int, progress: float) -> None: ...

    def anneal(self, progress: float, seconds: float) -> float:
        steps = max(1, math.ceil(seconds / self.step_seconds))
        spent = steps * self.step_seconds
        self.take_steps(steps, progress)
        return spent


def cool(annealer: Annealer, budget: TryBudget) -> Iterator[float]:
    """Run a chain until the budget is used up, and yield each slice's nominal seconds. One always runs."""
    slice_seconds = annealer.slicing.slice_seconds(budget.length)
    progress = 0.0
    while progress < 1:
        yield budget.spend(annealer.anneal(progress, slice_seconds))
        progress = budget.progress()
