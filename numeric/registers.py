"""Import these from `lanes`."""

from schedcert.numeric.lanes import (
    TAG_BITS,
    WINDOW,
    flush_tiny_floats,
    permute,
    picked,
    registers,
    tag_of,
    tagged,
    window,
)

__all__ = [
    "TAG_BITS",
    "WINDOW",
    "flush_tiny_floats",
    "permute",
    "picked",
    "registers",
    "tag_of",
    "tagged",
    "window",
]
