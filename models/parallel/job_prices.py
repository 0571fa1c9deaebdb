"""The `machine-walks` bound: a job that no machine's best walk takes gets dearer, and one that several take
gets cheaper.

This is subgradient ascent with momentum. It goes in ever longer rounds, within which the steps shrink.
"""

import math
from collections.abc import Iterator

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun, best_plan
from schedcert.engine.pace import Pace
from schedcert.instances.bound import Certificate
from schedcert.models.parallel.charges import Charges, JobGrid, MaximumCharges, SumCharges
from schedcert.models.parallel.walks import WalkFinder, machines_on_grid
from schedcert.numeric.numbers import Floats

# The grid is so much longer than the best schedule, since a better one may end later.
SPAN_IN_PERCENT = 120
FIRST_ROUND_STEPS = 60
FEWEST_ROUND_STEPS = 10
ROUND_GROWTH = 3
# The share of the time left that a round may plan on.
ROUND_SHARE = 0.6
# The first step's length as a share of the mean price, and how it shrinks within a round and between two.
FIRST_LENGTH = 0.2
SHRINKING_IN_ROUND = 0.025
SHRINKING_BY_ROUND = 0.5
MOMENTUM = 0.8
# After so many rounds, the ascent ends with one that adds less than this share to its bound.
FEWEST_ROUNDS = 3
LEAST_GAIN_IN_PERMILLE = 1
# A check takes about as long as a step.
STEPS_PER_CHECK = 20
SLICE_SECONDS = 0.015


class JobPrices(BounderInSteps):
    """Time is cut into at most `most_cells`."""

    _finder: WalkFinder
    _charges: Charges
    _grid: JobGrid
    _prices: Floats

    def __init__(self, run: WorkshopRun, pace: Pace, most_cells: int) -> None:
        super().__init__()
        self._run = run
        self._pace = pace
        self._most_cells = most_cells
        self._goal = run.instance.goal(run.objective)
        self._gain_per_second = math.inf
        # The best certificate that has not been posted.
        self._held: Certificate | None = None

    def _prepare(self) -> None:
        """The best schedule so far suggests the grid and the first prices."""
        operations = self._run.instance.operations
        plan = best_plan(self._run)
        ends = plan.start + operations.time[plan.choice]
        origin = int(operations.release[operations.job].min())
        makespan = int(ends.max()) - origin
        span = makespan * SPAN_IN_PERCENT // 100 + 1
        length = -(-span // self._most_cells)
        grid = JobGrid(origin, length, span // length + 1)
        self._grid = grid
        self._finder = WalkFinder(list(machines_on_grid(operations, origin, length)), grid.cells)

        # A job's work, in cells, is its least time and an even share of the rest of the machines' time.
        times = (operations.shortest.astype(object) / length).astype(np.float64)
        room_for_each = makespan / length * min(1.0, int(operations.capacity.sum()) / len(operations))
        work = times + max(0.01, (room_for_each - times.mean()) / 2)
        given = (operations, self._goal, grid, work, self._finder.top_price)
        self._charges = MaximumCharges(*given) if self._goal.is_max else SumCharges(*given, ends)
        self._prices = self._charges.first_prices

    def _round(self, steps: int, first_length: float) -> Iterator[float]:
        charges = self._charges
        direction = np.zeros(len(self._prices))
        began = self._pace.now()
        allowed_seconds = max(ROUND_SHARE * self._pace.left(), 1e-9)
        for step in range(steps):
            # A round that would outlast the run shrinks its steps sooner.
            elapsed_share = (self._pace.now() - began) / allowed_seconds
            progress = max(step / steps, min(elapsed_share, step / FEWEST_ROUND_STEPS))
            if progress >= 1:
                break
            self._prices = np.clip(self._prices, 0, charges.table[-1])
            prices = self._prices.astype(np.int32)
            gains = np.maximum(prices - charges.table[:-1], 0)
            walks = yield from self._finder.best_walks(gains)
            demand = int(prices.sum(dtype=np.int64))
            if (own_fields := charges.judge(demand, walks.worth)) is not None:
                fields = {"grid": self._grid.length, "cells": len(gains), **own_fields, "prices": prices}
                self._held = {"kind": "machine-walks", **fields}
            if step % STEPS_PER_CHECK == STEPS_PER_CHECK - 1:
                self.conclude()
            lack = 1 - walks.visits / charges.wanted_visits(demand, walks.worth)
            direction = MOMENTUM * direction + (1 - MOMENTUM) * lack
            length = first_length * SHRINKING_IN_ROUND**progress
            self._prices += length * charges.first_prices.mean() * direction
        self.conclude()

    def _rounds(self) -> Iterator[float]:
        self._prepare()
        charges = self._charges
        # Equal machines all take the same walk, so their visits swing widely and need shorter steps.
        first_length = FIRST_LENGTH / math.sqrt(self._finder.mean_copies)
        number = 0
        is_gaining = True
        while is_gaining or number < FEWEST_ROUNDS:
            charges.resume(self._proven())
            before = charges.bound
            proven_before = self._proven()
            began = self._pace.now()
            steps = FIRST_ROUND_STEPS * ROUND_GROWTH**number
            yield from self._round(steps, first_length * SHRINKING_BY_ROUND**number)
            is_gaining = 1000 * (charges.bound - before) > LEAST_GAIN_IN_PERMILLE * before
            number += 1
            if number > 1:
                self._note_gain(max(0, charges.bound - proven_before), self._pace.now() - began)

    def _note_gain(self, gain: int, seconds: float) -> None:
        """The next round is reckoned to gain as much as the last, in a longer time."""
        share = float(gain * self._goal.unit / (self._run.value or 1))
        self._gain_per_second = share / max(ROUND_GROWTH * seconds, 1e-9)

    def gain_per_second(self) -> float:
        return 0.0 if self.finished else self._gain_per_second

    def _work(self) -> Iterator[float]:
        """Short pieces of work are joined, which spares the scheduler."""
        seconds = 0.0
        for piece in self._rounds():
            seconds += piece
            if seconds >= SLICE_SECONDS or self._run.stopped():
                yield seconds
                seconds = 0.0
        yield seconds

    def _proven(self) -> int:
        return int(self._run.checked_bound / self._goal.unit)

    def conclude(self) -> None:
        if self._held is not None and self._charges.bound > self._proven():
            self._run.derive("prices on the jobs", self._held)
        self._held = None
