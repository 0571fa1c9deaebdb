"""Machines, work centres and resources: the work that only they can do, and how much they can do by when."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

from schedcert.explaining.bounds.time_windows import SimpleWindows
from schedcert.explaining.waiting.standstill import on_clock
from schedcert.explaining.wording import Wording
from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.rules import Renewable
from schedcert.instances.workshop import Workshop

# Of the sets of several machines that operations may choose from, so many are tried.
MAX_WORK_CENTRES = 40
# A supply that has not sufficed after so many doublings of the time never will.
MAX_DOUBLINGS = 200


class Supply(ABC):
    @abstractmethod
    def until(self, time: int) -> int:
        """The most work that can be done from 0 to this moment."""

    def done_at(self, start: int, work: int) -> int | None:
        """The first whole moment by which so much work, begun at `start`, can be done. None for never."""
        wanted = self.until(start) + work
        moments = (start + 2**power for power in range(MAX_DOUBLINGS))
        enough = next((moment for moment in moments if self.until(moment) >= wanted), None)
        if enough is None:
            return None
        too_soon = start
        while enough - too_soon > 1:
            middle = (too_soon + enough) // 2
            if self.until(middle) >= wanted:
                enough = middle
            else:
                too_soon = middle
        return enough


@dataclass(frozen=True)
class _MachineTime(Supply):
    # Closed times, each with the number of machines that have them.
    machines: list[tuple[ClosedTimes | None, int]]

    def until(self, time: int) -> int:
        return sum([count * on_clock(hours, time) for hours, count in self.machines]) if time > 0 else 0


@dataclass(frozen=True)
class _ResourceTime(Supply):
    times: list[int]
    capacities: tuple[int, ...]
    supply_before: list[int]

    def until(self, time: int) -> int:
        if time <= 0:
            return 0
        at = bisect_right(self.times, time) - 1
        return self.supply_before[at] + (time - self.times[at]) * self.capacities[at]


def machine_time(shop: Workshop, pools: Collection[int], factor: int = 1) -> Supply:
    """That of all the machines of these pools, in a unit that is `factor` times finer than the instance's."""
    counts: Counter[ClosedTimes | None] = Counter()
    for pool in pools:
        counts[shop.rules.closed[pool]] += shop.operations.pools[pool].machine_count
    return _MachineTime([(hours.scaled(factor) if hours else None, count) for hours, count in counts.items()])


def resource_time(resource: Renewable, factor: int = 1) -> Supply:
    times = [time * factor for time in resource.times]
    steps = zip(pairwise(times), resource.capacities, strict=False)
    supplies = ((last - first) * capacity for (first, last), capacity in steps)
    return _ResourceTime(times, resource.capacities, [0, *accumulate(supplies)])


@dataclass(frozen=True)
class Capacity:
    """Something of which each of `operations` needs at least its `work`, whatever choice it takes.

    Attributes
    ----------
    machine_count
        0 for a resource.
    unit
        What a demand of 1 is to the user. A resource's work is time multiplied by demand.
    is_exact
        Whether no schedule gives it more work.
    """

    name: str
    supply: Supply
    operations: list[int]
    work: list[int]
    machine_count: int
    is_exact: bool
    unit: Fraction = Fraction(1)

    def work_in_words(self, work: int, wording: Wording) -> str:
        """'machine Saw has 31 h of work'."""
        verb = "have" if self.machine_count > 1 else "has"
        least = "" if self.is_exact else "at least "
        measure = "" if self.machine_count else " (time by demand)"
        return f"{self.name} {verb} {least}{wording.amount(work * self.unit)} of work{measure}"

    def supply_in_words(self, supply: int, wording: Wording) -> str:
        """'is open for 17 h'."""
        amount = wording.amount(supply * self.unit)
        if not self.machine_count:
            return f"can do at most {amount}"
        return f"is open for {amount}" if self.machine_count == 1 else f"together are open for {amount}"


def _machine_groups(windows: SimpleWindows, wording: Wording) -> Iterator[Capacity]:
    """Single machines, the sets that operations choose from, and for a flexible shop all machines."""
    shop = windows.shop
    users: dict[frozenset[int], list[int]] = {}
    for operation, choices in enumerate(windows.choices):
        users.setdefault(frozenset(map(windows.pool.__getitem__, choices)), []).append(operation)
    shared = [pools for pools in users if len(pools) > 1]
    shared.sort(key=lambda pools: -Fraction(sum(windows.least[user] for user in users[pools]), len(pools)))
    everything = [frozenset().union(*users)] if shared else []
    groups = [*(pools for pools in users if len(pools) == 1), *shared[:MAX_WORK_CENTRES], *everything]
    times_differ = {
        operation
        for operation, choices in enumerate(windows.choices)
        if len(choices) > 1 and max(map(windows.time.__getitem__, choices)) > windows.least[operation]
    }
    for group in dict.fromkeys(groups):
        within = [group] if len(group) == 1 else [pools for pools in users if pools <= group]
        operations = [operation for pools in within for operation in users[pools]]
        takes_others = any(not pools <= group and not pools.isdisjoint(group) for pools in shared)
        takes_others |= len(group) > 1 and not times_differ.isdisjoint(operations)
        yield Capacity(
            wording.machines(group),
            machine_time(shop, group),
            operations,
            [windows.least[operation] for operation in operations],
            machine_count=sum(shop.operations.pools[pool].machine_count for pool in group),
            is_exact=not takes_others,
        )


def _resource(windows: SimpleWindows, resource: Renewable) -> Capacity:
    by_choice = [demand * time for demand, time in zip(resource.demand.tolist(), windows.time, strict=True)]
    least = [min(map(by_choice.__getitem__, choices)) for choices in windows.choices]
    most = [max(map(by_choice.__getitem__, choices)) for choices in windows.choices]
    operations = [operation for operation, work in enumerate(least) if work]
    return Capacity(
        f"resource {resource.name}",
        resource_time(resource),
        operations,
        [least[operation] for operation in operations],
        machine_count=0,
        is_exact=least == most,
        unit=resource.unit,
    )


def capacities(windows: SimpleWindows, wording: Wording) -> list[Capacity]:
    """Those that have any work. A project's pools are its modes, and no machines."""
    found = list(_machine_groups(windows, wording)) if len(windows.shop.naming.stations) else []
    found += [_resource(windows, resource) for resource in windows.shop.rules.resources]
    return [capacity for capacity in found if any(capacity.work)]
