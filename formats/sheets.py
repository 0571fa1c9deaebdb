"""The instance among a workbook's sheets."""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations

from schedcert.formats.adjusting import squares_in
from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import is_value
from schedcert.formats.grids.documents import Document
from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant.sources import kind_of, option_of
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.route_matrices import paired_instance
from schedcert.formats.tables.setups.adding import with_setups
from schedcert.formats.tables.setups.matrices import holds_setups
from schedcert.formats.tables.table import Table
from schedcert.formats.tables.table_bounds import find_table
from schedcert.formats.tables.vocabulary import INSTANCES, key
from schedcert.formats.tables.which_problem import table_instance
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, TooLarge, few, shown
from schedcert.instances.workshop import Workshop

_KIND_WORDS = {"setups": "set-ups", "transport": "transport times", "machine_hours": "machine hours"}
_JUDGED_ROWS = 500
_MOST_COMPARED_SHEETS = 12


def _suspicion(grid: Grid, instance: Instance) -> str | None:
    """Why a sheet that was not read may matter, if it may."""
    rows = grid.rows[:_JUDGED_ROWS]
    has_values = [any(map(is_value, row)) for row in rows]
    # One row under its headings may be the one holiday or breakdown.
    if sum(has_values) > 1 or (has_values == [False, True] and len(rows[0]) >= len(rows[1])):
        return "there are numbers too"
    known = {str(name) for labels in (*instance.labels, instance.machine_labels or ()) for name in labels}
    cells = (cell for row in rows for cell in row if isinstance(cell, str) and not is_value(cell))
    name = next((cell for cell in cells if cell in known), None)
    return name and f"it names {shown(name)}"


def _note_unread(instance: Instance, grids: list[Grid], chosen: Grid) -> None:
    for grid in grids:
        if grid is not chosen and (reason := _suspicion(grid, instance)):
            sheet = f"sheet {shown(grid.sheet)}"
            instance.warnings += (
                f"sheet {shown(chosen.sheet)} was taken because {shown(grid.sheet)} could not be read, "
                f"though {reason}: --sheet says which is meant",
            )
            instance.provenance = replace(instance.provenance, unread=(*instance.provenance.unread, sheet))


def _shared_column(one: Table, other: Table) -> str | None:
    """The heading of a column of names by which the rows of one table refer to those of the other."""
    for column in one.columns:
        for twin in other.columns:
            is_twin = key(column.heading) == key(twin.heading) != ""
            is_key = column.role in ("job", "machine") or not column.has_numbers()
            if is_twin and is_key and len(set(twin.cells) & set(column.cells) - {None}) > 1:
                return column.heading
    return None


def _unjoined(grids: list[Grid]) -> str | None:
    """What to say of orders, routings and machines that each have a sheet, and could not be joined."""
    tables = {}
    for grid in grids[:_MOST_COMPARED_SHEETS]:
        with suppress(InputError):
            head = replace(grid, rows=grid.rows[:_JUDGED_ROWS], row_numbers=grid.row_numbers[:_JUDGED_ROWS])
            tables[shown(grid.sheet)] = find_table(head, INSTANCES)
    links = {}
    for one, other in permutations(tables, 2):
        headings = [{key(column.heading) for column in tables[name].columns} for name in (one, other)]
        # Sheets with the same headings are rivals, such as two weeks.
        is_new = headings[0] != headings[1] and (other, one) not in links
        if is_new and (heading := _shared_column(tables[one], tables[other])):
            links[one, other] = f"{one} and {other} by {shown(heading)}"
    if not links:
        return None
    return (
        f"its sheets refer to each other ({few(list(links.values()), 4)}), but their headings do not show "
        "how to join them. Name the columns, as in --columns 'job=HEADING,item=HEADING,quantity=HEADING,"
        "d=HEADING,operation=HEADING,centre=HEADING,p=HEADING'; --sheet reads one sheet alone"
    )


def _instance_among(grids: list[Grid], choices: Choices) -> Instance:
    """That of the only sheet which can be read."""
    if shop := paired_instance(grids, choices):
        return shop
    readable: list[Grid] = []

    def read(grid: Grid) -> Instance:
        found = table_instance(grid, choices)
        readable.append(grid)
        return found

    try:
        instance, notes = documents.from_one_sheet(grids, read)
    except TooLarge:
        raise
    except InputError as error:
        if len(grids) > 1 and (unjoined := _unjoined(grids)):
            raise InputError(f"{error}. Or else {unjoined}" if readable else unjoined) from None
        raise
    instance.notes += notes
    instance.provenance = replace(instance.provenance, sheet=readable[0].sheet)
    _note_unread(instance, grids, readable[0])
    if len(grids) > 1 and instance.provenance.unread and (unjoined := _unjoined(grids)):
        instance.warnings += (unjoined,)
    return instance


def _warn_of_unused(instance: Instance, document: Document, chosen: Grid, choices: Choices) -> None:
    """--sheet reads one sheet alone, though others may hold set-ups or constraints."""
    unused: dict[str, list[str]] = {}
    with suppress(InputError):
        for grid in (grid for grid in document.grids(None) if grid.sheet != chosen.sheet):
            kind = kind_of(grid) or ("setups" if holds_setups(grid) else None)
            if kind and getattr(choices, kind, None) is None:
                unused.setdefault(kind, []).append(shown(grid.sheet))
    for kind, sheets in unused.items():
        what = _KIND_WORDS.get(kind, kind)
        way_in = "leaving out --sheet" if kind == "constraints" else f"{option_of(kind)} with this file"
        instance.warnings += (f"the {what} on {few(sheets)} were not used: {way_in} reads them",)
        unread = (*instance.provenance.unread, *(f"sheet {sheet}" for sheet in sheets))
        instance.provenance = replace(instance.provenance, unread=unread)


def instance_in(document: Document, choices: Choices) -> Instance:
    """With the set-ups that have sheets of their own, unless --sheet or --setups says otherwise."""
    grids = document.grids(choices.sheet)
    grids = [grid for grid in grids if not (choices.plant and grid.sheet in choices.plant.sheets)]
    are_setups = [len(grids) > 1 and holds_setups(grid) for grid in grids]
    own = [grid for grid, is_setups in zip(grids, are_setups, strict=True) if is_setups]
    if not 0 < len(own) < len(grids):
        instance = _instance_among(grids, choices)
        if document.workbook and choices.sheet:
            _warn_of_unused(instance, document, grids[0], choices)
        return instance
    others = [grid for grid, is_setups in zip(grids, are_setups, strict=True) if not is_setups]
    instance = _instance_among(others, replace(choices, setups=own))
    if not isinstance(instance, Workshop):
        raise InputError(f"a {instance.problem} instance has no set-ups: leave them out with --sheet")
    return instance if choices.setups is not None else with_setups(instance, squares_in(own))
