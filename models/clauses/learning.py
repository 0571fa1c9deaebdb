"""From a conflict to a clause: resolve back to one literal of the last level, then drop what is implied."""

from schedcert.models.clauses.activity import bump
from schedcert.models.clauses.explaining import explain
from schedcert.models.clauses.state import (
    IN_CLAUSE,
    IRREDUCIBLE,
    ORDERED,
    RESOLVED,
    UNEXPLAINED,
    UNSEEN,
    State,
)
from schedcert.models.clauses.trail import first_event
from schedcert.numeric.compiling import inner_kernel

# The most events that are looked at to show one literal to be implied.
MAX_PENDING = 500


@inner_kernel
def _require(state: State, side: int, value: int) -> int:
    """Add a literal to those that the conflict rests on. Returns 1 if its event is new among them."""
    event = first_event(state, side, value)
    if event < 0:
        return 0
    if state.role[event] == IN_CLAUSE:
        state.needed[event] = max(state.needed[event], value)
        return 0
    state.role[event], state.needed[event] = IN_CLAUSE, value
    state.open_at_level[state.level_of[event]] += 1
    bump(state, side)
    return 1


@inner_kernel
def resolve(state: State) -> int:
    """Returns the clause's last event, which is alone at its level, or -1 if the clause is empty."""
    event = state.event_count - 1
    side = state.side[event]
    other, value = state.latest[side ^ 1], state.bound[side ^ 1]
    while other >= 0 and state.before[other] + state.bound[side] > 1:
        other, value = state.previous[other], state.before[other]
    left = _require(state, side ^ 1, value) + _require(state, side, 2 - value)
    while True:
        state.role[event] = RESOLVED
        state.open_at_level[state.level_of[event]] -= 1
        words = explain(state, event)
        state.work += 4 * words
        for at in range(0, words, 2):
            left += _require(state, state.causes[at], state.causes[at + 1])
        left -= 1
        if not left:
            return -1
        while state.role[event] != IN_CLAUSE:
            event -= 1
        if state.open_at_level[state.level_of[event]] == 1:
            return event


@inner_kernel
def _is_implied(state: State, literal_event: int) -> bool:
    """Whether the rest of the clause implies the literal. If so, the events that show it become steps.

    `pending` holds for each such event: itself, its role and need before, and the entry that asked for it.
    An earlier literal of the clause may be made to say more, so that it serves.
    """
    pending, role, needed = state.pending, state.role, state.needed
    pending[0], pending[1], pending[2], pending[3] = literal_event, IN_CLAUSE, needed[literal_event], -1
    entry, end, is_implied = -4, 4, True
    while is_implied and entry + 4 < end:
        entry += 4
        if entry and pending[entry + 1] == IN_CLAUSE:
            continue
        words = explain(state, pending[entry])
        state.work += 4 * words
        for at in range(0, words, 2):
            side, value = state.causes[at], state.causes[at + 1]
            event = -1 if state.kept[side] >= value else first_event(state, side, value)
            if event < 0 or (role[event] in (IN_CLAUSE, RESOLVED) and needed[event] >= value):
                continue
            is_opaque = role[event] == IRREDUCIBLE or state.reason[event] == UNEXPLAINED
            is_stuck = role[event] != IN_CLAUSE and is_opaque
            if is_stuck or not state.open_at_level[state.level_of[event]] or end >= 4 * MAX_PENDING:
                is_implied = False
                break
            pending[end], pending[end + 1], pending[end + 2] = event, role[event], needed[event]
            pending[end + 3], needed[event] = entry, value
            role[event] = IN_CLAUSE if role[event] == IN_CLAUSE else RESOLVED
            end += 4
    if is_implied:
        for at in range(4, end, 4):
            if pending[at + 1] == UNSEEN:
                bump(state, state.side[pending[at]])
    else:
        for at in range(end - 4, 0, -4):
            role[pending[at]], needed[pending[at]] = pending[at + 1], pending[at + 2]
        while entry > 0:
            if role[pending[entry]] == UNSEEN:
                role[pending[entry]] = IRREDUCIBLE
            entry = pending[entry + 3]
    return is_implied


@inner_kernel
def minimise(state: State, last: int) -> int:
    """Write the clause in `learned`, as its events from the last back. Returns how many there are."""
    size = 0
    for event in range(last, -1, -1):
        if state.role[event] != IN_CLAUSE:
            continue
        side = state.side[event]
        if state.kept[side] >= state.needed[event]:
            continue
        if size and state.reason[event] != UNEXPLAINED and _is_implied(state, event):
            state.role[event] = RESOLVED
        else:
            state.learned[size], state.kept[side] = event, state.needed[event]
            size += 1
    for at in range(size):
        state.kept[state.side[state.learned[at]]] = ORDERED
    for level in range(state.level + 1):
        state.open_at_level[level] = 0
    return size
