import functools

import pytest

import schedcert
from helpers.advice import follow_advice


def orders(*dates):
    return [["p (h)", "due"], *([1, date] for date in dates)]


@pytest.mark.parametrize(
    ("origin", "dates", "hours"),
    [
        (
            "2027-01-08T08:00-05:00",
            ["2027-01-08T15:00Z", "2027-01-08T12:00-06:00", "2027-01-08 09:00"],
            [2, 5, 1],
        ),
        ("2027-03-10T08:00+01:00", ["2027-03-11T08:00+00:00"], [25]),
        ("2027-01-08T08:00+05:30", ["2027-01-08T04:30:00.000000000000Z"], [2]),
        ("2027-03-26T08:00+01:00", ["2027-03-26T16:00+01:00", "2027-03-29T08:00+02:00"], [8, 72]),
    ],
)
def test_dates_are_read_on_the_clock_of_the_origin(files, origin, dates, hours):
    single = files.read(orders(*dates), origin=origin)
    assert (single.d, single.warnings) == (hours, ())
    assert single.to_json()["origin"] == origin[:16] + ":00"


@pytest.mark.parametrize(
    "dates",
    [("2027-03-26T16:00+01:00", "2027-03-29T08:00+02:00"), ("2027-03-26T16:00Z", "2027-03-29T08:00+00:00")],
)
def test_one_plants_offsets_are_no_clash(files, dates):
    single = files.read(orders(*dates), origin="2027-03-26 08:00")
    assert single.d == [8, 72] and "taken to be the plant's" in single.warnings[0]


def test_two_plants_need_the_zone_of_the_origin(files):
    path = files.text(orders("2027-01-08T10:00+01:00", "2027-01-08T16:00+02:00"))
    (single,) = follow_advice(functools.partial(schedcert.read, path), origin="2027-01-08 08:00")
    assert single.d == [2, 7]
