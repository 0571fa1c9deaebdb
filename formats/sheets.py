"""The instance among a workbook's sheets."""

from schedcert.formats.grids import documents
from schedcert.formats.grids.cells import is_value
from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.which_problem import table_instance
from schedcert.instances.base import Instance
from schedcert.instances.errors import few, shown


def _holds_numbers(grid: Grid) -> bool:
    return sum(any(map(is_value, row)) for row in grid.rows[:100]) > 1


def instance_among(grids: list[Grid], choices: Choices) -> Instance:
    """That of the only sheet which can be read. Another one with rows of numbers may have been meant."""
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
