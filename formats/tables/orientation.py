"""Whether a table's rows are jobs or stages."""

import re
from typing import Any

from schedcert.formats.grids.grid import letters
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.job_columns import FIELDS
from schedcert.formats.tables.offers import ColumnDoubt, Offer
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import JOBS, NUMBERED_JOB, NUMBERED_STAGE, key

# In --columns, the column that names the stages of a table with a row for each.
STAGES = "stages"


def all_match(pattern: re.Pattern[str], labels: list[Any]) -> bool:
    return bool(labels) and all(pattern.fullmatch(key(str(label))) for label in labels)


def upright(table: Table) -> Table:
    """Turn a table that has a row for each stage."""
    side, *others = table.columns
    headings = [column.heading for column in others if column.role not in ("machine", "result")]
    labels = side.cells
    stages = [label for label in labels if len(str(label)) == 1 or JOBS.role(str(label)) not in FIELDS]
    if (
        table.sideways
        or table.chosen
        or side.named
        or any(map(vocabulary.is_machines_label, labels[:2] + labels[-2:]))
    ):
        return table
    if all_match(NUMBERED_STAGE, headings) or all_match(NUMBERED_JOB, labels):
        # A corner that says 'Machine' then speaks of the headings beside it.
        if side.role == "machine" and len(set(labels)) == len(labels) and not table.having("job"):
            side.role = "job"
        return table
    are_machines = all_match(re.compile(r"mc?\d+"), stages)
    if (
        (side.role == "machine" and not table.having("job"))
        or all_match(NUMBERED_JOB, headings)
        or all_match(re.compile(r"(?:machine|stage|station)\d+"), stages)
        or (are_machines and all_match(re.compile(r"\d+|[a-z]"), headings))
    ):
        return turned(table, side)
    are_words = all_match(re.compile(r"\D{3,}"), labels) and all_match(re.compile(r"\d+"), headings)
    if are_words or (are_machines and side.role != "job"):
        raise ColumnDoubt(
            "the rows could be jobs or stages",
            [
                Offer({side.place: STAGES}, "says that they are stages", is_whole=True),
                Offer({side.place: "job"}, "says that they are jobs"),
            ],
        )
    return table


def turned(table: Table, side: Column) -> Table:
    """The table with this column's cells as headings. Only for a table that is upright."""
    others = [column for column in table.columns if column is not side]
    columns = [Column("job", [column.heading or None for column in others], "the header", "job")]
    columns += [
        Column(
            "" if heading is None else str(heading),
            [column.cells[row] for column in others],
            table.row_place(row),
            unit=vocabulary.time_unit(str(heading)),
        )
        for row, heading in enumerate(side.cells)
    ]
    offsets = {f"column {letters(at)}": at for at in range(len(table.columns) + 16_384)}
    numbers = [offsets.get(column.place, at) for at, column in enumerate(others, 1)]
    table = Table(
        columns, numbers, table.separator, sideways=True, titles=table.titles, ignored=table.ignored
    )
    table.assign_roles(JOBS)
    return table
