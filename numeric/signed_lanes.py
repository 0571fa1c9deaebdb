"""Import these from `lanes`."""

from schedcert.numeric.compiling import inlined_kernel
from schedcert.numeric.lanes import (
    LANES,
    Lanes,
    bit_count,
    filled,
    greatest,
    item,
    least,
    lowest_bit,
    mirrored,
    narrowest,
    put,
    spread,
)

kernel_part = inlined_kernel

__all__ = [
    "LANES",
    "Lanes",
    "bit_count",
    "filled",
    "greatest",
    "item",
    "kernel_part",
    "least",
    "lowest_bit",
    "mirrored",
    "narrowest",
    "put",
    "spread",
]
