"""The formulation as a MILP: a big M for each condition, and binaries that order pairs of intervals."""

from collections.abc import Hashable, Sequence
from itertools import combinations, count
from typing import Any

import pulp

from schedcert.models.constrained.formulation.modeller import (
    OUTSIDE,
    Condition,
    Interval,
    Modeller,
    Range,
    Term,
)


def _least(term: Term) -> int:
    expression = pulp.LpAffineExpression(term)
    parts = (weight * (each.lowBound if weight > 0 else each.upBound) for each, weight in expression.items())
    return round(expression.constant + sum(parts))


def _most(term: Term) -> int:
    return -_least(-term)


def _may_overlap(one: Interval, other: Interval) -> bool:
    return _most(one.end) > _least(other.start) and _most(other.end) > _least(one.start)


class MilpModeller(Modeller):
    title = "the MILP"
    most_size = 500_000

    def __init__(self) -> None:
        super().__init__()
        self.problem = pulp.LpProblem("shop", pulp.LpMinimize)
        self._numbers = count(1)
        self._orders: dict[tuple[Hashable, Hashable], tuple[Condition, Condition]] = {}

    def _variable(self, least: int, most: int, name: str, category: str) -> Term:
        self._grow()
        return self.problem.add_variable(name or f"x{next(self._numbers)}", least, most, category)

    def integer(self, least: int, most: int, name: str = "") -> Term:
        return self._variable(least, most, name, pulp.LpInteger)

    def boolean(self, name: str = "") -> Condition:
        return self.integer(0, 1, name)

    def negated(self, condition: Condition) -> Condition:
        return 1 - condition

    def total(self, terms: Sequence[Term]) -> Term:
        return pulp.lpSum(terms)

    def _require_not_negative(self, term: Term, conditions: Sequence[Condition]) -> None:
        """Its big M is the most by which the variables' bounds let it fall short."""
        big_m = -_least(term)
        if big_m <= 0:
            return
        self._grow()
        row = term + big_m * pulp.lpSum(1 - condition for condition in conditions)
        if not any(row.values()):
            # PuLP's solvers do not all read a row without variables.
            row += self.integer(0, 0)
        self.problem.addConstraint(row >= 0)

    def require(self, comparison: Any, *conditions: Condition) -> None:
        if isinstance(comparison, bool):
            self._require_not_negative(pulp.lpSum([comparison - 1]), conditions)
            return
        term = pulp.LpAffineExpression(list(comparison.items()), comparison.constant)
        if comparison.sense != pulp.LpConstraintLE:
            self._require_not_negative(term, conditions)
        if comparison.sense != pulp.LpConstraintGE:
            self._require_not_negative(-term, conditions)

    def require_within(self, variable: Term, ranges: Sequence[Range], condition: Condition) -> None:
        options = self.one_of(len(ranges), condition)
        firsts, lasts = zip(*ranges, strict=True)
        self.require(variable >= pulp.lpDot(firsts, options) + _least(variable) * (1 - condition))
        self.require(variable <= pulp.lpDot(lasts, options) + _most(variable) * (1 - condition))

    def _selected(self, conditions: Sequence[Condition], values: Sequence[int]) -> Term:
        variable = self.integer(min(values), max(values))
        self.require(variable == pulp.lpDot(values, conditions))
        return variable

    def keep_apart(self, intervals: Sequence[Interval], *, is_implied: bool = False) -> None:
        if is_implied:
            return
        self.check_room(len(intervals) ** 2)
        for one, other in combinations(intervals, 2):
            if _may_overlap(one, other):
                precedes = self.boolean()
                self.require(other.start >= one.end, precedes, one.is_there, other.is_there)
                self.require(one.start >= other.end, 1 - precedes, one.is_there, other.is_there)

    def _order(self, one: Interval, other: Interval) -> tuple[Condition, Condition]:
        """Two binaries. They hold only if the other starts after the first has ended, or has started."""
        if (one.key, other.key) not in self._orders:
            after_end = self.boolean()
            after_start = self.boolean()
            self.require(other.start >= one.end, after_end)
            self.require(other.start >= one.start + 1, after_start)
            if _least(one.length) > 0:
                self.require(after_start >= after_end)
            if (other.key, one.key) in self._orders:
                self.require(after_start + self._orders[other.key, one.key][1] <= 1)
            self._orders[one.key, other.key] = (after_end, after_start)
        return self._orders[one.key, other.key]

    def _demand_at_start(self, interval: Interval, other: Interval) -> Term:
        """At least what the other demands at the moment at which the interval starts."""
        is_over = self._order(other, interval)[0]
        is_to_come = self._order(interval, other)[1]
        demand = self._variable(0, _most(other.demand), "", pulp.LpContinuous)
        self.require(demand >= other.demand, other.is_there, 1 - is_over, 1 - is_to_come)
        return demand

    def share(self, intervals: Sequence[Interval], capacity: int, *, is_implied: bool = False) -> None:
        """The load rises only when an interval starts, so it is enough to limit it then."""
        if is_implied:
            return
        self.check_room(2 * len(intervals) ** 2)
        loads = [[interval.demand] for interval in intervals]
        for (at, one), (other_at, other) in combinations(enumerate(intervals), 2):
            if not _may_overlap(one, other):
                continue
            loads[at].append(self._demand_at_start(one, other))
            loads[other_at].append(self._demand_at_start(other, one))
            demands = (_least(one.demand), _least(other.demand))
            if all(demands) and sum(demands) > capacity:
                are_apart = self._order(one, other)[0] + self._order(other, one)[0]
                self.require(are_apart >= 1, one.is_there, other.is_there)
        for interval, load in zip(intervals, loads, strict=True):
            self.require(pulp.lpSum(load) <= capacity, interval.is_there)

    def _path(self, arcs: dict[tuple[int, int], Condition], visits: Sequence[Condition]) -> None:
        """Ranks rise along the path, so that work of no length cannot form a circle of its own."""
        places = range(OUTSIDE, len(visits))
        ranks = [self._variable(0, len(visits) - 1, "", pulp.LpContinuous) for _ in visits]
        self.require(pulp.lpSum(arcs[OUTSIDE, place] for place in places[1:]) <= 1)
        for place, visit in enumerate(visits):
            others = [other for other in places if other != place]
            self.require(pulp.lpSum(arcs[other, place] for other in others) == visit)
            self.require(pulp.lpSum(arcs[place, other] for other in others) == visit)
            for other in others[1:]:
                self.require(ranks[other] >= ranks[place] + 1, arcs[place, other])
