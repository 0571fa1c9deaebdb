"""Columns that name the jobs, or steps, that come before or after a row's own."""

import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from schedcert.formats.grids.cells import Cell
from schedcert.formats.tables.constraints.headings import LINK_FIELDS
from schedcert.formats.tables.constraints.work_rows import WorkRows
from schedcert.formats.tables.link_cells import NO_LINK, as_typed
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.table import ConstraintColumn, leaving_out
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.constraints.naming import Work
from schedcert.instances.errors import few, shown

_WITH_STEP = re.compile(r"(.*\S)\s*(?:[/:.-]|\s)\s*(?:op|step)?\s*(\S+)", re.I)
# As in a project's table: 'A SS+2', or 'A+2' where the name is no number.
_WITH_LAG = re.compile(r"(?:[\d ](?:FS|SS|FF|SF) ?[+-] ?|^\S*[^\d\s+]\S* ?\+ ?)(\d+)")


class RowLink(NamedTuple):
    """`row` is where it stands."""

    before: Work
    after: Work
    row: int


def _folded(name: str) -> str:
    return name.casefold().lstrip("0")


class _Names:
    """The jobs and steps by the names that a cell may give them. Work that is done is None."""

    def __init__(self, rows: WorkRows) -> None:
        table = rows.table
        self.jobs: dict[str, Work | None] = dict.fromkeys(table.done_jobs)
        self.jobs |= {str(name): Work(job) for job, name in enumerate(rows.instance.jobs)}
        self.steps: dict[tuple[str, str], Work | None] = dict.fromkeys(table.done_steps)
        naming = rows.naming
        for job, name in enumerate(rows.instance.jobs):
            counting = range(1, naming.step_counts[job] + 1) if rows.has_step_rows else ()
            labels = naming.step_labels[job] if naming.step_labels else counting
            for step, label in enumerate(naming.stations.names if naming.has_stages else labels):
                self.steps[str(name), str(label)] = Work(job, step)
        # A label such as O21 may be that of just one job's step.
        owners: dict[str, list[Work | None]] = {}
        for (_, label), work in self.steps.items() if rows.has_step_rows else ():
            owners.setdefault(label, []).append(work)
        self.lone_steps = {label: works[0] for label, works in owners.items() if len(works) == 1}
        # A spreadsheet drops leading zeros in one column and keeps them in another.
        alike: dict[str, list[Work | None]] = {}
        for name, work in self.jobs.items():
            alike.setdefault(_folded(name), []).append(work)
        self.alike_jobs = {name: works for name, works in alike.items() if name and len(works) == 1}

    def meanings(self, name: str, own_job: str) -> list[Work | None]:
        name = as_typed(name)
        if name in self.jobs:
            return [self.jobs[name]]
        if (own_job, name) in self.steps:
            return [self.steps[own_job, name]]
        if name in self.lone_steps:
            return [self.lone_steps[name]]
        if _folded(name) in self.alike_jobs:
            return self.alike_jobs[_folded(name)]
        parts = _WITH_STEP.fullmatch(name[:200])
        return [self.steps[parts[1], parts[2]]] if parts and (parts[1], parts[2]) in self.steps else []

    def is_job_and_step(self, name: str, own_job: str) -> bool:
        return name in self.jobs and (own_job, name) in self.steps

    def listed(self, cell: Cell, own_job: str) -> list[str]:
        """The names in a cell. A name may itself hold a comma or a space."""
        parts = [str(cell).strip()]
        for separator in (r"[;|\n]", r"[,&+]|\band\b", r"[\s/]+"):
            pieces = [[part] if self.meanings(part, own_job) else re.split(separator, part) for part in parts]
            finer = [piece.strip(" []'\"") for own in pieces for piece in own if piece.strip(" []'\"")]
            is_last = separator.startswith(r"[\s")
            if not is_last or all(self.meanings(part, own_job) for part in finer):
                parts = finer
        return [part for part in parts if self.meanings(part, own_job) or key(part) not in NO_LINK]


