"""Annealing on the jobs' priorities, and on how the machines weigh them against idle time and set-ups."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.job_orders import accept_or_reject, propose
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.heuristics.operations.priority_dispatch import (
    FIRST_POOL,
    IDLING,
    WORKLOAD,
    ShopFloor,
    dispatch,
    floor_of,
)
from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s

# The first penalties of idle time, workload and set-ups. A mean time of an operation that is idle or spent on
# a set-up costs so many times the number of jobs in ranks.
FIRST_PENALTIES = (2.0, 1.0, 0.3)
# The share of the steps that change a penalty, and keep the order. It strays at most so far from its start.
RETUNING_SHARE = 0.05
PENALTY_RANGE = 30.0


@lean_kernel
def _anneal(
    floor: ShopFloor,
    orders: Indices,
    tunable: Int64s,
    usual_penalties: Floats,
    ends: Int64s,
    placed: Int64s,
    jobs: Records,
    chain: Records,
    best: Int64s,
    state: RandomState,
    steps: int,
) -> None:
    for _ in range(steps):
        has_begun = chain[0].best < np.inf
        changed = tunable[int(uniform(state) * len(tunable))]
        former = floor.penalties[changed]
        retunes = has_begun and uniform(state) < RETUNING_SHARE
        if retunes:
            usual = usual_penalties[changed]
            drawn = former * math.exp(uniform(state) - 0.5)
            floor.penalties[changed] = min(max(drawn, usual / PENALTY_RANGE), usual * PENALTY_RANGE)
        propose(orders, has_begun and not retunes, state)
        dispatch(floor, orders[1], jobs, ends, placed)
        if not accept_or_reject(orders, jobs, ends, placed, chain, best, state):
            floor.penalties[changed] = former


class PriorityAnnealer(OperationsAnnealer):
    acceptance = Cooling(0.25, 0.003)

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        jobs = len(packed.jobs)
        self.items = jobs
        self._floor = floor_of(packed)
        pools_with_setups = np.flatnonzero(self._floor.setups_at >= 0)
        scanning = 3e-10 * jobs / len(packed.operations.pools) * (2 if len(pools_with_setups) else 1)
        choosing = 1e-8 * len(packed.choices) / packed.size + 3e-8 * packed.is_open
        self.step_seconds = 1e-7 + packed.size * (4e-8 + 2e-9 * packed.machine_count + choosing + scanning)
        own = [IDLING, WORKLOAD] if packed.operations.is_flexible else [IDLING]
        self._tunable = np.append(own, FIRST_POOL + pools_with_setups)
        self._orders = np.zeros((2, jobs), dtype=np.uint32)
        self._placed = np.zeros_like(self.kept)
        self._ends = np.zeros(jobs, dtype=np.int64)
        self._set_penalties(*FIRST_PENALTIES)
        self._usual_penalties = self._floor.penalties.copy()
        self._last_best: Solution | None = None

    def _set_penalties(self, idling: float, workload: float, setups: float) -> None:
        ranks_per_time = self.items / self.packed.mean_time
        self._floor.penalties[IDLING] = idling * ranks_per_time
        self._floor.penalties[WORKLOAD] = workload
        self._floor.penalties[FIRST_POOL:] = setups * ranks_per_time

    def dispatched(self, order: Int64s, penalties: Floats) -> Solution:
        """The schedule by this order and these penalties, which are given as `FIRST_PENALTIES` are."""
        self._orders[0] = order
        self._set_penalties(*penalties)
        self.record["best"] = math.inf
        self._run_kernel(1)
        return self.best()

    def best(self) -> Solution:
        self._last_best = super().best()
        return self._last_best

    def _load(self, solution: Solution) -> None:
        # Its own last schedule keeps its order, which the jobs' ends would not give back.
        if solution is not self._last_best:
            last_starts = np.zeros(len(self.packed.jobs), dtype=np.int64)
            np.maximum.at(last_starts, self.packed.job, solution.start)
            self._orders[0] = np.argsort(last_starts, kind="stable")

    def _run_kernel(self, steps: int) -> None:
        own = self._floor, self._orders, self._tunable, self._usual_penalties, self._ends, self._placed
        _anneal(*own, self.packed.jobs, self.record, self.kept, self.state, steps)
