"""The price bound as an effort: phases from a coarse grid and a fast rate to a fine grid and a slow one."""

import math
from collections.abc import Iterator

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.operations.appraisal import CHECK_SECONDS_PER_CHOICE, Appraisal, Appraiser
from schedcert.models.operations.market import Market, Profile, Stall
from schedcert.numeric.lanes import random_state

SOURCE = "prices on machine time"
MAX_CHOICES = 200_000
SLICE_SECONDS = 0.02
# The first phase's rate, and its cells in a mean operation. Each phase multiplies them by the factor.
FIRST_RATE, RATE_FACTOR = 0.2, 0.7
FIRST_FINENESS, FINENESS_FACTOR = 1.0, 1.35
# A phase has this many rounds, over its rate. Its mean prices leave out the first share of them.
PHASE_LENGTH, WARM_UP_SHARE = 10.0, 0.25
LIFT, SHAKEN = 0.2, 0.5
# The next horizon is moved by this share of the last margin.
BOLDNESS = 0.7
SHARE_FOR_THE_FIRST_PHASE = 0.02
MIN_PHASES, MAX_PHASES = 6, 18
# It goes on while two phases closed this share of the gap, and so many times that would pass the bound.
LEAST_GAIN, HOPE = 0.001, 3
WORK_BETWEEN_CHECKS = 6


def applies(run: WorkshopRun) -> bool:
    """Whether there is work to price, and time to check the prices."""
    operations = run.instance.operations
    choices = len(operations.pool)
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
        self.finished = False

    def advance(self) -> float:
        is_late = self._pace.left() < 2 * self._check_seconds + 3 * SLICE_SECONDS
        seconds = None if is_late or self._run.stopped() else next(self._slices, None)
        if seconds is None:
            self.conclude()
        return seconds or self._check_seconds

    def conclude(self) -> None:
        if not self.finished and self._stall is not None and self._stall.summed and not self._run.interrupted:
            self._appraise(self._stall.mean_prices())
        self.finished = True
        self._post()

    def gain_per_second(self) -> float:
        """What the present phase is likely to add to the bound, as a share of the best value, over its
        time."""
        if self.finished or len(self._estimates) < MIN_PHASES:
            return 0.0 if self.finished else math.inf
        return self._recent_gain() / 3 / self._wanted().stop / max(self._phase_seconds, SLICE_SECONDS)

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
        gap = min(wanted.stop - wanted.start, wanted.start)
        return best + HOPE * gain > wanted.start and gain > LEAST_GAIN * gap

    def _phases(self) -> Iterator[float]:
        operations = self._run.instance.operations
        self._market = market = Market(operations, self._goal, None)
        self._appraiser = Appraiser(market, self._pace.total)
        if not len(market.buyers):
            return
        self._horizon = self._wanted().start if self._goal.is_max else 0
        profile, rate = market.first_guess(self._horizon), FIRST_RATE
        affordable = SHARE_FOR_THE_FIRST_PHASE * self._pace.total * rate / PHASE_LENGTH
        cell = max(market.mean_length / FIRST_FINENESS, market.cell_for(profile.span, affordable))
        for _ in range(MAX_PHASES):
            if not self._is_worth_going_on():
                return
            self._stall = stall = self._stall_for(profile, cell)
            yield from self._rounds(stall, rate)
            profile = stall.mean_prices()
            self._estimates.append(self._appraise(profile))
            if self._unchecked_seconds >= WORK_BETWEEN_CHECKS * self._check_seconds:
                yield self._post()
            rate, cell = rate * RATE_FACTOR, cell / FINENESS_FACTOR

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

    def _rounds(self, stall: Stall, rate: float) -> Iterator[float]:
        rounds = int(PHASE_LENGTH / rate)
        warm_up, at_once = (
            int(rounds * WARM_UP_SHARE),
            int(np.clip(SLICE_SECONDS / stall.round_seconds, 1, 2 / rate)),
        )
        self._phase_seconds, seconds = rounds * stall.round_seconds, 0.0
        self._unchecked_seconds += self._phase_seconds
        for part in (warm_up, rounds - warm_up):
            stall.forget()
            for done in range(0, part, at_once):
                if self._goal.is_max:
                    stall.rescale()
                stall.trade(min(at_once, part - done), rate, LIFT, SHAKEN, self._state)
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
