"""Columns of earliest starts, latest starts and hard deadlines."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from schedcert.formats.tables.constraints.headings import MOMENT_FIELDS
from schedcert.formats.tables.constraints.work_rows import WorkRows
from schedcert.formats.tables.table import ConstraintColumn
from schedcert.instances.constraints.naming import Work
from schedcert.instances.limits import check_constraint_count
from schedcert.numeric.numbers import exact

_KEYS = {"earliest_start": "earliest_start", "latest_start": "latest_start", "hard_deadline": "latest_end"}


def _limits(rows: WorkRows, source: ConstraintColumn) -> Iterator[tuple[Work, int, Any]]:
    """Like a due date, a job's one deadline is for all of it, wherever it stands."""
    (values,) = rows.table.numbers([source.column], optional=[source.column])
    for job, group in groupby(rows.values(source, values), lambda each: each[0].job):
        given = list(group)
        first, row, value = given[0]
        is_alike = rows.has_step_rows and all(other == value for _, _, other in given)
        if is_alike and (source.field == "hard_deadline" or first.step == 0):
            yield Work(job), row, value
        else:
            yield from given


def windows(rows: WorkRows) -> list[dict[str, Any]]:
    """One for each job or step, with all of its limits."""
    found: dict[Work, dict[str, Any]] = {}
    for source in (each for each in rows.table.constraints if each.field in MOMENT_FIELDS):
        key = _KEYS[source.field]
        tighter = max if key == "earliest_start" else min
        given = list(_limits(rows, source))
        check_constraint_count(len(given))
        for work, row, value in given:
            rows.require_time(work, source, row)
            limits = found.setdefault(work, {})
            limits[key] = tighter(exact(value), limits.get(key, exact(value)))
    return [{"type": "window", **rows.naming.work_json(work), **limits} for work, limits in found.items()]
