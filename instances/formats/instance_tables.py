"""Which problem a table describes."""

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.formats import header, shop_table, sources
from schedcert.instances.formats.choices import Choices
from schedcert.instances.formats.cyclic_table import cyclic_instance
from schedcert.instances.formats.grid import Grid
from schedcert.instances.formats.job_tables import FIELDS, single_instance
from schedcert.instances.formats.selection import select
from schedcert.instances.formats.table import Table
from schedcert.instances.formats.vocabulary import INSTANCES, JOBS, RUNS, Vocabulary

_ONLY_CYCLIC = {"cycle", "earliest", "latest", "window_start", "window_end"}


def _words(table: Table, choices: Choices) -> Vocabulary:
    headings = [name.partition("=")[0] for name in choices.columns or ()]
    found = set(map(RUNS.role, headings or [column.heading for column in table.columns]))
    return RUNS if len(found & _ONLY_CYCLIC) > 2 or {"cycle", "machine"} <= found else JOBS


def _wanted_columns(table: Table, choices: Choices) -> tuple[str, ...] | None:
    if table.headed or choices.columns:
        return choices.columns
    if choices.machines and len(choices.machines) > 1:
        return tuple(map(str, range(1, len(choices.machines) + 1)))
    raise InputError(
        "the columns have no header, so they could be a job's fields or a shop's stages: name them, as in "
        "--columns p,w,d or --columns M1,M2,M3 (a benchmark layout takes --format)"
    )


def _unmask_stages(table: Table) -> None:
    """Stages A, B, C, D, or 'Time (M1)' and 'Time (M2)', only look like a single machine's fields."""
    lettered = [column for column in table.columns if len(column.heading) == 1 and column.heading != "#"]
    if header.is_alphabet([column.heading for column in lettered]):
        for column in lettered:
            column.role = None
    times = table.having("p")
    are_numbered = all(any(map(str.isdigit, column.heading)) for column in times)
    if len(times) > 1 and are_numbered and not table.having("d"):
        for column in times:
            column.role = None


def table_instance(source: Table | Grid, choices: Choices) -> Instance:
    table = sources.as_table(source, INSTANCES)
    words = _words(table, choices)
    table.assign_roles(words)
    table.drop_summaries()
    if wanted := _wanted_columns(table, choices):
        select(table, wanted, words)
    _unmask_stages(table)
    instance: Instance
    if words is RUNS:
        instance = cyclic_instance(table)
    else:
        table = table if table.having(*FIELDS) else shop_table.upright(table)
        if table.having(*FIELDS):
            instance = single_instance(table)
        else:
            instance, has_machines = shop_table.shop_instance(table)
            if not has_machines and choices.machines is None:
                instance.notes += ("one machine a stage: --machines, or a row labelled machines, gives more",)
    instance.warnings += tuple(table.warnings)
    return instance
