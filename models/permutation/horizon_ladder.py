"""Refute one horizon after another with the two-ended tree, each as high as the time allows."""

import math
from dataclasses import dataclass

import numpy as np

from schedcert.engine.permutation.best_order import BestOrder
from schedcert.instances.bound import Certificate
from schedcert.models.permutation.end_tree import Table, attempt, estimate

SOURCE = "tree of first and last jobs"
MAX_JOBS = 10_000
# A certificate of this many nodes takes 15 MB. The work is nodes times operations.
MAX_NODES, MAX_WORK = 90_000_000, 10**12
# Checking a tree takes up to this share of the time that finding it took.
CHECK_SHARE = 1.0
# Each tree is meant to be so many times the last, unless the time left is under LAST_GROWTH times.
GROWTH, LAST_GROWTH, LEAST_NODES = 8, 50, 2000
SECONDS_WORTH_SHARING, SUBTREES_PER_PART, SAMPLE_ONE_IN = 0.005, 30, 53


@dataclass(frozen=True)
class _Rung:
    horizon: int
    nodes: float


class Ladder:
    """Horizons count in the grid of a line on which no order is longer than on the real one."""

    def __init__(self, best: BestOrder) -> None:
        self._best, self._pace, self._line = best, best.pace, best.line.within(2**47)
        line = self._line
        # The tree's root takes these two bounds for granted.
        plain = max(line.times.sum(axis=0).max(), (line.times.sum(axis=1) + line.release).max())
        self._refuted = _Rung(max(int(plain), best.bound // line.grid) - 1, 1)
        self._roof = line.makespan(best.order) - 1
        self._table = Table(line, max(self._roof, 0))
        self._step, self._slope = max(1, (self._roof - self._refuted.horizon) // 32), 0.0
        self._too_large: _Rung | None = None
        self._widths, self._node_seconds = np.ones(1, np.int64), self._table.node_seconds / best.run.workers
        self._unposted: Certificate | None = None

    @property
    def _top(self) -> int:
        """The highest horizon worth refuting."""
        return min(self._roof, (self._best.makespan - 1) // self._line.grid)

    @property
    def finished(self) -> bool:
        return self._refuted.horizon >= self._top

    def _affordable(self, seconds: float) -> float:
        nodes = seconds / (self._node_seconds * (1 + CHECK_SHARE))
        return min(nodes, MAX_NODES, MAX_WORK / self._line.times.size)

    def _steepness(self) -> float:
        """By how much the logarithm of the nodes rises with the horizon."""
        low, high = self._refuted, self._too_large
        if high is None:
            return self._slope
        return max(math.log(high.nodes / low.nodes) / (high.horizon - low.horizon), 0.0)

    def _expected(self, horizon: int) -> float:
        low, high = self._refuted, self._too_large
        growth = math.exp(min(100, self._steepness() * (horizon - low.horizon)))
        # Trees grow by leaps, so one leap is no reason to leave the very next horizon untried.
        untried = horizon == low.horizon + 1 and (high is None or high.horizon > horizon)
        return low.nodes * (min(growth, GROWTH) if untried else growth)

    def _split(self, parts: int) -> int:
        """The first depth with subtrees enough to share out evenly."""
        wanted = min(SUBTREES_PER_PART * max(parts, SAMPLE_ONE_IN), self._widths.max())
        return max(1, int(np.argmax(self._widths >= wanted)))

    def can_close(self, seconds: float) -> bool:
        """Whether the best order could be proven in that time, if it is optimal."""
        top, affordable = self._top, self._affordable(seconds)
        if self.finished or self._expected(top) > 1000 * affordable:
            return False
        known = self._too_large is not None and self._too_large.horizon <= top
        if known or self._widths.max() < SUBTREES_PER_PART * SAMPLE_ONE_IN:
            return self._expected(top) <= affordable
        nodes = estimate(self._pace, self._table, top, self._split(1), SAMPLE_ONE_IN, affordable)
        self._too_large = _Rung(top, max(min(nodes, 4 * affordable), self._refuted.nodes))
        return nodes <= affordable

    def _next_horizon(self, affordable: float) -> int | None:
        low = self._refuted
        wanted = 0.7 * affordable if affordable < LAST_GROWTH * low.nodes else GROWTH * low.nodes
        wanted = min(affordable, max(wanted, LEAST_NODES))
        sampled = self._too_large is not None and self._too_large.horizon >= self._top
        if sampled and self._expected(self._top) <= min(affordable, 1000 * wanted):
            return self._top
        if wanted < 1.5 * low.nodes:
            return None
        step = min(2 * self._step, math.log(wanted / low.nodes) / max(self._steepness(), 1e-18))
        horizon = min(self._top, low.horizon + max(1, int(step)))
        return horizon if self._expected(horizon) <= affordable else None

    def _try(self, horizon: int, affordable: float, until: float) -> None:
        pace, run, low, expected = self._pace, self._best.run, self._refuted, self._expected(horizon)
        shared = run.workers > 1 and expected * self._table.node_seconds > SECONDS_WORTH_SHARING
        most, began = min(affordable, GROWTH * max(expected, LEAST_NODES)), pace.now()
        until = began + (until - began) / (1 + CHECK_SHARE)
        found = attempt(run, pace, self._table, horizon, self._split(run.workers) * shared, most, until)
        spent = pace.now() - began
        if spent > SECONDS_WORTH_SHARING and found.nodes and (shared or run.workers == 1):
            self._node_seconds = spent / found.nodes
        if found.order is not None:
            self._roof = self._line.makespan(found.order) - 1
            self._best.consider(found.order)
        elif found.certificate is None:
            self._too_large = _Rung(horizon, 3 * max(found.nodes, expected))
        else:
            self._step = horizon - low.horizon
            self._slope = max(0.0, math.log(found.nodes / low.nodes) / self._step)
            self._refuted, self._widths = _Rung(horizon, found.nodes), found.widths
            self._unposted = found.certificate
            if self._too_large is not None and self._too_large.horizon <= horizon:
                self._too_large = None
            if spent > SECONDS_WORTH_SHARING:
                self._post()
                pace.charge(found.nodes * self._table.node_seconds * CHECK_SHARE)

    def _post(self) -> None:
        if self._unposted is not None:
            self._best.run.derive(SOURCE, self._unposted)
            self._unposted = None

    def climb(self, seconds: float) -> None:
        """Find and check proofs for at most so long."""
        until = self._pace.now() + min(seconds, self._pace.left())
        while not self.finished and not self._pace.over():
            affordable = self._affordable(until - self._pace.now())
            if (horizon := self._next_horizon(affordable)) is None:
                break
            self._try(horizon, affordable, until)
        self._post()
        self._best.post()
