"""How much work the limits on objectives leave room for, on each machine and in all."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from schedcert.engine.operations.plans import heads_and_tails
from schedcert.instances.constraints.at_most import AtMost
from schedcert.instances.workshop import Workshop
from schedcert.models.rule_clauses.encoding.rules import deadlines as deadlines_for
from schedcert.numeric.numbers import Int64s, Ints, narrow


class Rooms(NamedTuple):
    """Each choice that still fits has an operation, a pool and a time. The rest is by pool."""

    operation_count: int
    owner: Int64s
    pool: Int64s
    time: Ints
    station: Int64s
    capacity: Int64s
    room: Ints

    @property
    def key(self) -> Hashable:
        return self.owner.tobytes(), self.pool.tobytes(), tuple(self.room.tolist())

    @property
    def first_choice(self) -> Int64s:
        return np.searchsorted(self.owner, np.arange(self.operation_count))

    @property
    def strands_an_operation(self) -> bool:
        return len(np.unique(self.owner)) < self.operation_count

    @property
    def most_work(self) -> int:
        """If every operation takes its longest choice."""
        return sum(np.maximum.reduceat(self.time, self.first_choice).tolist())


def limit_on(shop: Workshop, objective: str) -> int | None:
    """The lowest `at-most` on one of the `MACHINE_OBJECTIVES`, in the instance's unit."""
    caps = [
        each for each in shop.listed_constraints if isinstance(each, AtMost) and each.objective == objective
    ]
    return min((cap.value // shop.unit for cap in caps), default=None)


def rooms_of(shop: Workshop) -> Rooms:
    operations = shop.operations
    heads, tails = heads_and_tails(operations)
    # So late that it leaves every machine room for all its work.
    never = 2 * operations.horizon + sum(operations.time.tolist())
    deadlines = [never] * shop.job_count
    for goal, most, _ in shop.rules_on_time.caps:
        allowed = max(most, 0) if goal.counts_jobs else most
        deadlines = list(map(min, deadlines, deadlines_for(goal, allowed, never)))
    starts = heads[operations.owner].astype(object)
    ends = (np.array(deadlines, dtype=object)[operations.job] - tails)[operations.owner]
    busiest = limit_on(shop, "max-workload")
    busiest = never if busiest is None else max(-1, min(busiest, never))
    fits = (
        shop.rules_on_time.allowed
        & (operations.time <= ends - starts)
        & (operations.time <= narrow([busiest]))
    )
    room = []
    for pool in range(len(operations.pools)):
        here = np.flatnonzero(fits & (operations.pool == pool))
        work = sum(operations.time[here].tolist())
        room.append(min(work, busiest, int(ends[here].max() - starts[here].min())) if work else 0)
    return Rooms(
        operation_count=len(operations),
        owner=operations.owner[fits],
        pool=operations.pool[fits],
        time=operations.time[fits],
        station=np.array([pool.station for pool in operations.pools]),
        capacity=operations.capacity,
        room=narrow(room),
    )
