"""Bounds from the time for which operations hold machines, for any shop and REGULAR objective."""

import heapq
import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Array, Json, Work, listed, need, number, rounded_up, whole, wholes
from schedcert.plain.shop import REGULAR, Shop

# A cost that stands for "not allowed". Capping a cost only lowers a bound.
BARRED = 2**61


class Choice(NamedTuple):
    """An operation on a pool. It starts at `head` or later, and at least `tail` of its job's work follows. It
    holds its machine from `lead` before its start to `trail` after its end."""

    pool: int
    time: int
    head: int
    tail: int
    lead: int
    trail: int

    @property
    def hold(self) -> int:
        return self.lead + self.time + self.trail


def shared_setups(shop: Shop, trails: list[int]) -> dict[tuple[int, int], tuple[int, int, int]]:
    """By operation and station: the lead, the trail, and the earliest start. No set-up is less than one
    neighbour's trail plus the other's lead, so holds never overlap, even without the triangle inequality."""
    found = {}
    for station, setups in shop.setups.items():
        visits = [
            (at, each.job, min(times))
            for at, each in enumerate(shop.operations)
            if (times := [time for pool, time in each.times.items() if shop.pools[pool].station == station])
        ]
        Work.ahead(2e-7 * len(visits) ** 2)
        trail = {at: trails[at] * (len(visits) > 1) for at, _, _ in visits}
        longest = {job: trail[at] for at, job, _ in sorted(visits, key=lambda visit: trail[visit[0]])}
        first_free = min((setups[-1][job] + time + trail[at] for at, job, time in visits), default=0)
        for at, job, _ in visits:
            lead = min((setups[i][job] - longest[i] for other, i, _ in visits if other != at), default=0)
            # It is first on its machine, or its hold begins after that of the first.
            found[at, station] = lead, trail[at], min(setups[-1][job], first_free + lead)
    return found


def choices_of(shop: Shop, certificate: Json) -> tuple[list[list[list[Choice]]], list[int]]:
    """By job and operation, its choices. And each job's soonest end."""
    need(shop.objective in REGULAR, "this kind says nothing of this objective")
    count, in_order = len(shop.operations), shop.routing != "open"
    shared = shared_setups(shop, wholes({"trails": [0] * count} | certificate, "trails", count, -math.inf))
    jobs: list[list[list[Choice]]] = [[] for _ in range(shop.n)]
    work, done = [sum(each.least for each in route) for route in shop.routes], [0] * shop.n
    soonest = [date + length for date, length in zip(shop.release, work, strict=True)]
    for at, operation in enumerate(shop.operations):
        job, choices = operation.job, []
        head = shop.release[job] + done[job] * in_order
        done[job] += operation.least
        tail = (work[job] - done[job]) * in_order
        for pool, time in operation.times.items():
            lead, trail, ready = shared.get((at, shop.pools[pool].station), (0, 0, 0))
            choices.append(Choice(pool, time, max(head, ready), tail, lead, trail))
            need(choices[-1].hold >= 0, "a hold has a negative length")
        jobs[job].append(choices)
        soonest[job] = max(soonest[job], min(c.head + c.time + c.tail for c in choices))
    return jobs, soonest


