"""Work that cannot overlap: on a machine, of an open shop's job, or in a clique that resources keep apart."""

from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from schedcert.instances.operations import Pool
from schedcert.verify.clauses.rules import ARC_COLUMNS
from schedcert.verify.fields import afford
from schedcert.verify.rule_clauses.formula import NO_CALENDAR, Formula, Member, Moment, opposite
from schedcert.verify.rule_clauses.variables import Choice, Variables

MAX_SETUP_WORK = 10**9
# Up to this size a machine's set-ups are exact, even where they break the triangle inequality.
MAX_CHAIN = 30

# By two places in a group, the side that says: both are taken, and the first runs before the second.
Orders = list[list[int]]


class Visit(NamedTuple):
    """A member of a group. It begins at `start`, takes `least` or more, and is out of the way at `gone`."""

    taken: int
    start: Moment
    least: int
    gone: Moment


class Machine(NamedTuple):
    """`setups[a][b]` is the set-up between two of its visits, and the last row is from time 0."""

    visits: list[Visit]
    setups: list[list[int]]
    # The same table for the least time between the two, through any others.
    gaps: list[list[int]]


def add_group(formula: Formula, visits: list[Visit], gaps: list[list[int]] | None = None) -> Orders:
    """Pair p has the arcs 2p and 2p + 1, so every group is added before any other arc."""
    size = len(visits)
    gaps = gaps or [[0] * size for _ in visits]
    begin = len(formula.members)
    orders = [[opposite(formula.always)] * size for _ in visits]
    for a, one in enumerate(visits):
        hold = one.least + min(gaps[a][:a] + gaps[a][a + 1 :], default=0)
        first_pair = len(formula.arcs) // (2 * ARC_COLUMNS)
        formula.members.append(Member(one.start.side, hold, one.taken, first_pair, begin, begin + size))
        for b, other in enumerate(visits[a + 1 :], a + 1):
            ahead = formula.new_truth()
            behind = opposite(ahead)
            if not one.taken == other.taken == formula.always:
                behind = formula.new_truth()
                formula.add_clause([opposite(one.taken), opposite(other.taken), ahead, behind])
                formula.add_clause([opposite(ahead), opposite(behind)])
                for order in (ahead, behind):
                    formula.add_clause([opposite(order), one.taken])
                    formula.add_clause([opposite(order), other.taken])
            formula.add_arc(ahead, one.gone.plus(gaps[a][b]), other.start)
            formula.add_arc(behind, other.gone.plus(gaps[b][a]), one.start)
            orders[a][b] = ahead
            orders[b][a] = behind
    return orders


def add_chain(formula: Formula, taken: list[int], orders: Orders) -> Orders:
    """Sides that say "the first runs just before the second". The last row says which is first of all.

    Each member that is taken has something just before it, and nothing is just before two.
    """
    size = len(taken)
    follows = [[opposite(formula.always)] * size for _ in range(size + 1)]
    for a, row in enumerate(follows):
        others = [b for b in range(size) if b != a]
        for b in others:
            row[b] = formula.new_truth()
            formula.add_clause([opposite(row[b]), orders[a][b] if a < size else taken[b]])
        formula.add_at_most_one([row[b] for b in others])
    for b in range(size):
        formula.add_clause([opposite(taken[b]), *(row[b] for row in follows)])
    return follows


def whole_visit(variables: Variables, operation: int) -> Visit:
    """Whichever choice the operation takes."""
    least = min(choice.time for choice in variables.choices[operation])
    return Visit(variables.formula.always, variables.starts[operation], least, variables.ends[operation])


def _visit(variables: Variables, operation: int, choice: Choice) -> Visit:
    """On a machine that closes, it is timed by that machine's clock."""
    start = variables.starts[operation]
    gone = variables.leaves[operation]
    is_blocked = gone != variables.ends[operation]
    if choice.calendar != NO_CALENDAR:
        start = variables.clocks[operation, choice.calendar]
        gone = variables.leaving_clocks.get((operation, choice.calendar), gone)
    return Visit(
        variables.taken[choice.number], start, choice.time, gone if is_blocked else start.plus(choice.time)
    )


def machine_of(variables: Variables, pool: Pool, visitors: list[tuple[int, Choice]]) -> Machine:
    """Gaps are shortest paths, by Floyd and Warshall's method, so no triangle inequality is assumed."""
    visits = [_visit(variables, operation, choice) for operation, choice in visitors]
    if pool.setups is None or pool.first_setups is None:
        return Machine(visits, [], [])
    afford(len(visits) ** 3, MAX_SETUP_WORK)
    jobs = variables.rules.operations.job[[operation for operation, _ in visitors]]
    setups = np.vstack([pool.setups[np.ix_(jobs, jobs)], pool.first_setups[jobs]]).astype(np.int64)
    np.fill_diagonal(setups, 0)
    gaps = setups
    for via, visit in enumerate(visits):
        gaps = np.minimum(gaps, gaps[:, [via]] + visit.least + gaps[via])
    return Machine(visits, setups.tolist(), gaps.tolist())


def add_setups(formula: Formula, machine: Machine, orders: Orders, *, needs_chain: bool) -> Orders:
    """The first set-ups, and the whole of each that a detour would shorten. Returns the chain, if any."""
    visits, setups, gaps = machine
    if not setups:
        return []
    for visit, gap in zip(visits, gaps[-1], strict=True):
        if gap:
            formula.add_arc(visit.taken, formula.zero.plus(gap), visit.start)
    if not needs_chain and (setups == gaps or len(visits) > MAX_CHAIN):
        return []
    follows = add_chain(formula, [visit.taken for visit in visits], orders)
    for a, gone in enumerate([*(visit.gone for visit in visits), formula.zero]):
        for b, visit in enumerate(visits):
            if setups[a][b] > gaps[a][b]:
                formula.add_arc(follows[a][b], gone.plus(setups[a][b]), visit.start)
    return follows


def add_one_job_order(variables: Variables, by_pool: dict[int, Orders]) -> None:
    """In each factory of a permutation, every machine has the order of the first.

    Time keeps that order free of circles, except among jobs that have no work at all.
    """
    formula = variables.formula
    routes = variables.routes
    idle = [job for job, route in enumerate(routes) if not any(variables.choices[o][0].time for o in route)]
    for factory, choice in enumerate(variables.choices[0]):
        first = by_pool[choice.pool]
        for operation in routes[0][1:]:
            later = by_pool[variables.choices[operation][factory].pool]
            for a, b in permutations(range(len(routes)), 2):
                formula.add_clause([opposite(first[a][b]), later[a][b]])
                if len(variables.choices[0]) > 1:
                    formula.add_clause([opposite(later[a][b]), first[a][b]])
        for a, b, c in combinations(idle, 3):
            formula.add_clause(map(opposite, (first[a][b], first[b][c], first[c][a])))
            formula.add_clause(map(opposite, (first[b][a], first[c][b], first[a][c])))
