"""Writes a made-up factory's workbook of any size: orders, routings by item, machines and operators.

Usage: python benchmarks/factory_workbook.py FILE.xlsx [ORDERS [SEED]]
The same arguments give the same sheets. Plan it with --origin '2027-03-01 07:00'.
"""

import random
import sys
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from schedcert.formats.grids.sheet_writing import write_sheets

ORIGIN = "2027-03-01 07:00"
FIRST_DAY = date(2027, 3, 1)
DAY_SHIFT = "Mon-Fri 07:00-15:00"
# By work centre: its machines in the smallest factory, their hours, and the operators that each needs.
CENTRES = {
    "Cutting": (1, DAY_SHIFT, 1),
    "Turning": (2, "Mon-Fri 06:00-22:00", 0),
    "Milling": (2, DAY_SHIFT, 1),
    "Welding": (2, DAY_SHIFT, 1),
    "Coating": (1, DAY_SHIFT, 1),
    "Baking": (1, "24/7", 0),
    "Fitting": (1, DAY_SHIFT, 1),
}
ROUTES = (
    ("Cutting", "Turning", "Hardening", "Fitting"),
    ("Cutting", "Turning", "Milling"),
    ("Cutting", "Welding", "Coating", "Baking"),
    ("Milling", "Welding", "Coating", "Baking", "Fitting"),
    ("Turning", "Milling", "Hardening", "Fitting"),
    ("Cutting", "Milling", "Welding"),
)
# The range of minutes for one piece, or the minutes for a whole lot.
RUN_TIMES = {"Turning": (3, 9), "Milling": (2, 6), "Welding": (3, 8)}
LOT_TIMES = {"Baking": 40, "Hardening": 1440}
ORDERS_A_DAY = 7

Rows = list[list[Any]]


def routing_rows(item_count: int, dice: random.Random) -> Rows:
    rows: Rows = [
        ["Item", "Step", "Work Centre", "Setup (min)", "Run per Piece (min)", "Max Wait Before (min)"]
    ]
    for item in range(item_count):
        for step, centre in enumerate(ROUTES[item % len(ROUTES)], 1):
            low, high = RUN_TIMES.get(centre, (1, 2))
            setup = LOT_TIMES.get(centre) or dice.randrange(10, 35, 5)
            run = 0 if centre in LOT_TIMES else dice.randint(2 * low, 2 * high) / 2
            rows.append(
                [f"P-{item + 100}", 10 * step, centre, setup, run, 60 if centre == "Baking" else None]
            )
    return rows


def working_day(count: int) -> date:
    weeks, days = divmod(count, 5)
    return FIRST_DAY + timedelta(weeks=weeks, days=days)


def order_rows(order_count: int, item_count: int, scale: int, dice: random.Random) -> Rows:
    """Every tenth order goes into the next one."""
    rows: Rows = [["Order", "Item", "Quantity", "Due Date", "Priority", "Customer", "Parent Order"]]
    for order in range(order_count):
        due = working_day(order // (ORDERS_A_DAY * scale) + dice.randint(0, 2))
        parent = f"J-{order + 1002}" if order % 10 == 8 and order + 1 < order_count else None
        item = f"P-{dice.randrange(item_count) + 100}"
        quantity = dice.randrange(10, 52, 2)
        customer = f"Customer {dice.choice('ABCDEF')}"
        rows.append(
            [f"J-{order + 1001}", item, quantity, due, dice.choice((1, 2, 2, 3, 3)), customer, parent]
        )
    return rows


def factory_sheets(order_count: int = 40, seed: int = 0) -> dict[str, Rows]:
    """Each sheet's rows, header first. `schedcert.read` takes them as they are."""
    dice = random.Random(seed)
    scale = min(1 + order_count // 700, 5)
    item_count = max(12, order_count // 10)
    machines: Rows = [["Machine", "Work Centre", "Shift", "Down", "Capacity", "Operators"]]
    for centre, (count, hours, operators) in CENTRES.items():
        machines += [[f"{centre} {at + 1}", centre, hours, None, 1, operators] for at in range(count * scale)]
    machines.append(["Supplier", "Hardening", "24/7", None, "unlimited", 0])
    return {
        "Orders": order_rows(order_count, item_count, scale, dice),
        "Routings": routing_rows(item_count, dice),
        "Machines": machines,
        "Resources": [["Resource", "Capacity", "Shift"], ["Operators", 6 * scale, DAY_SHIFT]],
    }


def write_factory(path: Path | str, order_count: int = 40, seed: int = 0) -> None:
    sheets = factory_sheets(order_count, seed)
    write_sheets(path, {title: (rows[0], rows[1:]) for title, rows in sheets.items()})


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    write_factory(sys.argv[1], *map(int, sys.argv[2:]))
