"""Which instances the clauses can serve under constraints. Asking loads no compiler."""

import numpy as np

from schedcert.instances.constraints.rules import Rules
from schedcert.instances.operations import Goal
from schedcert.models.clauses.scope import LOOSE_PAIR_WEIGHT, MAX_SETUP_WORK

MAX_TIME = 2**28
MAX_CEILING = 2**60
MAX_PAIRS = 120_000
# This limits what grows in step with the choices: truths for sets of them, links, tasks and terms.
MAX_RULES = 150_000
MAX_IDLE_JOBS = 40
# Beyond these a climb gets no further than the first bounds, which cost less by other means.
MAX_OPERATIONS_TO_CLIMB = 2000
MAX_OPERATIONS_WITHOUT_ORDERS = 500


def _job_pairs(rules: Rules) -> int:
    operations = rules.operations
    if operations.routing != "open":
        return 0
    is_chained = rules.no_wait or rules.blocking or rules.transport is not None
    return int((np.diff(operations.first) ** 2).sum()) * (6 if is_chained else 1) // 2


def has_orders(rules: Rules) -> bool:
    """Whether there is room for a variable for each two operations of a machine."""
    operations = rules.operations
    pool_count = len(operations.pools)
    is_machine = operations.capacity == 1
    is_sure = np.diff(operations.first_choice)[operations.owner] == 1
    sizes = np.bincount(operations.pool, minlength=pool_count)[is_machine].astype(np.float64)
    sure = np.bincount(operations.pool, is_sure, minlength=pool_count)[is_machine]
    if operations.has_setups and (sizes**3).sum() > MAX_SETUP_WORK:
        return False
    pairs = (sure**2 + LOOSE_PAIR_WEIGHT * (sizes**2 - sure**2)).sum() / 2
    if rules.most_setup is not None:
        pairs += (sizes**2).sum()
    if operations.routing == "permutation":
        pairs *= 2
        job_work = np.add.reduceat(operations.time, operations.first_choice[operations.first[:-1]])
        if np.count_nonzero(job_work == 0) > MAX_IDLE_JOBS:
            return False
    return bool(pairs + _job_pairs(rules) <= MAX_PAIRS)


def is_exact(rules: Rules) -> bool:
    """Whether a satisfied search is likely to give a schedule."""
    return has_orders(rules) or not (rules.operations.has_setups or rules.operations.routing == "permutation")


def is_worth_a_climb(rules: Rules) -> bool:
    most = MAX_OPERATIONS_TO_CLIMB if has_orders(rules) else MAX_OPERATIONS_WITHOUT_ORDERS
    return len(rules.operations) <= most


def _numbers_fit(rules: Rules, horizon: int, goal: Goal | None) -> bool:
    operations = rules.operations
    longest_transport = 0 if rules.transport is None else int(rules.transport.max())
    if max(horizon, operations.horizon, longest_transport) >= MAX_TIME:
        return False
    goals = [cap.goal for cap in rules.caps] + ([] if goal is None else [goal])
    ceilings = [each.ceiling(2 * MAX_TIME) + len(each.due) * int(abs(each.due).max()) for each in goals]
    ceilings += [sum(budget.cost.tolist()) for budget in rules.budgets]
    ceilings += [sum(resource.demand.tolist()) * (operations.horizon + 1) for resource in rules.resources]
    return 2 * max(ceilings, default=0) < MAX_CEILING


def suits(rules: Rules, horizon: int, goal: Goal | None) -> bool:
    """No time of the search is after the horizon."""
    operations = rules.operations
    if not len(operations):
        return False
    per_choice = 2 + len(rules.resources) * 2 + len(rules.budgets) + 6 * rules.has_closed_times
    counts = np.diff(operations.first_choice).astype(np.float64)
    if rules.most_setup is not None and not has_orders(rules):
        return False
    size = (counts * per_choice * (1 + counts / 8)).sum() + len(rules.lags)
    return size <= MAX_RULES and _job_pairs(rules) <= MAX_PAIRS and _numbers_fit(rules, horizon, goal)


def horizon_for(horizon: int, goal: Goal, value: int) -> int:
    """When every job has ended in a schedule of at most that value, if that is sooner than the horizon."""
    dates = zip(goal.due.tolist(), goal.weights.tolist(), strict=True)
    if goal.counts_jobs or not goal.weights.all():
        return horizon
    return min(horizon, max(due + value // weight for due, weight in dates))


def may_prove(rules: Rules, horizon: int, goal: Goal) -> bool:
    """Whether a long proof can serve, as far as shows before there is a schedule."""
    return is_worth_a_climb(rules) and suits(rules, horizon_for(horizon, goal, 0), goal)
