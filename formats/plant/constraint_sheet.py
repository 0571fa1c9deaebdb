"""A sheet that holds any constraints, under the keys of their JSON form.

Rows with the same number under `constraint` are one: each gives a span, a demand, a change or a way.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from schedcert.formats.grids.grid import Grid
from schedcert.formats.grids.workbooks import Preview
from schedcert.formats.plant.side_tables import header_roles, labels_in, one_column, role_of, side_table
from schedcert.formats.tables.lengths import lengths_in
from schedcert.formats.tables.table import Table
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.constraints.naming import Naming, Work
from schedcert.instances.constraints.resource import demand_rows
from schedcert.instances.constraints.table import TYPES, check_counts
from schedcert.instances.errors import InputError, checked_keys, located, shown, unknown
from schedcert.instances.limits import check_constraint_count, check_span_count
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact

SHEET = "constraints"
_WORDS = (
    *("constraint", "type", "name", "job", "operation", "stage", "machine"),
    *("after_job", "after_operation", "after_stage", "to", "from", "pauses", "objective"),
)
_TIMES = ("min", "max", "earliest_start", "latest_start", "latest_end", "start", "end", "every", "time")
_AMOUNTS = ("capacity", "demand", "value")
_HEADINGS = {name: re.compile(key(name)) for name in (*_WORDS, *_TIMES, *_AMOUNTS)}
_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}
Row = dict[str, Any]


def holds_constraints(grid: Grid) -> bool:
    top, roles = header_roles(grid, _HEADINGS)
    if "type" not in roles or not ("constraint" in roles or key(grid.sheet or "") == SHEET):
        return False
    return any(str(cell).lower() in TYPES for row in grid.rows[top + 1 : top + 5] for cell in row)


def check_sizes(sheet: Preview) -> None:
    """Refuse too many constraints, or too many spans in one, before the long work of parsing the sheet."""
    top, _ = header_roles(sheet.head, _HEADINGS)
    column_of = {role_of(heading, _HEADINGS): at for at, heading in enumerate(sheet.head.rows[top])}
    types = {row: text for row, text in sheet.column(column_of["type"]).items() if text.lower() in TYPES}
    with located(f"sheet {shown(sheet.head.sheet)}"):
        if "constraint" not in column_of:
            check_constraint_count(len(types))
            return
        numbers = sheet.column(column_of["constraint"])
        check_constraint_count(len({numbers[row] for row in types if row in numbers}))
        closed = numbers.keys() & {row for row, text in types.items() if text.lower() == "closed"}
        if closed and "start" in column_of:
            with_spans = closed.intersection(sheet.column(column_of["start"]))
            span_counts = Counter(numbers[row] for row in with_spans)
            check_span_count(max(span_counts.values(), default=0))


def _rows_of(constraint: Row, naming: Naming) -> Iterator[Row]:
    kind = constraint["type"]
    own = {name: value for name, value in constraint.items() if name in _HEADINGS}
    if kind == "precedence":
        after = {f"after_{name}": each for name, each in constraint["after"].items()}
        yield own | constraint["before"] | after
    elif kind == "closed":
        if "pauses" in own:
            # The JSON form has this key only where it is false.
            own["pauses"] = "no"
        yield from [own | {"start": start, "end": end} for start, end in constraint["spans"]] or [own]
    elif kind == "transport":
        ways = [(origin, *way) for origin, times in constraint["times"].items() for way in times.items()]
        noun = naming.stations.noun
        yield from [own | {noun: origin, "to": goal, "time": time} for origin, goal, time in ways] or [own]
    else:
        yield own
    for time, capacity in constraint.get("changes", ()):
        yield own | {"start": time, "capacity": capacity}
    for job, demands in enumerate(constraint.get("demands", ())):
        for step, demand in (each for each in enumerate(demands) if each[1]):
            yield {"type": kind, "name": own["name"], **naming.work_json(Work(job, step)), "demand": demand}


def sheet_rows(instance: Workshop) -> list[Sequence[Any]]:
    naming = instance.naming
    rows = [
        {"constraint": number} | row
        for number, constraint in enumerate(instance.constraints, 1)
        for row in _rows_of(constraint, naming)
    ]
    used = {name for row in rows for name in row}
    header = [name for name in _HEADINGS if name in used]
    return [header, *([row.get(name) for name in header] for row in rows)]


def _cells_by_row(table: Table, instance: Workshop) -> list[Row]:
    """The cells that are filled, by key."""
    columns: dict[str, Sequence[Any]] = {}
    for name in _HEADINGS:
        column = one_column(table, name)
        if column and name in _WORDS:
            columns[name] = labels_in(table, column)
        elif column and name in _TIMES:
            columns[name] = lengths_in(table, column, instance.timeline, may_be_negative=True)
        elif column:
            (values,) = table.numbers([column], optional=[column])
            columns[name] = [None if value is None else exact(value) for value in values]
    rows = zip(*columns.values(), strict=True)
    return [{name: cell for name, cell in zip(columns, row, strict=True) if cell is not None} for row in rows]


def _shared(rows: list[Row], own_keys: Sequence[str]) -> Row:
    """The cells that are not a row's own, and so must agree."""
    shared: Row = {}
    for row in rows:
        for name in (name for name in row if name not in (*own_keys, "constraint")):
            if shared.setdefault(name, row[name]) != row[name]:
                raise InputError(f"its rows differ in {name}")
    return shared


