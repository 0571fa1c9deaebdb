"""One annealing chain on a flow shop, or on its mirror image."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.shop import flow_kernels
from schedcert.heuristics.shop.annealer import ShopAnnealer
from schedcert.heuristics.shop.flow_kernels import LANES, MAKESPAN, StageTables
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.lanes import aligned_zeros, tables
from schedcert.numeric.numbers import Int64s, Ints

# As shares of the mean time of an operation.
TEMPERATURE = Cooling(0.035, 0.006)
# Moves of single operations disturb the search for an order, so they begin late.
OPERATIONS_FROM = 0.75
OPERATION_SHARE = 0.7
# By how many places a job that skips a stage can overtake its queue, beyond the number of machines.
OVERTAKING = 4
# The nominal time of a step, with up to FEW_MACHINES a stage.
SECONDS_PER_STEP = 1.5e-6
SECONDS_PER_OPERATION = 9e-9


class FlowAnnealer(ShopAnnealer):
    """The mirror image has the stages reversed and time running backwards, and so the same optimum."""

    def __init__(
        self, shop: ShopInstance, starts: Ints, state: Ints, *, mirrored: bool, reheat: float = 1
    ) -> None:
        self._mirrored = mirrored
        self._state = state
        self._temperature = Cooling(reheat * TEMPERATURE.first, TEMPERATURE.last)
        count, stages = shop.durations.shape
        step = -1 if mirrored else 1
        # Times are coarsened until any trial fits a key. What comes of that is timed afresh, exactly.
        job_bits = count.bit_length()
        reach = 2 * int((starts + shop.durations).max()) + int(shop.durations.max(axis=0).sum())
        grain_for_keys = -(-reach // 2 ** (32 - job_bits))
        grain_for_lengths = -(-int(shop.durations.max()) // np.iinfo(np.uint16).max)
        self.grain = max(1, grain_for_keys, grain_for_lengths)
        coarse = np.maximum((shop.durations + self.grain // 2) // self.grain, shop.durations > 0)
        lengths = coarse.astype(np.uint16).T[::step]
        self._scale = float(lengths[lengths > 0].mean())
        self._shop_tables = _stage_tables(lengths, shop.capacities[::step].copy(), job_bits)
        self._moves = np.zeros((LANES, 5), dtype=np.int64)
        self._reading = np.tile(np.arange(count, dtype=np.int64), (stages, 1))
        entries = -(starts + shop.durations)[:, -1] if mirrored else starts[:, 0]
        self._reading[0] = np.argsort(entries, kind="stable")
        self._best = self._reading.copy()
        self._scores = np.full(2, math.inf)
        slowdown = max(1, shop.capacities.mean() / flow_kernels.FEW_MACHINES)
        self.step_seconds = SECONDS_PER_STEP + SECONDS_PER_OPERATION * lengths.size * slowdown
        self.enough_seconds = 4 * count**3 * stages * self.step_seconds

    @property
    def makespan(self) -> float:
        return float(self._scores[MAKESPAN]) * self.grain

    def take_steps(self, steps: int, progress: float) -> None:
        temperature = self._scale * self._temperature.at(progress)
        share = OPERATION_SHARE if progress >= OPERATIONS_FROM and len(self._reading) > 1 else 0.0
        flow_kernels.anneal(
            self._shop_tables,
            self._reading,
            self._best,
            self._scores,
            self._moves,
            self._state,
            steps,
            temperature,
            share,
        )

    def ranks(self) -> Int64s:
        """The order in which each stage starts its jobs in the best schedule."""
        shop_tables = self._shop_tables
        stages, count = self._best.shape
        streams = [
            shop_tables.streams[at : at + count * LANES].reshape(count, LANES) for at in shop_tables.offsets
        ]
        streams[0][:] = np.arange(count)[:, None]
        ranks = np.zeros((count, stages), dtype=np.int64)
        for stage in range(stages):
            entering = streams[stage & 1][self._best[stage], 0]
            flow_kernels.serve(shop_tables, self._best, stage)
            # In the mirror, the job that leaves last is the first to start.
            keys = streams[1 - (stage & 1)][::-1, 0] if self._mirrored else entering
            times = -(keys >> shop_tables.job_bits).astype(np.int64) if self._mirrored else np.arange(count)
            ranks[keys & ((1 << shop_tables.job_bits) - 1), stage] = times
        return ranks[:, ::-1] if self._mirrored else ranks


def _stage_tables(lengths: Ints, machines: Int64s, job_bits: int) -> StageTables:
    count = lengths.shape[1]
    table, width = tables(lengths)
    depths = machines + OVERTAKING * ~lengths.all(axis=1)
    margin = max(int(depths.max()), flow_kernels.FEW_MACHINES)
    offsets = np.array([margin, 2 * margin + count], dtype=np.int64) * LANES
    streams, held, free = (
        aligned_zeros(size * LANES, np.uint32) for size in (2 * (margin + count), margin, margin)
    )
    return StageTables(
        table, width, bool(lengths.max() > 255), machines, depths, job_bits, streams, offsets, held, free
    )
