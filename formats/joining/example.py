"""A made-up workshop's workbook, for users to fill in with their own orders."""

from datetime import date
from typing import Any

NAME = "factory"
CREDIT = "made up for schedcert; a workbook with -o FILE.xlsx"
ORIGIN = "2027-03-01 07:00"
_DAYS = "Mon-Fri 07:00-15:00"

_ORDERS = [
    ["Order", "Item", "Quantity", "Due Date", "Priority", "Customer", "Parent Order"],
    ["J-201", "Axle", 40, date(2027, 3, 4), 2, "Northway Carts", None],
    ["J-202", "Hub", 60, date(2027, 3, 1), 1, "Elm Cycles", None],
    ["J-203", "Fork", 24, date(2027, 3, 2), 2, "Elm Cycles", None],
    ["J-204", "Rack", 30, date(2027, 3, 2), 3, "Harbour Hire", None],
    ["J-205", "Hub", 80, date(2027, 3, 2), 2, "Northway Carts", None],
    ["J-206", "Fork", 16, date(2027, 3, 3), 1, "Harbour Hire", "J-212"],
    ["J-207", "Rack", 16, date(2027, 3, 3), 1, "Harbour Hire", "J-212"],
    ["J-208", "Axle", 70, date(2027, 3, 5), 3, "Elm Cycles", None],
    ["J-209", "Fork", 36, date(2027, 3, 2), 3, "Northway Carts", None],
    ["J-210", "Hub", 45, date(2027, 3, 4), 2, "Harbour Hire", None],
    ["J-211", "Rack", 40, date(2027, 3, 3), 2, "Elm Cycles", None],
    ["J-212", "Trailer", 16, date(2027, 3, 4), 1, "Harbour Hire", None],
]
_ROUTINGS = [
    [
        "Item",
        "Step",
        "Description",
        "Work Centre",
        "Setup (min)",
        "Run per Piece (min)",
        "Max Wait Before (min)",
    ],
    ["Axle", 10, "Cut the bar", "Cutting", 10, 0.5, None],
    ["Axle", 20, "Turn both ends", "Turning", 30, 4, None],
    ["Axle", 30, "Harden, at the supplier", "Hardening", 1440, 0, None],
    ["Axle", 40, "Inspect and pack", "Fitting", 5, 0.5, None],
    ["Hub", 10, "Cut the blanks", "Cutting", 10, 0.6, None],
    ["Hub", 20, "Turn and bore", "Turning", 40, 5, None],
    ["Hub", 30, "Press in the bearings", "Fitting", 10, 1, None],
    ["Fork", 10, "Cut the tubes", "Cutting", 15, 1.5, None],
    ["Fork", 20, "Weld", "Welding", 20, 10, None],
    ["Fork", 30, "Spray the powder", "Coating", 20, 1.5, None],
    ["Fork", 40, "Bake", "Baking", 40, 0, 60],
    ["Rack", 10, "Cut the tubes", "Cutting", 15, 2, None],
    ["Rack", 20, "Weld", "Welding", 25, 8, None],
    ["Rack", 30, "Spray the powder", "Coating", 20, 2, None],
    ["Rack", 40, "Bake", "Baking", 40, 0, 60],
    ["Trailer", 10, "Assemble", "Fitting", 15, 12, None],
]
_MACHINES = [
    ["Machine", "Work Centre", "Shift", "Down", "Capacity", "Operators"],
    ["Saw", "Cutting", _DAYS, None, 1, 1],
    ["Lathe 1", "Turning", "Mon-Fri 06:00-22:00", None, 1, 0],
    ["Lathe 2", "Turning", _DAYS, "2027-03-02 07:00-12:00", 1, 0],
    ["Welder", "Welding", _DAYS, None, 1, 1],
    ["Booth", "Coating", _DAYS, None, 1, 1],
    ["Oven", "Baking", "24/5", None, 1, 0],
    ["Bench", "Fitting", _DAYS, None, 2, 1],
    ["Supplier", "Hardening", "24/7", None, "unlimited", 0],
]
_RESOURCES = [["Resource", "Capacity", "Shift"], ["Operators", 3, _DAYS]]
_HELP = [
    ["Where", "What to write"],
    ["To plan", f"schedcert solve THIS.xlsx --origin '{ORIGIN}' -o plan.xlsx"],
    [None, "After --origin comes the moment at which your plan starts."],
    ["To check", "schedcert read, with the same file and --origin, shows what each column was taken for."],
    ["Any sheet", "Replace the rows with your own. Delete the columns that you do not need."],
    ["Orders", "A row for each order. Its item says which routing it takes."],
    [None, "A due date with no time means the end of that day. Priority 1 is the most urgent."],
    [None, "An order must be finished before its parent order begins."],
    [None, "Columns of your own, such as the customer, are shown in the work lists."],
    ["Routings", "A row for each step of each item. It takes its setup, plus quantity times run time."],
    [None, "Any machine of the work centre may do it. You may also name one machine, or list several."],
    [None, "A step starts within its max wait of the end of the step before. An empty cell sets no limit."],
    ["Machines", "A row for each machine, with its hours. Work pauses while it is closed or down."],
    [None, "Down takes days or hours, as in 2027-03-09; 2027-03-11 07:00-12:00."],
    [None, "A capacity of 2 is two such machines. Write unlimited for work that is done outside."],
    [None, "Under the name of a resource stands how much of it the machine needs while it works."],
    ["Resources", "People or tools that the machines share: how many there are, and when."],
]
SHEETS: dict[str, list[Any]] = {
    "Orders": _ORDERS,
    "Routings": _ROUTINGS,
    "Machines": _MACHINES,
    "Resources": _RESOURCES,
    "Help": _HELP,
}
