"""Too many jobs or runs, seen in a file's text before the long work of parsing it."""

import re
from itertools import islice

from schedcert.formats.grids.delimited import delimited_grid
from schedcert.formats.grids.grid import TooLarge
from schedcert.formats.tables.table_bounds import find_table
from schedcert.formats.tables.vocabulary import INSTANCES, is_machines_label
from schedcert.instances.limits import MAX_JOBS, MAX_OPERATIONS

_NUMERIC_LINE = re.compile(r"\d[^\r\n]*+")
_HEAD = re.compile(r"(?:[^\r\n]*+[\r\n]++){0,100}")


def check_json_rows(text: str) -> None:
    if text.count('"p":') > MAX_JOBS:
        raise TooLarge(f"the file has more than the limit of {MAX_JOBS:,} jobs")


def check_table_rows(text: str) -> None:
    if max(text.count("\n"), text.count("\r")) < MAX_JOBS:
        return
    head = _HEAD.findall(text[:1_000_000])[0]
    table = find_table(delimited_grid(head), INSTANCES)
    limit, what = (MAX_OPERATIONS, "runs") if table.having("cycle") else (MAX_JOBS, "jobs")
    rows = len(table.row_numbers) - sum(map(is_machines_label, table.columns[0].cells))
    # Titles, the header and a closing total may hold digits too.
    spare = len(_NUMERIC_LINE.findall(head)) - rows + ("total" in text[-1000:].lower())
    if next(islice(_NUMERIC_LINE.finditer(text), limit + max(spare, 0), None), None):
        raise TooLarge(f"the table has more than the limit of {limit:,} {what}")
