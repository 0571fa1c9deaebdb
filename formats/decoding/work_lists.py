"""A saved workbook's work lists. They only show its sheet 'schedule', so an edit to one draws a warning."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from itertools import pairwise
from typing import Any

from schedcert.formats.decoding.dates import SAVED_START
from schedcert.formats.grids.cells import is_number
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables.vocabulary import Vocabulary
from schedcert.instances.base import Instance
from schedcert.instances.dates import moment_of
from schedcert.instances.errors import InputError, few, shown
from schedcert.numeric.numbers import exact

# The columns after 'machine', of which a work list has those that the schedule has. Any others only inform.
FIELDS = ("job", "operation", "step", "start_at", "end_at")
Row = Mapping[Any, Any]


def machine_name(instance: Instance, row: Row) -> str:
    """What the work list of a row's machine calls it."""
    if "stage" not in row:
        return instance.descriptions.machine_shown(row.get("machine", "machine"))
    if "factory" in row:
        return f"F{row['factory']} {row['stage']}"
    counts = dict(zip(map(str, instance.labels[1]), getattr(instance, "machines", ()), strict=False))
    is_one_of_many = counts.get(str(row["stage"]), 1) > 1 and "machine" in row
    return f"{row['stage']} {row['machine']}" if is_one_of_many else str(row["stage"])


def _rows(grid: Grid) -> list[Row]:
    return [dict(zip(grid.rows[0], row, strict=False)) for row in grid.rows[1:]]


def _moment(cell: object) -> datetime | None:
    try:
        return moment_of(str(cell), "a date")
    except InputError:
        return None


def _work(machine: object, row: Row) -> tuple[str, ...]:
    return tuple(map(str, (machine, row.get("job"), row.get("operation"))))


def _is_as_saved(instance: Instance, listed: Row, planned: Row) -> bool:
    """Whether a work list's dates are those of the sheet 'schedule', as it is or as it was saved."""
    start = _moment(listed.get("start_at"))
    end = _moment(listed.get("end_at"))
    if start is None or end is None or listed.get("step", planned.get("step")) != planned.get("step"):
        return False
    timeline = instance.timeline
    dates = (_moment(planned.get("start_at")), _moment(planned.get("end_at")))
    if (start, end) == dates or timeline is None or timeline.origin is None:
        return (start, end) == dates
    if not all(is_number(planned.get(name)) for name in (SAVED_START, "start", "end")):
        return False
    lengths = {exact(planned["end"]) - exact(planned["start"])}
    if dates[0] and dates[1]:
        lengths.add(timeline.time_at(dates[1]) - timeline.time_at(dates[0]))
    second = 1 / timeline.seconds_in(timeline.time_unit)
    saved = exact(planned[SAVED_START])
    return abs(timeline.time_at(start) - saved) < second and any(
        abs(timeline.time_at(end) - saved - length) < second for length in lengths
    )


def _is_edited(instance: Instance, rows: list[Row], plan: dict[tuple[str, ...], Row]) -> bool:
    """Whether a row was changed, added, deleted, or moved within its list."""
    works = [_work(row.get("machine"), row) for row in rows]
    machines = {work[0] for work in works}
    if Counter(works) != Counter(work for work in plan if work[0] in machines) or not rows:
        return True
    if not all(_is_as_saved(instance, row, plan[work]) for work, row in zip(works, rows, strict=True)):
        return True
    starts = [
        (work[0], _moment(row["start_at"]) or datetime.min) for work, row in zip(works, rows, strict=True)
    ]
    return any(one[0] == other[0] and one[1] > other[1] for one, other in pairwise(starts))


def unread_plans(instance: Instance, schedule: Grid, others: list[Grid], words: Vocabulary) -> list[str]:
    """A warning on the other sheets that say when jobs start, unless they say what `schedule` does."""
    plan = {_work(machine_name(instance, row), row): row for row in _rows(schedule)}
    differing = []
    for grid in others:
        header = grid.rows[0]
        if "change" in header and "previous_start_at" in header:
            # A new plan's own list of what moved.
            is_unread = False
        elif header[0] == "machine" and {"job", "start_at"} <= set(header):
            is_unread = _is_edited(instance, _rows(grid), plan)
        else:
            roles = ({words.role(str(cell)) for cell in row[:50]} for row in grid.rows[:5])
            is_unread = any({"job", "start"} <= each for each in roles)
        if is_unread:
            differing.append(shown(grid.sheet))
    if not differing:
        return []
    return [
        f"only the sheet {shown(schedule.sheet)} was read, and {few(differing)} may say otherwise: "
        f"an edit counts only on {shown(schedule.sheet)}"
    ]
