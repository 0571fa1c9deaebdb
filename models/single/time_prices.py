"""A bound on a sum of earliness and tardiness from a price on machine time, linear between a few knots.

Its dual is a transportation problem in which jobs are cut into slices. That is smoothed, and solved by
Newton's method while the smoothing is halved. Nothing grows with the length of the horizon.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.engine.single.job_costs import Costs
from schedcert.engine.single.sequencing import Jobs
from schedcert.instances.bound import Bound
from schedcert.numeric.numbers import Floats

MAX_PIECES = 128
MAX_CELLS = 1_500_000
MIN_PIECES = 8
MAX_HALVINGS = 30
NEWTON_STEPS = 6
# Smoothing ends when it hides less than this share of the bound.
TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class TimePrices:
    """The price at each knot, and the least that each job pays: for its time, and for being off its date."""

    prices: Floats
    payments: Floats
    value: float


class _Smoothed(NamedTuple):
    value: float
    # By job, the part of its slices that goes to each place.
    spread: Floats
    # The bound of the same prices with no smoothing.
    sharp: TimePrices


class _Transport:
    """A slice goes to a knot or, in the last column, to its job's due date, which lies between two knots."""

    def __init__(self, costs: Costs, pieces: int) -> None:
        self.p = costs.p
        horizon = costs.p.sum()
        due = np.clip(costs.d, 0, horizon)
        moments = np.column_stack([np.tile(np.linspace(0, horizon, pieces + 1), (len(due), 1)), due])
        past = moments - costs.d[:, None]
        half = costs.p[:, None] / 2
        rates = np.where(
            past > 0, costs.tardy[:, None] * (past + half), -costs.early[:, None] * (past + half)
        )
        self.rates = rates / costs.p[:, None]
        # By job, the knot before its due date, and how far that date is on the way to the next.
        self.knot = np.minimum(due / horizon * pieces, pieces - 1).astype(np.int64)
        self.part = due / horizon * pieces - self.knot
        # By knot, the machine time that it stands for.
        self.room = np.full(pieces + 1, horizon / pieces)
        self.room[[0, -1]] /= 2

    def smoothed(self, prices: Floats, smoothing: float) -> _Smoothed:
        """The bound if each job takes a soft minimum over its places."""
        at_due = prices[self.knot] + self.part * np.diff(prices)[self.knot]
        totals = self.rates + np.append(prices, 0)
        totals[:, -1] += at_due
        least = totals.min(axis=1)
        odds = np.exp(np.maximum((least[:, None] - totals) / smoothing, -50))
        sums = odds.sum(axis=1)
        sharp = TimePrices(prices, self.p * least, float(self.p @ least - self.room @ prices))
        value = sharp.value - smoothing * float(self.p @ np.log(sums))
        return _Smoothed(value, odds / sums[:, None], sharp)

    def newton_step(self, spread: Floats, smoothing: float) -> tuple[Floats, float]:
        """The step, and the share of the machine's time that is overbooked."""
        at_due = spread[:, -1]
        use = spread[:, :-1].copy()
        rows = np.arange(len(spread))
        use[rows, self.knot] += at_due * (1 - self.part)
        use[rows, self.knot + 1] += at_due * self.part
        load = self.p @ use
        coupling = np.bincount(self.knot, self.p * at_due * self.part * (1 - self.part), len(load) - 1)
        curvature = (
            np.diag(load - np.append(coupling, 0) - np.append(0, coupling))
            + np.diag(coupling, 1)
            + np.diag(coupling, -1)
        )
        curvature -= (use.T * self.p) @ use
        excess = load - self.room
        overbooked = float(np.abs(excess).sum() / self.room.sum())
        damping = np.diag(self.room * (1e-9 + 0.01 * overbooked))
        return smoothing * np.linalg.solve(curvature + damping, excess), overbooked


def best_time_prices(costs: Costs, stopped: Callable[[], bool]) -> TimePrices | None:
    """None if there are too many jobs even for a few knots."""
    pieces = min(MAX_PIECES, MAX_CELLS // len(costs), 2 * len(costs) + MIN_PIECES)
    if pieces < MIN_PIECES:
        return None
    transport = _Transport(costs.floats, pieces)
    smoothing = float(np.abs(transport.rates).mean()) + 1e-9
    prices: Floats = np.zeros(pieces + 1)
    best = transport.smoothed(prices, smoothing).sharp
    for _ in range(MAX_HALVINGS):
        value, spread, sharp = transport.smoothed(prices, smoothing)
        for _ in range(NEWTON_STEPS):
            step, overbooked = transport.newton_step(spread, smoothing)
            if overbooked < 1e-3:
                break
            for length in 3.0 ** -np.arange(6):
                if stopped():
                    return best
                trial = transport.smoothed(prices + length * step, smoothing)
                if trial.value > value:
                    value, spread, sharp = trial
                    prices = sharp.prices
                    best = max(best, sharp, key=lambda each: each.value)
                    break
        if sharp.value - value < TOLERANCE * abs(best.value) + 0.1:
            break
        smoothing /= 2
    return best


def time_price_bound(jobs: Jobs, found: TimePrices) -> Bound:
    """Slices of a job cost no more than the job, and together the jobs buy each moment exactly once."""
    highest = int(np.abs(found.prices).max()) + 1
    scale = max(1, min(64 * jobs.horizon, 2**60 // highest))
    prices = np.clip(found.prices * float(scale), -(2**60), 2**60).astype(np.int64)
    # The exact value is a little off the one in floating point, by rounding and by the grid of the prices.
    error = 1e-12 * (jobs.magnitude + highest * jobs.horizon) + 2 * jobs.horizon / scale
    value = max(0, math.ceil(found.value - error)) if highest < 2**60 else 0
    return Bound(
        value * jobs.unit, "prices on time", {"kind": "time-prices", "scale": scale, "prices": prices}
    )
