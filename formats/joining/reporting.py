"""What a joined instance keeps of its sheets: the user's own columns, and what was or was not used."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from schedcert.formats.grids.cells import DASHES, is_number, is_value
from schedcert.formats.grids.grid import Grid
from schedcert.formats.joining import headings
from schedcert.formats.joining.join import Join
from schedcert.formats.joining.keys import folded, folded_set
from schedcert.formats.joining.layout import STATIONS
from schedcert.formats.joining.sheets import LEFT_OUT, Sheet
from schedcert.formats.plant.machines import plant_role
from schedcert.formats.tables import proposals, vocabulary
from schedcert.formats.tables.constraints.headings import counts_resources, plain_field
from schedcert.formats.tables.offers import Offer
from schedcert.formats.tables.table import Column, Table, leaving_out, taking
from schedcert.formats.tables.unread import suspicion
from schedcert.instances.base import Name
from schedcert.instances.errors import few, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.provenance import ColumnUse, Provenance

# A plan shows these in its own way, or outdates them.
_UNDESCRIBED = ("job", "d", "release", "status", "actual")
_WAITS = {"queue": "min_wait", "move": "min_wait_after"}
_MOST_WARNINGS = 6
_JUDGED_ROWS = 500


def families(join: Join, shop: JobShopInstance) -> tuple[Name, ...]:
    """For set-ups between families. With no such column, each item is one."""
    sheet = join.order_sheet or join.routing
    link = join.layout.link
    column = sheet.first("family") or (link.wanted if link and join.is_by_item else sheet.first("item"))
    if column is None:
        return ()
    sheet.take({"family": column})
    cell_of = {str(order.name): column.cells[order.row] for order in join.orders}
    return tuple(str(cell_of[str(job)]) for job in shop.jobs)


def _own_columns(sheet: Sheet) -> dict[str, Column]:
    return {column.heading: column for column in sheet.columns if column.heading and not column.is_empty()}


def _descriptions(join: Join) -> dict[str, Any]:
    sheet = join.order_sheet or join.routing
    by_job = {
        heading: {order.name: column.cells[order.row] for order in join.orders}
        for heading, column in _own_columns(sheet).items()
        if not sheet.taken.get(column, "").startswith(_UNDESCRIBED)
        if join.order_sheet or column.role in ("item", "quantity")
    }
    by_step = {
        heading: {
            order.name: {step.label: column.cells[step.ways[0].row] for step in order.steps}
            for order in join.orders
        }
        for heading, column in _own_columns(join.routing).items()
        if column not in join.routing.taken and heading not in by_job and not column.has_numbers()
    }
    own = [(name, machine) for machine, names in join.names.items() for name in names]
    return {
        "jobs": by_job,
        "steps": by_step,
        "work_centres": {
            name: (machine.centres or [machine.name])[0]
            for name, machine in own
            if machine.centres or name != machine.name
        },
        "outside": {name: machine.name for name, machine in own if machine.capacity is None},
    }


def described(shop: JobShopInstance, join: Join, read: Table) -> JobShopInstance:
    """With the user's own columns, and machines in their sheet's order. `read` is the joined table."""
    fields = {column.place: field for column, field in read.taken.items()}
    for sheet in join.layout.sheets:
        for column in (each for each in sheet.columns if each.place in fields):
            sheet.taken.setdefault(column, fields[column.place])
    used = {str(machine): machine for machine in shop.machines}
    machines = [used[name] for names in join.names.values() for name in names if name in used]
    return shop.replaced(machines=machines, descriptions=_descriptions(join))


def _fields_among_machines(column: Column, *, are_numbers: bool) -> list[str]:
    """What an unused column of a sheet of machines may hold."""
    if counts_resources(column.heading):
        return ["uses"]
    if proposals.holds_dates(column):
        return ["down"]
    if are_numbers and plant_role(column.heading) is None and column.role is None:
        return ["uses", "capacity"]
    has_clocks = any(re.search(r"\d:\d\d", str(cell)) for cell in column.cells)
    return ["hours"] if has_clocks else []


def _offers(join: Join, sheet: Sheet, column: Column) -> list[Offer]:
    are_numbers = all(cell in (None, *DASHES) or is_number(cell) for cell in column.cells)
    if headings.unheld_amount(column.heading):
        return []
    if sheet in join.layout.rosters:
        fields = _fields_among_machines(column, are_numbers=are_numbers)
    elif rule := vocabulary.unheld_rule(column.heading):
        fields = [each for each in vocabulary.FIELDS_OF_RULES[rule] if each != "uses" or are_numbers]
    elif proposals.holds_dates(column):
        fields = ["d", "release"]
    elif not are_numbers:
        fields = []
    elif sheet is join.order_sheet:
        fields = [column.role] if column.role in ("quantity", "rank", "w") else ["quantity", "rank"]
    else:
        fields = ["per"] if column.role == "quantity" else ["p", "setup"]
        fields = [each for each in fields if each != "p" or "rate" not in sheet.taken.values()]
        spelt = vocabulary.key(column.heading)
        fields = next(([field] for word, field in _WAITS.items() if spelt.startswith(word)), fields)
    is_rival = column.role in fields
    return [
        taking(column, each)
        for each in fields
        if is_rival or each == "setup" or each not in sheet.taken.values()
    ]


def _varies_by_item(join: Join, column: Column) -> bool:
    items = join.layout.link.wanted.cells if join.layout.link else column.cells
    return len(set(zip(items, column.cells, strict=True))) > len(set(items))


def _reason(join: Join, sheet: Sheet, column: Column) -> str | None:
    """Why a column that was not used may matter, if it may."""
    is_name = column.role in ("job", "item", "operation") and not column.has_numbers()
    if column.role in STATIONS and not column.is_empty():
        stations = [each.cells for each, field in sheet.taken.items() if field in STATIONS]
        # A work centre's name beside its code adds nothing, and nor does one that all rows share.
        is_twin = any(len(set(zip(own, column.cells, strict=True))) == len(set(own)) for own in stations)
        return None if is_twin or len(set(column.cells)) == 1 else "seems to name machines"
    has_amounts = set(column.cells) - {None, 0} and column.has_numbers()
    if has_amounts and (cause := headings.unheld_amount(column.heading)):
        return "holds dates" if proposals.holds_dates(column) else cause
    holds_units = sheet is join.order_sheet and headings.is_unit_of_measure(column.heading)
    if holds_units and _varies_by_item(join, column):
        return "differs between orders of one item, whose quantities were multiplied alike"
    if sheet in join.layout.rosters:
        if plain_field(column.heading) == "status" and len(set(column.cells)) > 1:
            return "may say that a machine is out of use. Give such a machine a down time, or the capacity 0"
        if counts_resources(column.heading) and set(column.cells) - {None, 0}:
            return "seems to hold a resource, whose capacity neither a sheet nor --resources gives"
        is_name = is_name or plant_role(column.heading) == "label"
    role = "job" if is_name or column.role == "item" else vocabulary.JOBS.role(column.heading)
    role = "job" if headings.is_plain(column.heading) else role
    # Only beside orders or their steps are starts and ends the results of some plan.
    role = None if sheet in join.layout.rosters and role != "job" else role
    jobs = next((each.cells for each, field in sheet.taken.items() if field == "job"), [])
    # A table with nothing taken, since the fields of a joined sheet are not those of a plain one.
    bare = Table([replace(each, role=vocabulary.JOBS.role(each.heading)) for each in sheet.columns], [])
    return suspicion(bare, replace(column, role=role), jobs[:2000])


def _warn_of_unread(join: Join, sheet: Sheet, read: Table) -> None:
    unused = [each for each in sheet.columns if each not in sheet.taken and each.role != LEFT_OUT]
    reasons = {each: _reason(join, sheet, each) for each in unused if each.label not in read.unread}
    suspects = [column for column, reason in reasons.items() if reason]
    sheet.unread += [column.label for column in suspects]
    for column in suspects[:_MOST_WARNINGS]:
        offers = [*_offers(join, sheet, column), leaving_out(column, "says that it does not matter")]
        sheet.doubt(f"{column.label} on {sheet.label} was not used, but it {reasons[column]}", offers)
    if rest := [column.label for column in suspects[_MOST_WARNINGS:]]:
        sheet.warnings.append(f"{few(rest, 30)} on {sheet.label} may matter too, but went unused")


def _sheet_reason(grid: Grid, known: set[str]) -> str | None:
    rows = grid.rows[:_JUDGED_ROWS]
    if any(is_value(cell) for row in rows for cell in row):
        return "holds numbers or dates"
    name = next((cell for row in rows for cell in row if cell is not None and folded(cell) in known), None)
    return None if name is None else f"names {shown(name)}"


def _notes(join: Join) -> Iterator[str]:
    layout = join.layout
    if link := layout.link:
        shared = " = ".join(dict.fromkeys([link.wanted.label, link.offered.label]))
        yield f"the orders of {link.orders.label} take their steps from {join.routing.label}, by {shared}"
    for sheet in join.machines.rosters:
        columns = [column.label for column, field in sheet.taken.items() if field in ("centre", "machine")]
        yield f"the steps of {join.routing.label} take their machines from {sheet.label}, by {columns[-1]}"
    if outside := [machine.name for machine in join.names if machine.capacity is None]:
        yield f"{few(outside)}: no limit of capacity, so no order waits there for another"
    if idle := [each.name for each in join.machines.by_name.values() if each.capacity == 0]:
        yield f"{few(idle)}: a capacity of 0, and so no work"
    if several := [f"{each.name} {each.capacity}" for each in join.names if (each.capacity or 0) > 1]:
        yield f"a capacity is so many machines: {few(several)}"


def _warn_of_machines(join: Join) -> None:
    routing = join.routing
    centre = routing.first("centre")
    for column, names in join.machines.unlisted.items():
        listed = few(list(map(shown, names)), 4)
        if join.layout.rosters:
            routing.warnings.append(f"{join.layout.rosters[0].label} lacks {listed}: is a name misspelt?")
        elif column.role == "centre":
            routing.warnings.append(
                f"no sheet lists the machines of {listed}, so each {column.label} is one machine"
            )
    for machine in join.machines.by_name.values():
        sheet = machine.sheet
        is_stray = sheet and {"machine", "centre"} <= set(sheet.taken.values()) and not machine.centres
        if sheet and centre and is_stray and machine not in join.names:
            place = sheet.row_place(machine.row)
            sheet.warnings.append(f"{place}: {shown(machine.name)} is in no work centre, and so gets no work")


def _provenance(join: Join, unread: list[str]) -> Provenance:
    book = join.layout.book
    uses = []
    fields = {}
    for sheet in join.layout.sheets:
        for column in sheet.columns:
            field = sheet.taken.get(column)
            uses.append(ColumnUse(column.heading, column.place, field))
            is_sayable = field not in ("hours", "down", "unit", "line") or column.named
            if is_sayable and (field or column.role or column.label in unread):
                fields[column] = field
    return Provenance("table", None, book.entries_for(fields), tuple(uses), tuple(dict.fromkeys(unread)))


def report(shop: JobShopInstance, join: Join, read: Table, unused: list[Grid]) -> None:
    """Give the shop its notes, warnings and provenance. `unused` are the sheets that were not read."""
    sheets = join.layout.sheets
    _warn_of_machines(join)
    for sheet in sheets:
        _warn_of_unread(join, sheet, read)
        sheet.warnings += sheet.grid.doubts()
    tables = [*sheets, read]
    warnings = [
        join.layout.book.advised(each, own.offers.get(each, [])) for own in tables for each in own.warnings
    ]
    unread = [label for table in tables for label in table.unread]
    items = join.layout.link.wanted.cells if join.layout.link else []
    known = folded_set([*shop.jobs, *items, *join.machines.known, *join.machines.by_name])
    for grid in unused:
        if reason := _sheet_reason(grid, known):
            warnings.append(f"sheet {shown(grid.sheet)} was not used, though it {reason}")
            unread.append(f"sheet {shown(grid.sheet)}")
    # The first note lists the columns of the joined table, which the user has never seen.
    of_table = [note.replace("from h:mm", "to one unit") for note in shop.notes[1:]]
    notes = [*_notes(join), *(note for sheet in sheets for note in sheet.notes), *of_table]
    shop.notes = tuple(dict.fromkeys(notes))
    shop.warnings = tuple(dict.fromkeys([*warnings, *shop.warnings]))
    shop.provenance = _provenance(join, unread).with_progress(read.has_progress, read.reports)
