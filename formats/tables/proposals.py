"""What a table's columns may hold, judged by their cells alone. These guesses are only ever offered."""

from schedcert.formats.benchmarks.layout import are_routes
from schedcert.formats.grids.cells import Cell, is_number, is_value, names
from schedcert.formats.tables.date_columns import is_date
from schedcert.formats.tables.offers import Offer
from schedcert.formats.tables.table import Column, Table, filled_down, leaving_out, taking
from schedcert.formats.tables.vocabulary import is_quantity, is_rank, other_problem, route_role

_JOB_FIELDS = ("d", "w", "release")


def holds_dates(column: Column) -> bool:
    given = [cell for cell in column.cells[:50] if cell is not None]
    return bool(given) and all(map(is_date, given))


def _holds_amounts(column: Column) -> bool:
    given = [cell for cell in column.cells[:50] if cell is not None]
    return 2 * sum(map(is_value, given)) > len(given) and not holds_dates(column)


def _holds_words(column: Column) -> bool:
    """A few numbers among words would be mistyped times."""
    return not column.is_empty() and not any(map(is_value, column.cells[:50])) and not holds_dates(column)


def fields_for(table: Table, column: Column) -> list[Offer]:
    """The fields that the table lacks, and that this column could hold."""
    if holds_dates(column):
        fields = ["d", "release"]
    elif not _holds_amounts(column):
        fields = []
    elif is_quantity(column.heading):
        fields = ["quantity"]
    elif is_rank(column.heading):
        fields = ["rank", "w"]
    elif column.role in ("start", "end"):
        fields = ["release" if column.role == "start" else "d"]
    elif any(map(holds_dates, table.columns)):
        fields = ["quantity", "w"]
    else:
        fields = ["d", "w"]
    lacking = [field for field in fields if not table.having("w" if field == "rank" else field)]
    return [taking(column, field) for field in lacking]


def ways_out(table: Table, column: Column) -> list[Offer]:
    return [*fields_for(table, column), leaving_out(column)]


def _by_job(jobs: list[Cell], column: Column) -> list[list[Cell]]:
    groups: dict[Cell, list[Cell]] = {}
    for job, cell in zip(jobs, column.cells, strict=True):
        groups.setdefault(job, []).append(cell)
    return list(groups.values())


def counts_steps(jobs: list[Cell], column: Column) -> bool:
    """Whether it counts each job's rows alike, as 1, 2, 3 or 10, 20, 30 do."""
    if not all(map(is_number, column.cells)):
        return False
    groups = [list(dict.fromkeys(names(own, from_csv=True))) for own in _by_job(jobs, column)]
    most = max(groups, key=len)
    longest = sorted(most, key=lambda step: (len(str(step)), str(step)))
    return min(len(longest), len(groups)) > 1 and all(set(own) == set(longest[: len(own)]) for own in groups)


def _whole(table: Table, fields: dict[Column, str]) -> Offer:
    """With the fields whose headings are known, and a column of dates as the due dates."""
    others = [column for column in table.columns if column not in fields]
    fields = fields | {column: column.role for column in others if column.role in _JOB_FIELDS and column.role}
    dates = [column for column in others if column not in fields and holds_dates(column)]
    if len(dates) == 1 and "d" not in fields.values():
        fields[dates[0]] = "d"
    return Offer({column.place: field for column, field in fields.items()}, is_whole=True)


def _time_column(amounts: list[Column]) -> Column:
    return min(amounts, key=lambda column: (column.role != "p", column.unit is None, column.role is not None))


def operation_a_row(table: Table) -> list[Offer]:
    """A job shop whose rows each hold a job, a machine and a time, and perhaps the operation's number."""
    job = next(iter(table.having("job")), table.columns[0])
    jobs = filled_down(job.cells)
    others = [
        each for each in table.columns if each is not job and each.role in (None, "machine", "p", "result")
    ]
    amounts = list(filter(_holds_amounts, others))
    words = [each for each in others if _holds_words(each) and None not in each.cells]
    steps = [each for each in amounts if counts_steps(jobs, each)]
    # Machines that are numbered pass for steps, but do not rise within each job.
    steps.sort(key=lambda each: len(set(map(tuple, _by_job(jobs, each)))))
    machines = sorted(words, key=lambda each: (route_role(each.heading) != "machine", -_variety(jobs, each)))
    recurring = [each for each in amounts if 2 * len(set(each.cells)) <= len(jobs) and _varies(jobs, each)]
    machine = next(iter([*machines, *reversed(steps), *recurring]), None)
    step = next((each for each in steps if each is not machine), None)
    times = [each for each in amounts if each not in (machine, step)]
    times = [each for each in times if not is_quantity(each.heading) and not other_problem(each.heading)]
    if machine is None or not times:
        return []
    fields = {job: "job", **({step: "operation"} if step else {}), machine: "machine"}
    return [_whole(table, fields | {_time_column(times): "p"})]


def _varies(jobs: list[Cell], column: Column) -> bool:
    """Whether jobs have several rows, and no two of a job's agree in this column."""
    return len(set(jobs)) < len(set(zip(jobs, column.cells, strict=True))) == len(jobs)


def _variety(jobs: list[Cell], column: Column) -> int:
    """Machines vary within a job, unlike its item, and recur among the jobs, unlike remarks."""
    return len(set(zip(jobs, column.cells, strict=True))) - len(set(column.cells))


def holds_routes(columns: list[Column]) -> bool:
    """Whether the columns are each job's machines in turn."""
    rows = [names(row, from_csv=True) for row in zip(*(each.cells[:500] for each in columns), strict=True)]
    return all(map(_holds_words, columns)) or (all(map(_holds_amounts, columns)) and are_routes(rows))


def _route_a_row(table: Table) -> list[Offer]:
    columns = [column for column in table.columns if column.role not in _JOB_FIELDS]
    job = {columns.pop(0): "job"} if len(columns) % 2 else {}
    for order in (("machine", "p"), ("p", "machine")) if len(columns) > 2 else ():
        if holds_routes(columns[order.index("machine") :: 2]):
            return [_whole(table, job | {column: order[at % 2] for at, column in enumerate(columns)})]
    return []


def _job_a_row(table: Table) -> list[Offer]:
    first = table.columns[0]
    job = {first: "job"} if _holds_words(first) or first.role in ("job", "counter") else {}
    amounts = [each for each in table.having(None) if each not in job and _holds_amounts(each)]
    if table.having("p") or not amounts:
        return []
    if table.headed:
        numeric = [each for each in table.having(None) if each not in job and each.has_numbers()]
        is_alone = numeric == amounts[:1]
        return [_whole(table, job | {amounts[0]: "p"})] if is_alone else []
    fields = ("p", "d") if len(amounts) == 2 else ("p", "w", "d", "h")
    single = _whole(table, job | dict(zip(amounts, fields, strict=False)))
    return [single, _whole(table, job | dict.fromkeys(amounts, "stage"))][: len(amounts)]


def job_shops(table: Table) -> list[Offer]:
    by_operation = operation_a_row(table)
    has_steps = any("operation" in offer.fields.values() for offer in by_operation)
    return by_operation if has_steps else _route_a_row(table) or by_operation


def any_problem(table: Table) -> list[Offer]:
    """For a table that could not be read by its headings."""
    if table.headed:
        return job_shops(table) or _job_a_row(table)
    return [*job_shops(table), *_job_a_row(table)]
