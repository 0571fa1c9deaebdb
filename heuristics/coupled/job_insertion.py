"""The best insertion of one job into a graph with blocking, by branch and bound.

The job's operations take their slots in order. Each start pushes whatever waits for the machine that the job
leaves. If that push comes round to something that the job has itself waited for, the slots make a deadlock.
Pushes are passed on only as far as they are needed, since the tails tell what they do to the objective.
"""

import numpy as np

from schedcert.heuristics.coupled.blocking_graph import BlockingGraph, end_energy, find_tails, link
from schedcert.heuristics.coupled.insertion_slots import Slots, list_slots
from schedcert.heuristics.coupled.shop_arrays import LARGEST, NEVER, ShopArrays, job_energy, transport_time
from schedcert.numeric.bundles import Bundle, Float64s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

MOST_TRAIL = 2**21


class Branching(Bundle):
    """A *depth* is an operation's place in the job."""

    random: Int64s
    # The search ends after so much work, or at its first insertion if it `takes_first`.
    most_work: int
    takes_first: int
    # Whether the job may only go after all others.
    appends: int
    # No operation is pushed further than this.
    most_push: int
    # This operation may not follow that node again, or -1.
    moved_operation: int
    former_node: int
    # The most that an insertion may cost, and what the other jobs cost now. The latter serves only in a sum.
    limit: float
    energy: float
    # The nodes from `low` to `high` in rank may have been raised without passing it on.
    low: int
    high: int
    # Pairs of a node and the head that it had.
    trail: Int64s
    trail_size: int
    trail_room: int
    # By depth: the slot and the start, how many slots are still untried, the longest path that leaves the
    # job so far, and the highest rank that the job has waited for.
    slot: Int64s
    start: Int64s
    untried: Int64s
    longest: Int64s
    reach: Int64s
    # By depth: what to go back to before the next slot is tried.
    saved_trail_size: Int64s
    saved_low: Int64s
    saved_high: Int64s
    saved_energy: Float64s
    # By depth, of the best insertion.
    best_slot: Int64s
    best_start: Int64s
    best_position: Int64s


def empty_branching(shop: ShopArrays) -> Branching:
    depths = int(np.diff(shop.first).max()) + 1
    tree = Branching()
    tree.trail_room = min(8 * depths * shop.size, MOST_TRAIL)
    tree.trail = np.zeros(tree.trail_room + 16, dtype=np.int64)
    by_depth = ("slot", "start", "untried", "longest", "reach", "best_slot", "best_start", "best_position")
    for name in (*by_depth, "saved_trail_size", "saved_low", "saved_high", "saved_energy"):
        setattr(tree, name, np.zeros(depths))
    return tree


@inlined_kernel
def _raise_head(shop: ShopArrays, graph: BlockingGraph, tree: Branching, node: int, start: int) -> None:
    if tree.trail_size < tree.trail_room:
        tree.trail[tree.trail_size] = node
        tree.trail[tree.trail_size + 1] = graph.head[node]
        tree.trail_size += 2
    if shop.kind != LARGEST and graph.leaving_node[node] == node:
        tree.energy += end_energy(shop, graph, node, start) - end_energy(shop, graph, node, graph.head[node])
    graph.head[node] = start
    tree.low = min(tree.low, graph.rank[node])
    tree.high = max(tree.high, graph.rank[node])


@inner_kernel
def _pass_on(shop: ShopArrays, graph: BlockingGraph, tree: Branching, last_rank: int, can_undo: int) -> bool:
    """Make the heads right up to that rank. False if it gave up: the cost is too high, or the trail full."""
    while tree.low <= min(last_rank, tree.high):
        if can_undo and (tree.trail_size + 16 > tree.trail_room or tree.energy > tree.limit):
            return False
        node = graph.order[tree.low]
        tree.low += 1
        graph.work += 1
        for arc in range(2 * node, 2 * node + 2):
            start = graph.head[node] + graph.arc_length[arc]
            if start > graph.head[graph.arc_target[arc]]:
                _raise_head(shop, graph, tree, graph.arc_target[arc], start)
    if tree.low > tree.high:
        tree.low = shop.size
        tree.high = -1
    return True


