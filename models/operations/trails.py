"""Share out each set-up between the operations before and after it, by the duals of an assignment problem.

This is the assignment relaxation of the travelling salesman problem: each operation gets one successor, at
the cost of the set-up between them. An operation's dual as a predecessor is its trail (see `holds`).
"""

from collections.abc import Iterator

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.operations import Operations, Pool
from schedcert.models.operations.holds import holds_of, least, stations_with_setups
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Floats, Int64s

# A station that more operations may visit gets no trails.
MAX_VISITORS = 1200
# The checker takes no longer trail.
MAX_TRAIL = 10**15
SECONDS_PER_PAIR = 1e-7


@kernel
def _hungarian_method(
    costs: Floats,
    row_dual: Floats,
    column_dual: Floats,
    row_of: Int64s,
    distance: Floats,
    reached_from: Int64s,
    is_reached: Int64s,
) -> None:
    """Give each row in turn a column, along a shortest augmenting path.

    The arrays by column have one more place, for a dummy column at which each path starts.
    """
    size = len(costs)
    for new_row in range(size):
        current = size
        row_of[current] = new_row
        for column in range(size + 1):
            distance[column] = np.inf
            is_reached[column] = 0

        # Dijkstra's method, until it reaches a column that has no row yet.
        while row_of[current] >= 0:
            is_reached[current] = 1
            row = row_of[current]
            nearest = 0
            step = np.inf
            for column in range(size):
                if is_reached[column]:
                    continue
                reduced_cost = costs[row, column] - row_dual[row] - column_dual[column]
                if reduced_cost < distance[column]:
                    distance[column] = reduced_cost
                    reached_from[column] = current
                # Of equally near columns, a free one ends the path soonest.
                if distance[column] < step or (distance[column] == step and row_of[column] < 0):
                    nearest = column
                    step = distance[column]
            for column in range(size + 1):
                if is_reached[column]:
                    row_dual[row_of[column]] += step
                    column_dual[column] -= step
                else:
                    distance[column] -= step
            current = nearest

        # Each row on the path moves on to the next column.
        while current != size:
            row_of[current] = row_of[reached_from[current]]
            current = reached_from[current]


def assignment_duals(costs: Floats) -> tuple[Floats, Floats]:
    """A number for each row and for each column, of the greatest total such that no cost is below its two."""
    size = len(costs)
    row_dual = np.zeros(size)
    column_dual = np.append(costs.min(axis=0), 0)
    row_of = np.full(size + 1, -1)
    distance = np.zeros(size + 1)
    reached_from, is_reached = np.zeros((2, size + 1), np.int64)
    _hungarian_method(costs, row_dual, column_dual, row_of, distance, reached_from, is_reached)
    return row_dual, column_dual[:size]


def _station_trails(
    operations: Operations, pool: Pool, choices: Int64s, heads: Floats, tails: Floats
) -> Floats:
    """The trails of the operations that may visit one station.

    Each machine is a further row and column: it precedes its first operation at the cost of that one's head,
    and follows its last at the cost of that one's tail.
    """
    assert pool.setups is not None
    visitors = np.unique(operations.owner[choices])
    jobs = operations.job[visitors]
    count = len(visitors)
    machines = min(count, len(np.unique(operations.pool[choices])))
    costs = np.zeros((count + machines, count + machines))
    costs[:count, :count] = pool.setups[np.ix_(jobs, jobs)]
    costs[count:, :count] = heads[visitors] - heads[visitors].min()
    costs[:count, count:] = (tails[visitors] - tails[visitors].min())[:, None]
    # No machine stays empty, and no operation follows itself.
    barred = 4 * costs.max() + 1
    costs[count:, count:] = barred
    np.fill_diagonal(costs, barred)
    row_dual, _ = assignment_duals(costs)
    trails = row_dual[:count]
    return trails - np.floor(np.median(trails))


def _drop_excessive(operations: Operations, trails: Int64s) -> None:
    """Where the trails leave some hold less than no time, the whole station goes without."""
    while True:
        lengths = holds_of(operations, trails).length
        if (lengths >= 0).all():
            return
        for _, choices in stations_with_setups(operations):
            if (lengths[choices] < 0).any():
                trails[operations.owner[choices]] = 0


def find_trails(run: WorkshopRun) -> Iterator[float]:
    """Leave in `run.kept` a trail for each operation, or None. Yields the nominal seconds of each station."""
    operations = run.instance.operations
    goal = run.instance.goal(run.objective)
    if "trails" in run.kept or not operations.has_setups:
        return
    # Heads and tails count only towards a maximum.
    heads, tails = np.zeros((2, len(operations)))
    if goal.is_max:
        holds = holds_of(operations)
        due = goal.due[operations.job[operations.owner]]
        heads = least(operations, holds.begin + holds.lead).astype(np.float64)
        tails = least(operations, holds.after - due).astype(np.float64)

    trails = np.zeros(len(operations), dtype=np.int64)
    for pool, choices in stations_with_setups(operations):
        visitors = np.unique(operations.owner[choices])
        if 1 < len(visitors) <= MAX_VISITORS:
            found = _station_trails(operations, pool, choices, heads, tails)
            trails[visitors] = found if np.abs(found).max() <= MAX_TRAIL else 0
            yield len(visitors) ** 2 * SECONDS_PER_PAIR
    _drop_excessive(operations, trails)
    run.kept["trails"] = trails if trails.any() else None
