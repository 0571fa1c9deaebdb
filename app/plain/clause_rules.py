"""What every schedule of a shop obeys, as the numbered rules that a refutation by clauses may cite.

This is the disjunctive graph of Roy and Sussmann, with a variable for each choice of machine and of order.
Variable number x has two sides: side 2x is the variable itself, and side 2x + 1 is 1 minus it. For a variable
of 0 or 1, that is its negation. All times are rounded down to the grid. That keeps each rule true, because
a + b <= c implies floor(a) + floor(b) <= floor(c).
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import need
from schedcert.plain.shop import NO_JOB, Shop

# A literal is a side and a value, and says that the side is at least the value. A proof has millions of them,
# so they are bare pairs. A clause says that one of its literals holds.
Clause = list[tuple[int, int]]


def opposite(side: int) -> int:
    """The other side of the same variable. The two add up to 1."""
    return side ^ 1


def any_of(*sides: int) -> Clause:
    """The clause that one of these sides is 1."""
    return [(side, 1) for side in sides]


class Way(NamedTuple):
    """An operation on one particular machine. `start` and `taken` are variables."""

    job: int
    start: int
    length: int
    taken: int


class Group(NamedTuple):
    """Ways that cannot overlap: those of one machine of a pool or, with no pool, of an open shop's job."""

    pool: int | None
    ways: list[Way]


class Member(NamedTuple):
    """A way's place in a group. Its hold is its least distance to another member, so holds that begin at the
    members' starts never overlap. `group` has the numbers of all the group's members."""

    start: int
    hold: int
    taken: int
    group: range


class MemberPair(NamedTuple):
    """Two members of one group, and the least time from the start of each to that of the other."""

    first: int
    second: int
    onward: int
    back: int


class Arc(NamedTuple):
    """If the guard holds, then later >= earlier + length."""

    guard: int
    earlier: int
    later: int
    length: int


