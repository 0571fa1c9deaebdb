import json
from datetime import datetime, timedelta

import openpyxl
import pytest

import schedcert
from helpers.format_files import refusal
from schedcert.instances.rows import schedule_rows
from schedcert.output.text import schedule_lines
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify import check

WEEK = {"origin": "2027-01-08 08:00", "calendar": "Mon-Fri 08:00-12:00 13:00-17:00"}  # A Friday.
ORDERS = [
    ["job", "Cut/Saw", "Weld", "due"],
    ["machines", 1, 2],
    ["A", "4:00", "5:00", "2027-01-08"],
    ["B", "4:00", "1:00", "2027-01-11"],
]
STARTS = [("A", "Cut/Saw", 1, 0), ("A", "Weld", 1, 240), ("B", "Cut/Saw", 1, 240), ("B", "Weld", 2, 480)]


@pytest.fixture(scope="module")
def result():
    rows = [dict(zip(("job", "stage", "machine", "start"), row, strict=True)) for row in STARTS]
    return schedcert.certify(schedcert.read(ORDERS, **WEEK), rows, method="enumerate", workers=1)


def times(result, source):
    schedule = read_schedule(result.instance, source)
    return [(row["start"], row["end"]) for row in schedule_rows(result.instance, schedule)], schedule.warnings


def test_rows_have_dates_on_the_right_side_of_a_pause(result):
    assert [(row["start_at"][8:16], row["end_at"][8:16]) for row in result.schedule] == [
        ("08T08:00", "08T12:00"),
        ("08T13:00", "11T09:00"),
        ("08T13:00", "08T17:00"),
        ("11T08:00", "11T09:00"),
    ]


def test_people_are_shown_dates_with_their_weekday(result, tmp_path):
    result.save(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "<td>Mon 2027-01-11 09:00</td>" in page
    assert "lateness (minutes)" in page
    assert schedule_lines(result)[1].endswith("Fri 2027-01-08 08:00  Fri 2027-01-08 12:00")


def test_a_heading_stands_over_its_cells(result, tmp_path):
    result.save(tmp_path / "plan.xlsx")
    headings = openpyxl.load_workbook(tmp_path / "plan.xlsx")["schedule"][1]
    assert [cell.alignment.horizontal for cell in headings[:6]] == ["left"] * 2 + ["right"] * 4


def test_verify_checks_the_dates(result):
    data = json.loads(result.to_json())
    assert check(data).ok
    data["schedule"][1]["end_at"] = "2027-01-08T17:00:00"
    assert not check(data).ok
    data = json.loads(result.to_json())
    data["instance"]["calendar"] = "Mon-Fri 08:00-16:00"
    assert not check(data).ok


def test_the_workbook_has_date_cells_and_work_lists(result, tmp_path):
    result.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["schedule", "summary", "jobs", "Cut Saw", "Weld 1", "Weld 2"]
    assert list(book["Weld 2"].values)[1:] == [
        ("Weld 2", "B", datetime(2027, 1, 11, 8), datetime(2027, 1, 11, 9), datetime(2027, 1, 11, 17), None)
    ]
    assert list(book["jobs"].values)[1] == (
        "A",
        540,
        480,
        60,
        datetime(2027, 1, 11, 9),
        datetime(2027, 1, 8, 17),
        "LATE",
        "9 h of its own work",
    )


@pytest.mark.parametrize(
    ("edits", "last"),
    [
        ({}, (480, 540)),
        ({"F5": timedelta(hours=2)}, (600, 660)),
        ({"F5": timedelta(days=1), "G5": timedelta(days=1)}, (960, 1020)),
        ({"D5": 30, "E5": 30}, (510, 570)),
        ({"G5": timedelta(hours=1)}, (480, 600)),
    ],
)
def test_whichever_cells_were_edited_count(result, tmp_path, edits, last):
    path = tmp_path / "plan.xlsx"
    result.save(path)
    book = openpyxl.load_workbook(path)
    for cell, later in edits.items():
        book["schedule"][cell].value += later
    book.save(path)
    assert times(result, path) == ([(0, 240), (240, 540), (240, 480), last], ())


def test_without_the_saved_starts_a_doubt_is_a_warning(result, tmp_path):
    path = tmp_path / "plan.csv"
    result.save(path)
    saved, monday = path.read_text(), "2027-01-11T08:00:00,2027-01-11T09:00:00"
    path.write_text(saved.replace(monday, "2027-01-11 10:00,2027-01-11T09:00:00"))
    assert times(result, path) == ([(0, 240), (240, 540), (240, 480), (600, 660)], ())
    path.write_text(saved.replace(monday, "2027-01-11 10:00,2027-01-11 11:00"))
    found, (warning,) = times(result, path)
    assert found[-1] == (600, 660) and "the dates were taken" in warning
    found, (warning,) = times(result, [*result.schedule[:3], result.schedule[3] | {"start": 490, "end": 550}])
    assert found[-1] == (490, 550) and "the numbers were taken" in warning


def test_dates_alone_make_a_schedule(result):
    rows = [{"job": row["job"], "stage": row["stage"], "Start": row["start_at"]} for row in result.schedule]
    assert times(result, rows) == ([(0, 240), (240, 540), (240, 480), (480, 540)], ())
    assert "outside the working hours" in times(result, [rows[0] | {"Start": "2027-01-09 10:00"}])[1][0]
    undated = schedcert.read([row[:3] for row in ORDERS])
    assert "--origin" in refusal(read_schedule, undated, rows)
    assert "--origin" in read_schedule(undated, result.schedule).warnings[0]


def test_the_chart_has_an_axis_of_dates(result):
    axis = result.plot().axes[0].xaxis
    ticks = dict(zip(axis.get_ticklocs(), (label.get_text() for label in axis.get_ticklabels()), strict=True))
    assert (ticks[0], ticks[240], ticks[480]) == ("08:00\nFri 8 Jan", "13:00", "08:00\nMon 11 Jan")


def test_a_result_dated_by_an_earlier_reading_of_its_calendar_still_opens():
    shop = schedcert.read(ORDERS, origin="2027-01-08 08:00", calendar="Mon-Fri 02:00-22:00")
    data = json.loads(schedcert.certify(shop, ["A", "B"], method="enumerate", workers=1).to_json())
    data["instance"]["calendar"] = "Mon-Fri 2-10pm"
    assert check(data).ok
    data["schedule"][0]["end_at"] = "2027-01-08T12:01:00"
    assert not check(data).ok
