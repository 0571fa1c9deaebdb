"""Users' names in a chart: fonts that have their letters, and a length that fits."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from schedcert.output.text import harmless

_BUNDLED = "DejaVu Sans"
_NO_BREAK = "\N{NO-BREAK SPACE}"
# These map letters to placeholder boxes, or to other symbols altogether.
_NOT_FOR_TEXT = (
    "last resort",
    "lastresort",
    ".",
    "cm",
    "stix",
    "dejavu sans display",
    "dejavu serif display",
)


def _letters_in(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())


@cache
def _letters_of(family: str) -> frozenset[int]:
    return _letters_in(font_manager.findfont(font_manager.FontProperties(family=[family])))


@cache
def is_truetype(family: str) -> bool:
    """Whether its outlines are TrueType's, and not PostScript's (CFF)."""
    font = FT2Font(font_manager.findfont(font_manager.FontProperties(family=[family])))
    # Only a TrueType font has version 1 of this table.
    table = font.get_sfnt_table("maxp")
    return table is not None and table["version"][0] == 1


def _foreign_letters(names: Iterable[object]) -> set[int]:
    return {ord(char) for char in set("".join(map(str, names))) if not char.isascii() and char.isprintable()}


def families_for(names: Iterable[object]) -> list[str]:
    """The font that comes with matplotlib, then installed ones for the letters that it lacks."""
    families = [_BUNDLED]
    lacking = _foreign_letters(names)
    if lacking:
        lacking -= _letters_of(_BUNDLED)
    upright = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight == 400 and not font.name.lower().startswith(_NOT_FOR_TEXT)
    }
    for family in sorted(upright, key=lambda name: ("Sans" not in name, name)):
        if lacking and lacking & _letters_in(upright[family]):
            families.append(family)
            lacking -= _letters_of(family)
    # For a viewer of an SVG that has none of these.
    return [*families, "sans-serif"]


def width_in_ems(label: str) -> float:
    """About how wide it is drawn, erring on the wide side."""
    return sum(
        1.0
        if char in "mwMW@%…" or unicodedata.east_asian_width(char) in "WF"
        else 0.74
        if char.isupper()
        else 0.64
        for char in label
    )


def wrapped(words: str, ems: float) -> list[str]:
    """All of the words, in lines that are no wider than this. A number stays with the word after it."""
    tied = re.sub(r"(?<=\d) ", _NO_BREAK, words)
    for letters in range(len(words), 1, -1):
        lines = [line.replace(_NO_BREAK, " ") for line in textwrap.wrap(tied, letters)]
        if all(width_in_ems(line) <= ems for line in lines):
            return lines
    return [words]


def _printable(words: str) -> str:
    """These two are no characters, and an SVG that held one would not open."""
    return harmless(words).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")


def shortened(name: object, longest: int = 24) -> str:
    """Printable, and cut in the middle, since names tend to differ at their ends."""
    label = _printable(str(name))
    return label if len(label) <= longest else f"{label[: longest // 2]}…{label[1 - longest // 2 :]}"


class Lettering:
    """Names as the fonts of the present style can draw them."""

    FOOTNOTE = (
        "No installed font has the letters of some names, so #3 stands for the third in the instance. "
        "SVG and HTML keep the names."
    )

    def __init__(self, names: Iterable[object], viewer_has_fonts: bool) -> None:
        foreign = set() if viewer_has_fonts else _foreign_letters(names)
        families = matplotlib.rcParams["font.family"] if foreign else []
        self._missing = foreign.difference(*map(_letters_of, families))
        self.lacks_letters = bool(self._missing)

    def name(self, names: Sequence[object], position: int, longest: int = 24) -> str:
        """A row of empty boxes would tell no two jobs apart, and a position does."""
        label = shortened(names[position], longest)
        return label if self._missing.isdisjoint(map(ord, label)) else f"#{position + 1}"

    def line(self, words: str) -> str:
        return _printable(words).translate(dict.fromkeys(self._missing, "□"))
