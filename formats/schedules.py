"""Schedules as other tools write them, in each way that they may be meant."""

import os
import re
import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from schedcert.formats.decoding import nested, project_lists, stated_values
from schedcert.formats.decoding.bare_grids import is_bare, labelled_lines, unheaded_table, versions
from schedcert.formats.decoding.choices import MATRIX_FORMS, ORDER_FORMS, ScheduleChoices
from schedcert.formats.decoding.cycles import cyclic_readings
from schedcert.formats.decoding.departures import with_departures
from schedcert.formats.decoding.entries import Entries
from schedcert.formats.decoding.factories import has_factories
from schedcert.formats.decoding.factory_lists import factories_key, require_factories, text_orders
from schedcert.formats.decoding.headings import name_columns, schedule_words
from schedcert.formats.decoding.keyed import by_job, keyed_readings, lists_of, unread_machines
from schedcert.formats.decoding.lists import BareLists, decoded
from schedcert.formats.decoding.matrices import NoListsError
from schedcert.formats.decoding.readings import Readings
from schedcert.formats.decoding.row_orders import order_schedule
from schedcert.formats.decoding.sequences import listed_operations
from schedcert.formats.decoding.table_readings import table_readings
from schedcert.formats.decoding.typed_orders import bare_order, text_order
from schedcert.formats.decoding.work_lists import unread_plans
from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.grids.documents import Document
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables import python_data
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import Instance, is_list, listed
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError, shown
from schedcert.instances.features import SHOP_FEATURES, Support
from schedcert.instances.project import ProjectInstance
from schedcert.instances.workshop import Workshop

# What the readers and decoders of schedules respect.
DECODER_SUPPORT = Support(SHOP_FEATURES)

_TIES = re.compile(r"(?i)\bties ?[:=] ?(\w+)\s*+\Z")
# As Python prints a list of them.
_TUPLES = re.compile(r"\s*+(?:\[\s*+\(|\(\s*+\[|\[\[\()")


def _from_list(
    instance: Instance, cells: list[Cell], choices: ScheduleChoices, separator: str = "", ties: object = None
) -> Readings:
    """One flat list is an order. Failing that, it may hold the times, job after job."""
    if not cells:
        raise InputError("the schedule is empty")
    choices.refuse(("columns",), "a single list")
    if isinstance(instance, ProjectInstance):
        return project_lists.list_readings(instance, cells, choices, separator)
    if choices.form in MATRIX_FORMS and isinstance(instance, Workshop):
        return decoded(
            [BareLists(instance, by_job(instance, cells), None, separator)], choices.form, is_outright=True
        )
    if choices.form not in (None, *ORDER_FORMS):
        choices.refuse(("form",), "a single list")
    column = Column("job", cells, "the order", "job")
    table = Entries([column], list(range(len(cells))), separator)
    try:
        return Readings.outright(
            order_schedule(instance, table, column, {}, from_python=choices.from_python, ties=ties)
        )
    except InputError as fault:
        if choices.form or not isinstance(instance, Workshop) or not listed_operations(instance, len(cells)):
            raise
        if not all(map(is_number, cells)):
            raise
        (numbers,) = table.numbers([column])
        # An order with a slip in it still has only small numbers, which are no times.
        if max(map(abs, numbers)) <= instance.job_count + 1:
            raise
        times = BareLists(instance, by_job(instance, cells), None, separator)
        rivals = [partial(times.as_matrix, form, turned=False) for form in ("starts", "ends")]
        return Readings([], rivals, fault)


def _flat_list(instance: Instance, grid: Grid) -> list[Cell] | None:
    """The cells of a grid that is one line or one column."""
    first = filled(grid.rows[0])
    is_column = all(len(filled(row)) == 1 for row in grid.rows)
    roles = {schedule_words(instance).role(str(cell)) for cell in first}
    is_header = not any(map(is_number, first)) and "start" in roles
    if not is_column and (len(grid.rows) > 1 or is_header):
        return None
    cells = _column_order(grid) if is_column else bare_order(instance, first)
    if len(cells) == 1 and isinstance(cells[0], str) and cells[0] not in instance.labels[0]:
        cells = list(cells[0].split())
    return bare_order(instance, cells)


