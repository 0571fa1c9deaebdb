"""Bounds and schedules for a workload or the total set-up, by clauses under one limit after another."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.instances.errors import InputError
from schedcert.models.machine_time import trial
from schedcert.models.machine_time.priced_caps import post_refuted, proven
from schedcert.models.rule_clauses.feasibility import FirstSchedule

# What a trial may take at first, and how many times more once neither end of the gap has moved.
FIRST_SECONDS = 0.1
GROWTH = 2.5
# A proof must still be checked, so a trial takes at most this share of the time that is left.
SHARE_OF_TIME_LEFT = 0.6
# What more time is reckoned to gain in a second, as a share of the best value, while trials are cheap.
GAIN_PER_SECOND = 0.001


class ClauseCaps(BounderInSteps):
    """It tries targets at the bound, and just below the best schedule."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        self._run = run
        self._pace = pace
        self._random = np.random.default_rng(run.seed)
        self._first = FirstSchedule(run, pace)
        self._seconds = FIRST_SECONDS
        super().__init__()

    def conclude(self) -> None:
        self._first.conclude()

    def gain_per_second(self) -> float:
        return math.inf if self._seconds == FIRST_SECONDS else GAIN_PER_SECOND / self._seconds

    def _best(self) -> int:
        assert self._run.value is not None
        return int(self._run.value / self._run.instance.unit)

    def _try(self, target: int) -> Generator[float, None, bool]:
        """Whether the target has been settled, by this trial or meanwhile by another effort."""
        run = self._run
        capped = run.instance.capped({run.objective: target * run.instance.unit})
        slices = trial.trial(capped, self._random, min(self._seconds, SHARE_OF_TIME_LEFT * self._pace.left()))

        def is_settled() -> bool:
            return not proven(run) <= target < self._best()

        finding = yield from trial.until_settled(slices, is_settled)
        if finding.schedule is not None:
            run.offer(finding.schedule)
        if finding.refutation is not None:
            post_refuted(run, target, finding.refutation)
        return is_settled()

    def _suits(self) -> bool:
        shop = self._run.instance
        with suppress(InputError):
            return trial.suits(shop.capped({self._run.objective: self._best() * shop.unit}))
        return False

    def _work(self) -> Iterator[float]:
        run = self._run
        while run.value is None:
            yield self._first.advance()
        if not self._suits():
            return
        rise = 0
        while proven(run) < self._best():
            target = min(proven(run) + rise, (proven(run) + self._best()) // 2)
            if (yield from self._try(target)):
                rise = 2 * rise + 1
            elif rise:
                rise = 0
            elif target == self._best() - 1 or not (yield from self._try(self._best() - 1)):
                self._seconds = min(GROWTH * self._seconds, self._pace.total)
