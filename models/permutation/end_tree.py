"""One tree that refutes a makespan by branching on both ends of the job order.

Whatever lies between a front and a back, each machine must do the free jobs' work after the front leaves it
and before the back needs it. A job that would use up more than some machine's slack cannot come next at that
end. If every branch runs out of jobs that can, no order ends by the target.
"""

import base64
from collections.abc import Sequence

import numpy as np

from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.instances.bound import Certificate
from schedcert.models.permutation import end_tree_kernels as kernels
from schedcert.models.permutation.end_tree_kernels import WORD
from schedcert.numeric.lanes import LANES, Lanes, aligned_zeros, narrowest
from schedcert.numeric.numbers import Int64s

# The nominal cost of a node.
SECONDS_PER_NODE = 20e-9
SECONDS_PER_MACHINE = 0.5e-9
SECONDS_PER_BYTE = 0.012e-9
RECORD_BYTES = 2**21


class TimeTable:
    """The times as the kernel reads them, for targets up to `highest`."""

    def __init__(self, line: PlainLine, highest: int) -> None:
        self.line = line
        self.job_count, machines = line.times.shape
        longest_job = int((line.times.sum(axis=1) + line.release).max())
        self.dtype = narrowest(highest + longest_job + 1)
        self.words = -(-self.job_count // WORD)
        self.cells = aligned_zeros(2 * (machines + 2) * self.words * WORD, self.dtype)
        front, back = self.cells.reshape(2, machines + 2, -1)[:, :, : self.job_count]
        front[0] = line.release
        front[1:-1] = line.times.T
        back[:] = front[::-1]
        padded = np.pad(line.times, ((0, 0), (0, -machines % LANES)))
        times = np.stack([padded, padded[:, ::-1]], axis=1)
        work_before = times.cumsum(axis=2) - times
        self.profiles = np.stack([times, work_before], axis=2).astype(self.dtype).ravel()
        self.loads = times.sum(axis=0)
        self.node_seconds = (
            SECONDS_PER_NODE + SECONDS_PER_MACHINE * machines + SECONDS_PER_BYTE * self.cells.nbytes
        )

    def root(self, target: int) -> Lanes:
        node = np.zeros((2, 2, self.loads.shape[1]), self.dtype)
        node[:, 1] = target - self.loads
        return node.ravel()

    def all_jobs(self) -> Int64s:
        sizes = [min(WORD, self.job_count - WORD * word) for word in range(self.words)]
        return np.array([2**size - 1 for size in sizes], np.int64)


def order_along(path: Int64s) -> Int64s:
    """Each step of the path is twice a job plus its end."""
    jobs, ends = np.divmod(path, 2)
    return np.concatenate([jobs[ends == 0], jobs[ends == 1][::-1]])


class Walk:
    """Of the subtrees at the depth `split`, this one takes every `parts`th. The target covers each load."""

    def __init__(self, table: TimeTable, target: int, split: int, part: int, parts: int) -> None:
        jobs = table.job_count
        words = table.words
        nodes = aligned_zeros((jobs + 1) * 2 * table.loads.size, table.dtype)
        self._rows = nodes.reshape(jobs + 1, -1)
        self._rows[0] = table.root(target)
        self._free = table.all_jobs()
        found = np.zeros(2 * words, np.int64)
        self._waiting = np.zeros((jobs, words), np.int64)
        self._path = np.zeros(jobs, np.int64)
        self._record = np.zeros((jobs, min(2**14, RECORD_BYTES // jobs)), np.uint8)
        self._counts = np.zeros(jobs, np.int64)
        self._state = np.zeros(4, np.int64)
        self._state[kernels.FRESH] = 1
        self._arguments = (
            *(table.cells, table.profiles, nodes, self._free, found, self._waiting.reshape(-1)),
            *(self._path, self._record.reshape(-1), self._counts, self._state),
            *(target, split, part, parts),
        )
        # By depth, the rows of the record that have been filled.
        self._written = [bytearray() for _ in range(jobs)]
        self.outcome = kernels.PAUSED

    @property
    def nodes(self) -> int:
        return int(self._state[kernels.NODES])

    def advance(self, steps: int) -> None:
        outcome = kernels.walk(*self._arguments, steps)
        if outcome == kernels.ROW_FULL:
            depth = self._state[kernels.DEPTH]
            self._written[depth] += self._record[depth].tobytes()
            self._record[depth] = 0
            self._counts[depth] = 0
        else:
            self.outcome = outcome

    def widths(self) -> Int64s:
        """The nodes so far at each depth."""
        return self._counts + 8 * np.array([len(each) for each in self._written])

    def level(self, depth: int) -> bytes:
        """The end at which each node of that depth branched."""
        return bytes(self._written[depth]) + self._record[depth, : -(-self._counts[depth] // 8)].tobytes()

    def levels(self) -> list[str]:
        """For each depth that was reached."""
        return [
            base64.b64encode(self.level(depth)).decode() for depth in np.flatnonzero(self.widths()).tolist()
        ]

    def order(self) -> Int64s:
        return order_along(self._path)


class EndTree:
    """The walks of one tree. Each takes one of the `taken` parts, of `parts` in all.

    A tree of which only some parts are taken is a sample, which tells the whole tree's size and proves
    nothing.
    """

    def __init__(self, table: TimeTable, target: int, split: int, parts: int, taken: Sequence[int]) -> None:
        self.target = target
        self.walks = [Walk(table, target, split, part, parts) for part in taken]
        self.is_sample = len(taken) < parts
        self._grid = table.line.grid
        self._split = split
        self._parts = parts

    @property
    def nodes_walked(self) -> int:
        return sum(walk.nodes for walk in self.walks)

    @property
    def is_walked_through(self) -> bool:
        return all(walk.outcome == kernels.REFUTED for walk in self.walks)

    def found_order(self) -> Int64s | None:
        """An order that ends by the target, if some walk has met one."""
        return next((walk.order() for walk in self.walks if walk.outcome == kernels.ORDER_FOUND), None)

    def widths(self) -> Int64s:
        """The nodes of the whole tree at each depth. Every walk repeats the top of it."""
        widths = np.sum([walk.widths() for walk in self.walks], axis=0) * (self._parts // len(self.walks))
        widths[: self._split] = self.walks[0].widths()[: self._split]
        return widths

    def certificate(self) -> Certificate:
        """Once every part is walked through."""
        levels = [walk.levels() for walk in self.walks]
        return {
            "kind": "end-tree",
            "grid": self._grid,
            "horizon": self.target,
            "top": levels[0][: self._split],
            "parts": [each[self._split :] for each in levels],
        }
