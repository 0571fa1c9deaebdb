"""Annealing's kernels. A move exchanges two blocks of the order, and is valued at 16 places at once.

All is in one flat table of floats with a column for each position. Column 0 and those after the last job hold
an empty job. Its rows are those named below, and then for each group below a row for each machine.
"""

import math

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel_with
from schedcert.numeric.lanes import REAL_LANES, count, load, reals, store, uniform, where
from schedcert.numeric.numbers import Floats, Int64s

LANES = REAL_LANES
# A late job costs FINE + RATE * lateness. Under a largest cost, COST is the largest so far, and LATER is what
# the later jobs cost whenever the machines become free.
RELEASE, DUE, FINE, RATE, COST, LATER, RESULT, JOB_ROWS = range(8)
# What the later jobs cost is at least linear in a position's ENDs, with the slopes AHEAD. Under a largest
# cost AHEAD holds the tails. JOINT and FRONT are the set-ups and ends of the 16 moves.
TIME, SETUP, END, AHEAD, JOINT, FRONT, GROUPS = range(7)
# The fields of `state`.
VALUE, BEST, HEAT, WORK = range(4)
NEVER = np.float32(-1e30)

# The jobs, the machines, the table's width, whether the largest cost counts, and whether late jobs do.
Sizes = tuple[int, int, int, bool, bool]
# By the job before, the job and the machine; and by job and machine, before the first job.
Setups = tuple[Floats, Int64s, Floats]

_kernel = kernel_with(_nrt=False)


@_kernel
def _row(sizes: Sizes, group: int) -> int:
    return (JOB_ROWS + group * sizes[1]) * sizes[2]


@_kernel
def _join(table: Floats, at: int, width: int, setups: Setups, before: int, job: int) -> None:
    between, changing, _ = setups
    for column in range(len(changing)):
        table[np.uint64(at + changing[column] * width)] = between[np.uint64(before), np.uint64(job), column]


@_kernel
def _open(table: Floats, sizes: Sizes, setups: Setups, job: int) -> None:
    """The first job's set-ups stand as the ends of column 0."""
    for machine in range(sizes[1]):
        table[_row(sizes, END) + machine * sizes[2]] = setups[2][job, machine]


@_kernel
def _forward(table: Floats, sizes: Sizes, first: int) -> float:
    """Time the jobs from a position on. Returns the order's value."""
    jobs, machines, width, is_max, counts_jobs = sizes
    group, zero = np.uint64(machines * width), np.float32(0)
    for position in range(first, jobs + 1):
        end, at = table[np.uint64(position)], np.uint64(_row(sizes, TIME) + position)
        for _ in range(machines):
            end = max(table[at + group + group - np.uint64(1)] + table[at + group], end) + table[at]
            table[at + group + group] = end
            at += np.uint64(width)
        late = end - table[np.uint64(DUE * width + position)]
        cost = table[np.uint64(FINE * width + position)] + table[np.uint64(RATE * width + position)] * late
        at = np.uint64(COST * width + position)
        table[at] = max(late, table[at - np.uint64(1)]) if is_max else cost if late > 0 else zero
    value = 0.0
    for position in range(1, jobs + 1):
        cost = table[np.uint64(COST * width + position)]
        value += table[np.uint64(FINE * width + position)] * (cost > 0) if counts_jobs else cost
    return table[COST * width + jobs] if is_max else value


@_kernel
def _tails(table: Floats, sizes: Sizes, last: int) -> None:
    machines, width = sizes[1], sizes[2]
    group = np.uint64(machines * width)
    for position in range(last, 0, -1):
        tail = -table[np.uint64(DUE * width + position)]
        at = np.uint64(_row(sizes, SETUP) - width + position)
        for _ in range(machines):
            tail = max(tail, table[at + group * np.uint64(AHEAD)]) + table[at]
            table[at + group * np.uint64(AHEAD) - np.uint64(1)] = tail + table[at + group]
            at -= np.uint64(width)
        at = np.uint64(LATER * width + position)
        table[at - np.uint64(1)] = max(table[at], table[np.uint64(position)] + tail)


@_kernel
def _slopes(table: Floats, sizes: Sizes) -> None:
    """Send each late job's weight back along its critical path."""
    jobs, machines, width = sizes[0], sizes[1], sizes[2]
    group = np.uint64(machines * width)
    for position in range(jobs, 0, -1):
        flow = table[np.uint64(RATE * width + position)] * np.float32(table[COST * width + position] > 0)
        at = np.uint64(_row(sizes, END) - width + position)
        for machine in range(machines - 1, -1, -1):
            ready = table[at + group - np.uint64(width) if machine else np.uint64(position)]
            flow += table[at + group + group]
            along = flow * np.float32(table[at + group - np.uint64(1)] + table[at] >= ready)
            table[at + group + group - np.uint64(1)] = along
            flow -= along
            at -= np.uint64(width)


