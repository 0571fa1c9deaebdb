"""How much of a resource a valid schedule leaves free, from moment to moment."""

from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import accumulate, pairwise

import numpy as np

from schedcert.instances.constraints.closed_times import Span
from schedcert.instances.constraints.rules import Renewable
from schedcert.numeric.numbers import narrow
from schedcert.verify.constraints.timetable import Timetable


class ResourceUse:
    """`spare[k]` is free from `times[k]` on, and `demand` is by operation."""

    def __init__(self, table: Timetable, resource: Renewable) -> None:
        self.name = f"resource {resource.name}"
        self.demand: list[int] = resource.demand[table.choice].tolist()
        users = [at for at, demand in enumerate(self.demand) if demand and table.start[at] < table.end[at]]
        self._users = sorted(users, key=table.end.__getitem__)
        self._ends = [table.end[user] for user in self._users]
        changes: Counter[int] = Counter()
        for time, (old, new) in zip(resource.times, pairwise((0, *resource.capacities)), strict=True):
            changes[time * table.factor] += new - old
        lengths = table.shop.operations.time[table.choice].tolist()
        for user in users:
            demand = self.demand[user]
            start = table.start[user]
            end = table.end[user]
            changes[start] -= demand
            changes[end] += demand
            hours = table.closed[user]
            if hours and end - start > lengths[user] * table.factor:
                for first, last in hours.closed.between(start, end):
                    changes[first] += demand
                    changes[last] -= demand
        self.times = sorted(changes)
        self.spare = narrow(list(accumulate(changes[time] for time in self.times)))
        self._times = narrow(self.times)

    def shortages(self, operation: int, first: int, last: int, bridged: int = 0) -> list[Span]:
        """When too little is free for the operation. Two that are less than `bridged` apart are one."""
        low = bisect_right(self.times, first) - 1
        high = bisect_left(self.times, last)
        short = low + np.flatnonzero(self.spare[low:high] < self.demand[operation])
        if not len(short):
            return []
        starts = self._times[short]
        # The operation itself has enough later on, so every shortage ends.
        ends = self._times[short + 1]
        breaks = np.flatnonzero(starts[1:] - ends[:-1] >= max(bridged, 1))
        firsts = [max(first, int(starts[0])), *starts[breaks + 1].tolist()]
        lasts = [*ends[breaks].tolist(), min(last, int(ends[-1]))]
        return list(zip(firsts, lasts, strict=True))

    def last_user_by(self, moment: int) -> int | None:
        """The last operation that was done with it by then."""
        count = bisect_right(self._ends, moment)
        return self._users[count - 1] if count else None
