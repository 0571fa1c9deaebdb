"""The relaxation under the bounds on machine time: set-ups become part of the operations beside them.

An operation *holds* its machine from a *lead* before its start to a *trail* after its end. No set-up is less
than one neighbour's trail plus the other's lead, so the holds on a machine never overlap. A bound may
therefore treat the holds as operations of a shop without set-ups.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.engine.operations.plans import heads_and_tails
from schedcert.instances.operations import Operations, Pool
from schedcert.numeric.numbers import Int64s, Ints, narrow

# Sets of pools are looked at until this many choices have been read, within these limits on their number.
MAX_READS = 4_000_000
MIN_SETS = 4
MAX_SETS = 200


@dataclass(frozen=True, eq=False)
class Holds:
    """When, and for how long, each choice holds its machine. All but `soonest` are by choice."""

    # The earliest moment at which the hold can begin.
    begin: Ints
    # The lead, the operation's own time and the trail together.
    length: Ints
    # The least time from the end of the hold to the end of its job.
    after: Ints
    lead: Ints
    trail: Ints
    # By job, its earliest end.
    soonest: Ints


class Bottleneck(NamedTuple):
    """A set of pools, and the operations that have no choice outside it."""

    pools: Int64s
    captives: Int64s


def least(operations: Operations, by_choice: Ints) -> Ints:
    """For each operation, the least over its choices."""
    return np.minimum.reduceat(by_choice, operations.first_choice[:-1]) if len(operations) else by_choice


def stations_with_setups(operations: Operations) -> Iterator[tuple[Pool, Int64s]]:
    """For each station, one of its pools and all of its choices. A station's pools share their set-ups."""
    station_of_choice = np.array([pool.station for pool in operations.pools])[operations.pool]
    pool_of_station = {pool.station: pool for pool in operations.pools if pool.setups is not None}
    for station, pool in pool_of_station.items():
        choices = np.flatnonzero(station_of_choice == station)
        if len(choices):
            yield pool, choices


def _leads(setups: Ints, jobs: Int64s, trails: Int64s) -> Ints:
    """By job, the least that is left of a set-up into it, once the trail before has been taken off.

    `jobs` and `trails` are those of the operations that may visit the station.
    """
    visits = np.bincount(jobs, minlength=len(setups))
    longest_trail = np.full(len(setups), trails.min())
    np.maximum.at(longest_trail, jobs, trails)
    remainder = setups - longest_trail[:, None]
    # Only a job that returns can follow itself.
    remainder[np.diag(visits == 1)] = remainder.max()
    return remainder[visits > 0].min(axis=0)


def holds_of(operations: Operations, trails: Int64s | None = None) -> Holds:
    """`trails` gives, for each operation, the share of the next set-up that is put down to it."""
    owner = operations.owner
    time = operations.time
    head, tail = (by_operation[owner] for by_operation in heads_and_tails(operations))
    lead, trail = np.zeros((2, len(owner)), dtype=object if operations.has_setups else np.int64)
    work_so_far = np.append(0, np.cumsum(operations.shortest))
    soonest = operations.release.astype(object) + np.diff(work_so_far[operations.first])

    if operations.has_setups:
        if trails is None:
            trails = np.zeros(len(operations), dtype=np.int64)
        head = head.astype(object)
        for pool, choices in stations_with_setups(operations):
            assert pool.setups is not None
            assert pool.first_setups is not None
            jobs = operations.job[owner[choices]]
            visitors = np.unique(owner[choices])
            if len(visitors) > 1:
                lead[choices] = _leads(pool.setups, operations.job[visitors], trails[visitors])[jobs]
                trail[choices] = trails[owner[choices]]
            # An operation is the first on its machine, or its hold begins after that of the first.
            start_as_first = pool.first_setups[jobs]
            start_as_later = lead[choices] + (trail[choices] + start_as_first + time[choices]).min()
            head[choices] = np.maximum(head[choices], np.minimum(start_as_first, start_as_later))
        np.maximum.at(soonest, operations.job, least(operations, head + time + tail))

    return Holds(
        begin=narrow(head - lead),
        length=narrow(lead + time + trail),
        after=narrow(tail - trail),
        lead=narrow(lead),
        trail=narrow(trail),
        soonest=narrow(soonest),
    )


def _busiest_sets(operations: Operations, work: Ints, count: int) -> list[Int64s]:
    """So many of the sets of pools among which an operation chooses, by falling work for each machine."""
    first = operations.first_choice
    pool = operations.pool
    # Operations with the same set of pools have the same sum of these random marks.
    marks = np.random.default_rng(0).integers(2**63, size=len(operations.capacity), dtype=np.uint64)
    hashes = np.add.reduceat(marks[pool], first[:-1])
    _, examples, set_of_operation = np.unique(hashes, return_index=True, return_inverse=True)
    machines = np.add.reduceat(operations.capacity[pool], first[:-1])[examples]
    loads = np.bincount(set_of_operation, work.astype(np.float64)) / machines
    busiest = examples[np.argsort(-loads, kind="stable")[:count]]
    return [pool[first[operation] : first[operation + 1]] for operation in busiest]


def bottlenecks(operations: Operations, work: Ints) -> Iterator[Bottleneck]:
    """The likely bottlenecks, the likeliest first. `work` is by operation."""
    count = max(MIN_SETS, min(MAX_SETS, MAX_READS // len(operations.pool)))
    sets = _busiest_sets(operations, work, count)
    if operations.is_flexible:
        # The whole shop and each whole station come second only to the busiest set.
        stations = np.array([pool.station for pool in operations.pools])
        whole_stations = [np.flatnonzero(stations == station) for station in np.unique(stations)[:count]]
        sets = [sets[0], np.unique(operations.pool), *whole_stations, *sets[1:]]
    distinct_sets = {tuple(pools.tolist()): pools for pools in sets}
    for pools in distinct_sets.values():
        is_member = np.zeros(len(operations.capacity), dtype=bool)
        is_member[pools] = True
        is_captive = is_member[operations.pool]
        if operations.is_flexible:
            is_captive = least(operations, is_captive)
        captives = np.flatnonzero(is_captive)
        if len(captives):
            yield Bottleneck(pools, captives)
