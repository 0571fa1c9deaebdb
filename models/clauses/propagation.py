"""Draw the consequences of the events on the trail: by arcs and clauses, then costs, then edge finding."""

from schedcert.models.clauses.costs import limit_ends
from schedcert.models.clauses.edge_finding import sweep_group
from schedcert.models.clauses.state import (
    ARC_WORDS,
    BY_ARC,
    EARLIER,
    GUARD,
    KIND_BITS,
    LATER,
    LENGTH,
    REASON,
    State,
)
from schedcert.models.clauses.trail import raise_bound
from schedcert.models.clauses.watching import notify_watchers
from schedcert.numeric.compiling import inner_kernel


@inner_kernel
def _follow_arcs(state: State, side: int) -> bool:
    """Follow the arc that the side guards, and those that leave it. False on a conflict."""
    bound = state.bound
    arc = state.arc_guarded_by[side]
    if arc >= 0:
        earlier = state.arcs[ARC_WORDS * arc + EARLIER]
        later = state.arcs[ARC_WORDS * arc + LATER]
        length = state.arcs[ARC_WORDS * arc + LENGTH]
        # An arc pushes the later time up, and in the mirror it pushes the earlier one down.
        for _ in range(2):
            reach = bound[earlier] + length
            if reach > bound[later] and not raise_bound(state, later, reach, (arc << KIND_BITS) + BY_ARC):
                return False
            earlier, later = later ^ 1, earlier ^ 1
    exits = state.exits
    value = bound[side]
    at = state.first_exit[side]
    end = state.end_exit[side]
    state.work += 8 + ((end - at) >> 2)
    while at < end:
        guard = exits[at + GUARD]
        later = exits[at + LATER]
        reach = value + exits[at + LENGTH]
        holds = bound[guard]
        # An arc that holds matters past the later time's least, and an open one past its greatest. This
        # picks between the two without a branch.
        greatest = 1 - bound[later ^ 1]
        threshold = greatest + holds * (bound[later] - greatest)
        if (reach > threshold) & (bound[guard ^ 1] == 0):
            raised = later if holds else guard ^ 1
            if not raise_bound(state, raised, reach if holds else 1, exits[at + REASON]):
                return False
        at += ARC_WORDS
    return True


@inner_kernel
def propagate(state: State) -> bool:
    """False on a conflict."""
    while True:
        while state.propagated < state.event_count:
            event = state.propagated
            side = state.side[event]
            state.propagated += 1
            if state.latest[side] != event:
                continue
            if not (_follow_arcs(state, side) and notify_watchers(state, side, state.notified[event])):
                return False
            state.cell_holds[state.cells_of[2 * side]] = 1
            state.cell_holds[state.cells_of[2 * side + 1]] = 1
            is_least_end = (state.first_end <= side) & (side < state.first_truth) & (side & 1 == 0)
            state.costs_changed |= is_least_end
            variable = side >> 1
            for at in range(state.first_group[variable], state.first_group[variable + 1]):
                group = state.groups[at]
                state.waiting[state.waiting_to & state.waiting_mask] = group
                state.waiting_to += 1 - state.is_waiting[group]
                state.is_waiting[group] = 1
        if state.costs_changed and state.job_count:
            if not limit_ends(state):
                return False
            continue
        if state.waiting_from == state.waiting_to:
            return True
        group = state.waiting[state.waiting_from & state.waiting_mask]
        state.waiting_from += 1
        state.is_waiting[group] = 0
        if not (sweep_group(state, 2 * group) and sweep_group(state, 2 * group + 1)):
            return False


@inner_kernel
def tidy_arcs(state: State) -> None:
    """With no decision made, drop the arcs that can no longer matter."""
    bound = state.bound
    exits = state.exits
    for side in range(state.first_truth):
        greatest = 1 - bound[side ^ 1]
        put = state.first_exit[side]
        for at in range(put, state.end_exit[side], ARC_WORDS):
            may_hold = not bound[exits[at + GUARD] ^ 1]
            if may_hold and greatest + exits[at + LENGTH] > bound[exits[at + LATER]]:
                for word in range(ARC_WORDS):
                    exits[put + word] = exits[at + word]
                put += ARC_WORDS
        state.end_exit[side] = put
