"""The kind `open-time-prices`: the Lagrangian relaxation of machines and resources, over trees."""

from collections import defaultdict
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import afford, integer, integers, require
from schedcert.verify.operations.holds import MAX_NUMBER
from schedcert.verify.rounding import divided_up
from schedcert.verify.rule_prices.arcs import Arc, end_point, lag_arcs, start_point
from schedcert.verify.rule_prices.open_time import Clock
from schedcert.verify.rule_prices.tariffs import BARRED, MAX_TIME, Tariffs, least_between, least_setups
from schedcert.verify.rule_prices.windows import Way, Windows

MAX_WORK = 3 * 10**9
# The tables that wait for their parents may hold so many numbers, and so may the readings that are kept.
MAX_HELD = 6 * 10**7
MAX_KEPT = 10**7
# The calls of numpy for one table cost about as much as this many cells.
CELLS_PER_TABLE = 2000
MAX_SCALE = 10**18


class _Table(NamedTuple):
    """By the cell of a choice's start, the least that it and all below it pay. `so_far` never rises."""

    pool: int
    time: int
    paid: Int64s
    so_far: Int64s


def _children_first(parents: list[int]) -> list[int]:
    """Each tree's operations follow each other, so that few tables are held at a time."""
    children = defaultdict(list)
    for operation, parent in enumerate(parents):
        children[parent].append(operation)
    order = []
    waiting = children[-1]
    while waiting:
        order.append(waiting.pop())
        waiting += children[order[-1]]
    require(len(order) == len(parents), "'parents' has a cycle")
    return order[::-1]


