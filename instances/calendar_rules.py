"""A calendar as it is typed, as rules."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from schedcert.instances.errors import InputError, shown
from schedcert.instances.limits import check_count

DAY = 86_400
_NOON = DAY // 2
Span = tuple[int, int]

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# Initials that only one day has, and the short names in German, French, Spanish and Italian.
_OTHER_NAMES = (
    "m lun",
    "di mar",
    "w mi mer mie mié",
    "do jeu jue gio",
    "f ven vie",
    "sam sab sáb",
    "so dim dom",
)
_DAY_NAMED = {name: day for day, names in enumerate(_OTHER_NAMES) for name in names.split()}
_ROUND_THE_CLOCK = {"24/7": "daily", "24/6": "mon-sat", "24/5": "mon-fri"}
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7), "weekend": range(5, 7)}
_TO = r"\s*(?:-|\u2013|\.\.|to\b)\s*"
_TIME = r"\d\d?(?::\d\d)?(?:\s*[ap]\.?m\.?)?"
_TOKEN = re.compile(
    rf"(?P<dates>\d{{4}}-\d\d-\d\d(?:{_TO}\d{{4}}-\d\d-\d\d)?)|(?P<hours>{_TIME}{_TO}{_TIME})(?![-\d])|"
    r"(?P<closed>closed|except|holidays?|off)\b|(?P<pause>breaks?|lunch)\b|(?:and|on|with)\b|"
    rf"(?P<days>[a-záé]+(?:{_TO}[a-záé]+)?)|[\s,:]+|(?P<stray>[^\s,;]+)"
)
MAX_CHARACTERS = 20_000
MAX_DATES = 10_000
MAX_SPANS = 100_000
_EXAMPLE = "Write it as 'Mon-Fri 08:00-12:00 12:30-16:00; closed 2027-01-06'"


def _weekdays(text: str) -> list[int]:
    if text in _GROUPS:
        return list(_GROUPS[text])
    ends = []
    for word in re.split(_TO, text):
        english = [at for at, name in enumerate(_DAYS) if len(word) > 1 and name.startswith(word)]
        ends += english or [_DAY_NAMED.get(word, -1)]
    if -1 in ends:
        raise InputError(f"{shown(text)} is no day of the week. {_EXAMPLE}")
    return [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]


def _dates(text: str) -> range:
    try:
        ends = [date.fromisoformat(each).toordinal() for each in re.findall(r"\d{4}-\d\d-\d\d", text)]
    except ValueError:
        raise InputError(f"{shown(text)} is no date") from None
    if ends[-1] < ends[0] or ends[0] < 14:
        raise InputError(f"{shown(text)} must run forwards")
    check_count(ends[-1] + 1 - ends[0], MAX_DATES, "named days")
    return range(ends[0], ends[-1] + 1)


@dataclass(frozen=True)
class _Clock:
    """A time of day as typed. It `is_loose` if it could be on a clock of 12 hours but says no am or pm."""

    seconds: int
    is_loose: bool
    says_am_or_pm: bool


def _clocks(text: str) -> Iterator[_Clock]:
    for hour, minute, half in re.findall(r"(\d+)(?::(\d+))?\s*([ap]?)", text):
        hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
        minutes = int(minute or 0)
        if minutes > 59 or (hours, minutes) > (24, 0):
            raise InputError(f"{shown(text)} are no hours of a day")
        is_loose = not half and hours <= 12 and not hour.startswith("0")
        yield _Clock(3600 * hours + 60 * minutes, is_loose, bool(half))


def _span(text: str, *, is_break: bool) -> Span:
    """Hours that end before they begin run through the night, unless they are on a clock of 12 hours."""
    first, last = _clocks(text)
    start = first.seconds
    difference = last.seconds - start
    if difference <= 0 and start < _NOON and not is_break and not re.search(r"[:m]", text):
        raise InputError(f"{shown(text)} could end at night or in the afternoon: write hours as 09:00-17:00")
    shortest = difference % _NOON or _NOON
    if first.is_loose and last.says_am_or_pm:  # 2-10pm
        start = (last.seconds - shortest) % DAY
        return start, start + shortest
    passes_noon = difference < 0 and start < _NOON + 3600 and last.seconds >= 3600
    may_be_afternoon = last.is_loose or (is_break and not last.says_am_or_pm)
    if (last.is_loose and first.says_am_or_pm) or (passes_noon and may_be_afternoon):  # 9am-5, 12:30-1:00
        return start, start + shortest
    return start, last.seconds + DAY * (difference <= 0)


def _is_loose(text: str) -> bool:
    return all(clock.is_loose for clock in _clocks(text))


def _in_afternoon(span: Span) -> Span:
    return span[0] + _NOON, span[1] + _NOON


def _after(earlier: list[Span], span: Span) -> Span:
    """In '8:00-12:00, 1:00-5:00', the second hours follow the first."""
    if earlier and span[0] < earlier[-1][0] < _NOON and earlier[-1][1] <= span[0] + _NOON:
        return _in_afternoon(span)
    return span


@dataclass
class CalendarRules:
    """By day, which is a weekday up to 6 and else a date's ordinal. Spans are seconds from its midnight."""

    shifts: dict[int, list[Span]] = field(default_factory=dict)
    breaks: dict[int, list[Span]] = field(default_factory=dict)
    closed: set[int] = field(default_factory=set)
    span_count: int = 0
    # The hours that may be in the morning or in the afternoon, as they say neither.
    loose: set[Span] = field(default_factory=set)


