"""The root of a tree of cases: how long its blocks are, and whether it has tolls and with what period."""

import math
from collections.abc import Generator
from typing import NamedTuple

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.prices.batches import economic_period, find_families
from schedcert.models.prices.case_pricing import WITH_TOLLS, CasePricer, Phase, Priced
from schedcert.models.prices.case_tree import split_seconds
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.relaxation import Relaxation

# The share of the time left that a tree counts on.
SHARE_FOR_THE_TREE = 0.6
# Blocks are so long that reading their cells takes at most this share of the run's time in a round.
SHARE_FOR_A_ROUND = 1e-4
BLOCKS_PER_OPERATION = 12
# Blocks are made finer while they lose more than this share of the gap, and there is time.
LOSS_TO_BLOCKS = 0.06
# A tree that has time for fewer splits gains less than its blocks lose.
FEWEST_SPLITS = 20
WITHOUT_TOLLS = (Phase(rounds=150, rate=0.01, momentum=15.0), Phase(rounds=350, rate=0.003, momentum=15.0))

# The multiples of the economic period that are tried, while they have had less than this share of the time.
PERIOD_FACTORS = (1.5, 1.0, 2.2, 1.25, 1.8, 3.0, 0.8)
SHARE_FOR_TRIALS = 0.06
# A trial has blocks this many times as long as the root's, and this share of its rounds.
TRIAL_COARSENESS = 4
TRIAL_LENGTH = 0.5
# This much of the first guess is added to the plain prices before tolls are charged.
GUESS_SHARE = 0.05
FEWEST_BLOCKS_PER_PERIOD = 4
# A whole set-up is booked on one block, whose price would swing if the block were much shorter.
MOST_BLOCKS_PER_ENTRY = 3


class RootCase(NamedTuple):
    pricer: CasePricer
    priced: Priced

    @property
    def profile(self) -> PriceProfile:
        return PriceProfile(self.priced.prices, self.pricer.block_length * self.priced.prices.shape[1])


class RootFinder:
    """The plain ascent's `profile` proves `plain_bound`. The methods yield nominal seconds."""

    def __init__(
        self, run: WorkshopRun, pace: Pace, relaxation: Relaxation, profile: PriceProfile, plain_bound: float
    ) -> None:
        self._run = run
        self._pace = pace
        self._relaxation = relaxation
        self._profile = profile
        self._plain_bound = max(plain_bound, relaxation.alone)

    def _pricer(self, relaxation: Relaxation, profile: PriceProfile, block_length: float) -> CasePricer:
        return CasePricer(relaxation, profile, block_length, self._pace.total, self._run.seed)

    def _block_length(self, profile: PriceProfile) -> float:
        affordable = self._relaxation.cell_for(profile.span, SHARE_FOR_A_ROUND * self._pace.total)
        return max(self._relaxation.mean_length / BLOCKS_PER_OPERATION, affordable)

    def without_tolls(self, best_value: float) -> Generator[float, None, RootCase | None]:
        """On the longest blocks that lose little. None if there is no time for a tree."""
        root = None
        block_length = self._relaxation.mean_length / BLOCKS_PER_OPERATION
        # Where even the root is too dear, the tables are not made at all.
        if self._block_length(self._profile) > max(block_length, self._profile.span / 100):
            return None
        while True:
            pricer = self._pricer(self._relaxation, self._profile, block_length)
            if FEWEST_SPLITS * split_seconds(pricer) > SHARE_FOR_THE_TREE * self._pace.left():
                return root
            priced = yield from pricer.improved(pricer.first_prices, (), WITHOUT_TOLLS)
            root = RootCase(pricer, priced)
            loss = self._plain_bound - priced.bound
            if pricer.block == 1 or loss < LOSS_TO_BLOCKS * (best_value - priced.bound):
                return root
            block_length = pricer.block_length / 2

    def _start_for_tolls(self) -> PriceProfile:
        """Set-ups can make jobs late where the work alone would not, so all the busy time gets some price."""
        relaxation = self._relaxation
        span = max(relaxation.busy_span, self._profile.span)
        cells = max(self._profile.prices.shape[1], 100)
        guess = relaxation.first_guess(0).sampled(span / cells, cells)
        return PriceProfile(self._profile.sampled(span / cells, cells) + GUESS_SHARE * guess, span)

    def with_tolls(self) -> Generator[float, None, RootCase | None]:
        """None unless tolls raise the bound. Trails would only shorten the entries, so there are none."""
        relaxation = self._relaxation
        if not relaxation.operations.has_setups:
            return None
        if relaxation.trails is not None:
            relaxation = Relaxation(relaxation.operations, relaxation.goal, None)
        families = find_families(relaxation.operations, relaxation.lead, relaxation.mean_length)
        if not families:
            return None
        start = self._start_for_tolls()
        has_gained = self._plain_bound > relaxation.alone + 1
        usual_period = economic_period(families, (self._profile if has_gained else start).last_priced())
        longest_block = usual_period / FEWEST_BLOCKS_PER_PERIOD
        shortest_block = max(each.entry.max() for each in families) / MOST_BLOCKS_PER_ENTRY
        if self._block_length(start) > longest_block:
            return None

        trial_block = max(shortest_block, min(TRIAL_COARSENESS * self._block_length(start), longest_block))
        best = None
        best_period = math.nan
        spent = 0.0
        for factor in PERIOD_FACTORS:
            pricer = self._pricer(relaxation, start, trial_block)
            priced = yield from pricer.with_tolls(families, factor * usual_period, TRIAL_LENGTH)
            if best is None or priced.bound > best.priced.bound:
                best = RootCase(pricer, priced)
                best_period = factor * usual_period
            spent += TRIAL_LENGTH * pricer.seconds_for(WITH_TOLLS)
            if spent > SHARE_FOR_TRIALS * self._pace.total:
                break
        assert best is not None
        pricer = self._pricer(relaxation, best.profile, max(shortest_block, self._block_length(best.profile)))
        if pricer.seconds_for(WITH_TOLLS) < SHARE_FOR_THE_TREE * self._pace.left():
            priced = yield from pricer.with_tolls(families, best_period, 1)
            if priced.bound > best.priced.bound:
                best = RootCase(pricer, priced)
        return best if best.priced.bound > self._plain_bound else None
