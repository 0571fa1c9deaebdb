"""The steps of the minimum-cost flow. They run compiled on arrays, or as they stand on lists of any ints.

The flow on a precedence is its price. A run is at rest when its inflow less its outflow lies between the
slopes of its penalty to the left and to the right of its start. Runs are added one at a time. One that is
pushed past its best start drags its block earlier: a tree of runs joined by tight precedences. The block
takes in the blocks that it runs into, draws flow from each member that reaches a bend of its penalty, and
splits where a flow falls to zero. A heap for each block holds what will happen next as it moves.
"""

from typing import Any, NamedTuple

NONE = -1
# A block's shift is folded into its members before it could overflow.
MAX_SHIFT = 2**60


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


class Heaps(NamedTuple):
    """A pairing heap for each block. A run's key is no more than the shift at which it next needs a look."""

    top: Any
    key: Any
    child: Any
    sibling: Any
    previous: Any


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
    # The run being added, the number of spare blocks, the last mark used, and the steps taken.
    counters: Any


def meld(heaps: Heaps, one: int, other: int) -> int:
    if one == NONE or other == NONE:
        return max(one, other)
    if heaps.key[other] < heaps.key[one]:
        one, other = other, one
    heaps.sibling[other], heaps.previous[other] = heaps.child[one], one
    if heaps.child[one] != NONE:
        heaps.previous[heaps.child[one]] = other
    heaps.child[one] = other
    return one


def unfile(heaps: Heaps, block: int, run: int) -> None:
    """Take a run out of its block's heap."""
    rest = heaps.top[block]
    if rest == run:
        rest = NONE
    else:
        before, after = heaps.previous[run], heaps.sibling[run]
        (heaps.child if heaps.child[before] == run else heaps.sibling)[before] = after
        if after != NONE:
            heaps.previous[after] = before
    pairs, one = NONE, heaps.child[run]
    while one != NONE:
        other = heaps.sibling[one]
        following = NONE if other == NONE else heaps.sibling[other]
        pair = meld(heaps, one, other)
        heaps.sibling[pair], pairs, one = pairs, pair, following
    while pairs != NONE:
        following = heaps.sibling[pairs]
        one, pairs = meld(heaps, one, pairs), following
    heaps.child[run] = NONE
    heaps.top[block] = meld(heaps, rest, one)


def file(heaps: Heaps, block: int, run: int, key: int) -> None:
    heaps.key[run] = key
    heaps.top[block] = meld(heaps, heaps.top[block], run)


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
        if state.mark[other] != state.counters[2]:
            state.mark[other], members[count] = state.counters[2], other
            count += 1
    state.counters[3] += 4 + state.tree_links[run]
    return count


def rebase(net: Network, state: State, heaps: Heaps, member: int, block: int, shift: int) -> None:
    """Count a member's whole block as part of `block`, at this shift. No run moves."""
    change = shift - state.shift[state.block[member]]
    state.counters[2] += 1
    state.mark[member], state.near[0] = state.counters[2], member
    at, count = 0, 1
    while at < count:
        run = state.near[at]
        state.block[run] = block
        state.anchor[run] += change
        heaps.key[run] += change
        at, count = at + 1, spread(net, state, state.near, at, count)
    state.shift[block] = shift


def join(net: Network, state: State, heaps: Heaps, arc: int) -> None:
    """Hang the smaller of the two blocks at a tight precedence from the larger."""
    run, other = net.later[arc], net.earlier[arc]
    if state.size[state.block[run]] > state.size[state.block[other]]:
        run, other = other, run
    small, large = state.block[run], state.block[other]
    rebase(net, state, heaps, run, large, state.shift[large])
    heaps.top[large] = meld(heaps, heaps.top[large], heaps.top[small])
    state.size[large] += state.size[small]
    state.spare_blocks[state.counters[1]] = small
    state.counters[1] += 1
    relink(net, state, arc, 1)
    while arc != NONE:
        state.parent_arc[run], arc = arc, state.parent_arc[run]
        run = run if arc == NONE else across(net, arc, run)


def new_block(state: State, heaps: Heaps, shift: int, size: int) -> int:
    state.counters[1] -= 1
    block = state.spare_blocks[state.counters[1]]
    state.shift[block], state.size[block], heaps.top[block] = shift, size, NONE
    return block


