"""Where in a shop's Gantt chart each row of a schedule goes, and the set-up that comes before it."""

import heapq
from dataclasses import dataclass

import numpy as np

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Floats, Int64s, Ints
from schedcert.output.charts.gantt.contents import floats
from schedcert.verify.evaluation import TimedRows


@dataclass(frozen=True, eq=False)
class Places:
    """Each row's stage or job shop machine, its machine there, and its pool or -1.

    With factories, the station is the factory and the machine is the stage.
    """

    station: Int64s
    machine: Int64s
    pool: Int64s


def stacked(timed: TimedRows, groups: Int64s) -> Int64s:
    """Levels within each group on which no two rows overlap."""
    levels = np.zeros(len(groups), dtype=np.int64)
    # For each group, a heap of its levels in use by their ends, and a heap of its levels that are free again.
    busy: dict[int, list[tuple[int, int]]] = {}
    free: dict[int, list[int]] = {}
    own = groups.tolist()
    starts = timed.start.tolist()
    ends = timed.end.tolist()
    for row in np.argsort(timed.start, kind="stable").tolist():
        if ends[row] <= starts[row]:
            continue
        here = busy.setdefault(own[row], [])
        spare = free.setdefault(own[row], [])
        while here and here[0][0] <= starts[row]:
            heapq.heappush(spare, heapq.heappop(here)[1])
        level = heapq.heappop(spare) if spare else len(here)
        levels[row] = level
        heapq.heappush(here, (ends[row], level))
    return levels


def places_of(shop: Workshop, timed: TimedRows) -> Places:
    """An invalid schedule may name no machines. An overloaded stage then gets more than it has."""
    operations = shop.operations
    keys = timed.schedule.keys
    machine = timed.schedule.machine
    found, choices = shop.rows_as_choices(keys, machine)
    # A row with no choice has the index -1, and so gets the pool -1.
    pools = np.append(operations.pool, -1)
    none = np.zeros(len(found), dtype=np.int64)
    if shop.machine_labels is not None:
        first = np.maximum(pools[operations.first_choice[found]], 0)
        return Places(first if machine is None else machine, none, pools[choices])
    if shop.machine_field == "factory":
        count = operations.factory_count
        return Places(
            none + count if machine is None else np.minimum(machine, count), keys[1], pools[choices]
        )
    if not shop.has_machines:
        return Places(none, none, pools[choices])
    return Places(keys[1], stacked(timed, keys[1]) if machine is None else machine, pools[choices])


def setup_times(shop: Workshop, timed: TimedRows, places: Places) -> Floats:
    """For each row, in the user's units, with any closed time that falls within it."""
    times = np.zeros(len(places.pool))
    jobs = timed.schedule.keys[0]
    for at, pool in enumerate(shop.operations.pools):
        if pool.setups is not None and pool.first_setups is not None:
            rows = np.flatnonzero(places.pool == at)
            rows = rows[np.lexsort((timed.end[rows], timed.start[rows]))]
            counts = np.append(
                pool.first_setups[jobs[rows[:1]]], pool.setups[jobs[rows[:-1]], jobs[rows[1:]]]
            )
            times[rows] = floats(counts, shop.unit)
            if shop.all_constraints and (closed := shop.rules.closed[at]):
                times[rows] = _with_pauses(shop, timed, closed, rows, counts)
    return times


def _with_pauses(shop: Workshop, timed: TimedRows, closed: ClosedTimes, rows: Int64s, setups: Ints) -> Floats:
    """How long before its operation each set-up must begin."""
    factor = int(shop.unit / timed.unit)
    spans = closed.scaled(factor).closed
    lengths = []
    for start, setup in zip(timed.start[rows].tolist(), setups.tolist(), strict=True):
        begun = spans.time_when_outside(max(0, spans.outside_until(start) - setup * factor) + 1)
        lengths.append(max(0, start - begun + 1) if setup and begun is not None else 0)
    return np.array(lengths, dtype=np.float64) * float(timed.unit)
