"""What the cells that name predecessors or successors have in common, in shops and in projects."""

import re

from schedcert.formats.grids.cells import unguarded

# The keys of cells that name no job.
NO_LINK = ("", "0", "none", "na", "nan", "nil", "null", "no", "keine")
_WHOLE_AS_FLOAT = re.compile(r"(\d+)\.0+")


def as_typed(name: str) -> str:
    """Without what a program adds to a name: the decimals of 3.0, or an apostrophe that guards it."""
    whole = _WHOLE_AS_FLOAT.fullmatch(name)
    return unguarded(whole[1] if whole else name)
