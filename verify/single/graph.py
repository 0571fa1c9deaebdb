"""A graph that holds, as a path from source to sink, every order that is still in question."""

from dataclasses import dataclass, replace

import numpy as np

from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import require
from schedcert.verify.single import arcs
from schedcert.verify.single.arcs import Int32s

MAX_FIRST_VERTICES = 5_000_000
MAX_ARCS = 52_000_000
TOO_LARGE = "the graph would take too much memory to check"


def subset_sums(p: Int64s) -> Int64s:
    sums = np.zeros(1, dtype=np.int64)
    for length in p:
        merged = np.sort(np.append(sums, sums + length), kind="stable")
        sums = merged[np.append(True, merged[1:] != merged[:-1])]
        require(len(sums) * len(p) <= MAX_FIRST_VERTICES, TOO_LARGE)
    return sums


@dataclass(frozen=True, eq=False)
class Graph:
    """`arcs` explains the arrays. Until it is `paired`, jobs come by rising end, and then the hubs."""

    job: Int32s
    end: Int64s
    tails: Int32s
    heads: Int32s
    paired: bool = False
    # How many pairs of jobs the step that made it had to try.
    tried: int = 0

    @classmethod
    def complete(cls, p: Int64s, times: Int64s) -> "Graph":
        """A hub for each time at which a job could end, and a vertex for each job between two hubs."""
        starts = np.searchsorted(times, times[None, :] - p[:, None]).astype(np.int32).T
        ends, job = np.nonzero(times[starts] + p == times[:, None])
        vertices = np.arange(1, len(job) + 1, dtype=np.int32)
        hubs = np.append(0, len(job) + np.arange(1, len(times))).astype(np.int32)
        return cls(
            np.concatenate([[len(p)], job, np.full(len(times) - 1, len(p))]).astype(np.int32),
            np.concatenate([[0], times[ends], times[1:]]),
            np.column_stack([hubs[starts[ends, job]], vertices]).ravel(),
            np.column_stack([vertices, hubs[ends]]).ravel(),
        )

    @property
    def size(self) -> int:
        return len(self.job) + len(self.tails)

    def _with_arcs(self, tails: Int32s, heads: Int32s, copies: int = 1) -> "Graph":
        """These arcs, on `copies` of each vertex, less the vertices that no arc enters or leaves."""
        used = np.zeros(copies * len(self.job), dtype=np.bool_)
        used[tails] = used[heads] = used[0] = used[-1] = True
        number, originals = np.cumsum(used, dtype=np.int32) - np.int32(1), np.flatnonzero(used) // copies
        return Graph(
            self.job[originals], self.end[originals], number.take(tails), number.take(heads), self.paired
        )

    def within(self, paid: Int64s, limit: int) -> "Graph":
        return self._with_arcs(*arcs.affordable(self.tails, self.heads, paid, limit))

    def in_pairs(self, jobs: Int64s, floors: Int64s) -> "Graph":
        """Each job joined to those that end as it starts, unless the two are better swapped."""
        if self.paired:
            heads, runs = self.heads, (self.tails, self.tails + np.int32(1))
        else:
            count = int((self.job < len(jobs) - 1).sum())
            heads = np.append(np.arange(1, count + 1), len(self.job) - 1).astype(np.int32)
            ends, starts = self.end[: count + 1], self.end[heads] - jobs[self.job[heads], 0]
            lowest, beyond = np.searchsorted(ends, starts, "left"), np.searchsorted(ends, starts, "right")
            runs = lowest.astype(np.int32), beyond.astype(np.int32)
        room = int((runs[1] - runs[0]).sum(dtype=np.int64))
        require(room <= MAX_ARCS, TOO_LARGE)
        tails, heads = arcs.worth_keeping(jobs, self.job, self.end, floors, heads, runs, room)
        return replace(self, tails=tails, heads=heads, paired=True, tried=room)

    def with_once(self, job: int) -> "Graph":
        """Only the paths that run this job exactly once."""
        require(self.paired, "a 'once' step must come after a 'pairs' step")
        require(2 * self.size <= MAX_ARCS, TOO_LARGE)
        is_chosen = self.job == job
        is_too_late = self.end >= self.end[is_chosen].max(initial=0)
        return self._with_arcs(*arcs.doubled(self.tails, self.heads, is_chosen, is_too_late), copies=2)
