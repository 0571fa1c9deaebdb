"""The job shop that a workbook's linked sheets describe."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from schedcert.formats.adjusting import adjusted, squares_in
from schedcert.formats.grids.grid import Grid
from schedcert.formats.joining import reporting
from schedcert.formats.joining.demands import demand_columns, with_listed_resources
from schedcert.formats.joining.join import Join
from schedcert.formats.joining.layout import SheetRoles, layout_of
from schedcert.formats.joining.operations import JoinedTable, TableMaker
from schedcert.formats.joining.plant_sheets import find_hours, hours_grid, on_own_machines, spell_out_shifts
from schedcert.formats.joining.sheets import SheetSet
from schedcert.formats.plant.sources import kind_of, with_plant_sheets
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.advice import first_rows
from schedcert.formats.tables.constraints.finding import set_constraints_aside
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.selection import preset
from schedcert.formats.tables.setups.adding import with_setups
from schedcert.formats.tables.setups.matrices import holds_setups
from schedcert.formats.tables.vocabulary import JOBS
from schedcert.formats.tables.which_problem import read_what_can_be_kept
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.jobshop import JobShopInstance


@contextmanager
def _advising(book: SheetSet) -> Iterator[None]:
    try:
        yield
    except ColumnDoubt as doubt:
        raise InputError(book.advised(str(doubt), doubt.offers)) from None


def _layout(grids: list[Grid], choices: Choices) -> SheetRoles | None:
    if len(grids) < 2 or choices.sheet is not None:
        return None
    tables = [grid for grid in grids if kind_of(grid) not in ("transport", "constraints")]
    if len(tables) < 2:
        return None
    book = SheetSet(tables, choices.columns or ())
    with _advising(book):
        return layout_of(book)


def joined_sheets(grids: list[Grid], choices: Choices) -> list[Grid]:
    """Those of the orders, the routings and the machines. There are none if nothing needs joining."""
    layout = _layout(grids, choices)
    return [sheet.grid for sheet in layout.sheets] if layout else []


def _keep_what_is_understood(table: JoinedTable, fields: dict[str, str | None], choices: Choices) -> None:
    """Of the columns with no field, only those of constraints stay. The others are reported by sheet."""
    trial = first_rows(table, len(table.row_numbers))
    trial.assign_roles(JOBS)
    preset(trial, fields, JOBS)
    set_constraints_aside(trial, choices)
    kept = {*fields, *(each.column.place for each in trial.constraints)}
    table.columns = [column for column in table.columns if column.place in kept]


def _with_plant(layout: SheetRoles, others: list[Grid], choices: Choices) -> tuple[Choices, list[Grid]]:
    """The choices with their plant, and the sheets that are still unused."""
    own = []
    for roster in layout.rosters:
        find_hours(roster)
        shifts = spell_out_shifts(roster, others)
        others = [grid for grid in others if grid is not shifts]
        if grid := hours_grid(roster):
            own.append(("machine_hours", grid))
    kinds = [(kind_of(grid), grid) for grid in others]
    own += [(kind, grid) for kind, grid in kinds if kind]
    return with_plant_sheets(choices, own), [grid for kind, grid in kinds if not kind]


def _job_shop(layout: SheetRoles, grids: list[Grid], choices: Choices) -> Instance:
    join = Join(layout)
    others = [grid for grid in grids if all(grid is not sheet.grid for sheet in join.layout.sheets)]
    choices, others = _with_plant(layout, others, replace(choices, columns=None))
    choices = with_listed_resources(choices, join.routing, join.machines, join.names)
    resources = choices.plant.resources if choices.plant else {}
    demands = [(sheet, *each) for sheet in layout.rosters for each in demand_columns(sheet, resources)]
    if choices.plant:
        choices = replace(choices, plant=on_own_machines(choices.plant, join.machines, join.names))
    table, fields = TableMaker(join).table(choices, demands)
    _keep_what_is_understood(table, fields, choices)
    shop, read = read_what_can_be_kept(table, choices, fields)
    assert isinstance(shop, JobShopInstance)
    setups = [grid for grid in others if holds_setups(grid)]
    if setups or choices.setups is not None:
        shop.families = reporting.families(join, shop)
    shop = reporting.described(shop, join, read)
    reporting.report(shop, join, read, [grid for grid in others if all(grid is not each for each in setups)])
    if setups and choices.setups is None:
        return adjusted(with_setups(shop, squares_in(setups)), choices)
    return adjusted(shop, choices)


def joined_instance(grids: list[Grid], choices: Choices) -> Instance | None:
    """With all the options applied. None if the sheets need no joining, or do not show how."""
    layout = _layout(grids, choices)
    if layout is None:
        return None
    with _advising(layout.book):
        return _job_shop(layout, grids, choices)
