"""The table from which the rules read: a row for each array of `Waiting`, and a column for each choice."""

import numpy as np

from schedcert.heuristics.dispatching.rules import NEVER, TINY
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.numbers import Floats

# The rows that change as an open shop is dispatched, and the one that a permutation replaces.
TIME, WORK_LEFT, STEPS_LEFT = range(3)


def _busy_time(operations: Operations) -> float:
    """About how long the busiest pool works."""
    shares = operations.shortest.astype(np.float64) / np.diff(operations.first_choice)
    loads = np.bincount(operations.pool, shares[operations.owner], len(operations.pools))
    return float((loads / operations.capacity).max())


def _turns(operations: Operations, work: Floats, weights: Floats) -> Floats:
    order = np.argsort(work / weights, kind="stable")
    work_until = np.cumsum(work[order])[np.argsort(order)]
    return work_until / max(work.sum(), 1) * _busy_time(operations)


def facts_of(operations: Operations, goal: Goal) -> Floats:
    """An operation that is still to come counts with its least time."""
    job = operations.job
    work_before = np.append(0, np.cumsum(operations.shortest))
    job_end = operations.first[job + 1]
    # In an open shop, all of a job is still to do when any of its operations goes first.
    first_left = operations.first[job] if operations.routing == "open" else np.arange(len(operations))
    work_left = (work_before[job_end] - work_before[first_left]).astype(np.float64)
    job_work = np.diff(work_before[operations.first]).astype(np.float64)
    weights = np.maximum(goal.weights.astype(np.float64), TINY)
    by_job = [
        job_work,
        operations.release.astype(np.float64),
        np.where(goal.weights > 0, goal.due.astype(np.float64), NEVER),
        weights,
        _turns(operations, job_work, weights),
    ]
    by_operation = np.array([np.maximum(work_left, TINY), job_end - first_left, *np.array(by_job)[:, job]])
    time = np.maximum(operations.time.astype(np.float64), TINY)
    return np.vstack([time, by_operation[:, operations.owner]])
