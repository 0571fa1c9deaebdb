"""One attempt to refute a horizon by branching on both ends of the job order.

Whatever lies between a front and a back, each machine must do the free jobs' work after the front leaves it
and before the back needs it. A job that would use up more than some machine's slack cannot come next at that
end. If every branch runs out of jobs that can, no order ends by the horizon.
"""

import base64
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from schedcert.engine.pace import Pace
from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.engine.run import Run
from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.models.permutation import end_tree_kernels as kernels
from schedcert.models.permutation.end_tree_kernels import WORD
from schedcert.numeric.lanes import aligned_zeros
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.signed_lanes import LANES, narrowest

SLICE_SECONDS, SECONDS_PER_WALK = 0.01, 1e-4
SECONDS_PER_NODE, SECONDS_PER_MACHINE, SECONDS_PER_BYTE = 20e-9, 0.5e-9, 0.012e-9
RECORD_BYTES = 2**21


class Table:
    """The times as the kernel reads them, for horizons up to `highest`."""

    def __init__(self, line: PlainLine, highest: int) -> None:
        self.line, (self.job_count, self.machine_count) = line, line.times.shape
        self.kind = narrowest(highest + int((line.times.sum(axis=1) + line.release).max()) + 1)
        self.words = -(-self.job_count // WORD)
        self.cells = aligned_zeros(2 * (self.machine_count + 2) * self.words * WORD, self.kind)
        front, back = self.cells.reshape(2, self.machine_count + 2, -1)[:, :, : self.job_count]
        front[0], front[1:-1] = line.release, line.times.T
        back[:] = front[::-1]
        padded = np.pad(line.times, ((0, 0), (0, -self.machine_count % LANES)))
        times = np.stack([padded, padded[:, ::-1]], axis=1)
        self.profiles = np.stack([times, times.cumsum(axis=2) - times], axis=2).astype(self.kind).ravel()
        self.loads = times.sum(axis=0)
        self.node_seconds = SECONDS_PER_NODE + SECONDS_PER_MACHINE * self.machine_count
        self.node_seconds += SECONDS_PER_BYTE * self.cells.nbytes


class Walk:
    """Of the subtrees at the depth `split`, this one takes every `parts`th. The horizon covers each load."""

    def __init__(self, table: Table, horizon: int, split: int, part: int, parts: int) -> None:
        jobs, words = table.job_count, table.words
        nodes = aligned_zeros((jobs + 1) * 2 * table.loads.size, table.kind)
        nodes.reshape(jobs + 1, 2, 2, -1)[0, :, 1] = horizon - table.loads
        free = np.array([2 ** min(WORD, jobs - WORD * word) - 1 for word in range(words)], np.int64)
        found, waiting, self._path = (np.zeros(size, np.int64) for size in (2 * words, jobs * words, jobs))
        self._record = np.zeros((jobs, min(2**14, RECORD_BYTES // jobs)), np.uint8)
        self._counts, self._state = np.zeros(jobs, np.int64), np.array([0, 1, 0, 0], np.int64)
        self._arguments = (table.cells, table.profiles, nodes, free, found, waiting, self._path)
        self._settings = horizon, split, part, parts
        self._written = [bytearray() for _ in range(jobs)]
        self.outcome = kernels.PAUSED

    @property
    def nodes(self) -> int:
        return int(self._state[kernels.NODES])

    def advance(self, steps: int) -> None:
        books = self._record.reshape(-1), self._counts, self._state
        self.outcome = kernels.walk(*self._arguments, *books, *self._settings, steps)
        if self.outcome == kernels.ROW_FULL:
            depth, self.outcome = self._state[kernels.DEPTH], kernels.PAUSED
            self._written[depth] += self._record[depth].tobytes()
            self._record[depth] = self._counts[depth] = 0

    def widths(self) -> Int64s:
        """The nodes so far at each depth."""
        return self._counts + 8 * np.array([len(each) for each in self._written])

    def levels(self) -> list[str]:
        used = np.flatnonzero(self.widths()).tolist()
        rows = (self._written[at] + self._record[at, : -(-self._counts[at] // 8)].tobytes() for at in used)
        return [base64.b64encode(row).decode() for row in rows]

    def order(self) -> Int64s:
        jobs, ends = np.divmod(self._path, 2)
        return np.concatenate([jobs[ends == 0], jobs[ends == 1][::-1]])


@dataclass(frozen=True, eq=False)
class Attempt:
    """It ends in a certificate, in an order within the horizon, or in neither."""

    widths: Int64s
    certificate: Certificate | None = None
    order: Int64s | None = None

    @property
    def nodes(self) -> int:
        return int(self.widths.sum())


def _advance(
    walk: Walk, all_walks: list[Walk], table: Table, pace: Pace, most_nodes: float, until: float
) -> None:
    pace.charge(SECONDS_PER_WALK)
    while walk.outcome == kernels.PAUSED and not pace.over() and pace.now() < until:
        allowed, before = most_nodes - sum(each.nodes for each in all_walks), walk.nodes
        if allowed <= 0 or any(each.outcome == kernels.ORDER_FOUND for each in all_walks):
            return
        walk.advance(math.ceil(min(allowed, SLICE_SECONDS / table.node_seconds)))
        pace.charge((walk.nodes - before) * table.node_seconds)


def attempt(
    run: Run[ShopInstance],
    pace: Pace,
    table: Table,
    horizon: int,
    split: int,
    most_nodes: float,
    until: float,
) -> Attempt:
    """On all workers, unless `split` is 0."""
    parts = min(run.workers, 256) if split else 1
    walks = [Walk(table, horizon, split, part, parts) for part in range(parts)]
    run.together([partial(_advance, walk, walks, table, pace, most_nodes, until) for walk in walks])
    widths = np.sum([walk.widths() for walk in walks], axis=0)
    widths[:split] = walks[0].widths()[:split]
    for walk in walks:
        if walk.outcome == kernels.ORDER_FOUND:
            return Attempt(widths, order=walk.order())
    if any(walk.outcome != kernels.REFUTED for walk in walks):
        return Attempt(widths)
    levels = [walk.levels() for walk in walks]
    top, below = levels[0][:split], [each[split:] for each in levels]
    return Attempt(
        widths, {"kind": "end-tree", "grid": table.line.grid, "horizon": horizon, "top": top, "parts": below}
    )


def estimate(pace: Pace, table: Table, horizon: int, split: int, one_in: int, most_nodes: float) -> float:
    """The nodes of the tree, from a sample of its subtrees. Infinite if they seem more than `most_nodes`."""
    walk = Walk(table, horizon, split, one_in // 2, one_in)
    _advance(walk, [walk], table, pace, 2 * most_nodes / one_in, math.inf)
    if walk.outcome != kernels.REFUTED:
        return math.inf
    return float(walk.widths()[:split].sum() + one_in * walk.widths()[split:].sum())
