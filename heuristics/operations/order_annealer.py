"""Annealing on the order in which the jobs enter a flow shop. Later stages serve first come, first served."""

import numpy as np

from schedcert.heuristics.operations.chains import Chain
from schedcert.heuristics.operations.job_orders import judge, propose
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.list_timing import MACHINE, clear
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s

# An operation goes where its end, plus `thrift` times the machine time that it takes, is least.
MOST_THRIFT = 4.0


@inner_kernel
def _serve(
    queue: Indices,
    stage: Int64s,
    ways: Records,
    first_choice: Int64s,
    setups: Int64s,
    thrift: float,
    machines: Records,
    ends: Int64s,
    placed: Int64s,
) -> None:
    for job in queue:
        operation = stage[job]
        if operation < 0:
            continue
        least, chosen, where, begins = np.inf, 0, 0, 0
        for choice in range(first_choice[operation], first_choice[operation + 1]):
            way = ways[np.uint32(choice)]
            machine, free = signed(way.low), machines[way.low].free
            for other in range(way.low + 1, way.high):
                theirs = machines[np.uint32(other)].free
                machine, free = (other, theirs) if theirs < free else (machine, free)
            setup = setups[way.table, machines[way.low].job, job] if way.table >= 0 else 0
            start = max(free + setup, ends[job])
            cost = start + way.time + thrift * (setup + way.time)
            if cost < least:
                least, chosen, where, begins = cost, choice, machine, start
        machines[where].free = ends[job] = begins + ways[chosen].time
        machines[where].job = job
        placed[0, operation], placed[1, operation], placed[2, operation] = chosen, where, begins


@inner_kernel
def _line_up(queue: Indices, ends: Int64s) -> None:
    for at in range(1, len(queue)):
        job, place = queue[at], at
        while place and ends[queue[np.uint32(place - 1)]] > ends[job]:
            queue[np.uint32(place)] = queue[np.uint32(place - 1)]
            place -= 1
        queue[np.uint32(place)] = job


@lean_kernel
def _anneal(
    orders: Indices,
    thrifts: Floats,
    machines: Records,
    ends: Int64s,
    placed: Int64s,
    stages: Int64s,
    jobs: Records,
    ways: Records,
    first_choice: Int64s,
    setups: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
    steps: int,
) -> None:
    queue = orders[2]
    for _ in range(steps):
        changed, has_begun = int(uniform(state) * len(stages)), chain[0].best < np.inf
        former, retunes = (
            thrifts[changed],
            has_begun and len(ways) >= len(first_choice) and uniform(state) < 0.03,
        )
        if retunes:
            thrifts[changed] = MOST_THRIFT * uniform(state) ** 2
        propose(orders, has_begun and not retunes, state)
        for at in range(len(queue)):
            queue[at] = orders[1, at]
        clear(jobs, machines, ends)
        for stage in range(len(stages)):
            # With set-ups the order itself is worth keeping.
            if stage and not len(setups):
                _line_up(queue, ends)
            _serve(queue, stages[stage], ways, first_choice, setups, thrifts[stage], machines, ends, placed)
        if not judge(orders, jobs, ends, placed, chain, best, state):
            thrifts[changed] = former


class OrderAnnealer(Chain):
    rates = (0.25, 0.003)

    def __init__(self, layout: Layout, state: RandomState) -> None:
        super().__init__(layout, state)
        operations, jobs = layout.operations, len(layout.jobs)
        ways = int((layout.ways["high"] - layout.ways["low"]).sum())
        self.items, self.step_seconds = jobs, 1e-7 + 1.2e-8 * layout.size + 2.5e-9 * ways
        stage = np.unique(operations.step, return_inverse=True)[1]
        self._stages = np.full((stage.max() + 1, jobs), -1)
        self._stages[stage, layout.job] = np.arange(layout.size)
        self._orders, self._thrifts = np.zeros((3, jobs), dtype=np.uint32), np.full(len(self._stages), 0.5)
        self._machines, self._ends = np.zeros(layout.machine_count, MACHINE), np.zeros(jobs, dtype=np.int64)
        self._placed = np.zeros_like(self.kept)

    def _load(self, solution: Solution) -> None:
        self._orders[0] = np.argsort(np.append(solution.start, 0)[self.layout.first[:-1]], kind="stable")

    def _advance(self, steps: int) -> None:
        layout = self.layout
        own = self._orders, self._thrifts, self._machines, self._ends, self._placed, self._stages
        shop = layout.jobs, layout.ways, layout.first_choice, layout.setups
        _anneal(*own, *shop, self.record, self.kept, self.state, steps)
