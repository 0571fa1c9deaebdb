"""A sheet or a delimited file as bare cells."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np

from schedcert.formats.grids.cells import Cell
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.limits import MAX_CELLS, check_cell_count

_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,8})?:\$?([A-Z]{1,3})\$?(\d{1,8})?", re.I | re.ASCII)


def letters(column: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@lru_cache(maxsize=1024)
def column_number(name: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(name.upper()))) - 1


def split_range(choice: str) -> tuple[str | None, str | None]:
    """The sheet and the range in 'Data', 'A1:K51' or 'Data!A1:K51'."""
    sheet, _, cells = choice.rpartition("!")
    if not _RANGE.fullmatch(cells.strip()):
        return choice, None
    return sheet.strip("'") or None, cells.strip()


def word_count(text: str) -> int:
    """Counted in pieces, since words take many times the room of their text."""
    count = 0
    for at in range(0, len(text), 2**20):
        piece = (text[at - 1] if at else " ") + text[at : at + 2**20]
        solid = np.frombuffer(piece.encode(errors="replace"), dtype=np.uint8) > ord(" ")
        count += int(np.count_nonzero(solid[1:] & ~solid[:-1]))
    return count


def check_word_count(text: str) -> None:
    if len(text) > 2 * MAX_CELLS:
        check_cell_count(word_count(text))


@dataclass
class Grid:
    """The rows that are not empty, which may differ in length, and their numbers in the file.

    `separator` is that of a text file, and empty for a sheet. `notes` and `warnings` say what was assumed
    in reading a sheet.
    """

    rows: list[list[Cell]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    separator: str = ""
    sheet: str | None = None
    first_column: int = 0
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, number: int, row: list[Cell]) -> None:
        if row.count(None) < len(row):
            self.rows.append(row)
            self.row_numbers.append(number)

    def doubts(self) -> list[str]:
        """The warnings, with one on whatever is here though the spreadsheet does not show it."""
        hidden = [f"row {number}" for number in self.row_numbers if number in self.hidden_rows]
        if self.hidden_columns:
            used = {
                at for row in self.rows for at, cell in enumerate(row, self.first_column) if cell is not None
            }
            hidden += [f"column {letters(at)}" for at in sorted(used & self.hidden_columns)]
        hidden = [f"sheet {shown(self.sheet)}"] if self.is_hidden else hidden
        advice = "To leave it out, delete it, or choose with --sheet or --columns"
        return self.warnings + ([f"what is hidden was read too: {few(hidden)}. {advice}"] if hidden else [])

    def cropped(self, cells: str) -> Self:
        """The part in a range that `split_range` gave."""
        left, top, right, bottom = _RANGE.findall(cells)[0]
        first, last = sorted((column_number(left), column_number(right)))
        low, high = sorted((int(top or 1), int(bottom or 10**9)))
        part = replace(self, rows=[], row_numbers=[], first_column=first)
        for number, row in zip(self.row_numbers, self.rows, strict=True):
            if low <= number <= high:
                part.add(number, row[first : last + 1])
        if not part.rows:
            raise InputError(f"the range {cells} is empty")
        return part
