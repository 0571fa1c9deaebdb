"""Kernels that keep a job shop's graph timed, and its operations in an order that follows every arc.

The graph has two sides, one the mirror of the other. On side 0 a node links to the operations before it in
its job and on its machine, and its `reach` is its end. On side 1 it links to those after it, and its `reach`
is the time from its start to the end of all. The nodes are the operations, then one that closes each job's
ring and holds its release date and its tail, then one that closes each machine's ring.
"""

from typing import Any

import numpy as np

from schedcert.heuristics.operations.kernels import Indices, Records, signed
from schedcert.numeric.compiling import inner_kernel

SLOT = np.dtype([(name, np.uint32) for name in ("place", "machine", "choice", "is_carried")], align=True)


def node_type(horizon: int) -> np.dtype[Any]:
    time = np.int32 if horizon < 2**29 else np.int64
    return np.dtype([("job", np.uint32), ("machine", np.uint32), ("time", time), ("reach", time)], align=True)


@inner_kernel
def retime(graph: Records, order: Indices, low: int, high: int) -> None:
    """After a change to the places from `low` to `high`."""
    before = graph[0]
    after = graph[1]
    for at in range(low, len(order)):
        node = before[order[np.uint32(at)]]
        node.reach = max(before[node.job].reach, before[node.machine].reach) + node.time
    for at in range(high, -1, -1):
        node = after[order[np.uint32(at)]]
        node.reach = max(after[node.job].reach, after[node.machine].reach) + node.time


@inner_kernel
def _carry(near: Records, slots: Records, order: Indices, spare: Indices, first: int, last: int) -> None:
    """Take the operation at `first`, and all that wait for it on this side, past the one at `last`."""
    step = 1 if last > first else -1
    spare[0] = order[first]
    carried = 1
    kept = first
    slots[spare[0]].is_carried = 1
    for at in range(first + step, last + step, step):
        each = order[np.uint32(at)]
        waits = signed(slots[near[each].job].is_carried | slots[near[each].machine].is_carried)
        # It is written to both lists, and only one grows: a branch here could not be predicted.
        slots[each].is_carried = waits
        slots[each].place = kept
        spare[np.uint32(carried)] = order[np.uint32(kept)] = each
        carried += waits
        kept += step * (1 - waits)
    for at in range(carried):
        each = spare[at]
        order[np.uint32(kept)] = each
        slots[each].place = kept
        slots[each].is_carried = 0
        kept += step


@inner_kernel
def move_after(
    graph: Records, slots: Records, order: Indices, spare: Indices, operation: int, previous: int
) -> None:
    """Put the operation right after the node `previous`, which must close no cycle, and time all again."""
    before = graph[0]
    after = graph[1]
    left = before[operation].machine
    right = after[operation].machine
    after[left].machine = right
    before[right].machine = left
    following = after[previous].machine
    before[operation].machine = previous
    after[operation].machine = following
    after[previous].machine = before[following].machine = operation
    here = there = signed(slots[operation].place)
    if previous < len(order) and slots[previous].place > here:
        there = signed(slots[previous].place)
    elif following < len(order) and slots[following].place < here:
        there = signed(slots[following].place)
    if here != there:
        _carry(before if there > here else after, slots, order, spare, here, there)
    retime(graph, order, min(here, there), max(here, there))
