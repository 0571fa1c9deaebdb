"""A shop as a table: a row for each job and a column for each stage."""

from collections.abc import Callable, Sequence
from typing import Any

from schedcert.formats.grids.cells import DASHES, Cell, is_number, names, numbers
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_columns, number_checks, vocabulary
from schedcert.formats.tables.header import is_routing_label
from schedcert.formats.tables.selection import counts_rows
from schedcert.formats.tables.shop_checks import check_shop
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import JOBS, NUMBERED_STAGE, key
from schedcert.instances.errors import InputError, few
from schedcert.instances.settings import one_of
from schedcert.instances.shop import ROUTINGS, ShopInstance
from schedcert.numeric.numbers import exact

TURN = 3
WORDS = JOBS


def _is_numbered_stage(column: Column) -> bool:
    return bool(NUMBERED_STAGE.fullmatch(key(column.heading)))


def _labels_machines(label: Cell) -> bool:
    return vocabulary.is_machines_label(label) or str(label).lower() == "machine"


def _take_row(table: Table, is_label: Callable[[Cell], bool]) -> dict[Column, Cell]:
    """Remove the row that has such a label, and give its other cells."""
    for side in dict.fromkeys([*table.columns[:2], *table.having("job")]):
        for row, label in enumerate(side.cells):
            if isinstance(label, str) and not label[-1].isdigit() and is_label(label):
                cells = dict(zip(table.columns, table.remove_row(row), strict=True))
                return {
                    column: cell for column, cell in cells.items() if column is not side and cell is not None
                }
    return {}


def _job_column(table: Table) -> Column | None:
    """Where the heading does not tell, a first column of distinct whole numbers may be names or times."""
    first, *others = table.columns
    if _is_numbered_stage(first) and not table.having("job"):
        return None
    job = job_columns.named_job_column(table)
    ids = [name for name in names(first.cells, from_csv=True) if isinstance(name, int)]
    if job or table.chosen or first.role or not others or len(set(ids)) < len(first.cells):
        return job
    timed = [column for column in others if column.role is None and column.has_numbers()]
    times = numbers(
        [cell for column in timed for cell in column.cells if is_number(cell)], str, table.separator
    )
    is_run = counts_rows(first) or (len(ids) > 3 and max(ids) - min(ids) == len(ids) - 1)
    if is_run or all(map(_is_numbered_stage, timed)) or min(ids) > max(99, max(times)):
        return first
    stages = ",".join(column.heading for column in timed)
    raise InputError(
        f"{first.label} could hold the jobs' names or a stage's times: say "
        f"--columns 'job={first.heading},{stages}' or --columns '{first.heading},{stages}'"
    )


def _is_stage(column: Column, table: Table, counts: dict[Column, Cell]) -> bool:
    if table.chosen or is_number(counts.get(column)) or _is_numbered_stage(column) or column.role == "p":
        return column.role != "job"
    if column.role == "other" and column.has_numbers():
        raise InputError(
            f"{column.label} is no stage, and a shop has no use for it: name the stages with --columns"
        )
    if column.role is not None or vocabulary.other_problem(column.heading):
        return False
    # Text that begins with a digit is a mistyped time, and must be reported.
    return any(is_number(cell) or str(cell)[0] in "=0123456789" for cell in column.cells if cell is not None)


def _times(table: Table, stages: list[Column]) -> list[list[Any]]:
    for column in stages:
        if not column.heading:
            raise InputError(
                f"{column.place} has numbers but no heading: name it, or the stages with --columns"
            )
        column.cells = [0 if cell in DASHES else cell for cell in column.cells]
    times = table.numbers(stages, optional=set(stages))
    for row, job in enumerate(zip(*times, strict=True)):
        if job.count(None) == len(job):
            raise InputError(f"{table.row_place(row)}: the job has no times")
    return [[time or 0 for time in column] for column in times]


def _is_finishing_stage(table: Table, column: Column, stages: list[Column]) -> bool:
    """'Finish' is an operation if some job's number there is too small to be its completion time."""
    if column.role != "end" or table.having("start") or not column.has_numbers():
        return False
    ends, *times = table.numbers([column, *stages], optional={column, *stages})
    rows = zip(ends, *times, strict=True)
    return any(end is not None and exact(end) < sum(exact(time or 0) for time in row) for end, *row in rows)


def shop_instance(table: Table, choices: Choices) -> tuple[ShopInstance, bool]:
    """The shop, and whether the table gives its numbers of machines."""
    counts = _take_row(table, _labels_machines)
    routing = next(iter(_take_row(table, is_routing_label).values()), "flow")
    if not table.row_numbers:
        raise InputError("the table has no jobs")
    job = _job_column(table)
    others = [column for column in table.columns if column is not job]
    if not table.chosen:
        job_columns.refuse_other_problems(table, others)
    sure = [column for column in others if _is_stage(column, table, counts)]
    stages = [each for each in others if each in sure or (sure and _is_finishing_stage(table, each, sure))]
    if len(stages) < (
        1 if table.chosen or counts or choices.machines or any(map(_is_numbered_stage, stages)) else 2
    ):
        raise InputError(
            f"found {few([column.label for column in table.columns])}, but expected columns p and d "
            "(a single machine), a column of times for each stage (a shop), or cycle and machine. "
            "--columns can name them"
        )
    check_shop(table, job, stages)
    job_columns.check_units(table, stages)
    given = dict(zip(stages, _times(table, stages), strict=True))
    stages = number_checks.true_stages(table, given, set(stages if table.chosen else counts))
    times = [given[stage] for stage in stages]
    machines = numbers(
        [counts.get(each) for each in stages], lambda at: f"the machines of {stages[at].label}"
    )
    instance = ShopInstance(
        list(zip(*times, strict=True)),
        machines if counts else None,
        one_of("routing", routing, ROUTINGS) or "flow",
        jobs=job_columns.job_names(table, job),
        stages=table.heading_names(stages),
    )
    job_columns.warn_of_totals(table, times)
    number_checks.doubt_rows(table, job, times, has_counts=bool(counts))
    parts = [f"job = {job.label}"] if job else []
    parts.append(f"stages = {few([column.label for column in stages])}")
    instance.notes = (table.understood(parts, {job, *stages}),)
    if any(None in column.cells for column in stages):
        instance.notes += ("an empty cell means that the job skips the stage",)
    return instance, bool(counts)


def rows_of(instance: ShopInstance) -> list[Sequence[Any]]:
    rows: list[Sequence[Any]] = [("job", *instance.stages), ("machines", *instance.machines)]
    rows += [("routing", "open", *[None] * (instance.stage_count - 1))] if instance.routing == "open" else []
    return rows + [(job, *times) for job, times in zip(instance.jobs, instance.times, strict=True)]


def speaks_of(headings: Sequence[str]) -> bool:
    return True


def instance_of(table: Table, choices: Choices) -> ShopInstance | None:
    shop, has_machines = shop_instance(table, choices)
    if not has_machines and choices.machines is None:
        shop.notes += ("one machine a stage: --machines, or a row labelled machines, gives more",)
    return shop
