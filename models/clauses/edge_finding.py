"""What a machine's load implies: overload checking, edge finding, and detectable precedences.

Each finds a window: a set of members of which one must come last. Times are mirrored in an odd sweep.
"""

from schedcert.models.clauses.state import (
    BY_WINDOW,
    COUNT,
    DEADLINE,
    KIND_BITS,
    LAST,
    MEMBERS,
    ORDERED,
    OVERGROWN,
    SWEEP,
    State,
)
from schedcert.models.clauses.trail import raise_bound
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import SHORT_LANES, bits, load_short, short_keys, where

# Added to times, so that mirrored ones are positive too, and above any sum of lengths.
SHIFT = 2**30
NEVER = 2**31 - 1


@inner_kernel
def _conclude(state: State, sweep: int, last: int, deadline: int, since: int, end: int) -> bool:
    """The member `last` follows those from place `since` of the order on, and so ends at `end` or later.

    Those are the ones due by the deadline, or with ORDERED the ones known to precede it. False on a conflict.
    """
    windows = state.windows
    window = state.window_words
    backwards = sweep & 1
    first = state.first_member[sweep >> 1]
    size = state.first_member[(sweep >> 1) + 1] - first
    order = backwards * state.member_count + first
    put = window + MEMBERS
    if put + size > state.event_room:
        state.status = OVERGROWN
        return False
    members_end_by = ORDERED
    for place in range(since, size):
        member = state.by_start[order + place]
        if deadline == ORDERED:
            is_inside = state.cell_holds[state.first_cell[sweep] + member * size + last] > 0
        else:
            is_due = state.latest_end[member] <= deadline
            is_inside = is_due and state.bound[state.member_taken[first + member]] > 0
            members_end_by = max(members_end_by, (state.latest_end[member] if is_inside else 0) - SHIFT)
        windows[put] = member
        put += is_inside and member != last
    taken = state.member_taken[first + last]
    if state.bound[taken]:
        side = state.member_side[first + last] ^ backwards
        value = end - SHIFT - (0 if backwards else state.member_length[first + last])
    else:
        # It cannot end so late, so it is not taken.
        side = taken ^ 1
        value = 1
        members_end_by = max(members_end_by, state.latest_end[last] - SHIFT)
    if value <= state.bound[side]:
        return True
    windows[window + SWEEP] = sweep
    windows[window + LAST] = last
    windows[window + DEADLINE] = members_end_by
    windows[window + COUNT] = put - window - MEMBERS
    state.window_words = put
    return raise_bound(state, side, value, (window << KIND_BITS) + BY_WINDOW)


@inner_kernel
def _find_window(state: State, sweep: int, pivot: int) -> bool:
    """Repeat `sweep_group` for the member `pivot`, this time noting the sets. False on a conflict."""
    first = state.first_member[sweep >> 1]
    size = state.first_member[(sweep >> 1) + 1] - first
    order = (sweep & 1) * state.member_count + first
    deadline = state.latest_end[pivot]
    # Of each of the three sets: its earliest end, the place where its last busy run began, and its last
    # member.
    due_end = due_since = due_last = 0
    extended_end = extended_since = extension = 0
    preceding_end = preceding_since = 0
    for place in range(size):
        member = state.by_start[order + place]
        start = state.earliest_start[member]
        latest_end = state.latest_end[member]
        length = state.member_length[first + member]
        is_taken = state.bound[state.member_taken[first + member]]
        if state.cell_holds[state.first_cell[sweep] + member * size + pivot]:
            preceding_since = place if start >= preceding_end else preceding_since
            preceding_end = max(preceding_end, start) + length
        begins_a_run = start >= due_end
        joined_end = max(due_end, start) + length
        if is_taken and latest_end <= deadline:
            due_last = member if begins_a_run or latest_end > state.latest_end[due_last] else due_last
            due_since = place if begins_a_run else due_since
            due_end = joined_end
            extended_end += length
        elif (start + length if is_taken else latest_end) <= deadline and joined_end > extended_end:
            extended_end = joined_end
            extension = member
            extended_since = place if begins_a_run else due_since
    state.work += 3 * size
    if due_end > deadline:
        return _conclude(state, sweep, due_last, deadline, due_since, due_end)
    if preceding_end > state.earliest_start[pivot]:
        end = preceding_end + state.member_length[first + pivot]
        if not _conclude(state, sweep, pivot, ORDERED, preceding_since, end):
            return False
    return extended_end <= deadline or _conclude(
        state, sweep, extension, deadline, extended_since, extended_end
    )


@inner_kernel
def sweep_group(state: State, sweep: int) -> bool:
    """False on a conflict.

    For a vector of members at once, it finds the earliest end of three sets: those that are due by the
    member's latest end; those, extended by one more; and those known to precede the member.
    """
    bound = state.bound
    earliest_start = state.earliest_start
    latest_end = state.latest_end
    backwards = sweep & 1
    first = state.first_member[sweep >> 1]
    size = state.first_member[(sweep >> 1) + 1] - first
    order = backwards * state.member_count + first
    for place in range(size):
        member = state.by_start[order + place]
        side = state.member_side[first + member] ^ backwards
        length = state.member_length[first + member]
        earliest_start[member] = SHIFT + bound[side] - backwards * length
        latest_end[member] = SHIFT + 1 - bound[side ^ 1] + (1 - backwards) * length
        if bound[state.member_taken[first + member] ^ 1]:
            latest_end[member] = NEVER
        # The order has changed little since the last sweep, so insertion sorts it quickly.
        at = order + place
        while at > order and earliest_start[state.by_start[at - 1]] > earliest_start[member]:
            state.by_start[at] = state.by_start[at - 1]
            at -= 1
        state.by_start[at] = member
    state.work += size * (3 + (size >> 3))
    cells = state.first_cell[sweep]
    zero = short_keys(0)
    for block in range(0, size, SHORT_LANES):
        deadline = load_short(latest_end, block)
        due_end = extended_end = preceding_end = zero
        for place in range(size):
            member = state.by_start[order + place]
            start = short_keys(earliest_start[member])
            lengths = short_keys(state.member_length[first + member])
            joined_end = max(due_end, start) + lengths
            is_not_due = deadline < short_keys(latest_end[member])
            if bound[state.member_taken[first + member]]:
                if_extended = where(deadline < start + lengths, extended_end, max(extended_end, joined_end))
                extended_end = where(is_not_due, if_extended, extended_end + lengths)
                due_end = where(is_not_due, due_end, joined_end)
                is_unordered = load_short(state.cell_holds, cells + member * size + block) == zero
                preceding_end = where(is_unordered, preceding_end, max(preceding_end, start) + lengths)
            else:
                extended_end = where(is_not_due, extended_end, max(extended_end, joined_end))
        is_overfull = deadline < max(due_end, extended_end)
        is_delayed = load_short(earliest_start, block) < preceding_end
        found = bits(is_overfull | is_delayed)
        for pivot in range(block, min(size, block + SHORT_LANES)):
            if found >> (pivot - block) & 1 and not _find_window(state, sweep, pivot):
                return False
    return True
