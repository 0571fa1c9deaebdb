"""The table in a grid: under its titles, above its footnotes, and apart from what stands beside it."""

import shlex
from dataclasses import replace
from itertools import groupby, zip_longest

from schedcert.formats.grids.cells import Cell, is_value
from schedcert.formats.grids.delimited import SPACES
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.tables import header, vocabulary
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import Vocabulary
from schedcert.instances.errors import InputError
from schedcert.instances.limits import check_cell_count


def _text(cell: Cell) -> str:
    return "" if cell is None else str(cell)


def _span(numbers: list[int]) -> str:
    return f"row {numbers[0]}" if len(numbers) == 1 else f"rows {numbers[0]} to {numbers[-1]}"


def _transposed(rows: list[list[Cell]]) -> list[list[Cell]]:
    check_cell_count(len(rows) * max(map(len, rows), default=0))
    return [list(column) for column in zip_longest(*rows)]


def _end_of_body(grid: Grid, start: int) -> int:
    """Footnotes are rows with no number, after an empty row or behind a '#'."""
    end = len(grid.rows)
    for at in range(end - 1, start, -1):
        row = grid.rows[at]
        is_comment = str(filled(row)[0]).startswith("# ")
        if not is_comment and any(map(is_value, row)):
            break
        is_apart = grid.row_numbers[at] > grid.row_numbers[at - 1] + 1
        if is_comment or (is_apart and len(filled(row)) < len(filled(grid.rows[at - 1]))):
            end = at
    return end


def _check_lengths(grid: Grid, headings: list[Cell], body: list[int]) -> None:
    """In a text file, a cell too many has shifted the others. Between spaces, so has one too few."""
    for at in body:
        row = grid.rows[at]
        is_short = grid.separator == SPACES and len(row) < len(headings) and not header.is_setting(row)
        if is_short or (len(row) > len(headings) and filled(row[len(headings) :])):
            raise InputError(
                f"row {grid.row_numbers[at]} has {len(row)} cells, but the table has {len(headings)} columns"
            )


def _states_size(rows: list[list[Cell]]) -> bool:
    """Whether the first row holds the number of the others, perhaps with their length."""
    if len(rows) < 3 or len(filled(rows[0])) >= min(len(filled(row)) for row in rows[1:]):
        return False
    count = str(len(rows) - 1)
    return [str(cell) for cell in filled(rows[0])] in ([count], [count, str(len(filled(rows[1])))])


def _upright(grid: Grid, top: int | None) -> Table:
    rows = grid.rows
    numbers = grid.row_numbers
    first = next((at for at, row in enumerate(rows) if any(map(is_value, row))), 0) if top is None else top
    if top is None and _states_size(rows[first:]):
        first += 1
    start = first if top is None else top + 1
    units: list[Cell] = []
    while top is not None and start < len(rows) - 1 and header.is_units(rows[start]) and len(rows[start]) > 1:
        units = units or rows[start]
        start = start + 1
    end = _end_of_body(grid, start)
    settings = [at for at in range(first) if header.is_setting(rows[at])]
    body = [*settings, *range(start, end)]
    if start >= end:
        raise InputError("the table has a header but no rows")
    headings = [] if top is None else rows[top]
    if grid.separator == SPACES and headings and {len(rows[at]) for at in body} == {len(headings) + 1}:
        headings = [None, *headings]
    if grid.separator and (headings or grid.separator == SPACES):
        _check_lengths(grid, headings or rows[start], body)
    above = rows[top - 1] if top and numbers[top - 1] == numbers[top] - 1 and top - 1 not in settings else []
    columns = []
    for at, (over, heading, unit, *cells) in enumerate(
        _transposed([above, headings, units, *(rows[at] for at in body)])
    ):
        # A heading that is merged over both rows of a header stands in the upper one.
        is_raised = heading is None and isinstance(over, str) and len(filled(above)) > 1
        heading, over = (over, None) if is_raised and vocabulary.JOBS.role(str(over)) else (heading, over)
        column = Column(_text(heading), cells, f"column {letters(grid.first_column + at)}", above=_text(over))
        column.unit = vocabulary.time_unit(column.heading) or vocabulary.time_unit(
            f"({_text(unit).strip('([])')})"
        )
        columns.append(column)
    table = Table(columns, [numbers[at] for at in body], grid.separator, headed=top is not None)
    titles = [numbers[at] for at in range(first) if at not in settings]
    table.titles = [filled(row) for row in rows[:first]]
    table.ignored += [_span(outside) for outside in (titles, numbers[end:]) if outside]
    return table


