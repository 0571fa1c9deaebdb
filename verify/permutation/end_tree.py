"""The bound from a tree of the jobs that may come first and last."""

import base64
import os
import threading
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.numeric.lanes import LANES, Lanes, aligned_zeros, narrowest
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import CertificateError, afford, integer, items, require
from schedcert.verify.permutation.end_tree_replay import (
    DONE,
    GOING_ON,
    GROUP,
    ORDER_FITS,
    OUT_OF_BITS,
    ROWS_PER_CASE,
    replay,
)
from schedcert.verify.permutation.machine_pair import require_one_order
from schedcert.verify.rounding import divided_up

MAX_TARGET = 2**48
MAX_GRID = 10**100
MAX_JOBS = 10_000
MAX_PARTS = 256
# Nodes times jobs times machines: in all, and in one call of the kernel, which sees no stop signal.
MAX_WORK = 2 * 10**12
SLICE_WORK = 10**8
MAX_BYTES_AT_ONCE = 2**29
FAULTS = {OUT_OF_BITS: "the tree has more nodes than bits", ORDER_FITS: "some order ends by the horizon"}

# For each depth, a bit for each of its cases.
Levels = list[bytes]


def _decoded(levels: Any) -> Levels:
    require(isinstance(levels, list | tuple) and set(map(type, levels)) <= {str}, "levels must be texts")
    try:
        return [base64.b64decode(level, validate=True) for level in levels]
    except ValueError:
        raise CertificateError("a level is not base64") from None


class Tables:
    """`end_tree_replay` explains the tables."""

    def __init__(self, times: Int64s, release: Int64s, target: int) -> None:
        self.job_count, machine_count = times.shape
        self.target = target
        # No start passes the target by more than one job's length.
        self.kind = narrowest(target + int((times.sum(axis=1) + release).max()) + 1)
        self.groups = divided_up(self.job_count, GROUP)

        from_front = np.zeros((machine_count + 2, self.groups * GROUP), self.kind)
        from_front[0, : self.job_count] = release
        from_front[1:-1, : self.job_count] = times.T
        self.table = aligned_zeros(2 * from_front.size, self.kind)
        self.table[:] = np.concatenate([from_front, from_front[::-1]]).ravel()

        self.span = divided_up(machine_count, LANES) * LANES
        padded_times = np.pad(times, ((0, 0), (0, self.span - machine_count)))
        self.loads = padded_times.sum(axis=0)
        elapsed = np.zeros((2, self.job_count, self.span + 1), self.kind)
        elapsed[:, :, 1:] = np.array([padded_times, padded_times[:, ::-1]]).cumsum(axis=2)
        self.elapsed = elapsed.ravel()

    def first_cases(self) -> Lanes:
        """At the root, a machine must start early enough for all its work."""
        cases = aligned_zeros((self.job_count + 1) * ROWS_PER_CASE * self.span, self.kind)
        _, latest_at_front, _, latest_at_back = cases.reshape(-1, ROWS_PER_CASE, self.span)[0]
        latest_at_front[:] = self.target - self.loads
        latest_at_back[:] = latest_at_front[::-1]
        return cases

    def first_sets(self) -> Int64s:
        """At the root, every job is free."""
        sets = np.zeros((self.job_count + 1) * 2 * self.groups, np.int64)
        for group in range(self.groups):
            sets[group] = 2 ** min(GROUP, self.job_count - group * GROUP) - 1
        return sets


class _Tree(Tables):
    def __init__(self, times: Int64s, release: Int64s, target: int, top: Levels, parts: list[Levels]) -> None:
        super().__init__(times, release, target)
        self.top = top
        self.parts = parts
        self.errors: list[BaseException] = []
        self.has_passed = [False] * len(parts)

    def _replay(self, part: int) -> None:
        levels = self.top + self.parts[part]
        sizes = np.zeros(self.job_count, np.int64)
        sizes[: len(levels)] = [8 * len(level) for level in levels]
        limits = np.cumsum(sizes)
        cursors = limits - sizes
        stream = np.frombuffer(bytearray(b"".join(levels)), np.uint8)
        cases = self.first_cases()
        sets = self.first_sets()
        ends = np.zeros(self.job_count, np.int64)
        position = np.zeros(2, np.int64)
        arrays = self.table, self.elapsed, cases, stream, cursors, limits, sets, ends, position
        steps = 1 + SLICE_WORK // len(self.table)
        outcome = GOING_ON
        while outcome == GOING_ON and not self.errors:
            outcome = replay(*arrays, self.target, len(self.top), part, len(self.parts), steps)
        require(outcome == DONE, FAULTS.get(outcome, "another part has failed"))
        require((limits - cursors < 8).all(), "the tree has more bits than nodes")
        self.has_passed[part] = True

    def _replay_some(self, parts: range) -> None:
        try:
            for part in parts:
                self._replay(part)
        except BaseException as error:
            self.errors.append(error)

    def check(self) -> None:
        """The parts are shared among threads, of which the caller's is one."""
        bytes_for_each = self.job_count * (32 * self.span + 16 * self.groups)
        count = min(len(self.parts), os.cpu_count() or 1, 1 + MAX_BYTES_AT_ONCE // bytes_for_each)
        own_share, *other_shares = [range(first, len(self.parts), count) for first in range(count)]
        threads = [
            threading.Thread(target=self._replay_some, args=[share], daemon=True) for share in other_shares
        ]
        for thread in threads:
            thread.start()
        self._replay_some(own_share)
        for thread in threads:
            thread.join()
        if self.errors:
            raise self.errors[0]
        # A thread may have died with no word.
        for part, has_passed in enumerate(self.has_passed):
            if not has_passed:
                self._replay(part)


def end_tree_bound(workshop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """Branch and bound from both ends of the order (Potts), with the one-machine bound.

    Every order that ends by the target lies below the root, and below one child of each case that it lies
    below: a job is ruled out only if some machine could not then do all its work in time. The replay meets no
    whole order, so there is none. Times that are rounded down make no order longer.
    """
    shop = require_one_order(workshop, objective)
    grid = integer(certificate, "grid", 1, MAX_GRID)
    target = integer(certificate, "horizon", 0, MAX_TARGET)
    top = _decoded(items(certificate, "top"))
    parts = [_decoded(part) for part in items(certificate, "parts")]
    require(0 < len(parts) <= (MAX_PARTS if top else 1), "there are too many parts, or none")
    require(len(top) + max(map(len, parts)) <= shop.job_count, "there are more levels than jobs")
    times = shop.durations.astype(object) // grid
    release = shop.job_data.release.astype(object) // grid
    busiest_machine = times.sum(axis=0).max()
    longest_job = (times.sum(axis=1) + release).max()
    if max(busiest_machine, longest_job) <= target:  # Otherwise it is refuted with no tree.
        nodes = 8 * sum(len(level) for levels in parts for level in top + levels)
        afford(shop.job_count, MAX_JOBS)
        afford((nodes + len(parts) * shop.job_count) * times.size, MAX_WORK)
        _Tree(times.astype(np.int64), release.astype(np.int64), target, top, parts).check()
    return (target + 1) * grid * shop.unit
