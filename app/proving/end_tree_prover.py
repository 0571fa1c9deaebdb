"""Long refutations by the tree of both ends, one target after another, each shared out by stretches.

A task walks the beginning of an open stretch for some seconds, and the rest stays open. So no work is lost
and no part is too large, whatever the shape of the tree.
"""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedcert.engine.permutation.plain_line import PlainLine, schedule_in_order
from schedcert.engine.run import Run
from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.models.permutation.end_tree import TimeTable
from schedcert.models.permutation.end_tree_sizing import HOPELESS_NODES, Sized, Sizing
from schedcert.models.permutation.end_tree_stretches import END, StretchWork, Walked, midpoint
from schedcert.numeric.numbers import Int64s, text
from schedcert.proving.aiming import available_seconds
from schedcert.proving.prover import ProofBudget, Store
from schedcert.proving.stretched_tree import Stretch, StretchedTree
from schedcert.verify.fields import require
from schedcert.verify.permutation.end_tree_parts import KIND, MAX_PART_WORK, TreeParts
from schedcert.verify.proof_folders import MAX_PART_BYTES, PartCheck, check_parts

# The limits of a part. A run that is stopped waits for its check. Its bits fill at most half of the largest
# file that a checker takes.
LONGEST_SECONDS = 2.0
SHORTEST_SECONDS = 0.02
MOST_NODES = 4 * MAX_PART_BYTES
# A part takes at most this share of the time that is left, and of a worker's share of the tree's rest.
SHARE_OF_REST = 0.15
# Of a tree that has outrun its estimate, the rest is taken to be this share of what is done.
LEAST_REST = 0.05
# The first tree is meant to take this long, and each of the others so many times as long as the last.
FIRST_SECONDS = 0.3
GROWTH = 8
# The tree that closes the gap may be so many times larger than that, if there is time for it.
CLOSING_LEAP = 32
# The last tree is aimed at this share of the time that is left.
LAST_SHARE = 0.8
# Where there is no time to grow even by the first factor, a tree is begun for a later run, by the second.
LEAST_GROWTH = 1.3
GROWTH_FOR_LATER = 3
# A tree that is this many times larger than its estimate is set aside, until lower ones have caught up.
PATIENCE = 4


@dataclass(frozen=True, eq=False)
class SizingTask:
    work: Sizing


@dataclass(frozen=True, eq=False)
class StretchTask:
    tree: StretchedTree
    stretch: Stretch
    work: StretchWork


TreeTask = SizingTask | StretchTask
# An order, a target to take on, a stretch that is done, or nothing.
Finding = Int64s | Sized | Stretch | None


