"""From a file that is no JSON, or from Python's rows and columns, to instances."""

import re
from collections.abc import Mapping
from typing import Any

from schedcert.formats import early_sizes, sheets
from schedcert.formats.benchmarks import by_lines, detection, projects
from schedcert.formats.benchmarks.number_lines import first_line_width, number_lines
from schedcert.formats.grids.documents import Document
from schedcert.formats.grids.grid import Grid, split_range
from schedcert.formats.plant.sources import with_plant
from schedcert.formats.reading_options import TABLE_OPTIONS, Choices
from schedcert.formats.tables import python_data
from schedcert.formats.tables.route_matrices import paired_instance
from schedcert.formats.tables.which_problem import table_instance
from schedcert.formats.transport_block import transport_block, with_transport
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, TooLarge


def instance_of_data(data: Any, choices: Choices) -> Instance | None:
    """None if the data are no table, and so should be an instance's JSON form."""
    if isinstance(data, Mapping) and not python_data.is_columns(data):
        choices.require_format("json")
        return None if "problem" in data else paired_instance(python_data.named_grids(data), choices)
    choices.require_format("json", "table")
    source = python_data.tabular(data)
    sheet, cells = split_range(choices.sheet or "")
    if isinstance(source, Grid) and cells and not sheet:
        source = source.cropped(cells)
    else:
        choices.refuse(("sheet",), "data that are not in a workbook")
    grids = [source] if isinstance(source, Grid) else []
    return paired_instance(grids, choices) or table_instance(source, choices)


def choices_with_plant(choices: Choices) -> Choices:
    return with_plant(choices, [])


def _from_table(document: Document, choices: Choices) -> list[Instance]:
    early_sizes.check_table(document, choices)
    return [sheets.instance_in(document, choices)]


def _numbers_first(document: Document, choices: Choices, width: int) -> list[Instance]:
    """A file that opens with numbers is more likely a benchmark layout than a table."""
    try:
        lines = number_lines(document.text)
    except TooLarge:
        raise
    except InputError as error:
        fault = error if width <= 2 else None
    else:
        if found := detection.detect(lines, choices.routing):
            return found
        is_bare_table = lines.is_rectangle() or document.text.startswith("\t")
        fault = None if is_bare_table else detection.misfit(lines, None)
    try:
        return _from_table(document, choices)
    except TooLarge:
        raise
    except InputError as error:
        raise (fault or error) from None


def _words_first(document: Document, choices: Choices) -> list[Instance]:
    """One that opens with words is more likely a table than a layout under a caption."""
    try:
        return _from_table(document, choices)
    except TooLarge:
        raise
    except InputError as error:
        fault = error
    is_taillard = re.match(r"(?i)\s*(?:number|nb) of jobs", document.text)
    try:
        lines = number_lines(document.text)
    except InputError as error:
        raise (error if is_taillard else fault) from None
    may_be_layout = not lines.is_rectangle() or len(lines.captions) > 1
    if may_be_layout and (found := detection.detect(lines, choices.routing)):
        return found
    raise detection.misfit(lines, "taillard") if is_taillard and lines.numbers else fault


def instances_in(document: Document, choices: Choices) -> list[Instance]:
    may_be_layout = choices.format != "table" and not (choices.columns or choices.sheet)
    if may_be_layout and (block := transport_block(document.text)):
        return with_transport(instances_in(Document(text=block.before), choices), block)
    if choices.format not in (None, "table"):
        choices.refuse(TABLE_OPTIONS, f"the format {choices.format}")
        if document.workbook or document.is_json():
            raise InputError(f"this is {'a workbook' if document.workbook else 'JSON'}, not {choices.format}")
        if found := projects.projects_in(document.text, choices.format):
            return found
        early_sizes.check_layout(document.text, choices.format)
        return detection.read_stated(number_lines(document.text), choices.format, choices.routing)
    if choices.format or choices.columns or choices.sheet:
        return _from_table(document, choices)
    if found := projects.projects_in(document.text, None):
        return found
    early_sizes.check_layout(document.text)
    if found := by_lines.captioned(document.text, choices.routing):
        return found
    width = first_line_width(document.text)
    return _numbers_first(document, choices, width) if width else _words_first(document, choices)
