"""Everything that the kernels of one refutation share. The search is lazy clause generation.

Variable x has two *sides*: 2x bounds x from below, and 2x + 1 bounds 1 - x from below. So `side ^ 1` is
always the opposite side of the same variable, and the two contradict each other once their bounds add up to
over 1. A *literal* says that a side is at least some value, and its denial says that the opposite side is at
least 2 less that value. A *truth* is a variable of 0 or 1, and holds once its side is 1. An *event* is a rise
of a side's bound.

Records of several words lie end to end in flat arrays. The constants below name their words.
"""

from schedcert.numeric.bundles import Bundle, Float64s, Int8s, Int32s
from schedcert.numeric.numbers import Int64s

# An event's reason is one of these kinds, plus the number of an arc or a job, or a place in `clauses` or
# `windows`, shifted left by KIND_BITS.
BY_ARC, BY_CLAUSE, BY_WINDOW, BY_COST, UNEXPLAINED, BY_STATEMENT = range(6)
KIND_BITS = 3
KIND_MASK = 2**KIND_BITS - 1
# An arc: if its guard holds, the later side is at least the earlier one plus the length.
GUARD, EARLIER, LATER, LENGTH, ARC_WORDS = range(5)
# An exit is an arc as seen from the side that it leaves. It has this in the place of the earlier side.
REASON = EARLIER
# A clause is these words, and then a side and a value for each literal. Its glue is the number of levels in
# it.
SIZE, RULE, GLUE, LAST_USED, LITERALS = range(5)
# A watcher: the bound that falsifies its literal, its clause, and another literal that may spare the visit.
FALSE_AT, CLAUSE, BLOCKER_SIDE, BLOCKER_VALUE, WATCHER_WORDS = range(5)
# A window is these words, and then its members. A sweep is twice a group, plus 1 if time runs backwards. The
# `LAST` member must follow the others, which all end by `DEADLINE`.
SWEEP, LAST, DEADLINE, COUNT, MEMBERS = range(5)
# A rule that explains itself at once puts a statement in `windows`: these words, a side and a value for each
# cause, and its step for the log. Where less than CONCLUDED is needed, the first cause may be as much weaker,
# but by no more than GIVE.
END_OF_CAUSES, END_OF_STEP, CONCLUDED, GIVE, CAUSES = range(5)
LOWEST = -(2**31)
# The `DEADLINE` of a window whose members are all known to precede its last one.
ORDERED = LOWEST
# What conflict analysis has made of an event.
UNSEEN, IN_CLAUSE, RESOLVED, IRREDUCIBLE = range(4)
# The search pauses with NEEDS_ROOM, and can go on once its arrays have grown. OVERGROWN is final.
SEARCHING, REFUTED, SATISFIED, OVERGROWN, NEEDS_ROOM = range(5)


class State(Bundle):
    status: int
    # Counted operations, which stand in for the clock.
    work: int
    conflicts: int
    side_count: int
    # Sides below this are times, and the others truths.
    first_truth: int

    # By side: its bound, and the event that set it or -1.
    bound: Int32s
    latest: Int32s
    # By event: its side, that side's bound and event before, and the bound of which its watchers know.
    side: Int32s
    bound_before: Int32s
    previous: Int32s
    notified: Int32s
    reason: Int32s
    level_of: Int32s
    event_count: int
    event_room: int
    propagated: int
    # By level: the events and the words of `windows` that there were before its decision.
    level: int
    level_events: Int32s
    level_windows: Int32s

    arcs: Int32s
    arc_guarded_by: Int32s
    # Each side's exits.
    exits: Int32s
    first_exit: Int32s
    end_exit: Int32s

    clauses: Int32s
    clause_words: int
    clause_room: int
    # The arcs and clauses so far, which is the number that the next learned clause gets.
    rule_count: int
    # Each side's watchers, and how far they may grow before they must move.
    watchers: Int32s
    first_watcher: Int32s
    end_watcher: Int32s
    watcher_limit: Int32s
    watcher_words: int
    watcher_room: int

    # A group's members cannot overlap. By member: the side of its start, its length, and whether it is taken.
    first_member: Int32s
    member_side: Int32s
    member_length: Int32s
    member_taken: Int32s
    member_count: int
    # For each direction of time, each group's members by their earliest start when last looked at.
    by_start: Int32s
    # A square of cells for each sweep: the side that says "row before column", and whether it holds.
    first_cell: Int32s
    cell_side: Int32s
    cell_holds: Int32s
    # By side, its cell in each direction of time.
    cells_of: Int32s
    # The groups that each variable bears on, and a ring of those that wait to be swept.
    first_group: Int32s
    groups: Int32s
    is_waiting: Int8s
    waiting: Int32s
    waiting_mask: int
    waiting_from: int
    waiting_to: int
    # By member of the group that is being swept.
    earliest_start: Int32s
    latest_end: Int32s
    windows: Int32s
    window_words: int

    # Under a sum, the jobs and their costs as in `Goal`. Under a maximum `job_count` is 0.
    job_count: int
    first_end: int
    counts_jobs: int
    due: Int64s
    weight: Int64s
    grid: int
    target: int
    costs_changed: int
    first_cost_rule: int
    # By job, room for the rule and its explanation.
    least_cost: Int64s
    cost_events: Int32s
    cost_ends: Int32s
    # A job's end is decided if it is this many times as active as any open truth.
    end_handicap: float

    # Conflict analysis. By event: what it has made of it, and the bound that it needs of it.
    mark: Int8s
    needed: Int32s
    # By level, how many events are in the clause; by side, the strongest literal that is kept in it.
    open_at_level: Int32s
    kept: Int32s
    # The literals of the last explanation, the queue of `_is_implied`, and the learned clause's events.
    causes: Int32s
    pending: Int32s
    learned: Int32s
    log: Int32s
    log_words: int
    log_room: int
    # The step that cites rule 0. Step 0 ends an entry, and those between are windows.
    first_rule_step: int

    # By variable: its part in recent conflicts, and that part when true less that when false.
    activity: Float64s
    polarity: Float64s
    # By variable: 0 if it holds in the best schedule, and else 1.
    phase: Int8s
    # By variable, the t of its literal in the last conflict, which was x >= t or x < t.
    last_threshold: Int32s
    # A heap of the variables by activity, and each one's place in it or -1.
    heap: Int32s
    place: Int32s
    heap_size: int
    # What a part in the next conflict adds to an activity. It grows, so that older conflicts fade.
    increment: float
    restarts: int
    # Of every four restarts, how many decide by `phase` and not against `polarity`.
    restarts_by_phase: int
    # Whether the others take the order of a pair that leaves less slack.
    decides_by_slack: int
    restart_conflicts: int
    next_restart: int
    next_tidy: int
    # Whether the search returns the next time that it has drawn all consequences with no decision made.
    pauses_at_root: int
