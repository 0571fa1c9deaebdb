"""A table of machines, with their hours and the times at which they are down."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction

from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant import down_times
from schedcert.formats.plant.down_times import WrittenSpan
from schedcert.formats.plant.holidays import holiday_table
from schedcert.formats.plant.hours import HOURS_HEADINGS, WEEKDAY, holds_spans, hours_by_row
from schedcert.formats.plant.side_tables import header_roles, labels_in, one_column, role_of, side_table
from schedcert.formats.plant_records import MachineRow
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.lengths import lengths_in
from schedcert.formats.tables.table import Column, Table, filled_down
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.calendar_rules import rules_of
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.limits import check_span_count
from schedcert.instances.timeline import Timeline

_ID = "(?:s|id|no|nr|number|name|code)?"
_DOWN = (
    "(?:planned|scheduled|next)?(?:down|closed|unavailable|notavailable|maintenance|outage|breakdown|shutdown|"
    "holiday|wartung|stillstand|ausfall|arret|panne|parada|mantenimiento|fermo|manutenzione|onderhoud)"
    "(?:time|day|date|period|window)?s?"
)
_FROM = "(?:from|start|begin|von)(?:time|date|at)?"
_UNTIL = "(?:to|until|till|end|finish|bis)(?:time|date|at)?"
_HEADINGS = {
    "machine": re.compile(rf"(?:machine|equipment|line|asset|maschine|maquina){_ID}"),
    "centre": re.compile(rf"(?:workcent(?:er|re)|stage|(?:work)?station|arbeitsplatz|resource){_ID}"),
    **HOURS_HEADINGS,
    "down": re.compile(rf"{_DOWN}(?:on)?|daysoff"),
    "down from": re.compile(_DOWN + _FROM),
    "down until": re.compile(_DOWN + _UNTIL),
    "from": re.compile(_FROM),
    "until": re.compile(_UNTIL),
    "date": re.compile("date|day|datum"),
    "length": re.compile(rf"(?:{_DOWN})?(?:duration|length)"),
    "free from": re.compile("(?:available|free|ready)(?:from|at)|busyuntil"),
    "pauses": re.compile("pauses?|(?:can|may)pause|resumable|interruptible"),
    "label": re.compile("reason|cause|name|no|#|location|model"),
    "job": re.compile(
        rf"(?:job|order|workorder|task|operation|step|item|product){_ID}|(?:processing|run)time"
    ),
}
_SPEAKS_OF_DOWN = re.compile("down|maint|outage|closed|closure|unavail|holiday|wartung|stillstand")
_NEVER_DOWN = ("", "0", "no", "none")
_YES = ("yes", "y", "true", "1", "x", "ja")
_NO = ("no", "n", "false", "0", "nein")


def plant_role(heading: str) -> str | None:
    """What a heading means in a table of machines."""
    return role_of(heading, _HEADINGS)


def is_titled_down(grid: Grid, top: int) -> bool:
    captions = [grid.sheet or "", *(str(filled(row)[0]) for row in grid.rows[:top])]
    return any(_SPEAKS_OF_DOWN.search(key(caption)) for caption in captions)


def holds_machines(grid: Grid) -> bool:
    """Whether a sheet says when machines work, or when they do not."""
    top, roles = header_roles(grid, _HEADINGS)
    if "job" in roles:
        return False
    if roles.isdisjoint({"machine", "centre"}):
        return holiday_table(grid) is not None
    if not roles.isdisjoint({"down", "down from", "free from", "opens"}):
        return True
    if is_titled_down(grid, top) and ("date" in roles or {"from", "until"} <= roles):
        return True
    of_hours = roles & {"hours", "one shift", "one day"}
    return bool(of_hours) and any(map(holds_spans, side_table(grid, _HEADINGS).having(*of_hours)))


def _settle_from_and_until(table: Table, grid: Grid) -> None:
    """Bare 'From' and 'To' hold a shift if they are times of day with no date, and else a down time."""
    for column in table.having("date"):
        if all(WEEKDAY.match(key(str(cell))) and not re.search(r"\d", str(cell)) for cell in column.cells):
            column.role = "date" if is_titled_down(grid, len(table.titles)) else "days"
    bare = table.having("from", "until")
    cells = [str(cell) for column in bare for cell in column.cells if cell is not None]
    are_daily = all(re.fullmatch(r"\d\d?:\d\d(?::00)?", cell) for cell in cells) and not table.having("date")
    is_titled = is_titled_down(grid, len(table.titles))
    roles = ("opens", "closes") if are_daily and not is_titled else ("down from", "down until")
    if cells and not is_titled and not are_daily:
        labels = " and ".join(column.label for column in bare)
        raise InputError(f"{labels} could say when a machine works or when it is down: write 'Down from'")
    for column in bare:
        column.role = roles[column.role == "until"]


def _weekly_break(text: str) -> str | None:
    """'Fri 14:00-16:00', or 'Sat' for the whole day, as a rule of a calendar."""
    rule = f"break {text}" if re.search(r"\d", text) else f"closed {text}"
    with suppress(InputError):
        rules = rules_of(rule)
        if re.search("[a-z]{3}", text.casefold()) and max([*rules.breaks, *rules.closed], default=7) < 7:
            return rule
    return None


def _cell_text(column: Column | None, row: int) -> str:
    return "" if column is None or column.cells[row] is None else str(column.cells[row])


def _lengths(table: Table) -> list[Fraction | None] | None:
    """In seconds, how long each row's down time lasts, if a heading says in what unit."""
    column = next((each for each in table.having("length") if each.unit in ("minutes", "hours")), None)
    if column is None:
        return None
    table.take({"length": column})
    return lengths_in(table, column, Timeline("seconds"))


