"""The room that a front's points and bounds leave. Values count in each objective's unit."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np

from schedcert.plain.basics import Array, Forecast, Number, Score, type_for


class Space:
    """Points and bounds are whole. A bound's `math.inf` becomes `far`, which is above all other numbers."""

    def __init__(self, points: list[Score], bounds: list[Score], length: int) -> None:
        self.far = 2 + max((each for row in points + bounds for each in row if each != math.inf), default=0)
        self.kind = type_for(int(self.far))
        self.length = length
        Forecast.add(2e-7 * (len(points) + len(bounds)) ** 2, kind=self.kind)
        self.points = self.table(points)
        self.bounds = self.table(bounds)

    def table(self, rows: list[Score]) -> Array:
        """What is beyond all points and bounds compares with them as the nearest such number does."""
        whole_rows = [[math.floor(max(-1, min(each, self.far))) for each in row] for row in rows]
        return np.array(whole_rows, dtype=self.kind).reshape(-1, self.length)

    def points_at_most(self, vector: Score) -> list[int]:
        return np.flatnonzero((self.points <= self.table([vector])).all(axis=1)).tolist()

    def is_ruled_out(self, vector: Score) -> bool:
        """Rounding its starts down makes a schedule's values whole, and none of them worse."""
        return min(vector) < 0 or bool((self.table([vector]) <= self.bounds).all(axis=1).any())

    def is_efficient(self, point: Score) -> bool:
        """What beats a point is a unit below it in some objective."""
        for axis in range(self.length):
            just_below = (*point[:axis], point[axis] - 1, *point[axis + 1 :])
            if not self.is_ruled_out(just_below):
                return False
        return True

    def is_complete(self) -> bool:
        """Keep the greatest vectors that no point so far matches or beats. All must be ruled out."""
        greatest = self.table([(self.far,) * self.length])
        for point in self.points:
            is_matched = (point <= greatest).all(axis=1)
            matched = greatest[is_matched]
            greatest = greatest[~is_matched]
            for vector in matched:
                for axis in range(self.length):
                    lower = vector.copy()
                    lower[axis] = point[axis] - 1
                    is_covered = (lower <= greatest).all(axis=1).any()
                    if not is_covered:
                        is_below = (greatest <= lower).all(axis=1)
                        greatest = np.vstack([greatest[~is_below], lower])
        return all(self.is_ruled_out(tuple(vector)) for vector in greatest.tolist())


def volume_of_boxes(sizes: list[Score]) -> Number:
    """Of the union of boxes that have a corner at 0, slice by slice. A rectangle is a box of depth 1."""
    boxes = sorted(((*size, 1)[:3] for size in sizes if min(size) > 0), reverse=True)
    if not boxes:
        return 0
    scale = math.lcm(*(side.denominator for box in boxes for side in box))
    kind = type_for(math.prod(int(max(sides) * scale) for sides in zip(*boxes, strict=True)))
    Forecast.add(2e-8 * len(boxes) ** 2, kind=kind)
    widths, heights, depths = np.array([[int(side * scale) for side in box] for box in boxes], dtype=kind).T
    strips = widths - np.append(widths[1:], widths[:1] * 0)
    volume = 0
    for below, depth in pairwise([0, *sorted(set(depths.tolist()))]):
        tallest = np.maximum.accumulate(heights * (depths >= depth))
        volume += int((strips * tallest).sum()) * (depth - below)
    return Fraction(volume, scale**3)


def hypervolume_share(vectors: list[Score], bounds: list[Score], reference: Score) -> Number | None:
    """A bound rules out all below the next unit. None if that leaves nothing below the reference."""
    ruled_out = [
        tuple(min(each + 1, most) for each, most in zip(row, reference, strict=True)) for row in bounds
    ]
    allowed = math.prod(max(0, most) for most in reference) - volume_of_boxes(ruled_out)
    beaten = [tuple(most - each for each, most in zip(row, reference, strict=True)) for row in vectors]
    return Fraction(volume_of_boxes(beaten), allowed) if allowed else None
