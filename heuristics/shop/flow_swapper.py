"""Sort out a large flow shop by letting two jobs take each other's places at every stage.

One move in a long job order upsets all that follows it, so annealing is slow to learn which jobs belong
early and which late. The justifier's sum over paths is smooth. With the machines' sequences held, it values
every job in every other job's places for about the cost of one sweep.
"""

import math

import numpy as np

from schedcert.heuristics.shop.flow_justifier import WIDEST_EXPONENT, Net, net_of, sweep
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s, Ints

# As shares of the mean time of an operation.
FIRST_SOFTNESS, LAST_SOFTNESS = 0.5, 0.15
# Of the jobs, this share seeks a partner in each step. The values go stale as they do.
SEEKING_SHARE = 0.1
TOLERANCE = 0.5
# Paths that meet both jobs are counted twice, so no swap is trusted to leave less than this of the cost.
LEAST_LEFT = 0.1


@kernel
def _link(net: Net, origin: float, before: Floats, after: Floats, links: Int64s) -> float:
    """Find the weights that each operation's machine brings to it and takes from it. Returns the cost."""
    stages, count = net.orders.shape
    ready, free, cost = net.ready, net.free, 0.0
    for job in range(count):
        ready[0, job] = ready[1, job] = origin
    for stage in range(stages):
        for machine in range(net.machines[stage]):
            free[0, machine], links[stages, machine] = 0, -1
        for place in range(count):
            job, first = net.orders[stage, place], 0
            for machine in range(1, net.machines[stage]):
                first = machine if free[0, machine] < free[0, first] else first
            before[stage, job], after[stage, job] = free[0, first], 0
            links[stage, job], links[stages, first] = links[stages, first], job
            ready[0, job] = free[0, first] = (ready[0, job] + free[0, first]) * net.factors[stage, job]
    for job in range(count):
        cost += ready[0, job] * origin
    for stage in range(stages - 1, -1, -1):
        for place in range(count - 1, -1, -1):
            job = net.orders[stage, place]
            ready[1, job] = (ready[1, job] + after[stage, job]) * net.factors[stage, job]
            if links[stage, job] >= 0:
                after[stage, links[stage, job]] = ready[1, job]
    return cost


@kernel
def _value(factors: Floats, origin: float, before: Floats, after: Floats, costs: Floats) -> None:
    """`costs[one, other]` is the weight of the paths through one job's places, were the other job there."""
    stages, count = factors.shape
    weights = costs[count]
    for one in range(count):
        row = costs[one]
        for other in range(count):
            weights[other], row[other] = origin, 0
        for stage in range(stages):
            inflow, outflow = before[stage, one], after[stage, one] + origin * (stage == stages - 1)
            for other in range(count):
                weight = weights[other] = (weights[other] + inflow) * factors[stage, other]
                row[other] += weight * outflow


@kernel
def _pair_off(costs: Floats, partners: Int64s, seekers: int, temperature: float, state: Ints) -> None:
    """`costs` are shares of the whole. A job that is its own partner stays."""
    count = len(partners)
    for _ in range(seekers):
        one = chosen = int(uniform(state) * count)
        least = math.exp(-temperature * math.log(uniform(state) + 1e-300))
        for other in range(count if partners[one] == one else 0):
            growth = max(1 + costs[one, other] - costs[one, one], LEAST_LEFT)
            growth *= max(1 + costs[other, one] - costs[other, other], LEAST_LEFT)
            if growth < least and other != one and partners[other] == other:
                chosen, least = other, growth
        partners[one], partners[chosen] = partners[chosen], partners[one]


def step_seconds(shop: ShopInstance) -> float:
    per_operation = 140 + 8 * float((shop.capacities**2).mean()) + 0.4 * shop.job_count
    return (20_000 + shop.durations.size * per_operation) / 1e9


class FlowSwapper:
    """For shops in which every job visits every stage. A step is some swaps, and a sweep each way."""

    def __init__(self, shop: ShopInstance, ranks: Ints, state: Ints) -> None:
        self._net, self._state = net_of(shop, ranks), state
        stages, count = self._net.lengths.shape
        self._before, self._after = np.zeros((2, stages, count))
        self._links, self._costs = np.zeros((stages + 1, count), np.int64), np.zeros((count + 1, count))
        self.makespan = sweep(self._net, False, 0.0, 0.0, 0, state)
        self.step_seconds = step_seconds(shop)

    def advance(self, steps: int, progress: float) -> None:
        net, state, count = self._net, self._state, self._costs.shape[1]
        softness = float(net.lengths.mean()) * FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS) ** progress
        span = max(self.makespan, 2 * float(net.lengths.max()))
        softness = max(softness, 2 * span / WIDEST_EXPONENT)
        np.exp(net.lengths / softness, out=net.factors)
        origin = math.exp(-span / softness / 2)
        for _ in range(steps):
            cost, partners = _link(net, origin, self._before, self._after, self._links), np.arange(count)
            _value(net.factors, origin, self._before, self._after, self._costs)
            with np.errstate(all="ignore"):
                self._costs[:count] /= cost
            _pair_off(self._costs, partners, int(SEEKING_SHARE * count) + 1, 1.0 - progress, state)
            net.orders[:] = partners[net.orders]
            sweep(net, False, origin, 0.0, 0, state)
            sweep(net, True, origin, TOLERANCE / count, 1, state)
            self.makespan = sweep(net, False, origin, TOLERANCE / count, 1, state)

    def ranks(self) -> Int64s:
        return np.argsort(self._net.orders, axis=1).T
