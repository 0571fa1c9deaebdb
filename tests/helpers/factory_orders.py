"""The plan of a job order for each factory, by the general placing and not by the readers' own timing."""

import numpy as np

from schedcert.instances.constraints.ordering import operations_in_job_order, plan_of_list


def plan_of_factory_orders(shop, orders):
    """Resources serve the factories' first jobs first, and so on."""
    operations = shop.operations
    turns = sorted(
        (turn, factory, job) for factory, jobs in enumerate(orders) for turn, job in enumerate(jobs)
    )
    factory_of = np.zeros(operations.job_count, dtype=np.int64)
    for _, factory, job in turns:
        factory_of[job] = factory
    sequence = operations_in_job_order(operations, (job for _, _, job in turns))
    return plan_of_list(shop, sequence, operations.first_choice[:-1] + factory_of[operations.job])
