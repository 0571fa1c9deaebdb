"""The proof for a tiny shop: try every order."""

from collections.abc import Iterator
from typing import NamedTuple

from schedcert.plain.basics import Forecast, Json, need, whole
from schedcert.plain.shop import NO_JOB, REGULAR, Operation, Shop


class PoolState(NamedTuple):
    # When each of its machines is free, in rising order.
    free_at: list[int]
    last_job: int


class PartialOrder(NamedTuple):
    # The operations still to place.
    left: list[int]
    # By job, when it can go on.
    ready: list[int]
    # The pools that have been used.
    in_use: dict[int, PoolState]
    # No operation that is left starts before this.
    now: int
    last_operation: int


def times_worth_trying(shop: Shop, operation: Operation) -> dict[int, int]:
    """Of an operation's n fastest pools without set-ups, one is used by none of the other n - 1
    operations."""
    without_setups = [pool for pool in operation.times if shop.pools[pool].station not in shop.setups]
    without_setups.sort(key=lambda pool: operation.times[pool])
    too_slow = set(without_setups[len(shop.operations) :])
    return {pool: time for pool, time in operation.times.items() if pool not in too_slow}


class EveryOrder:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.is_open = shop.routing == "open"
        self.is_permutation = shop.routing == "permutation"
        # By operation: its job, and its time on each pool.
        self.jobs = [operation.job for operation in shop.operations]
        self.times = [times_worth_trying(shop, operation) for operation in shop.operations]
        pools = {pool for times in self.times for pool in times}
        self.idle = {pool: PoolState([0] * shop.pools[pool].capacity, NO_JOB) for pool in pools}
        # Equal for pools of one station that are alike for every operation.
        self.likeness = {
            pool: (shop.pools[pool].station, *(times.get(pool) for times in self.times)) for pool in pools
        }
        self.detours = [
            {pool: self.detour(operation, pool) for pool in times}
            for operation, times in enumerate(self.times)
        ]

    def detour(self, operation: int, pool: int) -> int:
        """The least time from another operation's start on the pool to this one's."""
        distances = [
            times[pool] + self.shop.setup(pool, self.jobs[other], self.jobs[operation])
            for other, times in enumerate(self.times)
            if other != operation and pool in times
        ]
        return min(distances, default=self.shop.horizon + 1)

    def soonest_ends(self, order: PartialOrder) -> list[int]:
        """By job, its end if it goes on alone."""
        ends = list(order.ready)
        busy_until = [max(ready, order.now) for ready in order.ready]
        for operation in order.left:
            job = self.jobs[operation]
            head = max(order.now, order.ready[job] if self.is_open else ends[job])
            finishes = []
            for pool, time in self.times[operation].items():
                free_at, last_job = order.in_use.get(pool) or self.idle[pool]
                as_next = free_at[0] + self.shop.setup(pool, last_job, job)
                after_another = max(free_at[0], order.now) + self.detours[operation][pool]
                finishes.append(max(head, min(as_next, after_another)) + time)
            busy_until[job] += self.shop.operations[operation].least
            ends[job] = max(ends[job], min(finishes), busy_until[job])
        return ends

    def next_operations(self, left: list[int]) -> list[int]:
        if self.is_open:
            return left
        firsts = [each for each in left if each - 1 not in left or self.jobs[each - 1] != self.jobs[each]]
        if self.is_permutation:  # A job that has begun is finished before the next.
            return [each for each in firsts if self.shop.operations[each].step > 0] or firsts
        return firsts

    def extensions(self, order: PartialOrder) -> Iterator[PartialOrder]:
        for operation in self.next_operations(order.left):
            job = self.jobs[operation]
            times = self.times[operation]
            left = [other for other in order.left if other != operation]
            # Of idle pools that are alike, one is enough to try.
            idle = {self.likeness[pool]: pool for pool in times if pool not in order.in_use}
            used = [pool for pool in times if pool in order.in_use]
            for pool in [*idle.values(), *used]:
                free_at, last_job = order.in_use.get(pool) or self.idle[pool]
                start = max(order.ready[job], free_at[0] + self.shop.setup(pool, last_job, job))
                is_in_order_of_start = (start, operation) > (order.now, order.last_operation)
                if self.is_permutation or is_in_order_of_start:
                    end = start + times[pool]
                    ready = [*order.ready[:job], end, *order.ready[job + 1 :]]
                    in_use = order.in_use | {pool: PoolState(sorted([end, *free_at[1:]]), job)}
                    now = 0 if self.is_permutation else start
                    yield PartialOrder(left, ready, in_use, now, operation)

    def rule_out(self, order: PartialOrder, value: int) -> None:
        """Fails if some order that begins so is below the value."""
        Forecast.add(1e-5 + 2e-6 * sum(len(self.times[each]) for each in order.left), is_all=False)
        if self.shop.value(self.soonest_ends(order)) >= value:
            return
        need(order.left, "some order gives a schedule below the value")
        for longer in self.extensions(order):
            self.rule_out(longer, value)


def every_order(shop: Shop, certificate: Json) -> int:
    """Branch and bound over the semi-active schedules.

    Take a schedule's operations in order of start, each as early as its job, its pool and its set-up allow.
    That delays none, and can be repeated until nothing changes. So some best schedule is built by rising
    start, or in a permutation job by job. An order is given up once the jobs alone reach the value.
    """
    value = whole(certificate, "value")
    count = len(shop.operations)
    need(shop.objective in REGULAR and count <= 24, "this kind says nothing of this problem")
    empty = PartialOrder(left=list(range(count)), ready=shop.release, in_use={}, now=0, last_operation=-1)
    EveryOrder(shop).rule_out(empty, value)
    return value
