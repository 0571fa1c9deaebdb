"""The value of a penalty curve."""

import numpy as np

from schedcert.instances.penalties import Penalties
from schedcert.numeric.numbers import Int64s, Ints, product


def piece_at(side: Penalties, runs: Int64s, distance: Ints) -> Int64s:
    """The piece of each run's curve that holds the distance; the first one for a distance below zero."""
    curves = side.curve.ravel()[runs]
    piece = side.first[curves]
    last = side.first[curves + 1] - 1
    # A binary search for all runs at once, in ever shorter strides.
    for bit in reversed(range(int((last - piece).max(initial=0)).bit_length())):
        further = np.minimum(piece + 2**bit, last)
        piece = np.where(side.begin[further] <= distance, further, piece)
    return piece


def penalty(side: Penalties, runs: Int64s, distance: Ints, parts: int = 1) -> Ints:
    """For distances in `unit / parts`, the penalties in `unit * slope_unit / parts`."""
    distance = np.maximum(distance, 0)
    whole_units = distance // parts if parts < 2**62 else distance.astype(object) // parts
    piece = piece_at(side, runs, whole_units)
    beyond = distance - product(side.begin[piece], parts)
    return product(side.height[piece], parts) + product(side.slope[piece], beyond)
