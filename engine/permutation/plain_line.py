"""A flow shop with one job order and no set-ups, as two arrays, and the timing of an order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcert.instances.dispatching import Plan
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s, Ints, narrow


@dataclass(frozen=True, eq=False)
class PlainLine:
    """`times` has a row for each job. They and `release` count in `grid` units of the instance."""

    times: Ints
    release: Ints
    grid: int = 1

    @classmethod
    def of(cls, shop: ShopInstance) -> "PlainLine":
        numbers = narrow(np.column_stack([shop.job_data.release, shop.durations]))
        return cls(numbers[:, 1:], numbers[:, 0])

    @cached_property
    def ceiling(self) -> int:
        """No order ends later: a chain of operations leaves each job once, and each machine once."""
        longest = int(self.times.max(axis=1).sum()) + int(self.times.max(axis=0).sum())
        return int(self.release.max()) + longest

    def within(self, most: int) -> "PlainLine":
        """In int64, with a ceiling of at most `most`. Times are rounded down, so that its bounds hold."""
        grid = max(1, -(-self.ceiling // most))
        times, release = (np.array(each // grid, np.int64, order="C") for each in (self.times, self.release))
        return PlainLine(times, release, self.grid * grid)

    def ends(self, order: Int64s) -> Ints:
        """Of each operation, with a row for each position."""
        times = self.times[order]
        ready = self.release[order]
        ends = np.cumsum(times, axis=0)
        for machine in range(times.shape[1]):
            # The machine has been idle for as long as the worst of its jobs so far made it wait.
            ends[:, machine] += np.maximum.accumulate(ready - ends[:, machine] + times[:, machine])
            ready = ends[:, machine]
        return ends

    def makespan(self, order: Int64s) -> int:
        return int(self.ends(order)[-1, -1])


def johnson_order(first: Ints, second: Ints) -> Int64s:
    """The best order on two machines (Johnson 1954)."""
    early = np.flatnonzero(first < second)
    late = np.flatnonzero(first >= second)
    return np.append(
        early[np.argsort(first[early], kind="stable")], late[np.argsort(-second[late], kind="stable")]
    )


def schedule_in_order(shop: ShopInstance, order: Int64s) -> Schedule:
    """Every machine takes the jobs in this order. The shop has one machine a stage, and no set-ups."""
    line = PlainLine.of(shop)
    starts = np.empty_like(line.times)
    starts[order] = line.ends(order) - line.times[order]
    if shop.routing != "permutation":
        return shop.schedule_from_starts(starts)
    every = np.arange(starts.size, dtype=np.int64)
    return shop.schedule_of(Plan(every, starts.ravel(), every.reshape(starts.shape)[order].ravel()))
