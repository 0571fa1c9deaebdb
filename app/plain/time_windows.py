"""The window of time in which each operation must run under constraints, and what follows from that.

The start and the end of an operation are *points*, and an *arc* keeps one at least so long after another. The
certificate lists operations to *visit*. A visit narrows a window by its arcs and by the machines' hours.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

from schedcert.plain.basics import Json, need, whole, wholes
from schedcert.plain.constraints import Constraints, Point, Supply
from schedcert.plain.hours import Hours
from schedcert.plain.shop import Shop

# A point is at least a length after another. Operation o starts at the point 2o, and ends at 2o + 1.
PointArc = tuple[int, int, int]


def points_up_to(point: Point) -> list[int]:
    """The points that cannot be after this one. Of several starts, any may be after the first."""
    is_known = point.is_end or len(point.operations) == 1
    return [2 * at + point.is_end for at in point.operations if is_known]


def points_from(point: Point) -> list[int]:
    """The points that cannot be before this one. Of several ends, any may be before the last."""
    is_known = not point.is_end or len(point.operations) == 1
    return [2 * at + point.is_end for at in point.operations if is_known]


def arcs_of_lags(rules: Constraints) -> list[PointArc]:
    return [
        (earlier, later, lag.length)
        for lag in rules.lags
        for earlier in points_up_to(lag.earlier)
        for later in points_from(lag.later)
    ]


def point_arcs(rules: Constraints) -> list[PointArc]:
    """Those of the lags, and those from each operation to the next of its job."""
    arcs = arcs_of_lags(rules)
    for at, (before, after) in enumerate(pairwise(rules.shop.operations)):
        if before.job == after.job and rules.shop.routing != "open":
            trips = [rules.trip(origin, goal) for origin in before.times for goal in after.times]
            arcs.append((2 * at + 1, 2 * at + 2, min(trips)))
            if rules.no_wait:
                arcs.append((2 * at + 2, 2 * at + 1, -max(trips)))
    return arcs


def arcs_of_work(shop: Shop, *, can_pause: bool) -> list[PointArc]:
    """An operation takes at least its least time and, unless it can pause, at most its greatest."""
    arcs = [(2 * at, 2 * at + 1, each.least) for at, each in enumerate(shop.operations)]
    if not can_pause:
        arcs += [(2 * at + 1, 2 * at, -max(each.times.values())) for at, each in enumerate(shop.operations)]
    return arcs


def clear_until(hard: Hours, start: int, end: int) -> int:
    """Where the first hard span from the start on begins, or `end` if that is sooner. Found by halving."""
    clear = start
    too_far = end + 1
    while too_far - clear > 1:
        middle = (clear + too_far) // 2
        if hard.is_open_throughout(start, middle):
            clear = middle
        else:
            too_far = middle
    return clear


def first_allowed_start(hours: Hours, hard: Hours, soonest: int, time: int) -> Any:
    """The first open moment from which work of that time meets no hard span. None if there is none."""
    start = soonest
    # If a whole period holds no such start, no later one does.
    give_up_at = max(soonest, hours.settled) + hours.period
    while (first_unit_done := hours.end_of(start, 1)) and start < give_up_at:
        start = int(first_unit_done) - 1
        end = hours.end_of(start, time)
        if end is None:
            return None
        clear = clear_until(hard, start, int(end))
        if clear == end:
            return start
        start = clear
    return None


class WayInWindow(NamedTuple):
    """A choice that fits its operation's window. Its last start and end may be infinite."""

    pool: int
    time: int
    first_start: int
    first_end: Any
    last_start: Any
    last_end: Any


