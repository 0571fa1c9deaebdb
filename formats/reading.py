"""From a file, or from what Python users hold, to an instance."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from schedcert.formats import early_sizes, sheets
from schedcert.formats.adjusting import adjusted
from schedcert.formats.benchmarks import by_lines, detection
from schedcert.formats.benchmarks.number_lines import first_line_width, number_lines
from schedcert.formats.grids import documents
from schedcert.formats.grids.documents import Document
from schedcert.formats.grids.grid import Grid, split_range
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import python_data
from schedcert.formats.tables.route_matrices import paired_instance
from schedcert.formats.tables.which_problem import table_instance
from schedcert.instances import examples
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, TooLarge, located, unknown
from schedcert.instances.problems import instance_from_json

_TABLE_OPTIONS = ("columns", "sheet")


def read(
    source: Any,
    *,
    format: str | None = None,
    columns: Any = None,
    sheet: str | None = None,
    machines: Any = None,
    routing: str | None = None,
    index: int | None = None,
    setups: Any = None,
    origin: Any = None,
    calendar: str | None = None,
    time_unit: str | None = None,
) -> Instance:
    """Read an instance. Its `notes` say what was understood.

    Parameters
    ----------
    source
        A path, "example:NAME", "benchmark:ta051", a dict in the JSON form,
        a dict of columns, a list of rows or a data frame.
    format
        Needed only where a file allows two readings.
    columns
        The columns to use, as in ["p", "d=Promised"]; or, with no header, what each holds.
    sheet
        A sheet's name, a range, or both: "Data!A1:K51".
    machines, routing
        A shop's machines at each stage, and "flow", "open" or "permutation". They replace what the source
        says. The routing "parallel" makes the columns the unequal machines of one stage.
    index
        Which instance of a file that holds many, from 1.
    setups
        Set-ups as a square table: a path, rows or a data frame, or a dict of those by stage or machine.
    origin, calendar
        When the plan starts, and the working hours, as in "Mon-Fri 08:00-16:00".
    time_unit
        "seconds", "minutes", "hours", "days" or "weeks", where the headings do not say.

    Raises
    ------
    InputError
        If the source cannot be read, allows two readings, or has no use for an option.
    """
    found = read_all(**locals())
    if len(found) > 1:
        raise InputError(f"{source}: holds {len(found)} instances: choose one with --index 1 to {len(found)}")
    return found[0]


def read_all(source: Any, **options: Any) -> list[Instance]:
    """Every instance, or the one at `index`, with the options of `read`. The kth of many is named FILE#k."""
    choices = Choices.parsed(**options)
    if not isinstance(source, str | os.PathLike):
        return _chosen([_from_data(source, choices)], choices)
    path = os.fsdecode(source)
    with located(path):
        if isinstance(source, str) and path.startswith(examples.PREFIXES):
            choices.refuse(("format", *_TABLE_OPTIONS), "a bundled example")
            return _chosen([examples.bundled(path)], choices)
        document = documents.open_document(path)
        found = _from_document(document, choices)
        if not found:
            raise InputError("the file holds no instance")
        for number, instance in enumerate(found, 1):
            instance.name = instance.name or Path(path).stem + (f"#{number}" if len(found) > 1 else "")
            instance.warnings += document.warnings
        return _chosen(found, choices)


def _chosen(found: list[Instance], choices: Choices) -> list[Instance]:
    if choices.index is not None:
        if choices.index > len(found):
            raise InputError(f"--index is {choices.index}, beyond its {counted(len(found), 'instance')}")
        found = [found[choices.index - 1]]
    return [adjusted(instance, choices) for instance in found]


def _from_data(data: Any, choices: Choices) -> Instance:
    if isinstance(data, Instance):
        choices.refuse(("format", *_TABLE_OPTIONS), "an instance that is already built")
        return data
    is_table = not isinstance(data, Mapping) or python_data.is_columns(data)
    if choices.format not in (None, "json", "table" if is_table else "json"):
        raise InputError(f"--format {choices.format} does not apply to these data")
    if is_table:
        source = python_data.tabular(data)
        sheet, cells = split_range(choices.sheet or "")
        if isinstance(source, Grid) and cells and not sheet:
            source = source.cropped(cells)
        else:
            choices.refuse(("sheet",), "data that are not in a workbook")
        return paired_instance([source] if isinstance(source, Grid) else [], choices) or table_instance(
            source, choices
        )
    if "problem" not in data and (shop := paired_instance(python_data.named_grids(data), choices)):
        return shop
    choices.refuse(_TABLE_OPTIONS, "an instance in JSON")
    if "problem" not in data and "instance" in data:
        data = data["instance"]
    if isinstance(data, Mapping) and "problem" not in data:
        for key in data:
            if "did you mean" in str(error := unknown("key", key, ["problem"])):
                raise error
    return instance_from_json(data)


def _from_table(document: Document, choices: Choices) -> list[Instance]:
    early_sizes.check_table(document, choices)
    return [sheets.instance_in(document, choices)]


def _numbers_first(document: Document, choices: Choices, width: int) -> list[Instance]:
    """A file that opens with numbers is a benchmark layout sooner than a table."""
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
    """One that opens with words is a table sooner than a layout under a caption."""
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
    if found := (not lines.is_rectangle() or len(lines.captions) > 1) and detection.detect(
        lines, choices.routing
    ):
        return found
    raise detection.misfit(lines, "taillard") if is_taillard and lines.numbers else fault


def _from_document(document: Document, choices: Choices) -> list[Instance]:
    if choices.format == "json" or (choices.format is None and document.is_json()):
        instance = _from_data(document.json(), choices)
        instance.provenance = replace(instance.provenance, format="json")
        return [instance]
    if choices.format not in (None, "table"):
        choices.refuse(_TABLE_OPTIONS, f"the format {choices.format}")
        if document.workbook or document.is_json():
            raise InputError(f"this is {'a workbook' if document.workbook else 'JSON'}, not {choices.format}")
        early_sizes.check_layout(document.text, choices.format)
        return detection.read_stated(number_lines(document.text), choices.format, choices.routing)
    if document.workbook or choices.format or choices.columns or choices.sheet:
        return _from_table(document, choices)
    early_sizes.check_layout(document.text)
    if found := by_lines.captioned(document.text, choices.routing):
        return found
    width = first_line_width(document.text)
    return _numbers_first(document, choices, width) if width else _words_first(document, choices)
