"""Which shops the search on sequences takes, and their arrays for its kernels."""

from typing import NamedTuple

import numpy as np

from schedcert.heuristics.constrained.hours import NEVER
from schedcert.heuristics.constrained.packed_rules import PackedRules, starts_of
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.numbers import Int64s

# Smaller shops are soon settled by the serial scheme, which also reaches the plans that this search cannot.
LEAST_OPERATIONS = 50
MAX_UNITS = 64
MAX_OPTIONS_PER_OPERATION = 12
# A machine's cells in a state: when it is free, its row of set-ups, and its open span at that time.
FREE, ROW, SPAN, CELLS = range(4)
LEAST_BLOCK = 8
CELLS_PER_POSITION = 6


class SequenceLayout(Bundle):
    """An *option* is a choice on one machine of its pool. A *state* is what the operations so far leave.

    It has the cells of each machine, and then for each resource the times at which its units are free, in
    rising order. One is stored before each `block` of positions.
    """

    width: int
    block: int
    # How many positions of a list go by in one unit of working time.
    density: float

    # By operation. `before` and `after` are its neighbours in the job, or else the number of operations.
    before: Int64s
    after: Int64s
    earliest_start: Int64s
    latest_start: Int64s
    latest_end: Int64s
    first_option: Int64s
    # Whether it may wait only so long after the one before.
    is_tied: Int64s
    # By option. `cell` is its machine's first in a state, and `setups_at` is -1 without set-ups.
    choice: Int64s
    cell: Int64s
    time: Int64s
    setups_at: Int64s
    # By resource, its first cell in a state.
    first_unit: Int64s

    # A link joins an operation to one that is listed before it, its `leader`. Links are sorted by the
    # follower, and `followers` lists those by leader. A `longest` one keeps the leader from being too early.
    first_link: Int64s
    leader: Int64s
    is_longest: Int64s
    from_end: Int64s
    to_end: Int64s
    length: Int64s
    first_follower: Int64s
    followers: Int64s

    # As in `Hours`, and last a span for the machines that never close.
    opens: Int64s
    closes: Int64s
    ends_hard: Int64s


class Sequencing(NamedTuple):
    """The workers share it."""

    layout: SequenceLayout
    first_state: Int64s


def _suits(packed: PackedRules) -> bool:
    model = packed.model
    rules = packed.rules
    operations = packed.operations
    # Under the other objectives, the serial scheme does as well or better.
    if packed.goal.is_max or packed.goal.counts_jobs:
        return False
    if model.is_open or model.is_by_job or model.blocking or rules.caps or rules.budgets:
        return False
    if packed.size < LEAST_OPERATIONS or not model.machine_count or model.factory_count > 1:
        return False
    if not (model.time.all() and np.diff(model.first_operation).all()):
        return False
    if any(len(set(each.capacities)) > 1 for each in rules.resources):
        return False
    # Paused work keeps its resources here, which would cost much if others could use them overnight.
    shares = packed.open_shares[model.pool]
    if rules.can_pause and any(len(set(shares[each.demand > 0])) > 1 for each in rules.resources):
        return False
    capacities = [each.capacities[0] for each in rules.resources]
    if sum(capacities) > MAX_UNITS or (model.amount > np.array(capacities)[model.resource]).any():
        return False
    return sum(operations.capacity[operations.pool].tolist()) <= MAX_OPTIONS_PER_OPERATION * packed.size


