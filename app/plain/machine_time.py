"""Limits on the workloads that no schedule can keep."""

import math
from typing import Any

import numpy as np

from schedcert.plain.basics import Forecast, Json, need, type_for, whole, wholes
from schedcert.plain.constraints import Constraints
from schedcert.plain.shop import Shop


def latest_job_end(given: Constraints, job: int) -> Any:
    """The job alone may not cost more than a limit allows. Infinite if none binds it."""
    deadlines = [cap.costs.deadline(job, cap.most) for cap in given.caps if cap.costs.weight[job]]
    return min(deadlines, default=math.inf)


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
    total_weight = whole(certificate, "total")
    machines = MachineRooms(shop)
    if all(machines.times):
        work = sum(
            min(time * (weights[pool] + total_weight) for pool, time in each.items())
            for each in machines.times
        )
        room = sum(weights[at] * pool.capacity * machines.rooms[at] for at, pool in enumerate(shop.pools))
        need(work > room + total_weight * machines.total, "the weighted work fits the machines")


def knapsack_clash(shop: Shop, certificate: Json) -> None:
    """An operation earns its machine its price, less a weight times its time. Even with its best knapsack on
    each machine, and that weight paid back on all the work, the shop earns less than all the prices."""
    prices = wholes(certificate, "prices", len(shop.operations))
    total_weight = whole(certificate, "total")
    machines = MachineRooms(shop)
    earned = total_weight * machines.total
    for pool, room in enumerate(machines.rooms):
        offers = zip(prices, machines.times, strict=True)
        items = [
            (times[pool], price - total_weight * times[pool]) for price, times in offers if pool in times
        ]
        items = [(time, profit) for time, profit in items if profit > 0]
        most = sum(profit for _, profit in items)
        if sum(time for time, _ in items) > room:
            need(room <= 10**6, "a knapsack is too large")
            Forecast.add(len(items) * room * 4e-9, is_all=False)
            by_load = np.zeros(room + 1, dtype=type_for(most))
            for time, profit in items:
                by_load[time:] = np.maximum(by_load[time:], by_load[: room + 1 - time] + profit)
            most = int(by_load[-1])
        earned += shop.pools[pool].capacity * most
    need(earned < sum(prices), "the machines can earn all the prices")
