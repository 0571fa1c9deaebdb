"""Whether a grid is a table with a header, or bare lists."""

import re
from dataclasses import replace

from schedcert.formats.decoding.lists import Lists
from schedcert.formats.grids.cells import DASHES, is_value, names, trimmed
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables.header import SEARCHED_ROWS, filled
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


def is_bare(shop: Workshop, grid: Grid, from_python: bool) -> bool:
    """Whether it has no header, nor any words but the names of jobs, stages and machines."""
    known = {str(name).strip() for names in (*shop.labels, shop.machine_labels or ()) for name in names}
    top = [row for row in grid.rows[:SEARCHED_ROWS] if len(filled(row)) > 1]
    words = {str(cell) for row in top for cell in row[:200] if not is_value(cell)} - {"None", *DASHES}
    is_headed = any(not (word.rstrip(":") in known or word[-1] in "0123456789:;") for word in words)
    has_corner = bool(top) and top[0][0] is None and not all(map(is_value, filled(top[0])))
    return bool(top) and not is_headed and not has_corner and (from_python or shop.has_machines)


def versions(shop: Workshop, grid: Grid, from_python: bool) -> list[Lists]:
    """The rows as they are, and if words stand before them, under those labels."""
    lists = Lists(shop, grid.rows, None, grid.separator, from_python)
    if not all(isinstance(row[0], str) and not is_value(row[0]) for row in grid.rows):
        return [lists]
    labels = names([str(row[0]).removesuffix(":") for row in grid.rows], from_csv=bool(grid.separator))
    return [replace(lists, rows=[row[1:] for row in grid.rows], labels=labels), lists]
