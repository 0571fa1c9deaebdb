"""Trains of the minimum-cost flow: blocks that move together, though each keeps its own shift and heap.

Where several machines cannot keep up, large blocks meet and part again thousands of times. Merging and
splitting them would touch every member each time, so they are coupled instead.
"""

from schedcert.models.cyclic.blocks import (
    COUPLINGS,
    MARK,
    PARKED,
    STEPS,
    TRAIN,
    FlowNetwork,
    FlowState,
    across,
    merge_blocks,
    split_block,
)
from schedcert.models.cyclic.heaps import NONE, Heaps, heap_insert, heap_remove

# A block smaller than this is merged at once.
COUPLE_FROM = 100
MAX_COUPLINGS = 48
MAX_PARKED = 2000


def list_train(net: FlowNetwork, state: FlowState, run: int) -> None:
    state.counters[MARK] += 1
    mark = state.counters[MARK]
    count = 1
    before = 0
    state.train[0] = state.block[run]
    state.aboard[state.block[run]] = mark
    while before < count:
        before = count
        for arc in state.couplings[: state.counters[COUPLINGS]]:
            one = state.block[net.earlier[arc]]
            other = state.block[net.later[arc]]
            if (state.aboard[one] == mark) != (state.aboard[other] == mark):
                state.train[count] = other if state.aboard[one] == mark else one
                state.aboard[state.train[count]] = mark
                count += 1
    state.counters[TRAIN] = count


def is_aboard(state: FlowState, run: int) -> bool:
    return state.aboard[state.block[run]] == state.aboard[state.train[0]]


def uncouple(state: FlowState, arc: int) -> None:
    """Take the arc off the list of couplings."""
    count = 0
    for each in state.couplings[: state.counters[COUPLINGS]]:
        state.couplings[count] = each
        count += each != arc
    state.counters[COUPLINGS] = count


def merge_at_coupling(net: FlowNetwork, state: FlowState, heaps: Heaps, block: int) -> None:
    """Merge the blocks at the oldest coupling of this one, which must have one."""
    at = 0
    while block not in (
        state.block[net.earlier[state.couplings[at]]],
        state.block[net.later[state.couplings[at]]],
    ):
        at += 1
    arc = state.couplings[at]
    state.idle_looks[block] = 0
    state.counters[TRAIN] = 0
    uncouple(state, arc)
    merge_blocks(net, state, heaps, arc)


def join_trains(net: FlowNetwork, state: FlowState, heaps: Heaps, arc: int) -> None:
    """Make one train of the two at a tight precedence."""
    run = net.later[arc]
    other = net.earlier[arc]
    if state.size[state.block[run]] > state.size[state.block[other]]:
        run, other = other, run
    if state.size[state.block[run]] < COUPLE_FROM:
        merge_blocks(net, state, heaps, arc)
    else:
        if state.counters[COUPLINGS] == MAX_COUPLINGS:
            merge_at_coupling(net, state, heaps, state.block[net.later[state.couplings[0]]])
        state.couplings[state.counters[COUPLINGS]] = arc
        state.idle_looks[state.block[run]] = 0
        state.counters[COUPLINGS] += 1
    state.counters[TRAIN] = 0
    # Hang the smaller side from the new arc, by reversing the path to its old root.
    while arc != NONE:
        old_parent_arc = state.parent_arc[run]
        state.parent_arc[run] = arc
        arc = old_parent_arc
        if arc != NONE:
            run = across(net, arc, run)


def cut_train(net: FlowNetwork, state: FlowState, heaps: Heaps, arc: int, run: int) -> None:
    """Cut the run's train at a precedence, and watch again those that were parked across the cut."""
    one = net.earlier[arc]
    other = net.later[arc]
    state.parent_arc[one if state.parent_arc[one] == arc else other] = NONE
    if state.block[one] == state.block[other]:
        split_block(net, state, heaps, arc)
    else:
        uncouple(state, arc)
    list_train(net, state, run)
    count = 0
    for each in state.parked[: state.counters[PARKED]]:
        earlier = net.earlier[each]
        later = net.later[each]
        block = state.block[later]
        is_cut = is_aboard(state, earlier) != is_aboard(state, later)
        if is_cut:
            heap_remove(heaps, block, later)
            heap_insert(heaps, block, later, state.shift[block])
        if is_cut or state.block[earlier] == block:
            state.is_parked[each] = 0
        else:
            state.parked[count] = each
            count += 1
    state.counters[STEPS] += state.counters[PARKED]
    state.counters[PARKED] = count


def park(state: FlowState, arc: int) -> bool:
    """Stop watching a tight arc within the train, until that is cut. False if there is no room."""
    if not state.is_parked[arc] and state.counters[PARKED] < MAX_PARKED:
        state.parked[state.counters[PARKED]] = arc
        state.is_parked[arc] = 1
        state.counters[PARKED] += 1
    return state.is_parked[arc] == 1
