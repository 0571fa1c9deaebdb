"""What a table's cells stand for: numbers however they are typed, and names as they were written."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, shown
from schedcert.numeric.limits import MAX_DIGITS
from schedcert.numeric.numbers import decimal, exact

# Text is trimmed, and an empty cell is None.
Cell = None | str | int | Decimal | Fraction

_GAP = r"[ '\u2019]"
PLAIN_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?", re.ASCII)
_WITH_POINT = re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:(?:,|{_GAP})\d{{3}})++(?:\.\d++)?", re.ASCII)
_WITH_COMMA = re.compile(
    rf"[+-]?(?:[1-9]\d{{0,2}}(?:(?:\.|{_GAP})\d{{3}})++(?:,\d++)?|\d*+,\d++(?:[eE][+-]?\d++)?)", re.ASCII
)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_RATIO = re.compile(r"-?\d{1,400}/[1-9]\d{0,399}", re.ASCII)
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = re.compile(rf"\d[-/]\d|\d\.\d\d?\.\d|\d:\d\d|\d[- ](?:{_MONTH})|(?:{_MONTH})[a-z.]*[- ]\d", re.I)
# '1.5 h', '90 min', '1h 30m'
SPELT_DURATION = re.compile(
    r"(?=\d)(?:(\d{1,6}(?:[.,]\d{1,2}|\.\d{4,20})?) ?(?:h|hrs?|hours?|std)\.? ?)?"
    r"(?:(\d{1,6}(?:[.,]\d{1,2})?) ?(?:(?(1)m|min)|mins?|minutes?)\.?)?",
    re.I | re.ASCII,
)
_TEMPORAL = re.compile(
    r"\d{1,6}:\d\d(?::\d\d(?:\.\d{1,30})?)?|"
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[ T]\d\d?:\d\d[\d:.+ APMZapm-]{0,50})?"
)
_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
_WHOLE_AS_FLOAT = re.compile(r"\d{1,18}\.0+|\d(?:\.\d{1,18})?[eE]\+[01]\d", re.ASCII)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\uff1d", "\uff0b", "\uff0d", "\uff20")
DASHES = frozenset(("-", "--", "\u2013", "\u2014", "\u2212"))


def trimmed(text: str) -> str | None:
    text = text.strip()
    return (text if text.isascii() else text.strip("\u200b\ufeff").strip()) or None


def _ascii(text: str) -> str:
    """Full-width digits, narrow spaces and the typographic minus as their plain kin. Superscripts stay."""
    if text.isascii() or any(character.isdigit() and not character.isdecimal() for character in text):
        return text
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u066b", ".")
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell is not None
    text = _ascii(cell)
    return bool(PLAIN_NUMBER.fullmatch(text) or _WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text))


def is_value(cell: Cell) -> bool:
    """Whether it is a number, a duration or a date, as a heading or a name is not."""
    return is_number(cell) or (
        isinstance(cell, str) and bool(_TEMPORAL.fullmatch(cell) or SPELT_DURATION.fullmatch(cell))
    )


def _not_a_number(text: str) -> str:
    if text.startswith("="):
        return f"the formula {shown(text)} has no saved value: open the file in a spreadsheet and save it"
    if _DATE.search(text[:100]):
        return f"{shown(text)} is a date or a clock time: times are plain numbers, from a common zero"
    return f"{shown(text)} is not a number"


def _value(text: str, mark: str) -> Decimal:
    return decimal(re.sub(rf"{_GAP}|[{',' if mark == '.' else '.'}]", "", text).replace(",", "."))


def unsettled_point(cells: Sequence[Cell]) -> int | None:
    """Where text such as 1.200 stands, if no other text shows whether that point is a decimal mark."""
    marked = {at: cell for at, cell in enumerate(cells) if isinstance(cell, str) and not cell.isdigit()}
    marked = {at: text for at, text in marked.items() if "." in text or "," in text}
    return next(iter(marked), None) if all(map(_TWO_WAYS.fullmatch, marked.values())) else None


def numbers(
    cells: Sequence[Cell], place: Callable[[int], str], separator: str = "", *, ratios: bool = False
) -> list[Any]:
    """Exact values, with None for an empty cell.

    Whether 1,200 or 1.200 is a thousand or a decimal is settled by the other cells, or else by the habit of
    files with this `separator`; failing both it is an error.
    """
    values: list[Any] = list(cells)
    if set(map(type, values)) == {str} and max(map(len, values)) < 30:
        digits = "".join(values)
        if digits.isascii() and digits.isdigit():
            return list(map(int, values))
    marks = set()
    doubtful = []
    for at, cell in enumerate(cells):
        if not isinstance(cell, str):
            continue
        text = _ascii(cell)
        try:
            if text.isascii() and text.isdigit() and len(text) < 30:
                values[at] = int(text)
            elif _TWO_WAYS.fullmatch(text):
                doubtful.append((at, text))
            elif PLAIN_NUMBER.fullmatch(text):
                values[at] = decimal(text)
                marks.add("." if "." in text else "")
            elif _WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text):
                mark = "." if _WITH_POINT.fullmatch(text) else ","
                values[at] = _value(text, mark)
                marks.add(mark if "." in text or "," in text else "")
            elif ratios and _RATIO.fullmatch(text):
                values[at] = Fraction(text)
            else:
                raise InputError(_not_a_number(cell))
            # A number with too many digits is refused here, where its place is known.
            if isinstance(values[at], Decimal) and (len(text) > MAX_DIGITS or "e" in text.lower()):
                exact(values[at])
        except InputError as error:
            raise InputError(f"{place(at)}: {error}") from None
    marks.discard("")
    habit = "," if separator == ";" else "."
    for at, text in doubtful:
        if len(marks) > 1 or (not marks and habit not in text):
            raise InputError(
                f"{place(at)}: {text} could be {_value(text, text[-4])} or {text[:-4] + text[-3:]}: "
                "write thousands with no separator, or give the decimal a fourth digit"
            )
        values[at] = _value(text, next(iter(marks), habit))
    return values


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.lstrip(" ").startswith(_FORMULA_STARTS) or bool(_WHOLE_AS_FLOAT.fullmatch(bare))


def guarded(text: str) -> str:
    """Text for a CSV cell. An apostrophe goes before what a spreadsheet would take for a formula."""
    return "'" + text if _needs_guard(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _needs_guard(text) else text


def _name(cell: Cell) -> Name:
    if isinstance(cell, int):
        return cell
    text = str(cell)
    return int(_ascii(text)) if _WHOLE.fullmatch(_ascii(text)) else text


def counts_up(labels: Sequence[Name]) -> bool:
    """Whether they are 1, 2, 3, ... or 0, 1, 2, ..."""
    return any(list(labels) == list(range(first, first + len(labels))) for first in (0, 1))


def names(cells: Sequence[Cell], *, from_csv: bool) -> list[Name]:
    """Whole numbers become ints, also where a tool wrote them all as 1.0, 2.0. The rest stays text."""
    name_of = {cell: _name(cell) for cell in set(cells)}
    texts = {cell: name for cell, name in name_of.items() if isinstance(name, str)}
    floats = {cell: Decimal(name) for cell, name in texts.items() if _WHOLE_AS_FLOAT.fullmatch(name)}
    typed = not from_csv and any(isinstance(cell, str) for cell in floats)
    if len(floats) == len(texts) and not typed and all(value == int(value) for value in floats.values()):
        name_of |= {cell: int(value) for cell, value in floats.items()}
    elif from_csv:
        name_of |= {cell: unguarded(name) for cell, name in texts.items()}
    return [name_of[cell] for cell in cells]
