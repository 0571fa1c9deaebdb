"""Annealing within and between factories. A step takes one job out, and draws where it goes by the cost.

It may go back into its own window, into another factory's, or take the place of a job there, which then goes
to any place in the first window. A factory costs its makespan, and more for what that passes a target by.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.factories.windows import NO_JOB, Windows, edit, makespans_with, open_window
from schedcert.numeric.bundles import Int32s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import LANES, bits, filled, least, load, lowest_bit, uniform, where

NOISE_COUNT = 4096
# A window opens with so many jobs, which leaves room for others to come in.
WINDOW_JOBS = LANES - 2
# No cost comes near this.
BARRED = 2**30

State = NDArray[np.uint64]


class FactoryChain(Windows):
    """`best_orders`, `best_counts` and `best_makespan` are the best that the chain has met.

    Attributes
    ----------
    target, least_target, stride
        The target is the factories' mean makespan, or if more, `least_target` or `stride` below the best.
    penalty
        What a unit past the target adds to the cost.
    depth
        Further below the target than this, a factory costs no less. Else one would gain by standing empty.
    partners
        How many other factories a step looks at.
    allowance
        A job gives up its place only if that adds at most this much to its factory's cost, penalty aside.
    weighings
        How many vectors of places have been weighed.
    """

    best_orders: Int32s
    best_counts: Int32s
    best_makespan: int
    noise: Int32s
    target: int
    least_target: int
    stride: int
    penalty: int
    depth: int
    partners: int
    allowance: int
    weighings: int
    # By window, how many jobs it had when it was opened.
    opened_sizes: Int32s


@inlined_kernel
def _cost(chain: FactoryChain, makespan: int) -> int:
    return max(makespan, chain.target - chain.depth) + chain.penalty * max(makespan - chain.target, 0)


@inlined_kernel
def _drawn(chain: FactoryChain, makespans: Any, size: int, state: State) -> Any:
    """The costs of the places in a window of that size, with noise."""
    slots = chain.slots
    excess = max(makespans - filled(slots, chain.target), filled(slots, 0))
    noise = load(chain.noise, int(uniform(state) * NOISE_COUNT))
    costs = max(makespans, filled(slots, chain.target - chain.depth))
    costs = costs + excess * filled(slots, chain.penalty) + noise
    chain.weighings += 1
    return where(load(slots, 0) <= filled(slots, size), costs, filled(slots, BARRED))


@inlined_kernel
def _cheapest_slot(chain: FactoryChain, costs: Any) -> int:
    return lowest_bit(bits(costs == filled(chain.slots, least(costs))))


@inner_kernel
def _step(chain: FactoryChain, home: int, slot: int, state: State) -> bool:
    """Returns whether anything moved."""
    spare = chain.factory_count + 1
    job = chain.jobs[home * LANES + slot]
    edit(chain, home, spare, slot, 1, NO_JOB)
    size = chain.sizes[spare]
    costs = _drawn(chain, makespans_with(chain, spare, job, 0), size, state)
    best = np.int64(least(costs))
    home_slot = _cheapest_slot(chain, costs)
    arriving = job
    away = away_slot = 0
    first_partner = int(uniform(state) * (chain.factory_count - 1))
    for partner in range(first_partner, first_partner + chain.partners):
        other = (home + partner % (chain.factory_count - 1)) % chain.factory_count + 1
        other_size = chain.sizes[other]
        before = _cost(chain, chain.makespans[other])
        if other_size < LANES - 1:
            costs = _drawn(chain, makespans_with(chain, other, job, 0), other_size, state)
            cost = least(costs) - before + _cost(chain, chain.makespans[spare])
            if cost < best:
                best = cost
                arriving = NO_JOB
                away = other
                away_slot = _cheapest_slot(chain, costs)
        replaced = makespans_with(chain, other, job, 1)
        longest = max(chain.makespans[other], chain.target - chain.depth) + chain.allowance
        fitting = bits(replaced <= filled(chain.slots, longest))
        fitting &= (1 << other_size) - 1
        while fitting:
            taken = lowest_bit(fitting)
            fitting &= fitting - 1
            is_taken = load(chain.slots, 0) == filled(chain.slots, taken)
            makespan = least(where(is_taken, replaced, filled(chain.slots, BARRED)))
            leaving = chain.jobs[other * LANES + taken]
            costs = _drawn(chain, makespans_with(chain, spare, leaving, 0), size, state)
            cost = least(costs) - before + _cost(chain, makespan)
            if cost < best:
                best = cost
                arriving = leaving
                home_slot = _cheapest_slot(chain, costs)
                away = other
                away_slot = taken
    if not away and home_slot == slot:
        return False
    if away:
        edit(chain, away, away, away_slot, int(arriving != NO_JOB), job)
    edit(chain, spare, home, slot if arriving == NO_JOB else home_slot, 0, arriving)
    return True


@inner_kernel
def _write_orders(chain: FactoryChain, is_best: int) -> None:
    """Join each window to the jobs before and after it, in `best_orders` or in `orders` themselves."""
    orders = chain.best_orders if is_best else chain.orders
    counts = chain.best_counts if is_best else chain.counts
    for window in range(1, chain.factory_count + 1):
        row = window * chain.job_count
        first = row + chain.firsts[window]
        growth = chain.sizes[window] - chain.opened_sizes[window]
        rest = first + chain.opened_sizes[window]
        past = row + chain.counts[window]
        for moved in range(past - rest):
            at = past - 1 - moved if growth > 0 else rest + moved
            orders[at + growth] = chain.orders[at]
        for slot in range(chain.sizes[window]):
            orders[first + slot] = chain.jobs[window * LANES + slot]
        for at in range(row, first):
            orders[at] = chain.orders[at]
        counts[window] = chain.counts[window] + growth


@lean_kernel
def anneal(chain: FactoryChain, rounds: int, steps: int, state: State) -> None:
    """Each round opens a window at random in every factory, and takes so many steps."""
    factories = chain.factory_count
    for _ in range(rounds):
        total = 0
        for window in range(1, factories + 1):
            count = chain.counts[window]
            size = min(count, WINDOW_JOBS)
            first = min(max(int(uniform(state) * (count + 1)) - size // 2, 0), count - size)
            open_window(chain, window, first, size)
            chain.opened_sizes[window] = size
            total += chain.makespans[window]
        chain.target = max(total // factories, chain.least_target, chain.best_makespan - chain.stride)
        for _ in range(steps):
            home = 1 + int(uniform(state) * factories)
            size = chain.sizes[home]
            if size and _step(chain, home, int(uniform(state) * size), state):
                makespan = 0
                for window in range(1, factories + 1):
                    makespan = max(makespan, chain.makespans[window])
                if makespan < chain.best_makespan:
                    chain.best_makespan = makespan
                    _write_orders(chain, 1)
        _write_orders(chain, 0)
