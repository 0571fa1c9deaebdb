"""Job orders as the members of a shop's swarm."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import jobs_by_first_start, schedule_from_ranks
from schedcert.heuristics.shop.paper_decoders import DecoderTables, decode, try_moves
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s

NO_STARTS = np.empty((0, 0), dtype=np.int64)


class JobOrders:
    """The encoding of the shop paper. `decoder` is "fifo", "rules" or "both".

    Times too long for the kernels are rounded up to a coarser unit, and the schedule is then timed exactly.
    """

    def __init__(self, run: Run[ShopInstance], decoder: str) -> None:
        self._instance = instance = run.instance
        self._generator = np.random.default_rng(run.seed)
        self.genes = instance.job_count
        self.work = instance.durations.size
        if instance.routing == "open":  # Each operation is chosen among all the stages.
            self.work *= 1 + instance.stage_count // 10
        bits = self.genes.bit_length()
        self._shift = max(0, int(instance.durations.sum()).bit_length() + bits - 61)
        self.times: Int64s = np.array(-(-instance.durations.T >> self._shift), dtype=np.int64, order="C")
        scratch = np.zeros((5, self.genes + 1), dtype=np.int64)
        kinds = instance.routing == "open", decoder != "rules", decoder != "fifo"
        self.shop: DecoderTables = (self.times, instance.capacities.copy(), bits, *kinds, scratch)

    def draw(self, count: int) -> Int64s:
        return np.array([self._generator.permutation(self.genes) for _ in range(count)], dtype=np.int64)

    def encode(self, schedule: Schedule) -> Int64s:
        return jobs_by_first_start(self._instance, schedule)

    def makespan(self, order: Int64s) -> int:
        """Also of an order that holds only some of the jobs."""
        return decode(self.shop, order, NO_STARTS)

    def scores(self, members: Int64s) -> Int64s:
        return np.array([self.makespan(order) for order in members], dtype=np.int64)

    def try_moves(self, order: Int64s, score: Any, interchange: bool, count: int, state: Any) -> int:
        return try_moves(self.shop, order, int(score), interchange, count, state)

    def value(self, score: Any) -> Fraction:
        return (int(score) << self._shift) * self._instance.unit

    def schedule(self, member: Int64s) -> Schedule:
        starts = np.zeros(self._instance.durations.shape, dtype=np.int64)
        decode(self.shop, member, starts)
        if self._shift:
            return schedule_from_ranks(self._instance, starts)
        return self._instance.schedule_from_starts(starts)
