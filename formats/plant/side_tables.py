"""Small tables that may hold no number at all, so that only their headings show where they begin."""

import re
from collections.abc import Mapping
from itertools import zip_longest

from schedcert.formats.grids.cells import DASHES, Cell, names
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.plant_records import Plant
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.header import filled, is_units
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.errors import InputError, shown

Headings = Mapping[str, re.Pattern[str]]
_SEARCHED_ROWS = 12


def role_of(cell: Cell, headings: Headings) -> str | None:
    spelt = vocabulary.bare_key(cell) if isinstance(cell, str) else ""
    return next((role for role, pattern in headings.items() if pattern.fullmatch(spelt)), None)


def header_roles(grid: Grid, headings: Headings) -> tuple[int, set[str]]:
    """The row with the most known headings, and their roles."""
    rows = grid.rows[:_SEARCHED_ROWS]
    found = [{role for cell in row[:200] if (role := role_of(cell, headings))} for row in rows]
    top = max(range(len(found)), key=lambda at: len(found[at]))
    return top, found[top]


def _end_of_body(grid: Grid, top: int) -> int:
    """Footnotes are lone cells after an empty row, or behind a '#'."""
    end = len(grid.rows)
    for at in range(end - 1, top, -1):
        cells = filled(grid.rows[at])
        is_comment = str(cells[0]).startswith("# ")
        if len(cells) > 1 and not is_comment:
            break
        if is_comment or grid.row_numbers[at] > grid.row_numbers[at - 1] + 1:
            end = at
    return end


def side_table(grid: Grid, headings: Headings) -> Table:
    top, _ = header_roles(grid, headings)
    end = _end_of_body(grid, top)
    header, *body = grid.rows[top:end]
    for number, row in zip(grid.row_numbers[top + 1 : end], body, strict=True):
        if grid.separator and filled(row[len(header) :]):
            raise InputError(f"row {number} has {len(row)} cells, but the table has {len(header)} columns")
    columns = []
    for at, (heading, *cells) in enumerate(zip_longest(header, *body)):
        text = "" if heading is None else str(heading)
        cells = [None if cell in DASHES else cell for cell in cells]
        place = f"column {letters(grid.first_column + at)}"
        columns.append(
            Column(text, cells, place, role_of(heading, headings), unit=vocabulary.time_unit(text))
        )
    table = Table(columns, grid.row_numbers[top + 1 : end], grid.separator, titles=grid.rows[:top])
    if len(body) > 1 and is_units(body[0]):
        for column, unit in zip(columns, table.remove_row(0), strict=True):
            column.unit = column.unit or vocabulary.time_unit(f"({str(unit).strip('([])')})")
    if not body:
        table.warnings.append("the table has a header but no rows")
    table.drop_summaries()
    return table


def one_column(table: Table, role: str) -> Column | None:
    """The column with this role, which then counts as read."""
    found = [column for column in table.having(role) if not column.is_empty()] or table.having(role)[:1]
    if len(found) > 1:
        raise InputError(f"{found[0].label} and {found[1].label} seem to say the same: keep one")
    table.take({role: found[0] if found else None})
    return found[0] if found else None


def labels_in(table: Table, column: Column | None) -> list[str | None]:
    cells = column.cells if column else [None] * len(table.row_numbers)
    given = [cell for cell in cells if cell is not None]
    label_of = dict(zip(given, names(given, from_csv=bool(table.separator)), strict=True))
    return [None if cell is None else str(label_of[cell]) for cell in cells]


def source_name(grid: Grid, option: str) -> str:
    return f"sheet {shown(grid.sheet)}" if grid.sheet else option


def report_to(plant: Plant, table: Table, source: str) -> None:
    """Hand on the table's warnings, with one for each column that was not read and may matter."""
    plant.warnings += [f"{source}: {warning}" for warning in dict.fromkeys(table.warnings)]
    for column in table.columns:
        is_plain = column.role == "label" or vocabulary.is_description(column.heading)
        if column not in table.taken and not column.is_empty() and not is_plain:
            plant.warnings.append(f"{source}: {column.label} was not used, though it may matter")
            plant.unread.append(f"{column.label} of {source}")
