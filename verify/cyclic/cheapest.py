"""The cheapest start of each run on its own, once its time has a price."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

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


class _Costs(NamedTuple):
    """Of runs at some offsets."""

    # The cost if the early penalty counts, and if the late one does.
    if_early: Ints
    if_late: Ints
    # The early penalty less the late one.
    lead: Ints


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
        """Offsets count from `low`."""
        last_on_time = (instance.window_ends - instance.durations).ravel()
        return cls(
            instance,
            weight,
            rate,
            width=narrow(high - low),
            early_until=narrow(instance.window_starts.ravel() - low),
            late_from=narrow(last_on_time - low),
        )

    def sum_of_least(self) -> Fraction:
        """Exact, unless that takes a very long denominator: then it is rounded down."""
        early = self.instance.early
        late = self.instance.late
        runs = np.arange(self.instance.run_count, dtype=np.int64)
        # By run, the pieces of each curve that its offsets can reach.
        early_first = piece_at(early, runs, self.early_until - self.width)
        early_count = piece_at(early, runs, self.early_until) - early_first + 1
        late_first = piece_at(late, runs, -self.late_from)
        late_count = piece_at(late, runs, self.width - self.late_from) - late_first + 1
        points = np.cumsum(early_count + late_count + 2)
        factors = (self.weight, self.rate, self.width, early.slope, late.slope)
        words = 1 + sum(magnitude(factor).bit_length() for factor in factors) // 64
        if int(points[-1]) * words > MAX_POINTS:
            raise TooCostly(f"checking would take more than {MAX_POINTS:,} steps along the curves")
        # The least costs are fractions. Numerators are added up for each denominator.
        by_denominator: Counter[int] = Counter()
        for block in np.split(runs, np.flatnonzero(np.diff(points // POINTS_AT_ONCE)) + 1):
            of_early, early_pieces = ranges(early_first[block], early_count[block])
            of_late, late_pieces = ranges(late_first[block], late_count[block])
            owner = np.concatenate([block, block, block[of_early], block[of_late]])
            early_bends = self.early_until[block[of_early]] - early.begin[early_pieces]
            late_bends = self.late_from[block[of_late]] + late.begin[late_pieces]
            offsets = np.concatenate([np.zeros_like(block), self.width[block], early_bends, late_bends])
            order = np.argsort(owner, kind="stable")
            numerators, denominators = self._least(block, owner[order], offsets[order])
            distinct, group = np.unique(denominators, return_inverse=True)
            numerators = narrow(numerators)
            sums = np.zeros(len(distinct), dtype=numerators.dtype)
            np.add.at(sums, group, numerators)
            by_denominator.update(dict(zip(distinct.tolist(), sums.tolist(), strict=True)))
        common = common_denominator(np.array(list(by_denominator), dtype=object), MAX_DENOMINATOR)
        total = sum(numerator * common // denominator for denominator, numerator in by_denominator.items())
        return Fraction(total, common)

    def _costs(self, runs: Int64s, offsets: Ints) -> _Costs:
        early = penalty(self.instance.early, runs, self.early_until[runs] - offsets)
        late = penalty(self.instance.late, runs, offsets - self.late_from[runs])
        paid = product(self.rate[runs], offsets)
        weight = self.weight[runs]
        return _Costs(product(weight, early) + paid, product(weight, late) + paid, lead=early - late)

    def _least(self, runs: Int64s, owner: Int64s, offsets: Ints) -> tuple[Ints, Ints]:
        """Each run's least cost as a numerator and denominator, given all its bends, grouped by `owner`."""
        groups = np.searchsorted(owner, runs)
        offsets = np.minimum(np.maximum(offsets, 0), self.width[owner])
        at_bends = self._costs(owner, offsets)
        least_at_bends = np.minimum.reduceat(np.maximum(at_bends.if_early, at_bends.if_late), groups)

        # The lead never grows with the offset, so it changes sign between at most one pair of neighbours.
        is_early = at_bends.lead > 0
        last_early = np.maximum.reduceat(np.where(is_early, offsets, 0), groups)
        first_not_early = np.minimum.reduceat(np.where(is_early, self.width[owner], offsets), groups)
        left = self._costs(runs, last_early)
        right = self._costs(runs, first_not_early)
        # The cost where the lead is 0, on the straight line between those two.
        numerator = product(right.if_early, left.lead) - product(left.if_early, right.lead)
        denominator = left.lead - right.lead
        crosses = (left.lead > 0) & (right.lead < 0)
        crossing_wins = crosses & (numerator < product(least_at_bends, denominator))

        numerator = np.where(crossing_wins, numerator, least_at_bends)
        denominator = np.where(crossing_wins, denominator, 1)
        divisor = np.gcd(numerator, denominator)
        return numerator // divisor, denominator // divisor
