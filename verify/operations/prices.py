"""The bound from prices on machine time, for any shop and objective."""

import math
from fractions import Fraction

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import afford, integer, integers, rational, require
from schedcert.verify.operations.relaxed import MAX_NUMBER, Relaxed, costs_at, least_of_each, read_trails

MAX_CELLS, MAX_PRICE, MAX_TICKS = 10**6, 10**9, 1024
MAX_WORK, CELLS_PER_CALL = 5 * 10**9, 3000
# Above all that a job can pay. Three such numbers still fit int64.
BARRED = 2**61


class _Market:
    """A job's way is told by its delays, in whole cells, behind the way of its least times without
    waiting."""

    def __init__(self, shop: Operations, relaxed: Relaxed, certificate: Certificate) -> None:
        self.shop, self.is_open = shop, shop.routing == "open"
        self.grid = integer(certificate, "grid", 1, MAX_NUMBER)
        self.cells = integer(certificate, "cells", 1, MAX_CELLS)
        afford((len(shop.pool) + shop.job_count) * (self.cells + CELLS_PER_CALL), MAX_WORK)
        self.ticks = min(self.grid, MAX_TICKS)
        prices = integers(certificate, "prices", 0, MAX_PRICE, len(shop.pools) * self.cells)
        self.prices = np.pad(prices.reshape(-1, self.cells), ((0, 0), (0, self.cells + 2)))
        self.paid = (np.cumsum(self.prices, axis=1) - self.prices) * self.ticks
        require(int(self.paid.max()) * int(np.diff(shop.first).max()) < BARRED, "the prices are too high")
        # A true delay lies up to a cell later, so a moment's price must also cover that of the cell before.
        worth = self.prices if self.grid == 1 else np.maximum(self.prices, np.roll(self.prices, 1, axis=1))
        self.supply = self.ticks * int(worth.sum(axis=1).astype(object) @ shop.capacity.astype(object))
        self._place(relaxed)

    def _place(self, relaxed: Relaxed) -> None:
        shop, time = self.shop, self.shop.time.astype(object)
        # By job, its end with no delay. By choice, its start with none, and the delay that it adds.
        self.end, extra = shop.release.astype(object), time
        start = self.end[relaxed.job]
        if not self.is_open:
            busy = shop.first[:-1] < shop.first[1:]
            firsts = shop.first[:-1][busy]
            work = shop.shortest + least_of_each(shop, relaxed.tail)
            self.end[busy] = least_of_each(shop, relaxed.start)[firsts] + work[firsts]
            start = self.end[relaxed.job] - relaxed.tail - shop.shortest[shop.owner]
            extra = time - shop.shortest[shop.owner]
        begin = start - relaxed.lead
        begin -= begin.min()
        # Holds are rounded inwards, to ticks.
        first = np.minimum(-(-begin * self.ticks // self.grid), self.cells * self.ticks)
        last = np.clip((begin + relaxed.length) * self.ticks // self.grid, first, self.cells * self.ticks)
        self.ways = list(zip(shop.pool.tolist(), first, last, extra // self.grid, strict=True))

    def _paid_until(self, pool: int, tick: int, delays: int) -> Int64s:
        cell, part = divmod(tick, self.ticks)
        whole = self.paid[pool, cell : cell + delays]
        return whole + part * self.prices[pool, cell : cell + delays] if part else whole

    def cheapest(self, job: int, delays: int) -> Int64s:
        """For each of so many delays, the least that the job pays if it ends with no more."""
        so_far = np.zeros(delays, dtype=np.int64)
        for operation in range(*self.shop.first[job : job + 2]):
            row = np.full(delays, BARRED)
            choices = slice(*self.shop.first_choice[operation : operation + 2])
            for pool, first, last, added in self.ways[choices]:
                if (count := delays - added) > 0:
                    cost = self._paid_until(pool, last, count) - self._paid_until(pool, first, count)
                    cost += 0 if self.is_open else so_far[:count]
                    np.minimum(row[added:], cost, out=row[added:])
            np.minimum.accumulate(row, out=row)
            so_far = np.minimum(so_far + row, BARRED) if self.is_open else row
        return so_far

    def demand(self, job: int, kink: int, step: int, slope: Fraction) -> int:
        """The least of payment + cost, where ending after `kink` costs `step`, and `slope` for each unit."""
        on_time, past = divmod(kink - self.end[job], self.grid)
        on_time = min(on_time, self.cells + 1) + 1
        # At the last of these delays, and at any beyond, the job is let off paying.
        delays = min(on_time, self.cells + 1) if step else self.cells + 1
        costs = np.zeros(delays + 1, dtype=np.int64)
        first = min(step + math.floor(slope * (self.grid - past)), BARRED)
        rise = min(math.floor(slope * self.grid), BARRED // (delays + 1))
        costs[on_time:] = first + rise * np.arange(delays + 1 - on_time)
        return int(min((self.cheapest(job, delays) + costs[:-1]).min(), costs[-1]))


def price_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """The jobs use no more machine time than there is. So their costs are at least what their cheapest ways
    come to, costs and payments together, less the worth of all machine time."""
    operations, goal = shop.operations, shop.goal(objective)
    require(len(operations), "there is no work to pay for")
    relaxed = Relaxed.of(operations, read_trails(operations, certificate))
    market, alone = _Market(operations, relaxed, certificate), costs_at(goal, relaxed.soonest)
    jobs = zip(
        range(shop.job_count), goal.weights.tolist(), goal.due.tolist(), relaxed.soonest.tolist(), strict=True
    )
    counted = [each for each in jobs if each[1]]
    if goal.is_max:
        horizon = integer(certificate, "horizon", int(alone.max()), MAX_NUMBER)
        demand = sum(market.demand(job, due + horizon, BARRED, Fraction(0)) for job, _, due, _ in counted)
        return (horizon + 1 if demand > market.supply else int(alone.max())) * goal.unit
    scale = rational(certificate, "scale")
    require(scale > 0, "'scale' must be above 0")
    if goal.counts_jobs:
        steps = [
            (job, due, math.floor(weight * scale)) for job, weight, due, soonest in counted if soonest <= due
        ]
        demand = sum(market.demand(job, due, step, Fraction(0)) for job, due, step in steps)
    else:
        demand = sum(
            market.demand(job, max(due, soonest), 0, weight * scale) for job, weight, due, soonest in counted
        )
    return (int(alone.sum()) + max(0, math.ceil((demand - market.supply) / scale))) * goal.unit
