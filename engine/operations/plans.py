"""Plans of operations: from a schedule, to the board, and what they cost."""

from collections.abc import Callable, Iterable

import numpy as np

from schedcert.engine.run import Run
from schedcert.instances.dispatching import Plan, dispatched, job_by_job
from schedcert.instances.operations import Goal, Operations
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints

WorkshopRun = Run[Workshop]


def left_shifted(operations: Operations, ranks: Ints, choice: Int64s | None = None) -> Plan:
    """Start the operations in order of rank, which must rise along each route. Not for a permutation."""
    return dispatched(operations, np.argsort(ranks, kind="stable").tolist(), choice)


def job_order(shop: Workshop, schedule: Schedule) -> Int64s:
    """The order of a permutation's feasible schedule, or a single machine's."""
    rows = np.argsort(shop.rows_as_choices(schedule.keys, None)[0]).reshape(shop.job_count, -1)
    # Of two jobs that start together everywhere, the first has no work.
    has_work = shop.operations.time.reshape(shop.job_count, -1).any(axis=1)
    return np.lexsort((rows.min(axis=1), has_work, *schedule.start[rows].T[::-1]))


def plan_of(shop: Workshop, schedule: Schedule) -> Plan:
    """A feasible schedule in any unit and row order, as a plan in the shop's own unit that is no worse."""
    operations = shop.operations
    if operations.routing == "permutation":
        return job_by_job(operations, job_order(shop, schedule))
    rows, choice = rows_and_choices(shop, schedule)
    return left_shifted(operations, schedule.start[rows], choice)


def rows_and_choices(shop: Workshop, schedule: Schedule) -> tuple[Int64s, Int64s]:
    """Each operation's row in a feasible schedule, and its choice there."""
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    rows = np.argsort(found)[np.count_nonzero(found < 0) :]
    choice = choices[rows]
    if schedule.machine is not None and shop.operations.is_flexible:
        choice = _renumbered(shop, choice, schedule.machine[rows])
    return rows, choice


def _renumbered(shop: Workshop, choice: Int64s, machines: Int64s) -> Int64s:
    """Where a stage's machines are told apart and some are to spare, those in use become the first."""
    operations = shop.operations
    told_apart = shop.told_apart if isinstance(shop, ShopInstance) else {}
    for at, pool in enumerate(operations.pools):
        if pool.capacity == 1 and pool.machine_count > 1 and (operations.pool[choice] == at).any():
            named = told_apart.get(pool.station, 0)
            here = np.flatnonzero((operations.step == pool.station) & (machines >= named))
            ranks = np.unique(machines[here], return_inverse=True)[1]
            choice[here] = operations.first_choice[here] + named + ranks
    return choice


def best_plan(run: WorkshopRun) -> Plan:
    assert run.best is not None
    return plan_of(run.instance, run.best)


def offer_plan(run: WorkshopRun, plan: Plan, iteration: int | None = None) -> None:
    run.offer(run.instance.schedule_of(plan), iteration)


def job_ends(operations: Operations, plan: Plan) -> Ints:
    ends = plan.start + operations.time[plan.choice]
    last = operations.release.astype(np.result_type(operations.release, ends))
    np.maximum.at(last, operations.job, ends)
    return last


def job_costs(goal: Goal, ends: Ints) -> Ints:
    late = np.maximum(ends.astype(object) - goal.due, 0)
    return goal.weights * (np.minimum(late, 1) if goal.counts_jobs else late)


def plain_costing(goal: Goal) -> Callable[[Iterable[int]], int]:
    """From the jobs' ends to the value, in plain Python, which is quicker than arrays on a few jobs."""
    dates = list(zip(goal.due.tolist(), goal.weights.tolist(), strict=True))
    total: Callable[[list[int]], int] = max if goal.is_max else sum

    def value(ends: Iterable[int]) -> int:
        jobs = zip(ends, dates, strict=True)
        if goal.counts_jobs:
            return total([weight * (end > due) for end, (due, weight) in jobs])
        return total([weight * max(0, end - due) for end, (due, weight) in jobs])

    return value


def value_at_ends(goal: Goal, ends: Ints) -> int:
    """In the goal's unit, if the jobs end then."""
    costs = job_costs(goal, ends)
    return int(costs.max() if goal.is_max else costs.sum())


def value_of(operations: Operations, goal: Goal, plan: Plan) -> int:
    """In the goal's unit."""
    return value_at_ends(goal, job_ends(operations, plan))


def heads_and_tails(operations: Operations) -> tuple[Ints, Ints]:
    return operations.heads_and_tails()


def latest_ends(operations: Operations, goal: Goal, value: int) -> list[int]:
    """When each job must end in a left-shifted plan that costs at most `value`."""
    dates = zip(goal.due.tolist(), goal.weights.tolist(), strict=True)
    horizon = operations.horizon
    if goal.counts_jobs:
        return [min(due, horizon) if weight > value else horizon for due, weight in dates]
    return [min(due + value // weight, horizon) if weight else horizon for due, weight in dates]
