"""The origin and the calendar of an earlier plan, for a table of today that is given none."""

import os
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.vocabulary import SCHEDULES
from schedcert.instances.dates import moment_of
from schedcert.instances.errors import InputError
from schedcert.instances.timeline import TIME_UNITS
from schedcert.numeric.numbers import exact


def _of_result(data: Any) -> dict[str, Any]:
    instance = data.get("instance") if isinstance(data, Mapping) else None
    if not isinstance(instance, Mapping) or "origin" not in instance:
        return {}
    return {key: instance[key] for key in ("origin", "calendar") if key in instance}


def _of_table(document: documents.Document) -> dict[str, Any]:
    """Its numbers and dates show the origin only if they count on the clock, with no calendar."""
    table = as_table(document.grids("schedule" if document.workbook else None)[0], SCHEDULES)
    cells = {column.heading: column.cells for column in table.columns}
    pairs = zip(cells.get("saved_start", cells.get("start", [])), cells.get("start_at", []), strict=False)
    starts = {exact(number): moment_of(date, "start_at") for number, date in pairs}
    for seconds in TIME_UNITS.values() if len(starts) > 1 else ():
        if max(starts) * seconds > 100 * 365 * TIME_UNITS["days"]:
            break
        origins = {moment - timedelta(seconds=round(number * seconds)) for number, moment in starts.items()}
        if len(origins) == 1:
            return {"origin": origins.pop()}
    return {}


def origin_options(previous: Any) -> dict[str, Any]:
    """The options of `read`, from a path or a result in its JSON form. Empty if it does not show them."""
    if not isinstance(previous, str | os.PathLike):
        return _of_result(previous)
    try:
        document = documents.open_document(previous)
        return _of_result(document.json()) if document.is_json() else _of_table(document)
    except (InputError, OverflowError):
        # Whatever is wrong with it is reported when it is read as a plan.
        return {}
