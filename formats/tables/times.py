"""A planner's times as plain numbers: h:mm, decimal hours that a formula made, and dates."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from schedcert.formats.grids import cells
from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.grids.sheet_cells import number_cell
from schedcert.formats.reading_options import Choices
from schedcert.formats.rescaling import is_short
from schedcert.formats.tables import date_columns, vocabulary
from schedcert.formats.tables.job_columns import check_units
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.errors import InputError, shown
from schedcert.instances.timeline import TIME_UNITS, Timeline
from schedcert.numeric.numbers import exact

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,30})?))?(?: ?h(?:rs?)?)?", re.ASCII)
_LONG_DECIMAL = re.compile(r"\d{0,9}[.,](\d{6,30})", re.ASCII)
# Digits from which a number that names no unit is taken for the work of a formula.
_FORMULA_DIGITS = 12


def clock_seconds(cell: Cell) -> Fraction | None:
    """The length of 1:30 or 1:30:00."""
    found = _CLOCK.fullmatch(cell) if isinstance(cell, str) and ":" in cell else None
    if not found:
        return None
    seconds = Fraction(found[3] or 0)
    # Beyond nanoseconds, the digits are the noise of a spreadsheet's binary arithmetic.
    if 10**9 % seconds.denominator:
        seconds = round(seconds, 3)
    return 3600 * int(found[1]) + 60 * int(found[2]) + seconds


def whole_seconds(cell: Cell, unit_seconds: int, least_digits: int = 6) -> int | None:
    """The whole seconds of which a long decimal is the rounded form, if there are such."""
    found = _LONG_DECIMAL.fullmatch(str(cell)) if isinstance(cell, str | Decimal) else None
    if not found or len(found[1].rstrip("0")) < least_digits:
        return None
    seconds = Fraction(found[0].replace(",", ".")) * unit_seconds
    slack = unit_seconds * Fraction(1, 10 ** min(len(found[1]), _FORMULA_DIGITS))
    # With few digits, any number is close to some second.
    grain = 1 if 100 * slack < 1 else 60
    nearest = round(seconds / grain) * grain
    return nearest if nearest and 0 < abs(seconds - nearest) <= slack else None


def _stated_unit(table: Table, columns: Sequence[Column], choices: Choices) -> str | None:
    check_units(table, list(columns))
    named = [column for column in columns if column.unit]
    if named and choices.time_unit not in (None, named[0].unit):
        raise InputError(f"{named[0].label} is in {named[0].unit}, but --time-unit says {choices.time_unit}")
    around = [column.heading for column in table.columns[:1]] + [each.above for each in columns]
    around += [cell for title in table.titles for cell in title if isinstance(cell, str)]
    spoken = set(filter(None, map(vocabulary.unit_in_title, around)))
    return named[0].unit if named else choices.time_unit or (spoken.pop() if len(spoken) == 1 else None)


def _are_formula_made(values: Iterable[Cell], unit: str | None) -> bool:
    """Whether every long decimal stands for whole seconds. With no unit to go by, two at least must."""
    long = [cell for cell in values if isinstance(cell, str | Decimal) and _LONG_DECIMAL.fullmatch(str(cell))]
    if not long or unit == "seconds":
        return False
    size = TIME_UNITS[unit or "hours"]
    digits = 6 if unit else _FORMULA_DIGITS
    rounded = [cell for cell in long if (Fraction(str(cell).replace(",", ".")) * size).denominator > 1]
    return len(rounded) > (not unit) and all(whole_seconds(cell, size, digits) for cell in rounded)


def _seconds(table: Table, columns: Sequence[Column], size: int, *, snap: bool) -> list[list[Any]]:
    """Each cell in seconds, where a plain 1 is `size` of them."""
    clocks = [list(map(clock_seconds, column.cells)) for column in columns]
    plain = [
        replace(
            column,
            cells=[
                cell if clock is None and cell not in DASHES else None
                for cell, clock in zip(column.cells, own, strict=True)
            ],
        )
        for column, own in zip(columns, clocks, strict=True)
    ]
    found = []
    for own, values in zip(clocks, table.numbers(plain, optional=set(plain)), strict=True):
        for row, value in enumerate(values):
            if value is not None:
                own[row] = exact((snap and whole_seconds(value, size)) or exact(value) * size)
        found.append(own)
    return found


def _refuse_mixture(
    table: Table, columns: Sequence[Column], clocked: Sequence[Column], unit: str | None
) -> None:
    for column in columns if unit is None else clocked:
        for row, cell in enumerate(column.cells):
            if cells.is_number(cell) and str(cell).strip("0.,") and (unit is None or not column.unit):
                raise InputError(
                    f"{table.place(column, row)}: {cell} has no unit, where other times are written as h:mm. "
                    "Write it so too, or put its unit in the heading, as in (min)"
                )


def spell_as_clocks(columns: Sequence[Column]) -> None:
    """'1.5 h' and '1h 30m' become 1:30:00, if no plain number beside them lacks a unit."""
    distinct = {
        cell for column in columns for cell in column.cells if isinstance(cell, str) and not cell.isdigit()
    }
    spelt = {cell: found for cell in distinct if (found := cells.SPELT_DURATION.fullmatch(cell))}
    unitless = (cell for column in columns if not column.unit for cell in column.cells)
    if not spelt or any(cells.is_number(cell) and str(cell) != "0" for cell in unitless):
        return
    clocks: dict[Cell, Cell] = {}
    for cell, found in spelt.items():
        hours, minutes = (Fraction((part or "0").replace(",", ".")) for part in found.groups())
        seconds = whole_seconds(found[1], 3600) or 3600 * hours
        clocks[cell] = number_cell(float(seconds + 60 * minutes) / 86_400, "time")
    for column in columns:
        column.cells = [clocks.get(cell, cell) for cell in column.cells]


def _check_elapsed(table: Table, moments: Sequence[Column], *, is_allowed: bool) -> None:
    for column in moments:
        row = next((at for at, cell in enumerate(column.cells) if clock_seconds(cell) is not None), None)
        if row is not None and not is_allowed:
            raise InputError(
                f"{table.place(column, row)}: {shown(column.cells[row])} is a time of day with no date. "
                "Write the date too, or a plain number, counted from a common zero"
            )
        if row is not None:
            table.warnings.append(
                f"{column.label} was read as hours and minutes from the plan's start. For times of day, "
                "write the date too, and give --origin"
            )


def assumed_unit(*, is_made: bool) -> tuple[str, str]:
    """The unit of times that need one and name none, and the warning."""
    unit = "hours" if is_made else "minutes"
    return (
        unit,
        f"the times name no unit, and were taken as {unit}: say which with --time-unit, or in the headings",
    )


def settle_times(table: Table, lengths: Sequence[Column], choices: Choices) -> None:
    """Leave plain numbers of one unit in these columns and in those of due and release dates.

    Most tables have them already. The table's `timeline` then says what they stand for.
    """
    moments = [column for column in table.having("d", "release") if column not in lengths]
    moments += [each.column for each in table.constraints if each.column.role in ("d", "release")]
    dated = date_columns.holding_dates(table, moments, choices)
    if table.is_on_clock and (
        counted := [each for each in moments if each not in dated and each.has_numbers()]
    ):
        table.warnings.append(
            f"the numbers in {counted[0].label} were read as clock time from the origin, with nights and "
            "weekends: dates leave no doubt"
        )
    columns = [column for column in (*lengths, *moments) if column not in dated]
    spell_as_clocks(lengths)
    distinct = {column: set(column.cells) for column in columns}
    clocked = [
        column for column in columns if any(clock_seconds(cell) is not None for cell in distinct[column])
    ]
    plain = [each for each in columns if each not in clocked or any(map(cells.is_number, distinct[each]))]
    typed = _stated_unit(table, [each for each in plain if each.unit or each not in clocked], choices)
    is_made = _are_formula_made(set().union(*distinct.values()), typed)
    if clocked:
        is_elapsed = choices.origin is None and not set(clocked).isdisjoint(lengths)
        _check_elapsed(table, [column for column in moments if column in clocked], is_allowed=is_elapsed)
        _refuse_mixture(table, columns, clocked, typed)
    elif typed is None and (is_made or choices.origin):
        typed, warning = assumed_unit(is_made=is_made)
        table.warnings.append(warning)
    if not clocked and typed is None:
        return
    calendar = None if table.is_on_clock else choices.calendar
    timeline = Timeline(typed or "minutes", choices.origin, calendar, typed, is_on_clock=table.is_on_clock)
    table.timeline = timeline
    if not (clocked or dated or is_made):
        return
    seconds = _seconds(table, columns, timeline.seconds_in(typed or "minutes"), snap=is_made)
    in_seconds = replace(timeline, time_unit="seconds")
    seconds += date_columns.working_seconds(table, dated, in_seconds, is_under_way=bool(choices.keeps_done))
    values = {value for column in seconds for value in column if value is not None}
    units = [*([typed] if typed and not clocked else []), "minutes"]
    unit = next(
        (each for each in units if all(is_short(value / timeline.seconds_in(each)) for value in values)),
        "seconds",
    )
    size = timeline.seconds_in(unit)
    for column, own in zip((*columns, *dated), seconds, strict=True):
        pairs = zip(own, column.cells, strict=True)
        column.cells = [cell if value is None else value / size for value, cell in pairs]
        column.unit = unit
    table.timeline = replace(timeline, time_unit=unit)
    if is_made:
        grain = "minutes" if all(value % 60 == 0 for value in values) else "seconds"
        table.notes.append(f"the decimal {typed} are whole {grain} but for rounding, and were taken as such")
    if unit != typed:
        table.notes.append(
            f"times were converted from {'h:mm' if clocked else typed}: all values are in {unit}"
        )
