"""Anneal a net by letting two jobs take each other's places at every stage.

One move in a job order upsets all that follows it. A swap of places leaves the other jobs where they are,
and a few sweeps mend what it upsets. Only then is it kept or undone. The paths through a job's places
foretell what any other job would cost there, so the swaps that are tried are the likely ones.
"""

import math

from schedcert.heuristics.shop.path_net import Net, Room
from schedcert.heuristics.shop.path_sweep import keep_if_best, sweep
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import REAL_LANES, bits, load, reals, store, uniform
from schedcert.numeric.numbers import Ints
from schedcert.numeric.registers import flush_tiny_floats, tag_of
from schedcert.numeric.signed_lanes import kernel_part, lowest_bit

# Paths that meet both jobs are counted twice, so no swap is trusted to leave less than this of the cost.
LEAST_LEFT = 0.3
# The first and last jobs decide how fast the shop fills and drains, and get more than their share of swaps.
END_JOBS, END_SHARE = 12, 0.15
# How many jobs look for a partner, for each swap.
SEEKERS = 4
# Mending stops once it would need more than this many times its last gain: the first gain, or a later one.
MOST_MENDINGS, FIRST_HOPE, LATER_HOPE = 4, 0.4, 4.0


@kernel_part
def _study(net: Net, cost: float) -> None:
    """After a forward sweep, note where the paths join and leave each job."""
    rest, onward, scale = net.heads, net.onward, math.exp(-cost)
    for job in range(net.jobs):
        rest[job], onward[job], net.bypasses[job] = 0.0, net.origin, 1.0
    for row in range((net.stages - 1) * net.width, -1, -net.width):
        for place in range(net.jobs - 1, -1, -1):
            job = net.kept[row + place] = net.orders[row + place]
            inflow, carried, after = net.inflows[row + job], net.carried[row + job], onward[job]
            net.job_shares[row + job] = inflow / (inflow + carried)
            share = net.exits[row + job] = net.weights[row + job] * after * scale
            net.bypasses[job] -= share
            rest[job], onward[job] = (rest[job] + after) * net.factors[row + job], 0.0
            if carried:
                onward[tag_of(carried)] += rest[job]


@kernel_part
def _best_partner(net: Net, one: int, least: float) -> tuple[int, float]:
    """The free job whose swap with `one` multiplies the cost least, if by less than `least`; else `one`."""
    chosen, whole = one, reals(1)
    for first in range(0, net.jobs, REAL_LANES):
        here, there = reals(net.bypasses[one]), load(net.bypasses, first)
        guest = host = whole
        for row in range(0, net.stages * net.width, net.width):
            share, shares = reals(net.job_shares[row + one]), load(net.job_shares, row + first)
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
            other, lanes = first + lane, lanes & (lanes - 1)
            if (
                other < net.jobs
                and other != one
                and net.partners[other] == other
                and net.growths[lane] < least
            ):
                chosen, least = other, net.growths[lane]
    return chosen, least


@kernel_part
def _swap(net: Net, swaps: int, state: Ints) -> None:
    """Set `orders` to the kept ones, but for some swaps. Each is the best that a few jobs could find."""
    for job in range(net.jobs):
        net.partners[job] = job
    for _ in range(swaps):
        one, other, least = 0, 0, math.inf
        for _ in range(SEEKERS):
            seeker = int(uniform(state) * net.jobs)
            if uniform(state) < END_SHARE:
                place = int(uniform(state) * uniform(state) * min(END_JOBS, net.jobs))
                last = (net.stages - 1) * net.width + net.jobs - 1
                seeker = net.kept[place if uniform(state) < 0.5 else last - place]
            if net.partners[seeker] == seeker:
                partner, least = _best_partner(net, seeker, least)
                if partner != seeker:
                    one, other = seeker, partner
        net.partners[one], net.partners[other] = net.partners[other], net.partners[one]
    for row in range(0, net.stages * net.width, net.width):
        for at in range(row, row + net.jobs):
            net.orders[at] = net.partners[net.kept[at]]


@inner_kernel
def _justify(net: Net, room: Room, state: Ints) -> float:
    sweep(net, room, True, True, state)
    return sweep(net, room, False, True, state)


@kernel_part
def _mend(net: Net, room: Room, limit: float, state: Ints) -> float:
    """Justify until the cost is within the limit, or unlikely to get there. Returns the cost."""
    cost = sweep(net, room, False, False, state)
    for mending in range(MOST_MENDINGS):
        before, cost = cost, _justify(net, room, state)
        if not limit < cost <= limit + (before - cost) * (LATER_HOPE if mending else FIRST_HOPE):
            break
    return cost


@lean_kernel
def anneal(net: Net, room: Room, steps: int, state: Ints) -> None:
    """A step puts some swaps on trial or, if the net wants none, just justifies it. Costs are logarithms."""
    setting = flush_tiny_floats(0)
    cost, is_new = sweep(net, room, False, False, state), True
    keep_if_best(net, room)
    for _ in range(steps):
        if net.swaps:
            if is_new:
                _study(net, cost)
            _swap(net, max(1, int(net.swaps + uniform(state))), state)
            limit = cost - net.swap_heat * math.log(1 - uniform(state))
            mended = _mend(net, room, limit, state)
            is_new = mended <= limit
            cost = mended if is_new else cost
        if is_new:
            cost = _justify(net, room, state)
            keep_if_best(net, room)
    if not is_new:
        for at in range(net.stages * net.width):
            net.orders[at] = net.kept[at]
    flush_tiny_floats(setting)
