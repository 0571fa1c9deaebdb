"""The hours and down times of work centres and machines, laid on the machines of the joined table."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from schedcert.formats.grids.cells import Cell
from schedcert.formats.grids.grid import Grid
from schedcert.formats.joining.keys import folded, folded_set
from schedcert.formats.joining.machines import Machine, Machines
from schedcert.formats.joining.sheets import LEFT_OUT, Sheet
from schedcert.formats.plant.hours import HOURS_HEADINGS, holds_spans, hours_by_row
from schedcert.formats.plant.machines import holds_machines, plant_role
from schedcert.formats.plant.side_tables import side_table
from schedcert.formats.plant.stations import EVERY_MACHINE
from schedcert.formats.plant_records import Plant
from schedcert.formats.tables.table import Column
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.errors import InputError, shown

# By field, a heading that the reader of machines' hours knows.
_HEADINGS = {"machine": "Machine", "centre": "Work centre", "hours": "Shift", "down": "Down"}
_SHIFT_HEADINGS = {
    **HOURS_HEADINGS,
    "opens": re.compile("(?:shift)?(?:start|begin|from|von)(?:time)?"),
    "closes": re.compile("(?:shift)?(?:end|ende|finish|to|until|bis)(?:time)?"),
}


def _shifts_on(grid: Grid, wanted: set[str]) -> dict[str, str]:
    """By folded name, the hours of each shift, if the sheet defines all that are wanted."""
    table = side_table(grid, _SHIFT_HEADINGS)
    names = next((each for each in table.columns if wanted <= folded_set(each.cells)), None)
    if names is None:
        return {}
    names.role = None
    found: dict[str, list[str]] = {}
    for name, hours in zip(names.cells, hours_by_row(table), strict=True):
        found.setdefault(folded(name), []).extend([hours] if hours else [])
    is_whole = all(found[name] for name in wanted) and not table.warnings
    return {name: "; ".join(hours) for name, hours in found.items()} if is_whole else {}


def spell_out_shifts(roster: Sheet, grids: list[Grid]) -> Grid | None:
    """Put their hours in the place of shifts' names, such as Day. Returns the sheet that defines them."""
    for column in roster.columns:
        if column.role == LEFT_OUT or "hours" not in (column.role, plant_role(column.heading)):
            continue
        named = [cell for cell in set(column.cells) if not holds_spans(replace(column, cells=[cell]))]
        for grid in grids if (wanted := folded_set(named)) else ():
            with suppress(InputError):
                if hours := _shifts_on(grid, wanted):
                    column.cells = [hours.get(folded(cell), cell) for cell in column.cells]
                    return grid
    return None


def _heading_for_plant(roster: Sheet, column: Column) -> str | None:
    if column in roster.taken or column.named:
        return _HEADINGS.get(roster.taken.get(column, column.named))
    is_of_hours = plant_role(column.heading) not in (None, "label", "job", "machine", "centre")
    return column.heading if is_of_hours else None


def hours_grid(roster: Sheet) -> Grid | None:
    """The roster with only what says when its machines work, if anything does."""
    headings = {column: text for column in roster.columns if (text := _heading_for_plant(roster, column))}
    header: list[Cell] = list(headings.values())
    rows = [list(row) for row in zip(*(column.cells for column in headings), strict=True)]
    grid = Grid(sheet=roster.grid.sheet)
    for number, row in zip([roster.row_numbers[0] - 1, *roster.row_numbers], [header, *rows], strict=True):
        grid.add(number, row)
    fields = {column: column.named or plant_role(column.heading) or "" for column in headings}
    # Shifts that cannot be read are an error, since the machines would else never stop.
    has_words = any(field == "hours" and not column.has_numbers() for column, field in fields.items())
    is_filled = any(not column.is_empty() for column in headings if column not in roster.taken)
    if not is_filled or not (has_words or holds_machines(grid)):
        return None
    for column, field in fields.items():
        roster.taken.setdefault(column, "down" if field.startswith(("down", "free")) else "hours")
    return grid


def on_own_machines(plant: Plant, machines: Machines, names: Mapping[Machine, list[str]]) -> Plant:
    """The plant with a row for each of the instance's machines. `names` are those of each listed machine."""
    own_names = {folded(name): name for own in names.values() for name in own}
    rows = []
    warnings = [*plant.warnings]
    # A machine's own hours come last, and so replace those of its work centre.
    for row in sorted(plant.machines, key=lambda each: each.name is not None):
        label = row.name or row.centre or ""
        meant = machines.named(label, is_machine=row.name is not None)
        targets = [name for machine in meant for name in names.get(machine, ())]
        if not meant and folded(label) in own_names:
            targets = [own_names[folded(label)]]
        elif not meant and key(label) in EVERY_MACHINE:
            rows.append(row)
        elif not meant:
            warnings.append(f"{row.place}: there is no machine {shown(label)}, so this row was not used")
        rows += [replace(row, name=name, centre=None) for name in targets]
    return replace(plant, machines=rows, warnings=warnings)
