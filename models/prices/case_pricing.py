"""Prices for one case after another: found on blocks of cells, and valued on the checker's own grid."""

import base64
import math
from collections.abc import Generator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.models.prices.batches import Batches, Families
from schedcert.models.prices.certifying import MAX_TICKS, PriceCertifier, supply_of
from schedcert.models.prices.grid import DelayStatistics, DelayWindow
from schedcert.models.prices.phases import SLICE_SECONDS
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.relaxation import Relaxation
from schedcert.models.prices.tables import MAX_PRICE, StepRule
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Floats

# A certificate's prices have 16 bits.
TOP_PRICE = 2**16 - 1
# Cases push jobs later, and tolls add work, so prices may be needed beyond those of the whole shop.
SPAN_TO_SPARE = 1.08
# With more cells in a block, checking a case would take too large a part of finding its prices.
MAX_BLOCK = 24
# No price in a case is above this many times the root's highest.
MOST_RISE = 5
MAX_HALVINGS = 5
# See `StepRule`.
LIFT = 1.0
FADE = 0.02
CHECK_SECONDS_PER_CELL = 2e-9
CHECK_SECONDS_PER_CASE = 1e-4
# What Python adds to each pricing, and to each shift of the shares.
SECONDS_PER_PRICING = 5e-4
SECONDS_PER_SHIFT = 1.5e-4
ROUNDS_PER_SHIFT_OF_SHARES = 12
# Shares move at this many times the square root of the prices' rate.
SHARES_RATE = 5.0


class Phase(NamedTuple):
    """Some rounds at one `StepRule`."""

    rounds: int
    rate: float
    momentum: float


# Shares and prices move together. The mean of the last phase is kept.
WITH_TOLLS = (
    Phase(180, 0.02, 15.0),
    Phase(240, 0.01, 15.0),
    Phase(120, 0.004, 15.0),
    Phase(360, 0.003, 15.0),
)


class Priced(NamedTuple):
    """Prices by pool and block, what they prove, and the delays that the jobs took while they were found."""

    prices: Floats
    bound: float
    delays: DelayStatistics


