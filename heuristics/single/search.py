"""Iterated local search over swaps and insertions. The caps on the maxima are shaken along with the order."""

from collections.abc import Callable

import numpy as np

from schedcert.engine.single.job_costs import BestSequence
from schedcert.heuristics.single.descent import Descent
from schedcert.heuristics.single.moves import STRETCH, kick
from schedcert.numeric.numbers import Int64s

KICKS = 25
MOVES_IN_A_KICK = 4
# After this many rounds without a gain, the search starts afresh from a badly shaken order.
PATIENCE = 30


class IteratedLocalSearch:
    """One thread's walk. It gives the incumbent what it finds, and takes up what others find."""

    def __init__(self, incumbent: BestSequence, seed: tuple[int, ...], stopped: Callable[[], bool]) -> None:
        self.incumbent = incumbent
        self.costs = incumbent.costs.floats
        self.stopped = stopped
        self.random = np.random.default_rng(seed)
        self.order = incumbent.order
        self.value = incumbent.value
        self.seen = incumbent.value
        self.rounds = self.failures = 0
        self.descent = Descent(incumbent.costs, stopped)

    def _caps(self, order: Int64s, *, shaken: bool) -> tuple[float, float]:
        if not self.costs.has_maxima:
            return 0.0, 0.0
        caps = np.array(self.costs.maxima(self.costs.ends(order)), dtype=np.float64)
        if shaken:
            sizes = 10 ** self.random.uniform(-2.5, -0.3, 2) * self.random.integers(-1, 2, 2)
            caps += sizes * (caps + self.costs.p.mean() * self.costs.max_early.mean())
        # With no sum to trade it against, tardiness is a hard limit.
        return max(0.0, caps[0]) * bool(self.costs.slope.any()), max(0.0, caps[1])

    def polish(self, order: Int64s, caps: tuple[float, float] | None = None, stretches: int = 0) -> int:
        """Improve an order in place, show it to the incumbent, and return its value."""
        table = self.descent.table(*(caps or self._caps(order, shaken=False)))
        state = self.descent.improve(table, order)
        if caps and self.costs.has_maxima:
            table = self.descent.table(*self._caps(order, shaken=False))
            state = self.descent.improve(table, order)
        awake = np.zeros(len(order), dtype=np.int64)
        for _ in range(stretches):
            if self.stopped():
                break
            kick(
                table,
                order,
                state,
                awake,
                self.random.random((KICKS, 3 + 2 * MOVES_IN_A_KICK)),
                self.descent.noise,
            )
        return self.incumbent.consider(order)

    def round(self) -> None:
        """One iteration: new caps, a descent, and kicks along the whole order."""
        count = len(self.costs)
        if self.incumbent.value < self.seen:
            self.order = self.incumbent.order
            self.value = self.incumbent.value
            self.failures = 0
        self.seen = self.incumbent.value
        order = self.order.copy()
        restart = self.failures >= PATIENCE and count <= 3 * STRETCH
        if restart:
            order = order[np.argsort(np.arange(count) + self.random.normal(0, count / 4, count))]
        caps = self._caps(self.order, shaken=self.rounds > 0)
        value = self.polish(order, caps, stretches=min(100, -(-count // STRETCH)))
        self.rounds += 1
        self.failures = 0 if restart or value < self.value else self.failures + 1
        if restart or value <= self.value:
            self.order = order
            self.value = value
