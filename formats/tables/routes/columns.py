"""Which columns of a table hold a job shop's jobs, operations, machines and times."""

from dataclasses import dataclass

from schedcert.formats.grids.cells import is_value
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_columns, job_fields, proposals
from schedcert.formats.tables.offers import AS_READ, FIELD_WORDS, ColumnDoubt, Offer
from schedcert.formats.tables.table import Column, Table, filled_down, taking
from schedcert.formats.tables.vocabulary import NUMBERED_STAGE, is_time, key, route_role, without_unit
from schedcert.instances.errors import InputError, few


@dataclass(frozen=True)
class RouteColumns:
    """With no `machine`, each of the `times` is headed by one."""

    job: Column
    operation: Column | None
    machine: Column | None
    times: list[Column]


def _words(table: Table) -> dict[Column, str]:
    """What each column is called, by its heading or by --columns. One of a machine's times is not listed."""
    return {
        column: key(without_unit(column.called))
        for column in table.columns
        if not column.is_empty() and column.role != "lot" and (column.role or not column.named)
    }


def _called(words: dict[Column, str], role: str) -> list[Column]:
    found = [column for column, word in words.items() if route_role(word) == role]
    return [column for column in found if column.named and column.role == "machine"] or found


def _job(table: Table, words: dict[Column, str], taken: list[Column]) -> Column | None:
    headed = [column for column in table.having("job") if column in words]
    headed.sort(key=lambda column: (not words[column].startswith("job"), words[column].startswith("task")))
    unknown = [
        each for each in table.columns[:2] if each.role is None and each in words and each not in taken
    ]
    return next((each for each in (*headed[:1], *unknown) if each.heading or _repeats(each)), None)


def _repeats(job: Column) -> bool:
    return len(set(filled_down(job.cells))) < len(job.cells)


def _one(columns: list[Column], field: str) -> Column | None:
    if len(columns) > 1:
        raise ColumnDoubt(
            f"{few([each.label for each in columns])} could each hold {FIELD_WORDS[field]}",
            [
                *(_taking_alone(column, columns, field) for column in columns[:3]),
                *(taking(column, "needs") for column in columns if key(column.heading) == "resource"),
            ],
        )
    return columns[0] if columns else None


def _taking_alone(column: Column, rivals: list[Column], field: str) -> Offer:
    fields = {each.place: field if each is column else None for each in rivals}
    return Offer(fields, f"takes {column.label}")


def _operation(columns: list[Column]) -> Column | None:
    """Numbers say more of the order than names do."""
    numbered = [each for each in columns if each.has_numbers()]
    return _one(numbered or columns, "operation")


def _has_a_row_for_each_job(table: Table, job: Column, machines: list[Column]) -> bool:
    """Some column names each row, and no machine or operation varies. What repeats is then a product."""
    own = next(filter(job_columns.is_distinct, table.having("job")), None)
    machines_vary = any(len(set(each.cells) - {None}) > 1 for each in (*machines, *table.having("machine")))
    if own is None or machines_vary:
        return False
    if own is not job and key(job.heading).startswith("job"):
        table.doubt(
            f"each {own.label} was read as a job. If they are a job shop's operations, head them 'operation'",
            [taking(own, "operation"), AS_READ],
        )
    return True


def _keeps_to_machines(table: Table, machines: list[Column], choices: Choices) -> bool:
    """Whether jobs of one operation each have a machine of their own."""
    varied = [column for column in machines if len(set(column.cells) - {None}) > 1]
    sure = [column for column in varied if column.role == "machine" or not column.has_numbers()]
    if not sure or choices.machines or not any(is_time(column.called) for column in table.columns):
        return False
    if sure[0].has_numbers() and not table.chosen:
        table.doubt(f"each job was kept to the machine whose number stands in {sure[0].label}", [AS_READ])
    return True


def _rows_as_jobs(table: Table, steps: list[Column], machines: list[Column]) -> Column | None:
    """With machines but no jobs, each row is a job, unless a column of operations says otherwise."""
    if steps and machines:
        empty = [column for column in table.having("job") if column.is_empty()]
        cause = f"{empty[0].label} is empty" if empty else "no column is headed job"
        raise InputError(f"{cause}, so the operations have no names of jobs: give each row its job")
    if not any(column.named for column in machines):
        return None
    return Column("job", list(range(1, len(table.row_numbers) + 1)), "the rows' numbers", "job")


