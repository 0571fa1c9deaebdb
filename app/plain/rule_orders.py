"""The rules of a refutation under constraints that say what runs before what."""

from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import need
from schedcert.plain.clause_rules import Member, opposite
from schedcert.plain.constraints import Constraints
from schedcert.plain.rule_variables import Moment, RuleVariables
from schedcert.plain.shop import NO_JOB

# Up to this size a machine's set-ups are exact, even where they break the triangle inequality.
MAX_CHAIN = 30

# By two places in a group, the side that says: both are taken, and the first runs before the second.
Orders = dict[tuple[int, int], int]


class GroupVisit(NamedTuple):
    """A member of a group. It begins at `start`, takes `least` or more, and is out of the way at `gone`."""

    taken: int
    start: Moment
    least: int
    gone: Moment


class CostTerm(NamedTuple):
    """It costs its weight for each unit by which its side is above `due`."""

    side: int
    due: int
    weight: int


class CostSum(NamedTuple):
    """The terms cost at most `most`. If it `counts`, a term costs its weight only once."""

    terms: list[CostTerm]
    most: int
    counts: bool = False


class RuleOrders(RuleVariables):
    def __init__(self, given: Constraints, *, is_sum: bool) -> None:
        super().__init__(given, is_sum=is_sum)
        self.sums: list[CostSum] = []
        self.members: list[Member] = []
        # As `Orders`, but by the numbers of two members.
        self.precedes: Orders = {}

    def whole_visit(self, operation: int) -> GroupVisit:
        """Whichever pool it takes."""
        return GroupVisit(
            self.always, self.starts[operation], min(self.times[operation].values()), self.ends[operation]
        )

    def visit(self, operation: int, pool: int) -> GroupVisit:
        """On a machine that closes, it is timed by that machine's clock."""
        calendar = self.calendar[pool]
        time = self.times[operation][pool]
        start = self.starts[operation] if calendar is None else self.clocks[operation, calendar]
        gone = start.plus(time)
        if self.leaves[operation] != self.ends[operation]:
            gone = self.leaves[operation] if calendar is None else self.leaving_clocks[operation, calendar]
        return GroupVisit(self.taken[operation][pool], start, time, gone)

    def setups_and_gaps(self, pool: int, operations: list[int]) -> tuple[list[list[int]], list[list[int]]]:
        """Between two operations, or from time 0 in the last row: the set-up, and the least time through any
        others, by Floyd and Warshall's method."""
        shop = self.shop
        jobs = [shop.operations[operation].job for operation in operations]
        if shop.pools[pool].station not in shop.setups:
            zeros = [[0] * len(jobs)] * (len(jobs) + 1)
            return zeros, zeros
        setups = np.array([[shop.setup(pool, before, job) for job in jobs] for before in (*jobs, NO_JOB)])
        np.fill_diagonal(setups, 0)
        gaps = setups
        for via, operation in enumerate(operations):
            gaps = np.minimum(gaps, gaps[:, via, None] + self.times[operation][pool] + gaps[via])
        return setups.tolist(), gaps.tolist()

    def add_group(self, visits: list[GroupVisit], gaps: list[list[int]] | None = None) -> Orders:
        """No two of them overlap, if both are taken."""
        gaps = gaps or [[0] * len(visits)] * len(visits)
        numbers = range(len(self.members), len(self.members) + len(visits))
        need(len(self.precedes) + len(visits) ** 2 <= 2_100_000, "the shop is too large")
        for a, visit in enumerate(visits):
            hold = visit.least + min(gaps[a][:a] + gaps[a][a + 1 :], default=0)
            self.members.append(Member(visit.start.side, hold, visit.taken, numbers))
        orders = {}
        for (a, one), (b, other) in combinations(enumerate(visits), 2):
            ahead = self.new_truth()
            behind = opposite(ahead)
            if not one.taken == other.taken == self.always:
                behind = self.new_truth()
                self.add_clause(opposite(one.taken), opposite(other.taken), ahead, behind)
                self.add_clause(opposite(ahead), opposite(behind))
                for order in (ahead, behind):
                    self.add_clause(opposite(order), one.taken)
                    self.add_clause(opposite(order), other.taken)
            self.add_arc(ahead, one.gone.plus(gaps[a][b]), other.start)
            self.add_arc(behind, other.gone.plus(gaps[b][a]), one.start)
            orders[a, b] = self.precedes[numbers[a], numbers[b]] = ahead
            orders[b, a] = self.precedes[numbers[b], numbers[a]] = behind
        return orders

    def add_chain(self, taken: list[int], orders: Orders) -> Orders:
        """Sides that say "the first runs just before the second". The place after the last stands for time 0.

        Each member that is taken has something just before it, and nothing is just before two.
        """
        size = len(taken)
        follows = {}
        for a in range(size + 1):
            others = [b for b in range(size) if b != a]
            for b in others:
                follows[a, b] = self.new_truth()
                self.add_clause(opposite(follows[a, b]), orders[a, b] if a < size else taken[b])
            self.sums.append(CostSum([CostTerm(follows[a, b], 0, 1) for b in others], 1))
        for b in range(size):
            self.add_clause(opposite(taken[b]), *(follows[a, b] for a in range(size + 1) if a != b))
        return follows

    def add_setups(
        self,
        visits: list[GroupVisit],
        setups: list[list[int]],
        gaps: list[list[int]],
        orders: Orders,
        is_counted: bool,
    ) -> Orders:
        """The first set-ups, and the whole of each that a detour would shorten. Returns the chain, if any."""
        for visit, gap in zip(visits, gaps[-1], strict=True):
            if gap:
                self.add_arc(visit.taken, self.zero.plus(gap), visit.start)
        if not is_counted and (setups == gaps or len(visits) > MAX_CHAIN):
            return {}
        gone = [*(visit.gone for visit in visits), self.zero]
        follows = self.add_chain([visit.taken for visit in visits], orders)
        for (a, b), guard in follows.items():
            if setups[a][b] > gaps[a][b]:
                self.add_arc(guard, gone[a].plus(setups[a][b]), visits[b].start)
        return follows

    def add_one_job_order(self, by_pool: dict[int, Orders]) -> None:
        """In each factory of a permutation, every machine has the order of the first. Time keeps that order
        free of circles, except among jobs that have no work at all."""
        idle = [
            job
            for job, route in enumerate(self.routes)
            if not any(max(self.times[at].values()) for at in route)
        ]
        for pools in zip(*(self.times[operation] for operation in self.routes[0]), strict=True):
            first = by_pool[pools[0]]
            for pool in pools[1:]:
                for pair in permutations(range(len(self.routes)), 2):
                    self.add_clause(opposite(first[pair]), by_pool[pool][pair])
                    if self.shop.factory_count > 1:
                        self.add_clause(opposite(by_pool[pool][pair]), first[pair])
            for a, b, c in combinations(idle, 3):
                self.add_clause(opposite(first[a, b]), opposite(first[b, c]), opposite(first[c, a]))
                self.add_clause(opposite(first[b, a]), opposite(first[c, b]), opposite(first[a, c]))

    def known_orders(self) -> np.ndarray:
        """By two operations, whether routes and lags make the first end before the second starts."""
        count = len(self.times)
        need(count <= 1500, "there are too many operations for cliques")
        known = np.zeros((count, count), dtype=bool)
        for route in [] if self.is_open_shop else self.routes:
            known[route[:-1], route[1:]] = True
        for earlier, later, length, _ in self.given.lags:
            if len(earlier.operations) == len(later.operations) == 1 and not later.is_end:
                moment = self.moment_at(earlier).plus(length)
                end = self.ends[earlier.operations[0]]
                if moment.side == end.side and moment.offset >= end.offset:
                    known[earlier.operations[0], later.operations[0]] = True
        for via in range(count):
            known[known[:, via]] |= known[via]
        return known

    def need_too_much(self, one: int, other: int) -> bool:
        """Whether the two together need more of some resource than it ever has.

        They must work by one calendar, or one could run while the other pauses.
        """
        if len({*self.calendars_of(one), *self.calendars_of(other)}) > 1:
            return False
        for resource in self.given.resources:
            demands = [
                min(resource.demand.get((at, pool), 0) for pool in self.times[at]) for at in (one, other)
            ]
            if sum(demands) > max(resource.capacities.values()):
                return True
        return False

    def add_cliques(self, cliques: list[list[int]]) -> None:
        """The certificate names sets of operations of which no two can overlap."""
        known = self.known_orders()
        for clique in cliques:
            need(len(set(clique)) == len(clique) > 1, "a clique must have two or more different operations")
            need(
                all(min(self.times[at].values()) for at in clique),
                "an operation of a clique may take no time",
            )
            orders = self.add_group([self.whole_visit(operation) for operation in clique])
            for (a, one), (b, other) in permutations(enumerate(clique), 2):
                if known[one, other]:
                    self.add_clause(orders[a, b])
                elif not known[other, one]:
                    need(self.need_too_much(one, other), "two operations of a clique may overlap")