def _demands(rows: list[Row], naming: Naming) -> list[list[Any]]:
    given: dict[Work, Any] = {}
    for row in (row for row in rows if not row.keys().isdisjoint(("job", naming.step_key, "demand"))):
        work = naming.work(checked_keys(row, ("job", "demand"), row))
        for step in range(naming.step_counts[work.job]) if work.step is None else [work.step]:
            if given.setdefault(Work(work.job, step), row["demand"]) != row["demand"]:
                raise InputError(f"its rows give {naming.work_words(Work(work.job, step))} two demands")
    return demand_rows(given, naming)


def _resource(rows: list[Row], naming: Naming) -> Row:
    changing = [checked_keys(row, ("capacity",), row) for row in rows if "start" in row]
    changes = [[row["start"], row["capacity"]] for row in changing]
    own_keys = ("job", naming.step_key, "demand")
    steady = _shared([row for row in rows if "start" not in row], own_keys)
    shared = _shared(rows, (*own_keys, "start", "capacity"))
    return shared | steady | {"demands": _demands(rows, naming), "changes": changes}


def _transport(rows: list[Row], naming: Naming) -> Row:
    keys = (naming.stations.noun, "to", "time")
    times: dict[str, dict[str, Any]] = {}
    for row in (row for row in rows if not row.keys().isdisjoint(keys)):
        origin, goal, time = map(checked_keys(row, keys, row).get, keys)
        if times.setdefault(str(origin), {}).setdefault(str(goal), time) != time:
            raise InputError(f"its rows give two times from {origin} to {goal}")
    return _shared(rows, keys) | {"times": times}


def _closed(rows: list[Row]) -> Row:
    closed = _shared(rows, ("start", "end"))
    check_span_count(sum("start" in row for row in rows))
    spanned = [checked_keys(row, ("start", "end"), row) for row in rows if "start" in row or "end" in row]
    answer = str(closed.get("pauses", "yes")).lower()
    if answer not in _ANSWERS:
        raise InputError(f"pauses is yes or no, not {shown(closed['pauses'])}")
    return closed | {"spans": [[row["start"], row["end"]] for row in spanned], "pauses": _ANSWERS[answer]}


def _precedence(row: Row) -> Row:
    before = {name: row.pop(name) for name in ("job", "operation", "stage") if name in row}
    after = {name.removeprefix("after_"): row.pop(name) for name in list(row) if name.startswith("after_")}
    return row | {"before": before, "after": after}


def _constraint(rows: list[Row], naming: Naming) -> Row:
    kind = rows[0].get("type")
    if kind not in TYPES:
        raise unknown("type", kind, TYPES)
    if kind == "resource":
        return _resource(rows, naming)
    if kind == "transport":
        return _transport(rows, naming)
    if kind == "closed":
        return _closed(rows)
    return _precedence(_shared(rows, ())) if kind == "precedence" else _shared(rows, ())


def constraints_in(grid: Grid, instance: Workshop) -> tuple[list[Row], Table]:
    table = side_table(grid, _HEADINGS)
    rows = _cells_by_row(table, instance)
    groups: dict[object, list[int]] = {}
    for at, row in enumerate(rows):
        if "type" in row:
            row["type"] = row["type"].lower()
        groups.setdefault(row.get("constraint", at), []).append(at)
    naming = instance.naming
    check_counts([rows[group[0]] for group in groups.values()], naming)
    found = []
    for group in groups.values():
        with located(table.row_place(group[0])):
            found.append(_constraint([rows[at] for at in group], naming))
    return found, table
