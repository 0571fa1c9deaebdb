"""The steps of the minimum-cost flow. They run compiled on arrays, or as they stand on lists of any ints.

The flow on a precedence is its price. A run is at rest when its inflow less its outflow lies between the
slopes of its penalty to the left and to the right of its start. Runs are added one at a time. One that is
pushed past its best start drags its train earlier: a tree of runs joined by tight precedences. The train
takes in the trains that it runs into, draws flow from each member that reaches a bend of its penalty, and
splits where a flow falls to zero. A heap for each of its blocks holds what will happen next as it moves.
"""

from schedcert.models.cyclic.blocks import (
    ADDING,
    MARK,
    STEPS,
    TRAIN,
    Network,
    State,
    across,
    new_block,
    rebase,
    start_of,
)
from schedcert.models.cyclic.heaps import NONE, Heaps, file, unfile
from schedcert.models.cyclic.trains import is_aboard, join, list_train, park, part, weld_coupling

# A block's shift is folded into its members before it could overflow.
MAX_SHIFT = 2**60
# A block is welded once its coupling has cost this many idle looks for each member.
MAX_WEAR = 2


def draw(net: Network, state: State, run: int, giver: int, amount: int) -> int:
    """Send up to this much along the tree from the giver to the run. Gives the arc that ran dry, if any.

    Of several it is the nearest to the run, which rules out cycling.
    """
    state.counters[MARK] += 1
    stamp, climber, other = state.counters[MARK], run, giver
    state.mark[other] = stamp
    while state.mark[climber] != stamp:
        state.mark[climber] = stamp
        if state.parent_arc[other] != NONE:
            climber, other = across(net, state.parent_arc[other], other), climber
        else:
            climber = across(net, state.parent_arc[climber], climber)
        state.counters[STEPS] += 1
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


def advance(net: Network, state: State, heaps: Heaps) -> int:
    """Move the train as far as its first event. Gives the member that it concerns."""
    member, distance = NONE, 0
    for block in state.train[: state.counters[TRAIN]]:
        if state.shift[block] > MAX_SHIFT:
            rebase(net, state, heaps, heaps.top[block], block, state.shift[block] - MAX_SHIFT)
        if member == NONE or heaps.key[heaps.top[block]] - state.shift[block] < distance:
            member, distance = heaps.top[block], heaps.key[heaps.top[block]] - state.shift[block]
    for block in state.train[: state.counters[TRAIN]]:
        state.shift[block] += distance
    return member


def look_ahead(net: Network, state: State, heaps: Heaps, member: int) -> None:
    """Join what the member has run into, or else file it under the shift at which it next needs a look."""
    block, start, worn = state.block[member], start_of(state, member), NONE
    free = start - net.begin[state.segment[member]]
    for arc in range(net.first_in[member], net.first_in[member + 1]):
        other = state.block[net.earlier[arc]]
        if other == block:
            continue
        slack, is_coupled = (
            start + net.room[arc] - start_of(state, net.earlier[arc]),
            is_aboard(state, net.earlier[arc]),
        )
        if slack == 0 and not is_coupled:
            join(net, state, heaps, arc)
            return
        if slack < free and not (slack == 0 and park(state, arc)):
            smaller = other if state.size[other] < state.size[block] else block
            free, worn = slack, smaller if is_coupled else NONE
    unfile(heaps, block, member)
    file(heaps, block, member, state.shift[block] + free)
    if worn != NONE:
        state.wear[worn] += 1
        if free == 0 or state.wear[worn] > MAX_WEAR * state.size[worn]:
            weld_coupling(net, state, heaps, worn)


def attend(net: Network, state: State, heaps: Heaps, run: int) -> None:
    """Move the run's train as far as its first event, and deal with that."""
    if state.counters[TRAIN] == 0:
        list_train(net, state, run)
    member = advance(net, state, heaps)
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
            part(net, state, heaps, dry, run)
    else:
        look_ahead(net, state, heaps, member)


def at_rest(net: Network, state: State, run: int) -> bool:
    start, segment = start_of(state, run), state.segment[run]
    return start == 0 or state.inflow[run] >= net.slope[segment]


def add_runs(net: Network, state: State, heaps: Heaps, until: int) -> None:
    """Bring one run after another to rest, until this many steps have been taken in all."""
    while state.counters[ADDING] < len(net.best) and state.counters[STEPS] < until:
        run = state.counters[ADDING]
        state.counters[STEPS] += 10 + net.first_in[run + 1] - net.first_in[run]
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
            state.counters[ADDING], state.counters[TRAIN] = run + 1, 0
        else:
            attend(net, state, heaps, run)
