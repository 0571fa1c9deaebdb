"""Branch and bound on the total set-up, by whether one visit comes just before another."""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.models.machine_time.priced_caps import post_refuted, proven
from schedcert.models.machine_time.setup_graph import SetupGraph, suits
from schedcert.models.machine_time.setup_plans import offer_greedy_plan
from schedcert.models.machine_time.setups import MAX_LP_ARCS, TOLERANCE, SetupBound, SetupProgram

# These keep the plain checker to about a minute, and the certificate to a few megabytes.
MAX_CASES = 3000
MAX_CASES_TIMES_ARCS = 2 * 10**7
MAX_DEPTH = 100
# A higher bound is posted once the tree has grown by this factor.
POSTING_GROWTH = 1.5
SECONDS_PER_ARC_OF_A_PLAN = 2e-7
SECONDS_PER_OPERATION_OF_A_PLAN = 5e-6


@dataclass(eq=False)
class _Case:
    """Each decision is an arc, and whether it is used. `split` is the arc to decide next."""

    decisions: tuple[tuple[int, bool], ...]
    bound: SetupBound
    split: int | None = None
    halves: list["_Case"] = field(default_factory=list)


class SetupTree(BounderInSteps):
    """It always splits the case with the lowest bound, which is then the bound of all."""

    def __init__(self, run: WorkshopRun) -> None:
        self._run = run
        self._root: _Case | None = None
        self._least = 0
        super().__init__()

    def _barred(self, decisions: tuple[tuple[int, bool], ...]) -> NDArray[np.bool_]:
        graph = self._graph
        is_barred = np.zeros(len(graph.cost), dtype=np.bool_)
        for arc, is_used in decisions:
            if is_used:
                is_barred |= (graph.tail == graph.tail[arc]) ^ (graph.head == graph.head[arc])
            else:
                is_barred[arc] = True
        return is_barred

    def _solved(
        self, decisions: tuple[tuple[int, bool], ...], known: SetupBound
    ) -> Generator[float, None, _Case]:
        """`known` is a bound that holds for the case already."""
        graph = self._graph
        case = _Case(decisions, known)
        is_barred = self._barred(decisions)
        for bound in self._program.bounds(is_barred):
            case.bound = max(bound, case.bound, key=lambda each: each.least)
            yield bound.seconds
            if case.bound.least >= self._best():
                return case
        flow = self._program.flow
        offer_greedy_plan(self._run, graph, np.lexsort((graph.cost, -flow.round(3))))
        operation_count = len(self._run.instance.operations)
        yield SECONDS_PER_ARC_OF_A_PLAN * len(flow) + SECONDS_PER_OPERATION_OF_A_PLAN * operation_count
        # Only an open arc from one visit to another can be split on.
        fraction = np.minimum(flow, 1 - flow) * (graph.tail < graph.visit_count) * ~is_barred
        is_fractional = fraction > TOLERANCE
        if is_fractional.any() and len(decisions) < MAX_DEPTH:
            # To decide a dear arc is likely to move the bound most.
            weights = graph.cost + graph.cost[flow > TOLERANCE].mean() + 1
            case.split = int(np.argmax(is_fractional * fraction * weights))
        return case

    def _best(self) -> float:
        value = self._run.value
        return math.inf if value is None else value // self._run.instance.unit

    def _cases(self, root: _Case) -> Iterator[Any]:
        """As the certificate lists them. A case whose own prices are enough is not split."""
        waiting = [root]
        while waiting:
            case = waiting.pop()
            if case.bound.least >= self._least or case.split is None:
                yield {key: value for key, value in case.bound.certificate.items() if key != "kind"}
            else:
                yield [int(self._graph.tail[case.split]), int(self._graph.head[case.split])]
                waiting += reversed(case.halves)

    def conclude(self) -> None:
        root = self._root
        if root is not None and self._least > proven(self._run):
            tree = {"kind": "setup-cases", "cases": list(self._cases(root))}
            refutation = root.bound.certificate if len(tree["cases"]) == 1 else tree
            post_refuted(self._run, self._least - 1, refutation)

    def _work(self) -> Iterator[float]:
        operations = self._run.instance.operations
        if not suits(operations):
            return
        graph = SetupGraph(operations)
        self._graph = graph
        if len(graph.cost) > MAX_LP_ARCS:
            return
        self._program = SetupProgram(graph)
        no_prices = graph.certificate(1, np.zeros_like(graph.supply), [])
        root = yield from self._solved((), SetupBound(0, no_prices, 0))
        self._root = root
        numbers = count()
        # The lowest bound comes first, and of equal ones the newest.
        leaves = [(root.bound.least, 0, root)]
        most_leaves = min(MAX_CASES, MAX_CASES_TIMES_ARCS // len(graph.cost))
        leaves_when_posted = 0
        while True:
            self._least, _, case = leaves[0]
            if self._least > proven(self._run) and len(leaves) >= POSTING_GROWTH * leaves_when_posted:
                leaves_when_posted = len(leaves)
                self.conclude()
            if self._least >= self._best() or case.split is None or len(leaves) >= most_leaves:
                break
            halves = []
            for is_used in (True, False):
                decisions = (*case.decisions, (case.split, is_used))
                half = yield from self._solved(decisions, case.bound)
                halves.append(half)
            case.halves = halves
            heapq.heappop(leaves)
            for half in halves:
                heapq.heappush(leaves, (half.bound.least, -1 - next(numbers), half))
        self.conclude()
