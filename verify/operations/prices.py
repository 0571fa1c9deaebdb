"""The bound from prices on machine time, for any shop and objective.

Time is cut into cells of `grid` units, and a cell into ticks. A job's path through the shop gives each of its
operations a choice and a delay. A delay counts whole cells behind the path of least times with no waiting.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import afford, integer, integers, rational, require
from schedcert.verify.operations.holds import MAX_NUMBER, Holds, costs_at, least_by_operation, read_trails
from schedcert.verify.rounding import divided_up

MAX_CELLS = 10**6
MAX_PRICE = 10**9
MAX_TICKS = 1024
MAX_WORK = 5 * 10**9
# A call of numpy costs about as much as this many cells.
CELLS_PER_CALL = 3000
# Above all that a job can pay. Three such numbers still fit int64.
BARRED = 2**61


class _Undelayed(NamedTuple):
    """The path of least times with no waiting."""

    # By job.
    end: Ints
    # By choice: when its hold begins, counted from the earliest, and by how much it puts off its job's end.
    begin: Ints
    extra_time: Ints


def undelayed_path(operations: Operations, holds: Holds) -> _Undelayed:
    time = operations.time.astype(object)
    end = operations.release.astype(object)
    if operations.routing == "open":
        begin = end[holds.job] - holds.lead
        return _Undelayed(end, begin - begin.min(), extra_time=time)
    has_work = operations.first[:-1] < operations.first[1:]
    firsts = operations.first[:-1][has_work]
    work_from = operations.shortest + least_by_operation(operations, holds.tail)
    end[has_work] = least_by_operation(operations, holds.head)[firsts] + work_from[firsts]
    shortest = operations.shortest[operations.owner]
    begin = end[holds.job] - holds.tail - shortest - holds.lead
    return _Undelayed(end, begin - begin.min(), extra_time=time - shortest)


class PlacedChoice(NamedTuple):
    """With no delay, it holds its pool between these ticks. It adds whole cells to the delay after it."""

    pool: int
    begin: int
    end: int
    added_delay: int


def placed_choices(operations: Operations, holds: Holds, grid: int, cells: int) -> list[PlacedChoice]:
    """Holds are rounded inwards, to ticks."""
    undelayed = undelayed_path(operations, holds)
    ticks = min(grid, MAX_TICKS)
    last_tick = cells * ticks
    begin_tick = np.minimum(divided_up(undelayed.begin * ticks, grid), last_tick)
    end_tick = np.clip((undelayed.begin + holds.length) * ticks // grid, begin_tick, last_tick)
    added_delay = undelayed.extra_time // grid
    return list(map(PlacedChoice, operations.pool.tolist(), begin_tick, end_tick, added_delay))


def supply(operations: Operations, prices: Int64s, grid: int) -> int:
    """The worth of all machine time. `prices` is by pool and cell, and its last cell is free."""
    if grid > 1:
        # A true hold lies up to a cell later, so a moment's price must also cover that of the cell before.
        prices = np.maximum(prices, np.roll(prices, 1, axis=1))
    by_pool = prices.sum(axis=1).astype(object)
    return min(grid, MAX_TICKS) * int(by_pool @ operations.capacity.astype(object))


class _PricedShop:
    def __init__(self, operations: Operations, holds: Holds, certificate: Certificate) -> None:
        self.operations = operations
        self.is_open = operations.routing == "open"
        self.grid = integer(certificate, "grid", 1, MAX_NUMBER)
        self.cells = integer(certificate, "cells", 1, MAX_CELLS)
        afford((len(operations.pool) + operations.job_count) * (self.cells + CELLS_PER_CALL), MAX_WORK)
        self.ticks_per_cell = min(self.grid, MAX_TICKS)
        prices = integers(certificate, "prices", 0, MAX_PRICE, len(operations.pools) * self.cells)
        # By pool and cell, the price of a tick. Later time is free, as far as any delay can reach.
        self.prices = np.pad(prices.reshape(-1, self.cells), ((0, 0), (0, self.cells + 2)))
        self.paid_before = (np.cumsum(self.prices, axis=1) - self.prices) * self.ticks_per_cell
        longest_route = int(np.diff(operations.first).max())
        require(int(self.paid_before.max()) * longest_route < BARRED, "the prices are too high")
        self.undelayed = undelayed_path(operations, holds)
        self.choices = placed_choices(operations, holds, self.grid, self.cells)

    def _paid_until(self, pool: int, tick: int, delay_count: int) -> Int64s:
        """By delay, the price of one machine of the pool up to the tick so delayed."""
        cell, ticks_into_cell = divmod(tick, self.ticks_per_cell)
        cells = slice(cell, cell + delay_count)
        if not ticks_into_cell:
            return self.paid_before[pool, cells]
        return self.paid_before[pool, cells] + ticks_into_cell * self.prices[pool, cells]

    def _least_payments(self, job: int, delay_count: int) -> Int64s:
        """By delay, the least that the job pays if it ends with no more than that delay."""
        first = self.operations.first
        first_choice = self.operations.first_choice
        so_far = np.zeros(delay_count, dtype=np.int64)
        for operation in range(first[job], first[job + 1]):
            least = np.full(delay_count, BARRED)
            choices = self.choices[first_choice[operation] : first_choice[operation + 1]]
            for pool, begin, end, added_delay in choices:
                count = delay_count - added_delay
                if count > 0:
                    paid = self._paid_until(pool, end, count) - self._paid_until(pool, begin, count)
                    if not self.is_open:
                        paid += so_far[:count]
                    np.minimum(least[added_delay:], paid, out=least[added_delay:])
            np.minimum.accumulate(least, out=least)
            # In an open shop an operation waits for no other, so each finds its own cheapest place.
            so_far = np.minimum(so_far + least, BARRED) if self.is_open else least
        return so_far

    def demand(self, job: int, free_until: int, *, jump: int = 0, slope: Fraction | int = 0) -> int:
        """The least of the job's payment plus a charge for its end. An end after `free_until` is charged
        `jump`, and `slope` for each unit of time. Charges are rounded down, and capped."""
        spare_cells, spare_time = divmod(free_until - self.undelayed.end[job], self.grid)
        free_delays = min(spare_cells, self.cells + 1) + 1
        delay_count = min(free_delays, self.cells + 1) if jump else self.cells + 1
        first_charge = min(jump + math.floor(slope * (self.grid - spare_time)), BARRED)
        rise = min(math.floor(slope * self.grid), BARRED // (delay_count + 1))
        # One more delay stands for all the longer ones. With it the job pays nothing but the charge.
        charges = np.zeros(delay_count + 1, dtype=np.int64)
        charges[free_delays:] = first_charge + rise * np.arange(delay_count + 1 - free_delays)
        totals = self._least_payments(job, delay_count) + charges[:-1]
        return int(min(totals.min(), charges[-1]))


def price_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """The Lagrangian relaxation of the machines' capacities in the time-indexed model (Fisher).

    The jobs use no more machine time than there is. So their costs are at least what their cheapest paths
    come to, costs and payments together, less the worth of all machine time.
    """
    operations = shop.operations
    goal = shop.goal(objective)
    require(len(operations), "there is no work to pay for")
    holds = Holds.of(operations, read_trails(operations, certificate))
    priced = _PricedShop(operations, holds, certificate)
    worth = supply(operations, priced.prices, priced.grid)
    costs_alone = costs_at(goal, holds.soonest)
    weights = goal.weights.tolist()
    due = goal.due.tolist()
    soonest = holds.soonest.tolist()
    jobs = [job for job, weight in enumerate(weights) if weight]

    if goal.is_max:
        alone = int(costs_alone.max())
        target = integer(certificate, "horizon", alone, MAX_NUMBER)
        demand = sum(priced.demand(job, due[job] + target, jump=BARRED) for job in jobs)
        return (target + 1 if demand > worth else alone) * goal.unit

    # A job is charged `scale` times what its end costs beyond its soonest end.
    scale = rational(certificate, "scale")
    require(scale > 0, "'scale' must be above 0")
    demand = 0
    for job in jobs:
        if not goal.counts_jobs:
            demand += priced.demand(job, max(due[job], soonest[job]), slope=weights[job] * scale)
        elif soonest[job] <= due[job]:
            demand += priced.demand(job, due[job], jump=math.floor(weights[job] * scale))
    rise = max(0, math.ceil((demand - worth) / scale))
    return (int(costs_alone.sum()) + rise) * goal.unit
