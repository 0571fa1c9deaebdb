"""Trains of the minimum-cost flow: blocks that move together, though each keeps its own shift and heap.

Where several machines cannot keep up, large blocks meet and part again thousands of times. Welding and
splitting them would touch every member each time, so they are coupled instead.
"""

from schedcert.models.cyclic.blocks import (
    COUPLINGS,
    MARK,
    PARKED,
    STEPS,
    TRAIN,
    Network,
    State,
    across,
    split,
    weld,
)
from schedcert.models.cyclic.heaps import NONE, Heaps, file, unfile

# A block smaller than this is welded at once.
COUPLE_FROM = 100
MAX_COUPLINGS, MAX_PARKED = 48, 2000


def list_train(net: Network, state: State, run: int) -> None:
    state.counters[MARK] += 1
    mark, count, before = state.counters[MARK], 1, 0
    state.train[0], state.aboard[state.block[run]] = state.block[run], mark
    while before < count:
        before = count
        for arc in state.couplings[: state.counters[COUPLINGS]]:
            one, other = state.block[net.earlier[arc]], state.block[net.later[arc]]
            if (state.aboard[one] == mark) != (state.aboard[other] == mark):
                state.train[count] = other if state.aboard[one] == mark else one
                state.aboard[state.train[count]] = mark
                count += 1
    state.counters[TRAIN] = count


def is_aboard(state: State, run: int) -> bool:
    return state.aboard[state.block[run]] == state.aboard[state.train[0]]


def uncouple(state: State, arc: int) -> None:
    count = 0
    for each in state.couplings[: state.counters[COUPLINGS]]:
        state.couplings[count] = each
        count += each != arc
    state.counters[COUPLINGS] = count


def weld_coupling(net: Network, state: State, heaps: Heaps, block: int) -> None:
    """Weld the oldest coupling of a block that has one."""
    at = 0
    while block not in (
        state.block[net.earlier[state.couplings[at]]],
        state.block[net.later[state.couplings[at]]],
    ):
        at += 1
    arc, state.wear[block], state.counters[TRAIN] = state.couplings[at], 0, 0
    uncouple(state, arc)
    weld(net, state, heaps, arc)


def join(net: Network, state: State, heaps: Heaps, arc: int) -> None:
    """Make one train of the two at a tight precedence."""
    run, other = net.later[arc], net.earlier[arc]
    if state.size[state.block[run]] > state.size[state.block[other]]:
        run, other = other, run
    if state.size[state.block[run]] < COUPLE_FROM:
        weld(net, state, heaps, arc)
    else:
        if state.counters[COUPLINGS] == MAX_COUPLINGS:
            weld_coupling(net, state, heaps, state.block[net.later[state.couplings[0]]])
        state.couplings[state.counters[COUPLINGS]], state.wear[state.block[run]] = arc, 0
        state.counters[COUPLINGS] += 1
    state.counters[TRAIN] = 0
    while arc != NONE:
        state.parent_arc[run], arc = arc, state.parent_arc[run]
        run = run if arc == NONE else across(net, arc, run)


def part(net: Network, state: State, heaps: Heaps, arc: int, run: int) -> None:
    """Cut the run's train at a precedence, and watch again those that were parked across the cut."""
    one, other = net.earlier[arc], net.later[arc]
    state.parent_arc[one if state.parent_arc[one] == arc else other] = NONE
    if state.block[one] == state.block[other]:
        split(net, state, heaps, arc)
    else:
        uncouple(state, arc)
    list_train(net, state, run)
    count = 0
    for each in state.parked[: state.counters[PARKED]]:
        earlier, later = net.earlier[each], net.later[each]
        block, is_cut = state.block[later], is_aboard(state, earlier) != is_aboard(state, later)
        if is_cut:
            unfile(heaps, block, later)
            file(heaps, block, later, state.shift[block])
        if is_cut or state.block[earlier] == block:
            state.is_parked[each] = 0
        else:
            state.parked[count], count = each, count + 1
    state.counters[STEPS] += state.counters[PARKED]
    state.counters[PARKED] = count


def park(state: State, arc: int) -> bool:
    """False if there is no room."""
    if not state.is_parked[arc] and state.counters[PARKED] < MAX_PARKED:
        state.parked[state.counters[PARKED]], state.is_parked[arc] = arc, 1
        state.counters[PARKED] += 1
    return state.is_parked[arc] == 1
