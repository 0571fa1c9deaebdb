"""The bound on a sum from prices on machine time, with cases split and with tolls for set-ups."""

import base64
import math

import numpy as np

from schedcert.plain.basics import (
    Array,
    Forecast,
    Json,
    Number,
    listed,
    need,
    number,
    rounded_up,
    whole,
    wholes,
)
from schedcert.plain.holds import Choice
from schedcert.plain.machine_prices import PlacedShop
from schedcert.plain.shop import Shop

WHOLE_SHARE = 10_000
# Payments and charges are capped here, which only lowers a bound.
COST_CAP = 2**60

# From a job and its operation's place in the route, to the least and the greatest delay of that operation.
DelayCase = dict[tuple[int, int], tuple[int, int]]


class TolledShop(PlacedShop):
    """Its choices also pay for shares of the set-ups. The delay `cells` stands for all the longer ones."""

    def __init__(self, shop: Shop, certificate: Json) -> None:
        super().__init__(shop, certificate)
        self.delays = np.arange(self.cells + 1)
        batches = listed(certificate.get("batches", []))
        self.period = whole(certificate, "period", 1, self.cells) if batches else self.cells
        # By job, place in the route and pool: for each period, the share times the entry in ticks.
        self.shared_time: dict[tuple[int, int, int], Array] = {}
        self.longest_entry: dict[int, int] = {}
        for batch in batches:
            self.read_batch(batch)

    def read_batch(self, batch: Json) -> None:
        """It sorts a pool's jobs into families. A family's *entry* is the least set-up into it from another.

        In each period, the jobs of a family pay shares of that entry, which are their *tolls*.
        """
        pool = whole(batch, "pool", 0, len(self.shop.pools) - 1)
        setups = self.shop.setups.get(self.shop.pools[pool].station, [])
        need(setups and pool not in self.longest_entry, "a pool has no set-ups, or has batches twice")
        visits = [
            (job, place, choice)
            for job, route in enumerate(self.routes)
            for place, choices in enumerate(route)
            for choice in choices
            if choice.pool == pool
        ]
        families = wholes(batch, "families", len(visits))
        need(len(set(families)) > 1, "a pool with batches needs two families")
        periods = rounded_up(self.cells, self.period)
        given = wholes(batch, "shares", len(visits) * periods, 0, WHOLE_SHARE)
        shares = np.array(given, dtype=np.int64).reshape(-1, periods)
        longest_trail = max(choice.trail for _, _, choice in visits)
        self.longest_entry[pool] = 0
        for family in set(families):
            inside = [at for at, each in enumerate(families) if each == family]
            others = {job for (job, _, _), each in zip(visits, families, strict=True) if each != family}
            need(shares[inside].sum(axis=0).max() <= WHOLE_SHARE, "a family's shares pass the whole")
            members = [visits[at] for at in inside]
            gap = min(setups[other][job] - choice.lead for job, _, choice in members for other in others)
            least_setup = min(max(0, gap - longest_trail), self.period * self.grid)
            entry = least_setup * self.ticks_per_cell // self.grid
            self.longest_entry[pool] = max(self.longest_entry[pool], entry)
            for at, (job, place, _) in zip(inside, members, strict=True):
                self.shared_time[job, place, pool] = shares[at] * entry

    def take_prices(self, prices: Array) -> None:
        super().take_prices(prices)
        # By pool and cell, the lowest price so far in the period.
        self.lowest = self.prices[:, : self.cells].copy()
        for start in range(0, self.cells, self.period):
            period = slice(start, start + self.period)
            self.lowest[:, period] = np.minimum.accumulate(self.lowest[:, period], axis=1)

    def refunds(self) -> int:
        """The first family of a period may need no set-up, so its tolls are given back."""
        first_prices = self.prices[:, : self.cells : self.period].sum(axis=1).tolist()
        return sum(entry * first_prices[pool] for pool, entry in self.longest_entry.items())

    def toll(self, shared_time: Array, choice: Choice, start: int) -> Array:
        """By delay."""
        by_cell = np.zeros(2 * self.cells + 2, dtype=np.int64)
        by_cell[: self.cells] = np.repeat(shared_time, self.period)[: self.cells] * self.lowest[choice.pool]
        by_cell //= WHOLE_SHARE
        if self.grid > 1:  # The true hold may begin in the next cell.
            by_cell = np.minimum(by_cell[:-1], by_cell[1:])
        cell = min((start - choice.lead - self.origin) // self.grid, self.cells)
        return by_cell[cell : cell + len(self.delays)]

    def least_payments(self, job: int, case: DelayCase) -> Array:
        """By delay, the least that the job pays in this case if it ends with no more than that delay."""
        so_far = np.zeros_like(self.delays)
        route = zip(self.shop.routes[job], self.routes[job], self.starts[job], strict=True)
        for place, (operation, choices, start) in enumerate(route):
            least_delay, most_delay = case.get((job, place), (0, self.cells))
            least = np.full(len(self.delays), COST_CAP)
            for choice in choices:
                paid = so_far + self.price_of_hold(choice, start)
                if (job, place, choice.pool) in self.shared_time:
                    paid += self.toll(self.shared_time[job, place, choice.pool], choice, start)
                paid[:least_delay] = COST_CAP
                paid[most_delay + 1 :] = COST_CAP
                added_delay = min((choice.time - operation.least) // self.grid, self.cells)
                least[added_delay:] = np.minimum(least[added_delay:], paid[: len(paid) - added_delay])
                least[-1] = min(least[-1], paid[-1 - added_delay :].min())
            so_far = np.minimum.accumulate(least)
        return so_far

    def charges(self, job: int, scale: Number) -> Array:
        """By delay, `scale` times what the job's end costs beyond its soonest end."""
        free_until = max(self.soonest[job], self.shop.due[job])
        free_delays = (free_until - self.ends[job]) // self.grid + 1
        weight = scale * self.shop.weight[job]
        first_charge = math.floor(weight * (self.ends[job] + free_delays * self.grid - free_until))
        rise = min(math.floor(weight * self.grid), COST_CAP // len(self.delays))
        beyond = self.delays - min(free_delays, len(self.delays))
        return np.where(beyond < 0, 0, min(first_charge, COST_CAP) + rise * beyond)


def joined_prices(by_block: Array, block: int) -> Array:
    """By pool and cell. Each price holds at the middle of its block, and straight lines join them."""
    last = by_block.shape[1] - 1
    before, part = np.divmod(np.maximum(np.arange((last + 1) * block) - block // 2, 0), block)
    return (by_block[:, before] * (block - part) + by_block[:, np.minimum(before + 1, last)] * part) // block


def price_cases(shop: Shop, certificate: Json) -> int:
    """Branch and bound on the delays, with the Lagrangian relaxation of the machines' capacities.

    Every schedule lies in some case. In each period a machine needs a set-up for each family but the first,
    and a family's tolls come to no more than that set-up is worth. So in its case a schedule's jobs pay no
    more than the supply and the refunds.
    """
    need(shop.objective in ("weighted-completion", "weighted-tardiness"), "this kind is for sums of times")
    need(shop.operations and shop.routing != "open", "there is no work, or the routes are open")
    tolled = TolledShop(shop, certificate)
    scale = number(certificate["scale"])
    block = whole(certificate, "block", 1)
    need(scale > 0 and tolled.cells % block == 0, "'scale' is not above 0, or the cells are not whole blocks")
    is_joined = whole(certificate, "joined", 0, 1)
    steps = listed(certificate["cases"])
    places = [(job, place) for job, route in enumerate(shop.routes) for place in range(len(route))]
    choice_count = sum(len(operation.times) for operation in shop.operations)
    Forecast.add(len(steps) / 2 * (shop.job_count + choice_count) * (2e-5 + 1e-8 * tolled.cells))
    cases: list[DelayCase] = [{}]
    surpluses = []
    for step in steps:
        need(cases, "there are steps after the last case")
        case = cases.pop()
        if isinstance(step, str):
            prices = np.frombuffer(base64.b64decode(step, validate=True), "<u2").astype(np.int64)
            need(
                len(prices) * block == len(shop.pools) * tolled.cells, "a table of prices has the wrong size"
            )
            by_block = prices.reshape(len(shop.pools), -1)
            tolled.take_prices(joined_prices(by_block, block) if is_joined else np.repeat(by_block, block))
            totals = (
                tolled.least_payments(job, case) + tolled.charges(job, scale) for job in range(shop.job_count)
            )
            demand = sum(int(by_delay.min()) for by_delay in totals)
            surpluses.append(demand - tolled.supply() - tolled.refunds())
        else:
            place = places[whole(step, "operation", 0, len(places) - 1)]
            least_delay, most_delay = case.get(place, (0, tolled.cells))
            delay = whole(step, "delay", least_delay, most_delay - 1)
            cases += [case | {place: (delay + 1, most_delay)}, case | {place: (least_delay, delay)}]
    need(not cases, "some case has no prices")
    return shop.value(tolled.soonest) + max(0, rounded_up(min(surpluses), scale))
