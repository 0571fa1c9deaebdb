"""Squares of set-ups, given to an instance's jobs and to its stages or machines."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from fractions import Fraction
from typing import Any

from schedcert.formats.grids import cells
from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.rescaling import in_unit_that_fits
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.setups.square import Square, means_first
from schedcert.formats.tables.setups.stations import squares_by_station, stations_of
from schedcert.formats.tables.times import clock_seconds, whole_seconds
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.instances.features import SETUPS
from schedcert.instances.limits import check_setup_count
from schedcert.instances.timeline import Timeline
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact


def _labels_of_jobs(square: Square, instance: Workshop, warnings: list[str]) -> tuple[list[str], bool]:
    """Each job's label in the square, and whether those are families."""
    jobs = [str(job).strip() for job in instance.jobs]
    labels = square.labels
    if labels is None:
        if len(square.columns) != len(jobs):
            raise InputError(
                f"the set-ups have {counted(len(square.columns), 'column')} for {counted(len(jobs), 'job')}"
            )
        if not square.is_ordered:
            warnings.append("no names head the set-ups, so they were taken in the order of the jobs")
        return [str(at) for at in range(len(jobs))], False
    families = [str(family).strip() for family in instance.families]
    if families and set(families) <= set(labels):
        if set(jobs) == set(labels) and jobs != families:
            raise InputError("the set-ups could be by job or by family: give the families other names")
        return families, True
    if set(jobs) <= set(labels):
        return jobs, False
    numbers = [re.sub(r"(?i)^j(?:ob)?[ _]?", "", label) for label in labels]
    if not families and numbers == jobs == [str(at) for at in range(1, len(jobs) + 1)]:
        return labels, False
    kind, wanted = ("family", families) if families and not set(jobs) & set(labels) else ("job", jobs)
    absent = few([shown(each) for each in dict.fromkeys(wanted) if each not in labels], 4)
    hint = (
        ""
        if families or set(jobs) & set(labels)
        else ". If those are families, the jobs need a column family"
    )
    raise InputError(
        f"the set-ups are headed {few([shown(each) for each in labels], 4)}, "
        f"and lack the {kind} {absent}{hint}"
    )


def _in_instance_unit(
    values: list[Any], clocks: list[Any], stated: str | None, timeline: Timeline | None, warnings: list[str]
) -> list[Any]:
    if timeline is None:
        if any(clock is not None for clock in clocks):
            raise InputError("the set-ups are in h:mm, but the jobs' times name no unit: give --time-unit")
        if stated and any(values):
            warnings.append(
                f"the set-ups are in {stated}, and the jobs' times were taken to be so too: "
                "--time-unit gives the jobs' unit"
            )
        return values
    unit = stated or timeline.typed_unit
    if unit is None and any(values):
        warnings.append(f"the set-ups name no unit, and were taken as {timeline.time_unit}")
    size = timeline.seconds_in(unit or timeline.time_unit)
    target = timeline.seconds_in(timeline.time_unit)
    if size == target and not any(clock is not None for clock in clocks):
        return values
    seconds = [
        clock if value is None else whole_seconds(value, size) or exact(value) * size
        for value, clock in zip(values, clocks, strict=True)
    ]
    return [None if each is None else Fraction(each) / target for each in seconds]


