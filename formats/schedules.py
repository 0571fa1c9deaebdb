"""Schedules as other tools write them."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import DASHES, Cell, is_number, trimmed, unguarded
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables import job_labels, python_data
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.schedule_rows import order_schedule, table_schedule
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import SCHEDULES, key
from schedcert.instances.base import Instance, is_list, listed
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.problems import part
from schedcert.instances.schedule import Schedule

_CONTAINERS = ("schedule", "operations", "starts", "order", "sequence", "permutation", "jobs")


class _Entries(Table):
    """A bare list, whose places are no rows."""

    def row_place(self, row: int) -> str:
        return f"entry {row + 1}"


def _order(
    instance: Instance, cells: list[Cell], *, separator: str = "", from_python: bool = False
) -> Schedule:
    if not cells:
        raise InputError("the schedule is empty")
    column = Column("job", cells, "the order", "job")
    table = _Entries([column], list(range(len(cells))), separator)
    return order_schedule(instance, table, column, from_python=from_python)


def _bare_order(instance: Instance, cells: list[Cell]) -> list[Cell]:
    """The jobs of a line or a column, less a heading such as 'order'."""
    names = {str(name).strip() for name in instance.labels[0]}
    first = str(cells[0]) if cells else ""
    is_heading = first not in names and SCHEDULES.role(first) in ("job", "position")
    return cells[1:] if is_heading and len(cells) > 1 else cells


def _are_numbered(cells: list[Cell]) -> bool:
    return job_labels.numbering(set(map(str, cells))) is not None


def _text_order(instance: Instance, text: str) -> list[Cell] | None:
    """The jobs of a file that lists every one of them and nothing else, however they are separated."""
    names = {str(name).strip() for name in instance.labels[0]}
    if "job" not in instance.key_fields or len(text) > sum(len(name) + 12 for name in names) + 100:
        return None
    text = re.sub(r"(?i)\A\s*+(?:job )?(?:order|sequence|permutation)\s*+[:=]", "", text).strip()
    for separators in (r"[\r\n]+", r"[\r\n,;\t]+", r"->|[\s,;>\u2192\[\]()]+", r"[\s\-\u2013]+"):
        cells = filled([trimmed(word) for word in re.split(separators, text)])
        cells = _bare_order(instance, cells)
        are_names = all(unguarded(str(cell)) in names for cell in cells)
        if len(cells) == len(names) and (are_names or _are_numbered(cells)):
            return cells
    return None


def _from_table(instance: Instance, source: Table | Grid, *, from_python: bool = False) -> Schedule:
    if isinstance(source, Grid) and source.rows and "job" in instance.key_fields:
        rows = [filled(row) for row in source.rows[:3]]
        is_column = all(len(filled(row)) == 1 for row in source.rows)
        is_header = not any(map(is_number, rows[0])) and "start" in {
            SCHEDULES.role(str(cell)) for cell in rows[0]
        }
        if is_column or (len(rows) == 1 and not is_header):
            cells = _column_order(source) if is_column else _bare_order(instance, rows[0])
            if len(cells) == 1 and isinstance(cells[0], str) and cells[0] not in instance.labels[0]:
                cells = list(cells[0].split())
            cells = _bare_order(instance, cells)
            return _order(instance, cells, separator=source.separator, from_python=from_python)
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


def _from_data(instance: Instance, data: Any, *, from_python: bool) -> Schedule:
    if isinstance(data, Mapping):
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
    if entries and (isinstance(entries[0], Mapping) or is_list(entries[0])):
        return _from_table(instance, python_data.tabular(entries), from_python=from_python)
    return _order(instance, list(map(python_data.cell, entries)), from_python=from_python)


def read_schedule(instance: Instance, source: Any) -> Schedule:
    """A schedule from a path, a saved result, rows, a data frame, a job order or a cyclic matrix of starts.

    An operation that is unknown or given twice is an input error. One that is missing is left for `verify`
    to report. The schedule's `notes` say what was assumed.
    """
    if isinstance(source, Schedule):
        return source
    if not isinstance(source, str | os.PathLike):
        return _from_data(instance, source, from_python=True)
    with located(os.fsdecode(source)):
        document = documents.open_document(source)
        if order := _text_order(instance, document.text):
            return _order(instance, order, separator=",")
        if document.is_json():
            return _from_data(instance, document.json(), from_python=False)
        grids = document.grids(None)
        grids = [grid for grid in grids if key(grid.sheet or "") == "schedule"] or grids
        schedule, notes = documents.from_one_sheet(
            grids, lambda grid: _from_table(instance, grid), "name the one that is meant 'schedule'"
        )
        return replace(schedule, notes=(*schedule.notes, *notes)) if len(grids) > 1 else schedule
