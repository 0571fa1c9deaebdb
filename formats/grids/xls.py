"""An old xls workbook's cells."""

import io
from typing import Any

import xlrd

from schedcert.formats.grids.cells import Cell, trimmed
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.grids.sheet_cells import format_kind, number_cell, spread_merged
from schedcert.instances.errors import few
from schedcert.instances.limits import check_cell_count


def _opened(content: bytes, *, styles: bool) -> Any:
    return xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, on_demand=True, formatting_info=styles
    )


class XlsBook:
    """`names` lists the tabs in order, those of charts included."""

    def __init__(self, content: bytes) -> None:
        try:
            self._book = _opened(content, styles=True)
        except Exception:  # The cells may be sound where a style is not.
            self._book = _opened(content, styles=False)
        self._kinds = self._format_kinds() if self._book.formatting_info else {}
        self._sheets = self._book.sheet_names()
        # xlrd lists only worksheets, and keeps this map of all tabs to itself.
        tabs = getattr(self._book, "_all_sheets_map", None) or range(len(self._sheets))
        self.names = [self._sheets[at] if at >= 0 else f"chart {tab}" for tab, at in enumerate(tabs, 1)]

    def _format_kinds(self) -> dict[int, str | None]:
        """For each style, whether it shows a date or a time. xlrd's own guess misses some, such as [m]."""
        codes = {number: each.format_str for number, each in self._book.format_map.items()}
        numbers = (style.format_key for style in self._book.xf_list)
        return {at: format_kind(number, codes.get(number)) for at, number in enumerate(numbers)}

    def _cell(self, cell: Any) -> Cell:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            guess = "day" if cell.ctype == xlrd.XL_CELL_DATE else None
            kind = self._kinds.get(cell.xf_index, guess)
            return number_cell(cell.value, kind, from_1904=bool(self._book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else trimmed(cell.value)

    def grid(self, name: str) -> Grid:
        grid = Grid(sheet=name)
        if name not in self._sheets:
            return grid
        sheet = self._book.sheet_by_name(name)
        count = 0
        valueless = []
        for number, row in enumerate(sheet.get_rows(), 1):
            count += len(row)
            check_cell_count(count)
            grid.add(number, list(map(self._cell, row)))
            texts = (at for at, cell in enumerate(row) if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value)
            valueless += [f"{letters(at)}{number}" for at in texts]
        if valueless:
            grid.warnings.append(
                f"a formula with no saved value counted as an empty cell: {few(valueless)}. "
                "If it should have one, open the file in a spreadsheet and save it"
            )
        grid.is_hidden = bool(sheet.visibility)
        grid.hidden_rows = {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden}
        grid.hidden_columns = {at for at, column in sheet.colinfo_map.items() if column.hidden}
        spread_merged(grid, ((top + 1, end, left, stop - 1) for top, end, left, stop in sheet.merged_cells))
        return grid
