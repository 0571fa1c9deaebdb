"""The trees of a long proof by clauses: the best that is finished, and those that are under way."""

import math
from collections.abc import Mapping
from typing import Any

from schedcert.models.clauses.steering import Steering
from schedcert.models.ladder import Rung
from schedcert.proving.aiming import Aiming, TreeProgress, progress_of
from schedcert.proving.case_tree import ClauseTree, OpenCase, TreePart
from schedcert.proving.prover import ProofBudget

# An overdue aim comes down again only once it has taken this many times as long.
PATIENCE_AFTER_LOWERING = 1.5


class Refutations:
    """`proven` is finished, and the *aim* is under way.

    Once it is seen to be late, the aim gets a *fallback*: a twin at a lower target, which may still be
    finished. The aim itself is kept for a later run.
    """

    def __init__(self, steering: Steering, saved: Mapping[str, Any] | None) -> None:
        self._steering = steering
        saved = saved or {"rungs": [], "proven": None, "aim": None}
        rungs = [(int(target), float(seconds), int(before)) for target, seconds, before in saved["rungs"]]
        self._aiming = Aiming(steering.usual_doubling(), rungs)
        self.proven = ClauseTree.from_json(saved["proven"]) if saved["proven"] else None
        self._aim = ClauseTree.from_json(saved["aim"]) if saved["aim"] else None
        self._fallback: ClauseTree | None = None
        self._aim_since = TreeProgress()
        self._fallback_since = TreeProgress()
        # What the last fallback added to the aim.
        self._last_rest: Rung | None = None

    @property
    def under_way(self) -> list[ClauseTree]:
        """The one that is worked on comes first."""
        return [tree for tree in (self._fallback, self._aim) if tree]

    @property
    def trees(self) -> list[ClauseTree]:
        return [*filter(None, [self.proven]), *self.under_way]

    def useful_targets(self) -> range:
        useful = self._steering.useful_targets()
        return range(max(useful.start, self.proven.refuted + 1 if self.proven else 0), useful.stop)

    def likely_seconds(self, tree: ClauseTree) -> float:
        return max(tree.seconds, self._aiming.likely_seconds(tree.target))

    def _take_aim(self, useful: range, budget: ProofBudget) -> ClauseTree:
        if self._aim is None or self._aim.target < useful.start:
            self._aim = ClauseTree(self._aiming.next_target(useful, budget))
            self._aim_since = TreeProgress()
            self._fallback = None
            self._last_rest = None
        aim = self._aim
        for tree in self.under_way:
            tree.target = min(tree.target, useful[-1])
        has_had_its_time = aim.seconds > PATIENCE_AFTER_LOWERING * self._aim_since.seconds
        if has_had_its_time and self._aiming.is_overdue(aim.target, aim.seconds):
            aim.target = (useful.start + aim.target) // 2
            self._aim_since = progress_of(aim)
        return aim

    def _fall_back_if_late(self, aim: ClauseTree, useful: range, budget: ProofBudget) -> None:
        if math.isinf(budget.seconds_left):
            return
        if self._last_rest is None:
            target = self._aiming.target_in_time(aim, self._aim_since, budget)
        else:
            target = self._aiming.in_reach_after(self._last_rest, budget)
        # Where even the least gain is out of reach, the time goes to what a later run can go on with.
        if max(target, useful.start) < aim.target and self._aiming.is_near(target, useful):
            self._fallback = aim.lowered(max(target, useful.start))
            self._fallback_since = progress_of(self._fallback)

    def _lower_if_late(self, fallback: ClauseTree, useful: range, budget: ProofBudget) -> None:
        target = max(self._aiming.target_in_time(fallback, self._fallback_since, budget), useful.start)
        if target < fallback.target:
            fallback.target = target
            self._fallback_since = progress_of(fallback)

    def tree_to_work_on(self, useful: range, budget: ProofBudget) -> ClauseTree:
        """Some target must be useful."""
        aim = self._take_aim(useful, budget)
        if self._fallback is not None and self._fallback.target < useful.start:
            self._fallback = None
        if self._fallback is None:
            self._fall_back_if_late(aim, useful, budget)
        else:
            self._lower_if_late(self._fallback, useful, budget)
        return self._fallback or aim

    def _finish(self, tree: ClauseTree) -> None:
        if self.proven is None or tree.refuted > self.proven.refuted:
            self._aiming.record(tree.refuted, tree.seconds, self.useful_targets().start)
            self.proven = tree
        if tree is self._aim:
            self._aim = None
        elif self._aim is not None:
            self._last_rest = Rung(tree.refuted, tree.seconds - self._aim.seconds)
        self._fallback = None

    def advance(self, case: OpenCase, part: TreePart, rest: OpenCase | None) -> None:
        """Add the part to each tree that has its case, at its target or a lower one."""
        for tree in self.under_way:
            if case in tree.open_cases and part.target >= tree.target:
                tree.advance(case, part, rest)
                if not tree.open_cases:
                    self._finish(tree)

    def discard(self, digest: str) -> None:
        for tree in self.trees:
            tree.reopen(digest)
        if self.proven is not None and self.proven.open_cases:
            # To mend the finished proof is less work than any other that would be as good.
            self._aim = self.proven
            self.proven = None
            self._fallback = None

    def to_json(self) -> dict[str, Any]:
        return {
            "rungs": self._aiming.rungs,
            "proven": self.proven and self.proven.to_json(),
            "aim": self._aim and self._aim.to_json(),
        }
