"""Share out each set-up between the operations before and after it, by the duals of an assignment problem."""

from collections.abc import Iterator

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.operations import Operations, Pool
from schedcert.models.operations.holds import holds_of, least, stations_with_setups
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Floats, Int64s

MAX_SIZE, MAX_TRAIL = 1200, 10**15
SECONDS_PER_PAIR = 1e-7


@kernel
def _assign(
    costs: Floats,
    row_dual: Floats,
    column_dual: Floats,
    row_of: Int64s,
    distance: Floats,
    through: Int64s,
    done: Int64s,
) -> None:
    """Each row in turn gets a column, by a shortest path of exchanges. The last column stands for its
    start."""
    size = len(costs)
    for newcomer in range(size):
        column, row_of[size] = size, newcomer
        for each in range(size + 1):
            distance[each], done[each] = np.inf, 0
        while row_of[column] >= 0:
            done[column], row, nearest, step = 1, row_of[column], 0, np.inf
            for each in range(size):
                cost = costs[row, each] - row_dual[row] - column_dual[each]
                if not done[each] and cost < distance[each]:
                    distance[each], through[each] = cost, column
                if not done[each] and (
                    distance[each] < step or (distance[each] == step and row_of[each] < 0)
                ):
                    nearest, step = each, distance[each]
            for each in range(size + 1):
                if done[each]:
                    row_dual[row_of[each]] += step
                    column_dual[each] -= step
                else:
                    distance[each] -= step
            column = nearest
        while column != size:
            row_of[column] = row_of[through[column]]
            column = through[column]


def assignment_duals(costs: Floats) -> tuple[Floats, Floats]:
    """For each row and column a number. No cost is below the sum of its two, and their total is the most it
    can be."""
    size = len(costs)
    rows, columns, distance = np.zeros(size), np.append(costs.min(axis=0), 0), np.zeros(size + 1)
    _assign(
        costs,
        rows,
        columns,
        np.full(size + 1, -1),
        distance,
        np.zeros(size + 1, np.int64),
        np.zeros(size + 1, np.int64),
    )
    return rows, columns[:size]


def _of_a_station(operations: Operations, pool: Pool, choices: Int64s, ends: tuple[Floats, Floats]) -> Floats:
    """Each operation gets a successor, and each machine a first and a last operation, at the cost of its
    `ends`."""
    assert pool.setups is not None
    visitors = np.unique(operations.owner[choices])
    jobs, count = operations.job[visitors], len(visitors)
    machines = min(count, len(np.unique(operations.pool[choices])))
    costs = np.zeros((count + machines, count + machines))
    costs[:count, :count] = pool.setups[np.ix_(jobs, jobs)]
    heads, tails = (each[visitors] - each[visitors].min() for each in ends)
    costs[count:, :count], costs[:count, count:] = heads, tails[:, None]
    costs[count:, count:] = barred = 4 * costs.max() + 1
    np.fill_diagonal(costs, barred)
    trails = assignment_duals(costs)[0][:count]
    return trails - np.floor(np.median(trails))


def find_trails(run: WorkshopRun) -> Iterator[float]:
    """Leave in `run.kept` a trail for each operation, or None. Yields the nominal seconds of each station."""
    operations, goal = run.instance.operations, run.instance.goal(run.objective)
    if "trails" in run.kept or not operations.has_setups:
        return
    plain, trails = holds_of(operations), np.zeros(len(operations), dtype=np.int64)
    edges = plain.begin + plain.lead, plain.after - goal.due[operations.job[operations.owner]]
    heads, tails = (least(operations, each).astype(np.float64) * goal.is_max for each in edges)
    for pool, choices in stations_with_setups(operations):
        if 1 < len(visitors := np.unique(operations.owner[choices])) <= MAX_SIZE:
            found = _of_a_station(operations, pool, choices, (heads, tails))
            trails[visitors] = found if np.abs(found).max() <= MAX_TRAIL else 0
            yield len(visitors) ** 2 * SECONDS_PER_PAIR
    # Where the shares leave a hold less than no time, the station goes without.
    lengths = holds_of(operations, trails).length
    while (lengths < 0).any():
        for _, choices in stations_with_setups(operations):
            trails[operations.owner[choices]] *= (lengths[choices] >= 0).all()
        lengths = holds_of(operations, trails).length
    run.kept["trails"] = trails if trails.any() else None
