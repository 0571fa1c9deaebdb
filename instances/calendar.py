"""The plant's working hours, and the way between the wall clock and time at work."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import accumulate

from schedcert.instances.calendar_rules import DAY, MAX_DATES, Span, rules_of
from schedcert.instances.errors import InputError
from schedcert.instances.limits import check_count

Hours = list[Span]
WEEK = 7 * DAY
ExactSpans = list[tuple[Fraction, Fraction]]


def _joined(spans: Iterable[Span]) -> Hours:
    """In order, with those that meet as one."""
    hours: Hours = []
    for start, end in sorted(spans):
        if hours and start <= hours[-1][1]:
            hours[-1] = (hours[-1][0], max(end, hours[-1][1]))
        elif start < end:
            hours.append((start, end))
    return hours


def _without(hours: Hours, breaks: Hours) -> Hours:
    """Both are joined."""
    left = []
    at = 0
    for start, end in hours:
        while at < len(breaks) and breaks[at][0] < end:
            left.append((start, breaks[at][0]))
            start = max(start, breaks[at][1])
            if start > end:
                break
            at += 1
        left.append((start, end))
    return [(start, end) for start, end in left if start < end]


def _length(hours: Hours) -> int:
    return sum(end - start for start, end in hours)


def _weekday(day: int) -> int:
    return day if day < 7 else (day - 1) % 7


def _after(day: int, step: int) -> int:
    return (day + step) % 7 if day < 7 else day + step


def _second_of_day(moment: datetime) -> Fraction:
    return 3600 * moment.hour + 60 * moment.minute + moment.second + Fraction(moment.microsecond, 10**6)


def _counted_from(zero: Fraction, spans: Hours, first: Fraction, last: Fraction) -> ExactSpans:
    """Their parts between two moments."""
    parts = ((max(first, Fraction(start)), min(last, Fraction(end))) for start, end in spans)
    return [(start - zero, end - zero) for start, end in parts if start < end]


class Calendar:
    """A day is a date's ordinal, or up to 6 any such weekday. Work counts in seconds from the year 1."""

    def __init__(self, text: str = "daily") -> None:
        rules = rules_of(text)
        self._rules = rules
        self._week = [self._hours(day) for day in range(7)]
        if not any(self._week):
            raise InputError("the plant is never open")
        self._before = [0, *accumulate(map(_length, self._week))]
        named = {day for day in (*rules.shifts, *rules.breaks, *rules.closed) if day > 6}
        self._special_days = sorted({day + step for day in named for step in (-1, 0, 1, 2)})
        self._special = {day: self._hours(day) for day in self._special_days}
        extras = (_length(hours) - _length(self._week[_weekday(day)]) for day, hours in self._special.items())
        self._extra = [0, *accumulate(extras)]

    def _shifts(self, day: int) -> Hours:
        """Those that begin on a day. A closed day drops them whole, with what would run into the next."""
        rules = self._rules
        own = day if day in rules.shifts else _weekday(day)
        if {day, own} & rules.closed:
            return []
        breaks = (
            (low + step * DAY, high + step * DAY)
            for step in (-1, 0, 1)
            for near in {_after(day, step), _weekday(_after(day, step))}
            for low, high in rules.breaks.get(near, ())
        )
        return _without(_joined(rules.shifts.get(own, ())), _joined(breaks))

    def _hours(self, day: int) -> Hours:
        overnight = ((start - DAY, end - DAY) for start, end in self._shifts(_after(day, -1)))
        return _joined((max(start, 0), min(end, DAY)) for start, end in (*self._shifts(day), *overnight))

    def hours(self, day: int) -> Hours:
        return self._special.get(day, self._week[(day - 1) % 7])

    def closed_dates(self) -> list[date]:
        return [date.fromordinal(day) for day in sorted(self._rules.closed) if day > 6]

    def closed_spans(self, origin: datetime) -> tuple[ExactSpans, ExactSpans]:
        """In seconds from the origin, the closed times that come once, and those that come again each week.

        What repeats cannot be opened again, so the weekly ones begin after the last day with extra hours.
        """
        today = origin.toordinal()
        usual = {day: self._week[_weekday(day)] for day in self._special_days if day >= today}
        longer = [day for day, hours in usual.items() if _without(self.hours(day), hours)]
        first_usual = max(longer, default=today - 1) + 1
        check_count(first_usual - today, MAX_DATES, "days up to the last one with hours of its own")
        once = [
            (day * DAY + start, day * DAY + end)
            for day in {*range(today, first_usual), *usual}
            for start, end in _without([(0, DAY)] if day < first_usual else usual[day], self.hours(day))
        ]
        # Eight days hold a whole week from any moment of the first.
        weekly = [
            (day * DAY + start, day * DAY + end)
            for day in range(first_usual, first_usual + 8)
            for start, end in _without([(0, DAY)], self._week[_weekday(day)])
        ]
        zero = today * DAY + _second_of_day(origin)
        week_start = max(zero, Fraction(first_usual * DAY))
        return (
            _counted_from(zero, _joined(once), zero, Fraction(date.max.toordinal() * DAY)),
            _counted_from(zero, _joined(weekly), week_start, week_start + WEEK),
        )

    @property
    def week_length(self) -> int:
        return self._before[-1]

    @property
    def day_lengths(self) -> set[int]:
        """Of the weekdays on which work begins."""
        return {_length(self._shifts(day)) for day in range(7)} - {0}

    def _worked_before(self, day: int) -> int:
        weeks, weekday = divmod(day - 1, 7)
        extra = self._extra[bisect_left(self._special_days, day)]
        return weeks * self.week_length + self._before[weekday] + extra

    def worked(self, moment: datetime) -> Fraction:
        """The time at work up to this moment."""
        second = _second_of_day(moment)
        hours = self.hours(moment.toordinal())
        today = sum(min(second, Fraction(end)) - start for start, end in hours if second > start)
        return Fraction(self._worked_before(moment.toordinal()) + today)

    def moment(self, worked: Fraction, *, is_end: bool = False) -> datetime | None:
        """When so much has been worked. An end comes before a pause, and a start after it."""
        days = range(1, date.max.toordinal())
        day = bisect_right(
            days, math.ceil(worked) - 1 if is_end else math.floor(worked), key=self._worked_before
        )
        left = worked - self._worked_before(day)
        for start, end in self.hours(day) if day else ():
            if left < end - start or (is_end and left == end - start):
                return datetime.fromordinal(day) + timedelta(microseconds=round((start + left) * 10**6))
            left -= end - start
        return None
