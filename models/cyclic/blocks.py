"""Blocks of the minimum-cost flow: trees of runs, joined by tight precedences, that share one shift."""

from typing import Any, NamedTuple

from schedcert.models.cyclic.heaps import NONE, Heaps, file, meld, unfile

# The counters: the run being added, the spare blocks, the last mark used, the steps taken, and the lengths of
# three lists. A train of length 0 is yet to be listed.
ADDING, SPARE, MARK, STEPS, COUPLINGS, TRAIN, PARKED = range(7)


class Network(NamedTuple):
    """Precedences by their later run, and penalties as in an `Outline`."""

    earlier: Any
    later: Any
    room: Any
    first_in: Any
    # Each run's precedences in both directions, and the runs at their far ends. Those in its tree come first.
    first_link: Any
    links: Any
    neighbours: Any
    first_segment: Any
    begin: Any
    end: Any
    slope: Any
    best: Any


class State(NamedTuple):
    """A run starts at `anchor[run] - shift[block[run]]`."""

    anchor: Any
    block: Any
    shift: Any
    size: Any
    spare_blocks: Any
    parent_arc: Any
    tree_links: Any
    flow: Any
    inflow: Any
    segment: Any
    mark: Any
    near: Any
    far: Any
    # The precedences that couple blocks, oldest first, and the looks that each block has cost since.
    couplings: Any
    wear: Any
    # The blocks that move with the run being added, and the mark that each of them bears.
    train: Any
    aboard: Any
    # Tight precedences within a train, which no heap watches, and a flag for each precedence that is one.
    parked: Any
    is_parked: Any
    counters: Any


def start_of(state: State, run: int) -> int:
    return state.anchor[run] - state.shift[state.block[run]]


def across(net: Network, arc: int, run: int) -> int:
    return net.earlier[arc] + net.later[arc] - run


def relink(net: Network, state: State, arc: int, change: int) -> None:
    """Put a precedence among the tree links of its two runs (1), or take it out (-1)."""
    for run in (net.earlier[arc], net.later[arc]):
        link = net.first_link[run]
        border = link + state.tree_links[run] + min(change, 0)
        while net.links[link] != arc:
            link += 1
        net.links[link], net.links[border] = net.links[border], arc
        net.neighbours[link], net.neighbours[border] = net.neighbours[border], net.neighbours[link]
        state.tree_links[run] += change


def spread(net: Network, state: State, members: Any, at: int, count: int) -> int:
    """List the tree neighbours of one listed run that are not listed yet. Gives the new count."""
    run = members[at]
    for link in range(net.first_link[run], net.first_link[run] + state.tree_links[run]):
        other = net.neighbours[link]
        if state.mark[other] != state.counters[MARK]:
            state.mark[other], members[count] = state.counters[MARK], other
            count += 1
    state.counters[STEPS] += 4 + state.tree_links[run]
    return count


def rebase(net: Network, state: State, heaps: Heaps, member: int, block: int, shift: int) -> None:
    """Count a member's whole block as part of `block`, at this shift. No run moves."""
    change = shift - state.shift[state.block[member]]
    state.counters[MARK] += 1
    state.mark[member], state.near[0] = state.counters[MARK], member
    at, count = 0, 1
    while at < count:
        run = state.near[at]
        state.block[run] = block
        state.anchor[run] += change
        heaps.key[run] += change
        at, count = at + 1, spread(net, state, state.near, at, count)
    state.shift[block] = shift


def weld(net: Network, state: State, heaps: Heaps, arc: int) -> None:
    """Make the smaller of the two blocks at a tight precedence part of the larger."""
    run, other = net.later[arc], net.earlier[arc]
    if state.size[state.block[run]] > state.size[state.block[other]]:
        run, other = other, run
    small, large = state.block[run], state.block[other]
    rebase(net, state, heaps, run, large, state.shift[large])
    heaps.top[large] = meld(heaps, heaps.top[large], heaps.top[small])
    state.size[large] += state.size[small]
    state.spare_blocks[state.counters[SPARE]] = small
    state.counters[SPARE] += 1
    relink(net, state, arc, 1)


def new_block(state: State, heaps: Heaps, shift: int, size: int) -> int:
    state.counters[SPARE] -= 1
    block = state.spare_blocks[state.counters[SPARE]]
    state.shift[block], state.size[block], heaps.top[block] = shift, size, NONE
    state.wear[block] = 0
    return block


def split(net: Network, state: State, heaps: Heaps, arc: int) -> None:
    """Cut a block at a precedence. Both sides are explored in step, so that only the smaller is paid for."""
    one, other = net.earlier[arc], net.later[arc]
    relink(net, state, arc, -1)
    state.counters[MARK] += 1
    state.mark[one] = state.mark[other] = state.counters[MARK]
    state.near[0], state.far[0] = one, other
    count, near_count, far_count = 0, 1, 1
    while count < min(near_count, far_count):
        near_count = spread(net, state, state.near, count, near_count)
        far_count = spread(net, state, state.far, count, far_count)
        count += 1
    members = state.near if count == near_count else state.far
    old = state.block[one]
    new = new_block(state, heaps, state.shift[old], count)
    state.size[old] -= count
    for run in members[:count]:
        unfile(heaps, old, run)
        file(heaps, new, run, heaps.key[run])
        state.block[run] = new
    # Precedences between the two sides can be run into again.
    for run in members[:count]:
        for link in range(net.first_link[run] + state.tree_links[run], net.first_link[run + 1]):
            if state.block[net.neighbours[link]] == old:
                earlier, later = min(run, net.neighbours[link]), max(run, net.neighbours[link])
                key = (
                    state.shift[old] + state.anchor[later] + net.room[net.links[link]] - state.anchor[earlier]
                )
                if key < heaps.key[later]:
                    unfile(heaps, state.block[later], later)
                    file(heaps, state.block[later], later, key)
