"""The graph of which visit to a machine may follow which, and at what set-up."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s

MAX_ARCS = 5 * 10**6
MAX_SETUP = 2**30


def suits(operations: Operations) -> bool:
    sizes = np.bincount(operations.pool, minlength=len(operations.pools)).tolist()
    arcs = 0
    longest = 0
    for pool, size in zip(operations.pools, sizes, strict=True):
        if pool.setups is not None and pool.first_setups is not None:
            arcs += size * size
            longest += int(max(pool.setups.max(), pool.first_setups.max()))
    return 0 < arcs <= MAX_ARCS and longest < MAX_SETUP


class SetupGraph:
    """The nodes are the visits, then the start of each machine with set-ups, and last that of all others.

    A visit is an operation. A permutation counts as one machine in each factory, whose visits are its jobs.
    """

    def __init__(self, operations: Operations) -> None:
        # A line is a machine with set-ups: its visits, and its set-ups with a last row for coming first.
        lines = []
        self.pools_with_setups: list[int] = []
        is_permutation = operations.routing == "permutation"
        for at, pool in enumerate(operations.pools):
            if pool.setups is not None and pool.first_setups is not None:
                visits = operations.owner[operations.pool == at]
                jobs = operations.job[visits]
                table = np.vstack([pool.setups[np.ix_(jobs, jobs)], pool.first_setups[jobs]])
                self.pools_with_setups.append(at)
                lines.append((visits, table.astype(np.int64)))
        self.visit_count = operations.job_count if is_permutation else len(operations)
        # A visit is free if it can go to a machine that has no set-ups.
        is_free = np.array([pool.setups is None and not is_permutation for pool in operations.pools])
        free = np.unique(operations.owner[is_free[operations.pool]])
        if is_permutation:
            tables = [table for _, table in lines[:: operations.factory_count]]
            lines = [(np.arange(self.visit_count), np.sum(tables, axis=0))]
        # By node but the last, how often it can be followed.
        self.supply = np.append(np.ones(self.visit_count, np.int64), [operations.factory_count] * len(lines))
        self.node_count = len(self.supply) + 1
        parts = [(np.full(len(free), self.node_count - 1), free, np.zeros(len(free), np.int64))]
        for start, (visits, table) in enumerate(lines, self.visit_count):
            tails = np.tile(np.append(visits, start), len(visits))
            heads = np.repeat(visits, len(visits) + 1)
            is_arc = tails != heads
            parts.append((tails[is_arc], heads[is_arc], table.T.ravel()[is_arc]))
        tail, head, cost = (np.concatenate(column) for column in zip(*parts, strict=True))
        # Of the arcs between two nodes only the cheapest is kept. They go by head.
        keys = head * self.node_count + tail
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        self.tail: Int64s = tail[order[firsts]]
        self.head: Int64s = head[order[firsts]]
        self.cost: Int64s = np.minimum.reduceat(cost[order], firsts)
        self.first_arc = np.searchsorted(self.head, np.arange(self.visit_count))

    def components(self, is_used: np.ndarray) -> Int64s:
        """By node, its strong component under these arcs."""
        ends = (self.tail[is_used], self.head[is_used])
        matrix = coo_array((np.ones(len(ends[0])), ends), shape=(self.node_count, self.node_count))
        labels: Int64s = connected_components(matrix.tocsr(), connection="strong")[1]
        return labels

    def arcs_within(self, visits: Int64s) -> Int64s:
        is_inside = np.zeros(self.node_count, dtype=np.bool_)
        is_inside[visits] = True
        return np.flatnonzero(is_inside[self.tail] & is_inside[self.head])

    def certificate(self, scale: int, prices: Int64s, sets: list[tuple[Int64s, int]]) -> Certificate:
        return {
            "kind": "setup-clash",
            "scale": scale,
            "leaving": prices[: self.visit_count].tolist(),
            "first": prices[self.visit_count :].tolist(),
            "sets": [{"visits": visits.tolist(), "price": price} for visits, price in sets if price],
        }
