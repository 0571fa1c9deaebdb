"""Dates that name a time zone, as the plant's clock shows them."""

from collections.abc import Collection, Mapping
from datetime import datetime, time, timedelta, timezone

from schedcert.formats.tables.table import Table
from schedcert.instances.dates import Written
from schedcert.instances.errors import InputError
from schedcert.instances.timeline import Timeline

# The months in which a clock may be on summer time, and on winter time: north of the equator, and south.
_SEASONS = (
    ({3, 4, 5, 6, 7, 8, 9, 10, 11}, {10, 11, 12, 1, 2, 3, 4}),
    ({9, 10, 11, 12, 1, 2, 3, 4}, {3, 4, 5, 6, 7, 8, 9, 10}),
)


def _are_one_clock(stamps: Collection[tuple[datetime, timedelta]]) -> bool:
    """Whether these moments, each with its offset, could all be read off one wall clock."""
    offsets = sorted({offset for _, offset in stamps})
    if len(offsets) != 2 or offsets[1] - offsets[0] != timedelta(hours=1):
        return len(offsets) == 1
    in_winter, in_summer = ({moment.month for moment, own in stamps if own == each} for each in offsets)
    winter_days, summer_days = ({moment.date() for moment, own in stamps if own == each} for each in offsets)
    # Clocks are changed on a weekend, so no working day has both offsets.
    if any(day.weekday() < 5 for day in winter_days & summer_days):
        return False
    return any(in_summer <= summer and in_winter <= winter for summer, winter in _SEASONS)


def _names(offsets: Collection[timedelta]) -> str:
    return " and ".join(str(timezone(offset)) for offset in sorted(offsets))


def _origin_advice(timeline: Timeline | None, offset: timedelta) -> str:
    if timeline is None or timeline.origin is None:
        return "write the dates as the plant's clock shows them"
    example = timeline.origin.replace(tzinfo=timezone(offset)).isoformat(timespec="minutes")
    return f"give the origin the plant's zone, as in --origin {example}"


def on_plant_clock(
    table: Table, dates: Mapping[str, Written], order: str, timeline: Timeline | None
) -> dict[str, datetime]:
    """By its text, each date's moment. The plant's zone is the origin's, if that names one."""
    moments = {text: date.moment(order) for text, date in dates.items()}
    offset_of = {text: date.offset for text, date in dates.items() if date.offset is not None}
    if not offset_of:
        return moments
    offsets = set(offset_of.values())
    stamps = [(moments[text], offset) for text, offset in offset_of.items()]
    if timeline is None or timeline.origin is None or timeline.utc_offset is None:
        advice = _origin_advice(timeline, min(stamps)[1])
        if not _are_one_clock(stamps):
            raise InputError(f"the dates are in several time zones ({_names(offsets)}): {advice}")
        table.warnings.append(
            f"the dates' time zone ({_names(offsets)}) was taken to be the plant's. "
            f"If it has another, {advice}"
        )
        return moments
    plant = timeline.utc_offset
    if offsets == {plant}:
        return moments
    # Programs write UTC wherever they stand, so alone it is not taken for another zone's winter time.
    if offsets != {timedelta()} and _are_one_clock([*stamps, (timeline.origin, plant)]):
        remarks = table.notes if plant in offsets else table.warnings
        remarks.append(f"{_names(offsets | {plant})} were taken as the plant's winter and summer time")
        return moments
    said = f"the dates in {_names(offsets - {plant})} were converted to the origin's {_names([plant])}"
    if all(moment.time() == time() for moment, _ in stamps):
        table.warnings.append(
            f"{said}. All are at 00:00: if they mean whole days, leave the origin's zone out"
        )
    else:
        table.notes.append(said)
    return moments | {text: moments[text] - offset + plant for text, offset in offset_of.items()}
