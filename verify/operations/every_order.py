"""The proof for a tiny shop, which the checker finds itself: it tries every order."""

from collections.abc import Iterator
from fractions import Fraction

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.verify.fields import afford, integer, require
from schedcert.verify.operations.relaxed import MAX_NUMBER

MAX_OPERATIONS = 24
MAX_STEPS = 10**8

# Of each pool in use: when each of its machines is free, and its last job.
InUse = dict[int, tuple[tuple[int, ...], int]]
Left = tuple[tuple[int, ...], ...]


class _Orders:
    """Some optimal schedule is what one gets by taking its operations in order of start, each as early as it
    can go: doing so delays none, and can be repeated until nothing changes."""

    def __init__(self, shop: Workshop, objective: str) -> None:
        self.shop, self.goal, self.steps = shop.operations, shop.goal(objective), 0
        self.dates = list(zip(self.goal.due.tolist(), self.goal.weights.tolist(), strict=True))
        self.job, self.pools = self.shop.job.tolist(), self.shop.pools
        self.capacity, self.never = self.shop.capacity.tolist(), self.shop.horizon + 1
        self.ways = [self._worth_trying(operation) for operation in range(len(self.job))]
        visitors: dict[int, dict[int, int]] = {}
        for operation, ways in enumerate(self.ways):
            for pool, time in ways.items():
                visitors.setdefault(pool, {})[operation] = time
        # Of two idle machines of one station that are alike for every operation, one is enough to try.
        self.twin: dict[int, int | None] = {}
        seen: dict[object, int] = {}
        for pool, times in sorted(visitors.items()):
            likeness = self.pools[pool].station, self.pools[pool].capacity, tuple(times.items())
            self.twin[pool], seen[likeness] = seen.get(likeness), pool
        afford(sum(len(times) ** 4 for times in visitors.values()), MAX_STEPS)
        self.waits = {pool: self._waits(pool, times) for pool, times in visitors.items()}

    def _waits(self, pool: int, times: dict[int, int]) -> dict[tuple[int, int], tuple[int, int, int]]:
        """By the machine's last job and an operation: the set-up, the least wait if others come between, and
        the least from the start of the last of those."""
        setup, job = self.pools[pool].setup, self.job
        waits: dict[tuple[int, int], tuple[int, int, int]] = {}
        hops = {
            (one, to): times[one] + setup(job[one], job[to]) for one in times for to in times if one != to
        }
        for last in {-1, *(job[each] for each in times)}:
            direct = {each: setup(last, job[each]) for each in times}
            around, final = dict.fromkeys(times, self.never), dict.fromkeys(times, self.never)
            for one, to in list(hops) * len(times):
                around[to] = min(around[to], min(direct[one], around[one]) + hops[one, to])
                final[to] = min(final[to], hops[one, to])
            waits |= {(last, each): (direct[each], around[each], final[each]) for each in times}
        return waits

    def _worth_trying(self, operation: int) -> dict[int, int]:
        """Among its n fastest pools without set-ups, one is used by none of the other n - 1 operations."""
        choices = slice(*self.shop.first_choice[operation : operation + 2])
        ways = sorted(zip(self.shop.time[choices].tolist(), self.shop.pool[choices].tolist(), strict=True))
        plain = [way for way in ways if self.pools[way[1]].setups is None][: len(self.job)]
        return {
            pool: time
            for time, pool in plain + [way for way in ways if self.pools[way[1]].setups is not None]
        }

    def _least(self, left: Left, ready: tuple[int, ...], in_use: InUse, now: int) -> int:
        """What the jobs cost if each goes on alone, from `now`."""
        costs, is_open = [], self.shop.routing == "open"
        for job, (due, weight) in enumerate(self.dates):
            end = begin = max(ready[job], now) if left[job] else ready[job]
            work = 0
            for operation in left[job]:
                ends, head = [], begin if is_open else end
                is_next = operation == left[job][0] and (len(left[job]) == 1 or not is_open)
                for pool, time in self.ways[operation].items():
                    (free, *others), last = in_use.get(pool, ((0,) * self.capacity[pool], -1))
                    direct, around, final = self.waits[pool][last, operation]
                    # Once its turn on a lone machine has passed, another must come before it there.
                    has_passed = is_next and not others and max(ready[job], free + direct) < now
                    start = min(max(free + around, now + final), self.never if has_passed else free + direct)
                    ends.append(max(head, start) + time)
                work += min(self.ways[operation].values())
                end = max(end, min(ends), begin + work)
                self.steps += len(ends)
            costs.append(weight * (end > due if self.goal.counts_jobs else max(0, end - due)))
        self.steps += len(costs)
        return max(costs) if self.goal.is_max else sum(costs)

    def _next(self, left: Left, latest: int) -> Iterator[int]:
        if self.shop.routing == "permutation" and latest >= 0 and left[self.job[latest]]:
            yield latest + 1
            return
        for operations in left:
            yield from operations if self.shop.routing == "open" else operations[:1]

    def reach_below(
        self, value: int, left: Left, ready: tuple[int, ...], in_use: InUse, now: int, latest: int
    ) -> bool:
        afford(self.steps, MAX_STEPS)
        if self._least(left, ready, in_use, now) >= value:
            return False
        for operation in self._next(left, latest):
            job = self.job[operation]
            rest = (*left[:job], tuple(each for each in left[job] if each != operation), *left[job + 1 :])
            for pool, time in self.ways[operation].items():
                if self.twin[pool] is not None and self.twin[pool] not in in_use:
                    continue
                free, last = in_use.get(pool, ((0,) * self.capacity[pool], -1))
                start = max(ready[job], free[0] + self.pools[pool].setup(last, job))
                # A permutation is built job by job instead.
                clock = 0 if self.shop.routing == "permutation" else start
                if self.shop.routing != "permutation" and (start, operation) < (now, latest):
                    continue
                ends = (*ready[:job], start + time, *ready[job + 1 :])
                after = in_use | {pool: (tuple(sorted((start + time, *free[1:]))), job)}
                if self.reach_below(value, rest, ends, after, clock, operation):
                    return True
        return not any(left)


def every_order_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    value, operations = integer(certificate, "value", 0, MAX_NUMBER), shop.operations
    require(len(operations) <= MAX_OPERATIONS, f"this kind is for up to {MAX_OPERATIONS} operations")
    orders = _Orders(shop, objective)
    left = tuple(tuple(range(*operations.first[job : job + 2])) for job in range(shop.job_count))
    found = orders.reach_below(value, left, tuple(operations.release.tolist()), {}, 0, -1)
    require(not found, "some order gives a schedule below the value")
    return value * orders.goal.unit
