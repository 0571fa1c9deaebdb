"""Denominators and ranges, on arrays of whole numbers of any size."""

import math

import numpy as np

from schedcert.numeric.numbers import Int64s, Ints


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
