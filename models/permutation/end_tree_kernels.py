"""The walk through the two-ended tree.

An end is 0 for the front of the order and 1 for its back. Machines are padded to whole vectors, and counted
from the end in question; so the back's begin with the padding.

- For each end, `table` has a column for each job. Its rows are the job's wait before, its times, and its wait
  after.
- For each job and end, `profiles` has two rows: the job's times, and their sums so far.
- For each end, a node has two rows: how far the end reaches on each machine, and the latest start there of
  its next job.
- Sets of jobs are words of `WORD` bits.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.lanes import (
    LANES,
    Lanes,
    bit_count,
    bits,
    filled,
    item,
    last_lane,
    load,
    lowest_bit,
    mirrored,
    put,
    running_max,
    spread,
    store,
)
from schedcert.numeric.numbers import Int64s

WORD = 2 * LANES
# The cells of `state`. FRESH says that the node at DEPTH has yet to be looked at.
DEPTH, FRESH, SUBTREES, NODES = range(4)
PAUSED, REFUTED, ORDER_FOUND, ROW_FULL = range(4)


@inlined_kernel
def _count_children(
    table: Lanes, nodes: Lanes, node: int, machines: int, end: int, target: int, free: Int64s, found: Int64s
) -> int:
    """Write in `found` the free jobs that fit at this end of the node, and count them.

    A word of jobs is two vectors, the low and the high. A job fits if its slack is nowhere negative.
    """
    words = len(free)
    columns = words * WORD
    padded = (machines + LANES - 1) & -LANES
    first_machine = node + end * (3 * padded - machines)
    zero = filled(table, 0)
    count = 0
    for word in range(words):
        row = end * (machines + 2) * columns + word * WORD
        low_start = load(table, row)
        high_start = load(table, row + LANES)
        low_slack = high_slack = zero
        for machine in range(first_machine, first_machine + machines):
            reach = spread(nodes, machine)
            latest = spread(nodes, machine + padded)
            row += columns
            low_start = max(low_start, reach)
            high_start = max(high_start, reach)
            low_slack = min(low_slack, latest - low_start)
            high_slack = min(high_slack, latest - high_start)
            low_start = low_start + load(table, row)
            high_start = high_start + load(table, row + LANES)
        low_slack = min(low_slack, filled(table, target) - low_start - load(table, row + columns))
        high_slack = min(high_slack, filled(table, target) - high_start - load(table, row + columns + LANES))
        fitting = (bits(zero <= low_slack) | bits(zero <= high_slack) << LANES) & item(free, word)
        put(found, end * words + word, fitting)
        count += bit_count(fitting)
    return count


@inlined_kernel
def _place(profiles: Lanes, job: int, wait: int, nodes: Lanes, node: int, padded: int, end: int) -> None:
    """Write after the node its child, in which the job stands at that end."""
    own_rows = node + 2 * end * padded
    last_block_of_other = node + (3 - 2 * end) * padded - LANES
    to_child = 4 * padded
    row = (2 * job + end) * 2 * padded
    delay = filled(nodes, wait)
    for block in range(0, padded, LANES):
        own = own_rows + block
        other = last_block_of_other - block
        time = load(profiles, row + block)
        work_before = load(profiles, row + padded + block)
        reach = load(nodes, own)
        delay = max(last_lane(delay), running_max(reach - work_before))
        store(nodes, own + to_child, delay + work_before + time)
        store(nodes, own + padded + to_child, load(nodes, own + padded) + time)
        store(nodes, other + to_child, load(nodes, other))
        idle = mirrored(delay + work_before - reach)
        store(nodes, other + padded + to_child, load(nodes, other + padded) - idle)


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
    target: int,
    split: int,
    part: int,
    parts: int,
    steps: int,
) -> int:
    """Go on for so many nodes, depth first. Of the nodes at the depth `split`, take only this part's.

    `waiting` holds each depth's children to come, and `path` twice its job plus its end. `record` has a
    row of bits for each depth, of which `counts` are in use: at which end each node branched.
    """
    jobs = len(path)
    words = len(free)
    table_for_an_end = len(table) // 2
    machines = table_for_an_end // (words * WORD) - 2
    padded = len(profiles) // (4 * jobs)
    row_bytes = len(record) // jobs
    depth = state[DEPTH]
    is_fresh = state[FRESH]
    last_node = state[NODES] + steps
    outcome = PAUSED
    while state[NODES] < last_node:
        node = depth * 4 * padded
        if is_fresh and depth == jobs:
            outcome = ORDER_FOUND
            break
        if is_fresh:
            count = item(counts, depth)
            if count == 8 * row_bytes:
                outcome = ROW_FULL
                break
            # Branch at the end with fewer children. The one that has just grown is the likelier to have none.
            end = item(path, max(depth - 1, 0)) & 1
            children = _count_children(table, nodes, node, machines, end, target, free, found)
            if children > 1:
                others = _count_children(table, nodes, node, machines, 1 - end, target, free, found)
                if others < children:
                    end = 1 - end
            for word in range(words):
                put(waiting, depth * words + word, item(found, end * words + word))
            byte = depth * row_bytes + (count >> 3)
            put(record, byte, item(record, byte) | end << (count & 7))
            put(counts, depth, count + 1)
            put(path, depth, end)
            state[NODES] += 1
            is_fresh = 0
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
        untried = item(waiting, depth * words + word)
        next_bit = untried & -untried
        put(waiting, depth * words + word, untried ^ next_bit)
        if depth + 1 == split:
            state[SUBTREES] += 1
            if (state[SUBTREES] - 1) % parts != part:
                continue
        job = word * WORD + lowest_bit(untried)
        end = item(path, depth) & 1
        _place(profiles, job, item(table, end * table_for_an_end + job), nodes, node, padded, end)
        put(free, word, item(free, word) ^ next_bit)
        put(path, depth, 2 * job + end)
        depth += 1
        is_fresh = 1
    state[DEPTH] = depth
    state[FRESH] = is_fresh
    return outcome


@lean_kernel
def find_children(
    table: Lanes,
    nodes: Lanes,
    free_sets: Int64s,
    ends: Int64s,
    child_sets: Int64s,
    free: Int64s,
    found: Int64s,
    target: int,
) -> None:
    """Branch many nodes as `walk` would. Each is followed by room for a child.

    `ends` comes with the end at which each node has just grown, and leaves with the one where it branches.
    """
    words = len(free)
    machines = len(table) // (2 * words * WORD) - 2
    stride = len(nodes) // len(ends)
    for index in range(len(ends)):
        for word in range(words):
            put(free, word, item(free_sets, index * words + word))
        end = item(ends, index)
        children = _count_children(table, nodes, index * stride, machines, end, target, free, found)
        if children > 1:
            others = _count_children(table, nodes, index * stride, machines, 1 - end, target, free, found)
            if others < children:
                end = 1 - end
        put(ends, index, end)
        for word in range(words):
            put(child_sets, index * words + word, item(found, end * words + word))


@lean_kernel
def place_jobs(table: Lanes, profiles: Lanes, nodes: Lanes, jobs: Int64s, ends: Int64s) -> None:
    """Write after each of many nodes its child, in which its job stands at its end."""
    stride = len(nodes) // len(ends)
    for index in range(len(ends)):
        job = item(jobs, index)
        end = item(ends, index)
        wait = item(table, end * (len(table) // 2) + job)
        _place(profiles, job, wait, nodes, index * stride, stride // 8, end)
