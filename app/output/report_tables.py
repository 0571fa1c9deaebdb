"""A table that can be shown in a page or a terminal, and saved as CSV or LaTeX."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from schedcert.formats.grids.sheet_writing import table_text
from schedcert.numeric.numbers import decimal_places, text
from schedcert.output.latex import in_latex
from schedcert.output.text import aligned, harmless, percent


def value(number: Any) -> str:
    """An exact value in full where that is short. What is cut is cut downwards, so a bound stays a bound."""
    number = Fraction(number)
    places = decimal_places(number)
    if places is not None and places <= 6:
        return text(number)
    shift = 10 ** max(6, 5 - math.floor(math.log10(number))) if number > 0 else 10**6
    return text(Fraction(math.floor(number * shift), shift)) + "..."


def mean(number: float) -> str:
    return f"{number:.2f}" if number == 0 or abs(number) >= 1 else f"{number:.3g}"


def share(number: float) -> str:
    return percent(number) if number >= 0 else "-" + percent(-number)


def duration(seconds: float) -> str:
    return f"{seconds:.2f}" if seconds >= 1 else f"{seconds:.4f}"


def significant(number: float) -> str:
    return f"{number:.3g}"


@dataclass(frozen=True)
class ReportColumn:
    """`key` heads it in CSV. It holds text, unless it has a `style` for numbers."""

    key: str
    heading: str
    style: Callable[[Any], str] | None = None

    def shown(self, cell: Any) -> str:
        return "-" if cell is None else harmless((self.style or str)(cell))


@dataclass(frozen=True)
class ReportTable:
    columns: Sequence[ReportColumn]
    rows: Sequence[Sequence[Any]]
    # The cells to set in bold, by row and column.
    best: set[tuple[int, int]] = field(default_factory=set)

    def cells(self) -> list[list[str]]:
        return [
            [column.shown(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows
        ]

    def records(self) -> list[dict[str, Any]]:
        return [
            {column.key: cell for column, cell in zip(self.columns, row, strict=True)} for row in self.rows
        ]

    def lines(self) -> list[str]:
        return aligned([[column.heading for column in self.columns], *self.cells()])

    def csv(self) -> str:
        """Shares are fractions of 1, and nothing is rounded for show."""
        rows = [
            [
                float(cell) if isinstance(cell, Fraction) and decimal_places(cell) is None else cell
                for cell in row
            ]
            for row in self.rows
        ]
        return table_text([column.key for column in self.columns], rows)

    def latex(self) -> str:
        """A tabular that needs no package."""
        body = [
            [
                rf"\textbf{{{in_latex(cell)}}}" if (row, at) in self.best else in_latex(cell)
                for at, cell in enumerate(cells)
            ]
            for row, cells in enumerate(self.cells())
        ]
        header = [in_latex(column.heading) for column in self.columns]
        first, *rest = (" & ".join(cells) + r" \\" for cells in [header, *body])
        layout = "".join("r" if column.style else "l" for column in self.columns)
        lines = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", first, r"\hline", *rest, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", ""])
