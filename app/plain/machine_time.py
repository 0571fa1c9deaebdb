"""Limits on the workloads and on the set-ups that no schedule can keep."""

import math
from typing import Any

import numpy as np

from schedcert.plain.basics import Json, Work, listed, need, type_for, whole, wholes
from schedcert.plain.constraints import Constraints
from schedcert.plain.shop import NO_JOB, Shop


def latest_job_end(given: Constraints, job: int) -> Any:
    """The job alone may not cost more than a limit allows. Infinite if none binds it."""
    latest = math.inf
    for costs, most, _ in given.caps:
        weight = costs.weight[job]
        if weight and not (costs.counts_jobs and weight <= most):
            latest = min(latest, costs.due[job] + (0 if costs.counts_jobs else most // weight))
    return latest


class MachineRooms:
    """`times` has each operation's time on the pools that it still fits. `rooms` has, by pool, the most work
    that one machine can do, and `total` the most that all can."""

    def __init__(self, shop: Shop) -> None:
        need(shop.problem != "project", "a project has no machines")
        given = Constraints(shop)
        busiest = given.limit_on("max-workload")
        self.times: list[dict[int, int]] = []
        # By pool: the earliest start, the time and the latest end of each operation that it may do.
        stays: list[list[tuple[int, int, Any]]] = [[] for _ in shop.pools]
        for job, route in enumerate(shop.routes):
            deadline = latest_job_end(given, job)
            least = [0 if shop.routing == "open" else operation.least for operation in route]
            for place, operation in enumerate(route):
                start = shop.release[job] + sum(least[:place])
                end = deadline - sum(least[place + 1 :])
                fitting = {}
                for pool, time in operation.times.items():
                    if (len(self.times), pool) not in given.barred and time <= min(busiest, end - start):
                        fitting[pool] = time
                        stays[pool].append((start, time, end))
                self.times.append(fitting)
        self.rooms = [0] * len(shop.pools)
        for pool, here in enumerate(stays):
            if here:
                starts, times, ends = zip(*here, strict=True)
                self.rooms[pool] = min(sum(times), busiest, max(ends) - min(starts))
        longest = sum(max(times.values(), default=0) for times in self.times)
        self.total = min(longest, given.limit_on("total-workload"))


def load_clash(shop: Shop, certificate: Json) -> None:
    """Weigh each machine's work, and the total. Even at its lightest, the work outweighs the room for it."""
    weights = wholes(certificate, "weights", len(shop.pools))
    extra = whole(certificate, "total")
    machines = MachineRooms(shop)
    if all(machines.times):
        work = sum(
            min(time * (weights[pool] + extra) for pool, time in each.items()) for each in machines.times
        )
        room = sum(weights[at] * pool.capacity * machines.rooms[at] for at, pool in enumerate(shop.pools))
        need(work > room + extra * machines.total, "the weighted work fits the machines")


def knapsack_clash(shop: Shop, certificate: Json) -> None:
    """An operation earns its machine its price, less a weight times its time. Even with its best knapsack on
    each machine, and that weight paid back on all the work, the shop earns less than all the prices."""
    prices = wholes(certificate, "prices", len(shop.operations))
    extra = whole(certificate, "total")
    machines = MachineRooms(shop)
    earned = extra * machines.total
    for pool, room in enumerate(machines.rooms):
        offers = zip(prices, machines.times, strict=True)
        items = [(times[pool], price - extra * times[pool]) for price, times in offers if pool in times]
        items = [(time, profit) for time, profit in items if profit > 0]
        most = sum(profit for _, profit in items)
        if sum(time for time, _ in items) > room:
            need(room <= 10**6, "a knapsack is too large")
            Work.ahead(len(items) * room * 4e-9, is_all=False)
            by_load = np.zeros(room + 1, dtype=type_for(most))
            for time, profit in items:
                by_load[time:] = np.maximum(by_load[time:], by_load[: room + 1 - time] + profit)
            most = int(by_load[-1])
        earned += shop.pools[pool].capacity * most
    need(earned < sum(prices), "the machines can earn all the prices")


def setup_lines(shop: Shop) -> list[tuple[int, dict[int, int], list[list[list[int]]]]]:
    """For each machine with set-ups: how many it stands for, each possible visit's job, and its tables.

    A visit is an operation. A permutation is one such machine, whose visits are its jobs.
    """
    if shop.routing == "permutation":
        jobs = {job: job for job in range(shop.job_count)}
        return [(shop.factory_count, jobs, list(shop.setups.values()))]
    lines = []
    for at, pool in enumerate(shop.pools):
        if pool.station in shop.setups:
            jobs = {visit: each.job for visit, each in enumerate(shop.operations) if at in each.times}
            lines.append((1, jobs, [shop.setups[pool.station]]))
    return lines


def setup_clash(shop: Shop, certificate: Json, decisions: tuple[tuple[int, int, bool], ...] = ()) -> None:
    """Each visit pays its set-up, the price of what it follows, and that of each set that holds both. No
    thing is followed twice, and some visit of each set follows none of the set. So the rest is set-ups.

    A decision says whether one visit is just before another, on a machine with set-ups.
    """
    limit = Constraints(shop).limit_on("total-setup")
    need(limit < math.inf, "there is no limit on the set-ups")
    lines = setup_lines(shop)
    count = shop.job_count if shop.routing == "permutation" else len(shop.operations)
    scale = whole(certificate, "scale", 1)
    leaving = wholes(certificate, "leaving", count)
    first = wholes(certificate, "first", len(lines))
    paid_back = sum(leaving)
    set_prices = []
    sets_of: list[set[int]] = [set() for _ in range(count)]
    for place, each in enumerate(listed(certificate["sets"])):
        visits = set(wholes(each, "visits", None, 0, count - 1))
        need(visits, "a set is empty")
        set_prices.append(whole(each, "price"))
        paid_back += set_prices[-1] * (len(visits) - 1)
        for visit in visits:
            sets_of[visit].add(place)
    barred = {(before, after) for before, after, holds in decisions if not holds}
    joined = [(before, after) for before, after, holds in decisions if holds]
    joined_tails = {before for before, _ in joined}
    joined_heads = {after for _, after in joined}

    def may_follow(before: int | None, after: int) -> bool:
        if before in joined_tails or after in joined_heads:
            return (before, after) not in barred and all((a == before) == (b == after) for a, b in joined)
        return (before, after) not in barred

    least: list[Any] = [math.inf] * count
    for visit, operation in enumerate([] if shop.routing == "permutation" else shop.operations):
        can_skip = any(shop.pools[pool].station not in shop.setups for pool in operation.times)
        if can_skip and may_follow(None, visit):
            least[visit] = 0
    for (machine_count, jobs, tables), first_price in zip(lines, first, strict=True):
        Work.ahead(2e-6 * len(jobs) ** 2, is_all=False)
        paid_back += machine_count * first_price
        for visit, job in jobs.items():
            as_first = scale * sum(table[NO_JOB][job] for table in tables) + first_price
            costs = [as_first if may_follow(None, visit) else math.inf]
            for other in (each for each in jobs if each != visit and may_follow(each, visit)):
                shared = sum(set_prices[place] for place in sets_of[other] & sets_of[visit])
                costs.append(
                    scale * sum(table[jobs[other]][job] for table in tables) + leaving[other] + shared
                )
            least[visit] = min(least[visit], *costs)
    is_refuted = math.inf in least or sum(least) - paid_back > scale * limit
    need(is_refuted, "the prices leave the set-ups within their limit")


def setup_cases(shop: Shop, certificate: Json) -> None:
    """A pair of visits splits a case in two: the one is just before the other, or else it is not."""
    open_cases: list[tuple[tuple[int, int, bool], ...]] = [()]
    for case in listed(certificate["cases"]):
        need(open_cases, "there are too many cases")
        decisions = open_cases.pop()
        if isinstance(case, list):
            count = shop.job_count if shop.routing == "permutation" else len(shop.operations)
            before, after = wholes({"pair": case}, "pair", 2, 0, count - 1)
            open_cases += [(*decisions, (before, after, False)), (*decisions, (before, after, True))]
        else:
            setup_clash(shop, case, decisions)
    need(not open_cases, "a case is missing")
