"""The trail: every rise of a bound as an event, in order, so that it can be explained and undone."""

from schedcert.models.clauses.activity import promote
from schedcert.models.clauses.state import OVERGROWN, State
from schedcert.numeric.compiling import inner_kernel


@inner_kernel
def raise_bound(state: State, side: int, value: int, reason: int) -> bool:
    """False if that is a conflict, whose event is then the last, or if room ran out."""
    event = state.event_count
    if event >= state.event_room:
        state.status = OVERGROWN
        return False
    previous = state.latest[side]
    before = state.bound[side]
    state.side[event] = side
    state.bound_before[event] = before
    state.previous[event] = previous
    state.notified[event] = state.notified[previous] if previous >= state.propagated else before
    state.reason[event] = reason
    state.level_of[event] = state.level
    state.bound[side] = value
    state.latest[side] = event
    state.event_count = event + 1
    return value + state.bound[side ^ 1] <= 1


@inner_kernel
def first_event(state: State, side: int, value: int) -> int:
    """The event that made a true literal true, or -1 if it holds before any decision."""
    event = state.latest[side]
    while event >= 0 and state.bound_before[event] >= value:
        event = state.previous[event]
    return event


@inner_kernel
def backtrack(state: State, level: int) -> None:
    """Undo the decisions above a level, which must be below the present one."""
    kept_events = state.level_events[level + 1]
    for event in range(state.event_count - 1, kept_events - 1, -1):
        side = state.side[event]
        state.bound[side] = state.bound_before[event]
        state.latest[side] = state.previous[event]
        state.cell_holds[state.cells_of[2 * side]] = 0
        state.cell_holds[state.cells_of[2 * side + 1]] = 0
        if state.place[side >> 1] < 0 and side >= state.first_truth:
            promote(state, side >> 1)
    for at in range(state.waiting_from, state.waiting_to):
        state.is_waiting[state.waiting[at & state.waiting_mask]] = 0
    state.waiting_from = state.waiting_to
    state.event_count = kept_events
    state.propagated = kept_events
    state.level = level
    state.window_words = state.level_windows[level + 1]
