"""A cheap successor for each node, by Bertsekas's auction. The arcs may form several cycles."""

from collections.abc import Iterator

import numpy as np

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.numbers import Int64s

NOBODY = -1
# Dearer than any arc. It is the cost from a node to itself.
NO_ARC = 2**61
# Each round of the auction has an increment so many times smaller than the round before.
INCREMENT_FACTOR = 5
# The last increment is the mean cost divided by this.
PRECISION = 2**13
ARCS_PER_SLICE = 10_000_000
SECONDS_PER_ARC = 1.5e-9


@lean_kernel
def bid(
    costs: Int64s, heads: Int64s, prices: Int64s, holder: Int64s, waiting: Int64s, increment: int, bids: int
) -> int:
    """Let the `waiting` nodes bid for successors, at most so many times. Returns how many still wait.

    `heads` names the columns of `costs`, in a row for each node or in one row for all. A node pays an arc's
    cost less its head's price.
    """
    count = len(waiting)
    while count and bids:
        bids -= 1
        node = waiting[count - 1]
        row = node % len(heads)
        least = second = NO_ARC
        chosen = 0
        for column in range(costs.shape[1]):
            cost = costs[node, column] - prices[heads[row, column]]
            if cost < second:
                second = max(cost, least)
                if cost < least:
                    least = cost
                    chosen = heads[row, column]
        prices[chosen] -= increment + (second - least if second < NO_ARC // 2 else 0)
        waiting[count - 1] = holder[chosen]
        if holder[chosen] == NOBODY:
            count -= 1
        holder[chosen] = node
    return count


class Auction:
    """Once `solve` has ended, `successor` is all but the cheapest assignment, and `prices` are its duals."""

    def __init__(self, costs: Int64s) -> None:
        self._costs = costs
        self.prices = np.zeros(len(costs), dtype=np.int64)
        self.successor = np.roll(np.arange(len(costs)), -1)

    def solve(self) -> Iterator[float]:
        """Yields nominal seconds."""
        count = len(self._costs)
        heads = np.arange(count)[None, :]
        mean = int(self._costs[heads[0], self.successor].mean())
        last_increment = max(1, mean // PRECISION)
        increment = max(1, mean, int(self._costs.max(where=self._costs < NO_ARC, initial=0)) // 8)
        bids = max(1, min(ARCS_PER_SLICE // count, 10 * count))
        while True:
            increment = max(last_increment, increment // INCREMENT_FACTOR)
            holder = np.full(count, NOBODY)
            waiting = np.arange(count)
            while len(waiting):
                waiting = waiting[: bid(self._costs, heads, self.prices, holder, waiting, increment, bids)]
                yield bids * count * SECONDS_PER_ARC
            self.prices -= self.prices.max()
            self.successor = np.argsort(holder)
            if increment == last_increment:
                return


def reduced_costs(costs: Int64s, prices: Int64s) -> Int64s:
    """What each arc costs beyond its tail's cheapest, once the heads' prices are taken off."""
    reduced = costs - prices
    reduced -= reduced.min(axis=1, keepdims=True)
    return reduced


def nearest_heads(reduced: Int64s, count: int) -> Int64s:
    """For each node, the heads of its cheapest arcs, the cheapest first.

    Ties go to the nodes that follow it in number, so that like jobs do not all pick the same few.
    """
    size = len(reduced)
    count = min(count, size - 1)
    heads = np.empty((size, count), dtype=np.int64)
    for node, row in enumerate(reduced):
        others = np.concatenate([row[node + 1 :], row[:node]])
        near = np.flatnonzero(others <= np.partition(others, count - 1)[count - 1])
        heads[node] = near[np.argsort(others[near], kind="stable")[:count]] + node + 1
    return heads % size