def route_columns(table: Table, choices: Choices) -> RouteColumns | None:
    """None unless jobs have several rows, or the rows name several machines."""
    if table.is_joined:
        own = {column.named: column for column in table.columns}
        return RouteColumns(own["job"], own["operation"], own["machine"], [own["p"]])
    words = _words(table)
    machines = _called(words, "machine")
    steps = _called(words, "operation")
    if not machines and not steps:
        return None
    job = _job(table, words, machines + steps) or _rows_as_jobs(table, steps, machines)
    steps = [column for column in steps if column is not job]
    if job is None or not (machines or steps):
        return None
    # Operations that the user named, beside no times, make the other columns a choice of machines.
    is_choice = any(each.named == "operation" for each in steps) and not machines and not table.having("p")
    if not is_choice and _has_a_row_for_each_job(table, job, machines):
        return None
    if not is_choice and not _repeats(job) and not _keeps_to_machines(table, machines, choices):
        return None
    times = [each for each in words if each.role == "p"] or [each for each in words if is_time(words[each])]
    if not machines and not times:
        others = [each for each in table.columns if each is not job and each not in steps]
        # With no column of starts, 'Finish' is a machine.
        free_roles = (None,) if table.having("start") else (None, "end")
        times = [each for each in others if each.role in free_roles and each.has_numbers()]
        job_columns.refuse_other_problems(table, [] if table.chosen else times)
        return RouteColumns(job, _operation(steps), None, times) if times else None
    if not machines:
        machines = [each for each in steps if words[each].startswith("stage") or not each.has_numbers()][:1]
        steps = [each for each in steps if each not in machines]
        table.warnings += [f"no column names machines, so each {each.label} is one" for each in machines]
    if machines and not steps and len(set(machines[0].cells)) == 1:
        return None
    if not times or not machines:
        lacking, field = ("machines", "machine") if times else ("times", "p")
        free = [each for each in table.having(None) if each not in (job, *steps, *machines)]
        free = [each for each in free if times or each.has_numbers()]
        raise ColumnDoubt(
            f"found {few([each.label for each in table.columns])}, but no {lacking}, which a job shop needs",
            [taking(each, field) for each in free[:4]],
        )
    _one(times, "p")
    named = [each for each in machines if words[each].endswith(("id", "no", "code"))]
    return RouteColumns(job, _operation(steps), _one(named or machines, "machine"), times)


def check_others(table: Table, columns: RouteColumns, fields: dict[str, Column]) -> None:
    """A column that may change the problem is not dropped in silence."""
    used = (columns.job, columns.operation, columns.machine, *columns.times, *fields.values())
    others = [each for each in table.columns if each not in used and not each.is_empty()]
    job_columns.refuse_other_problems(table, [each for each in others if each.role != "machine"])
    jobs = filled_down(columns.job.cells)
    for column in others:
        pairs = set(zip(jobs, filled_down(column.cells), strict=True))
        is_finer = len(set(jobs)) < len(pairs) < len(jobs)
        if column.role == "job" and is_finer and not route_role(column.heading):
            _one([columns.job, column], "job")
    unknown = [each for each in others if each.role is None and each.heading and each.has_numbers()]
    job_fields.refuse_misspelt(unknown, [role for role in job_fields.KEYS if role not in fields])


def doubt_machine_columns(table: Table, columns: RouteColumns) -> None:
    """Any numbers pass for a machine's times, so a column that is full and has no number is doubted."""
    full = [
        column
        for column in ([] if columns.machine or table.chosen else columns.times)
        if not NUMBERED_STAGE.fullmatch(key(column.heading)) and not column.heading.isdigit()
        if all(is_value(cell) and str(cell) != "0" for cell in column.cells)
    ]
    if full:
        as_machines = proposals.operation_a_row(table)
        table.doubt(
            f"{few([column.label for column in full])}: each was read as a machine that can do every "
            "operation, with its times",
            [*as_machines, AS_READ],
        )
