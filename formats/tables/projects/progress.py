"""A project's columns of status and actual times."""

from dataclasses import replace

from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.constraints import actuals, headings, status
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.progress import ProgressReport


def set_progress_aside(table: Table, choices: Choices) -> dict[str, Column]:
    """By field. Without --now, a status stays among the columns that are not used."""
    found: dict[str, Column] = {}
    for column in [each for each in table.columns if not each.named and not each.is_empty()]:
        field = headings.plain_field(column.heading)
        if field not in headings.ACTUAL_FIELDS and not (field == "status" and status.holds_states(column)):
            continue
        table.has_progress = True
        if field not in found and (choices.keeps_done or field != "status"):
            found[field] = column
            table.columns.remove(column)
            if not choices.keeps_done:
                actuals.warn_of_no_use(table, column)
    return found if choices.keeps_done else {}


def reports_on(table: Table, columns: dict[str, Column], rows: list[list[int]]) -> list[ProgressReport]:
    """`rows` has each activity's modes. Of several, the one with actual times is the one that was taken."""
    states = status.stated(table, columns.get("status"))
    by_row = actuals.by_row(table, states, *map(columns.get, headings.ACTUAL_FIELDS))
    reports = []
    for job, own in enumerate(rows):
        timed = [at for at, row in enumerate(own) if (by_row[row].start, by_row[row].end) != (None, None)]
        stated = [at for at, row in enumerate(own) if by_row[row].state is not None]
        for mode in (timed or stated)[:1]:
            # A first row may just speak for the whole activity.
            machine = str(mode + 1) if mode and len(timed or stated) == 1 else by_row[own[mode]].machine
            reports.append(replace(by_row[own[mode]], job=job, machine=machine))
    return reports