def _values(
    square: Square, wanted: set[str], timeline: Timeline | None, warnings: list[str]
) -> dict[Any, Any]:
    """By the labels before and after. Only the diagonal may be empty."""
    labels = square.labels or [str(at) for at in square.columns]
    columns = {label: at for label, at in zip(labels, square.columns, strict=True) if label in wanted}
    rows = {label: at for label, at in square.rows.items() if label in wanted or label is None}
    spare = [label for label in labels if label not in wanted]
    if None not in rows and len(spare) == 1 and means_first(spare[0]):
        rows[None] = square.rows[spare[0]]
    pairs = [(before, after) for before in rows for after in columns]
    found: list[Cell] = [square.cell(rows[before], columns[after]) for before, after in pairs]
    for at, (before, after) in enumerate(pairs):
        if before == after and not cells.is_value(found[at]):
            found[at] = 0
        elif found[at] is None or found[at] in DASHES:
            place = square.place(rows[before], columns[after])
            raise InputError(
                f"{place}: the set-up before {shown(after)} is missing. Write 0 where there is none"
            )
    clocks = list(map(clock_seconds, found))
    values = cells.numbers(
        [cell if clock is None else None for cell, clock in zip(found, clocks, strict=True)],
        lambda at: square.place(rows[pairs[at][0]], columns[pairs[at][1]]),
        square.grid.separator,
    )
    stated = square.unit or next(filter(None, map(vocabulary.unit_in_title, square.captions)), None)
    if not means_first(square.first_label):
        warnings.append(
            f"the row {shown(square.first_label)} was read as the set-ups before a machine's first job"
        )
    return dict(zip(pairs, _in_instance_unit(values, clocks, stated, timeline, warnings), strict=True))


def with_setups(instance: Workshop, found: Sequence[Square]) -> Workshop:
    warnings: list[str] = []
    stations = stations_of(instance)
    by_station = squares_by_station(found, instance, warnings)
    check_setup_count(instance.job_count**2 * len(by_station))
    kinds = set()
    labelled = []
    for square in found:
        with located(f"sheet {shown(square.grid.sheet)}") if square.grid.sheet else nullcontext():
            labels, by_family = _labels_of_jobs(square, instance, warnings)
            values = _values(square, set(labels), instance.timeline, warnings)
        if any(re.fullmatch(r"to\W*from", each.lower()) for each in square.captions):
            warnings.append("a corner says 'to/from', but each row of set-ups was read as the job before")
        warnings += square.warnings + square.grid.doubts()
        kinds.add("family" if by_family else "job")
        labelled.append((square, labels, values))
    all_values = {value for _, _, values in labelled for value in values.values()}
    instance, factor = in_unit_that_fits(instance, all_values, "the set-ups")
    between = {}
    first = {}
    for square, labels, values in labelled:
        times = values if factor == 1 else {pair: exact(value) * factor for pair, value in values.items()}
        matrix = [[times[before, after] for after in labels] for before in labels]
        for at in (at for at, own in by_station.items() if own is square):
            between[at] = matrix
            first[at] = [times.get((None, after), 0) for after in labels]
    keys: dict[str, Any] = {}
    for key, given in (("setups", between), ("first_setups", first)):
        if instance.machine_labels:
            keys[key] = {stations[at]: each for at, each in given.items()}
        else:
            keys[key] = [given.get(at) for at in range(len(stations))] if instance.has_machines else given[0]
    other = instance.replaced(**keys)
    where = f", at {few([shown(stations[at]) for at in by_station])}" if len(stations) > 1 else ""
    replaces = "; they replace the file's" if SETUPS in instance.feature_set else ""
    direction = " or ".join(sorted({square.direction for square in found}))
    other.notes += (f"set-ups by {' and '.join(sorted(kinds))}, {direction}{where}{replaces}",)
    other.warnings += tuple(dict.fromkeys(warnings))
    return other


def setup_sheets(instance: Workshop) -> dict[str, list[Sequence[Any]]]:
    """By title, the sheets that hold an instance's set-ups."""
    data = instance.job_data
    stations = stations_of(instance)
    sheets: dict[str, list[Sequence[Any]]] = {}
    first = next(label for label in ("first", "first job", "first of all") if label not in instance.jobs)
    for at in filter(data.has_setups, range(len(stations))):
        matrix = data.listed(data.setups.get(at)) or [[0] * instance.job_count] * instance.job_count
        rows: list[Sequence[Any]] = [(f"setups {stations[at]}", *instance.jobs)]
        rows += [(first, *each) for each in filter(None, [data.listed(data.first_setups.get(at))])]
        sheets[f"setups {at + 1}"] = rows + [
            (job, *row) for job, row in zip(instance.jobs, matrix, strict=True)
        ]
    return sheets
