"""The columns that give a machine's or a resource's working hours."""

import re

from schedcert.formats.plant.side_tables import one_column
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import bare_key, key
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.timeline import calendar_of

WEEKDAY = re.compile(r"(?:mon|tues?|wed|wednes|thu|thurs?|fri|sat|satur|sun)(?:day)?")
HOURS_HEADINGS = {
    "hours": re.compile(
        r"(?:working|work|opening|operating|available|machine|shift)?(?:hours|shifts?|calendar)|"
        r"(?:working|work|opening|shift)times?|shiftpattern|availability|open|schicht(?:en)?|arbeitszeit(?:en)?|"
        r"horaires?|horario|turnos?|turni|orario|ploeg(?:en)?|skift|vuoro"
    ),
    "days": re.compile(r"(?:working|work|week)?days|weekday|dayofweek"),
    "opens": re.compile(r"shift(?:start|begin|from)(?:time)?|opens(?:at)?|openfrom"),
    "closes": re.compile(r"shift(?:end|finish|to|until)(?:time)?|closes(?:at)?|open(?:to|until)"),
    "one shift": re.compile(r"shift\d|(?:first|second|third|1st|2nd|3rd|early|late|day|night)shift"),
    "one day": WEEKDAY,
    "break": re.compile(r"(?:lunch)?breaks?(?:times?)?\d?|lunch"),
}
_SECONDS = re.compile(r"(\d\d?:\d\d):00")
_NAMES_DAYS = re.compile(r"(?i)[a-z]{3}|\b(?:mo|tu|we|th|fr|sa|su)\b|24/[567]|\b[mwf]\b")
_SPAN = re.compile(r"\d ?(?:-|\u2013|to|[ap]m)|24/[567]")
_OFF = ("", "0", "off", "closed", "no", "none")


def holds_spans(column: Column) -> bool:
    """Plain numbers under 'Hours' or 'Break' are amounts of time."""
    return any(_SPAN.search(str(cell)) for cell in column.cells)


def _time_of_day(cell: object) -> str:
    """A sheet's 6:00:00 is on a clock of 24 hours, which a calendar knows by the leading zero."""
    found = _SECONDS.fullmatch(str(cell))
    return found[1].zfill(5) if found else str(cell)


def _columns_of_spans(table: Table, role: str) -> list[Column]:
    columns = table.having(role)
    if not any(map(holds_spans, columns)):
        return []
    table.taken |= dict.fromkeys(columns, role)
    return columns


def _stated(columns: list[Column], row: int) -> list[Column]:
    return [column for column in columns if key(str(column.cells[row] or "")) not in _OFF]


def _joined(*cells: object) -> str:
    return " ".join(str(cell) for cell in cells if cell is not None)


def hours_by_row(table: Table) -> list[str | None]:
    """Each as the text of a calendar."""
    main = {role: one_column(table, role) for role in ("days", "hours", "opens", "closes")}
    if bool(main["opens"]) != bool(main["closes"]):
        raise InputError("a shift needs a column for its start and one for its end")
    shifts = _columns_of_spans(table, "one shift")
    weekdays = _columns_of_spans(table, "one day")
    breaks = _columns_of_spans(table, "break") if any(main.values()) or shifts or weekdays else []
    found: list[str | None] = []
    for row in range(len(table.row_numbers)):
        days, hours, opens, closes = (column.cells[row] if column else None for column in main.values())
        if (opens, closes) != (None, None):
            # Beside its start and its end, 'Shift' only names the shift.
            hours = "-".join("" if cell is None else _time_of_day(cell) for cell in (opens, closes))
        rules = [_joined(days, column.cells[row]) for column in _stated(shifts, row)]
        rules += [
            _joined(bare_key(column.heading)[:3], column.cells[row]) for column in _stated(weekdays, row)
        ]
        if hours is not None or (days is not None and not rules):
            rules.append(_joined(days, hours))
        if not rules and any(column.cells[row] is not None for column in (*shifts, *weekdays)):
            raise InputError(f"{table.row_place(row)}: it never works. Leave out the row, and its work")
        text = "; ".join(rules)
        pauses = [f"break {column.cells[row]}" for column in _stated(breaks, row)]
        if pauses and not text:
            table.warnings.append(f"{table.row_place(row)}: its break was not used, since it gives no hours")
        whole = "; ".join([text, *pauses]) if text else None
        if whole and whole not in found[-1:]:
            with located(table.row_place(row)):
                calendar_of(whole, "the hours")
            if not _NAMES_DAYS.search(text):
                table.warnings.append(f"{shown(text)} names no days, so it was read as all seven")
        found.append(whole)
    return found
