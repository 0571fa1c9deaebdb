"""The operations that are placed so far, and kernels that put one in and take the last one out."""

import numpy as np

from schedcert.heuristics.constrained.hours import Hours, span_at
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles, take
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s

# The nominal time of one unit of `Timetable.work`.
SECONDS_PER_WORK = 3.5e-8
# As a wish, it leaves the choice to the placing.
ANY_CHOICE = -1
# The machine of an operation in a pool that never binds, and of one for which no place was found.
NO_MACHINE = -1
NOWHERE = -2
# An operation is up to three nodes: itself, its job's first, and its job's last.
ROLES = 3


class Timetable(Bundle):
    """The first `depth` operations of `order` are placed, and `stack` lists them."""

    depth: int
    order: Int64s
    stack: Int64s
    # Outside these positions, the list and the starts are as they were when the trial began.
    lowest: int
    highest: int
    # How many placings may still be repeated in this trial, and a count of all work.
    patience: int
    work: int

    # By operation: its position in `order`, the choice that it should take, and its earliest start.
    position: Int64s
    wish: Int64s
    floor: Int64s
    # How often it has made others start later.
    raises: Int64s
    # Its slot. A blocked job `leaves` after its end.
    choice: Int64s
    machine: Int64s
    start: Int64s
    end: Int64s
    leaves: Int64s
    # By how much it passes its limits, and by how much it breaks any other rule.
    overdue: Int64s
    broken: Int64s
    # Its neighbours, or -1.
    job_before: Int64s
    machine_before: Int64s
    machine_after: Int64s

    # By node, the placed operation that it stands for, or -1.
    holder: Int64s
    # By machine.
    last_on: Int64s
    # By job. `job_end` is that of the last time that it was placed in full.
    last_of: Int64s
    unplaced: Int64s
    job_end: Int64s


def empty_timetable(model: RuleArrays) -> Timetable:
    table = Timetable()
    by_operation = "order stack position wish floor raises choice machine start end leaves overdue broken"
    for name in f"{by_operation} job_before machine_before machine_after".split():
        setattr(table, name, np.zeros(model.size, dtype=np.int64))
    table.holder = np.full(len(model.latest_end), -1)
    table.last_on = np.full(model.machine_count, -1)
    table.last_of = np.full(model.job_count, -1)
    table.unplaced = np.diff(model.first_operation)
    table.job_end = model.release.copy()
    return table


@inlined_kernel
def role_count(model: RuleArrays) -> int:
    return ROLES if model.has_job_nodes else 1


@inlined_kernel
def node_of(model: RuleArrays, operation: int, role: int, is_first: bool, is_last: bool) -> int:
    """-1 if the operation does not have that role."""
    if role == 0:
        return operation
    has_role = is_first if role == 1 else is_last
    return model.size + 2 * model.job[operation] + role - 1 if has_role else -1


@inlined_kernel
def setup_between(model: RuleArrays, pool: int, before: int, operation: int) -> int:
    """In a pool with set-ups. `before` is -1 for the machine's first."""
    row = model.job[before] if before >= 0 else model.job_count
    return model.setups[model.setups_at[pool] + row * model.job_count + model.job[operation]]


@inlined_kernel
def transport_between(model: RuleArrays, from_choice: int, to_choice: int) -> int:
    if model.station_count == 0:
        return 0
    row = model.station[model.pool[from_choice]]
    return model.transport[row * model.station_count + model.station[model.pool[to_choice]]]


@inner_kernel
def _use_resources(
    model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, operation: int, sign: int
) -> None:
    choice = table.choice[operation]
    pool = model.pool[choice]
    first = table.start[operation]
    end = table.end[operation]
    span = span_at(hours, pool, first) if end - first > model.time[choice] else -1
    while True:
        last = end if span < 0 else min(end, hours.closes[span])
        for demand in range(model.first_demand[choice], model.first_demand[choice + 1]):
            take(profiles, model.resource[demand], first, last, sign * model.amount[demand])
        if last == end:
            return
        span += 1
        first = hours.opens[span]


@inlined_kernel
def _needs_resources(model: RuleArrays, table: Timetable, operation: int) -> bool:
    choice = table.choice[operation]
    has_demands: bool = model.first_demand[choice + 1] > model.first_demand[choice]
    return has_demands and table.machine[operation] != NOWHERE


@inner_kernel
def put(model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles) -> None:
    """Place the list's next operation in the slot that it holds."""
    operation = table.order[table.depth]
    table.stack[table.depth] = operation
    table.depth += 1
    table.work += 1
    table.holder[operation] = operation
    table.leaves[operation] = table.end[operation]
    machine = table.machine[operation]
    if machine >= 0:
        before = table.last_on[machine]
        after = -1
        while model.fills_gaps and before >= 0 and table.start[before] > table.start[operation]:
            after = before
            before = table.machine_before[before]
        table.machine_before[operation] = before
        table.machine_after[operation] = after
        if before >= 0:
            table.machine_after[before] = operation
        if after >= 0:
            table.machine_before[after] = operation
        else:
            table.last_on[machine] = operation
    job = model.job[operation]
    before = table.job_before[operation] = table.last_of[job]
    table.last_of[job] = operation
    table.unplaced[job] -= 1
    if before < 0:
        table.holder[model.size + 2 * job] = operation
    elif model.blocking:
        transport = transport_between(model, table.choice[before], table.choice[operation])
        table.leaves[before] = max(table.end[before], table.start[operation] - transport)
    if table.unplaced[job] == 0:
        table.holder[model.size + 2 * job + 1] = operation
        table.job_end[job] = table.end[operation]
    if _needs_resources(model, table, operation):
        _use_resources(model, table, hours, profiles, operation, 1)


@inner_kernel
def take_back(model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, depth: int) -> None:
    """Leave at most so many operations placed. The others keep the figures of their slots."""
    while table.depth > depth:
        table.depth -= 1
        table.work += 1
        operation = table.stack[table.depth]
        table.holder[operation] = -1
        if table.machine[operation] >= 0:
            before = table.machine_before[operation]
            after = table.machine_after[operation]
            if before >= 0:
                table.machine_after[before] = after
            if after >= 0:
                table.machine_before[after] = before
            else:
                table.last_on[table.machine[operation]] = before
        job = model.job[operation]
        before = table.last_of[job] = table.job_before[operation]
        table.unplaced[job] += 1
        table.holder[model.size + 2 * job + 1] = -1
        if before < 0:
            table.holder[model.size + 2 * job] = -1
        else:
            table.leaves[before] = table.end[before]
        if _needs_resources(model, table, operation):
            _use_resources(model, table, hours, profiles, operation, -1)
