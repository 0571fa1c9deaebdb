"""A shop's schedule with one row for each job."""

from typing import Any

import numpy as np

from schedcert.formats.tables.table import Column, Table
from schedcert.instances.errors import InputError, shown
from schedcert.instances.rows import schedule_rows
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact, text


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
