"""What a table of prices proves: its bound on the checker's grid, and its certificate."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.models.operations.market import Market
from schedcert.models.operations.stall import Profile
from schedcert.numeric.numbers import Floats

# The grid keeps choices x cells, and pools x cells, within these.
MAX_READS, MAX_PRICES = 1.2e8, 600_000
MAX_CELLS_PER_OPERATION = 600
CHECK_SECONDS_PER_READ, CHECK_SECONDS_PER_CHOICE = 4e-9, 1.2e-5
SHARE_FOR_A_CHECK = 0.05
TOP_PRICE, MAX_TICKS = 10**6, 1024
MAX_HORIZONS_TRIED = 12
# What single precision and whole prices may cost, as a share of the supply.
ROUNDING = 5e-6


@dataclass(frozen=True)
class Appraisal:
    """`estimate` keeps its fraction, as a measure of progress. `value` is what the certificate should
    give."""

    estimate: float
    value: int = 0
    certificate: dict[str, Any] | None = None
    # Under a maximum, by about how much the horizon that the prices are for could grow and still be refuted.
    margin: float = 0


class Appraiser:
    def __init__(self, market: Market, seconds: float) -> None:
        self._market, operations = market, market.operations
        rows = max(len(operations.pools), np.diff(operations.first).max() / 10)
        reads = min(MAX_READS, SHARE_FOR_A_CHECK * seconds / CHECK_SECONDS_PER_READ)
        self._most_cells = max(16, int(min(reads / len(operations.pool), MAX_PRICES / rows)))

    def grid_for(self, span: float) -> int:
        """A grid above 1 takes the checker about twice as long a cell."""
        finest = math.ceil(self._market.mean_length / MAX_CELLS_PER_OPERATION)
        return max(finest, 1 if span <= self._most_cells else math.ceil(1.5 * span / self._most_cells))

    def check_seconds(self, span: float) -> float:
        reads = min(2 * span / self.grid_for(span), span, self._most_cells)
        return len(self._market.operations.pool) * (CHECK_SECONDS_PER_CHOICE + reads * CHECK_SECONDS_PER_READ)

    def _surplus(self, prices: Floats, grid: int, horizon: int = 0) -> float:
        """What the jobs pay, less the worth of all machine time."""
        covered = np.pad(prices, ((0, 0), (1, 1)))
        covered = prices if grid == 1 else np.maximum(covered[:, 1:], covered[:, :-1])
        demand = self._market.stall(grid, prices, horizon, exact=True).demand()
        return demand - (1 + ROUNDING) * grid * float(covered.sum(axis=1) @ self._market.machines)

    def _certificate(self, prices: Floats, grid: int, **fields: Any) -> dict[str, Any]:
        trails = {} if self._market.trails is None else {"trails": self._market.trails}
        table = np.rint(prices).astype(np.int64).ravel()
        return {
            "kind": "machine-prices",
            "grid": grid,
            "cells": prices.shape[1],
            **fields,
            **trails,
            "prices": table,
        }

    def of_a_sum(self, profile: Profile) -> Appraisal:
        market, grid = self._market, self.grid_for(profile.span)
        prices = profile.sampled(grid, math.ceil(profile.span / grid))
        gain = self._surplus(prices, grid) * market.worth
        if gain <= 0 or not prices.any():
            return Appraisal(market.alone + gain)
        per_tick = prices * (market.worth * grid / min(grid, MAX_TICKS))
        scale = Fraction(10) ** math.floor(math.log10(TOP_PRICE / per_tick.max()))
        certificate = self._certificate(
            per_tick * float(scale), grid, scale=int(scale) if scale >= 1 else str(scale)
        )
        return Appraisal(market.alone + gain, market.alone + math.ceil(gain), certificate)

    def _margin(self, profile: Profile, priced_for: int, horizon: int) -> tuple[float, Floats, int]:
        """By about how much the horizon could grow and still be refuted; above zero just if it is."""
        span = self._market.span_for(horizon)
        grid = self.grid_for(span)
        prices = profile.sampled(grid, math.ceil(span / grid), span, self._market.span_for(priced_for))
        worth, cells = self._market.machines @ prices, prices.shape[1]
        middle = max(worth[cells * 3 // 8 : cells * 5 // 8 + 1].mean(), worth.mean() / 4, 1e-30)
        return self._surplus(prices, grid, horizon) / middle, prices, grid

    def of_a_maximum(self, profile: Profile, priced_for: int, horizons: range) -> Appraisal:
        """The longest of the horizons that the prices refute, once stretched to it."""
        low, high = horizons.start - 1, horizons.stop
        horizon, best = min(max(priced_for, low + 1), high - 1), Appraisal(-math.inf)
        margins = []
        for _ in range(MAX_HORIZONS_TRIED):
            margin, prices, grid = self._margin(profile, priced_for, horizon)
            margins.append(horizon + margin - priced_for)
            if margin > 0:
                certificate = self._certificate(
                    prices * (TOP_PRICE / max(prices.max(), 1e-30)), grid, horizon=horizon
                )
                low, best = horizon, Appraisal(horizon + min(margin, 1), horizon + 1, certificate)
            else:
                high, best = (
                    horizon,
                    best if best.certificate else Appraisal(max(best.estimate, horizon + margin)),
                )
            if high - low <= max(1, grid // 8):
                break
            guess = horizon + math.ceil(margin) - int(margin < 0 or margin > 1)
            horizon = (
                min(max(guess, low + 1), high - 1)
                if low <= guess <= high or not best.certificate
                else (low + high) // 2
            )
        return replace(best, margin=margins[0])