def _from_table(instance: Instance, table: Table, choices: ScheduleChoices) -> Readings:
    if choices.columns:
        name_columns(table, choices.columns, schedule_words(instance))
    if isinstance(instance, CyclicInstance) and not table.having("start", "end", "machine"):
        return cyclic_readings(instance, table, choices)
    return table_readings(instance, table, choices).noting(table.notes, table.warnings)


def _from_lists(lists: list[BareLists], choices: ScheduleChoices) -> Readings:
    return decoded(lists, choices.form, is_outright=choices.form is not None)


def _from_grid(instance: Instance, source: Table | Grid, choices: ScheduleChoices) -> Readings:
    words = schedule_words(instance)
    if isinstance(source, Table) or not isinstance(instance, Workshop) or not source.rows:
        return _from_table(instance, as_table(source, words), choices)
    if choices.columns and is_bare(instance, source):
        return _from_table(instance, unheaded_table(source, len(choices.columns)), choices)
    if not choices.columns and (cells := _flat_list(instance, source)) is not None:
        return _from_list(instance, cells, choices, source.separator)
    if not is_bare(instance, source):
        return _from_table(instance, as_table(source, words), choices)
    if isinstance(instance, ProjectInstance):
        return project_lists.bare_readings(instance, source, choices)
    readings = _from_lists(versions(instance, source, choices.from_python), choices)
    if isinstance(readings.fault, NoListsError):
        # Its first row may be a header after all, made of the instance's own names.
        with suppress(InputError):
            return _from_table(instance, as_table(source, words), choices)
    return readings


def _column_order(grid: Grid) -> list[Cell]:
    """A single column's cells, from its heading on if titles stand above one."""
    cells = [cell for row in grid.rows if (cell := filled(row)[0]) not in DASHES]
    top = next((at for at, cell in enumerate(cells[:20]) if key(str(cell)) in ("job", "jobs", "order")), 0)
    return cells[top:]


def _is_plain_list(entry: Any) -> bool:
    return is_list(entry) and not hasattr(entry, "_asdict")


def _from_dict(instance: Instance, data: Mapping[Any, Any], choices: ScheduleChoices) -> Readings:
    words = schedule_words(instance)
    require_factories(instance, data)
    if isinstance(instance, Workshop) and not choices.are_outright:
        if isinstance(instance, ProjectInstance):
            keyed = project_lists.keyed_readings(instance, data, from_python=choices.from_python)
        else:
            keyed = keyed_readings(instance, data, from_python=choices.from_python)
        if keyed is not None:
            return keyed
    elif has_factories(instance) and choices.form == "orders" and (name := factories_key(data)) is not None:
        return _from_data(instance, data[name], choices)
    is_columns = python_data.is_columns(data)
    holders = [name for name in nested.HOLDERS if name in data] + list(filter(nested.is_holder, data))
    if holders and (len(data) == 1 or not is_columns or "format_version" in data):
        return _from_data(instance, data[holders[0]], choices, data.get("ties"))
    has_jobs = any(words.role(str(name)) == "job" for name in data)
    are_lists = choices.form and all(map(is_list, data.values())) and not has_jobs
    if isinstance(instance, Workshop) and are_lists and not isinstance(instance, ProjectInstance):
        return _from_lists([lists_of(instance, data, from_python=choices.from_python)], choices)
    if is_columns:
        return _from_grid(instance, python_data.tabular(data), choices)
    if rows := nested.grouped_rows(instance, data, words):
        return _from_data(instance, rows, choices)
    path, part = nested.inner_schedule(instance, data, words)
    return _from_data(instance, part, choices).noting([f"the schedule was found under the key {shown(path)}"])


