"""Timetabling without waits: each job in turn starts as early as all its operations find a free machine."""

import numpy as np

from schedcert.heuristics.coupled.shop_arrays import (
    NEVER,
    ShopArrays,
    add_to_sequence,
    joined_arrays,
    setup_time,
    transport_time,
)
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s


class JobTimetable(Bundle):
    # The arrays from `order` to `load` are parts of `state`, so that one copy saves them all.
    state: Int64s
    state_size: int
    # The jobs in the order in which they are placed, and by job its place there.
    order: Int64s
    turn: Int64s
    # By operation. It takes the option that is `wished`, or any that is as long and as far to reach.
    wished: Int64s
    option: Int64s
    start: Int64s
    end: Int64s
    # Each machine's operations in order, from its `first_place`, and their number.
    sequence: Int64s
    load: Int64s
    # For the job that is being placed. By operation, how long after the job it starts. By option, the first
    # place in the machine's sequence that is not ruled out.
    offset: Int64s
    cursor: Int64s
    # Counts the steps of all loops, for the nominal time.
    work: int


def empty_timetable(shop: ShopArrays) -> JobTimetable:
    lengths = dict.fromkeys(("order", "turn"), shop.job_count)
    lengths |= dict.fromkeys(("wished", "option", "start", "end"), shop.size)
    lengths |= {"sequence": len(shop.machine), "load": shop.machine_count}
    table = JobTimetable()
    table.state_size = sum(lengths.values())
    table.state = joined_arrays(table, lengths)
    table.offset = np.zeros(shop.size, dtype=np.int64)
    table.cursor = np.zeros(len(shop.machine), dtype=np.int64)
    return table


@inlined_kernel
def is_alike(shop: ShopArrays, option: int, other: int) -> bool:
    """Whether the rest of the job is timed the same with either option."""
    if shop.time[option] != shop.time[other]:
        return False
    return not shop.has_transport or shop.station[shop.machine[option]] == shop.station[shop.machine[other]]


@inlined_kernel
def _earliest_fit(
    shop: ShopArrays, table: JobTimetable, job: int, option: int, wanted: int
) -> tuple[int, int]:
    """The first start from `wanted` on that the machine has room for, and how long it idles before."""
    machine = shop.machine[option]
    first = shop.first_place[machine]
    end = first + table.load[machine]
    place = table.cursor[option]
    while True:
        table.work += 1
        free = table.end[table.sequence[place - 1]] if place > first else 0
        ready = free
        if shop.has_setups:
            ready += setup_time(
                shop, machine, shop.job[table.sequence[place - 1]] if place > first else -1, job
            )
        start = max(wanted, ready)
        if place == end:
            break
        follower = table.sequence[place]
        setup = setup_time(shop, machine, job, shop.job[follower]) if shop.has_setups else 0
        if start + shop.time[option] + setup <= table.start[follower]:
            break
        place += 1
    table.cursor[option] = place
    return start, start - free


@inlined_kernel
def _prepare(shop: ShopArrays, table: JobTimetable, job: int, earliest: int) -> None:
    offset = 0
    for operation in range(shop.first[job], shop.first[job + 1]):
        if operation > shop.first[job]:
            before = table.wished[operation - 1]
            offset += shop.time[before] + transport_time(shop, before, table.wished[operation])
        table.offset[operation] = offset
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            first = shop.first_place[shop.machine[option]]
            place = first + table.load[shop.machine[option]] if earliest else first
            while place > first and table.start[table.sequence[place - 1]] > earliest + offset:
                place -= 1
                table.work += 1
            table.cursor[option] = place


@inlined_kernel
def _choose_option(shop: ShopArrays, table: JobTimetable, job: int, operation: int, wanted: int) -> int:
    """Take the machine that is free first from `wanted` on, and idle least. Returns the start."""
    best_start = least_idling = NEVER
    wished = table.wished[operation]
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if option == wished or is_alike(shop, option, wished):
            start, idling = _earliest_fit(shop, table, job, option, wanted)
            if start < best_start or (start == best_start and idling < least_idling):
                best_start = start
                least_idling = idling
                table.option[operation] = option
    return best_start


@inner_kernel
def place_job(shop: ShopArrays, table: JobTimetable, job: int, earliest: int) -> None:
    """Start the job as soon as it fits, from that time on."""
    first = shop.first[job]
    length = shop.first[job + 1] - first
    start = max(earliest, shop.release[job])
    _prepare(shop, table, job, start)
    # Go round the operations until all agree on the start.
    operation = first
    agreeing = 0
    while agreeing < length:
        fit = _choose_option(shop, table, job, operation, start + table.offset[operation])
        agreeing = 1 if fit > start + table.offset[operation] else agreeing + 1
        start = fit - table.offset[operation]
        operation = operation + 1 if operation + 1 < first + length else first
    # From the back, so that the cursors hold where the job comes to a machine twice.
    for operation in range(first + length - 1, first - 1, -1):
        option = table.option[operation]
        machine = shop.machine[option]
        table.start[operation] = start + table.offset[operation]
        table.end[operation] = table.start[operation] + shop.time[option]
        position = table.cursor[option] - shop.first_place[machine]
        add_to_sequence(shop, table.sequence, table.load, machine, position, operation)
    table.work += 2 * length


@inner_kernel
def keep_first_jobs(shop: ShopArrays, table: JobTimetable, count: int) -> None:
    """Take all but the first so many jobs of the order off the machines."""
    for machine in range(shop.machine_count):
        first = shop.first_place[machine]
        kept = first
        for place in range(first, first + table.load[machine]):
            operation = table.sequence[place]
            table.sequence[kept] = operation
            kept += table.turn[shop.job[operation]] < count
        table.load[machine] = kept - first
    table.work += shop.size // 4
