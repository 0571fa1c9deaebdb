"""A plan with dates as a workbook: date cells, each job's end, and a work list for each machine."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from schedcert.formats.decoding.dates import SAVED_START
from schedcert.formats.decoding.work_lists import FIELDS, machine_name
from schedcert.instances.base import Instance
from schedcert.instances.project import ProjectInstance
from schedcert.numeric.numbers import Number
from schedcert.output.changes import Sheet
from schedcert.output.explained import pieces_by_late_job
from schedcert.output.text import dated_jobs, late_mark
from schedcert.solving.findings import Findings

# With more machines than this, their work lists follow one another on one sheet.
MAX_WORK_LISTS = 60
_LONGEST_TITLE = 31
# A row that has something in this column is marked.
LATE = "late"
WHY_LATE = "why_late"
PROGRESS = "progress"


def _title(name: str, taken: Sequence[str]) -> str:
    """A sheet's name is short, lacks certain signs, and differs from the others by more than case."""
    bare = re.sub(r"[\\/?*\[\]:'\x00-\x1f\ud800-\udfff]", " ", name).strip() or "machine"
    bare = bare if len(bare) <= _LONGEST_TITLE else f"{bare[: _LONGEST_TITLE - 5]}…{bare[-4:]}"
    titles = (bare if not number else f"{bare[: _LONGEST_TITLE - 5]} ({number + 1})" for number in range(99))
    return next(each for each in titles if each.casefold() not in (*map(str.casefold, taken), "history"))


def _with_own_columns(row: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A user's heading gives way where it is one of ours, by which the workbook is read back."""
    joined = dict(row)
    for heading, cell in own.items():
        while heading in joined or heading in ("machine", *FIELDS, "due_at", LATE, WHY_LATE, PROGRESS):
            heading += " (yours)"
        joined[heading] = cell
    return joined


def _sheet(rows: Sequence[Mapping[str, Any]]) -> Sheet:
    return list(rows[0]), [tuple(row.values()) for row in rows]


def _work_list(rows: Sequence[Mapping[str, Any]]) -> Sheet:
    """Without the user's columns that are empty here, since each column makes the print smaller."""
    ours = (PROGRESS, "due_at", LATE)
    kept = [name for name in rows[0] if name in ours or any(row[name] is not None for row in rows)]
    return kept, [tuple(row[name] for name in kept) for row in rows]


def _jobs_sheet(result: Findings, jobs: list[dict[str, Any]]) -> Sheet:
    marked = (job | {LATE: late_mark(job) or None} for job in jobs)
    rows = [_with_own_columns(job, result.instance.descriptions.of_job(job["job"])) for job in marked]
    # This column is wide, so it comes last.
    if pieces := pieces_by_late_job(result):
        rows = [row | {WHY_LATE: "; ".join(pieces.get(row["job"], ())) or None} for row in rows]
    return _sheet(rows)


def _progress(row: Mapping[str, Any], now: Number) -> str | None:
    if row["start"] >= now:
        return None
    return "done" if row["end"] <= now else "begun"


def _work_list_row(result: Findings, row: Mapping[str, Any], jobs: Mapping[Any, Any]) -> dict[str, Any]:
    instance = result.instance
    listed = {"machine": machine_name(instance, row)} | {name: row[name] for name in FIELDS if name in row}
    if result.now is not None:
        listed[PROGRESS] = _progress(row, result.now)
    step = row.get("step", row.get("operation"))
    listed = _with_own_columns(listed, instance.descriptions.of_job(row["job"]))
    listed = _with_own_columns(listed, instance.descriptions.of_step(row["job"], step))
    if not jobs:
        return listed
    job = jobs.get(row["job"])
    return listed | {"due_at": job and job["due_at"], LATE: (job and late_mark(job)) or None}


def _by_machine(instance: Instance, rows: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """Each machine's rows by their starts. An outside supplier counts as one machine."""
    shown = instance.descriptions.machine_shown
    if instance.machine_labels:
        in_order = map(shown, instance.descriptions.by_work_centre(instance.machine_labels))
        stations = {name: at for at, name in enumerate(dict.fromkeys(in_order))}
    else:
        stations = {str(name): at for at, name in enumerate(instance.labels[-1])}

    def place(row: dict[str, Any]) -> tuple[int, int]:
        if "factory" in row:
            return row["factory"], stations[str(row["stage"])]
        if "stage" in row:
            return stations[str(row["stage"])], row.get("machine", 1)
        return stations.get(shown(row.get("machine", "")), 0), 1

    lists: dict[tuple[int, int], list[dict[str, Any]]] = {}
    for row in sorted(rows, key=lambda row: (place(row), row["start"])):
        lists.setdefault(place(row), []).append(row)
    return list(lists.values())


def plan_sheets(result: Findings, schedule: Sheet, summary: Sheet) -> dict[str, Sheet]:
    instance = result.instance
    header = schedule[0]
    rows = [dict(zip(header, row, strict=True)) for row in schedule[1]]
    for row in rows:
        row |= {name: row[name] and datetime.fromisoformat(row[name]) for name in ("start_at", "end_at")}
    saved: list[Sequence[Any]] = [(*row.values(), row["start"]) for row in rows]
    sheets = {"schedule": ([*header, SAVED_START], saved), "summary": summary}
    if jobs := dated_jobs(result):
        sheets["jobs"] = _jobs_sheet(result, jobs)
    if isinstance(instance, ProjectInstance):
        return sheets
    by_name = {job["job"]: job for job in jobs}
    lists = [[_work_list_row(result, row, by_name) for row in own] for own in _by_machine(instance, rows)]
    if len(lists) > MAX_WORK_LISTS:
        return sheets | {"work lists": _work_list([row for own in lists for row in own])}
    for own in lists:
        sheets[_title(own[0]["machine"], list(sheets))] = _work_list(own)
    return sheets
