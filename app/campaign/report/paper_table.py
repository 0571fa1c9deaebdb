"""The table that papers print: a row for each instance, and a group of columns for each method."""

from dataclasses import dataclass

import numpy as np

from schedcert.campaign.report.measures import Measures
from schedcert.output.latex import in_latex
from schedcert.output.report_tables import mean, share, value

# What fits the text of LaTeX's plain article, in widths of a digit of a footnote and in rows.
WIDTH = 81.0
GUTTER = 1.9
ROWS = 45
LONGEST_NAME = 20
OPTIMAL = "$^*$"
ON_TRUST = r"$^\dagger$"
FAILED = r"$^\circ$"
_LEGEND = {
    r"\textbf": r"Bold: the best of its row.",
    OPTIMAL: rf"{OPTIMAL}\,Proven optimal.",
    ON_TRUST: rf"{ON_TRUST}\,The bound rests on a solver's word; the others have a checked certificate.",
    FAILED: rf"{FAILED}\,Some runs gave no schedule, and are left out.",
}


@dataclass(frozen=True)
class _Cell:
    words: str = "--"
    mark: str = ""
    is_bold: bool = False

    @property
    def width(self) -> float:
        letters = sum(
            1.6 if char.isupper() or char in "mw=%#" else 0.6 if char in ".,il " else 1 for char in self.words
        )
        return letters * (1.16 if self.is_bold else 1) + GUTTER

    def __str__(self) -> str:
        words = in_latex(self.words)
        # A mark takes no room, so that the digits stay in line.
        return (rf"\textbf{{{words}}}" if self.is_bold else words) + (
            rf"\rlap{{{self.mark}}}" * bool(self.mark)
        )


@dataclass(frozen=True)
class _Group:
    """Each column has its heading first, and its summary last."""

    label: _Cell
    columns: list[list[_Cell]]

    @property
    def width(self) -> float:
        return max(self.label.width, sum(max(cell.width for cell in column) for column in self.columns))


def _name(name: str) -> _Cell:
    half = LONGEST_NAME // 2
    return _Cell(name if len(name) <= LONGEST_NAME + 3 else f"{name[:half]}...{name[-half:]}")


def _instances(measures: Measures) -> _Group:
    bounds = [
        _Cell(value(each.bound[0]), ON_TRUST * (each.evidence != "checked")) if each.bound else _Cell()
        for each in measures.references
    ]
    names = [_Cell("Instance"), *map(_name, measures.instances), _Cell("Mean gap")]
    return _Group(_Cell(""), [names, [_Cell("Bound"), *bounds, _Cell("")]])


def _mean(number: float) -> str:
    return f"{number:.1f}" if number >= 100 else mean(number)


def _mean_gap(gaps: np.ndarray) -> _Cell:
    return _Cell() if np.isnan(gaps).all() else _Cell(share(float(np.nanmean(gaps))))


def _methods(measures: Measures) -> list[_Group]:
    count = len(measures.methods)
    bests, means = ([[_Cell(heading)] for _ in range(count)] for heading in ("Best", "Mean"))
    for at, values in enumerate(measures.value):
        least = {
            each: measures.extremes[at, each][0] for each in range(count) if (at, each) in measures.extremes
        }
        average = {each: float(np.nanmean(np.sort(values[each]))) for each in least}
        for each in range(count):
            if each not in least:
                bests[each].append(_Cell())
                means[each].append(_Cell())
                continue
            mark = OPTIMAL * bool(measures.optimal[at, each].any())
            bests[each].append(
                _Cell(value(least[each]), mark, count > 1 and least[each] == min(least.values()))
            )
            mark = FAILED * bool(np.isnan(values[each]).any())
            means[each].append(
                _Cell(_mean(average[each]), mark, count > 1 and average[each] == min(average.values()))
            )
    groups = []
    for each, label in enumerate(measures.methods):
        gaps = measures.gap[:, each]
        columns = [[*bests[each], _mean_gap(np.fmin.reduce(gaps, axis=-1))], [*means[each], _mean_gap(gaps)]]
        groups.append(_Group(_name(label), columns[: 1 + (measures.folder.plan.seeds > 1)]))
    return groups


def _tabular(left: _Group, groups: list[_Group], rows: range, has_summary: bool) -> str:
    columns = [column for group in (left, *groups) for column in group.columns]

    def line(row: int) -> str:
        return " & ".join(str(column[row]) for column in columns) + r" \\"

    span = len(groups[0].columns)
    labels = " & ".join(rf"\multicolumn{{{span}}}{{{'rc'[span > 1]}}}{{{group.label}}}" for group in groups)
    lines = [rf"\begin{{tabular}}{{lr{'r' * span * len(groups)}}}", r"\hline"]
    lines += [rf" & & {labels} \\", line(0), r"\hline", *map(line, rows), r"\hline"]
    return "\n".join([*lines, *[line(-1), r"\hline"] * has_summary, r"\end{tabular}"])


def paper_table(measures: Measures) -> str:
    """LaTeX that needs no package. What is too wide or too long for a page is split into several tabulars."""
    left = _instances(measures)
    parts: list[list[_Group]] = [[]]
    for group in _methods(measures):
        if parts[-1] and sum(each.width for each in (left, *parts[-1], group)) > WIDTH:
            parts.append([])
        parts[-1].append(group)
    rows = range(1, len(measures.instances) + 1)
    pages = [rows[first : first + ROWS] for first in range(0, len(rows), ROWS)]
    tabulars = [_tabular(left, part, page, page == pages[-1]) for part in parts for page in pages]
    body = "\n\\par\\medskip\n".join(tabulars)
    legend = [words for mark, words in _LEGEND.items() if mark in body]
    legend.append(r"Gap: (value $-$ bound) / value.")
    opening = r"{\footnotesize\setlength{\tabcolsep}{4pt}\centering\smallskip"
    return "\n".join([opening, body, r"\par\smallskip", *legend, r"\par}", ""])
