"""Schedules as rows in the user's names and units, the form that results store."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from schedcert.instances.base import Instance, Name, listed
from schedcert.instances.errors import InputError, checked_keys, located, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.jsontext import Table, is_twin
from schedcert.numeric.numbers import Int64s, Scaled, common_unit, exact, narrow, scaled, whole

_STAMPS = ("start_at", "end_at")


def _stamps(instance: Instance, columns: Mapping[str, Any]) -> dict[str, Any]:
    timeline = instance.timeline
    return timeline.stamps(columns["start"], columns["end"]) if timeline and timeline.origin else {}


def _steps(instance: Instance, keys: tuple[Int64s, ...]) -> list[Any]:
    """The user's own label of each row's operation, if a job shop has such labels."""
    if not isinstance(instance, JobShopInstance) or instance.steps is None:
        return []
    pairs = zip(keys[0].tolist(), keys[1].tolist(), strict=True)
    return [instance.steps[job][at] if at < len(instance.steps[job]) else None for job, at in pairs]


def _check_steps(instance: Instance, keys: tuple[Int64s, ...], rows: list[Any]) -> None:
    for number, (row, step) in enumerate(zip(rows, _steps(instance, keys), strict=True), 1):
        if str(row.get("step", step)).strip() != str(step).strip():
            raise InputError(
                f"row {number}: step is {shown(row['step'])}, but its operation is {shown(step)}"
            )


def _wrong_stamp(rows: list[Any], stamps: Mapping[str, Any]) -> str | None:
    for field in _STAMPS:
        for number, (row, stamp) in enumerate(zip(rows, stamps[field], strict=True), 1):
            if row.get(field, stamp) != stamp:
                return f"row {number}: {field} is {shown(row[field])}, but its time is {stamp}"
    return None


def _check_stamps(instance: Instance, schedule: Schedule, rows: list[Any]) -> None:
    columns: Mapping[str, Any] = schedule_table(instance, schedule).columns
    fault = _wrong_stamp(rows, columns)
    if fault is None or instance.timeline is None:
        return
    # An earlier release read some calendars' hours in another way, and its results must still open.
    if _wrong_stamp(rows, instance.timeline.as_first_released().stamps(columns["start"], columns["end"])):
        raise InputError(fault)


def schedule_table(instance: Instance, schedule: Schedule) -> Table:
    """The columns of a schedule as they are written out. Ends are filled in where it has none."""
    columns: dict[str, Scaled | Sequence[Name]] = {
        field: [labels[position] for position in keys.tolist()]
        for field, labels, keys in zip(instance.key_fields, instance.labels, schedule.keys, strict=True)
    }
    if steps := _steps(instance, schedule.keys):
        columns["step"] = steps
    if schedule.machine is not None:
        machines = schedule.machine.tolist()
        named = instance.machine_labels
        if instance.machine_field == "factory":
            columns["machine"] = [1] * len(machines)
        labels = [at + 1 for at in machines] if named is None else [named[at] for at in machines]
        columns[instance.machine_field] = labels
    columns["start"] = Scaled(schedule.start, schedule.unit)
    if schedule.end is not None:
        columns["end"] = Scaled(schedule.end, schedule.unit)
    else:
        unit = common_unit([schedule.unit, instance.unit])
        lengths = instance.lengths_of(schedule, unit)
        columns["end"] = Scaled(narrow(Scaled(schedule.start, schedule.unit).in_unit(unit) + lengths), unit)
    if schedule.duration is not None:
        columns["duration"] = Scaled(schedule.duration, schedule.unit)
    return Table(columns | _stamps(instance, columns))


def schedule_rows(instance: Instance, schedule: Schedule) -> list[dict[str, Any]]:
    """A dict for each row, with exact numbers."""
    columns = schedule_table(instance, schedule).columns
    values = [column.tolist() if isinstance(column, Scaled) else column for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]


def exact_field(fields: Mapping[str, Any], name: str, *, is_bound: bool = False, digits: int = 17) -> Any:
    """A field's value, or that of its exact twin once the two are seen to agree, as `is_twin` has it."""
    if fields.get(f"{name}_exact") is None:
        return fields.get(name)
    with located(name):
        value = exact(fields[f"{name}_exact"])
        is_bound = is_bound or name.endswith("bound")
        if name in fields and not is_twin(exact(fields[name]), value, is_bound=is_bound, digits=digits):
            raise InputError(f"{shown(fields[name])} and its exact twin {shown(value)} differ")
    return value


def _positions(given: list[Any], labels: Sequence[Name], field: str) -> Int64s:
    position_of = {str(label).strip(): position for position, label in enumerate(labels)}
    found = []
    for row, label in enumerate(given, 1):
        position = position_of.get(str(label).strip()) if isinstance(label, int | str | Decimal) else None
        if position is None:
            raise InputError(f"row {row}: the instance has no {field} {shown(label)}")
        found.append(position)
    return np.array(found, dtype=np.int64)


def _machines(instance: Instance, rows: list[Any], used: set[str]) -> Int64s | None:
    """Each row's machine, factory or mode, if the rows name one."""
    field = instance.machine_field
    if field == "factory" and "machine" in used:
        _positions([row.get("machine") for row in rows], (1,), "machine")
    if field not in used:
        return None
    if instance.machine_labels is not None:
        return _positions([row.get(field) for row in rows], instance.machine_labels, field)
    numbers = [whole(row.get(field), f"row {at}, {field}", 1) for at, row in enumerate(rows, 1)]
    return np.array([min(number, 2**62) - 1 for number in numbers], dtype=np.int64)


def _optional_fields(instance: Instance) -> list[str]:
    fields = ["end", "start_exact", "end_exact"]
    if instance.has_machines:
        fields.append(instance.machine_field)
    if instance.machine_field == "factory":
        fields.append("machine")
    if isinstance(instance, JobShopInstance) and instance.steps:
        fields.append("step")
    fields += ["duration", "duration_exact"]
    if instance.timeline and instance.timeline.origin:
        fields += _STAMPS
    return fields


def _time_fields(used: set[str]) -> tuple[str, ...]:
    """Those that every row must have, once some row has these keys."""
    if used & {"duration", "duration_exact"}:
        return ("start", "end", "duration")
    return ("start", "end") if used & {"end", "end_exact"} else ("start",)


def schedule_from_rows(instance: Instance, rows: Any) -> Schedule:
    """Read rows exactly as a result stores them. `formats.schedules` reads what other tools write."""
    rows = listed(rows, "a schedule")
    required = (*instance.key_fields, "start")
    optional = _optional_fields(instance)
    layouts = set()
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict) or tuple(row) not in layouts:
            with located(f"row {number}"):
                layouts.add(tuple(checked_keys(row, required, optional)))
    keys = tuple(
        _positions([row[field] for row in rows], labels, field)
        for field, labels in zip(instance.key_fields, instance.labels, strict=True)
    )
    used = set().union(*layouts)
    fields = _time_fields(used)
    moments = scaled(
        [exact_field(row, field) for field in fields for row in rows],
        lambda at: f"row {at % len(rows) + 1}, {fields[at // len(rows)]}",
    )
    machine = _machines(instance, rows, used)
    given = dict(zip(fields, np.split(moments.ints, len(fields)), strict=True))
    schedule = Schedule(
        keys, given["start"], moments.unit, given.get("end"), machine, duration=given.get("duration")
    )
    if "step" in used:
        _check_steps(instance, keys, rows)
    if used.intersection(_STAMPS):
        _check_stamps(instance, schedule, rows)
    return schedule
