"""Try every order in which the operations can start."""

import math

import numpy as np

from schedcert.engine.run import Run
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance

MAX_FLOW_ORDERS = 10**10
MAX_OPEN_OPERATIONS = 16
MAX_OPERATIONS = 200
MAX_REMEMBERED = 1_000_000

Operation = tuple[int, int]


def refusal(shop: ShopInstance) -> str | None:
    """Why enumeration would not end, if it would not."""
    visits = np.count_nonzero(shop.durations, axis=0).tolist()
    most = MAX_OPERATIONS if shop.routing == "flow" else MAX_OPEN_OPERATIONS
    if sum(visits) > most:
        return f"this {shop.routing} shop has {sum(visits)} operations, and the limit is {most}"
    orders = math.prod(map(math.factorial, visits))
    if shop.routing == "flow" and orders > MAX_FLOW_ORDERS:
        return f"the stages can be ordered in about 1e{len(str(orders)) - 1} ways, and the limit is 1e10"
    return None


class _Enumeration:
    """Taking an optimal schedule's operations in order of start, each on the machine that is free first,
    starts none of them later. So one of the orders tried here is optimal."""

    def __init__(self, run: Run[ShopInstance]) -> None:
        self.run, self.shop = run, run.instance
        self.lengths = self.shop.durations.tolist()
        self.starts = np.zeros(self.shop.durations.shape, dtype=object)
        self.best = math.inf
        self.seen: set[object] = set()
        self.complete = True

    def extend(
        self, left: tuple[Operation, ...], ready: tuple[int, ...], free: tuple[tuple[int, ...], ...]
    ) -> None:
        ends, loads = list(ready), [sum(machines) for machines in free]
        for job, stage in left:
            ends[job] += self.lengths[job][stage]
            loads[stage] += self.lengths[job][stage]
        least = max(*ends, *(-(-load // len(machines)) for load, machines in zip(loads, free, strict=True)))
        if least >= self.best or (left, ready, free) in self.seen:
            return
        if not left:
            self.best = max(ready)
            self.run.offer(self.shop.schedule_from_starts(self.starts))
            return
        if len(self.seen) < MAX_REMEMBERED:
            self.seen.add((left, ready, free))
        for at, (job, stage) in enumerate(left):
            # No stage of a flow shop depends on a later one, so each can be finished in turn.
            if self.shop.routing == "flow" and stage != left[0][1]:
                return
            if self.run.stopped():
                self.complete = False
                return
            self.starts[job, stage] = start = max(ready[job], free[stage][0])
            end = start + self.lengths[job][stage]
            self.extend(
                left[:at] + left[at + 1 :],
                (*ready[:job], end, *ready[job + 1 :]),
                (*free[:stage], tuple(sorted((end, *free[stage][1:]))), *free[stage + 1 :]),
            )


def solve(run: Run[ShopInstance]) -> None:
    shop = run.instance
    if reason := refusal(shop):
        raise InputError(f"enumeration would not end: {reason}. Use --method auto")
    search = _Enumeration(run)
    operations = tuple((job, stage) for stage, job in np.argwhere(shop.durations.T).tolist())
    search.extend(
        operations, (0,) * shop.job_count, tuple((0,) * count for count in shop.capacities.tolist())
    )
    if search.complete:
        run.prove(Bound(int(search.best) * shop.unit, "enumeration", solver="enumerate"))
