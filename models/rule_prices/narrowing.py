"""Narrow each operation's window along the network, and note the visits for the checker."""

import math
from typing import Any, NamedTuple

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.operations import Goal
from schedcert.models.rule_prices.network import LagNetwork

# Closed times can push a cycle of lags on for ever. The sweeps stop after so many visits in all,
MOST_VISITS = 20_000
# or this many for each operation, if that is more.
VISITS_PER_OPERATION = 3


class ChoiceWindow(NamedTuple):
    """The soonest and the latest start and end of a choice. The latest may be infinite."""

    choice: int
    soonest_start: int
    soonest_end: int
    latest_start: Any
    latest_end: Any


def _fit_in_open_time(
    choice: int, time: int, times: ClosedTimes, early: list[int], late: list[Any]
) -> ChoiceWindow | None:
    """`early` and `late` each hold a limit on the start and one on the end."""
    spans = times.closed
    ready: int | None = early[1]
    if time:
        open_before = spans.outside_until(early[1] - 1) + 1 - time
        ready = spans.time_when_outside(open_before) if open_before > 0 else 0
    start = None if ready is None else times.earliest_start(max(early[0], ready), time)
    end = None if start is None else times.end_of(start, time)
    if start is None or end is None or start > late[0] or end > late[1]:
        return None
    if late[0] == late[1] == math.inf:
        return ChoiceWindow(choice, start, end, math.inf, math.inf)
    start_by = late[0] if time else min(late)
    # Counting the open units of time from 1, this is the last in which the work may begin.
    first_unit = math.inf if start_by == math.inf else spans.outside_until(start_by + 1)
    if time and late[1] != math.inf:
        first_unit = min(first_unit, spans.outside_until(late[1]) - time + 1)
    latest_start = (spans.time_when_outside(int(first_unit)) or 0) - 1
    latest_end = times.end_of(latest_start, time)
    return ChoiceWindow(choice, start, end, latest_start, late[1] if latest_end is None else latest_end)


class Narrowing:
    """The windows of the schedules whose value is at most the target, if one is given.

    `fits` lists each operation's choices that fit. If one has none, `is_refuted`, and the rest is unfinished.
    """

    def __init__(self, network: LagNetwork, target: tuple[Goal, int] | None = None) -> None:
        self.network = network
        self.early = list(network.earliest)
        self.late = list(network.latest) if target is None else network.latest_for(*target)
        self.fits: list[list[ChoiceWindow]] = [[] for _ in network.job]
        self.visits: list[int] = []
        self.is_refuted = False
        self._is_due = [True] * len(network.job)
        self._sweep()

    def _sweep(self) -> None:
        order = self.network.order
        most_visits = max(MOST_VISITS, VISITS_PER_OPERATION * len(order))
        while any(self._is_due) and len(self.visits) < most_visits:
            for operation in order:
                if self._is_due[operation] and not self._visit(operation):
                    self.is_refuted = True
                    return
            order = order[::-1]

    def _fit(self, choice: int, early: list[int], late: list[Any]) -> ChoiceWindow | None:
        network = self.network
        time = network.time[choice]
        if times := network.rules.closed[network.pool[choice]]:
            return _fit_in_open_time(choice, time, times, early, late)
        start = max(early[0], early[1] - time)
        if late[0] == late[1] == math.inf:
            return ChoiceWindow(choice, start, start + time, math.inf, math.inf)
        latest = late[0] if late[1] == math.inf else min(late[0], late[1] - time)
        return ChoiceWindow(choice, start, start + time, latest, latest + time) if start <= latest else None

    def _visit(self, operation: int) -> bool:
        network = self.network
        nodes = (2 * operation, 2 * operation + 1)
        self._is_due[operation] = False
        self.visits.append(operation)
        for node in nodes:
            for earlier, length in network.sources[node]:
                self.early[node] = max(self.early[node], self.early[earlier] + length)
            for later, length in network.sinks[node]:
                if self.late[later] != math.inf:
                    self.late[node] = min(self.late[node], self.late[later] - length)
        own = slice(nodes[0], nodes[1] + 1)
        fits = (self._fit(choice, self.early[own], self.late[own]) for choice in network.choices[operation])
        self.fits[operation] = [fit for fit in fits if fit]
        if not self.fits[operation]:
            return False
        _, starts, ends, latest_starts, latest_ends = zip(*self.fits[operation], strict=True)
        self.early[own] = min(starts), min(ends)
        self.late[own] = max(latest_starts), max(latest_ends)
        self._wake_neighbours(nodes)
        return True

    def _wake_neighbours(self, nodes: tuple[int, int]) -> None:
        """A visit is due for each operation whose window these nodes can now narrow."""
        network = self.network
        for node in nodes:
            for later, length in network.sinks[node]:
                self._is_due[later // 2] |= self.early[node] + length > self.early[later]
            if self.late[node] != math.inf:
                for earlier, length in network.sources[node]:
                    self._is_due[earlier // 2] |= self.late[node] - length < self.late[earlier]

    def job_ends(self) -> list[int]:
        ends: list[int] = self.network.operations.release.tolist()
        for job, end in zip(self.network.job, self.early[1::2], strict=True):
            ends[job] = max(ends[job], end)
        return ends
