"""Which runs the clauses can serve. Asking loads no compiler."""

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.workshop import OBJECTIVES
from schedcert.models.clauses.ways import Ways, machines_tried

MAX_PAIRS = 150_000
# A pair that may not meet costs a second variable and six clauses, and counts this many times.
LOOSE_PAIR_WEIGHT = 4
# The costs of a sum must fit 64 bits.
MAX_CEILING = 2**61
MAX_WAYS = 20_000
MAX_SETUP_WORK = 5 * 10**7


def suits(run: WorkshopRun) -> bool:
    """Any shop but a permutation, unless it is too large."""
    if run.objective not in OBJECTIVES:
        return False
    operations = run.instance.operations
    goal = run.instance.goal(run.objective)
    if not goal.is_max and goal.ceiling(operations.horizon) >= MAX_CEILING:
        return False
    if operations.routing == "permutation" or not len(operations):
        return False
    if machines_tried(operations).sum() > MAX_WAYS:
        return False
    ways = Ways.of(operations)
    sizes = ways.group_sizes
    if operations.has_setups and (sizes**3).sum() > MAX_SETUP_WORK:
        return False
    sure_members = np.bincount(ways.group_of_member, ways.is_sure[ways.members])
    pairs = (sizes * (sizes - 1) / 2).sum()
    sure_pairs = (sure_members * (sure_members - 1) / 2).sum()
    rival_ways = (np.bincount(ways.operation) ** 2).sum() / 2
    return bool(sure_pairs + LOOSE_PAIR_WEIGHT * (pairs - sure_pairs) + rival_ways / 2 <= MAX_PAIRS)
