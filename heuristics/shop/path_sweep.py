"""Justify a net forwards or backwards, reordering windows of operations on the way.

Each operation goes to the machine of least weight. That machine's last operation is also the next to leave
the stage, so the order for the sweep back needs no sorting.
"""

import math

from schedcert.heuristics.shop.path_net import MOVE_TABLES, NOISES, Net, Slots
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import (
    REAL_LANES,
    WINDOW,
    bits,
    least,
    load,
    lowest_bit,
    permute,
    picked,
    reals,
    registers,
    tag_of,
    tagged,
    uniform,
    where,
    window,
)
from schedcert.numeric.numbers import Ints

# An infinite weight could carry no tag.
HEAVIEST = 1e300
HEAVIEST_REAL = 3e38
# A window's weights only grow, so as reals they start near the bottom of the range.
WINDOW_BASE = 2.0**-60
# The mean number of places from one window to the next.
STRIDE = 4.2


@inlined_kernel
def _replace_least(free: Float64s, slots: Slots, value: float) -> None:
    for machine in range(1, len(slots)):
        other = free[machine]
        free[machine - 1] = min(other, value)
        value = max(other, value)
    free[len(slots) - 1] = value


@inlined_kernel
def _empty(free: Float64s, slots: Slots, machines: int) -> None:
    for machine in range(len(slots)):
        free[machine] = 0.0 if machine < machines else math.inf


@inlined_kernel
def _reorder(net: Net, slots: Slots, free: Float64s, row: int, first: int, cost: float, state: Ints) -> None:
    """Each lane tries an order of the window, with the machines then matched to what follows them."""
    base = max(free[0], net.heads[first]) / WINDOW_BASE
    down = 1 / base
    up = base / cost
    draw = int(uniform(state) * MOVE_TABLES * NOISES)
    heads = window(net.heads, first, down)
    gains = window(net.gains, first, 1.0)
    tails = window(net.tails, first, up)
    table = draw // NOISES * WINDOW * REAL_LANES
    costs = reals(0)
    tried = registers(costs, slots)
    for machine in range(len(slots)):
        tried[machine] = reals(min(free[machine] * down, HEAVIEST_REAL))
    for place in range(WINDOW):
        taken = load(net.moves, table + place * REAL_LANES)
        weight = (picked(heads, taken) + tried[0]) * picked(gains, taken)
        costs += weight * picked(tails, taken)
        _replace_least(tried, slots, weight)
    for machine in range(len(slots)):
        costs += tried[machine] * reals(net.fronts[(row + first + WINDOW) * len(slots) + machine] * up)
    finite = bits(costs < reals(HEAVIEST_REAL))
    costs = where(
        costs < reals(HEAVIEST_REAL),
        costs + load(net.noises, draw % NOISES) * reals(net.window_heat),
        reals(math.inf),
    )
    if finite & 1:
        table += lowest_bit(bits(costs == reals(least(costs))))
        permute(net.orders, row + first, net.moves, table)
        permute(net.heads, first, net.moves, table)
        permute(net.gains, first, net.moves, table)
        permute(net.tails, first, net.moves, table)


@inlined_kernel
def _turn_round(net: Net, slots: Slots, stage: int) -> None:
    """Prepare the sweep back: it takes the jobs in the reverse of the order in which they left."""
    row = stage * net.width
    count = net.visits[stage]
    front = registers(0.0, slots)
    leaving = net.machines[stage] + count - 1
    for machine in range(len(slots)):
        front[machine] = 0.0
    for place in range(count - 1, -1, -1):
        weight = net.leaving[leaving - place]
        job = net.coming[row + place] = tag_of(weight)
        replaced = net.carried[row + job]
        for machine in range(len(slots) - 1, 0, -1):
            front[machine] = front[machine - 1] if front[machine - 1] > replaced else front[machine]
        front[0] = weight
        for machine in range(len(slots)):
            net.fronts[(row + place) * len(slots) + machine] = front[machine]


@inlined_kernel
def _serve(net: Net, slots: Slots, stage: int, turns: bool, state: Ints) -> None:
    row = stage * net.width
    count = net.visits[stage]
    free = registers(0.0, slots)
    cost = 0.0
    source = net.coming if turns else net.orders
    for place in range(count):
        job = net.orders[row + place] = source[row + place]
        head = net.heads[place] = net.ready[job]
        net.gains[place] = net.factors[row + job]
        net.tails[place] = net.inflows[row + job]
        cost += head * net.weights[row + job]
    _empty(free, slots, net.machines[stage])
    due = 0 if turns and count >= WINDOW else -1
    last = count - WINDOW
    stride = int(STRIDE + uniform(state))
    for place in range(count):
        if place == due:
            _reorder(net, slots, free, row, place, cost, state)
            due = min(last, place + (stride if place else 1 + int(uniform(state) * stride)))
        job = net.orders[row + place]
        head = net.heads[place]
        first_free = free[0]
        net.inflows[row + job] = head
        net.carried[row + job] = first_free
        net.leaving[place] = first_free
        weight = tagged(min(HEAVIEST, (head + first_free) * net.gains[place]), job)
        net.ready[job] = net.weights[row + job] = weight
        _replace_least(free, slots, weight)
    for machine in range(len(slots)):
        net.leaving[count + machine] = free[machine]
    _turn_round(net, slots, stage)


@inner_kernel
def sweep(net: Net, slots: Slots, backwards: bool, turns: bool, state: Ints) -> float:
    """Returns the cost's logarithm. Unless it `turns` from the last sweep, it takes `orders` as they are."""
    for job in range(net.jobs):
        net.ready[job] = net.origin
    for turn in range(net.stages):
        _serve(net, slots, net.stages - 1 - turn if backwards else turn, turns, state)
    cost = 0.0
    for job in range(net.jobs):
        cost += net.ready[job] * net.origin
    return math.log(cost)


@inner_kernel
def keep_if_best(net: Net, slots: Slots) -> None:
    """Time the orders of a forward sweep."""
    ends = net.heads
    free = registers(0.0, slots)
    makespan = 0.0
    for job in range(net.jobs):
        ends[job] = 0.0
    for stage in range(net.stages):
        _empty(free, slots, net.machines[stage])
        for at in range(stage * net.width, stage * net.width + net.visits[stage]):
            job = net.orders[at]
            end = ends[job] = max(ends[job], free[0]) + net.lengths[stage * net.width + job]
            makespan = max(makespan, end)
            _replace_least(free, slots, end)
        if makespan >= net.makespan:
            return
    net.makespan = makespan
    for at in range(net.stages * net.width):
        net.best[at] = net.orders[at]
