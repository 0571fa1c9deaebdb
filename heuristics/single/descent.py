"""Descent to an order that no swap or insertion improves, under caps on the two maxima.

A maximum is the least, over all caps, of the cap plus every job's excess over it. With the caps fixed the
cost adds up job by job, so a move is valued incrementally.
"""

from collections.abc import Callable

import numpy as np

from schedcert.engine.single.job_costs import Costs
from schedcert.heuristics.single.moves import descend, position_state
from schedcert.numeric.numbers import Floats, Int64s

# About this many trial moves make one sweep of a long order, and one compiled call.
SWEEP_TRIALS = 20_000_000
CALL_TRIALS = 1_000_000
MAX_SWEEPS = 40


class Descent:
    """Each unit of excess over a cap costs `stiffness`."""

    def __init__(self, costs: Costs, stopped: Callable[[], bool], stiffness: float = 1) -> None:
        self.costs = costs = costs.floats
        self.stopped = stopped
        self.stiffness = stiffness
        self.reach = max(16, SWEEP_TRIALS // (2 * len(costs)))
        self.tardy = costs.tardy + stiffness * costs.max_tardy
        self.early = costs.early + stiffness * costs.max_early
        heaviest = (costs.slope + self.tardy + self.early).max()
        # Gains below this may be rounding.
        self.noise = 1e-14 * float(heaviest * (costs.p.sum() + np.abs(costs.d).max()) + costs.late.max())

    def table(self, tardiness: float, earliness: float) -> Floats:
        costs = self.costs
        tardy = self.tardy
        early = self.early
        tardy_from = tardy * costs.tardy_due + self.stiffness * tardiness
        early_until = early * costs.d - self.stiffness * earliness
        return np.column_stack(
            (costs.p, costs.slope, tardy, tardy_from, early, early_until, costs.late, costs.d)
        )

    def improve(self, table: Floats, order: Int64s) -> Floats:
        """Change the order in place, and return the state of its positions."""
        count = len(order)
        state = position_state(table, order)
        awake = np.ones(count, dtype=np.int64)
        stride = max(1, CALL_TRIALS // min(count, self.reach))
        for _ in range(MAX_SWEEPS):
            moved = False
            for first in range(0, count, stride):
                if self.stopped():
                    return state
                span = np.array([first, min(count, first + stride) - 1, 0, count - 1], dtype=np.int64)
                moved |= descend(table, order, state, awake, span, self.reach, self.noise)[1]
            if not moved:
                break
        return state
