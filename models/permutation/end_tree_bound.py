"""Refute one makespan after another with the two-ended tree, each as high as the time allows."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schedcert.engine.permutation.best_order import BestOrder
from schedcert.instances.bound import Certificate
from schedcert.models.ladder import Ladder, LadderTuning
from schedcert.models.permutation.end_tree import EndTree, TimeTable, Walk
from schedcert.models.permutation.end_tree_kernels import PAUSED

SOURCE = "tree of first and last jobs"
# A certificate of this many nodes takes 15 MB. The work of checking it is its nodes times the operations.
MAX_NODES = 90_000_000
MAX_WORK = 10**12
MAX_PARTS = 256
SLICE_SECONDS = 0.01
# What it takes to set up a walk. A smaller tree counts as this much.
SECONDS_PER_WALK = 1e-4
CLIMBING = LadderTuning(growth=8, first_seconds=2e-4, first_share=1 / 32, last_share=0.8)
# Until it is measured, a tree is taken to double with each such share of the gap.
USUAL_DOUBLING_OF_GAP = 0.01
# Checking a tree takes up to this share of the time that finding it took.
CHECK_SHARE = 1.0
# A smaller tree is neither shared among the workers nor checked at once.
SECONDS_WORTH_SHARING = 0.005
SUBTREES_PER_PART = 30
# Before a tree that takes this share of the run, the one that would close the gap is sampled, one part in so
# many. That is done unless it seems so many times too large.
LONG_TREE_SHARE = 0.01
SAMPLE_ONE_IN = 53
HOPELESS = 1000


@dataclass(frozen=True)
class TimeShares:
    """What the trees count on of all the workers' time: as a rule, and when a proof is near or the search
    `is_stale`."""

    usual: float
    raised: float
    is_stale: Callable[[], bool]


@dataclass
class _Attempt:
    """A tree that is being walked. It is given up after `most_nodes`."""

    tree: EndTree
    expected_seconds: float
    most_nodes: float
    free_walks: list[Walk]
    walks_in_use: int = 0


class EndTreeBound:
    """A `Bounder` that any number of workers may advance together.

    Targets count in the grid of a line on which no order is longer than on the real one.
    """

    def __init__(self, best: BestOrder, shares: TimeShares) -> None:
        self._best = best
        self._pace = best.pace
        self._shares = shares
        line = best.line.within(2**47)
        self._line = line
        # The tree's root takes these two bounds for granted.
        heaviest_load = line.times.sum(axis=0).max()
        longest_job = (line.times.sum(axis=1) + line.release).max()
        self._refuted = max(int(heaviest_load), int(longest_job), best.bound // line.grid) - 1
        # An order is known that is one longer than this on the line.
        self._highest = line.makespan(best.order) - 1
        self._table = TimeTable(line, max(self._highest, 0))
        self._ladder: Ladder | None = None
        self._attempt: _Attempt | None = None
        self._last_widths = np.ones(1, np.int64)
        self._unposted: Certificate | None = None
        self._sampled_target: int | None = None
        self._may_close = False
        self._has_next_tree = True
        # The nominal seconds spent on trees and checks, and the real ones that a nominal one has taken.
        self._spent = 0.0
        self._slowness = 1.0
        self._lock = threading.Lock()

    def _useful_targets(self) -> range:
        highest = min(self._highest, (self._best.makespan - 1) // self._line.grid)
        return range(self._refuted + 1, highest + 1)

    @property
    def finished(self) -> bool:
        return not self._useful_targets() and self._unposted is None

    def gain_per_second(self) -> float:
        """It keeps to its share of the time itself, so it claims that share while it has a tree to try."""
        return math.inf if self._has_next_tree else 0.0

    def seconds_to_close(self) -> float:
        attempt = self._attempt
        if attempt is None or not self._may_close:
            return math.inf
        return max(0.0, attempt.expected_seconds - attempt.tree.nodes_walked * self._table.node_seconds)

    def _affordable_seconds(self, share: float) -> float:
        """The nominal seconds of the largest tree that this share of the time can find and check."""
        workers = self._best.run.workers
        seconds = workers * self._pace.left() / (1 / share + CHECK_SHARE) / self._slowness
        most_nodes = min(MAX_NODES, MAX_WORK / self._line.times.size)
        return min(seconds, most_nodes * self._table.node_seconds)

    def _available_seconds(self) -> float:
        shares = self._shares
        if shares.is_stale():
            return self._affordable_seconds(shares.raised)
        allowance = shares.usual * self._pace.total * self._best.run.workers / self._slowness - self._spent
        return min(self._affordable_seconds(shares.usual), allowance / (1 + CHECK_SHARE))

    def _split_depth(self, parts: int) -> int:
        """The first depth with subtrees enough to share out evenly, going by the last tree."""
        wanted = min(SUBTREES_PER_PART * max(parts, SAMPLE_ONE_IN), self._last_widths.max())
        return max(1, int(np.argmax(self._last_widths >= wanted)))

    def _whole_tree(self, target: int, expected: float, available: float) -> _Attempt:
        workers = self._best.run.workers
        parts = min(workers, MAX_PARTS) if expected > SECONDS_WORTH_SHARING else 1
        split = self._split_depth(parts) if parts > 1 else 0
        tree = EndTree(self._table, target, split, parts, range(parts))
        most_seconds = min(available, CLIMBING.growth * max(expected, CLIMBING.first_seconds))
        return _Attempt(tree, expected, most_seconds / self._table.node_seconds, tree.walks.copy())

    def _sample(self, target: int, expected: float, available: float) -> _Attempt:
        self._sampled_target = target
        tree = EndTree(self._table, target, self._split_depth(1), SAMPLE_ONE_IN, [SAMPLE_ONE_IN // 2])
        most_nodes = 2 * available / SAMPLE_ONE_IN / self._table.node_seconds
        return _Attempt(tree, expected, most_nodes, tree.walks.copy())

    def _closing_attempt(self, ladder: Ladder, target: int) -> _Attempt | None:
        """The tree that would prove the best order, or a sample of it, if there is hope for that."""
        available = self._affordable_seconds(self._shares.raised)
        expected = ladder.seconds_for(target)
        can_sample = self._last_widths.max() >= SUBTREES_PER_PART * SAMPLE_ONE_IN
        if can_sample and self._sampled_target != target and ladder.is_untried(target):
            return self._sample(target, expected, available) if expected <= HOPELESS * available else None
        if expected > available:
            return None
        self._may_close = True
        return self._whole_tree(target, expected, available)

    def _next_attempt(self) -> _Attempt | None:
        targets = self._useful_targets()
        if not targets:
            return None
        ladder = self._ladder or Ladder(CLIMBING, USUAL_DOUBLING_OF_GAP * len(targets))
        self._ladder = ladder
        available = self._available_seconds()
        target = ladder.next_rung(targets, available).target
        expected = ladder.seconds_for(target)
        if target == targets[0] and ladder.is_untried(target):
            # Trees grow by leaps, so one leap is no reason to leave the very next target untried.
            expected = min(expected, CLIMBING.growth * max(ladder.last_seconds, SECONDS_PER_WALK))
        is_affordable = max(expected, 1.5 * ladder.last_seconds) <= available
        is_long = expected > LONG_TREE_SHARE * self._pace.total * self._best.run.workers
        if is_long or not is_affordable:
            closing = self._closing_attempt(ladder, targets[-1])
            if closing is not None:
                return closing
        return self._whole_tree(target, expected, available) if is_affordable else None

    def _is_over(self, attempt: _Attempt) -> bool:
        tree = attempt.tree
        return (
            tree.is_walked_through
            or tree.nodes_walked >= attempt.most_nodes
            or tree.target not in self._useful_targets()
            or tree.found_order() is not None
        )

    def _settle(self, attempt: _Attempt) -> None:
        """Learn what there is to learn from a tree that is over."""
        assert self._ladder is not None
        tree = attempt.tree
        seconds = max(float(tree.widths().sum()) * self._table.node_seconds, SECONDS_PER_WALK)
        order = tree.found_order()
        if order is not None:
            self._highest = self._line.makespan(order) - 1
            self._best.consider(order)
        elif tree.is_walked_through and tree.is_sample:
            self._ladder.record_estimate(tree.target, seconds)
        elif tree.is_walked_through:
            self._ladder.record_refutation(tree.target, seconds, self._refuted + 1)
            self._refuted = tree.target
            self._last_widths = tree.widths()
            self._unposted = tree.certificate()
        elif tree.target in self._useful_targets():
            self._ladder.record_estimate(tree.target, 3 * max(seconds, attempt.expected_seconds))

    def _take_walk(self) -> tuple[_Attempt, Walk] | None:
        with self._lock:
            if self._attempt is None:
                self._may_close = False
                self._attempt = self._next_attempt()
                self._has_next_tree = self._attempt is not None
            attempt = self._attempt
            if attempt is None or not attempt.free_walks:
                return None
            attempt.walks_in_use += 1
            return attempt, attempt.free_walks.pop(0)

    def _return_walk(self, attempt: _Attempt, walk: Walk) -> None:
        with self._lock:
            attempt.walks_in_use -= 1
            if walk.outcome == PAUSED:
                attempt.free_walks.append(walk)
            if self._is_over(attempt):
                attempt.free_walks.clear()
                if not attempt.walks_in_use:
                    self._settle(attempt)
                    self._attempt = None

    def _walk_on(self, attempt: _Attempt, walk: Walk) -> float:
        node_seconds = self._table.node_seconds
        allowed = min(attempt.most_nodes - attempt.tree.nodes_walked, SLICE_SECONDS / node_seconds)
        nodes_before = walk.nodes
        began = self._pace.now()
        walk.advance(max(1, math.ceil(allowed)))
        seconds = (walk.nodes - nodes_before) * node_seconds
        if self._best.run.iterations is None and seconds > SLICE_SECONDS / 2:
            self._slowness += 0.2 * ((self._pace.now() - began) / seconds - self._slowness)
        return max(seconds, SECONDS_PER_WALK)

    def _post(self) -> float:
        """Returns the nominal seconds of the check."""
        with self._lock:
            certificate = self._unposted
            self._unposted = None
        if certificate is None or self._ladder is None:
            return 0.0
        seconds = CHECK_SHARE * self._ladder.last_seconds
        self._best.run.derive(SOURCE, certificate)
        return seconds

    def advance(self) -> float:
        """Returns 0 if there was nothing for this worker to do."""
        seconds = 0.0
        taken = self._take_walk()
        if taken is not None:
            seconds += self._walk_on(*taken)
            self._return_walk(*taken)
        is_large = self._ladder is not None and self._ladder.last_seconds > SECONDS_WORTH_SHARING
        if is_large or not self._has_next_tree or not self._useful_targets():
            self._best.post()
            seconds += self._post()
        self._spent += seconds
        return seconds

    def conclude(self) -> None:
        self._best.post()
        self._post()
