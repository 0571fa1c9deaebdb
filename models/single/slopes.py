"""The best bound that puts a straight line under each job's cost. It needs sorts, and no pass over time.

It is a Lagrangian relaxation that Smith's rule solves, as in Potts and Van Wassenhove's bound. Its dual lets
jobs be split: a job's end is then any mean of its ends in several orders. A *cap* is a guess at one of the
two maxima, beyond which a job starts to pay for it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.engine.single.job_costs import Costs
from schedcert.engine.single.sequencing import Jobs, smith_order
from schedcert.instances.bound import Bound
from schedcert.numeric.numbers import Floats, Int64s

SCALE = 2**36
# The search for the caps ends within this share of the best such bound.
TOLERANCE = 2e-7
MAX_CUTS = 25


@dataclass(frozen=True, eq=False)
class PenaltyLines:
    """The share of its tardiness (row 0) and earliness (row 1) that each job is charged, even below zero.

    `value` is about the bound that they give, and `caps` are the maxima at which they were found.
    """

    shares: Floats
    value: float
    caps: Floats

    def at(self, caps: Floats) -> float:
        """The bound if jobs pay only beyond these caps, and the caps are paid in full."""
        return self.value + float(caps @ (1 - self.shares.sum(axis=1)))

    def mixed(self, other: "PenaltyLines", part: float) -> "PenaltyLines":
        shares = self.shares + part * (other.shares - self.shares)
        return PenaltyLines(
            shares,
            self.value + part * (other.value - self.value),
            self.caps + part * (other.caps - self.caps),
        )


class _Cut(NamedTuple):
    """Lines found at some cap, and how steeply their bound rises with that cap."""

    lines: PenaltyLines
    slope: float


def slopes_and_heights(costs: Costs, shares: Floats) -> tuple[Floats, Floats]:
    """By job, the slope of the line under its cost, and the line's height at time 0."""
    tardy = shares[0] * (costs.tardy + costs.max_tardy)
    early = shares[1] * (costs.early + costs.max_early)
    return costs.slope + tardy - early, early * costs.d - tardy * costs.tardy_due


