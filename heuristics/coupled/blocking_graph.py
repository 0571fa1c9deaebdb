"""The graph of a schedule with blocking, from which jobs may be missing (Mascis and Pacciarelli 2002).

A node is an operation's start. A job leaves a machine when its next operation starts, less the transport,
so the arc to the machine's next operation begins at that node. A swap is a cycle of length 0. The nodes are
therefore kept in order of time, and a sweep steps back wherever an arc does.
"""

import numpy as np

from schedcert.heuristics.coupled.shop_arrays import (
    LARGEST,
    NEVER,
    ShopArrays,
    add_to_sequence,
    job_energy,
    joined_arrays,
    remove_from_sequence,
    setup_time,
    transport_time,
)
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s

# A timing that visits each node so often is taken to have met a cycle of positive length.
MOST_VISITS = 50


class BlockingGraph(Bundle):
    """The node `size` stands for none. Its head is `NEVER`, so no arc raises it."""

    # The arrays from `order` to `load` are parts of `state`, so that one copy saves them all.
    state: Int64s
    state_size: int
    # The nodes that are in the graph, and their number.
    order: Int64s
    placed: int
    # By operation. It leaves its machine `leaving_offset` after the start of its `leaving_node`.
    option: Int64s
    head: Int64s
    earliest: Int64s
    leaving_node: Int64s
    leaving_offset: Int64s
    # Two for each node. The first goes along the job, or from its last operation along the machine. The
    # second goes to whatever waits for the machine that the job leaves.
    arc_target: Int64s
    arc_length: Int64s
    # Each machine's operations in order, from its `first_place`, and their number.
    sequence: Int64s
    load: Int64s
    # By node: its place in `order`, and the longest path from it to the objective.
    rank: Int64s
    tail: Int64s
    # By rank: the first rank from there on that no arc crosses backwards.
    block_end: Int64s
    # Counts the steps of all loops, for the nominal time.
    work: int


def empty_graph(shop: ShopArrays) -> BlockingGraph:
    nodes = shop.size + 1
    lengths = dict.fromkeys(("order", "option", "head", "earliest", "leaving_node", "leaving_offset"), nodes)
    lengths |= {"arc_target": 2 * nodes, "arc_length": 2 * nodes}
    lengths |= {"sequence": len(shop.machine), "load": shop.machine_count}
    graph = BlockingGraph()
    graph.state_size = sum(lengths.values())
    graph.state = joined_arrays(graph, lengths)
    graph.option[:] = -1
    graph.head[shop.size] = NEVER
    graph.rank = np.full(nodes, nodes)
    graph.tail = np.full(nodes, -2 * NEVER)
    graph.block_end = np.zeros(nodes, dtype=np.int64)
    return graph


@inner_kernel
def _join(shop: ShopArrays, graph: BlockingGraph, machine: int, position: int) -> None:
    """Make the arc into that position of the machine's sequence, which may be the one after its last."""
    place = shop.first_place[machine] + position
    after = graph.sequence[place] if position < graph.load[machine] else shop.size
    before = graph.sequence[place - 1] if position else -1
    setup = 0
    if after < shop.size:
        job = shop.job[after]
        setup = setup_time(shop, machine, shop.job[before] if position else -1, job)
        graph.earliest[after] = max(shop.release[job], 0 if position else setup)
    if position:
        node = graph.leaving_node[before]
        arc = 2 * node + (node != before)
        graph.arc_target[arc] = after
        graph.arc_length[arc] = graph.leaving_offset[before] + setup


@inner_kernel
def _join_route(shop: ShopArrays, graph: BlockingGraph, operation: int) -> None:
    """Make the arc to the job's next operation, and say when the job leaves this one."""
    job = shop.job[operation]
    option = graph.option[operation]
    if operation == shop.first[job]:
        graph.arc_target[2 * operation + 1] = shop.size
    if operation + 1 == shop.first[job + 1]:
        graph.leaving_node[operation] = operation
        graph.leaving_offset[operation] = shop.time[option]
    else:
        transport = transport_time(shop, option, graph.option[operation + 1])
        graph.leaving_node[operation] = operation + 1
        graph.leaving_offset[operation] = -transport
        graph.arc_target[2 * operation] = operation + 1
        graph.arc_length[2 * operation] = shop.time[option] + transport


@inlined_kernel
def join_all(shop: ShopArrays, graph: BlockingGraph) -> None:
    """Make all arcs, from the options and the sequences of all jobs."""
    for operation in range(shop.size):
        _join_route(shop, graph, operation)
    for machine in range(shop.machine_count):
        for position in range(graph.load[machine] + 1):
            _join(shop, graph, machine, position)


