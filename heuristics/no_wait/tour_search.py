"""The search for the makespan: populations of patched assignments, bred by edge assembly.

The cheapest assignment is nearly a best tour. So each member begins as the assignment under slightly
disturbed costs, and few generations are needed. Each population is larger than the one before.
"""

from collections.abc import Generator, Iterator

import numpy as np

from schedcert.engine.no_wait.assignment import NOBODY, bid
from schedcert.engine.no_wait.tours import Tours
from schedcert.engine.pace import Pace
from schedcert.heuristics.no_wait.tour_kernels import Workspace, cross, patched, workspace
from schedcert.heuristics.slices import SlicedSearch
from schedcert.numeric.numbers import Int64s

FIRST_POPULATION = 24
LARGEST_POPULATION = 512
CHILDREN = 20
# A population ends after so many generations in which no member got shorter.
IDLE_GENERATIONS = 3
# The noise on the costs, in multiples of the mean reduced cost of a node's last candidate.
NOISE_LEVELS = (0.25, 0.5)
INCREMENTS_PER_NOISE = 8
MOST_BIDS_PER_NODE = 300
STALE_POPULATIONS = 3
SECONDS_PER_MEMBER_NODE = 1.5e-6
SECONDS_PER_CHILD_NODE = 2e-8
SECONDS_PER_CALL = 1e-5


class TourSearch(SlicedSearch):
    def __init__(self, tours: Tours, pace: Pace, worker: int) -> None:
        super().__init__(pace)
        self._tours = tours
        self._random = np.random.default_rng([tours.run.seed, worker])
        self._fruitless_populations = 0

    @property
    def stale(self) -> bool:
        return self._fruitless_populations >= STALE_POPULATIONS

    def conclude(self) -> None:
        """Nothing is held back."""

    def _work(self) -> Iterator[float]:
        tours = self._tours
        yield from tours.prepared()
        tours.offer(patched(workspace(tours.costs, tours.candidates.heads), tours.assignment.successor))
        size = FIRST_POPULATION
        while True:
            for noise_level in NOISE_LEVELS:
                before = tours.makespan
                space = workspace(tours.costs, tours.candidates.heads)
                members = yield from self._first_members(space, size, noise_level)
                yield from self._breed(space, members)
                has_gained = tours.makespan < before
                self._fruitless_populations = 0 if has_gained else self._fruitless_populations + 1
                size = min(size * 3 // 2, LARGEST_POPULATION)

    def _first_members(
        self, space: Workspace, size: int, noise_level: float
    ) -> Generator[float, None, Int64s]:
        candidates = self._tours.candidates
        assigned = self._tours.assignment.successor
        count = len(assigned)
        noise = max(INCREMENTS_PER_NOISE, int(noise_level * candidates.reduced[:, -1].mean()))
        # With the assignment's own arcs as a last resort, every node can get a successor.
        heads = np.column_stack([candidates.heads, assigned])
        reduced = np.column_stack([candidates.reduced, candidates.reduced[:, -1] + noise])
        increment = noise // INCREMENTS_PER_NOISE
        members = np.empty((size, count), dtype=np.int64)
        for member in members:
            costs = reduced + self._random.integers(noise, size=reduced.shape)
            holder = np.full(count, NOBODY)
            prices = np.zeros(count, dtype=np.int64)
            waiting = self._random.permutation(count)
            left = bid(costs, heads, prices, holder, waiting, increment, MOST_BIDS_PER_NODE * count)
            # A node that is left as its own successor would have no cost to exchange.
            holder[holder == NOBODY] = waiting[:left]
            is_whole = (holder != np.arange(count)).all()
            member[:] = patched(space, np.argsort(holder) if is_whole else assigned)
            yield 5 * SECONDS_PER_CALL + count * SECONDS_PER_MEMBER_NODE
        return members

    def _breed(self, space: Workspace, members: Int64s) -> Iterator[float]:
        tours = self._tours
        nodes = np.arange(members.shape[1])
        lengths = tours.costs[nodes, members].sum(axis=1)
        idle = 0
        while idle < IDLE_GENERATIONS:
            ring = self._random.permutation(len(members)).tolist()
            first_nodes = self._random.permutation(nodes)
            for member, donor in zip(ring, ring[1:] + ring[:1], strict=True):
                children = cross(space, members[member], members[donor], first_nodes, CHILDREN)
                yield SECONDS_PER_CALL + children * len(nodes) * SECONDS_PER_CHILD_NODE
            before = lengths
            lengths = tours.costs[nodes, members].sum(axis=1)
            idle = 0 if (lengths < before).any() else idle + 1
            tours.offer(members[lengths.argmin()])
        # The best tour joins only now, since it would soon have crowded the others out.
        best = tours.best.copy()
        for donor in np.argsort(lengths)[:FIRST_POPULATION]:
            cross(space, best, members[donor], nodes, len(nodes))
        tours.offer(best)
