"""A first schedule, in plain Python so that it needs no compilation."""

import numpy as np

from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import schedule_from_ranks
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s


def slope_order(shop: ShopInstance) -> Int64s:
    """Jobs that are short early and long late go first: they fill the shop, and the others drain it."""
    shares = shop.durations.astype(np.float64) / shop.capacities
    lateness = np.arange(shop.stage_count) - (shop.stage_count - 1) / 2
    return np.argsort(-(shares * lateness).sum(axis=1), kind="stable")


def construct(run: Run[ShopInstance]) -> None:
    shop = run.instance
    if shop.routing == "flow":
        run.offer(shop.schedule_from_order(slope_order(shop)))
    else:
        # Each job begins its round of the stages at a different one.
        jobs, stages = np.arange(shop.job_count)[:, None], np.arange(shop.stage_count)
        run.offer(schedule_from_ranks(shop, (stages - jobs) % shop.stage_count))
