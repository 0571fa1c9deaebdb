"""Whether a grid is a table with a header, or bare lists."""

import re
from dataclasses import replace
from itertools import zip_longest

from schedcert.formats.decoding.lists import BareLists
from schedcert.formats.grids.cells import DASHES, is_value, names, trimmed
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.tables.header import SEARCHED_ROWS, filled
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.workshop import Workshop

_LABELLED = re.compile(r"([^:,;\t]*+:)([^:]*+)")


def labelled_lines(text: str) -> Grid | None:
    """Lines such as 'M1: 3 1 2' or 'Saw: [A, B]'."""
    lines = [(at, line) for at, line in enumerate(text.splitlines(), 1) if line.strip()]
    grid = Grid(separator=",")
    for number, line in lines:
        if len(lines) == 1 or not (found := _LABELLED.fullmatch(line.strip())):
            return None
        separator = r"[,\[\]]+" if "," in found[2] else r"[\s\[\]]+|->"
        grid.add(number, [found[1], *filled([trimmed(each) for each in re.split(separator, found[2])])])
    return grid if lines else None


def is_bare(shop: Workshop, grid: Grid) -> bool:
    """Whether it has no header, nor any words but the names of jobs, stages and machines."""
    known = {str(name).strip() for names in (*shop.labels, shop.machine_labels or ()) for name in names}
    top = [row for row in grid.rows[:SEARCHED_ROWS] if len(filled(row)) > 1]
    words = {str(cell) for row in top for cell in row[:200] if not is_value(cell)} - {"None", *DASHES}
    is_headed = any(not (word.rstrip(":") in known or word[-1] in "0123456789:;") for word in words)
    has_corner = bool(top) and top[0][0] is None and not all(map(is_value, filled(top[0])))
    return bool(top) and not is_headed and not has_corner


def _without_summary(lists: BareLists) -> list[BareLists]:
    """A short first or last line may hold the schedule's value, or the size of the instance."""
    rows = lists.rows
    shorter = [(rows[0], rows[1:]), (rows[-1], rows[:-1])] if len(rows) > 2 else []
    return [
        replace(lists, rows=rest, left_out=" ".join(map(str, filled(line))))
        for line, rest in shorter
        if len(filled(line)) <= 2 and all(len(filled(row)) > len(filled(line)) for row in rest)
    ]


def versions(shop: Workshop, grid: Grid, from_python: bool) -> list[BareLists]:
    """The rows under the labels that stand before them, or less a summary, and lastly as they are."""
    rows = grid.rows
    if grid.separator and all(row[-1] is None for row in rows):
        # Each line ends in a separator.
        rows = [row[:-1] for row in rows]
    lists = BareLists(shop, rows, None, grid.separator, from_python)
    if not all(isinstance(row[0], str) and not is_value(row[0]) for row in grid.rows):
        return [*_without_summary(lists), lists]
    labels = names([str(row[0]).removesuffix(":") for row in grid.rows], from_csv=bool(grid.separator))
    return [replace(lists, rows=[row[1:] for row in rows], labels=labels), lists]


def unheaded_table(grid: Grid, width: int) -> Table:
    """For the user to name so many columns. A short first or last line is a summary."""
    kept = list(range(len(grid.rows)))
    for at in (0, -1):
        if len(kept) > 2 and len(filled(grid.rows[at])) < min(3, width):
            del kept[at]
    columns = [
        Column("", list(cells), f"column {letters(grid.first_column + at)}")
        for at, cells in enumerate(zip_longest(*(grid.rows[row] for row in kept)))
    ]
    ignored = [f"row {grid.row_numbers[at]}" for at in sorted({0, len(grid.rows) - 1} - set(kept))]
    return Table(
        columns, [grid.row_numbers[at] for at in kept], grid.separator, headed=False, ignored=ignored
    )
