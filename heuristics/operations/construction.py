"""A first schedule of any shop, in plain Python so that it needs no compilation."""

import heapq
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, heads_and_tails, offer_plan, value_of
from schedcert.instances.dispatching import Dispatcher, Plan, job_by_job
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.numbers import Floats, Int64s

# Beyond this many choices, one rule is all that there is time for.
MAX_CHOICES_FOR_ALL_RULES = 20_000


def _busy_time(operations: Operations) -> float:
    """About how long the busiest pool works."""
    shares = (operations.shortest.astype(np.float64) / np.diff(operations.first_choice))[operations.owner]
    return float((np.bincount(operations.pool, shares, len(operations.pools)) / operations.capacity).max())


def _job_rules(operations: Operations, goal: Goal) -> Iterator[Floats]:
    """A priority for each job, the least first."""
    work = np.bincount(operations.job, operations.shortest.astype(np.float64), operations.job_count)
    weights, release = goal.weights.astype(np.float64), operations.release.astype(np.float64)
    if goal.due.any():
        due = np.where(weights > 0, goal.due.astype(np.float64), np.inf)
        if not goal.is_max:
            # In an overloaded shop a job waits at least until its work per weight has its turn.
            order = np.argsort(work / np.maximum(weights, 1e-9), kind="stable")
            turns = np.cumsum(work[order])[np.argsort(order)] / max(work.sum(), 1)
            yield np.maximum(due, turns * _busy_time(operations))
        yield due
    yield release - work / (1 + work.max()) if goal.is_max else (release + work) / np.maximum(weights, 1e-9)


def by_priority(operations: Operations, priority: Floats) -> Plan:
    """Whenever a pool is free it takes the waiting operation of least priority, so none is idle in vain."""
    dispatcher, first = Dispatcher(operations), operations.first.tolist()
    job_of, pool_of, keys = operations.job.tolist(), operations.pool.tolist(), priority.tolist()
    waiting: list[list[tuple[float, int]]] = [[] for _ in operations.pools]
    idle = operations.capacity.tolist()
    # An event is a moment, and either an operation that arrives or the complement of a pool that is freed.
    events = [
        (moment, first[job]) for job, moment in enumerate(dispatcher.ready) if first[job] < first[job + 1]
    ]
    heapq.heapify(events)
    touched: set[int] = set()
    while events:
        now, event = heapq.heappop(events)
        pool = ~event if event < 0 else pool_of[dispatcher.soonest_choice(event)]
        touched.add(pool)
        if event < 0:
            idle[pool] += 1
        else:
            heapq.heappush(waiting[pool], (keys[event], event))
        if events and events[0][0] == now:
            continue
        for pool in sorted(touched):
            while idle[pool] and waiting[pool]:
                operation = heapq.heappop(waiting[pool])[1]
                choice, job = dispatcher.soonest_choice(operation), job_of[operation]
                dispatcher.place(operation, choice)
                idle[pool] -= 1
                heapq.heappush(events, (dispatcher.ready[job] if pool_of[choice] == pool else now, ~pool))
                if operation + 1 < first[job + 1]:
                    heapq.heappush(events, (dispatcher.ready[job], operation + 1))
        touched.clear()
    return dispatcher.plan()


def _plans(operations: Operations, goal: Goal) -> Iterator[Plan]:
    rules = list(_job_rules(operations, goal))
    if operations.routing == "permutation":
        yield from (job_by_job(operations, np.argsort(rule, kind="stable").tolist()) for rule in rules)
        return
    if goal.is_max:
        left = (heads_and_tails(operations)[1] + operations.shortest).astype(np.float64)
        yield by_priority(operations, (rules[0][operations.job] if goal.due.any() else 0) - left)
    yield from (by_priority(operations, rule[operations.job]) for rule in rules)


def with_choices(operations: Operations, goal: Goal, choice: Int64s) -> Plan:
    """A first plan in which each operation takes the given choice."""
    pool, time = operations.pool[choice], operations.time[choice]
    fixed = replace(operations, first_choice=np.arange(len(operations) + 1), pool=pool, time=time)
    return replace(next(_plans(fixed, goal)), choice=choice)


def construct(run: WorkshopRun) -> None:
    operations, goal = run.instance.operations, run.instance.goal(run.objective)
    plans = _plans(operations, goal)
    tried = [next(plans)] if len(operations.pool) > MAX_CHOICES_FOR_ALL_RULES else plans
    offer_plan(run, min(tried, key=lambda plan: value_of(operations, goal, plan)))
