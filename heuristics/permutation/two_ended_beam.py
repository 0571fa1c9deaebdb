"""Build job orders from both ends, keeping the most promising at each depth (after Libralesso and others)."""

import math

import numpy as np

from schedcert.engine.pace import Pace
from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.heuristics.permutation.beam_guides import Guide
from schedcert.heuristics.permutation.beam_kernels import place, rank_children
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.signed_lanes import LANES

SECONDS_PER_CELL, SECONDS_PER_MACHINE, SECONDS_PER_NODE, SECONDS_PER_DEPTH = 0.22e-9, 8e-9, 2e-7, 5e-5
# The nodes of one depth, and the trail back from the last, may take this much memory.
MAX_BYTES = 120_000_000
MAX_DEPTH_SECONDS = 0.1
# When no child fits the horizon, it is raised by this share.
RELAXATION = 3e-4


class _Beam:
    """The nodes of one depth. Jobs that all of them have placed lose their column from time to time."""

    def __init__(self, line: PlainLine, guide: Guide, horizon: float) -> None:
        times = line.times.astype(np.float32)
        self.job_count, self.machine_count = times.shape
        self._times, self._horizon = (times, times[:, ::-1].copy()), max(horizon, 0) + 0.5
        self._loads = [each.sum(axis=0) for each in self._times]
        self._erratic = ((times - times.mean(axis=0)) ** 2).sum(axis=1)
        self._weights = guide.weights(len(times), self.machine_count, float(times.mean()) or 1.0)
        self._nodes = np.zeros((1, 4, self.machine_count), np.float32)
        self._placed_erratic = np.zeros(1, np.float32)
        self._spare = np.zeros(LANES + self.machine_count, np.float32)
        self._jobs, self._taken = np.arange(self.job_count), np.zeros((1, self.job_count), np.bool_)
        self._trail: list[tuple[int, Int64s, Int64s]] = []
        self._drop_columns()

    def __len__(self) -> int:
        return len(self._nodes)

    def _drop_columns(self) -> None:
        kept = np.flatnonzero(~self._taken.all(axis=0))
        padded = np.append(kept, np.zeros(-len(kept) % LANES, np.int64))
        self._jobs, self._taken = self._jobs[padded], self._taken.take(padded, axis=1)
        self._taken[:, len(kept) :] = True
        self._columns = [each[self._jobs].T.ravel() for each in self._times]

    def node_seconds(self, columns: float | None = None) -> float:
        cells = len(self._jobs) if columns is None else columns
        return SECONDS_PER_NODE + self.machine_count * (SECONDS_PER_MACHINE + cells * SECONDS_PER_CELL)

    def _best_children(self, end: int, width: int) -> Int64s:
        depth, weights, room = len(self._trail), self._weights, 2 * width + 4 * len(self._jobs)
        values, children = np.empty(room, np.float32), np.empty(room, np.int64)
        shop = self._columns[end], self._loads[end], self._erratic[self._jobs]
        guide = weights.idle[depth], weights.work[depth], weights.terms[depth]
        level = self._nodes, end, *shop, self._placed_erratic, self._taken, *guide, self._horizon
        node, count, threshold = 0, 0, math.inf
        while node < len(self):
            node, count = rank_children(*level, threshold, node, count, values, children, self._spare)
            if count > width:
                kept = np.argpartition(values[:count], width - 1)[:width]
                values[:width], children[:width], count = values[kept], children[kept], width
                threshold = float(values[width - 1])
        return children[np.argsort(values[:count])]

    def deepen(self, end: int, width: int, limit: float) -> None:
        """Leaves no node if no child fits even the limit."""
        give = RELAXATION * self._horizon
        while not len(children := self._best_children(end, width)) and self._horizon < limit:
            self._horizon, give = min(self._horizon + give, limit + 0.5), 2 * give
        parents, columns = np.divmod(children, len(self._jobs))
        jobs = self._jobs[columns]
        self._nodes, self._taken = self._nodes.take(parents, axis=0), self._taken.take(parents, axis=0)
        self._taken[np.arange(len(jobs)), columns] = True
        self._placed_erratic = self._placed_erratic[parents] + self._erratic[jobs]
        place(self._nodes, end, self._times[end], jobs)
        self._trail.append((end, parents.astype(np.int32), jobs.astype(np.int32)))
        if len(self._trail) % max(LANES // 2, len(self._jobs) // 64) == 0:
            self._drop_columns()

    def best_order(self) -> Int64s:
        node = int((self._nodes[:, 0] + self._nodes[:, 2, ::-1]).max(axis=1).argmin())
        ends: tuple[list[int], list[int]] = [], []
        for end, parents, jobs in reversed(self._trail):
            ends[end].append(int(jobs[node]))
            node = int(parents[node])
        return np.array(ends[0][::-1] + ends[1], dtype=np.int64)


def beam_order(
    line: PlainLine, guide: Guide, pace: Pace, seconds: float, aim: float, limit: float, first_end: int
) -> Int64s | None:
    """As wide a beam as fits the time. Its bounds keep to `aim` while they can, and always to `limit`.

    None if it dies out, or the run ends first.
    """
    beam, began, nominal = _Beam(line, guide, aim), pace.now(), 0.0
    jobs, machines = line.times.shape
    widest = min(MAX_BYTES // (10 * jobs + 32 * machines + 64), MAX_DEPTH_SECONDS / beam.node_seconds())
    for depth in range(jobs):
        if pace.over() or not len(beam):
            return None
        # The guess at the speed gives way to the speed so far.
        spent, left = pace.now() - began, jobs - depth
        slowness = (spent + seconds / 50) / (nominal + seconds / 50)
        for_a_depth = (seconds - spent) / slowness / left - SECONDS_PER_DEPTH
        width = max(1, int(min(widest, for_a_depth / beam.node_seconds(left / 2 + 2 * LANES))))
        cost = SECONDS_PER_DEPTH + len(beam) * beam.node_seconds()
        beam.deepen((depth + first_end) % 2, width, limit)
        pace.charge(cost)
        nominal += cost
    return beam.best_order() if len(beam) else None
