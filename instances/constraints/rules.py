"""An instance's constraints as the methods see them: on the model of operations, in whole numbers."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.base import Name
from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.numbers import Ints

# In a `Point`, stands for the job's first start or its last end.
WHOLE_JOB = -1


class Point(NamedTuple):
    """The start or the end of an operation.

    `operation` is `WHOLE_JOB` only in an open shop, for a job of several operations, since only there is it
    not known which comes first or last.
    """

    job: int
    operation: int
    is_end: bool


class Lag(NamedTuple):
    """`later` is at least `length` after `earlier`. A longest wait is a lag backwards, of minus its length.

    Here and below, `source` is the position of the constraint in the instance's `all_constraints`.
    """

    earlier: Point
    later: Point
    length: int
    source: int


class Limit(NamedTuple):
    point: Point
    earliest: int | None
    latest: int | None
    source: int


class Renewable(NamedTuple):
    """A resource. `demand` is by choice, and `capacities[k]` holds from `times[k]` on. `times[0]` is 0."""

    name: Name
    demand: Ints
    times: tuple[int, ...]
    capacities: tuple[int, ...]
    # What a demand of 1 is to the user.
    unit: Fraction
    source: int


class Cap(NamedTuple):
    """The goal's value is at most `most`, which may be negative."""

    goal: Goal
    most: int
    source: int


class SumLimit(NamedTuple):
    """A budget: the `cost` of the choices that are taken adds up to at most `most`."""

    name: Name
    cost: Ints
    most: int
    source: int


@dataclass(frozen=True, eq=False)
class Rules:
    """All that a schedule must respect beyond `operations`. Times count in the instance's unit.

    Attributes
    ----------
    allowed
        By choice: False where a window fixes another machine. An operation may be left with none.
    transport
        From station to station, or None if it is all 0. It applies between a job's operations that follow
        each other in time.
    closed
        By pool. All machines of a pool are closed together.
    budgets
        A project's own, or a shop's limits on workloads: one for the total, and one for each machine. Beside
        a limit on the machines' time, one on the makespan gives each pool a budget too, after all others.
    most_setup
        What all set-ups may add up to, or None. It may be negative.
    limits_machine_time
        Whether some `at-most` is on a workload or on the set-ups.
    """

    operations: Operations
    lags: tuple[Lag, ...]
    limits: tuple[Limit, ...]
    allowed: NDArray[np.bool_]
    transport: Ints | None
    no_wait: bool
    blocking: bool
    closed: tuple[ClosedTimes | None, ...]
    resources: tuple[Renewable, ...]
    caps: tuple[Cap, ...]
    budgets: tuple[SumLimit, ...]
    most_setup: int | None = None
    limits_machine_time: bool = False

    @cached_property
    def has_closed_times(self) -> bool:
        return any(self.closed)

    @cached_property
    def can_pause(self) -> bool:
        """Whether an operation may end later than its start plus its time."""
        return any(times.can_pause for times in self.closed if times)

    @cached_property
    def binds(self) -> NDArray[np.bool_]:
        """By pool, whether operations can be in each other's way there. A project's pools never bind."""
        operations = self.operations
        return np.bincount(operations.pool, minlength=len(operations.pools)) > operations.capacity

    def without_deadlines(self) -> "Rules":
        """For placing work that may have to be late. No limit has a latest time."""
        return replace(self, limits=tuple(limit._replace(latest=None) for limit in self.limits))

    def transport_time(self, from_pool: int, to_pool: int) -> int:
        if self.transport is None:
            return 0
        pools = self.operations.pools
        return int(self.transport[pools[from_pool].station, pools[to_pool].station])

    def end_of(self, choice: int, start: int) -> int | None:
        """With its pauses. None if the machine closes for good first."""
        time = int(self.operations.time[choice])
        closed = self.closed[self.operations.pool[choice]]
        return start + time if closed is None else closed.end_of(start, time)

    def operations_at(self, point: Point) -> range:
        """The operations whose start or end the point may be."""
        if point.operation == WHOLE_JOB:
            return range(self.operations.first[point.job], self.operations.first[point.job + 1])
        return range(point.operation, point.operation + 1)
