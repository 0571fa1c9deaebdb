"""Tables of claimed objective values, by row or as papers print them."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import Cell
from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import python_data
from schedcert.formats.tables.claims.context import caption_subject, row_subjects, take_sections
from schedcert.formats.tables.claims.layout import WORDS, ClaimLayout, layout_of
from schedcert.formats.tables.claims.subjects import FILE_NAME, METHOD_NAME, Subject, subject_in
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import SUMMARIES, key
from schedcert.instances.errors import InputError, located, shown
from schedcert.numeric.numbers import exact

# Papers on several objectives number them, and say only in their text which is which.
_NUMBERED_OBJECTIVE = re.compile(r"(?i)(?<![^\W_])(?:f|obj|objective)[ _]?[1-9]$")
_AMONG_OBJECTIVES = "the other headings name several objectives, and this one none that is known"


@dataclass(frozen=True)
class Claim:
    """That `method` reached `value` on `instance`, by the job `order` if the table prints one.

    `doubt` says why the row may be about another problem than its `subject`, if there is a reason.
    """

    instance: str
    method: str
    value: Fraction
    order: str | None = None
    subject: Subject = field(default_factory=Subject, compare=False)
    doubt: str = field(default="", compare=False)


@dataclass(frozen=True)
class ClaimTable:
    """`notes` say which columns were taken for methods and which were ignored."""

    claims: list[Claim]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _instances(table: Table, column: Column, index: Column | None) -> list[str]:
    names = list(map(str, table.names(column)))
    if index is None:
        return names
    return [f"{name}#{at}" for name, at in zip(names, table.names(index), strict=True)]


def _drop_summaries(table: Table) -> None:
    """Papers print an average after each group of instances, and not only at the end."""
    table.drop_summaries()
    for column in table.having("instance")[:1]:
        for row in reversed(range(1, len(table.row_numbers))):
            label = column.cells[row]
            if isinstance(label, str) and key(label) in SUMMARIES:
                table.ignored.append(f"{table.row_place(row)} ({shown(label)})")
                table.remove_row(row)


def _row_doubts(unread: list[Column], runs: list[tuple[str, str, str]]) -> list[str]:
    """Rows that claim for the same method and instance, and differ in a column that was not understood, may
    well be about different problems.
    """
    doubts = [""] * len(runs)
    for column in unread:
        cells_of: dict[tuple[str, str, str], set[Cell]] = {}
        for run, cell in zip(runs, column.cells, strict=True):
            cells_of.setdefault(run, set()).add(cell)
        for row, run in enumerate(runs):
            if len(cells_of[run]) > 1:
                doubts[row] = f"the column {column.label}, which was not understood, tells its rows apart"
    return doubts


def _heading_subject(column: Column) -> Subject:
    place = f"the heading {column.label}"
    own = subject_in(column.heading, place)
    if not own and (numbered := _NUMBERED_OBJECTIVE.search(column.heading)):
        own = Subject({numbered[0]: place})
    # 'Standard' may be a method as well as a problem, so a heading cannot set the title's rules aside.
    return replace(own.within(subject_in(column.above, f"the heading {shown(column.above)}")), is_plain=False)


def _with_method(subject: Subject, method: str) -> Subject:
    """A method is often named after an objective that it was not run for, so its word counts last."""
    named = subject_in(method, f"{METHOD_NAME} {shown(method)}")
    return replace(named, objectives=subject.objectives or named.objectives, is_plain=False).within(subject)


def _rows(table: Table, layout: ClaimLayout, captions: list[Subject]) -> list[Claim]:
    """`captions` has what the title and the section say of each row."""
    blanks = [""] * len(table.row_numbers)
    methods = list(map(str, table.names(layout.method))) if layout.method else blanks
    instances = _instances(table, layout.instance, layout.index) if layout.instance else blanks
    by_cells = row_subjects(table, layout.about)
    problems = map(repr, zip(by_cells, captions, strict=True))
    doubts = _row_doubts(layout.unread, list(zip(instances, methods, problems, strict=True)))
    columns = list(layout.values)
    by_heading = {column: _heading_subject(column) if layout.instance else Subject() for column in columns}
    # Among columns of several objectives, one that names none of ours may name one that we do not know.
    objectives = {name for subject in by_heading.values() for name in subject.objectives}
    unnamed = [column for column in columns if len(objectives) > 1 and not by_heading[column].objectives]
    is_long = bool(layout.method) and [column.role for column in columns] == ["value"]
    figures = table.numbers(columns, optional=set(columns), ratios=True)
    claims = []
    for row, method in enumerate(methods):
        wider = _with_method(captions[row], method) if method else captions[row]
        for (column, title), values in zip(layout.values.items(), figures, strict=True):
            if values[row] is None:
                continue
            with located(table.place(column, row)):
                value = exact(values[row])
            order = layout.order_of[column].cells[row] if column in layout.order_of else None
            claim = Claim(
                instance=instances[row] or title,
                method=method if is_long or not layout.instance else f"{method} {title}".strip(),
                value=value,
                order=None if order is None else str(order),
                subject=by_cells[row].within(by_heading[column].within(wider)),
                doubt=_AMONG_OBJECTIVES if column in unnamed else doubts[row],
            )
            claims.append(claim)
    return claims


def _claims(source: Table | Grid, choices: Choices, named: Subject) -> ClaimTable:
    """`named` is what the file's name says."""
    table = as_table(source, WORDS)
    caption = caption_subject(source, table).within(named)
    sections = take_sections(table)
    _drop_summaries(table)
    layout = layout_of(table, choices)
    claims = _rows(table, layout, [sections[number].within(caption) for number in table.row_numbers])
    if not claims:
        raise InputError("the table claims no value")
    return ClaimTable(claims, (layout.note(table),), tuple(table.warnings))


def read_claim_table(path: Any, *, sheet: str | None = None, columns: Any = None) -> ClaimTable:
    """The claims in a file, a list of rows or a data frame, row by row. An empty cell claims nothing."""
    choices = Choices.parsed(columns=columns, sheet=sheet)
    if not isinstance(path, str | os.PathLike):
        return _from_data(path, choices, Subject())
    with located(os.fsdecode(path)):
        named = subject_in(Path(os.fsdecode(path)).stem, FILE_NAME)
        document = documents.open_document(path)
        if document.is_json():
            return _from_data(document.json(), choices, named)
        grids = document.grids(choices.sheet)
        found, notes = documents.from_one_sheet(grids, lambda grid: _claims(grid, choices, named))
        return replace(found, notes=(*found.notes, *notes), warnings=(*found.warnings, *document.warnings))


def _from_data(data: Any, choices: Choices, named: Subject) -> ClaimTable:
    choices.refuse(("sheet",), "data that are not in a workbook")
    if isinstance(data, Mapping) and "claims" in data:
        title = " ; ".join(each for each in data.values() if isinstance(each, str))
        named = subject_in(title, "the title").within(named)
        data = data["claims"]
    return _claims(python_data.tabular(data), choices, named)
