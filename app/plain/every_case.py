"""Complete enumeration of a tiny instance under constraints.

It tries every choice, every order on single machines and in open routes, and every way out of each overload.
Every rule only ever pushes a start later when another is later, so each case needs only its earliest starts.
"""

from collections.abc import Iterator
from itertools import pairwise, permutations
from typing import NamedTuple

from schedcert.plain.basics import Forecast, Json, need, whole
from schedcert.plain.clashes import clashing_constraints
from schedcert.plain.constraints import Constraints, Point
from schedcert.plain.hours import Hours
from schedcert.plain.shop import NO_JOB, Shop

# An operation, what it waits for ("time", "end" or "leaving"), and that time or operation.
Wait = tuple[int, str, int]
# By "start", "end" and "leaving", that moment of each operation that is placed.
Moments = dict[str, dict[int, int]]


class OrderedCase(NamedTuple):
    """The operations placed so far: each with its pool, in each single machine's queue, and in each route."""

    pools: frozenset[tuple[int, int]]
    queues: tuple[tuple[int, ...], ...]
    routes: tuple[tuple[int, ...], ...]
    waits: frozenset[Wait] = frozenset()


def next_turn(hours: Hours, time: int, limit: int) -> int:
    """The first later moment that is open if this one is closed, or the reverse. It is at most the limit."""
    is_open = hours.is_open(time)
    same = time
    while limit - same > 1:
        middle = (same + limit) // 2
        if hours.open_between(time, middle + 1) == (middle + 1 - time if is_open else 0):
            same = middle
        else:
            limit = middle
    return limit


