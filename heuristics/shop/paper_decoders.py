"""From a job order to start times, by the shop paper's dispatching rules; and the moves that call on them.

A queue holds `time << bits | position`, so that one comparison settles the time and then the tie.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.heuristics.order_moves import move_at_random, move_job
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

# A rule is the sign with which an operation's length enters its priority.
FIFO = 0
LPT = -1
SPT = 1
NEVER = 2**63 - 1

# Times with a row for each stage; each stage's machines; `bits`; whether routing is open; whether to try
# plain FIFO, and the three rules; five rows of scratch, one longer than the number of jobs.
DecoderTables = tuple[Int64s, Int64s, int, bool, bool, bool, Int64s]


@kernel
def _replace_least(heap: Int64s, size: int, key: int) -> None:
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if key <= heap[child]:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = key


@kernel
def _push(heap: Int64s, size: int, key: int) -> None:
    while size and key < heap[(size - 1) >> 1]:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = key


@kernel
def _sort(keys: Int64s, count: int) -> None:
    """Shell's sort, which is quick on queues that are nearly in order."""
    gap = 1
    while 9 * gap < count - 20:
        gap = 3 * gap + 1
    while gap:
        for last in range(gap, count):
            key = keys[last]
            at = last
            while at >= gap and keys[at - gap] > key:
                keys[at] = keys[at - gap]
                at = at - gap
            keys[at] = key
        gap //= 3


@kernel
def _serve(shop: DecoderTables, order: Int64s, stage: int, rule: int, queue: Int64s, leaving: Int64s) -> int:
    """One stage: a free machine takes the waiting job that the rule prefers. Returns the last end."""
    times, machines, bits, _, _, _, scratch = shop
    lengths = times[stage]
    free = scratch[3]
    waiting = scratch[4]
    mask = (1 << bits) - 1
    count = len(order)
    size = machines[stage]
    for machine in range(size):
        free[machine] = 0
    arrived = waits = now = last_end = 0
    for served in range(count):
        key = queue[served]
        if rule != FIFO:
            now = max(now, free[0]) if waits else max(now, free[0], queue[arrived] >> bits)
            while arrived < count and queue[arrived] >> bits <= now:
                _push(waiting, waits, rule * lengths[order[queue[arrived] & mask]] << bits | arrived)
                waits += 1
                arrived += 1
            key = queue[waiting[0] & mask]
            waits -= 1
            _replace_least(waiting, waits, waiting[waits])
        length = lengths[order[key & mask]]
        if length:
            end = max(key >> bits, free[0]) + length
            _replace_least(free, size, end)
            key = end << bits | key & mask
            last_end = max(last_end, end)
        leaving[served] = key
    return last_end


@kernel
def _flow(shop: DecoderTables, order: Int64s, by_rules: bool, starts: Int64s) -> int:
    """After the first stage, `by_rules` lets each take whichever rule ends it soonest."""
    times, _, bits, _, _, _, scratch = shop
    queue = scratch[0]
    best = scratch[1]
    trial = scratch[2]
    for position in range(len(order)):
        queue[position] = position
    makespan = 0
    for stage in range(len(times)):
        soonest = NEVER
        for turn in range(3 if by_rules and stage else 1):
            end = _serve(shop, order, stage, (FIFO, LPT, SPT)[turn], queue, trial)
            if end < soonest:
                soonest = end
                best, trial = trial, best
        queue, best = best, queue
        makespan = max(makespan, soonest)
        _sort(queue, len(order))
        for position in range(len(order) if len(starts) else 0):
            job = order[queue[position] & (1 << bits) - 1]
            starts[job, stage] = (queue[position] >> bits) - times[stage, job]
    return makespan


@kernel
def _open(shop: DecoderTables, order: Int64s, rule: int, starts: Int64s) -> int:
    """The job that has been free longest goes where it can start soonest.

    The rule settles ties. After it, the k-th job of the order prefers the stages from the k-th on.
    """
    times, machines, bits, _, _, _, scratch = shop
    queue = scratch[0]
    size = len(order)
    stages = len(times)
    free = np.zeros((stages, machines.max()), np.int64)
    left = np.empty((size, stages), np.int64)
    for position in range(size):
        queue[position] = position
        for stage in range(stages):
            left[position, stage] = times[stage, order[position]]
    makespan = 0
    while size:
        ready = queue[0] >> bits
        position = queue[0] & (1 << bits) - 1
        chosen = -1
        soonest = NEVER
        length = 0
        first = position % stages
        for step in range(first, first + stages):
            stage = step if step < stages else step - stages
            start = max(ready, free[stage, 0])
            own = left[position, stage]
            if own and (start < soonest or (start == soonest and rule * own < rule * length)):
                chosen = stage
                soonest = start
                length = own
        if chosen < 0:
            size -= 1
            makespan = ready
            _replace_least(queue, size, queue[size])
            continue
        left[position, chosen] = 0
        _replace_least(free[chosen], machines[chosen], soonest + length)
        _replace_least(queue, size, soonest + length << bits | position)
        if len(starts):
            starts[order[position], chosen] = soonest
    return makespan


@kernel
def decode(shop: DecoderTables, order: Int64s, starts: Int64s) -> int:
    """The makespan by the better decoder. `starts` is filled in, with a row for each job, unless empty."""
    _, _, _, is_open, plain, by_rules, _ = shop
    least = NEVER
    winner = 0
    last = (2 if is_open else 1) if by_rules else 0
    # One more turn repeats the winner, to write down its starts.
    for turn in range(0 if plain or is_open else 1, last + 1 + (len(starts) > 0)):
        variant, wanted = (turn, starts[:0]) if turn <= last else (winner, starts)
        if is_open:
            makespan = _open(shop, order, (FIFO, LPT, SPT)[variant], wanted)
        else:
            makespan = _flow(shop, order, variant > 0, wanted)
        if makespan < least:
            least = makespan
            winner = variant
    return least


@kernel
def try_moves(
    shop: DecoderTables,
    order: Int64s,
    makespan: int,
    interchange: bool,
    count: int,
    state: NDArray[np.uint64],
) -> int:
    """Random insertions or interchanges, each kept unless it lengthens the schedule."""
    no_starts = np.empty((0, 0), np.int64)
    for _ in range(count):
        source, target = move_at_random(order, interchange, state)
        trial = decode(shop, order, no_starts)
        if trial <= makespan:
            makespan = trial
        else:
            move_job(order, target, source, interchange)
    return makespan
