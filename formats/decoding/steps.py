"""Which operation of a job shop each row of a schedule is about."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.base import Name, counted
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.numeric.numbers import Int64s, Scaled


def _spelt(label: object) -> str:
    """Step '0010' is step 10, since a spreadsheet drops the zeros."""
    return str(label).strip().casefold().lstrip("0")


def _own_steps(shop: JobShopInstance, jobs: Int64s, labels: Sequence[object]) -> list[int | None]:
    """The place of each label among those that the instance gives its job's operations."""
    places = {
        (job, spell(label)): step
        for spell in (_spelt, str)
        for job, own in enumerate(shop.steps or ())
        for step, label in enumerate(own)
    }
    pairs = zip(jobs.tolist(), labels, strict=True)
    return [places.get((job, str(label)), places.get((job, _spelt(label)))) for job, label in pairs]


def _ranked_steps(shop: JobShopInstance, jobs: Int64s, labels: list[Name]) -> Int64s | None:
    """Numbers such as 10 and 20, O23 or a running count give the order, if no row is missing."""
    texts = [str(label)[:100] for label in labels]
    ranks = [tuple(map(int, re.findall(r"[0-9]+", each))) for each in texts]
    is_numbered = all(ranks) and len({re.sub(r"[\d\W_]+", "", each).casefold() for each in texts}) == 1
    rows = list(zip(jobs.tolist(), ranks, strict=True))
    counts = np.bincount(jobs, minlength=shop.job_count)
    is_whole = ((counts == shop.route_lengths) | (counts == 0)).all() and len(set(rows)) == len(rows)
    if not is_numbered or not is_whole:
        return None
    steps = np.zeros(len(jobs), dtype=np.int64)
    steps[sorted(range(len(rows)), key=rows.__getitem__)] = np.concatenate(list(map(np.arange, counts)))
    return steps


def _counted_steps(
    shop: JobShopInstance, table: Table, labels: list[Name], jobs: Int64s, from_python: bool
) -> tuple[Int64s, list[str]]:
    """From numbers that count within each job, from 0 or from 1."""
    steps, notes = job_labels.positions(
        labels, shop.labels[1], "operation", table.row_place, from_python=from_python
    )
    for row in np.flatnonzero(steps >= shop.route_lengths[jobs])[:1].tolist():
        count = counted(int(shop.route_lengths[jobs[row]]), "operation")
        raise InputError(f"{table.row_place(row)}: job {shown(shop.jobs[jobs[row]])} has only {count}")
    return steps, notes


def _steps_in(
    shop: JobShopInstance, table: Table, column: Column, jobs: Int64s, from_python: bool
) -> tuple[Int64s, list[str]] | None:
    """None where the column only describes the operations, in words that the instance does not have."""
    if None in column.cells and not column.has_numbers():
        return None
    labels = table.names(column)
    own = _own_steps(shop, jobs, labels)
    if None not in own:
        return np.array(own, dtype=np.int64), []
    fault = None
    if job_labels.numbering(set(labels)) is not None:
        try:
            return _counted_steps(shop, table, labels, jobs, from_python)
        except InputError as error:
            fault = error
    if shop.steps and 2 * own.count(None) < len(own):
        row = own.index(None)
        raise InputError(
            f"{table.place(column, row)}: job {shown(shop.jobs[jobs[row]])} has no step "
            f"{shown(labels[row])}, only {few(list(map(shown, shop.steps[jobs[row]])))}"
        )
    if (ranked := _ranked_steps(shop, jobs, labels)) is not None:
        return ranked, [f"each job's operations were taken in the order of their numbers in {column.label}"]
    is_running = len(set(labels)) == len(labels) > len(shop.labels[1])
    if fault and not is_running:
        raise fault
    return None


def _counts_within_jobs(shop: JobShopInstance, jobs: Int64s, column: Column) -> bool:
    given = set(zip(jobs.tolist(), map(str, column.cells), strict=True))
    counts = list(enumerate(shop.route_lengths.tolist()))
    return any(
        given == {(job, str(first + step)) for job, count in counts for step in range(count)}
        for first in (0, 1)
    )


def stated_steps(
    shop: JobShopInstance, table: Table, jobs: Int64s, used: dict[str, Column], *, from_python: bool
) -> tuple[Int64s, list[str]] | None:
    """What the table's columns say. A saved result has two, `operation` and `step`, which must agree."""
    columns = [column for column in table.having("stage") if not column.is_empty()]
    if not columns and shop.steps:
        others = table.having(None, "position")
        columns = [each for each in others if None not in _own_steps(shop, jobs, each.cells)]
    elif not columns and (shop.operations.is_flexible or not table.having("machine")):
        # Nothing else tells the operations, and positions that start anew in each job do.
        columns = [each for each in table.having("position") if _counts_within_jobs(shop, jobs, each)]
    found = {}
    for column in columns:
        if column.heading == "operation" and any(each.heading == "step" for each in columns):
            found[column] = _counted_steps(shop, table, table.names(column), jobs, from_python)
        elif steps := _steps_in(shop, table, column, jobs, from_python):
            found[column] = steps
    if not found:
        return None
    first, *others = found
    for other in others:
        for row in np.flatnonzero(found[first][0] != found[other][0])[:1].tolist():
            raise InputError(
                f"{table.row_place(row)}: {first.label} and {other.label} name different operations"
            )
    used.update(zip(("operation", "step"), found, strict=False))
    return found[first]


def _steps_by_machine(
    shop: JobShopInstance, jobs: Int64s, machines: Int64s, rows: list[int]
) -> Int64s | None:
    visits: dict[tuple[int, Name], list[int]] = {}
    for job, route in enumerate(shop.routes):
        for step, (machine, *_) in reversed(list(enumerate(route))):
            visits.setdefault((job, machine), []).append(step)
    steps = np.zeros(len(jobs), dtype=np.int64)
    for row in rows:
        if not (left := visits.get((int(jobs[row]), shop.machines[machines[row]]))):
            return None
        steps[row] = left.pop()
    return steps


def found_steps(
    shop: JobShopInstance, jobs: Int64s, machines: Int64s | None, moments: dict[str, Scaled]
) -> tuple[Int64s, str]:
    """Each row's operation, where no column says it: by its machine, or else by its turn in the job."""
    rows = np.lexsort([moments[role].ints for role in ("p", "end", "start") if role in moments]).tolist()
    if machines is not None and not shop.operations.is_flexible:
        steps = _steps_by_machine(shop, jobs, machines, rows)
        if steps is not None:
            return steps, "each row's operation was told by its machine"
    steps = np.zeros(len(jobs), dtype=np.int64)
    first = shop.operations.first
    left = {}
    for job, count in Counter(jobs.tolist()).items():
        timed = shop.operations.step[first[job] : first[job + 1]].tolist()
        left[job] = iter(timed if count == len(timed) else range(count))
        if count not in (len(timed), shop.route_lengths[job]):
            raise InputError(
                f"job {shown(shop.jobs[job])} has {counted(count, 'row')} for "
                f"{counted(int(shop.route_lengths[job]), 'operation')}: add a column that numbers them"
            )
    for row in rows:
        steps[row] = next(left[int(jobs[row])])
    return steps, "each job's rows were taken as its operations in the order of their times"
