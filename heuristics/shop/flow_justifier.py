"""Justify a flow shop's schedule forwards and backwards, reordering operations on its near-critical paths.

The makespan is the longest path through the schedule, and says nothing of a move unless it shortens every
such path at once. So the cost here is the sum, over all paths, of exp(length / softness). An operation's
*weight* is that sum over the paths that end with it. A sweep in one direction builds the weights, and has
those of the last sweep for the rest of each path, so a move is valued by the few operations around it.
"""

import math
from typing import NamedTuple

import numpy as np

from schedcert.instances.shop import ShopInstance
from schedcert.numeric.compiling import kernel, kernel_with
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s, Ints

# As shares of the mean time of an operation.
FIRST_SOFTNESS, LAST_SOFTNESS = 0.14, 0.025
# Floats hold weights of up to this many softnesses, with room for the number of paths.
WIDEST_EXPONENT = 1000
REACH, TRIES = 6, 2
# A move may add this share of the cost, over the number of jobs.
TOLERANCE, MOST_TOLERANCE = 7.0, 0.2
# A move takes time by the square of the number of machines.
MAX_MACHINES = 16


class Net(NamedTuple):
    """Matrices have a row for each stage."""

    lengths: Floats
    factors: Floats  # exp(length / softness)
    machines: Int64s
    visits: Int64s  # how many jobs visit each stage
    orders: Int64s  # those jobs, as the last sweep took them
    weights: Floats
    inflows: Floats  # the part of each weight, before its factor, that came from the job's other stages
    ready: Floats  # for each job, its weight so far and its true time so far
    free: Floats  # the same for the stage's machines, in order; and a row for trials
    fronts: Floats  # for each place in the order, the last sweep's weights of the machines from there on


@kernel_with(inline="always")
def _replace_least(free: Floats, row: int, machines: int, value: float) -> None:
    for place in range(1, machines):
        other = free[row, place]
        free[row, place - 1], value = min(other, value), max(other, value)
    free[row, np.uint64(machines - 1)] = value


@kernel_with(inline="always")
def _move(orders: Int64s, stage: int, here: int, there: int, step: int) -> None:
    carried = orders[stage, here]
    for place in range(here, there, step):
        orders[stage, place] = orders[stage, place + step]
    orders[stage, there] = carried


