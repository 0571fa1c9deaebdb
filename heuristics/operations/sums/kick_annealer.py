"""Iterated local search: kick the schedule, sweep it to a local optimum, and anneal over those optima."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.kernels import RandomState, Records
from schedcert.heuristics.operations.machine_options import MachineOptions
from schedcert.heuristics.operations.packed_shop import COUNT, PackedShop, Solution
from schedcert.heuristics.operations.sums.graph import SweepGraph, assign, graph_of
from schedcert.heuristics.operations.sums.kicks import kick
from schedcert.heuristics.operations.sums.late_set import aim_below_best, exchange_late_jobs
from schedcert.heuristics.operations.sums.sweeps import keep_if_best, sweep
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import LANES, uniform

MAX_DESCENT_SWEEPS = 12
# How fast the temperature follows the acceptance.
STEERING_GAIN = 0.02
# Where late jobs are counted, the share of the kicks that change which jobs are given up.
EXCHANGE_SHARE = 0.12
# Only a cool chain brings the tardiness of the other jobs down to 0.
ACCEPTANCE_FOR_A_COUNT = Cooling(0.045, 0.025)
# A hot chain lets a few jobs fall far behind, since that frees all the others, and cooling does not bring
# them back. So at first the latest job's weight counts so many times more. That ends after a share of the
# chain, and follows the jobs' tardiness by a share in each slice.
SURCHARGE = 2.0
SURCHARGED_SHARE = 0.7
SURCHARGE_GAIN = 0.2
# It pays only with so many jobs for each operation of a mean route.
SURCHARGED_FROM = 5
# The nominal time of a kick for each operation: a fixed part, and a part for each vector of jobs.
SECONDS_PER_OPERATION = 7e-8
SECONDS_PER_VECTOR = 8e-9


@inner_kernel
def _descend(graph: SweepGraph, limit: float, state: RandomState) -> None:
    """Sweep until nothing changes, the kick is undone, or the sweeps gain too slowly to reach the limit."""
    for number in range(MAX_DESCENT_SWEEPS):
        move_count = graph.move_count
        gain = sweep(graph, state)
        if graph.move_count == move_count or graph.energy == graph.base_energy:
            return
        # The first sweep takes the easy gains, and the next seldom gains as much.
        hope = (gain if number else gain / 2) + graph.mean_time / 2
        if graph.energy - hope > limit:
            return


@inner_kernel
def _widen_sweeps(graph: SweepGraph) -> None:
    graph.first_place = 0
    graph.stop_place = graph.size


@inner_kernel
def _save_base(graph: SweepGraph) -> None:
    graph.base_energy = graph.energy
    for job in range(graph.job_count):
        graph.base_weight[job] = graph.lane_weight[job]
    for at in range(graph.size):
        graph.base_order[at] = graph.order[at]
        graph.base_moment[at] = graph.moment[at]
        graph.base_option[at] = graph.option[at]


@inner_kernel
def _return_to_base(graph: SweepGraph) -> None:
    for job in range(graph.job_count):
        graph.lane_weight[job] = graph.base_weight[job]
    for at in range(graph.size):
        graph.order[at] = graph.base_order[at]
        graph.moment[at] = graph.base_moment[at]
    if graph.has_options:
        for operation in range(graph.size):
            assign(graph, operation, graph.base_option[operation])


@lean_kernel
def _anneal(graph: SweepGraph, chain: Records, state: RandomState, steps: int) -> None:
    this = chain[0]
    for step in range(steps + 1):
        _widen_sweeps(graph)
        # The first step only prices the present schedule, since the weights may have changed.
        if step == 0 or (graph.counts_jobs and aim_below_best(graph, state)):
            graph.base_energy = math.inf
        elif graph.counts_jobs and uniform(state) < EXCHANGE_SHARE:
            exchange_late_jobs(graph, state)
        else:
            kick(graph, state)
        limit = graph.base_energy - this.temperature * math.log(1 - uniform(state))
        _descend(graph, limit, state)
        keep_if_best(graph)
        is_taken = graph.energy <= limit
        if graph.energy > graph.base_energy:
            this.temperature *= 1 + STEERING_GAIN * (this.acceptance - is_taken)
        if is_taken:
            _save_base(graph)
        else:
            _return_to_base(graph)


class KickAnnealer(OperationsAnnealer):
    """A step is one kick, with the descent after it."""

    acceptance = Cooling(0.125, 0.02)
    max_sweeps = 10_000

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self.items = len(packed.jobs)
        self._options = MachineOptions(packed)
        self._graph = graph_of(packed, self._options)
        seconds = SECONDS_PER_OPERATION + SECONDS_PER_VECTOR * self._graph.width / LANES
        self.step_seconds = 4e-7 + packed.size * seconds * (1 + packed.has_choices)
        has_due_dates = packed.jobs["due"][packed.jobs["weight"] > 0].any()
        has_short_routes = self.items >= SURCHARGED_FROM * packed.size / self.items
        self._is_surcharged = bool(has_due_dates) and has_short_routes and packed.kind != COUNT
        self._mean_tardiness = np.zeros(self.items)
        if packed.kind == COUNT:
            self.acceptance = ACCEPTANCE_FOR_A_COUNT

    @property
    def value(self) -> float:
        return self._graph.best_value

    def best(self) -> Solution:
        return self._options.solution(self.value, self._graph.best_option, self._graph.best_start)

    def _load(self, solution: Solution) -> None:
        graph = self._graph
        options = self._options.taken_by(solution)
        graph.option[: graph.size] = options
        graph.machine[: graph.size] = graph.option_chain[options]
        graph.time[: graph.size] = graph.option_time[options]
        graph.order[:] = solution.order
        graph.best_value = math.inf
        graph.lane_weight[: self.items] = graph.weight
        if graph.counts_jobs:
            is_on_time = self.packed.job_ends(solution.choice, solution.start) <= graph.due
            graph.lane_weight[: self.items] = is_on_time & (graph.weight > 0)
        self._mean_tardiness[:] = 0

    def take_steps(self, steps: int, progress: float) -> None:
        graph = self._graph
        if self._is_surcharged:
            surcharge = SURCHARGE * max(0.0, 1 - progress / SURCHARGED_SHARE)
            shares = self._mean_tardiness / (self._mean_tardiness.max() + 1)
            graph.lane_weight[: self.items] = graph.weight * (1 + surcharge * shares)
        super().take_steps(steps, progress)
        self._mean_tardiness += SURCHARGE_GAIN * (graph.tardiness[: self.items] - self._mean_tardiness)

    def _run_kernel(self, steps: int) -> None:
        _anneal(self._graph, self.record, self.state, steps)
