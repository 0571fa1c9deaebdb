"""An instance with the constraints that its plant's tables state."""

import copy
from dataclasses import replace
from typing import Any

from schedcert.formats.plant.closing import closed_times
from schedcert.formats.plant.constraint_sheet import constraints_in
from schedcert.formats.plant.resource_hours import with_resource_hours
from schedcert.formats.plant.side_tables import report_to, source_name
from schedcert.formats.plant.transport import transport_of
from schedcert.formats.plant_records import Plant
from schedcert.formats.reading_options import Choices
from schedcert.formats.rescaling import with_constraints
from schedcert.instances.base import Instance
from schedcert.instances.calendar import Calendar
from schedcert.instances.constraints.resource import Resource
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import text


def _with_transport(instance: Workshop, plant: Plant, report: Plant) -> Workshop:
    assert plant.transport is not None
    source = source_name(plant.transport, "--transport")
    with located(source):
        if len(instance.naming.stations) < 2:
            raise InputError("transport needs several machines or stages")
        constraint, table = transport_of(plant.transport, instance)
    report_to(report, table, source)
    others = [each for each in instance.constraints if each["type"] != "transport"]
    if len(others) < len(instance.listed_constraints):
        report.notes.append(f"{source} replaces the file's transport times")
        instance = instance.replaced(constraints=others or None)
    return with_constraints(instance, [constraint] if constraint["times"] else [])


def _with_sheet_of_constraints(instance: Workshop, plant: Plant, report: Plant) -> Workshop:
    assert plant.constraints is not None
    source = source_name(plant.constraints, "the constraints")
    with located(source):
        constraints, table = constraints_in(plant.constraints, instance)
        report_to(report, table, source)
        return with_constraints(instance, constraints)


def _check_resources(instance: Workshop, plant: Plant, choices: Choices, report: Plant) -> None:
    used = {str(each.name): each for each in instance.all_constraints if isinstance(each, Resource)}
    for row in plant.resources.values():
        if row.name in used and used[row.name].capacity != row.capacity:
            raise InputError(
                f"{shown(row.name)} has a capacity of {text(used[row.name].capacity)} in the instance, and "
                f"of {text(row.capacity)} in the table of resources: make them agree"
            )
    unused = [shown(row.name) for row in plant.resources.values() if row.name not in used]
    if not unused:
        return
    message = f"no column of the jobs' table says which work needs {few(unused, 4)}"
    if len(unused) < len(plant.resources):
        report.notes.append(message)
    elif choices.resources is not None:
        raise InputError(f"--resources: {message}. In --columns, needs= takes names and uses= amounts")
    else:
        report.warnings.append(f"{message}, so the resources hold nothing back")
        report.unread.append("the resources")


def _doubt_holidays(plant: Plant, calendar: str | None, report: Plant) -> None:
    has_own = any(row.hours for row in plant.machines) or any(row.hours for row in plant.resources.values())
    if has_own and calendar and Calendar(calendar).closed_dates():
        report.warnings.append("the closed dates of --calendar were taken to hold beside own hours too")


def _with_closed_times(instance: Workshop, plant: Plant, choices: Choices, report: Plant) -> Workshop:
    is_on_clock = bool(instance.timeline and instance.timeline.is_on_clock)
    if not plant.machines and not is_on_clock:
        return instance
    if not len(instance.naming.stations):
        raise InputError(f"hours and down times need machines, and a {instance.problem} has none")
    _doubt_holidays(plant, choices.calendar, report)
    closed: list[dict[str, Any]] = closed_times(instance, plant, choices.calendar, report.warnings)
    instance = with_constraints(instance, closed)
    if any(row.hours for row in plant.resources.values()):
        changed = with_resource_hours(instance, plant, choices.calendar, report.warnings)
        instance = with_constraints(instance.replaced(constraints=None), changed)
    return instance


def with_plant_constraints(instance: Instance, choices: Choices) -> Instance:
    plant = choices.plant or Plant()
    if not isinstance(instance, Workshop):
        choices.refuse(("machine_hours", "resources", "transport"), f"a {instance.problem} instance")
        if plant.sheets:
            raise InputError(f"a {instance.problem} instance has no use for sheet {shown(plant.sheets[0])}")
        return instance
    if choices.plant is None and not (instance.timeline and instance.timeline.is_on_clock):
        return instance
    # A file's many instances share the plant, so what is said of one goes elsewhere.
    report = Plant(notes=[*plant.notes], warnings=[*plant.warnings], unread=[*plant.unread])
    shop = copy.copy(instance)
    _check_resources(shop, plant, choices, report)
    if plant.constraints:
        shop = _with_sheet_of_constraints(shop, plant, report)
    if plant.transport:
        shop = _with_transport(shop, plant, report)
    shop = _with_closed_times(shop, plant, choices, report)
    shop.notes += tuple(report.notes)
    shop.warnings += tuple(dict.fromkeys(report.warnings))
    shop.provenance = replace(shop.provenance, unread=(*shop.provenance.unread, *report.unread))
    return shop
