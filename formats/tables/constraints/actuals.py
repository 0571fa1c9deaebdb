"""Columns of status, actual times and actual machines, as reports on the jobs' steps."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import numpy as np

from schedcert.formats.grids.cells import DASHES
from schedcert.formats.tables.constraints import status
from schedcert.formats.tables.constraints.headings import ACTUAL_FIELDS
from schedcert.formats.tables.constraints.work_rows import WorkRows
from schedcert.formats.tables.date_columns import is_date, moments_in
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.table import Column, Table, leaving_out
from schedcert.instances.errors import InputError
from schedcert.instances.progress import ProgressReport, State
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact


def _column(table: Table, field: str, *, of_whole_jobs: bool) -> Column | None:
    found = [each.column for each in table.constraints if each.field == field]
    found = [column for column in found if column.of_whole_jobs == of_whole_jobs]
    if len(found) > 1:
        raise ColumnDoubt(
            f"{found[0].label} and {found[1].label} seem to say the same: keep one",
            [leaving_out(each, f"leaves out {each.label}") for each in found[:2]],
        )
    return found[0] if found else None


def _moments(table: Table, column: Column | None) -> list[datetime | Fraction | None]:
    if column is None:
        return [None] * len(table.row_numbers)
    if not any(map(is_date, column.cells)):
        (values,) = table.numbers([column], optional=[column])
        return [None if value is None else exact(value) for value in values]
    if table.timeline is None or table.timeline.origin is None:
        raise InputError(f"{column.label} holds dates: say when the plan starts, with --origin")
    moments = moments_in(table, [column], table.timeline)
    if not all(has_clock for _, has_clock in moments.values()):
        table.warnings.append(f"{column.label} has dates with no time of day, which were not used as times")
    timed = {cell: moment for cell, (moment, has_clock) in moments.items() if has_clock}
    return [timed.get(str(cell)) for cell in column.cells]


def by_row(
    table: Table,
    states: list[State | None],
    start_column: Column | None,
    end_column: Column | None,
    machine_column: Column | None,
) -> list[ProgressReport]:
    """Each row's report, which is yet to get its job and step."""
    units = {column.unit for column in (start_column, end_column) if column and column.unit}
    if len(units) > 1:
        raise InputError("the actual starts and the actual ends are in different units")
    unit = next(iter(units), table.timeline.typed_unit if table.timeline else None)
    starts = _moments(table, start_column)
    ends = _moments(table, end_column)
    reports = []
    for row, state in enumerate(states):
        machine = machine_column.cells[row] if machine_column else None
        # A bare day is no time, but still shows that the work has begun or ended.
        if state is None and end_column and end_column.cells[row] is not None and ends[row] is None:
            state = "done"
        elif state is None and start_column and start_column.cells[row] is not None and starts[row] is None:
            state = "started"
        name = None if machine is None or machine in DASHES else str(machine).strip()
        reports.append(
            ProgressReport(0, None, table.row_place(row), state, starts[row], ends[row], name, unit)
        )
    return reports


def _says_something(report: ProgressReport) -> bool:
    return any(each is not None for each in (report.state, report.start, report.end, report.machine))


def _of_steps(rows: WorkRows, reports: list[ProgressReport]) -> Iterator[ProgressReport]:
    for job, steps in enumerate(rows.steps):
        own = []
        for step, alternatives in enumerate(steps):
            given = [reports[row] for row in alternatives if _says_something(reports[row])]
            # Of the rows of an operation's machines, the one that was used says the most.
            given.sort(
                key=lambda report: (report.start is None and report.end is None, report.state == "open")
            )
            own += [
                replace(report, job=job, step=step if rows.has_step_rows else None) for report in given[:1]
            ]
        is_repeated = (
            len(own) == len(steps) > 1 and len({replace(each, step=0, place="") for each in own}) == 1
        )
        # No two steps start at one moment, so that is the job's own record, filled down.
        yield from [replace(own[0], step=None)] if is_repeated else own


def with_work_in_progress(
    shop: Workshop, reports: list[ProgressReport], *, has_ends: bool
) -> list[ProgressReport]:
    """Where ends are recorded step by step, a start with no end is under way."""
    step_counts = np.diff(shop.operations.first).tolist()
    is_by_step = any(
        (report.start is not None and report.step) or (report.end is not None and report.step == 0)
        for report in reports
    )

    def is_under_way(report: ProgressReport) -> bool:
        is_recorded = step_counts[report.job] == 1 or (is_by_step and report.step is not None)
        has_only_start = report.start is not None and report.end is None and report.state is None
        return has_ends and is_recorded and has_only_start

    return [replace(report, state="begun") if is_under_way(report) else report for report in reports]


def reports_of(rows: WorkRows) -> Iterator[ProgressReport]:
    """Those from a sheet of orders come first."""
    table = rows.table
    for of_whole_jobs in (True, False):
        state_column, *columns = (
            _column(table, field, of_whole_jobs=of_whole_jobs) for field in ("status", *ACTUAL_FIELDS)
        )
        if state_column is None and not any(columns):
            continue
        reports = list(_of_steps(rows, by_row(table, status.stated(table, state_column), *columns)))
        is_about_jobs = of_whole_jobs
        if state_column and not of_whole_jobs and not any(columns):
            has_done_work = any(report.state == "done" for report in reports)
            if has_done_work and status.speaks_of_jobs(state_column, rows.steps):
                table.warnings.append(status.by_first_steps_warning(state_column))
                is_about_jobs = True
        if is_about_jobs:
            reports = [replace(report, step=None) for report in reports]
        yield from with_work_in_progress(rows.instance, reports, has_ends=columns[1] is not None)


def warn_of_no_use(table: Table, column: Column) -> None:
    table.warnings.append(f"{column.label} tells of work that has begun, which is read only with --now")
    table.unread.append(column.label)


def note_progress(rows: WorkRows, *, is_wanted: bool) -> None:
    table = rows.table
    table.has_progress = any(each.field in ("status", *ACTUAL_FIELDS) for each in table.constraints)
    if is_wanted:
        table.reports = tuple(reports_of(rows))
        return
    for each in table.constraints:
        if each.field in ACTUAL_FIELDS:
            warn_of_no_use(table, each.column)
