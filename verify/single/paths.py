"""The proof by branching and cheapest paths over time.

This is successive sublimation dynamic programming (Ibaraki; Tanaka, Fujikuma and Araki), with branching.
Suppose that some order costs less than the bound, and take the best one: on a tie, the first in the order of
due dates and numbers. It lies in one branch of each split, and no step removes its path from that branch's
graph. So if every branch ends with no path left, there is no such order.
"""

from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.bound import Score
from schedcert.instances.errors import shown
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import field, integer, integers, items, require
from schedcert.verify.single import arcs
from schedcert.verify.single.arcs import (
    EARLY_SHARE,
    LEAST,
    MAX_EARLINESS,
    MAX_TARDINESS,
    MOST,
    PRICE,
    TARDY_SHARE,
)
from schedcert.verify.single.graph import TOO_LARGE, Graph, subset_sums
from schedcert.verify.single.relaxed import EARLY_BEFORE, END_WEIGHT, TARDY_AFTER, TIME, Relaxed, relaxed

LIMIT = 2**60
# In vertices and arcs: of the graphs kept for branches to come, and of all the graphs that steps pass over.
MAX_HELD = 120_000_000
MAX_WORK = 10**10


class _Branch(NamedTuple):
    """One that is still to come."""

    graph: Graph
    # The least and the greatest of each job's end, and then of each maximum.
    ranges: Int64s
    # The size of all that is held for the branches after it.
    held: int


def _least_maxima(ranges: Int64s) -> int:
    return int(ranges[MAX_TARDINESS, LEAST] + ranges[MAX_EARLINESS, LEAST])


class _Replay:
    def __init__(self, problem: Relaxed, bound: int, scale: int) -> None:
        self.bound = bound
        self.scale = scale
        self.job_count = len(problem.jobs)
        times = problem.jobs[:, TIME]
        horizon = times.sum()
        farthest = horizon + np.abs(problem.jobs[:, [TARDY_AFTER, EARLY_BEFORE]]).max()
        heaviest = problem.jobs[:, END_WEIGHT:].sum(axis=1).max()
        dearest = scale * farthest * (heaviest + 1)
        floors = problem.least_tardiness + problem.least_earliness
        too_large = "the numbers are too large to check in 64 bits"
        require(dearest < LIMIT and scale * (bound + floors) < LIMIT, too_large)

        # The last row, of zeros, is the job of the hubs.
        self.jobs = np.vstack([problem.jobs, np.zeros_like(problem.jobs[0])]).astype(np.int64)
        self.moments = subset_sums(self.jobs[:-1, TIME])
        # No path has more jobs than this, so neither its cost nor the sum of the prices can reach the limit.
        longest = min(len(self.moments), horizon // times.min())
        self.max_price = LIMIT // (longest + self.job_count) - dearest
        require(self.max_price >= 0, too_large)
        ends = [[0, horizon]] * len(self.jobs)
        maxima = [[problem.least_tardiness, bound - 1], [problem.least_earliness, bound - 1]]
        self.first_ranges = np.array(ends + maxima, dtype=np.int64)

    def root(self) -> _Branch:
        return _Branch(Graph.complete(self.jobs[:-1, TIME], self.moments), self.first_ranges, held=0)

    def _priced(self, graph: Graph, ranges: Int64s, step: Any) -> Graph:
        """An order pays each price once and gets it back, and the shares of a maximum add up to at most 1."""
        multipliers = np.zeros((3, self.job_count + 1), dtype=np.int64)
        multipliers[PRICE, :-1] = integers(step, "prices", -self.max_price, self.max_price, self.job_count)
        for row, name in ((TARDY_SHARE, "tardy"), (EARLY_SHARE, "early")):
            if name in step:
                multipliers[row, :-1] = integers(step, name, 0, self.scale, self.job_count)
                require(sum(multipliers[row].tolist()) <= self.scale, f"the {name} shares exceed 'scale'")
        paid = arcs.charges(self.jobs, graph.job, graph.end, ranges, multipliers, self.scale)
        spare = self.bound - 1 - _least_maxima(ranges)
        return graph.within(paid, spare * self.scale - int(multipliers[PRICE].sum()))

    def after(self, graph: Graph, ranges: Int64s, step: Any) -> Graph:
        kind = field(step, "step")
        require(kind in ("prices", "pairs", "once"), f"there is no step {shown(kind)}")
        if kind == "prices":
            return self._priced(graph, ranges, step)
        if kind == "pairs":
            return graph.in_pairs(self.jobs, ranges)
        return graph.with_once(integer(step, "job", 0, self.job_count - 1))

    def halves(self, ranges: Int64s, split: Any) -> tuple[Int64s, Int64s]:
        on = field(split, "on")
        at = integer(split, "at", 0, LIMIT)
        require(on in ("tardiness", "earliness", "end"), f"there is no split on {shown(on)}")
        if on == "end":
            row = integer(split, "job", 0, self.job_count - 1)
        else:
            row = MAX_TARDINESS if on == "tardiness" else MAX_EARLINESS
        below = ranges.copy()
        below[row, MOST] = min(at, ranges[row, MOST])
        above = ranges.copy()
        above[row, LEAST] = max(at + 1, ranges[row, LEAST])
        return below, above

    def is_closed(self, graph: Graph, ranges: Int64s) -> bool:
        return not len(graph.origins) or _least_maxima(ranges) >= self.bound


def paths_bound(instance: SingleInstance, objective: str, certificate: Any) -> Score:
    bound = integer(certificate, "bound", 0, LIMIT)
    scale = integer(certificate, "scale", 1, LIMIT)
    problem = relaxed(instance, objective, certificate, bound)
    replay = _Replay(problem, bound, scale)
    waiting = [replay.root()]
    work = 0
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
            held_with_above = held + graph.size + ranges.size
            require(held_with_above <= MAX_HELD, TOO_LARGE)
            waiting += [_Branch(graph, above, held), _Branch(graph, below, held_with_above)]
        else:
            require(replay.is_closed(graph, ranges), f"branch {number} may still hold an order below {bound}")
    require(not waiting, "a branch is missing")
    return problem.proves
