"""Build job orders from both ends, keeping the most promising at each depth (after Libralesso and others)."""

from collections.abc import Generator
from functools import partial

import numpy as np

from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.heuristics.beams import best_children
from schedcert.heuristics.permutation.beam_guides import BeamGuide
from schedcert.heuristics.permutation.beam_kernels import place, rank_children
from schedcert.heuristics.slices import TryBudget
from schedcert.numeric.lanes import LANES
from schedcert.numeric.numbers import Int64s

# The nominal times of the parts of a beam's work.
SECONDS_PER_CELL = 0.22e-9
SECONDS_PER_MACHINE = 8e-9
SECONDS_PER_NODE = 2e-7
SECONDS_PER_DEPTH = 5e-5
# A depth is one slice, so this limits the beam's width.
MAX_DEPTH_SECONDS = 0.1
# When no child fits the target, the target is first raised by this share.
RELAXATION = 3e-4


class TwoEndedBeam:
    """The nodes of one depth. Their lower bounds keep to `target` while they can, and always to `limit`.

    Each job that some node has still to place has a column in the tables that the kernel reads.
    """

    def __init__(self, line: PlainLine, guide: BeamGuide, target: float, limit: float) -> None:
        times = line.times.astype(np.float32)
        self._job_count, self._machine_count = times.shape
        # These two are by end: the back of an order is the front of the mirrored shop's.
        self._times = times, times[:, ::-1].copy()
        self._loads = [each.sum(axis=0) for each in self._times]
        # Half a unit of room lets a bound that equals the target pass, however floats round it.
        self._target = max(target, 0) + 0.5
        self._limit = limit
        self._erratic = ((times - times.mean(axis=0)) ** 2).sum(axis=1)
        self._weights = guide.weights(len(times), self._machine_count, float(times.mean()) or 1.0)
        self._nodes = np.zeros((1, 4, self._machine_count), np.float32)
        self._placed_erratic = np.zeros(1, np.float32)
        self._spare = np.zeros(LANES + self._machine_count, np.float32)
        self._jobs = np.arange(self._job_count)
        self._taken = np.zeros((1, self._job_count), np.bool_)
        # For each depth: the end that grew, and each node's parent and new job.
        self._trail: list[tuple[int, Int64s, Int64s]] = []
        self._drop_columns()

    def build(
        self, budget: TryBudget, first_end: int, max_bytes: int
    ) -> Generator[float, None, Int64s | None]:
        """Place every job, with as wide a beam as fits the budget, and yield each depth's nominal seconds.

        Returns the best order, or None if the beam dies out.
        """
        bytes_per_node = 10 * self._job_count + 32 * self._machine_count + 64
        widest = min(max_bytes // bytes_per_node, MAX_DEPTH_SECONDS / self._node_seconds(len(self._jobs)))
        for depth in range(self._job_count):
            depths_left = self._job_count - depth
            depth_seconds = budget.seconds_left() / depths_left - SECONDS_PER_DEPTH
            mean_columns = depths_left / 2 + 2 * LANES
            width = max(1, int(min(widest, depth_seconds / self._node_seconds(mean_columns))))
            seconds = SECONDS_PER_DEPTH + len(self._nodes) * self._node_seconds(len(self._jobs))
            self._deepen((depth + first_end) % 2, width)
            yield budget.spend(seconds)
            if not len(self._nodes):
                return None
        return self._best_order()

    def _drop_columns(self) -> None:
        """Leave out the jobs that every node has placed, and pad the rest to whole vectors."""
        kept = np.flatnonzero(~self._taken.all(axis=0))
        padded = np.append(kept, np.zeros(-len(kept) % LANES, np.int64))
        self._jobs = self._jobs[padded]
        self._taken = self._taken.take(padded, axis=1)
        self._taken[:, len(kept) :] = True
        self._columns = [each[self._jobs].T.ravel() for each in self._times]

    def _node_seconds(self, columns: float) -> float:
        return SECONDS_PER_NODE + self._machine_count * (SECONDS_PER_MACHINE + columns * SECONDS_PER_CELL)

    def _best_children(self, end: int, width: int) -> Int64s:
        depth = len(self._trail)
        shop = self._columns[end], self._loads[end], self._erratic[self._jobs]
        guide = self._weights.idle[depth], self._weights.work[depth], self._weights.terms[depth]
        level = self._nodes, end, *shop, self._placed_erratic, self._taken, *guide, self._target
        list_children = partial(rank_children, *level)
        return best_children(list_children, len(self._nodes), len(self._jobs), width, self._spare)

    def _deepen(self, end: int, width: int) -> None:
        """Add a job at that end. It leaves no node if no child fits even the limit."""
        raise_by = RELAXATION * self._target
        children = self._best_children(end, width)
        while not len(children) and self._target < self._limit:
            self._target = min(self._target + raise_by, self._limit + 0.5)
            raise_by *= 2
            children = self._best_children(end, width)
        parents, columns = np.divmod(children, len(self._jobs))
        jobs = self._jobs[columns]
        self._nodes = self._nodes.take(parents, axis=0)
        self._taken = self._taken.take(parents, axis=0)
        self._taken[np.arange(len(jobs)), columns] = True
        self._placed_erratic = self._placed_erratic[parents] + self._erratic[jobs]
        place(self._nodes, end, self._times[end], jobs)
        self._trail.append((end, parents.astype(np.int32), jobs.astype(np.int32)))
        if len(self._trail) % max(LANES // 2, len(self._jobs) // 64) == 0:
            self._drop_columns()

    def _best_order(self) -> Int64s:
        makespans = (self._nodes[:, 0] + self._nodes[:, 2, ::-1]).max(axis=1)
        node = int(makespans.argmin())
        ends: tuple[list[int], list[int]] = [], []
        for end, parents, jobs in reversed(self._trail):
            ends[end].append(int(jobs[node]))
            node = int(parents[node])
        return np.array(ends[0][::-1] + ends[1], dtype=np.int64)
