"""The hours and down times of work centres and machines, laid on the machines of the joined table."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from schedcert.formats.grids.cells import Cell, is_value
from schedcert.formats.grids.grid import Grid
from schedcert.formats.joining.keys import folded, folded_set, listed_names
from schedcert.formats.joining.layout import STATIONS
from schedcert.formats.joining.machines import ListedMachine, Machines
from schedcert.formats.joining.sheets import LEFT_OUT, Sheet, confirming
from schedcert.formats.plant.hours import HOURS_HEADINGS, holds_spans, hours_by_row
from schedcert.formats.plant.machines import holds_machines, plant_role
from schedcert.formats.plant.side_tables import side_table
from schedcert.formats.plant.stations import EVERY_MACHINE
from schedcert.formats.plant_records import Plant
from schedcert.formats.tables.table import Column
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.calendar_rules import rules_of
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
        parts = {cell: [each.strip() for each in re.split("[,;+&/]| and ", str(cell))] for cell in named}
        wanted = folded_set(part for cell, own in parts.items() if cell is not None for part in own)
        for grid in grids if wanted else ():
            with suppress(InputError):
                if hours := _shifts_on(grid, wanted):
                    spelt = {
                        cell: [hours.get(folded(each), "") for each in own] for cell, own in parts.items()
                    }
                    column.cells = [cell and "; ".join(spelt.get(cell, [str(cell)])) for cell in column.cells]
                    return grid
    return None


def _is_weekly(cell: Cell) -> bool:
    with suppress(InputError):
        rules = rules_of(cell)
        return bool(re.search(r"\d", str(cell))) and max(rules.shifts) < 7 and not is_value(cell)
    return False


def find_hours(roster: Sheet) -> None:
    """Under a heading that we do not know, cells such as 'Mon-Fri 06:00-22:00' are working hours."""
    if any("hours" in (each.role, plant_role(each.heading)) for each in roster.columns):
        return
    for column in roster.columns:
        is_free = column not in roster.taken and not column.named and plant_role(column.heading) is None
        if is_free and not column.is_empty() and all(map(_is_weekly, set(column.cells) - {None})):
            roster.taken[column] = "hours"
            message = f"{column.label} on {roster.label} was taken for the machines' working hours"
            roster.doubt(message, [confirming(column, "hours")])
            return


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
    fields = {column: plant_role(text) or "" for column, text in headings.items()}
    # Shifts that cannot be read are an error, since the machines would else never stop.
    has_words = any(field == "hours" and not column.has_numbers() for column, field in fields.items())
    has_words = has_words or "days" in fields.values() or {"from", "until"} <= set(fields.values())
    is_filled = any(not each.is_empty() for each in headings if roster.taken.get(each) not in STATIONS)
    if not is_filled or not (has_words or holds_machines(grid)):
        return None
    for column, field in fields.items():
        roster.taken.setdefault(column, "down" if field.startswith(("down", "free")) else "hours")
    return grid


def on_own_machines(plant: Plant, machines: Machines, names: Mapping[ListedMachine, list[str]]) -> Plant:
    """The plant with a row for each of the instance's machines. `names` are those of each listed machine."""
    own_names = {folded(name): name for own in names.values() for name in own}
    rows = []
    warnings = [*plant.warnings]
    # A machine's own hours come last, and so replace those of its work centre.
    for row in sorted(plant.machines, key=lambda each: each.name is not None):
        label = row.name or row.centre or ""
        parts = listed_names(label, machines.known)
        meant = [each for part in parts for each in machines.named(part, is_machine=row.name is not None)]
        targets = [name for machine in meant for name in names.get(machine, ())]
        if not meant and folded(label) in own_names:
            targets = [own_names[folded(label)]]
        elif not meant and key(label) in EVERY_MACHINE:
            rows.append(row)
        elif not meant:
            warnings.append(f"{row.place}: there is no machine {shown(label)}, so this row was not used")
        rows += [replace(row, name=name, centre=None) for name in targets]
    return replace(plant, machines=rows, warnings=warnings)
