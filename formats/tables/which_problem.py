"""Which problem a table describes.

Each problem's module here has its `TURN`, the `WORDS` of its headings, `speaks_of(headings)`,
`instance_of(table, choices)`, which gives None to pass the table on, and `rows_of(instance)` to write one.
"""

from typing import Any

from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import roles
from schedcert.formats.tables.families import take_families
from schedcert.formats.tables.job_columns import FIELDS
from schedcert.formats.tables.orientation import upright
from schedcert.formats.tables.selection import select
from schedcert.formats.tables.table import Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import INSTANCES, JOBS
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.problems import PROBLEMS, part
from schedcert.instances.provenance import ColumnUse, Provenance
from schedcert.instances.workshop import Workshop


def _wanted_columns(table: Table, choices: Choices) -> tuple[str, ...] | None:
    if table.headed or choices.columns:
        return choices.columns
    if choices.machines and (len(choices.machines) > 1 or len(table.columns) == 1):
        return tuple(map(str, range(1, len(choices.machines) + 1)))
    if len(table.columns) == 1:
        raise InputError(
            "the column has no header: --machines N reads it as the jobs' times on N parallel machines, "
            "and --columns p on a single machine"
        )
    raise InputError(
        "the columns have no header, so they could be a job's fields or a shop's stages: name them, as in "
        "--columns p,w,d or --columns M1,M2,M3 (a benchmark layout takes --format)"
    )


def _readers(table: Table, choices: Choices) -> list[Any]:
    """The problems' modules that use the words in which the table is headed, in their turn."""
    headings = [name.partition("=")[0] for name in choices.columns or ()]
    headings = headings or [column.heading for column in table.columns]
    readers = sorted((part(problem, "formats.tables.{}") for problem in PROBLEMS), key=lambda each: each.TURN)
    readers = [reader for reader in readers if reader.speaks_of(headings)]
    return [reader for reader in readers if reader.WORDS is readers[0].WORDS]


def table_instance(source: Table | Grid, choices: Choices) -> Instance:
    table = as_table(source, INSTANCES)
    readers = _readers(table, choices)
    words = readers[0].WORDS
    table.assign_roles(words)
    table.drop_summaries()
    if wanted := _wanted_columns(table, choices):
        select(table, wanted, words)
    roles.reconsider(table)
    if words is JOBS and not table.having(*FIELDS):
        table = upright(table)
        roles.reconsider(table)
    family_of = take_families(table) if choices.setups is not None else None
    instance: Instance = next(filter(None, (reader.instance_of(table, choices) for reader in readers)))
    if family_of and isinstance(instance, Workshop):
        instance.families = family_of(instance)
    uses = (ColumnUse(each.heading, each.place, table.taken.get(each)) for each in table.columns)
    instance.provenance = Provenance("table", columns=tuple(uses))  # type: ignore[attr-defined]
    instance.timeline = table.timeline
    instance.notes += tuple(dict.fromkeys(table.notes))
    instance.warnings += tuple(table.warnings)
    if isinstance(source, Grid):
        instance.notes += tuple(source.notes)
        instance.warnings += tuple(source.doubts())
    return instance