def split(net: Network, state: State, heaps: Heaps, arc: int) -> None:
    """Cut a tree at a precedence. Both sides are explored in step, so that only the smaller is paid for."""
    one, other = net.earlier[arc], net.later[arc]
    relink(net, state, arc, -1)
    state.parent_arc[one if state.parent_arc[one] == arc else other] = NONE
    state.counters[2] += 1
    state.mark[one] = state.mark[other] = state.counters[2]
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


def draw(net: Network, state: State, run: int, giver: int, amount: int) -> int:
    """Send up to this much along the tree from the giver to the run. Gives the arc that ran dry, if any.

    Of several it is the nearest to the run, which rules out cycling.
    """
    state.counters[2] += 1
    stamp, climber, other = state.counters[2], run, giver
    state.mark[other] = stamp
    while state.mark[climber] != stamp:
        state.mark[climber] = stamp
        if state.parent_arc[other] != NONE:
            climber, other = across(net, state.parent_arc[other], other), climber
        else:
            climber = across(net, state.parent_arc[climber], climber)
        state.counters[3] += 1
    dry = NONE
    for applying in range(2):
        for side in range(2):
            node, dry_here = (giver if side else run), False
            while node != climber:
                arc = state.parent_arc[node]
                along = (net.earlier[arc] if side else net.later[arc]) == node
                if applying:
                    state.flow[arc] += amount if along else -amount
                elif not along and (state.flow[arc] < amount or (dry_here and state.flow[arc] == amount)):
                    amount, dry, dry_here = state.flow[arc], arc, side == 1
                node = across(net, arc, node)
    state.inflow[run] += amount
    state.inflow[giver] -= amount
    return dry


def attend(net: Network, state: State, heaps: Heaps, run: int) -> None:
    """Move the run's block as far as its first event, and deal with that."""
    block = state.block[run]
    if state.shift[block] > MAX_SHIFT:
        rebase(net, state, heaps, run, block, state.shift[block] - MAX_SHIFT)
    member = heaps.top[block]
    state.shift[block] = heaps.key[member]
    start = start_of(state, member)
    if start > 0 and start == net.begin[state.segment[member]]:
        state.segment[member] -= 1
    if at_rest(net, state, run):
        return
    segment = state.segment[member]
    if start == 0 or state.inflow[member] > net.slope[segment]:
        amount = net.slope[state.segment[run]] - state.inflow[run]
        if start > 0:
            amount = min(amount, state.inflow[member] - net.slope[segment])
        dry = draw(net, state, run, member, amount)
        if dry != NONE:
            split(net, state, heaps, dry)
        return
    free = start - net.begin[segment]
    for arc in range(net.first_in[member], net.first_in[member + 1]):
        if state.block[net.earlier[arc]] != block:
            free = min(free, start + net.room[arc] - start_of(state, net.earlier[arc]))
            if free == 0:
                join(net, state, heaps, arc)
                return
    unfile(heaps, block, member)
    file(heaps, block, member, state.shift[block] + free)


def at_rest(net: Network, state: State, run: int) -> bool:
    start, segment = start_of(state, run), state.segment[run]
    return start == 0 or state.inflow[run] >= net.slope[segment]


def add_runs(net: Network, state: State, heaps: Heaps, until: int) -> None:
    """Bring one run after another to rest, until this many steps have been taken in all."""
    while state.counters[0] < len(net.best) and state.counters[3] < until:
        run = state.counters[0]
        state.counters[3] += 10 + net.first_in[run + 1] - net.first_in[run]
        if state.block[run] == NONE:
            start, segment = net.best[run], net.first_segment[run]
            for arc in range(net.first_in[run], net.first_in[run + 1]):
                start = max(start, start_of(state, net.earlier[arc]) - net.room[arc])
            while start > 0 and net.end[segment] < start:
                segment += 1
            state.anchor[run], state.segment[run] = start, segment
            state.block[run] = new_block(state, heaps, 0, 1)
            file(heaps, state.block[run], run, 0)
        if at_rest(net, state, run):
            state.counters[0] += 1
        else:
            attend(net, state, heaps, run)
