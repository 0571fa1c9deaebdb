"""Keep the machines and their orders, and move operations later until every constraint holds."""

import numpy as np

from schedcert.instances.constraints.ordering import placed
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.problems.constrained.kept_order import kept_order
from schedcert.problems.operations.repair import MAX_NOTES


def pushed(shop: Workshop, objective: str, schedule: Schedule) -> Schedule:
    """The schedule must have a row for every operation. A deadline or a cap may be passed afterwards."""
    kept = kept_order(shop, schedule)
    plan = placed(shop, kept.rules, kept.sequence, kept.choice, kept.machine, kept.start.tolist())
    # Where a permutation's work takes no time, only the order of the rows shows that of the jobs.
    is_permutation = kept.rules.operations.routing == "permutation"
    operations = np.array(kept.sequence, dtype=np.int64) if is_permutation else np.argsort(kept.row)
    rows = kept.row[operations]
    return Schedule(
        tuple(keys[rows] for keys in schedule.keys),
        plan.start[operations],
        kept.unit,
        machine=None if schedule.machine is None else schedule.machine[rows],
        notes=tuple(kept.notes[:MAX_NOTES]),
    )
