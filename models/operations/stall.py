"""Prices on one grid of time, and how they carry over to another."""

from dataclasses import dataclass

import numpy as np

from schedcert.models.operations.price_kernels import LANES, Buyers, Stepping, Tables, trade
from schedcert.numeric.lanes import aligned_zeros, random_state
from schedcert.numeric.numbers import Floats, Ints

NANOSECONDS_PER_CELL, NANOSECONDS_PER_CHOICE, NANOSECONDS_PER_OPERATION, NANOSECONDS_PER_PRICE = (
    0.4,
    15,
    90,
    2,
)


@dataclass(frozen=True)
class Profile:
    """For each pool, the price of a unit of time in each of some equal cells that last `span` in all."""

    prices: Floats
    span: float

    def last_priced(self) -> float:
        """The time after which prices are next to nothing."""
        worth = self.prices.sum(axis=0)
        return float(np.flatnonzero(worth >= 1e-3 * worth.max())[-1] + 1) / len(worth) * self.span

    def sampled(self, cell: float, cells: int, span: float = 1, priced_span: float = 1) -> Floats:
        """On other cells. Prices matter most where a shop fills and drains, so if they were found for another
        span, it is the middle that stretches."""
        edges, own_edges = (
            np.arange(cells + 1.0) * float(cell),
            np.linspace(0, self.span, self.prices.shape[1] + 1),
        )
        if span != priced_span:
            end, far = 3 * min(span, priced_span) / 8, edges[-1]
            edges = np.interp(
                edges, [0, end, span - end, span + far], [0, end, priced_span - end, priced_span + far]
            )
        paid = np.cumsum(np.pad(self.prices, ((0, 0), (1, 0))), axis=1) * own_edges[1]
        return np.maximum([np.diff(np.interp(edges, own_edges, row)) / np.diff(edges) for row in paid], 0)


class Stall:
    """One grid, with its prices."""

    def __init__(self, buyers: Buyers, machines: Floats, prices: Floats, cell: float) -> None:
        self.buyers, self.cell, cells = buyers, cell, prices.shape[1]
        job = np.repeat(np.arange(len(buyers.reach)), np.diff(buyers.first_choice[buyers.first]))
        stride = (int(max(cells, (buyers.end + buyers.reach[job]).max())) // LANES + 4) * LANES
        own, paid, used, trend, total = (aligned_zeros(len(machines) * stride, np.float32) for _ in range(5))
        cheapest = aligned_zeros((int(np.diff(buyers.first).max()) + 2) * stride, np.float32)
        self.tables = Tables(
            cells,
            stride,
            machines,
            own,
            paid,
            used,
            trend,
            total,
            cheapest,
            np.arange(LANES, dtype=np.float32),
        )
        self._rows(self.tables.prices)[:] = prices
        reads = np.maximum(buyers.reach[job] - buyers.added, 0).sum()
        self.round_seconds = 1e-9 * (
            reads * NANOSECONDS_PER_CELL
            + len(job) * NANOSECONDS_PER_CHOICE
            + len(buyers.first_choice) * NANOSECONDS_PER_OPERATION
            + prices.size * NANOSECONDS_PER_PRICE
        )
        self._sum, self.summed = np.zeros(prices.shape), 0

    def _rows(self, table: Floats) -> Floats:
        return table.reshape(-1, self.tables.stride)[:, : self.tables.cells]

    def trade(self, rounds: int, stepping: Stepping, state: Ints) -> None:
        """The lift is taken as a share of the mean price."""
        lift = stepping.lift * max(float(self._rows(self.tables.prices).mean()), 1e-4)
        self.tables.total[:] = 0
        trade(self.buyers, self.tables, rounds, stepping._replace(lift=lift), state)
        self._sum += self._rows(self.tables.total)
        self.summed += rounds + 1

    def mean_prices(self) -> Profile:
        """Over the rounds since they were last forgotten."""
        return Profile(self._sum / self.summed, self.tables.cells * self.cell)

    def forget(self) -> None:
        self._sum[:], self.summed = 0, 0

    def rescale(self) -> None:
        """Where only a deadline counts, the prices' level means nothing, and would drift out of range."""
        self.tables.prices[:] /= max(float(self._rows(self.tables.prices).mean()), 1e-6)

    def demand(self) -> float:
        return trade(self.buyers, self.tables, 1, Stepping(0.0, 0.0, 0.0, 0.0), random_state(0)) * self.cell
