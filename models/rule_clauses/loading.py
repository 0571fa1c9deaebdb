"""A fresh state for the kernels, from an encoding under constraints."""

from itertools import groupby
from operator import attrgetter

import numpy as np

from schedcert.instances.constraints.closed_times import Spans
from schedcert.models.clauses import loading
from schedcert.models.clauses.encoding import Clauses, Groups
from schedcert.models.clauses.lemmas import Lemmas
from schedcert.models.clauses.loading import filled_words, sorted_by
from schedcert.models.clauses.memory import make_room, unset_words
from schedcert.models.clauses.state import ARC_WORDS, GUARD
from schedcert.models.rule_clauses.blends import Blender
from schedcert.models.rule_clauses.encoding.formula import (
    FAR,
    NO_CALENDAR,
    Formula,
    Link,
    Load,
    Member,
    Stop,
    Task,
    Term,
)
from schedcert.models.rule_clauses.encoding.rules import Encoding
from schedcert.models.rule_clauses.state import BUCKETS, NEVER, SPAN_WORDS, RuleState
from schedcert.numeric.arrays import ranges
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

RESTART_CONFLICTS = 300
# A sum of costs never reaches this.
NO_LIMIT = 2**62

# Variables, and for each a rule that must wait to be followed when it changes.
Listeners = tuple[Int64s, Int64s]


def _table(rows: object, columns: int = 1) -> Int64s:
    return np.array(rows, dtype=np.int64).reshape(-1, columns)


def _beginnings(counts: list[int]) -> Int64s:
    return np.cumsum([0, *counts])


def groups_of(formula: Formula) -> Groups:
    first_member = _beginnings(formula.group_sizes)
    starts, holds, taken = _table(formula.members, len(Member._fields)).T
    places = np.arange(len(starts))
    later_members = np.repeat(first_member[1:], formula.group_sizes) - places - 1
    pairs = np.stack(ranges(places + 1, later_members), axis=1)
    ahead = _table(formula.arcs[GUARD : 2 * ARC_WORDS * len(pairs) : ARC_WORDS], 2)
    return Groups(first_member, starts, taken, holds, pairs, ahead)


def _calendar_rows(closed: Spans, first_span: int) -> tuple[list[int], list[int]]:
    """A calendar that does not change any more gets one long last span."""
    settled = closed.settled
    period = closed.period
    if settled + period > NEVER:
        settled = NEVER
    if settled == NEVER or closed.outside_per_period in (0, period):
        period = NEVER
    edges = [time for time in (*closed.starts, *closed.ends) if time < settled + period]
    turns = sorted({0, settled, *edges})
    spans = []
    for first, until in zip(turns, [*turns[1:], settled + period], strict=True):
        spans += [first, until, closed.outside_until(first), not closed.holds(first)]
    when_settled = closed.outside_until(settled)
    per_period = closed.outside_until(settled + period) - when_settled
    return [first_span, first_span + len(turns), settled, period, when_settled, per_period], spans


def _changes_of_capacity(load: Load) -> list[tuple[int, int]]:
    """Each time with its capacity, and a last one that is never reached."""
    changes = zip(load.times, load.capacities, strict=True)
    return [*((time, capacity) for time, capacity in changes if time < FAR), (NEVER, 0)]


