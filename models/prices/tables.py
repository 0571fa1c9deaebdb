"""The tables in which kernels keep prices by pool and cell, and the rule by which those prices move."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from schedcert.numeric.lanes import REAL_LANES, aligned_zeros
from schedcert.numeric.numbers import Floats, Ints

LANES = REAL_LANES
# The cost of what is not allowed.
BARRED = 1e30
MAX_PRICE = 1e12


class StepRule(NamedTuple):
    """How prices move."""

    # The share by which a price rises if twice the capacity is used.
    rate: float
    # It is added to a price first, so that zero can rise.
    lift: float
    # The share of the trend that a round replaces, and how many times the trend is added to a step.
    fade: float
    momentum: float
    highest_price: float = MAX_PRICE


# A round under this rule only works out what the jobs pay.
FIXED_PRICES = StepRule(rate=0.0, lift=0.0, fade=0.0, momentum=0.0)


class PriceTables(NamedTuple):
    """Flat float32 tables, with a row of `stride` for each pool."""

    cells: int
    stride: int
    capacity: Floats
    prices: Floats
    # The running sums of the prices along each row.
    paid: Floats
    # What the jobs have used in this round.
    used: Floats
    # A fading mean of the steps.
    trend: Floats
    # The prices summed over the rounds.
    total: Floats
    # A row for each operation of one job: by delay, the least cost up to its end.
    cheapest: Floats
    # The numbers of the lanes: 0, 1, 2 and so on.
    ramp: Floats


def new_tables(capacity: Floats, cells: int, stride: int, cheapest_rows: int = 0) -> PriceTables:
    def rows(count: int) -> Floats:
        return aligned_zeros(max(count, 1) * stride, np.float32)

    return PriceTables(
        cells=cells,
        stride=stride,
        capacity=capacity.astype(np.float32),
        prices=rows(len(capacity)),
        paid=rows(len(capacity)),
        used=rows(len(capacity)),
        trend=rows(len(capacity)),
        total=rows(len(capacity)),
        cheapest=rows(cheapest_rows),
        ramp=np.arange(LANES, dtype=np.float32),
    )


class AveragingGrid(ABC):
    """Prices on one grid of time. Single rounds swing, so it keeps the mean of the prices over its rounds."""

    # The nominal cost of one round.
    round_seconds: float

    def __init__(self, tables: PriceTables, first_prices: Floats) -> None:
        self._tables = tables
        self._rows(tables.prices)[:] = first_prices
        self._price_sums = np.zeros(first_prices.shape)
        self.rounds_in_mean = 0

    @abstractmethod
    def _call_kernel(self, rounds: int, rule: StepRule, random: Ints) -> None: ...

    def _rows(self, table: Floats) -> Floats:
        return table.reshape(-1, self._tables.stride)[:, : self._tables.cells]

    def _mean_price(self) -> float:
        return float(self._rows(self._tables.prices).mean())

    def run_rounds(self, rounds: int, rule: StepRule, random: Ints) -> None:
        """The rule's lift is taken as a share of the mean price."""
        lift = rule.lift * max(self._mean_price(), 1e-4)
        self._tables.total[:] = 0
        self._call_kernel(rounds, rule._replace(lift=lift), random)
        self._price_sums += self._rows(self._tables.total)
        # The kernel's total also has the prices from before its first round.
        self.rounds_in_mean += rounds + 1

    def restart_mean(self) -> None:
        self._price_sums[:] = 0
        self.rounds_in_mean = 0

    def rescale(self) -> None:
        """Where only a deadline counts, the prices' level means nothing, and would drift out of range."""
        self._tables.prices[:] /= max(self._mean_price(), 1e-6)
