"""Times that are a set-up plus a quantity times the time for one piece."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from schedcert.formats.grids.cells import DASHES, is_number
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.offers import AS_READ
from schedcert.formats.tables.table import Column, Table, filled_down, leaving_out, taking
from schedcert.formats.tables.times import settle_times
from schedcert.instances.base import amounts
from schedcert.instances.timeline import TIME_UNITS
from schedcert.numeric.numbers import exact

# An ERP's routing gives its run time for one piece, but a planner's list may give it for the lot.
_RUN_TIME = re.compile(r"run|cycle")
_FIXED_UNITS = ("seconds", "minutes", "hours")


def _named(table: Table, field: str) -> Column | None:
    return next((column for column in table.columns if column.named == field), None)


def _only(columns: list[Column]) -> Column | None:
    return columns[0] if len(columns) == 1 else None


def find_lot(table: Table) -> None:
    """Take the columns of quantities and set-ups, if the user or the heading of the times asks for them."""
    if table.is_joined:
        return
    free = [each for each in table.columns if not each.named and each.role != "p" and each.has_numbers()]
    quantities = [each for each in free if vocabulary.is_quantity(each.heading)]
    setups = [each for each in free if vocabulary.is_setup_time(each.heading)]
    if (quantities or not table.chosen) and not table.having("p"):
        per_piece = [
            each for each in free if each.role is None and vocabulary.is_time_per_piece(each.heading)
        ]
        for column in per_piece if len(per_piece) == 1 else ():
            column.role = "p"
    time = _only(table.having("p"))
    quantity = _named(table, "quantity")
    setup = _named(table, "setup")
    if time and table.chosen:
        quantity = quantity or _only(quantities)
        setup = setup or _only(setups)
    elif time and not quantity and (found := _only(quantities)):
        if vocabulary.is_time_per_piece(time.heading):
            quantity = found
        elif _RUN_TIME.search(vocabulary.key(time.heading)):
            quantity = found
            table.doubt(
                f"{time.label} was taken to be for one piece, and multiplied by {found.label}",
                [AS_READ, leaving_out(found, "takes the times as they stand")],
            )
    if time and not quantity and not table.chosen and vocabulary.is_time_per_piece(time.heading):
        unknown = [each for each in free if each.role is None][:3]
        table.doubt(
            f"{time.label} is for one piece, but no column of quantities was found, so each job is one piece",
            [*(taking(each, "quantity") for each in unknown), AS_READ],
        )
    if quantity and time:
        setup = setup or _only(setups)
    for column in filter(None, (quantity, setup)):
        column.role = "lot"
    table.take({"quantity": quantity, "setup": setup})


def _in_one_unit(table: Table, columns: Sequence[Column]) -> None:
    """Set-ups in hours often stand beside times for a piece in minutes or seconds."""
    units = {column.unit for column in columns}
    is_plain = all(cell is None or is_number(cell) for column in columns for cell in column.cells)
    if len(units) < 2 or not units.issubset(_FIXED_UNITS) or not is_plain:
        return
    finest = next(unit for unit in _FIXED_UNITS if unit in units)
    for column, values in zip(columns, table.numbers(columns, optional=columns), strict=True):
        factor = TIME_UNITS[column.unit or finest] // TIME_UNITS[finest]
        column.cells = [None if value is None else exact(value) * factor for value in values]
        column.unit = finest


def _amounts(table: Table, column: Column, values: list[Any], noun: str) -> list[Fraction]:
    """Checked before they are multiplied, so that a fault is named at its cell. An empty cell is 0."""
    checked = amounts([value or 0 for value in values], lambda row: table.place(column, row), noun)
    return list(map(exact, checked.tolist()))


def _fill_by_job(column: Column, job: Column) -> None:
    """An order's quantity may stand on just one of its rows."""
    rows = list(zip(filled_down(job.cells), column.cells, strict=True))
    given = {name: cell for name, cell in reversed(rows) if cell is not None}
    column.cells = [given.get(name) if cell is None else cell for name, cell in rows]


def settle_lots(table: Table, times: Sequence[Column], job: Column | None, choices: Choices) -> None:
    """As `settle_times`, and each cell of `times` then holds the time of the whole lot."""
    column_of = {field: column for column, field in table.taken.items()}
    quantity = column_of.get("quantity")
    setup = column_of.get("setup")
    if setup:
        setup.cells = [None if cell in DASHES else cell for cell in setup.cells]
        _in_one_unit(table, [*times, setup])
    settle_times(table, [*times, setup] if setup else times, choices)
    if quantity is None and setup is None:
        return
    for column in times:
        column.cells = [None if cell in DASHES else cell for cell in column.cells]
    if quantity and job:
        _fill_by_job(quantity, job)
    columns = [column for column in (*times, quantity, setup) if column]
    optional = [column for column in columns if column is not quantity]
    values = dict(zip(columns, table.numbers(columns, optional=optional), strict=True))
    row_count = len(table.row_numbers)
    counts = (
        _amounts(table, quantity, values[quantity], "quantity") if quantity else [Fraction(1)] * row_count
    )
    extras = _amounts(table, setup, values[setup], "set-up") if setup else [Fraction(0)] * row_count
    for column in times:
        pieces = _amounts(table, column, values[column], "time")
        for row, time in enumerate(values[column]):
            # Among several columns, a 0 still means that the machine or stage is not used.
            if time or (time == 0 and len(times) == 1):
                column.cells[row] = counts[row] * pieces[row] + extras[row]
    product = f"{quantity.label} times " if quantity else ""
    piece = times[0].label if len(times) == 1 else "its cell"
    table.notes.append(f"each time is {product}{piece}" + (f", plus {setup.label}" if setup else ""))
