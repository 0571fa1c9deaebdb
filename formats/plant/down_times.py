"""When a machine is down, as planners write it: a day, some hours of one, or from one date to another."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from typing import NamedTuple

from schedcert.formats.grids.cells import PLAIN_NUMBER
from schedcert.formats.plant_records import DownTime
from schedcert.instances import dates
from schedcert.instances.dates import Written
from schedcert.instances.errors import InputError, shown
from schedcert.numeric.numbers import exact

_TO = re.compile(r"\s*(?:\.\.|\u2013|\u2014|\bto\b|\buntil\b|\bbis\b|-)\s*", re.I)
_LONGEST = 100
_MOST_SECONDS = 10**9
EXAMPLES = "Write 2027-01-13, 2027-01-13..2027-01-15, 2027-01-13 08:00-12:00, Fri 14:00-16:00 or 40-55"

Moment = Written | Fraction


class WrittenSpan(NamedTuple):
    """As it was typed, before the order of day and month is known."""

    start: Moment | None
    end: Moment


def moment_in(text: str) -> Moment | None:
    date = dates.written(text)
    if date and not (text.isdigit() and len(text) != len("20270113")):
        return date
    return exact(text) if PLAIN_NUMBER.fullmatch(text) else None


def _later_that_day(start: Written, text: str) -> Written | None:
    """'12:00' after '2027-01-13 08:00'. Hours that end before they begin run through the night."""
    end = dates.written(f"2000-01-01 {text}")
    if end is None or end.clock is None or start.clock is None:
        return None
    return replace(start, clock=end.clock + timedelta(days=end.clock <= start.clock))


def span_between(first: str, last: str) -> WrittenSpan | None:
    start = moment_in(first)
    end = moment_in(last)
    if isinstance(start, Written) and not isinstance(end, Written):
        end = _later_that_day(start, last)
    return WrittenSpan(start, end) if end is not None and type(start) is type(end) else None


def span_in(text: str) -> WrittenSpan | None:
    if len(text) > _LONGEST:
        return None
    for mark in _TO.finditer(text):
        if span := span_between(text[: mark.start()], text[mark.end() :]):
            return span
    day = moment_in(text)
    return WrittenSpan(day, day) if isinstance(day, Written) and not day.clock else None


def span_lasting(text: str, seconds: Fraction) -> WrittenSpan | None:
    """From a date with a time of day."""
    start = moment_in(text)
    if not isinstance(start, Written) or not start.clock or seconds > _MOST_SECONDS:
        return None
    return WrittenSpan(start, replace(start, clock=start.clock + timedelta(seconds=round(seconds))))


def parts_of(text: str) -> list[str]:
    """The items of a list in a cell. A date may itself hold a comma."""
    parts = []
    for part in filter(None, map(str.strip, re.split(r"[;|\n]", text))):
        finer = list(filter(None, map(str.strip, part.split(","))))
        parts += finer if not span_in(part) and all(map(span_in, finer)) else [part]
    return parts


def order_of_days(spans: Iterable[tuple[str, WrittenSpan]], place: Callable[[str], str]) -> str:
    """Each span comes with its text."""
    found = {}
    for text, span in spans:
        # A span's two dates need keys of their own, so that of its end has a space after the text.
        for side, moment in zip(("", " "), span, strict=True):
            if isinstance(moment, Written):
                found[text + side] = moment
    return dates.day_order(found, lambda text: place(text.rstrip()))


def down_time(span: WrittenSpan, order: str, text: str) -> DownTime:
    """A last day with no time of day is down to its end."""
    if any(isinstance(moment, Written) and moment.zone for moment in span):
        raise InputError(f"{shown(text)} names a time zone: write it on the plant's clock")
    start, end = span
    if isinstance(end, Fraction):
        assert not isinstance(start, Written)
        found = DownTime(start, end)
        is_forwards = start is None or start < end
    elif isinstance(start, Written):
        # Many programs write a bare date with 00:00 after it.
        are_days = end.clock is None or not (end.clock or start.clock)
        last = end.moment(order) + timedelta(days=are_days)
        found = DownTime(start.moment(order), last)
        is_forwards = start.moment(order) < last
    else:
        return DownTime(None, end.moment(order))
    if not is_forwards:
        raise InputError(f"{shown(text)} does not end after it begins")
    return found
