"""The price bound: find prices on grids from coarse to fine, and the longest horizon that they refute."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from schedcert.engine.run import Run
from schedcert.instances.bound import Bound
from schedcert.instances.shop import ShopInstance
from schedcert.models.shop.price_kernels import Case, Market, ascend, exact_demand
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Floats, Int64s

SOURCE = "prices on machine time"
# The grid keeps operations x horizon, and the horizon itself, within these.
MAX_CELLS, MAX_HORIZON = 6 * 10**7, 20_000
# Rounding down costs half a cell for each operation, which is too much unless each has this many.
LEAST_CELLS_PER_OPERATION = 20
# Cells in the mean operation, rounds, and the rate at which prices move.
PHASES = ((2, 500, 0.2), (3, 500, 0.1), (5, 600, 0.04), (8, 600, 0.015), (16, 300, 0.007))
# Each later phase is twice as fine. Where rounds are cheap it has more of them, and can afford a higher rate.
LATER_SECONDS, MOST_ROUNDS_FACTOR = 0.08, 4
WARM_UP_SHARE = 0.25
SLICE_SECONDS = 0.02


@dataclass(frozen=True)
class Grid:
    """The shop with its times divided by `size` and rounded down."""

    size: int
    done: Int64s
    machines: Int64s
    cell: Fraction

    @classmethod
    def of(cls, shop: ShopInstance, makespan: Fraction, most_cells: int, most_horizon: int) -> "Grid | None":
        """The finest grid within the limits; None if even that is too coarse to be of use."""
        horizon = math.ceil(makespan / shop.unit)
        size = max(1, -(-horizon // max(1, min(most_horizon, most_cells // shop.durations.size))))
        if size > 1 and shop.durations.sum() < LEAST_CELLS_PER_OPERATION * size * int(
            np.count_nonzero(shop.durations)
        ):
            return None
        done = np.zeros((shop.job_count, shop.stage_count + 1), dtype=np.int64)
        done[:, 1:] = np.cumsum(shop.durations // size, axis=1)
        return cls(size, done, shop.capacities.copy(), size * shop.unit)

    def useful_horizons(self, run: Run[ShopInstance]) -> range:
        """Those whose refutation would raise the checked bound, and that no known schedule fits."""
        assert run.value is not None
        return range(
            max(int(run.checked_bound / self.cell), int(self.done.max())), int(run.value / self.cell)
        )


@dataclass(frozen=True)
class Profile:
    """Prices over a horizon, in cells of any size."""

    prices: Floats
    horizon: float

    def fitted(self, horizon: float, cells: int) -> Floats:
        """Prices matter most where the shop fills and drains, so a new horizon stretches the middle."""
        end = min(3 * self.horizon / 8, 3 * horizon / 8)
        edges = np.interp(
            np.linspace(0, horizon, cells + 1),
            [0, end, horizon - end, horizon],
            [0, end, self.horizon - end, self.horizon],
        )
        own_edges = np.linspace(0, self.horizon, self.prices.shape[1] + 1)
        paid = np.cumsum(np.pad(self.prices, ((0, 0), (1, 0))), axis=1, dtype=np.float64)
        prices = np.array([np.diff(np.interp(edges, own_edges, row)) for row in paid]) / np.diff(edges)
        return np.maximum(prices, 0) / prices.max()


def load_prices(market: Market, prices: Floats) -> None:
    market.rows(market.prices)[:] = prices * (market.cells / (prices.sum(axis=1) * market.machines).sum())


class PriceAscent:
    """The bound from one table of prices."""

    def __init__(self, run: Run[ShopInstance], grid: Grid) -> None:
        self._run, self._grid = run, grid
        self._state = random_state(run.seed, 0, 1)
        self.profile = Profile(np.ones((run.instance.stage_count, 1)), 1.0)

    def slices(self, patience: float) -> Iterator[float]:
        """Work a slice at a time, and yield its nominal seconds. Ends when a phase gains less than `patience`
        times the makespan for each of its seconds."""
        reached = -math.inf
        for number in count():
            horizons = self._grid.useful_horizons(self._run)
            if not horizons:
                return
            extra = max(0, number + 1 - len(PHASES))
            fineness, rounds, rate = PHASES[number - extra]
            market = self._market(horizons[0], fineness * 2**extra)
            if extra:
                least = rounds * 1.3 ** (extra - 1)
                affordable = LATER_SECONDS * 2**extra / market.round_seconds()
                rounds = int(max(least, min(affordable, MOST_ROUNDS_FACTOR * least)))
                rate = max(rate * 0.7**extra, 0.002) * rounds / least
            yield from self._phase(market, horizons[0], rounds, rate)
            estimate = self._refute_longest(horizons)
            gain, reached = estimate - reached, max(reached, estimate)
            hopeless = number >= 3 and reached + 4 * max(gain, 0.25) < horizons[0]
            worth_it = max(0.05, patience * horizons[0] * rounds * market.round_seconds())
            if hopeless or (number >= 4 and gain < worth_it):
                return

    def _market(self, horizon: int, fineness: int) -> Market:
        grid = self._grid
        mean_length = grid.done[:, -1].sum() / np.count_nonzero(self._run.instance.durations)
        cells = min(horizon, math.ceil(horizon * fineness / max(mean_length, 1)))
        market = Market.of(grid.done, grid.machines, cells, horizon / cells)
        load_prices(market, self.profile.fitted(horizon, cells))
        return market

    def _phase(self, market: Market, horizon: int, rounds: int, rate: float) -> Iterator[float]:
        windows = np.tile(np.array([0, market.cells], dtype=np.int64), (len(market.done), 1))
        anything = Case(0, np.zeros(market.stride, np.float32), windows, np.zeros(market.stride, np.int32))
        most = max(8, int(SLICE_SECONDS / market.round_seconds()))
        warm_up = int(rounds * WARM_UP_SHARE)
        for part in (warm_up, rounds - warm_up):
            market.total[:] = 0
            for done in range(0, part, most):
                ascend(market, anything, min(most, part - done), rate, self._state)
                yield min(most, part - done) * market.round_seconds()
        self.profile = Profile(market.rows(market.total).astype(np.float64), horizon)

    def _margin(self, horizon: int) -> tuple[float, Int64s]:
        """By about how many cells the horizon could grow and still be refuted; above zero just if it is."""
        grid = self._grid
        top = min(10**5, (2**32 - 1) // max(1, int(grid.done.max())))
        prices = np.rint(self.profile.fitted(horizon, horizon) * top).astype(np.int64)
        worth = (prices * grid.machines[:, None]).sum(axis=0)
        middle = max(float(worth[horizon * 3 // 8 : horizon * 5 // 8 + 1].mean()), float(worth.mean()) / 4)
        return (exact_demand(grid.done, prices) - int(worth.sum())) / middle, prices

    def _refute_longest(self, horizons: range) -> float:
        """Post the best bound that the present prices give. Returns it with its fraction, as a measure."""
        low, high, horizon = horizons[0] - 1, horizons[-1] + 1, horizons[0]
        estimate, proof = -math.inf, None
        while low + 1 < high and not self._run.interrupted:
            margin, prices = self._margin(horizon)
            if margin > 0:
                low, proof, estimate = horizon, prices, horizon + min(margin, 1)
            else:
                high, estimate = horizon, estimate if proof is not None else horizon + margin
            guess = horizon + math.ceil(margin) - (margin < 0 or margin > 1)
            horizon = guess if low < guess < high else (low + high) // 2
        if proof is not None:
            certificate = {"kind": "prices", "grid": self._grid.size, "horizon": low, "prices": proof.ravel()}
            self._run.prove(Bound((low + 1) * self._grid.cell, SOURCE, certificate))
        return estimate
