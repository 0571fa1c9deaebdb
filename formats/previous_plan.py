"""An earlier plan's rows, by their own names and in today's times. Its instance may have been another."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from schedcert.formats.decoding.dates import SAVED_START
from schedcert.formats.decoding.headings import schedule_words
from schedcert.formats.grids import documents
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables import python_data
from schedcert.formats.tables.date_columns import is_date, moments_in
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import is_list
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.timeline import TIME_UNITS
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact


@dataclass(frozen=True)
class PlannedRow:
    """`step` is a stage, a step's label or an operation's number. `machine` may be a project's mode."""

    job: str
    step: str | None
    machine: str | None
    start: Fraction
    end: Fraction | None


@dataclass(frozen=True)
class PreviousPlan:
    """`zero` is the time from which its own numbers counted, if its dates show that."""

    rows: tuple[PlannedRow, ...]
    zero: Fraction | None = None
    objective: str | None = None
    warnings: tuple[str, ...] = ()

    def rescaled(self, factor: Fraction, shift: Fraction) -> "PreviousPlan":
        """Each time is multiplied, and then shifted."""
        if factor == 1 and not shift:
            return self
        rows = (
            replace(
                row,
                start=row.start * factor + shift,
                end=None if row.end is None else row.end * factor + shift,
            )
            for row in self.rows
        )
        return replace(self, rows=tuple(rows), zero=None)


def _headed(table: Table, heading: str) -> Column | None:
    return next((each for each in table.columns if each.heading == heading and not each.is_empty()), None)


def _named(table: Table, role: str, *headings: str) -> list[Any]:
    """A saved plan's own headings come first."""
    columns = [*filter(None, (_headed(table, heading) for heading in headings)), *table.having(role)]
    column = next((each for each in columns if not each.is_empty()), None)
    if column is None:
        return [None] * len(table.row_numbers)
    return [str(name).strip() for name in table.names(column)]


def _numbers(table: Table, column: Column | None, shop: Workshop) -> list[Fraction | None]:
    if column is None:
        return [None] * len(table.row_numbers)
    (values,) = table.numbers([column], optional=[column], ratios=True)
    factor = Fraction(1)
    if column.unit and shop.timeline:
        factor = Fraction(
            shop.timeline.seconds_in(column.unit), shop.timeline.seconds_in(shop.timeline.time_unit)
        )
    return [None if value is None else exact(value) * factor for value in values]


def _times(table: Table, role: str, shop: Workshop) -> tuple[list[Fraction | None], list[Fraction | None]]:
    """By row, what its number says and what its date says."""
    columns = [each for each in table.having(role) if not each.is_empty() and each.heading != SAVED_START]
    dated = next((each for each in columns if any(map(is_date, each.cells[:20]))), None)
    plain = _headed(table, role) or next((each for each in columns if each is not dated), None)
    numbers = _numbers(table, None if plain is dated else plain, shop)
    twins = _numbers(table, _headed(table, f"{role}_exact"), shop)
    numbers = [number if twin is None else twin for number, twin in zip(numbers, twins, strict=True)]
    timeline = shop.timeline
    if dated is None or timeline is None or timeline.origin is None:
        if dated is not None and plain in (None, dated):
            raise InputError(f"{dated.label} holds dates: say when the plan starts, with --origin")
        return numbers, [None] * len(numbers)
    moments = moments_in(table, [dated], timeline)
    time_of = {cell: timeline.time_at(moment) for cell, (moment, _) in moments.items()}
    return numbers, [time_of.get(str(cell)) for cell in dated.cells]


def _settled(number: Fraction | None, date: Fraction | None, second: Fraction) -> Fraction | None:
    """The date counts, as the origin may have moved. A number that agrees is more exact."""
    if date is None or (number is not None and abs(number - date) < second):
        return number
    return date


