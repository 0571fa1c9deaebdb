"""Two forms of a job shop's table, brought to the usual one: a row for each operation, with its job."""

import re
from collections.abc import Sequence

from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.tables import job_columns
from schedcert.formats.tables.proposals import holds_routes
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import JOBS, is_time, key, other_problem, route_role, without_unit
from schedcert.instances.errors import InputError

# 'J2-O1', '2.1' and '(2, 1)' part the job from the operation. 'O21' and 'j0201' do not.
_PARTED = re.compile(r"(.*[^\W_])[\W_]+[^\W\d_]*(\d{1,4})\)?|(\D*\d+)[^\W\d_]+(\d{1,4})")
_JOINED = (re.compile(r"(\D*\d+)(\d\d)"), re.compile(r"(\D*\d+)(\d)"))


def _made(field: str, cells: list[Cell], unit: str | None = None) -> Column:
    """A column that is not in the file."""
    heading = "time" if field == "p" else field
    return Column(heading, cells, heading, JOBS.role(field), unit=unit, named=field)


def jobs_in_labels(labels: Sequence[Cell]) -> list[Cell] | None:
    """Each row's job, if the labels hold a job and the number of its operation, as O11, O12, O21 do."""
    for pattern in (_PARTED, *_JOINED):
        if not all(pattern.fullmatch(str(label)[:100]) for label in labels[:5]):
            continue
        matches = [pattern.fullmatch(str(label)[:100]) for label in labels]
        parts = [list(filter(None, match.groups())) for match in matches if match]
        steps: dict[str, set[int]] = {}
        for job, step in parts:
            steps.setdefault(job, set()).add(int(step))
        counts_up = any(
            all(own == set(range(first, first + len(own))) for own in steps.values()) for first in (0, 1)
        )
        # J10 to J29 are twenty jobs, and not two of ten operations.
        is_one_run = pattern in _JOINED and any(len(own) in (10, 100) for own in steps.values())
        if len(parts) == len(labels) and counts_up and not is_one_run and 1 < len(steps) < len(set(labels)):
            return [job.lstrip("(") for job, _ in parts]
    return None


def _add_jobs_of_operations(table: Table) -> None:
    """With no column of jobs, the operations' labels may tell them."""
    if table.having("job"):
        return
    for column in table.columns:
        if route_role(column.called) == "operation" and (jobs := jobs_in_labels(column.cells)):
            table.columns.insert(0, _made("job", jobs))
            table.notes.append(f"each label in {column.label} holds a job and the number of its operation")
            return


def _stem(column: Column) -> str:
    return re.sub(r"\d+", "", key(without_unit(column.called)))


def _pairs(table: Table) -> list[tuple[Column, Column]]:
    """Columns of machines, each with the column of times beside it."""
    machines = [column for column in table.columns if route_role(_stem(column)) == "machine"]
    if len(machines) < 2 or len(set(map(_stem, machines))) > 1:
        return []
    if table.chosen and len(table.having("p")) == len(machines):
        return list(zip(machines, table.having("p"), strict=True))
    for side in (1, -1):
        places = [table.columns.index(column) + side for column in machines]
        times = [table.columns[at] for at in places if 0 <= at < len(table.columns)]
        stems = set(map(_stem, times))
        if len(times) < len(machines) or len(stems) > 1 or times[0] in machines:
            continue
        # 'M1, S1, M2, S2' holds times and set-ups, and 'M1, T1' perhaps times of transport.
        (stem,) = stems
        are_named = is_time(stem) and len(_stem(machines[0])) > 2
        if not other_problem(stem) and (holds_routes(machines) or (are_named and _recur(machines))):
            return list(zip(machines, times, strict=True))
    return []


def _recur(machines: list[Column]) -> bool:
    """Whether there are so few different cells that they could not be times."""
    cells = [cell for column in machines for cell in column.cells if cell is not None]
    return len(set(cells)) <= 2 * len(machines)


def _unfold_pairs(table: Table) -> None:
    """A row that holds a job's whole route, as machine, time, machine, time."""
    if not (pairs := _pairs(table)):
        return
    job_columns.check_units(table, [time for _, time in pairs])
    paired = {column: field for pair in pairs for column, field in zip(pair, ("machine", "p"), strict=True)}
    first = table.columns[0]
    job = job_columns.named_job_column(table) or (first if first.role is None else None)
    if job is None or job in paired:
        job = _made("job", list(range(1, len(table.row_numbers) + 1)))
        table.columns.insert(0, job)
    job_columns.job_names(table, job)
    job.role = "job"
    job.named = "job"
    rows: list[int] = []
    steps: list[Cell] = []
    machines: list[Cell] = []
    times: list[Cell] = []
    for row in range(len(table.row_numbers)):
        route = [(machine.cells[row], time.cells[row]) for machine, time in pairs]
        route = [way for way in route if not set(way) <= {None, *DASHES}]
        if not route:
            raise InputError(f"{table.row_place(row)}: the job has no operations")
        rows += [row] * len(route)
        steps += range(1, len(route) + 1)
        machines += [machine for machine, _ in route]
        times += [time for _, time in route]
    table.taken |= paired
    table.columns = [column for column in table.columns if column not in paired]
    table.keep_rows(rows)
    unit = next(filter(None, (time.unit for _, time in pairs)), None)
    table.columns += [_made("operation", steps), _made("machine", machines), _made("p", times, unit)]
    table.notes.append("each row holds a job's route, as pairs of a machine and a time")


def unfold_routes(table: Table) -> None:
    _unfold_pairs(table)
    _add_jobs_of_operations(table)
