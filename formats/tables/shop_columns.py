"""Which columns of a shop's table are its jobs and its stages."""

from schedcert.formats.grids.cells import Cell, is_number, names, numbers
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_columns, job_fields, proposals, vocabulary
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.selection import counts_rows
from schedcert.formats.tables.stage_columns import stage_of
from schedcert.formats.tables.table import Column, Table, taking
from schedcert.formats.tables.times import clock_seconds
from schedcert.formats.tables.vocabulary import NUMBERED_STAGE, key
from schedcert.instances.errors import InputError, few
from schedcert.numeric.numbers import exact


def _is_numbered_stage(column: Column) -> bool:
    return bool(NUMBERED_STAGE.fullmatch(key(stage_of(column.heading) or column.heading)))


def job_column(table: Table) -> Column | None:
    """Where the heading does not tell, a first column of distinct whole numbers may be names or times."""
    first, *others = table.columns
    if _is_numbered_stage(first) and not table.having("job"):
        return None
    job = job_columns.named_job_column(table)
    ids = [name for name in names(first.cells, from_csv=True) if isinstance(name, int)]
    if job or table.chosen or first.role or first.named or not others or len(set(ids)) < len(first.cells):
        return job
    timed = [column for column in others if column.role is None and column.has_numbers()]
    times = numbers(
        [cell for column in timed for cell in column.cells if is_number(cell)], str, table.separator
    )
    is_run = counts_rows(first) or (len(ids) > 3 and max(ids) - min(ids) == len(ids) - 1)
    if is_run or all(map(_is_numbered_stage, timed)) or min(ids) > max(99, max(times)):
        return first
    raise ColumnDoubt(
        f"{first.label} could hold the jobs' names or a stage's times",
        [taking(first, "job"), taking(first, "stage")],
    )


def _is_stage(column: Column, table: Table, counts: dict[Column, Cell]) -> bool:
    is_said = table.chosen or column.named == "stage" or is_number(counts.get(column))
    if is_said or _is_numbered_stage(column) or column.role == "p":
        return column.role not in ("job", "lot")
    if column.role == "other" and column.has_numbers():
        raise ColumnDoubt(
            f"{column.label} is no stage, and a shop has no use for it", proposals.ways_out(table, column)
        )
    if column.role is not None or vocabulary.other_problem(column.heading):
        return False
    if vocabulary.is_preemption(column.heading):
        return False
    # Text that begins with a digit is a mistyped time, and must be reported.
    return any(is_number(cell) or str(cell)[0] in "=0123456789" for cell in column.cells if cell is not None)


def _is_finishing_stage(table: Table, column: Column, stages: list[Column]) -> bool:
    """'Finish' is an operation if some job's number there is too small to be its completion time."""
    if column.role != "end" or table.having("start") or not column.has_numbers():
        return False
    if any(":" in str(cell) for each in (column, *stages) for cell in each.cells[:50]):
        lengths = [[clock_seconds(cell) or 0 for cell in each.cells] for each in (column, *stages)]
        return any(0 < end < sum(row) for end, *row in zip(*lengths, strict=True))
    ends, *times = table.numbers([column, *stages], optional={column, *stages})
    rows = zip(ends, *times, strict=True)
    return any(end is not None and exact(end) < sum(exact(time or 0) for time in row) for end, *row in rows)


def stage_columns(
    table: Table, job: Column | None, counts: dict[Column, Cell], choices: Choices
) -> list[Column]:
    others = [column for column in table.columns if column is not job]
    if not table.chosen:
        job_columns.refuse_other_problems(table, others)
    others = [column for column in others if column.role not in (*job_fields.KEYS, "h")]
    sure = [column for column in others if _is_stage(column, table, counts)]
    stages = [each for each in others if each in sure or (sure and _is_finishing_stage(table, each, sure))]
    is_vouched = table.chosen or (job and job.named) or counts or choices.machines or table.having("p")
    if len(stages) < (1 if is_vouched or any(map(_is_numbered_stage, stages)) else 2):
        raise InputError(
            f"found {few([column.label for column in table.columns])}, but expected columns p and d "
            "(a single machine), a column of times for each stage (a shop), or cycle and machine"
            + (". --machines N reads one column as times on parallel machines" if stages else "")
        )
    return stages
