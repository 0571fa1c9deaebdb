"""The store of clauses, each of which watches two literals that are not false."""

from schedcert.models.clauses.state import (
    BY_CLAUSE,
    GLUE,
    LAST_USED,
    LITERALS,
    OVERGROWN,
    SIZE,
    State,
)
from schedcert.models.clauses.trail import lift
from schedcert.numeric.compiling import inner_kernel

# A clause's glue is the number of levels in it. The more it has, the fewer conflicts it may sit out.
LASTING_GLUE, IDLE_LIMIT = 2, 5000


@inner_kernel
def watch(state: State, clause: int, literal: int, other: int) -> None:
    """`literal` and `other` are places in `clauses`."""
    watchers, clauses = state.watchers, state.clauses
    side = clauses[literal] ^ 1
    end = state.end_watcher[side]
    if end == state.watcher_limit[side]:
        first, moved = state.first_watcher[side], state.watcher_words
        limit = moved + 2 * (end - first) + 16
        if limit > state.watcher_room:
            state.status = OVERGROWN
            return
        for at in range(end - first):
            watchers[moved + at] = watchers[first + at]
        state.first_watcher[side], state.watcher_limit[side], state.watcher_words = moved, limit, limit
        end += moved - first
    watchers[end], watchers[end + 1] = 2 - clauses[literal + 1], clause
    watchers[end + 2], watchers[end + 3] = clauses[other], clauses[other + 1]
    state.end_watcher[side] = end + 4


@inner_kernel
def tell_watchers(state: State, side: int, unheard: int) -> bool:
    """Visit the clauses whose watched literal the side's rise has falsified. False on a conflict."""
    watchers, clauses, bound = state.watchers, state.clauses, state.bound
    at, value = state.first_watcher[side] - 4, bound[side]
    end = state.end_watcher[side]
    state.work += (end - at) >> 3
    while at + 4 < end:
        at += 4
        is_hit = (watchers[at] > unheard) & (watchers[at] <= value)
        if not is_hit & (bound[watchers[at + 2]] < watchers[at + 3]):
            continue
        clause = watchers[at + 1]
        false = clause + LITERALS + 2 * (clauses[clause + LITERALS] != side ^ 1)
        other = 2 * (clause + LITERALS) + 2 - false
        watchers[at + 2], watchers[at + 3] = clauses[other], clauses[other + 1]
        state.work += 10
        if bound[clauses[other]] >= clauses[other + 1]:
            continue
        spare, last = clause + LITERALS + 4, clause + LITERALS + 2 * clauses[clause + SIZE]
        while spare < last and bound[clauses[spare] ^ 1] + clauses[spare + 1] > 1:
            spare += 2
        if spare < last:
            clauses[false], clauses[spare] = clauses[spare], clauses[false]
            clauses[false + 1], clauses[spare + 1] = clauses[spare + 1], clauses[false + 1]
            watch(state, clause, false, other)
            end -= 4
            for word in range(4):
                watchers[at + word] = watchers[end + word]
            state.end_watcher[side] = end
            at -= 4
        elif not lift(state, clauses[other], clauses[other + 1], 4 * clause + BY_CLAUSE):
            return False
    return True


@inner_kernel
def tidy_clauses(state: State) -> None:
    """With no decision made, drop what is settled or long unused, and watch the rest afresh."""
    clauses, bound = state.clauses, state.bound
    for side in range(state.side_count):
        state.first_watcher[side] = state.end_watcher[side] = state.watcher_limit[side] = 0
    state.watcher_words = read = write = 0
    while read < state.clause_words:
        first, end = read + LITERALS, read + LITERALS + 2 * clauses[read + SIZE]
        idle = state.conflicts - clauses[read + LAST_USED]
        is_wanted = idle * (clauses[read + GLUE] - LASTING_GLUE) < IDLE_LIMIT
        for word in range(LITERALS):
            clauses[write + word] = clauses[read + word]
        put = write + LITERALS
        for at in range(first, end, 2):
            side, value = clauses[at], clauses[at + 1]
            is_wanted &= bound[side] < value
            clauses[put], clauses[put + 1] = side, value
            put += 2 * (bound[side ^ 1] + value <= 1)
        if is_wanted:
            clauses[write + SIZE] = (put - write - LITERALS) >> 1
            watch(state, write, write + LITERALS, write + LITERALS + 2)
            watch(state, write, write + LITERALS + 2, write + LITERALS)
            write = put
        read = end
    state.work += state.clause_words + state.side_count
    state.clause_words = write
