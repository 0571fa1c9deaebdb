"""Names by which one sheet refers to another. Case, spaces and leading zeros need not match."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from schedcert.formats.grids.cells import Cell
from schedcert.instances.errors import shown

_BETWEEN_NAMES = re.compile(r"[,;|\n]| or | oder | ou | / ")


@lru_cache(maxsize=2**16)
def _folded(text: str) -> str:
    bare = "".join(unicodedata.normalize("NFKC", text).casefold().split()).lstrip("'")
    return re.sub(r"^(\d+)\.0+$", r"\1", bare).lstrip("0") or "0"


def folded(cell: Cell) -> str:
    return _folded(str(cell))


def folded_set(cells: Iterable[Cell]) -> set[str]:
    return {folded(cell) for cell in set(cells) if cell is not None}


def listed_names(cell: Cell, known: set[str]) -> list[str]:
    """The names in 'Mill 1, Mill 2'. One that is `known`, in its folded form, may itself hold a comma."""
    text = str(cell)
    if folded(text) in known:
        return [text]
    parts = [part.strip() for part in _BETWEEN_NAMES.split(text) if part.strip()]
    slashed = [piece.strip() for part in parts for piece in part.split("/")]
    return slashed if slashed and folded_set(slashed) <= known else parts or [text]


def share_found(wanted: set[str], offered: set[str]) -> float:
    return len(wanted & offered) / max(len(wanted), 1)


def nearest_hint(name: Cell, known: Iterable[Cell]) -> str:
    spelt = {folded(each): each for each in known if each is not None}
    near = difflib.get_close_matches(folded(name)[:100], list(spelt)[:2000], 1, 0.8)
    return f" (the nearest is {shown(spelt[near[0]])})" if near else ""
