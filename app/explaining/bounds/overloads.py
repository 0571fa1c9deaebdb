"""More work by some date than a machine, a work centre or a resource can do. Then some job must be late."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from schedcert.explaining.bounds.capacities import Capacity
from schedcert.explaining.bounds.time_windows import SimpleWindows
from schedcert.explaining.wording import Wording

# So many moments are tried as the start of a window.
MAX_OPENINGS = 8


@dataclass(frozen=True)
class Overload:
    """`operations` start at `first` or later, and need `work`, but only `supply` is there until `last`.

    `last` is the latest of their jobs' due dates if `is_by_due_dates`, and else of their deadlines. Not all
    of the work can be done before `done`.
    """

    capacity: Capacity
    operations: list[int]
    first: int
    last: int
    work: int
    supply: int
    done: int
    is_by_due_dates: bool

    def in_words(self, wording: Wording) -> str:
        work = self.capacity.work_in_words(self.work, wording)
        supply = self.capacity.supply_in_words(self.supply, wording)
        date = wording.due_date(self.last)
        due = f"due by {date}" if self.is_by_due_dates else f"to do by {date} if no job is to be late"
        if not self.first:
            return f"{work} {due}, and {supply} until then"
        return f"{work} {due}, cannot start it before {wording.moment(self.first)}, and {supply} in between"


def openings(heads: Iterable[int]) -> list[int]:
    """A few of these moments, evenly spread, and the commonest, such as a new plan's now."""
    counts = Counter(heads)
    distinct = sorted(counts)
    spread = distinct[:: math.ceil(len(distinct) / MAX_OPENINGS)]
    return sorted({*spread, max(distinct, key=counts.__getitem__)})


def _worst(
    windows: SimpleWindows, capacity: Capacity, dates: Sequence[int | None], firsts: Iterable[int]
) -> Overload | None:
    """The window with the most work beyond its supply."""
    tasks = zip(capacity.operations, capacity.work, strict=True)
    dated = sorted((date, task, work) for task, work in tasks if (date := dates[task]) is not None)
    supplies = [capacity.supply.until(date) for date, _, _ in dated]
    most_excess = 0
    worst = None
    for first in firsts:
        lost = capacity.supply.until(first)
        load = 0
        for (date, operation, work), supply in zip(dated, supplies, strict=True):
            if windows.heads[operation] >= first:
                load += work
            # A date that is past when the work can start shows only that a job is late even alone.
            if date > first and load - (supply - lost) > most_excess:
                most_excess = load - (supply - lost)
                worst = first, date, load, supply - lost
    if worst is None:
        return None
    first, last, load, supply = worst
    done = capacity.supply.done_at(first, load)
    if done is None:
        return None
    operations = [task for date, task, _ in dated if date <= last and windows.heads[task] >= first]
    return Overload(capacity, operations, first, last, load, supply, done, dates is windows.due_dates)


def _plainest(windows: SimpleWindows, capacity: Capacity) -> Overload | None:
    """A planner can check the work that is due by a date, so deadlines and later starts come second."""
    firsts = openings(windows.heads[operation] for operation in capacity.operations)
    return (
        _worst(windows, capacity, windows.due_dates, [0])
        or _worst(windows, capacity, windows.due_dates, firsts)
        or _worst(windows, capacity, windows.deadlines, firsts)
    )


def _takes_in(overload: Overload, other: Overload) -> bool:
    """Whether the other is on just some of its machines, and so tells a planner more."""
    whole = overload.capacity
    part = other.capacity
    return 0 < part.machine_count < whole.machine_count and part.operations[0] in whole.operations


def overloads(windows: SimpleWindows, capacities: Iterable[Capacity]) -> list[Overload]:
    """At most one for each capacity. The one that runs furthest past its date comes first."""
    found = list(filter(None, (_plainest(windows, capacity) for capacity in capacities)))
    smallest = (overload for overload in found if not any(_takes_in(overload, other) for other in found))
    return sorted(smallest, key=lambda overload: overload.last - overload.done)
