"""A weight for each pool, such that the operations weigh the most even where each weighs least.

These are the duals of the LP that spreads the operations over their machines. The least is smoothed, ever
less, and each smooth problem takes a few of Newton's steps.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schedcert.numeric.numbers import Floats

SHARPNESS = (4, 12, 40, 120, 400, 1500, 6000)
NEWTON_STEPS = 6
STEP_LENGTHS = tuple(3.0**-shortening for shortening in range(6))
SECONDS_PER_STEP = 6e-5
SECONDS_PER_ENTRY = 1.5e-8


class _Smoothed(NamedTuple):
    """The smooth problem at the weights exp(levels)."""

    levels: Floats
    overload: float
    # For each operation: its weight, and its shares by pool.
    weighs: Floats
    shares: Floats


class MachineWeights:
    """`log_work` has a row for each operation: the logarithm of its work on each pool, infinite where it
    cannot go. `room` is each pool's time. The operations do not fit if the `overload` at some `weights` is
    above 1.
    """

    def __init__(self, log_work: Floats, room: Floats) -> None:
        self.weights = np.ones(len(room))
        self.overload = 0.0
        self._log_work = log_work
        self._room = room
        self._seconds = 0.0

    def _smoothed(self, levels: Floats, sharpness: float) -> _Smoothed:
        """It also keeps these weights, if their true overload is the greatest so far."""
        self._seconds += SECONDS_PER_STEP + SECONDS_PER_ENTRY * self._log_work.size
        log_weighs = self._log_work + levels
        lightest = log_weighs.min(axis=1)
        supply = float(self._room @ np.exp(levels))
        overload = float(np.exp(lightest).sum()) / supply
        if overload > self.overload:
            self.weights = np.exp(levels)
            self.overload = overload
        odds = np.exp(np.maximum(sharpness * (lightest[:, None] - log_weighs), -60))
        totals = odds.sum(axis=1)
        weighs = np.exp(lightest - np.log(totals) / sharpness)
        return _Smoothed(levels, float(weighs.sum()) / supply, weighs, odds / totals[:, None])

    def _newton_step(self, point: _Smoothed, sharpness: float) -> Floats:
        # These are not matrix products, whose threads would spin on the cores that the search needs.
        loads = np.einsum("o,ok->k", point.weighs, point.shares)
        overlaps = np.einsum("ok,ol->kl", point.shares * point.weighs[:, None], point.shares)
        rooms = point.overload * self._room * np.exp(point.levels)
        curvature = np.diag(sharpness * loads + rooms) - sharpness * overlaps
        scales = np.sqrt(sharpness * loads + rooms)
        scaled_curvature = curvature / np.outer(scales, scales) + 1e-9 * np.eye(len(loads))
        return np.linalg.solve(scaled_curvature, (loads - rooms) / scales) / scales

    def _improved(self, point: _Smoothed, sharpness: float) -> _Smoothed | None:
        step = self._newton_step(point, sharpness)
        for length in STEP_LENGTHS:
            levels = point.levels + length * step
            tried = self._smoothed(np.maximum(levels - levels.max(), -30), sharpness)
            if tried.overload > point.overload:
                return tried
        return None

    def slices(self) -> Iterator[float]:
        levels: Floats = np.zeros(len(self._room))
        for sharpness in SHARPNESS:
            point = self._smoothed(levels, sharpness)
            for _ in range(NEWTON_STEPS):
                better = self._improved(point, sharpness)
                if better is None:
                    break
                is_settled = better.overload < point.overload * (1 + 0.001 / sharpness)
                point = better
                if is_settled:
                    break
            levels = point.levels
            yield self._seconds
            self._seconds = 0.0
