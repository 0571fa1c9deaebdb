"""A job shop as a table: a row for each operation and machine, or a row for each with a column for each."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from schedcert.formats.grids.cells import names
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_fields, vocabulary
from schedcert.formats.tables.constraints.status import steps_left
from schedcert.formats.tables.lots import settle_lots
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.routes.columns import (
    RouteColumns,
    check_others,
    doubt_machine_columns,
    route_columns,
)
from schedcert.formats.tables.routes.rows import (
    NO_VALUE,
    by_job,
    job_of_rows,
    job_releases,
    machines_of_rows,
    operation_rows,
    step_labels,
)
from schedcert.formats.tables.table import Column, Rows, Table, meanings, taking
from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.jobshop import JobShopInstance

Ways = list[list[tuple[str, Any]]]


def _across(table: Table, columns: list[Column], times: list[list[Any]]) -> tuple[Ways, list[str]]:
    """Each row's machines with their times, where each machine has a column."""
    for column in (each for each in columns if not each.heading):
        raise InputError(f"{column.place} has numbers but no heading: name its machine")
    headings = [
        vocabulary.without_unit(each.heading).strip() if each.unit else each.heading for each in columns
    ]
    machines = list(map(str, names(list(headings), from_csv=bool(table.separator))))
    if any(0 in each for each in times):
        table.notes.append("a time of 0 means that the machine cannot do the operation")
    rows = (zip(machines, row, strict=True) for row in zip(*times, strict=True))
    ways = [[(machine, time) for machine, time in row if time] for row in rows]
    return ways, machines


def _routes(table: Table, rows: Rows, ways: Ways) -> list[list[dict[str, Any]]]:
    routes = []
    for job, steps in rows.items():
        routes.append([{machine: time for row in step for machine, time in ways[row]} for step in steps])
        for step, operation in zip(steps, routes[-1], strict=True):
            if not operation:
                raise InputError(
                    f"{table.row_place(step[0])}: no machine can do this operation of job {shown(job)}"
                )
            if len(operation) < sum(len(ways[row]) for row in step):
                places = " and ".join(map(table.row_place, (step[0], step[-1])))
                raise InputError(f"{places}: an operation of job {shown(job)} has one machine twice")
    return routes


def _doubt_routes(
    table: Table, columns: RouteColumns, routes: list[list[dict[str, Any]]], ways: Ways
) -> None:
    machine_orders = {tuple(map(tuple, route)) for route in routes}
    is_one_route = len(routes) > 1 and len(routes[0]) > 1 and len(machine_orders) == 1
    if columns.operation is None and is_one_route:
        table.warnings.append(
            "every job lists the machines in one order, which was read as its route. If they are a choice, "
            "add a column operation, with one number for them all"
        )
    if columns.operation is None or not vocabulary.key(columns.operation.called).startswith("stage"):
        return
    stage_of: dict[str, Any] = {}
    for stage, own in zip(columns.operation.cells, ways, strict=True):
        for machine in (machine for machine, _ in own if stage_of.setdefault(machine, stage) != stage):
            raise ColumnDoubt(
                f"machine {machine} stands at the stages {stage_of[machine]} and {stage}. If it is one "
                f"machine, head {columns.operation.label} 'operation'; else give each a name of its own",
                [taking(columns.operation, "operation")],
            )


def _job_fields(
    table: Table, fields: dict[str, Column], values: list[list[Any]], rows: Rows
) -> dict[str, Any]:
    by_row = dict(zip(fields, values, strict=True))
    if "release" in fields:
        by_row["release"] = job_releases(table, fields["release"], by_row["release"], rows)
    found = {role: by_job(table, column, by_row[role], rows) for role, column in fields.items()}
    if None in found.get("w", ()):
        raise InputError(
            f"job {shown(list(rows)[found['w'].index(None)])} has no weight in {fields['w'].label}"
        )
    if "release" in found:
        found["release"] = [date or 0 for date in found["release"]]
    return {job_fields.KEYS[role]: own for role, own in found.items()}


