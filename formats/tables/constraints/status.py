"""A column that says which work is done, and so is not planned again."""

from collections.abc import Collection

from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.tables.job_columns import named_job_column
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.table import Column, Rows, Table, leaving_out
from schedcert.formats.tables.vocabulary import NUMBERED_STAGE, bare_key, key
from schedcert.instances.base import Name, counted
from schedcert.instances.errors import few, shown
from schedcert.instances.progress import State

_SPELLINGS: dict[State, str] = {
    "done": """done complete completed finished closed shipped delivered teco cnf clsd dlv erledigt fertig
        abgeschlossen termine terminado completado concluido""",
    "cancelled": "cancelled canceled scrapped storniert",
    "open": """open planned released new todo pending waiting notstarted notbegun notdone queued scheduled
        ready firm firmed created crtd rel unplanned unscheduled offen geplant freigegeben ouvert
        pendiente""",
    "begun": """begun inprogress inprocess started running wip active ongoing underway partial pcnf inarbeit
        encours""",
}
_STATES = {word: state for state, words in _SPELLINGS.items() for word in words.split()}
YES = frozenset(("yes", "y", "x", "true", "ja", "1", "1.0", "\u2713"))
NO = frozenset(("no", "n", "false", "nein", "0", "0.0"))
# Under a heading that is itself a word for done.
_ANSWERS: dict[str, State] = {word: "done" if word in YES else "open" for word in YES | NO}
# An order is open or released until it is done. Only these words say that none of it has begun.
_NOT_BEGUN = ("notstarted", "notbegun")


def _state(column: Column, cell: Cell) -> State | None:
    """None for a word that we do not know."""
    if cell is None or cell in DASHES:
        return "open"
    is_question = _STATES.get(bare_key(column.heading).removeprefix("is")) == "done"
    if is_question and str(cell).lower() in _ANSWERS:
        return _ANSWERS[str(cell).lower()]
    return _STATES.get(key(str(cell)))


def is_done(column: Column, cell: Cell) -> bool:
    """Whether the work is not to be planned, for whatever reason."""
    return _state(column, cell) in ("done", "cancelled")


def _reported(column: Column, cell: Cell) -> State | None:
    state = None if cell is None or cell in DASHES else _state(column, cell)
    if state != "open":
        return "started" if state == "begun" and column.of_whole_jobs else state
    word = key(str(cell))
    if column.of_whole_jobs and word not in _NOT_BEGUN:
        return None
    return "unfinished" if str(cell).lower() in NO or word == "notdone" else state


def stated(table: Table, column: Column | None) -> list[State | None]:
    """By row, for planning again. An empty cell says nothing."""
    if column is None:
        return [None] * len(table.row_numbers)
    states = {cell: _reported(column, cell) for cell in dict.fromkeys(column.cells)}
    if unknown := [shown(cell) for cell in states if _state(column, cell) is None]:
        table.warnings.append(
            f"{column.label} says {few(unknown, 4)}, which was not understood. Write 'done', 'in progress', "
            "'not started' or 'cancelled'"
        )
    return [states[cell] for cell in column.cells]


def holds_states(column: Column) -> bool:
    """A count of finished pieces, or a stage called 'Finished', does not."""
    states = {cell: _state(column, cell) for cell in set(column.cells) - {None, *DASHES}}
    return all(states.values()) if column.has_numbers() else any(states.values())


def _columns(table: Table) -> list[Column]:
    """At most one on the steps, and one on whole orders."""
    found = [each.column for each in table.constraints if each.field == "status"]
    if len({column.of_whole_jobs for column in found}) < len(found):
        raise ColumnDoubt(
            f"{found[0].label} and {found[1].label} could both say which work is done",
            [leaving_out(each, f"leaves out {each.label}") for each in found[:2]],
        )
    return sorted(found, key=lambda column: column.of_whole_jobs)


def _done_rows(table: Table, column: Column) -> set[int]:
    states = {cell: _state(column, cell) for cell in dict.fromkeys(column.cells)}
    if unknown := [shown(cell) for cell, state in states.items() if state is None]:
        table.warnings.append(
            f"{column.label} says {few(unknown, 4)}, which was read as work still to do. Write 'done' for "
            "work that is not to be planned"
        )
    if begun := [shown(cell) for cell, state in states.items() if state == "begun"]:
        table.warnings.append(
            f"{column.label} says {few(begun, 4)}, but such work is planned in full, and may start later "
            "than now. Give the time that is left, or --now"
        )
    return {row for row, cell in enumerate(column.cells) if states[cell] in ("done", "cancelled")}


