"""The linear program that covers the jobs with as few factory orders as it can, by column generation.

Only its duals leave this module, as prices, so an error of HiGHS can only weaken a bound.
"""

from collections.abc import Generator

import numpy as np

from schedcert.models.factories.order_pricing import Pricing, RandomState, search_orders
from schedcert.models.highs import quiet_highs
from schedcert.numeric.numbers import Floats, Int64s

# A prime, since a set's place is its remainder.
COLUMNS_PER_ROUND = 37
FIRST_TRIES = 150
MOST_ROUNDS = 150
# An order is worth a column if it collects more than this. Those in the program collect at most 1.
WORTH_A_COLUMN = 1.0005
SECONDS_PER_TRIED_JOB = 6e-8
SECONDS_PER_TRIED_CELL = 2e-9
SECONDS_PER_SOLVED_ROW = 7e-5


def members_of(sets: Int64s, job_count: int) -> Int64s:
    """A row of 0 and 1 for each set."""
    return sets[:, None] >> np.arange(job_count) & 1


class Covering:
    """For one target, by which each job alone ends. `factories` is how many the program needs."""

    def __init__(self, times: Int64s, target: int, sets: Int64s, random: RandomState) -> None:
        """The sets are the first columns. Together they hold every job."""
        count = len(times)
        self._job_count = count
        self._random = random
        pricing = Pricing(times, 1)
        self._pricing = pricing
        pricing.target = target
        pricing.priorities = np.zeros(count)
        pricing.found_count = COLUMNS_PER_ROUND
        self._try_seconds = count * SECONDS_PER_TRIED_JOB + times.size * SECONDS_PER_TRIED_CELL
        self._program = quiet_highs()
        none = np.zeros(0, dtype=np.int32)
        self._program.addRows(count, np.ones(count), np.full(count, np.inf), 0, none, none, np.zeros(0))
        self.sets = sets[:0]
        self.add(sets)
        self.prices: Floats = np.ones(count)
        self.factories = float(count)

    def add(self, sets: Int64s) -> None:
        self.sets = np.append(self.sets, sets)
        columns, jobs = np.nonzero(members_of(sets, self._job_count))
        starts = np.searchsorted(columns, np.arange(len(sets))).astype(np.int32)
        costs = np.ones(len(sets))
        lower = np.zeros(len(sets))
        upper = np.full(len(sets), np.inf)
        rows = jobs.astype(np.int32)
        self._program.addCols(len(sets), costs, lower, upper, len(rows), starts, rows, np.ones(len(rows)))

    def _solve(self) -> None:
        self._program.run()
        duals = np.nan_to_num(self._program.getSolution().row_dual)
        self.prices = np.clip(duals, 0, 1) if len(duals) == self._job_count else np.zeros(self._job_count)
        self.factories = float(self.prices.sum())

    def _sought(self, prices: Floats, tries: int) -> Int64s:
        """The best sets that a search under these prices meets."""
        pricing = self._pricing
        pricing.prices = prices.astype(np.float64)
        pricing.found_sets = np.zeros(COLUMNS_PER_ROUND, np.int64)
        pricing.found_prizes = np.zeros(COLUMNS_PER_ROUND)
        search_orders(pricing, tries, self._random)
        return pricing.found_sets

    def finds_more(self, prices: Int64s, most: int, tries: int) -> bool:
        """Whether a search meets orders that collect more than that. They become columns."""
        sets = self._sought(prices.astype(np.float64), tries)
        sets = sets[members_of(sets, self._job_count) @ prices > most]
        self.add(sets)
        return len(sets) > 0

    def generate(self, most_tries: int, least_factories: float) -> Generator[float, None, None]:
        """Add columns until a search of so many tries finds none, or fewer factories than that suffice."""
        tries = FIRST_TRIES
        for _ in range(MOST_ROUNDS):
            self._solve()
            if self.factories < least_factories:
                return
            sets = self._sought(self.prices, tries)
            sets = sets[members_of(sets, self._job_count) @ self.prices > WORTH_A_COLUMN]
            yield tries * self._try_seconds + self._job_count * SECONDS_PER_SOLVED_ROW
            if len(sets):
                self.add(sets)
            elif tries >= most_tries:
                return
            if len(sets) < COLUMNS_PER_ROUND / 8:
                tries = min(2 * tries, most_tries)
        self._solve()
