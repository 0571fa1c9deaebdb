"""The sets of activities that can run at one time: no lag keeps two apart, and the resources suffice."""

from typing import NamedTuple

import numpy as np

from schedcert.models.rule_prices.activity_lp import Flags
from schedcert.models.rule_prices.network import LagNetwork
from schedcert.models.rule_prices.set_kernels import SetSearch, find_sets
from schedcert.numeric.numbers import Int64s

# An item's size is a weighted sum of its demands. The weights bring the capacity for sizes to about this.
SIZE_CAPACITY = 10**6
# The busier a resource, the more it counts in the size: by this power of its load.
LOAD_POWER = 4
SECONDS_PER_STEP = 6e-9
SECONDS_PER_SEARCH = 2.5e-4


class FoundSets(NamedTuple):
    """`sets` are rows of flags by choice, heaviest first. None is above `heaviest` if `is_complete`."""

    sets: Flags
    heaviest: int
    is_complete: bool
    seconds: float


def kept_apart(network: LagNetwork) -> Flags:
    """By two operations, whether a path of links puts the end of one before the start of the other."""
    nodes = len(network.sources)
    distance = np.full((nodes, nodes), -np.inf)
    for later, sources in enumerate(network.sources):
        for earlier, length in sources:
            distance[earlier, later] = max(distance[earlier, later], length)
    for operation, choices in enumerate(network.all_choices):
        times = network.time[choices.start : choices.stop]
        distance[2 * operation, 2 * operation + 1] = min(times)
        distance[2 * operation + 1, 2 * operation] = -max(times)
    for node in range(nodes):
        rows = np.flatnonzero(distance[:, node] > -np.inf)
        distance[rows] = np.maximum(distance[rows], distance[rows, node, None] + distance[node])
    precedes = distance[1::2, 0::2] >= 0
    apart: Flags = precedes | precedes.T | np.eye(nodes // 2, dtype=np.bool_)
    return apart


class FeasibleSets:
    """`sizing` has a weight for each resource. It only guides the search, here and in the checker."""

    def __init__(self, network: LagNetwork) -> None:
        operations = network.operations
        resources = network.rules.resources
        self._apart = kept_apart(network)[np.ix_(operations.owner, operations.owner)]
        demand = np.array([resource.demand for resource in resources], dtype=np.int64).T
        capacity = np.array([max(resource.capacities) for resource in resources], dtype=np.int64)
        loads = operations.time.astype(np.float64) @ demand / np.maximum(capacity, 1)
        shares = (loads / max(loads.max(), 1e-9)) ** LOAD_POWER
        sizing = SIZE_CAPACITY * shares / np.maximum(capacity, 1) / len(resources)
        self.sizing: Int64s = sizing.astype(np.int64)
        self._demand = np.column_stack([demand, demand @ self.sizing])
        self._capacity = np.append(capacity, capacity @ self.sizing)
        self._search = _empty_search(len(demand), len(self._capacity))

    def heavier_than(
        self, weights: Int64s, least: int, *, steps_for_each: int = 0, most_steps: int = 0
    ) -> FoundSets:
        """`weights` are by choice. See `find_sets` for the steps."""
        items = np.flatnonzero(weights)
        items = items[np.argsort(self._demand[items, -1] / weights[items], kind="stable")]
        count = len(items)
        search = self._search
        search.count = count
        search.weight = weights[items]
        search.size = self._demand[items, -1]
        search.demand = self._demand[items]
        search.is_apart = self._apart[items][:, items]
        search.room[: len(self._capacity)] = self._capacity
        search.candidates[:count] = np.arange(count)
        search.candidate_count[0] = count
        search.heaviest = least
        search.found_count = 0
        search.steps = 0
        find_sets(search, steps_for_each, most_steps)
        noted = min(search.found_count, search.most_found)
        order = np.argsort(-search.found_weight[:noted], kind="stable")
        sets = np.zeros((noted, len(weights)), dtype=np.bool_)
        sets[:, items] = search.found[: noted * count].reshape(noted, count)[order]
        seconds = SECONDS_PER_SEARCH + search.steps * SECONDS_PER_STEP
        return FoundSets(sets, search.heaviest, search.steps < most_steps, seconds)


def _empty_search(items: int, resources: int) -> SetSearch:
    depths = items + 2
    search = SetSearch()
    search.resources = resources
    search.candidates = np.zeros(depths * depths)
    search.candidate_count = np.zeros(depths, np.int64)
    search.turn = np.zeros(depths, np.int64)
    search.weighed = np.zeros(depths, np.int64)
    search.room = np.zeros(depths * resources, np.int64)
    search.most_found = 2 * depths
    search.found = np.zeros(2 * depths * items)
    search.found_weight = np.zeros(2 * depths, np.int64)
    return search
