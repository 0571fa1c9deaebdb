"""The bound from a tree of the jobs that may come first and last."""

import base64
import os
import threading
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.numeric.lanes import aligned_zeros
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.signed_lanes import LANES, narrowest
from schedcert.verify.fields import CertificateError, afford, integer, items, require
from schedcert.verify.permutation.end_tree_replay import (
    DONE,
    GOING_ON,
    GROUP,
    ORDER_FITS,
    OUT_OF_BITS,
    replay,
)
from schedcert.verify.permutation.machine_pair import require_one_order

MAX_HORIZON, MAX_GRID = 2**48, 10**100
MAX_JOBS, MAX_PARTS = 10_000, 256
# Nodes times jobs times machines.
MAX_WORK, SLICE_WORK = 2 * 10**12, 10**8
MAX_BYTES_AT_ONCE = 2**29
_FAULTS = {OUT_OF_BITS: "the tree has more nodes than bits", ORDER_FITS: "some order ends by the horizon"}


def _decoded(levels: Any) -> list[bytes]:
    require(isinstance(levels, list | tuple) and set(map(type, levels)) <= {str}, "levels must be texts")
    try:
        return [base64.b64decode(level, validate=True) for level in levels]
    except ValueError:
        raise CertificateError("a level is not base64") from None


class _Tree:
    def __init__(self, times: Int64s, release: Int64s, horizon: int, top: list[bytes], parts: int) -> None:
        self.times, self.horizon, self.top, self.parts = times, horizon, top, parts
        # No start passes the horizon by more than one job's length.
        self.kind = narrowest(horizon + int((times.sum(axis=1) + release).max()) + 1)
        self.groups = -(-len(times) // GROUP)
        forward = np.zeros((times.shape[1] + 2, self.groups * GROUP), self.kind)
        forward[0, : len(times)], forward[1:-1, : len(times)] = release, times.T
        self.table = aligned_zeros(2 * forward.size, self.kind)
        self.table[:] = np.concatenate([forward, forward[::-1]]).ravel()
        spanned = np.pad(times, ((0, 0), (0, -times.shape[1] % LANES)))
        elapsed = np.pad(np.array([spanned, spanned[:, ::-1]]).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        self.elapsed, self.loads = elapsed.astype(self.kind).ravel(), spanned.sum(axis=0)
        self.errors: list[BaseException] = []

    def _replay(self, part: int, levels: list[bytes]) -> None:
        jobs, levels = len(self.times), self.top + levels
        sizes = np.array([8 * len(level) for level in levels] + [0] * (jobs - len(levels)), np.int64)
        limits, stream = np.cumsum(sizes), np.frombuffer(bytearray(b"".join(levels)), np.uint8)
        cases = aligned_zeros((jobs + 1) * 4 * len(self.loads), self.kind).reshape(jobs + 1, 4, -1)
        cases[0, 1] = cases[0, 3, ::-1] = self.horizon - self.loads
        sets = np.zeros((jobs + 1) * 2 * self.groups, np.int64)
        sets[: self.groups] = [2 ** min(GROUP, jobs - first) - 1 for first in range(0, jobs, GROUP)]
        cursors, ends, position = limits - sizes, np.zeros(jobs, np.int64), np.zeros(2, np.int64)
        arrays = self.table, self.elapsed, cases.ravel(), stream, cursors, limits, sets, ends, position
        outcome, steps = GOING_ON, 1 + SLICE_WORK // len(self.table)
        while outcome == GOING_ON and not self.errors:
            outcome = replay(*arrays, self.horizon, len(self.top), part, self.parts, steps)
        require(outcome == DONE, _FAULTS.get(outcome, "another part has failed"))
        require((limits - cursors < 8).all(), "the tree has more bits than nodes")

    def _replay_some(self, first: int, step: int, parts: list[list[bytes]]) -> None:
        try:
            for part in range(first, self.parts, step):
                self._replay(part, parts[part])
        except BaseException as error:
            self.errors.append(error)

    def check(self, parts: list[list[bytes]]) -> None:
        each_needs = len(self.times) * (32 * len(self.loads) + 16 * self.groups)
        count = min(self.parts, os.cpu_count() or 1, 1 + MAX_BYTES_AT_ONCE // each_needs)
        shares = [(first, count, parts) for first in range(count)]
        threads = [threading.Thread(target=self._replay_some, args=each, daemon=True) for each in shares[1:]]
        for thread in threads:
            thread.start()
        self._replay_some(*shares[0])
        for thread in threads:
            thread.join()
        if self.errors:
            raise self.errors[0]


def end_tree_bound(workshop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """Every order that ends by the horizon lies below the root, and below one child of each case that it
    lies below: a job is ruled out only if some machine could not then do all its work in time. The replay
    meets no whole order, so there is none. Times that are rounded down make no order longer."""
    shop = require_one_order(workshop, objective)
    grid, horizon = integer(certificate, "grid", 1, MAX_GRID), integer(certificate, "horizon", 0, MAX_HORIZON)
    top, parts = _decoded(items(certificate, "top")), [_decoded(each) for each in items(certificate, "parts")]
    require(0 < len(parts) <= (MAX_PARTS if top else 1), "there are too many parts, or none")
    require(len(top) + max(map(len, parts)) <= shop.job_count, "there are more levels than jobs")
    times, release = (each.astype(object) // grid for each in (shop.durations, shop.job_data.release))
    if max(times.sum(axis=0).max(), (times.sum(axis=1) + release).max()) <= horizon:
        nodes = 8 * sum(len(level) for levels in parts for level in top + levels)
        afford(shop.job_count, MAX_JOBS)
        afford((nodes + len(parts) * shop.job_count) * times.size, MAX_WORK)
        _Tree(times.astype(np.int64), release.astype(np.int64), horizon, top, len(parts)).check(parts)
    return (horizon + 1) * grid * shop.unit
