"""A project's schedule as lists, by key or bare. Tables under a header are read as any shop's are."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.decoding.entries import Entries
from schedcert.formats.decoding.project_modes import stated_modes, with_evident_modes
from schedcert.formats.decoding.project_orders import activity_list, listed_jobs, real_jobs
from schedcert.formats.decoding.readings import Attempt, Reading, Readings, columns_option, form_option
from schedcert.formats.decoding.schedule_times import stated_moments, timed
from schedcert.formats.grids.cells import Cell, is_number
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.python_data import cell
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import SCHEDULES, key
from schedcert.instances.base import counted, is_list, listed
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule

_MODES_ALONG = "modes_in_order"
_FIELD_OF_KEY = {
    **dict.fromkeys(("order", "sequence", "permutation", "activitylist", "joborder", "list"), "order"),
    **dict.fromkeys(("modes", "mode", "modelist", "modeassignment", "modesbyjob"), "mode"),
    **dict.fromkeys(("modesinorder", "modesinsequence"), _MODES_ALONG),
}
_LABELLED = re.compile(r"\s*+([A-Za-z_ ]{1,30}+)[:=](.*+)")
_ENTRY = re.compile(r"[^\s,;\[\]()]++")
_MOST_LABELS = 20
_ROLE_OF_FIELD = {"mode": "machine", "order": "job"}
# What the columns of a table with no header may be. Without `job`, the rows are the jobs in turn.
_BARE_COLUMNS = (
    ("job", "start"),
    ("job", "mode"),
    ("mode", "start"),
    ("job", "mode", "start"),
    ("job", "start", "mode"),
    ("job", "start", "end"),
    ("job", "mode", "start", "end"),
    ("job", "start", "end", "mode"),
)


@dataclass(frozen=True)
class _Lists:
    project: ProjectInstance
    from_python: bool
    separator: str = ""

    def _table(self, lists: Mapping[str, Sequence[Cell]]) -> Table:
        columns = [
            Column(field, list(cells), field, _ROLE_OF_FIELD.get(field, field))
            for field, cells in lists.items()
        ]
        if len({len(column.cells) for column in columns}) > 1:
            sizes = (f"{len(column.cells)} for {column.heading}" for column in columns)
            raise InputError(f"the lists differ in length: {', '.join(sizes)}")
        if not columns[0].cells:
            raise InputError("the schedule is empty")
        return Entries(columns, list(range(len(columns[0].cells))), self.separator)

    def _jobs(self, labels: Sequence[Cell]) -> list[int]:
        table = self._table({"job": labels})
        return listed_jobs(self.project, table, table.columns[0], from_python=self.from_python)[0]

    def by_job(self, given: Any, field: str) -> dict[int, Cell]:
        """From a dict by name, or a list in the order of the instance."""
        with located(field):
            if isinstance(given, Mapping):
                return dict(zip(self._jobs(list(map(cell, given))), map(cell, given.values()), strict=True))
            cells = list(map(cell, listed(given, field)))
            for jobs in (range(self.project.job_count), real_jobs(self.project)):
                if len(cells) == len(jobs):
                    return dict(zip(jobs, cells, strict=True))
            raise InputError(
                f"expected one for each of {counted(self.project.job_count, 'job')}, found {len(cells)}"
            )

    def rows(self, lists: Mapping[str, Sequence[Cell]]) -> Schedule:
        """Lists that go side by side. With no times they are an activity list."""
        project = self.project
        table = self._table(lists)
        (column,) = table.having("job")
        if not table.having("start", "end"):
            return activity_list(
                project, table, table.row_numbers, {"job": column}, from_python=self.from_python
            )
        jobs, notes, warnings = listed_jobs(project, table, column, from_python=self.from_python)
        modes = None
        if "mode" in lists:
            modes, assumed = stated_modes(project, jobs, lists["mode"], table.row_place)
            notes += assumed
        schedule = timed(project, (np.array(jobs),), modes, stated_moments(project, table, {}), notes)
        return replace(with_evident_modes(project, schedule), warnings=tuple(warnings))

    def times(self, given: Mapping[str, Any]) -> Schedule:
        """Starts, ends and modes, each by job."""
        values = {field: self.by_job(each, field) for field, each in given.items()}
        jobs = list(values.get("start") or values.get("end") or ())
        lists = {field: [by_job.get(job) for job in jobs] for field, by_job in values.items()}
        return self.rows({"job": [self.project.jobs[job] for job in jobs], **lists})

    def _modes_by_job(self, order: list[Cell], modes: Any) -> Reading:
        mode_of = self.by_job(modes, "modes")
        schedule = self.rows({"order": order, "mode": [mode_of.get(job) for job in self._jobs(order)]})
        if self.project.has_modes and not isinstance(modes, Mapping):
            note = f"the modes go by job, as in the instance: under {_MODES_ALONG!r} they follow the list"
            schedule = replace(schedule, notes=(*schedule.notes, note))
        return Reading(schedule)

    def _modes_along(self, order: list[Cell], modes: Any) -> Reading:
        schedule = self.rows({"order": order, "mode": list(map(cell, listed(modes, "modes")))})
        return Reading(schedule, "an activity list whose modes follow the list")

    def order_and_modes(self, order: list[Cell], modes: Any) -> Readings:
        """The modes go by job. If that fails, they may follow the list."""
        rivals = [] if isinstance(modes, Mapping) else [partial(self._modes_along, order, modes)]
        try:
            return Readings([self._modes_by_job(order, modes)], rivals)
        except InputError as fault:
            return Readings([], rivals, fault)

    def two_lines(self, jobs: list[Cell], below: list[Cell]) -> Readings:
        note = "the first line was read as the activity list, and the second as the modes"
        readings = self.order_and_modes(jobs, below).noting([note])

        def as_starts() -> Reading:
            return Reading(self.rows({"job": jobs, "start": below}), "a line of jobs over their starts")

        return replace(readings, rivals=[*readings.rivals, as_starts])


def _field_of(name: object) -> str | None:
    role = SCHEDULES.role(str(name))
    return _FIELD_OF_KEY.get(key(str(name))) or (role if role in ("start", "end") else None)


def keyed_readings(
    project: ProjectInstance, data: Mapping[Any, Any], *, from_python: bool
) -> Readings | None:
    """None unless the keys are `order`, `starts`, `modes` and the like, or the jobs with their starts."""
    lists = _Lists(project, from_python)
    known = {str(name) for name in project.jobs}
    held = {name: value for name, value in data.items() if is_list(value) or isinstance(value, Mapping)}
    if data and not held and known.issuperset(map(str, data)):
        return Readings([Reading(lists.times({"start": data}), "starts by job")])
    given = {field: value for name, value in held.items() if (field := _field_of(name))}
    others = [name for name in held if not _field_of(name)]
    if any(key(str(name)) in ("schedule", "job", "jobs", "activity", "activities", "id") for name in others):
        return None
    if len(given) + len(others) < len(held):
        raise InputError(f"two of the keys {few([shown(name) for name in held])} mean the same: keep one")
    unread = [f"the schedule was judged without {few([shown(name) for name in others])}"] if others else []
    if {"mode", _MODES_ALONG} <= given.keys():
        raise InputError(f"give the modes once: under 'modes' or under {_MODES_ALONG!r}")
    order = list(map(cell, listed(given.pop("order"), "order"))) if "order" in given else None
    if order is not None and _MODES_ALONG in given:
        modes = listed(given.pop(_MODES_ALONG), _MODES_ALONG)
        if len(modes) != len(order):
            raise InputError(f"the list has {counted(len(order), 'job')}, but {counted(len(modes), 'mode')}")
        given["mode"] = dict(zip(order, modes, strict=True))
    if given.keys() & {"start", "end"} and _MODES_ALONG not in given:
        notes = [] if order is None else ["the times were read, and not the activity list"]
        return Readings.outright(lists.times(given)).noting(notes, unread)
    if order is None:
        return None
    if "mode" in given:
        return lists.order_and_modes(order, given["mode"]).noting(warnings=unread)
    return Readings.outright(lists.rows({"order": order})).noting(warnings=unread)


def labelled_readings(project: ProjectInstance, text: str) -> Readings | None:
    """Lines such as 'order: 1 3 2' and 'modes: 2 1 1'. None for any other text."""
    lines = [_LABELLED.fullmatch(line) for line in text.strip().splitlines()[:_MOST_LABELS] if line.strip()]
    data = {line[1]: _ENTRY.findall(line[2]) for line in lines if line and _field_of(line[1])}
    return keyed_readings(project, data, from_python=False) if len(data) == len(lines) > 0 else None


def list_readings(
    project: ProjectInstance, cells: list[Cell], choices: ScheduleChoices, separator: str
) -> Readings:
    """One flat list is an activity list. Failing that, it may hold the jobs' starts."""
    lists = _Lists(project, choices.from_python, separator)
    if choices.form in ("starts", "ends"):
        return Readings.outright(lists.times({choices.form[:-1]: cells}))
    if choices.form not in (None, "order", "sequence"):
        choices.refuse(("form",), "a project's single list")

    def as_starts() -> Reading:
        return Reading(lists.times({"start": cells}), "starts by job", form_option("starts"))

    try:
        return Readings.outright(lists.rows({"order": cells}))
    except InputError as fault:
        if choices.form or not all(map(is_number, cells)):
            raise
        is_whole = len(cells) == project.job_count and not project.has_modes
        if is_whole and len(set(cells)) < len(cells) - 1:
            return Readings([as_starts()])
        return Readings([], [as_starts], fault)


def bare_readings(project: ProjectInstance, grid: Grid, choices: ScheduleChoices) -> Readings:
    """Two long lines are an activity list and its modes. Of other numbers, only a feasible reading counts."""
    choices.refuse(("form",), "a project's table with no header")
    lists = _Lists(project, choices.from_python, grid.separator)
    rows = [filled(row) for row in grid.rows]
    if len(rows) == 2 and len(rows[0]) > 2:
        return lists.two_lines(*rows)

    def as_columns(fields: tuple[str, ...]) -> Reading:
        columns = dict(zip(fields, zip(*rows, strict=True), strict=True))
        schedule = lists.rows(columns) if "job" in fields else lists.times(columns)
        option = columns_option(fields) if "job" in fields else ""
        return Reading(schedule, f"rows of {', '.join(fields)}", option, "end" in fields)

    widths = set(map(len, rows))
    attempts: list[Attempt] = [partial(as_columns, each) for each in _BARE_COLUMNS if {len(each)} == widths]
    fault = InputError(
        "the schedule has no header, and is feasible in none of the usual orders of columns: name them, "
        f"as in {columns_option(('job', 'mode', 'start', 'end'))}"
    )
    return Readings([], attempts, fault)
