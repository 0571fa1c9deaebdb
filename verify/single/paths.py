"""The proof by branching and cheapest paths over time.

Suppose that some order costs less than the bound, and take the best one: on a tie, the first in the order of
due dates and numbers. It lies in one branch of each split, and no step removes its path from that branch's
graph. So if every branch ends with no path left, there is no such order.
"""

from typing import Any

import numpy as np

from schedcert.instances.bound import Score
from schedcert.instances.errors import shown
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import field, integer, integers, items, require
from schedcert.verify.single import arcs
from schedcert.verify.single.graph import TOO_LARGE, Graph, subset_sums
from schedcert.verify.single.relaxed import Relaxed, relaxed

LIMIT = 2**60
# In vertices and arcs: of the graphs kept for branches to come, and of all the graphs that steps pass over.
MAX_HELD = 120_000_000
MAX_WORK = 10**10


class _Replay:
    """`ranges` hold the least and greatest end of each job, and then of each maximum."""

    def __init__(self, problem: Relaxed, bound: int, scale: int) -> None:
        p = problem.jobs[:, 0]
        span = p.sum() + np.abs(problem.jobs[:, 1:3]).max()
        dearest = scale * span * (problem.jobs[:, 3:].sum(axis=1).max() + 1)
        too_long = "the numbers are too large to check in 64 bits"
        require(dearest < LIMIT and scale * (bound + sum(problem.floors)) < LIMIT, too_long)
        self.jobs = np.vstack([problem.jobs, 0 * problem.jobs[0]]).astype(np.int64)
        self.bound, self.scale, self.count = bound, scale, len(p)
        self.times = subset_sums(self.jobs[:-1, 0])
        # No path has more jobs than this, so neither its cost nor the sum of the prices can reach the limit.
        longest = min(len(self.times), p.sum() // p.min())
        self.max_price = LIMIT // (longest + self.count) - dearest
        require(self.max_price >= 0, too_long)
        ends = [[0, p.sum()]] * len(self.jobs)
        self.ranges = np.array(ends + [[floor, bound - 1] for floor in problem.floors], dtype=np.int64)

    def _priced(self, graph: Graph, ranges: Int64s, step: Any) -> Graph:
        """An order pays each price once and gets it back, and the shares of a maximum add up to at most 1."""
        multipliers = np.zeros((3, self.count + 1), dtype=np.int64)
        multipliers[0, :-1] = integers(step, "prices", -self.max_price, self.max_price, self.count)
        for row, name in ((1, "tardy"), (2, "early")):
            if name in step:
                multipliers[row, :-1] = integers(step, name, 0, self.scale, self.count)
                require(sum(multipliers[row].tolist()) <= self.scale, f"the {name} shares exceed 'scale'")
        paid = arcs.charges(self.jobs, graph.job, graph.end, ranges, multipliers, self.scale)
        spare = self.bound - 1 - int(ranges[-2:, 0].sum())
        return graph.within(paid, spare * self.scale - int(multipliers[0].sum()))

    def after(self, graph: Graph, ranges: Int64s, step: Any) -> Graph:
        kind = field(step, "step")
        require(kind in ("prices", "pairs", "once"), f"there is no step {shown(kind)}")
        if kind == "prices":
            return self._priced(graph, ranges, step)
        if kind == "pairs":
            return graph.in_pairs(self.jobs, ranges[-2:, 0].copy())
        return graph.with_once(integer(step, "job", 0, self.count - 1))

    def halves(self, ranges: Int64s, split: Any) -> tuple[Int64s, Int64s]:
        on, at = field(split, "on"), integer(split, "at", 0, LIMIT)
        require(on in ("tardiness", "earliness", "end"), f"there is no split on {shown(on)}")
        row = integer(split, "job", 0, self.count - 1) if on == "end" else -2 if on == "tardiness" else -1
        below, above = ranges.copy(), ranges.copy()
        below[row, 1], above[row, 0] = min(at, ranges[row, 1]), max(at + 1, ranges[row, 0])
        return below, above

    def is_closed(self, graph: Graph, ranges: Int64s) -> bool:
        return not len(graph.tails) or int(ranges[-2:, 0].sum()) >= self.bound


def paths_bound(instance: SingleInstance, objective: str, certificate: Any) -> Score:
    bound, scale = integer(certificate, "bound", 0, LIMIT), integer(certificate, "scale", 1, LIMIT)
    problem = relaxed(instance, objective, certificate, bound)
    replay, work = _Replay(problem, bound, scale), 0
    # Each branch to come, with the size of all that is held beneath it.
    waiting = [(Graph.complete(replay.jobs[:-1, 0], replay.times), replay.ranges, 0)]
    for number, branch in enumerate(items(certificate, "branches"), 1):
        require(waiting, f"branch {number} belongs to no split")
        graph, ranges, held = waiting.pop()
        for step in items(branch, "steps"):
            if not replay.is_closed(graph, ranges):
                work += graph.size
                require(work <= MAX_WORK, "the certificate would take too long to check")
                graph = replay.after(graph, ranges, step)
                work += graph.tried
        if "split" in branch:
            below, above = replay.halves(ranges, branch["split"])
            more = held + graph.size + ranges.size
            require(more <= MAX_HELD, TOO_LARGE)
            waiting += [(graph, above, held), (graph, below, more)]
        else:
            require(replay.is_closed(graph, ranges), f"branch {number} may still hold an order below {bound}")
    require(not waiting, "a branch is missing")
    return problem.proves