def workload(shop: Shop, certificate: Json) -> int:
    """If each job ends by d + v, the part of a hold that can lie neither before `from` nor after v - `margin`
    lies between them. The machines must have time for all those parts, even counted in whole lots."""
    (jobs, soonest), windows = choices_of(shop, certificate), {}
    for window in listed(certificate["windows"]):
        pool = whole(window, "pool", 0, len(shop.pools) - 1)
        need(pool not in windows, "a pool has two windows")
        opens, margin = (whole(window, key, -math.inf) for key in ("from", "margin"))
        windows[pool] = whole(window, "weight", 1), opens, margin
    horizon = whole({"horizon": 0} | certificate, "horizon") if shop.is_max else 0
    lot, alone = whole({"lot": 1} | certificate, "lot", 1), shop.value(soonest)

    def pays(c: Choice, due: int) -> int:
        weight, opens, margin = windows.get(c.pool, (0, 0, 0))
        outside = max(0, opens - (c.head - c.lead)) + max(0, margin - (c.tail - due - c.trail))
        return weight * (max(0, c.hold - outside) // lot)

    def demand(j: int) -> int:
        in_time = ([c for c in each if c.head + c.time + c.tail <= shop.d[j] + horizon] for each in jobs[j])
        return sum(min((pays(c, shop.d[j]) for c in each), default=0) for each in in_time)

    def supply(v: int) -> int:
        lots = {pool: max(0, v - margin - opens) // lot for pool, (_, opens, margin) in windows.items()}
        return sum(shop.pools[pool].capacity * windows[pool][0] * count for pool, count in lots.items())

    if not windows or not shop.operations:
        return alone
    if shop.is_max:
        total, low, high = sum(demand(j) for j in range(shop.n) if shop.w[j]), alone, horizon + 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if supply(middle) < total else (low, middle)
        return low
    # In a sum, a job is on time and pays, or is late and costs at least its weight.
    scale = whole(certificate, "scale", 1)
    total = sum(scale * shop.cost(j, soonest[j]) or min(scale * shop.w[j], demand(j)) for j in range(shop.n))
    return max(alone, rounded_up(total - supply(0), scale))


def queue(shop: Shop, certificate: Json) -> int:
    """A job's cost rises at least by its slope, and it ends at least half its work and its tail after the
    mean moment of that work. One machine as fast as all the pools together, which always serves the largest
    slope / work, has the least sum of slope * mean moment."""
    need(shop.objective in ("weighted-completion", "weighted-tardiness"), "this kind is for sums of ends")
    (jobs, soonest), scale = choices_of(shop, {}), whole(certificate, "scale", 1)
    pools = set(wholes(certificate, "pools", None, 0, len(shop.pools) - 1))
    shares = wholes(certificate, "shares", shop.n, 0, scale)
    need(pools, "there are no pools")
    speed, arrivals, visits = sum(shop.pools[pool].capacity for pool in pools), [], {}
    for j, job in enumerate(jobs):
        inside = [each for each in job if all(c.pool in pools for c in each)]
        # A lead might overlap the job's other work, so it counts only if there is none.
        lone, slope = len(inside) == 1, shop.w[j] * shares[j]
        work = sum(min(c.time + c.lead * lone for c in each) for each in inside)
        if work and slope:
            visits[j] = slope, work, min(c.tail for each in inside for c in each)
            arrives = min(c.head - c.lead * lone for each in inside for c in each)
            arrivals.append((arrives * speed, Fraction(-slope, work), j, work))
    # Moments count in 1 / speed. `squares` sums end^2 - start^2 over a job's spells of service.
    arrivals.sort(reverse=True)
    waiting: list[tuple[Fraction, int, int]] = []
    now, squares = 0, defaultdict[int, int](int)
    while arrivals or waiting:
        now = now if waiting else arrivals[-1][0]
        while arrivals and arrivals[-1][0] <= now:
            heapq.heappush(waiting, arrivals.pop()[1:])
        rank, j, work = heapq.heappop(waiting)
        spell = min(work, arrivals[-1][0] - now) if arrivals else work
        squares[j] += (now + spell) ** 2 - now**2
        now += spell
        if spell < work:
            heapq.heappush(waiting, (rank, j, work - spell))
    rise = 0
    for j, (slope, work, tail) in visits.items():
        end = Fraction(squares[j], 2 * work * speed) + Fraction(work, 2) + tail
        rise += math.floor(2 * speed * slope * (end - max(soonest[j], shop.d[j])))
    return shop.value(soonest) + max(0, rounded_up(rise, 2 * speed * scale))


def machine_prices(shop: Shop, certificate: Json) -> int:
    """Each job buys its cheapest way: a choice and a delay in whole cells for each operation, at the price of
    its holds plus a charge for its end. A schedule's delays, rounded down, are such ways. Its true holds lie
    less than a cell later and never overlap, so together the jobs pay no more than the supply."""
    (jobs, soonest), is_open = choices_of(shop, certificate), shop.routing == "open"
    grid, cells = whole(certificate, "grid", 1), whole(certificate, "cells", 1, 10**6)
    alone = shop.value(soonest)
    given = np.array(wholes(certificate, "prices", len(shop.pools) * cells, 0, 10**9), dtype=np.int64)
    prices, ticks = np.pad(given.reshape(-1, cells), ((0, 0), (0, 1))), min(grid, 1024)
    paid, delays = (np.cumsum(prices, axis=1) - prices) * ticks, np.arange(cells + 2)
    worth = prices if grid == 1 else np.maximum(prices, np.roll(prices, 1, axis=1))
    supply = ticks * sum(pool.capacity * int(row.sum()) for pool, row in zip(shop.pools, worth, strict=True))
    horizon = whole(certificate, "horizon", alone) if shop.is_max else 0
    scale = 1 if shop.is_max else number(certificate["scale"])
    need(scale > 0 and shop.operations, "there is no work, or 'scale' is not above 0")
    Work.ahead((shop.n + sum(len(each.times) for each in shop.operations)) * (4e-5 + 3e-8 * cells))
    # With no delay: each operation's start, and last the job's end.
    starts = []
    for j, job in enumerate(jobs):
        starts.append([min(c.head for c in job[0]) if job and not is_open else shop.release[j]])
        for operation in shop.routes[j]:
            starts[j].append(starts[j][-1] + operation.least * (not is_open))
    origin = min(starts[j][k] - c.lead for j in range(shop.n) for k, ways in enumerate(jobs[j]) for c in ways)

    def paid_until(pool: int, tick: int) -> Array:
        cell, part = divmod(min(tick, cells * ticks), ticks)
        return (paid[pool] + part * prices[pool])[np.minimum(cell + delays, cells)]

    demand = 0
    for j in (j for j in range(shop.n) if shop.w[j]):
        # By delay, the least that the job has paid so far.
        least = 0 * delays
        for operation, choices, start in zip(shop.routes[j], jobs[j], starts[j], strict=False):
            row = np.full(len(delays), BARRED)
            for c in choices:
                first = rounded_up((start - c.lead - origin) * ticks, grid)
                last = max(first, (start + c.time + c.trail - origin) * ticks // grid)
                cost = paid_until(c.pool, last) - paid_until(c.pool, first) + (0 if is_open else least)
                adds = min((c.time - operation.least * (not is_open)) // grid, len(delays))
                row[adds:] = np.minimum(row[adds:], cost[: len(delays) - adds])
            least = np.minimum(np.minimum.accumulate(row) + (least if is_open else 0), BARRED)
        # The last delay stands for all later ones, and pays only the charge. That begins after `kink`.
        least[-1], kink = 0, max(soonest[j], shop.d[j] + horizon)
        late, weight = (kink - starts[j][-1]) // grid + 1, scale * shop.w[j]
        if shop.is_max or shop.counts_jobs:
            charge, rise = BARRED if shop.is_max else weight * (soonest[j] <= shop.d[j]) // 1, 0
        else:
            charge, rise = weight * (starts[j][-1] + late * grid - kink) // 1, weight * grid // 1
        late = min(late, len(delays))
        least[late:] += min(charge, BARRED) + min(rise, BARRED // len(delays)) * delays[: len(delays) - late]
        demand += int(least.min())
    if shop.is_max:
        return horizon + 1 if demand > supply else alone
    return alone + max(0, rounded_up(demand - supply, scale))
