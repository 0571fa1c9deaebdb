"""An instance's constraints, on its operations and in its unit."""

import math
from typing import Any, NamedTuple

from schedcert.plain.basics import Json, Number, common_unit, known_keys, listed, need, number, position
from schedcert.plain.hours import Hours
from schedcert.plain.shop import MACHINE_TIME, REGULAR, Shop, amount


class Point(NamedTuple):
    """The first start, or the last end, of these operations. Only in an open shop can there be several."""

    operations: tuple[int, ...]
    is_end: bool


class Lag(NamedTuple):
    """`later` is at least `length` after `earlier`. `source` counts the constraints from 0."""

    earlier: Point
    later: Point
    length: int
    source: int


class Limit(NamedTuple):
    """A window for a point. None is no limit."""

    point: Point
    earliest: int | None
    latest: int | None
    source: int


class Supply(NamedTuple):
    """A resource or a budget. `demand` is by operation and pool, and `capacities` by when each begins."""

    demand: dict[tuple[int, int], int]
    capacities: dict[int, int]
    source: int

    def between(self, first: int, last: int) -> int:
        """The work that a resource can do from the one time to the other."""
        ends = [*self.capacities, last][1:]
        total = 0
        for (start, capacity), end in zip(self.capacities.items(), ends, strict=True):
            total += capacity * max(0, min(end, last) - max(start, first))
        return total


class ClosedSpan(NamedTuple):
    """It comes again after each `every`, unless that is 0. If work cannot pause in it, it is *hard*."""

    start: int
    end: int
    every: int
    pauses: bool


class Cap(NamedTuple):
    """`costs` is the same instance under the objective that may be at most `most`."""

    costs: Shop
    most: int
    source: int


def closed_station(shop: Shop, rule: Json) -> int:
    """The station that a `closed` constraint names. A single machine need not be named."""
    name = rule["stage"] if shop.problem == "shop" else rule.get("machine", min(shop.stations))
    return position(shop.stations, name)


