"""What the kernels share under constraints, beyond the state of a plain shop."""

from schedcert.models.clauses.state import State
from schedcert.numeric.bundles import Float64s, Int32s
from schedcert.numeric.numbers import Int64s

# Later than any time, and still within 32 bits if a length is added.
NEVER = 2**30
# A link and a stop have the words of their records in `formula.py`.
LINK_GUARD, LINK_TIME, LINK_OFFSET, LINK_CLOCK, LINK_SHIFT, LINK_CALENDAR, IS_AFTER, LINK_WORDS = range(8)
STOP_GUARD, STOP_START, STOP_END, STOP_CALENDAR, STOP_WORDS = range(5)
# A calendar has the spans from FIRST_SPAN up to END_SPAN, and repeats itself from SETTLED on.
FIRST_SPAN, END_SPAN, SETTLED, PERIOD, OPEN_WHEN_SETTLED, OPEN_PER_PERIOD, CALENDAR_WORDS = range(7)
# A span is all open or all closed.
SPAN_FROM, SPAN_TO, OPEN_BEFORE, IS_OPEN, SPAN_WORDS = range(5)
# A time that may be decided keeps the activity of its thresholds in so many buckets.
BUCKETS = 128


class RuleState(State):
    always: int
    # By side: the arcs that it guards, and the links that it guards or drives. Link l drives its later side
    # as 2l, and its earlier one as 2l + 1.
    first_guarded: Int32s
    guarded: Int32s
    first_driven: Int32s
    driven: Int32s
    links: Int32s
    stops: Int32s
    circle: Int32s
    # The next word of the statement that is being written.
    statement_end: int
    # In `waiting`, the groups are followed by the stops, the loads and the sums.
    first_waiting_stop: int
    first_waiting_load: int
    first_waiting_sum: int
    first_term_step: int
    first_link_step: int
    first_stop_step: int
    first_task_step: int
    circle_step: int
    energy_step: int

    calendars: Int64s
    spans: Int64s
    # The span that was last looked up.
    span_from: int
    span_to: int
    span_is_open: int

    # By load: its users, its changes of capacity, and its users' calendars. A user is one operation's tasks.
    first_user: Int32s
    first_change: Int32s
    first_load_calendar: Int32s
    change_time: Int32s
    change_capacity: Int64s
    load_calendars: Int32s
    user_start: Int32s
    user_end: Int32s
    user_offset: Int32s
    first_task: Int32s
    task_guard: Int32s
    task_demand: Int64s
    task_calendar: Int32s
    # By user, the most demanding of its tasks that is sure, or -1.
    sure_task: Int32s
    # User u surely works from edge 2u up to edge 2u + 1. A load's edges are kept in order of time.
    edge_time: Int32s
    edges: Int32s
    # By calendar plus 1, the demand of those that surely work at the time that the sweep has reached.
    used: Int64s
    # The profile of the last load: from each segment's time on, the capacity, and what is left of it.
    segment_time: Int32s
    segment_capacity: Int64s
    segment_free: Int64s
    segment_count: int
    segment_room: int
    least_free: int
    # The users that an explanation may name, and the newest event that each rests on.
    rivals: Int32s
    rival_events: Int32s

    first_term: Int32s
    sum_most: Int64s
    sum_counts: Int32s
    term_side: Int32s
    term_due: Int64s
    term_weight: Int64s

    # The blends of `energy.py`, and how many of them have not been followed since the last event.
    blend_count: int
    blends_due: int
    next_blend: int
    blend_first: Int32s
    blend_until: Int32s
    blend_most: Int64s
    # The most that one choice can add. With that much room left, nothing follows.
    blend_steepest: Int64s
    operation_count: int
    operation_start: Int32s
    operation_end: Int32s
    operation_offset: Int32s
    first_choice: Int32s
    choice_count: int
    choice_time: Int32s
    choice_taken: Int32s
    # By blend and choice: what it adds for each moment within the span, and what it adds in any case.
    rates: Int64s
    fixed_costs: Int64s
    # By operation, the least that it adds to the last blend; and by blend too, that with no decision made.
    least_totals: Int64s
    settled_totals: Int64s
    # The operations for which those two differ, and by how much.
    risen: Int32s
    rises: Int64s

    # The starts that the loads need fixed, and all the times that they read, which may be decided.
    loaded_starts: Int32s
    loaded_start_count: int
    decidable: Int32s
    decidable_count: int
    # By time: its place among those or -1, and its value in the schedule that is followed.
    decidable_place: Int32s
    guide: Int32s
    # By place: where its buckets begin, their width as a power of 2, and the highest activity among them.
    bucket_base: Int32s
    bucket_shift: Int32s
    peak_activity: Float64s
    has_buckets: int
    # By bucket: its part in recent conflicts, and the last literal of it that had one.
    bucket_activity: Float64s
    bucket_threshold: Int32s
    bucket_side: Int32s
    # With no schedule to follow, it follows what it had assumed at the last conflict.
    saves_phases: int
