"""What one machine did with its open time, kept so that any stretch of it is summed up quickly."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from schedcert.explaining.waiting.gates import Gates
from schedcert.explaining.waiting.pieces import Cause, Piece
from schedcert.explaining.waiting.resource_use import ResourceUse
from schedcert.explaining.waiting.standstill import Standstill, on_clock, standstills_before
from schedcert.explaining.wording import MAX_NAMED_JOBS
from schedcert.verify.constraints.timetable import Timetable

# The causes whose pieces name the jobs that were in the way.
_NAMES_JOBS = (Cause.BUSY, Cause.BLOCKED, Cause.RESERVED)


class _Account:
    """The stretches of one cause, in order, each with the job that it served."""

    def __init__(self) -> None:
        self._firsts: list[int] = []
        self._lasts: list[int] = []
        self._jobs: list[int] = []
        self._time_before = [0]

    def add(self, first: int, last: int, job: int) -> None:
        self._firsts.append(first)
        self._lasts.append(last)
        self._jobs.append(job)
        self._time_before.append(self._time_before[-1] + last - first)

    @cached_property
    def _repeats_jobs(self) -> bool:
        return len(set(self._jobs)) < len(self._jobs)

    def piece(self, cause: Cause, place: str, first: int, last: int) -> Piece | None:
        """Its share of this time. The jobs that it names are the last ones."""
        low = bisect_right(self._lasts, first)
        high = bisect_left(self._firsts, last)
        if low >= high:
            return None
        time = self._time_before[high] - self._time_before[low]
        time -= max(0, first - self._firsts[low]) + max(0, self._lasts[high - 1] - last)
        if cause not in _NAMES_JOBS:
            return Piece(cause, time, place)
        if self._repeats_jobs:
            jobs = list(dict.fromkeys(self._jobs[low:high]))
            return Piece(cause, time, place, tuple(jobs[-MAX_NAMED_JOBS:]), len(jobs))
        named = self._jobs[max(low, high - MAX_NAMED_JOBS) : high]
        return Piece(cause, time, place, tuple(named), high - low)


class MachineLog:
    """A set-up counts as done as soon as the job before has left. A project's job has a log of its own.

    Attributes
    ----------
    before
        By operation, the one before it on the machine, or None.
    ready
        By operation, when the machine was set up for it, on the machine's clock.
    standstills
        By operation, why it did not start once both the machine and the job were ready.
    """

    def __init__(
        self, table: Timetable, gates: Gates, resources: Sequence[ResourceUse], queue: list[int], name: str
    ) -> None:
        self.name = name
        self.hours = table.closed[queue[0]]
        self.before: dict[int, int | None] = dict(zip(queue, [None, *queue], strict=False))
        self.ready: dict[int, int] = {}
        self.standstills: dict[int, list[Standstill]] = {}
        self._table = table
        self._accounts: defaultdict[tuple[Cause, str], _Account] = defaultdict(_Account)
        self._reached = 0
        for operation in queue:
            self._enter(operation, gates, resources)

    def _book(self, until: int, cause: Cause, operation: int, place: str | None = None) -> None:
        if until > self._reached:
            self._accounts[cause, place or self.name].add(self._reached, until, self._table.job[operation])
            self._reached = until

    def _enter(self, operation: int, gates: Gates, resources: Sequence[ResourceUse]) -> None:
        table = self._table
        before = self.before[operation]
        start = on_clock(self.hours, table.start[operation])
        # A job that stays on its machine for its next operation does not block itself.
        is_blocked = before is not None and table.leaves[before] > table.end[before]
        if before is not None and is_blocked and table.job[before] != table.job[operation]:
            self._book(on_clock(self.hours, table.leaves[before]), Cause.BLOCKED, before)
        self._book(min(start, self._reached + table.setup(before, operation)), Cause.SETUP, operation)
        self.ready[operation] = self._reached
        if self._reached < start:
            opens = gates.gate[operation].opens
            if table.start[operation] >= gates.now:
                self._book(on_clock(self.hours, min(opens, gates.now)), Cause.PAST, operation)
            self._book(on_clock(self.hours, opens), Cause.RESERVED, operation)
        if self._reached < start:
            since = opens if before is None else max(opens, table.end[before])
            stretches = standstills_before(table, gates, resources, operation, since, self._reached)
            self.standstills[operation] = stretches
            for _, last, cause, resource in stretches:
                # To the jobs behind it, what holds back this one only keeps the machine free.
                seen_as = Cause.RESERVED if cause in (Cause.HELD, Cause.FIXED) else cause
                self._book(last, seen_as, operation, resource.name if resource else None)
        self._book(on_clock(self.hours, table.end[operation]), Cause.BUSY, operation)

    def wait(self, operation: int, since: int) -> Iterator[Piece]:
        """The time from a moment until the operation's start. By then, its gate or the machine is ready."""
        start = self._table.start[operation]
        first = on_clock(self.hours, since)
        last = on_clock(self.hours, start)
        if start - since > last - first:
            yield Piece(Cause.CLOSED, start - since - (last - first), self.name)
        own = self.standstills.get(operation, ())
        shared_until = own[0].first if own else last
        if first < shared_until:
            for (cause, place), account in self._accounts.items():
                if piece := account.piece(cause, place, first, shared_until):
                    yield piece
        for stretch in own:
            if stretch.last > first:
                place = stretch.resource.name if stretch.resource else self.name
                yield Piece(stretch.cause, stretch.last - max(first, stretch.first), place)
