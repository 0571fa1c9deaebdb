"""Which runs each bound can serve. Asking loads no compiler and no solver."""

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.features import ACTIVITIES
from schedcert.models.rule_prices.open_clocks import is_listable

MAX_MODES = 4000
# The LP counts in floats, and its tolerances are not relative.
MAX_AMOUNT = 10**7
MAX_TIME = 2**44
# A pass is over the cells of a choice, of a use of a resource, or of two choices that follow each other.
MAX_PASSES = 500_000
SECONDS_PER_PASS = 1.5e-5


def suits_activity_prices(run: WorkshopRun) -> bool:
    """A project under a maximum that every activity counts for, with something to share."""
    shop = run.instance
    goal = shop.goal(run.objective)
    if ACTIVITIES not in shop.feature_set or not goal.is_max or len(shop.operations.pool) > MAX_MODES:
        return False
    rules = shop.rules
    amounts = [shop.horizon, *(abs(lag.length) for lag in rules.lags), *map(abs, goal.due.tolist())]
    amounts += [max(*each.capacities, each.demand.max()) for each in rules.resources]
    amounts += [max(each.most, each.cost.max()) for each in rules.budgets]
    return bool(rules.resources or rules.budgets) and max(amounts) <= MAX_AMOUNT


def suits_open_time_prices(run: WorkshopRun) -> bool:
    """Where the numbers fit floats, and a check fits the time. A project's maximum has a better bound."""
    shop = run.instance
    operations = shop.operations
    rules = shop.rules
    goal = shop.goal(run.objective)
    has_work_to_price = len(operations) > 1 and operations.time.any() and goal.weights.any()
    if not has_work_to_price or suits_activity_prices(run):
        return False
    # An open shop's job has no last operation to bear its cost.
    if operations.routing == "open" and not goal.is_max:
        return False
    choices = np.diff(operations.first_choice)
    passes = len(operations.pool) * (1 + len(rules.resources)) + int(choices[:-1] @ choices[1:])
    is_in_time = run.iterations is not None or passes * SECONDS_PER_PASS < run.time_left() / 2
    times = [operations.horizon, *(abs(lag.length) for lag in rules.lags), *map(abs, goal.due.tolist())]
    times += [abs(time) for limit in rules.limits for time in (limit.earliest, limit.latest) if time]
    times += [each.times[-1] for each in rules.resources]
    times += [0 if rules.transport is None else rules.transport.max()]
    amounts = [max(*each.capacities, each.demand.max()) for each in rules.resources]
    fits_floats = max(times) <= MAX_TIME and max([*amounts, goal.weights.max()]) <= MAX_AMOUNT
    return bool(is_in_time and passes <= MAX_PASSES and fits_floats and is_listable(rules, 0))
