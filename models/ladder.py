"""Which target to refute next.

A proof that no schedule reaches a target costs about exponentially more as the target rises. So a bound
climbs by rungs, each some times dearer than the last, and a run that is cut short keeps the last proof.
"""

import math
from dataclasses import dataclass

# The rate of growth is measured since a rung that was this many times cheaper than the last.
MEASURED_OVER = 6


@dataclass(frozen=True)
class Rung:
    """A target, and the nominal seconds that its refutation took or should take."""

    target: int
    seconds: float


@dataclass(frozen=True)
class LadderTuning:
    """How one kind of proof climbs.

    Attributes
    ----------
    growth
        How many times dearer than the one before each rung is meant to be.
    first_seconds
        What the first rungs are meant to cost.
    first_share
        How far up the gap the first rung lies.
    last_share
        The share of the time available at which the last rung is aimed.
    trust
        How many measured doublings of the cost the usual rate counts for.
    least_doubling, most_doubling
        The limits of the measured rise that doubles the cost, as multiples of the usual one.
    """

    growth: float
    first_seconds: float
    first_share: float
    last_share: float
    trust: float = 0.3
    least_doubling: float = 0.0
    most_doubling: float = math.inf


class Ladder:
    """`usual_doubling` is the rise of the target that is taken to double the cost, until that is measured."""

    def __init__(self, tuning: LadderTuning, usual_doubling: float) -> None:
        self._tuning = tuning
        self._usual_doubling = max(usual_doubling, 1e-9)
        self._climbed: list[Rung] = []
        # The lowest target that was tried and found too dear.
        self._too_dear: Rung | None = None
        self._last_rise = math.inf
        # Whether another bound has risen past the last rung.
        self._is_passed = False

    @property
    def last_seconds(self) -> float:
        """What the last refutation cost."""
        return self._climbed[-1].seconds if self._climbed else 0.0

    def record_refutation(self, target: int, seconds: float, bound_before: int) -> None:
        self._climbed.append(Rung(target, max(seconds, 1e-9)))
        self._is_passed = False
        self._last_rise = max(1, target + 1 - bound_before)
        if self._too_dear is not None and self._too_dear.target <= target:
            self._too_dear = None

    def record_estimate(self, target: int, seconds: float) -> None:
        """What a target that was given up, or only sampled, is reckoned to cost."""
        self._too_dear = Rung(target, max(seconds, 1.01 * self.last_seconds))

    def doubling(self) -> float:
        """The rise of the target that doubles the cost."""
        if not self._climbed:
            return self._usual_doubling
        last = self._climbed[-1]
        if self._too_dear is not None and self._too_dear.target > last.target:
            growth = max(self._too_dear.seconds / last.seconds, 1.01)
            return (self._too_dear.target - last.target) / math.log2(growth)
        tuning = self._tuning
        cheaper = [rung for rung in self._climbed if MEASURED_OVER * rung.seconds <= last.seconds]
        since = cheaper[-1] if cheaper else self._climbed[0]
        rise = max(0, last.target - since.target) + tuning.trust * self._usual_doubling
        doublings = max(0.0, math.log2(last.seconds / since.seconds)) + tuning.trust
        multiple = rise / doublings / self._usual_doubling
        if self._is_passed:
            # Low rungs are cheap for many a step, which promises too much of those far above.
            multiple = min(multiple, 1)
        return self._usual_doubling * min(max(multiple, tuning.least_doubling), tuning.most_doubling)

    def seconds_for(self, target: int, unfinished: Rung | None = None) -> float:
        """The likely cost of refuting it. What is `unfinished` is likely to take as long again."""
        known = self._climbed[-1:]
        if unfinished is not None:
            known.append(Rung(unfinished.target, 2 * unfinished.seconds))
        if not known and self._too_dear is not None:
            known.append(self._too_dear)
        doubling = self.doubling()
        costs = [rung.seconds * 2 ** min((target - rung.target) / doubling, 100) for rung in known]
        return max(costs, default=self._tuning.first_seconds)

    def reach(self, seconds: float) -> float:
        """The highest target that it could likely refute in that time, once it has a rung to go by."""
        if not self._climbed or seconds <= 0:
            return -math.inf
        last = self._climbed[-1]
        return last.target + self.doubling() * math.log2(seconds / last.seconds)

    def is_untried(self, target: int) -> bool:
        """Whether neither it nor a lower target has been found too dear."""
        return self._too_dear is None or self._too_dear.target > target

    def next_rung(self, useful: range, available: float) -> Rung:
        """Among the `useful` targets, given the nominal seconds that are `available`."""
        tuning = self._tuning
        if not self._climbed:
            highest = useful[-1] if self._too_dear is None else min(useful[-1], self._too_dear.target - 1)
            target = useful[0] + int(tuning.first_share * max(0, highest - useful[0]))
            return Rung(target, tuning.first_seconds / tuning.growth)
        last = self._climbed[-1]
        if last.target < useful[0] - 1:
            # Another bound has passed the last rung, so the next one is reckoned from there.
            self._is_passed = True
            last = Rung(useful[0] - 1, self.seconds_for(useful[0] - 1))
        wanted = max(tuning.growth * last.seconds, tuning.first_seconds)
        closing = self.seconds_for(useful[-1])
        if closing <= min(tuning.growth * wanted, available) and self.is_untried(useful[-1]):
            return Rung(useful[-1], closing)
        most = tuning.last_share * available
        if wanted * tuning.growth / 2 > most:
            wanted = max(most, last.seconds)
        # After a short rung, such as one that was lowered, it may still rise by enough to double the cost.
        longest = max(2 * self._last_rise, self.doubling())
        rise = round(min(self.doubling() * math.log2(wanted / last.seconds), longest))
        return Rung(min(max(last.target + rise, useful[0]), useful[-1]), wanted)
