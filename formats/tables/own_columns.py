"""The columns of one table that the floor wants to see, such as the item. They are no rule."""

import re
from collections.abc import Sequence
from typing import Any

from schedcert.formats.grids.cells import Cell
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.descriptions import Descriptions
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.workshop import Workshop

# More would make a printed work list too small to read.
MOST_OWN_COLUMNS = 6
_SHOWN_FIELDS = ("quantity", "rank", "family")
_COUNT = re.compile("0|[1-9][0-9]{0,8}")
_OUTDATED_BY_A_PLAN = ("start", "end", "result", "counter")


def _is_shown(column: Column, field: str | None) -> bool:
    if not column.heading or column.is_empty():
        return False
    if field:
        return field in _SHOWN_FIELDS
    return vocabulary.JOBS.role(column.heading) not in _OUTDATED_BY_A_PLAN


def _entry(cell: Cell) -> Cell:
    """A CSV file's count is a number in the work lists. A code with leading zeros stays text."""
    return int(cell) if isinstance(cell, str) and _COUNT.fullmatch(cell) else cell


def _rows_of_steps(shop: Workshop, read: Table) -> dict[Any, list[int]]:
    """By job, the file's row for each of its steps. Other shops than job shops have a row for a whole job."""
    if isinstance(shop, JobShopInstance):
        steps = zip(shop.jobs, read.step_rows, strict=True)
        return {job: [read.row_numbers[rows[0]] for rows in own] for job, own in steps}
    if len(read.row_numbers) != shop.job_count:
        return {}
    return {job: [number] for job, number in zip(shop.jobs, read.row_numbers, strict=True)}


def _step_labels(shop: Workshop) -> Sequence[Sequence[Any]]:
    if not isinstance(shop, JobShopInstance):
        return [()] * shop.job_count
    return shop.steps or [range(1, count + 1) for count in shop.route_lengths.tolist()]


def own_descriptions(shop: Workshop, written: Table, read: Table) -> Descriptions:
    """`written` is the table as the file has it, and `read` what was made of it."""
    rows_of = _rows_of_steps(shop, read)
    if not rows_of or not written.headed or written.sideways != read.sideways:
        return Descriptions()
    fields = {column.place: field for column, field in read.taken.items()}
    columns = [column for column in written.columns if _is_shown(column, fields.get(column.place))]
    # Numbers of which nothing is known are the first to give way.
    columns.sort(key=lambda column: column.has_numbers() and column.place not in fields)
    labels = dict(zip(shop.jobs, _step_labels(shop), strict=True))
    by_job: dict[str, Any] = {}
    by_step: dict[str, Any] = {}
    for column in columns[:MOST_OWN_COLUMNS]:
        cell_at = dict(zip(written.row_numbers, map(_entry, column.cells), strict=True))
        cells: dict[Any, list[Cell]] = {job: list(map(cell_at.get, rows)) for job, rows in rows_of.items()}
        # A job's cell may stand in all its rows, or only in its first.
        if all(set(own[1:]) <= {own[0]} or set(own[1:]) == {None} for own in cells.values()):
            by_job[column.heading] = {job: own[0] for job, own in cells.items()}
        else:
            by_step[column.heading] = {
                job: dict(zip(labels[job], own, strict=True)) for job, own in cells.items()
            }
    return Descriptions.from_json({"jobs": by_job, "steps": by_step}, labels, ())
