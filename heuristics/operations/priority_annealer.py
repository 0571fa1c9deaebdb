"""Annealing on the jobs' priorities, for job and open shops. No machine is idle while work waits for it."""

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.job_orders import accept_or_reject, propose
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records
from schedcert.heuristics.operations.list_timing import clear
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.numbers import Int64s

NEVER = 2**62
MACHINE = np.dtype([("free", np.int64), ("wakes", np.int64), ("job", np.uint32)], align=True)
# The operations, then a node that closes each pool's queue, which is kept in order of rank.
QUEUED = np.dtype(
    [
        (name, np.uint32)
        for name in ("following", "rank", "job", "queue", "first_machine", "end_machine", "is_followed")
    ]
    + [("table", np.int32), ("time", np.int64)],
    align=True,
)


@inner_kernel
def _join(queued: Records, operation: int) -> None:
    entry = queued[operation]
    previous = entry.queue
    while queued[queued[previous].following].rank < entry.rank:
        previous = queued[previous].following
    entry.following = queued[previous].following
    queued[previous].following = operation


@inner_kernel
def _dispatch(
    queued: Records, queues: Indices, setups: Int64s, machines: Records, ends: Int64s, placed: Int64s
) -> None:
    """An operation joins its queue when the one before it starts, and is passed over until its job is free.

    A machine's `wakes` is the soonest that it could start anything.
    """
    size = placed.shape[1]
    for _ in range(size):
        chosen = 0
        now = NEVER
        while True:
            now = NEVER
            for each in range(len(machines)):
                chosen, now = (each, machines[each].wakes) if machines[each].wakes < now else (chosen, now)
            previous = queues[chosen]
            soonest = NEVER
            operation = queued[previous].following
            while operation < size and ends[queued[operation].job] > now:
                soonest = min(soonest, ends[queued[operation].job])
                previous = operation
                operation = queued[operation].following
            if operation < size:
                break
            machines[chosen].wakes = soonest
        entry = queued[operation]
        machine = machines[chosen]
        queued[previous].following = entry.following
        setup = setups[entry.table, machine.job, entry.job] if entry.table >= 0 else 0
        start = max(machine.free + setup, ends[entry.job])
        machine.wakes = machine.free = ends[entry.job] = start + entry.time
        machine.job = entry.job
        placed[1, operation] = chosen
        placed[2, operation] = start
        if entry.is_followed:
            _join(queued, operation + 1)
            following = queued[operation + 1]
            for each in range(following.first_machine, following.end_machine):
                other = machines[each]
                other.wakes = max(other.free, min(other.wakes, ends[entry.job]))


@lean_kernel
def _anneal(
    orders: Indices,
    queued: Records,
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
                queued[operation].rank = rank
                if operation == first[job] or not queued[operation - 1].is_followed:
                    _join(queued, operation)
        _dispatch(queued, queues, setups, machines, ends, placed)
        accept_or_reject(orders, jobs, ends, placed, chain, best, state)


class PriorityAnnealer(OperationsAnnealer):
    """It keeps the choices that it is given."""

    acceptance = Cooling(0.25, 0.003)

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        size = packed.size
        jobs = len(packed.jobs)
        capacity = packed.operations.capacity
        self.items = jobs
        self.step_seconds = 1e-7 + size * (3e-8 + 2e-9 * packed.machine_count + 1e-9 * jobs / len(capacity))
        self._queues = (size + np.repeat(np.arange(len(capacity)), capacity)).astype(np.uint32)
        self._queued = np.zeros(size + len(capacity), QUEUED)
        self._queued["following"] = np.arange(len(self._queued))
        self._queued["rank"] = jobs
        self._queued["job"][:size] = packed.job
        self._queued["is_followed"][: size - 1] = (np.diff(packed.job) == 0) & (not packed.is_open)
        self._orders = np.zeros((2, jobs), dtype=np.uint32)
        self._placed = np.zeros_like(self.kept)
        self._machines = np.zeros(packed.machine_count, MACHINE)
        self._ends = np.zeros(jobs, dtype=np.int64)

    def _load(self, solution: Solution) -> None:
        packed = self.packed
        last_starts = np.zeros(len(packed.jobs), dtype=np.int64)
        np.maximum.at(last_starts, packed.job, solution.start)
        self._orders[0] = np.argsort(last_starts, kind="stable")
        self._placed[0] = solution.choice
        for field in ("time", "table", "first_machine", "end_machine"):
            self._queued[field][: packed.size] = packed.choices[field][solution.choice]
        self._queued["queue"][: packed.size] = packed.size + packed.operations.pool[solution.choice]

    def _run_kernel(self, steps: int) -> None:
        own = self._orders, self._queued, self._queues, self._machines, self._ends, self._placed
        shop = self.packed.first, self.packed.jobs, self.packed.setups
        _anneal(*own, *shop, self.record, self.kept, self.state, steps)
