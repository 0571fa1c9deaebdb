"""A result's schedule as CSV, TSV or a workbook, in a form that `certify` reads back exactly."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from schedcert.formats.decoding.dates import SAVED_START
from schedcert.formats.grids.sheet_writing import write_sheets, write_table
from schedcert.instances.files import PathLike
from schedcert.instances.rows import schedule_table
from schedcert.numeric.numbers import Scaled, decimal_places, text
from schedcert.output.changes import with_changes_sheet
from schedcert.output.plan_sheets import LATE, plan_sheets
from schedcert.output.text import facts
from schedcert.solving.findings import Findings

MAX_FACTS = 10_000


def _schedule(result: Findings) -> tuple[list[str], list[Sequence[Any]]]:
    """With no schedule the header stands alone, so that an older file is never taken for the answer."""
    if result._schedule is None:
        return [*result.instance.key_fields, "start", "end"], []
    columns: dict[str, Sequence[Any]] = {}
    twins = {}
    for name, column in schedule_table(result.instance, result._schedule).columns.items():
        values: Sequence[Any] = column.tolist() if isinstance(column, Scaled) else column
        columns[name] = values
        if isinstance(column, Scaled) and decimal_places(column.unit) is None:
            endless = [decimal_places(Fraction(value)) is None for value in values]
            if any(endless):
                pairs = list(zip(values, endless, strict=True))
                columns[name] = [float(value) if rounded else value for value, rounded in pairs]
                twins[f"{name}_exact"] = [text(value) if rounded else None for value, rounded in pairs]
    columns |= twins
    return list(columns), list(zip(*columns.values(), strict=True))


def _summary(result: Findings) -> list[Sequence[Any]]:
    rows: list[Sequence[Any]] = [*facts(result), *(("warning", warning) for warning in result.warnings)]
    if len(rows) > MAX_FACTS:
        return [
            *rows[:MAX_FACTS],
            ("", f"and {len(rows) - MAX_FACTS:,} more lines: a JSON result has them all"),
        ]
    return rows


def write_schedule(result: Findings, path: PathLike) -> None:
    write_table(path, *_schedule(result))


def write_workbook(result: Findings, path: PathLike) -> None:
    sheets = {"schedule": _schedule(result), "summary": (["item", "result"], _summary(result))}
    is_dated = "start_at" in sheets["schedule"][0]
    if is_dated:
        sheets = plan_sheets(result, *sheets.values())
    if result.changes is not None:
        sheets = with_changes_sheet(sheets, result.changes)
    write_sheets(path, sheets, [SAVED_START], marked_by=LATE)
