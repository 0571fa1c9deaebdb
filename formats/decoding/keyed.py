"""A dict whose keys say what its lists are."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from schedcert.formats.decoding.lists import Lists, decoded
from schedcert.formats.decoding.sequences import (
    MACHINE_KEYS,
    chosen_machines,
    listed_operations,
    sequence_schedule,
    step_counts,
)
from schedcert.formats.grids import cells
from schedcert.formats.tables.python_data import cell
from schedcert.formats.tables.vocabulary import SCHEDULES
from schedcert.instances.base import Name, is_list, listed
from schedcert.instances.errors import InputError, shown
from schedcert.instances.machine_orders import has_choice
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop

_KINDS = {
    **dict.fromkeys(("orders", "machine_orders", "stage_orders"), "orders"),
    **dict.fromkeys(("sequence", "order", "operations"), "sequence"),
    "starts": "starts",
    "rows": "rows",
}


def lists_of(shop: Workshop, given: Any, *, from_python: bool) -> Lists:
    """From a list of lists, or a dict of them by name."""
    labels = _names(list(given)) if isinstance(given, Mapping) else None
    rows = list(given.values()) if isinstance(given, Mapping) else listed(given, "the schedule")
    if not rows:
        raise InputError("the schedule is empty")
    found = [list(map(cell, listed(row, f"list {at}"))) for at, row in enumerate(rows, 1)]
    return Lists(shop, found, labels, from_python=from_python)


def _names(values: list[Any]) -> list[Name]:
    return cells.names(list(map(cell, values)), from_csv=False)


def _machines(given: Any, key: str) -> tuple[list[Name], str]:
    """A list for each job leaves no doubt of the order."""
    values = listed(given, key)
    if values and all(map(is_list, values)):
        return _names([each for row in values for each in listed(row, key)]), "machines_by_job"
    return _names(values), key


def _by_job(shop: Workshop, starts: list[Any]) -> list[list[Any]]:
    keys = listed_operations(shop, len(starts))
    if keys is None:
        raise InputError(f"{len(starts)} starts for {len(shop.operations)} operations")
    rows: list[list[Any]] = [[None] * count for count in step_counts(shop).tolist()]
    for job, step, start in zip(*keys, starts, strict=True):
        rows[job][step] = start
    return rows


def _on_machines(shop: Workshop, schedule: Schedule, labels: list[Name]) -> Schedule:
    notes = list(schedule.notes)
    machines = chosen_machines(shop, labels, {"job by job": range(len(labels))}, notes)
    found, _ = shop.rows_as_choices(schedule.keys, None)
    return replace(schedule, machine=machines[found], notes=tuple(notes))


def keyed_schedule(shop: Workshop, data: Mapping[Any, Any], *, from_python: bool) -> Schedule | None:
    """None for a dict that is a table, or only wraps a schedule."""
    roles = {
        SCHEDULES.role(str(name)) for name, value in data.items() if is_list(value) and name not in _KINDS
    }
    if "job" in roles or "schedule" in data or not data:
        return None
    if all(isinstance(name, tuple) for name in data):
        rows = [[*name, *(listed(at, shown(name)) if is_list(at) else [at])] for name, at in data.items()]
        return decoded([lists_of(shop, rows, from_python=from_python)], "rows")
    holder = next((name for name in _KINDS if name in data), None)
    if holder is None:
        is_lists = len(data) > 1 and all(map(is_list, data.values())) and not roles & {"start", "position"}
        return decoded([lists_of(shop, data, from_python=from_python)]) if is_lists else None
    kind, given = _KINDS[holder], data[holder]
    entries = (
        list(given.values())
        if isinstance(given, Mapping)
        else listed(given, holder)
        if is_list(given)
        else []
    )
    if not entries or isinstance(entries[0], Mapping):
        return None
    key = next((name for name in MACHINE_KEYS if is_list(data.get(name)) and shop.has_machines), None)
    machines, key = _machines(data[key], key) if key else (None, "")
    if kind == "sequence":
        if machines is None or is_list(entries[0]) or not has_choice(shop.operations):
            return None
        return sequence_schedule(shop, _names(entries), machines, key, from_python=from_python)
    if kind == "starts" and not is_list(entries[0]):
        given = (
            {name: [at] for name, at in given.items()}
            if isinstance(given, Mapping)
            else _by_job(shop, entries)
        )
    schedule = decoded([lists_of(shop, given, from_python=from_python)], kind)
    return _on_machines(shop, schedule, machines) if machines and kind == "starts" else schedule
