"""Prices on the time in which machines and resources are open, under any constraints.

The certificate gives each operation a parent or none, so that they form trees. Only the arcs between a parent
and its child are kept. From the leaves up, each tree then finds the least that it must pay. No schedule pays
more than all the open time is worth.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, need, rounded_up, whole, wholes
from schedcert.plain.shop import Shop
from schedcert.plain.time_windows import (
    PointArc,
    TimeWindows,
    WayInWindow,
    arcs_of_lags,
    spans_open_at,
)

# The payment for a start that is not allowed. Any higher one is lowered to it, so that two add up in int64.
NO_PLACE = 2**61
LONGEST_PRICED = 2**50


class PricedTime:
    """The open time of a pool or a resource, in cells. All time before 0 and from `until` on is open.

    A *reading* is what a clock shows that runs only in open time.
    """

    def __init__(self, spans: list[tuple[int, int]], until: int, grid: int) -> None:
        self.starts, ends = np.array([(-(2**56), 0), *spans, (until, 2**56)]).T
        self.lengths = ends - self.starts
        self.open_before = np.cumsum(self.lengths) - self.lengths - 2**56
        self.cells = int(self.reading(until)) // grid
        need(self.cells <= 10**7, "there are too many cells")
        # The readings at which each cell begins, and then the time after the last.
        self.cell_starts = np.arange(self.cells + 1) * grid
        # By cell. The time after the last is free.
        self.prices = np.zeros(self.cells + 1, dtype=np.int64)

    def reading(self, time: Any) -> Array:
        """The open time from 0 up to then."""
        span = np.searchsorted(self.starts, time, side="right") - 1
        return self.open_before[span] + np.minimum(time - self.starts[span], self.lengths[span])

    def moment(self, reading: Any) -> Array:
        """The last time with that reading."""
        span = np.searchsorted(self.open_before, reading, side="right") - 1
        return self.starts[span] + reading - self.open_before[span]


def least_in_ranges(values: Array, firsts: Array, lasts: Array) -> Array:
    """For each first and last place, the least value from one to the other."""
    if not firsts.any():
        return np.where(lasts < 0, NO_PLACE, np.minimum.accumulate(values)[np.maximum(lasts, 0)])
    least = np.full(len(firsts), NO_PLACE)
    width = 1
    while (is_wide := lasts - firsts + 1 >= width).any():
        # Each value is now the least of `width` from its place on.
        least[is_wide] = np.minimum(values[firsts[is_wide]], values[lasts[is_wide] - width + 1])
        values = np.minimum(values[:-width], values[width:])
        width *= 2
    return least


def parents_first(children: dict[int, list[int]]) -> list[int]:
    """The operations of all trees. The roots are the children of -1."""
    order = []
    waiting = list(children[-1])
    while waiting:
        operation = waiting.pop()
        order.append(operation)
        waiting += children[operation]
    return order


class PricedForest:
    """A table has a value for each cell in which an operation may start, and one for later starts."""

    def __init__(self, windows: TimeWindows, certificate: Json) -> None:
        self.windows = windows
        shop = self.shop = windows.shop
        rules = self.rules = windows.rules
        self.until = whole(certificate, "until", 1, LONGEST_PRICED)
        self.grid = whole(certificate, "grid", 1, LONGEST_PRICED)
        users = [{pool} for pool in range(len(shop.pools))]
        users += [{pool for _, pool in resource.demand} for resource in rules.resources]
        # The pools, and then the resources.
        self.rows = [
            PricedTime(spans_open_at(rules, pools, self.until), self.until, self.grid) for pools in users
        ]
        prices = iter(wholes(certificate, "prices", sum(row.cells for row in self.rows), 0, 10**12))
        for row in self.rows:
            row.prices[:-1] = [next(prices) for _ in range(row.cells)]
        self.lags = defaultdict(list)
        for arc in arcs_of_lags(rules):
            self.lags[frozenset((arc[0] // 2, arc[1] // 2))].append(arc)
        self.visitors = defaultdict(list)
        for at, each in enumerate(shop.operations):
            for station in {shop.pools[pool].station for pool in each.times}:
                self.visitors[station].append(at)
        self.seen_prices: dict[tuple[int, int], Array] = {}

    def paid_until(self, prices: Array, readings: Array) -> Array:
        cell, rest = np.divmod(np.clip(readings, 0, (len(prices) - 1) * self.grid), self.grid)
        return (np.cumsum(prices) - prices)[cell] * self.grid + rest * prices[cell]

    def worth(self) -> int:
        """Of all the open time of the pools and the resources."""
        total = sum(
            pool.capacity * self.grid * sum(row.prices.tolist())
            for pool, row in zip(self.shop.pools, self.rows, strict=False)
        )
        for resource, row in zip(self.rules.resources, self.rows[len(self.shop.pools) :], strict=True):
            changes = np.array([min(time, self.until) for time in [*resource.capacities, self.until]])
            paid = np.diff(self.paid_until(row.prices.astype(object), row.reading(changes))).tolist()
            total += sum(each * most for each, most in zip(paid, resource.capacities.values(), strict=True))
        return total

    def prices_seen(self, number: int, pool: int) -> Array:
        """By cell of the pool, the least price that the row has in it or, on a coarse grid, in the next."""
        if (number, pool) not in self.seen_prices:
            row = self.rows[number]
            own = self.rows[pool]

            def cells_of_row(readings: Array) -> Array:
                return np.minimum(row.reading(own.moment(readings)) // self.grid, row.cells)

            firsts = cells_of_row(own.cell_starts[:-1])
            lasts = cells_of_row(own.cell_starts[1:] - 1)
            prices = np.append(least_in_ranges(row.prices, firsts, lasts), 0)
            if self.grid > 1:
                prices = np.minimum(prices, np.append(prices[1:], 0))
            self.seen_prices[number, pool] = prices
        return self.seen_prices[number, pool]

    def least_setup(self, at: int, pool: int) -> int:
        shop = self.shop
        station = shop.pools[pool].station
        others = [other for other in self.visitors[station] if other != at] if station in shop.setups else []
        job = shop.operations[at].job
        return min((shop.setup(pool, shop.operations[other].job, job) for other in others), default=0)

    def own_table(self, at: int, way: WayInWindow) -> Array:
        """What the operation itself pays: for its machine with the least set-up, and for its resources."""
        row = self.rows[way.pool]
        # Each is a row of prices, a demand, and how long before the start the use begins.
        uses = [(way.pool, 1, min(self.least_setup(at, way.pool), self.until))]
        for number, resource in enumerate(self.rules.resources, len(self.shop.pools)):
            uses.append((number, resource.demand.get((at, way.pool), 0), 0))
        table = np.zeros(row.cells + 1, dtype=np.int64)
        most = 0
        for number, demand, lead in uses:
            if demand and (prices := self.prices_seen(number, way.pool)).any():
                most += demand * self.grid * sum(prices.tolist())
                need(most < NO_PLACE, "the prices are too high")
                paid_before = self.paid_until(prices, row.cell_starts - lead)
                paid_by_end = self.paid_until(prices, row.cell_starts + way.time)
                table += demand * (paid_by_end - paid_before)
        # A start after the last cell may be so late that its set-up is free too.
        table[-1] = 0
        table[: row.reading(min(way.first_start, self.until)) // self.grid] = NO_PLACE
        table[row.reading(min(way.last_start, self.until)) // self.grid + 1 :] = NO_PLACE
        # A cell is barred if all starts in it would run into a span in which work cannot pause.
        for start, _, every, pauses in self.rules.spans[way.pool]:
            if pauses:
                continue
            for moment in range(start, self.until, every or self.until):
                stop = int(row.reading(moment))
                first_barred = max(0, (stop - way.time) // self.grid + 1)
                table[first_barred : min(stop // self.grid, row.cells)] = NO_PLACE
        return table

    def last_reading(self, way: WayInWindow, point: int, moments: Array) -> Array:
        """The last reading at the way's start for which its point is no later than each moment."""
        row = self.rows[way.pool]
        return row.reading(moments) - way.time if point % 2 and way.time else row.reading(moments + 1) - 1

    def least_below(self, child: int, way: WayInWindow, table: Array, parent: int, pool: int) -> Array:
        """By the cell of the parent's start, the least of the child's table that their arcs allow."""
        arcs: list[PointArc] = list(self.lags[frozenset((child, parent))])
        jobs = {self.shop.operations[at].job for at in (child, parent)}
        if parent == child + 1 and len(jobs) == 1 and self.shop.routing != "open":
            trip = self.rules.trip(way.pool, pool)
            arcs.append((2 * child + 1, 2 * parent, trip))
            if self.rules.no_wait:
                arcs.append((2 * parent, 2 * child + 1, -trip))
        row = self.rows[pool]
        final = len(table) - 1
        firsts = np.zeros(row.cells + 1, dtype=np.int64)
        lasts = np.full(row.cells + 1, final)
        for earlier, later, length in arcs:
            shift = max(-4 * LONGEST_PRICED, min(length, 4 * LONGEST_PRICED))
            if later == 2 * parent:
                latest = row.moment(row.cell_starts[1:] - 1) - shift
                lasts[:-1] = np.minimum(lasts[:-1], self.last_reading(way, earlier, latest) // self.grid)
            elif earlier == 2 * parent:
                earliest = np.minimum(row.moment(row.cell_starts) + shift, self.until)
                firsts = np.maximum(firsts, (self.last_reading(way, later, earliest - 1) + 1) // self.grid)
        return least_in_ranges(table, np.minimum(firsts, final), lasts)

    def added_costs(self, job: int, way: WayInWindow, soonest: int, scale: int) -> Array:
        """By the start of a job's last operation: `scale` times what it costs beyond its soonest end."""
        shop = self.shop
        row = self.rows[way.pool]
        ends = row.moment(row.cell_starts + way.time - 1) + 1 if way.time else row.moment(row.cell_starts)
        lateness = np.maximum(ends - min(max(shop.due[job], soonest), 4 * LONGEST_PRICED), 0)
        weight = min(shop.weight[job] * scale, NO_PLACE)
        if shop.counts_jobs:
            return (lateness > 0) * (weight if soonest <= shop.due[job] else 0)
        return np.minimum(lateness, NO_PLACE // max(weight, 1)) * weight

    def demand(self, parents: list[int], scale: int) -> int | None:
        """What all the trees pay at least, with their costs. None if one has no place."""
        operations = self.shop.operations
        children = defaultdict(list)
        for at, parent in enumerate(parents):
            children[parent].append(at)
        order = parents_first(children)
        need(len(order) == len(parents), "'parents' has a cycle")
        soonest = self.windows.job_ends()
        tables: dict[int, list[tuple[WayInWindow, Array]]] = {}
        total = 0
        for at in reversed(order):
            job = operations[at].job
            below = [(child, tables.pop(child)) for child in children[at]]
            tables[at] = []
            for way in self.windows.ways(at):
                table = self.own_table(at, way)
                parts = []
                if operations[at] is self.shop.routes[job][-1]:
                    parts.append(self.added_costs(job, way, soonest[job], scale))
                for child, ways in below:
                    by_way = [self.least_below(child, *each, at, way.pool) for each in ways]
                    parts.append(np.min(by_way, axis=0))
                for part in parts:
                    table = np.minimum(table + part, NO_PLACE)
                tables[at].append((way, table))
            least = min((int(table.min()) for _, table in tables[at]), default=NO_PLACE)
            if least == NO_PLACE:
                return None
            if parents[at] < 0:
                total += least
                del tables[at]
        return total


def open_time_prices(shop: Shop, certificate: Json) -> int:
    """The Lagrangian relaxation of the machines and the resources, over trees of operations."""
    times = [time for each in shop.operations for time in each.times.values()]
    need(times and max(times) <= LONGEST_PRICED, "there is no work, or its times are too long")
    target = whole(certificate, "target") if shop.is_max else None
    scale = 0 if shop.is_max else whole(certificate, "scale", 1)
    windows = TimeWindows(shop, certificate, target)
    forest = PricedForest(windows, certificate)
    Forecast.add(2e-7 * len(times) * max(row.cells for row in forest.rows))
    parents = wholes(certificate, "parents", len(shop.operations), -1, len(shop.operations) - 1)
    demand = forest.demand(parents, scale)
    if target is not None:
        return target + 1 if (NO_PLACE if demand is None else demand) > forest.worth() else 0
    rise = 0 if demand is None else max(0, rounded_up(demand - forest.worth(), scale))
    return int(shop.value(windows.job_ends())) + rise
