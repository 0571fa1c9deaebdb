"""Which machines an operation should prefer, if the largest load is to be least."""

import numpy as np

from schedcert.heuristics.operations.packed_shop import PackedShop
from schedcert.numeric.numbers import Floats, Int64s

ROUNDS = 80
MAX_WORK = 4_000_000


def machine_prices(packed: PackedShop) -> Floats:
    """Near the duals of the assignment LP: a pool's price rises while too much work finds it the cheapest."""
    operations = packed.operations
    times = packed.choices["time"].astype(np.float64)
    prices = np.ones(len(operations.pools))
    firsts = packed.first_choice[:-1]
    rounds = min(ROUNDS, MAX_WORK // len(times)) if operations.is_flexible else 0
    for step in np.geomspace(0.4, 0.003, rounds):
        costs = times * prices[operations.pool]
        # Choices that are nearly as cheap share the work, or the prices would swing.
        shares = np.exp((1 - costs / np.minimum.reduceat(costs, firsts)[operations.owner]) / step)
        shares /= np.add.reduceat(shares, firsts)[operations.owner]
        loads = np.bincount(operations.pool, shares * times, len(prices)) / operations.capacity
        prices *= np.exp(step * np.clip(loads / np.average(loads, weights=prices) - 1, -1, 1))
    return np.repeat(prices / prices.mean(), operations.capacity)


def ranked_choices(packed: PackedShop, prices: Floats) -> Int64s:
    """Each operation's choices, the cheapest first."""
    return np.lexsort(
        (packed.choices["time"] * prices[packed.choices["first_machine"]], packed.operations.owner)
    )
