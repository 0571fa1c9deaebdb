"""The ascent of the prices on machine time, for a shop without constraints."""

import math
from collections.abc import Iterator

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.operations.trails import find_trails
from schedcert.models.prices.certifying import CHECK_SECONDS_PER_CHOICE, NO_BOUND, PriceCertifier
from schedcert.models.prices.grid import PriceGrid
from schedcert.models.prices.phases import (
    LEAST_RATE,
    MAX_PHASES,
    SLICE_SECONDS,
    TARGET_STEP,
    PhasedAscent,
    PhaseTuning,
)
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.relaxation import Relaxation
from schedcert.numeric.lanes import random_state

SOURCE = "prices on machine time"
MAX_CHOICES = 200_000
# Fewer cells than this would save next to no time.
FEWEST_CELLS = 120
# A phase's grid keeps it within a share of the run's time.
SHARE_FOR_THE_FIRST_PHASE = 0.005
SHARE_FOR_A_PHASE = 0.3
MIN_PHASES = 5
# Working out what some prices prove takes this share of the time of checking it.
CERTIFYING_SHARE_OF_CHECK = 0.15
# Between two checks, the ascent gets this many times the time of one.
WORK_BETWEEN_CHECKS = 6

# Deadlines need a fine grid.
FOR_DEADLINES = PhaseTuning(
    rate=0.3, rate_factor=0.7, fineness=2.0, fineness_factor=1.7, length=4.0, fade=1.0, momentum=3.0
)
# Costs that grow with time need many rounds, to settle the level of the prices.
FOR_SLOPES = PhaseTuning(
    rate=0.1, rate_factor=0.55, fineness=0.8, fineness_factor=1.35, length=2.0, fade=2.0, momentum=15.0
)


def suits(run: WorkshopRun) -> bool:
    """Whether there is work to price, and time to check the prices."""
    operations = run.instance.operations
    choices = len(operations.pool) + operations.job_count
    is_in_time = run.iterations is not None or choices * CHECK_SECONDS_PER_CHOICE < run.time_left() / 8
    return len(operations) > 1 and choices <= MAX_CHOICES and is_in_time and bool(operations.time.any())


class PriceAscent(PhasedAscent[PriceGrid]):
    """`profile` holds the last phase's prices once there has been one, for `relaxation`."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        super().__init__(run, pace, random_state(run.seed, 0, 2), MIN_PHASES)
        self.profile: PriceProfile | None = None
        # The best bound that has not been posted.
        self._held = NO_BOUND
        # Under a maximum, the target that the last prices suggest for the next phase.
        self._next_target = 0

    @property
    def estimate(self) -> float:
        """The best that its prices have proven, posted or not."""
        return max(self._estimates, default=0.0)

    def _present_estimate(self) -> float:
        return self.estimate

    def _seconds_to_keep(self, wait: float) -> float:
        return 2 * self._check_seconds + 2 * wait + SLICE_SECONDS

    def _cut_phase_short(self, grid: PriceGrid) -> None:
        self._certify(grid.mean_prices())

    def _open_values(self) -> range:
        run = self._run
        unit = self._goal.unit
        if run.value is None:
            reached = self._goal.ceiling(run.instance.operations.horizon)
        else:
            reached = math.ceil(run.value / unit)
        proven = max(int(run.checked_bound / unit), self._held.value, self.relaxation.alone)
        return range(proven, max(reached, 1))

    def _recent_gain(self) -> float:
        return abs(max(self._estimates[-2:]) - max(self._estimates[:-2]))

    def _phases(self) -> Iterator[float]:
        run = self._run
        yield from find_trails(run)
        relaxation = Relaxation(run.instance.operations, self._goal, run.kept.get("trails"))
        self.relaxation = relaxation
        self._certifier = PriceCertifier(relaxation, self._pace.total)
        if not len(relaxation.priced_jobs):
            return
        if self._goal.is_max:
            self._target = self._open_values().start
        tuning = FOR_DEADLINES if self._goal.is_max or self._goal.counts_jobs else FOR_SLOPES
        profile = relaxation.first_guess(self._target)
        rate = tuning.rate
        cell = min(relaxation.mean_length / tuning.fineness, profile.span / FEWEST_CELLS)
        for phase in range(MAX_PHASES):
            if not self._is_worth_going_on():
                return
            rounds = int(tuning.length / rate)
            share = SHARE_FOR_A_PHASE if phase else SHARE_FOR_THE_FIRST_PHASE
            affordable_cell = relaxation.cell_for(profile.span, share * self._pace.total / rounds)
            # No phase is coarser than the one before.
            coarsest = cell * tuning.fineness_factor if phase else math.inf
            cell = min(coarsest, max(cell, affordable_cell))
            self._grid = self._grid_for(profile, cell)
            yield from self._rounds(self._grid, rounds, tuning.step_rule(rate))
            profile = self._grid.mean_prices()
            self.profile = profile
            self._estimates.append(self._certify(profile))
            yield self._check_seconds * CERTIFYING_SHARE_OF_CHECK
            if self._seconds_since_check >= WORK_BETWEEN_CHECKS * self._check_seconds:
                yield self._post()
            rate = max(rate * tuning.rate_factor, LEAST_RATE)
            cell /= tuning.fineness_factor

    def _grid_for(self, profile: PriceProfile, cell: float) -> PriceGrid:
        """The grid of the next phase, which starts from the last one's prices."""
        relaxation = self.relaxation
        if self._goal.is_max:
            priced_span = relaxation.span_for(self._target)
            self._aim_near(self._next_target)
            span = relaxation.span_for(self._target)
        else:
            span = 1.03 * profile.last_priced() + relaxation.mean_length
            priced_span = span
        self._check_seconds = self._certifier.check_seconds(span)
        # A grid near the checker's is best made the same, and a finer one would be lost on it.
        checked_cell = self._certifier.grid_for(span)
        if cell < 1.3 * checked_cell:
            cell = checked_cell
        prices = profile.stretched(cell, math.ceil(span / cell), span, priced_span)
        return relaxation.on_grid(cell, prices, self._target)

    def _certify(self, profile: PriceProfile) -> float:
        """Hold what the prices prove, if that is the best. Returns it with its fraction."""
        open_values = self._open_values()
        if not open_values:
            return open_values.start
        if self._goal.is_max:
            found = self._certifier.for_a_maximum(profile, self._target, open_values)
        else:
            found = self._certifier.for_a_sum(profile)
        self._next_target = self._target + math.floor(TARGET_STEP * found.margin)
        if found.value > open_values.start:
            self._held = found
            self._run.expect(min(found.value, open_values.stop) * self._goal.unit)
        return found.estimate

    def _post(self) -> float:
        held = self._held
        self._held = NO_BOUND
        if held.certificate is None or held.value * self._goal.unit <= self._run.checked_bound:
            return 0.0
        self._run.derive(SOURCE, held.certificate)
        self._seconds_since_check = 0.0
        return self._check_seconds
