"""The search for the makespan where there are too many jobs to hold the delays of all pairs.

It takes one stretch of the order at a time, between two jobs that stay, and patches its assignment.
"""

import threading
from collections.abc import Iterator

import numpy as np

from schedcert.engine.no_wait.assignment import NO_ARC, Auction, reduced_costs
from schedcert.engine.no_wait.delays import Delays, order_of_tour
from schedcert.engine.no_wait.tours import SECONDS_PER_DELAY, Candidates
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.no_wait.tour_kernels import patched, workspace
from schedcert.heuristics.slices import SlicedSearch
from schedcert.numeric.numbers import Int64s

# Each pass over the order has stretches twice as long as the pass before.
FIRST_STRETCH = 125
LONGEST_STRETCH = 2000
# It lets the auction's increments be less than a unit of time.
SCALE = 16
SECONDS_PER_POSTED_OPERATION = 1e-6


class _Order:
    """The one order that all workers improve. They take its stretches in turn."""

    def __init__(self, run: WorkshopRun) -> None:
        assert run.best is not None
        self.run = run
        self.delays = Delays(run.instance)
        depot = self.delays.depot
        self.nodes = np.concatenate([[depot], self.delays.order_of(run.best), [depot]])
        self.is_unposted = False
        self._length = FIRST_STRETCH
        self._next = 0
        self._lock = threading.Lock()

    def next_stretch(self) -> tuple[int, Int64s]:
        """Its first position, and its nodes with the two that stay."""
        with self._lock:
            if self._next >= len(self.nodes) - 3:
                self._next = 0
                self._length = min(2 * self._length, LONGEST_STRETCH) - 1
            first = self._next
            self._next += self._length
            return first, self.nodes[first : self._next + 1].copy()

    def replace(self, first: int, old: Int64s, new: Int64s) -> None:
        """Unless it is no shorter, or another worker has changed the stretch."""
        between = self.delays.between
        if between(new[:-1], new[1:]).sum() >= between(old[:-1], old[1:]).sum():
            return
        with self._lock:
            stretch = self.nodes[first : first + len(old)]
            if np.array_equal(stretch, old):
                stretch[:] = new
                self.is_unposted = True

    def post(self) -> None:
        with self._lock:
            order = self.nodes[1:-1].copy()
            is_due = self.is_unposted
            self.is_unposted = False
        if is_due:
            self.run.offer(self.delays.schedule(order))


class _StretchSearch(SlicedSearch):
    def __init__(self, order: _Order, pace: Pace) -> None:
        super().__init__(pace)
        self._order = order

    @property
    def stale(self) -> bool:
        return False

    def conclude(self) -> None:
        self._order.post()

    def _work(self) -> Iterator[float]:
        order = self._order
        operations = order.run.instance.operations
        posting_seconds = len(operations) * SECONDS_PER_POSTED_OPERATION
        while True:
            first, nodes = order.next_stretch()
            if first == 0:
                order.post()
            # The two that stay are one node, the last: it is left as the one, and entered as the other.
            costs = SCALE * order.delays.matrix(np.roll(nodes[:-1], -1), nodes[1:])
            yield costs.size * len(operations.pools) * SECONDS_PER_DELAY
            np.fill_diagonal(costs, NO_ARC)
            assignment = Auction(costs)
            yield from assignment.solve()
            heads = Candidates.of(reduced_costs(costs, assignment.prices)).heads
            tour = patched(workspace(costs, heads), assignment.successor)
            between = nodes[1 + order_of_tour(tour)]
            order.replace(first, nodes, np.concatenate([nodes[:1], between, nodes[-1:]]))
            if self._pace.left() < 2 * posting_seconds:
                self.finished = True
                order.post()


def searches(run: WorkshopRun, pace: Pace) -> list[SlicedSearch]:
    order = _Order(run)
    return [_StretchSearch(order, pace) for _ in range(run.workers)]
