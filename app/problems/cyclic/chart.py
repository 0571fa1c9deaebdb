"""A cyclic Gantt chart: each run in its window, with what sticks out and the starts that it may take."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import narrow, text
from schedcert.output.charts.figures import MUTED
from schedcert.output.charts.gantt.contents import Gantt, Strips, broken_rows, floats, timed_rows_of
from schedcert.output.charts.lettering import Lettering
from schedcert.solving.findings import Findings
from schedcert.verify.evaluation import TimedRows

# The windows of neighbouring cycles overlap, so cycles take turns on a machine's lanes while there is room.
LANES_A_MACHINE = 3
ROOMY_LANES = 45
MAX_RUNS_WITH_LIMITS = 400


def _chain(result: Findings, instance: CyclicInstance) -> TimedRows | None:
    """The runs that prove the instance infeasible, each as early as the one before it allows."""
    if result.certificate.get("kind") != "overdue-chain":
        return None
    runs = np.array(result.certificate["runs"], dtype=np.int64)
    lengths = instance.durations.ravel()[runs].astype(object)
    starts = narrow(int(instance.earliest_starts.flat[runs[0]]) + np.cumsum(lengths) - lengths)
    return TimedRows.of(
        instance, Schedule(tuple(np.divmod(runs, instance.machine_count)), starts, instance.unit)
    )


def _origin(timed: TimedRows) -> Fraction:
    """Times such as seconds since 1970 count from the first start, or floats could not tell them apart."""
    first = int(timed.start.min())
    last = int(timed.end.max())
    return first * timed.unit if abs(first) > 10**4 * max(last - first, 1) else Fraction(0)


def gantt(result: Findings, lettering: Lettering) -> Gantt | None:
    instance = result.instance
    assert isinstance(instance, CyclicInstance)
    chain = _chain(result, instance)
    timed = chain or timed_rows_of(result)
    if timed is None:
        return None
    cycles, machines = timed.schedule.keys
    lanes_each = max(1, min(LANES_A_MACHINE, instance.cycle_count, ROOMY_LANES // instance.machine_count))
    lane = machines * lanes_each + cycles % lanes_each
    origin = _origin(timed)
    given = (moment.in_unit(timed.unit) for moment in instance.moments.values())
    counts = (timed.start, timed.end, *(matrix[cycles, machines] for matrix in given))
    start, end, earliest, latest, opens, closes = (floats(each, timed.unit, origin) for each in counts)

    bars = Strips(lane, start, end, "#7fb2e5", "run, with its cycle", height=0.56)
    behind = [Strips(lane, opens, np.maximum(opens, closes), "#cfe9da", "window", height=0.9)]
    if len(lane) <= MAX_RUNS_WITH_LIMITS:
        allowed = Strips(lane, earliest, latest, MUTED, "allowed starts", height=0.07, shift=0.39)
        behind.append(replace(allowed, widens=chain is not None, least_points=3))
    outside = replace(bars, colour="#f6bd60", legend="outside its window")
    early = replace(outside, end=np.minimum(end, opens)).where(start < opens)
    late = replace(outside, start=np.maximum(start, closes)).where(end > closes)
    broken = broken_rows(result, len(lane))
    if chain is not None:
        broken[-1] = True
        bars = replace(bars, legend="run of the chain, at its earliest")
    return Gantt(
        bars=bars,
        broken=broken,
        bar_name=lambda row: lettering.name(instance.cycles, int(cycles[row])),
        edges=np.arange(instance.machine_count + 1) * lanes_each,
        group_name=lambda machine: lettering.name(instance.machines, machine),
        groups_are="machine",
        behind=behind,
        in_front=() if chain else (early, late),
        time_is=f"time after {text(origin)}" if origin else "time",
    )
