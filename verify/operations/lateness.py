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
    timed, data = TimedRows.of(instance, schedule), instance.job_data
    release, due = (Scaled(each, instance.unit).in_unit(timed.unit) for each in (data.release, data.due))
    rows = np.flatnonzero(instance.rows_as_choices(schedule.keys, schedule.machine)[0] >= 0)
    ends, jobs = job_ends(timed, rows, release), np.flatnonzero(data.has_due)
    times = {"end": ends, "due": due, "lateness": ends - due}
    return {
        "job": [instance.jobs[job] for job in jobs.tolist()],
        **{name: Scaled(narrow(values[jobs]), timed.unit) for name, values in times.items()},
    }


def job_rows(instance: Instance, schedule: Schedule) -> list[dict[str, Any]]:
    columns = job_columns(instance, schedule)
    values = [column.tolist() if isinstance(column, Scaled) else column for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]


def check_job_rows(stated: Any, instance: Instance, schedule: Schedule) -> None:
    rows = job_rows(instance, schedule)
    holds(
        isinstance(stated, list) and len(stated) == len(rows), "'jobs' does not list the jobs with due dates"
    )
    for said, row in zip(stated, rows, strict=True):
        if said != row or type(said["job"]) is not type(row["job"]) or bool in set(map(type, said.values())):
            numbers = {name: stated_number(said, name) for name in TIMES}
            # Names are compared as text, as in a schedule.
            is_named = "job" in said and str(said["job"]).strip() == str(row["job"]).strip()
            holds(
                is_named and said.keys() <= KEYS and {"job": row["job"], **numbers} == row,
                f"'jobs' does not give the end and lateness of job {row['job']}",
            )
