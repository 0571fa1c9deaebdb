"""Which shops are past the solvers. Importing this loads none of them."""

import numpy as np

from schedcert.instances.operations import Goal, Operations
from schedcert.models.solver_limits import MAX_CPSAT_VALUE

MAX_CPSAT_PAIRS = 1_000_000


def ordered_pairs(operations: Operations) -> int:
    """Of operations that may meet on a machine where set-ups or a common order make their order matter."""
    visits = np.bincount(operations.pool, minlength=len(operations.pools)).tolist()
    matters = (operations.routing == "permutation" or pool.setups is not None for pool in operations.pools)
    return sum(count**2 for count, order_matters in zip(visits, matters, strict=True) if order_matters)


def cpsat_refusal(operations: Operations, goal: Goal) -> str | None:
    """A float must hold every value exactly, and 64 bits the sum of all variables' ranges."""
    horizon = max(operations.horizon, int(operations.time.max(initial=0)))
    largest = horizon + int(np.abs(goal.due).max()) if goal.is_max else goal.ceiling(horizon)
    variables = len(operations) * (3 if operations.is_flexible else 1) + operations.job_count + 1
    if largest >= MAX_CPSAT_VALUE or largest * variables >= 2**61:
        return "the times are too large or too finely divided for CP-SAT"
    pairs = ordered_pairs(operations)
    if pairs > MAX_CPSAT_PAIRS:
        return f"CP-SAT's model would order {pairs:,} pairs of operations, past its limit"
    return None
