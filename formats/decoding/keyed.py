"""A dict whose keys say what its lists are."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from schedcert.formats.decoding.choices import MATRIX_FORMS
from schedcert.formats.decoding.factories import WAYS_TO_GIVE_FACTORIES, has_factories
from schedcert.formats.decoding.factory_lists import (
    factories_by_job,
    factories_key,
    listed_orders,
    order_and_factories,
)
from schedcert.formats.decoding.lists import BareLists, decoded
from schedcert.formats.decoding.pauses import starts_before
from schedcert.formats.decoding.readings import Reading, Readings, possible
from schedcert.formats.decoding.sequences import (
    MACHINE_KEYS,
    chosen_machines,
    listed_operations,
    sequence_schedule,
    step_counts,
)
from schedcert.formats.grids import cells
from schedcert.formats.tables.python_data import cell
from schedcert.formats.tables.vocabulary import SCHEDULES, key
from schedcert.instances.base import Instance, Name, is_list, listed
from schedcert.instances.errors import InputError, shown
from schedcert.instances.machine_orders import has_choice
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Scaled

# What says more comes first: times, then orders.
_FORM_OF_KEY = {
    "rows": "rows",
    **{key(form): form for form in MATRIX_FORMS},
    **dict.fromkeys(("orders", "machineorders", "stageorders", "machinesequences", "jobsequences"), "orders"),
    **dict.fromkeys(("sequence", "order", "operations"), "sequence"),
}


def form_of_key(name: object) -> str | None:
    """The form that a key such as 'starts' or 'completion_times' names."""
    by_role = {"start": "starts", "end": "ends"}.get(SCHEDULES.role(str(name)) or "")
    return _FORM_OF_KEY.get(key(str(name))) or by_role


def lists_of(shop: Workshop, given: Any, *, from_python: bool) -> BareLists:
    """From a list of lists, or a dict of them by name."""
    labels = _names(list(given)) if isinstance(given, Mapping) else None
    rows = list(given.values()) if isinstance(given, Mapping) else listed(given, "the schedule")
    if not rows:
        raise InputError("the schedule is empty")
    found = [list(map(cell, listed(row, f"list {at}"))) for at, row in enumerate(rows, 1)]
    return BareLists(shop, found, labels, from_python=from_python)


def _names(values: list[Any]) -> list[Name]:
    return cells.names(list(map(cell, values)), from_csv=False)


def _machines(given: Any, name: str) -> tuple[list[Name], str]:
    """A list for each job leaves no doubt of the order."""
    values = listed(given, name)
    if values and all(map(is_list, values)):
        return _names([each for row in values for each in listed(row, name)]), "machines_by_job"
    return _names(values), name


def unread_machines(instance: Instance, data: Mapping[Any, Any]) -> list[str]:
    """A warning for machines beside a sequence that are no list. A whole number there only counts them."""
    is_sequence = {form_of_key(name) for name in data} - {None} == {"sequence"}
    if not is_sequence or not isinstance(instance, Workshop) or not has_choice(instance.operations):
        return []
    given = {name: data[name] for name in MACHINE_KEYS if data.get(name) is not None}
    return [
        f"the schedule was judged without {shown(name)}, which is no list of a machine for each operation"
        for name, value in given.items()
        if not is_list(value) and not isinstance(value, int | np.integer)
    ]


def by_job(shop: Workshop, starts: list[Any]) -> list[list[Any]]:
    """One flat list of times, job after job, as a matrix."""
    keys = listed_operations(shop, len(starts))
    if keys is None:
        raise InputError(f"{len(starts)} times for {len(shop.operations)} operations")
    rows: list[list[Any]] = [[None] * count for count in step_counts(shop).tolist()]
    for job, step, start in zip(*keys, starts, strict=True):
        rows[job][step] = start
    return rows


def _on_machines(shop: Workshop, schedule: Schedule, labels: list[Name]) -> Schedule:
    notes: list[str] = []
    machines, _ = chosen_machines(shop, labels, {"job by job": range(len(labels))}, notes)
    found, _ = shop.rows_as_choices(schedule.keys, None)
    return _placed(shop, schedule, machines[found], notes)


def _placed(shop: Workshop, schedule: Schedule, machines: Int64s, notes: list[str]) -> Schedule:
    """With each row's machine, on which its start depends if only its end was given."""
    if schedule.end is not None:
        ends = Scaled(schedule.end, schedule.unit)
        schedule = replace(schedule, start=starts_before(shop, schedule.keys, machines, ends))
    return replace(schedule, machine=machines, notes=(*schedule.notes, *notes))


