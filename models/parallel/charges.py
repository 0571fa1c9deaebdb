"""What a job is charged for the cell in which it ends, and what the best walks then prove.

A maximum and a sum differ only in this, so the ascent of the prices serves both.
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.operations.plans import value_at_ends
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.bundles import Int32s
from schedcert.numeric.numbers import Floats, Ints

# The highest price at first, as a share of the highest allowed.
FIRST_PRICE_SHARE = 0.25
# If the prices pass the walks' worth by some share, the next target lies this part of that share later.
LEAP = 0.7
LONGEST_LEAP = 0.2


class JobGrid(NamedTuple):
    """Cell c begins at `origin` + c x `length`."""

    origin: int
    length: int
    cells: int

    def in_cells(self, moments: Ints) -> Floats:
        """As fractions of cells, and no further out than just beyond the grid."""
        since = np.clip(moments.astype(object) - self.origin, -self.length, (self.cells + 1) * self.length)
        return (since / self.length).astype(np.float64)


class Charges(ABC):
    """`table` is by cell and operation. Its last row is for all later ends, and so caps the prices.

    Attributes
    ----------
    first_prices
        Where the ascent begins.
    bound
        The most that has been proven, here or elsewhere.
    """

    table: Int32s
    first_prices: Floats
    bound: int

    @abstractmethod
    def judge(self, demand: int, supply: int) -> dict[str, Any] | None:
        """Given the sum of the prices and the walks' worth: the certificate's own fields, if `bound` rose."""

    @abstractmethod
    def wanted_visits(self, demand: int, supply: int) -> float:
        """How often a job should be on the best walks, if its price is to stay."""

    @abstractmethod
    def resume(self, proven: int) -> None:
        """A round of the ascent begins."""


class MaximumCharges(Charges):
    """For a maximum: a job that passes the target gains nothing. The target rises whenever it is refuted."""

    def __init__(
        self, operations: Operations, goal: Goal, grid: JobGrid, work: Floats, top_price: int
    ) -> None:
        self._grid = grid
        self._top_price = top_price
        self._counts = goal.weights[operations.job] > 0
        self._due = goal.due[operations.job].astype(object) - grid.origin
        self._last_due = max(self._due[self._counts], default=0)
        self.first_prices = work * (FIRST_PRICE_SHARE * top_price / work.max())
        self.bound = 0

    def _aim_at(self, target: int) -> None:
        """Or later, to the end of the cell in which the last job is then due, since that is no harder."""
        grid = self._grid
        self._target = target + (-1 - self._last_due - target) % grid.length
        last_cells = np.clip((self._due + self._target) // grid.length, -1, grid.cells).astype(np.int64)
        cells = int(np.clip(last_cells[self._counts].max(initial=0) + 1, 1, grid.cells))
        is_late = (np.arange(cells + 1)[:, None] > last_cells) & self._counts
        self.table = np.where(is_late, self._top_price, 0).astype(np.int32)

    def judge(self, demand: int, supply: int) -> dict[str, Any] | None:
        if demand <= supply:
            return None
        refuted = self._target
        self.bound = refuted + 1
        share = min(LEAP * (demand / max(supply, 1) - 1), LONGEST_LEAP)
        self._aim_at(self.bound + int(share * (len(self.table) - 1)) * self._grid.length)
        return {"horizon": refuted}

    def wanted_visits(self, demand: int, supply: int) -> float:
        """Only the ratios of the prices matter, so the steps must not shrink them all."""
        return max(supply, 1) / max(demand, 1)

    def resume(self, proven: int) -> None:
        """The last leap may have gone too far."""
        self.bound = max(self.bound, proven)
        self._aim_at(self.bound)


class SumCharges(Charges):
    """For a sum: a job is charged what its end costs beyond an end at its release date."""

    def __init__(
        self, operations: Operations, goal: Goal, grid: JobGrid, work: Floats, top_price: int, ends: Ints
    ) -> None:
        release = operations.release.astype(object)
        lateness = np.maximum(release - goal.due, 0)
        self._unavoidable = value_at_ends(goal, release)
        self.bound = 0
        heaviest = max(1, int(goal.weights.max()))
        weights = (goal.weights.astype(object) / heaviest).astype(np.float64)[operations.job]
        due = grid.in_cells(np.maximum(goal.due, release)[operations.job])
        tardiness = np.maximum(np.arange(grid.cells + 1)[:, None] - due, 0)
        if goal.counts_jobs:
            weights[lateness[operations.job] > 0] = 0
            costs = weights * (tardiness > 0)
            prices = np.minimum(weights, weights.mean() * work / work.mean()) / 2
        else:
            costs = weights * tardiness
            end_cells = grid.in_cells(ends)
            machines = int(operations.capacity.sum())
            prices = _cheapest_ends(costs, end_cells, weights * (end_cells > due) / machines, work)
        factor = FIRST_PRICE_SHARE * top_price / max(prices.max(), 1e-6)
        self._scale = Fraction(factor) / (heaviest * (1 if goal.counts_jobs else grid.length))
        self.first_prices = factor * prices
        self.table = np.minimum(factor * costs, top_price).astype(np.int32)

    def judge(self, demand: int, supply: int) -> dict[str, Any] | None:
        bound = self._unavoidable + math.ceil((demand - supply) / self._scale)
        if bound <= self.bound:
            return None
        self.bound = bound
        return {"scale": str(self._scale)}

    def wanted_visits(self, demand: int, supply: int) -> float:
        return 1.0

    def resume(self, proven: int) -> None:
        """Its own rise tells whether it still gains, so other bounds are not taken up."""


def _cheapest_ends(costs: Floats, end_cells: Floats, delay_costs: Floats, work: Floats) -> Floats:
    """Each job's least cost, if it also pays for delaying the late jobs that follow it in a schedule."""
    cells = np.arange(len(costs))
    ending = np.bincount(np.minimum(end_cells.astype(np.int64), cells[-1]), delay_costs, len(cells))
    price_of_cell = ending[::-1].cumsum()[::-1]
    paid_by = price_of_cell.cumsum() - price_of_cell
    starts = cells[:, None] - np.minimum(work, cells[-1])
    payments = paid_by[:, None] - np.interp(starts, cells, paid_by)
    return np.where(starts < 0, np.inf, costs + payments).min(axis=0)
