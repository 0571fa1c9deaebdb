"""A schedule under constraints as variables, for a refutation by clauses.

A time is a whole number from 0 to the horizon, and a truth is 0 or 1. Either is named by a side, as in a
refutation without constraints. A clock is a time that counts only the open moments of one calendar.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from schedcert.plain.clause_rules import Arc, Clause, any_of, opposite
from schedcert.plain.constraints import ClosedSpan, Constraints, Point
from schedcert.plain.hours import Hours

# Further from 0 than any time of a refutation.
BEYOND_ALL_TIMES = 2**40


class Moment(NamedTuple):
    """A time plus a constant."""

    side: int
    offset: int = 0

    def plus(self, length: int) -> "Moment":
        return Moment(self.side, self.offset + length)


def listing_of(spans: list[ClosedSpan], hours: Hours) -> object:
    """Pools for which this is the same share a calendar."""
    # An empty span gives the hard spans the same `settled` and `period`.
    empty = (hours.settled, hours.settled, hours.period)
    hard = Hours([empty, *(span[:3] for span in spans if not span.pauses)])
    closed = [
        [span for span in zip(each.starts, each.ends, strict=True) if span[0] < span[1]]
        for each in (hours, hard)
    ]
    return hours.settled, hours.period, closed


class RuleVariables:
    """Certificates cite variables by number, so their order never changes. A calendar is named by the first
    pool that has it, and is None for a pool that never closes."""

    def __init__(self, given: Constraints, *, is_sum: bool) -> None:
        self.given = given
        shop = self.shop = given.shop
        # By side, its lower bound.
        self.lower: list[int] = []
        self.arcs: list[Arc] = []
        self.clauses: list[Clause] = []
        listings = list(map(listing_of, given.spans, given.hours))
        self.calendar = [
            listings.index(each) if spans else None for each, spans in zip(listings, given.spans, strict=True)
        ]
        self.is_open_shop = shop.routing == "open"
        self.routes = [[given.numbers[each.job, each.step] for each in route] for route in shop.routes]
        # By operation, its time on each pool that it may take. One with none keeps its first.
        self.times: list[dict[int, int]] = []
        for at, each in enumerate(shop.operations):
            allowed = [pool for pool in each.times if (at, pool) not in given.barred]
            self.times.append({pool: each.times[pool] for pool in allowed or list(each.times)[:1]})
        operations = range(len(self.times))

        self.zero = self.new_time()
        self.require_at_most(self.zero, 0)
        self.starts = [self.new_time() for _ in operations]
        self.ends = [self.new_end(operation) for operation in operations]
        self.leaves = [self.new_leaving(operation, route) for route in self.routes for operation in route]
        self.clocks = self.new_clocks(operations)
        self.leaving_clocks = self.new_clocks(at for at in operations if self.leaves[at] != self.ends[at])
        spans = list(map(self.new_job_span, self.routes, shop.release))
        self.job_starts = [start for start, _ in spans]
        self.job_ends = [end for _, end in spans]
        self.costed_ends = [self.new_time() for _ in self.routes if is_sum]

        # The sides below this one are those of the times.
        self.time_sides = len(self.lower)
        self.always = self.new_truth()
        self.lower[self.always] = 1
        # By operation and pool, whether it runs there; and by several such sides, whether one of them holds.
        self.taken: list[dict[int, int]] = []
        self.sets: dict[frozenset[int], int] = {}
        for route in self.routes:
            for operation in route:
                self.add_choices(operation, route[0])

    def new_time(self) -> Moment:
        self.lower += [0, -BEYOND_ALL_TIMES]
        return Moment(len(self.lower) - 2)

    def new_truth(self) -> int:
        self.lower += [0, 0]
        return len(self.lower) - 2

    def require_at_least(self, moment: Moment, time: int) -> None:
        self.lower[moment.side] = max(self.lower[moment.side], time - moment.offset)

    def require_at_most(self, moment: Moment, time: int) -> None:
        side = opposite(moment.side)
        self.lower[side] = max(self.lower[side], 1 - time + moment.offset)

    def add_arc(self, guard: int, earlier: Moment, later: Moment) -> None:
        """If the guard holds, the later moment is no sooner than the earlier one."""
        self.arcs.append(Arc(guard, earlier.side, later.side, earlier.offset - later.offset))

    def add_clause(self, *sides: int) -> None:
        """One of the sides is 1. With one left that is a first bound, and with none a contradiction."""
        never = opposite(self.always)
        kept = [side for side in dict.fromkeys(sides) if side != never]
        if self.always in kept:
            return
        if len(kept) > 1:
            self.clauses.append(any_of(*kept))
        else:
            self.lower[kept[0] if kept else never] = 1

    def calendars_of(self, operation: int) -> list[int | None]:
        return list(dict.fromkeys(self.calendar[pool] for pool in self.times[operation]))

    def trips(self, before: int, after: int) -> set[int]:
        return {self.given.trip(one, other) for one in self.times[before] for other in self.times[after]}

    def new_end(self, operation: int) -> Moment:
        """An operation whose length is known needs no variable for its end."""
        times = set(self.times[operation].values())
        if len(times) == 1 and self.calendars_of(operation) == [None]:
            return self.starts[operation].plus(times.pop())
        return self.new_time()

    def new_leaving(self, operation: int, route: list[int]) -> Moment:
        """When it leaves its machine."""
        is_surely_last = len(route) == 1 or (operation == route[-1] and not self.is_open_shop)
        if not self.given.blocking or self.given.no_wait or is_surely_last:
            return self.ends[operation]
        if not self.is_open_shop and len(trips := self.trips(operation, operation + 1)) == 1:
            return self.starts[operation + 1].plus(-trips.pop())
        return self.new_time()

    def new_clocks(self, operations: Iterable[int]) -> dict[tuple[int, int], Moment]:
        return {
            (operation, calendar): self.new_time()
            for operation in operations
            for calendar in self.calendars_of(operation)
            if calendar is not None
        }

    def new_job_span(self, route: list[int], release: int) -> tuple[Moment, Moment]:
        """Its first start and its last end."""
        if not route:
            return self.zero.plus(release), self.zero.plus(release)
        if self.is_open_shop and len(route) > 1:
            return self.new_time(), self.new_time()
        return self.starts[route[0]], self.ends[route[-1]]

    def add_choices(self, operation: int, first_of_job: int) -> None:
        """An operation takes just one pool. All of a job's take the same factory."""
        pools = list(self.times[operation])
        if (operation, pools[0]) in self.given.barred:
            self.add_clause()
        if len(pools) == 1:
            sides = [self.always]
        elif self.shop.factory_count > 1 and operation != first_of_job:
            sides = list(self.taken[first_of_job].values())
        else:
            sides = [self.new_truth() for _ in pools]
            self.add_clause(*sides)
            for one, other in combinations(sides, 2):
                self.add_clause(opposite(one), opposite(other))
        self.taken.append(dict(zip(pools, sides, strict=True)))

    def takes_one_of(self, operation: int, pools: list[int]) -> int:
        """A side that is 1 just if the operation runs on one of these pools."""
        inside = [self.taken[operation][pool] for pool in pools]
        outside = [side for side in self.taken[operation].values() if side not in inside]
        if not outside:
            return self.always
        if len(inside) == 1:
            return inside[0]
        if len(outside) == 1:
            return opposite(outside[0])
        if frozenset(inside) not in self.sets:
            truth = self.new_truth()
            for side, members in ((truth, inside), (opposite(truth), outside)):
                self.sets[frozenset(members)] = side
                self.add_clause(opposite(side), *members)
                for member in members:
                    self.add_clause(opposite(member), side)
        return self.sets[frozenset(inside)]

    def levels(self, operation: int, amounts: dict[int, int]) -> list[tuple[int, int]]:
        """Each of these amounts, rising, with the side that says that a pool with as much is taken."""
        return [
            (level, self.takes_one_of(operation, [pool for pool in amounts if amounts[pool] >= level]))
            for level in sorted(set(amounts.values()))
        ]

    def all_of(self, *sides: int) -> int:
        """A side that is 1 just if all of these are."""
        kept = [side for side in dict.fromkeys(sides) if side != self.always]
        if len(kept) < 2:
            return kept[0] if kept else self.always
        truth = self.new_truth()
        self.add_clause(truth, *map(opposite, kept))
        for side in kept:
            self.add_clause(opposite(truth), side)
        return truth

    def moment_at(self, point: Point) -> Moment:
        first = point.operations[0]
        if len(point.operations) > 1:
            job = self.shop.operations[first].job
            return self.job_ends[job] if point.is_end else self.job_starts[job]
        return self.ends[first] if point.is_end else self.starts[first]
