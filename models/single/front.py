"""The complete front, by growing orders from their first job and dropping those that cannot add to it.

A label is the beginning of an order: its set of jobs as bits, its weighted completion, and the least that its
two maxima can come to. It is dropped if a swap of its last two jobs beats it, if another label of the same
set is as good, or if the best that it could become is no better than a point in the archive.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.single.archive import OrderArchive
from schedcert.engine.single.sequencing import smith_order
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

MAX_JOBS = 62
MAX_LABELS = 4_000_000
CHUNK = 20_000
# The archive is looked up on a grid of at most this many values of each maximum.
GRID = 1500
# The columns of a label. `LAST` is its last job, and `PARENT` the place of the label that it extends.
SET, TOTAL, TARDINESS, EARLINESS, END, LAST, PARENT = range(7)


class _Grid(NamedTuple):
    """`least[i, j]` is the least total of the points within the ith tardiness and jth earliness, from 1."""

    tardiness: Int64s
    earliness: Int64s
    least: Int64s


@kernel
def _least_maximum(rest: int, p: Int64s, due: Int64s, weights: Int64s, end: int) -> int:
    """Lawler's rule: of the jobs in `rest`, which end by `end`, put last the one that minds least."""
    worst = 0
    while rest:
        best = -1
        least = 0
        for job in range(len(p)):
            if rest >> job & 1 and (best < 0 or weights[job] * (end - due[job]) < least):
                best = job
                least = weights[job] * (end - due[job])
        worst = max(worst, least)
        end = end - p[best]
        rest = rest ^ (1 << best)
    return worst


@kernel
def _sift(labels: Int64s, table: Int64s, grid: _Grid, keep: NDArray[np.bool_]) -> None:
    """Mark the labels worth keeping. Those of one set are neighbours, and the jobs are in Smith's order."""
    p = table[0]
    d = table[1]
    w = table[2]
    h = table[3]
    mirrored = table[4]
    horizon = p.sum()
    kept = np.empty(len(labels), np.int64)
    count = 0
    # The least that the jobs outside the present set can come to in each criterion.
    remaining = 0
    tardiness = 0
    earliness = 0
    for at in range(len(labels)):
        label = labels[at]
        if at == 0 or label[SET] != labels[at - 1, SET]:
            rest = label[SET] ^ ((1 << len(p)) - 1)
            now = label[END]
            remaining = 0
            count = 0
            for job in range(len(p)):
                if rest >> job & 1:
                    now += p[job]
                    remaining += w[job] * now
            tardiness = _least_maximum(rest, p, d, w, horizon)
            earliness = _least_maximum(rest, p, mirrored, h, horizon - label[END])
        label[TARDINESS] = max(label[TARDINESS], tardiness)
        label[EARLINESS] = max(label[EARLINESS], earliness)
        row = np.searchsorted(grid.tardiness, label[TARDINESS] + 1)
        column = np.searchsorted(grid.earliness, label[EARLINESS] + 1)
        keep[at] = label[TOTAL] + remaining < grid.least[row, column]
        place = 0
        while keep[at] and place < count:
            other = labels[kept[place]]
            gains = (
                other[TOTAL] - label[TOTAL],
                other[TARDINESS] - label[TARDINESS],
                other[EARLINESS] - label[EARLINESS],
            )
            if max(gains) <= 0:
                keep[at] = False
            elif min(gains) >= 0:
                keep[kept[place]] = False
                count -= 1
                kept[place] = kept[count]
            else:
                place += 1
        if keep[at]:
            kept[count] = at
            count += 1


def _grid(criteria: Int64s) -> _Grid:
    rows = np.unique(criteria[:, 1])
    columns = np.unique(criteria[:, 2])
    rows, columns = (each[:: 1 + len(each) // GRID].copy() for each in (rows, columns))
    least = np.full((len(rows) + 2, len(columns) + 2), 2**62)
    cells = (np.searchsorted(rows, criteria[:, 1]) + 1, np.searchsorted(columns, criteria[:, 2]) + 1)
    np.minimum.at(least, cells, criteria[:, 0])
    return _Grid(rows, columns, np.minimum.accumulate(np.minimum.accumulate(least, axis=0), axis=1))


def _extended(labels: Int64s, table: Int64s, job: int) -> Int64s:
    """The labels with this job at their end, but for those that a swap of the last two jobs beats."""
    p, d, w, h, _ = table
    parents = np.flatnonzero(labels[:, SET] >> job & 1 == 0)
    longer = labels[parents]
    end = longer[:, END] + p[job]
    last = longer[:, LAST]
    tardiness = np.maximum(longer[:, TARDINESS], w[job] * (end - d[job]))
    earliness = np.maximum(longer[:, EARLINESS], h[job] * (d[job] - end))
    swap_wins = (longer[:, SET] > 0) & (w[job] * p[last] > w[last] * p[job])
    swap_wins &= (w[last] * (end - d[last]) <= tardiness) & (h[job] * (d[job] - end + p[last]) <= earliness)
    columns = (
        longer[:, SET] | (1 << job),
        longer[:, TOTAL] + w[job] * end,
        tardiness,
        earliness,
        end,
        0 * end + job,
    )
    return np.column_stack([*columns, parents])[~swap_wins]


def complete_front(archive: OrderArchive, stopped: Callable[[], bool]) -> bool:
    """Add every point that the archive lacks. False if the labels were too many, or the time too short."""
    jobs = archive.jobs
    if len(jobs) > MAX_JOBS or jobs.p.dtype == object:
        return False
    smith = smith_order(jobs.p, jobs.w)
    table = np.array([jobs.p, jobs.d, jobs.w, jobs.h, jobs.horizon + jobs.p - jobs.d])[:, smith].copy()
    labels = np.zeros((1, 7), dtype=np.int64)
    history = []
    for _ in range(len(jobs)):
        parts = []
        for job in range(len(jobs)):
            parts.append(_extended(labels, table, job))
            if stopped() or sum(map(len, parts)) > MAX_LABELS:
                return False
        labels = np.concatenate(parts)
        labels = labels[np.argsort(labels[:, SET], kind="stable")]
        keep = np.zeros(len(labels), dtype=np.bool_)
        grid = _grid(archive.points.criteria)
        sets = labels[:, SET].copy()
        cuts = np.append(np.searchsorted(sets, sets[::CHUNK]), len(labels)).tolist()
        for first, beyond in pairwise(cuts):
            _sift(labels[first:beyond], table, grid, keep[first:beyond])
            if stopped():
                return False
        labels = labels[keep]
        history.append(labels[:, LAST:].astype(np.int32))
    at = np.arange(len(labels))
    orders = []
    for steps in reversed(history):
        orders.append(smith[steps[at, 0]])
        at = steps[at, 1]
    for order in np.column_stack(orders[::-1]):
        archive.add(order)
    return True