@inlined_kernel
def _save(tree: Branching, depth: int) -> None:
    tree.saved_trail_size[depth] = tree.trail_size
    tree.saved_low[depth] = tree.low
    tree.saved_high[depth] = tree.high
    tree.saved_energy[depth] = tree.energy


@inlined_kernel
def _restore(graph: BlockingGraph, tree: Branching, depth: int) -> None:
    while tree.trail_size > tree.saved_trail_size[depth]:
        tree.trail_size -= 2
        graph.head[tree.trail[tree.trail_size]] = tree.trail[tree.trail_size + 1]
    tree.low = tree.saved_low[depth]
    tree.high = tree.saved_high[depth]
    tree.energy = tree.saved_energy[depth]


@inner_kernel
def _leave(
    shop: ShopArrays, graph: BlockingGraph, slots: Slots, tree: Branching, slot: int, moment: int
) -> bool:
    """The job leaves the slot then. Returns whether that pushes the machine's next operation."""
    start = moment + slots.setup[slot]
    if start <= graph.head[slots.follower[slot]]:
        return False
    _raise_head(shop, graph, tree, slots.follower[slot], start)
    return True


@inlined_kernel
def _least_cost(shop: ShopArrays, tree: Branching, job: int, depth: int, path: int) -> float:
    """`path` is a start plus its slot's tail."""
    if shop.kind == LARGEST:
        return float(max(path, tree.longest[depth]))
    return tree.saved_energy[depth] + job_energy(shop, job, path)


@inlined_kernel
def _take_slot(
    shop: ShopArrays, graph: BlockingGraph, slots: Slots, tree: Branching, job: int, depth: int
) -> bool:
    """Start the operation in `tree.slot[depth]`. False if that is a deadlock or must cost too much."""
    slot = tree.slot[depth]
    option = slots.option[slot]
    before = tree.slot[max(depth - 1, 0)]
    arrival = shop.release[job]
    transport = 0
    leaving_tail = -2 * NEVER
    if depth:
        transport = transport_time(shop, slots.option[before], option)
        arrival = tree.start[depth - 1] + shop.time[slots.option[before]] + transport
        leaving_tail = slots.leaving_tail[before] - transport
    tail = max(slots.tail[slot], leaving_tail)
    start = max(arrival, slots.ready[slot])
    if tail >= NEVER // 2 or _least_cost(shop, tree, job, depth, start + tail) > tree.limit:
        return False
    node = slots.node[slot]
    if shop.first[job] + depth == tree.moved_operation and node == tree.former_node:
        return False
    if tree.appends and slots.follower[slot] != shop.size:
        return False
    _restore(graph, tree, depth)
    if start - graph.head[slots.follower[slot]] > tree.most_push:
        return False
    if depth and start - transport - graph.head[slots.follower[before]] > tree.most_push:
        return False
    graph.work += 4
    reach = tree.reach[depth]
    if node >= 0:
        reach = max(reach, graph.block_end[graph.rank[node]])
        if not _pass_on(shop, graph, tree, reach, True):
            return False
        _save(tree, depth)
        start = max(start, graph.head[node] + slots.offset[slot])
        if _least_cost(shop, tree, job, depth, start + tail) > tree.limit:
            return False
    tree.start[depth] = start
    tree.reach[depth + 1] = reach
    tree.longest[depth + 1] = max(tree.longest[depth], start + leaving_tail)
    has_pushed = depth > 0 and _leave(shop, graph, slots, tree, before, start - transport)
    if shop.first[job] + depth + 1 == shop.first[job + 1]:
        has_pushed |= _leave(shop, graph, slots, tree, slot, start + shop.time[option])
    if not has_pushed:
        return True
    if not _pass_on(shop, graph, tree, reach if shop.kind == LARGEST else shop.size, True):
        return False
    for earlier in range(depth, -1, -1):
        taken = tree.slot[earlier]
        if (
            slots.node[taken] >= 0
            and graph.head[slots.node[taken]] + slots.offset[taken] > tree.start[earlier]
        ):
            return False
    return True


