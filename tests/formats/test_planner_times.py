import datetime
from fractions import Fraction

import numpy as np
import pytest

import schedcert
from helpers.format_files import refusal
from schedcert.formats.reading import read_with_progress
from schedcert.formats.writing import instance_text

MINUTES = [[90, 50], [1565, 20]]
WEEK = {"origin": "2027-01-08 08:00", "calendar": "Mon-Fri 08:00-16:00"}  # A Friday.


def plan(cell, heading=""):
    return [
        ["Order", f"Cut{heading}", f"Weld{heading}"],
        ["machines", 2, 1],
        *([job, *map(cell, row)] for job, row in zip("AB", MINUTES, strict=True)),
    ]


def due(files, *dates, **options):
    rows = [["job", "p (min)", "due"], *([job, 30, date] for job, date in enumerate(dates))]
    return schedcert.read(files.xlsx(rows), **(WEEK | options))


def test_hours_and_minutes_are_minutes(files):
    typed = plan(lambda minutes: f"{minutes // 60}:{minutes % 60:02}")
    stored = plan(lambda minutes: datetime.timedelta(minutes=minutes))
    spelt = plan(lambda minutes: f"{minutes // 60}h {minutes % 60}m" if minutes > 60 else f"{minutes} min")
    for source in (files.text(typed), spelt, files.xlsx(stored), stored):
        shop = schedcert.read(source)
        assert (shop.times, shop.machines, shop.warnings) == (MINUTES, (2, 1), ())
        assert shop.to_json()["time_unit"] == "minutes" and "in minutes" in " ".join(shop.notes)
    assert files.read("job,Cut,Weld (h)\nA,0:30,1.5\nB,-,2\n").times == [[30, 90], [0, 120]]
    assert files.read("job,Cut,Weld\nA,0:00:20,0:01\n").times == [[20, 60]]
    assert files.read(",Cut,Finish\nA,0:30,0:10\n").times == [[30, 10]]
    assert "2 has no unit" in files.refusal("job,Cut,Weld\nA,0:30,2\n")


@pytest.mark.parametrize("cell", [lambda minutes: minutes / 1440 * 24, lambda minutes: f"{minutes / 60:.6f}"])
def test_decimal_hours_from_a_formula_are_whole_minutes(files, cell):
    for path in (files.text(plan(cell, " (h)")), files.xlsx([["Times in hours"], *plan(cell)])):
        shop = schedcert.read(path)
        assert (shop.times, shop.unit, shop.warnings) == (MINUTES, 5, ())
        assert "whole minutes" in " ".join(shop.notes)


def test_other_decimals_stay_as_they_are(files):
    assert files.read("p (h),d (h)\n3.999999999999997,4.5\n").p == [4]
    assert files.read("p (h),d (h)\n0.123456789,0.333333333\n").p == [Fraction("0.123456789")]
    assert files.read("p,d\n0.3333333333333333,1\n").p == [Fraction("0.3333333333333333")]
    assert "taken as hours" in files.read(plan(lambda minutes: minutes / 60)).warnings[0]
    assert "time_unit" not in files.read(plan(int, " (min)")).to_json()


@pytest.mark.parametrize(
    "date",
    [
        datetime.date(2027, 1, 13),
        *(
            "2027-01-13",
            "2027/1/13",
            "13.01.2027",
            "13/01/2027",
            "1/13/27",
            "13-Jan-27",
            "Wed, January 13th, 2027",
        ),
        *("13. Januar 2027", "2027年1月13日", "2027-01-13T16:00", "1/13/2027 4:00 PM", "2027-01-14 07:30"),
    ],
)
def test_a_due_date_is_working_time_to_the_end_of_its_day(files, date):
    single = due(files, date)
    assert (single.d, single.warnings) == ([4 * 480], ())


def test_day_and_month_are_never_guessed(files):
    assert "could be swapped in '11/01/2027'" in refusal(due, files, "11/01/2027")
    assert due(files, "11/01/2027", "13/01/2027").d == [960, 1920]
    assert "has the month first" in refusal(due, files, "13/01/2027", "01/14/2027")
    assert "row 3, 'due': 'asap' is no date" in refusal(due, files, "2027-01-13", "asap")


def test_dates_ask_for_the_origin(files):
    assert "--origin" in refusal(due, files, "2027-01-13", origin=None, calendar=None)
    assert "needs --origin" in refusal(due, files, 5, origin=None)
    assert "time of day with no date" in refusal(due, files, "14:00")
    assert "looks like dates" in due(files, 46400, origin=None, calendar=None).warnings[0]
    assert due(files, 46400).d == due(files, 20270113).d == [1920]
    assert "is --origin right" in due(files, "2027-01-04").warnings[0]
    assert "end of its day" in due(files, datetime.datetime(2027, 1, 8)).warnings[0]


def test_a_plant_that_is_running_may_have_overdue_jobs():
    rows = [["job", "p (min)", "due"], ["A", 30, "2027-01-04"]]
    assert "is --origin right" in schedcert.read(rows, **WEEK).warnings[0]
    assert read_with_progress(rows, **WEEK).warnings == ()


def test_release_dates_begin_their_day(files):
    columns = {
        "p": [1, 2, 3],
        "r": np.array(["2027-01-04", "2027-01-09", "2027-01-11T09:30"], dtype="datetime64[ns]"),
    }
    assert schedcert.read(columns, time_unit="h", **WEEK).r == [0, 8, 9.5]
    assert "taken as minutes" in schedcert.read(columns, **WEEK).warnings[0]
    single = files.read(
        "p (days),due\n1.5,2027-01-11 08:20\n", origin=WEEK["origin"], calendar="Mon-Fri 08:00-14:00"
    )
    assert (single.p, single.d, single.timeline.time_unit) == ([540], [380], "minutes")


def test_an_instance_keeps_its_origin_and_calendar(files):
    single = due(files, "2027-01-13")
    path = files.text(instance_text(single, "json"), "plan.json")
    assert schedcert.read(path).timeline == single.timeline == schedcert.read(path, **WEEK).timeline
    assert "read the table again" in refusal(schedcert.read, path, origin="2027-02-01")
    assert "no place for the origin" in refusal(instance_text, single, "table")
    shop = schedcert.read("example:shop", machines=2, time_unit="hours", **WEEK)
    assert (shop.to_json()["time_unit"], shop.to_json()["origin"]) == ("hours", "2027-01-08T08:00:00")
    assert "does not apply" in refusal(schedcert.read, "example:cyclic", **WEEK)
