"""Iterated local search over swaps and insertions.

A maximum is the least, over all caps, of the cap plus every job's excess over it. With the two caps fixed the
cost adds up job by job, so a move is valued incrementally; the caps are shaken along with the order.
"""

from collections.abc import Callable

import numpy as np

from schedcert.heuristics.single.moves import STRETCH, descend, kick, position_state
from schedcert.instances.job_costs import Incumbent
from schedcert.instances.numbers import Floats, Int64s

KICKS = 25
MOVES_IN_A_KICK = 4
# About this many trial moves make one sweep of a long order, and one compiled call.
SWEEP_TRIALS = 20_000_000
CALL_TRIALS = 1_000_000
MAX_SWEEPS = 40
# After this many rounds without a gain, the search starts afresh from a badly shaken order.
PATIENCE = 30


class Search:
    """One thread's walk. It gives the incumbent what it finds, and takes up what others find."""

    def __init__(self, incumbent: Incumbent, seed: tuple[int, ...], stopped: Callable[[], bool]) -> None:
        self.incumbent, self.costs, self.stopped = incumbent, incumbent.costs.floats, stopped
        self.random = np.random.default_rng(seed)
        self.order, self.value, self.seen = incumbent.order, incumbent.value, incumbent.value
        self.rounds = self.failures = 0
        costs = self.costs
        self.reach = max(16, SWEEP_TRIALS // (2 * len(costs)))
        heaviest = (costs.slope + costs.tardy + costs.early + costs.max_tardy + costs.max_early).max()
        # Gains below this may be rounding.
        self.noise = 1e-14 * float(heaviest * (costs.p.sum() + np.abs(costs.d).max()) + costs.late.max())

    def _table(self, tardiness: float, earliness: float) -> Floats:
        costs = self.costs
        tardy, early = costs.tardy + costs.max_tardy, costs.early + costs.max_early
        bends = (tardy, tardy * costs.tardy_due + tardiness, early, early * costs.d - earliness)
        return np.column_stack((costs.p, costs.slope, *bends, costs.late, costs.d))

    def _caps(self, order: Int64s, *, shaken: bool) -> tuple[float, float]:
        if not self.costs.has_maxima:
            return 0.0, 0.0
        caps = np.array(self.costs.maxima(self.costs.ends(order)), dtype=np.float64)
        if shaken:
            sizes = 10 ** self.random.uniform(-2.5, -0.3, 2) * self.random.integers(-1, 2, 2)
            caps += sizes * (caps + self.costs.p.mean() * self.costs.max_early.mean())
        # With no sum to trade it against, tardiness is a hard limit.
        return max(0.0, caps[0]) * bool(self.costs.slope.any()), max(0.0, caps[1])

    def _descend(self, table: Floats, order: Int64s) -> Floats:
        count, state = len(order), position_state(table, order)
        awake, stride = np.ones(count, dtype=np.int64), max(1, CALL_TRIALS // min(count, self.reach))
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

    def polish(self, order: Int64s, caps: tuple[float, float] | None = None, stretches: int = 0) -> int:
        """Improve an order in place, show it to the incumbent, and return its value."""
        table = self._table(*(caps or self._caps(order, shaken=False)))
        state = self._descend(table, order)
        if caps and self.costs.has_maxima:
            table = self._table(*self._caps(order, shaken=False))
            state = self._descend(table, order)
        awake = np.zeros(len(order), dtype=np.int64)
        for _ in range(stretches):
            if self.stopped():
                break
            kick(table, order, state, awake, self.random.random((KICKS, 3 + 2 * MOVES_IN_A_KICK)), self.noise)
        return self.incumbent.consider(order)

    def round(self) -> None:
        """One iteration: new caps, a descent, and kicks along the whole order."""
        count = len(self.costs)
        if self.incumbent.value < self.seen:
            self.order, self.value, self.failures = self.incumbent.order, self.incumbent.value, 0
        self.seen = self.incumbent.value
        order, restart = self.order.copy(), self.failures >= PATIENCE and count <= 3 * STRETCH
        if restart:
            order = order[np.argsort(np.arange(count) + self.random.normal(0, count / 4, count))]
        caps = self._caps(self.order, shaken=self.rounds > 0)
        value = self.polish(order, caps, stretches=min(100, -(-count // STRETCH)))
        self.rounds += 1
        self.failures = 0 if restart or value < self.value else self.failures + 1
        if restart or value <= self.value:
            self.order, self.value = order, value