class Rules:
    """The rules of a schedule whose value is at most the target. Each family of them has one method.

    Certificates cite variables, members, arcs and clauses by number, so their order never changes.
    """

    def __init__(self, shop: Shop, target: int, grid: int) -> None:
        self.shop = shop
        self.target = target
        self.grid = grid
        # By side, its bounds.
        self.lower: list[int] = []
        self.upper: list[int] = []

        self.starts = [self.new_time(operation.job) for operation in shop.operations]
        self.ends = [self.new_time(job) for job in range(shop.job_count)]
        # The sides below this one are those of the times. All others are of variables that are 0 or 1.
        self.time_sides = len(self.lower)
        self.always = self.new_variable(1, 1)

        # By operation, its ways.
        self.ways: list[list[Way]] = []
        groups = self.add_ways()
        need(sum(len(group.ways) ** 2 for group in groups) <= 2_100_000, "the shop is too large")
        self.members: list[Member] = []
        self.pairs: list[MemberPair] = []
        # By a way's variable `taken`, its least distance from time 0.
        self.from_zero = defaultdict[int, int](int)
        for group in groups:
            self.add_members(group)

        # By two members, the side that says: both are taken, and the first runs before the second.
        self.precedes: dict[tuple[int, int], int] = {}
        # The pairs of which one way may not be taken.
        self.loose_pairs: list[MemberPair] = []
        self.add_orders()

        self.arcs = [*self.order_arcs(), *self.route_arcs(), *self.way_arcs()]
        self.clauses = [
            *self.some_way_clauses(),
            *self.loose_pair_clauses(),
            *self.only_one_way_clauses(),
            *self.first_setup_clauses(),
        ]

    def new_variable(self, least: int, most: int) -> int:
        """Returns its even side."""
        self.lower += [least, 1 - most]
        self.upper += [most, 1 - least]
        return len(self.lower) - 2

    def new_time(self, job: int) -> int:
        """A job's times lie between its release date and its deadline. A sum's is just the horizon."""
        shop = self.shop
        deadline = shop.horizon
        if shop.is_max and shop.weight[job]:
            deadline = min(deadline, shop.due[job] + self.target)
        return self.new_variable(shop.release[job] // self.grid, deadline // self.grid)

    def add_ways(self) -> list[Group]:
        """The machines of a pool are alike, so they can be numbered in the order of their first operations.
        The k-th operation that may visit a pool therefore needs only its first k machines."""
        shop = self.shop
        visitors = [0] * len(shop.pools)
        by_machine = defaultdict(list)
        by_job: dict[int, list[Way]] = defaultdict(list)
        for operation, start in zip(shop.operations, self.starts, strict=True):
            machines = []
            for pool in operation.times:
                visitors[pool] += 1
                usable = min(visitors[pool], shop.pools[pool].capacity)
                machines += [(pool, machine) for machine in range(usable)]
            ways = []
            for pool, machine in machines:
                taken = self.new_variable(1 if len(machines) == 1 else 0, 1)
                way = Way(operation.job, start, operation.times[pool] // self.grid, taken)
                ways.append(way)
                by_machine[pool, machine].append(way)
            self.ways.append(ways)
            by_job[operation.job] += ways
        groups = [Group(pool, ways) for (pool, _), ways in sorted(by_machine.items())]
        if shop.routing == "open":
            groups += [Group(None, ways) for _, ways in sorted(by_job.items())]
        return groups

    def distances(self, group: Group) -> list[list[int]]:
        """The least time from one way's start (or from time 0, in the last row) to a later one's start.

        With set-ups these are shortest paths through any others, by Floyd and Warshall's method. So the
        set-ups need not obey the triangle inequality.
        """
        shop = self.shop
        jobs = [way.job for way in group.ways]
        lengths = [way.length for way in group.ways] + [0]
        if group.pool is None or shop.pools[group.pool].station not in shop.setups:
            return [[length] * len(jobs) for length in lengths]
        setups = [
            [shop.setup(group.pool, before, job) // self.grid for job in jobs] for before in (*jobs, NO_JOB)
        ]
        distance = np.array(setups, dtype=np.int64) + np.array(lengths)[:, None]
        for via in range(len(jobs)):
            distance = np.minimum(distance, distance[:, via, None] + distance[via])
        return distance.tolist()

    def add_members(self, group: Group) -> None:
        *distance, from_zero = self.distances(group)
        numbers = range(len(self.members), len(self.members) + len(group.ways))
        for place, way in enumerate(group.ways):
            to_others = distance[place][:place] + distance[place][place + 1 :]
            self.members.append(Member(way.start, min(to_others, default=0), way.taken, numbers))
            # A way's other group, if it has one, is that of its job, which adds 0.
            self.from_zero[way.taken] += from_zero[place]
        for one, other in combinations(range(len(group.ways)), 2):
            self.pairs.append(
                MemberPair(numbers[one], numbers[other], distance[one][other], distance[other][one])
            )

    def add_orders(self) -> None:
        """Of two ways that must be taken, one precedes the other. A loose pair needs a second variable."""
        for pair in self.pairs:
            self.precedes[pair.first, pair.second] = self.new_variable(0, 1)
        is_sure = [self.lower[member.taken] == 1 for member in self.members]
        for pair in self.pairs:
            if is_sure[pair.first] and is_sure[pair.second]:
                self.precedes[pair.second, pair.first] = opposite(self.precedes[pair.first, pair.second])
            else:
                self.precedes[pair.second, pair.first] = self.new_variable(0, 1)
                self.loose_pairs.append(pair)

    def next_time(self, number: int) -> int:
        """The time that waits for an operation: the start of the next in its route, or else its job's end."""
        operation = self.shop.operations[number]
        is_last = operation is self.shop.routes[operation.job][-1]
        if is_last or self.shop.routing == "open":
            return self.ends[operation.job]
        return self.starts[number + 1]

    def order_arcs(self) -> Iterator[Arc]:
        """If one member precedes another, their starts lie at least their distance apart."""
        for first, second, onward, back in self.pairs:
            first_start = self.members[first].start
            second_start = self.members[second].start
            yield Arc(self.precedes[first, second], first_start, second_start, onward)
            yield Arc(self.precedes[second, first], second_start, first_start, back)

    def route_arcs(self) -> Iterator[Arc]:
        """Whichever way an operation takes, it lasts for at least its least time."""
        for number, operation in enumerate(self.shop.operations):
            yield Arc(self.always, self.starts[number], self.next_time(number), operation.least // self.grid)

    def way_arcs(self) -> Iterator[Arc]:
        """An operation lasts for the time of the way that it takes."""
        for number, ways in enumerate(self.ways):
            for way in ways:
                yield Arc(way.taken, way.start, self.next_time(number), way.length)

    def some_way_clauses(self) -> Iterator[Clause]:
        """Each operation takes one of its ways."""
        for ways in self.ways:
            yield any_of(*(way.taken for way in ways))

    def loose_pair_clauses(self) -> Iterator[Clause]:
        """Exactly one way of a pair precedes the other if both are taken, and neither does otherwise."""
        by_pair = []
        for pair in self.loose_pairs:
            first_taken = self.members[pair.first].taken
            second_taken = self.members[pair.second].taken
            first_precedes = self.precedes[pair.first, pair.second]
            second_precedes = self.precedes[pair.second, pair.first]
            by_pair.append(
                [
                    any_of(opposite(first_taken), opposite(second_taken), first_precedes, second_precedes),
                    any_of(opposite(first_precedes), first_taken),
                    any_of(opposite(first_precedes), second_taken),
                    any_of(opposite(second_precedes), first_taken),
                    any_of(opposite(second_precedes), second_taken),
                    any_of(opposite(first_precedes), opposite(second_precedes)),
                ]
            )
        # The first clause of every pair is numbered first, then the second of every pair, and so on.
        for clauses in zip(*by_pair, strict=True):
            yield from clauses

    def only_one_way_clauses(self) -> Iterator[Clause]:
        """No operation takes two ways."""
        for ways in self.ways:
            for one, other in combinations(ways, 2):
                yield any_of(opposite(one.taken), opposite(other.taken))

    def first_setup_clauses(self) -> Iterator[Clause]:
        """A way is not taken, or it starts no sooner than its machine can be set up for it."""
        for ways in self.ways:
            for way in ways:
                yield [(opposite(way.taken), 1), (way.start, self.from_zero[way.taken])]