def _sideways(grid: Grid) -> Table:
    wide = [at for at, row in enumerate(grid.rows) if len(filled(row)) > 1]
    kept = grid.rows[wide[0] :]
    (_, headings), *body = (
        (grid.first_column + at, cells) for at, cells in enumerate(_transposed(kept)) if filled(cells)
    )
    if len(body) > 1 and header.is_units(body[0][1]):
        del body[0]
    remarks = []
    while len(body) > 1 and not any(is_value(cell) or str(cell)[0].isdigit() for cell in body[-1][1]):
        remarks.append(f"column {letters(body.pop()[0])}")
    columns = [
        Column(_text(heading), [cells[at] for _, cells in body], f"row {grid.row_numbers[wide[0] + at]}")
        for at, heading in enumerate(headings)
    ]
    for column in columns:
        column.unit = vocabulary.time_unit(column.heading)
    table = Table(columns, [number for number, _ in body], grid.separator, sideways=True)
    table.ignored += [_span(grid.row_numbers[: wide[0]])] if wide[0] else []
    table.ignored += remarks
    return table


def _is_void(column: Column) -> bool:
    return not column.heading and column.is_empty()


def _continues(block: list[Column], earlier: list[Column]) -> bool:
    """Whether the columns beyond an empty one still belong to the same table."""
    taken = {column.role or column.heading for column in earlier} - {"result"}
    return len(earlier) == 1 or all(
        (column.role or vocabulary.NUMBERED_STAGE.fullmatch(vocabulary.key(column.heading)))
        and (column.role or column.heading) not in taken
        and column.role != "job"
        for column in block
    )


def _height(block: list[Column]) -> int:
    return max(sum(map(is_value, column.cells)) for column in block)


def _is_beside(column: Column) -> bool:
    """Whether it says something of the table's rows, as a remark or a small summary does not."""
    return (
        bool(column.heading)
        and not column.has_numbers()
        and 2 * len(filled(column.cells)) >= len(column.cells)
    )


def _set_apart(table: Table, grid: Grid) -> None:
    """Keep the one table among the blocks that empty columns divide."""
    blocks: list[list[Column]] = []
    for void, group in groupby(table.columns, _is_void):
        block = list(group)
        if not void and blocks and _continues(block, blocks[-1]):
            blocks[-1] += block
        elif not void:
            blocks.append(block)
    if len(blocks) > 1:
        tallest = max(blocks, key=_height)
        tables = [
            block for block in blocks if block is tallest or _height(block) > min(2, _height(tallest) - 1)
        ]
        if len(tables) > 1:
            sheet = f"{grid.sheet}!" if grid.sheet else ""
            top = grid.row_numbers[0]
            bottom = grid.row_numbers[-1]
            ranges = [
                f"{sheet}{b[0].place.split()[1]}{top}:{b[-1].place.split()[1]}{bottom}" for b in tables[:4]
            ]
            ranges = [shlex.quote(each) if " " in each or "'" in each else each for each in ranges]
            raise InputError(
                f"tables stand side by side: choose one with --sheet {' or --sheet '.join(ranges)}"
            )
        others = [column for block in blocks if block is not tallest for column in block]
        table.ignored += [column.label for column in others]
        table.beside = [replace(column, cells=list(column.cells)) for column in others if _is_beside(column)]
        blocks = [tallest]
        for row in reversed(range(len(table.row_numbers))):
            if all(column.cells[row] is None for column in tallest):
                table.remove_row(row)
    table.columns = blocks[0]


def find_table(grid: Grid, words: Vocabulary) -> Table:
    if not grid.rows:
        raise InputError("there is no table: every cell is empty")
    if header.lies_sideways(grid.rows, words):
        table = _sideways(grid)
        table.assign_roles(words)
        return table
    table = _upright(grid, header.find_header(grid.rows, words))
    table.assign_roles(words)
    _set_apart(table, grid)
    if not table.row_numbers:
        raise InputError("the table has a header but no rows")
    return table


def as_table(source: Table | Grid, words: Vocabulary) -> Table:
    if isinstance(source, Grid):
        return find_table(source, words)
    source.assign_roles(words)
    return source
