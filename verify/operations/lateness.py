"""Each job's end and lateness, as a result lists them."""

from typing import Any

import numpy as np

from schedcert.instances.base import Instance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, narrow
from schedcert.verify.claims import holds, stated_number
from schedcert.verify.evaluation import TimedRows
from schedcert.verify.operations.schedule import job_ends

TIMES = ("end", "due", "lateness")
KEYS = {"job", *TIMES, *(f"{name}_exact" for name in TIMES)}


def job_columns(instance: Instance, schedule: Schedule) -> dict[str, Any]:
    """Of a feasible schedule, for the jobs that have a due date. Lateness is negative where one is early."""
    if not isinstance(instance, Workshop) or not instance.job_data.has_due.any():
        return {}
    timed = TimedRows.of(instance, schedule)
    data = instance.job_data
    release = Scaled(data.release, instance.unit).in_unit(timed.unit)
    due = Scaled(data.due, instance.unit).in_unit(timed.unit)
    operation_of, _ = instance.rows_as_choices(schedule.keys, schedule.machine)
    rows = np.flatnonzero(operation_of >= 0)
    ends = job_ends(timed, rows, release)
    jobs = np.flatnonzero(data.has_due)
    times = {"end": ends, "due": due, "lateness": ends - due}
    return {
        "job": [instance.jobs[job] for job in jobs.tolist()],
        **{name: Scaled(narrow(values[jobs]), timed.unit) for name, values in times.items()},
    }


def job_rows(instance: Instance, schedule: Schedule) -> list[dict[str, Any]]:
    columns = job_columns(instance, schedule)
    values = [column.tolist() if isinstance(column, Scaled) else column for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]


def _is_identical(said: Any, row: dict[str, Any]) -> bool:
    """The quick test that most rows pass. Python would take True for 1, and the name 1.0 for 1."""
    return said == row and type(said["job"]) is type(row["job"]) and bool not in set(map(type, said.values()))


def check_job_rows(stated: Any, instance: Instance, schedule: Schedule) -> None:
    rows = job_rows(instance, schedule)
    holds(
        isinstance(stated, list) and len(stated) == len(rows), "'jobs' does not list the jobs with due dates"
    )
    for said, row in zip(stated, rows, strict=True):
        if _is_identical(said, row):
            continue
        numbers = {name: stated_number(said, name) for name in TIMES}
        # Names are compared as text, as in a schedule.
        is_named = "job" in said and str(said["job"]).strip() == str(row["job"]).strip()
        holds(
            is_named and said.keys() <= KEYS and {"job": row["job"], **numbers} == row,
            f"'jobs' does not give the end and lateness of job {row['job']}",
        )
