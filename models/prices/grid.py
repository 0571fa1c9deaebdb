"""The prices on one grid of time, and the rounds that improve them."""

import numpy as np

from schedcert.models.prices.kernels import LANES, GridJobs, PriceTables, StepRule, run_rounds
from schedcert.models.prices.profile import PriceProfile
from schedcert.numeric.lanes import aligned_zeros, random_state
from schedcert.numeric.numbers import Floats, Ints

# The nominal cost of a round.
NANOSECONDS_PER_CELL = 0.4
NANOSECONDS_PER_CHOICE = 15
NANOSECONDS_PER_OPERATION = 90
NANOSECONDS_PER_PRICE = 2
_STANDING_STILL = StepRule(rate=0.0, lift=0.0, fade=0.0, momentum=0.0)


def _new_tables(jobs: GridJobs, job_of_choice: Ints, capacity: Floats, cells: int) -> PriceTables:
    latest_cell = int(max(cells, (jobs.end + jobs.longest_delay[job_of_choice]).max()))
    stride = (latest_cell // LANES + 4) * LANES
    longest_route = int(np.diff(jobs.first).max())

    def rows(count: int) -> Floats:
        return aligned_zeros(count * stride, np.float32)

    return PriceTables(
        cells=cells,
        stride=stride,
        capacity=capacity,
        prices=rows(len(capacity)),
        paid=rows(len(capacity)),
        used=rows(len(capacity)),
        trend=rows(len(capacity)),
        total=rows(len(capacity)),
        cheapest=rows(longest_route + 2),
        ramp=np.arange(LANES, dtype=np.float32),
    )


class PriceGrid:
    """Its cells are `cell` units of time long. It keeps the mean of the prices over its rounds."""

    def __init__(self, jobs: GridJobs, capacity: Floats, prices: Floats, cell: float) -> None:
        self._jobs = jobs
        self._cell = cell
        job_of_choice = np.repeat(np.arange(len(jobs.slope)), np.diff(jobs.first_choice[jobs.first]))
        self._tables = _new_tables(jobs, job_of_choice, capacity, prices.shape[1])
        self._rows(self._tables.prices)[:] = prices
        cells_read = np.maximum(jobs.longest_delay[job_of_choice] - jobs.added_delay, 0).sum()
        self.round_seconds = 1e-9 * float(
            cells_read * NANOSECONDS_PER_CELL
            + len(job_of_choice) * NANOSECONDS_PER_CHOICE
            + len(jobs.first_choice) * NANOSECONDS_PER_OPERATION
            + prices.size * NANOSECONDS_PER_PRICE
        )
        self._price_sums = np.zeros(prices.shape)
        self.rounds_in_mean = 0

    def _rows(self, table: Floats) -> Floats:
        return table.reshape(-1, self._tables.stride)[:, : self._tables.cells]

    def _mean_price(self) -> float:
        return float(self._rows(self._tables.prices).mean())

    def run_rounds(self, rounds: int, rule: StepRule, random: Ints) -> None:
        """The rule's lift is taken as a share of the mean price."""
        lift = rule.lift * max(self._mean_price(), 1e-4)
        self._tables.total[:] = 0
        run_rounds(self._jobs, self._tables, rounds, rule._replace(lift=lift), random)
        self._price_sums += self._rows(self._tables.total)
        self.rounds_in_mean += rounds + 1

    def mean_prices(self) -> PriceProfile:
        return PriceProfile(self._price_sums / self.rounds_in_mean, self._tables.cells * self._cell)

    def restart_mean(self) -> None:
        self._price_sums[:] = 0
        self.rounds_in_mean = 0

    def rescale(self) -> None:
        """Where only a deadline counts, the prices' level means nothing, and would drift out of range."""
        self._tables.prices[:] /= max(self._mean_price(), 1e-6)

    def demand(self) -> float:
        """What the jobs' cheapest paths cost in all, at the present prices."""
        return run_rounds(self._jobs, self._tables, 1, _STANDING_STILL, random_state(0)) * self._cell
