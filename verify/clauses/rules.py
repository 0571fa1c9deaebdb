"""What every schedule of a shop obeys, as the numbered rules that a refutation may cite.

This is the disjunctive graph of Roy and Sussmann, with a variable for each choice of machine and of order.
Each family of rules has one function, and `rules_of` lists them in the order of their numbers. Stored
certificates cite those numbers, so the order never changes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s
from schedcert.verify.clauses.variables import Variables, first_bounds, opposites, variables_of
from schedcert.verify.clauses.ways import (
    Distances,
    Pairs,
    Ways,
    distances_of,
    on_grid,
    pairs_of,
    pairs_within,
    ways_of,
)

# The columns of an arc, which says: if the guard holds, then later >= earlier + length.
ARC_COLUMNS = 4
GUARD, EARLIER, LATER, LENGTH = range(ARC_COLUMNS)
# The columns of a literal, which says: this side is at least this value.
LITERAL_COLUMNS = 2
SIDE, VALUE = range(LITERAL_COLUMNS)
# The columns of a member. Its group is the members from GROUP_BEGIN up to, but without, GROUP_END.
MEMBER_COLUMNS = 6
START, HOLD, TAKEN, FIRST_PAIR, GROUP_BEGIN, GROUP_END = range(MEMBER_COLUMNS)
# The columns of a job's cost: the side of its end, its due date and its weight.
COST_COLUMNS = 3
END, DUE, WEIGHT = range(COST_COLUMNS)


class Clauses(NamedTuple):
    """Each clause says that one of its literals holds. `literals` has those of one clause after another."""

    sizes: Int64s
    literals: Int64s


@dataclass(frozen=True, eq=False)
class Rules:
    # By side, its lower bound before the first step.
    lower: Int64s
    time_sides: int
    members: Int64s
    arcs: Int64s
    clauses: Clauses
    # By job, the side of its end.
    ends: Int64s

    @property
    def is_contradictory(self) -> bool:
        """Whether some variable has no value from the start. Its two sides must add up to 1."""
        return bool((self.lower[0::2] + self.lower[1::2] > 1).any())


def _arcs(*, guard: Int64s, earlier: Int64s, later: Int64s, length: Int64s) -> Int64s:
    return np.column_stack([guard, earlier, later, length])


def _order_arcs(ways: Ways, pairs: Pairs, distances: Distances, variables: Variables) -> Int64s:
    """If one way of a pair precedes the other, their starts lie at least their distance apart. Pair p has
    the arcs 2p, for its first way before its second, and 2p + 1."""
    first = variables.start[ways.operation[pairs.first]]
    second = variables.start[ways.operation[pairs.second]]
    onward = _arcs(guard=variables.first_precedes, earlier=first, later=second, length=distances.onward)
    back = _arcs(guard=variables.second_precedes, earlier=second, later=first, length=distances.back)
    return np.hstack([onward, back]).reshape(-1, ARC_COLUMNS)


def _next_times(operations: Operations, variables: Variables) -> Int64s:
    """By operation, the time that waits for it: the start of the next in its route, or else its job's end."""
    next_time = variables.end[operations.job]
    if operations.routing == "flow":
        has_successor = np.flatnonzero(operations.job[1:] == operations.job[:-1])
        next_time[has_successor] = variables.start[has_successor + 1]
    return next_time


def _route_arcs(operations: Operations, variables: Variables, grid: int) -> Int64s:
    """Whichever way an operation takes, it lasts for at least its least time."""
    return _arcs(
        guard=np.full(len(operations), variables.always),
        earlier=variables.start,
        later=_next_times(operations, variables),
        length=on_grid(operations.shortest, grid),
    )


def _way_arcs(operations: Operations, ways: Ways, variables: Variables) -> Int64s:
    """An operation lasts for the time of the way that it takes."""
    return _arcs(
        guard=variables.taken,
        earlier=variables.start[ways.operation],
        later=_next_times(operations, variables)[ways.operation],
        length=ways.length,
    )


def _are_true(sides: Int64s) -> Int64s:
    """The literals that say that these sides are 1."""
    return np.column_stack([sides, np.ones_like(sides)])


