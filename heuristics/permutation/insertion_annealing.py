"""Anneal a population of job orders for the makespan, each move an insertion at a place drawn by its cost."""

import math
from dataclasses import dataclass

import numpy as np

from schedcert.engine.permutation.best_order import BestOrder
from schedcert.heuristics.permutation.insertion_lanes import NOISE_ROWS, reinsert
from schedcert.numeric.lanes import aligned_zeros, random_state
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.signed_lanes import LANES, narrowest

SECONDS_PER_CELL_AND_BYTE, SECONDS_PER_CALL = 0.8e-9, 3e-6
LONGEST_SLICE_SECONDS, LEAST_SLICES, SHORTEST_SLICE_SECONDS = 0.02, 100, 2e-4
# Short moves are cheap and most often taken. Now and then a job may go anywhere.
WINDOW, WIDE_WINDOW, WIDE_SHARE = 24, 200, 0.15
# So many times in a run, the worst orders give way to copies of the best.
SELECTIONS, REPLACED = 100, 2


@dataclass(frozen=True)
class Cooling:
    """Temperatures, as shares of the spread of the times."""

    first: float
    last: float


AFRESH, POLISH = Cooling(0.16, 0.035), Cooling(0.09, 0.025)


def _spread(times: Int64s) -> float:
    """What is left of the times' deviation once long jobs and slow machines are accounted for."""
    centred = times - times.mean(axis=0)
    return float((centred - centred.mean(axis=1, keepdims=True)).std())


class InsertionAnnealer:
    """One worker's 16 orders."""

    def __init__(self, best: BestOrder, worker: int) -> None:
        self._best, self._line = best, best.line.within(2**29)
        line, (jobs, machines) = self._line, self._line.times.shape
        # The rest of the range is left for the noise.
        kind = narrowest(max(jobs, line.ceiling + 2 * int(line.times.max())))
        # Small times are scaled up, so that whole numbers can carry the noise.
        self._scale = max(1, 2**14 // (line.ceiling + 1))
        times = np.column_stack([line.release, line.times]) * self._scale
        self._table = np.column_stack([times, np.arange(jobs)]).astype(kind)
        self._spread = _spread(times[:, 1:])
        row = (machines + 2) * LANES
        self._rows, self._tails = aligned_zeros(jobs * row, kind), aligned_zeros(jobs * row, kind)
        self._spare, self._makespans = aligned_zeros(3 * row, kind), aligned_zeros(LANES, kind)
        self._found = np.zeros(jobs + 1, kind)
        self._state = random_state(best.run.seed, worker)
        draws = np.random.default_rng([best.run.seed, worker]).gumbel(size=(NOISE_ROWS + WIDE_WINDOW) * LANES)
        self._draws = -np.minimum(draws, 10).astype(np.float32)
        self._row_seconds = (machines + 2) * self._table.itemsize * SECONDS_PER_CELL_AND_BYTE

    def sweeps_in(self, seconds: float) -> float:
        """How many times each job is moved in that time."""
        jobs = len(self._table)
        return seconds / (self._row_seconds * min(WINDOW, jobs) * jobs)

    def _slice(self, temperature: float, seconds: float) -> None:
        jobs = len(self._table)
        noise = np.rint(self._draws * (temperature * self._spread)).astype(self._table.dtype)
        arrays = self._rows, self._tails, self._spare, noise, self._makespans, self._found
        for widest, share in ((WIDE_WINDOW, WIDE_SHARE), (WINDOW, 1 - WIDE_SHARE)):
            window = min(widest, jobs)
            affordable = math.ceil(share * seconds / (self._row_seconds * window))
            # Each window begins with a pass over all the other jobs.
            steps = min(affordable, max(2 * window, 6 * jobs // window))
            windows = max(1, round(affordable / (steps + jobs / window / 3)))
            reinsert(*arrays, window, windows, steps, self._state)
            rows = windows * (steps * window + jobs / 3)
            self._best.pace.charge(SECONDS_PER_CALL + rows * self._row_seconds)

    def anneal(self, order: Int64s, cooling: Cooling, seconds: float) -> int:
        """Begin every lane from this order. Returns the least makespan met."""
        pace, line, found = self._best.pace, self._line, self._found
        orders = self._rows.reshape(*self._table.shape, LANES)
        orders[:] = self._table[order, :, None]
        found[:-1], found[-1] = order, line.makespan(order) * self._scale
        length = min(LONGEST_SLICE_SECONDS, max(SHORTEST_SLICE_SECONDS, seconds / LEAST_SLICES))
        began, selections = pace.now(), 0
        while (progress := (pace.now() - began) / seconds) < 1 and not pace.over():
            before = found[-1]
            self._slice(cooling.first * (cooling.last / cooling.first) ** progress, length)
            if found[-1] < before and int(found[-1]) // self._scale * line.grid < self._best.makespan:
                self._best.consider(found[:-1].astype(np.int64))
            if selections <= progress * SELECTIONS:
                ranking, selections = np.argsort(self._makespans, kind="stable"), selections + 1
                orders[:, :, ranking[-REPLACED:]] = orders[:, :, ranking[:REPLACED]]
        return int(found[-1]) // self._scale * line.grid
