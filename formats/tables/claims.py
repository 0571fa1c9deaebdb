"""Tables of claimed objective values, by row or as papers print them."""

import os
import re
import shlex
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import claim_context, python_data
from schedcert.formats.tables.claim_columns import is_description, order_columns, owner_of, sort_columns
from schedcert.formats.tables.claim_subjects import FILE_NAME, METHOD_NAME, Subject, subject_in
from schedcert.formats.tables.selection import select
from schedcert.formats.tables.table import Column, Table, filled_down, meanings
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import CLAIMS, SUMMARIES, Vocabulary, key
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.numeric.numbers import exact

_WORDS = Vocabulary(
    {
        **CLAIMS.spellings,
        **dict.fromkeys(("variant", "variante", "constraint", "constraints", "problemvariant"), "variant"),
        **dict.fromkeys(("buffer", "buffers", "buffersize", "buffercapacity"), "variant"),
        **dict.fromkeys(("criterion", "criteria", "objectivename", "measure", "metric"), "criterion"),
    }
)
# What --columns can name. The last two are found by their cells where it does not.
_FIELDS = Vocabulary({**_WORDS.spellings, "order": "order", "factories": "factories"})
_NO_VALUE = frozenset(("", "na", "nan", "none", "null"))
# Papers on several objectives number them, and say only in their text which is which.
_NUMBERED_OBJECTIVE = re.compile(r"(?i)(?<![^\W_])(?:f|obj|objective)[ _]?[1-9]$")
_AMONG_OBJECTIVES = "the other headings name several objectives, and this one none that is known"
_MARKED = re.compile(r"([\d.,]++)\s*+(?:[*\u2020\u2021\u00b9\u00b2\u00b3]++|[a-d])")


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


def _bare(cell: Cell) -> Cell:
    """A value less its footnote mark, or None where the table says that there is none."""
    if not isinstance(cell, str):
        return cell
    if cell in DASHES or (key(cell) in _NO_VALUE and not cell.startswith("#")):
        return None
    return marked[1] if (marked := _MARKED.fullmatch(cell)) else cell


def _spread_groups(table: Table) -> dict[str, str]:
    """Let a heading over several columns stand over each. Returns the title of each column, by its place.

    Where headings repeat, a title begins with the group's name, and becomes the heading that --columns takes.
    """
    uses = Counter(column.heading for column in table.columns if column.heading)
    is_grouped = max(uses.values(), default=0) > 1
    titles = {}
    # What stands over the first column is the table's title, or that column's own heading.
    groups = [None, *filled_down(column.above or None for column in table.columns[1:])]
    for column, group in zip(table.columns, groups, strict=True):
        title = column.heading or column.above
        column.above = str(group or "")
        if is_grouped and group:
            title = column.above if column.role == "value" else f"{group} {column.heading}".strip()
        if uses[column.heading] > 1:
            column.heading = f"{column.above} {column.heading}".strip()
        titles[column.place] = title
    return titles


def _advice(method: Column | None, values: list[Column]) -> str:
    """The option that judges just these columns."""
    headings = [f"method={method.heading}"] if method else []
    headings += [f"value={column.heading}" for column in values]
    if any("," in heading or heading.endswith("=") for heading in headings):
        return "--columns can name it"
    return f"to judge it, give --columns {shlex.quote(','.join(headings))}"


def _value_columns(table: Table, titles: dict[Column, str]) -> list[Column]:
    """The columns of claimed values. Any other that might hold some adds to the table's warnings."""
    if table.chosen:
        found = [column for column in titles if column.has_numbers()]
        doubtful = {}
    else:
        columns = sort_columns(table, titles)
        found, doubtful = columns.values, columns.doubtful
    method = table.only("method")
    if method and table.having("value"):
        # With a row for each method, the headings name objectives and not methods.
        values = [each for each in titles if each.role == "value" or subject_in(each.heading, "").objectives]
        values = [each for each in values if each.role == "value" or each in found]
        doubtful |= {each: "it is not headed as a value" for each in found if each not in values}
        found = values
    for column, reason in doubtful.items():
        advice = _advice(method, [*found, column])
        table.warnings.append(f"{shown(titles[column])} is not judged, as {reason}: {advice}")
    if not found:
        cause = "; ".join(table.warnings) if doubtful else "--columns can name them"
        raise InputError(
            "expected the columns instance, method and value, or instance and a column for each method; "
            f"found {few([column.label for column in table.columns])}. {cause}"
        )
    for column in found:
        if not titles[column]:
            raise InputError(f"{column.place} has numbers but no heading")
    return found


