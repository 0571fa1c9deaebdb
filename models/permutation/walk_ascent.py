"""Find the prices of a `walks` certificate, for a sum on one machine (after Tanaka and Araki 2013).

This is a Lagrangian relaxation of the rule that each job runs exactly once. What is left is the cheapest walk
through time, in which a job earns its price each time that it runs. Time counts in whole *ticks*.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.instances.bound import Certificate
from schedcert.models.permutation.walk_kernels import LANES, ORIGIN, Tables, fill, trace
from schedcert.numeric.numbers import Floats, Int64s, Ints

SCALE = 256
# Pairs of jobs times ticks.
MAX_ARCS = 6e7
# The share of each new subgradient in the direction.
MIX = 0.15
# For each step on a rough grid, so many follow on the fine one.
FINE_SHARE = 0.25


def _shortest_step(line: FlowLine) -> int:
    return int((line.times + line.least_setups).min())


def finest_tick(line: FlowLine) -> int | None:
    """None if there are no such walks, or they would take too long."""
    jobs = line.job_count
    span = line.horizon - int(line.release.min())
    if line.machine_count > 1 or line.is_max or jobs < 2 or not line.leaves_room(SCALE * 10**4):
        return None
    tick = math.ceil(span * max(jobs, 50) ** 2 / MAX_ARCS)
    return tick if tick <= _shortest_step(line) else None


@dataclass(frozen=True, eq=False)
class WalkPrices:
    """A `Guide`. `ahead` is by job and tick of its end, and is lowered by more than floats can have erred."""

    prices: Int64s
    ahead: Int64s
    origin: int
    tick: int
    scale = SCALE

    def certificate(self) -> Certificate:
        ticks = self.ahead.shape[1] - 1
        return {"kind": "walks", "scale": SCALE, "tick": self.tick, "ticks": ticks, "prices": self.prices}

    def rest(self, placed: int, job: int, fronts: Ints) -> Ints:
        return self.ahead[job].take((fronts[0] - self.origin) // self.tick, mode="clip")


class WalkGrid:
    """The walks at one length of tick. Steps rounded to the nearest give good prices but no bound."""

    def __init__(self, line: FlowLine, tick: int, to_nearest: bool) -> None:
        self._tick = tick
        self._origin = int(line.release.min())
        self._ticks = (line.horizon - self._origin) // tick + 1
        half = tick // 2 if to_nearest else 0
        times = line.times[:, 0]
        setups = line.widened(line.setups)[:, :, 0]
        setups[-1] = np.maximum(setups[-1], line.release) - self._origin
        # By the job before and the job, the ticks from end to end. The last row is for the first job.
        self._steps = (setups + times + half) // tick
        np.fill_diagonal(self._steps, self._ticks + LANES)
        shortest = self._steps[:-1].min(axis=0)
        self._short_first = np.argsort(shortest)
        self._short_count = int((shortest < LANES).sum())
        self._earliest = ORIGIN + (line.release - self._origin + times + half) // tick
        moments = self._origin + tick * np.arange(-ORIGIN, self._ticks + LANES)
        self._costs = line.costs(slice(None), moments[:, None]).T.astype(np.float32, order="C")
        self._tables = Tables(*(np.zeros_like(self._costs) for _ in Tables._fields))
        self._stop = 0
        self.seconds = 0.0

    def walk(self, prices: Floats) -> tuple[float, Floats]:
        """The bound, and how often the cheapest walk takes each job."""
        float32_prices = prices.astype(np.float32)
        visits = np.zeros(len(prices))
        # A walk ends where every job has come to cost more than its price.
        gaining = (
            (self._costs[:, ORIGIN::LANES] < float32_prices[:, None] * np.float32(1.0001)).sum(axis=1).max()
        )
        stop = ORIGIN + min(max(int(gaining), 1) * LANES, self._ticks)
        self._stop = stop
        for table in self._tables:
            table[:, stop : stop + LANES] = 0
        filled = fill(
            self._tables,
            self._costs,
            float32_prices,
            self._steps,
            self._earliest,
            self._short_first,
            self._short_count,
            stop,
        )
        self.seconds = 1e-4 + 6e-9 * (len(prices) + 5) * filled
        return trace(self._tables, self._steps, self._earliest, stop, visits) + prices.sum(), visits

    def guide(self, prices: Floats) -> WalkPrices:
        whole = np.rint(prices * SCALE).astype(np.int64)
        self.walk(whole / SCALE)
        best, costs = (
            each[:, ORIGIN : self._stop + 1].astype(np.float64) for each in (self._tables.best, self._costs)
        )
        ahead = np.minimum(SCALE * (best - costs) + whole[:, None], 0)
        ahead[:, -1] = 0
        error = 2e-7 * (len(prices) + 5) * (np.abs(ahead) + SCALE * costs + np.abs(whole).sum())
        return WalkPrices(whole, np.floor(ahead - error).astype(np.int64), self._origin, self._tick)


class WalkAscent:
    """A deflected subgradient method, with Polyak's step. Its direction is a running mean."""

    def __init__(self, line: FlowLine, tick: int, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        order = incumbent.order
        self._fine = WalkGrid(line, tick, to_nearest=False)
        rough = _shortest_step(line) // LANES
        self._rough = WalkGrid(line, rough, to_nearest=True) if rough > tick else self._fine
        # A job is first priced at its own cost in the order, and that of delaying the late jobs behind it.
        ends = line.ends(order)
        costs = line.costs(order, ends).astype(np.float64)
        delayed = line.weights[order] * (costs > 0) * (not line.counts_jobs)
        prices = np.zeros(line.job_count)
        weight_behind = delayed.sum() - np.cumsum(delayed)
        prices[order] = costs + (line.times + line.least_setups)[order, 0] * weight_behind
        # A job gains nothing from a price above the most that it can cost.
        self._max_prices = line.costs(slice(None), np.array(line.horizon)) + prices.max() * (line.weights > 0)
        self._prices = np.minimum(prices, self._max_prices)
        self._step_factor = 0.7
        self._rough.walk(self._prices)
        fine_share = FINE_SHARE * rough / tick if rough > tick else 0
        self.seconds_per_step = self._rough.seconds * (1 + min(fine_share, 1))

    def _ascend(self, grid: WalkGrid, step_factors: Floats) -> Iterator[float]:
        best = -math.inf
        prices = self._prices
        direction = np.zeros(len(self._prices))
        for step_factor in step_factors.tolist():
            bound, visits = grid.walk(prices)
            if bound > best:
                best = bound
                self._prices = prices
            direction += MIX * (1 - visits - direction)
            gap = max(self._incumbent.value - best, 1e-3 * self._incumbent.value)
            step = step_factor * gap / (direction @ direction + 1)
            prices = np.minimum(prices + step * direction, self._max_prices)
            yield grid.seconds

    def climb(self, steps: int) -> Iterator[float]:
        """Yields nominal seconds."""
        step_factors = np.geomspace(self._step_factor, 0.02 * self._step_factor, steps)
        yield from self._ascend(self._rough, step_factors)
        if self._rough is not self._fine:
            yield from self._ascend(self._fine, step_factors[steps // 2 :: round(0.5 / FINE_SHARE)])
        self._step_factor *= 0.6

    def guide(self) -> WalkPrices:
        return self._fine.guide(self._prices)
