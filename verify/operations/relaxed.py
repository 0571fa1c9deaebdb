"""What the bounds on machine time share: when, and for how long, each choice holds its machine."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.numbers import Int64s, Ints, narrow, product
from schedcert.verify.fields import integers, require

MAX_NUMBER = 10**200
MAX_TRAIL = 10**15


@dataclass(frozen=True, eq=False)
class Relaxed:
    """An operation holds its machine from `lead` before its start to `trail` after its end. No set-up is less
    than one neighbour's trail plus the other's lead, so the holds on a machine do not overlap.

    Of each choice: its `job`, its earliest `start`, and the least work of its job that follows, `tail`.
    Of each job: its `soonest` end.
    """

    job: Int64s
    start: Ints
    tail: Ints
    lead: Ints
    trail: Ints
    length: Ints
    soonest: Ints

    @classmethod
    def of(cls, shop: Operations, trails: Int64s | None = None) -> "Relaxed":
        job = shop.job[shop.owner]
        done = np.append(0, np.cumsum(shop.shortest))
        before, after = (
            done[shop.owner] - done[shop.first[job]],
            done[shop.first[job + 1]] - done[shop.owner + 1],
        )
        in_order = int(shop.routing != "open")
        start, tail = shop.release[job] + before * in_order, after * in_order
        lead = trail = np.zeros(len(job), dtype=np.int64)
        if shop.has_setups:
            lead, trail, ready = _setups(shop, np.zeros(len(shop), np.int64) if trails is None else trails)
            start = np.maximum(start, ready)
        length = narrow(lead + shop.time + trail)
        require((length >= 0).all(), "the trails leave some operation less than no time")
        soonest = (shop.release + np.diff(done[shop.first])).astype(np.result_type(start, tail))
        np.maximum.at(soonest, shop.job, least_of_each(shop, start + shop.time + tail))
        return cls(job, narrow(start), narrow(tail), lead, trail, length, narrow(soonest))


def _setups(shop: Operations, trails: Int64s) -> tuple[Ints, Ints, Ints]:
    """Each choice's lead and trail, and the earliest start that set-ups allow."""
    lead, trail, ready = np.zeros((3, len(shop.pool)), dtype=object)
    stations = defaultdict(list)
    for at, pool in enumerate(shop.pools):
        if pool.setups is not None:
            stations[pool.station].append(at)
    for pools in stations.values():
        here, pool = np.flatnonzero(np.isin(shop.pool, pools)), shop.pools[pools[0]]
        assert pool.setups is not None
        assert pool.first_setups is not None
        visitors, job = np.unique(shop.owner[here]), shop.job[shop.owner[here]]
        if len(visitors) > 1:
            jobs, firsts, visits = np.unique(shop.job[visitors], return_index=True, return_counts=True)
            rest = pool.setups[np.ix_(jobs, jobs)] - np.maximum.reduceat(trails[visitors], firsts)[:, None]
            # Only a job that returns can follow itself.
            once = np.flatnonzero(visits == 1)
            rest[once, once] = rest.max()
            lead[here] = rest.min(axis=0)[np.searchsorted(jobs, job)]
            trail[here] = trails[shop.owner[here]]
        if len(here):
            first_free = (trail[here] + shop.time[here] + pool.first_setups[job]).min()
            ready[here] = np.minimum(pool.first_setups[job], lead[here] + first_free)
    return narrow(lead), narrow(trail), narrow(ready)


def read_trails(shop: Operations, certificate: Certificate) -> Int64s | None:
    return (
        integers(certificate, "trails", -MAX_TRAIL, MAX_TRAIL, len(shop)) if "trails" in certificate else None
    )


def least_of_each(shop: Operations, by_choice: Ints) -> Ints:
    """For each operation, the least over its choices."""
    return np.minimum.reduceat(by_choice, shop.first_choice[:-1]) if shop.is_flexible else by_choice


def sum_by_job(shop: Operations, by_operation: Ints) -> Ints:
    return np.diff(np.append(0, np.cumsum(narrow(by_operation)))[shop.first])


def costs_at(goal: Goal, ends: Ints) -> Ints:
    late = np.maximum(ends - goal.due, 0)
    return narrow(product(goal.weights, np.minimum(late, 1) if goal.counts_jobs else late))
