"""Where a plant's tables come from: options that name them, or a workbook's own sheets."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant.constraint_sheet import holds_constraints
from schedcert.formats.plant.holidays import holiday_table
from schedcert.formats.plant.machines import holds_machines, machine_rows
from schedcert.formats.plant.resources import holds_resources, resource_rows
from schedcert.formats.plant.side_tables import report_to, source_name
from schedcert.formats.plant.transport import holds_transport
from schedcert.formats.plant_records import Plant
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import python_data
from schedcert.instances.base import is_list, listed
from schedcert.instances.errors import InputError, few, located, shown

# By keyword of `read`. The first test that a sheet passes counts.
_KINDS: dict[str, Callable[[Grid], bool]] = {
    "constraints": holds_constraints,
    "transport": holds_transport,
    "resources": holds_resources,
    "machine_hours": holds_machines,
}
# What the keys and the values of a plain dict stand for.
_PAIR_HEADINGS = {"resources": ["resource", "capacity"], "machine_hours": ["machine", "hours"]}


def kind_of(grid: Grid) -> str | None:
    return next((kind for kind, holds in _KINDS.items() if holds(grid)), None)


def option_of(kind: str) -> str:
    return f"--{kind.replace('_', '-')}"


def rows_of_data(source: Any, kind: str) -> list[Any]:
    if hasattr(source, "columns"):
        (grid,) = python_data.named_grids({"": source})
        return grid.rows
    if not isinstance(source, Mapping):
        rows = listed(source, kind)
        if not rows or not all(isinstance(row, Mapping) for row in rows):
            return rows
        headings = list(dict.fromkeys(name for row in rows for name in row))
        return [headings, *([row.get(name) for name in headings] for row in rows)]
    if source and all(map(is_list, source.values())):
        columns = [listed(values, shown(name)) for name, values in source.items()]
        if len(set(map(len, columns))) > 1:
            raise InputError("the columns differ in length")
        return [list(source), *zip(*columns, strict=True)]
    if kind in _PAIR_HEADINGS:
        return [_PAIR_HEADINGS[kind], *source.items()]
    if not all(isinstance(times, Mapping) for times in source.values()):
        raise InputError('expected times by where a job comes from and goes to, as in {"Saw": {"Mill": 2}}')
    trips = [(origin, *way) for origin, times in source.items() for way in times.items()]
    return [["from", "to", "time"], *trips]


def _given_grids(source: Any, kind: str) -> list[Grid]:
    if not isinstance(source, str | os.PathLike):
        grid = python_data.rows_grid(rows_of_data(source, kind))
        if not grid.rows:
            raise InputError("the table is empty")
        return [grid]
    with located(os.fsdecode(source)):
        grids = documents.open_document(source).grids(None)
        found = [grid for grid in grids if kind_of(grid) == kind] if len(grids) > 1 else grids
        if not found:
            raise InputError(f"none of the sheets {few([shown(grid.sheet) for grid in grids])} holds these")
        return found


def _add(plant: Plant, kind: str, grid: Grid) -> None:
    source = source_name(grid, option_of(kind))
    with located(source):
        if kind == "machine_hours":
            machines, table = machine_rows(grid)
            plant.machines += [replace(row, place=f"{source}, {row.place}") for row in machines]
        elif kind == "resources":
            resources, table = resource_rows(grid)
            for name in resources.keys() & plant.resources.keys():
                raise InputError(f"the resource {shown(resources[name].name)} is on another sheet too")
            plant.resources |= resources
        elif getattr(plant, kind) is not None:
            raise InputError("another sheet holds such a table too: keep one")
        else:
            setattr(plant, kind, grid)
            return
    table.warnings += grid.doubts()
    report_to(plant, table, source)


def plant_sheets(sheets: list[Grid]) -> list[tuple[str, Grid]]:
    """Each with its kind. There are none unless another sheet is left for the jobs."""
    kinds = [kind_of(grid) if len(sheets) > 1 else None for grid in sheets]
    return [(kind, grid) for kind, grid in zip(kinds, sheets, strict=True) if kind and None in kinds]


def with_plant(choices: Choices, sheets: list[Grid]) -> Choices:
    return with_plant_sheets(choices, plant_sheets(sheets))


def with_plant_sheets(choices: Choices, own: list[tuple[str, Grid]]) -> Choices:
    """The choices with their `plant`, if there is one. An option replaces the sheets of its kind."""
    given = {kind: source for kind in _KINDS if (source := getattr(choices, kind, None)) is not None}
    if not own and not given:
        return choices
    plant = Plant(sheets=[grid.sheet for _, grid in own])
    for kind, source in given.items():
        with located(option_of(kind)):
            grids = _given_grids(source, kind)
        for grid in grids:
            _add(plant, kind, grid)
    for kind, grid in own:
        if kind in given:
            plant.notes.append(f"{option_of(kind)} replaces sheet {shown(grid.sheet)}")
            continue
        _add(plant, kind, grid)
        what = "holidays for all machines" if holiday_table(grid) else kind.replace("_", " ")
        plant.notes.append(f"{what} from sheet {shown(grid.sheet)}")
    return replace(choices, plant=plant)
