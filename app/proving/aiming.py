"""Which target a long refutation takes on, and how far it comes down when time runs out."""

import math
from collections.abc import Iterable

from schedcert.models.ladder import Ladder, LadderTuning
from schedcert.proving.prover import Budget

CLIMBING = LadderTuning(
    growth=5,
    first_seconds=0.5,
    first_share=0,
    last_share=0.7,
    trust=2,
    least_doubling=0.3,
    most_doubling=4,
)
# Of the workers' time. The rest goes on waiting for each other, and on the search for schedules.
EFFICIENCY = 0.85
# A target comes down halfway once it has taken this many times what it should.
PATIENCE = 5.0
# Once only this share is left of the time that a refutation had, a lower target is tried beside it. That one
# comes down by so many doublings of the cost each time that the time left halves.
LAST_SHARE = 0.28
DOUBLINGS_GIVEN_UP = 1.2


def available_seconds(budget: Budget) -> float:
    return EFFICIENCY * budget.workers * budget.seconds_left


class Aiming:
    """`rungs` are the targets that have been refuted, each with its seconds and the bound before it."""

    def __init__(self, usual_doubling: float, rungs: Iterable[tuple[int, float, int]]) -> None:
        self._ladder = Ladder(CLIMBING, usual_doubling)
        self.rungs: list[tuple[int, float, int]] = []
        for rung in rungs:
            self.record(*rung)

    def record(self, target: int, seconds: float, bound_before: int) -> None:
        self.rungs.append((target, round(seconds, 4), bound_before))
        self._ladder.record_refutation(target, seconds, bound_before)

    def next_target(self, useful: range, budget: Budget) -> int:
        available = available_seconds(budget)
        # What this run cannot finish is aimed so as to be worth a later run's while.
        if available < self._ladder.last_seconds:
            available = 3 * self._ladder.last_seconds / CLIMBING.last_share
        return self._ladder.next_rung(useful, available).target

    def is_overdue(self, target: int, seconds: float) -> bool:
        return seconds > PATIENCE * max(self._ladder.seconds_for(target), CLIMBING.first_seconds)

    def likely_seconds(self, target: int) -> float:
        return self._ladder.seconds_for(target)

    def target_in_time(self, target: int, useful: range, share_left: float) -> int:
        """What to settle for, when only this share is left of the time that the refutation had."""
        if not share_left < LAST_SHARE:
            return target
        halvings = 1 + math.floor(math.log2(LAST_SHARE / max(share_left, 1e-9)))
        return max(useful.start, target - math.ceil(DOUBLINGS_GIVEN_UP * halvings * self._ladder.doubling()))
