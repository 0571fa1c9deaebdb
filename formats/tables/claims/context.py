"""What stands around the values of a table and says what they are: captions, sections and columns."""

import re
from dataclasses import replace

from schedcert.formats.grids.cells import Cell, is_value
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables.claims.columns import is_measure
from schedcert.formats.tables.claims.subjects import (
    SHEET_NAME,
    Subject,
    other_words,
    subject_in,
    with_factories,
)
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.table import Column, Table, filled_down
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.errors import InputError, shown

# The roles of columns that say what a row is about. "flag" is headed by a rule, and says yes or no.
ROLES = ("variant", "criterion", "factories", "flag", "remark")
MOST_FACTORIES = 50
_FACTORIES = re.compile(r"(?:#|n|no|nr|num|number)?(?:of)?(?:factories|factory|plants|sites)f?|[#n]?f")
_YES = frozenset(("yes", "y", "true", "1", "x"))
_NO = frozenset(("no", "n", "false", "0", ""))


def _text(cell: Cell) -> str:
    return "" if cell is None else str(cell)


def caption_subject(source: Table | Grid, table: Table) -> Subject:
    """That of the rows above and below the table, within that of the sheet's name."""
    if not isinstance(source, Grid):
        return Subject()
    if table.sideways:
        rows = [filled(row) for row in source.rows if len(filled(row)) == 1]
    else:
        numbered = zip(source.row_numbers, source.rows, strict=True)
        rows = table.titles + [filled(row) for number, row in numbered if number > table.row_numbers[-1]]
    # Headings over groups of columns speak for those alone. A title with commas begins in the first column.
    groups = [column.above for column in table.columns[1:] if column.above]
    if table.columns[0].above and len(groups) < 2:
        groups = []
    text = " ; ".join(" ".join(str(cell) for cell in row if str(cell) not in groups) for row in rows)
    by_sheet = subject_in(source.sheet or "", SHEET_NAME)
    return replace(subject_in(text, "the title"), is_plain=False).within(by_sheet)


def take_sections(table: Table) -> dict[int, Subject]:
    """Remove the rows that only name a problem or an objective. Returns each other row's, by its number."""
    subjects = {}
    section = Subject()
    headings = []
    for row, number in enumerate(table.row_numbers):
        cells = filled([column.cells[row] for column in table.columns])
        is_caption = len(cells) == 1 and not is_value(cells[0])
        named = subject_in(str(cells[0]), table.row_place(row)) if is_caption else Subject()
        if named:
            headings.append(row)
            names_problem = named.rules or named.shops or named.routings
            section = named.within(Subject(section.objectives) if names_problem else section)
        subjects[number] = section
    if len(headings) < len(table.row_numbers):
        for row in reversed(headings):
            table.remove_row(row)
    return subjects


def _count(cell: Cell) -> int | None:
    digits = re.fullmatch(r"(\d{1,3})(?:\.0+)?", _text(cell))
    return int(digits[1]) if digits and 1 <= int(digits[1]) <= MOST_FACTORIES else None


def _has_rival(column: Column, table: Table) -> bool:
    """Where no other column can hold the values, a small 'f' is the objective function."""
    others = [each for each in table.columns if each is not column and each.has_numbers()]
    return column.heading != "f" or not all(is_measure(each.heading) for each in others)


def _role_of(column: Column, table: Table) -> str | None:
    cells = filled(column.cells)
    if not cells or column.role == "method":
        return None
    if _FACTORIES.fullmatch(key(column.heading)) and all(map(_count, cells)) and _has_rival(column, table):
        return "factories"
    is_rule = subject_in(column.heading, "").rules and not other_words(column.heading)
    if is_rule and all(key(_text(cell)) in _YES | _NO for cell in cells):
        return "flag"
    if column.role == "variant":
        return column.role
    if column.has_numbers():
        return None
    if column.role == "criterion" or key(column.heading) in ("objective", "obj"):
        return "criterion"
    texts = set(map(str, cells))
    if not any(subject_in(text, "") for text in texts):
        return None
    if column.role == "instance":
        # 'Problem' heads the instances, unless another column does.
        has_names = any(re.search(r"\d", text) and other_words(text) for text in texts)
        return "variant" if len(table.having("instance")) > 1 and not has_names else None
    return None if column is table.columns[0] and not table.having("instance") else "remark"


def mark_context(table: Table) -> None:
    """Give one of `ROLES` to each column that says what its rows are about, and to no other."""
    for column in table.columns:
        column.role = _role_of(column, table) or (None if column.role in ROLES else column.role)


def _cell_subject(table: Table, column: Column, row: int, cell: Cell) -> Subject:
    text = _text(cell)
    place = f"the column {column.label}"
    if column.role == "flag":
        return subject_in(column.heading, place) if key(text) in _YES else Subject()
    if cell is None:
        return Subject()
    if column.role == "factories":
        if (count := _count(cell)) is None:
            raise InputError(f"{table.place(column, row)}: {shown(cell)} is no count of factories")
        return with_factories(count, place)
    named = subject_in(text, place)
    if column.role == "remark":
        return replace(named, is_plain=False)
    # Words that are not understood still say that this is not the usual problem or objective.
    if column.role == "criterion" and not named.objectives:
        return replace(named, objectives={text: place})
    if column.role == "variant" and not named and key(text):
        return Subject(rules={f"{column.heading} {text}" if is_value(cell) else text: place})
    return named


def row_subjects(table: Table, columns: list[Column]) -> list[Subject]:
    """What these columns, each with one of `ROLES`, say of each row."""
    subjects = [Subject()] * len(table.row_numbers)
    for column in columns:
        # A merged cell stands in the first of its rows.
        cells = column.cells if column.role in ("flag", "remark") else filled_down(column.cells)
        known: dict[Cell, Subject] = {}
        for row, cell in enumerate(cells):
            if cell not in known:
                known[cell] = _cell_subject(table, column, row, cell)
            merged = subjects[row].within(known[cell])
            subjects[row] = replace(merged, is_plain=merged.is_plain or known[cell].is_plain)
    return subjects
