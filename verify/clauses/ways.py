"""The ways to run each operation, and the groups of ways that cannot overlap.

A way is an operation on one particular machine. A group holds the ways of one machine or, in an open shop, of
one job. A member is a way's place in a group, so in an open shop each way is a member twice.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.instances.operations import Operations, Pool
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import afford

MAX_WAYS = 10**5
MAX_PAIRS = 10**6
MAX_SETUP_WORK = 10**9


def on_grid(times: Ints, grid: int) -> Int64s:
    """Whole cells of the grid, rounded down."""
    return (times.astype(object) // grid).astype(np.int64)


class Group(NamedTuple):
    """Ways that cannot overlap. The group of a job has no pool."""

    pool: Pool | None
    ways: list[int]


@dataclass(frozen=True, eq=False)
class Ways:
    # By way.
    operation: Int64s
    job: Int64s
    length: Int64s
    # Whether it is its operation's only way, and so must be taken.
    is_sure: np.ndarray
    # By operation, the number of its ways.
    counts: Int64s
    groups: list[Group]
    # By member, its way.
    of_member: Int64s

    @property
    def group_sizes(self) -> list[int]:
        return [len(group.ways) for group in self.groups]


def ways_of(operations: Operations, grid: int) -> Ways:
    """The machines of a pool are alike, so they can be numbered in the order of their first operations. The
    k-th operation that may visit a pool therefore needs only its first k machines."""
    choices: list[int] = []
    visitors = [0] * len(operations.pools)
    by_machine: dict[tuple[int, int], list[int]] = {}
    for choice, pool in enumerate(operations.pool.tolist()):
        visitors[pool] += 1
        for machine in range(min(visitors[pool], operations.pools[pool].capacity)):
            by_machine.setdefault((pool, machine), []).append(len(choices))
            choices.append(choice)
        afford(len(choices), MAX_WAYS)
    groups = [Group(operations.pools[pool], ways) for (pool, _), ways in sorted(by_machine.items())]

    operation = operations.owner[choices]
    jobs = operations.job[operation]
    if operations.routing == "open":
        by_job: dict[int, list[int]] = {}
        for way, job in enumerate(jobs.tolist()):
            by_job.setdefault(job, []).append(way)
        groups += [Group(None, ways) for _, ways in sorted(by_job.items())]

    counts = np.bincount(operation)
    return Ways(
        operation=operation,
        job=jobs,
        length=on_grid(operations.time[choices], grid),
        is_sure=counts[operation] == 1,
        counts=counts,
        groups=groups,
        of_member=np.concatenate([group.ways for group in groups]),
    )


def pairs_within(sizes: list[int]) -> tuple[Int64s, Int64s]:
    """Cut the numbers 0, 1, ... into runs of these sizes, and list every two of one run in rising order.

    The sizes [3, 2] give the pairs (0, 1), (0, 2), (1, 2) and (3, 4), as ([0, 0, 1, 3], [1, 2, 2, 4]).
    """
    afford(sum(size * (size - 1) // 2 for size in sizes), MAX_PAIRS)
    numbers = np.arange(sum(sizes))
    later_in_run = np.repeat(np.cumsum(sizes), sizes) - numbers - 1
    first = np.repeat(numbers, later_in_run)
    first_pair = np.cumsum(later_in_run) - later_in_run
    partners_before = np.arange(len(first)) - first_pair[first]
    return first, first + 1 + partners_before


@dataclass(frozen=True, eq=False)
class Pairs:
    """Every two members of one group."""

    # By pair, the ways of its lower and of its higher member.
    first: Int64s
    second: Int64s
    # By pair, whether one of its ways may not be taken. Then it may be that neither runs before the other.
    is_loose: np.ndarray
    # By member, the number of its pair with the next member. Its pairs with the later ones follow.
    first_of_member: Int64s


def pairs_of(ways: Ways) -> Pairs:
    lower_member, higher_member = pairs_within(ways.group_sizes)
    first = ways.of_member[lower_member]
    second = ways.of_member[higher_member]
    return Pairs(
        first=first,
        second=second,
        is_loose=~(ways.is_sure[first] & ways.is_sure[second]),
        first_of_member=np.searchsorted(lower_member, np.arange(len(ways.of_member))),
    )


@dataclass(frozen=True, eq=False)
class Distances:
    """The least times from one start to a later one."""

    # By pair: from its first way to its second, and from its second to its first.
    onward: Int64s
    back: Int64s
    # By member, its least distance to another. So holds that begin at the members' starts never overlap.
    hold: Int64s
    # By way, from time 0.
    from_zero: Int64s


def _distances_in(group: Group, ways: Ways, grid: int) -> tuple[Ints, Ints]:
    """A table of the distances between a group's members, and each one's distance from time 0.

    With set-ups they are shortest paths through any members, by Floyd and Warshall's method. So the set-ups
    need not obey the triangle inequality.
    """
    pool = group.pool
    jobs = ways.job[group.ways]
    length = ways.length[group.ways]
    between = np.repeat(length[:, None], len(jobs), axis=1)
    if pool is None or pool.setups is None or pool.first_setups is None:
        return between, np.zeros_like(length)
    between += on_grid(pool.setups[jobs][:, jobs], grid)
    for via in range(len(jobs)):
        between = np.minimum(between, between[:, [via]] + between[via])
    as_first = on_grid(pool.first_setups[jobs], grid)
    after_another = (as_first[:, None] + between).min(axis=0)
    return between, np.minimum(as_first, after_another)


def distances_of(ways: Ways, grid: int) -> Distances:
    with_setups = [group for group in ways.groups if group.pool and group.pool.setups is not None]
    afford(sum(len(group.ways) ** 3 for group in with_setups), MAX_SETUP_WORK)
    onward = []
    back = []
    holds = []
    from_zero = np.zeros(len(ways.operation), dtype=np.int64)
    for group in ways.groups:
        between, from_zero_here = _distances_in(group, ways, grid)
        pairs = np.triu_indices(len(group.ways), 1)
        onward.append(between[pairs])
        back.append(between.T[pairs])
        # A member's distance to itself must not count as its least. One that is alone holds nothing.
        np.fill_diagonal(between, between.max() if len(group.ways) > 1 else 0)
        holds.append(between.min(axis=1))
        # A way's other group, if it has one, is that of its job, which adds 0.
        from_zero[group.ways] += from_zero_here
    return Distances(np.concatenate(onward), np.concatenate(back), np.concatenate(holds), from_zero)
