"""A table of resources, with how many there are of each, and when."""

import re
from fractions import Fraction

from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant.hours import HOURS_HEADINGS, hours_by_row
from schedcert.formats.plant.side_tables import header_roles, labels_in, one_column, side_table
from schedcert.formats.plant_records import ResourceRow, folded_resource_name
from schedcert.formats.tables.table import Table
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import amounts
from schedcert.instances.errors import InputError
from schedcert.numeric.numbers import exact

_KINDS = "resource|ressource|operator|worker|employee|crew|team|staff|skill|role|tool|fixture|moul?d|recurso"
_HEADINGS = {
    "resource": re.compile(rf"(?:{_KINDS})(?:s|id|name|type|group|code)?"),
    "name": re.compile("name"),
    "capacity": re.compile(
        r"(?:max|total)?(?:capacity|count|number|quantity|qty|units|amount|headcount|size)(?:available)?|"
        r"available|limit|max|howmany|kapazitat|anzahl|capacite|capacidad"
    ),
    **HOURS_HEADINGS,
    "job": re.compile(
        r"(?:job|order|workorder|task|activity|operation|step|machine|item|part|product)(?:s|id|no|name)?|"
        r"(?:processing|run)?time|duration"
    ),
}


def holds_resources(grid: Grid) -> bool:
    _, roles = header_roles(grid, _HEADINGS)
    is_titled = bool(re.match(_KINDS, key(grid.sheet or "")))
    if "job" in roles or not ("resource" in roles or (is_titled and "name" in roles)):
        return False
    return "capacity" in roles or (is_titled and not roles.isdisjoint({"hours", "opens"}))


def resource_rows(grid: Grid) -> tuple[dict[str, ResourceRow], Table]:
    """By folded name. With no column of capacities, each row is one person or tool."""
    table = side_table(grid, _HEADINGS)
    name_column = one_column(table, "resource") or one_column(table, "name")
    if name_column is None:
        raise InputError("expected the columns resource and capacity")
    table.names(name_column)
    names = [name or "" for name in labels_in(table, name_column)]
    keys = list(map(folded_resource_name, names))
    table.require_distinct(keys, "the resource {}")
    capacities = [Fraction(1)] * len(names)
    if column := one_column(table, "capacity"):
        (values,) = table.numbers([column])
        checked = amounts(values, lambda row: table.place(column, row), "capacity")
        capacities = list(map(exact, checked.tolist()))
    rows = map(ResourceRow, names, capacities, hours_by_row(table))
    return dict(zip(keys, rows, strict=True)), table
