from datetime import date, datetime, timedelta

import pytest

import schedcert
from helpers.format_files import refusal
from schedcert.instances.calendar import Calendar
from schedcert.instances.timeline import Timeline

MONDAY = datetime(2027, 1, 4)


def office(at):
    return at.weekday() < 5 and 8 <= at.hour < 16


def nights(at):
    begun = at - timedelta(hours=22)
    return begun.weekday() < 5 and begun.hour < 8 and at.hour != 2 and begun.date() != date(2027, 1, 6)


@pytest.mark.parametrize(
    ("text", "is_open"),
    [
        ("Mon-Fri 08:00-16:00", office),
        ("monday to friday 8am-4pm, Sat closed", office),
        ("Sat and Sun closed, 8-16", office),
        ("Mon-Fri 08:00-12:00, 13:00-16:00", lambda at: office(at) and at.hour != 12),
        ("weekdays 8-16; break 12:00-13:00", lambda at: office(at) and at.hour != 12),
        (
            "Mon-Fri 8-16 lunch 12-13; Sat 9-14",
            lambda at: (office(at) and at.hour != 12) or (at.weekday() == 5 and 9 <= at.hour < 14),
        ),
        (
            "Mon-Fri 8-16; closed 2027-01-06, 2027-01-11..2027-01-12",
            lambda at: office(at) and at.day not in (6, 11, 12),
        ),
        (
            "Mon-Fri 8-16; 2027-01-09 8-10; closed 2027-01-05 8-9",
            lambda at: (office(at) and (at.day, at.hour) != (5, 8)) or (at.day == 9 and at.hour in (8, 9)),
        ),
        ("Mon-Fri 22:00-06:00, break 02:00-03:00; closed 2027-01-06", nights),
        ("Mon-Fri 2-10pm", lambda at: at.weekday() < 5 and 14 <= at.hour < 22),
        ("daily 10-6am", lambda at: not 6 <= at.hour < 22),
        ("daily 10 p.m.-6", lambda at: not 6 <= at.hour < 22),
        ("daily 10:00-06:00", lambda at: not 6 <= at.hour < 10),
        *((f"Mon-Fri {hours}", office) for hours in ("8am-4", "8-4pm", "8:00-4:00", "08:00-4pm")),
        *(
            (f"Mon-Fri {hours}", lambda at: office(at) and at.hour != 12)
            for hours in ("8-16; break 12:00-1:00", "8-16 lunch 12-1", "8:00-12:00, 1:00-4:00", "8-12 1-4")
        ),
        ("Mon-Fri 13:00-16:00 8:00-12:00", lambda at: office(at) and at.hour != 12),
        ("Mon-Fri 8am-4pm; break 1:00-2:00", lambda at: office(at) and at.hour != 13),
        ("Mon-Fri 22:00-6:00, break 2:00-3:00; closed 2027-01-06", nights),
        ("Sat-Mon", lambda at: at.weekday() in (5, 6, 0)),
        ("24/7", lambda at: True),
    ],
)
def test_working_time_is_what_a_walk_through_the_hours_counts(text, is_open):
    timeline, worked = Timeline("hours", MONDAY, text), 0
    for hour in range(24 * 16):
        at = MONDAY + timedelta(hours=hour)
        assert timeline.time_at(at) == worked
        if is_open(at):
            assert timeline.moment(worked) == at
            worked += 1
            assert timeline.moment(worked, is_end=True) == at + timedelta(hours=1)
    assert timeline.moment(10**15) is None is timeline.moment(-(10**15))


@pytest.mark.parametrize(
    "text",
    [
        *("", "Mon-Fry 8-16", "Mon-Fri 9-5", "Mon-Fri 08:00-25:00", "08:00-16:00 Mon-Fri", "Mon-Fri 08:00"),
        *(
            "closed Sat, Mon-Fri 8-16",
            "Mon-Fri except Wed 8-16",
            "Mon-Fri 8-16; 2027-01-06",
            "closed Mon-Sun",
        ),
        *("Mon-Fri 8-16; closed 2027-02-30", "Mon-Fri 8-16; closed 06/01/2027", "Mon-Fri 8-16; break", 5),
    ],
)
def test_a_calendar_that_could_be_misread_is_refused(text):
    assert refusal(Calendar, text)


@pytest.mark.parametrize(
    ("text", "hours", "released_hours"),
    [
        ("Mon-Fri 2-10pm", 40, 100),
        ("Mon-Fri 9am-5", 40, 100),
        ("Mon-Fri 8:00-17:00; break 12:30-1:00", 42.5, 22.5),
    ],
)
def test_the_first_releases_reading_of_a_calendar_is_kept_for_its_results(text, hours, released_hours):
    timeline = Timeline("hours", MONDAY, text)
    assert timeline.hours.week_length == 3600 * hours
    assert timeline.as_first_released().hours.week_length == 3600 * released_hours


@pytest.mark.parametrize(
    ("short", "in_full"),
    [
        ("24/5", "Mon-Fri 00:00-24:00"),
        ("24/6; closed 2027-01-06", "Mon-Sat 00:00-24:00; closed 2027-01-06"),
        ("M-F 07:00-15:30", "Mon-Fri 07:00-15:30"),
        ("M, W, F 7am-3pm", "Mon, Wed, Fri 07:00-15:00"),
        ("Mo-Do 06:00-14:00; So 22:00-06:00", "Mon-Thu 06:00-14:00; Sun 22:00-06:00"),
        ("Lun-Sáb 08:00-16:00", "Mon-Sat 08:00-16:00"),
    ],
)
def test_short_names_of_days(short, in_full):
    origin = datetime(2027, 1, 4)
    assert Calendar(short).closed_spans(origin) == Calendar(in_full).closed_spans(origin)


@pytest.mark.parametrize("text", ["M-T 07:00-15:00", "M-S 07:00-15:00"])
def test_an_initial_that_two_days_share_is_refused(text):
    with pytest.raises(schedcert.InputError, match="no day of the week"):
        Calendar(text)
