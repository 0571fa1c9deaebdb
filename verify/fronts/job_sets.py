"""A bound on the single machine's three criteria at once, by a recursion over sets of first jobs."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import afford, require
from schedcert.verify.fronts.geometry import NO_LIMIT, Vector
from schedcert.verify.single.smith import columns

MAX_JOBS = 62
# Of sets times jobs.
MAX_WORK = 10**7
# Numbers beyond 64 bits are so many times as slow.
SLOWNESS_OF_LONG_NUMBERS = 30


class _Jobs(NamedTuple):
    """In Smith's order, with the ends that the limits on earliness and tardiness allow."""

    times: Ints
    weights: Ints
    earliest: Ints
    latest: Ints


def _jobs_within(instance: SingleInstance, tardiness: float, earliness: float) -> _Jobs:
    horizon = sum(instance.durations.tolist())
    rows = []
    for time, due, weight, earliness_weight in zip(*columns(instance), strict=True):
        latest = horizon
        if weight and tardiness != NO_LIMIT:
            latest = max(0, min(horizon, due + tardiness // weight))
        earliest = 0
        if earliness_weight and earliness != NO_LIMIT:
            earliest = min(horizon + 1, max(0, due - earliness // earliness_weight))
        rows.append((time, weight, earliest, latest))
    rows.sort(key=lambda row: Fraction(-row[1], row[0]))
    is_small = (horizon + 1) * (1 + sum(row[1] for row in rows)) < 2**61
    return _Jobs(*np.array(rows, dtype=np.int64 if is_small else object).T)


def _hopeful(jobs: _Jobs, rest: np.ndarray, ends: Ints, costs: Ints, most: int) -> Int64s:
    """The sets after which the other jobs could keep each of the three limits, if it were the only one."""
    completion = ((ends[:, None] + np.cumsum(rest * jobs.times, axis=1)) * rest) @ jobs.weights
    kept = np.flatnonzero(costs + completion <= most)

    # Jackson's order misses a deadline only if every order does.
    order = np.argsort(jobs.latest, kind="stable")
    waiting = rest[kept][:, order]
    soonest = ends[kept, None] + np.cumsum(waiting * jobs.times[order], axis=1)
    kept = kept[~(waiting & (soonest > jobs.latest[order])).any(axis=1)]

    # The same holds backwards from the horizon, for the earliest starts.
    first_starts = jobs.earliest - jobs.times
    order = np.argsort(-first_starts, kind="stable")
    waiting = rest[kept][:, order]
    last_starts = jobs.times.sum() - np.cumsum(waiting * jobs.times[order], axis=1)
    return kept[~(waiting & (last_starts < first_starts[order])).any(axis=1)]


def require_no_order(instance: SingleInstance, limits: Vector) -> None:
    """The jobs of a set end together at the sum of their times, so only their cheapest order matters."""
    count = instance.job_count
    afford(count, MAX_JOBS)
    jobs = _jobs_within(instance, limits[1], limits[2])
    most = min(limits[0], jobs.times.sum() * jobs.weights.sum())
    work_of_a_set = count * (SLOWNESS_OF_LONG_NUMBERS if jobs.times.dtype == object else 1)
    bits = 1 << np.arange(count)
    sets = np.zeros(1, dtype=np.int64)
    ends = np.zeros(1, dtype=jobs.times.dtype)
    costs = np.zeros(1, dtype=jobs.times.dtype)
    work = 0
    while len(sets):
        work += len(sets) * work_of_a_set
        afford(work, MAX_WORK)
        rest = (sets[:, None] & bits) == 0
        kept = _hopeful(jobs, rest, ends, costs, most)
        require(rest[kept].any(axis=1).all(), "some order is at most that")
        next_ends = ends[kept, None] + jobs.times
        rows, added = np.nonzero(rest[kept] & (jobs.earliest <= next_ends) & (next_ends <= jobs.latest))
        sets = sets[kept[rows]] | bits[added]
        ends = next_ends[rows, added]
        costs = costs[kept[rows]] + jobs.weights[added] * ends
        by_cost = np.argsort(costs, kind="stable")
        sets, firsts = np.unique(sets[by_cost], return_index=True)
        ends = ends[by_cost[firsts]]
        costs = costs[by_cost[firsts]]
