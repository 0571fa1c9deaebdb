"""A shop as variables, arcs and clauses, numbered as the manual's page on these certificates says."""

from typing import NamedTuple

import numpy as np

from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Operations, Pool
from schedcert.models.clauses.ways import Ways
from schedcert.numeric.arrays import ranges
from schedcert.numeric.numbers import Int64s

# Times are rounded down to a grid on which the shop's horizon is at most this.
MAX_TIME = 2**28


class Clauses(NamedTuple):
    """Each clause's size, and then the side and the value of every literal."""

    sizes: Int64s
    sides: Int64s
    values: Int64s


class Groups(NamedTuple):
    """By group, its first member. By member, the sides of its start and its way, and its hold. By pair, its
    two members, and the sides that say "the first before the second" and the reverse."""

    first_member: Int64s
    starts: Int64s
    taken: Int64s
    holds: Int64s
    pairs: Int64s
    ahead: Int64s


def _least_distances(pool: Pool, jobs: Int64s, lengths: Int64s, grid: int) -> Int64s:
    """From the start of one way to that of another, whatever runs between. The last row is from time 0."""
    assert pool.setups is not None and pool.first_setups is not None
    setups = np.vstack([pool.setups[np.ix_(jobs, jobs)], pool.first_setups[jobs]])
    distances = (setups // grid).clip(0, MAX_TIME).astype(np.int64) + np.append(lengths, 0)[:, None]
    for between in range(len(jobs)):
        np.minimum(distances, distances[:, between, None] + distances[between], out=distances)
    return distances


class Encoding:
    """The variables are: each operation's start, each job's end, a truth that always holds, one for each way,
    one for each pair of a group's members, and a second for each loose pair, which is not sure to meet.

    Attributes
    ----------
    end_sides, always, taken
        The sides of the jobs' ends, of the truth that always holds, and of the ways.
    pairs
        Two places among the members, for each pair.
    ahead
        For each pair, the sides that say "the first before the second", and the reverse.
    arcs
        Rows of guard, earlier side, later side and length.
    holds
        How long each member keeps any other from starting.
    """

    def __init__(self, operations: Operations) -> None:
        self.operations = operations
        self.grid = operations.horizon // MAX_TIME + 1
        ways = Ways.of(operations)
        self.ways = ways
        self._length = (operations.time[ways.choice] // self.grid).astype(np.int64)
        self.first_member = np.append(0, np.cumsum(ways.group_sizes))
        places = np.arange(len(ways.members))
        later_members = self.first_member[ways.group_of_member + 1] - places - 1
        self.pairs = np.stack(ranges(places + 1, later_members), axis=1)
        self._is_loose = ~ways.is_sure[ways.members[self.pairs]].all(axis=1)

        self.side_count = 2 * len(operations)
        self.end_sides = self._new_variables(operations.job_count)
        self.always = int(self._new_variables(1)[0])
        self.taken = self._new_variables(len(ways.choice))
        forward = self._new_variables(len(self.pairs))
        self.ahead = np.stack([forward, forward + 1], axis=1)
        self.ahead[self._is_loose, 1] = self._new_variables(int(self._is_loose.sum()))

        distances, self._first_distance = self._distances()
        self.arcs = self._arcs(distances)
        self.holds = np.where(ways.group_sizes[ways.group_of_member] > 1, 2 * MAX_TIME, 0)
        np.minimum.at(self.holds, self.pairs, distances)

    def _new_variables(self, count: int) -> Int64s:
        """Their even sides."""
        sides = self.side_count + 2 * np.arange(count)
        self.side_count += 2 * count
        return sides

    def _distances(self) -> tuple[Int64s, Int64s]:
        """From start to start, for each pair in both orders; and from time 0, for each way."""
        operations = self.operations
        ways = self.ways
        distances = self._length[ways.members[self.pairs]]
        first_distance = np.zeros_like(self._length)
        if not operations.has_setups:
            return distances, first_distance
        # The groups of an open shop's jobs come after the machines', and have no set-ups.
        for group in np.unique(ways.group_of_member[: len(ways.choice)]).tolist():
            first, end = self.first_member[group : group + 2]
            members = ways.members[first:end]
            pool = operations.pools[operations.pool[ways.choice[members[0]]]]
            if pool.setups is None:
                continue
            jobs = operations.job[ways.operation[members]]
            least = _least_distances(pool, jobs, self._length[members], self.grid)
            rows = slice(*np.searchsorted(self.pairs[:, 0], [first, end]))
            distances[rows] = least[self.pairs[rows] - first, self.pairs[rows, ::-1] - first]
            first_distance[members] = least[-1]
        return distances, first_distance

    def _arcs(self, distances: Int64s) -> Int64s:
        operations = self.operations
        ways = self.ways
        every = np.arange(len(operations))
        is_last = (operations.routing == "open") | (every + 1 == operations.first[operations.job + 1])
        next_side = np.where(is_last, self.end_sides[operations.job], 2 * (every + 1))
        starts = 2 * ways.operation[ways.members[self.pairs]]
        shortest = (operations.shortest // self.grid).astype(np.int64)
        of_pairs = (self.ahead.ravel(), starts.ravel(), starts[:, ::-1].ravel(), distances.ravel())
        of_operations = (np.full(len(every), self.always), 2 * every, next_side, shortest)
        of_ways = (self.taken, 2 * ways.operation, next_side[ways.operation], self._length)
        return np.vstack([np.stack(columns, axis=1) for columns in (of_pairs, of_operations, of_ways)])

    def groups(self) -> Groups:
        members = self.ways.members
        starts = 2 * self.ways.operation[members]
        return Groups(self.first_member, starts, self.taken[members], self.holds, self.pairs, self.ahead)

    def clauses(self) -> Clauses:
        ways = self.ways
        taken = self.taken
        one, other = taken[ways.members[self.pairs[self._is_loose]]].T
        ahead, behind = self.ahead[self._is_loose].T
        way_counts = np.bincount(ways.operation)
        every = np.arange(len(taken))
        way, rival = ranges(every + 1, np.cumsum(way_counts)[ways.operation] - every - 1)
        # Each family is a column of sides for each of its literals.
        families = [
            # Two ways that are taken run in some order, and an order takes both.
            (one ^ 1, other ^ 1, ahead, behind),
            (ahead ^ 1, one),
            (ahead ^ 1, other),
            (behind ^ 1, one),
            (behind ^ 1, other),
            (ahead ^ 1, behind ^ 1),
            # An operation takes no two ways.
            (taken[way] ^ 1, taken[rival] ^ 1),
            # A way that is taken starts after its first distance.
            (taken ^ 1, 2 * ways.operation),
        ]
        # Before them all: each operation takes one of its ways.
        sizes = np.concatenate([way_counts, *(np.full(len(each[0]), len(each)) for each in families)])
        sides = np.concatenate([taken, *(np.stack(each, axis=1).ravel() for each in families)])
        values = np.ones_like(sides)
        values[1 - 2 * len(taken) :: 2] = self._first_distance
        return Clauses(sizes, sides, values)

    def bounds(self, deadlines: list[int]) -> Int64s:
        """Of each side, before any step."""
        operations = self.operations
        latest = np.array([max(deadline // self.grid, -1) for deadline in deadlines], dtype=np.int64)
        job_of_time = np.append(operations.job, np.arange(operations.job_count))
        bound = np.zeros(self.side_count, dtype=np.int64)
        bound[0 : self.always : 2] = operations.release[job_of_time] // self.grid
        bound[1 : self.always : 2] = 1 - latest[job_of_time]
        bound[self.always] = 1
        bound[self.taken[self.ways.is_sure]] = 1
        return bound

    def phases(self, plan: Plan) -> Int64s:
        """For each variable, 0 if it is a truth that holds in the plan, and else 1."""
        ways = self.ways
        is_taken = plan.choice[ways.operation] == ways.choice
        start = plan.start[ways.operation]
        pairs = ways.members[self.pairs]
        holds = np.zeros(self.side_count, dtype=np.int64)
        holds[self.taken] = is_taken
        holds[self.ahead] = (start[pairs] < start[pairs[:, ::-1]]) & is_taken[pairs].all(axis=1)[:, None]
        return 1 - holds[::2]
