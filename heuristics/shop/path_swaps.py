"""Anneal a net by letting two jobs take each other's places at every stage.

One move in a job order upsets all that follows it. A swap of places leaves the other jobs where they are,
and a few sweeps mend what it upsets. Only then is it kept or undone. The paths through a job's places
foretell what any other job would cost there, so the swaps that are tried are the likely ones.
"""

import math

from schedcert.heuristics.shop.path_net import Net, Slots
from schedcert.heuristics.shop.path_sweep import keep_if_best, sweep
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import (
    REAL_LANES,
    bits,
    flush_tiny_floats,
    load,
    lowest_bit,
    reals,
    store,
    tag_of,
    uniform,
)
from schedcert.numeric.numbers import Ints

# Paths that meet both jobs are counted twice, so no swap is trusted to leave less than this of the cost.
LEAST_LEFT = 0.3
# The first and last jobs decide how fast the shop fills and drains, and get more than their share of swaps.
END_JOBS = 12
END_SHARE = 0.15
# How many jobs look for a partner, for each swap.
SEEKERS = 4
# Mending stops once it would need more than this many times its last gain: the first gain, or a later one.
MOST_MENDINGS = 4
FIRST_HOPE = 0.4
LATER_HOPE = 4.0


@inlined_kernel
def _study(net: Net, cost: float) -> None:
    """After a forward sweep, note where the paths join and leave each job."""
    rest = net.heads
    onward = net.onward
    scale = math.exp(-cost)
    for job in range(net.jobs):
        rest[job] = 0.0
        onward[job] = net.origin
        net.bypasses[job] = 1.0
    for row in range((net.stages - 1) * net.width, -1, -net.width):
        for place in range(net.jobs - 1, -1, -1):
            job = net.kept[row + place] = net.orders[row + place]
            inflow = net.inflows[row + job]
            carried = net.carried[row + job]
            after = onward[job]
            net.job_shares[row + job] = inflow / (inflow + carried)
            share = net.exits[row + job] = net.weights[row + job] * after * scale
            net.bypasses[job] -= share
            rest[job] = (rest[job] + after) * net.factors[row + job]
            onward[job] = 0.0
            if carried:
                onward[tag_of(carried)] += rest[job]


@inlined_kernel
def _best_partner(net: Net, one: int, least: float) -> tuple[int, float]:
    """The free job whose swap with `one` multiplies the cost least, if by less than `least`; else `one`."""
    chosen = one
    whole = reals(1)
    for first in range(0, net.jobs, REAL_LANES):
        here = reals(net.bypasses[one])
        there = load(net.bypasses, first)
        guest = host = whole
        for row in range(0, net.stages * net.width, net.width):
            share = reals(net.job_shares[row + one])
            shares = load(net.job_shares, row + first)
            guest = ((guest - whole) * share + whole) * (
                load(net.damped, row + first) * reals(net.undamped[row + one])
            )
            host = ((host - whole) * shares + whole) * (
                load(net.undamped, row + first) * reals(net.damped[row + one])
            )
            here += guest * reals(net.exits[row + one])
            there += host * load(net.exits, row + first)
        store(net.growths, 0, max(reals(LEAST_LEFT), here) * max(reals(LEAST_LEFT), there))
        lanes = bits(load(net.growths, 0) < reals(least))
        while lanes:
            lane = lowest_bit(lanes)
            other = first + lane
            lanes = lanes & (lanes - 1)
            if (
                other < net.jobs
                and other != one
                and net.partners[other] == other
                and net.growths[lane] < least
            ):
                chosen = other
                least = net.growths[lane]
    return chosen, least


@inlined_kernel
def _swap(net: Net, swaps: int, state: Ints) -> None:
    """Set `orders` to the kept ones, but for some swaps. Each is the best that a few jobs could find."""
    for job in range(net.jobs):
        net.partners[job] = job
    for _ in range(swaps):
        one = 0
        other = 0
        least = math.inf
        for _ in range(SEEKERS):
            seeker = int(uniform(state) * net.jobs)
            if uniform(state) < END_SHARE:
                place = int(uniform(state) * uniform(state) * min(END_JOBS, net.jobs))
                last = (net.stages - 1) * net.width + net.jobs - 1
                seeker = net.kept[place if uniform(state) < 0.5 else last - place]
            if net.partners[seeker] == seeker:
                partner, least = _best_partner(net, seeker, least)
                if partner != seeker:
                    one = seeker
                    other = partner
        net.partners[one], net.partners[other] = net.partners[other], net.partners[one]
    for row in range(0, net.stages * net.width, net.width):
        for at in range(row, row + net.jobs):
            net.orders[at] = net.partners[net.kept[at]]


@inner_kernel
def _justify(net: Net, slots: Slots, state: Ints) -> float:
    sweep(net, slots, True, True, state)
    return sweep(net, slots, False, True, state)


@inlined_kernel
def _mend(net: Net, slots: Slots, limit: float, state: Ints) -> float:
    """Justify until the cost is within the limit, or unlikely to get there. Returns the cost."""
    cost = sweep(net, slots, False, False, state)
    for mending in range(MOST_MENDINGS):
        before = cost
        cost = _justify(net, slots, state)
        if not limit < cost <= limit + (before - cost) * (LATER_HOPE if mending else FIRST_HOPE):
            break
    return cost


@lean_kernel
def anneal(net: Net, slots: Slots, steps: int, state: Ints) -> None:
    """A step puts some swaps on trial or, if the net wants none, just justifies it. Costs are logarithms."""
    setting = flush_tiny_floats(0)
    cost = sweep(net, slots, False, False, state)
    is_new = True
    keep_if_best(net, slots)
    for _ in range(steps):
        if net.swaps:
            if is_new:
                _study(net, cost)
            _swap(net, max(1, int(net.swaps + uniform(state))), state)
            limit = cost - net.swap_heat * math.log(1 - uniform(state))
            mended = _mend(net, slots, limit, state)
            is_new = mended <= limit
            cost = mended if is_new else cost
        if is_new:
            cost = _justify(net, slots, state)
            keep_if_best(net, slots)
    if not is_new:
        for at in range(net.stages * net.width):
            net.orders[at] = net.kept[at]
    flush_tiny_floats(setting)
