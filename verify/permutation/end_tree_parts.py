"""The bound from a tree of both ends whose parts are files, each with a stretch of the depth-first walk."""

import zlib
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import afford, integer, integers, require
from schedcert.verify.permutation.end_tree import FAULTS, MAX_GRID, MAX_JOBS, MAX_TARGET, SLICE_WORK, Tables
from schedcert.verify.permutation.end_tree_replay import DEPTH, DONE, GOING_ON, GROUP, replay
from schedcert.verify.permutation.machine_pair import require_one_order
from schedcert.verify.proof_folders import (
    MAX_PART_BYTES,
    PartCheck,
    check_parts,
    digest_in,
    folder_of,
    inflated_part,
    parts_in,
)
from schedcert.verify.side_by_side import room_for

KIND = "end-tree-parts"
# Jobs times machines, which bounds the memory of a replay.
MAX_OPERATIONS = 10**6
BYTES_PER_OPERATION = 200
# Cases times jobs times machines, in one part.
MAX_PART_WORK = 2 * 10**12
COUNT = np.dtype("<u4")

# The steps from the root to a case. Each is twice a job, plus 1 if it goes to the back.
Steps = tuple[int, ...]


class _Walk:
    """A replay that stands before some case, at first the root."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._cases = tables.first_cases()
        self._sets = tables.first_sets()
        self._free = self._sets.reshape(-1, 2, tables.groups)[:, 0]
        self._ends = np.zeros(tables.job_count, np.int64)
        self._position = np.zeros(2, np.int64)

    def open_cases(self, stream: NDArray[np.uint8], cursors: Int64s, limits: Int64s, count: int) -> int:
        tables = self._tables
        arrays = self._cases, stream, cursors, limits, self._sets, self._ends, self._position
        # With no top, no subtree is left to another part.
        return replay(tables.table, tables.elapsed, *arrays, tables.target, 0, 0, 1, count)

    def _step_at(self, depth: int) -> int:
        placed = self._free[depth] ^ self._free[depth + 1]
        group = int(np.flatnonzero(placed)[0])
        job = group * GROUP + int(placed[group]).bit_length() - 1
        return 2 * job + int(self._ends[depth])

    def steps(self) -> Steps:
        return tuple(self._step_at(depth) for depth in range(self._position[DEPTH]))

    def go_to(self, start: Steps) -> None:
        """Leave the walk as it would be after all the cases before that one."""
        cursors = np.zeros(self._tables.job_count, np.int64)
        limits = cursors + 1
        for depth, step in enumerate(start):
            job, end = divmod(step, 2)
            group, bit = divmod(job, GROUP)
            # Lower jobs are hidden while the case is opened, since their subtrees come before the start.
            hidden = self._free[depth].copy()
            hidden[group] &= (1 << bit) - 1
            hidden[group + 1 :] = 0
            self._free[depth] ^= hidden
            outcome = self.open_cases(np.array([end], np.uint8), cursors, limits, 1)
            has_child = outcome == GOING_ON and self._position[DEPTH] == depth + 1
            require(has_child and self._step_at(depth) == step, "a part starts at no case of the tree")
            self._free[depth : depth + 2] |= hidden


class TreeParts:
    """The checks of the parts of one shop's trees. `fields` are those of their certificate."""

    def __init__(self, workshop: Workshop, objective: str, fields: Certificate) -> None:
        shop = require_one_order(workshop, objective)
        self.grid = integer(fields, "grid", 1, MAX_GRID)
        self.job_count = shop.job_count
        afford(shop.job_count, MAX_JOBS)
        afford(shop.durations.size, MAX_OPERATIONS)
        self._times = shop.durations.astype(object) // self.grid
        self._release = shop.job_data.release.astype(object) // self.grid
        busiest_machine = self._times.sum(axis=0).max()
        longest_job = (self._times.sum(axis=1) + self._release).max()
        self._least_target = max(busiest_machine, longest_job)

    def _counts_in(self, content: bytes) -> Int64s:
        require(len(content) >= self.job_count * COUNT.itemsize, "a part is too short for its counts")
        return np.frombuffer(content, COUNT, self.job_count).astype(np.int64)

    def cases_in(self, part: bytes) -> int:
        """Of a part that has passed."""
        header = zlib.decompressobj().decompress(part, self.job_count * COUNT.itemsize)
        return int(self._counts_in(header).sum())

    def _check(self, content: bytes, target: int, start: Steps, stop: Steps | None) -> None:
        require(self._least_target <= target, "the target is below the work of a machine or a job")
        counts = self._counts_in(content)
        sizes = (counts + 7) // 8
        stream = np.frombuffer(content, np.uint8)[self.job_count * COUNT.itemsize :].copy()
        require(len(stream) == sizes.sum(), "a part's levels do not match its counts")
        cursors = 8 * (np.cumsum(sizes) - sizes)
        limits = cursors + counts
        cases_left = int(counts.sum())
        require(cases_left, "a part has no case")
        afford(cases_left * self._times.size, MAX_PART_WORK)

        tables = Tables(self._times.astype(np.int64), self._release.astype(np.int64), target)
        walk = _Walk(tables)
        walk.go_to(start)
        outcome = GOING_ON
        while cases_left and outcome == GOING_ON:
            count = min(cases_left, 1 + SLICE_WORK // len(tables.table))
            outcome = walk.open_cases(stream, cursors, limits, count)
            cases_left -= count
        require(outcome not in FAULTS, FAULTS.get(outcome, ""))
        require((cursors == limits).all(), "the tree has more bits than nodes")
        reached = None if outcome == DONE else walk.steps()
        require(reached is None or len(reached) < self.job_count, "some order ends by the target")
        require(reached == stop, "the parts do not cover the tree: one does not end where the next starts")

    def check_of(self, folder: Path, digest: str, target: int, start: Steps, stop: Steps | None) -> PartCheck:
        """The part must lead from the case `start` to the case `stop`. None is the end of the walk."""

        def check() -> None:
            with room_for(2 * MAX_PART_BYTES + BYTES_PER_OPERATION * self._times.size):
                self._check(inflated_part(folder, digest), target, start, stop)

        return PartCheck(digest, (KIND, self.grid, digest, target, start, stop), check)


def _start_of(row: Any, job_count: int) -> Steps:
    start = integers(row, "start", 0, 2 * job_count - 1)
    require(len(start) < job_count, "a part starts at no case of the tree")
    return tuple(start.tolist())


def end_tree_parts_bound(workshop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """The first part starts at the root, each ends where the next starts, and the last ends the walk. So
    together they are the one replay of `end_tree_bound`, which meets no whole order."""
    parts = TreeParts(workshop, objective, certificate)
    target = integer(certificate, "refuted", 0, MAX_TARGET)
    folder = folder_of(certificate)
    rows = parts_in(certificate)
    starts = [_start_of(row, parts.job_count) for row in rows]
    require(starts[:1] == [()], "the parts do not cover the tree: the first must start at the root")
    stretches = zip(rows, starts, [*starts[1:], None], strict=True)
    check_parts(
        [parts.check_of(folder, digest_in(row), target, start, stop) for row, start, stop in stretches]
    )
    return (target + 1) * parts.grid * workshop.unit
