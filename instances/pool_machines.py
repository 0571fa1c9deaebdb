"""From the pools that a plan has chosen to the single machines that a schedule names."""

import heapq
from dataclasses import replace
from fractions import Fraction

import numpy as np

from schedcert.instances.constraints.rules import Rules
from schedcert.instances.constraints.timing import leaving_times, with_pauses
from schedcert.instances.operations import Operations
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Int64s, Ints, Scaled, common_unit, narrow


def _held_until(rules: Rules | None, choices: Int64s, starts: Ints, lengths: Ints, factor: int) -> Ints:
    """When the machine of each of a feasible schedule's operations is free again."""
    if rules is None:
        return starts + lengths
    ends = starts + with_pauses(rules, choices, starts, lengths, factor)
    return leaving_times(rules, choices, starts, ends, factor)


def with_machines(
    schedule: Schedule, choices: Int64s, operations: Operations, instance_unit: Fraction, rules: Rules | None
) -> Schedule:
    """Give each operation the machine of its pool that has been free the longest."""
    rows = np.flatnonzero(choices >= 0)
    taken = choices[rows]
    pools = operations.pool[taken]
    machines = np.zeros(len(schedule), dtype=np.int64)
    machines[rows] = operations.first_machine[pools]
    unit = common_unit([instance_unit, schedule.unit])
    starts = Scaled(schedule.start[rows], schedule.unit).in_unit(unit)
    lengths = Scaled(narrow(operations.time[taken]), instance_unit).in_unit(unit)
    ends = _held_until(rules, taken, starts, lengths, int(instance_unit / unit))
    # Only in a pool of several machines is there more to choose.
    shared = operations.capacity[pools] > 1
    rows = rows[shared]
    pools = pools[shared]
    starts = starts[shared]
    ends = ends[shared]
    # For each pool, a heap of its machines by the moment from which they are free.
    free = [[(0, machine) for machine in range(count)] for count in operations.capacity.tolist()]
    order = np.argsort(starts, kind="stable")
    within = []
    for pool, end in zip(pools[order].tolist(), ends[order].tolist(), strict=True):
        _, machine = free[pool][0]
        heapq.heapreplace(free[pool], (end, machine))
        within.append(machine)
    machines[rows[order]] += np.array(within, dtype=np.int64)
    return replace(schedule, machine=machines)
