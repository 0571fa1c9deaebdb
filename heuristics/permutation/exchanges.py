"""Annealing's moves. Each exchanges two blocks of the order, and is valued at 16 places at once."""

import math

import numpy as np
from numpy.typing import NDArray

from schedcert.heuristics.permutation.order_table import (
    AHEAD,
    COST,
    DUE,
    END,
    FINE,
    FRONT,
    JOINT,
    LATER,
    NEVER,
    RATE,
    RESULT,
    SETUP,
    TIME,
    Setups,
    Sizes,
    group_start,
    open_with,
    refresh,
    write_setups,
)
from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import REAL_LANES, count, load, reals, store, uniform, where
from schedcert.numeric.numbers import Floats, Int64s

LANES = REAL_LANES
# The fields of `state`.
VALUE, BEST, TEMPERATURE, WORK = range(4)


@lean_kernel
def _source(offset: int, early: int, middle: int, late: int) -> int:
    """Which job comes to this offset when the blocks `early` and `late` change places."""
    if offset < late:
        return offset + early + middle
    if offset < late + middle:
        return offset - late + early
    return offset - late - middle if offset < early + middle + late else offset


@lean_kernel
def _try(
    table: Floats,
    sizes: Sizes,
    setups: Setups,
    order: Int64s,
    start: int,
    blocks: tuple[int, int, int],
    allowed: float,
) -> int:
    """Value the move at `start` and the 15 next places, into RESULT: the new value under a largest cost, and
    else the change. Returns the jobs timed, as a negative number if no result is below `allowed`."""
    jobs, machines, width, is_max, counts_jobs = sizes
    length = blocks[0] + blocks[1] + blocks[2]
    has_setups = len(setups[1]) > 0
    times = group_start(sizes, TIME)
    ends = group_start(sizes, END)
    front = group_start(sizes, FRONT)
    ahead = group_start(sizes, AHEAD)
    stop = machines * width
    zero = reals(0)
    if has_setups and start == 1:
        open_with(table, sizes, setups, order[1 + blocks[0] + blocks[1]])
    for at in range(0, stop, width):
        store(table, front + at, load(table, ends + at + start - 1))
    if has_setups and start == 1:
        open_with(table, sizes, setups, order[1])
    result = load(table, COST * width + start - 1) if is_max else zero
    # Places where the move would run past the last job.
    result = where(load(table, DUE * width + start + length - 1) < reals(-NEVER), result, reals(-NEVER))
    before = start - 1
    for position in range(start, jobs + 2):
        source = start + _source(position - start, blocks[0], blocks[1], blocks[2])
        end = load(table, source)
        setup = group_start(sizes, SETUP) + source
        if has_setups:
            if source != before + 1:
                setup = group_start(sizes, JOINT)
                for lane in range(LANES):
                    pair = order[np.uint64(before + lane)], order[np.uint64(source + lane)]
                    write_setups(table, setup + lane, width, setups, pair[0], pair[1])
            for at in range(0, stop, width):
                free = load(table, front + at) + load(table, setup + at)
                end = max(free, end) + load(table, times + at + source)
                store(table, front + at, end)
        else:
            for at in range(0, stop, width):
                end = max(load(table, front + at), end) + load(table, times + at + source)
                store(table, front + at, end)
        before = source
        past = position - start - length + 1 - has_setups
        late = end - load(table, DUE * width + source)
        if is_max:
            result = max(result, late)
            if past == 0:
                result = max(result, load(table, LATER * width + position))
                for at in range(0, stop, width):
                    result = max(result, load(table, front + at) + load(table, ahead + at + position))
                break
        else:
            cost = load(table, FINE * width + source) + load(table, RATE * width + source) * late
            result = result + (where(zero < late, cost, zero) - load(table, COST * width + position))
            if past >= 0 and past & 3 == 0 and not counts_jobs:
                least = result
                for at in range(0, stop, width):
                    delay = load(table, front + at) - load(table, ends + at + position)
                    least = least + delay * load(table, ahead + at + position)
                if not count(least < reals(allowed)):
                    return start - position - 1
    store(table, RESULT * width, result)
    return before - start + 1 if count(result < reals(allowed)) else start - before - 1


@lean_kernel
def anneal(
    table: Floats,
    sizes: Sizes,
    setups: Setups,
    by_job: Floats,
    orders: Int64s,
    moves: Int64s,
    state: Floats,
    random: NDArray[np.uint64],
    uphill: float,
    gain: float,
    work: float,
) -> None:
    """Try moves for so much work, and steer the temperature so that this share of the tries goes uphill.

    The rows of `orders` are the current order, the best one, and room for a copy.
    """
    jobs, machines, width, is_max, _ = sizes
    order = orders[0]
    state[WORK] = 0
    while state[WORK] < work:
        move = int(uniform(random) * len(moves))
        blocks = moves[move, 0], moves[move, 1], moves[move, 2]
        length = blocks[0] + blocks[1] + blocks[2]
        places = jobs - length + 1
        start = 1 + max(0, min(int(uniform(random) * (places + LANES)) - LANES, places - LANES))
        now = state[VALUE] if is_max else 0.0
        allowed = now - state[TEMPERATURE] * math.log(1 - uniform(random))
        timed = _try(table, sizes, setups, order, start, blocks, allowed)
        state[WORK] += (abs(timed) + 4) * (machines + 2) + 40 * len(setups[1])
        # Short moves go on long after the order as a whole has frozen, so they do not steer.
        steering = gain * (length > min(5, jobs // 3))
        state[TEMPERATURE] = min(state[TEMPERATURE] * (1 + steering * uphill), 1e20)
        if timed < 0:
            continue
        lane = int(uniform(random) * LANES)
        while table[RESULT * width + lane] >= np.float32(allowed):
            lane = (lane + 1) % LANES
        if table[RESULT * width + lane] > now:
            state[TEMPERATURE] *= 1 - steering
        start += lane
        for offset in range(length):
            orders[2, offset] = order[start + _source(offset, blocks[0], blocks[1], blocks[2])]
        for offset in range(length):
            order[start + offset] = orders[2, offset]
        state[VALUE] = refresh(table, sizes, setups, by_job, order, start, start + length - 1)
        state[WORK] += 1.5 * jobs * (machines + 2)
        if state[VALUE] < state[BEST]:
            state[BEST] = state[VALUE]
            for position in range(jobs + 1):
                orders[1, position] = order[position]