def _from_table(source: Table | Grid, shop: Workshop) -> PreviousPlan:
    table = as_table(source, schedule_words(shop))
    jobs = _named(table, "job", "job")
    starts, start_dates = _times(table, "start", shop)
    ends, end_dates = _times(table, "end", shop)
    if None in jobs or all(time is None for time in (*starts, *start_dates)):
        raise InputError(
            "a previous plan needs the columns job and start, as in one that schedcert has saved"
        )
    second = Fraction(1, shop.timeline.seconds_in(shop.timeline.time_unit) if shop.timeline else 1)
    saved_starts = _numbers(table, _headed(table, SAVED_START), shop)
    steps = _named(table, "stage", "stage", "step", "operation")
    machines = _named(table, "machine", "mode", "machine")
    rows = []
    zeros = {}
    for at, (number, date, saved) in enumerate(zip(starts, start_dates, saved_starts, strict=True)):
        start = _settled(number, date, second)
        end = _settled(ends[at], end_dates[at], second)
        if start is None:
            raise InputError(f"{table.row_place(at)}: its start is missing")
        if number is not None and date is not None:
            zeros[at] = start - (number if saved is None else saved)
            if saved is not None and abs(number - saved) >= second:
                # The number was edited, and not the date.
                start += number - saved
                end = None
        rows.append(PlannedRow(jobs[at], steps[at], machines[at], start, end))
    zero = next((each for each, count in Counter(zeros.values()).items() if 2 * count > len(rows)), None)
    for at, own in zeros.items():
        if zero is not None and abs(own - zero) >= second:
            # Its date was edited, and its end was not.
            rows[at] = replace(rows[at], end=None)
    return PreviousPlan(tuple(rows), zero, warnings=tuple(table.warnings))


def _from_result(data: Mapping[str, Any], shop: Workshop) -> PreviousPlan:
    if not data["schedule"]:
        raise InputError(f"this result holds no schedule: its status is {shown(data.get('status'))}")
    plan = _from_data(data["schedule"], shop)
    instance = data.get("instance")
    own = instance if isinstance(instance, Mapping) else {}
    if own.get("problem", shop.problem) != shop.problem:
        raise InputError(f"it is a plan for a {own['problem']} instance, and today's is a {shop.problem}")
    timeline = shop.timeline
    unit = own.get("time_unit")
    is_dated = timeline and timeline.origin and own.get("origin")
    if timeline and isinstance(unit, str) and unit in TIME_UNITS and not is_dated:
        factor = Fraction(timeline.seconds_in(unit), timeline.seconds_in(timeline.time_unit))
        plan = plan.rescaled(factor, Fraction(0))
    # A promise is solved for the end of one job, and keeps the usual objective beside that.
    holder = data["promise"] if isinstance(data.get("promise"), Mapping) else data
    objective = holder.get("objective_name")
    return replace(plan, objective=objective if isinstance(objective, str) else None)


def _from_data(data: Any, shop: Workshop) -> PreviousPlan:
    if isinstance(data, Mapping) and "schedule" in data:
        return _from_result(data, shop)
    if not (is_list(data) or python_data.is_columns(data)) or not len(data):
        raise InputError(
            f"a previous plan is a result, or a schedule with a row for each operation, not {shown(data)}"
        )
    return _from_table(python_data.tabular(data), shop)


def read_previous(source: Any, shop: Workshop) -> PreviousPlan:
    """From a path, a result in its JSON form, rows or a data frame."""
    if not isinstance(source, str | os.PathLike):
        with located("the previous plan"):
            return _from_data(source, shop)
    with located(os.fsdecode(source)):
        document = documents.open_document(source)
        if document.is_json():
            return _from_data(document.json(), shop)
        grids = document.grids(None)
        named = [grid for grid in grids if key(grid.sheet or "") == "schedule"]
        plan, _ = documents.from_one_sheet(
            named or grids, lambda grid: _from_table(grid, shop), "call it 'schedule'"
        )
        return plan
