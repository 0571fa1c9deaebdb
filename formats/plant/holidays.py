"""A sheet of holidays names no machine, since its days hold for all."""

import re

from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant.side_tables import header_roles, side_table
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.table import Table
from schedcert.formats.tables.vocabulary import is_description, key

_HOLIDAY = (
    "(?:public|bank|plant|company|factory)?(?:holiday|closure|shutdown)s?(?:dates?|days?)?|"
    "(?:closed|nonworking)(?:dates?|days?)|daysoff|feiertage?|betriebs(?:ferien|ruhe)|(?:jours?)?feries?|"
    "(?:dias?)?festivos?|festivita|feriados?|feestdag(?:en)?"
)
_TITLE = re.compile(rf"(?:{_HOLIDAY}|closed)(?:calendar|list)?\d*")
_HEADINGS = {
    "date": re.compile("date|day|datum|tag|jour|fecha|dia|data"),
    "holiday": re.compile(_HOLIDAY),
    "down from": re.compile("(?:from|start|begin|von)(?:date)?"),
    "down until": re.compile("(?:to|until|till|end|bis)(?:date)?"),
    "label": re.compile("name|reason|cause|occasion|weekday|grund|nom|nombre|nome"),
}
_OF_DATES = ("date", "holiday", "down from", "down until")


def holiday_table(grid: Grid) -> Table | None:
    """With the roles of a table of machines. None if another column may say whose days they are."""
    top, roles = header_roles(grid, _HEADINGS)
    captions = [grid.sheet or "", *(str(filled(row)[0]) for row in grid.rows[:top])]
    is_titled = "holiday" in roles or any(_TITLE.fullmatch(key(caption)) for caption in captions)
    if not is_titled or roles.isdisjoint(_OF_DATES):
        return None
    table = side_table(grid, _HEADINGS)
    for column in table.columns:
        if column.role in ("date", "holiday"):
            column.role = "down" if column.has_numbers() else "label"
        if column.role is None and not column.is_empty() and not is_description(column.heading):
            return None
    if not table.having("down", "down from"):
        return None
    if table.having("down from") and any(key(column.heading) == "name" for column in table.columns):
        table.warnings.append("every machine is closed on these days, which were not read as people's leave")
    return table
