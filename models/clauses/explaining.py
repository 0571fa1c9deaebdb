"""Why an event happened: earlier literals, as weak as will do, worked out only when a conflict asks."""

from schedcert.models.clauses.state import (
    BY_ARC,
    BY_CLAUSE,
    CLOSING,
    COUNT,
    LANE,
    LAST_USED,
    LITERALS,
    MEMBERS,
    ORDERED,
    SIZE,
    TARGET,
    State,
)
from schedcert.numeric.compiling import inner_kernel


@inner_kernel
def _explain_misfit(state: State, event: int, one: int, other: int, total: int) -> None:
    """Bounds of two sides from before the event that add up to `total`, each as old as it can be."""
    before, previous = state.before, state.previous
    first, second = state.latest[one], state.latest[other]
    first_bound, second_bound = state.bound[one], state.bound[other]
    while True:
        may_first = first > event or (first >= 0 and second < event and before[first] + second_bound >= total)
        may_second = second > event or (
            second >= 0 and first < event and before[second] + first_bound >= total
        )
        if may_first and (first > second or not may_second):
            first_bound, first = before[first], previous[first]
        elif may_second:
            second_bound, second = before[second], previous[second]
        else:
            break
    slack = first_bound + second_bound - total
    share = 0 if first < 0 else slack if second < 0 else slack >> 1
    state.causes[0], state.causes[1] = one, first_bound - share
    state.causes[2], state.causes[3] = other, second_bound - slack + share


@inner_kernel
def _explain_window(state: State, event: int, window: int) -> int:
    windows, causes, lane = state.windows, state.causes, state.windows[window + LANE]
    first, backwards, target = state.first_member[lane >> 1], lane & 1, windows[window + TARGET]
    size, own = state.first_member[(lane >> 1) + 1] - first, state.member_length[first + target]
    members, closing = window + MEMBERS, windows[window + CLOSING]
    end_members, is_time = members + windows[window + COUNT], state.side[event] < state.first_truth
    end = max(closing + 1, state.needed[event] + (1 - backwards) * own) if is_time else closing + 1
    start, put = end - own, 0
    for at in range(members, end_members):
        start -= state.member_length[first + windows[at]]
    # One more turn is the target's, unless the members are known to precede it.
    for at in range(members - (closing != ORDERED), end_members):
        member = target if at < members else windows[at]
        side, length = state.member_side[first + member] ^ backwards, state.member_length[first + member]
        causes[put], causes[put + 1] = side, start + backwards * length
        put += 2
        if closing == ORDERED:
            causes[put], causes[put + 1] = state.cell_side[state.first_cell[lane] + member * size + target], 1
            put += 2
            continue
        if at >= members or not is_time:
            causes[put], causes[put + 1] = side ^ 1, 2 - end + (1 - backwards) * length
            put += 2
        if at >= members or is_time:
            causes[put], causes[put + 1] = state.member_taken[first + member], 1
            put += 2
    return put


@inner_kernel
def explain(state: State, event: int) -> int:
    """Write in `causes` literals that imply what is `needed` of the event. Returns the words written."""
    side, kind, at = state.side[event], state.reason[event] & 3, state.reason[event] >> 2
    causes, arcs, clauses = state.causes, state.arcs, state.clauses
    if kind == BY_ARC:
        tail, head, length = arcs[4 * at + 1], arcs[4 * at + 2], arcs[4 * at + 3]
        if side >= state.first_truth:
            _explain_misfit(state, event, tail, head ^ 1, 2 - length)
        else:
            causes[0], causes[1] = arcs[4 * at], 1
            causes[2], causes[3] = head ^ 1 if side & 1 else tail, state.needed[event] - length
        return 4
    if kind != BY_CLAUSE:
        return _explain_window(state, event, at)
    put, clauses[at + LAST_USED] = 0, state.conflicts
    for literal in range(at + LITERALS, at + LITERALS + 2 * clauses[at + SIZE], 2):
        causes[put], causes[put + 1] = clauses[literal] ^ 1, 2 - clauses[literal + 1]
        put += 2 * (clauses[literal] != side)
    return put
