"""Tables of claimed objective values, by row or as papers print them."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import python_data
from schedcert.formats.tables.claim_columns import order_columns, owner_of, value_columns
from schedcert.formats.tables.selection import select
from schedcert.formats.tables.table import Column, Table, meanings
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import CLAIMS, key
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.numeric.numbers import exact

_NO_VALUE = frozenset(("", "na", "none", "null"))
_MARKED = re.compile(r"([\d.,]++)\s*+(?:[*\u2020\u2021\u00b9\u00b2\u00b3]++|[a-d])")


@dataclass(frozen=True)
class Claim:
    """That `method` reached `value` on `instance`, by the job `order` if the table prints one."""

    instance: str
    method: str
    value: Fraction
    order: str | None = None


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


def _titles(table: Table) -> dict[Column, str]:
    """Each heading, after the method's name where that stands above several columns."""
    headings = [column.heading for column in table.columns if column.heading]
    is_grouped = len(set(headings)) < len(headings)
    titles, group = {}, ""
    for column in table.columns:
        group = column.above or group
        own = "" if is_grouped and group and column.role == "value" else column.heading
        titles[column] = f"{group} {own}".strip() if is_grouped else own or column.above
    return titles


def _value_columns(table: Table, titles: dict[Column, str]) -> dict[Column, str]:
    """The columns of claimed values, each with its title."""
    if table.having("method") and (value := table.only("value")):
        return {value: ""}
    found = (
        [column for column in titles if column.has_numbers()]
        if table.chosen
        else value_columns(table, titles)
    )
    if not found:
        raise InputError(
            "expected the columns instance, method and value, or instance and a column for each method; "
            f"found {few([column.label for column in table.columns])}. --columns can name them"
        )
    for column in found:
        if not titles[column]:
            raise InputError(f"{column.place} has numbers but no heading")
    return {column: titles[column] for column in found}


def _instances(table: Table, column: Column, index: Column | None) -> list[str]:
    names = list(map(str, table.names(column)))
    return (
        names
        if index is None
        else [f"{name}#{at}" for name, at in zip(names, table.names(index), strict=True)]
    )


def _claims(source: Table | Grid, choices: Choices) -> ClaimTable:
    table = as_table(source, CLAIMS)
    if choices.columns:
        select(table, choices.columns, CLAIMS)
    if not table.headed:
        raise InputError("the columns have no header: name them, as in --columns instance,method,value")
    table.drop_summaries()
    instance, method, index = (
        next(iter(table.having("instance")), None),
        table.only("method"),
        table.only("index"),
    )
    first = next((column for column in table.columns if column.role not in ("counter", "index")), None)
    if instance is None and first and first.role is None and not (method and not table.having("value")):
        instance = first
    if instance is None and (method is None or table.having("value")):
        raise InputError("no column is headed instance: name it with --columns instance=HEADING")
    # An index counts within the file named last before it, which need not be the instance's own name.
    before = table.columns[: table.columns.index(index)] if index else []
    is_file_index = [each for each in before if each is instance or each.role == "instance"] == [instance]
    headings = {
        each: title for each, title in _titles(table).items() if each not in (instance, method, index)
    }
    for column in headings:
        column.cells = list(map(_bare, column.cells))
    orders = order_columns(headings)
    titles = _value_columns(table, {each: title for each, title in headings.items() if each not in orders})
    order_of = {owner_of(order, table, headings, list(titles)): order for order in orders}
    rows = list(zip(*table.numbers(list(titles), optional=set(titles), ratios=True), strict=True))
    instances = _instances(table, instance, index if is_file_index else None) if instance else None
    methods = list(map(str, table.names(method))) if method else [""] * len(rows)
    claims = []
    for row, values in enumerate(rows):
        for (column, title), value in zip(titles.items(), values, strict=True):
            if value is not None:
                # With no column of instances, the rows are methods and the headings instances.
                name, by = (instances[row], f"{methods[row]} {title}") if instances else (title, methods[row])
                with located(table.place(column, row)):
                    order = order_of[column].cells[row] if column in order_of else None
                    claims.append(
                        Claim(name, by.strip(), exact(value), None if order is None else str(order))
                    )
    if not claims:
        raise InputError("the table claims no value")
    keys = {role: column for role, column in (("instance", instance), ("method", method)) if column}
    claimed = f"values = {few([shown(title) if title else each.label for each, title in titles.items()])}"
    ordered = [f"order of {each.label} = {order.label}" for each, order in order_of.items()]
    used = [*keys.values(), *titles, *order_of.values(), index if is_file_index else None]
    return ClaimTable(
        claims, (table.understood([*meanings(keys), claimed, *ordered], used),), tuple(table.warnings)
    )


def read_claim_table(path: Any, *, sheet: str | None = None, columns: Any = None) -> ClaimTable:
    """The claims in a file, a list of rows or a data frame, row by row. An empty cell claims nothing."""
    choices = Choices.parsed(columns=columns, sheet=sheet)
    if not isinstance(path, str | os.PathLike):
        return _from_data(path, choices)
    with located(os.fsdecode(path)):
        document = documents.open_document(path)
        if document.is_json():
            return _from_data(document.json(), choices)
        grids = document.grids(choices.sheet)
        found, notes = documents.from_one_sheet(grids, lambda grid: _claims(grid, choices))
        return replace(found, notes=(*found.notes, *notes), warnings=(*found.warnings, *document.warnings))


def _from_data(data: Any, choices: Choices) -> ClaimTable:
    choices.refuse(("sheet",), "data that are not in a workbook")
    rows = data.get("claims", data) if isinstance(data, Mapping) else data
    return _claims(python_data.tabular(rows), choices)
