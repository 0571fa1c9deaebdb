"""The search: decide, propagate, learn from each conflict and log how, and restart now and then."""

from schedcert.models.clauses.deciding import decide
from schedcert.models.clauses.learning import minimise, resolve
from schedcert.models.clauses.proof_log import log_entry
from schedcert.models.clauses.propagation import propagate, tidy_arcs
from schedcert.models.clauses.state import (
    BY_CLAUSE,
    GLUE,
    KIND_BITS,
    LAST_USED,
    LITERALS,
    NEEDS_ROOM,
    REFUTED,
    RULE,
    SEARCHING,
    SIZE,
    UNEXPLAINED,
    State,
)
from schedcert.models.clauses.trail import backtrack, raise_bound
from schedcert.models.clauses.watching import tidy_clauses, watch
from schedcert.numeric.compiling import inner_kernel, lean_kernel

# What is left of an activity after each further conflict.
DECAY = 0.95
TIDY_CONFLICTS = 500
# The watchers get more room once they fill one part in so many, since one step may add many.
WATCHER_MARGIN = 3


@inner_kernel
def learn(state: State, size: int) -> None:
    """Keep the clause in `learned`, go back to where it concludes something, and conclude that."""
    entry = state.log_words
    log_entry(state, size)
    if not size:
        state.status = REFUTED
        return
    clauses = state.clauses
    clause = state.clause_words
    first = clause + LITERALS
    for word in range(2 * size):
        clauses[first + word] = state.log[entry + 1 + word]
    glue = 1
    for at in range(1, size):
        glue += state.level_of[state.learned[at]] != state.level_of[state.learned[at - 1]]
    clauses[clause + SIZE] = size
    clauses[clause + RULE] = state.rule_count
    clauses[clause + GLUE] = glue
    clauses[clause + LAST_USED] = state.conflicts
    state.clause_words += LITERALS + 2 * size
    state.rule_count += 1
    state.conflicts += 1
    backtrack(state, state.level_of[state.learned[1]] if size > 1 else 0)
    if size > 1:
        watch(state, clause, first, first + 2)
        watch(state, clause, first + 2, first)
    raise_bound(state, clauses[first], clauses[first + 1], (clause << KIND_BITS) + BY_CLAUSE)
    state.increment /= DECAY
    if state.increment > 1e100:
        for variable in range(state.side_count >> 1):
            state.activity[variable] *= 1e-100
            state.polarity[variable] *= 1e-100
        state.increment *= 1e-100


@inner_kernel
def settle(state: State) -> None:
    """What follows with no decision is logged once, and holds from then on with no event."""
    if state.event_count:
        log_entry(state, 0)
    for event in range(state.event_count):
        state.latest[state.side[event]] = -1
    state.event_count = state.propagated = state.window_words = 0
    if state.conflicts >= state.next_tidy:
        tidy_clauses(state)
        tidy_arcs(state)
        state.next_tidy = state.conflicts + TIDY_CONFLICTS


@inner_kernel
def needs_room(state: State) -> bool:
    return (
        state.log_words > state.log_room
        or state.clause_words > state.clause_room
        or WATCHER_MARGIN * state.watcher_words > state.watcher_room
    )


@inner_kernel
def restart_if_due(state: State) -> None:
    if state.conflicts >= state.next_restart:
        state.next_restart = state.conflicts + state.restart_conflicts
        state.restarts += 1
        if state.level:
            backtrack(state, 0)


@lean_kernel
def search(state: State, until_work: int) -> None:
    """Go on until the status changes or that much work is done."""
    while state.status == SEARCHING and state.work < until_work:
        if needs_room(state):
            state.status = NEEDS_ROOM
            return
        is_consistent = propagate(state)
        if state.status != SEARCHING:
            return
        if not is_consistent:
            learn(state, minimise(state, resolve(state)) if state.level else 0)
            continue
        restart_if_due(state)
        if not state.level:
            settle(state)
            if state.pauses_at_root:
                state.pauses_at_root = 0
                return
        decide(state)


@lean_kernel
def tighten(state: State, side: int, value: int) -> None:
    """Undo every decision, and raise a bound for good. The checker will start from it."""
    if state.level:
        backtrack(state, 0)
    state.status = SEARCHING
    if value > state.bound[side] and not raise_bound(state, side, value, UNEXPLAINED):
        log_entry(state, 0)
        state.status = REFUTED


def lower_sum(state: State, target: int) -> None:
    """Undo every decision, and lower the target of a sum for good. Every step so far holds for that too."""
    tighten(state, state.first_end, 0)
    state.target = target
    state.costs_changed = 1
