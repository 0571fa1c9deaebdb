"""Each run's penalty as a function of its start, for the solvers and heuristics. `verify` has its own.

Starts are offsets from the earlier schedule of `windows.narrowed`, with runs numbered cycle after cycle.
"""

from dataclasses import dataclass

import numpy as np

from schedcert.engine.cyclic.windows import clipped, narrowed
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.penalties import Penalties
from schedcert.numeric.arrays import common_denominator
from schedcert.numeric.numbers import Int64s, Ints, narrow, product

# Starts are rounded to this share of a unit at first. A second pass, in Python's integers, goes as fine as
# the optimum needs, up to a grid whose numbers a result can still hold.
FINEST_GRID = 10**12
EXACT_GRID = 10**150


def last_piece_within(side: Penalties, curves: Int64s, marks: Ints, limit: Ints | int) -> Int64s:
    """Of each curve, the last piece whose mark (its beginning, or its height) is at most the limit."""
    piece = side.first[curves]
    last = side.first[curves + 1] - 1
    while (piece < last).any():
        middle = (piece + last + 1) // 2
        within = marks[middle] <= limit
        piece = np.where(within, middle, piece)
        last = np.where(within, last, np.maximum(middle - 1, piece))
    return piece


def penalty_at(side: Penalties, runs: Int64s, distance: Ints) -> Ints:
    """The penalties of runs that stick out this far, in `unit * slope_unit`."""
    distance = np.maximum(distance, 0)
    piece = last_piece_within(side, side.curve.ravel()[runs], side.begin, distance)
    return side.height[piece] + product(side.slope[piece], distance - side.begin[piece])


@dataclass(frozen=True, eq=False)
class Frame:
    """A run's offset lies from 0 to `width`. It is early below `early_until`, and late above `late_from`."""

    instance: CyclicInstance
    width: Ints
    early_until: Ints
    late_from: Ints

    @classmethod
    def of(cls, instance: CyclicInstance) -> "Frame":
        low, high = narrowed(instance)
        moments = (high, instance.window_starts, instance.window_ends - instance.durations)
        return cls(instance, *(narrow((moment - low).ravel()) for moment in moments))

    def sides(self, runs: Int64s, offsets: Ints) -> tuple[Ints, Ints]:
        """The early and the late penalty."""
        return (
            penalty_at(self.instance.early, runs, self.early_until[runs] - offsets),
            penalty_at(self.instance.late, runs, offsets - self.late_from[runs]),
        )

    def penalties(self, offsets: Ints) -> Ints:
        """Of every run."""
        return np.maximum(*self.sides(np.arange(len(offsets), dtype=np.int64), offsets))

    def best_offsets(self, finest: int = FINEST_GRID) -> tuple[Ints, int]:
        """Where each run alone would start, and the grid that this takes. Rounded if that is too fine.

        Before this point the early penalty is the larger, and after it the late one.
        """
        nothing = np.zeros_like(self.width)
        best = clipped(self.early_until, nothing, self.width).astype(self.width.dtype)
        runs = np.flatnonzero((self.late_from < self.early_until) & (self.width > 0))
        left = clipped(self.late_from, nothing, self.width)[runs].astype(self.width.dtype)
        right = best[runs]
        while (right - left > 1).any():
            wide = np.flatnonzero(right - left > 1)
            middle = (left[wide] + right[wide]) // 2
            early = np.greater(*self.sides(runs[wide], middle))
            left[wide[early]] = middle[early]
            right[wide[~early]] = middle[~early]
        # Over one unit both penalties are straight.
        ahead, behind = (np.subtract(*self.sides(runs, end)) for end in (left, right))
        best[runs] = np.where((ahead > 0) & (behind >= 0), right, left)
        crossing = (ahead > 0) & (behind < 0)
        runs = runs[crossing]
        top = ahead[crossing]
        bottom = (ahead - behind)[crossing]
        grid = common_denominator(bottom // np.gcd(top, bottom), finest)
        best = product(best, grid)
        best[runs] += ((product(top, 2 * grid) + bottom) // (2 * bottom)).astype(best.dtype)
        return best, grid
