"""The bound from a price on each job and the best walk of each machine, for parallel machines."""

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal, Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s, Ints, narrow, product
from schedcert.verify.fields import afford, integer, integers, rational, require
from schedcert.verify.operations.holds import MAX_NUMBER, costs_at

# A walk has at most one job to a cell, so with these limits its worth fits in 64 bits.
MAX_PRICE = 10**9
MAX_CELLS = 10**6
# A state is a job and a cell, and a step is a pair of jobs and a cell.
MAX_STATES = 10**7
MAX_STEPS = 10**11
NO_WALK = -1
NO_JOB = -1


class _Grid(NamedTuple):
    """Cell c begins at `origin` + c x `length`."""

    origin: int
    length: int
    cells: int

    def whole_cells(self, times: Ints) -> Int64s:
        """Rounded down, and cut off where no walk could use them."""
        return np.minimum(times // narrow([self.length]), MAX_CELLS + MAX_STATES).astype(np.int64)


class _Machine(NamedTuple):
    """Machines that are equal in these have the same best walk."""

    station: int
    operations: tuple[int, ...]
    times: tuple[int, ...]


@kernel
def _best_walk(gains: Int64s, opening: Int64s, soonest: Int64s, steps: Int64s, nearest: Int64s) -> int:
    """The most that a walk gains. `gains` is by cell and job, and `steps` by a job and the job before it.

    A job ends in its `soonest` cell or later, and as the first in its `opening` cell or later. `nearest` has,
    for each job, all the others by rising step.
    """
    cells, jobs = gains.shape
    # Of the walks that end with a job by a cell: the best, the job before on that one, and the best of those
    # that have another job before. One of the two is the best that any next job may extend.
    best = np.full((cells, jobs), NO_WALK)
    came_from = np.full((cells, jobs), NO_JOB)
    second = np.full((cells, jobs), NO_WALK)
    # By cell, the best of all walks that have ended.
    best_by = np.zeros(cells, np.int64)
    most = 0
    for cell in range(cells):
        for job in range(jobs):
            if cell < soonest[job]:
                continue
            top = best[cell - 1, job] if cell else NO_WALK
            top_from = came_from[cell - 1, job] if cell else NO_JOB
            runner_up = second[cell - 1, job] if cell else NO_WALK
            gain = gains[cell, job]
            for rank in range(-1, jobs - 1):
                if rank < 0:
                    before = NO_JOB
                    so_far = 0 if cell >= opening[job] else NO_WALK
                else:
                    before = nearest[job, rank]
                    then = cell - steps[job, before]
                    # The steps that are left are no shorter, so they can do no better than this.
                    if then < 0 or best_by[then] + gain <= runner_up:
                        break
                    so_far = second[then, before] if came_from[then, before] == job else best[then, before]
                if so_far == NO_WALK:
                    continue
                worth = so_far + gain
                if before == top_from:
                    top = max(top, worth)
                elif worth > top:
                    runner_up = top
                    top = worth
                    top_from = before
                else:
                    runner_up = max(runner_up, worth)
            best[cell, job] = top
            came_from[cell, job] = top_from
            second[cell, job] = runner_up
            most = max(most, top)
        best_by[cell] = most
    return most


def _supply_of(operations: Operations, machine: _Machine, grid: _Grid, gains: Int64s) -> int:
    """What one such machine can gain at most. `gains` is by cell and operation."""
    visitors = np.array(machine.operations)
    jobs = operations.job[visitors]
    times = narrow(machine.times)
    pool = next(each for each in operations.pools if each.station == machine.station)
    release = operations.release[jobs]
    if pool.setups is None or pool.first_setups is None:
        setups = np.zeros((len(jobs), len(jobs)), dtype=np.int64)
        first_start = release
    else:
        setups = pool.setups[np.ix_(jobs, jobs)]
        first_start = np.maximum(release, pool.first_setups[jobs])
    origin = narrow([grid.origin])
    soonest = grid.whole_cells(release - origin + times)
    opening = grid.whole_cells(first_start - origin + times)
    steps = np.ascontiguousarray(grid.whole_cells(setups + times).T)
    # A job does not follow itself, so it sorts last among those before it.
    np.fill_diagonal(steps, np.iinfo(np.int64).max)

    # Every step takes a cell or more. Each job that this may hold back gives the machine a cell to spare.
    spare = np.count_nonzero(steps.min(axis=1) == 0)
    steps = np.maximum(steps, 1)
    true_cells = np.maximum(np.arange(grid.cells + spare) - spare, 0)
    return _best_walk(gains[np.ix_(true_cells, visitors)], opening, soonest, steps, np.argsort(steps, axis=1))


def _machines_of(operations: Operations) -> Counter[_Machine]:
    machines: Counter[_Machine] = Counter()
    for number, pool in enumerate(operations.pools):
        choices = np.flatnonzero(operations.pool == number)
        if len(choices):
            visitors = tuple(operations.owner[choices].tolist())
            times = tuple(operations.time[choices].tolist())
            machines[_Machine(pool.station, visitors, times)] += pool.capacity
    return machines


def _costs_by_cell(goal: Goal, grid: _Grid) -> Ints:
    """By cell and job, what it costs to end as the cell begins. There is one cell more than the grid has."""
    begins = narrow(grid.origin + grid.length * np.arange(grid.cells + 1, dtype=object))
    return costs_at(goal, begins[:, None])


def machine_walks_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """The Lagrangian relaxation of "each job is done once", over walks with no cycle of two jobs.

    A job gains its price less the charge for its end, if that is above 0. What a machine does in a schedule
    is a walk. So the charges add up to at least the prices, less the best walk of each machine.
    """
    operations = shop.operations
    goal = shop.goal(objective)
    require(np.diff(operations.first).max() == 1, "this kind of certificate is for jobs of one operation")
    grid = _Grid(
        origin=int(operations.release[operations.job].min()),
        length=integer(certificate, "grid", 1, MAX_NUMBER),
        cells=integer(certificate, "cells", 1, MAX_CELLS),
    )
    prices = integers(certificate, "prices", 0, MAX_PRICE, len(operations))
    machines = _machines_of(operations)
    most_cells = grid.cells + len(operations)
    afford(most_cells * operations.job_count, MAX_STATES)
    afford(most_cells * sum(len(machine.operations) ** 2 for machine in machines), MAX_STEPS)

    # No price is above MAX_PRICE, so a greater charge would change nothing.
    costs = _costs_by_cell(goal, grid)
    least_costs = costs_at(goal, operations.release)
    if goal.is_max:
        target = integer(certificate, "horizon", 0, MAX_NUMBER)
        charges = np.where(costs > narrow([target]), MAX_PRICE, 0)
    else:
        scale = rational(certificate, "scale")
        require(scale > 0, "'scale' must be above 0")
        scaled = product(np.maximum(costs - least_costs, 0), scale.numerator) // narrow([scale.denominator])
        charges = np.minimum(scaled, MAX_PRICE).astype(np.int64)
    charges = charges[:, operations.job]

    # A job that ends after the last cell is on no walk, so it must gain nothing there.
    prices = np.minimum(prices, charges[-1])
    gains = np.maximum(prices - charges[:-1], 0)
    supply = sum(count * _supply_of(operations, machine, grid, gains) for machine, count in machines.items())
    excess = int(prices.sum()) - supply
    if goal.is_max:
        return (target + 1 if excess > 0 else 0) * goal.unit
    return (int(least_costs.sum()) + max(0, math.ceil(excess / scale))) * goal.unit
