"""The steps of the minimum-cost flow. They run compiled on arrays, or as they stand on lists of any ints.

Like the network simplex method, it keeps all flow on trees of tight precedences. The flow on a precedence is
its price. A run is *at rest* when its inflow less its outflow lies between the slopes of its penalty to the
left and to the right of its start.

Runs are added one at a time. One that is pushed past its best start drags its *train* earlier: a tree of runs
joined by tight precedences. The train takes in the trains that it runs into, draws flow from each member that
reaches a bend of its penalty, and splits where a flow falls to zero. A heap for each of its blocks holds what
will happen next as it moves.
"""

from schedcert.models.cyclic.blocks import (
    ADDING,
    MARK,
    STEPS,
    TRAIN,
    FlowNetwork,
    FlowState,
    across,
    new_block,
    rebase,
    start_of,
)
from schedcert.models.cyclic.heaps import NONE, Heaps, heap_insert, heap_remove
from schedcert.models.cyclic.trains import (
    cut_train,
    is_aboard,
    join_trains,
    list_train,
    merge_at_coupling,
    park,
)

# A block's shift is folded into its members before it could overflow.
MAX_SHIFT = 2**60
# A block is merged once its coupling has cost this many idle looks for each member.
MAX_IDLE_LOOKS = 2


def common_ancestor(net: FlowNetwork, state: FlowState, climber: int, other: int) -> int:
    """Climb from two runs of one tree by turns, until one steps on the other's marks."""
    state.counters[MARK] += 1
    mark = state.counters[MARK]
    state.mark[other] = mark
    while state.mark[climber] != mark:
        state.mark[climber] = mark
        if state.parent_arc[other] != NONE:
            climber, other = other, climber
        climber = across(net, state.parent_arc[climber], climber)
        state.counters[STEPS] += 1
    return climber


def augment(net: FlowNetwork, state: FlowState, run: int, giver: int, amount: int) -> int:
    """Send up to this much along the tree from the giver to the run. Gives the arc that ran dry, if any.

    Of several it is the nearest to the run, which rules out cycling.
    """
    apex = common_ancestor(net, state, run, giver)
    dry = NONE
    # The first pass finds how much the path can take, and the second sends it.
    for is_sending in range(2):
        for is_givers_side in range(2):
            node = giver if is_givers_side else run
            wins_ties = False
            while node != apex:
                arc = state.parent_arc[node]
                is_forward = (net.earlier[arc] if is_givers_side else net.later[arc]) == node
                if is_sending:
                    state.flow[arc] += amount if is_forward else -amount
                elif not is_forward and (
                    state.flow[arc] < amount or (wins_ties and state.flow[arc] == amount)
                ):
                    amount = state.flow[arc]
                    dry = arc
                    wins_ties = is_givers_side == 1
                node = across(net, arc, node)
    state.inflow[run] += amount
    state.inflow[giver] -= amount
    return dry


def move_train(net: FlowNetwork, state: FlowState, heaps: Heaps) -> int:
    """Move the train as far as its first event. Gives the member that it concerns."""
    member = NONE
    distance = 0
    for block in state.train[: state.counters[TRAIN]]:
        if state.shift[block] > MAX_SHIFT:
            rebase(net, state, heaps, heaps.top[block], block, state.shift[block] - MAX_SHIFT)
        to_event = heaps.key[heaps.top[block]] - state.shift[block]
        if member == NONE or to_event < distance:
            member = heaps.top[block]
            distance = to_event
    for block in state.train[: state.counters[TRAIN]]:
        state.shift[block] += distance
    return member


def look_ahead(net: FlowNetwork, state: FlowState, heaps: Heaps, member: int) -> None:
    """Join what the member has run into, or else key it by the shift at which it next needs a look."""
    block = state.block[member]
    start = start_of(state, member)
    # The smaller block, if what stops the member is only another block of its own train.
    to_merge = NONE
    # How far the member can move before anything happens to it.
    free_distance = start - net.begin[state.segment[member]]
    for arc in range(net.first_in[member], net.first_in[member + 1]):
        other = state.block[net.earlier[arc]]
        if other == block:
            continue
        slack = start + net.room[arc] - start_of(state, net.earlier[arc])
        is_coupled = is_aboard(state, net.earlier[arc])
        if slack == 0 and not is_coupled:
            join_trains(net, state, heaps, arc)
            return
        if slack < free_distance and not (slack == 0 and park(state, arc)):
            smaller = other if state.size[other] < state.size[block] else block
            free_distance = slack
            to_merge = smaller if is_coupled else NONE
    heap_remove(heaps, block, member)
    heap_insert(heaps, block, member, state.shift[block] + free_distance)
    if to_merge != NONE:
        state.idle_looks[to_merge] += 1
        if free_distance == 0 or state.idle_looks[to_merge] > MAX_IDLE_LOOKS * state.size[to_merge]:
            merge_at_coupling(net, state, heaps, to_merge)


def handle_next_event(net: FlowNetwork, state: FlowState, heaps: Heaps, run: int) -> None:
    """Move the run's train as far as its first event, and deal with that."""
    if state.counters[TRAIN] == 0:
        list_train(net, state, run)
    member = move_train(net, state, heaps)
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
        dry = augment(net, state, run, member, amount)
        if dry != NONE:
            cut_train(net, state, heaps, dry, run)
    else:
        look_ahead(net, state, heaps, member)


def at_rest(net: FlowNetwork, state: FlowState, run: int) -> bool:
    start = start_of(state, run)
    segment = state.segment[run]
    return start == 0 or state.inflow[run] >= net.slope[segment]


def add_runs(net: FlowNetwork, state: FlowState, heaps: Heaps, until: int) -> None:
    """Bring one run after another to rest, until this many steps have been taken in all."""
    while state.counters[ADDING] < len(net.best) and state.counters[STEPS] < until:
        run = state.counters[ADDING]
        state.counters[STEPS] += 10 + net.first_in[run + 1] - net.first_in[run]
        if state.block[run] == NONE:
            start = net.best[run]
            segment = net.first_segment[run]
            for arc in range(net.first_in[run], net.first_in[run + 1]):
                start = max(start, start_of(state, net.earlier[arc]) - net.room[arc])
            while start > 0 and net.end[segment] < start:
                segment += 1
            state.anchor[run] = start
            state.segment[run] = segment
            state.block[run] = new_block(state, heaps, 0, 1)
            heap_insert(heaps, state.block[run], run, 0)
        if at_rest(net, state, run):
            state.counters[ADDING] = run + 1
            state.counters[TRAIN] = 0
        else:
            handle_next_event(net, state, heaps, run)
