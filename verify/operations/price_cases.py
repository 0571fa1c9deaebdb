"""The bound on a sum from prices on machine time, with cases split and with tolls for set-ups.

Cells, ticks, paths and delays are those of `prices`. Here the delay `cells` stands for all the longer ones.
"""

import base64
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal, Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import (
    CertificateError,
    afford,
    integer,
    items,
    rational,
    require,
    require_objective,
)
from schedcert.verify.operations.batches import WHOLE_SHARE, Tolls, read_tolls
from schedcert.verify.operations.holds import MAX_NUMBER, Holds, costs_at, read_trails
from schedcert.verify.operations.prices import MAX_CELLS, MAX_TICKS, placed_choices, supply, undelayed_path
from schedcert.verify.rounding import divided_up

MAX_WORK = 10**11
MAX_TABLE = 10**7
MAX_DEPTH = 200
# A case costs as much as this many cells, whatever its size.
CELLS_PER_CASE = 10**5
# Payments and charges are capped here. A price is below 2^16, so no hold or toll costs as much, and no sum in
# the kernel passes int64.
BARRED = 2**60


class _Jobs(NamedTuple):
    """`first`, `first_choice` and `pool` are as in `Operations`."""

    first: Int64s
    first_choice: Int64s
    pool: Int64s
    ticks_per_cell: int
    # By choice, with no delay: the ticks between which it holds its pool, and the cell in which it begins.
    begin: Int64s
    end: Int64s
    begin_cell: Int64s
    added_delay: Int64s
    # By job: how many delays cost it nothing, the charge for the next, and the rise for each further one.
    free_delays: Int64s
    first_charge: Int64s
    rise: Int64s


class _Case(NamedTuple):
    """By operation, its least and its greatest delay."""

    least: Int64s
    most: Int64s
    depth: int


@inlined_kernel
def _add_up(prices: Int64s, ticks_per_cell: int, period: int, paid_before: Int64s, lowest: Int64s) -> None:
    """By pool and cell: the price of all earlier cells, and the lowest price so far in the period."""
    for pool in range(prices.shape[0]):
        paid = 0
        for start in range(0, prices.shape[1], period):
            least = BARRED
            for cell in range(start, min(start + period, prices.shape[1])):
                paid_before[pool, cell] = paid
                paid += prices[pool, cell] * ticks_per_cell
                least = min(least, prices[pool, cell])
                lowest[pool, cell] = least


@inlined_kernel
def _fill_tolls(tolls: Tolls, row: int, lowest: Int64s, is_coarse: bool, by_cell: Int64s) -> None:
    """By the cell in which the hold begins. After the last cell of `lowest`, they stay 0."""
    for start in range(0, len(lowest), tolls.period):
        shared_time = tolls.shared_time[row, start // tolls.period]
        for cell in range(start, min(start + tolls.period, len(lowest))):
            by_cell[np.uint64(cell)] = np.uint64(shared_time * lowest[np.uint64(cell)]) // np.uint64(
                WHOLE_SHARE
            )
    if is_coarse:
        # The true hold may begin in the next cell.
        for cell in range(len(lowest)):
            by_cell[cell] = min(by_cell[cell], by_cell[cell + 1])


@lean_kernel
def _find_demands(
    jobs: _Jobs, tolls: Tolls, case: _Case, prices: Int64s, tables: Int64s, rows: Int64s, demands: Int64s
) -> None:
    """By job, the least of its payments and its charge together, over the paths that the case allows.

    `prices` is by pool and cell, with as many free cells again. `tables` and `rows` are room to work in.
    """
    cells = rows.shape[1] - 1
    paid_before = tables[0]
    lowest = tables[1]
    toll = tables[2, 0]
    _add_up(prices, jobs.ticks_per_cell, tolls.period, paid_before, lowest)
    # By delay: the least paid if the last operation leaves at most that, and if this one leaves just that.
    so_far = rows[0]
    leaving = rows[1]
    for job in range(len(demands)):
        for delay in range(cells + 1):
            so_far[delay] = 0
            leaving[delay] = BARRED
        for operation in range(jobs.first[job], jobs.first[job + 1]):
            for choice in range(jobs.first_choice[operation], jobs.first_choice[operation + 1]):
                pool = jobs.pool[choice]
                begin_cell, begin_ticks = divmod(jobs.begin[choice], jobs.ticks_per_cell)
                end_cell, end_ticks = divmod(jobs.end[choice], jobs.ticks_per_cell)
                added_delay = jobs.added_delay[choice]
                row = tolls.row[choice]
                if row >= 0:
                    _fill_tolls(tolls, row, lowest[pool, :cells], jobs.ticks_per_cell > 1, toll)
                for delay in range(case.least[operation], case.most[operation] + 1):
                    # Indices without a sign spare numba the test for negative ones.
                    begin = np.uint64(begin_cell + delay)
                    end = np.uint64(end_cell + delay)
                    paid = so_far[np.uint64(delay)] + paid_before[pool, end] - paid_before[pool, begin]
                    if jobs.ticks_per_cell > 1:
                        paid += end_ticks * prices[pool, end] - begin_ticks * prices[pool, begin]
                    if row >= 0:
                        paid += toll[np.uint64(jobs.begin_cell[choice] + delay)]
                    left = np.uint64(min(delay + added_delay, cells))
                    leaving[left] = min(leaving[left], paid)
            least = BARRED
            for delay in range(cells + 1):
                least = min(least, leaving[delay])
                so_far[delay] = least
                leaving[delay] = BARRED
        free_delays = jobs.free_delays[job]
        demand = so_far[free_delays - 1]
        for delay in range(free_delays, cells + 1):
            demand = min(
                demand, so_far[delay] + jobs.first_charge[job] + jobs.rise[job] * (delay - free_delays)
            )
        demands[job] = demand


