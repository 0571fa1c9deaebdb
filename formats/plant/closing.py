"""The plant's calendar, and machines' own hours and down times, as closed times."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any

from schedcert.formats.grids.sheet_cells import DAY_ZERO
from schedcert.formats.plant.stations import MachinePosition, Stations
from schedcert.formats.plant_records import DownTime, MachineRow, Plant
from schedcert.instances.calendar import WEEK, Calendar, ExactSpans
from schedcert.instances.calendar_rules import DAY
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.instances.timeline import Timeline
from schedcert.instances.workshop import Workshop

# How far from the origin a sheet's count of days is still taken for a date.
_NEAR_DAYS = 1100


def own_calendar(hours: str | None, breaks: Iterable[str], plant_hours: str | None) -> str | None:
    """Own hours replace the plant's, but its closed dates hold for all. None is round the clock."""
    holidays = Calendar(plant_hours).closed_dates() if hours and plant_hours else []
    rules = [hours or plant_hours, *breaks, *(f"closed {day}" for day in holidays)]
    return "; ".join(filter(None, rules)) or None


@lru_cache(maxsize=64)
def _closed_seconds(hours: str, origin: datetime) -> tuple[ExactSpans, ExactSpans]:
    return Calendar(hours).closed_spans(origin)


def _divided(spans: ExactSpans, size: int) -> list[list[Fraction]]:
    return [[start / size, end / size] for start, end in spans]


def _off_hours(hours: str, timeline: Timeline) -> Iterator[dict[str, Any]]:
    assert timeline.origin is not None
    size = timeline.seconds_in(timeline.time_unit)
    once, weekly = _closed_seconds(hours, timeline.origin)
    if weekly:
        yield {"spans": _divided(weekly, size), "every": Fraction(WEEK, size)}
    if once:
        yield {"spans": _divided(once, size)}


def _time(moment: datetime | Fraction | None, row: MachineRow, timeline: Timeline | None) -> Fraction:
    if moment is None:
        return Fraction(0)
    if isinstance(moment, datetime):
        if timeline is None or timeline.origin is None:
            raise InputError(
                f"{row.place}: {moment:%Y-%m-%d} is a date, so say when the plan starts, as in "
                "--origin '2027-01-08 08:00'"
            )
        return max(Fraction(0), timeline.time_at(moment))
    if timeline is None:
        return moment
    unit = row.unit or timeline.typed_unit or timeline.time_unit
    return moment * timeline.seconds_in(unit) / timeline.seconds_in(timeline.time_unit)


def _down_spans(row: MachineRow, down: list[DownTime], timeline: Timeline | None) -> list[list[Fraction]]:
    """One that is past, or that lies wholly outside working time, is gone."""
    spans = [[_time(each.start, row, timeline), _time(each.end, row, timeline)] for each in down]
    return [span for span in spans if span[0] < span[1]]


def _closures(
    rows: list[MachineRow], timeline: Timeline | None, plant_hours: str | None
) -> Iterator[dict[str, Any]]:
    """The closed times of one machine. Its own row comes after its stage's, and the last hours count."""
    own = next((row.hours for row in reversed(rows) if row.hours), None)
    breaks = [rule for row in rows for rule in row.weekly_breaks]
    if timeline and timeline.is_on_clock and (hours := own_calendar(own, breaks, plant_hours)):
        with located(rows[-1].place if rows else "--calendar"):
            yield from _off_hours(hours, timeline)
    for pauses in (True, False):
        spans = [
            span
            for row in rows
            for span in _down_spans(row, [each for each in row.down if each.pauses == pauses], timeline)
        ]
        if spans:
            yield {"spans": sorted(spans), "pauses": pauses}


def _with_numbered_days(row: MachineRow, origin: datetime, warnings: list[str]) -> MachineRow:
    """A sheet's dates that have lost their format are counts of days, near that of the origin."""
    today = (origin - DAY_ZERO).days
    down = []
    for each in row.down:
        numbers = [moment for moment in each[:2] if isinstance(moment, Fraction)]
        if row.unit or not numbers or any(abs(number - today) > _NEAR_DAYS for number in numbers):
            down.append(each)
            continue
        dates = [DAY_ZERO + timedelta(seconds=round(number * DAY)) for number in numbers]
        are_days = len(numbers) > 1 and all(number.denominator == 1 for number in numbers)
        start = dates[0] if len(dates) > 1 else None
        down.append(each._replace(start=start, end=dates[-1] + timedelta(days=are_days)))
        warnings.append("the numbers among the down times were read as dates that have lost their format")
    return replace(row, down=down)


def _rows_by_place(
    rows: list[MachineRow], stations: Stations, warnings: list[str]
) -> dict[MachinePosition, list[MachineRow]]:
    placed = list(stations.places(rows))
    by_place: dict[MachinePosition, list[MachineRow]] = {}
    for row, places in sorted(placed, key=lambda each: -len(each[1])):
        for place in places:
            by_place.setdefault(place, []).append(row)
    strangers = list(dict.fromkeys(shown(row.name or row.centre) for row, places in placed if not places))
    if strangers and not by_place:
        raise InputError(f"it lists {few(strangers, 4)}, but the {stations.noun}s are {few(stations.names)}")
    listed = {place.station for place in by_place}
    absent = [shown(name) for station, name in enumerate(stations.names) if station not in listed]
    # If every machine has its row, the other rows are only machines with no work.
    if strangers and absent:
        warnings.append(
            f"the machines' table lists {few(strangers, 4)}, which no job uses, and lacks {few(absent, 4)}: "
            "is a name misspelt?"
        )
    return by_place


def closed_times(
    instance: Workshop, plant: Plant, plant_hours: str | None, warnings: list[str]
) -> list[dict[str, Any]]:
    """`plant_hours` are for the machines with none of their own, if the instance counts in clock time."""
    stations = Stations(instance)
    timeline = instance.timeline
    listed = plant.machines
    if timeline and timeline.origin:
        listed = [_with_numbered_days(row, timeline.origin, warnings) for row in listed]
    elif timeline is None and (unit := next((row.unit for row in listed if row.unit and row.down), None)):
        warnings.append(
            f"the down times are in {unit}, and the jobs' times were taken to be so too: "
            "--time-unit gives the jobs' unit"
        )
    by_place = _rows_by_place(listed, stations, warnings)
    found = []
    for station, name in enumerate(stations.names):
        shared = by_place.get(MachinePosition(station), [])
        is_split = any(place.station == station and place.machine is not None for place in by_place)
        machines = range(stations.counts[station]) if stations.counts and is_split else [None]
        for machine in machines:
            rows = shared + (by_place.get(MachinePosition(station, machine), []) if is_split else [])
            where = {stations.noun: name} | ({} if machine is None else {"machine": machine + 1})
            found += [{"type": "closed", **where, **each} for each in _closures(rows, timeline, plant_hours)]
    return found
