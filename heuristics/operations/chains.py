"""A chain of annealing, and how it cools."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from schedcert.heuristics.operations.annealing import CHAIN
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.team import Team

SLICE_SECONDS = 0.01
FIRST_RATE, LAST_RATE, A, B, AMPLE_STEPS = 0.2, 0.005, 0.3, 1.0, 3000


class Chain(ABC):
    """Its kernel keeps its figures in `record`, and the arrays of its best `Solution` in `kept`."""

    # How many things it moves about, and what a step nominally takes.
    items: int
    step_seconds: float

    def __init__(self, layout: Layout, state: RandomState) -> None:
        self.layout, self.state = layout, state
        self.record, self.kept = np.zeros(1, CHAIN), np.zeros((4, layout.size), dtype=np.int64)
        self.record["kind"], self.record["scale"] = layout.kind, layout.mean_time
        self.record["a"], self.record["b"] = A, B

    @abstractmethod
    def _load(self, solution: Solution) -> None: ...

    @abstractmethod
    def _advance(self, steps: int) -> None: ...

    def best(self) -> Solution:
        return Solution(float(self.record["best"][0]), *self.kept.copy())

    def cool(self, team: Team, start: Solution, seconds: float, warmth: float = 1.0) -> Iterator[float]:
        """Anneal for so many nominal seconds, or until the run ends, whatever share of it this chain gets."""
        pace, record = team.pace, self.record
        self._load(start)
        record["best"], record["heat"] = math.inf, 0.02 * self.layout.mean_time
        began, left, spent = pace.now(), max(pace.left(), 1e-9), 0.0
        # A chain with few steps for each item could not mend what heat would break.
        steps_each = min(seconds, left) / self.step_seconds / self.items
        first_rate = max(LAST_RATE, warmth * FIRST_RATE * min(1.0, steps_each / AMPLE_STEPS) ** 0.5)
        steps = math.ceil(min(SLICE_SECONDS, seconds / 20) / self.step_seconds)
        while (progress := max(spent / seconds, (pace.now() - began) / left)) < 1 or not spent:
            record["rate"] = first_rate * (LAST_RATE / first_rate) ** progress
            self._advance(steps)
            if record["best"][0] < team.best.value:
                team.keep(self.best())
            spent += steps * self.step_seconds
            yield steps * self.step_seconds