class SplitJobRelaxation:
    """Each job's cost has three slopes, and bends where its earliness ends and its tardiness begins."""

    def __init__(self, costs: Costs, stopped: Callable[[], bool]) -> None:
        costs = costs.floats
        self.costs = costs
        self.stopped = stopped
        self.weights = np.array([costs.tardy + costs.max_tardy, costs.early + costs.max_early])
        tardy_weights, early_weights = self.weights
        ratios = np.array([costs.slope - early_weights, costs.slope, costs.slope + tardy_weights]) / costs.p
        # All ratios of slope to time in rising order, and the places among them of each job's three.
        self.levels, ranks = np.unique(ratios.ravel(), return_inverse=True)
        self.ranks = ranks.reshape(3, -1)
        self.never = 1.001 * costs.p.sum() + 1

    def _bends(self, caps: Floats) -> Floats:
        """By job, the end from which it pays for tardiness, and that up to which it pays for earliness."""
        room = caps[:, None] / np.maximum(self.weights, 1e-9)
        return np.clip([self.costs.tardy_due + room[0], self.costs.d - room[1]], -1, self.never)

    def _lines_at(self, caps: Floats) -> PenaltyLines:
        """Find each job's ratio of slope to time bit by bit, from the highest.

        Among jobs that agree so far, those that get the next bit are the ones with the earliest bends, as
        far as their ends lie, on balance, beyond their bends.
        """
        p = self.costs.p
        low, middle, high = self.ranks
        tardy_from, early_until = self._bends(caps)
        never = self.never
        rank = np.zeros(len(p), dtype=np.int64)
        order = np.arange(len(p))
        places = np.arange(len(p))
        for bit in reversed(range((len(self.levels) - 1).bit_length())):
            if self.stopped():
                break
            trial = rank | (1 << bit)
            bend = np.where(middle >= trial, early_until, np.where(high >= trial, tardy_from, never))
            bend[low >= trial] = -1
            # By falling rank, and within each group of one rank by bend.
            order = order[np.argsort((bend - 2 * (never + 1) * rank)[order], kind="stable")]
            gains = p[order] * (np.cumsum(p[order]) - bend[order])
            total = np.cumsum(gains)
            begins_group = np.diff(rank[order], prepend=-1) != 0
            starts = np.flatnonzero(begins_group)
            group = np.cumsum(begins_group) - 1
            # In each group, the jobs up to the cut are those whose gains add up to the most.
            best = np.maximum.reduceat(total, starts)
            cut = np.minimum.reduceat(np.where(total == best[group], places, len(p)), starts)
            cut[best <= total[starts] - gains[starts]] = -1
            rank[order[places <= cut[group]]] |= 1 << bit
        extra = (self.levels[np.clip(rank, low, high)] - self.levels[middle]) * p
        shares = np.clip(np.array([extra, -extra]) / np.maximum(self.weights, 1e-9), 0, 1)
        slopes, heights = slopes_and_heights(self.costs, shares)
        return PenaltyLines(shares, float(slopes[order] @ np.cumsum(p[order]) + heights.sum()), caps)

    def _best_cap(
        self, lines_at: Callable[[float], PenaltyLines], side: int, guess: float, stride: float
    ) -> PenaltyLines:
        """Kelley's cutting planes on one cap, which is best where the shares of its maximum add up to 1."""
        # The latest cuts at a cap that was too low, and at one that was too high.
        falling: _Cut | None = None
        rising: _Cut | None = None
        cap = guess
        floor = -np.inf
        for _ in range(MAX_CUTS):
            lines = lines_at(cap)
            best = lines
            slope = 1 - lines.shares[side].sum()
            height = lines.at(lines.caps)
            if slope == 0 or (slope > 0 and cap == 0):
                break
            if slope > 0:
                rising = _Cut(lines, slope)
            else:
                falling = _Cut(lines, slope)
            if falling and rising:
                best = falling.lines.mixed(rising.lines, falling.slope / (falling.slope - rising.slope))
                cap = max(0.0, (falling.lines.value - rising.lines.value) / (rising.slope - falling.slope))
                floor = best.value
            else:
                cap = max(0.0, cap + (stride if slope < 0 else -stride))
                stride *= 4
            if height - floor <= TOLERANCE * abs(height) or self.stopped():
                break
        return best

    def best_lines(self, guess: tuple[int, int]) -> PenaltyLines:
        """`guess` holds the maxima of some good order."""
        if not self.costs.has_maxima:
            return self._lines_at(np.zeros(2))
        least_stride = float(self.costs.p.mean() * self.weights.mean())
        earliness = float(guess[1])
        stride = guess[1] / 4 + least_stride

        def with_best_earliness(tardiness: float) -> PenaltyLines:
            nonlocal earliness, stride
            lines = self._best_cap(
                lambda cap: self._lines_at(np.array([tardiness, cap])), 1, earliness, stride
            )
            stride = abs(lines.caps[1] - earliness) / 4 + least_stride
            earliness = lines.caps[1]
            return lines

        lines = self._best_cap(with_best_earliness, 0, float(guess[0]), guess[0] / 4 + least_stride)
        return PenaltyLines(
            lines.shares / np.maximum(1, lines.shares.sum(axis=1))[:, None], lines.value, lines.caps
        )

    def order(self, lines: PenaltyLines) -> Int64s:
        """An order near the split jobs' means: by falling ratio, then by the end that a job aims at."""
        ratios = slopes_and_heights(self.costs, lines.shares)[0] / self.costs.p
        tardy_from, early_until = self._bends(lines.caps)
        aims = np.where(lines.shares[1] > 0, early_until, tardy_from)
        return np.lexsort((aims, -np.round(ratios / (np.abs(ratios).max() or 1), 12)))


def slopes_bound(jobs: Jobs, shares: Floats) -> Bound:
    """Each line lies under its job's cost, and Smith's rule minimises the sum of the lines exactly."""
    tardy, early = np.floor(shares * SCALE).astype(np.int64)
    p = jobs.p.astype(object)
    d = jobs.d.astype(object)
    w = jobs.w.astype(object)
    h = jobs.h.astype(object)
    if jobs.objective == "composite":
        for side in (tardy, early):
            side[np.argmax(side)] -= max(0, side.sum() - SCALE)
    penalties = tardy * w - early * h
    slopes = penalties + SCALE * w if jobs.objective in ("composite", "weighted-completion") else penalties
    order = smith_order(p, slopes)
    total = (slopes[order] * np.cumsum(p[order])).sum() - (penalties * d).sum()
    certificate = {"kind": "slopes", "scale": SCALE, "tardy": tardy, "early": early, "order": order}
    return Bound(max(0, -(-total // SCALE)) * jobs.unit, "lines under the costs", certificate)
