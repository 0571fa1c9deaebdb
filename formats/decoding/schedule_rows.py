"""A schedule from a table with a row for each operation."""

from collections.abc import Sequence

import numpy as np

from schedcert.formats.decoding.factories import factories_of_rows, has_factories
from schedcert.formats.decoding.project_modes import stated_modes, with_evident_modes
from schedcert.formats.decoding.schedule_machines import likeliest
from schedcert.formats.decoding.schedule_times import stated_moments, timed
from schedcert.formats.decoding.steps import found_steps, stated_steps
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.base import Instance, Name
from schedcert.instances.errors import InputError, few
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s


def _key(
    instance: Instance, table: Table, at: int, used: dict[str, Column], notes: list[str], from_python: bool
) -> Int64s:
    field = instance.key_fields[at]
    names = instance.labels[at]
    column = table.only(field)
    machine = table.only("machine")
    if column is None and field == "stage" and isinstance(instance, ShopInstance):
        # With one stage, the machines of several factories stand for those factories.
        may_name_factories = has_factories(instance) and instance.stage_count == 1
        if machine and max(instance.machines) == 1 and not may_name_factories:
            column = machine
        elif instance.stage_count == 1:
            return np.zeros(len(table.row_numbers), dtype=np.int64)
        elif machine:
            stages = job_labels.stages_of_machines(table.names(machine), instance.machines)
            if stages is not None:
                return stages
    if column is None:
        raise missing(instance, table, field)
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


def _own_machines(shop: Workshop, labels: list[Name], jobs: Int64s) -> list[Name]:
    """An outside supplier's name stands for the machine that the row's job has there to itself."""
    if not isinstance(shop, JobShopInstance) or not shop.descriptions.outside:
        return labels
    shown_as = shop.descriptions.machine_shown
    own = {
        (job, shown_as(machine).casefold()): machine
        for job, route in enumerate(shop.routes)
        for step in route
        for machine in step
        if shop.descriptions.is_outside(machine)
    }
    rows = zip(jobs.tolist(), labels, strict=True)
    return [own.get((job, str(label).casefold()), label) for job, label in rows]


def missing(instance: Instance, table: Table, field: str) -> InputError:
    wanted = ", ".join((*instance.key_fields, "start"))
    found = few([column.label for column in table.columns]) if table.headed else "no header"
    return InputError(f"no column is headed {field}: expected {wanted}, and found {found}")


def timed_rows(instance: Instance, table: Table, used: dict[str, Column], from_python: bool) -> Schedule:
    notes: list[str] = []
    first = _key(instance, table, 0, used, notes, from_python)
    steps = None
    if not isinstance(instance, JobShopInstance):
        steps = _key(instance, table, 1, used, notes, from_python) if len(instance.labels) > 1 else None
    elif stated := stated_steps(instance, table, first, used, from_python=from_python):
        steps, assumed = stated
        notes += assumed
    keys = (first,) if steps is None else (first, steps)
    if len(keys) == len(instance.labels):
        _require_distinct(instance, table, keys)
    moments = stated_moments(instance, table, used)
    machine = table.only("machine")
    countings: Sequence[tuple[Int64s | None, list[str]]] = [(None, [])]
    if has_factories(instance):
        countings = [factories_of_rows(instance, table, keys[-1], used)]
    elif machine and machine not in used.values() and not machine.is_empty():
        if isinstance(instance, ProjectInstance):
            countings = [stated_modes(instance, first.tolist(), machine.cells, table.row_place)]
            used["mode"] = machine
        elif isinstance(instance, Workshop) and instance.has_machines:
            countings = job_labels.machine_countings(
                instance, _own_machines(instance, table.names(machine), first), keys[-1]
            )
            used["machine"] = machine
        elif len(set(machine.cells)) > 1:
            raise InputError(f"{machine.label} names several machines, but the instance has one")
    readings = []
    for machines, assumed in countings:
        own = keys
        said = [*notes, *assumed]
        if isinstance(instance, JobShopInstance) and steps is None:
            found, note = found_steps(instance, first, machines, moments)
            own = (first, found)
            said = [*said, note]
        readings.append(timed(instance, own, machines, moments, said))
    if isinstance(instance, ProjectInstance):
        return with_evident_modes(instance, readings[0])
    return likeliest(instance, readings) if isinstance(instance, Workshop) else readings[0]