@kernel
def _turn_round(net: Net, stage: int) -> float:
    """Put the jobs with the heaviest remainder first, and find the fronts. Returns the cost."""
    count, machines, orders, weights, fronts = (
        net.visits[stage],
        net.machines[stage],
        net.orders,
        net.weights,
        net.fronts,
    )
    for place in range(count // 2):
        _move(orders, stage, place, count - 1 - place, count - 1 - 2 * place)
    for place in range(1, count):
        there = place
        while there and weights[stage, orders[stage, there - 1]] < weights[stage, orders[stage, place]]:
            there -= 1
        _move(orders, stage, place, there, -1)
    cost = 0.0
    for machine in range(machines):
        fronts[count, machine] = 0
    for place in range(count - 1, -1, -1):
        job, taken = orders[stage, place], 0
        cost += net.ready[0, job] * weights[stage, job]
        # The job's machine is the one whose weight it carried on.
        carried = weights[stage, job] / net.factors[stage, job] - net.inflows[stage, job]
        for machine in range(machines):
            if abs(fronts[place + 1, machine] - carried) < abs(fronts[place + 1, taken] - carried):
                taken = machine
        for machine in range(machines - 1):
            fronts[place, machine] = fronts[place + 1, machine + (machine >= taken)]
        fronts[place, machines - 1] = weights[stage, job]
    return cost


@kernel
def sweep(net: Net, backwards: bool, origin: float, tolerance: float, tries: int, state: Ints) -> float:
    """Returns the true makespan. With no tries, it repeats the last sweep's orders and direction."""
    ready, free, orders, factors, inflows, fronts = (
        net.ready,
        net.free,
        net.orders,
        net.factors,
        net.inflows,
        net.fronts,
    )
    for job in range(ready.shape[1]):
        ready[0, job], ready[1, job] = origin, 0
    makespan = 0.0
    for turn in range(len(orders)):
        stage = len(orders) - 1 - turn if backwards else turn
        count, machines = net.visits[stage], net.machines[stage]
        allowance = tolerance * _turn_round(net, stage) if tries else 0.0
        for machine in range(machines):
            free[0, machine] = free[1, machine] = 0
        for place in range(count):
            for _ in range(tries):
                far, kind = place + 1 + int(uniform(state) * uniform(state) * REACH), uniform(state)
                if far >= count:
                    continue
                here, there, step = (
                    (place, far, far - place if kind < 0.5 else 1) if kind < 0.75 else (far, place, -1)
                )
                beyond, change = min(far + machines, count), 0.0
                for sign in (-1, 1):
                    for machine in range(machines):
                        free[2, machine] = free[0, machine]
                    for at in range(place, beyond):
                        tried = np.uint64(orders[stage, np.uint64(at)])
                        weight = (ready[0, tried] + free[2, 0]) * factors[stage, tried]
                        change += sign * weight * inflows[stage, tried]
                        _replace_least(free, 2, machines, weight)
                    for machine in range(machines):
                        change += sign * free[2, machine] * fronts[beyond, machines - 1 - machine]
                    if sign < 0:
                        _move(orders, stage, here, there, step)
                if not change <= allowance * uniform(state):
                    _move(orders, stage, there, here, -step)
            job = orders[stage, place]
            inflows[stage, job] = ready[0, job]
            ready[0, job] = net.weights[stage, job] = (ready[0, job] + free[0, 0]) * factors[stage, job]
            ready[1, job] = max(ready[1, job], free[1, 0]) + net.lengths[stage, job]
            makespan = max(makespan, ready[1, job])
            for row in range(2):
                _replace_least(free, row, machines, ready[row, job])
    return makespan


def net_of(shop: ShopInstance, ranks: Ints) -> Net:
    lengths = np.ascontiguousarray(shop.durations.T, dtype=np.float64)
    jobs, widest = shop.job_count, int(shop.capacities.max())
    return Net(
        lengths,
        np.ones_like(lengths),
        shop.capacities.copy(),
        np.count_nonzero(lengths, axis=1),
        np.argsort(np.where(lengths > 0, ranks.T, np.inf), axis=1, kind="stable").copy(),
        np.zeros_like(lengths),
        np.zeros_like(lengths),
        np.zeros((2, jobs)),
        np.zeros((3, widest)),
        np.zeros((jobs + 1, widest)),
    )


class FlowJustifier:
    """A step is a sweep each way."""

    def __init__(self, shop: ShopInstance, ranks: Ints, state: Ints) -> None:
        self._net = net_of(shop, ranks)
        lengths, self._orders = self._net.lengths, self._net.orders.copy()
        self._state, self._scale = state, float(lengths[lengths > 0].mean())
        self.makespan = sweep(self._net, False, 0.0, 0.0, 0, state)
        self.step_seconds = (4000 + lengths.size * (160 + 15 * float((shop.capacities**2).mean()))) / 1e9

    def advance(self, steps: int, progress: float) -> None:
        net, state = self._net, self._state
        softness = self._scale * FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS) ** progress
        span = max(self.makespan, 2 * float(net.lengths.max()))
        softness = max(softness, span / WIDEST_EXPONENT)
        np.exp(net.lengths / softness, out=net.factors)
        origin = math.exp(-span / softness / 2)
        tolerance = min(TOLERANCE / net.lengths.shape[1], MOST_TOLERANCE) * max(0.0, 1 - 1.1 * progress)
        sweep(net, False, origin, 0.0, 0, state)
        for _ in range(steps):
            sweep(net, True, origin, tolerance, TRIES, state)
            if (makespan := sweep(net, False, origin, tolerance, TRIES, state)) < self.makespan:
                self.makespan, self._orders = makespan, net.orders.copy()

    def ranks(self) -> Int64s:
        return np.argsort(self._orders, axis=1).T
