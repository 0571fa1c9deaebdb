"""The proof for a tiny shop, which the checker finds itself: it tries every order."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, permutations
from typing import NamedTuple

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.verify.fields import afford, integer, require
from schedcert.verify.operations.holds import MAX_NUMBER

MAX_OPERATIONS = 24
MAX_STEPS = 10**8
# Stands for the job before the first on a machine, and for the operation before the first of an order.
NONE = -1


class _PoolState(NamedTuple):
    # When each of its machines is free, in rising order.
    free_at: tuple[int, ...]
    last_job: int


class _Wait(NamedTuple):
    """The least times until an operation can start on a machine."""

    # From when the machine is free: if the operation comes next, and if others come between.
    directly: int
    after_others: int
    # From the start of the other operation that comes just before it.
    from_previous_start: int


class _Partial(NamedTuple):
    """The beginning of an order."""

    # By job: the operations still to place, and the end of the last that has been placed.
    left: tuple[tuple[int, ...], ...]
    ready: tuple[int, ...]
    # The pools that have been used.
    in_use: dict[int, _PoolState]
    # No operation that is left starts before this.
    now: int
    last_operation: int


class _Orders:
    """Some optimal schedule is what one gets by taking its operations in order of start, each as early as it
    can go: doing so delays none, and can be repeated until nothing changes."""

    def __init__(self, shop: Workshop, objective: str) -> None:
        self.operations = shop.operations
        self.goal = shop.goal(objective)
        self.due = self.goal.due.tolist()
        self.weights = self.goal.weights.tolist()
        self.job = self.operations.job.tolist()
        self.pools = self.operations.pools
        self.is_open = self.operations.routing == "open"
        self.is_permutation = self.operations.routing == "permutation"
        self.never = self.operations.horizon + 1
        self.steps = 0
        # By operation and pool, its time. And the same by pool and operation.
        self.times = [self._worth_trying(operation) for operation in range(len(self.job))]
        visitors: dict[int, dict[int, int]] = {}
        for operation, times in enumerate(self.times):
            for pool, time in times.items():
                visitors.setdefault(pool, {})[operation] = time
        self.idle = {pool: _PoolState((0,) * self.pools[pool].capacity, NONE) for pool in visitors}
        self.earlier_twin = self._earlier_twins(visitors)
        afford(sum(len(times) ** 4 for times in visitors.values()), MAX_STEPS)
        self.waits = {pool: self._waits(pool, times) for pool, times in visitors.items()}

    def _worth_trying(self, operation: int) -> dict[int, int]:
        """Among its n fastest pools without set-ups, one is used by none of the other n - 1 operations."""
        choices = slice(self.operations.first_choice[operation], self.operations.first_choice[operation + 1])
        pools = self.operations.pool[choices].tolist()
        times = dict(zip(pools, self.operations.time[choices].tolist(), strict=True))
        fastest_first = sorted(times, key=times.__getitem__)
        without_setups = [pool for pool in fastest_first if self.pools[pool].setups is None]
        with_setups = [pool for pool in fastest_first if self.pools[pool].setups is not None]
        return {pool: times[pool] for pool in without_setups[: len(self.job)] + with_setups}

    def _earlier_twins(self, visitors: dict[int, dict[int, int]]) -> dict[int, int | None]:
        """By pool, the last one before it that is at the same station and alike for every operation."""
        twins: dict[int, int | None] = {}
        last_alike: dict[object, int] = {}
        for pool, times in sorted(visitors.items()):
            likeness = self.pools[pool].station, self.pools[pool].capacity, tuple(times.items())
            twins[pool] = last_alike.get(likeness)
            last_alike[likeness] = pool
        return twins

    def _waits(self, pool: int, times: dict[int, int]) -> dict[tuple[int, int], _Wait]:
        """By the machine's last job and an operation. The paths through others are Bellman and Ford's."""
        setup = self.pools[pool].setup
        # From one operation's start to that of the next.
        distance = {
            (one, other): times[one] + setup(self.job[one], self.job[other])
            for one, other in permutations(times, 2)
        }
        from_previous = dict.fromkeys(times, self.never)
        for (_, other), length in distance.items():
            from_previous[other] = min(from_previous[other], length)
        waits = {}
        for last_job in {NONE, *(self.job[operation] for operation in times)}:
            directly = {operation: setup(last_job, self.job[operation]) for operation in times}
            after_others = dict.fromkeys(times, self.never)
            for _ in times:
                for (one, other), length in distance.items():
                    through_one = min(directly[one], after_others[one]) + length
                    after_others[other] = min(after_others[other], through_one)
            for each in times:
                waits[last_job, each] = _Wait(directly[each], after_others[each], from_previous[each])
        return waits

    def _soonest_end(self, partial: _Partial, job: int) -> int:
        """When the job ends if it goes on alone."""
        left = partial.left[job]
        ready = partial.ready[job]
        if not left:
            return ready
        now = partial.now
        begin = max(ready, now)
        end = begin
        work = 0
        for operation in left:
            head = begin if self.is_open else end
            is_next = operation == left[0] and (len(left) == 1 or not self.is_open)
            ends = []
            for pool, time in self.times[operation].items():
                free_at, last_job = partial.in_use.get(pool) or self.idle[pool]
                directly, after_others, from_previous_start = self.waits[pool][last_job, operation]
                start_as_next = free_at[0] + directly
                # Once its turn on a lone machine has passed, another must come before it there.
                if is_next and len(free_at) == 1 and max(ready, start_as_next) < now:
                    start_as_next = self.never
                start_later = max(free_at[0] + after_others, now + from_previous_start)
                ends.append(max(head, min(start_as_next, start_later)) + time)
            work += min(self.times[operation].values())
            end = max(end, min(ends), begin + work)
            self.steps += len(ends)
        return end

    def _least_value(self, partial: _Partial) -> int:
        """No order that begins so has a smaller value. For a whole order it is the value."""
        costs = []
        for job, weight in enumerate(self.weights):
            tardiness = max(0, self._soonest_end(partial, job) - self.due[job])
            costs.append(weight * (min(tardiness, 1) if self.goal.counts_jobs else tardiness))
        self.steps += len(costs)
        return max(costs) if self.goal.is_max else sum(costs)

    def _next_operations(self, partial: _Partial) -> Iterator[int]:
        """A permutation is built job by job, and not in order of start."""
        last = partial.last_operation
        if self.is_permutation and last != NONE and partial.left[self.job[last]]:
            yield last + 1
            return
        for operations in partial.left:
            yield from operations if self.is_open else operations[:1]

    def _extensions(self, partial: _Partial) -> Iterator[_Partial]:
        for operation in self._next_operations(partial):
            job = self.job[operation]
            rest_of_job = tuple(each for each in partial.left[job] if each != operation)
            left = (*partial.left[:job], rest_of_job, *partial.left[job + 1 :])
            for pool, time in self.times[operation].items():
                twin = self.earlier_twin[pool]
                if twin is not None and twin not in partial.in_use:
                    continue  # Of two idle pools that are alike, one is enough to try.
                free_at, last_job = partial.in_use.get(pool) or self.idle[pool]
                start = max(partial.ready[job], free_at[0] + self.pools[pool].setup(last_job, job))
                if not self.is_permutation and (start, operation) < (partial.now, partial.last_operation):
                    continue  # It is not in order of start.
                end = start + time
                ready = (*partial.ready[:job], end, *partial.ready[job + 1 :])
                in_use = partial.in_use | {pool: _PoolState(tuple(sorted((end, *free_at[1:]))), job)}
                now = 0 if self.is_permutation else start
                yield _Partial(left, ready, in_use, now, operation)

    def can_end_below(self, value: int, partial: _Partial) -> bool:
        afford(self.steps, MAX_STEPS)
        if self._least_value(partial) >= value:
            return False
        if not any(partial.left):
            return True
        return any(self.can_end_below(value, longer) for longer in self._extensions(partial))


def every_order_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """Branch and bound over the semi-active schedules, among which is an optimal one. If none of them is
    below the value, the value is a bound."""
    value = integer(certificate, "value", 0, MAX_NUMBER)
    operations = shop.operations
    require(len(operations) <= MAX_OPERATIONS, f"this kind is for up to {MAX_OPERATIONS} operations")
    orders = _Orders(shop, objective)
    empty = _Partial(
        left=tuple(tuple(range(first, beyond)) for first, beyond in pairwise(operations.first)),
        ready=tuple(operations.release.tolist()),
        in_use={},
        now=0,
        last_operation=NONE,
    )
    require(not orders.can_end_below(value, empty), "some order gives a schedule below the value")
    return value * orders.goal.unit
