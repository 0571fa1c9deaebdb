"""Kernels that measure how far a timetable is from the previous plan, and that move it back there."""

import numpy as np

from schedcert.heuristics.constrained.list_edits import Scratch, carry, sort_by_start, wish_for
from schedcert.heuristics.constrained.packed_rules import PackedRules, RuleArrays, starts_of
from schedcert.heuristics.constrained.timetable import Timetable
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.instances.former_plan import NONE, FormerPlan
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s


class Distance(Bundle):
    """The previous plan, and the counts of the timetable that was measured last.

    An operation's *home* is the choice that it had. Each home's pool is one machine, or a project's mode.
    """

    # Those that changed their machine or their turn, their predecessor, their position and their start.
    moved: int
    relinked: int
    displaced: int
    shifted: int
    total_shift: float

    has_turns: int
    # By operation. `start` is `NONE` for one that is not compared, and `home` for one that has none.
    start: Int64s
    home: Int64s
    turn: Int64s
    before: Int64s
    after: Int64s
    # By pool: the last operation met, how many were, and the longest chain of them that kept its order.
    last: Int64s
    met: Int64s
    chain_length: Int64s
    # From a pool's `first_tail`, the least turn in which a chain of each length ends.
    first_tail: Int64s
    tails: Int64s
    # Only a list that fills gaps is not in the order of each machine.
    by_start: Int64s


def distance_to(former: FormerPlan, packed: PackedRules) -> Distance:
    size = packed.size
    pool_count = packed.model.pool_count
    homed = np.flatnonzero(former.choice != NONE)
    pools = packed.operations.pool[former.choice[homed]]
    order = np.lexsort((former.start[homed], pools))
    homed = homed[order]
    pools = pools[order]
    distance = Distance()
    distance.has_turns = former.has_turns
    distance.start = former.start
    distance.home = former.choice
    distance.first_tail = starts_of(pools, pool_count)
    distance.turn, distance.before, distance.after = np.full((3, size), NONE)
    distance.turn[homed] = np.arange(len(homed)) - distance.first_tail[pools]
    is_link = pools[1:] == pools[:-1]
    distance.before[homed[1:][is_link]] = homed[:-1][is_link]
    distance.after[homed[:-1][is_link]] = homed[1:][is_link]
    distance.last, distance.met, distance.chain_length = np.zeros((3, pool_count), dtype=np.int64)
    distance.tails = np.zeros(size + 1, dtype=np.int64)
    distance.by_start = np.arange(size)
    return distance


@inlined_kernel
def _lengthens_chain(distance: Distance, pool: int, turn: int) -> bool:
    """One step of finding the longest increasing subsequence of a machine's former turns."""
    first = distance.first_tail[pool]
    place = stop = first + distance.chain_length[pool]
    while place > first and distance.tails[place - 1] > turn:
        place -= 1
    distance.tails[place] = turn
    distance.chain_length[pool] += place == stop
    return bool(place == stop)


@inner_kernel
def measure(model: RuleArrays, table: Timetable, distance: Distance) -> None:
    if model.fills_gaps:
        sort_by_start(distance.by_start, table.start, model.size)
    order = distance.by_start if model.fills_gaps else table.order
    for pool in range(model.pool_count):
        distance.last[pool] = NONE
        distance.met[pool] = 0
        distance.chain_length[pool] = 0
    moved = relinked = displaced = shifted = 0
    total_shift = 0.0
    for at in range(model.size):
        operation = order[at]
        if distance.start[operation] == NONE:
            continue
        shift = abs(table.start[operation] - distance.start[operation])
        shifted += shift > 0
        total_shift += shift
        pool = model.pool[table.choice[operation]]
        if table.choice[operation] != distance.home[operation]:
            moved += 1
            relinked += 1
            displaced += 1
        elif distance.has_turns:
            moved += not _lengthens_chain(distance, pool, distance.turn[operation])
            relinked += distance.last[pool] != distance.before[operation]
            displaced += distance.met[pool] != distance.turn[operation]
        distance.last[pool] = operation
        distance.met[pool] += 1
    distance.moved = moved
    distance.relinked = relinked
    distance.displaced = displaced
    distance.shifted = shifted
    distance.total_shift = total_shift


@inlined_kernel
def is_astray(table: Timetable, distance: Distance, operation: int) -> bool:
    """Whether it is off its machine, or on the wrong side of a former neighbour."""
    if distance.home[operation] == NONE:
        return False
    before = distance.before[operation]
    after = distance.after[operation]
    at = table.position[operation]
    is_early = before != NONE and table.position[before] > at
    is_late = after != NONE and table.position[after] < at
    return bool(table.choice[operation] != distance.home[operation] or is_early or is_late)


@inner_kernel
def send_home(
    model: RuleArrays,
    table: Timetable,
    scratch: Scratch,
    distance: Distance,
    operation: int,
    state: RandomState,
) -> None:
    """Back to its machine, and there between the nearest of its former neighbours that have stayed."""
    wish_for(model, table, operation, distance.home[operation])
    if not distance.has_turns:
        return
    before = distance.before[operation]
    while before != NONE and table.wish[before] != distance.home[before]:
        before = distance.before[before]
    after = distance.after[operation]
    while after != NONE and table.wish[after] != distance.home[after]:
        after = distance.after[after]
    at = table.position[operation]
    is_early = before != NONE and table.position[before] > at
    is_late = after != NONE and table.position[after] < at
    if is_early and not (is_late and uniform(state) < 0.5):
        carry(model, table, scratch, operation, table.position[before])
    elif is_late:
        carry(model, table, scratch, operation, table.position[after])
