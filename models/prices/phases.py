"""An ascent of prices in phases, from a coarse grid and long steps to a fine grid and short ones."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.prices.tables import AveragingGrid, StepRule
from schedcert.numeric.numbers import Ints

Grid = TypeVar("Grid", bound=AveragingGrid)

SLICE_SECONDS = 0.02
MAX_PHASES = 20
MAX_ROUNDS_AT_ONCE = 256
# See `StepRule`.
LIFT = 0.6
LEAST_RATE = 1e-4
# A phase's mean prices leave out this first share of its rounds.
WARM_UP_SHARE = 0.25
# Under a maximum, the next phase's target is moved by this share of the last margin.
TARGET_STEP = 0.7
# The ascent goes on while its last two phases closed this share of the gap,
LEAST_GAIN = 0.002
# and while that gain, this many times over, would pass the best bound.
GAINS_TO_COME = 3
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

    def step_rule(self, rate: float) -> StepRule:
        return StepRule(rate, LIFT, rate * self.fade, self.momentum)


class PhasedAscent(ABC, Generic[Grid]):
    """A `Bounder`. A check takes time, so it holds its best prices back, and keeps time to post them last.

    Its gain is not judged before it has had `min_phases`.
    """

    def __init__(self, run: WorkshopRun, pace: Pace, random: Ints, min_phases: int) -> None:
        self.finished = False
        self._run = run
        self._pace = pace
        self._goal = run.instance.goal(run.objective)
        self._random = random
        self._min_phases = min_phases
        self._slices = self._phases()
        self._grid: Grid | None = None
        # Under a maximum, the target that the present phase's prices are for.
        self._target = 0
        # The bound after each phase, with its fraction.
        self._estimates: list[float] = []
        self._check_seconds = 0.0
        self._phase_seconds = 0.0
        self._seconds_since_check = 0.0
        self._last_slice_began = math.inf

    @abstractmethod
    def _phases(self) -> Iterator[float]:
        """All the work. It yields nominal seconds."""

    @abstractmethod
    def _open_values(self) -> range:
        """The values that no bound rules out and no schedule reaches."""

    @abstractmethod
    def _present_estimate(self) -> float:
        """The bound from which further phases would rise."""

    @abstractmethod
    def _recent_gain(self) -> float:
        """What the last two phases have added."""

    @abstractmethod
    def _seconds_to_keep(self, wait: float) -> float:
        """For the last check, if the next slice may be `wait` seconds in coming."""

    @abstractmethod
    def _cut_phase_short(self, grid: Grid) -> None:
        """Hold the mean prices so far, if they are the best."""

    @abstractmethod
    def _post(self) -> float:
        """Post what is held. Returns the nominal seconds of the checks."""

    def _unposted_gain(self) -> float:
        """What the held prices would add to the bound, unless `_open_values` counts them already."""
        return 0.0

    @property
    def is_near(self) -> bool:
        """Whether it has had the phases that bring it near its limit."""
        return len(self._estimates) >= self._min_phases

    def advance(self) -> float:
        # The next slice may be as long in coming as this one was.
        now = self._pace.now()
        wait = max(0.0, now - self._last_slice_began)
        self._last_slice_began = now
        is_late = self._pace.left() < self._seconds_to_keep(wait)
        seconds = None if is_late or self._run.stopped() else next(self._slices, None)
        if seconds is not None:
            return seconds
        self.conclude()
        return self._check_seconds

    def conclude(self) -> None:
        grid = self._grid
        if not self.finished and grid is not None and grid.rounds_in_mean and not self._run.interrupted:
            self._cut_phase_short(grid)
        self.finished = True
        if not self._run.interrupted or self._check_seconds < MAX_CHECK_SECONDS_ONCE_INTERRUPTED:
            self._post()

    def gain_per_second(self) -> float:
        if self.finished:
            return 0.0
        if not self.is_near:
            return math.inf
        open_values = self._open_values()
        behind = max(0, open_values.start - 1 - self._present_estimate())
        # The last two phases' gain is taken to be four times the next one's.
        likely_gain = max(self._recent_gain() - behind / GAINS_TO_COME, 0) / 4
        likely_gain += self._unposted_gain()
        return likely_gain / open_values.stop / max(self._phase_seconds, SLICE_SECONDS)

    def seconds_to_close(self) -> float:
        return math.inf

    def _is_worth_going_on(self) -> bool:
        open_values = self._open_values()
        if not open_values:
            return False
        if not self.is_near:
            return True
        gain = self._recent_gain()
        gap = max(1, min(open_values.stop - open_values.start, open_values.start))
        may_pass_the_bound = self._present_estimate() + GAINS_TO_COME * gain > open_values.start
        return may_pass_the_bound and gain > LEAST_GAIN * gap

    def _aim_near(self, target: int) -> None:
        """Set the target of the next phase. It stays in the lower half of the open values."""
        open_values = self._open_values()
        middle = (open_values.start + open_values.stop - 1) // 2
        self._target = max(open_values.start, min(target, middle))

    def _rounds(
        self, grid: Grid, rounds: int, rule: StepRule, most_at_once: float = math.inf
    ) -> Iterator[float]:
        """The rounds of one phase, of which one call of the kernel has `most_at_once`."""
        # The lift follows the mean price only between calls, so a call must not move that far.
        most_at_once = min(most_at_once, MAX_ROUNDS_AT_ONCE, 2 / rule.rate / rule.momentum)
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
                count = min(at_once, part - done)
                grid.run_rounds(count, rule, self._random)
                seconds += count * grid.round_seconds
                if seconds > SLICE_SECONDS / 2:
                    yield seconds
                    seconds = 0.0
        yield seconds
