"""The complete front, by growing orders from their first job and dropping those that cannot add to it.

A label is the beginning of an order: its set of jobs as bits, its weighted completion, and the least that its
two maxima can come to. It is dropped if a swap of its last two jobs beats it, if another label of the same
set is as good, or if the best that it could become is no better than a point in the archive.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.single.archive import Archive
from schedcert.engine.single.sequencing import smith_order
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

MAX_JOBS = 62
MAX_LABELS = 4_000_000
CHUNK = 20_000
# The archive is looked up on a grid of at most this many values of each maximum.
GRID = 1500
SET, TOTAL, TARDINESS, EARLINESS, END, LAST, PARENT = range(7)


@kernel
def _least_maximum(rest: int, p: Int64s, due: Int64s, weights: Int64s, end: int) -> int:
    """Lawler's rule: of the jobs in `rest`, which end by `end`, put last the one that minds least."""
    worst = 0
    while rest:
        best, least = -1, 0
        for job in range(len(p)):
            if rest >> job & 1 and (best < 0 or weights[job] * (end - due[job]) < least):
                best, least = job, weights[job] * (end - due[job])
        worst, end, rest = max(worst, least), end - p[best], rest ^ 1 << best
    return worst


@kernel
def _sift(
    labels: Int64s, table: Int64s, grid: tuple[Int64s, Int64s, Int64s], keep: NDArray[np.bool_]
) -> None:
    """Mark the labels worth keeping. Those of one set are neighbours, and the jobs are in Smith's order."""
    p, d, w, h, mirrored = table[0], table[1], table[2], table[3], table[4]
    horizon, kept = p.sum(), np.empty(len(labels), np.int64)
    count = remaining = tardiness = earliness = 0
    for at in range(len(labels)):
        label = labels[at]
        if at == 0 or label[SET] != labels[at - 1, SET]:
            rest, now, remaining, count = label[SET] ^ (1 << len(p)) - 1, label[END], 0, 0
            for job in range(len(p)):
                if rest >> job & 1:
                    now += p[job]
                    remaining += w[job] * now
            tardiness = _least_maximum(rest, p, d, w, horizon)
            earliness = _least_maximum(rest, p, mirrored, h, horizon - label[END])
        label[TARDINESS], label[EARLINESS] = (
            max(label[TARDINESS], tardiness),
            max(label[EARLINESS], earliness),
        )
        row, column = (
            np.searchsorted(grid[0], label[TARDINESS] + 1),
            np.searchsorted(grid[1], label[EARLINESS] + 1),
        )
        keep[at] = label[TOTAL] + remaining < grid[2][row, column]
        place = 0
        while keep[at] and place < count:
            other = labels[kept[place]]
            gains = (other[1] - label[1], other[2] - label[2], other[3] - label[3])
            if max(gains) <= 0:
                keep[at] = False
            elif min(gains) >= 0:
                keep[kept[place]], count = False, count - 1
                kept[place] = kept[count]
            else:
                place += 1
        if keep[at]:
            kept[count], count = at, count + 1


def _grid(criteria: Int64s) -> tuple[Int64s, Int64s, Int64s]:
    """Cell (i, j): the least total of the points within the i-th tardiness and j-th earliness, from 1."""
    rows, columns = (np.unique(criteria[:, side]) for side in (1, 2))
    rows, columns = (each[:: 1 + len(each) // GRID].copy() for each in (rows, columns))
    least = np.full((len(rows) + 2, len(columns) + 2), 2**62)
    cells = (np.searchsorted(rows, criteria[:, 1]) + 1, np.searchsorted(columns, criteria[:, 2]) + 1)
    np.minimum.at(least, cells, criteria[:, 0])
    return rows, columns, np.minimum.accumulate(np.minimum.accumulate(least, axis=0), axis=1)


def _extended(labels: Int64s, table: Int64s, job: int) -> Int64s:
    p, d, w, h, _ = table
    parents = np.flatnonzero(labels[:, SET] >> job & 1 == 0)
    longer = labels[parents]
    end, last = longer[:, END] + p[job], longer[:, LAST]
    tardiness = np.maximum(longer[:, TARDINESS], w[job] * (end - d[job]))
    earliness = np.maximum(longer[:, EARLINESS], h[job] * (d[job] - end))
    swap_wins = (longer[:, SET] > 0) & (w[job] * p[last] > w[last] * p[job])
    swap_wins &= (w[last] * (end - d[last]) <= tardiness) & (h[job] * (d[job] - end + p[last]) <= earliness)
    columns = (
        longer[:, SET] | 1 << job,
        longer[:, TOTAL] + w[job] * end,
        tardiness,
        earliness,
        end,
        0 * end + job,
    )
    return np.column_stack([*columns, parents])[~swap_wins]


def complete_front(archive: Archive, stopped: Callable[[], bool]) -> bool:
    """Add every point that the archive lacks. False if the labels were too many, or the time too short."""
    jobs = archive.jobs
    if len(jobs) > MAX_JOBS or jobs.p.dtype == object:
        return False
    smith = smith_order(jobs.p, jobs.w)
    table = np.array([jobs.p, jobs.d, jobs.w, jobs.h, jobs.horizon + jobs.p - jobs.d])[:, smith].copy()
    labels, trail = np.zeros((1, 7), dtype=np.int64), []
    for _ in range(len(jobs)):
        parts = []
        for job in range(len(jobs)):
            parts.append(_extended(labels, table, job))
            if stopped() or sum(map(len, parts)) > MAX_LABELS:
                return False
        labels = np.concatenate(parts)
        labels = labels[np.argsort(labels[:, SET], kind="stable")]
        keep, grid = np.zeros(len(labels), dtype=np.bool_), _grid(archive.points.criteria)
        sets = labels[:, SET].copy()
        cuts = np.append(np.searchsorted(sets, sets[::CHUNK]), len(labels)).tolist()
        for first, beyond in pairwise(cuts):
            _sift(labels[first:beyond], table, grid, keep[first:beyond])
            if stopped():
                return False
        labels = labels[keep]
        trail.append(labels[:, LAST:].astype(np.int32))
    at, orders = np.arange(len(labels)), []
    for steps in reversed(trail):
        orders.append(smith[steps[at, 0]])
        at = steps[at, 1]
    for order in np.column_stack(orders[::-1]):
        archive.add(order)
    return True
