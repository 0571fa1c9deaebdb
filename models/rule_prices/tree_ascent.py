"""The ascent of the prices on open time, for any shop or project under constraints."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.instances.bound import Certificate
from schedcert.models.prices.phases import (
    LEAST_RATE,
    MAX_PHASES,
    TARGET_STEP,
    PhasedAscent,
    PhaseTuning,
)
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.models.rule_prices.open_clocks import is_listable
from schedcert.models.rule_prices.quick import plain_windows, refute_caps, value_alone
from schedcert.models.rule_prices.tree_certificates import TreeCertifier
from schedcert.models.rule_prices.tree_grid import (
    SECONDS_PER_CELL,
    OpenPrices,
    TreeGrid,
    first_prices,
    open_lengths,
)
from schedcert.models.rule_prices.tree_relaxation import TreeRelaxation
from schedcert.numeric.lanes import random_state

SOURCE = "prices on open time"
# Work that ends just before its machine closes gains a night, so the grids must be fine.
FOR_DEADLINES = PhaseTuning(
    rate=0.3, rate_factor=0.7, fineness=5.0, fineness_factor=1.4, length=4.0, fade=1.0, momentum=3.0
)
FOR_SLOPES = PhaseTuning(
    rate=0.1, rate_factor=0.65, fineness=6.0, fineness_factor=1.4, length=2.0, fade=2.0, momentum=15.0
)
# Fewer cells than this would save next to no time.
FEWEST_CELLS = 100
# A coarse check charges each cell at its cheaper neighbour, so prices must be flat over several of them.
CHECKED_CELLS_PER_CELL = 6
# The tables of one grid hold at most so many numbers.
MAX_READS = 3e7
# A phase's grid keeps it within a share of the run's time, which doubles up to a limit.
SHARE_FOR_THE_FIRST_PHASE = 0.0015
SHARE_FOR_A_PHASE = 0.1
MIN_PHASES = 6
# The starts move within their cells only between two calls of the kernel, so a call has few rounds,
ROUNDS_AT_ONCE = 3
# or as many as take this long.
SECONDS_AT_ONCE = 5e-4
# Between two checks, the ascent gets this many times the time of one.
WORK_BETWEEN_CHECKS = 4
# Prices are checked sooner once a phase moves them less than this share, and they lead the bound by more.
LARGE_SHARE = 0.15
# The last check begins when this many times its length is left, and this share of the run's time.
CHECKS_IN_RESERVE = 2.5
CHECKS_IN_RESERVE_WHILE_RISING = 1.5
SHARE_IN_RESERVE = 0.03
# Under a maximum, one phase's prices are tried on at most so many targets.
MOST_TARGETS_TRIED = 4
SECONDS_TO_LAY_OUT_A_CHOICE = 1e-5


class _Held(NamedTuple):
    """Prices that have not been posted, and about what they prove."""

    prices: OpenPrices
    until: int
    estimate: float


class TreeAscent(PhasedAscent[TreeGrid]):
    """Its estimates are on each phase's own grid. The checker alone works out what the prices prove."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        super().__init__(run, pace, random_state(run.seed, 0, 3), MIN_PHASES)
        self._windows = plain_windows(run)
        self._alone = value_alone(self._windows, self._goal)
        self._held: _Held | None = None
        # By whether its prices refuted it, the last such target and its margin.
        self._margins: dict[bool, tuple[int, float]] = {}

    def _seconds_to_keep(self, wait: float) -> float:
        return self._reserve() + 2 * min(wait, self._pace.total / 10)

    def _reserve(self) -> float:
        """The seconds that are kept for the last check. None are while there is nothing worth checking."""
        if not self._goal.is_max and max(self._estimates, default=0) <= self._alone:
            return 0.0
        is_settled = self._goal.is_max or self._has_settled()
        checks = CHECKS_IN_RESERVE if is_settled else CHECKS_IN_RESERVE_WHILE_RISING
        return checks * self._check_seconds + SHARE_IN_RESERVE * self._pace.total

    def _has_settled(self) -> bool:
        *earlier, last = self._estimates
        return bool(earlier) and abs(last - earlier[-1]) < LARGE_SHARE * last

    def _cut_phase_short(self, grid: TreeGrid) -> None:
        self._end_phase(grid)

    def _present_estimate(self) -> float:
        return max(self._estimates[-2:])

    def _unposted_gain(self) -> float:
        return 0.0 if self._held is None else max(0, self._held.estimate - self._open_values().start)

    def _open_values(self) -> range:
        run = self._run
        unit = self._goal.unit
        proven = max(math.ceil(run.checked_bound / unit), self._alone)
        reached = 2 * proven + self._relaxation.busy_span if run.value is None else run.value / unit
        return range(proven, max(math.ceil(reached), 1))

    def _recent_gain(self) -> float:
        return max(self._estimates[-3:]) - min(self._estimates[-3:])

    def _is_worth_posting(self) -> bool:
        """A check takes time, but a run may end before the prices have another turn."""
        if self._seconds_since_check >= WORK_BETWEEN_CHECKS * self._check_seconds:
            return True
        return self._has_settled() and self._open_values().start < (1 - LARGE_SHARE) * self._estimates[-1]

    def _until_for(self, target: int) -> int:
        """Under a maximum, when the last job must end."""
        latest = int(self._goal.due[self._goal.weights > 0].max()) + target
        return max(1, min(latest, int(3 * self._relaxation.busy_span)))

    def _phases(self) -> Iterator[float]:
        if self._windows.is_refuted:
            return
        goal = self._goal
        relaxation = TreeRelaxation(self._windows, goal)
        self._relaxation = relaxation
        self._certifier = TreeCertifier(relaxation, self._pace.total)
        yield len(relaxation.choices) * SECONDS_TO_LAY_OUT_A_CHOICE
        tuning = FOR_DEADLINES if goal.is_max or goal.counts_jobs else FOR_SLOPES
        until = math.ceil(relaxation.busy_span)
        if goal.counts_jobs:
            until = max(1, min(until, int(goal.due.max())))
        prices = None
        cells = FEWEST_CELLS
        for phase in range(MAX_PHASES):
            if not self._is_worth_going_on():
                return
            windows = self._windows
            if goal.is_max:
                self._aim_near(math.floor(self._estimates[-1]) if self._estimates else 0)
                windows = Narrowing(self._windows.network, (goal, self._target))
                until = self._until_for(self._target)
            if windows.is_refuted or not is_listable(relaxation.rules, until):
                return
            prices = prices or first_prices(relaxation, until)
            if goal.is_max:
                prices = prices.stretched(open_lengths(relaxation, until))
            rate = max(tuning.rate * tuning.rate_factor**phase, LEAST_RATE)
            rounds = int(tuning.length / rate)
            cells = self._cells_for(tuning, phase, rounds, until, cells)
            grid = TreeGrid(relaxation, windows, until, cells, prices)
            self._grid = grid
            self._check_seconds = self._certifier.check_seconds(until)
            yield len(relaxation.choices) * SECONDS_TO_LAY_OUT_A_CHOICE + 10 * grid.round_seconds
            most_at_once = max(ROUNDS_AT_ONCE, int(SECONDS_AT_ONCE / grid.round_seconds))
            yield from self._rounds(grid, rounds, tuning.step_rule(rate), most_at_once)
            prices = self._end_phase(grid)
            if self._is_worth_posting():
                yield self._post()
            if not goal.counts_jobs:
                until = max(1, math.ceil(1.03 * grid.last_priced(prices) + relaxation.longest_job))

    def _cells_for(self, tuning: PhaseTuning, phase: int, rounds: int, until: int, cells_before: int) -> int:
        """As many as the phase wants, as far as its time and the checker's grid allow."""
        relaxation = self._relaxation
        longest_row = float(open_lengths(relaxation, until).max())
        wanted = longest_row / relaxation.mean_length * tuning.fineness * tuning.fineness_factor**phase
        checked_cell = self._certifier.grid_for(until)
        shortest_cell = 1 if checked_cell == 1 else CHECKED_CELLS_PER_CELL * checked_cell
        wanted = min(max(wanted, FEWEST_CELLS), longest_row / shortest_cell)
        seconds = min(SHARE_FOR_A_PHASE, SHARE_FOR_THE_FIRST_PHASE * 2**phase) * self._pace.total
        reads = min(seconds / rounds / SECONDS_PER_CELL, MAX_READS)
        # No phase is coarser than the one before.
        affordable = max(cells_before, reads / relaxation.reads_per_cell())
        return math.ceil(min(wanted, affordable))

    def _end_phase(self, grid: TreeGrid) -> OpenPrices:
        self._grid = None
        prices = grid.mean_prices()
        surplus = grid.surplus(prices)
        if self._goal.is_max:
            margin = surplus / max(grid.worth(prices), 1e-30) * grid.until
            estimate = self._limit_of_targets(margin)
        else:
            estimate = self._alone + surplus * self._relaxation.price_unit
        self._estimates.append(estimate)
        # A coarse grid overstates the bound, so later prices are preferred unless they are far behind.
        if self._held is None or estimate > self._held.estimate - 0.02 * abs(estimate):
            self._held = _Held(prices, grid.until, estimate)
        return prices

    def _limit_of_targets(self, margin: float) -> float:
        """The target at which the margin would be zero.

        A margin overstates the distance to it, so it interpolates between two of opposite signs if it can.
        """
        self._margins[margin > 0] = (self._target, margin)
        if len(self._margins) == 2:
            low, above = self._margins[True]
            high, below = self._margins[False]
            if low < high:
                return low + (high - low) * above / (above - below)
            del self._margins[margin <= 0]
        return self._target + TARGET_STEP * margin

    def _derive(self, certificate: Certificate) -> None:
        before = self._run.checked_bound
        self._run.derive(SOURCE, certificate)
        if self._run.checked_bound > before and self._run.value is None:
            refute_caps(self._run, self._goal, self._open_values().start, certificate)

    def _post(self) -> float:
        held = self._held
        self._held = None
        if held is None or not held.prices.prices.any():
            return 0.0
        self._seconds_since_check = 0.0
        if self._goal.is_max:
            return self._post_targets(held) * self._check_seconds
        if held.estimate <= self._open_values().start:
            return 0.0
        self._derive(self._certifier.certificate(held.prices, held.until, self._windows))
        return self._check_seconds

    def _post_targets(self, held: _Held) -> int:
        """Try the prices on the target of their estimate, and then by halving. Returns how many it tried."""
        unrefuted = min(math.floor(held.estimate) + 2, self._open_values().stop)
        target = unrefuted - 2
        for tried in range(MOST_TARGETS_TRIED):
            proven = self._open_values().start
            if proven >= unrefuted or (tried and self._pace.left() < 2 * self._check_seconds):
                return tried
            target = max(proven, (proven + unrefuted) // 2 if tried else target)
            until = self._until_for(target)
            windows = Narrowing(self._windows.network, (self._goal, target))
            if not is_listable(self._relaxation.rules, until):
                return tried
            prices = held.prices.stretched(open_lengths(self._relaxation, until))
            self._derive({**self._certifier.certificate(prices, until, windows), "target": target})
            if self._open_values().start <= target:
                unrefuted = target
        return MOST_TARGETS_TRIED
