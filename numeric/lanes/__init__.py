"""Vectors for kernels, where the compiler would not find the parallelism itself.

LLVM lowers each operation to whatever the processor has, so the same source runs everywhere. Two vectors
of one type support `+`, `-`, `*`, `&`, `|`, `<`, `<=`, `==`, `min` and `max`. Arrays must be flat. Unless
`NUMBA_BOUNDSCHECK` is set, nothing checks that a whole vector lies inside one.

Import from here, and not from the modules within.
"""

from schedcert.numeric.lanes.across import (
    bits,
    count,
    greatest,
    last_lane,
    least,
    mirrored,
    running_max,
    running_min,
    total,
)
from schedcert.numeric.lanes.lookup import look_up, tables
from schedcert.numeric.lanes.memory import (
    Lanes,
    aligned_zeros,
    item,
    load,
    load_short,
    narrowest,
    put,
    registers,
    spread,
    store,
)
from schedcert.numeric.lanes.scalars import (
    TAG_BITS,
    bit_count,
    flush_tiny_floats,
    lowest_bit,
    random_state,
    tag_of,
    tagged,
    uniform,
)
from schedcert.numeric.lanes.vectors import (
    KEY_LANES,
    LANES,
    REAL_LANES,
    SHORT_LANES,
    filled,
    keys,
    reals,
    short_keys,
    where,
)
from schedcert.numeric.lanes.windows import WINDOW, permute, picked, window

__all__ = [
    "KEY_LANES",
    "LANES",
    "REAL_LANES",
    "SHORT_LANES",
    "TAG_BITS",
    "WINDOW",
    "Lanes",
    "aligned_zeros",
    "bit_count",
    "bits",
    "count",
    "filled",
    "flush_tiny_floats",
    "greatest",
    "item",
    "keys",
    "last_lane",
    "least",
    "load",
    "load_short",
    "look_up",
    "lowest_bit",
    "mirrored",
    "narrowest",
    "permute",
    "picked",
    "put",
    "random_state",
    "reals",
    "registers",
    "running_max",
    "running_min",
    "short_keys",
    "spread",
    "store",
    "tables",
    "tag_of",
    "tagged",
    "total",
    "uniform",
    "where",
    "window",
]