@_kernel
def refresh(
    table: Floats, sizes: Sizes, setups: Setups, by_job: Floats, order: Int64s, first: int, last: int
) -> float:
    """Bring the table up to date with an order that changed in these positions. Returns its value."""
    jobs, machines, width, is_max, counts_jobs = sizes
    last = min(last + 1, jobs)
    for position in range(first, last + 1):
        job = np.uint64(order[position])
        for row in range(COST):
            table[np.uint64(row * width + position)] = by_job[job, row]
        for machine in range(machines):
            table[np.uint64((JOB_ROWS + machine) * width + position)] = by_job[job, COST + machine]
        _join(table, _row(sizes, SETUP) + position, width, setups, order[position - 1], order[position])
    _open(table, sizes, setups, order[1])
    value = _forward(table, sizes, first)
    if is_max:
        _tails(table, sizes, last)
    elif not counts_jobs:
        _slopes(table, sizes)
    return value


@_kernel
def _source(offset: int, early: int, middle: int, late: int) -> int:
    """Which job comes to this offset when the blocks `early` and `late` change places."""
    if offset < late:
        return offset + early + middle
    if offset < late + middle:
        return offset - late + early
    return offset - late - middle if offset < early + middle + late else offset


@_kernel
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
    length, has_setups = blocks[0] + blocks[1] + blocks[2], len(setups[1]) > 0
    times, ends, front = _row(sizes, TIME), _row(sizes, END), _row(sizes, FRONT)
    ahead, stop, zero = _row(sizes, AHEAD), machines * width, reals(0)
    if has_setups and start == 1:
        _open(table, sizes, setups, order[1 + blocks[0] + blocks[1]])
    for at in range(0, stop, width):
        store(table, front + at, load(table, ends + at + start - 1))
    if has_setups and start == 1:
        _open(table, sizes, setups, order[1])
    result = load(table, COST * width + start - 1) if is_max else zero
    # Places where the move would run past the last job.
    result = where(load(table, DUE * width + start + length - 1) < reals(-NEVER), result, reals(-NEVER))
    before = start - 1
    for position in range(start, jobs + 2):
        source = start + _source(position - start, blocks[0], blocks[1], blocks[2])
        end, setup = load(table, source), _row(sizes, SETUP) + source
        if has_setups:
            if source != before + 1:
                setup = _row(sizes, JOINT)
                for lane in range(LANES):
                    pair = order[np.uint64(before + lane)], order[np.uint64(source + lane)]
                    _join(table, setup + lane, width, setups, pair[0], pair[1])
            for at in range(0, stop, width):
                free = load(table, front + at) + load(table, setup + at)
                end = max(free, end) + load(table, times + at + source)
                store(table, front + at, end)
        else:
            for at in range(0, stop, width):
                end = max(load(table, front + at), end) + load(table, times + at + source)
                store(table, front + at, end)
        before, past = source, position - start - length + 1 - has_setups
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


@_kernel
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
    """Try moves for so much work, and steer the heat so that this share of the tries goes uphill.

    The rows of `orders` are the current order, the best one, and room for a copy.
    """
    jobs, machines, width, is_max, _ = sizes
    order, state[WORK] = orders[0], 0
    while state[WORK] < work:
        move = int(uniform(random) * len(moves))
        blocks = moves[move, 0], moves[move, 1], moves[move, 2]
        length = blocks[0] + blocks[1] + blocks[2]
        places = jobs - length + 1
        start = 1 + max(0, min(int(uniform(random) * (places + LANES)) - LANES, places - LANES))
        now = state[VALUE] if is_max else 0.0
        allowed = now - state[HEAT] * math.log(1 - uniform(random))
        timed = _try(table, sizes, setups, order, start, blocks, allowed)
        state[WORK] += (abs(timed) + 4) * (machines + 2) + 40 * len(setups[1])
        # Short moves go on long after the order as a whole has frozen, so they do not steer.
        steering = gain * (length > min(5, jobs // 3))
        state[HEAT] = min(state[HEAT] * (1 + steering * uphill), 1e20)
        if timed < 0:
            continue
        lane = int(uniform(random) * LANES)
        while table[RESULT * width + lane] >= np.float32(allowed):
            lane = (lane + 1) % LANES
        if table[RESULT * width + lane] > now:
            state[HEAT] *= 1 - steering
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
