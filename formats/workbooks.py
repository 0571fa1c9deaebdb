"""A workbook's instance, under those of the plant's sheets that can be used.

Workbooks hold many a sheet on machines, staff or transport that was never meant for a plan. Such a sheet
does not keep the jobs from being read.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from schedcert.formats import early_sizes, sheets
from schedcert.formats.adjusting import adjusted
from schedcert.formats.grids.documents import Document
from schedcert.formats.grids.grid import Grid
from schedcert.formats.joining import example
from schedcert.formats.joining.reading import joined_instance, joined_sheets
from schedcert.formats.plant.sources import plant_sheets, rows_of_data, with_plant
from schedcert.formats.progress_sheets import add_progress, progress_among
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import python_data
from schedcert.instances.base import Instance, is_list
from schedcert.instances.dates import moment_of
from schedcert.instances.errors import InputError, TooLarge, few, located, shown

_MOST_TRIED_SHEETS = 6


def _without(document: Document, choices: Choices, left_out: list[Grid]) -> Instance:
    """The sheets that are left out remain rivals of the jobs' own, so none that holds a problem is lost."""
    kept = [grid for grid in document.grids(choices.sheet) if all(grid is not each for each in left_out)]
    if joined := joined_instance(kept, choices):
        return joined
    choices = with_plant(choices, kept)
    instance = sheets.instance_in(document, choices)
    return instance if choices.is_empty else adjusted(instance, choices)


def _dispensable(grids: list[Grid], choices: Choices) -> Iterator[list[Grid]]:
    """Each of the plant's sheets alone, and then all. A sheet of constraints is surely meant."""
    found = [grid for kind, grid in plant_sheets(grids) if kind != "constraints"]
    joined = joined_sheets(grids, choices)
    found = [grid for grid in found if all(grid is not each for each in joined)]
    yield from ([grid] for grid in found[:_MOST_TRIED_SHEETS])
    if len(found) > 1:
        yield found


def _warn(instance: Instance, left_out: list[Grid], fault: InputError) -> None:
    names = [shown(grid.sheet) for grid in left_out]
    # That such a sheet holds no jobs is not worth a warning of its own.
    repeats = tuple(f"because {name} could not be read" for name in names)
    others = [each for each in instance.warnings if not any(repeat in each for repeat in repeats)]
    cause = str(fault).removeprefix(f"sheet {names[0]}").lstrip(":, ") if len(names) == 1 else str(fault)
    subject = f"sheet {names[0]} was" if len(names) == 1 else f"the sheets {few(names)} were"
    instance.warnings = (f"{subject} not used, so the plan ignores what stands there: {cause}", *others)
    unread = dict.fromkeys([*instance.provenance.unread, *(f"sheet {name}" for name in names)])
    instance.provenance = replace(instance.provenance, unread=tuple(unread))


def instance_in(document: Document, choices: Choices) -> Instance:
    """With all the options applied."""
    early_sizes.check_table(document, choices)
    progress = progress_among(document.grids(choices.sheet))
    instance = _instance_in(document.without(progress), choices)
    add_progress(instance, progress, is_wanted=bool(choices.keeps_done))
    return instance


def _instance_in(document: Document, choices: Choices) -> Instance:
    grids = document.grids(choices.sheet)
    try:
        return _without(document, choices, [])
    except TooLarge:
        raise
    except InputError as error:
        fault = error
    for left_out in _dispensable(grids, choices):
        with suppress(InputError):
            instance = _without(document, choices, left_out)
            # A project's resources are the problem itself.
            if instance.problem != "project":
                _warn(instance, left_out, fault)
                return instance
    raise fault


def _is_table(data: Any) -> bool:
    """A data frame, a dict of columns or a list of rows, as a flat list of cells is not."""
    if hasattr(data, "columns") or python_data.is_columns(data):
        return True
    return (
        isinstance(data, list | tuple)
        and len(data) > 0
        and (is_list(data[0]) or isinstance(data[0], Mapping))
    )


def instance_of_tables(data: Mapping[Any, Any], choices: Choices) -> Instance | None:
    """That of a dict whose tables are joined as a workbook's sheets are, with all the options applied."""
    if len(data) < 2 or not all(map(_is_table, data.values())):
        return None
    grids = []
    for name, table in data.items():
        with located(shown(name)):
            grids.append(replace(python_data.rows_grid(rows_of_data(table, "a table")), sheet=str(name)))
    grids = [grid for grid in grids if grid.rows]
    progress = progress_among(grids)
    instance = joined_instance(
        [grid for grid in grids if all(grid is not each for each in progress)], choices
    )
    if instance is not None:
        add_progress(instance, progress, is_wanted=bool(choices.keeps_done))
    return instance


def example_factory(choices: Choices) -> Instance:
    origin = choices.origin or moment_of(example.ORIGIN, "the origin")
    instance = instance_of_tables(example.SHEETS, replace(choices, origin=origin, columns=("rank=Priority",)))
    assert instance is not None
    instance.name = example.NAME
    return instance
