"""Due and release dates that are dates, as working time from the plan's start."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.grids.sheet_cells import number_cell
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import time_zones
from schedcert.formats.tables.number_checks import look_like_dates
from schedcert.formats.tables.table import Column, Table
from schedcert.instances import dates
from schedcert.instances.errors import InputError, shown
from schedcert.instances.timeline import Timeline

_DAY_NUMBER = re.compile(r"\d{5}(?:[.,]\d{1,20})?|\d{8}", re.ASCII)


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_number(cell) and dates.written(cell) is not None


def _numbered_days(column: Column) -> list[Cell] | None:
    """The dates that its numbers would be, if they look like dates that have lost their format."""
    if column.is_empty() or not all(
        cell is None or _DAY_NUMBER.fullmatch(str(cell)) for cell in column.cells
    ):
        return None
    values = {cell: Decimal(str(cell).replace(",", ".")) for cell in column.cells if cell is not None}
    if not look_like_dates(list(values.values())):
        return None
    days = {
        cell: str(each) if each > 10**6 else number_cell(float(each), "day") for cell, each in values.items()
    }
    return [None if cell is None else days[cell] for cell in column.cells]


def holding_dates(table: Table, moments: Sequence[Column], choices: Choices) -> list[Column]:
    found = []
    for column in moments:
        row = next((at for at, cell in enumerate(column.cells[:1000]) if is_date(cell)), None)
        if row is not None and choices.origin is None:
            raise InputError(
                f"{table.place(column, row)}: {shown(column.cells[row])} is a date, so say when the plan "
                "starts, as in --origin '2027-01-08 08:00', with the working hours in --calendar; "
                "or write numbers, counted from a common zero"
            )
        days = None if row is not None or column.unit else _numbered_days(column)
        first = dates.written(str(next(filter(None, days)))) if days else None
        if days and first and choices.origin is None:
            table.warnings.append(
                f"{column.label} looks like dates ({first.days['day']}), but was read as plain numbers: "
                "--origin says when the plan starts, and reads them as dates"
            )
        elif days and first and choices.origin and abs(first.days["day"] - choices.origin.date()).days < 1100:
            table.warnings.append(
                f"the numbers in {column.label} were read as dates, the first as {first.days['day']}"
            )
            column.cells = days
            row = 0
        if row is not None:
            found.append(column)
    return found


def moments_in(
    table: Table, columns: Sequence[Column], timeline: Timeline | None = None
) -> dict[Cell, tuple[datetime, bool]]:
    """For each cell that is not empty, its moment, and whether it gives a time of day."""
    places: dict[str, tuple[Column, int]] = {}
    for column in columns:
        for row, cell in enumerate(column.cells):
            if cell is not None and cell not in DASHES:
                places.setdefault(str(cell), (column, row))
    found = {}
    for text, place in places.items():
        if (date := dates.written(text)) is None:
            raise InputError(f"{table.place(*place)}: {shown(text)} is no date, such as 2027-01-08 16:00")
        found[text] = date
    order = dates.day_order(found, lambda text: table.place(*places[text]))
    moments = time_zones.on_plant_clock(table, found, order, timeline)
    return {text: (moments[text], date.clock is not None) for text, date in found.items()}


def working_seconds(
    table: Table, columns: Sequence[Column], timeline: Timeline, *, is_under_way: bool
) -> list[list[Fraction | None]]:
    """A due date with no time of day means the end of that day. What is released already is so at 0."""
    moments = moments_in(table, columns, timeline)
    found = []
    for column in columns:
        own = {cell: moments[str(cell)] for cell in column.cells if str(cell) in moments}
        is_due = column.role == "d"
        # Many programs write a bare date with 00:00 after it.
        are_days = all(moment == datetime.combine(moment, datetime.min.time()) for moment, _ in own.values())
        is_by_day = is_due and are_days and not any("24:00" in str(cell) for cell in own)
        if is_by_day and any(has_clock for _, has_clock in own.values()):
            table.warnings.append(
                f"{column.label} has no time of day but 00:00, so each job is due at the end of its day. "
                "For the day's start, write the day before"
            )
        elif is_due and not all(has_clock for _, has_clock in own.values()):
            table.notes.append("a due date with no time of day means the end of that day")
        ends = {
            cell: moment + timedelta(days=is_by_day or (is_due and not has_clock))
            for cell, (moment, has_clock) in own.items()
        }
        times = {cell: timeline.time_at(moment) for cell, moment in ends.items()}
        # In a plant that is running, a due date before the origin is no sign of a wrong origin.
        if is_due and not is_under_way and (past := [cell for cell, time in times.items() if time <= 0]):
            place = table.place(column, column.cells.index(past[0]))
            table.warnings.append(
                f"{place}: {shown(past[0])} is already past when work starts: is --origin right?"
            )
        times = times if is_due else {cell: max(time, Fraction(0)) for cell, time in times.items()}
        found.append([times.get(cell) for cell in column.cells])
    return found
