"""Kernels that run a shop by the jobs' ranks: a machine that is free takes the best of the work that waits.

An operation joins the queues of its pools when the one before it starts. A queue is a set of ranks, in bits.
"""

import numpy as np

from schedcert.heuristics.operations.kernels import Indices, Records, signed
from schedcert.heuristics.operations.packed_shop import PackedShop
from schedcert.numeric.bundles import Bundle, Float64s, Int32s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import lowest_bit
from schedcert.numeric.numbers import Int64s

NEVER = 2**62
WORD_BITS = 64
# The places in `ShopFloor.penalties`. A unit of idle time costs so many ranks, and so does a unit of set-up
# in each pool. An operation goes where its end, plus a penalty times the machine time that it takes, is
# least.
IDLING, WORKLOAD, FIRST_POOL = range(3)


class ShopFloor(Bundle):
    """A shop while it is dispatched."""

    job_count: int
    machine_count: int
    words: int
    is_open: int
    penalties: Float64s
    first: Int32s
    first_choice: Int32s
    choice_pool: Int32s
    choice_time: Int64s
    setups: Int64s

    # By pool. `waiting` has the operation of each rank in its queue.
    first_machine: Int32s
    setups_at: Int64s
    last_job: Int64s
    queues: Int64s
    waiting: Int32s

    # By machine. `wakes` is the soonest that it could start anything.
    pool: Int32s
    free: Int64s
    wakes: Int64s

    # By rank.
    job: Int32s
    ready: Int64s


def floor_of(packed: PackedShop) -> ShopFloor:
    operations = packed.operations
    pool_count = len(operations.pools)
    floor = ShopFloor()
    floor.job_count = len(packed.jobs)
    floor.machine_count = packed.machine_count
    floor.words = -(-floor.job_count // WORD_BITS)
    floor.is_open = packed.is_open
    floor.penalties = np.zeros(FIRST_POOL + pool_count)
    floor.first = packed.first
    floor.first_choice = packed.first_choice
    floor.choice_pool = operations.pool
    floor.choice_time = packed.choices["time"]
    floor.setups = packed.setups
    floor.first_machine = np.append(0, np.cumsum(operations.capacity))
    floor.setups_at = packed.setups_at[floor.first_machine[:-1]]
    floor.last_job = np.zeros(pool_count, dtype=np.int64)
    floor.queues = np.zeros(pool_count * floor.words, dtype=np.int64)
    floor.waiting = np.zeros(pool_count * floor.job_count, dtype=np.int32)
    floor.pool = np.repeat(np.arange(pool_count), operations.capacity)
    floor.free = np.zeros(floor.machine_count, dtype=np.int64)
    floor.wakes = np.zeros(floor.machine_count, dtype=np.int64)
    floor.job = np.zeros(floor.job_count)
    floor.ready = np.zeros(floor.job_count, dtype=np.int64)
    return floor


@inlined_kernel
def _setup(floor: ShopFloor, pool: int, rank: int) -> int:
    if floor.setups_at[pool] < 0:
        return 0
    return floor.setups[floor.setups_at[pool] + floor.last_job[pool] * floor.job_count + floor.job[rank]]


@inlined_kernel
def _join(floor: ShopFloor, rank: int, operation: int) -> None:
    for choice in range(floor.first_choice[operation], floor.first_choice[operation + 1]):
        pool = floor.choice_pool[choice]
        floor.queues[pool * floor.words + rank // WORD_BITS] |= 1 << rank % WORD_BITS
        floor.waiting[pool * floor.job_count + rank] = operation
        for machine in range(floor.first_machine[pool], floor.first_machine[pool + 1]):
            floor.wakes[machine] = max(floor.free[machine], min(floor.wakes[machine], floor.ready[rank]))


@inlined_kernel
def _pick(floor: ShopFloor, machine: int) -> int:
    """The rank that the machine takes. If no job is there yet, it is -1, and the machine wakes later."""
    pool = floor.pool[machine]
    now = floor.wakes[machine]
    least = np.inf
    chosen = -1
    soonest = NEVER
    for at in range(floor.words):
        word = floor.queues[pool * floor.words + at]
        while word:
            rank = WORD_BITS * at + lowest_bit(word)
            word &= word - 1
            if rank >= least and soonest <= now:
                return chosen
            soonest = min(soonest, floor.ready[rank])
            cost = rank + floor.penalties[IDLING] * max(floor.ready[rank] - now, 0)
            # A large table of set-ups is slow to read.
            if cost < least:
                cost += floor.penalties[FIRST_POOL + pool] * _setup(floor, pool, rank)
            if cost < least:
                least = cost
                chosen = rank
    if soonest <= now:
        return chosen
    floor.wakes[machine] = soonest
    return -1


@inlined_kernel
def _start(floor: ShopFloor, rank: int, operation: int, picked_by: int, placed: Int64s) -> None:
    """It may go to another pool than the one that picked it."""
    least = np.inf
    chosen = chosen_machine = chosen_start = 0
    for choice in range(floor.first_choice[operation], floor.first_choice[operation + 1]):
        pool = floor.choice_pool[choice]
        floor.queues[pool * floor.words + rank // WORD_BITS] &= ~(1 << rank % WORD_BITS)
        machine = picked_by
        if pool != floor.pool[picked_by]:
            machine = signed(floor.first_machine[pool])
            for other in range(machine + 1, floor.first_machine[pool + 1]):
                machine = other if floor.free[other] < floor.free[machine] else machine
        setup = _setup(floor, pool, rank)
        start = max(floor.ready[rank], floor.free[machine] + setup)
        time = floor.choice_time[choice]
        cost = start + time + floor.penalties[WORKLOAD] * (setup + time)
        if cost < least:
            least = cost
            chosen = choice
            chosen_machine = machine
            chosen_start = start
    end = chosen_start + floor.choice_time[chosen]
    floor.free[chosen_machine] = floor.wakes[chosen_machine] = floor.ready[rank] = end
    floor.last_job[floor.choice_pool[chosen]] = floor.job[rank]
    placed[0, operation] = chosen
    placed[1, operation] = chosen_machine
    placed[2, operation] = chosen_start


@inner_kernel
def dispatch(floor: ShopFloor, order: Indices, jobs: Records, ends: Int64s, placed: Int64s) -> None:
    """Fill in the jobs' `ends`, and in `placed` each operation's choice, machine and start."""
    for machine in range(floor.machine_count):
        floor.free[machine] = 0
        floor.wakes[machine] = NEVER
        floor.last_job[floor.pool[machine]] = floor.job_count
    for rank in range(floor.job_count):
        job = signed(order[rank])
        floor.job[rank] = job
        floor.ready[rank] = jobs[job].release
        stop = signed(floor.first[job + 1])
        for operation in range(floor.first[job], stop if floor.is_open else min(stop, floor.first[job] + 1)):
            _join(floor, rank, operation)
    left = placed.shape[1]
    while left:
        machine = 0
        now = NEVER
        for other in range(floor.machine_count):
            machine, now = (other, floor.wakes[other]) if floor.wakes[other] < now else (machine, now)
        rank = _pick(floor, machine)
        if rank < 0:
            continue
        left -= 1
        operation = signed(floor.waiting[floor.pool[machine] * floor.job_count + rank])
        _start(floor, rank, operation, machine, placed)
        if not floor.is_open and operation + 1 < floor.first[floor.job[rank] + 1]:
            _join(floor, rank, operation + 1)
    for rank in range(floor.job_count):
        ends[floor.job[rank]] = floor.ready[rank]
