"""A schedule from a table with a row for each operation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schedcert.formats.decoding import schedule_by_job
from schedcert.formats.decoding.dates import take_dates, with_edited_dates
from schedcert.formats.decoding.schedule_machines import (
    found_steps,
    likeliest,
    numbered_steps,
    settle_machine,
)
from schedcert.formats.decoding.schedule_times import stated_moments, timed
from schedcert.formats.decoding.sequences import listed_operations, sequence_schedule, step_counts
from schedcert.formats.decoding.ties import from_order
from schedcert.formats.grids.cells import is_number
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table, meanings
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, few
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.machine_orders import has_choice
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s


def _settle_job(instance: Instance, table: Table) -> None:
    """Leave one column with the role of job. Beside a job, 'task' is its stage and 'order' its position."""
    jobs = [column for column in table.having("job") if not column.is_empty()]
    jobs.sort(key=lambda column: not key(column.heading).startswith("job"))
    for column in jobs[1:]:
        word = key(column.heading)
        is_stage = word.startswith("task") and not table.having("stage")
        column.role = "stage" if is_stage else "position" if word == "order" else "result"
    first = table.columns[0]
    if not jobs and "job" in instance.key_fields:
        unnamed = [column for column in table.columns[:2] if column.role is None]
        alone = table.having("position", "counter") if len(table.columns) == 1 else []
        leading = [first] if first.role == "counter" and not table.having("position") else []
        for column in (
            (unnamed[:1] if first.role in (None, "counter", "position") else []) or alone or leading
        ):
            column.role = "job"


def _key(
    instance: Instance, table: Table, at: int, used: dict[str, Column], notes: list[str], from_python: bool
) -> Int64s:
    field, names = instance.key_fields[at], instance.labels[at]
    column, machine = table.only(field), table.only("machine")
    if column is None and field == "stage" and isinstance(instance, ShopInstance):
        if machine and max(instance.machines) == 1:
            column = machine
        elif instance.stage_count == 1:
            return np.zeros(len(table.row_numbers), dtype=np.int64)
        elif (
            machine
            and (stages := job_labels.stages_of_machines(table.names(machine), instance.machines)) is not None
        ):
            return stages
    if column is None:
        raise _missing(instance, table, field)
    used[field] = column
    found, assumed = job_labels.positions(
        table.names(column), names, field, table.row_place, from_python=from_python
    )
    notes += assumed
    return found


def _require_distinct(instance: Instance, table: Table, keys: tuple[Int64s, ...]) -> None:
    rows = list(zip(*(column.tolist() for column in keys), strict=True))
    if len(set(rows)) < len(rows):
        named = (tuple(names[at] for names, at in zip(instance.labels, row, strict=True)) for row in rows)
        table.require_distinct(named, ", ".join(f"{field} {{}}" for field in instance.key_fields))


def _missing(instance: Instance, table: Table, field: str) -> InputError:
    wanted = ", ".join((*instance.key_fields, "start"))
    found = few([column.label for column in table.columns]) if table.headed else "no header"
    return InputError(f"no column is headed {field}: expected {wanted}, and found {found}")


def order_schedule(
    instance: Instance, table: Table, job: Column, *, from_python: bool, ties: object = None
) -> Schedule:
    """The jobs in the order of their rows, or of a column of positions. A job may stand once an operation."""
    if not isinstance(instance, Workshop):
        return instance.schedule_from_order([])
    labels, rows, ranked = table.names(job), list(range(len(job.cells))), []
    if position := table.only("position"):
        (ranks,) = table.numbers([position])
        table.require_distinct(ranks, "position {}")
        rows.sort(key=ranks.__getitem__)
        ranked = [f"the jobs were put in order by {position.label}"]
    machine = _machine_column(instance, table, len(labels))
    is_long = len(labels) > instance.job_count and ties is None
    if machine or (is_long and (instance.machine_labels or listed_operations(instance, len(labels)))):
        own = [
            [names[row] for row in rows] for names in (labels, *([table.names(machine)] if machine else []))
        ]
        machines = own[1] if machine else None
        schedule = sequence_schedule(
            instance, own[0], machines, "machines_in_sequence", from_python=from_python
        )
        return replace(schedule, notes=(*ranked, *schedule.notes))
    order, notes = job_labels.positions(
        labels, instance.jobs, "job", table.row_place, from_python=from_python
    )
    table.require_distinct((instance.jobs[at] for at in order.tolist()), "job {}")
    schedule = from_order(instance, order[rows].tolist(), ties)
    schedule_by_job.check_stated_times(instance, table, order, schedule)
    return replace(schedule, notes=(*notes, *ranked, *schedule.notes))


def _machine_column(shop: Workshop, table: Table, count: int) -> Column | None:
    """Beside a list of operations, the machine of each."""
    machine = table.only("machine")
    is_wanted = shop.has_machines and count == step_counts(shop).sum() and has_choice(shop.operations)
    return machine if machine and is_wanted and not machine.is_empty() else None


def _timed_rows(instance: Instance, table: Table, used: dict[str, Column], from_python: bool) -> Schedule:
    notes: list[str] = []
    first = _key(instance, table, 0, used, notes, from_python)
    steps = None
    if not isinstance(instance, JobShopInstance):
        steps = _key(instance, table, 1, used, notes, from_python) if len(instance.labels) > 1 else None
    elif (column := table.only("stage")) and not column.is_empty():
        steps = numbered_steps(instance, table, column, first, notes, from_python=from_python)
        used |= {} if steps is None else {"operation": column}
    keys = (first,) if steps is None else (first, steps)
    if len(keys) == len(instance.labels):
        _require_distinct(instance, table, keys)
    moments, machine = stated_moments(table, used), table.only("machine")
    countings: Sequence[tuple[Int64s | None, list[str]]] = [(None, [])]
    if machine and machine not in used.values() and not machine.is_empty():
        if isinstance(instance, Workshop) and instance.has_machines:
            countings = job_labels.machine_countings(instance, table.names(machine), keys[-1])
            used["machine"] = machine
        elif len(set(machine.cells)) > 1:
            raise InputError(f"{machine.label} names several machines, but the instance has one")
    readings = []
    for machines, assumed in countings:
        own, said = keys, [*notes, *assumed]
        if isinstance(instance, JobShopInstance) and steps is None:
            found, note = found_steps(instance, first, machines, moments)
            own, said = (first, found), [*said, note]
        readings.append(timed(instance, own, machines, moments, said))
    return likeliest(instance, readings) if isinstance(instance, Workshop) else readings[0]


def _is_an_order(instance: Instance, table: Table) -> bool:
    """Whether it has no times, or in a shop of several stages only those of whole jobs."""
    job = table.only("job")
    if all(column.is_empty() for column in table.having("start", "end")):
        # Numbers under an unknown heading may be starts, which must not pass for a mere order.
        strangers = [each for each in table.having(None, "stage") if any(map(is_number, each.cells))]
        if job is None or strangers or "job" not in instance.key_fields:
            raise _missing(instance, table, "start")
        return True
    return job is not None and _is_by_job(instance, table, job) and len(job.cells) == len(instance.labels[0])


def _is_by_job(instance: Instance, table: Table, job: Column) -> bool:
    has_steps = isinstance(instance, Workshop) and instance.has_machines and len(instance.labels[1]) > 1
    return has_steps and not table.having("stage", "machine") and len(set(job.cells)) == len(job.cells)


def table_schedule(instance: Instance, table: Table, *, from_python: bool) -> Schedule:
    if not table.headed:
        raise _missing(instance, table, instance.key_fields[0])
    table.drop_summaries({str(name) for names in instance.labels for name in names})
    dates = take_dates(instance, table)
    _settle_job(instance, table)
    if isinstance(instance, Workshop):
        settle_machine(instance, table)
        if job := table.only("job"):
            schedule_by_job.drop_summaries(instance, table, job)
            if _is_by_job(instance, table, job) and (
                long := schedule_by_job.long_table(instance, table, job)
            ):
                schedule = table_schedule(instance, long, from_python=from_python)
                return replace(schedule, notes=("read as a matrix, with a row for each job", *schedule.notes))
    used: dict[str, Column] = {}
    if _is_an_order(instance, table) and (job := table.only("job")):
        schedule = order_schedule(instance, table, job, from_python=from_python)
        used = {role: column for role in ("job", "position", "start", "end") if (column := table.only(role))}
        if isinstance(instance, Workshop) and (machine := _machine_column(instance, table, len(job.cells))):
            used["machine"] = machine
    else:
        schedule = _timed_rows(instance, table, used, from_python)
        schedule = with_edited_dates(instance, table, schedule, dates, from_python=from_python)
    if table.ignored or any(
        key(column.heading) not in (key(column.role or ""), *used) or column not in used.values()
        for column in table.columns
    ):
        line = "the schedule was " + table.understood(meanings(used), list(used.values()))
        schedule = replace(schedule, notes=(line, *schedule.notes))
    return schedule
