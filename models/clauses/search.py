"""The search: decide, propagate, learn from each conflict and log how, and restart now and then."""

from schedcert.models.clauses.activity import remove_top
from schedcert.models.clauses.learning import minimise, resolve
from schedcert.models.clauses.propagation import propagate, tidy_arcs
from schedcert.models.clauses.state import (
    BY_ARC,
    BY_CLAUSE,
    BY_WINDOW,
    COUNT,
    GLUE,
    LANE,
    LAST_USED,
    LITERALS,
    MEMBERS,
    OVERGROWN,
    REFUTED,
    RESOLVED,
    RULE,
    SATISFIED,
    SEARCHING,
    SIZE,
    TARGET,
    UNEXPLAINED,
    UNSEEN,
    State,
)
from schedcert.models.clauses.trail import backtrack, lift
from schedcert.models.clauses.watching import tidy_clauses, watch
from schedcert.numeric.compiling import inner_kernel, lean_kernel

DECAY, RESTART_CONFLICTS, TIDY_CONFLICTS = 0.95, 100, 500


@inner_kernel
def _log(state: State, size: int) -> None:
    """An entry: the size and literals of `learned`, its steps, and the entry's length. With no decision
    made, every event is a step. A window's members follow it, seven to a word, with all bits flipped."""
    log, windows, put = state.log, state.windows, state.log_words + 1
    log[state.log_words] = size
    for at in range(size):
        log[put], log[put + 1] = state.side[state.learned[at]] ^ 1, 2 - state.needed[state.learned[at]]
        put += 2
    for event in range(state.event_count):
        role, state.role[event] = state.role[event], UNSEEN
        if role != RESOLVED and (state.level or state.reason[event] == UNEXPLAINED):
            continue
        kind, at = state.reason[event] & 3, state.reason[event] >> 2
        if kind != BY_WINDOW:
            log[put] = state.first_rule_step + (at if kind == BY_ARC else state.clauses[at + RULE])
            put += 1
        else:
            lane, first = windows[at + LANE], state.first_member[windows[at + LANE] >> 1]
            log[put] = 1 + 2 * (first + windows[at + TARGET]) + (lane & 1)
            digits = (state.first_member[(lane >> 1) + 1] - first + 6) // 7
            for digit in range(digits):
                log[put + 1 + digit] = -1
            for word in range(at + MEMBERS, at + MEMBERS + windows[at + COUNT]):
                log[put + 1 + windows[word] // 7] ^= 1 << windows[word] % 7
            put += 1 + digits
    log[put], log[put + 1] = 0, put + 2 - state.log_words
    state.log_words = put + 2
    state.work += state.event_count


@inner_kernel
def _learn(state: State) -> None:
    size = minimise(state, resolve(state)) if state.level else 0
    entry = state.log_words
    _log(state, size)
    if not size:
        state.status = REFUTED
        return
    clauses, clause, glue = state.clauses, state.clause_words, 1
    for word in range(2 * size):
        clauses[clause + LITERALS + word] = state.log[entry + 1 + word]
    for at in range(1, size):
        glue += state.level_of[state.learned[at]] != state.level_of[state.learned[at - 1]]
    clauses[clause + SIZE], clauses[clause + RULE] = size, state.rule_count
    clauses[clause + GLUE], clauses[clause + LAST_USED] = glue, state.conflicts
    state.clause_words += LITERALS + 2 * size
    state.rule_count += 1
    state.conflicts += 1
    backtrack(state, state.level_of[state.learned[1]] if size > 1 else 0)
    first = clause + LITERALS
    if size > 1:
        watch(state, clause, first, first + 2)
        watch(state, clause, first + 2, first)
    lift(state, clauses[first], clauses[first + 1], 4 * clause + BY_CLAUSE)
    state.bump /= DECAY
    if state.bump > 1e100:
        for variable in range(state.side_count >> 1):
            state.activity[variable] *= 1e-100
            state.blame[variable] *= 1e-100
        state.bump *= 1e-100


@inner_kernel
def _settle(state: State) -> None:
    """What follows with no decision is logged once, and holds from then on with no event."""
    if state.event_count:
        _log(state, state.level)
    for event in range(state.event_count):
        state.latest[state.side[event]] = -1
    state.event_count = state.propagated = state.window_words = 0
    if state.conflicts >= state.next_tidy:
        tidy_clauses(state)
        tidy_arcs(state)
        state.next_tidy = state.conflicts + TIDY_CONFLICTS


@inner_kernel
def _decide(state: State) -> None:
    bound = state.bound
    while state.heap_size and bound[2 * state.heap[0]] + bound[2 * state.heap[0] + 1] > 0:
        remove_top(state)
        state.work += 10
    if not state.heap_size:
        state.status = SATISFIED
        return
    variable = state.heap[0]
    is_leaning = state.restarts & 3 < state.leaning or not state.blame[variable]
    side = 2 * variable + (state.phase[variable] if is_leaning else int(state.blame[variable] > 0))
    state.level += 1
    state.level_events[state.level], state.level_windows[state.level] = state.event_count, state.window_words
    lift(state, side, 1, UNEXPLAINED)


@lean_kernel
def search(state: State, until_work: int) -> None:
    """Go on until the status changes or that much work is done."""
    while state.status == SEARCHING and state.work < until_work:
        is_consistent = propagate(state)
        if state.log_words > state.log_room or state.clause_words > state.clause_room:
            state.status = OVERGROWN
        elif state.status != SEARCHING:
            return
        elif not is_consistent:
            _learn(state)
        else:
            if state.conflicts >= state.next_restart:
                state.next_restart = state.conflicts + RESTART_CONFLICTS
                state.restarts += 1
                if state.level:
                    backtrack(state, 0)
            if not state.level:
                _settle(state)
            _decide(state)


@lean_kernel
def tighten(state: State, side: int, value: int) -> None:
    """Undo every decision, and raise a bound for good. The checker will start from it."""
    if state.level:
        backtrack(state, 0)
    state.status = SEARCHING
    if value > state.bound[side] and not lift(state, side, value, UNEXPLAINED):
        _log(state, 0)
        state.status = REFUTED
