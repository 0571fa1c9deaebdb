"""A chain of annealing, and how it cools."""

import math
from abc import ABC, abstractmethod

import numpy as np

from schedcert.heuristics.operations.annealing import CHAIN
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.relinking import Descent
from schedcert.heuristics.operations.team import Team

SLICE_SECONDS = 0.01
# With so many steps for each item, a chain can mend whatever heat breaks.
AMPLE_STEPS = 3000


class Chain(ABC):
    """Its kernel keeps its figures in `record`, and the arrays of its best `Solution` in `kept`."""

    # How many things it moves about, and what a step nominally takes.
    items: int
    step_seconds: float
    # The shares of worsening moves that it takes, at the start and at the end.
    rates: tuple[float, float]
    makes_schedules = True

    def __init__(self, layout: Layout, state: RandomState) -> None:
        self.layout, self.state = layout, state
        self.record, self.kept = np.zeros(1, CHAIN), np.zeros((3, layout.size), dtype=np.int64)
        self.record["kind"], self.record["scale"] = layout.kind, layout.mean_time

    @abstractmethod
    def _load(self, solution: Solution) -> None: ...

    @abstractmethod
    def _advance(self, steps: int) -> None: ...

    @property
    def sweep_seconds(self) -> float:
        return self.items * self.step_seconds

    @property
    def value(self) -> float:
        return float(self.record["best"][0])

    def best(self) -> Solution:
        return Solution(self.value, *self.kept.copy())

    def cool(
        self, team: Team, start: Solution, seconds: float, warmth: float = 1.0, share: float = 1.0
    ) -> Descent:
        """Anneal for so many nominal seconds, or until that share of the time left has passed."""
        pace, record = team.pace, self.record
        self._load(start)
        record["best"], record["heat"] = math.inf, 0.02 * self.layout.mean_time
        began, left, spent = pace.now(), max(share * pace.left(), 1e-9), 0.0
        steps_each = min(seconds, left) / self.sweep_seconds
        hottest, last_rate = self.rates
        first_rate = max(last_rate, hottest * min(1.0, warmth * min(1.0, steps_each / AMPLE_STEPS) ** 0.5))
        steps = math.ceil(min(SLICE_SECONDS, seconds / 12, left / 12) / self.step_seconds)
        while (progress := max(spent / seconds, (pace.now() - began) / left)) < 1 or not spent:
            record["rate"] = first_rate * (last_rate / first_rate) ** progress
            self._advance(steps)
            if self.makes_schedules and self.value < team.best.value:
                team.keep(self.best())
            spent += steps * self.step_seconds
            yield steps * self.step_seconds
        return self.best()
