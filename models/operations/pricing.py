"""The price bound as an effort: phases from a coarse grid and a fast rate to a fine grid and a slow one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.operations.appraisal import CHECK_SECONDS_PER_CHOICE, Appraisal, Appraiser
from schedcert.models.operations.market import Market
from schedcert.models.operations.price_kernels import Stepping
from schedcert.models.operations.stall import Profile, Stall
from schedcert.models.operations.trails import find_trails
from schedcert.numeric.lanes import random_state

SOURCE = "prices on machine time"
MAX_CHOICES = 200_000
SLICE_SECONDS = 0.02
# Fewer cells than this would save next to no time.
FEWEST_CELLS = 120
LIFT, LEAST_RATE = 0.6, 1e-4
# A phase's mean prices leave out the first share of its rounds. Its grid keeps it within a share of the time.
WARM_UP_SHARE, SHARE_FOR_THE_FIRST_PHASE, SHARE_FOR_A_PHASE = 0.25, 0.005, 0.3
# The next horizon is moved by this share of the last margin.
BOLDNESS = 0.7
MIN_PHASES, MAX_PHASES = 5, 20
# It goes on while two phases closed this share of the gap, and so many times that would pass the bound.
LEAST_GAIN, HOPE = 0.002, 3
APPRAISAL_OVER_CHECK = 0.15
WORK_BETWEEN_CHECKS, MAX_SECONDS_ONCE_INTERRUPTED = 6, 0.6


class Cooling(NamedTuple):
    """Each phase multiplies the rate, and the cells in a mean operation. It has `length` / rate rounds."""

    rate: float
    rate_factor: float
    fineness: float
    fineness_factor: float
    length: float
    fade: float
    momentum: float


# Deadlines need a fine grid. Costs that grow with time need many rounds, to settle the level of the prices.
FOR_DEADLINES = Cooling(0.3, 0.7, 2.0, 1.7, 4.0, 1.0, 3.0)
FOR_SLOPES = Cooling(0.1, 0.55, 0.8, 1.35, 2.0, 2.0, 15.0)


def applies(run: WorkshopRun) -> bool:
    """Whether there is work to price, and time to check the prices."""
    operations = run.instance.operations
    choices = len(operations.pool) + operations.job_count
    in_time = run.iterations is not None or choices * CHECK_SECONDS_PER_CHOICE < run.time_left() / 8
    return len(operations) > 1 and choices <= MAX_CHOICES and in_time and bool(operations.time.any())


class Pricing:
    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        self._run, self._pace, self._goal = run, pace, run.instance.goal(run.objective)
        self._slices, self._state = self._phases(), random_state(run.seed, 0, 2)
        self._held, self._horizon, self._aim = Appraisal(-math.inf), 0, 0
        self._stall: Stall | None = None
        self._estimates: list[float] = []
        self._check_seconds = self._unchecked_seconds = self._phase_seconds = 0.0
        self._last_slice, self.finished = math.inf, False

    def advance(self) -> float:
        # The next slice may be as long in coming as this one was.
        wait, self._last_slice = self._pace.now() - min(self._last_slice, self._pace.now()), self._pace.now()
        is_late = self._pace.left() < 2 * self._check_seconds + 2 * wait + SLICE_SECONDS
        seconds = None if is_late or self._run.stopped() else next(self._slices, None)
        if seconds is None:
            self.conclude()
        return self._check_seconds if seconds is None else seconds

    def conclude(self) -> None:
        if not self.finished and self._stall is not None and self._stall.summed and not self._run.interrupted:
            self._appraise(self._stall.mean_prices())
        self.finished = True
        if not self._run.interrupted or self._check_seconds < MAX_SECONDS_ONCE_INTERRUPTED:
            self._post()

    def gain_per_second(self) -> float:
        """What the present phase is likely to add to the bound, as a share of the best value, over its
        time."""
        if self.finished or len(self._estimates) < MIN_PHASES:
            return 0.0 if self.finished else math.inf
        wanted, gain = self._wanted(), self._recent_gain()
        behind = max(0, wanted.start - 1 - max(self._estimates))
        return max(gain / 4 - behind / HOPE / 4, 0) / wanted.stop / max(self._phase_seconds, SLICE_SECONDS)

    def _wanted(self) -> range:
        """The values that no bound rules out and no schedule reaches."""
        run, unit = self._run, self._goal.unit
        most = (
            self._goal.ceiling(run.instance.operations.horizon)
            if run.value is None
            else math.ceil(run.value / unit)
        )
        return range(max(int(run.checked_bound / unit), self._held.value, self._market.alone), max(most, 1))

    def _recent_gain(self) -> float:
        return abs(max(self._estimates[-2:]) - max(self._estimates[:-2]))

    def _is_worth_going_on(self) -> bool:
        wanted = self._wanted()
        if wanted.start >= wanted.stop or len(self._estimates) < MIN_PHASES:
            return wanted.start < wanted.stop
        best, gain = max(self._estimates), self._recent_gain()
        gap = max(1, min(wanted.stop - wanted.start, wanted.start))
        return best + HOPE * gain > wanted.start and gain > LEAST_GAIN * gap

    def _phases(self) -> Iterator[float]:
        operations = self._run.instance.operations
        yield from find_trails(self._run)
        self._market = market = Market(operations, self._goal, self._run.kept.get("trails"))
        self._appraiser = Appraiser(market, self._pace.total)
        if not len(market.buyers):
            return
        self._horizon = self._wanted().start if self._goal.is_max else 0
        cooling = FOR_DEADLINES if self._goal.is_max or self._goal.counts_jobs else FOR_SLOPES
        profile, rate, cell = (
            market.first_guess(self._horizon),
            cooling.rate,
            market.mean_length / cooling.fineness,
        )
        cell = min(cell, profile.span / FEWEST_CELLS)
        for number in range(MAX_PHASES):
            if not self._is_worth_going_on():
                return
            rounds, share = (
                int(cooling.length / rate),
                SHARE_FOR_A_PHASE if number else SHARE_FOR_THE_FIRST_PHASE,
            )
            finest = market.cell_for(profile.span, share * self._pace.total / rounds)
            cell = min(cell * cooling.fineness_factor, max(cell, finest)) if number else max(cell, finest)
            self._stall = stall = self._stall_for(profile, cell)
            yield from self._rounds(
                stall, rounds, Stepping(rate, LIFT, rate * cooling.fade, cooling.momentum)
            )
            profile = stall.mean_prices()
            self._estimates.append(self._appraise(profile))
            yield self._check_seconds * APPRAISAL_OVER_CHECK
            if self._unchecked_seconds >= WORK_BETWEEN_CHECKS * self._check_seconds:
                yield self._post()
            rate, cell = max(rate * cooling.rate_factor, LEAST_RATE), cell / cooling.fineness_factor

    def _stall_for(self, profile: Profile, cell: float) -> Stall:
        market, priced_span = self._market, profile.span
        if self._goal.is_max:
            priced_span, wanted = market.span_for(self._horizon), self._wanted()
            self._horizon = max(wanted.start, min(self._aim, (wanted.start + wanted.stop - 1) // 2))
            span = market.span_for(self._horizon)
        else:
            span = 1.03 * profile.last_priced() + market.mean_length
        self._check_seconds, grid = self._appraiser.check_seconds(span), self._appraiser.grid_for(span)
        cell = grid if cell < 1.3 * grid else cell
        stretch = (span, priced_span) if self._goal.is_max else ()
        return market.stall(cell, profile.sampled(cell, math.ceil(span / cell), *stretch), self._horizon)

    def _rounds(self, stall: Stall, rounds: int, stepping: Stepping) -> Iterator[float]:
        # The lift follows the mean price only between calls.
        most = min(256, 2 / stepping.rate / stepping.momentum)
        warm_up, at_once = (
            int(rounds * WARM_UP_SHARE),
            max(1, int(min(SLICE_SECONDS / stall.round_seconds, most))),
        )
        self._phase_seconds, seconds = rounds * stall.round_seconds, 0.0
        self._unchecked_seconds += self._phase_seconds
        for part in (warm_up, rounds - warm_up):
            stall.forget()
            for done in range(0, part, at_once):
                if self._goal.is_max:
                    stall.rescale()
                stall.trade(min(at_once, part - done), stepping, self._state)
                if (seconds := seconds + min(at_once, part - done) * stall.round_seconds) > SLICE_SECONDS / 2:
                    yield seconds
                    seconds = 0.0
        yield seconds

    def _appraise(self, profile: Profile) -> float:
        wanted, appraiser = self._wanted(), self._appraiser
        if wanted.start >= wanted.stop:
            return wanted.start
        found = (
            appraiser.of_a_maximum(profile, self._horizon, wanted)
            if self._goal.is_max
            else appraiser.of_a_sum(profile)
        )
        self._aim = self._horizon + math.floor(BOLDNESS * found.margin)
        if found.value > wanted.start:
            self._held = found
            self._run.expect(min(found.value, wanted.stop) * self._goal.unit)
        return found.estimate

    def _post(self) -> float:
        """Returns the nominal seconds of the check."""
        held, self._held = self._held, Appraisal(-math.inf)
        if held.certificate is None or held.value * self._goal.unit <= self._run.checked_bound:
            return 0.0
        self._run.derive(SOURCE, held.certificate)
        self._unchecked_seconds = 0.0
        return self._check_seconds
