"""The bound from prices on machine time, for any shop.

Time is cut into cells of `grid` units, and a cell into ticks. A job's path through the shop gives each of its
operations a choice and a delay. A delay counts whole cells behind the path of least times with no waiting.
"""

import math

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, Number, need, number, rounded_up, whole, wholes
from schedcert.plain.holds import Choice, holds_of
from schedcert.plain.shop import Shop

# A cost that stands for "not allowed". Capping a cost only lowers a bound.
BARRED = 2**61


class PlacedShop:
    """The holds with no delay, on the certificate's grid."""

    def __init__(self, shop: Shop, certificate: Json) -> None:
        self.shop = shop
        self.is_open = shop.routing == "open"
        self.routes, self.soonest = holds_of(shop, certificate)
        self.grid = whole(certificate, "grid", 1)
        self.cells = whole(certificate, "cells", 1, 10**6)
        self.ticks_per_cell = min(self.grid, 1024)
        # The last delay stands for all the longer ones.
        self.delays = np.arange(self.cells + 2)

        # With no delay: by job, the start of each operation, and its own end.
        self.starts: list[list[int]] = []
        self.ends: list[int] = []
        hold_begins = []
        for job, route in enumerate(self.routes):
            clock = shop.release[job]
            if route and not self.is_open:
                clock = min(choice.head for choice in route[0])
            self.starts.append([])
            for operation, choices in zip(shop.routes[job], route, strict=True):
                self.starts[job].append(clock)
                hold_begins += [clock - choice.lead for choice in choices]
                if not self.is_open:
                    clock += operation.least
            self.ends.append(clock)
        # The moment at which the first cell begins.
        self.origin = min(hold_begins, default=0)

    def take_prices(self, prices: Array) -> None:
        """By pool and cell, the price of a tick. Later time is free, as far as any delay can reach."""
        self.prices = np.pad(prices.reshape(-1, self.cells), ((0, 0), (0, self.cells + 2)))
        self.paid_before = (np.cumsum(self.prices, axis=1) - self.prices) * self.ticks_per_cell

    def supply(self) -> int:
        """The worth of all machine time."""
        prices = self.prices
        if self.grid > 1:
            # A true hold lies up to a cell later, so a moment's price must also cover that of the cell
            # before.
            prices = np.maximum(prices, np.roll(prices, 1, axis=1))
        by_pool = zip(self.shop.pools, prices.sum(axis=1).tolist(), strict=True)
        return self.ticks_per_cell * sum(pool.capacity * price for pool, price in by_pool)

    def paid_until(self, pool: int, tick: int) -> Array:
        """By delay, the price of one machine of the pool up to the tick so delayed."""
        cell, ticks_into_cell = divmod(min(tick, self.cells * self.ticks_per_cell), self.ticks_per_cell)
        cells = slice(cell, cell + len(self.delays))
        if not ticks_into_cell:
            return self.paid_before[pool, cells]
        return self.paid_before[pool, cells] + ticks_into_cell * self.prices[pool, cells]

    def price_of_hold(self, choice: Choice, start: int) -> Array:
        """By delay. The hold is rounded inwards, to ticks."""
        begin = start - choice.lead - self.origin
        begin_tick = rounded_up(begin * self.ticks_per_cell, self.grid)
        end_tick = max(begin_tick, (begin + choice.hold) * self.ticks_per_cell // self.grid)
        return self.paid_until(choice.pool, end_tick) - self.paid_until(choice.pool, begin_tick)


class PricedShop(PlacedShop):
    def least_payments(self, job: int) -> Array:
        """By delay, the least that the job pays if it ends with no more than that delay."""
        count = len(self.delays)
        so_far = np.zeros_like(self.delays)
        route = zip(self.shop.routes[job], self.routes[job], self.starts[job], strict=True)
        for operation, choices, start in route:
            least = np.full(count, BARRED)
            for choice in choices:
                paid = self.price_of_hold(choice, start)
                extra_time = choice.time
                if not self.is_open:
                    paid += so_far
                    extra_time -= operation.least
                added_delay = min(extra_time // self.grid, count)
                least[added_delay:] = np.minimum(least[added_delay:], paid[: count - added_delay])
            least = np.minimum.accumulate(least)
            if self.is_open:  # An operation waits for no other, so each finds its own cheapest place.
                least += so_far
            so_far = np.minimum(least, BARRED)
        so_far[-1] = 0  # With any of the longer delays it pays nothing.
        return so_far

    def demand(self, job: int, target: int, scale: Number) -> int:
        """The least of the job's payment plus a charge for its end. Under a maximum it may not miss the
        target. Under a sum the charge is `scale` times what its end costs beyond its soonest end."""
        shop = self.shop
        free_until = max(self.soonest[job], shop.due[job] + target)
        free_delays = (free_until - self.ends[job]) // self.grid + 1
        weight = scale * shop.weight[job]
        rise = 0
        if shop.is_max:
            first_charge = BARRED
        elif shop.counts_jobs:
            first_charge = math.floor(weight) if self.soonest[job] <= shop.due[job] else 0
        else:
            first_charge = math.floor(weight * (self.ends[job] + free_delays * self.grid - free_until))
            rise = math.floor(weight * self.grid)
        count = len(self.delays)
        free_delays = min(free_delays, count)
        charges = min(first_charge, BARRED) + min(rise, BARRED // count) * self.delays[: count - free_delays]
        totals = self.least_payments(job)
        totals[free_delays:] += charges
        return int(totals.min())


def machine_prices(shop: Shop, certificate: Json) -> int:
    """The Lagrangian relaxation of the machines' capacities in the time-indexed model (Fisher).

    Each job takes its cheapest path, at the price of its holds plus a charge for its end. A schedule's
    delays, rounded down, are such paths. Its true holds lie less than a cell later and never overlap, so
    together the jobs pay no more than the supply.
    """
    priced = PricedShop(shop, certificate)
    given = wholes(certificate, "prices", len(shop.pools) * priced.cells, 0, 10**9)
    priced.take_prices(np.array(given, dtype=np.int64))
    alone = shop.value(priced.soonest)
    target = whole(certificate, "horizon", alone) if shop.is_max else 0
    scale = 1 if shop.is_max else number(certificate["scale"])
    need(scale > 0 and shop.operations, "there is no work, or 'scale' is not above 0")
    choice_count = sum(len(operation.times) for operation in shop.operations)
    Forecast.add((shop.job_count + choice_count) * (4e-5 + 3e-8 * priced.cells))
    demand = sum(priced.demand(job, target, scale) for job in range(shop.job_count) if shop.weight[job])
    if shop.is_max:
        return target + 1 if demand > priced.supply() else alone
    return alone + max(0, rounded_up(demand - priced.supply(), scale))
