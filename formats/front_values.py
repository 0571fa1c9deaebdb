"""A user's front, as a table of values or as the parts that each hold a schedule."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Number
from typing import Any

from schedcert.formats.decoding import nested
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.grids import cells, documents
from schedcert.formats.grids.cells import Cell
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.tables import python_data, vocabulary
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.base import counted, is_list, listed
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.objectives import SPELLINGS
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact

# Only headings that can mean nothing else.
_HEADINGS = {
    **SPELLINGS,
    "total load": "total-workload",
    "total machine workload": "total-workload",
    "max load": "max-workload",
    "maximum load": "max-workload",
    "maximum workload": "max-workload",
    "maximal workload": "max-workload",
    "max machine workload": "max-workload",
    "critical workload": "max-workload",
    "tmax": "max-tardiness",
    "maximum tardiness": "max-tardiness",
    "total weighted tardiness": "weighted-tardiness",
    "total weighted completion": "weighted-completion",
    "total setup time": "total-setup",
}
# The keys under which a JSON object may hold the list.
_LISTS = ("points", "front", "schedules", "solutions", "F")
MAX_TITLE_ROWS = 20


@dataclass
class UsersFront:
    """It has either `values`, a row for each point, or `schedules`, each for the reader of schedules."""

    values: list[list[Fraction]] = field(default_factory=list)
    schedules: list[Any] = field(default_factory=list)
    # For each schedule, the values that stand beside it, by objective.
    stated: list[dict[str, Any]] = field(default_factory=list)
    is_headless: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _Reader:
    def __init__(self, shop: Workshop, objectives: Sequence[str], choices: ScheduleChoices) -> None:
        self._shop = shop
        self._objectives = list(objectives)
        self._choices = choices
        spellings = {**_HEADINGS, **{name: name for name in objectives}}
        self._by_key = {vocabulary.key(word): name for word, name in spellings.items() if name in objectives}

    def _objective(self, heading: object) -> str | None:
        bare = vocabulary.without_unit(str(heading))
        return self._by_key.get(vocabulary.key(bare).lstrip("#"))

    def _values(self, columns: list[Column], table: Table) -> list[list[Fraction]]:
        if not table.row_numbers:
            raise InputError("the table has no rows")
        count = len(table.row_numbers)

        def place(at: int) -> str:
            return f"row {table.row_numbers[at % count]}, {self._objectives[at // count]}"

        given = [cell for column in columns for cell in column.cells]
        numbers = []
        for at, number in enumerate(cells.numbers(given, place, table.separator, ratios=True)):
            try:
                numbers.append(exact(number))
            except InputError as error:
                raise InputError(f"{place(at)}: {error}") from None
        return [numbers[row::count] for row in range(count)]

    def _column(self, table: Table, name: str) -> Column:
        found = [column for column in table.columns if self._objective(column.heading) == name]
        if len(found) > 1:
            raise InputError(f"the columns {few([each.label for each in found])} could each be {name}")
        if not found:
            raise InputError(
                f"no column is headed {name}; there are {few([each.label for each in table.columns])}. Head "
                f"them {', '.join(self._objectives)}, or give only those values, in that order, with no "
                "header"
            )
        (column,) = found
        unit = vocabulary.time_unit(column.heading)
        own = self._shop.timeline.time_unit if self._shop.timeline else None
        if unit and own and unit != own:
            raise InputError(f"the column {column.label} is in {unit}, but the instance counts in {own}")
        return column

    def _headed(self, table: Table) -> UsersFront:
        self._choices.refuse(("columns", "form"), "a table of values")
        columns = [self._column(table, name) for name in self._objectives]
        unread = [each.label for each in table.columns if each not in columns and not each.is_empty()]
        notes = [f"of the given front, these columns were not read: {few(unread)}"] if unread else []
        return UsersFront(self._values(columns, table), notes=notes, warnings=self._on_weights(columns))

    def _on_weights(self, columns: list[Column]) -> list[str]:
        """A heading such as 'tardiness' may mean a sum that leaves the weights out."""
        if not self._shop.job_data.is_weighted:
            return []
        return [
            f"the column {column.label} was read as {name}, with the instance's weights"
            for column, name in zip(columns, self._objectives, strict=True)
            if name.startswith("weighted") and "weighted" not in column.heading.lower()
        ]

    def _is_order(self, row: list[Cell]) -> bool:
        count = self._shop.job_count
        spellings = (range(count), range(1, count + 1), self._shop.jobs)
        return any(sorted(map(str, row)) == sorted(map(str, jobs)) for jobs in spellings)

    def _headless(self, grid: Grid, rows: list[Any]) -> UsersFront:
        """Rows with a number for each objective are values, and any others are schedules."""
        width = len(self._objectives)
        are_values = self._fit_objectives(grid.rows)
        if self._choices.are_outright or not are_values or len(rows) > len(grid.rows):
            return UsersFront(schedules=rows, is_headless=True)
        if all(map(self._is_order, grid.rows)):
            raise InputError(
                "the rows could be values or job orders: head the columns with the objectives, or give "
                "--schedule-form order"
            )
        table = _table_of(grid, [None] * width, 0)
        note = f"the given values have no header, and were taken as {', '.join(self._objectives)}"
        return UsersFront(self._values(table.columns, table), is_headless=True, notes=[note])

    def from_grid(self, grid: Grid) -> UsersFront:
        for at, row in enumerate(grid.rows[:MAX_TITLE_ROWS]):
            if sum(self._objective(cell) is not None for cell in row) > 1:
                # numpy writes its header after a mark.
                header = row[1:] if row[0] == "#" and grid.separator == " " else row
                return self._headed(_table_of(grid, header, at + 1))
        jobs = set(map(str, self._shop.jobs))
        if not any(_is_meant_as_number(cell) or str(cell) in jobs for cell in grid.rows[0]):
            return self._headed(_table_of(grid, grid.rows[0], 1))
        used = sorted({at for row in grid.rows for at, cell in enumerate(row) if cell is not None})
        filled: list[list[Cell]] = [[cell for cell in row if cell is not None] for row in grid.rows]
        # An empty column at the edge is a margin, unless it is where an objective's values belong.
        if not self._fit_objectives(grid.rows) or all(map(self._is_order, filled)):
            grid = replace(grid, rows=[row[used[0] : used[-1] + 1] for row in grid.rows])
        return self._headless(grid, filled)

    def _fit_objectives(self, rows: list[list[Any]]) -> bool:
        return all(len(row) == len(self._objectives) for row in rows)

    def _refuse_blank_point(self, rows: list[list[Any]]) -> None:
        """A grid would drop such a row, and the later verdicts would move up."""
        if self._choices.are_outright or not self._fit_objectives(rows):
            return
        for number, row in enumerate(rows, 1):
            if all(python_data.cell(value) is None for value in row):
                raise InputError(f"row {number}: all its numbers are missing")

    def _flat(self, entry: Any) -> Any:
        """A saved point's `terms` become keys of its own."""
        if not isinstance(entry, Mapping) or not is_list(entry.get("terms")):
            return entry
        terms = [term for term in entry["terms"] if isinstance(term, Mapping)]
        rest = {name: value for name, value in entry.items() if name != "terms"}
        return rest | {str(term.get("name")): term.get("value") for term in terms}

    def _stated(self, entry: Any) -> dict[str, Any]:
        pairs = entry.items() if isinstance(entry, Mapping) else ()
        return {name: value for key, value in pairs if (name := self._objective(key))}

    def _without_values(self, entry: Any) -> Any:
        if not isinstance(entry, Mapping):
            return entry
        rest = {key: value for key, value in entry.items() if not self._objective(key)}
        return rest["schedule"] if rest.keys() == {"schedule"} else rest

    def _holds_schedule(self, entry: Any) -> bool:
        if not isinstance(entry, Mapping):
            return True
        parts = [name for name, value in entry.items() if is_list(value) or isinstance(value, Mapping)]
        return any(map(nested.is_holder, parts)) or bool(parts and not self._stated(entry))

    def _from_list(self, entries: list[Any]) -> UsersFront:
        if not entries:
            raise InputError("the front is empty")
        if all(map(_is_scalar, entries)):
            entries = [entries]
        entries = [self._flat(each._asdict() if hasattr(each, "_asdict") else each) for each in entries]
        if not any(map(self._holds_schedule, entries)):
            return self._from_table(entries)
        if all(is_list(each) and not hasattr(each, "columns") for each in entries):
            rows = [listed(each, "a row") for each in entries]
            is_flat = all(isinstance(cell, str) or _is_scalar(cell) for row in rows for cell in row)
            if is_flat:
                self._refuse_blank_point(rows)
            if is_flat and (grid := python_data.rows_grid(rows)).rows:
                found = self.from_grid(grid)
                return replace(found, schedules=entries) if found.schedules else found
        schedules = list(map(self._without_values, entries))
        return UsersFront(schedules=schedules, stated=list(map(self._stated, entries)))

    def _from_table(self, data: Any) -> UsersFront:
        table = python_data.tabular(data)
        _refuse_dropped_row(table.row_numbers, _row_count(data))
        return self._headed(table) if isinstance(table, Table) else self.from_grid(table)

    def from_data(self, data: Any) -> UsersFront:
        if isinstance(data, Mapping):
            if holder := next((name for name in _LISTS if name in data), None):
                return self.from_data(data[holder])
            return self._from_table(data) if python_data.is_columns(data) else self._from_list([data])
        if hasattr(data, "columns") or getattr(getattr(data, "dtype", None), "names", None):
            return self._from_table(data)
        if isinstance(data, Iterator):
            data = list(data)
        if not is_list(data):
            raise InputError(
                f"a front is a path, a table of values or a list of schedules, not {shown(data)}"
            )
        return self._from_list(listed(data, "the front"))


