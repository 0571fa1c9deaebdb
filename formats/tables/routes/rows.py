"""The rows of a job shop's table, gathered into operations and jobs."""

import re
import unicodedata
from dataclasses import replace
from decimal import Decimal
from typing import Any

from schedcert.formats.grids.cells import DASHES, Cell, is_number, names
from schedcert.formats.tables.constraints.headings import is_step_start
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.table import (
    Column,
    ConstraintColumn,
    Rows,
    Table,
    filled_down,
    leaving_out,
    taking,
)
from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, shown

NO_VALUE = {"x", "n/a", "#n/a", "na", "nan", "inf", "\u221e", "\u00d7", "/", *DASHES}


def job_of_rows(table: Table, job: Column) -> list[Name]:
    """A stray label would part an operation from its job."""
    job.cells = filled_down(job.cells)
    labels = _settled_names(table, job, "jobs")
    words = [row for row, label in enumerate(labels) if isinstance(label, str)]
    errors = set(filter(_is_error, map(str, set(labels))))
    odd = words if len(words) == 1 and len(labels) > 4 else [row for row in words if labels[row] in errors]
    for row in odd[:1]:
        table.warnings.append(
            f"{table.place(job, row)}: {shown(labels[row])} is no name like the others, but was read as a job"
        )
    return labels


def _is_error(label: str) -> bool:
    """Whether it is what a spreadsheet or a program writes for a value that it lacks."""
    return label.lower() in NO_VALUE - {"x"} or bool(re.fullmatch(r"=.*|#.*[!?]", label))


def _settled_names(table: Table, column: Column, what: str) -> list[Name]:
    """Those that only Unicode tells apart are one. Those that a slip may have parted get a warning."""
    labels = table.names(column)
    same: dict[str, Name] = {}
    own = {
        each: same.setdefault(unicodedata.normalize("NFKC", str(each)), each)
        for each in dict.fromkeys(labels)
    }
    alike: dict[str, Name] = {}
    for spelt, label in same.items():
        if (twin := alike.setdefault("".join(spelt.casefold().split()).rstrip("."), label)) != label:
            table.warnings.append(f"{shown(twin)} and {shown(label)} were read as two {what}")
    return [own[label] for label in labels]


def _ranks(table: Table, column: Column) -> list[Any] | None:
    """What sorts the operations, if they are numbered, as 10 and 20 are, or O11 and O12."""
    if all(map(is_number, column.cells)):
        return [(value,) for value in table.numbers([column])[0]]
    texts = [str(cell)[:100] for cell in column.cells]
    stems = {re.sub(r"[\d\W_]+", "", each).casefold() for each in texts}
    if len(stems) > 1 or not all(re.search(r"\d", each) for each in texts):
        return None
    return [tuple(map(Decimal, re.findall(r"\d+", each))) for each in texts]


def operation_rows(table: Table, jobs: list[Name], column: Column | None) -> Rows:
    """Numbered operations go by number. Others go in the order of their rows."""
    rows: dict[Name, list[int]] = {}
    for row, job in enumerate(jobs):
        rows.setdefault(job, []).append(row)
    if column is None:
        return {job: [[row] for row in own] for job, own in rows.items()}
    empty = [row for row, cell in enumerate(column.cells) if cell is None]
    for row in (row for row in empty if not row or jobs[row] != jobs[row - 1]):
        raise InputError(f"{table.place(column, row)}: the operation is missing")
    if empty:
        place = table.place(column, empty[0])
        table.warnings.append(f"{place} is empty, and was read as one more machine for the operation above")
    column.cells = filled_down(column.cells)
    ranks = _ranks(table, column)
    found = {}
    labels = ranks or column.cells
    for job, own in rows.items():
        steps: list[list[int]] = []
        for row in sorted(own, key=ranks.__getitem__) if ranks else own:
            if not steps or labels[steps[-1][0]] != labels[row]:
                steps.append([])
            steps[-1].append(row)
        found[job] = steps
    if ranks:
        _warn_of_gaps(table, {job: [ranks[step[0]] for step in steps] for job, steps in found.items()})
    return found


