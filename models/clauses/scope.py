"""Which runs the clauses can serve. Asking loads no compiler."""

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.workshop import OBJECTIVES
from schedcert.models.clauses.encoding import Ways, copies

# A pair that may not meet costs a second variable and six clauses, and counts this many times.
MAX_PAIRS, LOOSE_PAIR_WEIGHT = 150_000, 4
MAX_WAYS, MAX_SETUP_WORK = 20_000, 5 * 10**7


def applies(run: WorkshopRun) -> bool:
    """Any shop but a permutation, for the makespan or the largest tardiness, unless it is too large."""
    if run.objective not in OBJECTIVES or not run.instance.goal(run.objective).is_max:
        return False
    operations = run.instance.operations
    if operations.routing == "permutation" or not len(operations) or copies(operations).sum() > MAX_WAYS:
        return False
    ways = Ways.of(operations)
    sizes, sure = ways.group_sizes, np.bincount(ways.group_of_member, ways.is_sure[ways.members])
    pairs, sure_pairs = (sizes * (sizes - 1) / 2).sum(), (sure * (sure - 1) / 2).sum()
    rivals = (np.bincount(ways.operation) ** 2).sum() / 2
    if operations.has_setups and (sizes**3).sum() > MAX_SETUP_WORK:
        return False
    return bool(sure_pairs + LOOSE_PAIR_WEIGHT * (pairs - sure_pairs) + rivals / 2 <= MAX_PAIRS)
