"""A small factory's workbook of our own making, and ways to change it."""

import copy
from datetime import date

ORIGIN = "2027-03-01 08:00"
SHEETS = {
    "Orders": [
        ["Order No", "Item", "Quantity", "Due Date", "Customer"],
        ["A-1", "Hub", 10, date(2027, 3, 1), "Ash"],
        ["A-2", "Rim", 4, date(2027, 3, 2), "Birch"],
        ["A-3", "Hub", 30, date(2027, 3, 3), "Ash"],
    ],
    "Routing": [
        ["Item", "Step", "Work Centre", "Setup (min)", "Run time per piece (min)"],
        ["Hub", 10, "Saw", 6, 1.5],
        ["Hub", 20, "Mill", 30, 3],
        ["Rim", 10, "Mill", 12, 0.6],
        ["Rim", 20, "Saw", 3, 6],
    ],
    "Machines": [
        ["Machine", "Work Centre", "Shift"],
        ["S1", "Saw", "Mon-Fri 08:00-16:00"],
        ["M1", "Mill", "Mon-Fri 08:00-16:00"],
        ["M2", "Mill", "Mon-Fri 06:00-22:00"],
    ],
}


def changed(sheets=SHEETS, **changes):
    """Each change is a sheet's new rows, None to drop it, or a dict.

    The dict has new cells by (row, column), and by heading a new heading or a whole column.
    """
    sheets = copy.deepcopy(sheets)
    for title, change in changes.items():
        if not isinstance(change, dict):
            sheets[title] = change
            continue
        rows = sheets[title]
        for where, new in change.items():
            if isinstance(where, tuple):
                rows[where[0]][where[1]] = new
            elif isinstance(new, str):
                rows[0][rows[0].index(where)] = new
            else:
                at = rows[0].index(where) if where in rows[0] else len(rows[0])
                for row, cell in zip(rows, [where, *new], strict=True):
                    row[at : at + 1] = [cell]
    return {title: rows for title, rows in sheets.items() if rows is not None}
