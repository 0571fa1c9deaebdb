"""Arithmetic on arrays of whole numbers that turns to Python ints where int64 could overflow."""

import math
from typing import Any

import numpy as np

from schedcert.instances.numbers import Int64s, Ints

# Leaves room to add up a few such numbers.
ROOM = 2**59


def magnitude(values: Any) -> int:
    """The largest absolute value in an array, or that of one number."""
    return abs(values) if isinstance(values, int) else int(np.abs(values).max(initial=0))


def product(left: Ints, right: Ints | int) -> Ints:
    """The product, element by element."""
    kind = np.int64 if (magnitude(left) + 1) * (magnitude(right) + 1) < ROOM else object
    return left.astype(kind, copy=False) * (
        right if isinstance(right, int) else right.astype(kind, copy=False)
    )


def common_denominator(denominators: Ints, most: int) -> int:
    """Their least common multiple, or `most` if that is less."""
    common = 1
    for denominator in np.unique(denominators).tolist():
        if (common := math.lcm(common, denominator)) > most:
            return most
    return common


def ranges(first: Int64s, counts: Int64s) -> tuple[Int64s, Int64s]:
    """`counts[i]` numbers from `first[i]` on, for each i in turn: the i of each, and the number itself."""
    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return owner, np.arange(len(owner), dtype=np.int64) + (first - (np.cumsum(counts) - counts))[owner]
