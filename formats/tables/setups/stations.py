"""Which stage or machine a square of set-ups is for."""

import re
from collections.abc import Sequence

from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.setups.square import Square
from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, few, shown, unknown
from schedcert.instances.workshop import Workshop

_FILLER = re.compile(
    rf"(?:{vocabulary.SETUP_WORD}|s|en|times?|matrix|table|from|to|von|nach|jobs?|famil(?:y|ies)|by|for|on|at|in|of|all|"
    rf"before|after|previous|next|sequence|dependent|sheet\d*|tabelle\d*|{'|'.join(vocabulary.TIME_UNITS)})*+"
)
_NO_NAMES = {"to", "from", "s", "h"}


def _station(square: Square, stations: Sequence[Name]) -> int | None:
    """The stage or machine that a caption names, in whole words."""
    keys = [vocabulary.key(str(station)) for station in stations]
    bare = [vocabulary.key(vocabulary.without_unit(str(station))) for station in stations]
    for caption in square.captions:
        exactly = [at for at, each in enumerate(stations) if caption.removeprefix("setups ") == str(each)]
        words = vocabulary.words(caption)[:12]
        runs = {"".join(words[low:high]) for high in range(len(words) + 1) for low in range(high)} - _NO_NAMES
        number = re.search(r"\b(?:stage|machine|station|m|s) ?0*(\d{1,6})\b", " ".join(words))
        found = exactly or [at for at, each in enumerate(bare) if each in runs and not each.isdigit()]
        found = [at for at in found if not any(bare[at] in bare[other] != bare[at] for other in found)]
        if not found and number:
            numbers = [
                re.sub(r"\D", "", each).lstrip("0") or "0" * any(map(str.isdigit, each)) for each in keys
            ]
            numbers = numbers if any(numbers) else [str(at) for at in range(1, len(keys) + 1)]
            found = [at for at, each in enumerate(numbers) if each == number[1]]
            if not found and len(stations) > 1:
                raise InputError(f"{shown(caption)} names none of {few([shown(each) for each in stations])}")
        if not found and re.search(vocabulary.SETUP_WORD, vocabulary.key(caption)):
            found = [at for at, each in enumerate(bare) if each in words]
        if len(found) > 1:
            raise InputError(f"{shown(caption)} could name {few([shown(stations[at]) for at in found])}")
        if found:
            return found[0]
    return None


def stations_of(instance: Workshop) -> Sequence[Name]:
    """What may have set-ups of its own: stages, named machines, or the one machine."""
    return instance.machine_labels or getattr(instance, "stages", ("machine",))


def squares_by_station(found: Sequence[Square], instance: Workshop, warnings: list[str]) -> dict[int, Square]:
    stations = stations_of(instance)
    own: dict[int | None, Square] = {}
    for square in found:
        at = _station(square, stations) if len(stations) > 1 else None
        if at is None and square.is_bound and len(stations) > 1:
            raise unknown("stage or machine", square.captions[0].removeprefix("setups "), map(str, stations))
        if own.setdefault(at, square) is not square:
            named = "name no stage or machine" if at is None else f"are for {shown(stations[at])}"
            raise InputError(
                f"two tables of set-ups {named}. Put one of {few([shown(each) for each in stations])} "
                "in each table's corner, title or sheet name"
            )
    common = own.pop(None, None)
    if common and len(stations) > 1:
        odd = [each for each in common.captions if not _FILLER.fullmatch(vocabulary.key(each))]
        if odd or own:
            named = f" {shown(odd[0])}" if odd else ""
            warnings.append(
                f"the set-ups{named} name no stage or machine, and hold for all that have no others"
            )
    return {at: own_or_common for at in range(len(stations)) if (own_or_common := own.get(at, common))}
