"""Iterated local search: kick the schedule, sweep it to a local optimum, and anneal over those optima."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.kernels import RandomState, Records
from schedcert.heuristics.operations.packed_shop import COUNT, PackedShop, Solution
from schedcert.heuristics.operations.sums.graph import Graph, assign
from schedcert.heuristics.operations.sums.graph_annealer import GraphAnnealer
from schedcert.heuristics.operations.sums.kicks import kick
from schedcert.heuristics.operations.sums.late_set import aim_below_best, exchange_late_jobs
from schedcert.heuristics.operations.sums.pricing import allowed_rise
from schedcert.heuristics.operations.sums.sweeps import keep_if_best, sweep
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform

MAX_DESCENT_SWEEPS = 12
# About how many sweeps a kick takes.
SWEEPS_PER_KICK = 2.2
# How fast the temperature follows the acceptance.
STEERING_GAIN = 0.02
# Where late jobs are counted, the share of the kicks that change which jobs are given up.
EXCHANGE_SHARE = 0.2
# A hot chain lets a few jobs fall far behind, since that frees all the others, and cooling does not bring
# them back. So at first the latest job's weight counts so many times more. That ends after a share of the
# chain, and follows the jobs' tardiness by a share in each slice.
SURCHARGE = 2.0
SURCHARGED_SHARE = 0.7
SURCHARGE_GAIN = 0.2


@inner_kernel
def _descend(graph: Graph, limit: float, state: RandomState) -> None:
    """Sweep until nothing changes, the kick is undone, or the sweeps gain too slowly to reach the limit."""
    for number in range(MAX_DESCENT_SWEEPS):
        move_count = graph.move_count
        gain = sweep(graph, state)
        if graph.move_count == move_count or graph.energy == graph.base_energy:
            return
        # The first sweep takes the easy gains, and the next seldom gains as much.
        hope = (gain if number else gain / 2) + graph.mean_time
        if graph.energy - hope > limit:
            return


@inner_kernel
def _save_base(graph: Graph) -> None:
    graph.base_energy = graph.energy
    for job in range(graph.job_count):
        graph.base_weight[job] = graph.lane_weight[job]
    for at in range(graph.size):
        graph.base_order[at] = graph.order[at]
        graph.base_moment[at] = graph.moment[at]
        graph.base_option[at] = graph.option[at]


@inner_kernel
def _return_to_base(graph: Graph) -> None:
    for job in range(graph.job_count):
        graph.lane_weight[job] = graph.base_weight[job]
    for at in range(graph.size):
        graph.order[at] = graph.base_order[at]
        graph.moment[at] = graph.base_moment[at]
    if graph.has_options:
        for operation in range(graph.size):
            assign(graph, operation, graph.base_option[operation])


@lean_kernel
def _anneal(graph: Graph, chain: Records, state: RandomState, steps: int) -> None:
    this = chain[0]
    for step in range(steps + 1):
        # The first step only prices the present schedule, since the weights may have changed.
        if step == 0 or (graph.counts_jobs and aim_below_best(graph, state)):
            graph.base_energy = math.inf
        elif graph.counts_jobs and uniform(state) < EXCHANGE_SHARE:
            exchange_late_jobs(graph, state)
        else:
            kick(graph, state)
        limit = graph.base_energy + allowed_rise(graph, this.temperature, state)
        _descend(graph, limit, state)
        keep_if_best(graph)
        is_taken = graph.energy <= limit
        if graph.energy > graph.base_energy:
            this.temperature *= 1 + STEERING_GAIN * (this.acceptance - is_taken)
        if is_taken:
            _save_base(graph)
        else:
            _return_to_base(graph)


class KickAnnealer(GraphAnnealer):
    """A step is one kick, with the descent after it."""

    acceptance = Cooling(0.12, 0.02)
    max_sweeps = 10_000

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self.items = len(packed.jobs)
        self.step_seconds *= SWEEPS_PER_KICK
        self._is_surcharged = packed.kind != COUNT and bool(
            packed.jobs["due"][packed.jobs["weight"] > 0].any()
        )
        self._mean_tardiness = np.zeros(len(packed.jobs))
        if packed.kind == COUNT:
            self.acceptance = Cooling(0.06, 0.025)

    def _load(self, solution: Solution) -> None:
        super()._load(solution)
        self._mean_tardiness[:] = 0
        if self.packed.kind == COUNT:
            jobs = self.packed.jobs
            is_on_time = self.packed.job_ends(solution.choice, solution.start) <= jobs["due"]
            self.graph.lane_weight[: len(jobs)] = is_on_time & (jobs["weight"] > 0)

    def take_steps(self, steps: int, progress: float) -> None:
        if self._is_surcharged:
            graph = self.graph
            surcharge = SURCHARGE * max(0.0, 1 - progress / SURCHARGED_SHARE)
            shares = self._mean_tardiness / (self._mean_tardiness.max() + 1)
            graph.lane_weight[: graph.job_count] = graph.weight * (1 + surcharge * shares)
        super().take_steps(steps, progress)
        self._mean_tardiness += SURCHARGE_GAIN * (self.graph.tardiness[: self.items] - self._mean_tardiness)

    def _run_kernel(self, steps: int) -> None:
        _anneal(self.graph, self.record, self.state, steps)
