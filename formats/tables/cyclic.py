"""A cyclic instance as a table with a row for each cycle and machine."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from schedcert.formats.grids.cells import DASHES, Cell, names, unguarded
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_columns, job_labels
from schedcert.formats.tables.offers import ColumnDoubt, Offer
from schedcert.formats.tables.table import Column, Table, leaving_out, meanings
from schedcert.formats.tables.vocabulary import RUNS
from schedcert.instances.base import Name, counted
from schedcert.instances.cyclic import MOMENTS, CyclicInstance
from schedcert.instances.errors import InputError, shown, unknown
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Scaled, scaled

REQUIRED = ("cycle", "machine", "p", *MOMENTS)
PENALTIES = ("early_penalty", "late_penalty")

_ONLY_CYCLIC = {"cycle", "earliest", "latest", "window_start", "window_end"}


def _fields(table: Table) -> dict[str, Column]:
    fields = {
        role: column for role in (*REQUIRED, "predecessors", *PENALTIES) if (column := table.only(role))
    }
    if missing := [role for role in REQUIRED if role not in fields]:
        raise ColumnDoubt(
            f"a cyclic table needs the columns {', '.join(REQUIRED)}; found no {', '.join(missing)}",
            [
                Offer({each.place: missing[0]}, f"takes {each.label} for it")
                for each in table.having(None)[:3]
            ],
        )
    strangers = table.having(None)
    job_columns.refuse_other_problems(table, strangers)
    for column in strangers:
        if re.search(r"(?i)pr?e[dc]|penal|slope|weight|cost", column.heading) and not column.is_empty():
            error = unknown("column", column.heading, ("predecessors", *PENALTIES))
            raise ColumnDoubt(str(error), [leaving_out(column)])
    return {role: column for role, column in fields.items() if role not in PENALTIES or not column.is_empty()}


def _in_order(cycles: list[Name]) -> list[Name]:
    """Numbered cycles go by number, and others as they first appear."""
    distinct = list(dict.fromkeys(cycles))
    if all(isinstance(cycle, int) for cycle in distinct):
        return sorted(distinct)
    parts = {cycle: re.fullmatch(r"(\D*)(\d{1,18})", str(cycle)) for cycle in distinct}
    numbered = {cycle: (part[1], int(part[2])) for cycle, part in parts.items() if part}
    if len(numbered) == len(distinct) and len({prefix for prefix, _ in numbered.values()}) == 1:
        distinct.sort(key=numbered.__getitem__)
    return distinct


def _listed_names(cell: Cell, known: set[str], *, from_csv: bool) -> frozenset[str]:
    text = unguarded(str(cell)) if from_csv else str(cell)
    if text in known:
        return frozenset([text])
    found: list[str] = []
    for part in map(str.strip, re.split(";" if ";" in text else "[,|]", text.strip("[]{}"))):
        found += [part] if part in known else part.split()
    found = [name for name in found if name in known or (name not in DASHES and name.lower() != "none")]
    return frozenset(name if name in known else str(names([name], from_csv=True)[0]) for name in found)


def _predecessors(table: Table, column: Column, machine_of: list[Name]) -> list[list[str]]:
    """They may stand on every row of a machine, or on just one."""
    known = set(map(str, machine_of))
    lists = {
        cell: _listed_names(cell, known, from_csv=bool(table.separator))
        for cell in set(column.cells) - {None}
    }
    given: dict[Name, tuple[int, frozenset[str]]] = {}
    for row, (machine, cell) in enumerate(zip(machine_of, column.cells, strict=True)):
        if cell is None:
            continue
        first, listed = given.setdefault(machine, (row, lists[cell]))
        if first == row and listed - known:
            raise InputError(f"{table.place(column, row)}: there is no machine {shown(min(listed - known))}")
        if listed is not lists[cell] and listed != lists[cell]:
            raise InputError(
                f"{table.row_place(first)} and {table.row_place(row)} give machine {machine} different "
                "predecessors, but they must be the same in every cycle"
            )
    return [sorted(given[machine][1]) if machine in given else [] for machine in dict.fromkeys(machine_of)]


def _fill_by_machine(table: Table, column: Column, values: list[Any], rows: list[list[int]]) -> None:
    """What is given on just one row of a machine holds for all its cycles."""
    for own in zip(*rows, strict=True):
        given = [values[row] for row in own if values[row] is not None]
        for row in own:
            if values[row] is None:
                if len(given) != 1:
                    raise InputError(f"{table.place(column, row)}: a number is missing")
                values[row] = given[0]


def instance_of(table: Table, choices: Choices) -> CyclicInstance:
    fields = _fields(table)
    cycle_of = table.names(fields["cycle"])
    machine_of = table.names(fields["machine"])
    row_of = {run: row for row, run in enumerate(zip(cycle_of, machine_of, strict=True))}
    if len(row_of) < len(cycle_of):
        table.require_distinct(zip(cycle_of, machine_of, strict=True), "cycle {}, machine {}")
    cycles = _in_order(cycle_of)
    machines = list(dict.fromkeys(machine_of))
    try:
        rows = [[row_of[cycle, machine] for machine in machines] for cycle in cycles]
    except KeyError as error:
        raise InputError("there is no row for cycle {}, machine {}".format(*error.args[0])) from None
    numeric = {role: fields[role] for role in ("p", *MOMENTS, *PENALTIES) if role in fields}
    job_columns.check_units(table, [fields[role] for role in ("p", *MOMENTS)])
    optional = [column for role, column in numeric.items() if role not in MOMENTS]
    matrices: dict[str, Any] = {}
    for role, values in zip(numeric, table.numbers(list(numeric.values()), optional=optional), strict=True):
        if None in numeric[role].cells:
            _fill_by_machine(table, numeric[role], values, rows)
        matrices[role] = [[values[row] for row in cycle] for cycle in rows]
    table.take(fields)
    notes = [table.understood(meanings(fields), list(fields.values()))]
    if "predecessors" in fields:
        matrices["predecessors"] = _predecessors(table, fields["predecessors"], machine_of)
    else:
        matrices["predecessors"] = [[machine] for machine in machines]
        notes.append("no predecessors given: each machine waits only for its own run of the cycle before")
    instance = CyclicInstance(**matrices, machines=machines, cycles=cycles)
    instance.notes = (*notes, *instance.notes)
    return instance


def rows_of(instance: CyclicInstance) -> list[Sequence[Any]]:
    separator = " " if all(isinstance(machine, int) for machine in instance.machines) else "; "
    lists = [separator.join(map(str, listed)) or None for listed in instance.predecessors]
    columns: dict[str, Any] = {
        "cycle": [cycle for cycle in instance.cycles for _ in instance.machines],
        "machine": instance.machines * instance.cycle_count,
        "predecessors": lists + [None] * (instance.run_count - instance.machine_count),
        "p": Scaled(instance.durations.ravel(), instance.unit).tolist(),
        **{field: Scaled(each.ints.ravel(), each.unit).tolist() for field, each in instance.moments.items()},
    }
    for field, side in (("early_penalty", instance.early), ("late_penalty", instance.late)):
        if not side.linear:
            raise InputError("a table holds penalties only as slopes: write this instance as JSON")
        slopes = Scaled(side.slope[side.curve.ravel()], instance.slope_unit).tolist()
        if set(slopes) != {1}:
            columns[field] = slopes
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def speaks_of(headings: Sequence[str]) -> bool:
    found = set(map(RUNS.role, headings))
    return len(found & _ONLY_CYCLIC) > 2 or {"cycle", "machine"} <= found


def matrix_schedule(instance: CyclicInstance, table: Table) -> Schedule:
    """Starts with a row for each cycle and a column for each machine."""
    columns = table.columns
    notes = ["read as a matrix of starts, with a row for each cycle"]
    cycles = list(range(len(table.row_numbers)))
    if table.headed and len(columns) == instance.machine_count + 1:
        side, *columns = columns
        found, assumed = job_labels.positions(
            table.names(side), instance.cycles, "cycle", table.row_place, from_python=False
        )
        cycles = found.tolist()
        notes = notes + assumed
        table.require_distinct((instance.cycles[at] for at in cycles), "cycle {}")
    if (len(cycles), len(columns)) != instance.shape:
        raise InputError(
            f"expected the columns cycle, machine and start, or {counted(instance.cycle_count, 'row')} of "
            f"{counted(instance.machine_count, 'start')}; "
            f"found {counted(len(cycles), 'row')} of {len(columns)}"
        )
    if table.headed:
        found, assumed = job_labels.positions(
            table.heading_names(columns),
            instance.machines,
            "machine",
            lambda at: columns[at].place,
            from_python=False,
        )
        if len(set(found.tolist())) < len(columns):
            raise InputError("a machine heads two columns")
        columns = [columns[at] for at in found.argsort().tolist()]
        notes = notes + assumed
    values = table.numbers(columns, ratios=True)
    rows = sorted(range(len(cycles)), key=cycles.__getitem__)
    starts = scaled([column[row] for row in rows for column in values], instance.run_name)
    return replace(instance.schedule_from_starts(starts.ints, starts.unit), notes=tuple(notes))
