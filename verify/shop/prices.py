"""The bound from prices on machine time.

A job's path through the shop gives each stage a delay, which is how long the job has waited in all before it.
"""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import integer, integers, require
from schedcert.verify.shop.loads import require_makespan

MAX_TARGET = 10**6
MAX_PRICE = 10**9
MAX_CELLS = 2 * 10**9


class GridShop(NamedTuple):
    """The shop in whole cells of a grid."""

    # By job, its work before each stage and after the last.
    done: Int64s
    target: int
    # What follows if the target is refuted, in the user's units.
    bound: Fraction


def on_the_grid(shop: ShopInstance, certificate: Certificate) -> GridShop:
    """Dividing all starts and times by `grid` and rounding down keeps a schedule feasible. So if no schedule
    on the grid ends by the target, none of the shop ends before the next cell."""
    require(shop.routing != "open", "prices bound flow shops only")
    grid = integer(certificate, "grid", 1, 10**100)
    target = integer(certificate, "horizon", 0, MAX_TARGET)
    require(shop.durations.size * (target + 1) <= MAX_CELLS, "it would take too long to check")
    # A time past the target refutes it, however far past.
    lengths = np.minimum(shop.durations.astype(object) // grid, target + 1).astype(np.int64)
    done = np.zeros((shop.job_count, shop.stage_count + 1), dtype=np.int64)
    done[:, 1:] = np.cumsum(lengths, axis=1)
    return GridShop(done, target, bound=(target + 1) * grid * shop.unit)


def usable_machines(shop: ShopInstance) -> list[int]:
    """A stage never has more machines busy than there are jobs that visit it."""
    visitors = np.count_nonzero(shop.durations, axis=0).tolist()
    return [min(machines, jobs) for machines, jobs in zip(shop.machines, visitors, strict=True)]


def _cheapest_path(done: list[int], paid_until: Int64s, target: int) -> int:
    """The least that one job pays if it ends by the target."""
    delay_count = target - done[-1] + 1
    # By delay, the least that it has paid so far with no more than that delay.
    cheapest = np.zeros(delay_count, dtype=np.int64)
    for paid, (start, end) in zip(paid_until, pairwise(done), strict=True):
        payment = paid[end : end + delay_count] - paid[start : start + delay_count]
        cheapest = np.minimum.accumulate(cheapest + payment)
    return int(cheapest[-1])


def price_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    """The Lagrangian relaxation of the stages' capacities in the time-indexed model (Fisher).

    In a schedule the jobs together use no more machine time than there is, so they pay no more than it is all
    worth. If their cheapest paths through the shop cost more than that, no schedule meets the target.
    """
    require_makespan(objective)
    done, target, bound = on_the_grid(shop, certificate)
    prices = integers(certificate, "prices", 0, MAX_PRICE, shop.stage_count * target)
    if done.max() > target:
        return bound
    # By stage and moment, the price of one machine up to then.
    paid_until = np.zeros((shop.stage_count, target + 1), dtype=np.int64)
    paid_until[:, 1:] = np.cumsum(prices.reshape(shop.stage_count, target), axis=1)
    stages = zip(usable_machines(shop), paid_until[:, -1].tolist(), strict=True)
    supply = sum(machines * worth for machines, worth in stages)
    demand = sum(_cheapest_path(row, paid_until, target) for row in done.tolist())
    require(
        demand > supply,
        f"the jobs pay {demand}, which is no more than the {supply} that the machines are worth",
    )
    return bound
