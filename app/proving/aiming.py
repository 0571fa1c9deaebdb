"""Which target a long refutation takes on, and how far it comes down when time runs out."""

import math
from collections.abc import Iterable

from schedcert.models.ladder import Ladder, LadderTuning, Rung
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
# Once only this share is left of the time that a refutation had, its open cases are tried at a lower target.
LAST_SHARE = 0.28
# That target is lower by so many doublings of the cost, and again so each time that the time left halves.
DOUBLINGS_GIVEN_UP = 1.2
# Once they are refuted, they are tried higher, at a target that should take this share of the time left.
SHARE_FOR_THE_REST = 0.5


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

    def easier(self, target: int, useful: range) -> int:
        return max(useful.start, target - math.ceil(DOUBLINGS_GIVEN_UP * self._ladder.doubling()))

    def in_reach_after(self, rest: Rung, useful: range, budget: Budget) -> int:
        """The target for the cases that are left, now that they have been refuted at the `rest`'s."""
        growth = SHARE_FOR_THE_REST * available_seconds(budget) / max(rest.seconds, 1e-3)
        rise = self._ladder.doubling() * math.log2(max(growth, 1))
        return max(useful.start, rest.target + math.floor(rise))