class CasePricer:
    """There is one price for each `block` cells of the checker's grid, or `block_length` units of time.

    `first_prices` is the profile on those blocks. `check_seconds` is for one case, in a run of `seconds`.
    """

    def __init__(
        self, relaxation: Relaxation, profile: PriceProfile, block_length: float, seconds: float, seed: int
    ) -> None:
        self.relaxation = relaxation
        span = SPAN_TO_SPARE * profile.last_priced() + relaxation.mean_length
        checked_grid = PriceCertifier(relaxation, seconds).grid_for(span)
        self._grid = max(checked_grid, math.ceil(block_length / MAX_BLOCK))
        self.block = max(1, round(block_length / self._grid))
        self.block_length = float(self._grid * self.block)
        self.first_prices = profile.sampled(self.block_length, math.ceil(span / self.block_length))
        self._by_blocks = relaxation.on_grid(self.block_length, self.first_prices)
        self._batches: Batches | None = None
        self._exact = relaxation.on_grid(self._grid, self._by_cell(self.first_prices), exact=True)
        self._highest_price = MAX_PRICE
        self._random = random_state(seed, 0, 3)
        operations = relaxation.operations
        rows = len(operations.pool) + len(operations) + operations.job_count + len(operations.pools)
        self.check_seconds = CHECK_SECONDS_PER_CASE + rows * float(span) / self._grid * CHECK_SECONDS_PER_CELL

    def seconds_for(self, phases: Sequence[Phase]) -> float:
        rounds = sum(phase.rounds for phase in phases)
        return rounds * self._by_blocks.round_seconds + self._exact.round_seconds + SECONDS_PER_PRICING

    def improved(
        self, prices: Floats, windows: Sequence[DelayWindow], phases: Sequence[Phase], length: float = 1
    ) -> Generator[float, None, Priced]:
        """The mean prices of the last phase. Each has `length` times its rounds. Yields nominal seconds."""
        blocks = self._by_blocks
        blocks.start_from(prices, windows)
        at_once = max(1, int(SLICE_SECONDS / blocks.round_seconds))
        for phase in phases:
            blocks.restart_mean()
            rule = StepRule(phase.rate / math.sqrt(length), LIFT, FADE, phase.momentum, self._highest_price)
            for rounds in range(int(phase.rounds * length), 0, -at_once):
                blocks.run_rounds(min(rounds, at_once), rule, self._random)
                yield min(rounds, at_once) * blocks.round_seconds
        yield self.seconds_for(())
        return self._mean_prices(windows)

    def cap_prices(self, root: Priced) -> None:
        """Where a case has no schedule they would rise without end, and all cases share one scale."""
        self._highest_price = MOST_RISE * float(root.prices.max())

    def backtracked(self, priced: Priced, start: Floats, windows: Sequence[DelayWindow]) -> Priced:
        """The best prices on the way from `start` to these, as far as halving the step finds them.

        Narrow windows can leave the blocks no room where the true times have some, and prices then overshoot.
        """
        for _ in range(MAX_HALVINGS):
            halfway = (priced.prices + start) / 2
            bound = self._bound(halfway, windows)
            if bound <= priced.bound:
                break
            priced = Priced(halfway, bound, priced.delays)
        return priced

    def with_tolls(
        self, families: list[Families], period: float, length: float
    ) -> Generator[float, None, Priced]:
        """Prices and shares for the whole shop. All later cases pay these shares. `length` is as above."""
        blocks = self._by_blocks
        pool_count, block_count = self.first_prices.shape
        period_blocks = min(math.ceil(period / self.block_length), block_count)
        period_count = math.ceil(block_count / period_blocks)
        batches = Batches(families, pool_count, period_blocks * self.block * self._grid, period_count)
        for phase in WITH_TOLLS:
            blocks.restart_mean()
            rule = StepRule(phase.rate, LIFT, FADE, phase.momentum)
            share_sums = np.zeros_like(batches.shares)
            shifts = math.ceil(length * phase.rounds / ROUNDS_PER_SHIFT_OF_SHARES)
            for _ in range(shifts):
                blocks.charge_tolls(batches)
                blocks.run_rounds(ROUNDS_PER_SHIFT_OF_SHARES, rule, self._random)
                share_sums += batches.shares
                visits = blocks.visits() / ROUNDS_PER_SHIFT_OF_SHARES
                batches.shift_shares(visits, SHARES_RATE * math.sqrt(phase.rate))
                yield ROUNDS_PER_SHIFT_OF_SHARES * blocks.round_seconds + SECONDS_PER_SHIFT
        batches.shares = share_sums / shifts
        self._batches = batches
        blocks.charge_tolls(batches)
        self._exact.charge_tolls(batches)
        return self._mean_prices(())

    def _mean_prices(self, windows: Sequence[DelayWindow]) -> Priced:
        prices = self._by_blocks.mean_prices().prices.astype(np.float32)
        return Priced(prices, self._bound(prices, windows), self._by_blocks.delays())

    def payments(self, priced: Priced) -> Floats:
        """By operation, about what it pays: its length times the mean price where its holds were."""
        relaxation = self.relaxation
        firsts = relaxation.operations.first_choice[:-1]
        pool = relaxation.operations.pool[firsts]
        length = relaxation.hold_length[firsts]
        begin = relaxation.hold_begin[firsts] + priced.delays.mean
        edges = np.array([begin - priced.delays.spread, begin + length + priced.delays.spread])
        running_sums = np.cumsum(priced.prices, axis=1)
        blocks = np.clip(edges / self.block_length - [[1], [0]], 0, running_sums.shape[1] - 1)
        before, last = blocks.astype(np.int64)
        return length * (running_sums[pool, last] - running_sums[pool, before]) / np.maximum(last - before, 1)

    def _by_cell(self, prices: Floats) -> Floats:
        """Straight lines between the blocks leave jobs fewer cheap places than steps do. But they would
        carry a low price into the next period, and so lower its tolls."""
        block = self.block
        if self._batches is not None:
            return np.repeat(prices, block, axis=1)
        rises = np.diff(prices, append=prices[:, -1:])
        shares_of_block = np.linspace(0, 1, block, endpoint=False, dtype=np.float32)
        joined = rises[:, :, None] * shares_of_block
        joined += prices[:, :, None]
        before_the_first = np.repeat(prices[:, :1], block // 2, axis=1)
        centred = np.hstack([before_the_first, joined.reshape(len(prices), -1)])
        return centred[:, : prices.shape[1] * block]

    def _bound(self, prices: Floats, windows: Sequence[DelayWindow]) -> float:
        """What the prices prove of the schedules within the windows."""
        by_cell = self._by_cell(prices)
        self._exact.start_from(by_cell, windows)
        supply = supply_of(by_cell, self._grid, self.relaxation.capacity)
        if self._batches is not None:
            first_prices = by_cell[:, :: self._batches.period // self._grid]
            supply += float(self._batches.refund @ first_prices.sum(axis=1))
        return self.relaxation.alone + (self._exact.demand() - supply) * self.relaxation.price_unit

    def split_step(self, operation: int, blocks: int) -> dict[str, int]:
        """The split between the delays below so many blocks and the others."""
        return {"operation": operation, "delay": blocks * self.block - 1}

    def certificate(self, steps: Sequence[Floats | dict[str, int]]) -> dict[str, Any]:
        """Each step is a split, or the prices of a case."""
        highest = max(float(step.max()) for step in steps if not isinstance(step, dict))
        tick_worth = Fraction(self.relaxation.price_unit) * self._grid / min(self._grid, MAX_TICKS)
        scale = Fraction(2) ** math.floor(math.log2(TOP_PRICE / max(highest, 1e-9) / tick_worth))
        factor = float(scale * tick_worth)

        def packed(prices: Floats) -> str:
            whole = np.minimum(np.rint(prices * factor), TOP_PRICE)
            return base64.b64encode(whole.astype("<u2").tobytes()).decode()

        certificate: dict[str, Any] = {
            "kind": "price-cases",
            "grid": self._grid,
            "cells": self.first_prices.shape[1] * self.block,
            "block": self.block,
            "joined": int(self._batches is None),
            "scale": int(scale) if scale >= 1 else str(scale),
        }
        if self.relaxation.trails is not None:
            certificate["trails"] = self.relaxation.trails
        if self._batches is not None:
            certificate["period"] = self._batches.period // self._grid
            certificate["batches"] = self._batches.stated()
        certificate["cases"] = [step if isinstance(step, dict) else packed(step) for step in steps]
        return certificate
