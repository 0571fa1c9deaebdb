"""The bound of Held and Karp over all arcs. The linear program holds only those that its duals ask for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schedcert.engine.no_wait.assignment import nearest_heads, reduced_costs
from schedcert.engine.no_wait.tours import Tours
from schedcert.models.no_wait.relaxation import Duals, SubtourProgram, constant_of
from schedcert.numeric.numbers import Int64s

FIRST_ARCS_PER_NODE = 5
NEW_ARCS_PER_NODE = 3
SECONDS_PER_PRICED_ARC = 1.5e-8


class RootBound(NamedTuple):
    """A tour costs at least `value` plus the `reduced` costs of its arcs, in the scale of the costs."""

    duals: Duals
    value: int
    reduced: Int64s


def root_of(costs: Int64s, duals: Duals, sets: list[Int64s]) -> RootBound:
    reduced = costs - duals.prices
    for number, penalty in zip(duals.sets.tolist(), duals.penalties.tolist(), strict=True):
        reduced[np.ix_(sets[number], sets[number])] += penalty
    least = reduced.min(axis=1)
    reduced -= least[:, None]
    return RootBound(duals, sum(least.tolist()) + constant_of(duals, sets), reduced)


def assignment_root(tours: Tours) -> RootBound:
    nothing = np.zeros(0, dtype=np.int64)
    return root_of(tours.costs, Duals(tours.assignment.prices, nothing, nothing), [])


def typical_cost(tours: Tours) -> float:
    return max(float(tours.scale), float(np.median(tours.candidates.reduced[:, -1])))


def rising_roots(tours: Tours, sets: list[Int64s]) -> Iterator[float | RootBound]:
    """Yields nominal seconds, and the root after each round of new arcs."""
    size = len(tours.costs)
    nodes = np.arange(size)
    prices = tours.assignment.prices
    # The program sees the assignment's reduced costs, which are small and start it near its optimum.
    costs = reduced_costs(tours.costs, prices)
    loop_cost = 2.0 * costs[nodes, tours.best].sum() + tours.scale
    program = SubtourProgram(size, typical_cost(tours), loop_cost, sets)
    # An arc is named by its place in the flat table of costs.
    is_held = np.eye(size, dtype=np.bool_)
    heads = np.column_stack([tours.candidates.heads[:, :FIRST_ARCS_PER_NODE], tours.best])
    wanted = (nodes[:, None] * size + np.column_stack([heads, tours.assignment.successor])).ravel()
    entering = nearest_heads(costs.T, NEW_ARCS_PER_NODE) * size + nodes[:, None]
    wanted = np.append(wanted, entering)
    while len(wanted := np.unique(wanted[~is_held.flat[wanted]])):
        is_held.flat[wanted] = True
        program.add_arcs(wanted // size, wanted % size, costs.flat[wanted])
        yield from program.tighten()
        duals = program.duals()
        root = root_of(tours.costs, duals._replace(prices=prices + duals.prices), sets)
        yield root
        yield size * size * SECONDS_PER_PRICED_ARC
        # An arc is wanted if it is cheaper than all that the program holds from its tail, rounding apart.
        held_least = np.full(size, np.iinfo(np.int64).max)
        np.minimum.at(held_least, program.tails, root.reduced[program.tails, program.heads])
        tails = np.flatnonzero(held_least > 1)
        heads = nearest_heads(root.reduced, NEW_ARCS_PER_NODE)[tails] if len(tails) else heads[:0]
        wanted = (tails[:, None] * size + heads).ravel()
