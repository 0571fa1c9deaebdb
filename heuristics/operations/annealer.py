"""What every annealer on the model of operations shares."""

import math
from abc import abstractmethod

import numpy as np

from schedcert.heuristics.chains import Cooling, Slicing, SteppedAnnealer, cool
from schedcert.heuristics.operations.acceptance import CHAIN
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.heuristics.operations.relinking import LocalSearch
from schedcert.heuristics.operations.team import Team
from schedcert.heuristics.slices import TryBudget

# With so many steps for each item, a chain can mend whatever its heat breaks. A shorter one starts cooler.
AMPLE_STEPS = 3000
# The temperature from which a chain begins to steer, as a share of the mean time of an operation.
FIRST_TEMPERATURE = 0.02


class OperationsAnnealer(SteppedAnnealer):
    """Its kernel keeps the chain's figures in `record`, and the arrays of its best `Solution` in `kept`."""

    slicing = Slicing(count=12, longest_seconds=0.01)
    # How many things it moves about.
    items: int
    # The share of worsening moves that a long chain takes. The kernel steers the temperature to meet it.
    acceptance: Cooling
    # Beyond so many sweeps, it is better to start again.
    max_sweeps = 200_000
    makes_schedules = True

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        self.packed = packed
        self.state = state
        self.kept = np.zeros((3, packed.size), dtype=np.int64)
        self.record = np.zeros(1, CHAIN)
        self.record["kind"] = packed.kind
        self.record["scale"] = packed.mean_time

    @abstractmethod
    def _load(self, solution: Solution) -> None: ...

    @abstractmethod
    def _run_kernel(self, steps: int) -> None: ...

    @property
    def sweep_seconds(self) -> float:
        """The nominal time of one step for each item."""
        return self.items * self.step_seconds

    @property
    def value(self) -> float:
        return float(self.record["best"][0])

    def best(self) -> Solution:
        return Solution(self.value, *self.kept.copy())

    def take_steps(self, steps: int, progress: float) -> None:
        self.record["acceptance"] = self._chain_acceptance.at(progress)
        self._run_kernel(steps)

    def improve(
        self, team: Team, start: Solution, seconds: float, reheat: float = 1.0, share: float = 1.0
    ) -> LocalSearch:
        """Run a chain of so many nominal seconds, or until that share of the time left has passed.

        `reheat` multiplies the share of worsening moves that it takes at first.
        """
        self._load(start)
        self.record["best"] = math.inf
        self.record["temperature"] = FIRST_TEMPERATURE * self.packed.mean_time
        budget = TryBudget(team.pace, seconds, window=share * team.pace.left())
        ampleness = min(1.0, budget.length / self.sweep_seconds / AMPLE_STEPS)
        self._chain_acceptance = self.acceptance.cooler(min(1.0, reheat * math.sqrt(ampleness)))
        for spent in cool(self, budget):
            if self.makes_schedules and self.value < team.best.value:
                team.keep(self.best())
            yield spent
        return self.best()
