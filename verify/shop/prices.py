"""The bound from prices on machine time."""

from fractions import Fraction

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import integer, integers, require
from schedcert.verify.shop.loads import require_makespan

MAX_HORIZON = 10**6
MAX_PRICE = 10**9
MAX_CELLS = 2 * 10**9


def on_the_grid(shop: ShopInstance, certificate: Certificate) -> tuple[Int64s, int, Fraction]:
    """Each job's work done before each stage and after the last, the horizon, and the bound if it is refuted.

    Dividing all starts and times by `grid` and rounding down keeps a schedule feasible. So if no schedule on
    the grid ends by `horizon`, none of the shop ends before `horizon + 1` cells.
    """
    require(shop.routing != "open", "prices bound flow shops only")
    grid = integer(certificate, "grid", 1, 10**100)
    horizon = integer(certificate, "horizon", 0, MAX_HORIZON)
    require(shop.durations.size * (horizon + 1) <= MAX_CELLS, "it would take too long to check")
    # A time past the horizon refutes it, however far past.
    lengths = np.minimum(shop.durations.astype(object) // grid, horizon + 1).astype(np.int64)
    done = np.zeros((shop.job_count, shop.stage_count + 1), dtype=np.int64)
    done[:, 1:] = np.cumsum(lengths, axis=1)
    return done, horizon, (horizon + 1) * grid * shop.unit


def usable_machines(shop: ShopInstance) -> list[int]:
    """A stage never has more machines busy than there are jobs that visit it."""
    visits = np.count_nonzero(shop.durations, axis=0).tolist()
    return [min(pair) for pair in zip(shop.machines, visits, strict=True)]


def price_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    """In a schedule the jobs together use no more machine time than there is, so they pay no more than it is
    all worth. If their cheapest ways through the shop cost more than that, no schedule fits the horizon."""
    require_makespan(objective)
    done, horizon, bound = on_the_grid(shop, certificate)
    prices = integers(certificate, "prices", 0, MAX_PRICE, shop.stage_count * horizon)
    paid = np.zeros((shop.stage_count, horizon + 1), dtype=np.int64)
    paid[:, 1:] = np.cumsum(prices.reshape(shop.stage_count, horizon), axis=1)
    supply = sum(
        machines * worth for machines, worth in zip(usable_machines(shop), paid[:, -1].tolist(), strict=True)
    )
    demand = 0
    for marks in done.tolist():
        delays = horizon - marks[-1] + 1
        if delays < 1:
            return bound
        # By how long the job has waited in all, the least that it has paid so far.
        cheapest = np.zeros(delays, dtype=np.int64)
        for row, start, end in zip(paid, marks, marks[1:], strict=False):
            cheapest = np.minimum.accumulate(cheapest + row[end : end + delays] - row[start : start + delays])
        demand += int(cheapest[-1])
    require(
        demand > supply,
        f"the jobs pay {demand}, which is no more than the {supply} that the machines are worth",
    )
    return bound
