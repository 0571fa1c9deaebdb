"""What each column of a table of claims is taken for, by its heading or by --columns."""

import re
import shlex
from collections import Counter
from dataclasses import dataclass

from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.claims.columns import is_description, order_columns, owner_of, sort_columns
from schedcert.formats.tables.claims.context import ROLES, mark_context
from schedcert.formats.tables.claims.subjects import subject_in
from schedcert.formats.tables.selection import select
from schedcert.formats.tables.table import Column, Table, filled_down, meanings
from schedcert.formats.tables.vocabulary import CLAIMS, Vocabulary, key
from schedcert.instances.errors import InputError, few, shown

WORDS = Vocabulary(
    {
        **CLAIMS.spellings,
        **dict.fromkeys(("variant", "variante", "constraint", "constraints", "problemvariant"), "variant"),
        **dict.fromkeys(("buffer", "buffers", "buffersize", "buffercapacity"), "variant"),
        **dict.fromkeys(("criterion", "criteria", "objectivename", "measure", "metric"), "criterion"),
    }
)
# What --columns can name. The last two are found by their cells where it does not.
_FIELDS = Vocabulary({**WORDS.spellings, "order": "order", "factories": "factories"})
_NO_VALUE = frozenset(("", "na", "nan", "none", "null"))
_MARKED = re.compile(r"([\d.,]++)\s*+(?:[*\u2020\u2021\u00b9\u00b2\u00b3]++|[a-d])")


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
        found = columns.values
        doubtful = columns.doubtful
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
    passed_over = ("counter", "index", *ROLES)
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


@dataclass(frozen=True)
class ClaimLayout:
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


def layout_of(table: Table, choices: Choices) -> ClaimLayout:
    mark_context(table)
    title_at = _spread_groups(table)
    # What a row is about holds even where --columns picks only some of the methods.
    about = table.having(*ROLES)
    if choices.columns:
        select(table, choices.columns, _FIELDS)
        title_at = {column.place: column.heading or column.above for column in table.columns}
        about = [column for column in about if column.place not in title_at]
        table.ignored = [each for each in table.ignored if each not in [column.label for column in about]]
        about += table.having(*ROLES)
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
    return ClaimLayout(
        instance,
        _file_index(table, instance),
        method,
        about,
        {column: titles[column] for column in values},
        {owner_of(order, table, titles, values): order for order in orders},
        _unread(table, titles, [*values, *orders]),
    )
