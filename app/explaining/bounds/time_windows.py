"""How soon each operation can start and end in any schedule, and how much must follow it.

Every figure follows from rules that each schedule keeps: releases, earliest starts, routes, least lags,
transport and closed times. No rule is dropped from the instance, so the figures hold whatever others it has.
Times count in the instance's unit.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.rules import WHOLE_JOB
from schedcert.instances.workshop import Workshop


class LeastLag(NamedTuple):
    """`later` starts at least `length` after the end of `earlier`, or after its start."""

    earlier: int
    later: int
    length: int
    from_end: bool


def _soonest_end(hours: ClosedTimes | None, start: int, work: int) -> int:
    """Where the machine never has room for the work, no schedule uses it, and any figure holds."""
    if hours is None or not work:
        return start + work
    allowed = hours.earliest_start(start, work) if hours.hard.starts else start
    end = None if allowed is None else hours.end_of(allowed, work)
    return start + work if end is None else end


def _latest_start(hours: ClosedTimes | None, end: int, work: int) -> int:
    if hours is None or not work:
        return end - work
    too_late = hours.closed.time_when_outside(hours.closed.outside_until(end) - work + 1)
    assert too_late is not None
    return too_late - 1


class SimpleWindows:
    """By operation.

    Attributes
    ----------
    choices
        Those that it may take.
    least
        Its least time.
    heads, soonest_ends
        It starts and ends no sooner.
    """

    def __init__(self, shop: Workshop) -> None:
        operations = shop.operations
        self.shop = shop
        self.job: list[int] = operations.job.tolist()
        self.pool: list[int] = operations.pool.tolist()
        self.time: list[int] = operations.time.tolist()
        allowed = shop.rules.allowed.tolist()
        offered = (range(first, last) for first, last in pairwise(operations.first_choice.tolist()))
        # With no choice left there is no schedule, and any figure holds.
        self.choices = [[choice for choice in own if allowed[choice]] or list(own) for own in offered]
        self.least = [min(map(self.time.__getitem__, own)) for own in self.choices]
        self._into: list[list[LeastLag]] = [[] for _ in self.job]
        self._out_of: list[list[LeastLag]] = [[] for _ in self.job]
        for arc in (*self._route_arcs(), *self._lag_arcs()):
            self._into[arc.later].append(arc)
            self._out_of[arc.earlier].append(arc)
        self._order = self._in_order()
        self.heads = self._earliest_starts()
        self.soonest_ends = [head + time for head, time in zip(self.heads, self.least, strict=True)]
        # By operation, the one that gives it its head.
        self._held_by: dict[int, int] = {}
        self._push_forwards()

    def _route_arcs(self) -> Iterator[LeastLag]:
        if self.shop.operations.routing == "open":
            return
        for earlier, later in pairwise(range(len(self.job))):
            if self.job[earlier] == self.job[later]:
                yield LeastLag(earlier, later, self._least_transport(earlier, later), True)

    def _least_transport(self, earlier: int, later: int) -> int:
        rules = self.shop.rules
        if rules.transport is None:
            return 0
        return min(
            rules.transport_time(self.pool[first], self.pool[second])
            for first in self.choices[earlier]
            for second in self.choices[later]
        )

    def _lag_arcs(self) -> Iterator[LeastLag]:
        """Longest waits are left out, as they close circles. So is an open job's first start."""
        rules = self.shop.rules
        for lag in rules.lags:
            is_from_first_start = lag.earlier.operation == WHOLE_JOB and not lag.earlier.is_end
            if lag.length >= 0 and not lag.later.is_end and not is_from_first_start:
                for earlier in rules.operations_at(lag.earlier):
                    for later in rules.operations_at(lag.later):
                        yield LeastLag(earlier, later, lag.length, lag.earlier.is_end)

    def _in_order(self) -> list[int]:
        """Each after those that lead to it. Any on a circle come last, and only get weaker figures."""
        waiting = [len(arcs) for arcs in self._into]
        order = [operation for operation, count in enumerate(waiting) if not count]
        for operation in order:
            for arc in self._out_of[operation]:
                waiting[arc.later] -= 1
                if not waiting[arc.later]:
                    order.append(arc.later)
        return order + [operation for operation, count in enumerate(waiting) if count]

    def _earliest_starts(self) -> list[int]:
        rules = self.shop.rules
        starts: list[int] = self.shop.operations.release[self.shop.operations.job].tolist()
        for limit in rules.limits:
            if limit.earliest is not None and not limit.point.is_end:
                for operation in rules.operations_at(limit.point):
                    starts[operation] = max(starts[operation], limit.earliest)
        return starts

    def _ways(self, operation: int) -> list[tuple[ClosedTimes | None, int]]:
        """The closed times and the work of its choices."""
        rules = self.shop.rules
        if not rules.has_closed_times:
            return [(None, self.least[operation])]
        return [(rules.closed[self.pool[choice]], self.time[choice]) for choice in self.choices[operation]]

    def _push_forwards(self) -> None:
        for operation in self._order:
            for earlier, _, length, from_end in self._into[operation]:
                head = (self.soonest_ends if from_end else self.heads)[earlier] + length
                if head > self.heads[operation]:
                    self.heads[operation] = head
                    self._held_by[operation] = earlier
            head = self.heads[operation]
            ends = [_soonest_end(hours, head, work) for hours, work in self._ways(operation)]
            self.soonest_ends[operation] = min(ends)

    def operations_of(self, job: int) -> range:
        first = self.shop.operations.first
        return range(first[job], first[job + 1])

    @cached_property
    def job_ends(self) -> list[int]:
        """By job, its soonest end. In an open shop too, it does one thing at a time."""
        ends: list[int] = self.shop.operations.release.tolist()
        for job, (first, last) in enumerate(pairwise(self.shop.operations.first.tolist())):
            if first < last:
                in_turn = min(self.heads[first:last]) + sum(self.least[first:last])
                ends[job] = max(in_turn, *self.soonest_ends[first:last])
        return ends

    def jobs_before(self, job: int) -> list[int]:
        """The other jobs on the chain that gives it its soonest end, in their order."""
        operation = max(reversed(self.operations_of(job)), key=self.soonest_ends.__getitem__, default=None)
        chain: dict[int, int] = {}
        while operation is not None and operation not in chain:
            chain[operation] = self.job[operation]
            operation = self._held_by.get(operation)
        return [other for other in dict.fromkeys(reversed(chain.values())) if other != job]

    @cached_property
    def tails(self) -> list[int]:
        """The least time from its end to that of the schedule."""
        tails = [0] * len(self.job)
        for operation in reversed(self._order):
            for _, later, length, from_end in self._out_of[operation]:
                if from_end:
                    tails[operation] = max(tails[operation], length + self.least[later] + tails[later])
        return tails

    @cached_property
    def due_dates(self) -> list[int | None]:
        """That of its job."""
        dates = self.shop.job_data.due.tolist()
        has_due = self.shop.job_data.has_due.tolist()
        return [dates[job] if has_due[job] else None for job in self.job]

    @cached_property
    def deadlines(self) -> list[int | None]:
        """When it must end if no job is to be late."""
        deadlines = self.due_dates.copy()
        for operation in reversed(self._order):
            end = deadlines[operation]
            if end is None:
                continue
            start = max(_latest_start(hours, end, work) for hours, work in self._ways(operation))
            for earlier, _, length, from_end in self._into[operation]:
                known = deadlines[earlier]
                if from_end and (known is None or start - length < known):
                    deadlines[earlier] = start - length
        return deadlines