def _instance_column(table: Table) -> Column | None:
    """None if the rows are methods and the headings instances."""
    if named := table.having("instance"):
        return named[0]
    if table.having("method") and not table.having("value"):
        return None
    passed_over = ("counter", "index", *claim_context.ROLES)
    first = next((column for column in table.columns if column.role not in passed_over), None)
    if first is None or first.role is not None:
        raise InputError("no column is headed instance: name it with --columns instance=HEADING")
    return first


def _file_index(table: Table, instance: Column | None) -> Column | None:
    """An index counts within the file named last before it, which need not be the instance's own name."""
    index = table.only("index")
    before = table.columns[: table.columns.index(index)] if index else []
    files = [each for each in before if each is instance or each.role == "instance"]
    return index if files == [instance] else None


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


def _unread(table: Table, titles: dict[Column, str], used: list[Column]) -> list[Column]:
    """The columns that may say what a row is about. Those of words add to the table's warnings."""
    unread = [
        column
        for column, title in titles.items()
        if column not in used and column.role in (None, "instance") and not is_description(title)
    ]
    for column in unread:
        texts = [str(cell) for cell in column.cells if cell is not None]
        # Sizes and names of files hold digits.
        if not column.has_numbers() and any(not re.search(r"\d", text) for text in texts):
            table.warnings.append(
                f"the column {column.label} was not read, so the verdicts are for the instances as they are. "
                "If it names each row's problem, head it 'variant'"
            )
    return unread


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


@dataclass(frozen=True)
class _Layout:
    """What each column was taken for. With no `instance`, the rows are methods and the headings instances."""

    instance: Column | None
    index: Column | None
    method: Column | None
    about: list[Column]
    # Each column of values, with its title.
    values: dict[Column, str]
    order_of: dict[Column, Column]
    unread: list[Column]

    def note(self, table: Table) -> str:
        keys = {"instance": self.instance, "method": self.method}
        taken = meanings({role: column for role, column in keys.items() if column})
        taken += [f"{column.role} = {column.label}" for column in self.about]
        taken.append(f"values = {few([shown(title) for title in self.values.values()])}")
        taken += [f"order of {column.label} = {order.label}" for column, order in self.order_of.items()]
        used = [*keys.values(), self.index, *self.about, *self.values, *self.order_of.values()]
        return table.understood(taken, used)


def _layout(table: Table, choices: Choices) -> _Layout:
    claim_context.mark_context(table)
    title_at = _spread_groups(table)
    # What a row is about holds even where --columns picks only some of the methods.
    about = table.having(*claim_context.ROLES)
    if choices.columns:
        select(table, choices.columns, _FIELDS)
        title_at = {column.place: column.heading or column.above for column in table.columns}
        about = [column for column in about if column.place not in title_at]
        table.ignored = [each for each in table.ignored if each not in [column.label for column in about]]
        about += table.having(*claim_context.ROLES)
    if not table.headed:
        raise InputError("the columns have no header: name them, as in --columns instance,method,value")
    instance = _instance_column(table)
    method = table.only("method")
    if instance and about:
        # One name may span the rows of several variants.
        instance.cells = filled_down(instance.cells)
    keys = (instance, method, table.only("index"), *about)
    titles = {column: title_at[column.place] for column in table.columns if column not in keys}
    for column in titles:
        column.cells = list(map(_bare, column.cells))
    orders = list(dict.fromkeys([*table.having("order"), *order_columns(titles)]))
    values = _value_columns(table, {each: title for each, title in titles.items() if each not in orders})
    return _Layout(
        instance,
        _file_index(table, instance),
        method,
        about,
        {column: titles[column] for column in values},
        {owner_of(order, table, titles, values): order for order in orders},
        _unread(table, titles, [*values, *orders]),
    )


def _rows(table: Table, layout: _Layout, captions: list[Subject]) -> list[Claim]:
    """`captions` has what the title and the section say of each row."""
    blanks = [""] * len(table.row_numbers)
    methods = list(map(str, table.names(layout.method))) if layout.method else blanks
    instances = _instances(table, layout.instance, layout.index) if layout.instance else blanks
    by_cells = claim_context.row_subjects(table, layout.about)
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
    table = as_table(source, _WORDS)
    caption = claim_context.caption_subject(source, table).within(named)
    sections = claim_context.take_sections(table)
    _drop_summaries(table)
    layout = _layout(table, choices)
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
