"""Which columns of a published table hold claimed values, and which the job orders behind them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from schedcert.formats.grids.cells import Cell, is_number
from schedcert.formats.tables.claims.subjects import MAKESPAN, other_words, subject_in
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import key, words
from schedcert.instances.errors import InputError
from schedcert.numeric.numbers import exact

_BOUND = re.compile(
    r"\b(?:[lu]b\d*|(?<!and )(?<!branch )bounds?|lower|upper|bks|known|(?<!\d )(?<!or )opt|optimum|optimal)\b"
    r"|^(?:lowerbound|upperbound|bestknown)$"
)
_REFERENCE = re.compile(r"\b(?:ub|upper|bks|known|opt|optimum|optimal)\b")
# What papers print beside the values: sizes, times, deviations, counts, flags, and where a value is from.
_NO_VALUE = re.compile(
    r"\b(?:gaps?|dev|deviation|a?rpd|a?rpi|pd|error|std|sd|stdev|cpu|time|runtime|seconds|secs?|iterations?|"
    r"iters?|nodes|seed|size|jobs|stages|machines|year|rank|times|(?<= )ms$|nfes?|fes)\b"
    # A method's parameters, and the figures of a statistical test.
    r"|\b(?:temp|temperature|cooling|tenure|pop|popsize|population|particles|rate|ratio|prob|probability|"
    r"t0|alpha|beta|gamma|rho|factor|tightness|threads|cores|memory|moves|restarts|speedup|improvement|"
    r"p value)$"
    # These may be part of a method's name, but not its last word.
    r"|\b(?:rdi|[abw]re|variance|diff|difference|evaluations|evals|generations|operations|runs|trials|hits|"
    r"wins|successes|count|sources?|refs?|references?|citations?|authors?|origin|id|status|flag|proven|proved|"
    r"solved|closed|evidence|message|notes?|remarks?|comments?|by|"
    r"(?:found|reported|published|cited) (?:in|at|on))$"
    r"|^(?:[nmskt]|p[cm]|objective exact|n x [ms]|nx[ms]|n [ms]|t s|date|family|set|group|class|run|"
    r"(?:source|origin|year) of .*|is ?(?:opt|optimal|best))$"
)
# Of those words, the ones that may also stand inside a method's name, as in "beam bound primal".
_IN_NAMES = frozenset(
    words("bound bounds lower upper known opt optimum optimal gap gaps error time times iteration")
    + words("iterations nodes seed size jobs stages machines rank")
)
# These end the names of parameters, and of methods that are named after their one trick.
_PARAMETER_OR_NAME = re.compile(
    r"\b(?:crossover|mutation|elite|elitism|neighbou?rs|length|depth|width|steps)$"
)
# What a heading says of a method's values: 'SA best', 'SA mean'.
_STATISTICS = frozenset(
    words("best min minimum mean avg ave aver average median worst max maximum value values obj objective")
    + words("result results cost solution sol found final initial")
)
_FILLERS = _STATISTICS | frozenset(words("of to from in the at per for no number num total limit s h # rel"))
# These head a paper's values, or else its year or its number among the references.
_OF_A_PAPER = re.compile(r"paper|published")
_ORDER = re.compile(r"\b(?:order|sequence|seq|permutation|perm|schedule|solution)\b")
_SEPARATORS = re.compile(r"->|[\s,;>\u2192\[\]()\-\u2013]+")
# By these factors, a column is far below the table's own bounds, or far below all other claims.
FAR_BELOW_BOUNDS = 4
FAR_BELOW_RIVALS = 10
LARGEST_CODE = 50
YEARS = range(1950, 2051)

Figures = list[Fraction | None]


def _parted(title: str) -> str:
    return re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", title[:200])


def _spelt(title: str) -> str:
    """'UBFoundBy' as 'ub found by'."""
    return " ".join(words(_parted(title)))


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
    at = table.columns.index(order)
    candidates = namesakes or values
    before = [column for column in candidates if table.columns.index(column) < at]
    equals = [column for column in namesakes if key(titles[column]) == name or "best" in key(titles[column])]
    if equals:
        return equals[0]
    return before[-1] if before else candidates[0]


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
    pairs = _beside(own, bounds or rivals)
    factor = FAR_BELOW_BOUNDS if bounds else FAR_BELOW_RIVALS
    if not pairs:
        return None
    if _is_small(own, LARGEST_CODE) and all(mine * factor < other for mine, other in pairs):
        return f"are far below the table's {'bounds' if bounds else 'other values'}"
    if all(mine in YEARS and not mine / 2 < other < mine * 2 for mine, other in pairs):
        return "look like years"
    return None


def _heading_words(title: str) -> str:
    """Less those of an objective or a problem, so that "flow time" is taken for no running time."""
    parted = _parted(title)
    spelt = " ".join(other_words(parted)) if subject_in(parted, "") else _spelt(title)
    return re.sub(r"\bcompletion times?\b", "", spelt).strip()


def _stem(spelt: str) -> list[str]:
    return [word for word in spelt.split() if word not in _FILLERS and not word.isdigit()]


def is_measure(title: str) -> bool:
    """Whether it heads sizes, times, gaps, sources or the like."""
    return "%" in title or bool(_NO_VALUE.search(_heading_words(title)))


def is_description(title: str) -> bool:
    return is_measure(title) or bool(_BOUND.search(_heading_words(title)))


def _may_be_a_name(spelt: str, stems: list[list[str]]) -> bool:
    """Whether the word that sets a column aside may be part of a method's name. `stems` are the methods'."""
    stem = _stem(spelt)
    rest = [word for word in stem if word not in _IN_NAMES]
    is_sure = _NO_VALUE.search(" ".join(rest)) or _BOUND.search(" ".join(rest)) or "known" in stem
    return bool(rest) and not is_sure and stem[-1] not in _IN_NAMES and rest not in stems


def _is_a_figure_of_another(spelt: str, others: list[str]) -> bool:
    """Beside 'SA best', 'SA xyz' is more likely some other figure of SA than a method of its own."""
    own = spelt.split()
    if len(own) < 2 or own[-1] in _STATISTICS:
        return False
    return any(each.split()[:-1] == own[:-1] and each.split()[-1] in _STATISTICS for each in others if each)


@dataclass(frozen=True)
class ValueColumns:
    """The columns of claimed values, and why each of some others was left out though it might hold some."""

    values: list[Column]
    doubtful: dict[Column, str]


def sort_columns(table: Table, titles: Mapping[Column, str]) -> ValueColumns:
    """By their headings, and then by their numbers."""
    spelt = {
        column: _heading_words(title)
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
    stems = [_stem(spelt[column]) for column in methods]
    doubtful = {
        column: "its heading may name a bound, a gap or a time"
        for column, title in spelt.items()
        if is_description(titles[column]) and _may_be_a_name(title, stems)
    }
    # A group's column of values is titled by the group alone.
    siblings = [f"{spelt[each]} value" if each.role == "value" else spelt[each] for each in methods]
    for column in methods:
        if column.role != "value" and _is_a_figure_of_another(spelt[column], siblings):
            doubtful[column] = "it may be another figure of the method beside it"
        elif _PARAMETER_OR_NAME.search(spelt[column]):
            doubtful[column] = "its heading may name a parameter"
    methods = [column for column in methods if column not in doubtful]
    if not all(_is_small(each, 1) for each in figures.values()):
        # Under 'Optimal', ones and zeros only say whether a value is optimal.
        bounds = [column for column in bounds if not _is_small(figures[column], 1)]
    # A column that names its objective holds values whatever their size, and is no measure for the others.
    named = {column for column in figures if subject_in(titles[column], "").objectives.keys() - {MAKESPAN}}
    # A table of nothing but best known values claims those.
    for candidates in (methods, [column for column in bounds if _REFERENCE.search(spelt[column])]):
        kept = []
        for column in candidates:
            others = (
                [figures[each] for each in group if each is not column and each not in named]
                for group in (bounds, candidates)
            )
            is_named = column.role == "value" or column in named
            if not is_named and (oddity := _oddity(figures[column], *others)):
                doubtful[column] = f"its numbers {oddity}"
            else:
                kept.append(column)
        if kept:
            return ValueColumns(kept, {column: why for column, why in doubtful.items() if column not in kept})
    return ValueColumns([], doubtful)