def _restates_routes(rows: WorkRows, source: ConstraintColumn, names: _Names) -> bool:
    """Whether it only gives each step's neighbour in its own job, whose number may be a job's too."""
    if not rows.has_step_rows or all(len(steps) == 1 for steps in rows.steps):
        return False
    offset = -1 if source.field == "predecessors" else 1
    for job, steps in enumerate(rows.steps):
        name = str(rows.instance.jobs[job])
        for step, own in enumerate(steps):
            label = str(source.column.cells[own[0]] or "").removesuffix(".0") or "0"
            is_inside = 0 <= step + offset < len(steps)
            named = names.steps.get((name, label))
            if named != (Work(job, step + offset) if is_inside else None):
                return False
            if not is_inside and key(label) not in NO_LINK and (name, label) not in names.steps:
                return False
    return True


def _named_works(rows: WorkRows, source: ConstraintColumn, names: _Names) -> Iterator[tuple[Work, int, Work]]:
    """Each row's own work, the row, and a work that it names."""
    table = rows.table
    strangers: dict[str, int] = {}
    for work, row, cell in rows.values(source, source.column.cells):
        own_job = str(rows.instance.jobs[work.job])
        lag = _WITH_LAG.search(str(cell)[:200])
        if lag and lag[1] not in names.jobs and not names.meanings(str(cell), own_job):
            raise ColumnDoubt(
                f"{table.place(source.column, row)}: {shown(cell)} seems to hold a lag. In a shop's table a "
                "lag counts from the end of the work before, and has a column of its own, headed Lag",
                [leaving_out(source.column)],
            )
        for name in names.listed(cell, own_job):
            meanings = names.meanings(name, own_job)
            if not meanings:
                strangers.setdefault(name, row)
            elif work.step and not source.column.named and names.is_job_and_step(name, own_job):
                table.warnings.append(
                    f"the numbers in {source.column.label} were read as jobs, though steps have them too. "
                    "For a step, write its job and its number, as in 2/1"
                )
            yield from ((work, row, other) for other in meanings if other is not None)
    if not strangers:
        return
    place = table.place(source.column, next(iter(strangers.values())))
    message = f"{place}: the table has no job {few([shown(name) for name in strangers], 4)}"
    if source.field == "predecessors":
        raise ColumnDoubt(f"{message}. If it is done, take it out of the cell", [leaving_out(source.column)])
    table.warnings.append(f"{message}, so nothing waits for this one")


def _column_links(rows: WorkRows, source: ConstraintColumn, names: _Names) -> Iterator[RowLink]:
    # What a job's first step waits for, its later steps need not.
    seen = set()
    for work, row, other in _named_works(rows, source, names):
        is_inside = other.job == work.job
        if is_inside and other.step in (None, work.step):
            if source.field == "parent":
                continue  # An order at the top is often its own parent.
            place = rows.table.place(source.column, row)
            words = rows.naming.work_words(other)
            raise ColumnDoubt(f"{place}: {words} would wait for itself", [leaving_out(source.column)])
        if source.field == "parent":
            link = RowLink(work if is_inside else Work(work.job), other, row)
        else:
            link = RowLink(other, work if work.step or is_inside else Work(work.job), row)
        is_route = is_inside and rows.has_step_rows and (link.before.step or 0) < (link.after.step or 0)
        if not is_route and (work.job, other) not in seen:
            seen.add((work.job, other))
            rows.require_time(link.before, source, row)
            rows.require_time(link.after, source, row)
            yield link


def _warn_of_circle(rows: WorkRows, links: list[RowLink]) -> None:
    waits_for: dict[int, list[int]] = {}
    for before, after, _ in links:
        if before.step is None and after.step is None:
            waits_for.setdefault(after.job, []).append(before.job)
    try:
        TopologicalSorter(waits_for).prepare()
    except CycleError as error:
        circle = few([shown(rows.instance.jobs[job]) for job in error.args[1][1:]])
        rows.table.warnings.append(f"the jobs {circle} wait for each other in a circle")


def links_of(rows: WorkRows) -> list[RowLink]:
    sources = [each for each in rows.table.constraints if each.field in LINK_FIELDS]
    if not sources:
        return []
    names = _Names(rows)
    found: dict[tuple[Work, Work], RowLink] = {}
    for source in sources:
        if _restates_routes(rows, source, names):
            rows.table.notes.append(f"{source.column.label} only repeats the order of each job's steps")
            continue
        for link in _column_links(rows, source, names):
            found.setdefault((link.before, link.after), link)
    _warn_of_circle(rows, list(found.values()))
    return list(found.values())