def _with_factories(
    shop: ShopInstance, data: Mapping[Any, Any], name: Any, from_python: bool
) -> Readings | None:
    """The key `name` holds the factories' orders, or each job's factory beside an order or times."""
    given = data[name]
    others = {each: value for each, value in data.items() if each != name}
    forms = {form: value for each, value in others.items() if (form := form_of_key(each)) and _entries(value)}
    ordered = listed_orders(shop, given, from_python=from_python)
    if forms.keys() & set(MATRIX_FORMS):
        if ordered is None:
            factories, notes = factories_by_job(shop, given, from_python=from_python)
        else:
            assert ordered.machine is not None
            factory_of = dict(zip(ordered.keys[0].tolist(), ordered.machine.tolist(), strict=True))
            factories = [factory_of[job] for job in range(shop.job_count)]
            notes = []
        timed = keyed_readings(shop, others, from_python=from_python)
        return timed and timed.changed(
            lambda each: _placed(shop, each, np.array(factories)[each.keys[0]], notes)
        )
    if ordered is None and "sequence" in forms:
        ordered = order_and_factories(shop, _entries(forms["sequence"]), given, name, from_python=from_python)
    if ordered is None and not any(map(is_list, others.values())) and not any(map(_entries, _entries(given))):
        raise InputError(f"{shown(name)} gives no order within the factories: {WAYS_TO_GIVE_FACTORIES}")
    return None if ordered is None else Readings.outright(ordered)


def _entries(given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        return list(given.values())
    return listed(given, "the schedule") if is_list(given) else []


def _timed(shop: Workshop, given: Any, form: str, from_python: bool) -> Readings:
    entries = _entries(given)
    if not is_list(entries[0]):
        is_named = isinstance(given, Mapping)
        given = {name: [at] for name, at in given.items()} if is_named else by_job(shop, entries)
    return decoded([lists_of(shop, given, from_python=from_python)], form, is_outright="machine" in form)


def keyed_readings(shop: Workshop, data: Mapping[Any, Any], *, from_python: bool) -> Readings | None:
    """None for a dict that is a table, or only wraps a schedule."""
    forms = {name: form for name in data if (form := form_of_key(name)) and _entries(data[name])}
    roles = {
        SCHEDULES.role(str(name)) for name, value in data.items() if is_list(value) and name not in forms
    }
    if "job" in roles or "schedule" in data or not data:
        return None
    if has_factories(shop) and (name := factories_key(data)) is not None:
        return _with_factories(shop, data, name, from_python)
    if all(isinstance(name, tuple) for name in data):
        rows = [[*name, *(listed(at, shown(name)) if is_list(at) else [at])] for name, at in data.items()]
        return decoded([lists_of(shop, rows, from_python=from_python)], "rows")
    if not forms:
        is_lists = len(data) > 1 and all(map(is_list, data.values())) and "position" not in roles
        if not is_lists or any(
            isinstance(each, Mapping) for own in data.values() for each in _entries(own)[:1]
        ):
            return None
        return decoded([lists_of(shop, data, from_python=from_python)])
    ranked = list(_FORM_OF_KEY.values())
    holder = min(forms, key=lambda name: ranked.index(forms[name]))
    form = forms[holder]
    given = data[holder]
    entries = _entries(given)
    if isinstance(entries[0], Mapping) or isinstance(next(iter(_entries(entries[0])), None), Mapping):
        return None
    machines_key = next((name for name in MACHINE_KEYS if is_list(data.get(name)) and shop.has_machines), "")
    machines = None
    if machines_key:
        machines, machines_key = _machines(data[machines_key], machines_key)
    if form == "sequence":
        if machines is None or is_list(entries[0]) or not has_choice(shop.operations):
            return None
        return Readings.outright(
            sequence_schedule(shop, _names(entries), machines, machines_key, from_python=from_python)
        )
    if form not in MATRIX_FORMS:
        return decoded([lists_of(shop, given, from_python=from_python)], form)
    sequence = next((_entries(data[name]) for name in forms if forms[name] == "sequence"), [])
    is_beside_order = len(sequence) == len(entries) and not isinstance(given, Mapping)
    is_flat = not is_list(entries[0])
    if sequence and is_flat and listed_operations(shop, len(entries)) is None:
        return None
    readings = _timed(shop, given, form, from_python)
    if is_beside_order and not is_flat:
        in_order = replace(lists_of(shop, given, from_python=from_python), labels=_names(sequence))
        readings = replace(readings, rivals=[partial(_along_order, in_order, form), *readings.rivals])
    elif is_beside_order:
        readings = _with_times_in_sequence(shop, readings, sequence, entries, form, from_python)
    return readings.changed(partial(_on_machines, shop, labels=machines)) if machines else readings


def _along_order(lists: BareLists, form: str) -> Reading:
    reading = lists.as_matrix(form, turned=False)
    return Reading(reading.schedule, f"a matrix of {form}, whose rows follow the order")


def _with_times_in_sequence(
    shop: Workshop, by_jobs: Readings, jobs: list[Any], times: list[Any], form: str, from_python: bool
) -> Readings:
    """Beside an order, a flat list of times may follow that order, or go job by job."""
    pairs = lists_of(shop, list(zip(jobs, times, strict=True)), from_python=from_python)
    along = possible([partial(pairs.as_rows, ("job", form.removesuffix("s")))])
    usual = [replace(each, words=f"{form} along the order", option="") for each in along]
    usual += [replace(each, words=f"{form} job by job", option="") for each in by_jobs.usual]
    return replace(by_jobs, usual=usual)