def _pack_links(packed: PackedRules, layout: SequenceLayout, operation_of: Int64s) -> bool:
    """False if some lag leaves open which of its operations starts first."""
    model = packed.model
    earlier = operation_of[model.earlier]
    later = operation_of[model.later]
    in_one_job = model.job[earlier] == model.job[later]
    is_ordering = (model.to_end == 0) & (model.length >= 1 - model.from_end)
    is_forward = np.where(in_one_job, (earlier < later) & (model.to_end == 0), is_ordering)
    is_reversed = np.isin(later * packed.size + earlier, (earlier * packed.size + later)[is_forward])
    is_longest = ~is_forward & np.where(in_one_job, later < earlier, is_reversed)
    if not (is_forward | is_longest).all():
        return False
    leader = np.where(is_longest, later, earlier)
    follower = np.where(is_longest, earlier, later)
    by_follower = np.argsort(follower, kind="stable")
    layout.first_link = starts_of(follower, packed.size)
    layout.leader = leader[by_follower]
    layout.is_longest = is_longest[by_follower].astype(np.int64)
    layout.from_end = model.from_end[by_follower]
    layout.to_end = model.to_end[by_follower]
    layout.length = model.length[by_follower]
    layout.first_follower = starts_of(leader, packed.size)
    layout.followers = follower[np.argsort(leader, kind="stable")]
    layout.is_tied = np.bincount(follower[is_longest & in_one_job], minlength=packed.size + 1)
    return True


def _pack_operations(packed: PackedRules, layout: SequenceLayout, operation_of: Int64s) -> None:
    model = packed.model
    size = packed.size
    layout.before = np.where(np.diff(model.job, prepend=-1) == 0, np.arange(size) - 1, size)
    layout.after = np.where(np.diff(model.job, append=-1) == 0, np.arange(size) + 1, size)
    layout.earliest_start = model.release[model.job]
    layout.latest_start = np.full(size, packed.horizon)
    layout.latest_end = np.full(size, packed.horizon)
    np.maximum.at(layout.earliest_start, operation_of, model.earliest_start)
    np.minimum.at(layout.latest_start, operation_of, model.latest_start)
    np.minimum.at(layout.latest_end, operation_of, model.latest_end)


def _pack_options(packed: PackedRules, layout: SequenceLayout) -> None:
    model = packed.model
    operations = packed.operations
    counts = operations.capacity[model.pool] * model.is_allowed
    choice = np.repeat(np.arange(len(counts)), counts)
    owner = operations.owner[choice]
    pool = model.pool[choice]
    within_pool = np.arange(len(choice)) - (np.cumsum(counts) - counts)[choice]
    machine = (np.cumsum(operations.capacity) - operations.capacity)[pool] + within_pool
    layout.first_option = starts_of(owner, packed.size)
    layout.choice = choice
    layout.cell = CELLS * machine
    layout.time = model.time[choice]
    layout.setups_at = np.where(model.setups_at[pool] < 0, -1, model.setups_at[pool] + model.job[owner])
    loads = np.bincount(machine, layout.time / np.diff(layout.first_option)[owner])
    layout.density = packed.size / float(loads.max())


def _pack_states(packed: PackedRules, layout: SequenceLayout) -> Int64s:
    """Returns the state of the empty shop."""
    hours = packed.spans.hours()
    layout.opens = np.append(hours.opens, 0)
    layout.closes = np.append(hours.closes, 2 * NEVER)
    layout.ends_hard = np.append(hours.ends_hard, 0)
    spans = np.repeat(np.where(hours.first < 0, packed.spans.count, hours.first), packed.operations.capacity)
    machines = np.zeros((len(spans), CELLS), dtype=np.int64)
    machines[:, ROW] = packed.model.job_count**2
    machines[:, SPAN] = spans
    machines[:, FREE] = layout.opens[spans]
    capacities = [each.capacities[0] for each in packed.rules.resources]
    layout.first_unit = np.cumsum([machines.size, *capacities])
    layout.width = machines.size + sum(capacities)
    layout.block = max(LEAST_BLOCK, layout.width // CELLS_PER_POSITION)
    return np.append(machines, np.zeros(sum(capacities), dtype=np.int64))


def sequencing_of(packed: PackedRules) -> Sequencing | None:
    """None if the shop does not suit."""
    if not _suits(packed):
        return None
    operation_of = packed.operation_of_node()
    layout = SequenceLayout()
    if not _pack_links(packed, layout, operation_of):
        return None
    _pack_operations(packed, layout, operation_of)
    _pack_options(packed, layout)
    return Sequencing(layout, _pack_states(packed, layout))
