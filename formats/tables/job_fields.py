"""The columns of due dates, release dates and weights, in any table with a row for each job."""

import difflib
from collections.abc import Iterable, Sequence
from typing import Any

from schedcert.formats.grids.cells import DASHES
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.offers import FIELD_WORDS, ColumnDoubt
from schedcert.formats.tables.table import Column, Table, leaving_out, taking
from schedcert.instances.dated_shop import DatedShop
from schedcert.instances.errors import InputError

# By role, a shop's keyword.
KEYS = {"release": "release", "d": "due", "w": "weights"}


def filled_fields(table: Table, roles: Iterable[str]) -> dict[str, Column]:
    fields = {role: column for role in roles if (column := table.only(role))}
    for role, column in list(fields.items()):
        if role in ("d", "release"):
            column.cells = [None if cell in DASHES else cell for cell in column.cells]
        if role != "p" and column.is_empty():
            table.warnings.append(
                f"{fields.pop(role).label} is empty, so {FIELD_WORDS[role]} take their default"
            )
    return fields


def field_values(
    table: Table, fields: dict[str, Column], beside: Sequence[Column] = ()
) -> dict[str, list[Any]]:
    """A job may lack its due date or its release date. The columns `beside` may show the decimal mark."""
    if not fields:
        return {}
    optional = {*beside, *(column for role, column in fields.items() if role in ("d", "release"))}
    values = dict(zip(fields, table.numbers([*fields.values(), *beside], optional=optional), strict=False))
    return values | ({"release": [date or 0 for date in values["release"]]} if "release" in values else {})


def refuse_misspelt(columns: Iterable[Column], missing: Sequence[str]) -> None:
    """Numbers under a heading that is nearly a field's may be that field."""
    spellings = [
        word for word, role in vocabulary.JOBS.spellings.items() if role in missing and len(word) > 4
    ]
    for column in (each for each in columns if not each.named and not vocabulary.unheld_rule(each.heading)):
        for near in difflib.get_close_matches(vocabulary.key(column.heading), spellings, 1, 0.8):
            raise unknown_field(column, vocabulary.JOBS.spellings[near])


def unknown_field(column: Column, role: str) -> InputError:
    return ColumnDoubt(
        f"{column.label} is no field that schedcert knows. If it holds {FIELD_WORDS[role]}, head it {role}",
        [taking(column, role), leaving_out(column)],
    )


def field_columns(instance: DatedShop) -> dict[str, list[Any]]:
    """By heading, those that are not all at their default, to be written."""
    data = instance.job_data
    columns = {
        "release": instance.release if data.release.any() else None,
        "due": instance.due,
        "weight": instance.weights if data.is_weighted else None,
    }
    return {heading: values for heading, values in columns.items() if values}
