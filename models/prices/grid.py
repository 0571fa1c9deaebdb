"""The prices on one grid of time, and the rounds that improve them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from schedcert.models.prices.batches import Batches
from schedcert.models.prices.kernels import GridJobs, GridTolls, run_rounds
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.tables import (
    BARRED,
    FIXED_PRICES,
    LANES,
    AveragingGrid,
    PriceTables,
    StepRule,
    new_tables,
)
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Floats, Ints

# The nominal cost of a round.
NANOSECONDS_PER_CELL = 0.4
NANOSECONDS_PER_CHOICE = 15
NANOSECONDS_PER_OPERATION = 90
NANOSECONDS_PER_PRICE = 2


class DelayWindow(NamedTuple):
    """An operation's delay is from `least` to `most` units of time."""

    operation: int
    least: float
    most: float


class DelayStatistics(NamedTuple):
    """By operation, the mean and the standard deviation of its delay over some rounds, in units of time."""

    mean: Floats
    spread: Floats


def _no_tolls(jobs: GridJobs, tables: PriceTables) -> GridTolls:
    return GridTolls(
        period=1,
        row=np.full(len(jobs.pool), -1),
        time=np.zeros(0),
        visits=np.zeros(0),
        refund=np.zeros(len(tables.capacity)),
        lowest=np.zeros(0, np.float32),
        lowest_at=np.zeros(0, np.int64),
        of_choice=np.zeros(0, np.float32),
    )


def _tables_for(jobs: GridJobs, job_of_choice: Ints, capacity: Floats, cells: int) -> PriceTables:
    latest_cell = int(max(cells, (jobs.end + jobs.longest_delay[job_of_choice]).max()))
    stride = (latest_cell // LANES + 4) * LANES
    longest_route = int(np.diff(jobs.first).max())
    return new_tables(capacity, cells, stride, longest_route + 2)


class PriceGrid(AveragingGrid):
    """Its cells are `cell` units of time long."""

    def __init__(self, jobs: GridJobs, capacity: Floats, prices: Floats, cell: float) -> None:
        self._jobs = jobs
        self._cell = cell
        job_of_choice = np.repeat(np.arange(len(jobs.slope)), np.diff(jobs.first_choice[jobs.first]))
        super().__init__(_tables_for(jobs, job_of_choice, capacity, prices.shape[1]), prices)
        self._tolls = _no_tolls(jobs, self._tables)
        self._cost_beyond = jobs.cost_beyond.copy()
        cells_read = np.maximum(jobs.longest_delay[job_of_choice] - jobs.added_delay, 0).sum()
        self.round_seconds = 1e-9 * float(
            cells_read * NANOSECONDS_PER_CELL
            + len(job_of_choice) * NANOSECONDS_PER_CHOICE
            + len(jobs.first_choice) * NANOSECONDS_PER_OPERATION
            + prices.size * NANOSECONDS_PER_PRICE
        )
        self._rounds_in_delays = 0

    def _call_kernel(self, rounds: int, rule: StepRule, random: Ints) -> None:
        run_rounds(self._jobs, self._tables, self._tolls, rounds, rule, random)
        self._rounds_in_delays += rounds

    def mean_prices(self) -> PriceProfile:
        return PriceProfile(self._price_sums / self.rounds_in_mean, self._tables.cells * self._cell)

    def restart_mean(self) -> None:
        super().restart_mean()
        self._jobs.delay_sum[:] = 0
        self._jobs.square_sum[:] = 0
        self._rounds_in_delays = 0

    def delays(self) -> DelayStatistics:
        mean = self._jobs.delay_sum / self._rounds_in_delays
        variance = np.maximum(self._jobs.square_sum / self._rounds_in_delays - mean**2, 0)
        return DelayStatistics(mean * self._cell, np.sqrt(variance) * self._cell)

    def start_from(self, prices: Floats, windows: Iterable[DelayWindow]) -> None:
        """Go on from other prices, with the operations confined to these windows."""
        self._jobs = self._jobs._replace(is_lifted=True)
        jobs = self._jobs
        self._rows(self._tables.prices)[:] = prices
        self._tables.trend[:] = 0
        jobs.least_delay[:] = 0
        jobs.most_delay[:] = BARRED
        jobs.cost_beyond[:] = self._cost_beyond
        for operation, least, most in windows:
            jobs.least_delay[operation] = max(jobs.least_delay[operation], round(least / self._cell, 6))
            jobs.most_delay[operation] = min(jobs.most_delay[operation], round(most / self._cell, 6))
            job = np.searchsorted(jobs.first, operation, side="right") - 1
            jobs.cost_beyond[job] = BARRED

    def charge_tolls(self, batches: Batches) -> None:
        """From now on choices pay for their present shares of the set-ups. A period is whole cells."""
        if not len(self._tolls.time):
            self._jobs = self._jobs._replace(is_lifted=True)
            row = self._tolls.row
            row[batches.choices] = np.arange(0, batches.shares.size, batches.shares.shape[1])
            self.round_seconds += 1e-9 * len(batches.choices) * self._tables.cells * NANOSECONDS_PER_CELL
            self._tolls = GridTolls(
                period=round(batches.period / self._cell),
                row=row,
                time=np.zeros(batches.shares.size),
                visits=np.zeros(batches.shares.size),
                refund=batches.refund / self._cell,
                lowest=np.zeros_like(self._tables.prices),
                lowest_at=np.zeros(len(self._tables.prices), np.int64),
                of_choice=np.zeros(self._tables.stride, np.float32),
            )
        self._tolls.time[:] = batches.toll_times().ravel() / self._cell
        self._tolls.visits[:] = 0

    def visits(self) -> Floats:
        """By tolled choice and period, how often it has been taken since the tolls were last set."""
        return self._tolls.visits

    def demand(self) -> float:
        """What the jobs' cheapest paths cost in all, at the present prices."""
        paid = run_rounds(self._jobs, self._tables, self._tolls, 1, FIXED_PRICES, random_state(0))
        return paid * self._cell