class PricedTrees:
    """Each operation pays for the time that it holds. Only its arcs to its parent bind it to others."""

    def __init__(self, windows: Windows, tariffs: Tariffs) -> None:
        self._windows = windows
        self._tariffs = tariffs
        self._rules = windows.rules
        self._job = windows.shop.operations.job.tolist()
        self._leads = least_setups(windows.shop.operations)
        self._lags = defaultdict(list)
        for arc in lag_arcs(windows.rules):
            self._lags[arc.earlier // 2, arc.later // 2].append(arc)
        self._readings: dict[tuple[Clock, Clock, int, bool, bool], Int64s] = {}
        self._kept = 0
        self._room = [self._room_before_hard_spans(pool) for pool in range(len(tariffs.fronts))]

    def _room_before_hard_spans(self, pool: int) -> Int64s | None:
        """By cell, the open time from its front to the first span after it in which work cannot pause."""
        tariffs = self._tariffs
        times = self._rules.closed[pool]
        if times is None or not times.hard.starts:
            return None
        starts = [start for start, _ in times.hard.between(0, tariffs.until)]
        stops = np.append(tariffs.clocks[pool].reading(np.array(starts, dtype=np.int64)), BARRED)
        fronts = np.arange(tariffs.cells[pool] + 1) * tariffs.grid
        room: Int64s = stops[np.searchsorted(stops, fronts + tariffs.grid)] - fronts
        room[-1] = BARRED
        return room

    def _own_payments(self, way: Way) -> Int64s:
        tariffs = self._tariffs
        pool = self._windows.pool[way.choice]
        time = self._windows.time[way.choice]
        paid = tariffs.payments(way.choice, pool, time, self._leads[way.choice])
        moments = np.array([min(way.first_start, tariffs.until), min(way.last_start, tariffs.until)])
        first, last = (tariffs.clocks[pool].reading(moments) // tariffs.grid).tolist()
        paid[:first] = BARRED
        paid[last + 1 :] = BARRED
        if (room := self._room[pool]) is not None:
            paid[room < time] = BARRED
        return paid

    def _last_readings(self, child: _Table, is_end: bool, pool: int, shift: int, *, is_lower: bool) -> Int64s:
        """By cell of the pool, the child's last reading at its start that has its point by a moment.

        That is `shift` after the cell's back or, if `is_lower`, just before `shift` after its front.
        """
        tariffs = self._tariffs
        is_done_then = is_end and child.time > 0
        shift = max(-4 * MAX_TIME, min(shift, 4 * MAX_TIME))
        clock = tariffs.clocks[child.pool]
        key = (clock, tariffs.clocks[pool], shift, is_done_then, is_lower)
        readings = self._readings.get(key)
        if readings is None:
            # Later ends than `until` are not known, so none is asked for.
            lowest = np.minimum(tariffs.fronts[pool] + shift, tariffs.until)
            moments = lowest - 1 if is_lower else tariffs.backs[pool] + shift
            readings = clock.reading(moments) if is_done_then else clock.reading(moments + 1) - 1
            self._kept += len(readings)
            if self._kept <= MAX_KEPT:
                self._readings[key] = readings
        return readings - child.time if is_done_then else readings

    def _arcs_between(self, child: int, child_pool: int, parent: int, pool: int) -> list[Arc]:
        arcs = self._lags.get((child, parent), []) + self._lags.get((parent, child), [])
        is_on_route = parent == child + 1 and self._job[child] == self._job[parent]
        if is_on_route and self._rules.operations.routing != "open":
            transport = self._rules.transport_time(child_pool, pool)
            arcs.append(Arc(end_point(child), start_point(parent), transport))
            if self._rules.no_wait:
                arcs.append(Arc(start_point(parent), end_point(child), -transport))
        return arcs

    def _least_below(self, child: int, table: _Table, parent: int, pool: int) -> Int64s:
        """By the cell of the parent's start, the least of the table among the cells that the arcs allow."""
        grid = self._tariffs.grid
        final = len(table.paid) - 1
        lasts = np.full(self._tariffs.cells[pool] + 1, final)
        firsts = None
        for earlier, later, length, _ in self._arcs_between(child, table.pool, parent, pool):
            if later == start_point(parent):
                readings = self._last_readings(table, earlier % 2 == 1, pool, -length, is_lower=False)
                # The time after the last cell has no back.
                np.minimum(lasts[:-1], readings[:-1] // grid, out=lasts[:-1])
            elif earlier == start_point(parent):
                readings = self._last_readings(table, later % 2 == 1, pool, length, is_lower=True)
                firsts = np.maximum(
                    0 if firsts is None else firsts, np.minimum((readings + 1) // grid, final)
                )
        if firsts is not None:
            return least_between(table.paid, firsts, lasts)
        least = table.so_far.take(lasts, mode="clip")
        least[: np.searchsorted(lasts, 0)] = BARRED
        return least

    def _costs(self, goal: Goal, scale: int, job: int, pool: int, time: int, soonest: int) -> Int64s:
        """By the cell of its last start, `scale` times what the job costs beyond its cost at its soonest."""
        tariffs = self._tariffs
        ends = tariffs.fronts[pool]
        if time:
            ends = tariffs.clocks[pool].moment(np.arange(len(ends)) * tariffs.grid + time - 1) + 1
        due = int(goal.due[job])
        weight = min(int(goal.weights[job]) * scale, BARRED)
        lateness = np.maximum(ends - min(max(due, soonest), 4 * MAX_TIME), 0)
        if goal.counts_jobs:
            return (lateness > 0) * (weight if soonest <= due else 0)
        costs: Int64s = np.minimum(lateness, BARRED // weight) * weight
        return costs

    def demand(self, parents: list[int], goal: Goal, scale: int) -> int | None:
        """What all the trees pay at least, with their jobs' costs. None if one of them has no place."""
        windows = self._windows
        soonest = windows.job_ends()
        lasts = set((windows.shop.operations.first[1:] - 1).tolist())
        below: dict[int, list[tuple[int, list[_Table]]]] = defaultdict(list)
        total = 0
        held = 0
        for operation in _children_first(parents):
            job = self._job[operation]
            children = below.pop(operation, [])
            tables = []
            for way in windows.ways(operation):
                pool = windows.pool[way.choice]
                time = windows.time[way.choice]
                paid = self._own_payments(way)
                if scale and goal.weights[job] and operation in lasts:
                    paid = np.minimum(paid + self._costs(goal, scale, job, pool, time, soonest[job]), BARRED)
                for child, child_tables in children:
                    leasts = [self._least_below(child, table, operation, pool) for table in child_tables]
                    paid = np.minimum(paid + reduce(np.minimum, leasts), BARRED)
                tables.append(_Table(pool, time, paid, np.minimum.accumulate(paid)))
            least = min((int(table.so_far[-1]) for table in tables), default=BARRED)
            if least == BARRED:
                return None
            held -= sum(len(table.paid) for _, child_tables in children for table in child_tables)
            if parents[operation] < 0:
                total += least
            else:
                below[parents[operation]].append((operation, tables))
                held += sum(len(table.paid) for table in tables)
                afford(held, MAX_HELD)
        return total


def open_time_price_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    goal = shop.goal(objective)
    operations = shop.operations
    require(len(operations), "there is no work to pay for")
    require(operations.time.max() <= MAX_TIME, "the times are too long")
    target = integer(certificate, "target", 0, MAX_NUMBER) if goal.is_max else None
    scale = 0 if goal.is_max else integer(certificate, "scale", 1, MAX_SCALE)
    windows = Windows(shop, certificate, None if target is None else (goal, target))
    tariffs = Tariffs(shop.rules, certificate)
    parents = integers(certificate, "parents", -1, len(operations) - 1, len(operations))
    choices = np.diff(operations.first_choice)
    tables = int(choices @ np.where(parents < 0, 1, 1 + choices[parents])) + len(shop.rules.lags)
    afford(tables * (max(tariffs.cells) + CELLS_PER_TABLE), MAX_WORK)
    demand = PricedTrees(windows, tariffs).demand(parents.tolist(), goal, scale)
    # A tree with no place pays at least BARRED, and that is all that is known of it.
    surplus = (BARRED if demand is None else demand) - tariffs.worth()
    if target is not None:
        return (target + 1 if surplus > 0 else 0) * goal.unit
    rise = 0 if demand is None else max(0, divided_up(surplus, scale))
    return (sum(windows.job_costs(goal)) + rise) * goal.unit
