"""What the search of a plain shop asks of an annealer."""

from abc import abstractmethod

from schedcert.heuristics.chains import Slicing, SteppedAnnealer
from schedcert.numeric.numbers import Ints


class ShopAnnealer(SteppedAnnealer):
    """It serves for one chain."""

    slicing = Slicing(count=20, longest_seconds=0.02)
    # More time than this is better spent on starting again.
    enough_seconds: float

    @property
    @abstractmethod
    def makespan(self) -> float:
        """Of the chain's best schedule. It is only an estimate where times were rounded."""

    @abstractmethod
    def ranks(self) -> Ints:
        """By job and stage, numbers that sort the best schedule's operations in order of start."""
