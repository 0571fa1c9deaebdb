"""Set-ups from each job or family to each other, as they stand in a grid."""

import re
from dataclasses import dataclass, field
from typing import ClassVar

from schedcert.formats.grids.cells import Cell, names
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.tables.vocabulary import key

_FIRST_LABEL = re.compile(r"0|none|s0|j0|.*(?:first|start|init|idle|empty|begin|clean|cold|dummy|anfang).*|")


@dataclass
class Square:
    """`rows` are by the job before, or None for a machine's first job. It may have no `labels`.

    `captions` are what may name its stage or machine: its corner, its titles and its sheet.
    """

    direction: ClassVar[str] = "from each row's to each column's"

    grid: Grid
    captions: list[str]
    labels: list[str] | None
    columns: list[int]
    rows: dict[str | None, int] = field(default_factory=dict)
    # Whether its caption must name a stage or a machine, as the key of a dict in Python does.
    is_bound: bool = False
    # Whether it came from Python, and so is in the jobs' order unless it is headed.
    is_ordered: bool = False
    # What heads the row of first set-ups, the unit that a heading gives, and what was assumed in reading.
    first_label: str = ""
    unit: str | None = None
    warnings: list[str] = field(default_factory=list)

    def place(self, row: int, column: int) -> str:
        return f"row {self.grid.row_numbers[row]}, column {letters(self.grid.first_column + column)}"

    def cell(self, row: int, column: int) -> Cell:
        cells = self.grid.rows[row]
        return cells[column] if column < len(cells) else None


def labels_in(grid: Grid, cells: list[Cell]) -> list[str]:
    return [str(name).strip() for name in names(cells, from_csv=bool(grid.separator))]


def means_first(label: str) -> bool:
    """Whether the label stands for a machine that has had no job yet."""
    return bool(_FIRST_LABEL.fullmatch(key(label)))
