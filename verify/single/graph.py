"""A graph that holds, as a path from source to sink, every order that is still in question."""

from dataclasses import dataclass, replace

import numpy as np

from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import require
from schedcert.verify.single import arcs
from schedcert.verify.single.arcs import Int32s
from schedcert.verify.single.relaxed import TIME

MAX_FIRST_VERTICES = 5_000_000
MAX_ARCS = 52_000_000
TOO_LARGE = "the graph would take too much memory to check"


def subset_sums(times: Int64s) -> Int64s:
    """In rising order, the moments at which a job could end."""
    sums = np.zeros(1, dtype=np.int64)
    for time in times:
        merged = np.sort(np.append(sums, sums + time), kind="stable")
        sums = merged[np.append(True, merged[1:] != merged[:-1])]
        require(len(sums) * len(times) <= MAX_FIRST_VERTICES, TOO_LARGE)
    return sums


@dataclass(frozen=True, eq=False)
class Graph:
    """`arcs` explains the arrays. Until it `is_paired`, jobs come by rising end, and then the hubs."""

    job: Int32s
    end: Int64s
    origins: Int32s
    destinations: Int32s
    is_paired: bool = False
    # How many pairs of jobs the step that made it had to try.
    tried: int = 0

    @classmethod
    def complete(cls, times: Int64s, moments: Int64s) -> "Graph":
        """A hub for each moment, and a vertex for each job between two hubs. The first hub is the source."""
        # By moment and job, the number of the moment at which the job would start.
        starts = np.searchsorted(moments, moments[None, :] - times[:, None]).astype(np.int32).T
        ends, job = np.nonzero(moments[starts] + times == moments[:, None])
        vertices = np.arange(1, len(job) + 1, dtype=np.int32)
        hubs = np.append(0, len(job) + np.arange(1, len(moments))).astype(np.int32)
        hub_job = len(times)
        return cls(
            job=np.concatenate([[hub_job], job, np.full(len(moments) - 1, hub_job)]).astype(np.int32),
            end=np.concatenate([[0], moments[ends], moments[1:]]),
            origins=np.column_stack([hubs[starts[ends, job]], vertices]).ravel(),
            destinations=np.column_stack([vertices, hubs[ends]]).ravel(),
        )

    @property
    def size(self) -> int:
        return len(self.job) + len(self.origins)

    def _with_arcs(self, origins: Int32s, destinations: Int32s, copies: int = 1) -> "Graph":
        """These arcs, on `copies` of each vertex, less the vertices that no arc enters or leaves."""
        is_used = np.zeros(copies * len(self.job), dtype=np.bool_)
        is_used[origins] = True
        is_used[destinations] = True
        is_used[[0, -1]] = True
        new_number = np.cumsum(is_used, dtype=np.int32) - np.int32(1)
        originals = np.flatnonzero(is_used) // copies
        return Graph(
            self.job[originals],
            self.end[originals],
            new_number.take(origins),
            new_number.take(destinations),
            self.is_paired,
        )

    def within(self, paid: Int64s, limit: int) -> "Graph":
        return self._with_arcs(*arcs.affordable(self.origins, self.destinations, paid, limit))

    def in_pairs(self, jobs: Int64s, ranges: Int64s) -> "Graph":
        """Each job joined to those that end as it starts, unless the two are better swapped."""
        # Each destination is tried with the vertices from `lowest` up to `beyond`.
        if self.is_paired:
            destinations = self.destinations
            lowest = self.origins
            beyond = self.origins + np.int32(1)
        else:
            job_vertices = int((self.job < len(jobs) - 1).sum())
            sink = len(self.job) - 1
            destinations = np.append(np.arange(1, job_vertices + 1), sink).astype(np.int32)
            starts = self.end[destinations] - jobs[self.job[destinations], TIME]
            ends = self.end[: job_vertices + 1]
            lowest = np.searchsorted(ends, starts, "left").astype(np.int32)
            beyond = np.searchsorted(ends, starts, "right").astype(np.int32)
        room = int((beyond - lowest).sum(dtype=np.int64))
        require(room <= MAX_ARCS, TOO_LARGE)
        origins, destinations = arcs.worth_keeping(
            jobs, self.job, self.end, ranges, destinations, lowest, beyond, room
        )
        return replace(self, origins=origins, destinations=destinations, is_paired=True, tried=room)

    def with_once(self, job: int) -> "Graph":
        """Only the paths that run this job exactly once."""
        require(self.is_paired, "a 'once' step must come after a 'pairs' step")
        require(2 * self.size <= MAX_ARCS, TOO_LARGE)
        is_chosen = self.job == job
        is_too_late = self.end >= self.end[is_chosen].max(initial=0)
        return self._with_arcs(
            *arcs.doubled(self.origins, self.destinations, is_chosen, is_too_late), copies=2
        )
