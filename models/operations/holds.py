"""The relaxation under the bounds on machine time: set-ups become part of the operations beside them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schedcert.engine.operations.plans import heads_and_tails
from schedcert.instances.operations import Operations, Pool
from schedcert.numeric.numbers import Int64s, Ints, narrow

# Sets of pools are looked at until this many choices have been read.
MAX_READS = 4_000_000


@dataclass(frozen=True, eq=False)
class Holds:
    """A choice holds its machine for `length`, from `begin` at the earliest, of which `lead` comes before the
    operation and `trail` after it. Its job ends at least `after` later, and never before `soonest`."""

    begin: Ints
    length: Ints
    after: Ints
    lead: Ints
    trail: Ints
    soonest: Ints


def stations_with_setups(operations: Operations) -> Iterator[tuple[Pool, Int64s]]:
    """One pool of each, and all its choices."""
    station = np.array([pool.station for pool in operations.pools])[operations.pool]
    for number, pool in {pool.station: pool for pool in operations.pools if pool.setups is not None}.items():
        if len(choices := np.flatnonzero(station == number)):
            yield pool, choices


def _leads(setups: Ints, jobs: Int64s, trails: Int64s) -> Ints:
    """By job, the least set-up into it less the trail before, among operations of these jobs."""
    visits = np.bincount(jobs, minlength=len(setups))
    longest = np.full(len(setups), trails.min())
    np.maximum.at(longest, jobs, trails)
    rest = setups - longest[:, None]
    rest[np.diag(visits == 1)] = rest.max()
    return rest[visits > 0].min(axis=0)


def holds_of(operations: Operations, trails: Int64s | None = None) -> Holds:
    """`trails` gives, for each operation, the share of the next set-up that is put down to it."""
    owner, time = operations.owner, operations.time
    head, tail = (each[owner] for each in heads_and_tails(operations))
    lead, trail = np.zeros((2, len(owner)), dtype=object if operations.has_setups else np.int64)
    trails = np.zeros(len(operations), dtype=np.int64) if trails is None else trails
    for pool, choices in stations_with_setups(operations) if operations.has_setups else ():
        assert pool.setups is not None
        assert pool.first_setups is not None
        jobs, visitors = operations.job[owner[choices]], np.unique(owner[choices])
        if len(visitors) > 1:
            lead[choices] = _leads(pool.setups, operations.job[visitors], trails[visitors])[jobs]
            trail[choices] = trails[owner[choices]]
        as_first = pool.first_setups[jobs]
        as_later = lead[choices] + (trail[choices] + as_first + time[choices]).min()
        head = head.astype(object, copy=False)
        head[choices] = np.maximum(head[choices], np.minimum(as_first, as_later))
    soonest = operations.release.astype(object)
    soonest += np.diff(np.append(0, np.cumsum(operations.shortest))[operations.first])
    if operations.has_setups:
        np.maximum.at(soonest, operations.job, least(operations, head + time + tail))
    return Holds(*map(narrow, (head - lead, lead + time + trail, tail - trail, lead, trail, soonest)))


def least(operations: Operations, by_choice: Ints) -> Ints:
    """Each operation's least, over its choices."""
    return np.minimum.reduceat(by_choice, operations.first_choice[:-1]) if len(operations) else by_choice


def bottlenecks(operations: Operations, work: Ints) -> Iterator[tuple[Int64s, Int64s]]:
    """Sets of pools, each with the operations that cannot avoid it. The most `work` for each machine
    first."""
    first, pool, capacity = operations.first_choice, operations.pool, operations.capacity
    marks = np.random.default_rng(0).integers(2**63, size=len(capacity), dtype=np.uint64)
    _, samples, kinds = np.unique(
        np.add.reduceat(marks[pool], first[:-1]), return_index=True, return_inverse=True
    )
    loads = np.bincount(kinds, work.astype(np.float64)) / np.add.reduceat(capacity[pool], first[:-1])[samples]
    most = max(4, min(200, MAX_READS // len(pool)))
    sets = [pool[first[each] : first[each + 1]] for each in samples[np.argsort(-loads, kind="stable")[:most]]]
    if operations.is_flexible:
        station = np.array([each.station for each in operations.pools])
        sets[1:1] = [
            np.unique(pool),
            *(np.flatnonzero(station == each) for each in np.unique(station)[:most]),
        ]
    for pools in {tuple(each.tolist()): each for each in sets}.values():
        inside = np.zeros(len(capacity), dtype=bool)
        inside[pools] = True
        captives = np.flatnonzero(least(operations, inside[pool]) if operations.is_flexible else inside[pool])
        if len(captives):
            yield pools, captives
