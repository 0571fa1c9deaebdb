"""The cells that list predecessors or successors, as in 'A, B' or '3SS+2'."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from schedcert.formats.grids.cells import Cell
from schedcert.formats.tables.link_cells import NO_LINK, as_typed
from schedcert.formats.tables.vocabulary import TIME_UNITS, key
from schedcert.instances.errors import InputError, shown

_TYPED = re.compile(
    r"(?i)(.*?\S)\s*\(?(?:(?P<kind>fs|ss|ff|sf)|(?=[+]))\s*"
    r"(?:(?P<sign>[-+\u2212])\s*(?P<lag>\d{1,30}(?:[./]\d{1,30})?)\s*(?P<unit>[^\W\d]*|%))?\)?"
)
_SEPARATORS = (r"[;|\n]", r"[,&]|\band\b", r"[\s/+]+")
_SHORT_UNITS = {"d": "days", "w": "weeks", "wks": "weeks", "m": "minutes", "tag": "days", "tage": "days"}


class ActivityLink(NamedTuple):
    """`kind` is FS, SS, FF or SF: which end of the earlier job, and then which of the later one."""

    job: int
    kind: str = "FS"
    lag: Fraction = Fraction(0)
    unit: str | None = None

    @property
    def is_plain(self) -> bool:
        """Whether the later job is just a successor, and needs no constraint."""
        return self.kind == "FS" and not self.lag


def unit_named(word: str) -> str | None:
    return TIME_UNITS.get(word.lower()) or _SHORT_UNITS.get(word.lower())


def folded_name(name: str) -> str:
    """The same for names that differ only in how they were typed."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


class LinkReader:
    """A name may itself hold a comma or a space, so a cell is split only where it is no name."""

    def __init__(self, jobs: Mapping[str, int]) -> None:
        self._jobs = jobs
        folded = {folded_name(name): job for name, job in jobs.items()}
        self._folded = folded if len(folded) == len(jobs) else {}

    def _job(self, name: str) -> int | None:
        plain = as_typed(name)
        return self._jobs.get(name, self._jobs.get(plain, self._folded.get(folded_name(plain))))

    def _link(self, text: str) -> ActivityLink | None:
        if (job := self._job(text)) is not None:
            return ActivityLink(job)
        found = _TYPED.fullmatch(text[:300])
        if not found or (job := self._job(found[1])) is None:
            return None
        # 'A+B' lists two jobs, and so may '1+2'.
        if not found["kind"] and not found["unit"] and self._job(found["lag"] or "") is not None:
            raise InputError(f"{shown(text)} could be two jobs, or one with a lag: use a comma, or write FS")
        if found["unit"] and not unit_named(found["unit"]):
            raise InputError(f"the lag in {shown(text)} needs a plain number, or a unit of time such as days")
        if found["lag"] and re.search(r"/0+$", found["lag"]):
            return None
        lag = Fraction(found["lag"] or 0) * (1 if found["sign"] == "+" else -1)
        return ActivityLink(job, (found["kind"] or "FS").upper(), lag, unit_named(found["unit"] or ""))

    def _links_in(self, text: str, depth: int) -> Iterator[ActivityLink]:
        for spelling in (text.strip(), text.strip(" []{}'\"")):
            if link := self._link(spelling):
                yield link
                return
        if key(text) in NO_LINK:
            return
        if depth == len(_SEPARATORS):
            raise InputError(f"the table has no activity {shown(text.strip())}")
        try:
            for part in re.split(_SEPARATORS[depth], text):
                yield from self._links_in(part, depth + 1)
        except InputError:
            if depth < len(_SEPARATORS) - 1 or any(map(self._link, text.split())):
                raise
            raise InputError(f"the table has no activity {shown(text.strip())}") from None

    def links(self, cell: Cell) -> list[ActivityLink]:
        return [] if cell is None else list(dict.fromkeys(self._links_in(str(cell), 0)))
