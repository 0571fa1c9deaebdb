"""The literal by which a case of a long refutation is split in two."""

import numpy as np

from schedcert.models.clauses.state import ARC_WORDS, EARLIER, LATER, LENGTH, State
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

# What an order counts as narrowing, even if it narrows no window at once.
LEAST_NARROWING = 0.02


def _narrowing(state: State, sides: Int64s) -> Float64s:
    """The shares of two windows that the arc of each side would cut off, added up."""
    bound = state.bound.astype(np.int64)
    arcs = state.arcs.reshape(-1, ARC_WORDS)[state.arc_guarded_by[sides]].astype(np.int64)
    narrowing = np.full(len(sides), LEAST_NARROWING)
    for pushing, pushed in ((arcs[:, EARLIER], arcs[:, LATER]), (arcs[:, LATER] ^ 1, arcs[:, EARLIER] ^ 1)):
        rise = bound[pushing] + arcs[:, LENGTH] - bound[pushed]
        width = 2 - bound[pushed ^ 1] - bound[pushed]
        narrowing += np.clip(rise / width, 0, 1)
    return narrowing


def _promise(state: State, variables: Int64s) -> Float64s:
    """A good split makes both of its cases much tighter. A variable that orders nothing counts as average."""
    sides = 2 * variables
    is_an_order = (state.arc_guarded_by[sides] >= 0) & (state.arc_guarded_by[sides + 1] >= 0)
    if not is_an_order.any():
        return np.ones(len(variables))
    of_orders = _narrowing(state, sides[is_an_order]) * _narrowing(state, sides[is_an_order] + 1)
    promise = np.full(len(variables), of_orders.mean())
    promise[is_an_order] = of_orders
    return promise


def open_variables(state: State) -> Int64s:
    return np.flatnonzero(state.bound[0::2] + state.bound[1::2] < 1)


def splitting_literal(state: State, candidates: Int64s, activity: Float64s) -> tuple[int, int] | None:
    """That the best of these open variables lies in the upper half of its range."""
    if not len(candidates):
        return None
    side = 2 * int(candidates[np.argmax(activity[candidates] * _promise(state, candidates))])
    least = int(state.bound[side])
    greatest = 1 - int(state.bound[side + 1])
    return side, (least + greatest + 1) // 2
