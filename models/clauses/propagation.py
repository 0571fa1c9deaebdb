"""Draw the consequences of the events on the trail: by arcs and clauses first, and then by load."""

from schedcert.models.clauses.state import BY_ARC, State
from schedcert.models.clauses.trail import lift
from schedcert.models.clauses.watching import tell_watchers
from schedcert.models.clauses.windows import weigh_lane
from schedcert.numeric.compiling import inner_kernel


@inner_kernel
def _follow_arcs(state: State, side: int) -> bool:
    """False on a conflict."""
    bound, exits, arcs = state.bound, state.exits, state.arcs
    arc = state.arc_guarded_by[side]
    if arc >= 0:
        tail, head, length = arcs[4 * arc + 1], arcs[4 * arc + 2], arcs[4 * arc + 3]
        for _ in range(2):
            reach = bound[tail] + length
            if reach > bound[head] and not lift(state, head, reach, 4 * arc + BY_ARC):
                return False
            tail, head = head ^ 1, tail ^ 1
    value, at, end = bound[side], state.first_exit[side], state.end_exit[side]
    state.work += 8 + ((end - at) >> 2)
    while at < end:
        guard, head, reach = exits[at], exits[at + 1], value + exits[at + 2]
        holds, earliest, latest = bound[guard], bound[head], 1 - bound[head ^ 1]
        matters = (reach > latest + holds * (earliest - latest)) & (bound[guard ^ 1] == 0)
        if matters and not lift(state, head if holds else guard ^ 1, reach if holds else 1, exits[at + 3]):
            return False
        at += 4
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
            if not (_follow_arcs(state, side) and tell_watchers(state, side, state.unheard[event])):
                return False
            state.cell_holds[state.cells_of[2 * side]] = state.cell_holds[state.cells_of[2 * side + 1]] = 1
            for at in range(state.first_group[side >> 1], state.first_group[(side >> 1) + 1]):
                group = state.groups[at]
                state.waiting[state.waiting_to & state.waiting_mask] = group
                state.waiting_to += 1 - state.is_waiting[group]
                state.is_waiting[group] = 1
        if state.waiting_from == state.waiting_to:
            return True
        group = state.waiting[state.waiting_from & state.waiting_mask]
        state.waiting_from += 1
        state.is_waiting[group] = 0
        if not (weigh_lane(state, 2 * group) and weigh_lane(state, 2 * group + 1)):
            return False


@inner_kernel
def tidy_arcs(state: State) -> None:
    """With no decision made, drop the arcs that can no longer matter."""
    bound, exits = state.bound, state.exits
    for side in range(state.first_truth):
        put = state.first_exit[side]
        for at in range(put, state.end_exit[side], 4):
            if not bound[exits[at] ^ 1] and 1 - bound[side ^ 1] + exits[at + 2] > bound[exits[at + 1]]:
                for word in range(4):
                    exits[put + word] = exits[at + word]
                put += 4
        state.end_exit[side] = put
