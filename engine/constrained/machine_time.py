"""What a plan costs under the objectives that add up the machines' time."""

from collections import Counter

from schedcert.instances.dispatching import Plan
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop


def with_slack_limit(shop: Workshop, objective: str) -> Workshop:
    """A shop with the same schedules, whose pools and rules say all that the objective looks at."""
    if objective not in MACHINE_OBJECTIVES:
        return shop
    # No workload and no sum of set-ups can pass the horizon.
    return shop.capped({objective: shop.operations.horizon * shop.unit})


def machine_time_of(operations: Operations, objective: str, plan: Plan) -> int:
    """In the instance's unit. For the busiest machine, each pool must be one machine."""
    choices = plan.choice[plan.sequence]
    pools = operations.pool[choices].tolist()
    if objective == "total-setup":
        total = 0
        last_jobs: dict[int, int] = {}
        for pool, job in zip(pools, operations.job[plan.sequence].tolist(), strict=True):
            total += operations.pools[pool].setup(last_jobs.get(pool, -1), job)
            last_jobs[pool] = job
        return total
    loads: Counter[int] = Counter()
    for pool, time in zip(pools, operations.time[choices].tolist(), strict=True):
        loads[pool] += time
    return loads.total() if objective == "total-workload" else max(loads.values(), default=0)
