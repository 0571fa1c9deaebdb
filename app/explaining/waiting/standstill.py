"""Why an operation did not start, although its job was there and its machine was ready.

Times are on the machine's *clock*, which stands still while it is closed. A moment is put down to a cause
only if a start at that moment would have broken its rule, with all other operations where they are.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from schedcert.explaining.waiting.gates import Gates
from schedcert.explaining.waiting.pieces import Cause
from schedcert.explaining.waiting.resource_use import ResourceUse
from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.verify.constraints.timetable import Timetable

# A machine that stands still through more closed spans than this is simply idle.
MAX_CLOSINGS = 1000


class Standstill(NamedTuple):
    first: int
    last: int
    cause: Cause
    resource: ResourceUse | None = None


def on_clock(hours: ClosedTimes | None, time: int) -> int:
    """The open time up to this moment."""
    return time if hours is None else hours.closed.outside_until(time)


def _obstacles(
    table: Timetable, resources: Sequence[ResourceUse], operation: int, since: int, work: int
) -> Iterator[Standstill]:
    """The starts from which the work would run into a shortage, or into a closed time that bears no pause."""
    hours = table.closed[operation]
    start = table.start[operation]
    for resource in resources:
        if resource.demand[operation]:
            for first, last in resource.shortages(operation, since, start, 0 if hours else work):
                if on_clock(hours, first) < on_clock(hours, last):
                    yield Standstill(
                        on_clock(hours, first) - work + 1, on_clock(hours, last), Cause.RESOURCE, resource
                    )
    if hours and hours.hard.starts:
        for first, _ in islice(hours.hard.between(since, start), MAX_CLOSINGS):
            yield Standstill(on_clock(hours, first) - work + 1, on_clock(hours, first), Cause.CLOSING)


def _held_until(table: Timetable, gates: Gates, operation: int, work: int) -> int:
    hours = table.closed[operation]
    until = on_clock(hours, gates.least_start.get(operation, 0))
    if operation not in gates.least_end:
        return until
    return max(until, on_clock(hours, gates.least_end[operation] - 1) - work + 1)


def standstills_before(
    table: Timetable, gates: Gates, resources: Sequence[ResourceUse], operation: int, since: int, first: int
) -> list[Standstill]:
    """Stretches that fill the clock from `first` to the start. The moment `since` comes no later."""
    hours = table.closed[operation]
    last = on_clock(hours, table.start[operation])
    work = on_clock(hours, table.end[operation]) - last
    obstacles = _obstacles(table, resources, operation, since, work) if work else ()
    held_until = _held_until(table, gates, operation, work)
    otherwise = Cause.FIXED if operation in gates.fixed else Cause.IDLE
    past_until = min(on_clock(hours, gates.now), last) if table.start[operation] >= gates.now else 0
    stretches = []
    reached = first
    the_start = Standstill(last, last, otherwise)
    for obstacle in (*sorted(obstacles, key=lambda each: each.first), the_start):
        for until, cause, resource in (
            (min(held_until, obstacle.first), Cause.HELD, None),
            (min(past_until, obstacle.first), Cause.PAST, None),
            (obstacle.first, otherwise, None),
            (obstacle.last, obstacle.cause, obstacle.resource),
        ):
            if until > reached:
                stretches.append(Standstill(reached, until, cause, resource))
                reached = until
    return stretches
