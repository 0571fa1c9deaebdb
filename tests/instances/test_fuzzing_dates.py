"""Random calendars and dates are read rightly, or refused."""

import random
from contextlib import suppress
from datetime import datetime, timedelta

import pytest

from helpers.damage import damaged
from schedcert import InputError
from schedcert.instances.dates import moment_of
from schedcert.instances.timeline import Timeline

MONDAY = datetime(2027, 1, 4)
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def clock(hour):
    """Only 10, 11 and 12 could be on either clock when written with two digits."""
    return {10: "10am", 11: "11am", 12: "12pm"}.get(hour, f"{hour:02}:00")


def random_calendar(dice):
    """Its text, and the hours from Monday on in which it is open."""

    def span():
        start, length = dice.randrange(24), dice.randint(1, 12)
        return f"{clock(start)}-{clock((start + length) % 24)}", range(start, start + length)

    shifts = [(dice.randrange(7), *span()) for _ in range(dice.randint(1, 6))]
    breaks = [(dice.randrange(7), *span()) for _ in range(dice.randrange(4))]
    closed = dice.sample(range(14), dice.randrange(3))
    rules = [f"{DAYS[day]} {text}" for day, text, _ in shifts]
    rules += [f"break {DAYS[day]} {text}" for day, text, _ in breaks]
    rules += [f"closed {MONDAY + timedelta(day):%Y-%m-%d}" for day in closed]

    def hours(spans, but=()):
        days = (day for day in range(-1, 15) if day not in but)
        return {
            24 * day + hour for day in days for weekday, _, own in spans if day % 7 == weekday for hour in own
        }

    return "; ".join(dice.sample(rules, len(rules))), hours(shifts, closed) - hours(breaks)


@pytest.mark.parametrize("seed", range(1))
def test_calendars(seed):
    dice = random.Random(seed)
    for _ in range(60):
        text, is_open = random_calendar(dice)
        for hour in dice.sample(range(14 * 24), 5) if is_open else ():
            worked = Timeline("hours", MONDAY, text).time_at(MONDAY + timedelta(hours=hour))
            assert worked == len(is_open & set(range(hour))), text
        with suppress(InputError):
            timeline = Timeline("hours", MONDAY, damaged(text, dice))
            assert timeline.time_at(timeline.moment(5)) == 5


@pytest.mark.parametrize("seed", range(1))
def test_dates(seed):
    dice, read = random.Random(seed), 0
    days = [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%a, %d %b %Y",
        "%B %d, %Y",
        "%Y年%m月%d日",
        "%d-%b-%y",
    ]
    for _ in range(300):
        moment = MONDAY + timedelta(minutes=dice.randrange(10**6))
        text = moment.strftime(
            dice.choice(days) + dice.choice([" %H:%M", " %I:%M %p", " %H:%M:%S", ", %H:%M Uhr"])
        )
        with suppress(InputError):
            assert moment_of(text, "it") == moment, text
            read += 1
        with suppress(InputError):
            moment_of(damaged(text, dice), "it")
    assert read > 200
