"""What a profile of prices proves: its bound on the checker's grid, and its certificate."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.models.prices.profile import RIGID_SHARE, PriceProfile
from schedcert.models.prices.relaxation import Relaxation
from schedcert.numeric.numbers import Floats

# The grid keeps choices x cells, and pools x cells, within these.
MAX_READS = 1.2e8
MAX_PRICES = 600_000
MAX_CELLS_PER_OPERATION = 600
CHECK_SECONDS_PER_READ = 4e-9
CHECK_SECONDS_PER_CHOICE = 1.2e-5
# The grid also keeps one check within this share of the run's time.
SHARE_FOR_A_CHECK = 0.05
TOP_PRICE = 10**6
MAX_TICKS = 1024
MAX_TARGETS_TRIED = 12
# What single precision and whole prices may cost, as a share of the supply.
ROUNDING = 5e-6


@dataclass(frozen=True)
class PriceBound:
    """What some prices prove.

    Attributes
    ----------
    estimate
        The bound with its fraction, as a measure of progress.
    value
        What the certificate should give.
    margin
        Under a maximum, by about how much the prices' own target could grow and still be refuted.
    """

    estimate: float
    value: int = 0
    certificate: dict[str, Any] | None = None
    margin: float = 0


NO_BOUND = PriceBound(-math.inf)


class _Trial(NamedTuple):
    """Prices stretched to a target. It is refuted just if the `margin` is above zero."""

    margin: float
    prices: Floats
    grid: int


def supply_of(prices: Floats, grid: int, capacity: Floats) -> float:
    """The worth of all machine time as the checker counts it, and a little for rounding."""
    if grid > 1:
        # A true hold may lie up to a cell later, so each cell counts with its dearer neighbour.
        padded = np.pad(prices, ((0, 0), (1, 1)))
        prices = np.maximum(padded[:, 1:], padded[:, :-1])
    return (1 + ROUNDING) * (grid * float(prices.sum(axis=1, dtype=np.float64) @ capacity))


class PriceCertifier:
    """`seconds` is the run's whole time, to which the cost of a check is fitted."""

    def __init__(self, relaxation: Relaxation, seconds: float) -> None:
        self._relaxation = relaxation
        operations = relaxation.operations
        rows = max(len(operations.pools), np.diff(operations.first).max() / 10)
        reads = min(MAX_READS, SHARE_FOR_A_CHECK * seconds / CHECK_SECONDS_PER_READ)
        self._most_cells = max(16, int(min(reads / len(operations.pool), MAX_PRICES / rows)))

    def grid_for(self, span: float) -> int:
        """A grid above 1 takes the checker about twice as long a cell."""
        finest = math.ceil(self._relaxation.mean_length / MAX_CELLS_PER_OPERATION)
        affordable = 1 if span <= self._most_cells else math.ceil(1.5 * span / self._most_cells)
        return max(finest, affordable)

    def check_seconds(self, span: float) -> float:
        reads = min(2 * span / self.grid_for(span), span, self._most_cells)
        choices = len(self._relaxation.operations.pool)
        return choices * (CHECK_SECONDS_PER_CHOICE + reads * CHECK_SECONDS_PER_READ)

    def _surplus(self, prices: Floats, grid: int, target: int = 0) -> float:
        """What the jobs pay, less the worth of all machine time."""
        demand = self._relaxation.on_grid(grid, prices, target, exact=True).demand()
        return demand - supply_of(prices, grid, self._relaxation.capacity)

    def _certificate(self, prices: Floats, grid: int, **fields: Any) -> dict[str, Any]:
        certificate = {"kind": "machine-prices", "grid": grid, "cells": prices.shape[1], **fields}
        if self._relaxation.trails is not None:
            certificate["trails"] = self._relaxation.trails
        certificate["prices"] = np.rint(prices).astype(np.int64).ravel()
        return certificate

    def for_a_sum(self, profile: PriceProfile) -> PriceBound:
        relaxation = self._relaxation
        grid = self.grid_for(profile.span)
        prices = profile.sampled(grid, math.ceil(profile.span / grid))
        gain = self._surplus(prices, grid) * relaxation.price_unit
        if gain <= 0 or not prices.any():
            return PriceBound(relaxation.alone + gain)
        tick_prices = prices * (relaxation.price_unit * grid / min(grid, MAX_TICKS))
        scale = Fraction(10) ** math.floor(math.log10(TOP_PRICE / tick_prices.max()))
        stated_scale = int(scale) if scale >= 1 else str(scale)
        certificate = self._certificate(tick_prices * float(scale), grid, scale=stated_scale)
        return PriceBound(relaxation.alone + gain, relaxation.alone + math.ceil(gain), certificate)

    def _try(self, profile: PriceProfile, priced_for: int, target: int) -> _Trial:
        relaxation = self._relaxation
        span = relaxation.span_for(target)
        grid = self.grid_for(span)
        cells = math.ceil(span / grid)
        prices = profile.stretched(grid, cells, span, relaxation.span_for(priced_for))
        # A higher target adds time in the middle, so the price there turns the surplus into time.
        worth = relaxation.capacity @ prices
        middle = worth[int(cells * RIGID_SHARE) : int(cells * (1 - RIGID_SHARE)) + 1]
        price_of_time = max(middle.mean(), worth.mean() / 4, 1e-30)
        return _Trial(self._surplus(prices, grid, target) / price_of_time, prices, grid)

    def for_a_maximum(self, profile: PriceProfile, priced_for: int, targets: range) -> PriceBound:
        """The highest of the targets that the prices refute, once stretched to it."""
        refuted = targets.start - 1
        unrefuted = targets.stop
        target = min(max(priced_for, targets.start), targets.stop - 1)
        best = NO_BOUND
        first_margin = None
        for _ in range(MAX_TARGETS_TRIED):
            margin, prices, grid = self._try(profile, priced_for, target)
            if first_margin is None:
                first_margin = target + margin - priced_for
            if margin > 0:
                refuted = target
                scaled = prices * (TOP_PRICE / max(prices.max(), 1e-30))
                certificate = self._certificate(scaled, grid, horizon=target)
                best = PriceBound(target + min(margin, 1), target + 1, certificate)
            else:
                unrefuted = target
                if best.certificate is None:
                    best = PriceBound(max(best.estimate, target + margin))
            if unrefuted - refuted <= max(1, grid // 8):
                break
            guess = target + math.ceil(margin) - int(margin < 0 or margin > 1)
            if refuted <= guess <= unrefuted or best.certificate is None:
                target = min(max(guess, refuted + 1), unrefuted - 1)
            else:
                target = (refuted + unrefuted) // 2
        return replace(best, margin=first_margin or 0)