class EndTreeProver:
    """For the makespan of one job order without set-ups. Targets count in the grid of a line on which no
    order is longer than on the real one."""

    source = "tree of first and last jobs, in parts"

    def __init__(self, run: Run[ShopInstance], store: Store, saved: Mapping[str, Any] | None) -> None:
        self._run = run
        self._store = store
        line = self._line = PlainLine.of(run.instance).within(2**47)
        self._fields = {"kind": KIND, "grid": line.grid}
        self._checker = TreeParts(run.instance, run.objective, self._fields)
        # The tree's root takes these two bounds for granted.
        busiest_machine = line.times.sum(axis=0).max()
        longest_job = (line.times.sum(axis=1) + line.release).max()
        self._lowest = int(max(busiest_machine, longest_job))
        self._highest = line.ceiling - 1
        saved = saved or {"proven": None, "unfinished": []}
        self._proven: StretchedTree | None = saved["proven"] and StretchedTree.from_json(saved["proven"])
        # By falling target. The last is worked on, and the others have been set aside.
        self._unfinished = [StretchedTree.from_json(tree) for tree in saved["unfinished"]]
        self._certificate: Certificate | None = None
        self._sizing: SizingTask | None = None
        self._running: dict[Stretch, StretchTask] = {}
        self._wanted_back: set[StretchTask] = set()
        self._is_hopeless = False
        # What finding and checking have taken in this run. It begins with a little at the former pace.
        self._seconds = FIRST_SECONDS
        self._nodes = FIRST_SECONDS / self._former_node_seconds()

    def _former_node_seconds(self) -> float:
        """To find and check a node: as in the saved parts, or if they are few, as is usual."""
        done = [stretch for tree in self._trees() for stretch in tree.done]
        seconds = sum(stretch.seconds + stretch.check_seconds for stretch in done)
        if seconds > LONGEST_SECONDS:
            return seconds / max(1, sum(stretch.nodes for stretch in done))
        return 2 * TimeTable(self._line, self._lowest).node_seconds

    def _useful_targets(self) -> range:
        run = self._run
        unit = run.instance.unit
        grid = self._line.grid
        lowest = max(self._lowest, math.ceil(run.checked_bound / unit) // grid)
        if self._proven is not None:
            lowest = max(lowest, self._proven.target + 1)
        assert run.value is not None
        return range(lowest, min(self._highest, (math.ceil(run.value / unit) - 1) // grid) + 1)

    @property
    def is_finished(self) -> bool:
        return self._is_hopeless or not self._useful_targets()

    def _nodes_in(self, seconds: float) -> float:
        return seconds * self._nodes / self._seconds

    def _next_size(self) -> float:
        return max(self._nodes_in(FIRST_SECONDS), GROWTH * self._proven.nodes if self._proven else 0)

    def _sizing_task(self, useful: range, budget: ProofBudget) -> SizingTask:
        """It seeks a tree of about `wanted` nodes, or of up to `closing` if that closes the gap."""
        available = self._nodes_in(available_seconds(budget))
        last = self._proven.nodes if self._proven else 0
        wanted = self._next_size()
        closing = min(CLOSING_LEAP * wanted, available)
        if wanted * GROWTH / 2 > LAST_SHARE * available:
            wanted = LAST_SHARE * available
        if wanted < LEAST_GROWTH * last:
            wanted = GROWTH_FOR_LATER * last
            closing = GROWTH * last
        if self._unfinished:
            # The samples have misled, so they are trusted only halfway to the tree that was set aside.
            useful = range(useful.start, (useful.start + self._unfinished[-1].target + 1) // 2)
            closing = wanted
        return SizingTask(Sizing(self._line, useful, wanted, max(closing, wanted), self._run.seed))

    def _is_worth_going_on(self, tree: StretchedTree, useful: range) -> bool:
        allowed = max(PATIENCE * tree.likely_nodes, self._next_size())
        return tree.target == useful.start or tree.nodes <= allowed

    def _free_stretches(self, tree: StretchedTree) -> list[Stretch]:
        """Those that are likely to be longest come first."""
        free = [stretch for stretch in tree.open if stretch not in self._running]
        return sorted(free, key=lambda stretch: (stretch.depth, len(stretch.start)))

    def _divide_one(self, tree: StretchedTree) -> bool:
        table = TimeTable(self._line, tree.target)
        for stretch in self._free_stretches(tree):
            # Only the count of its nodes tells where a stretch stops that is made again.
            middle = None if stretch.nodes else midpoint(table, tree.target, stretch.start, stretch.stop)
            if middle is not None:
                tree.divide(stretch, middle)
                return True
        return False

    def _seconds_for_a_part(self, tree: StretchedTree, budget: ProofBudget) -> float:
        if len(tree.open) < budget.slots:
            # Others are waiting for a share of this stretch.
            return SHORTEST_SECONDS
        nodes_left = max(tree.likely_nodes - tree.nodes, LEAST_REST * tree.nodes)
        seconds_left = min(nodes_left / self._nodes_in(budget.slots), budget.seconds_left)
        return min(max(SHARE_OF_REST * seconds_left, SHORTEST_SECONDS), LONGEST_SECONDS)

    def _stretch_task(self, tree: StretchedTree, budget: ProofBudget) -> StretchTask | None:
        # Spare stretches keep a worker busy whose own has come to an end.
        while len(tree.open) < 2 * budget.slots - 1 and self._divide_one(tree):
            pass
        free = self._free_stretches(tree)
        if not free:
            busy = [task for task in self._running.values() if task not in self._wanted_back]
            if busy and len(self._wanted_back) < budget.slots - len(self._running):
                self._wanted_back.add(min(busy, key=lambda task: task.stretch.depth))
            return None
        stretch = free[0]
        most_nodes = min(stretch.nodes or MOST_NODES, MAX_PART_WORK // self._line.times.size)
        seconds = self._seconds_for_a_part(tree, budget)
        work = StretchWork(self._line, tree.target, stretch.start, stretch.stop, most_nodes, seconds)
        task = self._running[stretch] = StretchTask(tree, stretch, work)
        return task

    def next_task(self, budget: ProofBudget) -> TreeTask | None:
        useful = self._useful_targets()
        self._unfinished = [tree for tree in self._unfinished if tree.target in useful]
        if self._is_hopeless or not useful or self._sizing is not None:
            return None
        if self._unfinished and self._is_worth_going_on(self._unfinished[-1], useful):
            return self._stretch_task(self._unfinished[-1], budget)
        self._sizing = self._sizing_task(useful, budget)
        return self._sizing

    def is_wanted_back(self, task: TreeTask) -> bool:
        if isinstance(task, SizingTask):
            return False
        return task in self._wanted_back or task.tree not in self._unfinished[-1:]

    def _check_of(self, target: int, stretch: Stretch) -> PartCheck:
        assert stretch.digest is not None
        stop = None if stretch.stop == END else stretch.stop
        return self._checker.check_of(self._store.path, stretch.digest, target, stretch.start, stop)

    def _checked_order(self, order: Any, target: int) -> Int64s:
        is_list = isinstance(order, np.ndarray) and order.ndim == 1 and order.dtype.kind == "i"
        require(is_list and sorted(order) == list(range(len(self._line.times))), "it is no order of the jobs")
        require(self._line.makespan(order) <= target, "the order does not end by the target")
        return np.array(order, np.int64)

    def _checked_size(self, sizing: Sizing, outcome: Any) -> Finding:
        if outcome is None:
            return None
        is_sized = isinstance(outcome, Sized) and isinstance(outcome.target, int)
        require(is_sized and outcome.target in sizing.targets, "it is none of the targets")
        if outcome.order is not None:
            return self._checked_order(outcome.order, outcome.target)
        require(isinstance(outcome.nodes, float) and 1 <= outcome.nodes < math.inf, "it is no size of a tree")
        return Sized(outcome.target, outcome.nodes)

    def checked(self, task: TreeTask, outcome: Any) -> Finding:
        if isinstance(task, SizingTask):
            return self._checked_size(task.work, outcome)
        work = task.work
        require(isinstance(outcome, Walked), "it is no outcome of a walk")
        if outcome.order is not None:
            return self._checked_order(outcome.order, work.target)
        reached = outcome.reached
        is_path = isinstance(reached, tuple) and all(isinstance(step, int) for step in reached)
        require(is_path and work.start < reached <= work.stop, "the part does not lie in its stretch")
        require(isinstance(outcome.part, bytes), "it has no part")
        require(isinstance(outcome.seconds, float) and 0 <= outcome.seconds < math.inf, "it has no time")
        began = time.perf_counter()
        digest = self._store.put(outcome.part)
        check_parts([self._check_of(work.target, Stretch(work.start, reached, digest=digest))])
        check_seconds = time.perf_counter() - began
        nodes = self._checker.cases_in(outcome.part)
        return Stretch(work.start, reached, nodes, digest, outcome.seconds, check_seconds)

    def _advance(self, task: StretchTask, beginning: Stretch) -> None:
        tree = task.tree
        tree.advance(task.stretch, beginning)
        # A part may have waited for a kernel to be compiled, which says nothing of the pace.
        self._seconds += min(beginning.seconds + beginning.check_seconds, 4 * task.work.most_seconds)
        self._nodes += beginning.nodes
        if not tree.open and tree in self._unfinished:
            self._unfinished = [each for each in self._unfinished if each.target > tree.target]
            self._proven = tree
            self._certificate = None

    def accept(self, task: TreeTask, checked: Finding) -> None:
        self.give_back(task)
        if isinstance(checked, np.ndarray):
            self._highest = min(self._highest, self._line.makespan(checked) - 1)
            self._run.offer(schedule_in_order(self._run.instance, checked))
        elif isinstance(checked, Sized) and checked.nodes >= HOPELESS_NODES:
            self._is_hopeless = True
        elif isinstance(checked, Sized):
            self._unfinished.append(StretchedTree(checked.target, checked.nodes))
        elif isinstance(checked, Stretch) and isinstance(task, StretchTask):
            self._advance(task, checked)

    def give_back(self, task: TreeTask) -> None:
        if isinstance(task, SizingTask):
            self._sizing = None
        else:
            del self._running[task.stretch]
            self._wanted_back.discard(task)

    def certificate(self) -> Certificate | None:
        if self._certificate is None and self._proven is not None:
            self._certificate = {**self._fields, "refuted": self._proven.target, "parts": self._proven.rows()}
        return self._certificate

    def _trees(self) -> list[StretchedTree]:
        return [*self._unfinished, self._proven] if self._proven else self._unfinished

    def part_checks(self) -> list[PartCheck]:
        return [self._check_of(tree.target, stretch) for tree in self._trees() for stretch in tree.done]

    def discard(self, digest: str) -> None:
        for tree in self._trees():
            tree.reopen(digest)
        if self._proven is not None and self._proven.open:
            # To mend the finished proof is less work than any other that would be as good.
            self._proven.likely_nodes = self._proven.nodes + sum(each.nodes for each in self._proven.open)
            self._unfinished.append(self._proven)
            self._proven = None
            self._certificate = None

    def files(self) -> set[str]:
        return {stretch.digest for tree in self._trees() for stretch in tree.done if stretch.digest}

    def to_json(self) -> dict[str, Any]:
        return {
            "proven": self._proven and self._proven.to_json(),
            "unfinished": [tree.to_json() for tree in self._unfinished],
        }

    def progress(self) -> str:
        if not self._unfinished:
            return ""
        tree = self._unfinished[-1]
        bound = (tree.target + 1) * self._line.grid * self._run.instance.unit
        if tree.nodes >= tree.likely_nodes:
            return f"proving {text(bound)}, which takes longer than it seemed"
        return f"proving {text(bound)}, about {math.floor(100 * tree.nodes / tree.likely_nodes)}% done"