def _any_of(*columns: Int64s) -> Clauses:
    """A clause for each row of these columns of sides, which says that one side of the row is 1."""
    sizes = np.full(len(columns[0]), len(columns))
    return Clauses(sizes, _are_true(np.column_stack(columns).ravel()))


def _joined(families: list[Clauses]) -> Clauses:
    sizes = np.concatenate([family.sizes for family in families])
    return Clauses(sizes, np.vstack([family.literals for family in families]))


def _some_way_clauses(ways: Ways, variables: Variables) -> Clauses:
    """Each operation takes one of its ways."""
    return Clauses(ways.counts, _are_true(variables.taken))


def _loose_pair_clauses(pairs: Pairs, variables: Variables) -> Clauses:
    """Exactly one way of a pair precedes the other if both are taken, and neither does otherwise."""
    first_taken = variables.taken[pairs.first[pairs.is_loose]]
    second_taken = variables.taken[pairs.second[pairs.is_loose]]
    first_precedes = variables.first_precedes[pairs.is_loose]
    second_precedes = variables.second_precedes[pairs.is_loose]
    return _joined(
        [
            _any_of(opposites(first_taken), opposites(second_taken), first_precedes, second_precedes),
            _any_of(opposites(first_precedes), first_taken),
            _any_of(opposites(first_precedes), second_taken),
            _any_of(opposites(second_precedes), first_taken),
            _any_of(opposites(second_precedes), second_taken),
            _any_of(opposites(first_precedes), opposites(second_precedes)),
        ]
    )


def _only_one_way_clauses(ways: Ways, variables: Variables) -> Clauses:
    """No operation takes two ways."""
    one, other = pairs_within(ways.counts.tolist())
    return _any_of(opposites(variables.taken[one]), opposites(variables.taken[other]))


def _first_setup_clauses(ways: Ways, distances: Distances, variables: Variables) -> Clauses:
    """A way is not taken, or it starts no sooner than its machine can be set up for it."""
    not_taken = _are_true(opposites(variables.taken))
    late_enough = np.column_stack([variables.start[ways.operation], distances.from_zero])
    literals = np.hstack([not_taken, late_enough]).reshape(-1, LITERAL_COLUMNS)
    return Clauses(np.full(len(ways.operation), 2), literals)


def _members(ways: Ways, pairs: Pairs, distances: Distances, variables: Variables) -> Int64s:
    """The holds of one group's members do not overlap, if their ways are taken."""
    sizes = ways.group_sizes
    members = np.empty((len(ways.of_member), MEMBER_COLUMNS), dtype=np.int64)
    members[:, START] = variables.start[ways.operation[ways.of_member]]
    members[:, HOLD] = distances.hold
    members[:, TAKEN] = variables.taken[ways.of_member]
    members[:, FIRST_PAIR] = pairs.first_of_member
    members[:, GROUP_END] = np.repeat(np.cumsum(sizes), sizes)
    members[:, GROUP_BEGIN] = members[:, GROUP_END] - np.repeat(sizes, sizes)
    return members


def rules_of(operations: Operations, deadlines: list[int], grid: int) -> Rules:
    """The rules of a schedule in which each job meets its deadline.

    Every start, end and length is rounded down to the grid. That keeps each rule true, because a + b <= c
    implies floor(a) + floor(b) <= floor(c).
    """
    ways = ways_of(operations, grid)
    pairs = pairs_of(ways)
    distances = distances_of(ways, grid)
    variables = variables_of(operations, ways, pairs)
    arcs = [
        _order_arcs(ways, pairs, distances, variables),
        _route_arcs(operations, variables, grid),
        _way_arcs(operations, ways, variables),
    ]
    clauses = [
        _some_way_clauses(ways, variables),
        _loose_pair_clauses(pairs, variables),
        _only_one_way_clauses(ways, variables),
        _first_setup_clauses(ways, distances, variables),
    ]
    return Rules(
        lower=first_bounds(operations, ways, variables, deadlines, grid),
        time_sides=variables.time_sides,
        members=_members(ways, pairs, distances, variables),
        arcs=np.vstack(arcs),
        clauses=_joined(clauses),
        ends=variables.end,
    )
