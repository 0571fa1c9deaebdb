"""Where each operation of a job could go in a graph with blocking, and what must follow it there."""

import numpy as np

from schedcert.heuristics.coupled.blocking_graph import BlockingGraph
from schedcert.heuristics.coupled.shop_arrays import LARGEST, NEVER, ShopArrays, setup_time, transport_time
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s


class Slots(Bundle):
    """A *slot* is a place between two neighbours on a machine. The job's last operation has the first."""

    # Only slots that reach into this span of time are listed.
    opens: int
    closes: int
    # By option.
    begin: Int64s
    end: Int64s
    # By slot.
    option: Int64s
    position: Int64s
    # The machine is ready `offset` after the start of `node`, or at `offset` if the node is -1. `ready` is
    # that time before the job pushes anything.
    node: Int64s
    offset: Int64s
    ready: Int64s
    # The machine's next operation, its set-up, and the longest path from the moment when the job leaves.
    follower: Int64s
    setup: Int64s
    leaving_tail: Int64s
    # A lower bound on the longest path from the operation's start, wherever the job's later ones go.
    tail: Int64s


def empty_slots(shop: ShopArrays) -> Slots:
    by_option = np.diff(shop.first_place)[shop.machine] + 1
    most = int(np.diff(np.append(0, np.cumsum(by_option))[shop.first_option[shop.first]]).max())
    slots = Slots()
    slots.begin = np.zeros(len(shop.machine), dtype=np.int64)
    slots.end = np.zeros(len(shop.machine), dtype=np.int64)
    for name in (
        "option",
        "position",
        "node",
        "offset",
        "ready",
        "follower",
        "setup",
        "leaving_tail",
        "tail",
    ):
        setattr(slots, name, np.zeros(most, dtype=np.int64))
    return slots


@inlined_kernel
def _list_option(
    shop: ShopArrays, graph: BlockingGraph, slots: Slots, job: int, option: int, slot: int
) -> int:
    """List the option's slots from that number on, and return the number after them."""
    machine = shop.machine[option]
    first = shop.first_place[machine]
    load = graph.load[machine]
    for position in range(load + 1):
        follower = graph.sequence[first + position] if position < load else shop.size
        if graph.head[follower] < slots.opens:
            continue
        if position:
            before = graph.sequence[first + position - 1]
            if graph.head[before] > slots.closes:
                break
            node = graph.leaving_node[before]
            offset = graph.leaving_offset[before] + setup_time(shop, machine, shop.job[before], job)
            slots.ready[slot] = graph.head[node] + offset
        else:
            node = -1
            offset = setup_time(shop, machine, -1, job)
            slots.ready[slot] = offset
        setup = setup_time(shop, machine, job, shop.job[follower]) if position < load else 0
        slots.option[slot] = option
        slots.position[slot] = position
        slots.node[slot] = node
        slots.offset[slot] = offset
        slots.follower[slot] = follower
        slots.setup[slot] = setup
        slots.leaving_tail[slot] = setup + graph.tail[follower]
        slots.tail[slot] = NEVER
        slot += 1
    return slot


@inlined_kernel
def _bound_tails(shop: ShopArrays, slots: Slots, option: int, next_option: int, limit: int) -> None:
    """Lower the option's tails to what they are if the job goes on to `next_option`.

    The later a slot, the longer the job may stay in it, so the more of the next slots it can wait for.
    """
    transport = transport_time(shop, option, next_option)
    reached = slots.begin[next_option]
    end = slots.end[next_option]
    least = NEVER
    for slot in range(slots.begin[option], slots.end[option]):
        leaving_tail = slots.leaving_tail[slot]
        while reached < end and slots.ready[reached] - transport + leaving_tail <= limit:
            if slots.ready[reached] + slots.tail[reached] <= limit:
                least = min(least, slots.tail[reached])
            reached += 1
        slots.tail[slot] = min(slots.tail[slot], shop.time[option] + max(leaving_tail, transport + least))


@inner_kernel
def list_slots(shop: ShopArrays, graph: BlockingGraph, slots: Slots, job: int, limit: int) -> None:
    """The tails hold for insertions in which no path is longer than `limit`.

    They run to the largest lateness, or under another objective to the job's own end.
    """
    own_tail = 0
    if shop.kind == LARGEST:
        own_tail = -shop.due[job] if shop.weight[job] else -NEVER
    last = shop.first[job + 1] - 1
    count = 0
    for operation in range(last, shop.first[job] - 1, -1):
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            slots.begin[option] = count
            count = _list_option(shop, graph, slots, job, option, count)
            slots.end[option] = count
            if operation == last:
                for slot in range(slots.begin[option], count):
                    slots.tail[slot] = shop.time[option] + max(slots.leaving_tail[slot], own_tail)
            else:
                for next_option in range(shop.first_option[operation + 1], shop.first_option[operation + 2]):
                    _bound_tails(shop, slots, option, next_option, limit)
                    graph.work += count - slots.begin[option]
    graph.work += count
