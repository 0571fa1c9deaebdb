"""What the annealers that sweep the graph share."""

import math

from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.machine_options import MachineOptions
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.heuristics.operations.sums.graph import graph_of
from schedcert.numeric.lanes import LANES

# The nominal time of a sweep for each operation: a fixed part, and a part for each vector of jobs.
SECONDS_PER_OPERATION = 2e-8
SECONDS_PER_VECTOR = 8e-9


class GraphAnnealer(OperationsAnnealer):
    """Until a subclass changes it, `step_seconds` is the time of one sweep."""

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self._options = MachineOptions(packed)
        self.graph = graph_of(packed, self._options)
        seconds = SECONDS_PER_OPERATION + SECONDS_PER_VECTOR * self.graph.width / LANES
        self.step_seconds = 2e-7 + packed.size * seconds * (1 + packed.has_choices)

    @property
    def value(self) -> float:
        return self.graph.best_value

    def best(self) -> Solution:
        return self._options.solution(self.value, self.graph.best_option, self.graph.best_start)

    def _load(self, solution: Solution) -> None:
        graph = self.graph
        options = self._options.taken_by(solution)
        graph.option[: graph.size] = options
        graph.machine[: graph.size] = graph.option_chain[options]
        graph.time[: graph.size] = graph.option_time[options]
        graph.order[:] = solution.order
        graph.lane_weight[: graph.job_count] = graph.weight
        graph.best_value = math.inf
