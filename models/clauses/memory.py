"""Room for what a search learns. It starts in step with the shop, and doubles as it fills."""

import numpy as np

from schedcert.models.clauses.search import WATCHER_MARGIN
from schedcert.models.clauses.state import LITERALS, OVERGROWN, SEARCHING, State
from schedcert.numeric.bundles import Int32s

FIRST_WORDS = 2**16
MAX_LOG_WORDS = 2**26
MAX_CLAUSE_WORDS = 2**24
MAX_WATCHER_WORDS = 2**26
# One entry of the log takes at most this many words for each event that the trail can hold.
LOG_WORDS_PER_EVENT = 8


def unset_words(count: int) -> Int32s:
    return np.empty(count, dtype=np.int32)


def _moved(words: Int32s, used: int, count: int) -> Int32s:
    larger = unset_words(count)
    larger[:used] = words[:used]
    return larger


def make_room(state: State) -> None:
    """Enlarge what is full, so that the search can go on. Past the limits its status is OVERGROWN.

    The log and the clauses have slack beyond their room, for the entry or the clause that passes it.
    """
    if state.log_words >= state.log_room:
        state.log_room = 2 * state.log_words + FIRST_WORDS
        slack = LOG_WORDS_PER_EVENT * state.event_room
        state.log = _moved(state.log, state.log_words, state.log_room + slack)
    if state.clause_words >= state.clause_room:
        state.clause_room = 2 * state.clause_words + FIRST_WORDS
        slack = LITERALS + 2 * state.side_count
        state.clauses = _moved(state.clauses, state.clause_words, state.clause_room + slack)
    if WATCHER_MARGIN * state.watcher_words >= state.watcher_room:
        # Any side may get its first watcher in one step.
        state.watcher_room = 2 * WATCHER_MARGIN * state.watcher_words + 16 * state.side_count + FIRST_WORDS
        state.watchers = _moved(state.watchers, state.watcher_words, state.watcher_room)
    is_too_large = (
        state.log_words > MAX_LOG_WORDS
        or state.clause_words > MAX_CLAUSE_WORDS
        or state.watcher_words > MAX_WATCHER_WORDS
    )
    state.status = OVERGROWN if is_too_large else SEARCHING
