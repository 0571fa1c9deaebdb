"""Lower bounds on the total set-up, from the graph of which visit to a machine may follow which.

The first is that of the cheapest arborescence. The second is Held and Karp's, by a linear program with cuts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.models.machine_time.choice_lp import quiet_highs
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

MAX_ARCS = 5 * 10**6
MAX_SETUP = 2**30
MAX_PRICE = 2**46
MAX_SETS = 4000
MAX_ASCENT_WORK = 3 * 10**7
MAX_LP_ARCS = 70_000
MAX_LP_ROUNDS = 60
LP_SCALE = 2**10
# Sets are sought among the strong components of the arcs that carry more than each of these.
FLOW_LEVELS = (1e-6, 0.3, 0.49)
TOLERANCE = 1e-4
SECONDS_PER_ARC = 1e-7
SECONDS_PER_ARC_IN_LP = 3e-6


class SetupBound(NamedTuple):
    """The certificate refutes any total set-up below `least`."""

    least: int
    certificate: Certificate
    # Nominal, of finding it.
    seconds: float


def suits(operations: Operations) -> bool:
    tables = [(at, pool.setups, pool.first_setups) for at, pool in enumerate(operations.pools)]
    sizes = np.bincount(operations.pool, minlength=len(tables)).tolist()
    arcs = longest = 0
    for at, between, first in tables:
        if between is not None and first is not None:
            arcs += sizes[at] * sizes[at]
            longest += int(max(between.max(), first.max()))
    return 0 < arcs <= MAX_ARCS and longest < MAX_SETUP


class SetupGraph:
    """The nodes are the visits, then the start of each machine with set-ups, and last that of all others.

    A visit is an operation. A permutation counts as one machine in each factory, whose visits are its jobs.
    """

    def __init__(self, operations: Operations) -> None:
        lines = []
        is_permutation = operations.routing == "permutation"
        for at, pool in enumerate(operations.pools):
            if pool.setups is not None and pool.first_setups is not None:
                visits = operations.owner[operations.pool == at]
                jobs = operations.job[visits]
                table = np.vstack([pool.setups[np.ix_(jobs, jobs)], pool.first_setups[jobs]])
                lines.append((visits, table.astype(np.int64)))
        self.visit_count = operations.job_count if is_permutation else len(operations)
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
            tails = np.repeat(np.append(visits, start), len(visits))
            parts.append((tails, np.tile(visits, len(visits) + 1), table.ravel()))
        tail, head, cost = (np.concatenate(column) for column in zip(*parts, strict=True))
        # Of the arcs between two nodes only the cheapest is kept. They go by head.
        order = np.lexsort((cost, tail, head))
        is_first = np.diff(head[order] * self.node_count + tail[order], prepend=-1) != 0
        kept = order[is_first & (tail[order] != head[order])]
        self.tail: Int64s = tail[kept]
        self.head: Int64s = head[kept]
        self.cost: Int64s = cost[kept]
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


def by_arborescence(graph: SetupGraph) -> SetupBound:
    """Each visit pays its least set-up. Then each family that no free arc enters pays its cheapest way in."""
    least_in = np.minimum.reduceat(graph.cost, graph.first_arc)
    reduced = graph.cost - least_in[graph.head]
    least = int(least_in.sum())
    sets: list[tuple[Int64s, int]] = []
    work = len(reduced)
    while work < MAX_ASCENT_WORK and len(sets) < MAX_SETS:
        work += len(reduced)
        labels = graph.components(reduced == 0)
        crossing = np.flatnonzero(labels[graph.tail] != labels[graph.head])
        entered = labels[graph.head[crossing]]
        prices = np.full(graph.node_count, MAX_PRICE)
        np.minimum.at(prices, entered, reduced[crossing])
        prices[prices == MAX_PRICE] = 0
        if not prices.any():
            break
        reduced[crossing] -= prices[entered]
        least += int(prices.sum())
        sets += [(np.flatnonzero(labels == label), int(prices[label])) for label in np.flatnonzero(prices)]
    return SetupBound(least, graph.certificate(1, 0 * graph.supply, sets), work * SECONDS_PER_ARC)


def _priced(graph: SetupGraph, duals: Float64s, sets: list[Int64s]) -> SetupBound:
    """From the duals of the nodes' supplies, and then of the sets."""
    whole = np.rint(np.nan_to_num(-duals) * LP_SCALE).clip(0, MAX_PRICE).astype(np.int64)
    prices = whole[: len(graph.supply)]
    priced = list(zip(sets, whole[len(prices) :].tolist(), strict=True))
    costs = LP_SCALE * graph.cost + np.append(prices, 0)[graph.tail]
    least = -sum((prices.astype(object) * graph.supply).tolist())
    for visits, price in priced:
        if price:
            costs[graph.arcs_within(visits)] += price
            least -= price * (len(visits) - 1)
    least += sum(np.minimum.reduceat(costs, graph.first_arc).tolist())
    certificate = graph.certificate(LP_SCALE, prices, priced)
    return SetupBound(-(-least // LP_SCALE), certificate, len(costs) * SECONDS_PER_ARC_IN_LP)


def _subtours(graph: SetupGraph, flow: Float64s) -> list[Int64s]:
    """Sets whose visits follow each other too often for any to be entered from outside."""
    found = {}
    for level in FLOW_LEVELS:
        labels = graph.components(flow > level)
        is_within = labels[graph.tail] == labels[graph.head]
        inner_flow = np.bincount(labels[graph.head[is_within]], flow[is_within], graph.node_count)
        sizes = np.bincount(labels, minlength=graph.node_count)
        for label in np.flatnonzero((sizes > 1) & (inner_flow > sizes - 1 + TOLERANCE)):
            visits = np.flatnonzero(labels == label)
            found[visits.tobytes()] = visits
    return list(found.values())


def by_linear_program(graph: SetupGraph, first: SetupBound) -> Iterator[SetupBound]:
    """A bound after each round of cuts. It begins with the sets of the `first` bound."""
    arc_count = len(graph.cost)
    if arc_count > MAX_LP_ARCS:
        return
    highs = quiet_highs()
    highs.addVars(arc_count, np.zeros(arc_count), np.full(arc_count, np.inf))
    highs.changeColsCost(arc_count, np.arange(arc_count), graph.cost.astype(np.float64))

    def add_row(arcs: Int64s, least: float, most: float) -> None:
        highs.addRow(least, most, len(arcs), arcs, np.ones(len(arcs)))

    for arcs in np.split(np.arange(arc_count), graph.first_arc[1:]):
        add_row(arcs, 1, 1)
    for node, supply in enumerate(graph.supply.tolist()):
        add_row(np.flatnonzero(graph.tail == node), -np.inf, supply)
    sets: list[Int64s] = []
    new_sets = [np.array(each["visits"]) for each in first.certificate["sets"]]
    for _ in range(MAX_LP_ROUNDS):
        for visits in new_sets:
            add_row(graph.arcs_within(visits), -np.inf, len(visits) - 1)
        sets += new_sets
        highs.run()
        solution = highs.getSolution()
        if not solution.dual_valid:
            return
        yield _priced(graph, np.array(solution.row_dual)[graph.visit_count :], sets)
        new_sets = _subtours(graph, np.array(solution.col_value))
        if not new_sets or len(sets) > MAX_SETS:
            return
