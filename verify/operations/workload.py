"""The bound from the work that must fall into a window of time on some machines."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal, Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints, narrow, product
from schedcert.verify.fields import integer, items, require
from schedcert.verify.operations.holds import (
    MAX_NUMBER,
    Holds,
    costs_at,
    least_by_operation,
    read_trails,
    sum_by_job,
)
from schedcert.verify.rounding import divided_up


class _Window(NamedTuple):
    """For a value v, it lasts from `opens` to v - `margin`. A pool with no window has the weight 0."""

    weight: int = 0
    opens: int = 0
    margin: int = 0


def _read_windows(pool_count: int, certificate: Certificate) -> list[_Window]:
    """By pool."""
    windows = [_Window()] * pool_count
    for window in items(certificate, "windows"):
        pool = integer(window, "pool", 0, pool_count - 1)
        require(not windows[pool].weight, "a pool has two windows")
        windows[pool] = _Window(
            opens=integer(window, "from", -MAX_NUMBER, MAX_NUMBER),
            margin=integer(window, "margin", -MAX_NUMBER, MAX_NUMBER),
            weight=integer(window, "weight", 1, MAX_NUMBER),
        )
    return windows


def _demands(
    operations: Operations, goal: Goal, holds: Holds, windows: list[_Window], lot: int, target: int
) -> Ints:
    """By job, the least weighted lots that it needs in the windows, if it ends within the target of its due
    date. The answer holds for every smaller value too."""
    weight, opens, margin = (narrow(column)[operations.pool] for column in zip(*windows, strict=True))
    # The job's lateness is at least the choice's end plus this.
    delivery = holds.tail - goal.due[holds.job]
    room_before = np.maximum(opens - holds.head + holds.lead, 0)
    room_after = np.maximum(margin - delivery + holds.trail, 0)
    inside = np.maximum(holds.length - (room_before + room_after), 0)
    demand = product(inside // narrow([lot]), weight)
    is_in_time = holds.head + operations.time + delivery <= target
    return sum_by_job(operations, least_by_operation(operations, np.where(is_in_time, demand, demand.max())))


def workload_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """Energetic reasoning (Erschler and Lopez), with a weight for each pool.

    If every job ends within v of its due date, the part of a hold that can lie neither before `from` nor
    after v - `margin` lies between them. The machines must have time for all those parts, even if both are
    counted in whole lots.
    """
    operations = shop.operations
    goal = shop.goal(objective)
    holds = Holds.of(operations, read_trails(operations, certificate))
    costs_alone = costs_at(goal, holds.soonest)
    alone = int(costs_alone.max() if goal.is_max else costs_alone.sum())
    windows = _read_windows(len(operations.pools), certificate)
    target = 0
    if goal.is_max and "horizon" in certificate:
        target = integer(certificate, "horizon", 0, MAX_NUMBER)
    lot = integer(certificate, "lot", 1, MAX_NUMBER) if "lot" in certificate else 1
    priced_pools = [pool for pool, window in enumerate(windows) if window.weight]
    if not priced_pools or not len(operations):
        return alone * goal.unit

    def supply(value: int) -> int:
        total = 0
        for pool in priced_pools:
            weight, opens, margin = windows[pool]
            lots = max(0, value - margin - opens) // lot
            total += weight * operations.pools[pool].capacity * lots
        return total

    demands = _demands(operations, goal, holds, windows, lot, target)
    if goal.is_max:
        # Bisect for the least value whose supply meets the demand. Above the target, the demand may be less.
        demand = int(demands[goal.weights > 0].sum())
        low = alone
        high = target + 1
        while low < high:
            middle = (low + high) // 2
            if supply(middle) < demand:
                low = middle + 1
            else:
                high = middle
        return low * goal.unit

    # Under a sum, each job either is on time and pays for its work, or is late and costs its weight or more.
    scale = integer(certificate, "scale", 1, MAX_NUMBER)
    jobs = zip(costs_alone.tolist(), goal.weights.tolist(), demands.tolist(), strict=True)
    total = sum(cost * scale if cost else min(weight * scale, demand) for cost, weight, demand in jobs)
    return max(alone, divided_up(total - supply(0), scale)) * goal.unit
