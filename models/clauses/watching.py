"""The store of clauses, each of which watches two literals that are not false."""

from schedcert.models.clauses.state import (
    BLOCKER_SIDE,
    BLOCKER_VALUE,
    BY_CLAUSE,
    CLAUSE,
    FALSE_AT,
    GLUE,
    KIND_BITS,
    LAST_USED,
    LITERALS,
    OVERGROWN,
    SIZE,
    WATCHER_WORDS,
    State,
)
from schedcert.models.clauses.trail import raise_bound
from schedcert.numeric.compiling import inner_kernel

# A clause of this glue stays. For each level more, it may sit out so many fewer conflicts.
LASTING_GLUE = 2
IDLE_LIMIT = 5000


@inner_kernel
def watch(state: State, clause: int, literal: int, blocker: int) -> None:
    """`literal` and `blocker` are places in `clauses`."""
    watchers = state.watchers
    clauses = state.clauses
    side = clauses[literal] ^ 1
    end = state.end_watcher[side]
    if end == state.watcher_limit[side]:
        # The side's list is full, so it moves to the end of all lists, with twice the room.
        first = state.first_watcher[side]
        moved = state.watcher_words
        limit = moved + 2 * (end - first) + 4 * WATCHER_WORDS
        if limit > state.watcher_room:
            state.status = OVERGROWN
            return
        for word in range(end - first):
            watchers[moved + word] = watchers[first + word]
        state.first_watcher[side] = moved
        state.watcher_limit[side] = limit
        state.watcher_words = limit
        end += moved - first
    watchers[end + FALSE_AT] = 2 - clauses[literal + 1]
    watchers[end + CLAUSE] = clause
    watchers[end + BLOCKER_SIDE] = clauses[blocker]
    watchers[end + BLOCKER_VALUE] = clauses[blocker + 1]
    state.end_watcher[side] = end + WATCHER_WORDS


@inner_kernel
def notify_watchers(state: State, side: int, notified: int) -> bool:
    """Visit the clauses whose watched literal the side's rise from `notified` has falsified.

    False on a conflict.
    """
    watchers = state.watchers
    clauses = state.clauses
    bound = state.bound
    value = bound[side]
    at = state.first_watcher[side] - WATCHER_WORDS
    end = state.end_watcher[side]
    state.work += (end - at) >> 3
    while at + WATCHER_WORDS < end:
        at += WATCHER_WORDS
        # These use `&`, which does not branch.
        is_falsified = (watchers[at + FALSE_AT] > notified) & (watchers[at + FALSE_AT] <= value)
        is_unblocked = bound[watchers[at + BLOCKER_SIDE]] < watchers[at + BLOCKER_VALUE]
        if not is_falsified & is_unblocked:
            continue
        # The first two literals are the watched ones.
        clause = watchers[at + CLAUSE]
        first = clause + LITERALS
        is_second = clauses[first] != side ^ 1
        falsified = first + 2 * is_second
        other = first + 2 - 2 * is_second
        watchers[at + BLOCKER_SIDE] = clauses[other]
        watchers[at + BLOCKER_VALUE] = clauses[other + 1]
        state.work += 10
        if bound[clauses[other]] >= clauses[other + 1]:
            continue
        spare = first + 4
        end_of_clause = first + 2 * clauses[clause + SIZE]
        while spare < end_of_clause and bound[clauses[spare] ^ 1] + clauses[spare + 1] > 1:
            spare += 2
        if spare < end_of_clause:
            # A literal that is not false takes over the watch, and the list's last watcher fills the gap.
            clauses[falsified], clauses[spare] = clauses[spare], clauses[falsified]
            clauses[falsified + 1], clauses[spare + 1] = clauses[spare + 1], clauses[falsified + 1]
            watch(state, clause, falsified, other)
            end -= WATCHER_WORDS
            for word in range(WATCHER_WORDS):
                watchers[at + word] = watchers[end + word]
            state.end_watcher[side] = end
            at -= WATCHER_WORDS
        elif not raise_bound(state, clauses[other], clauses[other + 1], (clause << KIND_BITS) + BY_CLAUSE):
            return False
    return True


@inner_kernel
def tidy_clauses(state: State) -> None:
    """With no decision made, drop what is settled or long unused, and watch the rest afresh."""
    clauses = state.clauses
    bound = state.bound
    for side in range(state.side_count):
        state.first_watcher[side] = state.end_watcher[side] = state.watcher_limit[side] = 0
    state.watcher_words = 0
    read = write = 0
    while read < state.clause_words:
        end_of_clause = read + LITERALS + 2 * clauses[read + SIZE]
        idle = state.conflicts - clauses[read + LAST_USED]
        is_wanted = idle * (clauses[read + GLUE] - LASTING_GLUE) < IDLE_LIMIT
        for word in range(LITERALS):
            clauses[write + word] = clauses[read + word]
        first = put = write + LITERALS
        for literal in range(read + LITERALS, end_of_clause, 2):
            side = clauses[literal]
            value = clauses[literal + 1]
            is_wanted &= bound[side] < value
            clauses[put] = side
            clauses[put + 1] = value
            # A false literal is written over by the next.
            put += 2 * (bound[side ^ 1] + value <= 1)
        if is_wanted:
            clauses[write + SIZE] = (put - first) >> 1
            watch(state, write, first, first + 2)
            watch(state, write, first + 2, first)
            write = put
        read = end_of_clause
    state.work += state.clause_words + state.side_count
    state.clause_words = write
