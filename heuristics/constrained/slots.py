"""Kernels that find the first slot for an operation, among those that are placed."""

from schedcert.heuristics.constrained.hours import (
    NEVER,
    Hours,
    first_fit,
    setup_end,
    span_at,
    start_to_end_at,
)
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.profiles import Profiles, shortage_ends
from schedcert.heuristics.constrained.timetable import (
    ANY_CHOICE,
    NO_MACHINE,
    NOWHERE,
    Timetable,
    node_of,
    role_count,
    setup_between,
    transport_between,
)
from schedcert.numeric.compiling import inlined_kernel, inner_kernel

# What a try at a slot counts as work, beside the 1 of putting an operation in.
SLOT_WORK = 2


@inlined_kernel
def moment_of(table: Timetable, operation: int, is_end: int) -> int:
    return table.end[operation] if is_end else table.start[operation]


@inlined_kernel
def ready_time(model: RuleArrays, table: Timetable, hours: Hours, operation: int, choice: int) -> int:
    """The first start that its job, its limits and its lags from placed operations allow."""
    job = model.job[operation]
    before = table.last_of[job]
    ready = model.release[job]
    if before >= 0:
        ready = table.end[before] + transport_between(model, table.choice[before], choice)
    for role in range(role_count(model)):
        node = node_of(model, operation, role, before < 0, table.unplaced[job] == 1)
        if node < 0:
            continue
        ready = max(ready, model.earliest_start[node])
        for lag in range(model.first_lag_into[node], model.first_lag_into[node + 1]):
            earlier = table.holder[model.earlier[lag]]
            if earlier >= 0:
                moment = moment_of(table, earlier, model.from_end[lag]) + model.length[lag]
                if model.to_end[lag]:
                    moment = start_to_end_at(hours, model.pool[choice], moment, model.time[choice])
                ready = max(ready, moment)
    return ready


@inner_kernel
def _after_shortage(
    model: RuleArrays, hours: Hours, profiles: Profiles, choice: int, start: int, end: int
) -> int:
    """A later time before which the resources do not let the work start, or -1 if they suffice."""
    span = span_at(hours, model.pool[choice], start) if end - start > model.time[choice] else -1
    first = start
    while True:
        last = end if span < 0 else min(end, hours.closes[span])
        for demand in range(model.first_demand[choice], model.first_demand[choice + 1]):
            over = shortage_ends(profiles, model.resource[demand], first, last, model.amount[demand])
            if over >= 0:
                return over
        if last == end:
            return -1
        span += 1
        first = hours.opens[span]


@inlined_kernel
def _first_slot_on(
    model: RuleArrays,
    table: Timetable,
    hours: Hours,
    profiles: Profiles,
    operation: int,
    choice: int,
    machine: int,
    ready: int,
) -> tuple[int, int]:
    """Its start and end in the first gap that holds it. The end is `NEVER` if there is none."""
    pool = model.pool[choice]
    time = model.time[choice]
    has_setups = model.setups_at[pool] >= 0
    has_demands = model.first_demand[choice + 1] > model.first_demand[choice]
    before = table.last_on[machine] if machine >= 0 else -1
    after = -1
    while model.fills_gaps and before >= 0 and table.start[before] >= ready + time:
        after = before
        before = table.machine_before[before]
    start = ready
    while True:
        free = table.leaves[before] if before >= 0 else 0
        gap_ends = table.start[after] if after >= 0 else model.horizon
        if max(start, free) + time <= gap_ends:
            table.work += SLOT_WORK
            if has_setups:
                free = setup_end(hours, pool, free, setup_between(model, pool, before, operation))
            begins, end = first_fit(hours, pool, min(max(start, free), NEVER), time)
            if end <= gap_ends and has_demands:
                over = _after_shortage(model, hours, profiles, choice, begins, end)
                if over >= 0:
                    start = over
                    continue
            set_up = end
            if has_setups and after >= 0 and end <= gap_ends:
                set_up = setup_end(hours, pool, end, setup_between(model, pool, operation, after))
            if set_up <= gap_ends:
                return begins, end
        if after < 0:
            return NEVER, NEVER
        before = after
        after = table.machine_after[after]


@inner_kernel
def find_slot(
    model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, operation: int, floor: int
) -> None:
    """Give the operation the slot in which it ends first, on the choice that it wishes for."""
    first = table.wish[operation]
    stop = first + 1
    if first == ANY_CHOICE:
        first = model.first_choice[operation]
        stop = model.first_choice[operation + 1]
    former_machine = table.machine[operation]
    best_end = NEVER
    ready = 0
    for choice in range(first, stop):
        if not model.is_allowed[choice]:
            continue
        ready = max(floor, ready_time(model, table, hours, operation, choice))
        if best_end == NEVER:
            table.choice[operation] = choice
        machine = model.first_machine[model.pool[choice]]
        machines_end = model.first_machine[model.pool[choice] + 1]
        if machine == machines_end:
            machine = NO_MACHINE
            machines_end = NO_MACHINE + 1
        while machine < machines_end:
            start, end = _first_slot_on(model, table, hours, profiles, operation, choice, machine, ready)
            if end < best_end or (end == best_end and machine == former_machine and end < NEVER):
                best_end = end
                table.choice[operation] = choice
                table.machine[operation] = machine
                table.start[operation] = start
            machine += 1
    if best_end == NEVER:
        table.machine[operation] = NOWHERE
        best_end = table.start[operation] = min(ready, model.horizon)
    table.end[operation] = best_end
