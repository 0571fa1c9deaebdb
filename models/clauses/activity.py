"""A heap of the variables by their part in recent conflicts."""

from schedcert.models.clauses.state import State
from schedcert.numeric.compiling import inner_kernel


@inner_kernel
def promote(state: State, variable: int) -> None:
    """Put it in the heap if it is not there, and as high as its activity earns."""
    heap, place, activity = state.heap, state.place, state.activity
    at = place[variable]
    if at < 0:
        at = state.heap_size
        state.heap_size += 1
    while at and activity[heap[(at - 1) >> 1]] < activity[variable]:
        heap[at] = heap[(at - 1) >> 1]
        place[heap[at]] = at
        at = (at - 1) >> 1
    heap[at], place[variable] = variable, at


@inner_kernel
def remove_top(state: State) -> None:
    heap, place, activity = state.heap, state.place, state.activity
    state.heap_size -= 1
    top, last, at, child = heap[0], heap[state.heap_size], 0, 1
    while child < state.heap_size:
        child += activity[heap[child + 1]] > activity[heap[child]]
        if activity[heap[child]] <= activity[last]:
            break
        heap[at] = heap[child]
        place[heap[at]] = at
        at, child = child, 2 * child + 1
    heap[at], place[last] = last, at
    place[top] = -1


@inner_kernel
def bump(state: State, side: int) -> None:
    """Note that a side had a part in a conflict. Only truths are decided, so only they count."""
    if side >= state.first_truth:
        state.activity[side >> 1] += state.bump
        state.blame[side >> 1] += -state.bump if side & 1 else state.bump
        if state.place[side >> 1] >= 0:
            promote(state, side >> 1)
