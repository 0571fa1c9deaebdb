"""What the operations that are working use of a resource at one time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from schedcert.instances.constraints.resource import Resource
from schedcert.instances.errors import few
from schedcert.numeric.numbers import text
from schedcert.verify.constraints.timetable import Fault, Timetable


def faults(table: Timetable, rule: Resource) -> Iterator[Fault]:
    """Sweeps over the moments at which the operations under way, or the capacity, change."""
    keys = zip(table.job, table.machine if rule.is_by_mode else table.step, strict=True)
    demands = {
        operation: rule.demands[key]
        for operation, key in enumerate(keys)
        if key in rule.demands and table.start[operation] < table.end[operation]
    }
    # Whole numbers add up much faster than fractions.
    scale = math.lcm(*(demand.denominator for demand in demands.values()))
    counts = {
        operation: demand.numerator * scale // demand.denominator for operation, demand in demands.items()
    }
    capacities = {table.count(time): capacity for time, capacity in rule.changes}
    # By moment, the operations that start or end then.
    events = defaultdict(list)
    for operation in demands:
        events[table.start[operation]].append(operation)
        events[table.end[operation]].append(operation)
    capacity = rule.capacity
    most = math.floor(capacity * scale)
    load = 0
    under_way: set[int] = set()
    was_overloaded = False
    for time, following in pairwise(sorted(events.keys() | capacities.keys())):
        if time in capacities:
            capacity = capacities[time]
            most = math.floor(capacity * scale)
        for operation in events.get(time, ()):
            load += -counts[operation] if operation in under_way else counts[operation]
            under_way ^= {operation}
        overload = _overload(table, under_way, counts, most, time, following) if load > most else None
        # One fault stands for a whole stretch of overload.
        if overload is not None and not was_overloaded:
            moment, working = overload
            used = Fraction(sum(counts[operation] for operation in working), scale)
            users = few([f"({table.name(operation)})" for operation in working], 4)
            use = f"the use of {rule.name} is {text(used)} of {text(capacity)}"
            yield Fault(f"at {table.moment(moment)} {use}, by {users}", tuple(working))
        was_overloaded = overload is not None


def _overload(
    table: Timetable, under_way: set[int], counts: dict[int, int], most: int, first: int, last: int
) -> tuple[int, list[int]] | None:
    """The first moment in this time at which those that do not pause use too much, and those operations."""
    calendars = {times for operation in under_way if (times := table.closed[operation])}
    # Once all the machines' hours repeat, one common period shows all that can happen.
    settled = max([first, *(times.settled for times in calendars)])
    last = min(last, settled + math.lcm(*(times.period for times in calendars)))
    moment = first
    while moment < last:
        paused = {times for times in calendars if times.closed.holds(moment)}
        working = [operation for operation in under_way if table.closed[operation] not in paused]
        if sum(counts[operation] for operation in working) > most:
            return moment, sorted(working)
        # The load can rise only when one of the machines that are closed now opens.
        openings = [times.closed.next_outside(moment) for times in paused]
        moment = min((opening for opening in openings if opening is not None), default=last)
    return None
