"""Which columns of a table hold a job shop's jobs, operations, machines and times."""

import re
from dataclasses import dataclass

from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_columns, job_fields
from schedcert.formats.tables.table import Column, Table, filled_down
from schedcert.formats.tables.vocabulary import JOBS, key, without_unit
from schedcert.instances.errors import InputError, few

_AFTER = "(?:s|id|no|nr|num|number|#|idx|index|name|code|seq|sequence|order|used|required)?"
_OPERATION = re.compile(
    rf"(?:operation|op|step|task|process|stage|arbeitsgang|vorgang|operacion|operacao|операция|工序){_AFTER}|"
    r"(?:seq|sequence|position|pos|order)(?:no|nr|number)?"
)
_MACHINE = re.compile(
    r"(?:assigned|eligible|required|alternative)?(?:machine|resource|(?:work)?station|workcent(?:er|re)|equipment|"
    rf"maschine|arbeitsplatz|maquina|станок|机器|设备){_AFTER}|mc?"
)
_TIME = re.compile(
    r"(?:operation|op|task|step|machining|cycle)(?:time|duration)|zeit|tiempo|tempo|время|时间"
)


@dataclass(frozen=True)
class RouteColumns:
    """With no `machine`, each of the `times` is headed by one."""

    job: Column
    operation: Column | None
    machine: Column | None
    times: list[Column]


def _words(table: Table, choices: Choices) -> dict[Column, str]:
    """What each column is called, by its heading or by --columns."""
    found = {column: key(without_unit(column.heading)) for column in table.columns if not column.is_empty()}
    named = [name.partition("=")[0] for name in choices.columns or ()]
    named = [key(name) for name in named if JOBS.role(name) == "machine"]
    return found | dict(zip(table.having("machine"), named, strict=False))


def _job(table: Table, words: dict[Column, str], taken: list[Column]) -> Column | None:
    headed = [column for column in table.having("job") if column in words]
    headed.sort(key=lambda column: (not words[column].startswith("job"), words[column].startswith("task")))
    unknown = [
        each for each in table.columns[:2] if each.role is None and each in words and each not in taken
    ]
    return next((each for each in (*headed[:1], *unknown) if each.heading or _repeats(each)), None)


def _repeats(job: Column) -> bool:
    return len(set(filled_down(job.cells))) < len(job.cells)


def _one(columns: list[Column], what: str) -> Column | None:
    if len(columns) > 1:
        raise InputError(
            f"{few([each.label for each in columns])} could each hold the {what}: choose with --columns, "
            "as in job,operation=HEADING,machine=HEADING,p=HEADING"
        )
    return columns[0] if columns else None


def _operation(columns: list[Column]) -> Column | None:
    """Numbers say more of the order than names do."""
    numbered = [each for each in columns if each.has_numbers()]
    return _one(numbered or columns, "operations")


def _has_a_row_for_each_job(table: Table, job: Column, machines: list[Column]) -> bool:
    """Some column names each row, and no machine or operation varies. What repeats is then a product."""
    own = next(filter(job_columns.is_distinct, table.having("job")), None)
    if own is None or any(
        len(set(each.cells) - {None}) > 1 for each in (*machines, *table.having("machine"))
    ):
        return False
    if own is not job and key(job.heading).startswith("job"):
        table.warnings.append(
            f"each {own.label} was read as a job. If they are a job shop's operations, head them 'operation'"
        )
    return True


def route_columns(table: Table, choices: Choices) -> RouteColumns | None:
    """None unless jobs have several rows, or the rows name both an operation and a machine."""
    words = _words(table, choices)
    machines = [column for column, word in words.items() if _MACHINE.fullmatch(word)]
    steps = [column for column, word in words.items() if _OPERATION.fullmatch(word)]
    job = _job(table, words, machines + steps) if machines or steps else None
    steps = [column for column in steps if column is not job]
    if (
        job is None
        or not (machines or steps)
        or not (_repeats(job) or (machines and table.having("machine")[1:]))
    ):
        return None
    if _has_a_row_for_each_job(table, job, machines):
        return None
    times = [each for each in words if each.role == "p"] or [
        each for each in words if _TIME.fullmatch(words[each])
    ]
    if not machines and not times:
        others = [each for each in table.columns if each is not job and each not in steps]
        is_plan = bool(table.having("start"))
        times = [
            each for each in others if each.role in (None, *["end"] * (not is_plan)) and each.has_numbers()
        ]
        job_columns.refuse_other_problems(table, [] if table.chosen else times)
        return RouteColumns(job, _operation(steps), None, times) if times else None
    if not _repeats(job) and not times:
        return None
    if not machines:
        machines = [each for each in steps if words[each].startswith("stage") or not each.has_numbers()][:1]
        steps = [each for each in steps if each not in machines]
        table.warnings += [f"no column names machines, so each {each.label} is one" for each in machines]
    if machines and not steps and len(set(machines[0].cells)) == 1:
        return None
    if not times or not machines:
        lacking, names = ("machines", "machine=HEADING,p") if times else ("times", "machine,p=HEADING")
        raise InputError(
            f"found {few([each.label for each in table.columns])}, but no {lacking}, which a job shop needs: "
            f"name that column as in --columns job,operation,{names}"
        )
    _one(times, "times")
    named = [each for each in machines if words[each].endswith(("id", "no", "code"))]
    return RouteColumns(job, _operation(steps), _one(named or machines, "machines"), times)


def check_others(table: Table, columns: RouteColumns, fields: dict[str, Column]) -> None:
    """A column that may change the problem is not dropped in silence."""
    used = (columns.job, columns.operation, columns.machine, *columns.times, *fields.values())
    others = [each for each in table.columns if each not in used and not each.is_empty()]
    job_columns.refuse_other_problems(table, [each for each in others if each.role != "machine"])
    jobs = filled_down(columns.job.cells)
    for column in others:
        if column.role in ("other", "h") and column.has_numbers():
            raise InputError(
                f"a job shop has no use for {column.label}: name the wanted columns with --columns"
            )
        pairs = set(zip(jobs, filled_down(column.cells), strict=True))
        is_finer = len(set(jobs)) < len(pairs) < len(jobs)
        if column.role == "job" and is_finer and not _OPERATION.fullmatch(key(column.heading)):
            raise InputError(
                f"{columns.job.label} and {column.label} could each name the jobs: choose with --columns"
            )
    unknown = [each for each in others if each.role is None and each.heading and each.has_numbers()]
    job_fields.refuse_misspelt(unknown, [role for role in job_fields.KEYS if role not in fields])
    if unknown:
        table.warnings.append(
            f"the numbers in {few([each.label for each in unknown])} were not used: in --columns, "
            "operation=HEADING, d=, r= or w= says what they are"
        )