def _warn_of_gaps(table: Table, ranks: dict[Name, list[Any]]) -> None:
    """Where the other jobs count 1, 2, 3, one that skips a number may have lost a row.

    Steps such as 10 and 20 are numbered so as to leave gaps.
    """
    first = min(own[0] for own in ranks.values())
    if first[-1] > 1:
        return
    odd = [
        job for job, own in ranks.items() if own != [(*first[:-1], first[-1] + at) for at in range(len(own))]
    ]
    if 0 < 2 * len(odd) <= len(ranks):
        table.warnings.append(f"the operations of job {shown(odd[0])} skip a number: is a row missing?")


def step_labels(table: Table, column: Column | None, rows: Rows) -> list[list[Name]] | None:
    """The user's own labels of each job's operations, if they tell the operations apart."""
    if column is None:
        return None
    labels = table.names(column)
    steps = [[labels[operation[0]] for operation in route] for route in rows.values()]
    return steps if all(len(set(map(str, own))) == len(own) for own in steps) else None


def machines_of_rows(table: Table, column: Column) -> list[list[str]]:
    """A cell such as 'M1, M3' offers a choice, if its parts are numbered or are machines elsewhere."""
    if table.is_joined:
        return [[str(cell)] for cell in column.cells]
    labels = list(map(str, _settled_names(table, column, "machines")))
    known = set(labels)
    parts_of = {}
    for label in known:
        cells: list[Cell] = [
            part.strip() for part in re.split(r"[,;/|]| or ", label.strip("[]{}")) if part.strip()
        ]
        parts = list(map(str, names(cells, from_csv=False)))
        are_numbered = all(re.fullmatch(r"(?i)(?:m|machine ?)?\d+", part) for part in parts)
        is_choice = are_numbered or label.endswith(";") or not known.isdisjoint(parts)
        parts_of[label] = parts if parts and is_choice else [label]
    if choice := next((label for label in labels if len(parts_of[label]) > 1), None):
        table.warnings.append(f"{shown(choice)} was read as a choice of machines, each with the row's time")
    worded = [row for row, label in enumerate(labels) if not all(map(is_number, parts_of[label]))]
    for row in worded:
        if _is_error(labels[row]) or (len(worded) == 1 and len(labels) > 4):
            raise InputError(
                f"{table.place(column, row)}: {shown(labels[row])} is no machine like the others"
            )
    return [parts_of[label] for label in labels]


def by_job(table: Table, column: Column, values: list[Any], rows: Rows) -> list[Any]:
    """A job's own value, which stands on one of its rows or on all."""
    found = []
    for job, steps in rows.items():
        given = [row for step in steps for row in step if values[row] is not None]
        for row in given:
            if values[row] != values[given[0]]:
                raise ColumnDoubt(
                    f"{table.row_place(given[0])} and {table.place(column, row)}: job {shown(job)} has two "
                    "values, but schedcert holds one for a whole job, and none for a step",
                    [leaving_out(column, "goes on without the column")],
                )
        found.append(values[given[0]] if given else None)
    return found


def job_releases(table: Table, column: Column, values: list[Any], rows: Rows) -> list[Any]:
    """By row, the dates that hold back a whole job. Those of later steps become their earliest starts."""
    of_jobs = list(values)
    of_steps: list[Cell] = [None] * len(values)
    for job, (first, *later) in rows.items():
        own = {values[row] for row in first} - {None}
        given = [row for step in later for row in step if values[row] is not None]
        dates = own | {values[row] for row in given}
        if len(dates) > 1 or (not own and is_step_start(column.heading)):
            for row in given:
                of_steps[row] = values[row] or None
                of_jobs[row] = None
        elif any(dates) and not own and f"a step's own {column.label}" not in table.unread:
            table.unread.append(f"a step's own {column.label}")
            table.doubt(
                f"{table.place(column, given[0])} holds back all of job {shown(job)}. If the whole job must "
                "wait, put it beside the first step",
                [taking(column, "earliest_start")],
            )
    if any(of_steps):
        table.constraints.append(ConstraintColumn(replace(column, cells=of_steps), "earliest_start", ""))
    return of_jobs
