"""A fresh state for the kernels, from an encoding."""

import numpy as np

from schedcert.engine.operations.plans import latest_ends
from schedcert.instances.operations import Goal
from schedcert.models.clauses.encoding import Clauses, Encoding, Groups
from schedcert.models.clauses.learning import MAX_PENDING, PENDING_WORDS
from schedcert.models.clauses.lemmas import Lemmas
from schedcert.models.clauses.memory import make_room, unset_words
from schedcert.models.clauses.state import (
    ARC_WORDS,
    BY_ARC,
    KIND_BITS,
    LITERALS,
    LOWEST,
    RULE,
    SIZE,
    UNEXPLAINED,
    WATCHER_WORDS,
    State,
)
from schedcert.numeric.arrays import ranges
from schedcert.numeric.bundles import Float64s, Int32s
from schedcert.numeric.lanes import SHORT_LANES
from schedcert.numeric.numbers import Int64s

RESTART_CONFLICTS = 100
RESTART_CONFLICTS_FOR_A_SUM = 300


def filled_words(count: int, fill: int = 0) -> Int32s:
    return np.full(count, fill, dtype=np.int32)


def sorted_by(keys: Int64s, key_count: int) -> tuple[Int64s, Int64s]:
    """The rows in order of their keys, and where each key's begin."""
    order = np.argsort(keys, kind="stable")
    return order, np.append(0, np.cumsum(np.bincount(keys, minlength=key_count)))


def load_trail(state: State, bound: Int64s, spare_events: int) -> None:
    """Each side starts with an event, so that all its consequences are drawn."""
    sides = len(bound)
    state.side_count = sides
    room = 2 * sides + spare_events
    state.event_room = room
    state.bound = bound
    state.latest = filled_words(sides, -1)
    state.side = unset_words(room)
    state.bound_before = unset_words(room)
    state.previous = unset_words(room)
    state.notified = unset_words(room)
    state.reason = unset_words(room)
    state.level_of = unset_words(room)
    state.windows = unset_words(room)
    # A job's end can be decided again and again, so there may be as many levels as events.
    state.level_events = unset_words(room + 2)
    state.level_windows = unset_words(room + 2)
    known = np.flatnonzero((np.arange(sides) < state.first_truth) | (bound > 0))
    count = len(known)
    state.event_count = count
    state.side[:count] = known
    state.latest[known] = np.arange(count)
    state.notified[:count] = LOWEST
    state.previous[:count] = -1
    state.reason[:count] = UNEXPLAINED


def load_analysis(state: State) -> None:
    sides = state.side_count
    state.mark = np.zeros(state.event_room, dtype=np.int8)
    state.needed = unset_words(state.event_room)
    state.open_at_level = filled_words(state.event_room + 2)
    state.kept = filled_words(sides, LOWEST)
    state.causes = unset_words(6 * sides)
    state.pending = filled_words(PENDING_WORDS * MAX_PENDING)
    state.learned = unset_words(sides)
    state.log = unset_words(0)


def load_arcs(state: State, arcs: Int64s, used: Int64s) -> None:
    """Only the `used` ones are followed."""
    guard, earlier, later, length = arcs[used].T
    reason = (used << KIND_BITS) + BY_ARC
    # Each arc leaves its earlier side, and in the mirror the opposite of its later one.
    forwards = np.stack([guard, reason, later, length], axis=1)
    backwards = np.stack([guard, reason, earlier ^ 1, length], axis=1)
    order, first = sorted_by(np.append(earlier, later ^ 1), state.side_count)
    state.arcs = arcs
    state.exits = np.vstack([forwards, backwards])[order]
    state.first_exit = ARC_WORDS * first[:-1]
    state.end_exit = ARC_WORDS * first[1:]
    state.arc_guarded_by = filled_words(state.side_count, -1)
    state.arc_guarded_by[guard] = used


def load_clauses(state: State, given: Clauses, first_rule: int) -> None:
    sizes, sides, values = given
    lengths = LITERALS + 2 * sizes
    first = np.cumsum(lengths) - lengths
    clauses = filled_words(int(lengths.sum()))
    clauses[first + SIZE] = sizes
    clauses[first + RULE] = first_rule + np.arange(len(sizes))
    owner, place = ranges(np.zeros_like(sizes), sizes)
    literals = first[owner] + LITERALS + 2 * place
    clauses[literals] = sides
    clauses[literals + 1] = values
    state.clauses = clauses
    state.clause_words = len(clauses)
    state.rule_count = first_rule + len(sizes)

    # Each clause watches its first two literals, and each of those has the other as its blocker.
    watching = np.repeat(first[sizes > 1], 2)
    is_second = np.arange(len(watching)) % 2
    watched = watching + LITERALS + 2 * is_second
    blocker = watching + LITERALS + 2 - 2 * is_second
    order, begin = sorted_by(clauses[watched] ^ 1, state.side_count)
    watchers = np.stack([2 - clauses[watched + 1], watching, clauses[blocker], clauses[blocker + 1]], axis=1)
    state.watchers = watchers[order]
    state.watcher_words = watchers.size
    state.first_watcher = WATCHER_WORDS * begin[:-1]
    state.end_watcher = WATCHER_WORDS * begin[1:]
    state.watcher_limit = WATCHER_WORDS * begin[1:]


