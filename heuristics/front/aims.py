"""Where on the front to search next: from which point, towards what, and within which caps."""

from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from schedcert.engine.front.archive import Archive, Point, Values
from schedcert.heuristics.front.finds import HUGE
from schedcert.numeric.numbers import Floats, Int64s

# The shares of the aims that go to an end of the front, to a weighted sum, and to a hint if there is one.
END_SHARE = 0.12
SUM_SHARE = 0.18
HINT_SHARE = 0.25
HINTS_KEPT = 20
# What the other objectives count beside the one that is minimised.
SIDE_WEIGHT = 0.03
# A cap is the point's own value, or else it is a little tighter or looser with these chances.
TIGHTENING = 0.2
LOOSENING = 0.25
# The most by which it is, as a share of the front's extent.
MOST_SHIFT = 0.15
# Of so many points drawn, the one that has been searched from the least is taken.
POINTS_DRAWN = 4
# A chain begins with between these shares of the usual heat.
HEATS = (0.1, 1.0)


@dataclass(frozen=True, eq=False)
class Aim:
    """Minimise the sum of weight times worth times value, and keep the caps. All go by objective.

    Attributes
    ----------
    worths
        What a unit of value is as a share of the front's extent.
    caps
        `HUGE` where there is none.
    heat
        How far to stray from the start, from 0 to 1.
    """

    weights: Floats
    worths: Floats
    caps: Int64s
    heat: float


def even_aim(scales: Floats) -> Aim:
    """For a front that has no point yet."""
    return Aim(np.ones(len(scales)), scales, np.full(len(scales), HUGE), 1.0)


class Aims:
    """One worker's draws. `scales` are the worths to assume in an objective in which all points agree."""

    def __init__(self, archive: Archive, scales: Floats, generator: np.random.Generator) -> None:
        self._archive = archive
        self._scales = scales
        self._generator = generator
        self._hints: deque[Values] = deque(maxlen=HINTS_KEPT)
        self._tries: Counter[Values] = Counter()

    def hint(self, values: Values) -> None:
        if values not in self._hints:
            self._hints.append(values)

    def draw(self) -> tuple[Point, Aim]:
        """The archive must hold a point."""
        generator = self._generator
        points = self._archive.points
        values = np.minimum(np.array([point.values for point in points], dtype=object), HUGE).astype(float)
        extents = np.ptp(values, axis=0)
        worths = 1 / np.where(extents > 0, extents, np.maximum(1, 1 / self._scales))
        count = len(worths)
        weights = np.full(count, SIDE_WEIGHT)
        main = int(generator.integers(count))
        weights[main] = 1
        caps = np.full(count, HUGE)
        draw = generator.random()
        if count == 1 or draw < END_SHARE:
            weights *= generator.random(count)
            weights[main] = 1
            start = points[np.lexsort((values @ (weights * worths), values[:, main]))[0]]
        elif draw < END_SHARE + SUM_SHARE:
            weights = generator.dirichlet(np.ones(count))
            start = points[np.argmin(values @ (weights * worths))]
        elif draw < END_SHARE + SUM_SHARE + HINT_SHARE and (hint := self._open_hint()):
            caps[:] = [min(value, HUGE) for value in hint]
            start = points[np.argmin(np.maximum(values - caps, 0) @ worths)]
        else:
            drawn = [points[at] for at in generator.integers(len(points), size=POINTS_DRAWN)]
            start = min(drawn, key=lambda point: self._tries[point.values])
            self._tries[start.values] += 1
            caps[:] = [self._cap(*each) for each in zip(start.values, extents, strict=True)]
        caps[main] = HUGE
        heat = HEATS[0] * (HEATS[1] / HEATS[0]) ** generator.random()
        return start, Aim(weights, worths, caps, heat)

    def _open_hint(self) -> Values | None:
        while self._hints:
            hint = self._hints.pop()
            if not self._archive.covers(hint):
                return hint
        return None

    def _cap(self, value: int, extent: float) -> int:
        draw = self._generator.random()
        shift = 1 + int(MOST_SHIFT * extent * self._generator.random() ** 2)
        if draw < TIGHTENING:
            value -= shift
        elif draw < TIGHTENING + LOOSENING:
            value += shift
        return min(max(value, 0), HUGE)
