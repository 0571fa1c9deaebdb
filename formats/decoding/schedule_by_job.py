"""A shop's schedule with one row for each job: a start for each stage, or only what shows the jobs' order."""

from typing import Any

import numpy as np

from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import key, words
from schedcert.instances.errors import InputError, shown
from schedcert.instances.rows import schedule_rows
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact, text

_MOMENTS = {"start": "start", "begin": "start", "end": "end", "finish": "end", "completion": "end"}


def _by_stage(shop: Workshop, table: Table) -> dict[str, list[Column]]:
    """The columns 'Start M1', 'Weld end' or just 'Weld', in the order of the stages, if each has one."""
    names = [key(str(name)) for name in shop.labels[1]]
    found: dict[str, dict[str, Column]] = {"start": {}, "end": {}, "": {}}
    for column in (each for each in table.columns if each.role != "job"):
        parts = [] if key(column.heading) in names else words(column.heading)
        moment = next((_MOMENTS[part] for part in parts if part in _MOMENTS), "")
        rest = "".join(part for part in parts if part not in (*_MOMENTS, "time", "on", "at"))
        if not parts or (rest and (moment or column.role is None) and column.has_numbers()):
            found[moment][rest or key(column.heading)] = column
    columns = {}
    for moment, own in found.items():
        numbers = job_labels.numbering(own) or {}
        if set(names) <= own.keys():
            columns[moment] = [own[name] for name in names]
        elif len(numbers) == len(names) == max(numbers.values()) - min(numbers.values()) + 1:
            columns[moment] = [own[str(name)] for name in sorted(numbers, key=numbers.__getitem__)]
    bare = columns.pop("", None)
    return columns or ({"start": bare} if bare else {})


def long_table(shop: Workshop, table: Table, job: Column) -> Table | None:
    """The same with a row for each operation, if the table has a start or an end for each stage."""
    moments = _by_stage(shop, table)
    if not moments:
        return None
    first = next(iter(moments.values()))
    places = [
        (row, step)
        for row in range(len(job.cells))
        for step, column in enumerate(first)
        if column.cells[row] is not None and column.cells[row] not in DASHES
    ]
    cells: dict[str, list[Cell]] = {
        "job": [job.cells[row] for row, _ in places],
        "stage": [shop.labels[1][step] for _, step in places],
        **{role: [own[step].cells[row] for row, step in places] for role, own in moments.items()},
    }
    used = [job, *(column for own in moments.values() for column in own)]
    ignored = [column.label for column in table.columns if column not in used] + table.ignored
    columns = [Column(role, own, role, role) for role, own in cells.items()]
    numbers = [table.row_numbers[row] for row, _ in places]
    return Table(columns, numbers, table.separator, table.sideways, ignored=ignored) if places else None


def check_stated_times(shop: Workshop, table: Table, jobs: np.ndarray, schedule: Schedule) -> None:
    """An order stands for the table only if it starts and ends each job when the table says."""
    rows = schedule_rows(shop, schedule)
    for role, pick in (("start", min), ("end", max)):
        if (column := table.only(role)) is None or column.is_empty():
            continue
        moments: dict[int, Any] = {}
        for job, row in zip(schedule.keys[0].tolist(), rows, strict=True):
            moments[job] = pick(moments.get(job, row[role]), row[role])
        for at, (job, stated) in enumerate(zip(jobs.tolist(), *table.numbers([column]), strict=True)):
            if job in moments and exact(stated) != moments[job]:
                raise InputError(
                    f"{table.place(column, at)}: a row for each job gives only their order, under which job "
                    f"{shown(shop.jobs[job])} has the {role} {text(exact(moments[job]))}, not {stated}. "
                    f"Give a row for each operation, with {', '.join(shop.key_fields)} and start"
                )


def drop_summaries(shop: Workshop, table: Table, job: Column) -> None:
    """Rows below the last job, that stand apart or are part empty, and whose label is no job's."""
    names = {str(name).strip().casefold() for name in shop.jobs}
    end = len(job.cells)
    while (
        end and str(job.cells[end - 1]).casefold() not in names and not str(job.cells[end - 1])[-1].isdigit()
    ):
        end -= 1
    if end == len(job.cells) or len(set(job.cells[:end])) != len(names):
        return
    widths = [
        sum(column.cells[row] is not None for column in table.columns)
        for row in range(end - 1, len(job.cells))
    ]
    if table.row_numbers[end] > table.row_numbers[end - 1] + 1 or max(widths[1:]) < widths[0]:
        table.ignored += [table.row_place(row) for row in range(end, len(job.cells))]
        while len(job.cells) > end:
            table.remove_row(-1)
