"""One change to a valid input, by its structure: nested data, the sheets of a workbook, or lines of text."""

import copy
import re
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from helpers.damage import damaged

# Each of these says something, so a reader that takes no notice of one has dropped it.
TELLING = [37, 41.5, -43, 10**17, "zebra", "2027-03-09", "47 zebras", "٤٧", "=B99"]
NUMBERS = [0, 1, 2, -1, 0.5, 1e-9, 1 / 3, 2**31, 2**63, 10**18, 10**30, 1e308, float("nan"), float("inf")]
WORDS = [
    "",
    " ",
    "-",
    "1",
    "1/0",
    "1e999999999",
    "9" * 5000,
    "²",
    "İß",
    "\u202e1",
    "1\n2",
    "yes",
    "All",
    "#N/A",
]
TIMES = ["24:00", "25:61", "0001-01-01", "9999-12-31 23:59", "2027-02-30", "2027-03-02T08:00+14:00", "1e9 h"]
DATES = [
    date(2027, 3, 2),
    datetime(1900, 3, 1),
    datetime(9999, 12, 31, 23),
    time(7, 30),
    timedelta(days=9**5),
]
CELLS = [TELLING, TELLING, NUMBERS, WORDS, TIMES, DATES, [None, True, False]]
NESTED = [
    [],
    {},
    [[]],
    [None],
    [37],
    [[1, 2]],
    {"job": 1},
    {1: 2},
    {None: None},
    b"1",
    "\ud800",
    "\0",
    1j,
    {1},
]
TELLING_WORDS = ["37", "-43", "41.5", "zebra", str(10**17)]


class Change(NamedTuple):
    """Where a telling value took the place of another, `path` leads to it and `without` has none there."""

    data: Any
    words: str
    path: tuple = ()
    without: Any = None


def _paths(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from _paths(value[key], (*path, key))


def _opened(data, path):
    """A copy, and in it the holder of what the path leads to."""
    holder = data = copy.deepcopy(data)
    for key in path[:-1]:
        holder = holder[key]
    return data, holder


def _at(data, path):
    return _at(data[path[0]], path[1:]) if path else data


def _with(data, path, value):
    data, holder = _opened(data, path)
    holder[path[-1]] = copy.deepcopy(value)
    return data


def _retyped(data, path, kinds, dice):
    kin = [_at(data, each) for each in _paths(data) if len(each) == len(path)]
    kind = dice.choice([*kinds, kin, kin])
    value = dice.choice(kind)
    change = Change(_with(data, path, value), f"{list(path)} = {value!r:.60}")
    if kind is not TELLING or value == _at(data, path):
        return change
    return change._replace(path=path, without=_with(data, path, None))


def _rearranged(items, at, other, how):
    items = list(items)
    if how == "swap":
        items[at], items[other] = items[other], items[at]
    return {
        "drop": items[:at] + items[at + 1 :],
        "repeat": [*items[:other], items[at], *items[other:]],
        "cut": items[:at],
        "swap": items,
    }[how]


def _any_way(dice):
    return dice.choice(["drop", "drop", "repeat", "swap", "cut"])


def _restructured(data, path, dice):
    data, holder = _opened(data, path)
    key = path[-1]
    how = _any_way(dice)
    if isinstance(holder, list):
        other = dice.randrange(len(holder))
        holder[:] = _rearranged(holder, key, other, how)
    elif how == "repeat":
        other = dice.choice([f"{key} ", str(key).upper(), f"{key}2", "", "7"])
        holder[other] = holder[key]
    elif how == "swap":
        other = dice.choice(list(holder))
        holder[key], holder[other] = holder[other], holder[key]
    else:
        other = None
        del holder[key]
    return Change(data, f"{how} {list(path)} ({other!r})")


def _blanked(data, path, blank):
    part = _at(data, path)
    blanks = dict.fromkeys(part, blank) if isinstance(part, dict) else [blank] * len(part)
    return Change(_with(data, path, blanks), f"all of {list(path)} = {blank}")


def of_data(data, dice):
    """Of JSON, or of what a Python user holds."""
    path = dice.choice(list(_paths(data)))
    roll = dice.random()
    if roll < 0.05 and isinstance(_at(data, path), dict | list):
        return _blanked(data, path, dice.choice([None, float("nan")]))
    if roll < 0.3:
        return _restructured(data, path, dice)
    return _retyped(data, path, [*CELLS, NESTED, NESTED], dice)


def of_sheets(sheets, dice):
    """Of rows by their sheet's title. The rows of a sheet are all as long."""
    title = dice.choice(list(sheets))
    rows = sheets[title]
    row = dice.randrange(len(rows))
    column = dice.randrange(len(rows[row]))
    roll = dice.random()
    if roll < 0.7:
        return _retyped(sheets, (title, row, column), CELLS, dice)
    if roll < 0.85:
        return _restructured(sheets, (title, row, column)[: dice.choice([1, 2, 2, 3])], dice)
    if roll < 0.9:
        value = dice.choice(dice.choice(CELLS))
        filled = [rows[0], *([*each[:column], value, *each[column + 1 :]] for each in rows[1:])]
        return Change(sheets | {title: filled}, f"column {column} of {title} = {value!r:.60}")
    how = _any_way(dice)
    other = dice.randrange(len(rows[0]))
    changed = [_rearranged(each, column, other, how) for each in rows]
    return Change(sheets | {title: changed}, f"{how} column {column} ({other}) of {title}")


def of_text(text, dice):
    roll = dice.random()
    if roll < 0.2:
        changed = damaged(text, dice)
    elif roll < 0.3:
        changed = text[: dice.randrange(len(text))]
    elif roll < 0.55:
        parts = re.findall(dice.choice([r".*\n|.+", r"\S+\s*"]), text)
        places = (dice.randrange(len(parts)) for _ in range(2))
        changed = "".join(_rearranged(parts, *places, _any_way(dice)))
    else:
        return _renumbered(text, dice)
    return Change(changed, repr(changed))


def _renumbered(text, dice):
    number = dice.choice(list(re.finditer(r"-?\d+", text)))
    kind = dice.choice([TELLING_WORDS, TELLING_WORDS, NUMBERS, NUMBERS, WORDS])
    before = text[: number.start()]
    after = text[number.end() :]
    changed = f"{before}{dice.choice(kind)}{after}"
    line = before.count("\n")
    change = Change(changed, f"line {line + 1} = {changed.splitlines()[line:][:1]!r:.200}")
    if kind is not TELLING_WORDS or changed == text:
        return change
    return change._replace(path=(text.splitlines()[line], number[0]), without=before + after)