class Loader:
    """It makes once the tables that no search changes."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        formula = encoding.formula
        self._formula = formula
        self.groups = groups_of(formula)
        self._arcs = _table(formula.arcs, ARC_WORDS)
        sides = _table(formula.literals).ravel()
        self._clauses = Clauses(_table(formula.clause_sizes).ravel(), sides, np.ones_like(sides))
        self._links = _table(formula.links, len(Link._fields))
        self._stops = _table(formula.stops, len(Stop._fields))
        self._tasks = _table([task for load in formula.loads for task in load.tasks], len(Task._fields))
        self._terms = _table([term for each in formula.sums for term in each.terms], len(Term._fields))
        self.blender = Blender(encoding.variables)
        self._shared = RuleState()
        self._make_calendars(self._shared)
        self._make_users(self._shared)

    def __reduce__(self) -> tuple[type["Loader"], tuple[Encoding]]:
        """A state holds addresses, so another process makes its own tables."""
        return Loader, (self.encoding,)

    def _make_calendars(self, state: RuleState) -> None:
        calendars: list[int] = []
        spans: list[int] = []
        for times in self.encoding.variables.calendars:
            for closed in (times.closed, times.hard):
                row, own_spans = _calendar_rows(closed, len(spans) // SPAN_WORDS)
                calendars += row
                spans += own_spans
        state.calendars = _table(calendars)
        state.spans = _table(spans)

    def _make_users(self, state: RuleState) -> None:
        loads = self._formula.loads
        users = [[list(tasks) for _, tasks in groupby(load.tasks, attrgetter("operation"))] for load in loads]
        state.first_user = _beginnings(list(map(len, users)))
        state.first_task = _beginnings([len(tasks) for each in users for tasks in each])
        guard, start, end, offset, demand, calendar, _ = self._tasks.T
        state.user_start = start[state.first_task[:-1]]
        state.user_end = end[state.first_task[:-1]]
        state.user_offset = offset[state.first_task[:-1]]
        state.task_guard = guard
        state.task_demand = demand
        state.task_calendar = calendar
        changes = [_changes_of_capacity(load) for load in loads]
        state.first_change = _beginnings(list(map(len, changes)))
        state.change_time, state.change_capacity = _table([row for each in changes for row in each], 2).T
        calendars = [sorted({task.calendar for task in load.tasks} - {NO_CALENDAR}) for load in loads]
        state.first_load_calendar = _beginnings(list(map(len, calendars)))
        state.load_calendars = _table([calendar for each in calendars for calendar in each])

    def _number_steps(self, state: RuleState) -> int:
        """Returns the rule of the first clause. Rules count from the first arc."""
        state.first_cost_rule = len(self._arcs)
        state.first_term_step = state.first_rule_step + len(self._arcs) + state.job_count
        state.first_link_step = state.first_term_step + len(self._terms)
        state.first_stop_step = state.first_link_step + len(self._links)
        state.first_task_step = state.first_stop_step + len(self._stops)
        state.circle_step = state.first_task_step + len(self._tasks)
        state.energy_step = state.circle_step + 1
        return state.energy_step + 1 - state.first_rule_step

    def _load_arcs(self, state: RuleState) -> None:
        loading.load_arcs(state, self._arcs, np.arange(len(self._arcs)))
        # Only the two orders of a pair are weighed against each other by their slack.
        orders = self.groups.ahead.ravel()
        state.arc_guarded_by[:] = -1
        state.arc_guarded_by[orders] = np.arange(len(orders))
        state.guarded, state.first_guarded = sorted_by(self._arcs[:, GUARD], state.side_count)
        state.circle = unset_words(state.first_truth + 1)

    def _load_links(self, state: RuleState) -> None:
        guard, time, _, clock, _, _, is_after = self._links.T
        earlier = np.where(is_after, clock, time)
        later = np.where(is_after, time, clock)
        forwards = 2 * np.arange(len(guard))
        drivers = np.concatenate([earlier, later ^ 1, guard, guard])
        order, state.first_driven = sorted_by(drivers, state.side_count)
        state.driven = np.tile(np.append(forwards, forwards + 1), 2)[order]
        state.links = self._links

    def _load_stops(self, state: RuleState) -> Listeners:
        state.stops = self._stops
        sides = self._stops[:, :-1]
        return sides.ravel() // 2, state.first_waiting_stop + np.repeat(np.arange(len(sides)), sides.shape[1])

    def _load_loads(self, state: RuleState) -> Listeners:
        users = len(state.user_start)
        state.sure_task = unset_words(users)
        state.edge_time = unset_words(2 * users)
        state.edges = np.arange(2 * users)
        state.used = np.zeros(2 * len(self.encoding.variables.calendars) + 1, dtype=np.int64)
        # Calendars split the segments further, into as many as the trail has events at most.
        room = 2 * users + len(state.change_time) + state.event_room
        state.segment_room = room
        state.segment_time = unset_words(room + 1)
        state.segment_capacity = np.empty(room, dtype=np.int64)
        state.segment_free = np.empty(room, dtype=np.int64)
        state.rivals = unset_words(users + len(self._terms))
        state.rival_events = unset_words(users)
        load = np.repeat(np.arange(len(state.first_user) - 1), np.diff(state.first_task[state.first_user]))
        pairs = np.unique(self._tasks[:, :3] // 2 + state.side_count * load[:, None])
        return pairs % state.side_count, state.first_waiting_load + pairs // state.side_count

    def _load_sums(self, state: RuleState, target: int) -> Listeners:
        sizes = [len(each.terms) for each in self._formula.sums]
        state.first_term = _beginnings(sizes)
        state.sum_counts = _table([each.counts for each in self._formula.sums])
        state.term_side, state.term_due, state.term_weight = self._terms.T
        self.limit_sums(state, target)
        return state.term_side // 2, state.first_waiting_sum + np.repeat(np.arange(len(sizes)), sizes)

    def limit_sums(self, state: RuleState, target: int) -> None:
        state.sum_most = _table([max(-1, min(most, NO_LIMIT)) for most in self.encoding.sum_limits(target)])

    def _load_decisions(self, state: RuleState) -> None:
        state.loaded_starts = np.unique(state.user_start)
        state.loaded_start_count = len(state.loaded_starts)
        state.decidable = np.union1d(state.user_start, state.user_end)
        count = len(state.decidable)
        state.decidable_count = count
        state.decidable_place = filled_words(state.first_truth // 2, -1)
        state.decidable_place[state.decidable // 2] = np.arange(count)
        state.guide = filled_words(state.first_truth // 2)
        state.bucket_base = filled_words(count)
        state.bucket_shift = filled_words(count)
        state.peak_activity = np.zeros(count)
        state.bucket_activity = np.zeros(BUCKETS * count)
        state.bucket_threshold = filled_words(BUCKETS * count)
        state.bucket_side = filled_words(BUCKETS * count)
        state.decides_by_slack = not count

    def _load_waiting(self, state: RuleState, of_groups: Listeners, target: int) -> None:
        """Every rule waits at first. The arcs of a pair say all that a sweep of two members would."""
        sizes = np.diff(self.groups.first_member)
        state.first_waiting_stop = len(sizes)
        state.first_waiting_load = state.first_waiting_stop + len(self._stops)
        state.first_waiting_sum = state.first_waiting_load + len(self._formula.loads)
        count = state.first_waiting_sum + len(self._formula.sums)
        is_swept = sizes[of_groups[1]] > 2
        listeners = [
            (of_groups[0][is_swept], of_groups[1][is_swept]),
            self._load_stops(state),
            self._load_loads(state),
            self._load_sums(state, target),
        ]
        variables, rules = map(np.concatenate, zip(*listeners, strict=True))
        loading.load_waiting(state, variables, rules, count)
        state.waiting_to = count - len(sizes)
        state.waiting[: state.waiting_to] = np.arange(len(sizes), count)
        state.is_waiting[len(sizes) :] = 1

    def loaded(self, target: int, activity: Float64s, spare_events: int, given: Lemmas) -> RuleState:
        """`activity` ranks the variables for the first decisions."""
        encoding = self.encoding
        state = RuleState()
        for name, table in vars(self._shared).items():
            if not name.startswith("_"):
                setattr(state, name, table)
        state.always = self._formula.always
        state.first_truth = state.always
        state.first_end = state.always
        loading.load_trail(state, given.tightened(encoding.bounds(target)), spare_events)
        state.level_events[0] = 0
        longest_statement = 8 * (state.side_count + len(self._terms) + len(encoding.variables.taken))
        state.windows = unset_words(state.event_room + longest_statement)
        state.restart_conflicts = RESTART_CONFLICTS
        if encoding.goal is not None and not encoding.goal.is_max:
            loading.load_costs(state, encoding.goal, target)
            state.first_end = encoding.variables.costed_ends[0].side
            state.grid = 1
        loading.load_analysis(state)
        state.causes = unset_words(longest_statement)
        of_groups = loading.load_groups(state, self.groups)
        loading.load_clauses(state, given.after(self._clauses), self._number_steps(state))
        self._load_arcs(state)
        self._load_links(state)
        self._load_waiting(state, of_groups, target)
        self._load_decisions(state)
        loading.load_activity(state, activity)
        make_room(state)
        return state