def _row_count(data: Any) -> int:
    return len(next(iter(data.values()))) if isinstance(data, Mapping) else len(data)


def _refuse_dropped_row(kept: Sequence[int], count: int) -> None:
    """A table leaves out a blank row, and the later verdicts would move up."""
    if dropped := set(range(1, count + 1)).difference(kept):
        raise InputError(f"row {min(dropped)}: all its numbers are missing")


def _is_meant_as_number(cell: Cell) -> bool:
    return cells.is_number(cell) or str(cell).lower().lstrip("+-") in ("nan", "inf", "infinity")


def _is_scalar(value: Any) -> bool:
    """Whether it is a number, or stands where one is missing."""
    return value is None or isinstance(value, Number)


def _table_of(grid: Grid, header: list[Cell], first: int) -> Table:
    rows = grid.rows[first:]
    for number, row in zip(grid.row_numbers[first:], rows, strict=True):
        if any(cell is not None for cell in row[len(header) :]):
            raise InputError(f"row {number} has more cells than the {counted(len(header), 'heading')}")
    columns = []
    for at, heading in enumerate(header):
        own = [row[at] if at < len(row) else None for row in rows]
        columns.append(Column(str(heading or ""), own, f"column {letters(at)}"))
    return Table(columns, grid.row_numbers[first:], grid.separator)


def read_front(
    shop: Workshop, objectives: Sequence[str], source: Any, choices: ScheduleChoices
) -> UsersFront:
    """From a path or from Python's data. `choices.sheet` names its sheet, or its key in JSON."""
    reader = _Reader(shop, objectives, choices)
    if isinstance(source, str | os.PathLike):
        document = documents.open_document(source)
        if not document.is_json():

            def read(grid: Grid) -> UsersFront:
                found = reader.from_grid(grid)
                return replace(found, warnings=[*document.warnings, *grid.doubts(), *found.warnings])

            grids = document.grids(choices.sheet)
            found, notes = documents.from_one_sheet(grids, read, "choose with --schedule-sheet")
            return replace(found, notes=[*found.notes, *(f"the given front is {note}" for note in notes)])
        source = document.json()
    return reader.from_data(nested.part_at(source, choices.sheet) if choices.sheet else source)
