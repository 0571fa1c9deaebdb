"""From a file, or from what Python users hold, to an instance."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.documents import Document
from schedcert.formats.joining import example
from schedcert.formats.reading_options import PLANT_OPTIONS, TABLE_OPTIONS, Choices
from schedcert.instances import examples
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located, unknown
from schedcert.instances.problems import instance_from_json
from schedcert.instances.progress import Rereading

# The readers of tables are slow to import, and JSON needs none of them.
if TYPE_CHECKING:
    import schedcert.formats.adjusting
    import schedcert.formats.layouts_and_tables
    import schedcert.formats.route_arrays
    import schedcert.formats.workbooks
else:
    from schedcert.numeric.late_imports import schedcert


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
    no_wait: bool = False,
    blocking: bool = False,
    factories: int | None = None,
    machine_hours: Any = None,
    resources: Any = None,
    transport: Any = None,
) -> Instance:
    """Read an instance. Its `notes` say what was understood.

    Parameters
    ----------
    source
        A path, "example:NAME", "benchmark:ta051", a dict in the JSON form,
        a dict of columns, a list of rows or a data frame. For a job shop also a pair of arrays of times
        and machines, or each job's route as pairs of machine and time, or a dict of the tables of orders,
        routings and machines.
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
    no_wait, blocking
        Add that constraint to a shop or a job shop.
    factories
        Makes so many copies of a permutation shop. Each job is done wholly in one.
    machine_hours, resources, transport
        Tables of machines with their hours and down times, of resources with their capacities, and of
        transport times: each a path, rows, a data frame or a dict.

    Raises
    ------
    InputError
        If the source cannot be read, allows two readings, or has no use for an option.
    """
    return _only(source, read_all(**locals()))


def read_with_progress(source: Any, **options: Any) -> Instance:
    """As `read`, but work that is done stays, and the provenance holds the reports on it."""
    return _only(source, _read_all(source, replace(Choices.parsed(**options), keeps_done=True)))


def _only(source: Any, found: list[Instance]) -> Instance:
    if len(found) > 1:
        raise InputError(f"{source}: holds {len(found)} instances: choose one with --index 1 to {len(found)}")
    return found[0]


def read_all(source: Any, **options: Any) -> list[Instance]:
    """Every instance, or the one at `index`, with the options of `read`. The kth of many is named FILE#k."""
    found = _read_all(source, Choices.parsed(**options))
    for instance in found:
        if instance.provenance.has_progress and not isinstance(source, Instance):
            rereading = Rereading(instance, partial(read_with_progress, source, **options))
            instance.provenance = replace(instance.provenance, rereading=rereading)
    return found


def _read_all(source: Any, choices: Choices) -> list[Instance]:
    may_be_sheets = (
        isinstance(source, Mapping) and "problem" not in source and choices.format in (None, "table")
    )
    if may_be_sheets and (joined := schedcert.formats.workbooks.instance_of_tables(source, choices)):
        return _at_index([joined], choices)
    if not isinstance(source, str | os.PathLike):
        choices = _with_plant(choices)
        return _chosen([_from_data(source, choices)], choices)
    path = os.fsdecode(source)
    with located(path):
        if isinstance(source, str) and path.startswith(examples.PREFIXES):
            choices.refuse(("format", *TABLE_OPTIONS), "a bundled example")
            if path == examples.PREFIX + example.NAME:
                return _at_index([schedcert.formats.workbooks.example_factory(choices)], choices)
            return _chosen([examples.bundled(path)], _with_plant(choices))
        document = documents.open_document(path)
        if document.workbook and choices.format in (None, "table"):
            instance = schedcert.formats.workbooks.instance_in(document, choices)
            instance.name = instance.name or Path(path).stem
            return _at_index([instance], choices)
        choices = _with_plant(choices)
        found = _from_document(document, choices)
        if not found:
            raise InputError("the file holds no instance")
        for number, instance in enumerate(found, 1):
            instance.name = instance.name or Path(path).stem + (f"#{number}" if len(found) > 1 else "")
            instance.warnings += document.warnings
        return _chosen(found, choices)


def _with_plant(choices: Choices) -> Choices:
    """The plant's tables come first, since they decide how the jobs' dates and columns are read."""
    if any(getattr(choices, each) is not None for each in PLANT_OPTIONS):
        return schedcert.formats.layouts_and_tables.choices_with_plant(choices)
    return choices


def _at_index(found: list[Instance], choices: Choices) -> list[Instance]:
    if choices.index is None:
        return found
    if choices.index > len(found):
        raise InputError(f"--index is {choices.index}, beyond its {counted(len(found), 'instance')}")
    return [found[choices.index - 1]]


def _chosen(found: list[Instance], choices: Choices) -> list[Instance]:
    found = _at_index(found, choices)
    if choices.is_empty:
        return found
    return [schedcert.formats.adjusting.adjusted(instance, choices) for instance in found]


def _from_data(data: Any, choices: Choices) -> Instance:
    if isinstance(data, Instance):
        choices.refuse(("format", *TABLE_OPTIONS), "an instance that is already built")
        return data
    if not isinstance(data, Mapping) and (shop := schedcert.formats.route_arrays.job_shop_in(data)):
        choices.refuse(("format", *TABLE_OPTIONS), "a job shop's arrays or routes")
        return shop
    if isinstance(data, Mapping) and isinstance(data.get("problem"), str):
        choices.require_format("json")
    elif instance := schedcert.formats.layouts_and_tables.instance_of_data(data, choices):
        return instance
    choices.refuse(TABLE_OPTIONS, "an instance in JSON")
    if "problem" not in data and "instance" in data:
        data = data["instance"]
    if isinstance(data, Mapping) and "problem" not in data:
        for key in data:
            if "did you mean" in str(error := unknown("key", key, ["problem"])):
                raise error
    instance = instance_from_json(data)
    if "routing" in data:
        instance.provenance = replace(instance.provenance, states_routing=True)
    return instance


def _from_document(document: Document, choices: Choices) -> list[Instance]:
    if choices.format == "json" or (choices.format is None and document.is_json()):
        instance = _from_data(document.json(), choices)
        instance.provenance = replace(instance.provenance, format="json")
        return [instance]
    return schedcert.formats.layouts_and_tables.instances_in(document, choices)
