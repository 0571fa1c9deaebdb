"""A workbook's sheet of progress: by order and step, a status, actual times and an actual machine."""

import re
from collections.abc import Iterator
from dataclasses import replace

from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant.side_tables import header_roles, labels_in, one_column, side_table
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.constraints import actuals, headings, status
from schedcert.formats.tables.table import Table
from schedcert.instances.base import Instance
from schedcert.instances.errors import few, located, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.progress import ProgressReport
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop

_NUMBER = "(?:id|no|nr|number|#|name|code)?"
_HEADINGS = {
    "job": re.compile(
        rf"(?:(?:work|production|prod|shop|manufacturing)?order|job|wo|mo|task|activity|auftrag){_NUMBER}"
    ),
    "step": re.compile(
        rf"(?:(?:routing)?step|operation|op|oper|stage|(?:op|operation)?seq(?:uence)?|vorgang){_NUMBER}"
    ),
    "status": headings.pattern_of("status"),
    **{field: headings.pattern_of(field) for field in headings.ACTUAL_FIELDS},
    "machine": re.compile(rf"(?:machine|maschine){_NUMBER}"),
    "start": re.compile(r"(?:start|begin)(?:date|time|at)?"),
    "end": re.compile(r"(?:end|finish)(?:date|time|at)?"),
}
_TITLE = re.compile(r"(?i)progress|status|actual|confirm|feedback|report|booking|\bwip\b|r.ckmeld")
# Where there is no column of the actual field, this plain one stands for it.
_PLAIN = {"actual_start": "start", "actual_end": "end", "actual_machine": "machine"}


def is_progress_sheet(grid: Grid) -> bool:
    """It reports on orders, but holds none of their times or dates to plan by."""
    top, roles = header_roles(grid, _HEADINGS)
    if "job" not in roles or roles.isdisjoint(("status", *headings.ACTUAL_FIELDS)):
        return False
    texts = [cell for cell in grid.rows[top] if isinstance(cell, str)]
    others = [
        text
        for text in texts
        if not any(each.fullmatch(vocabulary.bare_key(text)) for each in _HEADINGS.values())
    ]
    planned = [text for text in others if not re.search(r"(?i)actual|done|left|remain", text)]
    if any(vocabulary.JOBS.role(text) in ("p", "d") or vocabulary.is_time(text) for text in planned):
        return False
    return (
        bool(_TITLE.search(grid.sheet or "")) or not others or ("step" in roles and "actual_start" in roles)
    )


def progress_among(grids: list[Grid]) -> list[Grid]:
    """A lone sheet is the instance's."""
    found = list(filter(is_progress_sheet, grids))
    return found if len(found) < len(grids) else []


def _step_positions(shop: Workshop, job: int) -> dict[str, int]:
    if isinstance(shop, ShopInstance):
        return {str(label).strip(): at for at, label in enumerate(shop.stages)}
    count = shop.naming.step_counts[job]
    labels = shop.steps[job] if isinstance(shop, JobShopInstance) and shop.steps else range(1, count + 1)
    return {str(label).strip().lstrip("0"): at for at, label in enumerate(labels)}


def _reports(shop: Workshop, table: Table, sheet: str) -> Iterator[ProgressReport]:
    table.timeline = shop.timeline
    columns = [
        one_column(table, field) or one_column(table, _PLAIN[field]) for field in headings.ACTUAL_FIELDS
    ]
    states = status.stated(table, one_column(table, "status"))
    by_row = actuals.by_row(table, states, *columns)
    position = {str(name).strip(): at for at, name in enumerate(shop.jobs)}
    jobs = labels_in(table, one_column(table, "job"))
    steps = labels_in(table, one_column(table, "step"))
    unknown = []
    for name, label, report in zip(jobs, steps, by_row, strict=True):
        job = position.get(name or "")
        labels = {} if job is None else _step_positions(shop, job)
        step = None if label is None else labels.get(label, labels.get(label.lstrip("0")))
        if job is not None and (label is None or step is not None):
            yield replace(report, job=job, step=step, place=f"sheet {sheet}, {report.place}")
        elif report.state not in ("done", "cancelled") and report.end is None:
            unknown.append(report.place)
    if unknown:
        table.warnings.append(
            f"the instance has no such job or step as in {few(unknown)}, which was not used"
        )


def _warn_of_unknown_columns(table: Table) -> None:
    """One may hold the steps, without which a report is about its whole order."""
    unknown = [each for each in table.having(None) if not each.is_empty()]
    if labels := [each.label for each in unknown if not vocabulary.is_description(each.heading)]:
        table.warnings.append(f"{few(labels)} may matter, but went unused")


def add_progress(instance: Instance, grids: list[Grid], *, is_wanted: bool) -> None:
    """Give the instance the sheets' reports, or else a warning that they are not used."""
    for grid in grids:
        sheet = shown(grid.sheet)
        if not is_wanted or not isinstance(instance, Workshop):
            instance.warnings += (f"sheet {sheet} reports progress, which is read only with --now",)
            instance.provenance = instance.provenance.with_progress(True)
            continue
        with located(f"sheet {sheet}"):
            table = side_table(grid, _HEADINGS)
            _warn_of_unknown_columns(table)
            reports = actuals.with_work_in_progress(
                instance,
                list(_reports(instance, table, sheet)),
                has_ends=bool(table.having("actual_end", "end")),
            )
        instance.warnings += tuple(
            f"sheet {sheet}: {warning}" for warning in (*grid.doubts(), *table.warnings)
        )
        instance.notes += (f"progress was read from sheet {sheet}",)
        instance.provenance = instance.provenance.with_progress(True, tuple(reports))
