"""The most loaded stage, machine or resource of a schedule, and where it stands idle."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from schedcert.explaining.bounds.capacities import machine_time, resource_time
from schedcert.explaining.waiting.standstill import on_clock
from schedcert.explaining.waiting.waits import Waits


class IdleSpan(NamedTuple):
    """A machine does no work from `first` until `last`, when `operation` starts or is set up for."""

    first: int
    last: int
    open_time: int
    operation: int


def _pools_at(waits: Waits, station: int) -> list[int]:
    return [at for at, pool in enumerate(waits.shop.operations.pools) if pool.station == station]


def _open_time(waits: Waits, pools: list[int], until: int) -> int:
    return machine_time(waits.shop, pools, waits.table.factor).until(until)


def busiest_station(waits: Waits) -> int | None:
    """The one whose work takes the largest share of its open time. A project has none."""
    if not len(waits.table.naming.stations):
        return None
    work: Counter[int] = Counter()
    for operation, time in enumerate(waits.work):
        work[waits.table.station(operation)] += time
    pools: dict[int, list[int]] = {}
    for at, pool in enumerate(waits.shop.operations.pools):
        pools.setdefault(pool.station, []).append(at)
    end = max(waits.job_ends)
    loads = {at: Fraction(time, _open_time(waits, pools[at], end)) for at, time in work.items() if time}
    return max(loads, key=loads.__getitem__, default=None)


def _turns(waits: Waits, station: int) -> Iterator[tuple[int | None, int]]:
    """Each of the station's operations, after the one before it on its machine."""
    for queue in waits.table.queues:
        if waits.table.station(queue[0]) == station:
            yield from zip([None, *queue], queue, strict=False)


def idle_spans(waits: Waits, station: int) -> list[IdleSpan]:
    """A set-up counts as done just before its operation, which is where a chart draws it."""
    table = waits.table
    spans = []
    for before, operation in _turns(waits, station):
        hours = table.closed[operation]
        first = 0 if before is None else table.end[before]
        ends_on_clock = on_clock(hours, table.start[operation]) - table.setup(before, operation)
        open_time = ends_on_clock - on_clock(hours, first)
        if open_time > 0:
            last = hours.end_of(first, open_time) if hours else ends_on_clock
            assert last is not None
            spans.append(IdleSpan(first, last, open_time, operation))
    return spans


def _idleness(waits: Waits, station: int) -> str:
    return waits.wording.length(sum(span.open_time for span in idle_spans(waits, station)))


def _station_in_words(waits: Waits, better: Waits, station: int) -> str:
    wording = waits.wording
    name = wording.machines(_pools_at(waits, station))
    subject = f"the bottleneck, {name}," if waits.shop.has_machines else name
    spans = idle_spans(waits, station)
    if not spans:
        return f"{subject} never stands idle before its last job"
    longest = max(spans, key=lambda span: span.open_time)
    job = wording.job(waits.table.job[longest.operation])
    return (
        f"{subject} stands idle for {_idleness(waits, station)} before its last job, against "
        f"{_idleness(better, station)} in the better schedule; longest from {wording.moment(longest.first)} "
        f"to {wording.moment(longest.last, is_end=True)}, before {job}"
    )


def _share_used(waits: Waits, position: int) -> Fraction:
    supply = resource_time(waits.shop.rules.resources[position], waits.table.factor)
    used = sum(
        demand * work for demand, work in zip(waits.resources[position].demand, waits.work, strict=True)
    )
    return Fraction(used, supply.until(max(waits.job_ends)) or 1)


def _resource_in_words(waits: Waits, better: Waits) -> str | None:
    shares = [_share_used(waits, position) for position in range(len(waits.resources))]
    if not any(shares):
        return None
    position = shares.index(max(shares))
    resource = waits.resources[position]
    words = (
        f"the bottleneck, {resource.name}, is {float(shares[position]):.0%} used, against "
        f"{float(_share_used(better, position)):.0%} in the better schedule"
    )
    end = max(waits.job_ends)
    moments = [*(time for time in resource.times if time < end), end]
    steps = zip(resource.spare.tolist(), moments, moments[1:], strict=False)
    spare, first, last = max(steps, key=lambda step: step[0] * (step[2] - step[1]))
    if not spare:
        return words
    span = f"from {waits.wording.moment(first)} to {waits.wording.moment(last, is_end=True)}"
    return f"{words}; its largest unused stretch is {span}"


def bottleneck_in_words(waits: Waits, better: Waits) -> str | None:
    station = busiest_station(waits)
    return _resource_in_words(waits, better) if station is None else _station_in_words(waits, better, station)
