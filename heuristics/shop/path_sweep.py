"""Justify a net forwards or backwards, reordering windows of operations on the way.

Each operation goes to the machine of least weight. That machine's last operation is also the next to leave
the stage, so the order for the sweep back needs no sorting.
"""

import math

from schedcert.heuristics.shop.path_net import MOVE_TABLES, NOISES, Net, Room
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import REAL_LANES, bits, load, reals, uniform, where
from schedcert.numeric.numbers import Ints
from schedcert.numeric.registers import WINDOW, permute, picked, registers, tag_of, tagged, window
from schedcert.numeric.signed_lanes import kernel_part, least, lowest_bit

# An infinite weight could carry no tag.
HEAVIEST, HEAVIEST_REAL = 1e300, 3e38
# A window's weights only grow, so as reals they start near the bottom of the range.
WINDOW_BASE = 2.0**-60
# The mean number of places from one window to the next.
STRIDE = 4.2


@kernel_part
def _replace_least(free: Float64s, room: Room, value: float) -> None:
    for machine in range(1, len(room)):
        other = free[machine]
        free[machine - 1], value = min(other, value), max(other, value)
    free[len(room) - 1] = value


@kernel_part
def _empty(free: Float64s, room: Room, machines: int) -> None:
    for machine in range(len(room)):
        free[machine] = 0.0 if machine < machines else math.inf


@kernel_part
def _reorder(net: Net, room: Room, free: Float64s, row: int, first: int, cost: float, state: Ints) -> None:
    """Each lane tries an order of the window, with the machines then matched to what follows them."""
    base = max(free[0], net.heads[first]) / WINDOW_BASE
    down, up, draw = 1 / base, base / cost, int(uniform(state) * MOVE_TABLES * NOISES)
    heads, gains, tails = (
        window(net.heads, first, down),
        window(net.gains, first, 1.0),
        window(net.tails, first, up),
    )
    table, costs = draw // NOISES * WINDOW * REAL_LANES, reals(0)
    tried = registers(costs, room)
    for machine in range(len(room)):
        tried[machine] = reals(min(free[machine] * down, HEAVIEST_REAL))
    for place in range(WINDOW):
        taken = load(net.moves, table + place * REAL_LANES)
        weight = (picked(heads, taken) + tried[0]) * picked(gains, taken)
        costs += weight * picked(tails, taken)
        _replace_least(tried, room, weight)
    for machine in range(len(room)):
        costs += tried[machine] * reals(net.fronts[(row + first + WINDOW) * len(room) + machine] * up)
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


@kernel_part
def _turn_round(net: Net, room: Room, stage: int) -> None:
    """Prepare the sweep back: it takes the jobs in the reverse of the order in which they left."""
    row, count, front = stage * net.width, net.visits[stage], registers(0.0, room)
    leaving = net.machines[stage] + count - 1
    for machine in range(len(room)):
        front[machine] = 0.0
    for place in range(count - 1, -1, -1):
        weight = net.leaving[leaving - place]
        job = net.coming[row + place] = tag_of(weight)
        replaced = net.carried[row + job]
        for machine in range(len(room) - 1, 0, -1):
            front[machine] = front[machine - 1] if front[machine - 1] > replaced else front[machine]
        front[0] = weight
        for machine in range(len(room)):
            net.fronts[(row + place) * len(room) + machine] = front[machine]


@kernel_part
def _serve(net: Net, room: Room, stage: int, turns: bool, state: Ints) -> None:
    row, count, free = stage * net.width, net.visits[stage], registers(0.0, room)
    cost, source = 0.0, net.coming if turns else net.orders
    for place in range(count):
        job = net.orders[row + place] = source[row + place]
        head = net.heads[place] = net.ready[job]
        net.gains[place], net.tails[place] = net.factors[row + job], net.inflows[row + job]
        cost += head * net.weights[row + job]
    _empty(free, room, net.machines[stage])
    due, last = 0 if turns and count >= WINDOW else -1, count - WINDOW
    stride = int(STRIDE + uniform(state))
    for place in range(count):
        if place == due:
            _reorder(net, room, free, row, place, cost, state)
            due = min(last, place + (stride if place else 1 + int(uniform(state) * stride)))
        job, head, first_free = net.orders[row + place], net.heads[place], free[0]
        net.inflows[row + job], net.carried[row + job], net.leaving[place] = head, first_free, first_free
        weight = tagged(min(HEAVIEST, (head + first_free) * net.gains[place]), job)
        net.ready[job] = net.weights[row + job] = weight
        _replace_least(free, room, weight)
    for machine in range(len(room)):
        net.leaving[count + machine] = free[machine]
    _turn_round(net, room, stage)


@inner_kernel
def sweep(net: Net, room: Room, backwards: bool, turns: bool, state: Ints) -> float:
    """Returns the cost's logarithm. Unless it `turns` from the last sweep, it takes `orders` as they are."""
    for job in range(net.jobs):
        net.ready[job] = net.origin
    for turn in range(net.stages):
        _serve(net, room, net.stages - 1 - turn if backwards else turn, turns, state)
    cost = 0.0
    for job in range(net.jobs):
        cost += net.ready[job] * net.origin
    return math.log(cost)


@inner_kernel
def keep_if_best(net: Net, room: Room) -> None:
    """Time the orders of a forward sweep."""
    ends, free, makespan = net.heads, registers(0.0, room), 0.0
    for job in range(net.jobs):
        ends[job] = 0.0
    for stage in range(net.stages):
        _empty(free, room, net.machines[stage])
        for at in range(stage * net.width, stage * net.width + net.visits[stage]):
            job = net.orders[at]
            end = ends[job] = max(ends[job], free[0]) + net.lengths[stage * net.width + job]
            makespan = max(makespan, end)
            _replace_least(free, room, end)
        if makespan >= net.makespan:
            return
    net.makespan = makespan
    for at in range(net.stages * net.width):
        net.best[at] = net.orders[at]
