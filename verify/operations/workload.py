"""The bound from the work that must fall into a window of time on some machines."""

from fractions import Fraction

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import narrow, product
from schedcert.verify.fields import integer, items, require
from schedcert.verify.operations.relaxed import (
    MAX_NUMBER,
    Relaxed,
    costs_at,
    least_of_each,
    read_trails,
    sum_by_job,
)


def _windows(pool_count: int, certificate: Certificate) -> list[tuple[int, int, int]]:
    """Each pool's weight, the time at which its window opens, and the margin by which it closes early."""
    windows = [(0, 0, 0)] * pool_count
    for window in items(certificate, "windows"):
        pool = integer(window, "pool", 0, pool_count - 1)
        require(not windows[pool][0], "a pool has two windows")
        opens, margin = (integer(window, name, -MAX_NUMBER, MAX_NUMBER) for name in ("from", "margin"))
        windows[pool] = integer(window, "weight", 1, MAX_NUMBER), opens, margin
    return windows


def _supply(supplies: list[tuple[int, int]], lot: int, value: int) -> int:
    return sum(rate * (max(0, value - lost) // lot) for lost, rate in supplies)


def workload_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """If every job ends within v of its due date, the part of a hold that can lie neither before `from` nor
    after v - `margin` lies between them. The machines must have time for all those parts."""
    operations, goal = shop.operations, shop.goal(objective)
    relaxed = Relaxed.of(operations, read_trails(operations, certificate))
    alone = costs_at(goal, relaxed.soonest)
    least = int(alone.max() if goal.is_max else alone.sum())
    windows = _windows(len(operations.pools), certificate)
    horizon = (
        integer(certificate, "horizon", 0, MAX_NUMBER) if goal.is_max and "horizon" in certificate else 0
    )
    lot = integer(certificate, "lot", 1, MAX_NUMBER) if "lot" in certificate else 1
    supplies = [
        (opens + margin, weight * pool.capacity)
        for (weight, opens, margin), pool in zip(windows, operations.pools, strict=True)
        if weight
    ]
    if not supplies or not len(operations):
        return least * goal.unit
    weight, opens, margin = (narrow(column)[operations.pool] for column in zip(*windows, strict=True))
    after = relaxed.tail - goal.due[relaxed.job]
    outside = np.maximum(opens - relaxed.start + relaxed.lead, 0) + np.maximum(
        margin - after + relaxed.trail, 0
    )
    paid = product(np.maximum(relaxed.length - outside, 0) // narrow([lot]), weight)
    fits = relaxed.start + operations.time + after <= horizon
    demands = sum_by_job(operations, least_of_each(operations, np.where(fits, paid, paid.max())))
    if goal.is_max:
        demand, high = int(demands[goal.weights > 0].sum()), horizon + 1
        while least < high:
            middle = (least + high) // 2
            least, high = (middle + 1, high) if _supply(supplies, lot, middle) < demand else (least, middle)
        return least * goal.unit
    # Under a sum, each job either is on time and pays for its work, or is late and costs its weight or more.
    scale = integer(certificate, "scale", 1, MAX_NUMBER)
    jobs = zip(alone.tolist(), goal.weights.tolist(), demands.tolist(), strict=True)
    total = sum(cost * scale if cost else min(price * scale, demand) for cost, price, demand in jobs)
    return max(least, -((_supply(supplies, lot, 0) - total) // scale)) * goal.unit
