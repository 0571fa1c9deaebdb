"""Prices over time, and how they carry over from one grid of time to another."""

from dataclasses import dataclass

import numpy as np

from schedcert.numeric.numbers import Floats

# When a profile is stretched, this share of it at either end keeps its length.
RIGID_SHARE = 3 / 8


@dataclass(frozen=True)
class PriceProfile:
    """For each pool, the price of a unit of time in each of some equal cells that last `span` in all."""

    prices: Floats
    span: float

    def last_priced(self) -> float:
        """The time after which prices are next to nothing."""
        totals = self.prices.sum(axis=0)
        last_cell = np.flatnonzero(totals >= 1e-3 * totals.max())[-1]
        return float(last_cell + 1) / len(totals) * self.span

    def sampled(self, cell: float, cells: int) -> Floats:
        """The mean prices in that many cells of that length."""
        return self._means_between(np.arange(cells + 1.0) * float(cell))

    def stretched(self, cell: float, cells: int, span: float, priced_span: float) -> Floats:
        """As `sampled`, for a shop that ends at `span` where the prices were found for `priced_span`.

        Prices matter most where a shop fills and drains, so it is the middle that stretches.
        """
        edges = np.arange(cells + 1.0) * float(cell)
        if span != priced_span:
            rigid = RIGID_SHARE * min(span, priced_span)
            beyond = edges[-1]
            new_marks = [0, rigid, span - rigid, span + beyond]
            old_marks = [0, rigid, priced_span - rigid, priced_span + beyond]
            edges = np.interp(edges, new_marks, old_marks)
        return self._means_between(edges)

    def _means_between(self, edges: Floats) -> Floats:
        own_edges = np.linspace(0, self.span, self.prices.shape[1] + 1)
        running_sums = np.cumsum(np.pad(self.prices, ((0, 0), (1, 0))), axis=1) * own_edges[1]
        sums = np.array([np.diff(np.interp(edges, own_edges, row)) for row in running_sums])
        return np.maximum(sums / np.diff(edges), 0)