class Constraints:
    """Operations count as in `shop.operations`. A project's own rules come after those of its list."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.numbers = {(each.job, each.step): at for at, each in enumerate(shop.operations)}
        self.lags: list[Lag] = []
        self.limits: list[Limit] = []
        # The pairs of an operation and a pool that a window rules out, each with that window.
        self.barred: dict[tuple[int, int], int] = {}
        # By the stations from and to which a job goes.
        self.transport: dict[tuple[int, int], int] = {}
        self.no_wait = False
        self.blocking = False
        # By pool.
        self.spans: list[list[ClosedSpan]] = [[] for _ in shop.pools]
        self.resources: list[Supply] = []
        self.budgets: list[Supply] = []
        self.caps: list[Cap] = []
        # Those on one of MACHINE_TIME. One on a workload is among the budgets too.
        self.machine_caps: list[Cap] = []
        readers = {
            "precedence": self.add_precedence,
            "window": self.add_window,
            "transport": self.add_transport,
            "no-wait": self.add_flag,
            "blocking": self.add_flag,
            "closed": self.add_closed,
            "resource": self.add_resource,
            "at-most": self.add_cap,
        }
        self.source = 0
        for rule in shop.listed_constraints:
            need(rule["type"] in readers, f"this checker does not know the constraint {rule['type']!r:.40}")
            readers[rule["type"]](rule)
            self.source += 1
        if shop.problem == "project":
            self.add_project(shop.data)
        if self.machine_caps:
            self.add_rooms()
        # By pool: its hours, and the hours that it would have if only the spans with no pause closed it.
        self.hours = [Hours([span[:3] for span in spans]) for spans in self.spans]
        self.hard_hours = [Hours([span[:3] for span in spans if not span.pauses]) for spans in self.spans]
        self.can_pause = False
        for hours, hard in zip(self.hours, self.hard_hours, strict=True):
            first_period_end = hours.settled + hours.period
            self.can_pause |= hours.open_until(first_period_end) < hard.open_until(first_period_end)
        self.horizon = self.latest_end()

    def count(self, time: Json) -> int:
        """A time of the user's, in the instance's unit."""
        return number(time) // self.shop.unit

    def point(self, work: Json, *, is_end: bool) -> Point:
        """The start or the end of the operation, or of the whole job, that a constraint names."""
        shop = self.shop
        job = position(shop.jobs, work["job"])
        steps = [operation.step for operation in shop.routes[job]]
        if work.get(shop.step_key) is not None:
            steps = [shop.step_named(work[shop.step_key])]
        elif shop.routing != "open":
            steps = steps[-1:] if is_end else steps[:1]
        need(steps and (job, steps[0]) in self.numbers, "a constraint names work that takes no time")
        return Point(tuple(self.numbers[job, step] for step in steps), is_end)

    def add_precedence(self, rule: Json) -> None:
        known_keys(rule, "type before after min max from")
        known_keys(rule["before"] | rule["after"], f"job {self.shop.step_key}")
        need(rule.get("from", "end") in ("start", "end"), "a lag counts from a start or an end")
        anchor = self.point(rule["before"], is_end=rule.get("from") != "start")
        start = self.point(rule["after"], is_end=False)
        self.lags.append(Lag(anchor, start, self.count(rule.get("min") or 0), self.source))
        if rule.get("max") is not None:
            self.lags.append(Lag(start, anchor, -self.count(rule["max"]), self.source))

    def add_window(self, rule: Json) -> None:
        shop = self.shop
        known_keys(rule, f"type job {shop.step_key} earliest_start latest_start latest_end machine")

        def time_at(key: str) -> int | None:
            return None if rule.get(key) is None else self.count(rule[key])

        earliest = time_at("earliest_start")
        latest = time_at("latest_start")
        latest_end = time_at("latest_end")
        start = self.point(rule, is_end=False)
        if earliest is not None or latest is not None:
            self.limits.append(Limit(start, earliest, latest, self.source))
        if latest_end is not None:
            self.limits.append(Limit(self.point(rule, is_end=True), None, latest_end, self.source))
        if rule.get("machine") is not None and shop.factory_count == 1:
            (operation,) = start.operations
            machine = shop.machine_named(rule["machine"])
            for pool in shop.operations[operation].times:
                if machine not in shop.pools[pool].machines:
                    self.barred.setdefault((operation, pool), self.source)

    def add_transport(self, rule: Json) -> None:
        known_keys(rule, "type times")
        for origin, row in self.by_station(rule["times"]):
            for goal, time in self.by_station(row):
                longest = max(amount(time or 0) // self.shop.unit, self.transport.get((origin, goal), 0))
                self.transport[origin, goal] = longest

    def by_station(self, given: Json) -> list[tuple[int, Json]]:
        stations = self.shop.stations
        if isinstance(given, dict):
            return [(position(stations, name), value) for name, value in given.items()]
        return list(enumerate(listed(given, len(stations))))

    def add_flag(self, rule: Json) -> None:
        known_keys(rule, "type")
        need(self.shop.problem != "project", "a project has no machines")
        self.no_wait |= rule["type"] == "no-wait"
        self.blocking |= rule["type"] == "blocking"

    def add_closed(self, rule: Json) -> None:
        shop = self.shop
        is_shop = shop.problem == "shop"
        known_keys(rule, "type machine spans every pauses" + " stage" * is_shop)
        station = closed_station(shop, rule)
        is_whole_station = not is_shop or shop.factory_count > 1 or rule.get("machine") is None
        every = amount(rule.get("every") or 0) // self.shop.unit
        pauses = rule.get("pauses", True)
        need(isinstance(pauses, bool), "'pauses' is true or false")
        spans = [tuple(map(self.count, listed(span, 2))) for span in listed(rule["spans"])]
        need(all(0 <= start < end for start, end in spans), "a closed span is empty or before time 0")
        for at, pool in enumerate(shop.pools):
            if pool.station != station:
                continue
            if is_whole_station or shop.machine_named(rule["machine"]) in pool.machines:
                self.spans[at] += [ClosedSpan(start, end, every, pauses) for start, end in spans]

    def supply(
        self, demand: dict[tuple[int, int], Number], capacities: dict[int, Number], unit: Number
    ) -> Supply:
        counts = {way: use // unit for way, use in demand.items() if use}
        return Supply(counts, {time: most // unit for time, most in sorted(capacities.items())}, self.source)

    def add_resource(self, rule: Json) -> None:
        shop = self.shop
        known_keys(rule, "type name capacity demands changes")
        rows = [
            [amount(use or 0) for use in listed(row if isinstance(row, list) else [row], count)]
            for row, count in zip(listed(rule["demands"], shop.job_count), shop.step_counts, strict=True)
        ]
        demand = {
            (at, pool): rows[each.job][each.step]
            for at, each in enumerate(shop.operations)
            for pool in each.times
        }
        changes = {amount(time) // self.shop.unit: amount(most) for time, most in rule.get("changes") or []}
        unit = common_unit(use for row in rows for use in row)
        self.resources.append(self.supply(demand, {0: amount(rule["capacity"]), **changes}, unit))

    def add_cap(self, rule: Json) -> None:
        known_keys(rule, "type objective value")
        need(rule["objective"] in (*REGULAR, *MACHINE_TIME), "there is no such objective to limit")
        costs = self.shop.under(rule["objective"])
        cap = Cap(costs, number(rule["value"]) // costs.worth, self.source)
        (self.caps if costs.objective in REGULAR else self.machine_caps).append(cap)
        operations = self.shop.operations
        work = {(at, pool): time for at, each in enumerate(operations) for pool, time in each.times.items()}
        limit = {0: max(cap.most, -1)}
        if costs.objective == "total-workload":
            self.budgets.append(Supply(work, limit, self.source))
        if costs.objective == "max-workload":
            for pool in range(len(self.shop.pools)):
                here = {way: time for way, time in work.items() if way[1] == pool}
                self.budgets.append(Supply(here, limit, self.source))

    def add_rooms(self) -> None:
        """A pool's work fits between the soonest that any can start, and the latest that any can end."""
        shop = self.shop
        caps = [cap for cap in self.caps if cap.costs.objective == "makespan"]
        if not caps:
            return
        _, makespan, source = min(caps, key=lambda cap: cap.most)
        heads = []
        tails = []
        for release, route in zip(shop.release, shop.routes, strict=True):
            least = [0 if shop.routing == "open" else operation.least for operation in route]
            heads += [release + sum(least[:place]) for place in range(len(route))]
            tails += [sum(least[place + 1 :]) for place in range(len(route))]
        for pool, machines in enumerate(shop.pools):
            work = {
                (at, pool): each.times[pool] for at, each in enumerate(shop.operations) if pool in each.times
            }
            if work:
                span = makespan - min(heads[at] for at, _ in work) - min(tails[at] for at, _ in work)
                self.budgets.append(Supply(work, {0: machines.capacity * max(span, 0)}, source))

    def limit_on(self, objective: str) -> Any:
        """The lowest on one of MACHINE_TIME. It is infinite if there is none."""
        limits = (cap.most for cap in self.machine_caps if cap.costs.objective == objective)
        return min(limits, default=math.inf)

    def add_project(self, data: Json) -> None:
        """A job is one operation, and its kth mode is on pool k."""
        jobs = data["jobs"]
        for at, job in enumerate(jobs):
            end = Point((at,), is_end=True)
            successors = [position(self.shop.jobs, name) for name in job.get("successors") or []]
            for later in dict.fromkeys(successors):
                self.lags.append(Lag(end, Point((later,), is_end=False), 0, self.source))
                self.source += 1
        uses = {
            (at, pool): {name.strip(): amount(use) for name, use in (mode.get("uses") or {}).items()}
            for at, job in enumerate(jobs)
            for pool, mode in enumerate(job.get("modes", [job]))
        }
        names = [name.strip() for key in ("resources", "budgets") for name in data.get(key) or {}]
        need(len(set(names)) == len(names), "two resources have one name")
        used = {name for each in uses.values() for name in each}
        need(used <= set(names), "a job uses what is not there")
        for key, supplies in (("resources", self.resources), ("budgets", self.budgets)):
            for name, most in (data.get(key) or {}).items():
                demand = {way: each.get(name.strip(), 0) for way, each in uses.items()}
                supplies.append(self.supply(demand, {0: amount(most)}, common_unit(demand.values())))
                self.source += 1

    def has_rules_beyond_moves(self) -> bool:
        """Whether there is any constraint but no-wait, blocking and transport."""
        listed_rules = (self.lags, self.limits, self.barred, self.resources, self.caps, self.machine_caps)
        return any(listed_rules) or any(self.spans)

    def trip(self, from_pool: int, to_pool: int) -> int:
        """The time of a job's transport."""
        pools = self.shop.pools
        return self.transport.get((pools[from_pool].station, pools[to_pool].station), 0)

    def latest_end(self) -> int:
        """If there is a schedule, some best one ends by then.

        After the last date that the instance names, the hours repeat with one period. An operation's stretch
        is its work with its pauses, and before that the longest set-up, transport or lag that it can need. If
        a whole period meets no stretch, all that follows can move a period earlier. So some best schedule has
        at most a stretch and a gap of less than a period for each operation.
        """
        shop = self.shop
        dates = [*shop.release, *(limit.earliest or 0 for limit in self.limits)]
        dates += [hours.settled for hours in self.hours]
        dates += [max(resource.capacities) for resource in self.resources]
        period = math.lcm(*(hours.period for hours in self.hours))
        lags = [0] * len(shop.operations)
        for lag in self.lags:
            for later in lag.later.operations:
                lags[later] = max(lags[later], lag.length)
        trips: dict[int, int] = {}
        for (_, goal), time in self.transport.items():
            trips[goal] = max(trips.get(goal, 0), time)
        total = max(dates)
        for operation, lag_into in zip(shop.operations, lags, strict=True):
            stretches = []
            for pool, time in operation.times.items():
                station = shop.pools[pool].station
                setup = max((row[operation.job] for row in shop.setups.get(station, [])), default=0)
                lead = max(self.hours[pool].longest_stretch(setup), lag_into, trips.get(station, 0))
                stretches.append(lead + self.hours[pool].longest_stretch(time))
            total += max(stretches) + period - 1
        return total
