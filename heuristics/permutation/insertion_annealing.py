"""Anneal a population of job orders for the makespan, each move an insertion at a place drawn by its cost."""

import math

import numpy as np

from schedcert.engine.permutation.best_order import BestOrder
from schedcert.heuristics.chains import Annealer, Cooling, Slicing
from schedcert.heuristics.permutation.insertion_lanes import NOISE_ROWS, reinsert
from schedcert.numeric.lanes import LANES, aligned_zeros, narrowest, random_state
from schedcert.numeric.numbers import Int64s

SECONDS_PER_CELL_AND_BYTE = 0.8e-9
SECONDS_PER_CALL = 3e-6
# A job moves within a window of so many places. Short moves are cheap and most often taken, so the wide
# window gets only a small share of the time.
WINDOW = 24
WIDE_WINDOW = 200
WIDE_SHARE = 0.15
# So many times in a chain, the REPLACED worst orders give way to copies of the best.
SELECTIONS = 100
REPLACED = 2
# Temperatures, as shares of the spread of the times.
AFRESH = Cooling(0.16, 0.035)
POLISH = Cooling(0.09, 0.025)


def _spread(times: Int64s) -> float:
    """What is left of the times' deviation once long jobs and slow machines are accounted for."""
    centred = times - times.mean(axis=0)
    return float((centred - centred.mean(axis=1, keepdims=True)).std())


class InsertionAnnealer(Annealer):
    """One worker's 16 orders, one in each vector lane. It hands each new best order to `best`."""

    slicing = Slicing(count=SELECTIONS, longest_seconds=0.02, shortest_seconds=2e-4)

    def __init__(self, best: BestOrder, worker: int) -> None:
        self._best = best
        self._line = line = best.line.within(2**29)
        jobs, machines = line.times.shape
        # The rest of the type's range is left for the noise.
        kind = narrowest(max(jobs, line.ceiling + 2 * int(line.times.max())))
        # Small times are scaled up, so that whole numbers can carry the noise.
        self._scale = max(1, 2**14 // (line.ceiling + 1))
        times = np.column_stack([line.release, line.times]) * self._scale
        self._table = np.column_stack([times, np.arange(jobs)]).astype(kind)
        self._spread = _spread(times[:, 1:])
        row = (machines + 2) * LANES
        self._rows = aligned_zeros(jobs * row, kind)
        self._orders = self._rows.reshape(*self._table.shape, LANES)
        self._tails = aligned_zeros(jobs * row, kind)
        self._spare = aligned_zeros(3 * row, kind)
        self._makespans = aligned_zeros(LANES, kind)
        # The chain's best order, and then its scaled makespan.
        self._found = np.zeros(jobs + 1, kind)
        self._state = random_state(best.run.seed, worker)
        draws = np.random.default_rng([best.run.seed, worker]).gumbel(size=(NOISE_ROWS + WIDE_WINDOW) * LANES)
        self._draws = -np.minimum(draws, 10).astype(np.float32)
        self._row_seconds = (machines + 2) * self._table.itemsize * SECONDS_PER_CELL_AND_BYTE

    @property
    def makespan(self) -> int:
        """The least that the chain has met."""
        return int(self._found[-1]) // self._scale * self._line.grid

    def sweeps_in(self, seconds: float) -> float:
        """How many times each job is moved in that time."""
        jobs = len(self._table)
        return seconds / (self._row_seconds * min(WINDOW, jobs) * jobs)

    def start(self, order: Int64s, cooling: Cooling) -> None:
        """Begin a chain with this order in every lane."""
        self._cooling = cooling
        self._selections = 0
        self._orders[:] = self._table[order, :, None]
        self._found[:-1] = order
        self._found[-1] = self._line.makespan(order) * self._scale

    def anneal(self, progress: float, seconds: float) -> float:
        before = self.makespan
        temperature = self._cooling.at(progress) * self._spread
        noise = np.rint(self._draws * temperature).astype(self._table.dtype)
        spent = self._reinsert(noise, WIDE_WINDOW, WIDE_SHARE * seconds)
        spent += self._reinsert(noise, WINDOW, (1 - WIDE_SHARE) * seconds)
        if self.makespan < min(before, self._best.makespan):
            self._best.consider(self._found[:-1].astype(np.int64))
        if self._selections <= progress * SELECTIONS:
            self._selections += 1
            ranking = np.argsort(self._makespans, kind="stable")
            self._orders[:, :, ranking[-REPLACED:]] = self._orders[:, :, ranking[:REPLACED]]
        return spent

    def _reinsert(self, noise: Int64s, widest: int, seconds: float) -> float:
        """Move jobs within windows of up to that width, for about so long. Returns the nominal seconds."""
        jobs = len(self._table)
        window = min(widest, jobs)
        affordable = math.ceil(seconds / (self._row_seconds * window))
        # Each window begins with a pass over all the other jobs.
        steps = min(affordable, max(2 * window, 6 * jobs // window))
        windows = max(1, round(affordable / (steps + jobs / window / 3)))
        arrays = self._rows, self._tails, self._spare, noise, self._makespans, self._found
        reinsert(*arrays, window, windows, steps, self._state)
        rows = windows * (steps * window + jobs / 3)
        return SECONDS_PER_CALL + rows * self._row_seconds
