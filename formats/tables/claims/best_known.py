"""A table of the best known value of each instance."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import is_number
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables import python_data
from schedcert.formats.tables.claims.objectives import OBJECTIVES
from schedcert.formats.tables.claims.subjects import other_words, subject_in
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import CLAIMS, Vocabulary, key
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.numeric.numbers import exact

# What a heading may say beside its objective. Of several such columns, one of the earliest group is taken.
_HEADINGS = (
    ("bestknown", "bestknownvalue", "bestknownsolution", "bks", "bkv", "bestub"),
    ("upper", "upperbound", "ub"),
    ("optimum", "optimal", "opt", "best"),
    ("value", "objective", ""),
)
_WORDS = Vocabulary({**CLAIMS.spellings, **{word: "value" for group in _HEADINGS for word in group if word}})

# The values that the rows of each name give. A cell with no number gives none.
Values = dict[str, set[Fraction]]


def _objectives_in(words: str) -> set[str]:
    named = subject_in(words, "").objectives
    return {OBJECTIVES[name].name if name in OBJECTIVES else name for name in named}


def _value_column(table: Table, objective: str, in_file_name: set[str]) -> Column:
    """A column that names the objective goes before one that names none."""
    ranked: dict[tuple[bool, int], list[Column]] = {}
    for column in table.columns:
        named = _objectives_in(column.heading)
        rest = "".join(other_words(column.heading))
        rank = next((at for at, group in enumerate(_HEADINGS) if rest in group), None)
        if rank is not None and column.heading and objective in (named or in_file_name or {objective}):
            ranked.setdefault((not named, rank), []).append(column)
    if not ranked and in_file_name and objective not in in_file_name:
        raise InputError(
            f"its name says {few(sorted(in_file_name))}, and the objective is {objective}: "
            "give --objective, or rename the file"
        )
    if not ranked:
        headings = few([column.label for column in table.columns])
        raise InputError(
            f"none of the columns {headings} holds best known values of {objective}: head one 'best known'"
        )
    first, *rivals = ranked[min(ranked)]
    if rivals:
        raise InputError(f"{first.label} and {rivals[0].label} could both be the best known values: keep one")
    return first


def _names(table: Table) -> list[list[str]]:
    """Each column of names. An index counts within the file, as in wt40#3."""
    columns = table.having("instance")
    if not columns:
        raise InputError("no column names the instances: head one 'instance'")
    names = {column: list(map(str, table.names(column))) for column in columns}
    if index := table.only("index"):
        file = next((column for column in columns if key(column.heading) == "file"), columns[0])
        names[file] = [f"{name}#{at}" for name, at in zip(names[file], table.names(index), strict=True)]
    return list(names.values())


def _from_table(source: Table | Grid, objective: str, in_file_name: set[str]) -> Values:
    table = as_table(source, _WORDS)
    names = _names(table)
    column = _value_column(table, objective, in_file_name)
    # Such as "infeasible", or a dash.
    column.cells = [cell if is_number(cell) else None for cell in column.cells]
    (figures,) = table.numbers([column], optional={column}, ratios=True)
    values: Values = {}
    for row, figure in enumerate(figures):
        if figure is not None:
            with located(table.place(column, row)):
                for each in names:
                    values.setdefault(each[row], set()).add(exact(figure))
    return values


def _from_data(data: Any, objective: str, in_file_name: set[str]) -> Values:
    if not isinstance(data, Mapping) or (data and python_data.is_columns(data)):
        return _from_table(python_data.tabular(data), objective, in_file_name)
    values: Values = {}
    for name, value in data.items():
        if python_data.cell(value) is not None:
            with located(shown(name)):
                values[str(name)] = {exact(value)}
    return values


@dataclass(frozen=True)
class BestKnown:
    # Its file, for messages.
    place: str
    values: Values


def read_best_known(source: Any, objective: str) -> BestKnown:
    """From a file, a dict of values by name, rows or a data frame."""
    if not isinstance(source, str | os.PathLike):
        with located("best_known"):
            return BestKnown("best_known", _from_data(source, objective, set()))
    place = os.fsdecode(source)
    with located(place):
        named = _objectives_in(Path(place).stem)
        document = documents.open_document(source)
        if document.is_json():
            return BestKnown(place, _from_data(document.json(), objective, named))
        values, _ = documents.from_one_sheet(
            document.grids(None), lambda grid: _from_table(grid, objective, named), "keep one"
        )
        return BestKnown(place, values)
