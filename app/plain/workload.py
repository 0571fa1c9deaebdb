"""The bound from the work that must fall into a window of time on some machines."""

import math
from typing import NamedTuple

from schedcert.plain.basics import Json, listed, need, rounded_up, whole
from schedcert.plain.holds import Choice, holds_of
from schedcert.plain.shop import Shop


class LoadWindow(NamedTuple):
    """For a value v, it lasts from `opens` to v - `margin`."""

    opens: int
    margin: int
    weight: int


def windows_of(shop: Shop, certificate: Json) -> dict[int, LoadWindow]:
    """By pool."""
    windows = {}
    for window in listed(certificate["windows"]):
        pool = whole(window, "pool", 0, len(shop.pools) - 1)
        need(pool not in windows, "a pool has two windows")
        windows[pool] = LoadWindow(
            opens=whole(window, "from", -math.inf),
            margin=whole(window, "margin", -math.inf),
            weight=whole(window, "weight", 1),
        )
    return windows


def workload(shop: Shop, certificate: Json) -> int:
    """Energetic reasoning (Erschler and Lopez), with a weight for each pool.

    If each job ends within v of its due date, the part of a hold that can lie neither before `from` nor after
    v - `margin` lies between them. The machines must have time for all those parts, even if both are counted
    in whole lots.
    """
    routes, soonest = holds_of(shop, certificate)
    windows = windows_of(shop, certificate)
    target = whole(certificate, "horizon") if shop.is_max and "horizon" in certificate else 0
    lot = whole(certificate, "lot", 1) if "lot" in certificate else 1
    alone = shop.value(soonest)

    def demand_of_choice(choice: Choice, due: int) -> int:
        if choice.pool not in windows:
            return 0
        window = windows[choice.pool]
        room_before = max(0, window.opens - (choice.head - choice.lead))
        room_after = max(0, window.margin - (choice.tail - due - choice.trail))
        inside = max(0, choice.hold - room_before - room_after)
        return window.weight * (inside // lot)

    def demand_of_job(job: int) -> int:
        """If it ends within the target of its due date."""
        due = shop.due[job]
        total = 0
        for choices in routes[job]:
            in_time = [choice for choice in choices if choice.soonest_job_end <= due + target]
            total += min((demand_of_choice(choice, due) for choice in in_time), default=0)
        return total

    def supply(value: int) -> int:
        total = 0
        for pool, window in windows.items():
            lots = max(0, value - window.margin - window.opens) // lot
            total += shop.pools[pool].capacity * window.weight * lots
        return total

    if not windows or not shop.operations:
        return alone
    if shop.is_max:
        # Bisect for the least value whose supply meets the demand. Above the target, the demand may be less.
        demand = sum(demand_of_job(job) for job in range(shop.job_count) if shop.weight[job])
        low = alone
        high = target + 1
        while low < high:
            middle = (low + high) // 2
            if supply(middle) < demand:
                low = middle + 1
            else:
                high = middle
        return low

    # In a sum, a job is on time and pays for its work, or is late and costs at least its weight.
    scale = whole(certificate, "scale", 1)
    total = 0
    for job in range(shop.job_count):
        cost_alone = shop.cost(job, soonest[job])
        total += scale * cost_alone if cost_alone else min(scale * shop.weight[job], demand_of_job(job))
    return max(alone, rounded_up(total - supply(0), scale))
