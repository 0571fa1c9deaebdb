"""The instance among a workbook's sheets."""

from contextlib import suppress
from dataclasses import replace

from schedcert.formats.adjusting import squares_in
from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import is_value
from schedcert.formats.grids.documents import Document
from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.route_matrices import paired_instance
from schedcert.formats.tables.setup_tables import holds_setups
from schedcert.formats.tables.setups import with_setups
from schedcert.formats.tables.which_problem import table_instance
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.workshop import Workshop


def _holds_numbers(grid: Grid) -> bool:
    return sum(any(map(is_value, row)) for row in grid.rows[:100]) > 1


def _instance_among(grids: list[Grid], choices: Choices) -> Instance:
    """That of the only sheet which can be read. Another one with rows of numbers may have been meant."""
    if shop := paired_instance(grids, choices):
        return shop
    (instance, chosen), notes = documents.from_one_sheet(
        grids, lambda grid: (table_instance(grid, choices), grid)
    )
    instance.notes += notes
    if rivals := [shown(grid.sheet) for grid in grids if grid is not chosen and _holds_numbers(grid)]:
        instance.warnings += (
            f"sheet {shown(chosen.sheet)} was taken because {few(rivals)} could not be read, "
            "though there are numbers too: --sheet says which is meant",
        )
    return instance


def _unused_setups(document: Document, read: list[Grid]) -> list[str]:
    with suppress(InputError):
        others = [grid for grid in document.grids(None) if grid.sheet != read[0].sheet]
        return [shown(grid.sheet) for grid in others if holds_setups(grid)]
    return []


def instance_in(document: Document, choices: Choices) -> Instance:
    """With the set-ups that have sheets of their own, unless --sheet or --setups says otherwise."""
    grids = document.grids(choices.sheet)
    are_setups = [len(grids) > 1 and holds_setups(grid) for grid in grids]
    own = [grid for grid, is_setups in zip(grids, are_setups, strict=True) if is_setups]
    if not 0 < len(own) < len(grids):
        instance = _instance_among(grids, choices)
        if (
            document.workbook
            and choices.sheet
            and choices.setups is None
            and (unused := _unused_setups(document, grids))
        ):
            instance.warnings += (
                f"the set-ups on {few(unused)} were not used: --setups with this file reads them",
            )
        return instance
    others = [grid for grid, is_setups in zip(grids, are_setups, strict=True) if not is_setups]
    instance = _instance_among(others, replace(choices, setups=own))
    if not isinstance(instance, Workshop):
        raise InputError(f"a {instance.problem} instance has no set-ups: leave them out with --sheet")
    return instance if choices.setups is not None else with_setups(instance, squares_in(own))
