"""The sheets of xlsx and old xls workbooks."""

import io
import math
import re
import threading
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from schedcert.formats.grids.cells import Cell, trimmed
from schedcert.formats.grids.grid import Grid, check_cell_count
from schedcert.instances.errors import InputError, shown, unknown
from schedcert.instances.limits import MAX_UNPACKED_BYTES

XLSX_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
# Two threads that silenced the library's warnings at once would leave them silenced for good.
_QUIET = threading.Lock()
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_UNSAVED_FORMULA = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def _cell(value: Any) -> Cell:
    if value is None or type(value) is int:
        return value
    if isinstance(value, float) and math.isfinite(value):
        # A spreadsheet shows 15 digits: the rest is the noise of binary arithmetic.
        number = Decimal(f"{value:.15g}")
        return int(number) if number == number.to_integral_value() else number
    text = str(value)
    return trimmed(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)


def _grid(name: str, rows: Iterable[Iterable[Any]]) -> Grid:
    grid, count = Grid(sheet=name), 0
    for number, row in enumerate(rows, 1):
        if number > SHEET_ROWS:
            raise InputError(f"sheet {shown(name)} has more than the limit of {SHEET_ROWS:,} rows")
        if row:
            cells = list(map(_cell, row))
            count += len(cells)
            check_cell_count(count)
            grid.add(number, cells)
    return grid


def _wanted(names: list[str], choice: str | None) -> list[str]:
    if choice is None or choice in names:
        return names if choice is None else [choice]
    alike = [name for name in names if name.strip().casefold() == choice.strip().casefold()]
    if not alike and choice in map(str, range(1, len(names) + 1)):
        alike = [names[int(choice) - 1]]
    if not alike:
        raise unknown("sheet", choice, names)
    return alike


def _inspect(content: bytes) -> bool:
    """Refuse what is too large or no workbook, and say whether some formula may lack its value."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB"
            )
        if not any(member.filename.endswith("workbook.xml") for member in members):
            raise InputError("this archive is no xlsx workbook: save the table as xlsx or CSV")
        unsaved = False
        for member in members:
            if member.filename.endswith((".xml", ".rels")):
                # Reading by the stated size keeps a member that lies about it from unpacking in full.
                with archive.open(member) as file:
                    part = file.read(member.file_size)
                if b"<!ENTITY" in part:
                    raise InputError("the workbook defines XML entities, which no spreadsheet does")
                unsaved = unsaved or (b"<f" in part and bool(_UNSAVED_FORMULA.search(part)))
        return unsaved


def _values(book: Any, name: str) -> Iterator[Any]:
    # The size that a sheet states for itself is often wrong.
    book[name].reset_dimensions()
    return book[name].iter_rows(values_only=True)


def _xlsx(content: bytes, choice: str | None) -> list[Grid]:
    unsaved = _inspect(content)
    from openpyxl import load_workbook

    def opened(*, data_only: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)

    book, formulas = opened(data_only=True), opened(data_only=False) if unsaved else None
    grids = []
    for name in _wanted([sheet.title for sheet in book.worksheets], choice):
        rows = _values(book, name)
        if formulas is not None:  # Or a formula with no value would pass for an empty cell.
            rows = (
                [formula if value is None else value for value, formula in zip(*pair, strict=True)]
                for pair in zip(rows, _values(formulas, name), strict=True)
            )
        grids.append(_grid(name, rows))
    return grids


def _xls(content: bytes, choice: str | None) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return [
        _grid(name, (list(map(value, row)) for row in book.sheet_by_name(name).get_rows()))
        for name in _wanted(book.sheet_names(), choice)
    ]


def workbook_grids(content: bytes, choice: str | None) -> list[Grid]:
    """The sheet of this name or number, or all of them."""
    try:
        with _QUIET, warnings.catch_warnings(action="ignore"):
            return (_xlsx if content.startswith(XLSX_MARK) else _xls)(content, choice)
    except InputError:
        raise
    except Exception as error:  # On a damaged file the libraries raise errors of every kind.
        cause = shown(f"{type(error).__name__}: {error}")
        raise InputError(f"the workbook is damaged or has a password ({cause})") from None
