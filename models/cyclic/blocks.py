"""Blocks of the minimum-cost flow: trees of runs, joined by tight precedences, that share one shift."""

from typing import Any, NamedTuple

from schedcert.models.cyclic.heaps import NONE, Heaps, heap_insert, heap_remove, meld

# The counters: the run being added, the spare blocks, the last mark used, the steps taken, and the lengths of
# three lists. A train of length 0 is yet to be listed.
ADDING, SPARE, MARK, STEPS, COUPLINGS, TRAIN, PARKED = range(7)
COUNTER_COUNT = 7


class FlowNetwork(NamedTuple):
    """Precedences by their later run, and penalties as in an `Outline`."""

    # By precedence, or *arc*. The earlier run's offset may pass the later one's by at most `room`.
    earlier: Any
    later: Any
    room: Any
    # By run, the first arc into it.
    first_in: Any
    # Each run's precedences in both directions, and the runs at their far ends. Those in its tree come first.
    first_link: Any
    links: Any
    neighbours: Any
    # The straight segments of each run's penalty, and the offset at which that is least.
    first_segment: Any
    begin: Any
    end: Any
    slope: Any
    best: Any


class FlowState(NamedTuple):
    """A run starts at `anchor[run] - shift[block[run]]`."""

    # By run.
    anchor: Any
    block: Any
    # By block.
    shift: Any
    size: Any
    # A stack of the numbers that no block has.
    spare_blocks: Any
    # By run: the arc towards the root of its train, and how many of its links lie in its block's tree.
    parent_arc: Any
    tree_links: Any
    # By arc.
    flow: Any
    # By run: its inflow less its outflow, and the segment of its penalty just left of its start.
    inflow: Any
    segment: Any
    # Room for searches of a tree: the mark of the last one that met each run, and two queues.
    mark: Any
    near: Any
    far: Any
    # The precedences that couple blocks, oldest first, and the looks that each block has cost since.
    couplings: Any
    idle_looks: Any
    # The blocks that move with the run being added, and the mark that each of them bears.
    train: Any
    aboard: Any
    # Tight precedences within a train, which no heap watches, and a flag for each precedence that is one.
    parked: Any
    is_parked: Any
    counters: Any


def start_of(state: FlowState, run: int) -> int:
    return state.anchor[run] - state.shift[state.block[run]]


def across(net: FlowNetwork, arc: int, run: int) -> int:
    """The arc's other run."""
    return net.earlier[arc] + net.later[arc] - run


def relink(net: FlowNetwork, state: FlowState, arc: int, change: int) -> None:
    """Put a precedence among the tree links of its two runs (1), or take it out (-1)."""
    for run in (net.earlier[arc], net.later[arc]):
        link = net.first_link[run]
        border = link + state.tree_links[run] + min(change, 0)
        while net.links[link] != arc:
            link += 1
        net.links[link] = net.links[border]
        net.links[border] = arc
        net.neighbours[link], net.neighbours[border] = net.neighbours[border], net.neighbours[link]
        state.tree_links[run] += change


def list_neighbours(net: FlowNetwork, state: FlowState, members: Any, at: int, count: int) -> int:
    """List the tree neighbours of one listed run that are not listed yet. Gives the new count."""
    run = members[at]
    for link in range(net.first_link[run], net.first_link[run] + state.tree_links[run]):
        other = net.neighbours[link]
        if state.mark[other] != state.counters[MARK]:
            state.mark[other] = state.counters[MARK]
            members[count] = other
            count += 1
    state.counters[STEPS] += 4 + state.tree_links[run]
    return count


def rebase(net: FlowNetwork, state: FlowState, heaps: Heaps, member: int, block: int, shift: int) -> None:
    """Count a member's whole block as part of `block`, at this shift. No run moves."""
    change = shift - state.shift[state.block[member]]
    state.counters[MARK] += 1
    state.mark[member] = state.counters[MARK]
    state.near[0] = member
    at = 0
    count = 1
    while at < count:
        run = state.near[at]
        state.block[run] = block
        state.anchor[run] += change
        heaps.key[run] += change
        count = list_neighbours(net, state, state.near, at, count)
        at += 1
    state.shift[block] = shift


def merge_blocks(net: FlowNetwork, state: FlowState, heaps: Heaps, arc: int) -> None:
    """Make the smaller of the two blocks at a tight precedence part of the larger."""
    run = net.later[arc]
    other = net.earlier[arc]
    if state.size[state.block[run]] > state.size[state.block[other]]:
        run, other = other, run
    small = state.block[run]
    large = state.block[other]
    rebase(net, state, heaps, run, large, state.shift[large])
    heaps.top[large] = meld(heaps, heaps.top[large], heaps.top[small])
    state.size[large] += state.size[small]
    state.spare_blocks[state.counters[SPARE]] = small
    state.counters[SPARE] += 1
    relink(net, state, arc, 1)


def new_block(state: FlowState, heaps: Heaps, shift: int, size: int) -> int:
    state.counters[SPARE] -= 1
    block = state.spare_blocks[state.counters[SPARE]]
    state.shift[block] = shift
    state.size[block] = size
    heaps.top[block] = NONE
    state.idle_looks[block] = 0
    return block


def split_block(net: FlowNetwork, state: FlowState, heaps: Heaps, arc: int) -> None:
    """Cut a block at a precedence. Both sides are explored in step, so that only the smaller is paid for."""
    one = net.earlier[arc]
    other = net.later[arc]
    relink(net, state, arc, -1)
    state.counters[MARK] += 1
    state.mark[one] = state.counters[MARK]
    state.mark[other] = state.counters[MARK]
    state.near[0] = one
    state.far[0] = other
    count = 0
    near_count = 1
    far_count = 1
    while count < min(near_count, far_count):
        near_count = list_neighbours(net, state, state.near, count, near_count)
        far_count = list_neighbours(net, state, state.far, count, far_count)
        count += 1
    members = state.near if count == near_count else state.far
    old = state.block[one]
    new = new_block(state, heaps, state.shift[old], count)
    state.size[old] -= count
    for run in members[:count]:
        heap_remove(heaps, old, run)
        heap_insert(heaps, new, run, heaps.key[run])
        state.block[run] = new
    # Precedences between the two sides can be run into again.
    for run in members[:count]:
        for link in range(net.first_link[run] + state.tree_links[run], net.first_link[run + 1]):
            if state.block[net.neighbours[link]] == old:
                earlier = min(run, net.neighbours[link])
                later = max(run, net.neighbours[link])
                slack = state.anchor[later] + net.room[net.links[link]] - state.anchor[earlier]
                key = state.shift[old] + slack
                if key < heaps.key[later]:
                    heap_remove(heaps, state.block[later], later)
                    heap_insert(heaps, state.block[later], later, key)
