"""A permutation shop's job orders, timed a whole job at a time. That is quick where no job can wait."""

from collections.abc import Sequence
from itertools import accumulate, chain, zip_longest
from operator import add, sub

import numpy as np

from schedcert.formats.decoding.timed_lists import timed_list
from schedcert.instances.constraints.ordering import operations_in_job_order
from schedcert.instances.dispatching import Plan
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import narrow


class _Line:
    """One factory. It sees release dates, set-ups, transport, no-wait and blocking, and no other rule."""

    def __init__(self, shop: ShopInstance, times: list[list[int]]) -> None:
        self._rules = shop.rules
        self._times = times
        self._operations = shop.operations
        self._pools = shop.operations.pools[:: shop.factories]
        transport = self._rules.transport
        ways = range(shop.stage_count - 1)
        # After each stage. There is none after the last.
        self._transport = [*(0 if transport is None else int(transport[at, at + 1]) for at in ways), 0]
        self._free = [0] * shop.stage_count
        self._last_job = -1

    def starts(self, job: int) -> list[int]:
        """At each stage, if the job came next."""
        ready = self._free
        if self._operations.has_setups:
            ready = list(map(add, ready, (pool.setup(self._last_job, job) for pool in self._pools)))
        steps = list(map(add, self._times[job], self._transport))
        arrival = int(self._operations.release[job])
        if self._rules.no_wait:
            offsets = [0, *accumulate(steps[:-1])]
            first = max(arrival, *map(sub, ready, offsets))
            return [first + offset for offset in offsets]
        starts = []
        for free, step in zip(ready, steps, strict=True):
            starts.append(max(arrival, free))
            arrival = starts[-1] + step
        return starts

    def take(self, job: int) -> list[int]:
        """Makes the job the next, and returns its starts."""
        starts = self.starts(job)
        self._free = list(map(add, starts, self._times[job]))
        if self._rules.blocking:
            self._free[:-1] = map(sub, starts[1:], self._transport)
        self._last_job = job
        return starts


def _lines(shop: ShopInstance, count: int) -> list[_Line]:
    times = shop.durations.tolist()
    return [_Line(shop, times) for _ in range(count)]


def has_only_line_rules(shop: ShopInstance) -> bool:
    """Whether a line sees all that can make an operation start later."""
    rules = shop.rules
    has_earliest_starts = any(limit.earliest is not None for limit in rules.limits)
    return not (rules.lags or rules.resources or rules.has_closed_times or has_earliest_starts)


def schedule_of_orders(shop: ShopInstance, orders: Sequence[Sequence[int]]) -> Schedule:
    """From a job order for each factory, or from the one order of a permutation shop without any."""
    operations = shop.operations
    factory_of = np.zeros(shop.job_count, dtype=np.int64)
    for factory, order in enumerate(orders):
        factory_of[list(order)] = factory
    factories = factory_of[operations.job]
    if not has_only_line_rules(shop):
        in_turns = [job for turn in zip_longest(*orders) for job in turn if job is not None]
        return timed_list(shop, operations_in_job_order(shop.operations, in_turns), factories)
    starts: list[list[int]] = [[] for _ in range(shop.job_count)]
    for line, order in zip(_lines(shop, len(orders)), orders, strict=True):
        for job in order:
            starts[job] = line.take(job)
    sequence = np.array(operations_in_job_order(shop.operations, chain(*orders)), dtype=np.int64)
    choice = operations.first_choice[:-1] + factories
    return shop.schedule_of(Plan(choice, narrow(list(chain(*starts))), sequence))


def dealt_out(shop: ShopInstance, order: Sequence[int]) -> list[list[int]]:
    """Each job in turn goes to the factory where it ends first, or of several such to the first."""
    lines = _lines(shop, min(shop.factories, shop.job_count))
    orders: list[list[int]] = [[] for _ in lines]
    for job in order:
        last_starts = [line.starts(job)[-1] for line in lines]
        factory = last_starts.index(min(last_starts))
        lines[factory].take(job)
        orders[factory].append(job)
    return orders
