"""A shop as variables, arcs and clauses, numbered as the manual's page on these certificates says."""

from dataclasses import dataclass

import numpy as np

from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Operations, Pool
from schedcert.numeric.arrays import ranges
from schedcert.numeric.numbers import Int64s, Ints

# Times are rounded down to a grid on which the shop's horizon is at most this.
MAX_TIME = 2**28


@dataclass(frozen=True, eq=False)
class Ways:
    """An operation on one machine. A group is a machine's ways, or in an open shop a job's."""

    operation: Int64s
    choice: Int64s
    group_of_member: Int64s
    members: Int64s
    group_sizes: Int64s
    # Whether it is its operation's only way.
    is_sure: Ints

    @classmethod
    def of(cls, operations: Operations) -> "Ways":
        choice, copy = ranges(np.zeros_like(operations.pool), copies(operations))
        pool, operation = operations.pool[choice], operations.owner[choice]
        group = (np.cumsum(operations.capacity) - operations.capacity)[pool] + copy
        if operations.routing == "open":
            group = np.append(group, operations.capacity.sum() + operations.job[operation])
        order = np.argsort(group, kind="stable")
        _, group, sizes = np.unique(group[order], return_inverse=True, return_counts=True)
        return cls(
            operation, choice, group, order % len(choice), sizes, np.bincount(operation)[operation] == 1
        )


