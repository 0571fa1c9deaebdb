"""The work cannot be shared out among the machines within the limits. Both proofs are Lagrangian."""

from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.objectives import OBJECTIVES, WORKLOADS
from schedcert.instances.workshop import Workshop
from schedcert.verify.fields import afford, integer, integers, require
from schedcert.verify.machine_time.capped import least_limit, limits_in_words

MAX_WEIGHT = 2**30
MAX_PRICE = 2**40
MAX_ROOM = 10**6
MAX_KNAPSACK_CELLS = 2 * 10**9


class Loads(NamedTuple):
    """What every schedule obeys.

    Attributes
    ----------
    times
        By operation, its time on each pool that it can still take.
    rooms
        By pool, the most work that one of its machines can do.
    total
        The most work that all machines can do together.
    """

    times: list[dict[int, int]]
    rooms: list[int]
    total: int


def _deadlines(shop: Workshop) -> list[int | None]:
    """By job. No job costs more than an `at-most` allows for all."""
    dates: list[list[int]] = [[] for _ in range(shop.job_count)]
    for goal, most, _ in shop.rules_on_time.caps:
        for job, (due, weight) in enumerate(zip(goal.due.tolist(), goal.weights.tolist(), strict=True)):
            if weight and not goal.counts_jobs:
                dates[job].append(due + most // weight)
            elif weight > max(most, 0):
                dates[job].append(due)
    return [min(each, default=None) for each in dates]


def _spans(shop: Workshop) -> list[tuple[int, int | None]]:
    """By operation, the earliest start and the latest end that its job's least times allow."""
    operations = shop.operations
    shortest = operations.shortest.tolist()
    first = operations.first.tolist()
    spans = []
    for job, (release, deadline) in enumerate(
        zip(operations.release.tolist(), _deadlines(shop), strict=True)
    ):
        route = shortest[first[job] : first[job + 1]]
        if operations.routing == "open":
            spans += [(release, deadline)] * len(route)
            continue
        before = 0
        after = sum(route)
        for time in route:
            after -= time
            spans.append((release + before, None if deadline is None else deadline - after))
            before += time
    return spans


def loads_of(shop: Workshop) -> Loads:
    operations = shop.operations
    busiest = least_limit(shop, "max-workload")
    spans = _spans(shop)
    times: list[dict[int, int]] = [{} for _ in spans]
    visitors: list[list[int]] = [[] for _ in operations.pools]
    columns = (operations.owner, operations.pool, operations.time, shop.rules_on_time.allowed)
    for operation, pool, time, is_allowed in zip(*(each.tolist() for each in columns), strict=True):
        start, end = spans[operation]
        if is_allowed and (end is None or start + time <= end) and (busiest is None or time <= busiest):
            times[operation][pool] = time
            visitors[pool].append(operation)
    rooms = []
    for pool, here in enumerate(visitors):
        limits = [sum(times[operation][pool] for operation in here)]
        ends = [end for operation in here if (end := spans[operation][1]) is not None]
        if here and len(ends) == len(here):
            limits.append(max(ends) - min(spans[operation][0] for operation in here))
        if here and busiest is not None:
            limits.append(busiest)
        rooms.append(min(limits))
    total = sum(max(each.values(), default=0) for each in times)
    limit = least_limit(shop, "total-workload")
    return Loads(times, rooms, total if limit is None else min(total, limit))


def _in_words(shop: Workshop, loads: Loads) -> str:
    finding = "however the operations are given to the machines, there is more work than there is room for"
    if not all(loads.times):
        finding = "an operation takes too long on every machine that can do it"
    return finding + limits_in_words(shop, (*OBJECTIVES, *WORKLOADS))


def load_clash(shop: Workshop, certificate: Certificate) -> str:
    """Work is weighed by its machine. Even at its lightest, it outweighs the machines' room."""
    capacities = shop.operations.capacity.tolist()
    weights = integers(certificate, "weights", 0, MAX_WEIGHT, len(capacities)).tolist()
    total_weight = integer(certificate, "total", 0, MAX_WEIGHT)
    loads = loads_of(shop)
    if all(loads.times):
        work = sum(
            min((total_weight + weights[pool]) * time for pool, time in each.items()) for each in loads.times
        )
        rows = zip(weights, capacities, loads.rooms, strict=True)
        room = total_weight * loads.total + sum(weight * capacity * room for weight, capacity, room in rows)
        require(work > room, "the weighted work fits the machines")
    return _in_words(shop, loads)


def _most_profit(items: list[tuple[int, int]], room: int) -> int:
    """The knapsack problem, by dynamic programming. An item is a time and a profit."""
    if sum(time for time, _ in items) <= room:
        return sum(profit for _, profit in items)
    afford(room, MAX_ROOM)
    best = np.zeros(room + 1, dtype=np.int64)
    for time, profit in items:
        best[time:] = np.maximum(best[time:], best[: room + 1 - time] + profit)
    return int(best[room])


def knapsack_clash(shop: Workshop, certificate: Certificate) -> str:
    """Each operation pays its price to its machine. The machines cannot earn what all operations pay."""
    operations = shop.operations
    prices = integers(certificate, "prices", 0, MAX_PRICE, len(operations)).tolist()
    total_weight = integer(certificate, "total", 0, MAX_WEIGHT)
    loads = loads_of(shop)
    afford(sum(min(loads.rooms[pool], MAX_ROOM) for each in loads.times for pool in each), MAX_KNAPSACK_CELLS)
    require(sum(prices) < 2**62, "the prices are too large")
    items: list[list[tuple[int, int]]] = [[] for _ in loads.rooms]
    for price, times in zip(prices, loads.times, strict=True):
        for pool, time in times.items():
            if price > total_weight * time:
                items[pool].append((time, price - total_weight * time))
    rows = zip(operations.capacity.tolist(), items, loads.rooms, strict=True)
    earnings = sum(capacity * _most_profit(here, room) for capacity, here, room in rows)
    require(sum(prices) > earnings + total_weight * loads.total, "the machines can earn all the prices")
    return _in_words(shop, loads)
