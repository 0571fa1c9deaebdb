"""Beam search through a stretch of the order, guided by how late the machines are free and by job prices."""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from schedcert.heuristics.beams import best_children
from schedcert.heuristics.blocking.beam_kernels import Reals, drop_repeats, extend, rank_children
from schedcert.heuristics.slices import TryBudget
from schedcert.numeric.lanes import LANES
from schedcert.numeric.numbers import Int64s

# The nominal times of the parts of a beam's work.
SECONDS_PER_CELL = 0.06e-9
SECONDS_PER_MACHINE = 4e-9
SECONDS_PER_NODE = 2.2e-7
SECONDS_PER_DEPTH = 5e-5
# A depth is one slice, so this limits the beam's width.
MOST_DEPTH_SECONDS = 0.05
# Of nodes with the same jobs and the same last job only the best stays, except in so many last depths.
EXACT_DEPTHS = 3


class BeamStretch(NamedTuple):
    """Jobs to put in order between a fixed start and a fixed end.

    Attributes
    ----------
    times, prices
        By job. A price is about what the job adds to the makespan of a good order.
    head
        The profile before the stretch.
    tail
        For each machine, how long the order goes on at least after the stretch has left it.
    weights
        By depth: one for each machine, and a last one for the squared steps between the machines. The
        guide is the profile so weighted, less the prices of the jobs placed.
    """

    times: Reals
    prices: Reals
    head: Reals
    tail: Reals
    weights: Reals


def node_seconds(machines: int, columns: float) -> float:
    return SECONDS_PER_NODE + machines * (SECONDS_PER_MACHINE + columns * SECONDS_PER_CELL)


class Beam:
    """The nodes of one depth. Each job that some node has still to place has a column."""

    def __init__(self, stretch: BeamStretch, random: np.random.Generator) -> None:
        self._stretch = stretch
        self._job_count, self._machine_count = stretch.times.shape
        self._profiles = stretch.head[None, :].copy()
        self._earned = np.zeros(1, np.float32)
        # A node's key is the exclusive or of the codes of its jobs.
        self._codes, self._last_codes = random.integers(1, 2**62, (2, self._job_count))
        self._keys = np.zeros(1, np.int64)
        self._jobs = np.arange(self._job_count)
        self._is_free = np.ones((1, self._job_count), np.int8)
        self._spare = np.zeros(LANES, np.float32)
        # For each depth: each node's parent and new job.
        self._trail: list[tuple[Int64s, Int64s]] = []
        self._drop_columns()

    def build(self, depths: int, budget: TryBudget, most_bytes: int) -> Generator[float, None, Int64s]:
        """Place so many jobs, with as wide a beam as fits the budget. Yields nominal seconds."""
        machines = self._machine_count
        bytes_per_node = 10 * self._job_count + 8 * machines + 150
        widest = min(
            most_bytes // bytes_per_node, MOST_DEPTH_SECONDS / node_seconds(machines, len(self._jobs))
        )
        for depths_left in range(depths, 0, -1):
            depth_seconds = budget.seconds_left() / depths_left - SECONDS_PER_DEPTH
            mean_columns = self._job_count - depths + depths_left / 2 + 2 * LANES
            width = min(widest, depth_seconds / node_seconds(machines, mean_columns))
            seconds = SECONDS_PER_DEPTH + len(self._keys) * node_seconds(machines, len(self._jobs))
            self._deepen(max(1, int(width)))
            yield budget.spend(seconds)
        return self._best_order()

    def _drop_columns(self) -> None:
        """Leave out the jobs that every node has placed, and pad the rest to whole vectors."""
        kept = np.flatnonzero(self._is_free.any(axis=0))
        padded = np.append(kept, np.zeros(-len(kept) % LANES, np.int64))
        self._jobs = self._jobs[padded]
        self._is_free = self._is_free.take(padded, axis=1)
        self._is_free[:, len(kept) :] = 0
        self._columns = self._stretch.times[self._jobs].T.ravel()
        self._prices = self._stretch.prices[self._jobs]

    def _best_children(self, width: int) -> Int64s:
        """The best first."""
        nodes = self._profiles.ravel(), self._earned, self._is_free.ravel()
        guide = self._columns, self._prices, self._stretch.weights[len(self._trail)]
        list_children = partial(rank_children, *nodes, *guide)
        return best_children(list_children, len(self._keys), len(self._jobs), width, self._spare)

    def _deepen(self, width: int) -> None:
        children = self._best_children(width)
        parents = children // len(self._jobs)
        columns = children - parents * len(self._jobs)
        jobs = self._jobs[columns]
        keys = self._keys[parents] ^ self._codes[jobs]
        if len(self._trail) < self._job_count - EXACT_DEPTHS:
            kept = _first_places(keys ^ self._last_codes[jobs])
            parents = parents[kept]
            columns = columns[kept]
            jobs = jobs[kept]
            keys = keys[kept]
        self._keys = keys
        profiles = np.empty((len(jobs), self._machine_count), np.float32)
        extend(self._profiles, parents, self._stretch.times, jobs, profiles)
        self._profiles = profiles
        self._earned = self._earned[parents] + self._stretch.prices[jobs]
        self._is_free = self._is_free.take(parents, axis=0)
        self._is_free[np.arange(len(jobs)), columns] = 0
        self._trail.append((parents.astype(np.int32), jobs.astype(np.int32)))
        if len(self._trail) % max(LANES // 2, len(self._jobs) // 32) == 0:
            self._drop_columns()

    def _best_order(self) -> Int64s:
        """By the makespan if all jobs are placed, and else by the guide."""
        node = 0
        if len(self._trail) == self._job_count:
            node = int((self._profiles + self._stretch.tail).max(axis=1).argmin())
        order = []
        for parents, jobs in reversed(self._trail):
            order.append(jobs[node])
            node = parents[node]
        return np.array(order[::-1], dtype=np.int64)


def _first_places(keys: Int64s) -> Int64s:
    kept = np.empty_like(keys)
    seen = np.zeros(2 << len(keys).bit_length(), np.int64)
    return kept[: drop_repeats(keys, seen, kept)]
