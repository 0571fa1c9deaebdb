"""What the bounds on machine time share: when, and for how long, each choice holds its machine."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.numbers import Int64s, Ints, narrow, product
from schedcert.verify.fields import integers, require

MAX_NUMBER = 10**200
MAX_TRAIL = 10**15


@dataclass(frozen=True, eq=False)
class Holds:
    """An operation holds its machine from `lead` before its start to `trail` after its end. No set-up is less
    than one neighbour's trail plus the other's lead, so the holds on a machine do not overlap."""

    # By choice.
    job: Int64s
    # Its earliest start, and the least work of its job that must follow it.
    head: Ints
    tail: Ints
    lead: Ints
    trail: Ints
    length: Ints
    # By job, its earliest end.
    soonest: Ints

    @classmethod
    def of(cls, operations: Operations, trails: Int64s | None = None) -> Self:
        job = operations.job[operations.owner]
        # The least times of all operations, added up to each one.
        done = np.append(0, np.cumsum(operations.shortest))
        work_before = done[operations.owner] - done[operations.first[job]]
        work_after = done[operations.first[job + 1]] - done[operations.owner + 1]
        if operations.routing == "open":
            work_before = np.zeros_like(work_before)
            work_after = np.zeros_like(work_after)
        head = operations.release[job] + work_before
        tail = work_after

        lead = np.zeros(len(job), dtype=np.int64)
        trail = np.zeros(len(job), dtype=np.int64)
        if operations.has_setups:
            if trails is None:
                trails = np.zeros(len(operations), np.int64)
            lead, trail, ready = _shared_setups(operations, trails)
            head = np.maximum(head, ready)
        length = narrow(lead + operations.time + trail)
        require((length >= 0).all(), "the trails leave some operation less than no time")

        work = np.diff(done[operations.first])
        soonest = (operations.release + work).astype(np.result_type(head, tail))
        np.maximum.at(soonest, operations.job, least_by_operation(operations, head + operations.time + tail))
        return cls(job, narrow(head), narrow(tail), lead, trail, length, narrow(soonest))


class _SharedSetups(NamedTuple):
    """By choice. `ready` is the earliest start that the set-ups allow."""

    lead: Ints
    trail: Ints
    ready: Ints


def _shared_setups(operations: Operations, trails: Int64s) -> _SharedSetups:
    """The certificate chooses the trails. A lead is what is then left of the least set-up into the job."""
    lead, trail, ready = np.zeros((3, len(operations.pool)), dtype=object)
    pools_by_station = defaultdict(list)
    for number, pool in enumerate(operations.pools):
        if pool.setups is not None:
            pools_by_station[pool.station].append(number)
    for pools in pools_by_station.values():
        pool = operations.pools[pools[0]]  # A station's pools share their set-ups.
        assert pool.setups is not None
        assert pool.first_setups is not None
        here = np.flatnonzero(np.isin(operations.pool, pools))
        job = operations.job[operations.owner[here]]
        visitors = np.unique(operations.owner[here])
        if len(visitors) > 1:
            jobs, firsts, visits = np.unique(operations.job[visitors], return_index=True, return_counts=True)
            longest_trail = np.maximum.reduceat(trails[visitors], firsts)
            remainder = pool.setups[np.ix_(jobs, jobs)] - longest_trail[:, None]
            # Only a job that returns can follow itself.
            once = np.flatnonzero(visits == 1)
            remainder[once, once] = remainder.max()
            lead[here] = remainder.min(axis=0)[np.searchsorted(jobs, job)]
            trail[here] = trails[operations.owner[here]]
        if len(here):
            # An operation is the first on its machine, or its hold begins after that of the first.
            first_free = (trail[here] + operations.time[here] + pool.first_setups[job]).min()
            ready[here] = np.minimum(pool.first_setups[job], lead[here] + first_free)
    return _SharedSetups(narrow(lead), narrow(trail), narrow(ready))


def read_trails(operations: Operations, certificate: Certificate) -> Int64s | None:
    if "trails" not in certificate:
        return None
    return integers(certificate, "trails", -MAX_TRAIL, MAX_TRAIL, len(operations))


def least_by_operation(operations: Operations, by_choice: Ints) -> Ints:
    """For each operation, the least over its choices."""
    if not operations.is_flexible:
        return by_choice
    return np.minimum.reduceat(by_choice, operations.first_choice[:-1])


def sum_by_job(operations: Operations, by_operation: Ints) -> Ints:
    running_total = np.append(0, np.cumsum(narrow(by_operation)))
    return np.diff(running_total[operations.first])


def costs_at(goal: Goal, ends: Ints) -> Ints:
    """By job, its cost if it ends then."""
    tardiness = np.maximum(ends - goal.due, 0)
    return narrow(product(goal.weights, np.minimum(tardiness, 1) if goal.counts_jobs else tardiness))
