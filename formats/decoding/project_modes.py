"""The modes in a project's schedule."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from schedcert.formats.grids import cells
from schedcert.formats.tables import job_labels
from schedcert.instances.errors import InputError, shown
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Int64s, Scaled, exact, narrow

MODES_IN_DOUBT = (
    "the modes' numbers fit whether they count from 0 or from 1, and were read from 1. "
    "If yours count from 0, add 1 to each"
)


def stated_modes(
    project: ProjectInstance, jobs: Sequence[int], given: Sequence[cells.Cell], place: Callable[[int], str]
) -> tuple[Int64s, list[str]]:
    """Each of these jobs' mode from 0, and what was assumed. A job that has only one need not name it."""
    labels = iter(cells.names([cell for cell in given if cell is not None], from_csv=True))
    numbers: list[int | None] = []
    for row, (job, cell) in enumerate(zip(jobs, given, strict=True)):
        if cell is None and len(project.modes[job]) > 1:
            raise InputError(f"{place(row)}: job {project.jobs[job]} has several modes, and names none")
        found = {} if cell is None else job_labels.numbering([next(labels)])
        if found is None or "-" in str(cell):
            raise InputError(f"{place(row)}: expected the number of a mode, found {shown(cell)}")
        numbers.append(next(iter(found.values()), None))
    pairs = [(number, len(project.modes[job])) for job, number in zip(jobs, numbers, strict=True)]
    # One stray 0 among modes that count from 1 is a slip, which must not shift the others.
    is_from_zero = 0 in numbers and all(number is None or number < count for number, count in pairs)
    first = 0 if is_from_zero else 1
    for row, (number, count) in enumerate(pairs):
        if number is not None and not first <= number < first + count:
            raise InputError(f"{place(row)}: job {project.jobs[jobs[row]]} has no mode {number}")
    modes = np.array([0 if number is None else number - first for number in numbers], dtype=np.int64)
    return modes, ["modes are counted from 0"] if is_from_zero else []


def could_count_from_zero(project: ProjectInstance, jobs: Sequence[int], given: Sequence[cells.Cell]) -> bool:
    """Whether the modes are numbers that leave out both 0 and each job's last."""
    named = [(job, cell) for job, cell in zip(jobs, given, strict=True) if cell is not None]
    numbers = cells.names([cell for _, cell in named], from_csv=True)
    return all(
        isinstance(number, int) and 0 < number < len(project.modes[job])
        for (job, _), number in zip(named, numbers, strict=True)
    )


def with_evident_modes(project: ProjectInstance, schedule: Schedule) -> Schedule:
    """Rows that name no mode take the only one that lasts as long as they do."""
    if schedule.machine is not None or not project.has_modes:
        return schedule
    times = list(map(exact, project.mode_times))
    first = project.operations.first_choice.tolist()
    lengths: Sequence[Any] = [None] * len(schedule)
    if schedule.end is not None:
        lengths = list(map(exact, Scaled(narrow(schedule.end - schedule.start), schedule.unit).tolist()))
    modes = []
    for job, length in zip(schedule.keys[0].tolist(), lengths, strict=True):
        own = times[first[job] : first[job + 1]]
        if len(own) > 1 and own.count(length) != 1:
            raise InputError(
                f"job {project.jobs[job]} names no mode, and which one it takes matters: "
                "add a column mode, or a list under the key 'modes'"
            )
        modes.append(own.index(length) if len(own) > 1 else 0)
    note = "no modes given: each job takes the only one that lasts from its start to its end"
    return replace(schedule, machine=np.array(modes, dtype=np.int64), notes=(*schedule.notes, note))
