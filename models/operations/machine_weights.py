"""A weight for each pool, such that the operations weigh the most even where each weighs least.

These are the duals of the LP that spreads the operations over their machines. The least is smoothed, ever
less, and each smooth problem takes a few of Newton's steps."""

from collections.abc import Iterator

import numpy as np

from schedcert.numeric.numbers import Floats

SHARPNESS = (4, 12, 40, 120, 400, 1500, 6000)
STEPS, HALVINGS = 6, 6
SECONDS_PER_STEP, SECONDS_PER_ENTRY = 6e-5, 1.5e-8


class Balance:
    """`logs` has a row for each operation: the logarithm of its work on each pool, infinite where it cannot
    go. `room` is each pool's time. The operations do not fit if, at some `weights`, they outweigh the
    room."""

    def __init__(self, logs: Floats, room: Floats) -> None:
        self._logs, self._room, self._seconds = logs, room, 0.0
        self.weights, self.overload = np.ones(len(room)), 0.0

    def _smoothed(self, levels: Floats, sharpness: float) -> tuple[float, Floats, Floats]:
        """At the weights exp(levels): the smooth overload, each operation's weight, and its shares by
        pool."""
        self._seconds += SECONDS_PER_STEP + SECONDS_PER_ENTRY * self._logs.size
        weighed, worth = self._logs + levels, float(self._room @ np.exp(levels))
        lightest = weighed.min(axis=1)
        if (overload := float(np.exp(lightest).sum()) / worth) > self.overload:
            self.weights, self.overload = np.exp(levels), overload
        shares = np.exp(np.maximum(sharpness * (lightest[:, None] - weighed), -60))
        totals = shares.sum(axis=1)
        smooth = np.exp(lightest - np.log(totals) / sharpness)
        return float(smooth.sum()) / worth, smooth, shares / totals[:, None]

    def slices(self) -> Iterator[float]:
        levels = np.zeros(len(self._room))
        for sharpness in SHARPNESS:
            overload, smooth, shares = self._smoothed(levels, sharpness)
            for _ in range(STEPS):
                loads, rooms = np.einsum("o,ok->k", smooth, shares), overload * self._room * np.exp(levels)
                # Not a matrix product, whose threads would spin on the cores that the search needs.
                overlaps = np.einsum("ok,ol->kl", shares * smooth[:, None], shares)
                curvature = np.diag(sharpness * loads + rooms) - sharpness * overlaps
                scales = np.sqrt(sharpness * loads + rooms)
                step = (
                    np.linalg.solve(
                        curvature / np.outer(scales, scales) + 1e-9 * np.eye(len(loads)),
                        (loads - rooms) / scales,
                    )
                    / scales
                )
                for halving in range(HALVINGS):
                    tried = levels + step / 3**halving
                    tried = np.maximum(tried - tried.max(), -30)
                    if (found := self._smoothed(tried, sharpness))[0] > overload:
                        break
                else:
                    break
                is_settled = found[0] < overload * (1 + 0.001 / sharpness)
                levels, (overload, smooth, shares) = tried, found
                if is_settled:
                    break
            yield self._seconds
            self._seconds = 0.0
