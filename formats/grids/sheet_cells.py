"""What a workbook stores, as cells. Dates and durations become the text that a CSV file would hold."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal

from schedcert.formats.grids.cells import Cell, is_value
from schedcert.formats.grids.grid import Grid, letters
from schedcert.instances.errors import few
from schedcert.instances.limits import check_cell_count

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
# The first and last row, as numbered in the sheet, and the first and last column, from 0.
Merge = tuple[int, int, int, int]

# The built-in formats, with those of East Asia and Thailand, which no workbook spells out.
_BUILT_IN_TIMES = {*range(18, 23), 32, 33, *range(45, 48), *range(75, 81)}
_BUILT_IN_DAYS = {*range(14, 18), *range(27, 32), *range(34, 37), *range(50, 59), *range(71, 75), 81}
_BUILT_IN_KINDS = dict.fromkeys(_BUILT_IN_DAYS, "day") | dict.fromkeys(_BUILT_IN_TIMES, "time")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]', re.I)
# In a format of hours, a number of days below this is a duration, and from here on a date.
_LONGEST_DURATION = 10_000
# From when a sheet counts its days.
DAY_ZERO = datetime(1899, 12, 30)
_ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?T?(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,9}(?:\.\d++)?)S)?")


def _section_kind(section: str) -> str | None:
    # Beside a place for digits, as in 0.0 h, the letters are a unit. Only seconds may have decimals.
    if re.search("[0#?]", re.sub(r"s\]?[.,]0+", "s", section)):
        return None
    if re.search(r"[hs]|\[m", section):
        return "time"
    return "day" if re.search("[dmy]", section) else None


def format_kind(number: int, code: str | None) -> str | None:
    """'time' for a number format that shows hours, 'day' for one that shows only a date, and else None."""
    if code is None:
        return _BUILT_IN_KINDS.get(number)
    sections = _LITERALS.sub("", code[:300]).lower().split(";")
    # The first section is for numbers above zero, unless a condition such as [=0] chooses among them.
    has_condition = re.search(r"\[[<>=]", code)
    kinds = set(map(_section_kind, sections[: 3 if has_condition else 1]))
    return next((kind for kind in ("time", "day") if kind in kinds), None)


def _temporal(days: float, kind: str, *, from_1904: bool) -> str:
    seconds, thousandths = divmod(round(days * 86_400_000), 1000)
    if 0 <= days < (_LONGEST_DURATION if kind == "time" else 1):
        clock = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return clock + (f".{thousandths:03}" if thousandths else "")
    epoch = datetime(1904, 1, 1) if from_1904 else DAY_ZERO
    moment = epoch + timedelta(seconds=round(days * 86_400))
    return str(moment if kind == "time" or seconds % 86_400 else moment.date())


def number_cell(value: float, kind: str | None = None, *, from_1904: bool = False) -> Cell:
    if not math.isfinite(value):
        return str(value)
    if kind:
        return (
            _temporal(value, kind, from_1904=from_1904) if 0 <= value < 2_900_000 else f"#DATE({value:.15g})"
        )
    # A spreadsheet shows 15 digits: the rest is the noise of binary arithmetic.
    number = Decimal(f"{value:.15g}")
    return int(number) if number == number.to_integral_value() else number


def iso_cell(text: str, kind: str | None) -> Cell:
    """A date, a time or a duration that is stored in ISO 8601, as if it were stored as a number of days."""
    if duration := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
        return number_cell(timedelta(days, seconds, minutes=minutes, hours=hours) / timedelta(days=1), "time")
    is_clock = re.match(r"T?\d\d:", text)
    try:
        moment = datetime.fromisoformat(f"{DAY_ZERO.date()}T{text.removeprefix('T')}" if is_clock else text)
    except ValueError:
        return text
    if moment.tzinfo:
        return text
    return number_cell((moment - DAY_ZERO) / timedelta(days=1), kind or "day")


def spread_merged(grid: Grid, merges: Iterable[Merge]) -> None:
    """A merged cell's value holds for each row that it spans. Titles and headings stay where they are."""
    row_of = dict(zip(grid.row_numbers, grid.rows, strict=True))
    spread = []
    across = []
    work = 0
    for top, bottom, left, right in merges:
        first = row_of.get(top, [])
        cell = first[left] if left < len(first) else None
        if cell is None or first.count(None) == len(first) - 1:
            continue
        last = min(right, SHEET_COLUMNS) if is_value(cell) else left
        numbers = range(top, min(bottom, grid.row_numbers[-1]) + 1)
        work += len(numbers) * (last + 1)
        check_cell_count(work)
        rows = [row_of[number] for number in numbers if any(map(is_value, row_of.get(number, ())))]
        for row in rows:
            row += [None] * (last + 1 - len(row))
            row[left : last + 1] = [cell] * (last + 1 - left)
        name = f"{letters(left)}{top}:{letters(last)}{bottom}"
        if len(rows) > 1:
            spread.append(name)
        if last > left:
            across.append(name)
    if spread:
        grid.notes.append(f"the value of a merged cell holds for each of its rows: {few(spread)}")
    if across:
        grid.warnings.append(
            f"the value of a merged cell was counted in each of its columns: {few(across)}. "
            "If it is meant once, unmerge the cells"
        )
