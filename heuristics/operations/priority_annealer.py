"""Annealing on the jobs' priorities, for job and open shops. No machine is idle while work waits for it."""

import numpy as np

from schedcert.heuristics.operations.chains import Chain
from schedcert.heuristics.operations.job_orders import judge, propose
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.list_timing import clear
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.numbers import Int64s

NEVER = 2**62
MACHINE = np.dtype([("free", np.int64), ("wakes", np.int64), ("job", np.uint32)], align=True)
# The operations, then a node that closes each pool's queue, which is kept in order of rank.
WAITER = np.dtype(
    [(name, np.uint32) for name in ("following", "rank", "job", "queue", "low", "high", "is_followed")]
    + [("table", np.int32), ("time", np.int64)],
    align=True,
)


@inner_kernel
def _join(waiters: Records, operation: int) -> None:
    waiter = waiters[operation]
    previous = waiter.queue
    while waiters[waiters[previous].following].rank < waiter.rank:
        previous = waiters[previous].following
    waiter.following, waiters[previous].following = waiters[previous].following, operation


@inner_kernel
def _dispatch(
    waiters: Records, queues: Indices, setups: Int64s, machines: Records, ends: Int64s, placed: Int64s
) -> None:
    """An operation joins its queue when the one before it starts, and is passed over until its job is free.

    A machine's `wakes` is the soonest that it could start anything.
    """
    size = placed.shape[1]
    for _ in range(size):
        chosen, now = 0, NEVER
        while True:
            now = NEVER
            for each in range(len(machines)):
                chosen, now = (each, machines[each].wakes) if machines[each].wakes < now else (chosen, now)
            previous, soonest = queues[chosen], NEVER
            operation = waiters[previous].following
            while operation < size and ends[waiters[operation].job] > now:
                soonest = min(soonest, ends[waiters[operation].job])
                previous, operation = operation, waiters[operation].following
            if operation < size:
                break
            machines[chosen].wakes = soonest
        waiter, machine = waiters[operation], machines[chosen]
        waiters[previous].following = waiter.following
        setup = setups[waiter.table, machine.job, waiter.job] if waiter.table >= 0 else 0
        start = max(machine.free + setup, ends[waiter.job])
        machine.wakes = machine.free = ends[waiter.job] = start + waiter.time
        machine.job, placed[1, operation], placed[2, operation] = waiter.job, chosen, start
        if waiter.is_followed:
            _join(waiters, operation + 1)
            following = waiters[operation + 1]
            for each in range(following.low, following.high):
                other = machines[each]
                other.wakes = max(other.free, min(other.wakes, ends[waiter.job]))


@lean_kernel
def _anneal(
    orders: Indices,
    waiters: Records,
    queues: Indices,
    machines: Records,
    ends: Int64s,
    placed: Int64s,
    first: Int64s,
    jobs: Records,
    setups: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
    steps: int,
) -> None:
    for _ in range(steps):
        propose(orders, chain[0].best < np.inf, state)
        clear(jobs, machines, ends)
        for each in range(len(machines)):
            machines[each].wakes = 0
        for rank in range(len(jobs) - 1, -1, -1):
            job = orders[1, rank]
            for operation in range(first[job], first[job + 1]):
                waiters[operation].rank = rank
                if operation == first[job] or not waiters[operation - 1].is_followed:
                    _join(waiters, operation)
        _dispatch(waiters, queues, setups, machines, ends, placed)
        judge(orders, jobs, ends, placed, chain, best, state)


class PriorityAnnealer(Chain):
    """It keeps the choices that it is given."""

    rates = (0.25, 0.003)

    def __init__(self, layout: Layout, state: RandomState) -> None:
        super().__init__(layout, state)
        size, jobs, capacity = layout.size, len(layout.jobs), layout.operations.capacity
        self.items = jobs
        self.step_seconds = 1e-7 + size * (3e-8 + 2e-9 * layout.machine_count + 1e-9 * jobs / len(capacity))
        self._queues = (size + np.repeat(np.arange(len(capacity)), capacity)).astype(np.uint32)
        self._waiters = np.zeros(size + len(capacity), WAITER)
        self._waiters["following"], self._waiters["rank"] = np.arange(len(self._waiters)), jobs
        self._waiters["job"][:size] = layout.job
        self._waiters["is_followed"][: size - 1] = (np.diff(layout.job) == 0) & (not layout.is_open)
        self._orders, self._placed = np.zeros((2, jobs), dtype=np.uint32), np.zeros_like(self.kept)
        self._machines, self._ends = np.zeros(layout.machine_count, MACHINE), np.zeros(jobs, dtype=np.int64)

    def _load(self, solution: Solution) -> None:
        layout = self.layout
        last_starts = np.zeros(len(layout.jobs), dtype=np.int64)
        np.maximum.at(last_starts, layout.job, solution.start)
        self._orders[0], self._placed[0] = np.argsort(last_starts, kind="stable"), solution.choice
        for field in ("time", "table", "low", "high"):
            self._waiters[field][: layout.size] = layout.ways[field][solution.choice]
        self._waiters["queue"][: layout.size] = layout.size + layout.operations.pool[solution.choice]

    def _advance(self, steps: int) -> None:
        own = self._orders, self._waiters, self._queues, self._machines, self._ends, self._placed
        shop = self.layout.first, self.layout.jobs, self.layout.setups
        _anneal(*own, *shop, self.record, self.kept, self.state, steps)