def _from_data(instance: Instance, data: Any, choices: ScheduleChoices, ties: object = None) -> Readings:
    if isinstance(data, Mapping):
        readings = _from_dict(instance, data, choices).noting(warnings=unread_machines(instance, data))
        return stated_values.compared(instance, readings, stated_values.makespan_in(data))
    if hasattr(data, "columns") or getattr(getattr(data, "dtype", None), "names", None):
        return _from_grid(instance, python_data.tabular(data), choices)
    if not is_list(data):
        raise InputError(f"a schedule is a path, a list of rows or a job order, not {shown(data)}")
    entries = listed(data, "a schedule")
    entries = nested.flat_rows(instance, entries, schedule_words(instance)) or entries
    if (
        entries
        and isinstance(instance, Workshop)
        and not isinstance(instance, ProjectInstance)
        and all(map(_is_plain_list, entries))
        and not choices.columns
    ):
        lists = lists_of(instance, entries, from_python=choices.from_python)
        grid = python_data.rows_grid(entries)
        is_by_factory = has_factories(instance) and len(entries) <= instance.factories
        if is_by_factory and sum(map(len, lists.rows)) == instance.job_count:
            return _from_lists([lists], choices)
        is_order = len(entries) == 1 or all(len(row) == 1 for row in lists.rows)
        if not is_order and is_bare(instance, grid):
            return _from_lists([lists, *versions(instance, grid, choices.from_python)[:-1]], choices)
    if entries and (isinstance(entries[0], Mapping) or is_list(entries[0])):
        return _from_grid(instance, python_data.tabular(entries), choices)
    return _from_list(instance, list(map(python_data.cell, entries)), choices, ties=ties)


def _from_part(instance: Instance, data: Any, choices: ScheduleChoices) -> Readings:
    return _from_data(instance, nested.part_at(data, choices.sheet) if choices.sheet else data, choices)


def _from_text(instance: Instance, document: Document, choices: ScheduleChoices) -> Readings:
    text, *ties = _TIES.split(document.text)[:2]
    may_be_order = choices.form in (None, "order", "sequence") and not choices.columns and not choices.sheet
    may_be_orders = may_be_order or (choices.form == "orders" and not choices.columns and not choices.sheet)
    if may_be_orders and has_factories(instance) and (orders := text_orders(instance, document.text)):
        return orders
    if may_be_order and (order := text_order(instance, text)):
        return _from_list(instance, order, choices, ",", ties[0] if ties else None)
    if isinstance(instance, ProjectInstance) and (found := project_lists.labelled_readings(instance, text)):
        return found
    if _TUPLES.match(document.text):
        document = replace(document, text=document.text.translate(str.maketrans("()'", '[]"')))
    if document.is_json():
        return _from_part(instance, document.json(), choices)
    labelled = labelled_lines(document.text) if instance.has_machines and not choices.sheet else None
    return _from_grid(instance, labelled or document.grids(choices.sheet)[0], choices)


def _from_workbook(instance: Instance, document: Document, choices: ScheduleChoices) -> Readings:
    grids = document.grids(choices.sheet)
    named = [grid for grid in grids if key(grid.sheet or "") == "schedule"]
    candidates = named or grids
    readable = []

    def read(grid: Grid) -> Readings:
        readings = _from_grid(instance, grid, choices)
        if len(candidates) > 1 and readings.fault and not readings.usual:
            raise readings.fault
        readable.append(grid)
        return readings.noting(warnings=grid.warnings)

    try:
        readings, notes = documents.from_one_sheet(candidates, read, "choose one")
    except InputError as error:
        options = [f"--schedule-sheet {shlex.quote(str(grid.sheet))}" for grid in readable[:4]]
        raise InputError(f"{error} with {' or '.join(options)}" if options else str(error)) from None
    others = [grid for grid in grids if grid is not readable[0]]
    warnings = unread_plans(instance, readable[0], others, schedule_words(instance)) if others else []
    return readings.noting(notes if len(candidates) > 1 else (), warnings)


def _from_source(instance: Instance, source: Any, choices: ScheduleChoices) -> Readings:
    if not isinstance(source, str | os.PathLike):
        return _from_part(instance, source, replace(choices, from_python=True))
    document = documents.open_document(source)
    if document.workbook:
        return _from_workbook(instance, document, choices)
    text, makespan = stated_values.without_makespan(document.text)
    readings = _from_text(instance, replace(document, text=text), choices)
    return stated_values.compared(instance, readings, makespan)


def schedule_readings(instance: Instance, source: Any, choices: ScheduleChoices) -> Readings:
    """From a path, a saved result, rows, a data frame, a job order or the lists of a heuristic.

    An operation that is unknown or given twice is an input error. One that is missing is left for `verify`
    to report. Each schedule's `notes` say what was assumed.
    """
    DECODER_SUPPORT.require(instance, "the reader of schedules")
    return with_departures(instance, _from_source(instance, source, choices))