class EveryCase:
    """The search for a schedule whose value under each of these costs is at most its limit."""

    def __init__(self, given: Constraints, limits: list[tuple[Shop, int]]) -> None:
        need(len(given.shop.operations) <= 8, "there are too many operations to try every case")
        self.given = given
        self.shop = given.shop
        self.limits = limits + [(cap.costs, cap.most) for cap in given.caps]
        self.seen: set[OrderedCase] = set()
        self.never = given.horizon + 1
        self.rounds = 0

    def count_round(self) -> None:
        self.rounds += 1
        Forecast.add(5e-5, is_all=False)
        need(self.rounds < 10**7, "there are too many cases")

    def done_by(self, pool: int, start: int, work: int) -> int:
        end = self.given.hours[pool].end_of(start, work) if self.given.spans[pool] else start + work
        return self.never if end is None else int(end)

    def allowed_start(self, pool: int, start: int, work: int) -> int:
        """The first from this one that is in open time, and from which the work meets no hard span."""
        hard = self.given.hard_hours[pool]
        while self.given.spans[pool] and start < self.never:
            self.count_round()
            after_first_moment = self.given.hours[pool].end_of(start, 1)
            if after_first_moment is None:
                return self.never
            start = int(after_first_moment) - 1
            end = self.done_by(pool, start, work)
            if hard.is_open_throughout(start, end):
                break
            start = next_turn(hard, start, end)
        return start

    def start_to_end_from(self, operation: int, pool: int, end: int) -> int:
        """The least start from which it ends no sooner than that."""
        time = self.shop.operations[operation].times[pool]
        if not self.given.spans[pool] or not time or end <= 0:
            return end - time
        return self.done_by(pool, 0, max(0, int(self.given.hours[pool].open_until(end - 1)) - time + 1))

    def operation_at(self, case: OrderedCase, point: Point) -> int | None:
        """The operation whose start or end is that point. None until all of the point's are placed."""
        route = case.routes[self.shop.operations[point.operations[0]].job]
        placed = [operation for operation in route if operation in point.operations]
        return placed[-1 if point.is_end else 0] if len(placed) == len(point.operations) else None

    def moments(self, case: OrderedCase, starts: dict[int, int]) -> Moments:
        pool = dict(case.pools)
        ends = {
            at: self.done_by(pool[at], start, self.shop.operations[at].times[pool[at]])
            for at, start in starts.items()
        }
        leaves = dict(ends)
        for route in case.routes if self.given.blocking else ():
            for before, after in pairwise(route):
                leaves[before] = max(ends[before], starts[after] - self.given.trip(pool[before], pool[after]))
        return {"start": dict(starts), "end": ends, "leaving": leaves}

    def pushes(self, case: OrderedCase, when: Moments) -> Iterator[tuple[int, int]]:
        """Operations, each with a time before which it cannot start."""
        given = self.given
        pool = dict(case.pools)
        for route in case.routes:
            for before, after in pairwise(route):
                trip = given.trip(pool[before], pool[after])
                yield after, when["end"][before] + trip
                if given.no_wait:
                    yield before, self.start_to_end_from(before, pool[before], when["start"][after] - trip)
        for queue in case.queues:
            job_before = NO_JOB
            free = 0
            for at in queue:
                job = self.shop.operations[at].job
                yield at, self.done_by(pool[at], free, self.shop.setup(pool[at], job_before, job))
                job_before = job
                free = when["leaving"][at]
        for earlier, later, length, _ in given.lags:
            source = self.operation_at(case, earlier)
            target = self.operation_at(case, later)
            if source is not None and target is not None:
                time = when["end" if earlier.is_end else "start"][source] + length
                yield target, self.start_to_end_from(target, pool[target], time) if later.is_end else time
        for point, earliest, latest, _ in given.limits:
            if (target := self.operation_at(case, point)) is not None:
                is_late = latest is not None and when["end" if point.is_end else "start"][target] > latest
                yield target, self.never if is_late else earliest or 0
        for at, kind, what in case.waits:
            yield at, what if kind == "time" else when[kind][what]

    def is_too_dear(self, case: OrderedCase, ends: dict[int, int]) -> bool:
        """Whether it passes some limit already. A job's other operations follow those that are placed."""
        shop = self.shop
        job_ends = [
            ends[route[-1]] if route else release
            for route, release in zip(case.routes, shop.release, strict=True)
        ]
        for at, operation in enumerate(shop.operations):
            job_ends[operation.job] += 0 if at in ends else operation.least
        for budget in self.given.budgets:
            if sum(budget.demand.get(way, 0) for way in case.pools) > budget.capacities[0]:
                return True
        setup_total = 0
        for pool, queue in enumerate(case.queues):
            jobs = [NO_JOB, *(shop.operations[at].job for at in queue)]
            setup_total += sum(shop.setup(pool, before, job) for before, job in pairwise(jobs))
        return (
            max(ends.values(), default=0) >= self.never
            or setup_total > self.given.limit_on("total-setup")
            or any(costs.value(job_ends) > most for costs, most in self.limits)
        )

    def earliest(self, case: OrderedCase, starts: dict[int, int]) -> Moments | None:
        """Push the `starts` until every rule holds. None if the case has no schedule within the limits."""
        # Closed times aside, pushes that go on for more rounds than there are operations go round a circle.
        plain_rounds = 0
        while plain_rounds <= len(starts) + 1:
            self.count_round()
            for at, pool in case.pools:
                starts[at] = self.allowed_start(pool, starts[at], self.shop.operations[at].times[pool])
            when = self.moments(case, starts)
            if self.is_too_dear(case, when["end"]):
                return None
            for at, time in self.pushes(case, when):
                starts[at] = max(starts[at], time)
            pushed = [pool for at, pool in case.pools if starts[at] > when["start"][at]]
            if not pushed:
                return when
            plain_rounds = 0 if any(self.given.spans[pool] for pool in pushed) else plain_rounds + 1
        return None

    def extensions(self, case: OrderedCase) -> Iterator[tuple[int, OrderedCase]]:
        """Any schedule is reached by placing its operations in order of their starts."""
        shop = self.shop
        placed = dict(case.pools)
        for at, (job, _, times, _) in enumerate(shop.operations):
            route = case.routes[job]
            if at in placed:
                continue
            if shop.routing != "open" and shop.routes[job][len(route)] is not shop.operations[at]:
                continue
            for factory, pool in enumerate(times):
                if shop.routing == "permutation" and route:
                    # A job keeps its factory, and its place in the queue, from the stage before.
                    before = list(shop.operations[at - 1].times)[factory]
                    still_to_come = case.queues[before][len(case.queues[pool]) :]
                    if still_to_come[:1] != (at - 1,):
                        continue
                queues = list(case.queues)
                if shop.pools[pool].capacity == 1:
                    queues[pool] += (at,)
                routes = (*case.routes[:job], (*route, at), *case.routes[job + 1 :])
                if (at, pool) not in self.given.barred:
                    yield at, OrderedCase(case.pools | {(at, pool)}, tuple(queues), routes)

    def ways_out(self, case: OrderedCase, when: Moments) -> list[Wait] | None:
        """The waits of which one must hold to end the first overload, or None if there is no overload.

        No operation of it can end sooner. So either one of them comes to follow another, or they all still
        share a moment. That must then be one at which a capacity has changed, or one of them pauses.
        """
        starts = when["start"]
        ends = when["end"]
        for number, pool in enumerate(self.shop.pools):
            for time in starts.values():
                here = [
                    at for at, on in case.pools if on == number and starts[at] <= time < when["leaving"][at]
                ]
                if len(here) > pool.capacity:
                    return [(one, "leaving", other) for one, other in permutations(here, 2)]
        for demand, capacities, _ in self.given.resources:
            time = 0
            while time < max(ends.values(), default=0):
                self.count_round()
                users = [
                    (at, pool)
                    for at, pool in case.pools
                    if (at, pool) in demand and starts[at] <= time < ends[at]
                ]
                turns = [self.never, *(change for change in capacities if change > time)]
                turns += [next_turn(self.given.hours[pool], time, self.never) for _, pool in users]
                turn = min(turns)
                working = {at: demand[at, pool] for at, pool in users if self.given.hours[pool].is_open(time)}
                last_change = max(change for change in capacities if change <= time)
                if sum(working.values()) > capacities[last_change]:
                    later = [(at, "time", turn) for at in working]
                    return [(one, "end", other) for one, other in permutations(working, 2)] + later
                time = min(moment for moment in (turn, *starts.values(), *ends.values()) if moment > time)
        return None

    def can_complete(self, case: OrderedCase, starts: dict[int, int]) -> bool:
        shop = self.shop
        if case in self.seen:
            return False
        self.seen.add(case)
        need(len(case.waits) <= 150, "a case has too many delays")
        when = self.earliest(case, starts)
        if when is None:
            return False
        if len(starts) < len(shop.operations):
            return any(
                self.can_complete(more, starts | {at: shop.release[shop.operations[at].job]})
                for at, more in self.extensions(case)
            )
        ways = self.ways_out(case, when)
        return ways is None or any(
            self.can_complete(case._replace(waits=case.waits | {way}), dict(starts)) for way in ways
        )

    def refute(self) -> None:
        nothing = OrderedCase(frozenset(), ((),) * len(self.shop.pools), ((),) * self.shop.job_count)
        need(not self.can_complete(nothing, {}), "there is such a schedule")


def every_case(shop: Shop, certificate: Json) -> int:
    target = whole(certificate, "refuted")
    EveryCase(Constraints(shop), [(shop, target)]).refute()
    return target + 1


def no_case(shop: Shop, certificate: Json) -> None:
    EveryCase(clashing_constraints(shop, certificate), []).refute()
