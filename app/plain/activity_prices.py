"""Prices on the work of each activity, by the feasible sets of Mingozzi and others.

Time is cut into spans. At any moment the operations under way form a *feasible set*: the resources suffice,
and no chain of arcs keeps two of them apart. So a span takes in at most its length times the price of its
dearest feasible set. Resources, budgets and arcs may have prices too.
"""

import math
import operator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, need, whole, wholes
from schedcert.plain.shop import Shop
from schedcert.plain.time_windows import TimeWindows, WayInWindow, arcs_of_work

# An operation and a pool, which in a project is a mode.
Mode = tuple[int, int]


def cannot_overlap(windows: TimeWindows) -> Array:
    """By two operations, whether the arcs make one end before the other starts (Floyd and Warshall)."""
    # A longer path counts as this long, and one below its negative as none.
    far = 2**50
    longest = np.full((len(windows.early),) * 2, -(2**62))
    for earlier, later, length in windows.arcs + arcs_of_work(windows.shop, can_pause=False):
        if length >= -far:
            longest[earlier, later] = max(longest[earlier, later], min(length, far))
    for point in range(len(longest)):
        into = longest[:, point, None]
        out_of = longest[point]
        has_path = (into >= -far) & (out_of >= -far)
        through = np.minimum(into + out_of, far)
        longest = np.where(has_path, np.maximum(longest, through), longest)
    is_before = longest[1::2, 0::2] >= 0
    return is_before | is_before.T | np.eye(len(is_before), dtype=bool)


def heaviest_set(
    windows: TimeWindows, apart: list[list[bool]], price: dict[Mode, int], sizing: list[int], best: int
) -> int:
    """The greatest price of modes that can work at one time, or `best` if that is more.

    This is branch and bound. `sizing` weighs the resources into one knapsack, which only prunes the search.
    """
    resources = windows.rules.resources
    capacities = [max(each.capacities.values()) for each in resources]
    times = [each.times for each in windows.shop.operations]
    modes = [
        (at, pool)
        for (at, pool), each in price.items()
        if each and times[at][pool] and pool in windows.usable[at]
    ]
    demands = {mode: [each.demand.get(mode, 0) for each in resources] for mode in modes}

    def size(amounts: list[int]) -> int:
        return sum(weight * amount for weight, amount in zip(sizing, amounts, strict=True))

    sizes = {mode: size(demands[mode]) for mode in modes}

    def most_to_add(candidates: list[Mode], room: int) -> int:
        """The bound of the fractional knapsack. The candidates come by falling price for their size."""
        total = 0
        for mode in candidates:
            if sizes[mode] > room:
                return total + price[mode] * room // sizes[mode]
            total += price[mode]
            room -= sizes[mode]
        return total

    # Each case has the price of the modes taken, what they leave of each resource, and those that still fit.
    waiting = [(0, capacities, sorted(modes, key=lambda mode: Fraction(sizes[mode], price[mode])))]
    while waiting:
        total, room, candidates = waiting.pop()
        best = max(best, total)
        if total + most_to_add(candidates, size(room)) > best:
            Forecast.add(1e-6 * len(candidates), is_all=False)
            taken, *others = candidates
            left = [most - used for most, used in zip(room, demands[taken], strict=True)]
            beside = [mode for mode in others if not apart[taken[0]][mode[0]]]
            fitting = [mode for mode in beside if all(map(operator.le, demands[mode], left))]
            waiting += [(total, room, others), (total + price[taken], left, fitting)]
    return best


