"""A single machine as a table with a row for each job."""

import difflib
from collections.abc import Sequence
from typing import Any

from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.job_columns import (
    FIELDS,
    check_units,
    is_distinct,
    job_names,
    named_job_column,
    refuse_other_problems,
    warn_of_totals,
)
from schedcert.formats.tables.table import Column, Table, meanings
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.single import SingleInstance

TURN = 2
WORDS = vocabulary.JOBS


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
        and is_distinct(first)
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


def rows_of(instance: SingleInstance) -> list[Sequence[Any]]:
    columns = (instance.jobs, instance.p, instance.d, instance.w, instance.h)
    return [("job", "p", "d", "w", "h"), *zip(*columns, strict=True)]


def speaks_of(headings: Sequence[str]) -> bool:
    return True


def instance_of(table: Table, choices: Choices) -> SingleInstance | None:
    are_parallel = choices.machines or any(map(vocabulary.is_machines_label, table.columns[0].cells[:1]))
    return single_instance(table) if table.having(*("dwh" if are_parallel else FIELDS)) else None
