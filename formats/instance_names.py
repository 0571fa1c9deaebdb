"""When two spellings name the same instance."""

import re
from collections.abc import Iterable

from schedcert.instances.generators import taillard


def pieces_of(name: str) -> tuple[str, ...]:
    """Its runs of letters and of digits, so that 'QX1' and 'qx_01' are alike."""
    runs = re.findall(r"[^\W\d_]+|\d+|#", name.casefold())
    return tuple(run.lstrip("0") or "0" for run in runs)


def as_taillard(name: str) -> str:
    """'TA20_5_0' and 'Ta 20 x 5 (1)' in the spelling that the generator knows, and 'ta001*' less its mark."""
    if sized := re.fullmatch(r"(?i)\W*ta(?:i|illard)?[\W_]*(\d+)[\W_x]+(\d+)[\W_]+(\d+)\W*", name):
        return "tai{}_{}_{}".format(*sized.groups())
    numbered = re.fullmatch(r"(?i)\W*ta(?:i|illard)?[\W_]*(\d{3})\W*", name)
    return f"ta{numbered[1]}" if numbered else name


def is_taillards(pieces: tuple[str, ...]) -> bool:
    """Among these the zeros matter: ta01 is a job shop, and ta001 a flow shop."""
    return len(pieces) == 2 and pieces[0] in ("ta", "tai") and pieces[1].isdecimal()


def first_of_a_size(names: Iterable[str]) -> int:
    """Some collections count Taillard's instances of one size from 0."""
    sized = (taillard.SIZED.fullmatch(as_taillard(name)) for name in names)
    return min([1, *(int(each[3]) for each in sized if each)])


def spelt_alike(name: str, known_names: Iterable[str]) -> list[str]:
    """The known names that differ from it only in case, separators and leading zeros."""
    pieces = pieces_of(name)
    # A path is never shortened to another file's name.
    if not pieces or re.search(r"[/\\]", name):
        return []
    near = [known for known in known_names if pieces_of(known) == pieces]
    if is_taillards(pieces):
        is_flow_shop = taillard.number_of(as_taillard(name)) is not None
        return [known for known in near if (taillard.number_of(known) is not None) == is_flow_shop]
    return near