@inlined_kernel
def _open_depth(shop: ShopArrays, slots: Slots, tree: Branching, job: int, depth: int) -> None:
    operation = shop.first[job] + depth
    begin = slots.begin[shop.first_option[operation]]
    tree.untried[depth] = slots.end[shop.first_option[operation + 1] - 1] - begin
    tree.slot[depth] = begin - 1
    if depth == 0:
        tree.slot[depth] += int(uniform(tree.random) * tree.untried[depth])
    _save(tree, depth)


@inner_kernel
def _branch(shop: ShopArrays, graph: BlockingGraph, slots: Slots, tree: Branching, job: int) -> bool:
    """Find the best slots and starts within the limit, if there are any. The graph stays as it was."""
    first = shop.first[job]
    length = shop.first[job + 1] - first
    first_root = slots.begin[shop.first_option[first]]
    roots_end = slots.end[shop.first_option[first + 1] - 1]
    last_work = graph.work + tree.most_work
    is_found = False
    tree.trail_size = 0
    tree.low = shop.size
    tree.high = -1
    tree.longest[0] = -NEVER
    tree.reach[0] = -1
    untouched_energy = tree.energy
    depth = 0
    _open_depth(shop, slots, tree, job, depth)
    while depth >= 0 and graph.work < last_work:
        if tree.untried[depth] == 0:
            depth -= 1
            continue
        tree.untried[depth] -= 1
        tree.slot[depth] += 1
        if depth == 0 and tree.slot[0] == roots_end:
            tree.slot[0] = first_root
        graph.work += 1
        if not _take_slot(shop, graph, slots, tree, job, depth):
            continue
        _save(tree, depth + 1)
        if depth + 1 < length:
            depth += 1
            _open_depth(shop, slots, tree, job, depth)
            continue
        cost = _least_cost(shop, tree, job, length, tree.start[depth] + slots.tail[tree.slot[depth]])
        if cost <= tree.limit:
            is_found = True
            for step in range(length):
                tree.best_slot[step] = tree.slot[step]
                tree.best_start[step] = tree.start[step]
            tree.limit = cost - max(0.5, 1e-12 * abs(cost))
            if tree.takes_first or tree.appends:
                break
    _restore(graph, tree, 0)
    tree.energy = untouched_energy
    return is_found


@inner_kernel
def insert(shop: ShopArrays, graph: BlockingGraph, slots: Slots, tree: Branching, job: int) -> bool:
    """Put the job where it costs least. False, with nothing changed, if no place is within `tree.limit`.

    Under the largest lateness, the cost is that of the longest path through the job. If `tree.appends`, the
    job is first tried after all others, so that a place is always found.
    """
    find_tails(shop, graph)
    is_found = False
    most_work = tree.most_work
    list_slots(
        shop, graph, slots, job, int(min(tree.limit, NEVER // 2)) if shop.kind == LARGEST else NEVER // 2
    )
    if tree.appends:
        tree.most_work = NEVER
        is_found = _branch(shop, graph, slots, tree, job)
        tree.most_work = most_work
        tree.appends = 0
        # Places that push nothing are quickly tried, and leave the full search little to look at.
        most_push = tree.most_push
        tree.most_push = 0
        _branch(shop, graph, slots, tree, job)
        tree.most_push = most_push
    is_found |= _branch(shop, graph, slots, tree, job)
    if not is_found:
        return False
    first = shop.first[job]
    length = shop.first[job + 1] - first
    for depth in range(length):
        slot = tree.best_slot[depth]
        option = slots.option[slot]
        graph.option[first + depth] = option
        graph.head[first + depth] = tree.best_start[depth]
        tree.best_position[depth] = slots.position[slot]
        leaving = tree.best_start[depth] + shop.time[option]
        if depth + 1 < length:
            next_option = slots.option[tree.best_slot[depth + 1]]
            leaving = tree.best_start[depth + 1] - transport_time(shop, option, next_option)
        _leave(shop, graph, slots, tree, slot, leaving)
    _pass_on(shop, graph, tree, shop.size, False)
    link(shop, graph, job, tree.best_position)
    return True