class TimeWindows:
    """Every schedule whose value is at most the target has each point from `early` to `late`."""

    def __init__(self, shop: Shop, certificate: Json, target: int | None) -> None:
        self.shop = shop
        rules = self.rules = Constraints(shop)
        self.usable = [self.usable_pools(at) for at in range(len(shop.operations))]
        for budget in rules.budgets:
            self.apply_budget(budget)
        self.early = [shop.release[each.job] for each in shop.operations for _ in range(2)]
        self.late: list[Any] = [math.inf] * len(self.early)
        for point, earliest, latest, _ in rules.limits:
            if earliest is not None:
                for at in points_from(point):
                    self.early[at] = max(self.early[at], earliest)
            if latest is not None:
                for at in points_up_to(point):
                    self.late[at] = min(self.late[at], latest)
        for cap in rules.caps:
            self.limit_costs(cap.costs, cap.most)
        if target is not None:
            self.limit_costs(shop, target)
        self.arcs = point_arcs(rules)
        self.arcs_at: list[list[PointArc]] = [[] for _ in shop.operations]
        for arc in self.arcs:
            earlier, later, _ = arc
            if earlier // 2 != later // 2:
                self.arcs_at[earlier // 2].append(arc)
                self.arcs_at[later // 2].append(arc)
        visits = wholes(certificate, "visits", None, 0, len(shop.operations) - 1)
        self.has_clash = not all(map(self.visit, visits))

    def usable_pools(self, at: int) -> list[int]:
        def is_too_much(pool: int) -> bool:
            resources = self.rules.resources
            return any(each.demand.get((at, pool), 0) > max(each.capacities.values()) for each in resources)

        times = self.shop.operations[at].times
        allowed = [pool for pool in times if (at, pool) not in self.rules.barred]
        return [pool for pool in allowed if not (times[pool] and is_too_much(pool))]

    def apply_budget(self, budget: Supply) -> None:
        """Drop each pool that would pass the budget even if all other operations took their cheapest."""
        operations = list(enumerate(self.shop.operations))
        cheapest = [min(budget.demand.get((at, pool), 0) for pool in each.times) for at, each in operations]
        spare = budget.capacities[0] - sum(cheapest)
        for at, least in enumerate(cheapest):
            self.usable[at] = [
                pool for pool in self.usable[at] if budget.demand.get((at, pool), 0) - least <= spare
            ]

    def limit_costs(self, costs: Shop, most: int) -> None:
        """No job alone costs more than the whole schedule."""
        for at, operation in enumerate(self.shop.operations):
            self.late[2 * at + 1] = min(self.late[2 * at + 1], costs.deadline(operation.job, most))

    def way(self, at: int, pool: int) -> WayInWindow | None:
        """None if the operation cannot run on that pool within its window."""
        hours: Any = self.rules.hours[pool]
        time = self.shop.operations[at].times[pool]
        soonest_start, soonest_end = self.early[2 * at : 2 * at + 2]
        start_by, end_by = self.late[2 * at : 2 * at + 2]
        # The work must still have a unit to do just before its earliest end.
        ready = hours.end_of(0, max(0, hours.open_until(soonest_end - 1) + 1 - time)) if time else soonest_end
        if ready is None:
            return None
        start = first_allowed_start(hours, self.rules.hard_hours[pool], max(soonest_start, ready), time)
        if start is None or start > start_by or hours.end_of(start, time) > end_by:
            return None
        # The open time that may have passed when its first unit is done.
        passed = [] if start_by == math.inf else [hours.open_until(start_by + 1)]
        if end_by != math.inf:
            passed.append(hours.open_until(end_by) - time + 1 if time else hours.open_until(end_by + 1))
        last = hours.end_of(0, min(passed)) - 1 if passed else math.inf
        last_end = hours.end_of(last, time) if passed else None
        if last_end is None:
            last_end = end_by
        return WayInWindow(pool, time, start, hours.end_of(start, time), last, last_end)

    def ways(self, at: int) -> list[WayInWindow]:
        return [way for pool in self.usable[at] if (way := self.way(at, pool))]

    def visit(self, at: int) -> bool:
        """False if the operation has no way left."""
        for earlier, later, length in self.arcs_at[at]:
            if later // 2 == at:
                self.early[later] = max(self.early[later], self.early[earlier] + length)
            if earlier // 2 == at and self.late[later] != math.inf:
                self.late[earlier] = min(self.late[earlier], self.late[later] - length)
        ways = self.ways(at)
        if ways:
            self.early[2 * at] = min(way.first_start for way in ways)
            self.early[2 * at + 1] = min(way.first_end for way in ways)
            self.late[2 * at] = max(way.last_start for way in ways)
            self.late[2 * at + 1] = max(way.last_end for way in ways)
        return bool(ways)

    def job_ends(self) -> list[int]:
        ends = list(self.shop.release)
        for operation, end in zip(self.shop.operations, self.early[1::2], strict=True):
            ends[operation.job] = max(ends[operation.job], end)
        return ends


def spans_open_at(rules: Constraints, pools: set[int], until: int) -> list[tuple[int, int]]:
    """From 0 up to that time, the spans in which at least one of the pools is open."""
    calendars = {tuple(spans) for spans in rules.spans}
    count = sum(until // every for spans in calendars for _, _, every, _ in spans if every)
    need(count < 3 * 10**6, "there are too many closed spans")
    found = []
    for spans in {tuple(rules.spans[pool]) for pool in pools}:
        closed = []
        for start, end, every, _ in spans:
            closed += [(again, again + end - start) for again in range(start, until, every or until + 1)]
        opened = 0
        for start, end in sorted(closed):
            found.append((opened, start))
            opened = max(opened, end)
        found.append((opened, until))
    joined: list[tuple[int, int]] = []
    for start, end in sorted(span for span in found if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return joined


def is_overloaded(windows: TimeWindows, load: Json) -> bool:
    """Whether more work must fall into a span of time than a resource, or some pools, can do in it."""
    shop = windows.shop
    rules = windows.rules
    first = whole(load, "from")
    last = whole(load, "to", first)
    supply: Any
    if "resource" in load:
        resource = rules.resources[whole(load, "resource", 0, len(rules.resources) - 1)]
        demand = resource.demand
        spans = spans_open_at(rules, {pool for _, pool in demand}, last)
        supply = sum(resource.between(max(start, first), end) for start, end in spans)
    else:
        pools = set(wholes(load, "pools", None, 0, len(shop.pools) - 1))
        demand = {
            (at, pool): 1 for at, each in enumerate(shop.operations) for pool in each.times if pool in pools
        }
        supply = sum(
            shop.pools[pool].capacity * rules.hours[pool].open_between(first, last) for pool in pools
        )

    def least_work(at: int, way: WayInWindow) -> Any:
        """It has the least in the span at its first start or at its last. All counts in open time."""
        if way.last_start == math.inf:
            return 0
        moments = (first, last, way.first_start, way.last_start)
        begin, end, first_start, last_start = map(rules.hours[way.pool].open_until, moments)
        work = max(0, min(way.time, end - begin, first_start + way.time - begin, end - last_start))
        return work * demand.get((at, way.pool), 0)

    works = ([least_work(at, way) for way in windows.ways(at)] for at in range(len(shop.operations)))
    return bool(sum(min(each, default=0) for each in works) > supply)


def window_clash(shop: Shop, certificate: Json, target: int | None = None) -> None:
    windows = TimeWindows(shop, certificate, target)
    is_refuted = windows.has_clash or ("load" in certificate and is_overloaded(windows, certificate["load"]))
    need(is_refuted, "every operation fits its window, and no load is too much")


def time_windows(shop: Shop, certificate: Json) -> int:
    """Longest paths through the constraints, and energetic reasoning."""
    if "target" not in certificate:
        return int(shop.value(TimeWindows(shop, certificate, None).job_ends()))
    target = whole(certificate, "target")
    window_clash(shop, certificate, target)
    return target + 1


def lag_cycle(shop: Shop, certificate: Json) -> None:
    """A cycle of positive length would put a point after itself."""
    rules = Constraints(shop)
    arcs = sorted(point_arcs(rules) + arcs_of_work(shop, can_pause=rules.can_pause))
    longest = {(earlier, later): length for earlier, later, length in arcs}
    points = wholes(certificate, "points", None)
    steps = list(pairwise(points + points[:1]))
    need(all(step in longest for step in steps), "no arc joins two of the points")
    need(sum(longest[step] for step in steps) > 0, "the cycle asks for no time")
