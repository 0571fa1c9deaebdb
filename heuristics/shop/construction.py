"""A first schedule, in plain Python so that it needs no compilation."""

from functools import partial

import numpy as np

from schedcert.engine.operations.plans import offer_plan, value_of
from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import schedule_from_ranks
from schedcert.heuristics.dispatching.trials import plans_by_rules
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s


def slope_order(shop: ShopInstance) -> Int64s:
    """Jobs that are short early and long late go first: they fill the shop, and the others drain it."""
    shares = shop.durations.astype(np.float64) / shop.capacities
    lateness = np.arange(shop.stage_count) - (shop.stage_count - 1) / 2
    return np.argsort(-(shares * lateness).sum(axis=1), kind="stable")


def _sorted_schedule(shop: ShopInstance) -> Schedule:
    """A schedule that even the largest shop has time for."""
    if shop.routing == "flow":
        return shop.schedule_from_order(slope_order(shop))
    # Each job begins its round of the stages at a different one.
    jobs = np.arange(shop.job_count)[:, None]
    stages = np.arange(shop.stage_count)
    return schedule_from_ranks(shop, (stages - jobs) % shop.stage_count)


def construct(run: Run[ShopInstance]) -> None:
    """Offer the sorted schedule, and then the best that the dispatching rules give."""
    shop = run.instance
    run.offer(_sorted_schedule(shop))
    if run.board.closed or not shop.durations.any():
        return
    goal = shop.goal(run.objective)
    plans = plans_by_rules(shop.operations, goal)
    best = min(plans, key=partial(value_of, shop.operations, goal), default=None)
    if best is not None:
        offer_plan(run, best)
