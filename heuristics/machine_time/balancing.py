"""Local search on the machines' loads, with a penalty for each machine that grows while it is overloaded."""

import numpy as np

from schedcert.engine.constrained.machine_time import with_slack_limit
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.heuristics.machine_time.shares import longest_first, plan_with
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.numbers import Int64s

MOVES_PER_SLICE = 300_000
SECONDS_PER_MOVE = 4e-8
# Between two changes of the penalties, for each operation.
MOVES_PER_ROUND = 12
GROWTH = 1.08
DECAY = 0.98
MOST_PENALTY = 50.0
# A move may cost up to this share of the mean time of an operation.
THRESHOLD = 0.1
STALE_SLICES = 25


@inner_kernel
def _dearer_by(load: int, change: int, target: int, penalty: float) -> float:
    """All work counts, so that slow machines are shunned. Work past the target counts more."""
    return change + penalty * (max(0, load + change - target) - max(0, load - target))


@inner_kernel
def _all_fit(loads: Int64s, target: int) -> bool:
    most = 0
    for load in loads:
        most = max(most, load)
    return most <= target


@lean_kernel
def rebalance(
    times: Int64s,
    owner: Int64s,
    pool: Int64s,
    machine: Int64s,
    loads: Int64s,
    penalties: Float64s,
    draws: Int64s,
    threshold: float,
    target: int,
) -> bool:
    """True as soon as no load passes the target.

    `times` is by operation and machine, and 0 where it cannot go. Two draws make a move: a choice for one
    operation to take, or else another operation with which it swaps machines.
    """
    count = len(machine)
    width = len(loads)
    for move in range(len(draws) // 2):
        one = owner[draws[2 * move] % len(owner)]
        source = machine[one]
        goal = pool[draws[2 * move] % len(owner)]
        other = draws[2 * move + 1] % (count + count // 4 + 1)
        is_swap = other < count
        if is_swap:
            goal = machine[other]
        can_go = times[one * width + goal] > 0 and (not is_swap or times[other * width + source] > 0)
        if goal != source and can_go:
            lost = (times[other * width + source] if is_swap else 0) - times[one * width + source]
            gained = times[one * width + goal] - (times[other * width + goal] if is_swap else 0)
            cost = _dearer_by(loads[source], lost, target, penalties[source])
            cost += _dearer_by(loads[goal], gained, target, penalties[goal])
            # What a move may cost goes round sixteen steps, from 0 to the threshold.
            if cost <= threshold * (move & 15) / 15:
                loads[source] += lost
                loads[goal] += gained
                machine[one] = goal
                if is_swap:
                    machine[other] = source
                if max(loads[source], loads[goal]) <= target and _all_fit(loads, target):
                    return True
        if move % (MOVES_PER_ROUND * count) == 0:
            for each in range(width):
                factor = GROWTH if loads[each] > target else DECAY
                penalties[each] = min(max(penalties[each] * factor, 0.5), MOST_PENALTY)
    return False


class Balancing:
    """One worker's search. It always aims just below the best load."""

    finished = False

    def __init__(self, run: WorkshopRun, worker: int) -> None:
        self._run = run
        self._random = np.random.default_rng([run.seed, worker])
        self._shop = with_slack_limit(run.instance, run.objective)
        operations = self._operations = self._shop.operations
        self._times = np.zeros((len(operations), len(operations.pools)), dtype=np.int64)
        self._times[operations.owner, operations.pool] = operations.time
        choice = longest_first(operations)
        self._machine = operations.pool[choice]
        self._loads = np.zeros(len(operations.pools), dtype=np.int64)
        np.add.at(self._loads, self._machine, operations.time[choice].astype(np.int64))
        self._penalties = np.ones(len(operations.pools))
        self._threshold = THRESHOLD * float(operations.shortest.mean())
        self._best = self._machine.copy()
        self._best_load = int(self._loads.max())
        self._idle_slices = 0

    @property
    def stale(self) -> bool:
        return self._idle_slices >= STALE_SLICES

    def advance(self) -> float:
        run = self._run
        operations = self._operations
        self._idle_slices += 1
        draws = self._random.integers(0, 2**31, 2 * MOVES_PER_SLICE)
        tables = (self._times.ravel(), operations.owner, operations.pool.copy())
        # Each success may come after a few moves, so the draws are used in parts.
        for part in np.split(draws, 20):
            known = self._best_load
            if run.value is not None:
                known = min(known, run.value // run.instance.unit)
            state = (self._machine, self._loads, self._penalties)
            if rebalance(*tables, *state, part, self._threshold, known - 1):
                self._best = self._machine.copy()
                self._best_load = int(self._loads.max())
                self._idle_slices = 0
        self.conclude()
        return MOVES_PER_SLICE * SECONDS_PER_MOVE

    def conclude(self) -> None:
        run = self._run
        if run.value is None or self._best_load * run.instance.unit < run.value:
            choice = np.flatnonzero(self._operations.pool == self._best[self._operations.owner])
            run.offer(self._shop.schedule_of(plan_with(self._operations, choice)))