def copies(operations: Operations) -> Int64s:
    """On how many of its pool's machines each choice is tried. They are alike, so the k-th needs only k."""
    order = np.argsort(operations.pool, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(operations.pool[order], operations.pool[order])
    return np.minimum(rank + 1, operations.capacity[operations.pool])


def _least_gaps(pool: Pool, jobs: Int64s, lengths: Int64s, grid: int) -> Int64s:
    """From the start of one way to that of another, whatever runs between. The last row is from time 0."""
    assert pool.setups is not None and pool.first_setups is not None
    gaps = (np.vstack([pool.setups[np.ix_(jobs, jobs)], pool.first_setups[jobs]]) // grid).clip(0, MAX_TIME)
    gaps = gaps.astype(np.int64) + np.append(lengths, 0)[:, None]
    for between in range(len(jobs)):
        np.minimum(gaps, gaps[:, between, None] + gaps[between], out=gaps)
    return gaps


class Encoding:
    """The variables are: each operation's start, each job's end, a truth that always holds, one for each
    way, one for each pair of a group's members, and a second for each pair that is not sure to meet."""

    def __init__(self, operations: Operations) -> None:
        self.operations, self.grid = operations, operations.horizon // MAX_TIME + 1
        ways = self.ways = Ways.of(operations)
        self.length = (operations.time[ways.choice] // self.grid).astype(np.int64)
        self.always = 2 * (len(operations) + operations.job_count)
        self.taken = self.always + 2 + 2 * np.arange(len(ways.choice))
        self.first_member = np.append(0, np.cumsum(ways.group_sizes))
        places = np.arange(len(ways.members))
        # As places among the members.
        self.pairs = np.stack(ranges(places + 1, self.first_member[ways.group_of_member + 1] - places - 1), 1)
        self._loose = ~ways.is_sure[ways.members[self.pairs]].all(axis=1)
        forward = self.taken[-1] + 2 + 2 * np.arange(len(self.pairs))
        self.side_count = int(self.taken[-1] + 2 + 2 * len(self.pairs) + 2 * self._loose.sum())
        # The sides that say "the first before the second", and the reverse.
        self.ahead = np.stack([forward, forward + 1], axis=1)
        self.ahead[self._loose, 1] = np.arange(self.taken[-1] + 2 + 2 * len(forward), self.side_count, 2)
        gaps, self._first_gap = self._gaps()
        self.arcs = self._arcs(gaps)
        # How long each member keeps any other from starting.
        self.holds = np.where(ways.group_sizes[ways.group_of_member] > 1, 2 * MAX_TIME, 0)
        np.minimum.at(self.holds, self.pairs, gaps)

    def _gaps(self) -> tuple[Int64s, Int64s]:
        """For each pair in both orders; and before each way."""
        operations, ways = self.operations, self.ways
        gaps, first_gap = self.length[ways.members[self.pairs]], np.zeros_like(self.length)
        machines = len(ways.choice)
        for group in np.unique(ways.group_of_member[:machines]).tolist() if operations.has_setups else ():
            first, end = self.first_member[group : group + 2]
            members = ways.members[first:end]
            pool = operations.pools[operations.pool[ways.choice[members[0]]]]
            if pool.setups is not None:
                least = _least_gaps(
                    pool, operations.job[ways.operation[members]], self.length[members], self.grid
                )
                rows = slice(*np.searchsorted(self.pairs[:, 0], [first, end]))
                gaps[rows] = least[self.pairs[rows] - first, self.pairs[rows, ::-1] - first]
                first_gap[members] = least[-1]
        return gaps, first_gap

    def _arcs(self, gaps: Int64s) -> Int64s:
        """Rows of guard, tail, head and length."""
        operations, ways = self.operations, self.ways
        every = np.arange(len(operations))
        is_last = (operations.routing == "open") | (every + 1 == operations.first[operations.job + 1])
        following = 2 * np.where(is_last, len(operations) + operations.job, every + 1)
        starts, shortest = 2 * ways.operation[ways.members[self.pairs]], operations.shortest // self.grid
        blocks = [
            (self.ahead.ravel(), starts.ravel(), starts[:, ::-1].ravel(), gaps.ravel()),
            (np.full(len(every), self.always), 2 * every, following, shortest.astype(np.int64)),
            (self.taken, 2 * ways.operation, following[ways.operation], self.length),
        ]
        return np.vstack([np.stack(block, axis=1) for block in blocks])

    def clauses(self) -> tuple[Int64s, Int64s, Int64s]:
        """Each clause's size, and then the side and the value of every literal."""
        ways, taken = self.ways, self.taken
        (one, other), (ahead, behind) = (
            taken[ways.members[self.pairs[self._loose]]].T,
            self.ahead[self._loose].T,
        )
        counts, every = np.bincount(ways.operation), np.arange(len(taken))
        rivals = ranges(every + 1, np.cumsum(counts)[ways.operation] - every - 1)
        blocks = [
            (one ^ 1, other ^ 1, ahead, behind),
            *((order ^ 1, way) for order in (ahead, behind) for way in (one, other)),
            (ahead ^ 1, behind ^ 1),
            (taken[rivals[0]] ^ 1, taken[rivals[1]] ^ 1),
            (taken ^ 1, 2 * ways.operation),
        ]
        sizes = np.concatenate([counts, *(np.full(len(block[0]), len(block)) for block in blocks)])
        sides = np.concatenate([taken, *(np.stack(block, axis=1).ravel() for block in blocks)])
        values = np.ones_like(sides)
        values[1 - 2 * len(taken) :: 2] = self._first_gap
        return sizes, sides, values

    def bounds(self, deadlines: list[int]) -> Int64s:
        """Of each side, before any step."""
        operations = self.operations
        ends = np.array([max(deadline // self.grid, -1) for deadline in deadlines], dtype=np.int64)
        bound, count = np.zeros(self.side_count, dtype=np.int64), len(operations)
        bound[: 2 * count : 2] = operations.release[operations.job] // self.grid
        bound[2 * count : self.always : 2] = operations.release // self.grid
        bound[1 : self.always : 2] = 1 - np.append(ends[operations.job], ends)
        bound[self.always] = bound[self.taken[self.ways.is_sure]] = 1
        return bound

    def phases(self, plan: Plan) -> Int64s:
        """For each variable, 0 if it is a truth that holds in the plan, and else 1."""
        ways, is_true = self.ways, np.zeros(self.side_count, dtype=np.int64)
        is_taken, start = plan.choice[ways.operation] == ways.choice, plan.start[ways.operation]
        is_true[self.taken] = is_taken
        pairs = ways.members[self.pairs]
        is_true[self.ahead] = (start[pairs] < start[pairs[:, ::-1]]) & is_taken[pairs].all(axis=1)[:, None]
        return 1 - is_true[::2]
