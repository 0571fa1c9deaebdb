"""What the searches and the bound share: the costs of the arcs, their assignment, and the best tour."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schedcert.engine.no_wait.assignment import NO_ARC, Auction, nearest_heads, reduced_costs
from schedcert.engine.no_wait.delays import Delays, order_of_tour, tour_of_order
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.numeric.numbers import Int64s

CANDIDATES = 10
# Rounding a price to a whole number loses at most 1 of the scale for each node.
SCALE_PER_NODE = 32
MOST_SCALED_LENGTH = 2**55
SECONDS_PER_DELAY = 1.5e-9
DELAYS_PER_SLICE = 20_000_000


class Candidates(NamedTuple):
    """For each node, the heads of its most promising arcs, and their reduced costs."""

    heads: Int64s
    reduced: Int64s

    @classmethod
    def of(cls, reduced: Int64s) -> "Candidates":
        heads = nearest_heads(reduced, CANDIDATES)
        return cls(heads, np.take_along_axis(reduced, heads, axis=1))


class Tours:
    """A tour is each node's successor. `costs` are the delays times `scale`, so that prices can be whole.

    `costs`, `assignment` and `candidates` are there once `prepared` has ended.
    """

    costs: Int64s
    scale: int
    assignment: Auction
    # The bound replaces these when it has better ones.
    candidates: Candidates

    def __init__(self, run: WorkshopRun) -> None:
        assert run.best is not None
        self.run = run
        self.delays = Delays(run.instance)
        order = self.delays.order_of(run.best)
        self.best = tour_of_order(order)
        self.makespan = self.delays.makespan(order)
        self._posting = threading.Lock()
        self._preparing = threading.Lock()
        self._preparation = self._prepare()
        self._is_prepared = False

    def _prepare(self) -> Iterator[float]:
        nodes = np.arange(len(self.best))
        costs = np.empty((len(nodes), len(nodes)), dtype=np.int64)
        row_work = len(nodes) * len(self.run.instance.operations.pools)
        step = max(1, DELAYS_PER_SLICE // row_work)
        for first in range(0, len(nodes), step):
            rows = nodes[first : first + step]
            costs[rows] = self.delays.matrix(rows, nodes)
            yield len(rows) * row_work * SECONDS_PER_DELAY
        np.fill_diagonal(costs, 0)
        longest = len(nodes) * int(costs.max()) + 1
        self.scale = max(1, min(SCALE_PER_NODE * len(nodes), MOST_SCALED_LENGTH // longest))
        costs *= self.scale
        np.fill_diagonal(costs, NO_ARC)
        self.costs = costs
        self.assignment = Auction(costs)
        yield from self.assignment.solve()
        self.candidates = Candidates.of(reduced_costs(costs, self.assignment.prices))
        self._is_prepared = True

    def prepared(self) -> Iterator[float]:
        """Any number of efforts may take turns at this work. It yields nominal seconds."""
        while not self._is_prepared:
            with self._preparing:
                seconds = next(self._preparation, None)
            if seconds is None and not self._is_prepared:
                # Another effort met the error, which the scheduler has dealt with.
                raise MemoryError
            yield seconds or 0.0

    def offer(self, tour: Int64s) -> None:
        """Post it if it is the shortest so far."""
        makespan = int(self.costs[np.arange(len(tour)), tour].sum()) // self.scale
        with self._posting:
            if makespan >= self.makespan:
                return
            self.best = tour.copy()
            self.makespan = makespan
        self.run.offer(self.delays.schedule(order_of_tour(tour)))
