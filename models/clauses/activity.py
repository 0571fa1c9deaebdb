"""A heap of the variables by their part in recent conflicts, known as VSIDS."""

from schedcert.models.clauses.state import State
from schedcert.numeric.compiling import inner_kernel


@inner_kernel
def promote(state: State, variable: int) -> None:
    """Put it in the heap if it is not there, and as high as its activity earns."""
    heap = state.heap
    at = state.place[variable]
    if at < 0:
        at = state.heap_size
        state.heap_size += 1
    while at:
        parent = (at - 1) >> 1
        if state.activity[heap[parent]] >= state.activity[variable]:
            break
        heap[at] = heap[parent]
        state.place[heap[at]] = at
        at = parent
    heap[at] = variable
    state.place[variable] = at


@inner_kernel
def remove_top(state: State) -> None:
    heap = state.heap
    activity = state.activity
    state.heap_size -= 1
    top = heap[0]
    sinking = heap[state.heap_size]
    at = 0
    child = 1
    while child < state.heap_size:
        child += activity[heap[child + 1]] > activity[heap[child]]
        if activity[heap[child]] <= activity[sinking]:
            break
        heap[at] = heap[child]
        state.place[heap[at]] = at
        at = child
        child = 2 * at + 1
    heap[at] = sinking
    state.place[sinking] = at
    state.place[top] = -1


@inner_kernel
def bump(state: State, side: int) -> None:
    """Note that a side had a part in a conflict. Only truths are in the heap."""
    variable = side >> 1
    state.activity[variable] += state.increment
    state.polarity[variable] += -state.increment if side & 1 else state.increment
    if state.place[variable] >= 0:
        promote(state, variable)
