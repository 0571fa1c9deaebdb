"""The walk through the two-ended tree.

Machines are padded to whole vectors, and counted from the end in question; so the back's begin with the
padding. For each end, `table` has a column for each job, and as rows its wait before, its times, and its wait
after; and `profiles` has two rows for each job, its times and their sums so far. A node has two rows for each
end: how far the end reaches on each machine, and the latest start there of its next job. Sets of jobs are
words of `WORD` bits.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import bits, last_lane, load, running_max, store
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.signed_lanes import (
    LANES,
    Lanes,
    bit_count,
    filled,
    item,
    kernel_part,
    lowest_bit,
    mirrored,
    put,
    spread,
)

WORD = 2 * LANES
# The cells of `state`. FRESH says that the node at DEPTH has yet to be looked at.
DEPTH, FRESH, SUBTREES, NODES = range(4)
PAUSED, REFUTED, ORDER_FOUND, ROW_FULL = range(4)


@kernel_part
def _children(
    table: Lanes, nodes: Lanes, at: int, machines: int, end: int, horizon: int, free: Int64s, found: Int64s
) -> int:
    """Find the free jobs that fit at this end of the node that begins `at`, and count them."""
    words, padded, count = len(free), (machines + LANES - 1) & -LANES, 0
    columns, first, zero = words * WORD, at + end * (3 * padded - machines), filled(table, 0)
    for word in range(words):
        row = end * (machines + 2) * columns + word * WORD
        low, high, low_room, high_room = load(table, row), load(table, row + LANES), zero, zero
        for machine in range(first, first + machines):
            reach, latest, row = spread(nodes, machine), spread(nodes, machine + padded), row + columns
            low, high = max(low, reach), max(high, reach)
            low_room, high_room = min(low_room, latest - low), min(high_room, latest - high)
            low, high = low + load(table, row), high + load(table, row + LANES)
        low_room = min(low_room, filled(table, horizon) - low - load(table, row + columns))
        high_room = min(high_room, filled(table, horizon) - high - load(table, row + columns + LANES))
        fitting = (bits(zero <= low_room) | bits(zero <= high_room) << LANES) & item(free, word)
        put(found, end * words + word, fitting)
        count += bit_count(fitting)
    return count


@kernel_part
def _place(profiles: Lanes, job: int, wait: int, nodes: Lanes, at: int, padded: int, end: int) -> None:
    """Write the child after its parent."""
    own, other, child = at + 2 * end * padded, at + (3 - 2 * end) * padded - LANES, 4 * padded
    row, delay = (2 * job + end) * 2 * padded, filled(nodes, wait)
    for block in range(0, padded, LANES):
        time, before = load(profiles, row + block), load(profiles, row + padded + block)
        reach, here, there = load(nodes, own + block), own + block, other - block
        delay = max(last_lane(delay), running_max(reach - before))
        store(nodes, here + child, delay + before + time)
        store(nodes, here + padded + child, load(nodes, here + padded) + time)
        store(nodes, there + child, load(nodes, there))
        idle = mirrored(delay + before - reach)
        store(nodes, there + padded + child, load(nodes, there + padded) - idle)


@lean_kernel
def walk(
    table: Lanes,
    profiles: Lanes,
    nodes: Lanes,
    free: Int64s,
    found: Int64s,
    waiting: Int64s,
    path: Int64s,
    record: NDArray[np.uint8],
    counts: Int64s,
    state: Int64s,
    horizon: int,
    split: int,
    part: int,
    parts: int,
    steps: int,
) -> int:
    """Go on for so many nodes, depth first. Of the nodes at the depth `split`, take only this part's.

    `waiting` holds each depth's children to come, and `path` twice its job plus its end. `record` has a
    row of bits for each depth, of which `counts` are in use.
    """
    jobs, words, depth, fresh = len(path), len(free), state[DEPTH], state[FRESH]
    side, padded, row_bytes = len(table) // 2, len(profiles) // (4 * jobs), len(record) // jobs
    machines = side // (words * WORD) - 2
    outcome, last = PAUSED, state[NODES] + steps
    while state[NODES] < last:
        node = depth * 4 * padded
        if fresh and depth == jobs:
            outcome = ORDER_FOUND
            break
        if fresh:
            count = item(counts, depth)
            if count == 8 * row_bytes:
                outcome = ROW_FULL
                break
            # The end that has just grown is the likelier to have no children.
            end = item(path, max(depth - 1, 0)) & 1
            ways = _children(table, nodes, node, machines, end, horizon, free, found)
            if ways > 1 and _children(table, nodes, node, machines, 1 - end, horizon, free, found) < ways:
                end = 1 - end
            for word in range(words):
                put(waiting, depth * words + word, item(found, end * words + word))
            byte = depth * row_bytes + (count >> 3)
            put(record, byte, item(record, byte) | end << (count & 7))
            put(counts, depth, count + 1)
            put(path, depth, end)
            state[NODES], fresh = state[NODES] + 1, 0
        word = 0
        while word < words and not item(waiting, depth * words + word):
            word += 1
        if word == words:
            if not depth:
                outcome = REFUTED
                break
            depth -= 1
            job = item(path, depth) >> 1
            put(free, job // WORD, item(free, job // WORD) | 1 << job % WORD)
            continue
        left, end = item(waiting, depth * words + word), item(path, depth) & 1
        put(waiting, depth * words + word, left & (left - 1))
        if depth + 1 == split:
            state[SUBTREES] += 1
            if (state[SUBTREES] - 1) % parts != part:
                continue
        job = word * WORD + lowest_bit(left)
        _place(profiles, job, item(table, end * side + job), nodes, node, padded, end)
        put(free, word, item(free, word) ^ (left & -left))
        put(path, depth, 2 * job + end)
        depth, fresh = depth + 1, 1
    state[DEPTH], state[FRESH] = depth, fresh
    return outcome