def _check_spans(count: int) -> None:
    check_count(count, MAX_SPANS, "for named days x spans of hours in a day")


def _phrases(clause: str, loose: set[Span]) -> Iterator[tuple[str, list[int], list[Span]]]:
    """Each is 'open', 'pause' or 'closed', with the days and the hours that follow.

    Hours that say neither morning nor afternoon are added to `loose`.
    """
    mode = "open"
    days = list[int]()
    spans = list[Span]()
    count = 0
    for token in _TOKEN.finditer(clause):
        kind = token.lastgroup
        word = token[0]
        if kind == "stray" or (word == "except" and days and not spans):
            raise InputError(f"{shown(word)} is not understood here. {_EXAMPLE}")
        if kind == "closed" and days and not spans:  # 'Sat closed'
            yield kind, days, spans
            mode = "open"
            days = []
        elif kind == "hours":
            span = _span(word, is_break=mode == "pause")
            if _is_loose(word):
                span = _after(spans, span)
                loose.add(span)
            spans.append(span)
        elif kind:
            if spans:
                yield mode, days, spans
                mode = "open"
                days = []
                spans = []
            if kind in ("days", "dates"):
                named = _weekdays(word) if kind == "days" else _dates(word)
                days = [*days, *named]
                count += len(named)
            else:
                mode = kind
        check_count(count, MAX_DATES, "named days")
    if days or spans or mode != "open":
        yield mode, days, spans


def _add_clause(rules: CalendarRules, clause: str, whole_days: list[int]) -> None:
    """A break that names no days is in the shifts before it, or else in every day."""
    opened: list[int] = []
    night_end = 0
    for mode, days, spans in _phrases(clause, rules.loose):
        rules.span_count += len(days or opened or range(7)) * max(len(spans), 1)
        _check_spans(rules.span_count)
        if mode == "open" and spans:
            opened = [*opened, *(days or range(7))]
            night_end = spans[-1][1] - DAY
            for day in days or range(7):
                rules.shifts.setdefault(day, []).extend(spans)
        elif spans and (mode == "pause" or min(days, default=7) > 6):
            is_own = opened and not days
            late = [
                (low + DAY, high + DAY) if is_own and high <= night_end else (low, high)
                for low, high in spans
            ]
            for day in set(days or opened or range(7)):
                rules.breaks.setdefault(day, []).extend(late)
        elif days and not spans and mode != "pause":
            if mode == "closed":
                rules.closed.update(days)
            else:
                whole_days.extend(days)
        else:
            raise InputError(f"{shown(clause.strip())} is not understood. {_EXAMPLE}")


def _move_idle_breaks(rules: CalendarRules) -> None:
    """'break 1:00-1:30' is in the afternoon if nobody works at that hour of the night."""
    shifts = {span for spans in rules.shifts.values() for span in spans}
    breaks = {span for spans in rules.breaks.values() for span in spans}
    moved = {}
    for start, end in breaks & rules.loose:
        is_worked = any(start + day < high and low < end + day for low, high in shifts for day in (0, DAY))
        if start < _NOON and not is_worked:
            moved[start, end] = _in_afternoon((start, end))
    for day, spans in rules.breaks.items():
        rules.breaks[day] = [moved.get(span, span) for span in spans]


def on_24_hour_clock(text: str) -> str:
    """The calendar in which every time with no am or pm is on a clock of 24 hours."""

    def with_half(time: re.Match[str]) -> str:
        hour = int(re.split(r"\D", time[0])[0])
        if "m" in time[0] or not 0 < hour <= 12:
            return time[0]
        return time[0] + ("pm" if hour == 12 else "am")

    def rewritten(token: re.Match[str]) -> str:
        return re.sub(_TIME, with_half, token[0]) if token.lastgroup == "hours" else token[0]

    return _TOKEN.sub(rewritten, text.casefold())


def rules_of(text: object) -> CalendarRules:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{shown(text)} is no calendar. {_EXAMPLE}")
    check_count(len(text), MAX_CHARACTERS, "characters")
    rules = CalendarRules()
    whole_days = list[int]()
    spelt = re.sub("24/[567]", lambda found: _ROUND_THE_CLOCK[found[0]], text.casefold())
    for clause in re.split(r"[;\n]", spelt):
        _add_clause(rules, clause, whole_days)
        day_count = len(rules.shifts) + len(rules.breaks) + len(rules.closed) + len(whole_days)
        check_count(day_count, MAX_DATES, "named days")
    fullest = sum(max(map(len, spans.values()), default=0) for spans in (rules.shifts, rules.breaks))
    _check_spans(day_count * fullest)
    has_week = min(rules.shifts, default=7) < 7
    if whole_days and (has_week or max(whole_days) > 6):
        raise InputError(f"each day needs its hours after it, or the word closed. {_EXAMPLE}")
    if not has_week:
        rules.shifts |= {day: [(0, DAY)] for day in whole_days or range(7)}
    _move_idle_breaks(rules)
    return rules
