"""For the search through every case: some operations in order, and the earliest starts that this allows.

Every rule here only ever pushes a start later when another start is later. So if any starts keep them all,
the earliest do, and those cost least. Times are Python's whole numbers, of any size.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.rules import WHOLE_JOB, Point, Rules

# By operation.
Times = dict[int, int]


class Delay(NamedTuple):
    """The operation starts from this time on, or else once the other has ended, or left its machine."""

    operation: int
    time: int = 0
    other: int | None = None
    awaits_leaving: bool = False


class Placement(NamedTuple):
    """Each operation that is placed with its choice; each single machine's queue; and each job's route."""

    rules: Rules
    choices: dict[int, int]
    queues: tuple[tuple[int, ...], ...]
    routes: tuple[tuple[int, ...], ...]

    def pool(self, operation: int) -> int:
        return int(self.rules.operations.pool[self.choices[operation]])

    def time(self, operation: int) -> int:
        return int(self.rules.operations.time[self.choices[operation]])

    def closed(self, operation: int) -> ClosedTimes | None:
        return self.rules.closed[self.pool(operation)]

    def is_open(self, operation: int, time: int) -> bool:
        """Whether its machine is."""
        times = self.closed(operation)
        return times is None or not times.closed.holds(time)

    def next_turn(self, operation: int, time: int) -> int | None:
        """When its machine next opens or closes, if ever."""
        times = self.closed(operation)
        if times is None:
            return None
        return times.closed.next_outside(time) if times.closed.holds(time) else times.closed.next_inside(time)

    def operation_at(self, point: Point) -> int | None:
        """None if that is not placed, or not yet known."""
        if point.operation != WHOLE_JOB:
            return point.operation if point.operation in self.choices else None
        route = self.routes[point.job]
        is_whole = len(route) == len(self.rules.operations_at(point))
        return route[-1 if point.is_end else 0] if is_whole else None

    def total_setup(self) -> int:
        operations = self.rules.operations
        total = 0
        for pool, queue in zip(operations.pools, self.queues, strict=True):
            jobs = [int(operations.job[operation]) for operation in queue]
            total += sum(pool.setup(before, job) for before, job in pairwise([-1, *jobs]))
        return total

    def moves(self) -> Iterator[tuple[int, int, int]]:
        """Each two operations of a job that follow each other, and the transport between them."""
        for route in self.routes:
            for before, after in pairwise(route):
                yield before, after, self.rules.transport_time(self.pool(before), self.pool(after))

    def leaves(self, starts: Times, ends: Times) -> Times:
        """While its next operation is not placed, an operation is taken to leave at its end."""
        if not self.rules.blocking:
            return ends
        return ends | {
            before: max(ends[before], starts[after] - trip) for before, after, trip in self.moves()
        }

    def start_to_end_from(self, operation: int, end: int) -> int | None:
        """The least start with which it ends no sooner."""
        closed = self.closed(operation)
        time = self.time(operation)
        if closed is None or not time or end <= 0:
            return end - time
        # Its last moment of work is the first open one from end - 1 on, or a later one.
        open_before = closed.closed.outside_until(end - 1) - time + 1
        return closed.end_of(0, max(open_before, 0))

    def pushes(
        self, starts: Times, ends: Times, delays: frozenset[Delay]
    ) -> Iterator[tuple[int, int | None]]:
        """Operations, each with a time before which it cannot start. None is never."""
        operations = self.rules.operations
        leaves = self.leaves(starts, ends)
        for before, after, transport in self.moves():
            yield after, ends[before] + transport
            if self.rules.no_wait:
                yield before, self.start_to_end_from(before, starts[after] - transport)
        for pool, closed, queue in zip(operations.pools, self.rules.closed, self.queues, strict=True):
            job_before = -1
            free = 0
            for operation in queue:
                job = int(operations.job[operation])
                setup = pool.setup(job_before, job)
                yield operation, free + setup if closed is None else closed.end_of(free, setup)
                job_before = job
                free = leaves[operation]
        for earlier, later, length, _ in self.rules.lags:
            source = self.operation_at(earlier)
            target = self.operation_at(later)
            if source is not None and target is not None:
                time = (ends if earlier.is_end else starts)[source] + length
                yield target, self.start_to_end_from(target, time) if later.is_end else time
        for point, earliest, _, _ in self.rules.limits:
            if earliest is not None and (target := self.operation_at(point)) is not None:
                yield target, self.start_to_end_from(target, earliest) if point.is_end else earliest
        for operation, time, other, awaits_leaving in delays:
            yield operation, time if other is None else (leaves if awaits_leaving else ends)[other]

    def meets_latest_times(self, starts: Times, ends: Times) -> bool:
        return all(
            (ends if point.is_end else starts)[operation] <= latest
            for point, _, latest, _ in self.rules.limits
            if latest is not None and (operation := self.operation_at(point)) is not None
        )

    def job_ends(self, ends: Times) -> list[int]:
        """At the least: a job's other operations follow those that are placed."""
        operations = self.rules.operations
        job_ends: list[int] = operations.release.tolist()
        for job, route in enumerate(self.routes):
            if route:
                job_ends[job] = ends[route[-1]]
        for operation, job in enumerate(operations.job.tolist()):
            if operation not in self.choices:
                job_ends[job] += int(operations.shortest[operation])
        return job_ends
