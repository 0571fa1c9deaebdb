"""A table with a row for each job: its names, and the single machine's fields."""

import difflib
import math
from typing import Any

from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, shown
from schedcert.instances.formats import vocabulary
from schedcert.instances.formats.cells import is_number
from schedcert.instances.formats.table import Column, Table, few, meanings
from schedcert.instances.single import SingleInstance

FIELDS = {"p": "processing times", "d": "due dates", "w": "weights", "h": "earliness weights"}


def _is_distinct(column: Column) -> bool:
    return None not in column.cells and len(set(column.cells)) == len(column.cells)


def named_job_column(table: Table) -> Column | None:
    """The column that its heading, or its text in first place, shows to hold the jobs' names."""
    headed = [column for column in table.having("job") if not column.is_empty()]
    leading = table.columns[:2] if table.columns[0].role == "counter" else table.columns[:1]
    texts = [column for column in leading if column.role is None and not column.is_empty()]
    texts = [
        column
        for column in texts
        if not column.heading or 2 * sum(map(is_number, column.cells)) < len(column.cells)
    ]
    counters = [column for column in table.having("counter") if _is_distinct(column)]
    distinct = [column for column in headed if _is_distinct(column)]
    return next(iter(distinct or headed or texts or counters), None)


def job_names(table: Table, column: Column | None) -> list[Name] | None:
    if column is None:
        return None
    names = table.names(column)
    table.require_distinct(names, "job {}")
    for row, name in enumerate(names):
        if isinstance(name, str) and (name == "m" or name.lower() in vocabulary.SUMMARIES):
            table.warnings.append(f"{table.row_place(row)}, labelled {shown(name)}, was read as a job")
    return names


def refuse_other_problems(table: Table, columns: list[Column]) -> None:
    """A column that would change the problem is never dropped unasked. One of zeros changes nothing."""
    for column in columns:
        values = set(column.cells) - {None, 0, "0", "0.0"}
        what = vocabulary.other_problem(column.heading)
        if column.role == "machine" and len(values) > 1:
            what = "a machine or a stage for each job"
        if what and values:
            raise InputError(
                f"{column.label} holds {what}, which make this another problem than schedcert solves. "
                "To go on without it, name the wanted columns with --columns"
            )


def check_units(table: Table, columns: list[Column]) -> None:
    example = {column.unit: column for column in columns if column.unit}
    if len(example) > 1:
        clash = " but ".join(f"{column.label} is in {unit}" for unit, column in example.items())
        if not table.chosen:
            raise InputError(f"{clash}: use one unit, or take the numbers as they are with --columns")
        table.warnings.append(f"{clash}: the numbers were taken as they are")


def warn_of_totals(table: Table, times: list[list[Any]]) -> None:
    """Call it on numbers that an instance has accepted."""
    if len(table.row_numbers) > 3 and all(
        math.isclose(sum(map(float, column[:-1])), column[-1]) for column in times
    ):
        table.warnings.append(f"{table.row_place(-1)} is the sum of the others, and was read as a job")


def _check_unknown(table: Table, missing: list[str], job: Column | None) -> None:
    """Numbers under a heading that we do not know may be a field that is missing."""
    unknown = [each for each in table.having(None, "other") if each is not job and each.has_numbers()]
    spellings = [
        word for word, role in vocabulary.JOBS.spellings.items() if role in missing and len(word) > 4
    ]
    for column in unknown:
        near = difflib.get_close_matches(vocabulary.key(column.heading), spellings, 1, 0.8)
        if near or table.chosen:
            role = vocabulary.JOBS.spellings[near[0]] if near else next(iter(missing), "w")
            raise InputError(
                f"{column.label} is no field that schedcert knows. If it holds the {FIELDS[role]}, head it "
                f"{role} or put {shown(f'{role}={column.heading}')} in --columns; "
                "else leave it out of --columns"
            )
    if unknown and "w" in missing:
        labels = few([column.label for column in unknown])
        table.warnings.append(f"the numbers in {labels} were not used: --columns p,d,w=HEADING names weights")


def single_instance(table: Table) -> SingleInstance:
    for label, *stated in [] if table.chosen else table.titles:
        if vocabulary.is_machines_label(label) and stated and str(stated[0]) != "1":
            raise InputError(
                f"the title says {shown(label)}: {stated[0]}, but due dates go with a single machine. "
                "To go on with one, name the wanted columns with --columns"
            )
    job = named_job_column(table)
    first = table.columns[0]
    if (
        job is None
        and first.role is None
        and _is_distinct(first)
        and not vocabulary.other_problem(first.heading)
    ):
        job = first
    refuse_other_problems(table, [column for column in table.columns if column is not job])
    fields = {role: column for role in FIELDS if (column := table.only(role))}
    for role in "wh":
        if role in fields and fields[role].is_empty():
            table.warnings.append(
                f"{fields.pop(role).label} is empty, so the {FIELDS[role]} take their default"
            )
    missing = [role for role in FIELDS if role not in fields]
    _check_unknown(table, missing, job)
    if missing and missing[0] in "pd":
        raise InputError(
            f"found {few([column.label for column in table.columns])}, but no {FIELDS[missing[0]]} "
            f"({missing[0]}), which a single machine needs. Name that column as in --columns "
            f"{'p=HEADING,d' if missing[0] == 'p' else 'p,d=HEADING'}; for a shop, name only its stages"
        )
    check_units(table, [fields["p"], fields["d"]])
    values = table.numbers(list(fields.values()))
    given: dict[str, Any] = dict(zip(fields, values, strict=True))
    instance = SingleInstance(**given, jobs=job_names(table, job))
    warn_of_totals(table, values[:1])
    used = ({"job": job} if job else {}) | fields
    instance.notes = (table.understood(meanings(used), list(used.values())), *instance.notes)
    return instance
