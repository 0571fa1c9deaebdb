"""From the order in which a shop's operations start to exact times, and back."""

import heapq

import numpy as np

from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s, Ints, narrow


def left_shifted(shop: ShopInstance, ranks: Ints) -> Ints:
    """Start the operations in order of rank, each as early as its job and a machine allow.

    Both matrices have a row for each job. If the ranks are the starts of a feasible schedule, no operation
    starts later than it did there. Any ranks give a feasible schedule.
    """
    jobs, stages = np.nonzero(shop.durations)
    order = np.argsort(ranks[jobs, stages], kind="stable")
    if shop.routing == "flow":
        order = order[np.argsort(stages[order], kind="stable")]
    jobs = jobs[order]
    stages = stages[order]
    ready = [0] * shop.job_count
    free = [[0] * count for count in shop.capacities.tolist()]
    starts = []
    for job, stage, length in zip(
        jobs.tolist(), stages.tolist(), shop.durations[jobs, stages].tolist(), strict=True
    ):
        starts.append(max(ready[job], free[stage][0]))
        ready[job] = starts[-1] + length
        heapq.heapreplace(free[stage], ready[job])
    matrix = np.zeros(shop.durations.shape, dtype=narrow(starts).dtype)
    matrix[jobs, stages] = starts
    return matrix


def schedule_from_ranks(shop: ShopInstance, ranks: Ints) -> Schedule:
    return shop.schedule_from_starts(left_shifted(shop, ranks))


def starts_of(shop: ShopInstance, schedule: Schedule) -> Ints:
    """A feasible schedule in any unit and row order, as a matrix of starts in the shop's own unit."""
    ranks = np.zeros(shop.durations.shape, dtype=schedule.start.dtype)
    ranks[schedule.keys] = schedule.start
    return left_shifted(shop, ranks)


def jobs_by_first_start(shop: ShopInstance, schedule: Schedule) -> Int64s:
    """Those with no work come last."""
    jobs = np.append(schedule.keys[0][np.argsort(schedule.start, kind="stable")], np.arange(shop.job_count))
    return np.argsort(np.unique(jobs, return_index=True)[1])


def makespan_of(shop: ShopInstance, starts: Ints) -> int:
    return int((starts + shop.durations).max())
