"""Which columns of a published table hold claimed values, and which the job orders behind them."""

import re
from collections.abc import Mapping
from fractions import Fraction

from schedcert.formats.grids.cells import Cell, is_number
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import key, words
from schedcert.instances.errors import InputError, shown
from schedcert.numeric.numbers import exact

_BOUND = re.compile(
    r"\b(?:[lu]b\d*|(?<!and )(?<!branch )bounds?|lower|upper|bks|known|(?<!\d )(?<!or )opt|optimum|optimal)\b"
    r"|^(?:lowerbound|upperbound|bestknown)$"
)
_REFERENCE = re.compile(r"\b(?:ub|upper|bks|known|opt|optimum|optimal)\b")
# What papers print beside the values: sizes, times, deviations, counts, flags, and where a value is from.
_NO_VALUE = re.compile(
    r"\b(?:gaps?|dev|deviation|a?rpd|a?rpi|pd|error|std|sd|stdev|cpu|time|runtime|seconds|secs?|iterations?|"
    r"iters?|nodes|seed|size|jobs|stages|machines|year|rank)\b"
    # These may be part of a method's name, but not its last word.
    r"|\b(?:rdi|[abw]re|variance|diff|difference|evaluations|evals|generations|operations|runs|trials|hits|"
    r"wins|successes|count|sources?|refs?|references?|citations?|authors?|origin|id|status|flag|proven|proved|"
    r"solved|closed|notes?|remarks?|comments?|by|(?:found|reported|published|cited) (?:in|at|on))$"
    r"|^(?:[nmskt]|n x [ms]|nx[ms]|n [ms]|t s|date|family|set|group|class|run|population|"
    r"(?:source|origin|year) of .*|is ?(?:opt|optimal|best))$"
)
# These head a paper's values, or else its year or its number among the references.
_OF_A_PAPER = re.compile(r"paper|published")
_ORDER = re.compile(r"\b(?:order|sequence|seq|permutation|perm|schedule|solution)\b")
_SEPARATORS = re.compile(r"->|[\s,;>\u2192\[\]()\-\u2013]+")
# A column is far below the table's own bounds by the first factor, and below all other claims by the second.
FAR_BELOW = 4, 10
LARGEST_CODE = 50
YEARS = range(1950, 2051)

Figures = list[Fraction | None]


def _spelt(title: str) -> str:
    """'UBFoundBy' as 'ub found by'."""
    return " ".join(words(re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", title[:200])))


def _lists_jobs(cell: Cell) -> bool:
    parts = [part.lstrip("Jj") for part in _SEPARATORS.split(cell) if part] if isinstance(cell, str) else []
    counts = (sorted(map(str, range(first, first + len(parts)))) for first in (0, 1))
    return len(parts) > 2 and sorted(parts) in counts


def order_columns(titles: Mapping[Column, str]) -> list[Column]:
    """Those of text whose heading says so, and any whose cells each list the numbers up to some count."""
    found = []
    for column, title in titles.items():
        cells = [cell for cell in column.cells if cell is not None]
        is_text = any(
            isinstance(cell, str) and not is_number(cell) and _SEPARATORS.search(cell) for cell in cells
        )
        if (is_text and _ORDER.search(_spelt(title))) or (cells and all(map(_lists_jobs, cells))):
            found.append(column)
    return found


def owner_of(order: Column, table: Table, titles: Mapping[Column, str], values: list[Column]) -> Column:
    """The values that these orders reach: those with the same name in their heading, or else the nearest."""
    name = key(_ORDER.sub("", _spelt(titles[order])))
    namesakes = [column for column in values if name and key(titles[column]).startswith(name)]
    at, candidates = table.columns.index(order), namesakes or values
    before = [column for column in candidates if table.columns.index(column) < at]
    equals = [column for column in namesakes if key(titles[column]) == name or "best" in key(titles[column])]
    return equals[0] if equals else before[-1] if before else candidates[0]


def _figures(table: Table, column: Column) -> Figures:
    try:
        (cells,) = table.numbers([column], optional={column}, ratios=True)
        return [None if cell is None else exact(cell) for cell in cells]
    except InputError:
        return [None] * len(column.cells)


def _beside(own: Figures, others: list[Figures]) -> list[tuple[Fraction, Fraction]]:
    """Each figure with the least of the others in its row."""
    rows = (
        (mine, [each for each in rest if each is not None]) for mine, *rest in zip(own, *others, strict=True)
    )
    return [(mine, min(rest)) for mine, rest in rows if mine is not None and rest]


def _is_small(figures: Figures, most: int) -> bool:
    return all(each <= most for each in figures if each is not None)


def _oddity(own: Figures, bounds: list[Figures], rivals: list[Figures]) -> str | None:
    """Why these numbers can be no values of the same instances as the table's others, if so."""
    pairs, factor = (_beside(own, bounds), FAR_BELOW[0]) if bounds else (_beside(own, rivals), FAR_BELOW[1])
    if not pairs:
        return None
    if _is_small(own, LARGEST_CODE) and all(mine * factor < other for mine, other in pairs):
        return f"are far below the table's {'bounds' if bounds else 'other values'}"
    if all(mine in YEARS and not mine / 2 < other < mine * 2 for mine, other in pairs):
        return "look like years"
    return None


def value_columns(table: Table, titles: Mapping[Column, str]) -> list[Column]:
    """By their headings, and then by their numbers, which adds to the table's warnings."""
    spelt = {
        column: _spelt(title)
        for column, title in titles.items()
        if column.has_numbers() and column.role != "counter" and "%" not in title
    }
    figures = {
        column: _figures(table, column) for column, title in spelt.items() if not _NO_VALUE.search(title)
    }
    for column in [each for each in figures if _OF_A_PAPER.fullmatch(spelt[each])]:
        is_dated = all(each in YEARS for each in figures[column] if each is not None)
        if len(figures) > 1 and (is_dated or _is_small(figures[column], LARGEST_CODE)):
            del figures[column]
    bounds = [column for column in figures if _BOUND.search(spelt[column])]
    methods = [column for column in figures if column not in bounds]
    if not all(_is_small(each, 1) for each in figures.values()):
        # Under 'Optimal', ones and zeros say whether.
        bounds = [column for column in bounds if not _is_small(figures[column], 1)]
    # A table of nothing but best known values claims those.
    for candidates in (methods, [column for column in bounds if _REFERENCE.search(spelt[column])]):
        kept = []
        for column in candidates:
            others = (
                [figures[each] for each in group if each is not column] for group in (bounds, candidates)
            )
            if column.role != "value" and (oddity := _oddity(figures[column], *others)):
                table.warnings.append(
                    f"{shown(titles[column])} is not judged, as its numbers {oddity}: --columns can name it"
                )
            else:
                kept.append(column)
        if kept:
            return kept
    return []
