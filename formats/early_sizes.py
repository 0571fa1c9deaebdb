"""A table or a layout past the limits, seen in its first rows before the long work of reading the rest.

docs/limits.md promises a refusal within 2 s and 500 MB, and reading a million rows takes longer.
"""

import re
from contextlib import suppress
from dataclasses import replace

from schedcert.formats.benchmarks import fjs
from schedcert.formats.benchmarks.number_lines import check_opening
from schedcert.formats.benchmarks.other_problems import refuse_other_problems
from schedcert.formats.grids.delimited import delimited_grid
from schedcert.formats.grids.documents import Document
from schedcert.formats.grids.grid import Grid, split_range
from schedcert.formats.grids.workbooks import previews
from schedcert.formats.plant import constraint_sheet
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.route_matrices import MOST_PAIRED_ROWS
from schedcert.formats.tables.routes.columns import route_columns
from schedcert.formats.tables.table_bounds import find_table
from schedcert.formats.tables.vocabulary import INSTANCES, SUMMARIES, is_machines_label, key
from schedcert.formats.tables.which_problem import table_instance
from schedcert.instances.errors import InputError
from schedcert.instances.limits import MAX_JOBS, check_size
from schedcert.instances.shop import ShopInstance

# A shorter text holds too few numbers to pass a limit.
_LEAST_CHARACTERS = 2 * MAX_JOBS
_HEAD_ROWS = 100
_HEAD_CHARACTERS = 200_000
# These layouts do not open with their jobs and stages.
_WITHOUT_SIZES = ("parallel", "orlib-wt", "wt-sds")
_LABEL = re.compile(r"[\r\n][,;\t]*+([^,;\t\r\n\d]++)")
# A sheet's last rows are not seen, and may hold totals or counts of machines.
_SPARE_SHEET_ROWS = 3
_DIGITS_AND_ENDS = bytes.maketrans(b"123456789\r", b"000000000\n")
_OTHER_BYTES = bytes(set(range(256)) - set(b"0123456789\r\n"))


def _lines_with_digits(text: str) -> int:
    bare = text.encode(errors="replace").translate(_DIGITS_AND_ENDS, _OTHER_BYTES)
    return bare.count(b"0\n") + bare.endswith(b"0")


def _times_in_a_row(head: Grid, choices: Choices) -> int:
    """How many a shop has for each job, if its first rows can be read as one."""
    with suppress(InputError):
        shop = table_instance(replace(head, rows=[list(row) for row in head.rows]), choices)
        if isinstance(shop, ShopInstance) and shop.job_count > len(head.rows) // 2:
            return shop.stage_count + sum(times.shape[1] - 1 for times in shop.machine_times.values())
    return 1


def _check_rows(head: Grid, later_rows: int, choices: Choices) -> None:
    try:
        table = find_table(head, INSTANCES)
        has_routes = bool(table.having("machine") or route_columns(table, choices))
    except InputError:
        return
    rows = later_rows + len(table.row_numbers) - sum(map(is_machines_label, table.columns[0].cells))
    named = ",".join(choices.columns or ())
    if table.having("cycle") or "cycle" in named:
        check_size(0, rows, "runs")
    elif has_routes or re.search("machine|operation", named):
        check_size(0, rows)
    # Under a title, a job shop's times may have its machines below them.
    elif not table.sideways and (rows > MOST_PAIRED_ROWS or not table.titles):
        check_size(rows, rows * _times_in_a_row(head, choices))


def _check_workbook(content: bytes, choices: Choices) -> None:
    sheets = previews(content, choices.sheet, _HEAD_ROWS)
    for sheet in sheets:
        if len(sheets) == 1:
            _check_rows(sheet.head, sheet.row_count - len(sheet.head.rows) - _SPARE_SHEET_ROWS, choices)
        elif sheet.head.rows and constraint_sheet.holds_constraints(sheet.head):
            constraint_sheet.check_sizes(sheet)


def check_table(document: Document, choices: Choices) -> None:
    if choices.sheet is not None and split_range(choices.sheet)[1]:
        return
    if document.workbook:
        _check_workbook(document.workbook, choices)
    elif len(text := document.text) > _LEAST_CHARACTERS:
        top = "".join(text[:_HEAD_CHARACTERS].splitlines(keepends=True)[:-1][:_HEAD_ROWS])
        last_labels = _LABEL.findall(text[len(top) :][-_HEAD_CHARACTERS:])[-_HEAD_ROWS:]
        spare = sum(key(label) in SUMMARIES or is_machines_label(label) for label in last_labels)
        _check_rows(delimited_grid(top), _lines_with_digits(text) - _lines_with_digits(top) - spare, choices)


def check_layout(text: str, format: str | None = None) -> None:
    """Refuse a file of numbers that is past a limit, or that holds another kind of problem."""
    if len(text) > _LEAST_CHARACTERS and format not in _WITHOUT_SIZES:
        check_opening(text[:_HEAD_CHARACTERS])
        fjs.check_sizes(text)
    refuse_other_problems(text)
