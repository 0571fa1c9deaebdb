"""A schedule's value under the objectives that add up the machines' time."""

from fractions import Fraction

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s
from schedcert.verify.evaluation import TimedRows


def machine_time(
    shop: Workshop, timed: TimedRows, turns: Int64s, choices: Int64s, objective: str
) -> Fraction:
    """`turns` lists the rows in an order in which each machine takes them, and `choices` are by row."""
    operations = shop.operations
    pools = operations.pool[choices[turns]]
    times = operations.time[choices[turns]].tolist()
    if objective == "total-workload":
        return sum(times) * shop.unit
    named = timed.schedule.machine
    numbers = np.zeros_like(pools) if named is None else named[turns]
    machines = list(zip(pools.tolist(), numbers.tolist(), strict=True))
    if objective == "max-workload":
        loads = dict.fromkeys(machines, 0)
        for machine, time in zip(machines, times, strict=True):
            loads[machine] += time
        return max(loads.values(), default=0) * shop.unit
    total = 0
    last_jobs = dict.fromkeys(machines, -1)
    for machine, job in zip(machines, timed.schedule.keys[0][turns].tolist(), strict=True):
        total += operations.pools[machine[0]].setup(last_jobs[machine], job)
        last_jobs[machine] = job
    return total * shop.unit
