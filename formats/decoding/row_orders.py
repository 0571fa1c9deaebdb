"""A table that gives no times, but only an order: of jobs, of operations, or for each machine."""

from dataclasses import replace

import numpy as np

from schedcert.formats.decoding import schedule_by_job
from schedcert.formats.decoding.factories import (
    WAYS_TO_GIVE_FACTORIES,
    has_factories,
    in_factories,
    stated_factories,
    whole_order,
)
from schedcert.formats.decoding.orders import orders_schedule
from schedcert.formats.decoding.project_orders import activity_list
from schedcert.formats.decoding.sequences import listed_operations, sequence_schedule, step_counts
from schedcert.formats.decoding.steps import stated_steps
from schedcert.formats.decoding.ties import from_order
from schedcert.formats.grids.cells import Cell
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.base import Instance, Name
from schedcert.instances.errors import InputError, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.machine_orders import has_choice
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop


def _filled(table: Table, role: str) -> Column | None:
    return next((column for column in table.having(role) if not column.is_empty()), None)


def _rows_in_order(table: Table, used: dict[str, Column], places: list[Name] | None = None) -> list[int]:
    """By a column of positions, which count at each of the `places` if those are given."""
    rows = list(range(len(table.row_numbers)))
    if position := _filled(table, "position"):
        used["position"] = position
        (ranks,) = table.numbers([position])
        table.require_distinct(ranks if places is None else zip(ranks, places, strict=True), "position {}")
        rows.sort(key=ranks.__getitem__)
    return rows


def _work_lists(
    shop: Workshop, table: Table, job: Column, used: dict[str, Column], from_python: bool
) -> Schedule:
    """The rows of each machine, or of each stage, are its order."""
    role = "stage" if _filled(table, "stage") and not isinstance(shop, JobShopInstance) else "machine"
    used[role] = table.having(role)[0]
    labels = table.names(used[role])
    names = shop.machine_labels or shop.labels[1]
    found, _ = job_labels.positions(labels, names, role, table.row_place, from_python=from_python)
    places = [names[at] for at in found.tolist()]
    jobs = table.names(job)
    lists: dict[Name, list[Cell]] = {}
    for row in _rows_in_order(table, used, places):
        lists.setdefault(places[row], []).append(jobs[row])
    return orders_schedule(shop, list(lists.values()), list(lists), from_python=from_python)


def _require_routes_kept(
    shop: JobShopInstance, table: Table, job: Column, rows: list[int], used: dict[str, Column]
) -> None:
    jobs, _ = job_labels.positions(table.names(job), shop.jobs, "job", table.row_place, from_python=False)
    stated = stated_steps(shop, table, jobs, used, from_python=False)
    if stated is None:
        return
    steps, _ = stated
    latest = np.full(shop.job_count, -1)
    for row in rows:
        if steps[row] <= latest[jobs[row]]:
            raise InputError(
                f"{table.row_place(row)}: this operation of job {shown(shop.jobs[jobs[row]])} comes after "
                "a later one, so no schedule keeps the order of the rows"
            )
        latest[jobs[row]] = steps[row]


def _operations_order(
    shop: Workshop, table: Table, job: Column, used: dict[str, Column], from_python: bool
) -> Schedule:
    machine = _filled(table, "machine") if len(job.cells) == step_counts(shop).sum() else None
    is_job_shop = isinstance(shop, JobShopInstance)
    has_stages = _filled(table, "stage") is not None
    if (machine and not has_choice(shop.operations)) or (has_stages and not is_job_shop and not machine):
        return _work_lists(shop, table, job, used, from_python)
    rows = _rows_in_order(table, used)
    if isinstance(shop, JobShopInstance) and has_stages:
        _require_routes_kept(shop, table, job, rows, used)
    jobs = table.names(job)
    machines = None
    if machine:
        used["machine"] = machine
        named = table.names(machine)
        machines = [named[row] for row in rows]
    sequence = [jobs[row] for row in rows]
    return sequence_schedule(shop, sequence, machines, "machines_in_sequence", from_python=from_python)


def _jobs_order(
    shop: Workshop, table: Table, job: Column, used: dict[str, Column], from_python: bool, ties: object
) -> Schedule:
    order, notes = job_labels.positions(
        table.names(job), shop.jobs, "job", table.row_place, from_python=from_python
    )
    table.require_distinct((shop.jobs[at] for at in order.tolist()), "job {}")
    if has_factories(shop) and len(order) < shop.job_count:
        whole_order(shop, job.cells, from_python)
    times = {role: column for role in ("start", "end") if (column := _filled(table, role))}
    used |= times
    factories = None
    if has_factories(shop):
        factories, assumed = stated_factories(shop, table, used)
        notes += assumed

    def in_order(rows: list[int]) -> Schedule:
        if has_factories(shop) and factories is not None:
            return in_factories(shop, order[rows].tolist(), factories[rows].tolist())
        return from_order(shop, order[rows].tolist(), ties)

    schedule = in_order(_rows_in_order(table, used, None if factories is None else factories.tolist()))
    try:
        schedule_by_job.check_stated_times(shop, table, order, schedule)
    except InputError as fault:
        if "position" in used:
            raise
        # The rows may stand in the order of the instance, so that only their times tell the jobs' order.
        (moments,) = table.numbers(list(times.values())[:1])
        schedule = in_order(sorted(range(len(order)), key=moments.__getitem__))
        try:
            schedule_by_job.check_stated_times(shop, table, order, schedule)
        except InputError:
            raise fault from None
        notes.append("the jobs were put in the order of their times")
    return replace(schedule, notes=(*notes, *schedule.notes))


def order_schedule(
    instance: Instance,
    table: Table,
    job: Column,
    used: dict[str, Column],
    *,
    from_python: bool,
    ties: object = None,
) -> Schedule:
    """The jobs in the order of their rows, or of a column of positions. A job may stand once an operation."""
    if not isinstance(instance, Workshop):
        return instance.schedule_from_order([])
    used["job"] = job
    count = len(job.cells)
    is_long = count > instance.job_count and ties is None
    has_choices_made = (
        instance.has_machines
        and _filled(table, "machine") is not None
        and count == step_counts(instance).sum()
        and has_choice(instance.operations)
    )
    if isinstance(instance, ProjectInstance):
        schedule = activity_list(instance, table, _rows_in_order(table, used), used, from_python=from_python)
    elif has_choices_made or (is_long and (instance.machine_labels or listed_operations(instance, count))):
        if has_factories(instance):
            raise InputError(f"an order of operations is not read with factories: {WAYS_TO_GIVE_FACTORIES}")
        schedule = _operations_order(instance, table, job, used, from_python)
    else:
        schedule = _jobs_order(instance, table, job, used, from_python, ties)
    ranked = [f"the jobs were put in order by {used['position'].label}"] if "position" in used else []
    return replace(schedule, notes=(*ranked, *schedule.notes))
