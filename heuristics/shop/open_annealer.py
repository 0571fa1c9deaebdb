"""Annealing for open shops: keep one end of the schedule, and dispatch the rest afresh with noise."""

import math
from typing import NamedTuple

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.shop.annealer import ShopAnnealer
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s, Ints

# As shares of the mean time of an operation.
TEMPERATURE = Cooling(0.03, 0.003)
MOST_NOISE = 2.0
MOST_PATIENCE = 0.3
# A stage looks at no more than this many of its waiting jobs.
MAX_CANDIDATES = 100
CURRENT = 0
TRIAL = 1
BEST = 2


class _Floor(NamedTuple):
    lengths: Floats  # a row for each job; operation o is job o // stages at stage o % stages
    machines: Int64s
    free: Floats  # for each stage, when its machines are free, in order
    ready: Floats
    waiting: Int64s  # for each stage, the jobs that have still to visit it
    waiting_count: Int64s
    job_work: Floats
    stage_work: Floats
    soonest: Floats  # for each stage, a time before which it can start nothing
    ends: Floats  # for each of CURRENT, TRIAL and BEST, by operation; 0 for one that is not placed
    orders: Int64s  # for each of them, the operations in order of start


@kernel
def _place(floor: _Floor, job: int, stage: int, position: int) -> None:
    free = floor.free
    operation = job * len(floor.machines) + stage
    end = max(floor.ready[job], free[stage, 0]) + floor.lengths[job, stage]
    floor.ready[job] = end
    floor.ends[TRIAL, operation] = end
    floor.orders[TRIAL, position] = operation
    place = 0
    while place + 1 < floor.machines[stage] and free[stage, place + 1] < end:
        free[stage, place] = free[stage, place + 1]
        place += 1
    free[stage, place] = end


@kernel
def _keep(floor: _Floor, kept: int) -> None:
    """Begin the trial with the current schedule's last operations, in reverse: its mirror image."""
    jobs, stages = floor.lengths.shape
    ends = floor.ends[CURRENT]
    order = floor.orders[CURRENT]
    for position in range(1, len(order)):
        operation = order[position]
        while position and ends[order[position - 1]] > ends[operation]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = operation
    for stage in range(stages):
        floor.waiting_count[stage] = 0
        floor.stage_work[stage] = 0
        floor.soonest[stage] = 0
        for place in range(floor.machines[stage]):
            floor.free[stage, place] = 0
    for job in range(jobs):
        floor.ready[job] = 0
        floor.job_work[job] = 0
    for position in range(len(order)):
        job, stage = divmod(order[len(order) - 1 - position], stages)
        if position < kept:
            _place(floor, job, stage, position)
        else:
            floor.waiting[stage, floor.waiting_count[stage]] = job
            floor.waiting_count[stage] += 1
            floor.job_work[job] += floor.lengths[job, stage]
            floor.stage_work[stage] += floor.lengths[job, stage] / floor.machines[stage]


@kernel
def _dispatch(floor: _Floor, position: int, noise: float, patience: float, state: Ints) -> None:
    """The stage that can start soonest takes the job with the most work left, give or take the noise."""
    ready = floor.ready
    waiting = floor.waiting
    soonest = floor.soonest
    while position < floor.orders.shape[1]:
        stage = -1
        least = math.inf
        for other in range(len(soonest)):
            urgency = soonest[other] - 1e-3 * floor.stage_work[other]
            if floor.waiting_count[other] and urgency < least:
                stage = other
                least = urgency
        candidates = min(floor.waiting_count[stage], MAX_CANDIDATES)
        moment = math.inf
        for slot in range(candidates):
            moment = min(moment, ready[waiting[stage, slot]])
        moment = max(moment, floor.free[stage, 0])
        if moment > soonest[stage]:
            soonest[stage] = moment
            continue
        chosen = 0
        most = -math.inf
        until = soonest[stage] + patience * uniform(state)
        for slot in range(candidates):
            if ready[waiting[stage, slot]] <= until:
                priority = floor.job_work[waiting[stage, slot]] + noise * uniform(state)
                if priority > most:
                    chosen = slot
                    most = priority
        job = waiting[stage, chosen]
        floor.waiting_count[stage] -= 1
        waiting[stage, chosen] = waiting[stage, floor.waiting_count[stage]]
        floor.job_work[job] -= floor.lengths[job, stage]
        floor.stage_work[stage] -= floor.lengths[job, stage] / floor.machines[stage]
        _place(floor, job, stage, position)
        position += 1


@kernel
def _anneal(
    floor: _Floor, makespans: Floats, state: Ints, steps: int, scale: float, temperature: float
) -> None:
    count = floor.orders.shape[1]
    for _ in range(steps):
        kept = int(count * (1 - uniform(state) ** 2)) if makespans[BEST] < math.inf else 0
        _keep(floor, kept)
        patience = MOST_PATIENCE * scale * max(0.0, 2 * uniform(state) - 1) if kept else 0.0
        _dispatch(floor, kept, MOST_NOISE * scale * uniform(state), patience, state)
        makespan = 0.0
        for end in floor.ready:
            makespan = max(makespan, end)
        for row in (CURRENT, BEST):
            allowance = -temperature * math.log(uniform(state) + 1e-300) if row == CURRENT else 0.0
            if makespan < makespans[row] + allowance:
                makespans[row] = makespan
                for position in range(count):
                    operation = floor.orders[row, position] = floor.orders[TRIAL, position]
                    floor.ends[row, operation] = floor.ends[TRIAL, operation]


class OpenAnnealer(ShopAnnealer):
    """An open shop is its own mirror image. Each trial turns the schedule round, which closes its gaps."""

    def __init__(self, shop: ShopInstance, starts: Ints, state: Ints, *, reheat: float = 1) -> None:
        self._state = state
        self._temperature = Cooling(reheat * TEMPERATURE.first, TEMPERATURE.last)
        lengths = shop.durations.astype(np.float64)
        jobs, stages = lengths.shape
        ends = (starts + shop.durations).astype(np.float64).ravel()
        operations = np.flatnonzero(lengths)
        self._floor = _Floor(
            lengths,
            shop.capacities.copy(),
            np.zeros((stages, shop.capacities.max())),
            np.zeros(jobs),
            np.zeros((stages, jobs), dtype=np.int64),
            np.zeros(stages, dtype=np.int64),
            np.zeros(jobs),
            np.zeros(stages),
            np.zeros(stages),
            np.tile(ends, (3, 1)),
            np.tile(operations[np.argsort(ends[operations], kind="stable")], (3, 1)),
        )
        self._makespans = np.array([ends.max(), math.inf, math.inf])
        self._scale = float(lengths[lengths > 0].mean())
        self.step_seconds = len(operations) * (40 + stages + min(jobs, MAX_CANDIDATES)) / 1e9
        self.enough_seconds = 20 * len(operations) ** 2 * self.step_seconds

    @property
    def makespan(self) -> float:
        return float(self._makespans[BEST])

    def take_steps(self, steps: int, progress: float) -> None:
        temperature = self._scale * self._temperature.at(progress)
        _anneal(self._floor, self._makespans, self._state, steps, self._scale, temperature)

    def ranks(self) -> Floats:
        lengths = self._floor.lengths
        return self._floor.ends[BEST].reshape(lengths.shape) - lengths
