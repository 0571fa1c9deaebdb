"""A second look at what the columns hold, where the headings alone mislead."""

from schedcert.formats.grids.cells import is_value
from schedcert.formats.tables import header
from schedcert.formats.tables.job_columns import is_distinct
from schedcert.formats.tables.proposals import holds_dates
from schedcert.formats.tables.selection import counts_rows
from schedcert.formats.tables.table import Table
from schedcert.formats.tables.vocabulary import (
    LOOSE_DATES,
    NUMBERED_STAGE,
    key,
    remark,
    route_role,
    without_unit,
)


def _unmask_stages(table: Table) -> None:
    """Stages A, B, C, D, or 'Time (Cut)' and 'Time (Weld)', only look like a single machine's fields."""
    lettered = [column for column in table.columns if len(column.heading) == 1 and column.heading != "#"]
    if header.is_alphabet([column.heading for column in lettered]):
        for column in (each for each in lettered if not each.named):
            column.role = None
    times = [] if any(each.named == "machine" for each in table.columns) else table.having("p")
    marks = [remark(each.heading) or "".join(filter(str.isdigit, each.heading)) for each in times]
    if len(times) > 1 and all(marks) and len(set(marks)) == len(marks):
        for column in times:
            column.role = None


def _unmask_corner(table: Table) -> None:
    """A corner that says 'Time' above the jobs' names speaks of the whole table."""
    first, *others = table.columns
    if first.role != "p" or first.named or table.having("job") or not others:
        return
    are_names = not any(is_value(cell) or str(cell)[0] in "=0123456789" for cell in first.cells)
    are_stages = all(NUMBERED_STAGE.fullmatch(key(column.heading)) for column in others)
    if (are_names and not first.is_empty()) or (are_stages and counts_rows(first)):
        first.role = "job"


def _find_dates(table: Table) -> None:
    """'Ship by' holds the due dates, unless another column does, or it holds only words."""
    for role, pattern in LOOSE_DATES.items():
        for column in [] if table.having(role) else table.having(None):
            is_dated = any(character.isdigit() for cell in column.cells[:50] for character in str(cell))
            if is_dated and pattern.fullmatch(key(without_unit(column.heading))):
                column.role = role


def _set_dates_aside(table: Table) -> None:
    """Dates under a heading that we do not know are no stage's times."""
    for column in table.columns[1:]:
        if column.role is None and holds_dates(column):
            column.role = "dates"


def _free_named_stages(table: Table) -> None:
    """Beside a column of times, `stage=` names the operations. Else it names one more column of times."""
    stages = [column for column in table.columns if column.named == "stage" and column.has_numbers()]
    has_steps = any(
        route_role(column.called) == "operation" for column in table.columns if column not in stages
    )
    has_routes = any(not is_distinct(column) for column in table.having("job"))
    if table.having("p"):
        return
    # Where jobs have several rows and nothing else tells their steps, the first such column does.
    for column in stages[1:] if has_routes and not has_steps else stages:
        column.role = None


def reconsider(table: Table) -> None:
    if not table.chosen:
        _unmask_corner(table)
        _find_dates(table)
        _set_dates_aside(table)
    _unmask_stages(table)
    _free_named_stages(table)
