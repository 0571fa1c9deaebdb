"""Sharing the operations out among the machines, so that the busiest has little to do."""

import numpy as np

from schedcert.instances.dispatching import Plan, dispatched
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

MAX_CELLS = 10**7
MAX_WORK = 2**50


def suits(shop: Workshop, objective: str) -> bool:
    """Without constraints, every choice of machines has a schedule."""
    if objective != "max-workload" or shop.listed_constraints or shop.operations.routing == "permutation":
        return False
    operations = shop.operations
    is_small = len(operations) * int(operations.capacity.sum()) <= MAX_CELLS and operations.horizon < MAX_WORK
    return is_small and shop.operations_by_machine.is_flexible


def longest_first(operations: Operations) -> Int64s:
    """The choices of the rule LPT, with slower machines held back. Operations with no choice come first."""
    first = operations.first_choice.tolist()
    pools = operations.pool.tolist()
    times = operations.time.tolist()
    loads = [0] * len(operations.pools)
    chosen = np.zeros(len(operations), dtype=np.int64)
    for operation in np.lexsort((-operations.shortest, np.diff(first) > 1)).tolist():
        choices = range(first[operation], first[operation + 1])
        choice = min(choices, key=lambda each: loads[pools[each]] + 3 * times[each])
        loads[pools[choice]] += times[choice]
        chosen[operation] = choice
    return chosen


def plan_with(operations: Operations, choice: Int64s) -> Plan:
    """Operations take their turns in order of the earliest start that their jobs allow."""
    heads, _ = operations.heads_and_tails()
    return dispatched(operations, np.argsort(heads, kind="stable").tolist(), choice)
