"""Lower bounds on the total set-up: the cheapest arborescence, and Held and Karp's linear program."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.bound import Certificate
from schedcert.models.highs import quiet_highs
from schedcert.models.machine_time.setup_graph import SetupGraph
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

MAX_PRICE = 2**46
MAX_SETS = 4000
MAX_ASCENT_WORK = 3 * 10**7
MAX_LP_ARCS = 70_000
MAX_LP_ROUNDS = 40
MAX_LP_ITERATIONS = 20_000
LP_SCALE = 2**10
# Sets are sought among the strong components of the arcs that carry more than each of these.
FLOW_LEVELS = (1e-6, 0.3, 0.49)
TOLERANCE = 1e-4
SECONDS_PER_ARC = 3e-8
SECONDS_PER_ARC_IN_LP = 1e-6
SECONDS_PER_LP = 5e-4


class SetupBound(NamedTuple):
    """The certificate refutes any total set-up below `least`."""

    least: int
    certificate: Certificate
    # The nominal seconds that it took to find.
    seconds: float


def by_arborescence(graph: SetupGraph, first_price: int) -> SetupBound:
    """Each visit pays its least set-up. Then each family that no free arc enters pays its cheapest way in.

    To come first on a machine has a price, or every family could come first.
    """
    prices = np.where(np.arange(len(graph.supply)) < graph.visit_count, 0, first_price)
    costs = graph.cost + np.append(prices, 0)[graph.tail]
    least_in = np.minimum.reduceat(costs, graph.first_arc)
    reduced = costs - least_in[graph.head]
    least = int(least_in.sum() - prices @ graph.supply)
    sets: list[tuple[Int64s, int]] = []
    work = len(reduced)
    while work < MAX_ASCENT_WORK and len(sets) < MAX_SETS:
        work += len(reduced)
        labels = graph.components(reduced == 0)
        crossing = np.flatnonzero(labels[graph.tail] != labels[graph.head])
        entered = labels[graph.head[crossing]]
        ways_in = np.full(graph.node_count, MAX_PRICE)
        np.minimum.at(ways_in, entered, reduced[crossing])
        ways_in[ways_in == MAX_PRICE] = 0
        if not ways_in.any() or len(sets) + np.count_nonzero(ways_in) > MAX_SETS:
            break
        reduced[crossing] -= ways_in[entered]
        least += int(ways_in.sum())
        sets += [(np.flatnonzero(labels == label), int(ways_in[label])) for label in np.flatnonzero(ways_in)]
    return SetupBound(least, graph.certificate(1, prices, sets), work * SECONDS_PER_ARC)


def by_arborescences(graph: SetupGraph) -> Iterator[SetupBound]:
    """With a few prices on coming first."""
    costs = graph.cost[graph.cost > 0]
    prices = np.quantile(costs, [0.5, 1, 0.1]).astype(np.int64).tolist() if len(costs) else []
    for price in dict.fromkeys([*prices, 0]):
        yield by_arborescence(graph, price)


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


class SetupProgram:
    """It keeps its cuts and its basis from one case to the next. `flow` is by arc, in the last solution."""

    def __init__(self, graph: SetupGraph) -> None:
        self._graph = graph
        self._sets: list[Int64s] = []
        self._arcs_within: list[Int64s] = []
        count = len(graph.cost)
        self.flow = np.zeros(count)
        # What a barred arc costs, so that the program always has a solution. No whole solution costs as much.
        self._barred_cost = 1 + sum(np.maximum.reduceat(graph.cost, graph.first_arc).tolist())
        self._highs = quiet_highs(simplex_iteration_limit=MAX_LP_ITERATIONS)
        self._highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        for arcs in np.split(np.arange(count), graph.first_arc[1:]):
            self._add_row(arcs, 1, 1)
        for node, supply in enumerate(graph.supply.tolist()):
            self._add_row(np.flatnonzero(graph.tail == node), -np.inf, supply)

    def _add_row(self, arcs: Int64s, least: float, most: float) -> None:
        self._highs.addRow(least, most, len(arcs), arcs, np.ones(len(arcs)))

    def _priced(self, costs: Int64s, duals: Float64s) -> SetupBound:
        """From the duals of the nodes' supplies, and then of the sets."""
        graph = self._graph
        whole = np.rint(np.nan_to_num(-duals) * LP_SCALE).clip(0, MAX_PRICE).astype(np.int64)
        prices = whole[: len(graph.supply)]
        set_prices = whole[len(prices) :].tolist()
        costs = LP_SCALE * costs + np.append(prices, 0)[graph.tail]
        least = -sum((prices.astype(object) * graph.supply).tolist())
        for visits, arcs, price in zip(self._sets, self._arcs_within, set_prices, strict=True):
            if price:
                costs[arcs] += price
                least -= price * (len(visits) - 1)
        least += sum(np.minimum.reduceat(costs, graph.first_arc).tolist())
        certificate = graph.certificate(LP_SCALE, prices, list(zip(self._sets, set_prices, strict=True)))
        seconds = SECONDS_PER_LP + len(costs) * SECONDS_PER_ARC_IN_LP
        return SetupBound(-(-least // LP_SCALE), certificate, seconds)

    def bounds(self, is_barred: NDArray[np.bool_] | None = None) -> Iterator[SetupBound]:
        """One after each round of cuts, for the orders that use no barred arc."""
        graph = self._graph
        costs = graph.cost if is_barred is None else np.where(is_barred, self._barred_cost, graph.cost)
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs.astype(np.float64))
        for _ in range(MAX_LP_ROUNDS):
            self._highs.run()
            solution = self._highs.getSolution()
            if not solution.dual_valid:
                return
            self.flow = np.array(solution.col_value)
            yield self._priced(costs, np.array(solution.row_dual)[graph.visit_count :])
            subtours = _subtours(graph, self.flow)
            if not subtours or len(self._sets) + len(subtours) > MAX_SETS:
                return
            for visits in subtours:
                self._sets.append(visits)
                self._arcs_within.append(graph.arcs_within(visits))
                self._add_row(self._arcs_within[-1], -np.inf, len(visits) - 1)


def bounds_on(graph: SetupGraph) -> Iterator[SetupBound]:
    """One after another, and not always rising. The first is quick."""
    yield from by_arborescences(graph)
    if len(graph.cost) <= MAX_LP_ARCS:
        yield from SetupProgram(graph).bounds()
