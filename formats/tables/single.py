"""A single machine as a table with a row for each job."""

from collections.abc import Sequence
from typing import Any

from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_fields, proposals, vocabulary
from schedcert.formats.tables.job_columns import (
    FIELDS,
    is_distinct,
    job_names,
    named_job_column,
    refuse_other_problems,
    stated_machines,
    warn_of_totals,
)
from schedcert.formats.tables.lots import settle_lots
from schedcert.formats.tables.offers import ColumnDoubt, Offer
from schedcert.formats.tables.table import Column, Table, meanings, taking
from schedcert.instances.errors import few
from schedcert.instances.single import SingleInstance


def _job_column(table: Table) -> Column | None:
    first = table.columns[0]
    is_free = not (first.role or first.named or vocabulary.other_problem(first.heading)) and is_distinct(
        first
    )
    is_stage = vocabulary.NUMBERED_STAGE.fullmatch(vocabulary.key(first.heading))
    return named_job_column(table) or (first if is_free and not is_stage else None)


def _unknown_columns(table: Table) -> list[Column]:
    job = _job_column(table)
    unknown = [each for each in table.having(None, "other") if each is not job and each.has_numbers()]
    return [each for each in unknown if table.chosen or not vocabulary.is_preemption(each.heading)]


def _check_unknown(table: Table, missing: list[str]) -> None:
    """Numbers under a heading that we do not know may be a field that is missing."""
    unknown = _unknown_columns(table)
    labels = few([column.label for column in unknown])
    job_fields.refuse_misspelt(unknown, [role for role in missing if role != "release"])
    if unknown and table.chosen:
        raise job_fields.unknown_field(unknown[0], next(iter(missing), "w"))
    if "p" in missing:
        raise ColumnDoubt(
            f"found {few([column.label for column in table.columns])}, but no processing times. A single "
            "machine has one column of them, and a shop has one for each stage",
            [taking(column, "p") for column in unknown[:3]],
        )
    if unknown and "d" in missing:
        as_stages = Offer({column.place: "stage" for column in (*table.having("p"), *unknown)})
        raise ColumnDoubt(
            f"{labels} could hold due dates, a shop's stages, or nothing of use",
            [*proposals.ways_out(table, unknown[0]), *([] if unknown[0].role else [as_stages])],
        )


def single_instance(table: Table, choices: Choices) -> SingleInstance:
    job = _job_column(table)
    refuse_other_problems(table, [column for column in table.columns if column is not job])
    fields = job_fields.filled_fields(table, FIELDS)
    _check_unknown(table, [role for role in FIELDS if role not in fields])
    settle_lots(table, [fields["p"]], job, choices)
    given: dict[str, Any] = job_fields.field_values(table, fields)
    instance = SingleInstance(r=given.pop("release", None), **given, jobs=job_names(table, job))
    warn_of_totals(table, [given["p"]])
    if len(fields) == 1 and not table.chosen and choices.setups is None:
        table.doubt(
            "a list of times was read as one machine: --machines N makes it N parallel machines",
            [Offer({}, "says one")],
        )
    used = ({"job": job} if job else {}) | fields
    table.take(used)
    instance.notes = (table.understood(meanings(used), list(used.values())), *instance.notes)
    return instance


def rows_of(instance: SingleInstance) -> list[Sequence[Any]]:
    data = instance.job_data
    fields = "p" + "d" * bool(data.has_due.any()) + "wh" + "r" * bool(data.release.any())
    columns = (instance.jobs, *(getattr(instance, field) for field in fields))
    return [("job", *fields), *zip(*columns, strict=True)]


def instance_of(table: Table, choices: Choices) -> SingleInstance | None:
    """Times on several machines are a shop of one stage. With no column of times, any stages make a shop."""
    if not table.having("p", "d", "w", "h") or choices.machines or stated_machines(table) > 1:
        return None
    labels = job.cells if (job := _job_column(table)) else []
    ends = {0, 1, len(labels) - 1} & set(range(len(labels)))
    undated = [row for row in ends if all(column.cells[row] is None for column in table.having("d"))]
    if any(vocabulary.is_machines_label(labels[row]) for row in undated):
        return None
    stages = _unknown_columns(table)
    is_named = table.chosen or any(
        vocabulary.NUMBERED_STAGE.match(vocabulary.key(each.heading)) for each in stages
    )
    return single_instance(table, choices) if table.having("p") or len(stages) < 2 - is_named else None
