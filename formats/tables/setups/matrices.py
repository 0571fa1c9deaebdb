"""Set-ups as square tables, headed across and down by the names of jobs or of families."""

import re

from schedcert.formats.benchmarks.layout import are_routes
from schedcert.formats.grids.cells import is_number, is_value
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.setups.lists import headed_list, header_row, list_by_position
from schedcert.formats.tables.setups.square import Square, labels_in
from schedcert.formats.tables.vocabulary import SETUP_WORD, key
from schedcert.instances.errors import InputError, few, shown


def _headed_square(grid: Grid, top: int, titles: list[str]) -> Square | None:
    """The square under this row, if the same names stand across it and down the side."""
    head = grid.rows[top]
    below = grid.rows[top + 1]
    side = next(at for at, cell in enumerate(below) if cell is not None)
    if grid.separator == " " and len(below) == len(head) + 1:
        head = [None, *head]
    if side < len(head) and is_number(head[side]):
        return None
    columns = [at for at, cell in enumerate(head) if cell is not None and at > side]
    labels = labels_in(grid, [head[at] for at in columns])
    known = set(labels)
    body = [row[side] if side < len(row) else None for row in grid.rows[top + 1 : top + len(labels) + 2]]
    down = labels_in(grid, body)
    if down and down[-1] not in known and not any(map(is_value, grid.rows[top + len(down)][side + 1 :])):
        down.pop()
    is_next_header = (
        len(down) > len(labels)
        and labels_in(grid, filled(grid.rows[top + len(down)]))[-len(labels) :] == labels
    )
    down = down[:-1] if is_next_header else down
    if not labels or len(known) < len(labels) or len(set(down)) < len(down) or not known <= set(down):
        return None
    corner = [str(cell) for cell in filled(head[: side + 1])]
    square = Square(grid, [*corner, *reversed(titles), grid.sheet or ""], labels, columns)
    square.rows = {label if label in known else None: top + at for at, label in enumerate(down, 1)}
    if None in square.rows:
        square.first_label = str(filled(grid.rows[square.rows[None]])[0])
    return square


def _bare_square(grid: Grid) -> Square | None:
    width = max(map(len, grid.rows))
    if len(grid.rows) not in (width, width + 1) or not all(is_number(row[-1]) for row in grid.rows[:-1]):
        return None
    order = [None] * (len(grid.rows) - width) + [str(at) for at in range(width)]
    return Square(
        grid, [grid.sheet or ""], None, list(range(width)), {label: at for at, label in enumerate(order)}
    )


def _misfit(grid: Grid, at: int) -> InputError:
    top = next((row for row in range(at, -1, -1) if len(filled(grid.rows[row])) > 1 and row < at), at)
    across = set(map(str, filled(grid.rows[top])[1:]))
    down = {str(filled(row)[0]) for row in grid.rows[top + 1 :]}
    odd = f": {few([shown(each) for each in sorted(across - down)], 4)} has no row" if across - down else ""
    return InputError(
        f"row {grid.row_numbers[at]}: expected set-ups as a square table, with the same names across the top "
        f"and down the side, or as rows under the headings from, to and time{odd}"
    )


def _stacked_squares(grid: Grid) -> list[Square]:
    """All of a grid's squares, one below the other. Numbers that belong to none are an error."""
    found: list[Square] = []
    titles: list[str] = []
    at = 0
    while at < len(grid.rows):
        row = grid.rows[at]
        if square := at + 1 < len(grid.rows) and _headed_square(grid, at, titles):
            found.append(square)
            titles = []
            at = max(square.rows.values()) + 1
        elif sum(map(is_value, row)) > 1:
            if bare := not at and _bare_square(grid):
                return [bare]
            raise _misfit(grid, at)
        else:
            titles.append(" ".join(map(str, filled(row))))
            at += 1
    if not found:
        raise _misfit(grid, len(grid.rows) - 1)
    return found


def squares(grid: Grid) -> list[Square]:
    """The set-ups in a grid, whether it has them as squares or as rows of from, to and time."""
    if listed := headed_list(grid):
        return listed
    try:
        return _stacked_squares(grid)
    except InputError:
        if listed := list_by_position(grid):
            return listed
        raise


def holds_setups(grid: Grid) -> bool:
    """Whether a sheet says so, or has a square whose names are no numbers or whose diagonal is 0."""
    captions = [grid.sheet, *(filled(row)[0] for row in grid.rows[:3])]
    is_named = any(re.search(SETUP_WORD, key(str(caption))) for caption in captions)
    if (top := header_row(grid)) is not None:
        # Rows of from, to and time could as well be transport times or opening hours.
        return is_named or any(re.search(SETUP_WORD, key(str(cell))) for cell in grid.rows[top])
    try:
        first = _stacked_squares(grid)[0]
    except InputError:
        is_headed = bool(re.search(SETUP_WORD, key(grid.sheet or "")))
        return is_headed and sum(sum(map(is_value, row)) > 1 for row in grid.rows[:50]) > 1
    if is_named or first.labels is None or len(first.labels) < 2:
        return is_named
    rows = [[first.cell(at, column) for column in first.columns] for at in first.rows.values()]
    if are_routes(rows):
        return False
    diagonal = [
        first.cell(first.rows[label], at) for label, at in zip(first.labels, first.columns, strict=True)
    ]
    return not any(map(is_number, first.labels)) or not any(
        is_number(cell) and str(cell) != "0" for cell in diagonal
    )