def _down_texts(table: Table) -> list[list[tuple[str, WrittenSpan | None]]]:
    """For each row what it says of down times, each with its span if it is one."""
    lists = table.having("down")
    table.taken |= dict.fromkeys(lists, "down")
    first, last, free = (one_column(table, role) for role in ("down from", "down until", "free from"))
    date = one_column(table, "date") if first or not lists else None
    lengths = _lengths(table) if last is None else None
    found = []
    for row in range(len(table.row_numbers)):
        texts = [part for column in lists for part in down_times.parts_of(_cell_text(column, row))]
        own = [(text, down_times.span_in(text)) for text in texts if key(text) not in _NEVER_DOWN]
        start = f"{_cell_text(date, row).removesuffix(' 00:00:00')} {_cell_text(first, row)}".strip()
        if end := _cell_text(last, row):
            own.append((f"{start} to {end}", down_times.span_between(start, end)))
        elif start:
            own.append((start, down_times.span_in(start) if first is None or date else None))
        if lengths and (length := lengths[row]):
            if any(span and span.start == span.end for _, span in own):
                table.warnings.append(
                    f"{table.row_place(row)} has no time of day, so all of that day is down"
                )
            own = [(text, down_times.span_lasting(text, length) or span) for text, span in own]
        if (text := _cell_text(free, row)) and (moment := down_times.moment_in(text)) != 0:
            own.append((text, None if moment is None else WrittenSpan(None, moment)))
        found.append(own)
    return found


def _pauses(table: Table, column: Column | None, row: int) -> bool:
    answer = key(_cell_text(column, row)) or "yes"
    if column and answer not in (*_YES, *_NO):
        raise InputError(f"{table.place(column, row)}: expected yes or no, found {shown(column.cells[row])}")
    return answer in _YES


def _check_down_count(table: Table, name_columns: list[Column]) -> None:
    """Refuse a machine with too many different down times, before the long work of reading their dates."""
    columns = table.having("down", "down from")
    if not columns:
        return
    machines = zip(*(filled_down(column.cells) for column in name_columns), strict=True)
    rows = set(zip(machines, columns[0].cells, strict=True))
    counts = Counter(machine for machine, cell in rows if str(cell).lower() not in _NEVER_DOWN)
    check_span_count(max(counts.values(), default=0))


def _unit_of_down_times(table: Table) -> str | None:
    """That of plain numbers, if a heading gives one."""
    columns = [column for column, role in table.taken.items() if role.startswith(("down", "free"))]
    with_units = [column for column in columns if column.unit and not column.is_empty()]
    for column in with_units[1:]:
        if column.unit != with_units[0].unit:
            raise InputError(f"{with_units[0].label} and {column.label} are in different units: use one")
    return next((column.unit for column in (*with_units, *columns) if column.unit), None)


def _add_down_times(table: Table, machines: list[MachineRow]) -> None:
    """`machines` has the machine of each of the table's rows."""
    texts = _down_texts(table)
    pauses = one_column(table, "pauses")
    row_of = {text: row for row, own in enumerate(texts) for text, _ in own}
    spans = [(text, span) for own in texts for text, span in own if span]
    order = down_times.order_of_days(spans, lambda text: table.row_place(row_of[text]))
    unit = _unit_of_down_times(table)
    for row, (machine, own) in enumerate(zip(machines, texts, strict=True)):
        may_pause = _pauses(table, pauses, row)
        machine.unit = unit
        with located(table.row_place(row)):
            for text, span in own:
                if span:
                    machine.down.append(down_times.down_time(span, order, text)._replace(pauses=may_pause))
                elif (rule := _weekly_break(text)) and may_pause:
                    machine.weekly_breaks.append(rule)
                elif rule:
                    raise InputError(
                        f"work always pauses at a time that comes each week, as {shown(text)} does"
                    )
                else:
                    raise InputError(f"{shown(text)} is no down time. {down_times.EXAMPLES}")


def machine_rows(grid: Grid) -> tuple[list[MachineRow], Table]:
    """A machine may have several rows, each with a shift or a down time. The table has the rest."""
    if holidays := holiday_table(grid):
        every_machine = MachineRow("All", None, "its days")
        _add_down_times(holidays, [every_machine] * len(holidays.row_numbers))
        return [every_machine], holidays
    table = side_table(grid, _HEADINGS)
    _settle_from_and_until(table, grid)
    name_column = one_column(table, "machine")
    centre_column = one_column(table, "centre")
    if name_column is None and centre_column is None:
        raise InputError("expected a column machine or stage, beside one of hours or of down times")
    _check_down_count(table, [column for column in (name_column, centre_column) if column])
    names = zip(labels_in(table, name_column), labels_in(table, centre_column), strict=True)
    machines: dict[tuple[str | None, str | None], MachineRow] = {}
    by_row: list[MachineRow] = []
    for row, ((name, centre), hours) in enumerate(zip(names, hours_by_row(table), strict=True)):
        is_continued = name is None and centre is None
        if is_continued and not by_row:
            raise InputError(f"{table.row_place(row)}: the machine is missing")
        new = MachineRow(name, centre, table.row_place(row))
        machine = by_row[-1] if is_continued else machines.setdefault((name, centre), new)
        if hours and hours not in (machine.hours or "").split("; "):
            machine.hours = "; ".join(filter(None, [machine.hours, hours]))
        by_row.append(machine)
    _add_down_times(table, by_row)
    if set(table.taken.values()) <= {"machine", "centre", "pauses", "length"}:
        raise InputError("expected a column of hours, as in Mon-Fri 06:00-22:00, or one of down times")
    return list(machines.values()), table
