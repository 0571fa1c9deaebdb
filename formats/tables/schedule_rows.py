"""A schedule from a table with a row for each operation."""

from dataclasses import replace
from typing import Any

from schedcert.formats.grids.cells import is_number
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table, meanings
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, few, located
from schedcert.instances.rows import exact_field
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s, Scaled, common_unit, exact, narrow, scaled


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


def _keys(
    instance: Instance, table: Table, used: dict[str, Column], notes: list[str], *, from_python: bool
) -> tuple[Int64s, ...]:
    keys = []
    for field, names in zip(instance.key_fields, instance.labels, strict=True):
        column, machine = table.only(field), table.only("machine")
        if column is None and field == "stage" and machine and isinstance(instance, ShopInstance):
            if max(instance.machines) == 1:
                column = machine
            elif (
                stages := job_labels.stages_of_machines(table.names(machine), instance.machines)
            ) is not None:
                keys.append(stages)
                continue
        if column is None:
            raise _missing(instance, table, field)
        used[field] = column
        found, assumed = job_labels.positions(
            table.names(column), names, field, table.row_place, from_python=from_python
        )
        keys.append(found)
        notes += assumed
    rows = list(zip(*(column.tolist() for column in keys), strict=True))
    if len(set(rows)) < len(rows):
        named = (tuple(names[at] for names, at in zip(instance.labels, row, strict=True)) for row in rows)
        table.require_distinct(named, ", ".join(f"{field} {{}}" for field in instance.key_fields))
    return tuple(keys)


def _missing(instance: Instance, table: Table, field: str) -> InputError:
    wanted = ", ".join((*instance.key_fields, "start"))
    found = few([column.label for column in table.columns]) if table.headed else "no header"
    return InputError(f"no column is headed {field}: expected {wanted}, and found {found}")


def order_schedule(instance: Instance, table: Table, job: Column, *, from_python: bool) -> Schedule:
    """The jobs in the order of their rows, or of a column of positions."""
    if "job" not in instance.key_fields:
        return instance.schedule_from_order([])
    labels = table.names(job)
    order, notes = job_labels.positions(
        labels, instance.labels[0], "job", table.row_place, from_python=from_python
    )
    table.require_distinct((instance.labels[0][at] for at in order.tolist()), "job {}")
    jobs = order.tolist()
    if position := table.only("position"):
        (ranks,) = table.numbers([position])
        table.require_distinct(ranks, "position {}")
        jobs = [job for _, job in sorted(zip(ranks, jobs, strict=True))]
        notes.append(f"the jobs were put in order by {position.label}")
    schedule = instance.schedule_from_order(jobs)
    return replace(schedule, notes=(*notes, *schedule.notes))


def _moments(table: Table, used: dict[str, Column]) -> dict[str, Scaled]:
    """Start, end and length, whichever are given, in one unit."""
    roles = ("start", "end", "p", "start_exact", "end_exact")
    given = {role: column for role in roles if (column := table.only(role)) and not column.is_empty()}
    if {"start", "end"} <= given.keys():
        given.pop("p", None)
    twins = [column for role, column in given.items() if role.endswith("_exact")]
    values: dict[str, list[Any]] = dict(
        zip(given, table.numbers(list(given.values()), optional=twins, ratios=True), strict=True)
    )
    used |= given
    for role in ("start", "end"):
        for row, twin in enumerate(values.pop(f"{role}_exact", []) if role in values else []):
            if twin is not None:
                with located(table.row_place(row)):
                    values[role][row] = exact_field(
                        {role: values[role][row], f"{role}_exact": exact(twin)}, role, digits=15
                    )
    fields, count = [role for role in roles[:3] if role in values], len(table.row_numbers)
    flat = scaled(
        [value for role in fields for value in values[role]],
        lambda at: table.place(given[fields[at // count]], at % count),
    )
    return {
        role: Scaled(flat.ints[at * count : (at + 1) * count], flat.unit) for at, role in enumerate(fields)
    }


def _timed(
    instance: Instance, keys: tuple[Int64s, ...], moments: dict[str, Scaled], notes: list[str]
) -> Schedule:
    if "start" in moments:
        start, end = moments["start"], moments.get("end")
        if "p" in moments:
            end = Scaled(narrow(start.ints + moments["p"].ints), start.unit)
        return Schedule(keys, start.ints, start.unit, None if end is None else end.ints)
    notes.append("no starts given: each is the end less the operation's time")
    lengths = moments.get("p") or Scaled(narrow(instance.durations_of(keys)), instance.unit)
    unit = common_unit([lengths.unit, moments["end"].unit])
    ends = moments["end"].in_unit(unit)
    return Schedule(keys, narrow(ends - lengths.in_unit(unit)), unit, ends)


def table_schedule(instance: Instance, table: Table, *, from_python: bool) -> Schedule:
    if not table.headed:
        raise _missing(instance, table, instance.key_fields[0])
    table.drop_summaries({str(name) for names in instance.labels for name in names})
    _settle_job(instance, table)
    used: dict[str, Column] = {}
    if all(column.is_empty() for column in table.having("start", "end")):
        # Numbers under an unknown heading may be starts, which must not pass for a mere order.
        strangers = [each for each in table.having(None, "stage") if any(map(is_number, each.cells))]
        job = table.only("job")
        if job is None or strangers or "job" not in instance.key_fields:
            raise _missing(instance, table, "start")
        schedule = order_schedule(instance, table, job, from_python=from_python)
        used = {role: column for role in ("job", "position") if (column := table.only(role))}
    else:
        notes: list[str] = []
        keys = _keys(instance, table, used, notes, from_python=from_python)
        schedule = _timed(instance, keys, _moments(table, used), notes)
        machine = table.only("machine")
        if machine and machine not in used.values() and not machine.is_empty():
            if isinstance(instance, ShopInstance):
                within, assumed = job_labels.machines_within_stages(
                    table.names(machine), keys[1], instance.machines
                )
                schedule, used["machine"] = replace(schedule, machine=within), machine
                notes += assumed
            elif len(set(machine.cells)) > 1:
                raise InputError(f"{machine.label} names several machines, but the instance has one")
        schedule = replace(schedule, notes=tuple(notes))
    if table.ignored or any(
        key(column.heading) != key(column.role or "") or column not in used.values()
        for column in table.columns
    ):
        line = "the schedule was " + table.understood(meanings(used), list(used.values()))
        schedule = replace(schedule, notes=(line, *schedule.notes))
    return schedule