def _without_done_steps(table: Table, by_job: dict[str, Any], left: list[list[int]]) -> dict[str, Any]:
    """The steps that are `left` keep their labels, or else their numbers."""
    labels = by_job["steps"] or [range(1, len(route) + 1) for route in by_job["routes"]]
    for job, own, kept in zip(by_job["jobs"], labels, left, strict=True):
        table.done_steps |= {(str(job), str(label)) for at, label in enumerate(own) if at not in kept}

    def steps_of(lists: Sequence[Sequence[Any]]) -> list[list[Any]]:
        return [[own[at] for at in kept] for own, kept in zip(lists, left, strict=True) if kept]

    table.step_rows = steps_of(table.step_rows)
    jobs_left = {key: list(compress(values, left)) for key, values in by_job.items() if key != "steps"}
    return jobs_left | {"routes": steps_of(by_job["routes"]), "steps": steps_of(labels)}


def instance_of(table: Table, choices: Choices) -> JobShopInstance | None:
    if (columns := route_columns(table, choices)) is None:
        return None
    fields = job_fields.filled_fields(table, job_fields.KEYS)
    check_others(table, columns, fields)
    for column in columns.times if columns.machine is None else ():
        column.cells = [None if str(cell).lower() in NO_VALUE else cell for cell in column.cells]
    doubt_machine_columns(table, columns)
    settle_lots(table, columns.times, columns.job, choices)
    numbered = [*fields.values(), *columns.times]
    values = table.numbers(numbered, optional=fields.values() if columns.machine else numbered)
    times = values[len(fields) :]
    machines = None
    if columns.machine is None:
        ways, machines = _across(table, columns.times, times)
    else:
        offered = machines_of_rows(table, columns.machine)
        ways = [[(machine, time) for machine in own] for own, time in zip(offered, *times, strict=True)]
    rows = operation_rows(table, job_of_rows(table, columns.job), columns.operation)
    routes = _routes(table, rows, ways)
    _doubt_routes(table, columns, routes, ways)
    given = _job_fields(table, fields, values[: len(fields)], rows)
    given |= {"routes": routes, "jobs": list(rows)}
    given["steps"] = step_labels(table, columns.operation, rows)
    table.step_rows = list(rows.values())
    if not choices.keeps_done and (left := steps_left(table, rows)) is not None:
        given = _without_done_steps(table, given, left)
    shop = JobShopInstance(machines=machines, **given)
    named = {"job": columns.job, "operation": columns.operation, "machine": columns.machine}
    used = {role: each for role, each in named.items() if each}
    if not machines:
        used["time"] = columns.times[0]
    parts = meanings(used | fields)
    if machines:
        parts.append(f"machines = {few([each.label for each in columns.times])}")
    shop.notes = (table.understood(parts, {*used.values(), *numbered}),)
    table.take(named)
    table.taken |= dict.fromkeys(columns.times, "stage" if machines else "p")
    table.take(fields)
    if columns.operation is None:
        shop.notes += ("each job's rows are its operations, in order",)
    return shop


def _written_steps(instance: JobShopInstance) -> Sequence[Sequence[Name]]:
    return instance.steps or [range(1, len(route) + 1) for route in instance.routes]


def rows_of(instance: JobShopInstance) -> list[Sequence[Any]]:
    fields = job_fields.field_columns(instance)
    rows: list[Sequence[Any]] = [("job", "operation", "machine", "time", *fields)]
    steps = _written_steps(instance)
    for job, route, labels, *own in zip(instance.jobs, instance.routes, steps, *fields.values(), strict=True):
        for step, ways in zip(labels, route, strict=True):
            by_name = sorted(ways, key=lambda machine: (len(str(machine)), str(machine)))
            rows += [(job, step, machine, ways[machine], *own) for machine in by_name]
    return rows
