"""Schedules as other tools write them."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from schedcert.formats.decoding.bare_grids import is_bare, labelled_lines, versions
from schedcert.formats.decoding.keyed import keyed_schedule, lists_of
from schedcert.formats.decoding.lists import NoListsError, decoded
from schedcert.formats.decoding.schedule_rows import order_schedule, table_schedule
from schedcert.formats.decoding.typed_orders import bare_order, text_order
from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables import python_data
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import SCHEDULES, key
from schedcert.instances.base import Instance, is_list, listed
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.problems import part
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop

_TIES = re.compile(r"(?i)\bties ?[:=] ?(\w+)\s*+\Z")
# As Python prints a list of them.
_TUPLES = re.compile(r"\s*+(?:\[\s*+\(|\(\s*+\[|\[\[\()")
_CONTAINERS = ("schedule", "operations", "starts", "order", "sequence", "permutation", "jobs")


class _Entries(Table):
    """A bare list, whose places are no rows."""

    def row_place(self, row: int) -> str:
        return f"entry {row + 1}"


def _order(
    instance: Instance,
    cells: list[Cell],
    *,
    separator: str = "",
    from_python: bool = False,
    ties: object = None,
) -> Schedule:
    if not cells:
        raise InputError("the schedule is empty")
    column = Column("job", cells, "the order", "job")
    table = _Entries([column], list(range(len(cells))), separator)
    return order_schedule(instance, table, column, from_python=from_python, ties=ties)


def _from_table(instance: Instance, source: Table | Grid, *, from_python: bool = False) -> Schedule:
    if isinstance(source, Grid) and source.rows and "job" in instance.key_fields:
        rows = [filled(row) for row in source.rows[:3]]
        is_column = all(len(filled(row)) == 1 for row in source.rows)
        is_header = not any(map(is_number, rows[0])) and "start" in {
            SCHEDULES.role(str(cell)) for cell in rows[0]
        }
        if is_column or (len(rows) == 1 and not is_header):
            cells = _column_order(source) if is_column else bare_order(instance, rows[0])
            if len(cells) == 1 and isinstance(cells[0], str) and cells[0] not in instance.labels[0]:
                cells = list(cells[0].split())
            cells = bare_order(instance, cells)
            return _order(instance, cells, separator=source.separator, from_python=from_python)
    if isinstance(source, Grid) and isinstance(instance, Workshop) and is_bare(instance, source, from_python):
        try:
            return decoded(versions(instance, source, from_python))
        except NoListsError as error:
            try:
                return table_schedule(instance, as_table(source, SCHEDULES), from_python=from_python)
            except InputError:
                raise error from None
    table = as_table(source, SCHEDULES)
    matrix_of = getattr(part(instance.problem, "formats.tables.{}"), "matrix_schedule", None)
    if matrix_of and not table.having("start", "end", "machine"):
        return matrix_of(instance, table)
    return table_schedule(instance, table, from_python=from_python)


def _column_order(grid: Grid) -> list[Cell]:
    """A single column's cells, from its heading on if titles stand above one."""
    cells = [cell for row in grid.rows if (cell := filled(row)[0]) not in DASHES]
    top = next((at for at, cell in enumerate(cells[:20]) if key(str(cell)) in ("job", "jobs", "order")), 0)
    return cells[top:]


def _is_plain_list(entry: Any) -> bool:
    return is_list(entry) and not hasattr(entry, "_asdict")


def _from_data(instance: Instance, data: Any, *, from_python: bool) -> Schedule:
    ties = data.get("ties") if isinstance(data, Mapping) else None
    if isinstance(data, Mapping):
        keyed = (
            keyed_schedule(instance, data, from_python=from_python)
            if isinstance(instance, Workshop)
            else None
        )
        if keyed is not None:
            return keyed
        holder = next((name for name in _CONTAINERS if name in data), None)
        if holder and (len(data) == 1 or not python_data.is_columns(data) or "format_version" in data):
            data = data[holder]
        elif not python_data.is_columns(data):
            raise InputError("expected a list of rows, or an object with one under the key 'schedule'")
    if (
        isinstance(data, Mapping)
        or hasattr(data, "columns")
        or getattr(getattr(data, "dtype", None), "names", None)
    ):
        return _from_table(instance, python_data.tabular(data), from_python=from_python)
    if not is_list(data):
        raise InputError(f"a schedule is a path, a list of rows or a job order, not {shown(data)}")
    entries = listed(data, "a schedule")
    if entries and isinstance(instance, Workshop) and all(map(_is_plain_list, entries)):
        lists = lists_of(instance, entries, from_python=from_python)
        grid = python_data.rows_grid(entries)
        is_order = len(entries) == 1 or all(len(row) == 1 for row in lists.rows)
        if not is_order and is_bare(instance, grid, from_python):
            return decoded([lists, *versions(instance, grid, from_python)[:-1]])
    if entries and (isinstance(entries[0], Mapping) or is_list(entries[0])):
        return _from_table(instance, python_data.tabular(entries), from_python=from_python)
    return _order(instance, list(map(python_data.cell, entries)), from_python=from_python, ties=ties)


def read_schedule(instance: Instance, source: Any) -> Schedule:
    """A schedule from a path, a saved result, rows, a data frame, a job order or the lists of a heuristic.

    An operation that is unknown or given twice is an input error. One that is missing is left for `verify`
    to report. The schedule's `notes` say what was assumed.
    """
    if isinstance(source, Schedule):
        return source
    if not isinstance(source, str | os.PathLike):
        return _from_data(instance, source, from_python=True)
    with located(os.fsdecode(source)):
        document = documents.open_document(source)
        text, *ties = _TIES.split(document.text)[:2]
        if order := text_order(instance, text):
            return _order(instance, order, separator=",", ties=ties[0] if ties else None)
        if _TUPLES.match(document.text):
            document = replace(document, text=document.text.translate(str.maketrans("()'", '[]"')))
        if document.is_json():
            return _from_data(instance, document.json(), from_python=False)
        labelled = labelled_lines(document.text) if instance.has_machines else None
        grids = [labelled] if labelled else document.grids(None)
        grids = [grid for grid in grids if key(grid.sheet or "") == "schedule"] or grids
        schedule, notes = documents.from_one_sheet(
            grids, lambda grid: _from_table(instance, grid), "name the one that is meant 'schedule'"
        )
        return replace(schedule, notes=(*schedule.notes, *notes)) if len(grids) > 1 else schedule
