"""Dates in the usual spellings. They are the plant's wall clock, unless they name a time zone."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from typing import Any

from schedcert.instances.errors import InputError, shown

_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro",
    "february februar fevrier febrero febbraio fevereiro",
    "march marz mrz mars marzo marco",
    "april avril abril aprile",
    "may mai mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\.?,? ")
_CLOCK = re.compile(
    r"(?:(?<=\d)t|,? (?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d++))?)?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?|uhr)? ?(z|utc|gmt|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_MONTH = re.compile(
    r"(\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?:de |of )?([a-z]{3,10})\.?,?[- /]?(?:de )?(\d{4}|\d\d)"
)
_MONTH_DAY = re.compile(r"([a-z]{3,10})\.?[- /](\d\d?)(?:st|nd|rd|th)?(?:, ?|[- /])(\d{4}|\d\d)")


@dataclass(frozen=True)
class Written:
    """A date as written. `days` has its reading by 'day' first and by 'month' first, where there is one."""

    days: Mapping[str, date]
    clock: timedelta | None
    zone: str

    @property
    def offset(self) -> timedelta | None:
        """How far its zone is ahead of UTC, if it names one."""
        if not self.zone:
            return None
        digits = re.sub(r"\D", "", self.zone).ljust(4, "0")
        offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
        return -offset if self.zone.startswith("-") else offset

    def moment(self, order: str) -> datetime:
        return datetime.combine(self.days[order], datetime.min.time()) + (self.clock or timedelta())


def _month(word: str) -> int:
    found = [at for at, names in enumerate(_MONTH_NAMES, 1) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


def _days(text: str) -> dict[str, date]:
    readings: dict[str, tuple[Any, Any, Any]] = {}
    if found := _YEAR_FIRST.fullmatch(text):
        readings = dict.fromkeys(("day", "month"), (found[1], found[2] or found[4], found[3] or found[5]))
    elif found := _YEAR_LAST.fullmatch(text):
        readings = {"day": (found[4], found[3], found[1]), "month": (found[4], found[1], found[3])}
        if found[2] == "." and int(found[3]) <= 12:  # Those who write dots put the day first.
            del readings["month"]
    elif found := _DAY_MONTH.fullmatch(text):
        readings = dict.fromkeys(("day", "month"), (found[3], _month(found[2]), found[1]))
    elif found := _MONTH_DAY.fullmatch(text):
        readings = dict.fromkeys(("day", "month"), (found[3], _month(found[1]), found[2]))
    days = {}
    for order, (year, month, day) in readings.items():
        with suppress(ValueError):
            days[order] = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return {order: day for order, day in days.items() if 1900 < day.year < 9000}


def written(text: str) -> Written | None:
    """None if the text is no date."""
    letters = unicodedata.normalize("NFKD", text[:80].casefold())
    text = unicodedata.normalize("NFC", "".join(each for each in letters if not unicodedata.combining(each)))
    text = _WEEKDAY.sub("", " ".join(text.split()))
    clock = None
    zone = ""
    if found := _CLOCK.search(text):
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
        if max(minutes, seconds) > 59 or (hours, minutes, seconds) > (
            (12, 59, 59) if found[5] else (24, 0, 0)
        ):
            return None
        hours = hours % 12 + 12 * (found[5] == "p") if found[5] else hours
        clock = timedelta(hours=hours, minutes=minutes, seconds=seconds + float(f"0.{found[4] or 0}"))
        text = text[: found.start()]
        zone = found[6] or ""
    days = _days(text)
    return Written(days, clock, zone) if days else None


def day_order(dates: Mapping[str, Written], place: Callable[[str], str]) -> str:
    """'day' or 'month', whichever all these dates can have first. If that leaves a doubt, it is an error."""
    orders = [order for order in ("day", "month") if all(order in each.days for each in dates.values())]
    if not orders:
        first, second = (
            next(text for text, each in dates.items() if order not in each.days) for order in ("month", "day")
        )
        raise InputError(f"{place(second)}: {shown(second)} has the month first, but {shown(first)} the day")
    for text, each in dates.items():
        if len({each.days[order] for order in orders}) > 1:
            one, other = each.days.values()
            raise InputError(
                f"{place(text)}: day and month could be swapped in {shown(text)}: write {one} or {other}"
            )
    return orders[0]


def moment_of(value: Any, what: str) -> datetime:
    """One moment, from text or from Python's dates. It has a time zone only if it names one."""
    text = str(value)
    found = written(text)
    if found is None:
        raise InputError(f"{what} must be a date, as in '2027-01-08 08:00', not {shown(value)}")
    moment = found.moment(day_order({text: found}, lambda _: what))
    return moment if found.offset is None else moment.replace(tzinfo=timezone(found.offset))
