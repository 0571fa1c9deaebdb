"""Where on the front to search next: from which point, towards what, and within which caps."""

from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from schedcert.engine.front.archive import Archive, ArchivedPoint, Values
from schedcert.heuristics.front.finds import HUGE
from schedcert.numeric.numbers import Floats, Int64s

# The shares of the aims that go to an end of the front and to a weighted sum. Of the rest, that of hints.
END_SHARE = 0.12
SUM_SHARE = 0.18
HINT_SHARE = 0.25
HINTS_KEPT = 20
# Within caps, this share of the aims minimise the objective that takes the most values. Its gains come in the
# smallest steps, which guide a search best.
FINEST_SHARE = 0.6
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
    main
        The objective that far outweighs the others, if one does.
    """

    weights: Floats
    worths: Floats
    caps: Int64s
    heat: float
    main: int | None = None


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

    def draw(self) -> tuple[ArchivedPoint, Aim]:
        """The archive must hold a point."""
        generator = self._generator
        points = self._archive.points
        values = np.minimum(np.array([point.values for point in points], dtype=object), HUGE).astype(float)
        extents = np.ptp(values, axis=0)
        worths = 1 / np.where(extents > 0, extents, np.maximum(1, 1 / self._scales))
        count = len(worths)
        heat = HEATS[0] * (HEATS[1] / HEATS[0]) ** generator.random()
        caps = np.full(count, HUGE)
        draw = generator.random()
        if count > 1 and draw < SUM_SHARE:
            weights = generator.dirichlet(np.ones(count))
            return points[np.argmin(values @ (weights * worths))], Aim(weights, worths, caps, heat)
        main = int(generator.integers(count))
        if draw > SUM_SHARE + END_SHARE:
            caps[:] = [min(cap, HUGE) for cap in self._open_hint() or self._caps_near(points, extents)]
            if generator.random() < FINEST_SHARE:
                main = int(np.argmax(extents))
        caps[main] = HUGE
        weights = SIDE_WEIGHT * generator.random(count)
        weights[main] = 1
        # The start is the best of the points that come nearest to keeping the caps.
        overshoots = np.maximum(values - caps, 0) @ worths
        start = points[np.lexsort((values @ (weights * worths), values[:, main], overshoots))[0]]
        return start, Aim(weights, worths, caps, heat, main)

    def _caps_near(self, points: tuple[ArchivedPoint, ...], extents: Floats) -> Values:
        drawn = [points[at].values for at in self._generator.integers(len(points), size=POINTS_DRAWN)]
        values = min(drawn, key=self._tries.__getitem__)
        self._tries[values] += 1
        return tuple(self._cap(value, extent) for value, extent in zip(values, extents, strict=True))

    def _open_hint(self) -> Values | None:
        while self._hints and self._generator.random() < HINT_SHARE:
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
        return max(value, 0)
