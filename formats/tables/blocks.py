"""The matrices of a grid, each with the words that stand above it."""

import re
from dataclasses import dataclass, field

from schedcert.formats.grids.cells import Cell, is_value
from schedcert.formats.grids.grid import Grid
from schedcert.formats.tables import header, vocabulary
from schedcert.formats.tables.header import filled

_STEP = re.compile(r"(?:o|op|operation|step|task)(\d{1,9})")


@dataclass
class CaptionedMatrix:
    """The rows are of one length, and have no empty column."""

    grid: Grid
    captions: list[str]
    rows: list[list[Cell]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)


def _is_caption(row: list[Cell]) -> bool:
    """Between spaces, a title falls into several cells."""
    cells = filled(row)
    if len(cells) == 1 or (str(cells[0]).startswith("#") and len(str(cells[0])) > 1):
        return not is_value(cells[0])
    return vocabulary.key(" ".join(map(str, cells))) in ("processingtimes", "machineorder", "machinesequence")


def _tidied(block: CaptionedMatrix) -> CaptionedMatrix:
    """Without totals, a first row of headings and columns of remarks, and in order."""
    while len(block.rows) > 1 and vocabulary.key(str(filled(block.rows[-1])[0])) in vocabulary.SUMMARIES:
        del block.rows[-1], block.numbers[-1]
    width = max(map(len, block.rows))
    rows = [row + [None] * (width - len(row)) for row in block.rows]
    used = [at for at in range(width) if any(row[at] is not None for row in rows)]
    if len(rows) > 2 and len(_steps(rows[1])) >= max(2, len(filled(rows[1])) - 1):
        del rows[0], block.numbers[0]
    if len(steps := _steps(rows[0])) > 1:
        jobs = [at for at in used if vocabulary.JOBS.role(str(rows[0][at])) == "job"][:1]
        jobs = jobs or [at for at in used[:1] if at not in steps]
        others = [at for at in used if at not in (*jobs, *steps) and any(is_value(row[at]) for row in rows)]
        used = jobs + sorted(steps, key=steps.__getitem__) + others
    block.rows = [[row[at] for at in used] for row in rows]
    return block


def _steps(row: list[Cell]) -> dict[int, int]:
    """By their places, the numbers in headings such as Op1."""
    found = {
        at: _STEP.fullmatch(vocabulary.key(cell)) for at, cell in enumerate(row) if isinstance(cell, str)
    }
    return {at: int(step[1]) for at, step in found.items() if step}


def blocks(grid: Grid, *, at_gaps: bool = False) -> list[CaptionedMatrix]:
    """A caption or a repeated header begins a new one. `at_gaps`, so does an empty row."""
    found: list[CaptionedMatrix] = []
    captions = [grid.sheet] if grid.sheet else []
    is_open = False
    before = 0
    for number, row in zip(grid.row_numbers, grid.rows, strict=True):
        if _is_caption(row):
            captions = [*captions, " ".join(map(str, filled(row)))]
            is_open = False
        elif is_open and len(found[-1].rows) == 1 and header.is_units(row):
            found[-1].captions.append(f"({str(filled(row)[-1]).strip('([])')})")
        else:
            top = found[-1].rows[0] if is_open else []
            is_again = filled(row)[1:] == filled(top)[1:] and not is_value(filled(top)[-1]) if top else False
            if not is_open or is_again or (at_gaps and number > before + 1):
                found.append(CaptionedMatrix(grid, captions))
                captions = []
                is_open = True
            found[-1].rows.append(row)
            found[-1].numbers.append(number)
        before = number
    return [_tidied(block) for block in found if len(block.rows) > 1]
