"""Tables written as CSV, TSV or xlsx. Text stays text, and numbers stay exact."""

import csv
import io
import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from schedcert.formats.atomic_writes import replacing, write_text
from schedcert.formats.grids.cells import guarded
from schedcert.formats.grids.sheet_cells import SHEET_COLUMNS, SHEET_ROWS
from schedcert.instances.errors import InputError, located
from schedcert.instances.files import PathLike
from schedcert.numeric.numbers import text

# Cells are str, int, Fraction, Decimal, float, date, datetime, or None for an empty one.
Rows = Iterable[Sequence[Any]]
Sheets = Mapping[str, tuple[Sequence[Any], Rows]]

SEPARATORS = {".csv": ",", ".tsv": "\t"}
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN = 80
# The characters that surely fit a line of that width, and the points of a line and of a row at most.
_WRAPPED_LINE = 64
_LINE_POINTS = 15
_HIGHEST_ROW = 409
# Hours such as 24/7, which a spreadsheet would turn into a date once they are edited.
_TYPED_AS_DATE = re.compile(r"24/[567]")
_DAY_FORMAT = "ddd yyyy-mm-dd"
_WIDEST_UPRIGHT_PAGE = 110
_NARROW_MARGIN_INCHES = 0.3
_MARKED_TEXT = "9C0006"
_MARKED_GROUND = "FDE3E3"
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _written(value: Any) -> str:
    if isinstance(value, Fraction):
        return text(value)
    return "" if value is None else str(value)


def table_text(header: Sequence[Any], rows: Rows, separator: str = ",") -> str:
    """Delimited text. An apostrophe goes before text that a spreadsheet would run as a formula."""
    out = io.StringIO()
    # The writer quotes whatever holds a character of its line end, so both are named here.
    writer = csv.writer(out, delimiter=separator, lineterminator="\r\n")
    for row in chain([header], rows):
        writer.writerow([guarded(cell) if isinstance(cell, str) else _written(cell) for cell in row])
        out.seek(out.tell() - 2)
        out.write("\n")
        out.truncate()
    return out.getvalue()


def _number(value: Any) -> int | float | None:
    """The value as a spreadsheet holds it, or None if its 15 digits would change it."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if not isinstance(value, int | Fraction | Decimal) or not -(10**15) < value < 10**15:
        return None
    if isinstance(value, int):
        return value
    return float(value) if Fraction(f"{float(value):.15g}") == Fraction(value) else None


def _sheet_cell(sheet: Any, value: Any, alignment: Any = None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, datetime) and value.year > 1900:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "ddd yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
        return cell
    if type(value) is date:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = _DAY_FORMAT
        return cell
    if value is None or (number := _number(value)) is not None:
        return None if value is None else number
    escaped = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", _written(value))
    if len(escaped) > _LONGEST_TEXT:
        raise InputError(f"a cell holds at most {_LONGEST_TEXT:,} characters: save as CSV or JSON")
    cell = WriteOnlyCell(sheet, escaped)
    cell.data_type = "s"  # Never a formula, whatever it begins with.
    if _TYPED_AS_DATE.fullmatch(escaped):
        cell.number_format = "@"
    cell.quotePrefix = escaped != guarded(escaped)
    if alignment:
        cell.alignment = alignment
    return cell


def _marked(sheet: Any, cells: list[Any]) -> list[Any]:
    """In bold too, for a printer without colour."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill

    cells = [cell if hasattr(cell, "font") else WriteOnlyCell(sheet, cell) for cell in cells]
    font = Font("Calibri", 11, b=True, color=_MARKED_TEXT)
    fill = PatternFill("solid", fgColor=_MARKED_GROUND)
    for cell in cells:
        cell.font = font
        cell.fill = fill
    return cells


