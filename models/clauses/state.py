"""Everything that the kernels of one refutation share.

Variable x has the side 2x, which bounds x from below, and the side 2x + 1, which bounds 1 - x from below. A
literal says that a side is at least some value, so its opposite says that the other side is at least 2 less
that value. A truth is a variable of 0 or 1, and holds once its side is 1.
"""

from schedcert.numeric.bundles import Bundle, Float64s, Int8s, Int32s

# An event's reason is four times an arc, a place in `clauses` or a place in `windows`, plus its kind.
BY_ARC, BY_CLAUSE, BY_WINDOW, UNEXPLAINED = 0, 1, 2, 3
# A clause is these words, and then a side and a value for each literal.
SIZE, RULE, GLUE, LAST_USED, LITERALS = 0, 1, 2, 3, 4
# A window is these words, and then its members. `LANE` is twice the group, plus 1 if time runs backwards.
LANE, TARGET, CLOSING, COUNT, MEMBERS = 0, 1, 2, 3, 4
# The `CLOSING` of a window whose members are all known to precede its target.
ORDERED = -(2**31)
# What conflict analysis has made of an event.
UNSEEN, IN_CLAUSE, RESOLVED, IRREDUCIBLE = 0, 1, 2, 3
SEARCHING, REFUTED, SATISFIED, OVERGROWN = 0, 1, 2, 3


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
    # By event. Its watchers have yet to hear of anything above `unheard`.
    side: Int32s
    before: Int32s
    previous: Int32s
    unheard: Int32s
    reason: Int32s
    level_of: Int32s
    event_count: int
    event_room: int
    propagated: int
    # By level: the events and the words of `windows` that there were before its decision.
    level: int
    level_events: Int32s
    level_windows: Int32s

    # Four words an arc: if its guard holds, its head is at least its tail plus its length.
    arcs: Int32s
    arc_guarded_by: Int32s
    # Four words for each arc that leaves a side: guard, head, length and reason.
    exits: Int32s
    first_exit: Int32s
    end_exit: Int32s

    clauses: Int32s
    clause_words: int
    clause_room: int
    rule_count: int
    # Four words a watcher: the bound that falsifies its literal, its clause, and another literal of that.
    watchers: Int32s
    first_watcher: Int32s
    end_watcher: Int32s
    watcher_limit: Int32s
    watcher_words: int
    watcher_room: int

    # A group's members cannot overlap. By member: the side of its start, its length and its truth.
    first_member: Int32s
    member_side: Int32s
    member_length: Int32s
    member_taken: Int32s
    member_count: int
    # For each direction of time, each group's members by their earliest start when last looked at.
    by_start: Int32s
    # A square of cells for each lane: the side that says "row before column", and whether it holds.
    first_cell: Int32s
    cell_side: Int32s
    cell_holds: Int32s
    cells_of: Int32s
    # The groups that each variable bears on, and a ring of those to be looked at.
    first_group: Int32s
    groups: Int32s
    is_waiting: Int8s
    waiting: Int32s
    waiting_mask: int
    waiting_from: int
    waiting_to: int
    opens: Int32s
    closes: Int32s
    windows: Int32s
    window_words: int

    # Conflict analysis. By event: what it made of it, and the bound that it needs of it.
    role: Int8s
    needed: Int32s
    open_at_level: Int32s
    kept: Int32s
    causes: Int32s
    pending: Int32s
    learned: Int32s
    log: Int32s
    log_words: int
    log_room: int
    # The step that cites rule 0. Step 0 ends an entry, and those between are windows.
    first_rule_step: int

    # By variable, and a heap of variables by activity.
    activity: Float64s
    # Its activity when true less that when false, and its value in the best schedule (0 for true).
    blame: Float64s
    phase: Int8s
    place: Int32s
    heap: Int32s
    heap_size: int
    bump: float
    restarts: int
    # Of every four restarts, how many follow `phase` and not `blame`.
    leaning: int
    next_restart: int
    next_tidy: int
