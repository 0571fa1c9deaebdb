"""Each run's penalty as a line of segments over its window, which is what the convex solvers take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcert.engine.cyclic.penalty_shapes import FINEST_GRID, Frame, last_piece_within
from schedcert.instances.penalties import Penalties
from schedcert.numeric.arrays import common_denominator, ranges
from schedcert.numeric.numbers import Int64s, Ints, magnitude, narrow, product

# Rounded slopes stay below this, so that flows of a million of them fit int64.
FINEST_SLOPES = 2**38


@dataclass(frozen=True, eq=False)
class Outline:
    """Every run's penalty over its window, as straight segments from left to right, in `unit / grid`.

    Run r has the segments `first[r]` to `first[r + 1] - 1`: none if its start is fixed. Slopes are in
    `slope_unit / scale`, and `opening`, the penalty at an offset of 0, in the product of the two units.
    """

    grid: int
    best: Ints
    first: Int64s
    end: Ints
    slope: Ints
    opening: Ints
    scale: int = 1

    @classmethod
    def of(cls, frame: Frame, finest: int = FINEST_GRID) -> "Outline":
        best, grid = frame.best_offsets(finest)
        runs = np.flatnonzero(frame.width > 0)
        early = frame.instance.early
        late = frame.instance.late
        owner, piece, _ = _pieces_in_reach(early, runs, frame.early_until[runs])
        owner = owner[::-1]
        piece = piece[::-1]
        ends = np.minimum(product(frame.early_until[owner] - early.begin[piece], grid), best[owner])
        parts = [(owner, ends, -early.slope[piece])]
        parts.append(
            (runs, np.maximum(product(frame.late_from[runs], grid), best[runs]), np.zeros_like(runs))
        )
        owner, piece, last = _pieces_in_reach(late, runs, (frame.width - frame.late_from)[runs])
        ends = frame.late_from[owner] + late.begin[np.where(last, piece, piece + 1)]
        ends = np.maximum(product(np.where(last, frame.width[owner], ends), grid), best[owner])
        parts.append((owner, ends, late.slope[piece]))
        owner, ends, slopes = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.argsort(owner, kind="stable")
        owner = owner[order]
        slopes = slopes[order]
        ends = product(np.minimum(np.maximum(ends[order], 0), product(frame.width[owner], grid)), 1)
        kept = ends > np.where(np.diff(owner, prepend=-1) > 0, 0, np.roll(ends, 1))
        first = np.searchsorted(owner[kept], np.arange(len(best) + 1))
        opening = product(frame.penalties(np.zeros_like(frame.width)), grid)
        return cls(grid, best, first, ends[kept], product(slopes[kept], 1), opening)

    @cached_property
    def owner(self) -> Int64s:
        """The run of each segment."""
        return np.repeat(np.arange(len(self.best), dtype=np.int64), np.diff(self.first))

    @cached_property
    def begin(self) -> Ints:
        """Where each segment begins."""
        return np.where(np.diff(self.owner, prepend=-1) > 0, 0, np.roll(self.end, 1))

    @cached_property
    def height(self) -> Ints:
        """The penalty where each segment begins."""
        rise = narrow(product(self.slope, self.end - self.begin))
        climbed = np.cumsum(rise) - rise
        return self.opening[self.owner] + climbed - climbed[self.first[self.owner]]

    @cached_property
    def dents(self) -> Int64s:
        """The segments that are less steep than the one before. A convex outline has none."""
        return np.flatnonzero((self.slope < np.roll(self.slope, 1)) & (self.begin > 0))

    def envelope(self) -> "Outline":
        """The greatest convex outline that is nowhere above this one, its slopes rounded if need be."""
        if not len(self.dents):
            return self
        owner = self.owner
        end = self.end
        length = narrow(self.end - self.begin)
        rise = narrow(product(self.slope, length))
        while True:
            flatter = product(rise[1:], length[:-1]) < product(rise[:-1], length[1:])
            heads = np.flatnonzero(np.append(True, ~flatter | (owner[1:] > owner[:-1])))
            if len(heads) == len(owner):
                break
            owner = owner[heads]
            end = np.maximum.reduceat(end, heads)
            rise = np.add.reduceat(rise, heads)
            length = np.add.reduceat(length, heads)
        finest = max(1, FINEST_SLOPES // (magnitude(self.slope) + 1))
        scale = common_denominator(length // np.gcd(rise, length), finest)
        first = np.searchsorted(owner, np.arange(len(self.first)))
        slope = product(product(rise, scale) // length, 1)
        opening = product(self.opening, scale)
        return Outline(self.grid, self.best, first, end, slope, opening, self.scale * scale)


def _pieces_in_reach(side: Penalties, runs: Int64s, farthest: Ints) -> tuple[Int64s, Int64s, np.ndarray]:
    """The run and the number of each piece that a run can reach, and whether it is that run's last."""
    curves = side.curve.ravel()[runs]
    last = last_piece_within(side, curves, side.begin, farthest)
    at, piece = ranges(side.first[curves], last - side.first[curves] + 1)
    return runs[at], piece, piece == last[at]