def _jobs(operations: Operations, goal: Goal, holds: Holds, grid: int, cells: int, scale: Fraction) -> _Jobs:
    undelayed = undelayed_path(operations, holds)
    pool, begin, end, added_delay = zip(*placed_choices(operations, holds, grid, cells), strict=True)
    free_until = np.maximum(goal.due, holds.soonest).tolist()
    charges = []
    for job, weight in enumerate(goal.weights.tolist()):
        spare_cells, spare_time = divmod(free_until[job] - undelayed.end[job], grid)
        first_charge = min(math.floor(scale * weight * (grid - spare_time)), BARRED)
        rise = min(math.floor(scale * weight * grid), BARRED // (cells + 1))
        charges.append((min(spare_cells, cells) + 1, first_charge, rise))
    return _Jobs(
        operations.first.copy(),
        operations.first_choice.copy(),
        np.array(pool, np.int64),
        min(grid, MAX_TICKS),
        np.array(begin, np.int64),
        np.array(end, np.int64),
        np.array([min(each // grid, cells) for each in undelayed.begin], np.int64),
        np.array([min(each, cells) for each in added_delay], np.int64),
        *(np.array(column, np.int64) for column in zip(*charges, strict=True)),
    )


def _decoded(text: str, count: int) -> Int64s:
    try:
        packed = base64.b64decode(text, validate=True)
    except ValueError:
        raise CertificateError("a table of prices is not base64") from None
    require(len(packed) == 2 * count, f"a table must hold {count} prices")
    return np.frombuffer(packed, dtype="<u2").astype(np.int64)


def _joined(by_block: Int64s, block: int) -> Int64s:
    """Each price holds at the middle of its block, and straight lines join them."""
    rise = np.diff(by_block, append=by_block[:, -1:])
    joined = by_block[:, :, None] + rise[:, :, None] * np.arange(block) // block
    before_the_first = np.repeat(by_block[:, :1], block // 2, axis=1)
    return np.hstack([before_the_first, joined.reshape(len(by_block), -1)])[:, : by_block.shape[1] * block]


def _leaves(steps: list[Any], operation_count: int, cells: int) -> Iterator[tuple[_Case, str]]:
    """Each case that is not split, with its prices. Together they hold every schedule."""
    cases = [_Case(np.zeros(operation_count, np.int64), np.full(operation_count, cells, np.int64), depth=0)]
    for step in steps:
        require(cases, "there are steps after the last case")
        case = cases.pop()
        if isinstance(step, str):
            yield case, step
            continue
        require(case.depth < MAX_DEPTH, f"cases are split more than {MAX_DEPTH} deep")
        operation = integer(step, "operation", 0, operation_count - 1)
        delay = integer(step, "delay", int(case.least[operation]), int(case.most[operation]) - 1)
        early = _Case(case.least, case.most.copy(), case.depth + 1)
        early.most[operation] = delay
        late = _Case(case.least.copy(), case.most, case.depth + 1)
        late.least[operation] = delay + 1
        cases += [late, early]
    require(not cases, "some case has no prices")


def price_cases_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """Branch and bound on the delays, with the Lagrangian relaxation of the machines' capacities.

    Every schedule lies in some case. There its jobs pay no more than the supply, for their holds and for
    their shares of the set-ups. So the least of the cases' bounds holds for all schedules.
    """
    require_objective(objective, "weighted-completion", "weighted-tardiness")
    operations = shop.operations
    goal = shop.goal(objective)
    require(len(operations), "there is no work to pay for")
    holds = Holds.of(operations, read_trails(operations, certificate))
    scale = rational(certificate, "scale")
    require(scale > 0, "'scale' must be above 0")
    grid = integer(certificate, "grid", 1, MAX_NUMBER)
    cells = integer(certificate, "cells", 1, MAX_CELLS)
    block = integer(certificate, "block", 1, cells)
    require(cells % block == 0, "the cells must be whole blocks")
    is_joined = integer(certificate, "joined", 0, 1)
    steps = items(certificate, "cases")
    pool_count = len(operations.pools)
    afford(pool_count * cells, MAX_TABLE)
    rows_per_case = len(operations.pool) + operations.job_count + pool_count
    afford((len(steps) + 1) // 2 * (rows_per_case * cells + CELLS_PER_CASE), MAX_WORK)
    jobs = _jobs(operations, goal, holds, grid, cells, scale)
    tolls = read_tolls(operations, holds, certificate, grid, cells)

    prices = np.zeros((pool_count, 2 * cells + 1), np.int64)
    tables = np.zeros((3, *prices.shape), np.int64)
    rows = np.zeros((2, cells + 1), np.int64)
    demands = np.zeros(operations.job_count, np.int64)
    surpluses = []
    for case, text in _leaves(steps, len(operations), cells):
        by_block = _decoded(text, pool_count * cells // block).reshape(pool_count, -1)
        prices[:, :cells] = _joined(by_block, block) if is_joined else np.repeat(by_block, block, axis=1)
        _find_demands(jobs, tolls, case, prices, tables, rows, demands)
        # The first family of a period may need no set-up, so its tolls are given back.
        refunds = tolls.longest_entry * prices[:, : cells : tolls.period].sum(axis=1)
        worth = supply(operations, prices[:, : cells + 1], grid) + sum(refunds.tolist())
        surpluses.append(sum(demands.tolist()) - worth)
    rise = max(0, divided_up(min(surpluses) * scale.denominator, scale.numerator))
    return (int(costs_at(goal, holds.soonest).sum()) + rise) * goal.unit
