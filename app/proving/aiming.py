"""Which target a long refutation takes on, and how far it comes down when time runs out."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from schedcert.models.ladder import Ladder, LadderTuning, Rung
from schedcert.proving.case_tree import ClauseTree
from schedcert.proving.prover import ProofBudget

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
# A refutation's pace is judged once it has made so many parts at its target, in this share of the time left.
TELLING_PARTS = 24
TELLING_SHARE = 0.25
# With too few parts to go by, it is taken to be late once it has had this many times the time that is left.
LATE_WITHOUT_A_PACE = 2.5
# A late refutation gets a target whose open cases should take this share of the time that is left.
SHARE_WHEN_LATE = 0.75
# Little is closed on the first way down a tree, so the rest is taken for at most so many times what is done.
MOST_TIMES_AS_LONG = 16
# Once they are refuted, they are tried higher, at a target that should take this share of the time left.
SHARE_FOR_THE_REST = 0.5


class TreeProgress(NamedTuple):
    """How far a tree had come when it got its target."""

    parts: int = 0
    seconds: float = 0.0
    open_share: float = 1.0


def progress_of(tree: ClauseTree) -> TreeProgress:
    return TreeProgress(len(tree.parts), tree.seconds, tree.open_share)


def available_seconds(budget: ProofBudget) -> float:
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

    def next_target(self, useful: range, budget: ProofBudget) -> int:
        """One that should be refuted in the time that is left."""
        available = available_seconds(budget)
        # What this run cannot finish is aimed so as to be worth a later run's while.
        if available < self._ladder.last_seconds:
            available = 3 * self._ladder.last_seconds / CLIMBING.last_share
        return self._ladder.next_rung(useful, available).target

    def is_overdue(self, target: int, seconds: float) -> bool:
        return seconds > PATIENCE * max(self._ladder.seconds_for(target), CLIMBING.first_seconds)

    def likely_seconds(self, target: int) -> float:
        return self._ladder.seconds_for(target)

    def target_in_time(self, tree: ClauseTree, since: TreeProgress, budget: ProofBudget) -> int:
        """The tree's own target, unless its pace `since` shows that it would not be finished."""
        available = max(available_seconds(budget), 1e-3)
        spent = tree.seconds - since.seconds
        if len(tree.parts) - since.parts < TELLING_PARTS:
            needed = spent if spent > LATE_WITHOUT_A_PACE * available else 0.0
        elif spent < TELLING_SHARE * available:
            needed = 0.0
        else:
            still_open = tree.open_share
            needed = spent * still_open / max(since.open_share - still_open, still_open / MOST_TIMES_AS_LONG)
        # The pace errs by up to twice, and by less as more of the time has gone.
        if needed <= available * (1 + available / (spent + available)):
            return tree.target
        doublings = math.log2(needed / (SHARE_WHEN_LATE * available))
        return tree.target - math.ceil(doublings * self._ladder.doubling())

    def is_near(self, target: int, useful: range) -> bool:
        """Whether the least useful target is at most twice as dear."""
        return target + self._ladder.doubling() >= useful.start

    def in_reach_after(self, rest: Rung, budget: ProofBudget) -> int:
        """The target for the cases that are left, now that they have been refuted at the `rest`'s."""
        growth = SHARE_FOR_THE_REST * available_seconds(budget) / max(rest.seconds, 1e-3)
        rise = self._ladder.doubling() * math.log2(max(growth, 1e-3))
        return rest.target + math.floor(rise)
