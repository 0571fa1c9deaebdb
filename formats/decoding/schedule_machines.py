"""The machine of each row of a schedule, and in a job shop its operation, however a tool has named them."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import Name, counted
from schedcert.instances.errors import InputError, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Scaled, common_unit, narrow


def sound_rows(shop: Workshop, schedule: Schedule) -> NDArray[np.bool_]:
    """Whether a row's machine can do it, and its end, if it has one, agrees with its time there."""
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    is_sound = (found < 0) | (choices >= 0) | (schedule.machine is None)
    if schedule.end is not None:
        unit = common_unit([shop.unit, schedule.unit])
        lengths = Scaled(narrow(shop.durations_of(schedule.keys, schedule.machine)), shop.unit)
        is_sound &= Scaled(narrow(schedule.end - schedule.start), schedule.unit).in_unit(
            unit
        ) == lengths.in_unit(unit)
    return is_sound


def likeliest(shop: Workshop, readings: list[Schedule]) -> Schedule:
    """Of the ways to count the machines, the first under which the most rows make sense."""
    is_unequal = shop.operations.is_flexible and (shop.machine_labels or "unequal machines" in shop.features)
    counts = [int(sound_rows(shop, each).sum()) if len(readings) > 1 else 0 for each in readings]
    best, *rivals = (each for each, count in zip(readings, counts, strict=True) if count == max(counts))
    places = {each.machine.tobytes() for each in (best, *rivals) if each.machine is not None}
    is_doubtful = len(places) > 1 and any("jobs are counted from 0" in note for note in best.notes)
    if is_unequal and best.end is None and (is_doubtful or job_labels.BY_NAMES in best.notes):
        doubt = "the machines differ, and their labels leave in doubt which is which"
        return replace(best, warnings=(f"{doubt}: a column of ends decides",))
    return best


def settle_machine(shop: Workshop, table: Table) -> None:
    """Plotly's charts call the machine 'Task' and the job 'Resource'."""
    for column in table.having("stage") if shop.machine_labels and not table.having("machine") else ():
        if key(column.heading) in ("station", "workcenter"):
            column.role = "machine"
    for job, machine in zip(table.having("job"), table.having("machine"), strict=False):
        if all(
            re.fullmatch(pattern, key(str(cell)))
            for column, pattern in ((job, r"m(?:achine)?\d+"), (machine, r"j(?:ob)?\d+"))
            for cell in set(column.cells)
        ):
            job.role, machine.role = "machine", "job"


def numbered_steps(
    shop: JobShopInstance, table: Table, column: Column, jobs: Int64s, notes: list[str], *, from_python: bool
) -> Int64s | None:
    """None where the column does not count within each job, as with 'O23', 'Cut' or a running number."""
    labels = table.names(column)
    is_running = len(set(labels)) == len(labels) > len(shop.labels[1])
    if is_running or job_labels.numbering(set(labels)) is None:
        return None
    steps, assumed = job_labels.positions(
        labels, shop.labels[1], "operation", table.row_place, from_python=from_python
    )
    for row in np.flatnonzero(steps >= shop.route_lengths[jobs])[:1].tolist():
        count = counted(int(shop.route_lengths[jobs[row]]), "operation")
        raise InputError(f"{table.row_place(row)}: job {shown(shop.jobs[jobs[row]])} has only {count}")
    notes += assumed
    return steps


def _steps_by_machine(
    shop: JobShopInstance, jobs: Int64s, machines: Int64s, rows: list[int]
) -> Int64s | None:
    visits: dict[tuple[int, Name], list[int]] = {}
    for job, route in enumerate(shop.routes):
        for step, (machine, *_) in reversed(list(enumerate(route))):
            visits.setdefault((job, machine), []).append(step)
    steps = np.zeros(len(jobs), dtype=np.int64)
    for row in rows:
        if not (left := visits.get((int(jobs[row]), shop.machines[machines[row]]))):
            return None
        steps[row] = left.pop()
    return steps


def found_steps(
    shop: JobShopInstance, jobs: Int64s, machines: Int64s | None, moments: dict[str, Scaled]
) -> tuple[Int64s, str]:
    """Each row's operation, where no column says it: by its machine, or else by its turn in the job."""
    rows = np.lexsort([moments[role].ints for role in ("p", "end", "start") if role in moments]).tolist()
    if machines is not None and not shop.operations.is_flexible:
        steps = _steps_by_machine(shop, jobs, machines, rows)
        if steps is not None:
            return steps, "each row's operation was told by its machine"
    steps, first = np.zeros(len(jobs), dtype=np.int64), shop.operations.first
    left = {}
    for job, count in Counter(jobs.tolist()).items():
        timed = shop.operations.step[first[job] : first[job + 1]].tolist()
        left[job] = iter(timed if count == len(timed) else range(count))
        if count not in (len(timed), shop.route_lengths[job]):
            raise InputError(
                f"job {shown(shop.jobs[job])} has {counted(count, 'row')} for "
                f"{counted(int(shop.route_lengths[job]), 'operation')}: add a column that numbers them"
            )
    for row in rows:
        steps[row] = next(left[int(jobs[row])])
    return steps, "each job's rows were taken as its operations in the order of their times"
