"""What each operation of a valid schedule waited for. Every explanation of a schedule rests on this."""

import math
from collections.abc import Iterator
from functools import cached_property

from schedcert.explaining.waiting.gates import NO_OPERATION, Gates
from schedcert.explaining.waiting.machine_log import MachineLog
from schedcert.explaining.waiting.pieces import Cause, Piece, merged
from schedcert.explaining.waiting.resource_use import ResourceUse
from schedcert.explaining.wording import Wording
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number
from schedcert.verify.evaluation import TimedRows
from schedcert.verify.operations.schedule import timetable_of


class Waits:
    """Times count in the unit of `table`. A machine's log is made only once it is asked for."""

    def __init__(self, shop: Workshop, schedule: Schedule, now: Number = 0) -> None:
        table = timetable_of(shop, TimedRows.of(shop, shop.completed(schedule)))
        assert table is not None, "only a valid schedule is explained"
        self.shop = shop
        self.schedule = schedule
        self.table = table
        self._now = math.ceil(now / table.unit)
        self.wording = Wording(shop, table.unit)
        self.release = [time * table.factor for time in shop.operations.release.tolist()]
        self.job_ends = self.release.copy()
        for job, end in zip(table.job, table.end, strict=True):
            self.job_ends[job] = max(self.job_ends[job], end)
        self._logs: dict[int, MachineLog] = {}

    @cached_property
    def gates(self) -> Gates:
        return Gates(self.table, self._now)

    @cached_property
    def resources(self) -> list[ResourceUse]:
        return [ResourceUse(self.table, resource) for resource in self.shop.rules.resources]

    @cached_property
    def work(self) -> list[int]:
        """By operation, its time without its pauses."""
        return [time * self.table.factor for time in self.shop.operations.time[self.table.choice].tolist()]

    @cached_property
    def _queue_of(self) -> dict[int, list[int]]:
        if isinstance(self.shop, ProjectInstance):
            return {operation: [operation] for operation in range(len(self.table.job))}
        return {operation: queue for queue in self.table.queues for operation in queue}

    def log(self, operation: int) -> MachineLog:
        queue = self._queue_of[operation]
        if queue[0] not in self._logs:
            name = self.wording.machine(self.table.pool[operation], self.table.machine[operation])
            self._logs[queue[0]] = MachineLog(self.table, self.gates, self.resources, queue, name)
        return self._logs[queue[0]]

    def before_start(self, operation: int, since: int) -> Iterator[Piece]:
        """The time from a moment until the operation starts: first for its gate, and then for its machine."""
        gate = self.gates.gate[operation]
        if gate.opens > since:
            yield from self._at_gate(operation, since)
        if max(since, gate.opens) < self.table.start[operation]:
            yield from self.log(operation).wait(operation, max(since, gate.opens))

    def _at_gate(self, operation: int, since: int) -> Iterator[Piece]:
        gate = self.gates.gate[operation]
        if gate.before == NO_OPERATION:
            yield Piece(gate.cause, gate.opens - since, until=gate.opens)
            return
        other = self.table.job[gate.before]
        if other == self.table.job[operation]:
            place = self.log(operation).name if gate.cause is Cause.TRANSPORT else ""
            yield Piece(gate.cause, gate.opens - since, place)
            return
        lag_begins = max(since, min(gate.anchor, gate.opens))
        yield Piece(Cause.PREDECESSOR, lag_begins - since, jobs=(other,), job_count=1)
        yield Piece(Cause.LAG, gate.opens - lag_begins, jobs=(other,), job_count=1)

    def under_way(self, operation: int, until: int) -> Iterator[Piece]:
        """Its work and its pauses, up to a moment that is no later than its end."""
        start = self.table.start[operation]
        hours = self.table.closed[operation]
        has_paused = self.table.end[operation] - start > self.work[operation]
        work = hours.open_between(start, until) if hours and has_paused else until - start
        yield Piece(Cause.WORK, work)
        if work < until - start:
            yield Piece(Cause.CLOSED, until - start - work, self.log(operation).name)

    def of_job(self, job: int) -> list[Piece]:
        """All the time from its release to its end, the longest piece first."""
        first = self.shop.operations.first
        pieces: list[Piece] = []
        reached = self.release[job]
        for operation in sorted(range(first[job], first[job + 1]), key=self.table.start.__getitem__):
            pieces += self.before_start(operation, reached)
            reached = self.table.end[operation]
            pieces += self.under_way(operation, reached)
        return merged(pieces)
