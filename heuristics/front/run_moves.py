"""A move that keeps neighbours on a machine together, and so keeps the set-ups between them."""

from schedcert.heuristics.constrained.list_edits import Scratch, below, carry, random_distance, wish_for
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.timetable import Timetable
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform

# The chance that a run takes in one more neighbour, and that it goes to any place and not a near one.
GROWING = 0.7
GOING_ANYWHERE = 0.5
# The chance that it goes to any pool that its first operation may take.
RECHOOSING = 0.6


@inner_kernel
def move_run(
    model: RuleArrays, table: Timetable, scratch: Scratch, operation: int, state: RandomState
) -> None:
    """Move the operation and some that are next to it on its machine. Not for a list that goes by job."""
    at = table.position[operation]
    target = at + random_distance(model, state)
    if uniform(state) < GOING_ANYWHERE or not 0 <= target < model.size:
        target = below(model.size, state)
    pool = new_pool = model.pool[table.choice[operation]]
    if uniform(state) < RECHOOSING:
        first = model.first_choice[operation]
        new_pool = model.pool[first + below(model.first_choice[operation + 1] - first, state)]
    # The run is gathered on the side away from the target, so that no move shifts those still to come.
    step = -1 if target > at else 1
    while 0 <= at < model.size:
        each = table.order[at]
        if model.pool[table.choice[each]] == pool:
            for choice in range(model.first_choice[each], model.first_choice[each + 1]):
                if model.pool[choice] == new_pool:
                    wish_for(model, table, each, choice)
            carry(model, table, scratch, each, target)
            target = table.position[each] + step
            if uniform(state) > GROWING:
                return
        at += step
