"""Which horizon to refute next. The cost grows about exponentially with it, so it rises by rungs."""

import math
from dataclasses import dataclass

# Each rung is meant to cost this many times the one before, and the first ones about this long.
GROWTH, FIRST_SECONDS = 4.0, 0.02
# As shares of the longest deadline: the rise that doubles the cost until one is measured, and its limits.
USUAL_DOUBLING, LEAST_DOUBLING, MOST_DOUBLING = 0.005, 0.0015, 0.02
# The last rung is aimed at this share of the time that is left.
LAST_SHARE = 0.55


@dataclass(frozen=True)
class Rung:
    horizon: int
    seconds: float


class Ladder:
    """`scale` is about the length of a schedule."""

    def __init__(self, scale: int) -> None:
        self._scale = scale
        self.climbed: list[Rung] = []

    def _doubling(self) -> float:
        """The rise that doubles the cost, as a share of the scale."""
        if not self.climbed:
            return USUAL_DOUBLING
        last = self.climbed[-1]
        cheaper = [rung for rung in self.climbed if 6 * rung.seconds <= last.seconds]
        since = cheaper[-1] if cheaper else self.climbed[0]
        # Two doublings at the usual rate temper what was measured.
        rise = (last.horizon - since.horizon) / self._scale + 2 * USUAL_DOUBLING
        doublings = max(0.0, math.log2(last.seconds / since.seconds)) + 2
        return min(max(rise / doublings, LEAST_DOUBLING), MOST_DOUBLING)

    def seconds_for(self, horizon: int, unfinished: Rung | None = None) -> float:
        """The likely cost of refuting it. What is `unfinished` is likely to take as long again."""
        known = self.climbed[-1:] + ([Rung(unfinished.horizon, 2 * unfinished.seconds)] if unfinished else [])
        rise = self._scale * self._doubling()
        costs = (rung.seconds * 2 ** min((horizon - rung.horizon) / rise, 100) for rung in known)
        return max(costs, default=FIRST_SECONDS)

    def next_rung(self, useful: range, available: float) -> Rung:
        """With the seconds that it should take, of those available."""
        if not self.climbed:
            return Rung(useful[(useful.stop - useful.start - 1) // 2], FIRST_SECONDS / GROWTH)
        last, most = self.climbed[-1], LAST_SHARE * available
        wanted = max(GROWTH * last.seconds, FIRST_SECONDS)
        if (closing := self.seconds_for(useful[-1])) <= min(GROWTH * wanted, available):
            return Rung(useful[-1], closing)
        if wanted * GROWTH / 2 > most:
            wanted = max(most, last.seconds)
        rise = round(self._scale * self._doubling() * math.log2(wanted / last.seconds))
        return Rung(min(max(last.horizon + rise, useful[0]), useful[-1]), wanted)