class ActivityPrices:
    """What an operation pays, and in `worth` the most that all operations of a schedule can pay together."""

    def __init__(self, windows: TimeWindows, certificate: Json) -> None:
        self.windows = windows
        self.edges = wholes(certificate, "edges", None)
        self.spans = list(pairwise(self.edges))
        need(self.spans and all(first < last for first, last in self.spans), "'edges' must rise")
        self.modes = [(at, pool) for at, each in enumerate(windows.shop.operations) for pool in each.times]
        # By span, what a unit of work pays in each mode.
        self.rates = [dict.fromkeys(self.modes, 0) for _ in self.spans]
        # By mode, what it pays for the budgets.
        self.fees = dict.fromkeys(self.modes, 0)
        # By point, what it pays for each unit of time by which it is later.
        self.slopes = [0] * len(windows.early)
        self.worth = 0
        if "sets" in certificate:
            self.price_sets(certificate["sets"])
        self.price_resources(certificate)
        self.price_budgets(certificate)
        self.price_arcs(certificate)

    def price_sets(self, sets: Json) -> None:
        given = iter(wholes(sets, "prices", len(self.spans) * len(self.modes)))
        self.rates = [{mode: next(given) for mode in self.modes} for _ in self.spans]
        sizing = wholes(sets, "sizing", len(self.windows.rules.resources))
        heaviest = wholes(sets, "heaviest", len(self.spans))
        apart = cannot_overlap(self.windows).tolist()
        for (first, last), rate, at_least in zip(self.spans, self.rates, heaviest, strict=True):
            self.worth += (last - first) * heaviest_set(self.windows, apart, rate, sizing, at_least)

    def price_resources(self, certificate: Json) -> None:
        resources = self.windows.rules.resources
        given = iter(wholes(certificate, "resources", len(self.spans) * len(resources)))
        for (first, last), rate in zip(self.spans, self.rates, strict=True):
            for resource in resources:
                price = next(given)
                self.worth += price * resource.between(first, last)
                for mode, demand in resource.demand.items():
                    rate[mode] += price * demand

    def price_budgets(self, certificate: Json) -> None:
        budgets = self.windows.rules.budgets
        for budget, price in zip(budgets, wholes(certificate, "budgets", len(budgets)), strict=True):
            self.worth += price * budget.capacities[0]
            for mode, cost in budget.demand.items():
                self.fees[mode] += price * cost

    def price_arcs(self, certificate: Json) -> None:
        """An arc's earlier point, less its later one, is at most minus its length."""
        longest = {(earlier, later): length for earlier, later, length in sorted(self.windows.arcs)}
        lags = wholes(certificate, "lags", None)
        need(len(lags) % 3 == 0, "'lags' must hold two points and a price for each")
        for earlier, later, price in zip(lags[::3], lags[1::3], lags[2::3], strict=True):
            need((earlier, later) in longest, "no arc joins two of the points")
            self.slopes[earlier] += price
            self.slopes[later] -= price
            self.worth -= price * longest[earlier, later]

    def payment(self, at: int, way: WayInWindow, start: int) -> int:
        end = start + way.time
        paid = self.fees[at, way.pool] + self.slopes[2 * at] * start + self.slopes[2 * at + 1] * end
        for (first, last), rate in zip(self.spans, self.rates, strict=True):
            paid += rate[at, way.pool] * max(0, min(end, last) - max(start, first))
        return paid

    def least_payment(self, at: int, way: WayInWindow) -> int:
        """A payment is linear between the starts at which the start or the end meets an edge."""
        need(way.last_start != math.inf, "an operation has no deadline")
        corners = [way.first_start, way.last_start, *self.edges, *(edge - way.time for edge in self.edges)]
        starts = [start for start in corners if way.first_start <= start <= way.last_start]
        return min(self.payment(at, way, start) for start in starts)


def activity_prices(shop: Shop, certificate: Json) -> int:
    """The target is refuted if the operations pay more, at the least, than all that is priced is worth."""
    target = whole(certificate, "target")
    windows = TimeWindows(shop, certificate, target)
    need(not any(windows.rules.spans), "this kind does not hold with closed times")
    ways = [windows.ways(at) for at in range(len(shop.operations))]
    if not all(ways):
        return target + 1
    prices = ActivityPrices(windows, certificate)
    demand = sum(min(prices.least_payment(at, way) for way in own) for at, own in enumerate(ways))
    return target + 1 if demand > prices.worth else 0
