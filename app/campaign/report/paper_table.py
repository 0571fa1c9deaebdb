"""The methods side by side in LaTeX, set to fit the page of a plain article."""

import math
import re
import textwrap
from dataclasses import dataclass, replace

from schedcert.campaign.report.measures import Measures
from schedcert.campaign.report.side_by_side import (
    FAILED,
    ON_TRUST,
    OPTIMAL,
    SUMMARY_ROWS,
    Cell,
    ColumnGroup,
    side_by_side,
)
from schedcert.output.latex import in_latex

# The text of LaTeX's plain article, in points and in rows.
WIDTH = 345.0
ROWS = 45
LONGEST_NAME = 20
# A method's label is broken into lines of about so many letters.
LABEL_LINE = 12
BOLD_WIDENING = 1.16
_MARKS = {"": "", OPTIMAL: "$^*$", ON_TRUST: r"$^\dagger$", FAILED: r"$^\circ$"}


@dataclass(frozen=True)
class _Setting:
    """A size of type, with its digits' width and the space on each side of a column, in points."""

    size: str
    digit: float
    padding: float

    def width(self, group: ColumnGroup) -> float:
        columns = sum(
            max(_digits(cell.words, is_bold=cell.is_bold) for cell in column) * self.digit + 2 * self.padding
            for column in group.columns
        )
        label = max(map(_digits, _label_lines(group.label))) * self.digit + 2 * self.padding
        return max(columns, label)

    def fits(self, groups: list[ColumnGroup]) -> bool:
        return sum(map(self.width, groups)) <= WIDTH


# The roomiest first.
_SETTINGS = (
    _Setting("footnotesize", 4.25, 4),
    _Setting("footnotesize", 4.25, 2.5),
    _Setting("scriptsize", 3.99, 2.2),
)
# So many methods are kept in one table even if that takes the smallest type.
KEPT_TOGETHER = 4
_SMALLEST = _Setting("tiny", 3.41, 1.8)


def _width_of(char: str) -> float:
    """Roughly, in digits."""
    if char.isupper() or char in "mw=%#":
        return 1.6
    return 0.6 if char in ".,:il[] " else 1


def _digits(words: str, *, is_bold: bool = False) -> float:
    """How wide they are, in digits."""
    return sum(map(_width_of, words)) * (BOLD_WIDENING if is_bold else 1)


def _shortened(name: str, longest: int = LONGEST_NAME) -> str:
    half = longest // 2
    return name if len(name) <= longest + 3 else f"{name[:half]}...{name[-half:]}"


def _label_lines(label: str) -> list[str]:
    """Broken before its settings and after its separators, where it is long."""
    lines = [""]
    for piece in re.split(r"(?=\[)|(?<=[:,_ ])", _shortened(label, 3 * LABEL_LINE)):
        if len(lines[-1] + piece) <= LABEL_LINE:
            lines[-1] += piece
        else:
            lines += textwrap.wrap(piece, LABEL_LINE + 3, drop_whitespace=False)
    return [line.strip() for line in lines if line.strip()] or [""]


def _label(label: str) -> str:
    lines = list(map(in_latex, _label_lines(label)))
    return lines[0] if len(lines) == 1 else r"\shortstack{" + r"\strut\\".join(lines) + r"\strut}"


def _cell(cell: Cell) -> str:
    words = in_latex(cell.words)
    if cell.is_bold:
        words = rf"\textbf{{{words}}}"
    # A mark takes no room, so that the digits stay in line.
    return rf"{words}\rlap{{{_MARKS[cell.mark]}}}" if cell.mark else words


def _tabular(left: ColumnGroup, groups: list[ColumnGroup], rows: range, has_summary: bool) -> str:
    columns = [column for group in (left, *groups) for column in group.columns]

    def line(row: int) -> str:
        return " & ".join(_cell(column[row]) for column in columns) + r" \\"

    span = len(groups[0].columns)
    alignment = "c" if span > 1 else "r"
    labels = [rf"\multicolumn{{{span}}}{{{alignment}}}{{{_label(group.label)}}}" for group in groups]
    heading = " &" * len(left.columns) + " " + " & ".join(labels) + r" \\"
    lines = [rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}", r"\hline"]
    lines += [heading, line(0), r"\hline", *map(line, rows), r"\hline"]
    if has_summary:
        lines += [*map(line, range(-SUMMARY_ROWS, 0)), r"\hline"]
    return "\n".join([*lines, r"\end{tabular}"])


def _split(methods: list[ColumnGroup], count: int) -> list[list[ColumnGroup]]:
    size = math.ceil(len(methods) / count)
    return [methods[first : first + size] for first in range(0, len(methods), size)]


def _layout(left: ColumnGroup, methods: list[ColumnGroup]) -> tuple[_Setting, list[list[ColumnGroup]]]:
    """As few tables as can be, of even sizes, and then the roomiest type."""
    for count in range(1, len(methods) + 1):
        parts = _split(methods, count)
        is_few = count == 1 and len(methods) <= KEPT_TOGETHER
        for setting in (*_SETTINGS, _SMALLEST) if is_few else _SETTINGS:
            if all(setting.fits([left, *part]) for part in parts):
                return setting, parts
    return _SETTINGS[-1], _split(methods, len(methods))


def paper_table(measures: Measures) -> str:
    """LaTeX that needs no package. What is too wide or too long for a page is split into several tabulars."""
    table = side_by_side(measures)
    names, *others = table.instances.columns
    left = ColumnGroup("", [[replace(cell, words=_shortened(cell.words)) for cell in names], *others])
    setting, parts = _layout(left, table.methods)
    rows = range(1, len(measures.instances) + 1)
    pages = [rows[first : first + ROWS] for first in range(0, len(rows), ROWS)]
    tabulars = [_tabular(left, part, page, page == pages[-1]) for part in parts for page in pages]
    body = "\n\\par\\medskip\n".join(tabulars)
    legend = ["Bold: the best of its row."] if r"\textbf" in body else []
    legend += [rf"{_MARKS[mark]}\,{meaning}" for mark, meaning in table.legend.items()]
    legend += [r"Gap: (value $-$ bound) / value.", f"ARPD: {in_latex(measures.arpd_in_words)}."]
    opening = rf"{{\{setting.size}\setlength{{\tabcolsep}}{{{setting.padding:g}pt}}\centering\smallskip"
    return "\n".join([opening, body, r"\par\smallskip", *legend, r"\par}", ""])
