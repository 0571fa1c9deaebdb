"""The table of methods where it has little room: on a terminal, and on a page of LaTeX."""

import textwrap
from collections.abc import Collection

from schedcert.output.report_tables import ReportColumn, ReportTable
from schedcert.output.text import aligned

# In the order in which a narrow terminal does without them.
_LESS_NEEDED = ("best_deviation", "runs", "mean_deviation", "time_to_target", "on_target", "best_gap")
MAX_HEADING_LINES = 3
# What fits LaTeX's plain article beside the names of the figures: letters, of which each column costs two.
MAX_TURNED_LETTERS = 52


def without(table: ReportTable, keys: Collection[str]) -> ReportTable:
    kept = [at for at, column in enumerate(table.columns) if column.key not in keys]
    return ReportTable([table.columns[at] for at in kept], [[row[at] for at in kept] for row in table.rows])


def _stacked_lines(table: ReportTable) -> list[str]:
    """Each heading is broken into lines no wider than its column needs."""
    cells = table.cells()
    headings = []
    for at, column in enumerate(table.columns):
        width = max(map(len, [*column.heading.split(), *(row[at] for row in cells)]))
        while len(textwrap.wrap(column.heading, width)) > MAX_HEADING_LINES:
            width += 1
        headings.append(textwrap.wrap(column.heading, width))
    height = max(map(len, headings))
    padded = [[""] * (height - len(lines)) + lines for lines in headings]
    return aligned([*zip(*padded, strict=True), *cells])


def terminal_lines(table: ReportTable, width: int | None) -> list[str]:
    """A line for each method. Columns are left out only where lines would be longer than `width`."""
    for count in range(len(_LESS_NEEDED) + 1):
        lines = _stacked_lines(without(table, _LESS_NEEDED[:count]))
        if not width or max(map(len, lines)) <= width:
            break
    return lines


def latex_by_method(table: ReportTable) -> str:
    """A column for each method and a row for each figure. Too many for one tabular go on in the next."""
    parts: list[list[list[str]]] = [[]]
    for cells in table.cells():
        letters = sum(max(map(len, each)) + 2 for each in (*parts[-1], cells))
        if parts[-1] and letters > MAX_TURNED_LETTERS:
            parts.append([])
        parts[-1].append(cells)
    tabulars = []
    for part in parts:
        columns = [
            ReportColumn("", table.columns[0].heading),
            *(ReportColumn("", row[0], str) for row in part),
        ]
        rows = [[column.heading, *(row[at] for row in part)] for at, column in enumerate(table.columns)]
        tabulars.append(ReportTable(columns, rows[1:]).latex())
    return "\\par\\medskip\n".join(tabulars)
