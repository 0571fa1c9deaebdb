"""The ascent of the prices, in phases from a coarse grid and long steps to a fine grid and short ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.operations.trails import find_trails
from schedcert.models.prices.certifying import CHECK_SECONDS_PER_CHOICE, NO_BOUND, PriceCertifier
from schedcert.models.prices.grid import PriceGrid
from schedcert.models.prices.kernels import StepRule
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.relaxation import Relaxation
from schedcert.numeric.lanes import random_state

SOURCE = "prices on machine time"
MAX_CHOICES = 200_000
SLICE_SECONDS = 0.02
# Fewer cells than this would save next to no time.
FEWEST_CELLS = 120
# See `StepRule`.
LIFT = 0.6
LEAST_RATE = 1e-4
# A phase's mean prices leave out this first share of its rounds.
WARM_UP_SHARE = 0.25
# A phase's grid keeps it within a share of the run's time.
SHARE_FOR_THE_FIRST_PHASE = 0.005
SHARE_FOR_A_PHASE = 0.3
# Under a maximum, the next phase's target is moved by this share of the last margin.
TARGET_STEP = 0.7
MIN_PHASES = 5
MAX_PHASES = 20
# The ascent goes on while its last two phases closed this share of the gap,
LEAST_GAIN = 0.002
# and while that gain, this many times over, would pass the best bound.
GAINS_TO_COME = 3
# Working out what some prices prove takes this share of the time of checking it.
CERTIFYING_SHARE_OF_CHECK = 0.15
# Between two checks, the ascent gets this many times the time of one.
WORK_BETWEEN_CHECKS = 6
MAX_CHECK_SECONDS_ONCE_INTERRUPTED = 0.6


@dataclass(frozen=True)
class PhaseTuning:
    """How the phases follow one another.

    Attributes
    ----------
    rate, rate_factor
        The first phase's `StepRule.rate`, and what each later phase multiplies it by.
    fineness, fineness_factor
        The same for the number of cells in a mean operation.
    length
        A phase has `length` / rate rounds.
    fade, momentum
        As in `StepRule`, with `fade` as a multiple of the rate.
    """

    rate: float
    rate_factor: float
    fineness: float
    fineness_factor: float
    length: float
    fade: float
    momentum: float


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


class PriceAscent:
    """A `Bounder`. `profile` holds the last phase's prices once there has been one, for `relaxation`."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        self.finished = False
        self.profile: PriceProfile | None = None
        self._run = run
        self._pace = pace
        self._goal = run.instance.goal(run.objective)
        self._random = random_state(run.seed, 0, 2)
        self._slices = self._phases()
        self._grid: PriceGrid | None = None
        # The best bound that has not been posted, since a check takes time.
        self._held = NO_BOUND
        # Under a maximum: the target that the present phase's prices are for, and the next phase's.
        self._target = 0
        self._next_target = 0
        # The bound after each phase.
        self._estimates: list[float] = []
        self._check_seconds = 0.0
        self._phase_seconds = 0.0
        self._seconds_since_check = 0.0
        self._last_slice_began = math.inf

    @property
    def estimate(self) -> float:
        """The best that its prices have proven, posted or not."""
        return max(self._estimates, default=0.0)

    @property
    def is_near(self) -> bool:
        """Whether it has had the phases that bring it near its limit."""
        return len(self._estimates) >= MIN_PHASES

    def advance(self) -> float:
        # The next slice may be as long in coming as this one was.
        now = self._pace.now()
        wait = max(0.0, now - self._last_slice_began)
        self._last_slice_began = now
        is_late = self._pace.left() < 2 * self._check_seconds + 2 * wait + SLICE_SECONDS
        seconds = None if is_late or self._run.stopped() else next(self._slices, None)
        if seconds is not None:
            return seconds
        self.conclude()
        return self._check_seconds

    def conclude(self) -> None:
        grid = self._grid
        if not self.finished and grid is not None and grid.rounds_in_mean and not self._run.interrupted:
            self._certify(grid.mean_prices())
        self.finished = True
        if not self._run.interrupted or self._check_seconds < MAX_CHECK_SECONDS_ONCE_INTERRUPTED:
            self._post()

    def gain_per_second(self) -> float:
        if self.finished:
            return 0.0
        if len(self._estimates) < MIN_PHASES:
            return math.inf
        open_values = self._open_values()
        behind = max(0, open_values.start - 1 - max(self._estimates))
        # The last two phases' gain is taken to be four times the next one's.
        likely_gain = max(self._recent_gain() - behind / GAINS_TO_COME, 0) / 4
        return likely_gain / open_values.stop / max(self._phase_seconds, SLICE_SECONDS)

    def seconds_to_close(self) -> float:
        return math.inf

    def _open_values(self) -> range:
        """The values that no bound rules out and no schedule reaches."""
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

    def _is_worth_going_on(self) -> bool:
        open_values = self._open_values()
        if open_values.start >= open_values.stop:
            return False
        if len(self._estimates) < MIN_PHASES:
            return True
        gain = self._recent_gain()
        gap = max(1, min(open_values.stop - open_values.start, open_values.start))
        may_pass_the_bound = max(self._estimates) + GAINS_TO_COME * gain > open_values.start
        return may_pass_the_bound and gain > LEAST_GAIN * gap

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
            yield from self._rounds(
                self._grid, rounds, StepRule(rate, LIFT, rate * tuning.fade, tuning.momentum)
            )
            profile = self.profile = self._grid.mean_prices()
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
            open_values = self._open_values()
            middle = (open_values.start + open_values.stop - 1) // 2
            self._target = max(open_values.start, min(self._next_target, middle))
            span = relaxation.span_for(self._target)
        else:
            span = priced_span = 1.03 * profile.last_priced() + relaxation.mean_length
        self._check_seconds = self._certifier.check_seconds(span)
        # A grid near the checker's is best made the same, and a finer one would be lost on it.
        checked_cell = self._certifier.grid_for(span)
        if cell < 1.3 * checked_cell:
            cell = checked_cell
        prices = profile.stretched(cell, math.ceil(span / cell), span, priced_span)
        return relaxation.on_grid(cell, prices, self._target)

    def _rounds(self, grid: PriceGrid, rounds: int, rule: StepRule) -> Iterator[float]:
        # The lift follows the mean price only between calls, so a call must not move that far.
        most_at_once = min(256, 2 / rule.rate / rule.momentum)
        at_once = max(1, int(min(SLICE_SECONDS / grid.round_seconds, most_at_once)))
        self._phase_seconds = rounds * grid.round_seconds
        self._seconds_since_check += self._phase_seconds
        warm_up = int(rounds * WARM_UP_SHARE)
        seconds = 0.0
        for part in (warm_up, rounds - warm_up):
            grid.restart_mean()
            for done in range(0, part, at_once):
                if self._goal.is_max:
                    grid.rescale()
                now = min(at_once, part - done)
                grid.run_rounds(now, rule, self._random)
                seconds += now * grid.round_seconds
                if seconds > SLICE_SECONDS / 2:
                    yield seconds
                    seconds = 0.0
        yield seconds

    def _certify(self, profile: PriceProfile) -> float:
        """Hold what the prices prove, if that is the best. Returns it with its fraction."""
        open_values = self._open_values()
        if open_values.start >= open_values.stop:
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
        """Returns the nominal seconds of the check."""
        held = self._held
        self._held = NO_BOUND
        if held.certificate is None or held.value * self._goal.unit <= self._run.checked_bound:
            return 0.0
        self._run.derive(SOURCE, held.certificate)
        self._seconds_since_check = 0.0
        return self._check_seconds