def _leaves_work(table: Table, column: Column, count: int, noun: str, *, is_all: bool) -> bool:
    """A table of nothing but done work is a record of the past, which may be planned again to compare."""
    if is_all:
        table.warnings.append(f"{column.label} says that all work is done, so all of it was planned again")
    else:
        table.notes.append(f"{column.label} leaves out {counted(count, noun)} as done")
    return not is_all


def drop_done_jobs(table: Table) -> None:
    """In a table with a row for each job."""
    if not (columns := _columns(table)):
        return
    column = columns[0]
    done = _done_rows(table, column)
    if not _leaves_work(table, column, len(done), "job", is_all=len(done) == len(table.row_numbers)):
        return
    first = table.columns[0]
    may_name = first.role is None and not NUMBERED_STAGE.fullmatch(key(first.heading))
    job = named_job_column(table) or (first if may_name else None)
    if job is None and done:
        # The jobs that are left keep the numbers by which other cells may name them.
        job = Column("job", list(range(1, len(table.row_numbers) + 1)), "the rows' numbers", "job")
        table.columns.insert(0, job)
    if job:
        table.done_jobs = {str(job.cells[row]) for row in done}
    table.keep_rows([row for row in range(len(table.row_numbers)) if row not in done])


def speaks_of_jobs(column: Column, jobs: Collection[list[list[int]]]) -> bool:
    """Whether it is filled beside every job's first step, and beside no other."""
    is_first_only = all(
        (column.cells[step[0]] is not None) == (at == 0) for steps in jobs for at, step in enumerate(steps)
    )
    return is_first_only and any(len(steps) > 1 for steps in jobs)


def by_first_steps_warning(column: Column) -> str:
    return f"{column.label} is filled only beside first steps, so it was read as that of whole jobs"


def _hand_on(table: Table, job: Name, steps: list[list[int]], left: list[int]) -> None:
    """What a whole job keeps to may stand on just one row, and that may be done."""
    for source in table.constraints:
        cells = source.column.cells
        given = [cells[row] for step in steps for row in step if cells[row] is not None]
        is_lost = given and all(cells[row] is None for at in left for row in steps[at])
        if source.field in ("parent", "hard_deadline") and is_lost and len(set(given)) == 1:
            cells[steps[left[0]][0]] = given[0]
        row = steps[left[0] - 1][0]
        if source.field.endswith("wait_after") and left[0] and cells[row] not in (None, 0, "0"):
            table.warnings.append(
                f"{table.place(source.column, row)} was not used, since it is not known when that step of "
                f"job {shown(job)} ended"
            )


def steps_left(table: Table, rows: Rows) -> list[list[int]] | None:
    """For each job of a job shop, the positions of its steps that are not done. None if that is all."""
    if not (columns := _columns(table)):
        return None
    column = columns[0]
    done = _done_rows(table, column)
    if done and speaks_of_jobs(column, rows.values()):
        table.warnings.append(by_first_steps_warning(column))
        done = {row for steps in rows.values() if steps[0][0] in done for step in steps for row in step}
    done = done.union(*(_done_rows(table, other) for other in columns[1:]))
    left = [[at for at, step in enumerate(steps) if done.isdisjoint(step)] for steps in rows.values()]
    for (job, steps), own in zip(rows.items(), left, strict=True):
        if own and own[0] + len(own) < len(steps):
            table.warnings.append(
                f"{column.label} says that a step of job {shown(job)} is done, though an earlier one is "
                "not. The earlier one is planned"
            )
            break
    count = sum(map(len, rows.values())) - sum(map(len, left))
    if not _leaves_work(table, column, count, "operation", is_all=not any(left)):
        return None
    table.done_jobs = {str(job) for job, own in zip(rows, left, strict=True) if not own}
    for (job, steps), own in zip(rows.items(), left, strict=True):
        if 0 < len(own) < len(steps):
            _hand_on(table, job, steps, own)
    return left if count else None