def load_groups(state: State, groups: Groups) -> tuple[Int64s, Int64s]:
    """Returns the variables that bear on some group, and that group."""
    sizes = np.diff(groups.first_member)
    group = np.repeat(np.arange(len(sizes)), sizes)
    place_in_group = np.arange(len(group)) - groups.first_member[group]
    state.first_member = groups.first_member
    state.member_count = len(group)
    state.member_side = groups.starts
    state.member_taken = groups.taken
    state.member_length = groups.holds
    state.by_start = np.tile(place_in_group, 2)
    state.earliest_start = filled_words(sizes.max(initial=0) + SHORT_LANES)
    state.latest_end = filled_words(sizes.max(initial=0) + SHORT_LANES)
    state.first_rule_step = 1 + 2 * len(group)

    # Cell 0 takes the writes of the sides that order nothing.
    first_cell = 1 + np.append(0, np.cumsum(np.repeat(sizes**2, 2)))
    state.first_cell = first_cell
    state.cell_side = filled_words(first_cell[-1])
    state.cell_holds = filled_words(first_cell[-1] + SHORT_LANES)
    state.cells_of = filled_words(2 * state.side_count)
    row = place_in_group[groups.pairs]
    column = place_in_group[groups.pairs[:, ::-1]]
    group_of_pair = group[groups.pairs]
    width = sizes[group_of_pair]
    for backwards, place in enumerate((row * width + column, column * width + row)):
        cell = first_cell[2 * group_of_pair + backwards] + place
        state.cell_side[cell] = groups.ahead
        state.cells_of[2 * groups.ahead + backwards] = cell

    # An order that is only the denial of its reverse has no variable of its own.
    has_variable = groups.ahead % 2 == 0
    variables = np.concatenate([groups.starts, groups.taken, groups.ahead[has_variable]]) // 2
    return variables, np.concatenate([group, group, group_of_pair[has_variable]])


def load_waiting(state: State, variables: Int64s, groups: Int64s, group_count: int) -> None:
    """A change of each of the variables makes its group wait to be swept."""
    order, state.first_group = sorted_by(variables, state.side_count // 2)
    state.groups = groups[order]
    state.waiting_mask = (1 << group_count.bit_length()) - 1
    state.waiting = filled_words(state.waiting_mask + 1)
    state.is_waiting = np.zeros(group_count, dtype=np.int8)


def load_activity(state: State, activity: Float64s) -> None:
    first = state.first_truth // 2
    state.activity = activity.copy()
    state.increment = 1.0
    state.polarity = np.zeros(len(activity))
    state.last_threshold = filled_words(len(activity))
    state.phase = np.zeros(len(activity), dtype=np.int8)
    state.heap = first + np.argsort(-activity[first:], kind="stable")
    state.heap_size = len(state.heap)
    state.place = filled_words(len(activity), -1)
    state.place[state.heap] = np.arange(state.heap_size)


def load_costs(state: State, goal: Goal, target: int) -> None:
    jobs = len(goal.due)
    state.job_count = jobs
    state.counts_jobs = goal.counts_jobs
    state.due = goal.due.copy()
    state.weight = goal.weights.copy()
    state.target = target
    state.least_cost = np.zeros(jobs, dtype=np.int64)
    state.cost_events = filled_words(jobs)
    state.cost_ends = filled_words(jobs)


def first_bounds(encoding: Encoding, goal: Goal, target: int) -> Int64s:
    operations = encoding.operations
    # Under a sum, only the rule on the costs holds the jobs to the target.
    deadlines = latest_ends(operations, goal, target) if goal.is_max else [operations.horizon] * len(goal.due)
    return encoding.bounds(deadlines)


def loaded(
    encoding: Encoding, goal: Goal, target: int, activity: Float64s, spare_events: int, given: Lemmas
) -> State:
    """`activity` ranks the variables for the first decisions."""
    state = State()
    state.first_truth = encoding.always
    load_trail(state, given.tightened(first_bounds(encoding, goal, target)), spare_events)
    if not goal.is_max:
        load_costs(state, goal, target)
        state.first_end = encoding.end_sides[0]
        state.first_cost_rule = len(encoding.arcs)
        state.grid = encoding.grid
        state.decides_by_slack = 1
    state.restart_conflicts = RESTART_CONFLICTS if goal.is_max else RESTART_CONFLICTS_FOR_A_SUM
    load_analysis(state)
    # The last arcs are the ways' own. That of an only way repeats the arc of its operation.
    is_sure = encoding.ways.is_sure
    is_used = np.append(np.ones(len(encoding.arcs) - len(is_sure), dtype=bool), ~is_sure)
    load_arcs(state, encoding.arcs, np.flatnonzero(is_used))
    load_clauses(state, given.after(encoding.clauses()), len(encoding.arcs) + state.job_count)
    load_waiting(state, *load_groups(state, encoding.groups()), len(encoding.ways.group_sizes))
    load_activity(state, activity)
    make_room(state)
    return state
