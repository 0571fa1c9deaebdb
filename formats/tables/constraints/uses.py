"""Columns of the operators, tools and other resources that work needs, by name or by amount."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

from schedcert.formats.grids.cells import Cell, is_number, numbers, unguarded
from schedcert.formats.plant_records import ResourceRow, folded_resource_name
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.constraints.headings import stated_capacity
from schedcert.formats.tables.constraints.resource_names import resource_key, resource_name
from schedcert.formats.tables.constraints.work_rows import WorkRows
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.table import Column, ConstraintColumn, Table, leaving_out
from schedcert.instances.base import amounts
from schedcert.instances.constraints.naming import Work
from schedcert.instances.constraints.resource import demand_rows
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.limits import check_demand_count
from schedcert.numeric.numbers import exact, text

_NOBODY = ("", "0", "00", "none", "na", "nan", "no", "any", "auto", "unmanned", "tbd", "unassigned")
_COUNTED = re.compile(
    r"(?P<first>\d{1,9}) ?[x\u00d7*] +(?P<name>.+)|(?P<other>.+) [x\u00d7*] ?(?P<last>\d{1,9})"
)
# The comma in 'Smith, J.' parts no names.
_BETWEEN_NAMES = re.compile(r"[;+&\n]| and |,(?! ?[^\W\d]\.)")
_CHOICE = re.compile(r"(?i)\S or \S|[^\W\d] ?[/|] ?[^\W\d]|\d ?[/|] ?[^\W\d]")


@dataclass
class _Use:
    """One resource, with its demands by job and step. `capacity` is what a heading states."""

    name: str
    capacity: Fraction | None = None
    demands: dict[Work, Fraction] = field(default_factory=dict)


def _leave_out_choice(table: Table, column: Column, row: int, text: str) -> None:
    """One warning serves a whole column. A column that the user named is surely meant, and so is refused."""
    fault = f"{table.place(column, row)}: {shown(text)} looks like a choice, which schedcert cannot make"
    advice = "Name their group, such as Fitters, and give its capacity with --resources"
    if column.named:
        raise ColumnDoubt(f"{fault}. {advice}", [leaving_out(column)])
    if column.label not in table.unread:
        table.unread.append(column.label)
        table.warnings.append(f"{fault}, so such cells hold nothing back. {advice}")


def _needs(rows: WorkRows, source: ConstraintColumn, cell: Cell, row: int) -> Iterator[tuple[str, Fraction]]:
    """The names in a cell, each with its amount: 'Ann; 2 x Fitter'."""
    column = source.column
    if is_number(cell) and "," not in str(cell):
        (number,) = numbers([cell], lambda _: rows.table.place(column, row))
        if number:
            yield f"{resource_name(column.heading)} {text(exact(number))}", Fraction(1)
        return
    parts = [part.strip() for part in _BETWEEN_NAMES.split(unguarded(str(cell))) if part.strip()]
    for part in (each for each in parts if vocabulary.key(each) not in _NOBODY):
        if _CHOICE.search(part):
            _leave_out_choice(rows.table, column, row, part)
            continue
        found = _COUNTED.fullmatch(part[:200])
        name = (found["name"] or found["other"]) if found else part
        name = f"{resource_name(column.heading)} {name}" if name.isdigit() else name
        yield name, Fraction(int(found["first"] or found["last"]) if found else 1)


def _amounts(table: Table, column: Column) -> list[Any]:
    (values,) = table.numbers([column], optional=[column])
    amounts([value or 0 for value in values], lambda row: table.place(column, row), "amount")
    return values


def _counts_beside(rows: WorkRows, names: ConstraintColumn) -> list[Fraction]:
    """By row, how many of each named resource: 1, unless the column after the names says otherwise."""
    table = rows.table
    for before, source in pairwise(table.constraints):
        if before is names and source.field == "needs_amount":
            return [exact(1 if value is None else value) for value in _amounts(table, source.column)]
    return [Fraction(1)] * len(table.row_numbers)


def _demands(
    rows: WorkRows, source: ConstraintColumn, listed: Mapping[str, ResourceRow]
) -> Iterator[tuple[Work, str, Fraction]]:
    table = rows.table
    column = source.column
    if source.field == "uses":
        values = _amounts(table, column)
        name = resource_name(source.subject)
        yield from ((work, name, exact(value)) for work, _, value in rows.values(source, values) if value)
        return
    counts = _counts_beside(rows, source)
    by_cell: dict[Cell, list[tuple[str, Fraction]]] = {}
    for work, row, cell in rows.values(source, column.cells):
        if cell not in by_cell:
            is_listed = _key(str(cell), listed) in listed
            by_cell[cell] = [(str(cell), Fraction(1))] if is_listed else list(_needs(rows, source, cell, row))
        yield from ((work, name, amount * counts[row]) for name, amount in by_cell[cell] if counts[row])
    several = [cell for cell, needs in by_cell.items() if len(needs) > 1]
    if several and not column.named:
        table.warnings.append(
            f"{shown(several[0])} in {column.label} was read as needing all of them at once"
        )


def _key(name: str, listed: Mapping[str, ResourceRow]) -> str:
    """'Fitter' is the list's 'Fitters'. But with no list, 'Jon' is not 'Jons', nor 'T (A)' 'T (B)'."""
    own = folded_resource_name(name)
    if own in listed:
        return own
    return next((key for key, row in listed.items() if resource_key(row.name) == resource_key(name)), own)


def _gathered(rows: WorkRows, listed: Mapping[str, ResourceRow]) -> dict[str, _Use]:
    fields = [None, *(each.field for each in rows.table.constraints)]
    if any(field == "needs_amount" and before != "needs" for before, field in pairwise(fields)):
        raise InputError("--columns: needs_amount must come right after needs, whose resources it counts")
    uses: dict[str, _Use] = {}
    keys: dict[str, str] = {}
    for source in (each for each in rows.table.constraints if each.field in ("needs", "uses")):
        stated = stated_capacity(source.column.heading) if source.field == "uses" else None
        for work, name, amount in _demands(rows, source, listed):
            if name not in keys:
                keys[name] = _key(name, listed)
            key = keys[name]
            use = uses.setdefault(key, _Use(listed[key].name if key in listed else name))
            use.capacity = use.capacity if stated is None else exact(stated)
            for step in rows.timed_steps(work.job) if work.step is None else [work.step]:
                own = Work(work.job, step)
                use.demands[own] = use.demands.get(own, Fraction(0)) + amount
        if rows.naming.has_stages and not source.stage and len(rows.naming.stations) > 1:
            rows.table.notes.append(f"a job needs what {source.column.label} says at each of its stages")
    return uses


def resources(rows: WorkRows, listed: Mapping[str, ResourceRow]) -> list[dict[str, Any]]:
    """With no capacity given, a resource has 1, or as much as the work that needs the most."""
    uses = _gathered(rows, listed)
    check_demand_count(len(uses) * sum(rows.naming.step_counts))
    found = []
    assumed = []
    for key, use in uses.items():
        capacity = listed[key].capacity if key in listed else use.capacity
        if capacity is None:
            capacity = max([Fraction(1), *use.demands.values()])
            assumed.append(f"{shown(use.name)} has {text(capacity)}")
        demands = demand_rows(use.demands, rows.naming)
        found.append({"type": "resource", "name": use.name, "capacity": capacity, "demands": demands})
    if assumed:
        rows.table.warnings.append(
            f"no capacity is given, so {few(assumed, 5)}: --resources, or a sheet with the columns resource "
            "and capacity, says how many there are"
        )
    return found
