"""What constraints add to a Gantt chart: closed times, blocked machines, precedences and resources' loads."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, islice
from typing import Any

import numpy as np

from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.resource import Resource
from schedcert.instances.workshop import Workshop
from schedcert.output.charts.gantt.contents import Arrow, Gantt, LoadCurve, Strips
from schedcert.output.charts.gantt.layout import time_shown
from schedcert.output.charts.lettering import Lettering
from schedcert.verify.constraints.timetable import Timetable
from schedcert.verify.evaluation import TimedRows
from schedcert.verify.operations.schedule import timetable_of

CLOSED = "#d5dae0"
PAUSED = "#d5dae0d9"
BLOCKED = "#4c3d77"
# Past these, a chart would show only a blur.
MAX_CLOSED_SPANS = 2000
MAX_LINKS = 300
MAX_LOADS = 16


def _spans(table: Timetable, found: Iterable[tuple[int, int, int]], colour: str, **look: Any) -> Strips:
    """From lanes, starts and ends."""
    rows = list(found)
    times = np.array([row[1:] for row in rows], dtype=np.float64).reshape(-1, 2) * float(table.unit)
    lanes = np.array([row[0] for row in rows], dtype=np.int64)
    return Strips(lanes, times[:, 0], times[:, 1], colour, **look)


def _closed_spans(table: Timetable, lanes: list[int], gantt: Gantt) -> Strips:
    """A single machine's chart has a lane for each job, and its closed times reach across them all."""
    first, last = (int(Fraction(time) / table.unit) for time in time_shown(gantt))
    by_lane = dict(zip(lanes, table.closed, strict=True)) if table.shop.has_machines else {0: table.closed[0]}
    found = (
        (lane, *span)
        for lane, times in by_lane.items()
        if times
        for span in islice(times.closed.between(max(first, 0), last + 1), MAX_CLOSED_SPANS)
    )
    height = 1 if table.shop.has_machines else int(gantt.edges[-1])
    return _spans(table, found, CLOSED, legend="closed", height=height, shift=(height - 1) / 2, widens=False)


def _pauses(table: Timetable, operation: int) -> Iterator[tuple[int, int]]:
    if times := table.closed[operation]:
        yield from islice(
            times.closed.between(table.start[operation], table.end[operation]), MAX_CLOSED_SPANS
        )


def _paused_spans(table: Timetable, lanes: list[int], bars: Strips) -> Strips:
    found = ((lane, *span) for operation, lane in enumerate(lanes) for span in _pauses(table, operation))
    return _spans(table, found, PAUSED, height=bars.height)


def _blocked_spans(table: Timetable, lanes: list[int], bars: Strips) -> Strips:
    found = (span for span in zip(lanes, table.end, table.leaves, strict=True) if span[2] > span[1])
    return _spans(table, found, BLOCKED, legend="blocked", height=0.4 * bars.height)


def _link(table: Timetable, lanes: list[int], rule: Precedence) -> Arrow | None:
    """None unless the later one starts as soon as the rule and its machine's hours allow, or as late."""
    after = table.first_of(rule.after)
    before = table.first_of(rule.before) if rule.from_start else table.last_of(rule.before)
    anchor = table.start[before] if rule.from_start else table.end[before]
    start = table.start[after]
    soonest = anchor + table.count(rule.least)
    times = table.closed[after]
    is_soonest = start == soonest or (
        start > soonest and times is not None and not times.open_between(soonest, start)
    )
    is_latest = rule.most is not None and start == anchor + table.count(rule.most)
    # A job's own operations follow each other anyway.
    if not is_latest and not (is_soonest and (table.job[before] != table.job[after] or rule.least > 0)):
        return None
    unit = float(table.unit)
    return Arrow(
        lanes[before], anchor * unit, lanes[after], start * unit, is_longest=is_latest and not is_soonest
    )


def _load(table: Timetable, rule: Resource, name: str) -> LoadCurve:
    changes: Counter[int] = Counter({0: 0})
    scale = math.lcm(*(demand.denominator for demand in rule.demands.values()))
    keys = zip(table.job, table.machine if rule.is_by_mode else table.step, strict=True)
    for operation, key in enumerate(keys):
        demand = int(rule.demands.get(key, 0) * scale)
        changes[table.start[operation]] += demand
        changes[table.end[operation]] -= demand
        for first, last in _pauses(table, operation) if demand else ():
            changes[first] -= demand
            changes[last] += demand
    capacities = {table.count(time): float(capacity) for time, capacity in rule.changes}
    times = sorted(changes.keys() | capacities.keys())
    levels = [float(rule.capacity)]
    for time in times:
        levels.append(capacities.get(time, levels[-1]))
    used = [count / scale for count in accumulate(changes[time] for time in times)]
    moments = np.array(times, dtype=np.float64) * float(table.unit)
    return LoadCurve(name, moments, np.array(used), np.array(levels[1:]))


def with_constraints(gantt: Gantt, shop: Workshop, timed: TimedRows, lettering: Lettering) -> Gantt:
    """Nothing is added if the schedule lacks some operation, or has one on a machine that cannot do it."""
    table = timetable_of(shop, timed) if shop.all_constraints else None
    if table is None or not table.row:
        return gantt
    lanes = gantt.bars.lane[table.row].tolist()
    rules = shop.all_constraints
    links = (_link(table, lanes, rule) for rule in rules if isinstance(rule, Precedence))
    binding = [link for link in links if link is not None]
    resources = [rule for rule in rules if isinstance(rule, Resource)][:MAX_LOADS]
    names = [rule.name for rule in resources]
    return replace(
        gantt,
        behind=[_closed_spans(table, lanes, gantt), _blocked_spans(table, lanes, gantt.bars), *gantt.behind],
        in_front=[*gantt.in_front, _paused_spans(table, lanes, gantt.bars)],
        links=binding if len(binding) <= MAX_LINKS else (),
        loads=[_load(table, rule, lettering.name(names, at)) for at, rule in enumerate(resources)],
    )
