"""The best bound that puts a straight line under each job's cost. It needs sorts, and no pass over time.

Its dual lets jobs be split: a job's end is then any mean of its ends in several orders.
"""

from collections.abc import Callable
from dataclasses import dataclass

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
class Lines:
    """The share of its tardiness (row 0) and earliness (row 1) that each job is charged, even below zero.

    `value` is about the bound that they give, and `caps` are the maxima at which they were found.
    """

    shares: Floats
    value: float
    caps: Floats

    def at(self, caps: Floats) -> float:
        """The bound if jobs pay only beyond these caps, and the caps are paid in full."""
        return self.value + float(caps @ (1 - self.shares.sum(axis=1)))

    def mixed(self, other: "Lines", part: float) -> "Lines":
        shares = self.shares + part * (other.shares - self.shares)
        return Lines(
            shares,
            self.value + part * (other.value - self.value),
            self.caps + part * (other.caps - self.caps),
        )


def slopes_and_heights(costs: Costs, shares: Floats) -> tuple[Floats, Floats]:
    tardy, early = shares[0] * (costs.tardy + costs.max_tardy), shares[1] * (costs.early + costs.max_early)
    return costs.slope + tardy - early, early * costs.d - tardy * costs.tardy_due


class Relaxation:
    """Each job's cost has three slopes, and bends where its earliness ends and its tardiness begins."""

    def __init__(self, costs: Costs, stopped: Callable[[], bool]) -> None:
        self.costs, self.stopped = costs.floats, stopped
        costs = self.costs
        self.weights = np.array([costs.tardy + costs.max_tardy, costs.early + costs.max_early])
        ratios = (
            np.array([costs.slope - self.weights[1], costs.slope, costs.slope + self.weights[0]]) / costs.p
        )
        self.levels, ranks = np.unique(ratios.ravel(), return_inverse=True)
        self.never = 1.001 * costs.p.sum() + 1
        self.ranks = ranks.reshape(3, -1)

    def _bends(self, caps: Floats) -> Floats:
        room = caps[:, None] / np.maximum(self.weights, 1e-9)
        return np.clip([self.costs.tardy_due + room[0], self.costs.d - room[1]], -1, self.never)

    def _lines_at(self, caps: Floats) -> Lines:
        """Find each job's ratio of slope to time bit by bit, from the highest.

        Among jobs that agree so far, those that get the next bit are the ones with the earliest bends, as
        far as their ends lie, on balance, beyond their bends.
        """
        p, (low, middle, high) = self.costs.p, self.ranks
        (tardy_from, early_until), never = self._bends(caps), self.never
        rank, order, places = np.zeros(len(p), dtype=np.int64), np.arange(len(p)), np.arange(len(p))
        for bit in reversed(range((len(self.levels) - 1).bit_length())):
            if self.stopped():
                break
            trial = rank | 1 << bit
            bend = np.where(middle >= trial, early_until, np.where(high >= trial, tardy_from, never))
            bend[low >= trial] = -1
            order = order[np.argsort((bend - 2 * (never + 1) * rank)[order], kind="stable")]
            gains = p[order] * (np.cumsum(p[order]) - bend[order])
            total, opens = np.cumsum(gains), np.diff(rank[order], prepend=-1) != 0
            starts, group = np.flatnonzero(opens), np.cumsum(opens) - 1
            best = np.maximum.reduceat(total, starts)
            cut = np.minimum.reduceat(np.where(total == best[group], places, len(p)), starts)
            cut[best <= total[starts] - gains[starts]] = -1
            rank[order[places <= cut[group]]] |= 1 << bit
        extra = (self.levels[np.clip(rank, low, high)] - self.levels[middle]) * p
        shares = np.clip(np.array([extra, -extra]) / np.maximum(self.weights, 1e-9), 0, 1)
        slopes, heights = slopes_and_heights(self.costs, shares)
        return Lines(shares, float(slopes[order] @ np.cumsum(p[order]) + heights.sum()), caps)

    def _best_cap(self, lines_at: Callable[[float], Lines], side: int, guess: float, stride: float) -> Lines:
        """Cutting planes on one cap, which is best where the shares of its maximum add up to 1."""
        sides: dict[bool, tuple[Lines, float]] = {}
        cap, floor = guess, -np.inf
        for _ in range(MAX_CUTS):
            lines = best = lines_at(cap)
            spare, height = 1 - lines.shares[side].sum(), lines.at(lines.caps)
            if spare == 0 or (spare > 0 and cap == 0):
                break
            sides[spare > 0] = lines, spare
            if len(sides) == 2:
                (over, falling), (under, rising) = sides[False], sides[True]
                best = over.mixed(under, falling / (falling - rising))
                cap, floor = max(0.0, (over.value - under.value) / (rising - falling)), best.value
            else:
                cap, stride = max(0.0, cap + (stride if spare < 0 else -stride)), 4 * stride
            if height - floor <= TOLERANCE * abs(height) or self.stopped():
                break
        return best

    def best_lines(self, guess: tuple[int, int]) -> Lines:
        """`guess` holds the maxima of some good order."""
        if not self.costs.has_maxima:
            return self._lines_at(np.zeros(2))
        least = float(self.costs.p.mean() * self.weights.mean())
        earliness, stride = float(guess[1]), guess[1] / 4 + least

        def with_best_earliness(tardiness: float) -> Lines:
            nonlocal earliness, stride
            lines = self._best_cap(
                lambda cap: self._lines_at(np.array([tardiness, cap])), 1, earliness, stride
            )
            earliness, stride = lines.caps[1], abs(lines.caps[1] - earliness) / 4 + least
            return lines

        lines = self._best_cap(with_best_earliness, 0, float(guess[0]), guess[0] / 4 + least)
        return Lines(lines.shares / np.maximum(1, lines.shares.sum(axis=1))[:, None], lines.value, lines.caps)

    def order(self, lines: Lines) -> Int64s:
        """An order near the split jobs' means: by falling ratio, then by the end that a job aims at."""
        ratios = slopes_and_heights(self.costs, lines.shares)[0] / self.costs.p
        tardy_from, early_until = self._bends(lines.caps)
        aims = np.where(lines.shares[1] > 0, early_until, tardy_from)
        return np.lexsort((aims, -np.round(ratios / (np.abs(ratios).max() or 1), 12)))


def slopes_bound(jobs: Jobs, shares: Floats) -> Bound:
    """Each line lies under its job's cost, and Smith's rule minimises the sum of the lines exactly."""
    tardy, early = np.floor(shares * SCALE).astype(np.int64)
    p, d, w, h = (column.astype(object) for column in (jobs.p, jobs.d, jobs.w, jobs.h))
    if jobs.objective == "composite":
        for side in (tardy, early):
            side[np.argmax(side)] -= max(0, side.sum() - SCALE)
    penalties = tardy * w - early * h
    slopes = penalties + SCALE * w if jobs.objective in ("composite", "weighted-completion") else penalties
    order = smith_order(p, slopes)
    total = (slopes[order] * np.cumsum(p[order])).sum() - (penalties * d).sum()
    certificate = {"kind": "slopes", "scale": SCALE, "tardy": tardy, "early": early, "order": order}
    return Bound(max(0, -(-total // SCALE)) * jobs.unit, "lines under the costs", certificate)
