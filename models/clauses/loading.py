"""A fresh state for the kernels, from an encoding."""

import numpy as np

from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.learning import MAX_PENDING
from schedcert.models.clauses.state import BY_ARC, LITERALS, ORDERED, RULE, SIZE, UNEXPLAINED, State
from schedcert.numeric.arrays import ranges
from schedcert.numeric.bundles import Float64s, Int32s
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.short_lanes import SHORT_LANES

# Memory is only touched as far as it is used.
SPARE_EVENTS, LEARNED_WORDS, WATCHER_WORDS, LOG_WORDS = 2**19, 2**23, 2**23, 2**26


def _words(count: int, fill: int = 0) -> Int32s:
    return np.full(count, fill, dtype=np.int32)


def _room(count: int) -> Int32s:
    return np.empty(count, dtype=np.int32)


def _sorted_by(keys: Int64s, key_count: int) -> tuple[Int64s, Int64s]:
    """The rows in order of their keys, and where each key's begin."""
    return np.argsort(keys, kind="stable"), np.append(0, np.cumsum(np.bincount(keys, minlength=key_count)))


def _load_trail(state: State, bound: Int64s) -> None:
    """Each side starts with an event, so that all its consequences are drawn."""
    sides = state.side_count = len(bound)
    room = state.event_room = 2 * sides + SPARE_EVENTS
    state.side, state.before, state.previous, state.unheard = (_room(room) for _ in range(4))
    state.reason, state.level_of, state.needed, state.windows = (_room(room) for _ in range(4))
    state.level_events, state.level_windows, state.open_at_level = (_words(sides) for _ in range(3))
    state.learned = _room(sides)
    state.bound, state.latest, state.kept = bound, _words(sides, -1), _words(sides, ORDERED)
    state.role, state.causes = np.zeros(room, dtype=np.int8), _room(6 * sides)
    state.pending = _words(4 * MAX_PENDING)
    state.log, state.log_room = _room(LOG_WORDS + 8 * room), LOG_WORDS
    known = np.flatnonzero((np.arange(sides) < state.first_truth) | (bound > 0))
    count = state.event_count = len(known)
    state.side[:count], state.latest[known] = known, np.arange(count)
    state.unheard[:count], state.previous[:count], state.reason[:count] = ORDERED, -1, UNEXPLAINED


def _load_arcs(state: State, encoding: Encoding) -> None:
    arcs, ways = encoding.arcs, encoding.ways
    # The arc of an only way repeats that of its operation.
    used = np.flatnonzero(np.append(np.ones(len(arcs) - len(ways.is_sure), dtype=bool), ~ways.is_sure))
    guard, tail, head, length = arcs[used].T
    order, first = _sorted_by(np.append(tail, head ^ 1), state.side_count)
    exits = [np.stack([guard, sink, length, 4 * used + BY_ARC], axis=1) for sink in (head, tail ^ 1)]
    state.arcs, state.exits = arcs, np.vstack(exits)[order]
    state.first_exit, state.end_exit = 4 * first[:-1], 4 * first[1:]
    state.arc_guarded_by = _words(state.side_count, -1)
    state.arc_guarded_by[guard] = used


def _load_clauses(state: State, encoding: Encoding) -> None:
    sizes, sides, values = encoding.clauses()
    first = np.cumsum(LITERALS + 2 * sizes) - LITERALS - 2 * sizes
    state.clause_words = LITERALS * len(sizes) + 2 * len(sides)
    state.clause_room = state.clause_words + LEARNED_WORDS
    clauses = state.clauses = _room(state.clause_room + LITERALS + 2 * state.side_count)
    clauses[: state.clause_words] = 0
    clauses[first + SIZE], clauses[first + RULE] = sizes, len(encoding.arcs) + np.arange(len(sizes))
    owner, place = ranges(np.zeros_like(sizes), sizes)
    literals = first[owner] + LITERALS + 2 * place
    clauses[literals], clauses[literals + 1] = sides, values
    state.rule_count = len(encoding.arcs) + len(sizes)
    watching = np.repeat(first[sizes > 1], 2)
    second = 2 * (np.arange(len(watching)) % 2)
    own, other = watching + LITERALS + second, watching + LITERALS + 2 - second
    order, begin = _sorted_by(clauses[own] ^ 1, state.side_count)
    rows = np.stack([2 - clauses[own + 1], watching, clauses[other], clauses[other + 1]], axis=1)[order]
    state.watcher_words, state.watcher_room = rows.size, 8 * rows.size + 16 * state.side_count + WATCHER_WORDS
    state.watchers = _room(state.watcher_room)
    state.watchers[: rows.size] = rows.ravel()
    state.first_watcher, state.end_watcher, state.watcher_limit = 4 * begin[:-1], 4 * begin[1:], 4 * begin[1:]


def _load_groups(state: State, encoding: Encoding) -> None:
    ways, first = encoding.ways, encoding.first_member
    group, sizes = ways.group_of_member, ways.group_sizes
    state.first_member, state.member_count = first, len(group)
    state.member_side, state.member_taken = 2 * ways.operation[ways.members], encoding.taken[ways.members]
    state.first_rule_step = 1 + 2 * len(group)
    state.member_length = encoding.holds
    within = np.arange(len(group)) - first[group]
    state.by_start = np.tile(within, 2)
    # Cell 0 takes the writes of the sides that order nothing.
    first_cell = state.first_cell = 1 + np.append(0, np.cumsum(np.repeat(sizes**2, 2)))
    state.cell_side, state.cell_holds = _words(first_cell[-1]), _words(first_cell[-1] + SHORT_LANES)
    state.cells_of = _words(2 * state.side_count)
    row, column, paired = within[encoding.pairs], within[encoding.pairs[:, ::-1]], group[encoding.pairs]
    for backwards, cell in enumerate((row * sizes[paired] + column, column * sizes[paired] + row)):
        cell += first_cell[2 * paired + backwards]
        state.cell_side[cell], state.cells_of[2 * encoding.ahead + backwards] = encoding.ahead, cell
    is_own = encoding.ahead % 2 == 0
    variables = np.concatenate([state.member_side, state.member_taken, encoding.ahead[is_own]]) // 2
    order, state.first_group = _sorted_by(variables, state.side_count // 2)
    state.groups = np.concatenate([group, group, paired[is_own]])[order]
    state.waiting_mask = (1 << len(sizes).bit_length()) - 1
    state.waiting, state.is_waiting = _words(state.waiting_mask + 1), np.zeros(len(sizes), dtype=np.int8)
    state.opens, state.closes = _words(sizes.max() + SHORT_LANES), _words(sizes.max() + SHORT_LANES)


def loaded(encoding: Encoding, deadlines: list[int], activity: Float64s) -> State:
    """`activity` ranks the variables for the first decisions."""
    state = State()
    state.first_truth = encoding.always
    _load_trail(state, encoding.bounds(deadlines))
    _load_arcs(state, encoding)
    _load_clauses(state, encoding)
    _load_groups(state, encoding)
    first = state.first_truth // 2
    state.activity, state.bump = activity.copy(), 1.0
    state.blame = np.zeros(len(activity))
    state.heap = first + np.argsort(-activity[first:], kind="stable")
    state.heap_size, state.place = len(state.heap), _words(len(activity), -1)
    state.place[state.heap] = np.arange(state.heap_size)
    state.phase = np.zeros(len(activity), dtype=np.int8)
    return state
