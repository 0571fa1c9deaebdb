"""What every schedule under constraints obeys, as the numbered rules that a refutation may cite."""

import math
from itertools import pairwise, permutations
from typing import NamedTuple

from schedcert.plain.basics import need
from schedcert.plain.clause_rules import opposite
from schedcert.plain.constraints import Constraints, Supply
from schedcert.plain.hours import Hours
from schedcert.plain.rule_orders import Orders
from schedcert.plain.rule_sums import RuleSums, deadlines_for
from schedcert.plain.rule_variables import Moment


class ClockLink(NamedTuple):
    """If the guard holds, the time is at or after the open moment that the clock numbers, or else at or
    before it."""

    guard: int
    time: Moment
    clock: Moment
    hours: Hours
    is_after: bool


class LoadTask(NamedTuple):
    """If the guard holds, the operation uses at least the demand from its start up to its end, whenever its
    hours are open. It has None if they always are."""

    guard: int
    start: int
    end: Moment
    demand: int
    hours: Hours | None
    operation: int


class ResourceLoad(NamedTuple):
    """The tasks on a resource or a pool, and its capacities by when they begin."""

    tasks: list[LoadTask]
    capacities: dict[int, int]


class RuleFormula(RuleSums):
    """For a schedule whose value is at most the target, or with None for any schedule.

    Without `has_orders` a machine is only a load. That leaves out rules, which is always sound.
    """

    def __init__(
        self, given: Constraints, target: int | None, has_orders: bool, cliques: list[list[int]]
    ) -> None:
        shop = given.shop
        need(shop.horizon < 2**30, "the times are too large for a refutation")
        super().__init__(given, is_sum=target is not None and not shop.is_max)
        self.links: list[ClockLink] = []
        # An operation that may not be under way while these hours are closed, as a task with no demand.
        self.stops: list[LoadTask] = []
        self.loads: list[ResourceLoad] = []
        deadlines = [given.horizon] * shop.job_count
        if target is not None:
            deadlines = deadlines_for(shop, target, given.horizon)
            if not shop.is_max:
                self.add_cap(shop, target, self.costed_ends)

        visitors: list[list[int]] = [[] for _ in shop.pools]
        for operation, times in enumerate(self.times):
            for pool in times:
                visitors[pool].append(operation)
        is_machine = [has_orders and pool.capacity == 1 for pool in shop.pools]
        machines = {pool: each for pool, each in enumerate(visitors) if each and is_machine[pool]}
        self.add_orders(machines, cliques)
        for operation in range(len(self.times)):
            self.add_duration(operation)
        if not self.is_open_shop:
            for route in self.routes:
                for before, after in pairwise(route):
                    self.add_succession(self.always, before, after)
        self.add_whole_jobs()
        self.add_dates(deadlines)

        for pool, operations in enumerate(visitors):
            if not is_machine[pool] and len(operations) > shop.pools[pool].capacity:
                self.add_pool(pool, operations)
        for resource in given.resources:
            self.add_resource(resource)
        for cap in given.caps:
            self.add_cap(cap.costs, cap.most, self.job_ends)
        for budget in given.budgets:
            self.add_budget(budget.demand, budget.capacities[0])
        if self.most_setup < math.inf:
            self.add_setup_limit(visitors)
        for resource in given.resources:
            self.add_work_limit(resource, max(deadlines))
        self.upper = [1 - self.lower[opposite(side)] for side in range(len(self.lower))]

    def add_orders(self, machines: dict[int, list[int]], cliques: list[list[int]]) -> None:
        """The groups, and then the rules that speak of their orders."""
        visits = {
            pool: [self.visit(operation, pool) for operation in each] for pool, each in machines.items()
        }
        tables = {pool: self.setups_and_gaps(pool, each) for pool, each in machines.items()}
        by_pool = {pool: self.add_group(visits[pool], tables[pool][1]) for pool in machines}
        by_job = {
            job: self.add_group([self.whole_visit(operation) for operation in route])
            for job, route in enumerate(self.routes)
            if self.is_open_shop and len(route) > 1
        }
        if cliques:
            self.add_cliques(cliques)
        for pool in machines:
            is_counted = self.most_setup < math.inf and self.shop.pools[pool].station in self.shop.setups
            self.chains[pool] = self.add_setups(visits[pool], *tables[pool], by_pool[pool], is_counted)
        if machines and self.shop.routing == "permutation":
            self.add_one_job_order(by_pool)
        for job, orders in by_job.items():
            self.add_open_route(job, orders)

    def add_open_route(self, job: int, orders: Orders) -> None:
        """Which operation comes next is a choice, where that matters."""
        route = self.routes[job]
        for operation in route:
            self.add_arc(self.always, self.job_starts[job], self.starts[operation])
            self.add_arc(self.always, self.ends[operation], self.job_ends[job])
            if self.leaves[operation] != self.ends[operation]:
                self.add_arc(self.always, self.ends[operation], self.leaves[operation])
        if self.given.no_wait or self.given.blocking or any(self.given.transport.values()):
            follows = self.add_chain([self.always] * len(route), orders)
            for a, b in permutations(range(len(route)), 2):
                self.add_succession(follows[a, b], route[a], route[b])

    def add_move(self, guard: int, before: int, after: int, trip: int) -> None:
        """If the guard holds, the job goes straight from the one operation to the other, in that time."""
        departure = self.starts[after].plus(-trip)
        self.add_arc(guard, self.ends[before], departure)
        if self.given.no_wait:
            self.add_arc(guard, departure, self.ends[before])
        if self.leaves[before] not in (self.ends[before], departure):
            self.add_arc(guard, departure, self.leaves[before])

    def add_succession(self, guard: int, before: int, after: int) -> None:
        """As `add_move`, with the transport that goes with the pools that the two take."""
        trips = self.trips(before, after)
        if len(trips) == 1:
            self.add_move(guard, before, after, trips.pop())
            return
        self.add_arc(guard, self.ends[before].plus(min(trips)), self.starts[after])
        for one, takes_one in self.taken[before].items():
            for other, takes_other in self.taken[after].items():
                takes_both = self.all_of(guard, takes_one, takes_other)
                self.add_move(takes_both, before, after, self.given.trip(one, other))

    def add_duration(self, operation: int) -> None:
        """It lasts for at least its time on the pool that it takes, and for no longer unless it can pause."""
        start = self.starts[operation]
        end = self.ends[operation]
        times = self.times[operation]
        if end.side == start.side:
            return
        for time, is_as_long in self.levels(operation, times):
            self.add_arc(is_as_long, start.plus(time), end)
        unpaused = {pool: -time for pool, time in times.items() if self.calendar[pool] is None or not time}
        for minus_time, is_as_short in self.levels(operation, unpaused):
            self.add_arc(is_as_short, end, start.plus(-minus_time))
        for calendar in self.calendars_of(operation):
            if calendar is not None:
                self.add_clock(operation, calendar)

    def add_clock(self, operation: int, calendar: int) -> None:
        """The clock reads the open time before the start. On that calendar the start is an open moment, and
        the work ends one after its last open moment."""
        hours = self.given.hours[calendar]
        start = self.starts[operation]
        last_moment = self.ends[operation].plus(-1)
        clock = self.clocks[operation, calendar]
        times = {
            pool: time for pool, time in self.times[operation].items() if self.calendar[pool] == calendar
        }
        guard = self.takes_one_of(operation, list(times))
        self.links.append(ClockLink(self.always, start, clock, hours, is_after=False))
        self.links.append(ClockLink(guard, start, clock, hours, is_after=True))
        if guard != self.always:
            self.links.append(ClockLink(self.always, start.plus(-1), clock.plus(-1), hours, is_after=True))
        # First for the pools on which it takes at least so long, and then at most so long.
        for sign in (1, -1):
            signed_times = {pool: sign * time for pool, time in times.items() if time}
            for level, holds in self.levels(operation, signed_times):
                last_reading = clock.plus(abs(level) - 1)
                self.links.append(ClockLink(holds, last_moment, last_reading, hours, is_after=sign > 0))
        if leaving_clock := self.leaving_clocks.get((operation, calendar)):
            leaves = self.leaves[operation]
            self.links.append(ClockLink(self.always, leaves, leaving_clock, hours, is_after=False))
        if not all(span.pauses for span in self.given.spans[calendar]):
            hard = self.given.hard_hours[calendar]
            self.stops.append(LoadTask(guard, start.side, self.ends[operation], 0, hard, operation))

    def add_whole_jobs(self) -> None:
        """Where a constraint names an open job's first start or its last end, that is some operation's."""
        points = [point for lag in self.given.lags for point in (lag.earlier, lag.later)]
        points += [limit.point for limit in self.given.limits]
        for route in sorted({point.operations for point in points if len(point.operations) > 1}):
            job = self.shop.operations[route[0]].job
            are_first = []
            are_last = []
            for operation in route:
                are_first.append(self.new_truth())
                are_last.append(self.new_truth())
                self.add_arc(are_first[-1], self.starts[operation], self.job_starts[job])
                self.add_arc(are_last[-1], self.job_ends[job], self.ends[operation])
            self.add_clause(*are_first)
            self.add_clause(*are_last)

    def add_dates(self, deadlines: list[int]) -> None:
        """Release dates, lags, windows and deadlines. No time is after the last deadline."""
        need(max(deadlines) < 2**30, "the times are too large for a refutation")
        for operation, start in zip(self.shop.operations, self.starts, strict=True):
            self.require_at_least(start, self.shop.release[operation.job])
        for earlier, later, length, _ in self.given.lags:
            self.add_arc(self.always, self.moment_at(earlier).plus(length), self.moment_at(later))
        for point, earliest, latest, _ in self.given.limits:
            if earliest is not None:
                self.require_at_least(self.moment_at(point), earliest)
            if latest is not None:
                self.require_at_most(self.moment_at(point), latest)
        for end, costed_end in zip(self.job_ends, self.costed_ends, strict=False):
            self.add_arc(self.always, end, costed_end)
            self.add_arc(self.always, costed_end, end)
        for end, deadline in zip(self.job_ends, deadlines, strict=True):
            self.require_at_most(end, deadline)
        for side in range(0, self.time_sides, 2):
            self.require_at_most(Moment(side), max(deadlines))

    def add_pool(self, pool: int, operations: list[int]) -> None:
        """Each operation holds one of the machines until it leaves, also while they are closed."""
        tasks = [
            LoadTask(self.taken[at][pool], self.starts[at].side, self.leaves[at], 1, None, at)
            for at in operations
            if self.times[at][pool]
        ]
        self.loads.append(ResourceLoad(tasks, {0: self.shop.pools[pool].capacity}))

    def add_resource(self, resource: Supply) -> None:
        tasks = []
        for at, times in enumerate(self.times):
            for calendar in self.calendars_of(at):
                pools = [pool for pool in times if self.calendar[pool] == calendar and times[pool]]
                demands = {pool: resource.demand[at, pool] for pool in pools if (at, pool) in resource.demand}
                hours = None if calendar is None else self.given.hours[calendar]
                for demand, guard in self.levels(at, demands):
                    tasks.append(LoadTask(guard, self.starts[at].side, self.ends[at], demand, hours, at))
        self.loads.append(ResourceLoad(tasks, resource.capacities))
