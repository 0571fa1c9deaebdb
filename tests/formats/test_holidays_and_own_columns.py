"""A sheet of holidays, and the columns of a single table that the work lists show."""

from datetime import date

import openpyxl
import pytest

import schedcert

ORIGIN = "2027-03-01 06:00"
QUICK = {"workers": 1, "iterations": 20}
JOINED = {
    "Orders": [["Order", "Item", "Qty", "Due"], ["A", "x", 10, date(2027, 3, 2)]],
    "Routing": [["Item", "Op", "Work Centre", "Run (min/pc)"], ["x", 10, "Mill", 60]],
    "Machines": [["Machine", "Work Centre", "Shift"], ["M", "Mill", "Mon-Fri 06:00-14:00"]],
}
ONE_SHEET = {"Orders": [["Order", "Time (min)", "Due"], ["A", 600, date(2027, 3, 2)]]}
BOOKS = [(JOINED, {}), (ONE_SHEET, {"calendar": "Mon-Fri 06:00-14:00"})]
TUESDAY = date(2027, 3, 2)
WEDNESDAY = date(2027, 3, 3)


def read(folder, sheets, **options):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return schedcert.read(folder / "book.xlsx", origin=ORIGIN, **options)


@pytest.mark.parametrize(("sheets", "options"), BOOKS)
@pytest.mark.parametrize(
    ("title", "rows", "last_day"),
    [
        ("Holidays", [["Date"], [TUESDAY]], 3),
        ("Feiertage", [["Datum", "Bezeichnung"], [TUESDAY, "Fest"], [WEDNESDAY, "Brückentag"]], 4),
        ("Sheet3", [["Holiday", "Date"], ["Founders' day", TUESDAY]], 3),
        ("Shutdowns 2027", [["From", "To", "Reason"], [TUESDAY, WEDNESDAY, "Stocktaking"]], 4),
    ],
)
def test_no_work_is_done_on_a_holiday(tmp_path, sheets, options, title, rows, last_day):
    shop = read(tmp_path, sheets | {title: rows}, **options)
    assert not shop.warnings
    assert schedcert.solve(shop, **QUICK).schedule[0]["end_at"] == f"2027-03-0{last_day}T08:00:00"


@pytest.mark.parametrize(("sheets", "options"), BOOKS)
@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("Holidays", [["Employee", "From", "To"], ["Ann", TUESDAY, WEDNESDAY]]),
        ("Calendar", [["Date", "Reason"], [TUESDAY, "Overtime"]]),
    ],
)
def test_days_that_may_not_be_the_plants_close_nothing_and_draw_a_warning(
    tmp_path, sheets, options, title, rows
):
    shop = read(tmp_path, sheets | {title: rows}, **options)
    assert any(repr(title) in warning for warning in shop.warnings)
    assert schedcert.solve(shop, **QUICK).schedule[0]["end_at"] == "2027-03-02T08:00:00"


def work_list(folder, shop, machine, *headings):
    schedcert.solve(shop, **QUICK).save(folder / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(folder / "plan.xlsx")[machine].values
    return sorted(tuple(row[header.index(name)] for name in ("job", *headings)) for row in rows)


@pytest.mark.parametrize(
    "columns", [None, "job=Order,operation=Step,machine=Machine,p=Time per piece (min),quantity=Qty"]
)
def test_a_table_of_operations_keeps_its_own_columns(tmp_path, columns):
    rows = [
        ["Order", "Item", "Qty", "Step", "Machine", "Time per piece (min)", "Note"],
        ["A", "Gate", 4, 20, "Weld", 3, "both sides"],
        ["B", "Rack", 7, 10, "Weld", 1, "tack only"],
        ["A", "Gate", 4, 10, "Saw", 2, "mitre"],
    ]
    shop = read(tmp_path, {"Orders": rows}, columns=columns)
    listed = work_list(tmp_path, shop, "Weld", "Item", "Qty", "Note")
    assert listed == [("A", "Gate", 4, "both sides"), ("B", "Rack", 7, "tack only")]
    assert "descriptions" not in schedcert.read(rows).to_json()


def test_a_flow_shops_table_keeps_them_too(tmp_path):
    rows = [
        ["Order", "Customer", "Saw (h)", "Weld (h)"],
        ["Machines", None, 1, 1],
        ["B", "Elm", 1, 2],
        ["A", "Oak", 2, 1],
    ]
    shop = read(tmp_path, {"Orders": rows, "Holidays": [["Date"], [TUESDAY]]})
    assert work_list(tmp_path, shop, str(shop.stages[0]), "Customer") == [("A", "Oak"), ("B", "Elm")]


def test_counts_in_a_csv_file_are_numbers_and_codes_are_text(tmp_path):
    (tmp_path / "orders.csv").write_text(
        "Order,Item,Qty,Machine,Time per piece (min)\nA,007,40,Saw,2\nA,007,40,Mill,1\n"
    )
    shop = schedcert.read(tmp_path / "orders.csv", origin=ORIGIN)
    assert work_list(tmp_path, shop, "Saw", "Item", "Qty") == [("A", "007", 40)]