def _lay_out_columns(sheet: Any, rows: list[Sequence[Any]], hidden: Container[str]) -> list[Any]:
    """Give each column its width and format, and return its alignment. Text keeps clear of numbers."""
    from openpyxl.styles import Alignment
    from openpyxl.utils import get_column_letter

    alignments = []
    follows_numbers = False
    total_width = 0
    for at, heading in enumerate(rows[0]):
        cells = [row[at] for row in rows[1:100] if at < len(row) and row[at] is not None]
        width = max(len(_written(cell)) for cell in (heading, *cells)) + 4
        column = sheet.column_dimensions[get_column_letter(at + 1)]
        column.width = min(max(width, 9), _WIDEST_COLUMN)
        column.hidden = heading in hidden
        if cells and type(cells[0]) is date:
            # The rows that a user adds get the same format.
            column.number_format = _DAY_FORMAT
            column.width += len("Mon ")
        total_width += column.width
        if any(isinstance(cell, str) and _TYPED_AS_DATE.fullmatch(cell) for cell in cells):
            column.number_format = "@"
        is_text = all(isinstance(cell, str) for cell in cells)
        indent = int(is_text and follows_numbers)
        wraps = width > _WIDEST_COLUMN
        alignments.append(Alignment("left" if is_text else "right", indent=indent, wrap_text=wraps))
        follows_numbers = not is_text
    if total_width > _WIDEST_UPRIGHT_PAGE:
        sheet.page_setup.orientation = "landscape"
        sheet.page_margins.left = _NARROW_MARGIN_INCHES
        sheet.page_margins.right = _NARROW_MARGIN_INCHES
    return alignments


def _heading_cell(sheet: Any, heading: Any, alignment: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Border, Font, Side

    cell = _sheet_cell(sheet, heading)
    cell = cell if hasattr(cell, "font") else WriteOnlyCell(sheet, cell)
    cell.font = Font("Calibri", 11, b=True)
    cell.border = Border(bottom=Side(style="thin"))
    cell.alignment = alignment
    return cell


def _fill(sheet: Any, rows: list[Sequence[Any]], hidden: Container[str], marked_by: str | None) -> None:
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    alignments = _lay_out_columns(sheet, rows, hidden)
    sheet.append([_heading_cell(sheet, *each) for each in zip(rows[0], alignments, strict=True)])
    unusual = {at: each for at, each in enumerate(alignments) if each.indent or each.wrap_text}
    wrapping = [at for at, each in enumerate(alignments) if each.wrap_text]
    marks = list(rows[0]).index(marked_by) if marked_by in rows[0] else None
    for number, row in enumerate(rows[1:], 2):
        longest = max((len(_written(row[at])) for at in wrapping if at < len(row)), default=0)
        # Not every spreadsheet makes a row as high as its wrapped text.
        if longest > _WRAPPED_LINE:
            lines = math.ceil(longest / _WRAPPED_LINE)
            sheet.row_dimensions[number].height = min(lines * _LINE_POINTS, _HIGHEST_ROW)
        cells = [_sheet_cell(sheet, value, unusual.get(at)) for at, value in enumerate(row)]
        sheet.append(cells if marks is None or not row[marks] else _marked(sheet, cells))


def workbook_bytes(sheets: Sheets, hidden: Container[str] = (), marked_by: str | None = None) -> bytes:
    """An xlsx file. A number that needs more than 15 digits goes in as text, which keeps it exact."""
    tables = {title: [header, *rows] for title, (header, rows) in sheets.items()}
    if any(len(rows) > SHEET_ROWS or max(map(len, rows)) > SHEET_COLUMNS for rows in tables.values()):
        raise InputError(
            f"a sheet holds at most {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns: save as CSV"
        )
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    out = io.BytesIO()
    try:
        for title, rows in tables.items():
            _fill(book.create_sheet(title), rows, hidden, marked_by)
    finally:
        book.save(out)  # Only saving removes the library's temporary files.
    return out.getvalue()


def write_sheets(
    path: PathLike, sheets: Sheets, hidden: Container[str] = (), marked_by: str | None = None
) -> None:
    """Write an xlsx workbook atomically. `sheets` maps each title to a header and rows.

    The columns with a heading in `hidden` are not shown. A row stands out if it has something in the column
    `marked_by`.
    """
    with replacing(path) as scratch, located(path):
        scratch.write_bytes(workbook_bytes(sheets, hidden, marked_by))


def write_table(path: PathLike, header: Sequence[Any], rows: Rows, *, title: str = "Sheet1") -> None:
    """Write one table atomically: xlsx or TSV where the name ends so, and else CSV."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        write_sheets(path, {title: (header, rows)})
        return
    content = table_text(header, rows, SEPARATORS.get(suffix, ","))
    # Without the mark, Excel takes UTF-8 for the local code page.
    write_text(path, content if content.isascii() else "\ufeff" + content)
