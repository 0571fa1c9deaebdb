"""What a machine's load implies: overload, edge finding, and the work known to precede an operation.

Each is a set of members of which one, the target, must come last. Times are mirrored in an odd lane.
"""

from schedcert.models.clauses.state import (
    BY_WINDOW,
    CLOSING,
    COUNT,
    LANE,
    MEMBERS,
    ORDERED,
    OVERGROWN,
    TARGET,
    State,
)
from schedcert.models.clauses.trail import lift
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import bits, where
from schedcert.numeric.short_lanes import SHORT_LANES, load_short, spread

# Added to times, so that mirrored ones are positive too, and above any sum of lengths.
SHIFT = 2**30


@inner_kernel
def _conclude(state: State, lane: int, target: int, closing: int, since: int, end: int) -> bool:
    """The target follows the members from place `since` of the order on, and so ends at `end` or later."""
    first, windows, window = state.first_member[lane >> 1], state.windows, state.window_words
    size = state.first_member[(lane >> 1) + 1] - first
    order, put = (lane & 1) * state.member_count + first, window + MEMBERS
    if put + size > state.event_room:
        state.status = OVERGROWN
        return False
    latest = ORDERED
    for place in range(since, size):
        member = state.by_start[order + place]
        if closing == ORDERED:
            is_inside = state.cell_holds[state.first_cell[lane] + member * size + target] > 0
        else:
            is_inside = (
                state.closes[member] <= closing and state.bound[state.member_taken[first + member]] > 0
            )
            latest = max(latest, (state.closes[member] if is_inside else 0) - SHIFT)
        windows[put] = member
        put += is_inside and member != target
    side, length = state.member_side[first + target] ^ (lane & 1), state.member_length[first + target]
    value, taken = end - SHIFT - (0 if lane & 1 else length), state.member_taken[first + target]
    if not state.bound[taken]:
        side, value, latest = taken ^ 1, 1, max(latest, state.closes[target] - SHIFT)
    if value <= state.bound[side]:
        return True
    windows[window + LANE], windows[window + TARGET] = lane, target
    windows[window + CLOSING], windows[window + COUNT] = latest, put - window - MEMBERS
    state.window_words = put
    return lift(state, side, value, 4 * window + BY_WINDOW)


@inner_kernel
def _look_closer(state: State, lane: int, column: int) -> bool:
    """One lane of `weigh_lane` again, this time noting the sets. False on a conflict."""
    first = state.first_member[lane >> 1]
    size = state.first_member[(lane >> 1) + 1] - first
    order, closing = (lane & 1) * state.member_count + first, state.closes[column]
    end = since = last = with_one = one_since = one = earlier = earlier_since = 0
    for place in range(size):
        member = state.by_start[order + place]
        opens, closes = state.opens[member], state.closes[member]
        length, is_taken = (
            state.member_length[first + member],
            state.bound[state.member_taken[first + member]],
        )
        if state.cell_holds[state.first_cell[lane] + member * size + column]:
            earlier_since = place if opens >= earlier else earlier_since
            earlier = max(earlier, opens) + length
        if is_taken and closes <= closing:
            last = member if opens >= end or closes > state.closes[last] else last
            since = place if opens >= end else since
            end, with_one = max(end, opens) + length, with_one + length
        elif (opens + length if is_taken else closes) <= closing and max(end, opens) + length > with_one:
            with_one, one, one_since = max(end, opens) + length, member, place if opens >= end else since
    state.work += 3 * size
    if end > closing:
        return _conclude(state, lane, last, closing, since, end)
    if earlier > state.opens[column]:
        end = earlier + state.member_length[first + column]
        if not _conclude(state, lane, column, ORDERED, earlier_since, end):
            return False
    return with_one <= closing or _conclude(state, lane, one, closing, one_since, with_one)


@inner_kernel
def weigh_lane(state: State, lane: int) -> bool:
    """For each member at once, the earliest end of: those due by its latest end; those and one more; and
    those known to precede it. False on a conflict."""
    first, backwards = state.first_member[lane >> 1], lane & 1
    size = state.first_member[(lane >> 1) + 1] - first
    order, opens, closes, bound = (
        backwards * state.member_count + first,
        state.opens,
        state.closes,
        state.bound,
    )
    for place in range(size):
        member = state.by_start[order + place]
        side, length = state.member_side[first + member] ^ backwards, state.member_length[first + member]
        opens[member] = SHIFT + bound[side] - backwards * length
        closes[member] = SHIFT + 1 - bound[side ^ 1] + (1 - backwards) * length
        if bound[state.member_taken[first + member] ^ 1]:
            closes[member] = 2**31 - 1
        at = order + place
        while at > order and opens[state.by_start[at - 1]] > opens[member]:
            state.by_start[at] = state.by_start[at - 1]
            at -= 1
        state.by_start[at] = member
    state.work += size * (3 + (size >> 3))
    cells, none = state.first_cell[lane], spread(0)
    for block in range(0, size, SHORT_LANES):
        closing = load_short(closes, block)
        end = with_one = earlier = none
        for place in range(size):
            member = state.by_start[order + place]
            start, length = spread(opens[member]), spread(state.member_length[first + member])
            joined, is_outside = max(end, start) + length, closing < spread(closes[member])
            if bound[state.member_taken[first + member]]:
                tried = where(closing < start + length, with_one, max(with_one, joined))
                with_one, end = where(is_outside, tried, with_one + length), where(is_outside, end, joined)
                is_free = load_short(state.cell_holds, cells + member * size + block) == none
                earlier = where(is_free, earlier, max(earlier, start) + length)
            else:
                with_one = where(is_outside, with_one, max(with_one, joined))
        found = bits((closing < max(end, with_one)) | (load_short(opens, block) < earlier))
        for column in range(block, min(size, block + SHORT_LANES)):
            if found >> (column - block) & 1 and not _look_closer(state, lane, column):
                return False
    return True
