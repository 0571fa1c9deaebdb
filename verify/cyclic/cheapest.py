"""The cheapest start of each run on its own, once its time has a price."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.arrays import common_denominator, ranges
from schedcert.numeric.numbers import Int64s, Ints, magnitude, narrow, product
from schedcert.verify.cyclic.curves import penalty, piece_at
from schedcert.verify.fields import TooCostly

POINTS_AT_ONCE = 2**18
# A point counts once for every 64 bits of its numbers.
MAX_POINTS = 2 * 10**8
MAX_DENOMINATOR = 10**30


@dataclass(frozen=True, eq=False)
class PricedRuns:
    """Each run costs `weight * max(early, late) + rate * offset`, for an offset from 0 to `width`.

    That is straight except where a curve bends, and where the early and the late penalty cross.
    """

    instance: CyclicInstance
    weight: Ints
    rate: Ints
    width: Ints
    early_until: Ints
    late_from: Ints

    @classmethod
    def of(cls, instance: CyclicInstance, low: Ints, high: Ints, weight: Ints, rate: Ints) -> "PricedRuns":
        moments = (high, instance.window_starts.ravel(), (instance.window_ends - instance.durations).ravel())
        return cls(instance, weight, rate, *(narrow(moment - low) for moment in moments))

    def sum_of_least(self) -> Fraction:
        """Exact, unless that takes a very long denominator: then it is rounded down."""
        early, late = self.instance.early, self.instance.late
        runs = np.arange(self.instance.run_count, dtype=np.int64)
        early_first = piece_at(early, runs, self.early_until - self.width)
        early_count = piece_at(early, runs, self.early_until) - early_first + 1
        late_first = piece_at(late, runs, -self.late_from)
        late_count = piece_at(late, runs, self.width - self.late_from) - late_first + 1
        points = np.cumsum(early_count + late_count + 2)
        factors = (self.weight, self.rate, self.width, early.slope, late.slope)
        words = 1 + sum(magnitude(factor).bit_length() for factor in factors) // 64
        if int(points[-1]) * words > MAX_POINTS:
            raise TooCostly(f"checking would take more than {MAX_POINTS:,} steps along the curves")
        by_denominator: Counter[int] = Counter()
        for block in np.split(runs, np.flatnonzero(np.diff(points // POINTS_AT_ONCE)) + 1):
            of_early, early_pieces = ranges(early_first[block], early_count[block])
            of_late, late_pieces = ranges(late_first[block], late_count[block])
            owner = np.concatenate([block, block, block[of_early], block[of_late]])
            early_bends = self.early_until[block[of_early]] - early.begin[early_pieces]
            late_bends = self.late_from[block[of_late]] + late.begin[late_pieces]
            offsets = np.concatenate([0 * block, self.width[block], early_bends, late_bends])
            order = np.argsort(owner, kind="stable")
            top, bottom = self._least(block, owner[order], offsets[order])
            denominators, group = np.unique(bottom, return_inverse=True)
            top = narrow(top)
            sums = np.zeros(len(denominators), dtype=top.dtype)
            np.add.at(sums, group, top)
            by_denominator.update(dict(zip(denominators.tolist(), sums.tolist(), strict=True)))
        common = common_denominator(np.array(list(by_denominator), dtype=object), MAX_DENOMINATOR)
        return Fraction(sum(top * common // bottom for bottom, top in by_denominator.items()), common)

    def _costs(self, runs: Int64s, offsets: Ints) -> tuple[Ints, Ints, Ints]:
        """The cost if the early penalty counts, the cost if the late one does, and the early one's lead."""
        early = penalty(self.instance.early, runs, self.early_until[runs] - offsets)
        late = penalty(self.instance.late, runs, offsets - self.late_from[runs])
        paid, weight = product(self.rate[runs], offsets), self.weight[runs]
        return product(weight, early) + paid, product(weight, late) + paid, early - late

    def _least(self, runs: Int64s, owner: Int64s, offsets: Ints) -> tuple[Ints, Ints]:
        """Each run's least cost as a numerator and denominator, given all its bends, grouped by `owner`."""
        groups = np.searchsorted(owner, runs)
        offsets = np.minimum(np.maximum(offsets, 0), self.width[owner])
        if_early, if_late, lead = self._costs(owner, offsets)
        least = np.minimum.reduceat(np.maximum(if_early, if_late), groups)
        # The lead never grows with the offset, so it changes sign between at most one pair of neighbours.
        left, _, ahead = self._costs(runs, np.maximum.reduceat(np.where(lead > 0, offsets, 0), groups))
        not_early = np.where(lead > 0, self.width[owner], offsets)
        right, _, behind = self._costs(runs, np.minimum.reduceat(not_early, groups))
        top, bottom = product(right, ahead) - product(left, behind), ahead - behind
        crossing_wins = (ahead > 0) & (behind < 0) & (top < product(least, bottom))
        top, bottom = np.where(crossing_wins, top, least), np.where(crossing_wins, bottom, 1)
        divisor = np.gcd(top, bottom)
        return top // divisor, bottom // divisor