@inner_kernel
def unlink(shop: ShopArrays, graph: BlockingGraph, job: int) -> None:
    """Take the job off its machines. `retime` must follow."""
    for operation in range(shop.first[job], shop.first[job + 1]):
        machine = shop.machine[graph.option[operation]]
        position = remove_from_sequence(shop, graph.sequence, graph.load, machine, operation)
        _join(shop, graph, machine, position)
        graph.option[operation] = -1


@inner_kernel
def link(shop: ShopArrays, graph: BlockingGraph, job: int, positions: Int64s) -> None:
    """Add a job whose options and heads are set. `positions` count in the sequences without it."""
    first = shop.first[job]
    last = shop.first[job + 1] - 1
    # From the back, so that the positions hold where the job comes to a machine twice.
    for operation in range(last, first - 1, -1):
        _join_route(shop, graph, operation)
        machine = shop.machine[graph.option[operation]]
        position = positions[operation - first]
        add_to_sequence(shop, graph.sequence, graph.load, machine, position, operation)
        _join(shop, graph, machine, position)
        _join(shop, graph, machine, position + 1)
        graph.order[graph.placed + operation - first] = operation
    graph.placed += last + 1 - first
    _sort_by_head(graph)


@inlined_kernel
def _sort_by_head(graph: BlockingGraph) -> None:
    """By insertion, since few are out of place. Of two that start together, the one that waits goes last."""
    order = graph.order
    head = graph.head
    for rank in range(1, graph.placed):
        node = order[rank]
        start = head[node]
        while rank and head[order[rank - 1]] > start:
            order[rank] = order[rank - 1]
            rank -= 1
        waiting = graph.arc_target[2 * node + 1]
        tied = rank - 1
        while tied >= 0 and head[order[tied]] == start and order[tied] != waiting:
            tied -= 1
        if tied >= 0 and order[tied] == waiting:
            while rank > tied:
                order[rank] = order[rank - 1]
                rank -= 1
        order[rank] = node
    graph.work += 2 * graph.placed


@inner_kernel
def retime(graph: BlockingGraph) -> bool:
    """Start everything as early as it can. False if the graph has a cycle of positive length."""
    order = graph.order
    head = graph.head
    placed = 0
    for rank in range(graph.placed):
        node = order[rank]
        if graph.option[node] >= 0:
            order[placed] = node
            graph.rank[node] = placed
            head[node] = graph.earliest[node]
            placed += 1
    graph.placed = placed
    rank = visits = 0
    while rank < placed and visits < MOST_VISITS * placed:
        node = order[rank]
        rank += 1
        visits += 1
        for arc in range(2 * node, 2 * node + 2):
            target = graph.arc_target[arc]
            start = head[node] + graph.arc_length[arc]
            if graph.rank[target] < rank and start > head[target]:
                rank = graph.rank[target]
            head[target] = max(head[target], start)
    graph.work += visits
    return rank == placed


@inlined_kernel
def _raise_tail(graph: BlockingGraph, node: int) -> bool:
    old = graph.tail[node]
    along = graph.arc_length[2 * node] + graph.tail[graph.arc_target[2 * node]]
    across = graph.arc_length[2 * node + 1] + graph.tail[graph.arc_target[2 * node + 1]]
    graph.tail[node] = max(old, along, across)
    return graph.tail[node] > old


@inner_kernel
def find_tails(shop: ShopArrays, graph: BlockingGraph) -> None:
    """Set the ranks, the blocks and the tails. Only the largest lateness has tails that are not `-NEVER`."""
    for rank in range(graph.placed):
        node = graph.order[rank]
        graph.rank[node] = rank
        graph.tail[node] = -NEVER
    if shop.kind == LARGEST:
        for job in range(shop.job_count):
            last = shop.first[job + 1] - 1
            if last >= shop.first[job] and graph.option[last] >= 0 and shop.weight[job]:
                graph.tail[last] = graph.leaving_offset[last] - shop.due[job]
    lowest = graph.placed
    end = graph.placed - 1
    for rank in range(graph.placed - 1, -1, -1):
        node = graph.order[rank]
        _raise_tail(graph, node)
        graph.block_end[rank] = end
        along = graph.rank[graph.arc_target[2 * node]]
        lowest = min(lowest, along, graph.rank[graph.arc_target[2 * node + 1]])
        if lowest >= rank:
            is_changing = end > rank
            while is_changing:
                is_changing = False
                for within in range(end, rank - 1, -1):
                    is_changing |= _raise_tail(graph, graph.order[within])
                graph.work += end - rank
            end = rank - 1
    graph.work += graph.placed


@inlined_kernel
def end_energy(shop: ShopArrays, graph: BlockingGraph, last: int, start: int) -> float:
    """Of the job whose last operation starts then."""
    return job_energy(shop, shop.job[last], start + graph.leaving_offset[last])
