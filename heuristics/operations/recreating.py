"""Kernels that put loose operations back on parallel machines, each piece where the energy rises least."""

import math

from schedcert.heuristics.operations.kernels import RandomState, signed
from schedcert.heuristics.operations.sequences import (
    BARRED,
    Sequences,
    SetupTables,
    lateness_cost,
    machine_energy,
    measure,
    remember,
    setup_between,
    time_on,
    undated_energy,
)
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform

# How often a better place or machine is overlooked, for variety. It then seems to cost more than any other.
BLINK_SHARE = 0.03
OVERLOOKED = 2**56
# With dates a place is dear to value. A piece tries its quickest machines, the changed ones, and a few more.
MACHINES_ALWAYS_TRIED = 3
OTHER_MACHINES_SHARE = 0.15


@inner_kernel
def _work_of(shop: Sequences, setups: SetupTables, first: int, end: int, machine: int) -> int:
    """The times of a piece on a machine with the set-ups within it, or BARRED."""
    work = 0
    for at in range(first, end):
        time = time_on(shop, machine, shop.loose[at])
        if time == BARRED:
            return BARRED
        work += time
        if at > first:
            work += setup_between(shop, setups, machine, shop.loose[at - 1], shop.loose[at])
    return work


@inner_kernel
def _detour(shop: Sequences, setups: SetupTables, first: int, end: int, machine: int, place: int) -> int:
    """How much the set-ups around a place grow if the piece comes after it."""
    into = setup_between(shop, setups, machine, shop.row[place], shop.loose[first])
    out = setup_between(shop, setups, machine, shop.loose[end - 1], shop.row[place + 1])
    return into + out - shop.setup_after[place]


@inner_kernel
def _best_undated_place(
    shop: Sequences,
    setups: SetupTables,
    first: int,
    end: int,
    machine: int,
    work: int,
    to_beat: float,
    state: RandomState,
) -> tuple[float, int]:
    """The least rise of the energy on a machine, and the place after which it is. Only the load matters."""
    load = shop.load[machine]
    energy = machine_energy(shop, machine)
    # At best the piece takes the place of the longest set-up, and needs none itself.
    if undated_energy(shop, machine, load + work - shop.longest_setup[machine]) - energy >= to_beat:
        return math.inf, 0
    least_detour = 2**62
    best_place = 0
    for place in range(machine * shop.width, machine * shop.width + shop.count[machine] + 1):
        detour = _detour(shop, setups, first, end, machine, place)
        if detour < least_detour and uniform(state) < BLINK_SHARE:
            detour += OVERLOOKED
        if detour < least_detour:
            least_detour = detour
            best_place = place
    return undated_energy(shop, machine, load + work + least_detour) - energy, best_place


@inner_kernel
def _rise_of_lateness(
    shop: Sequences, setups: SetupTables, first: int, end: int, machine: int, place: int, to_beat: float
) -> float:
    """If the piece comes after the place. The count stops once it is sure to reach `to_beat`."""
    now = shop.end[place]
    before = signed(shop.row[place])
    rise = 0.0
    for at in range(first, end):
        operation = signed(shop.loose[at])
        ready = now + setup_between(shop, setups, machine, before, operation)
        now = max(ready, shop.release[operation]) + time_on(shop, machine, operation)
        rise += lateness_cost(shop, operation, now)
        before = operation
    ready = now + setup_between(shop, setups, machine, before, shop.row[place + 1])
    for later in range(place + 1, machine * shop.width + shop.count[machine] + 1):
        operation = signed(shop.row[later])
        now = max(ready, shop.release[operation]) + time_on(shop, machine, operation)
        if now == shop.end[later] or (now > shop.end[later] and rise >= to_beat):
            break
        rise += lateness_cost(shop, operation, now) - lateness_cost(shop, operation, shop.end[later])
        ready = now + shop.setup_after[later]
    return rise


@inner_kernel
def _best_dated_place(
    shop: Sequences,
    setups: SetupTables,
    first: int,
    end: int,
    machine: int,
    work: int,
    to_beat: float,
    state: RandomState,
) -> tuple[float, int]:
    """The least rise of the energy on a machine that is below `to_beat`, and the place after which it is."""
    least_rise = to_beat
    best_place = 0
    # Late places are quick to value, and what they cost cuts short the count for the earlier ones.
    for place in range(machine * shop.width + shop.count[machine], machine * shop.width - 1, -1):
        added_load = work + _detour(shop, setups, first, end, machine, place)
        rise = shop.load_weight * shop.price[machine] * added_load
        rise += _rise_of_lateness(shop, setups, first, end, machine, place, least_rise - rise)
        if rise < least_rise and uniform(state) < BLINK_SHARE:
            rise += OVERLOOKED
        if rise < least_rise:
            least_rise = rise
            best_place = place
    return least_rise, best_place


@inner_kernel
def _reinsert(shop: Sequences, setups: SetupTables, first: int, end: int, state: RandomState) -> None:
    """The piece is the loose operations from `first` to just before `end`. It fits where it came from."""
    least_rise = math.inf
    best_machine = 0
    best_place = 0
    for rank in range(shop.machine_count):
        machine = signed(shop.ranked[shop.loose[first] * shop.machine_count + rank])
        is_unlikely = shop.has_dates and rank >= MACHINES_ALWAYS_TRIED and not shop.is_changed[machine]
        if is_unlikely and uniform(state) > OTHER_MACHINES_SHARE:
            continue
        work = _work_of(shop, setups, first, end, machine)
        if work == BARRED:
            continue
        if shop.has_dates:
            rise, place = _best_dated_place(shop, setups, first, end, machine, work, least_rise, state)
        else:
            rise, place = _best_undated_place(shop, setups, first, end, machine, work, least_rise, state)
        if rise < least_rise and uniform(state) < BLINK_SHARE:
            rise += OVERLOOKED
        if rise < least_rise:
            least_rise = rise
            best_machine = machine
            best_place = place

    remember(shop, best_machine)
    length = end - first
    for place in range(best_machine * shop.width + shop.count[best_machine] + 1, best_place, -1):
        shop.row[place + length] = shop.row[place]
    for offset in range(length):
        shop.row[best_place + 1 + offset] = shop.loose[first + offset]
    shop.count[best_machine] += length
    measure(shop, setups, best_machine)


@inner_kernel
def recreate(shop: Sequences, setups: SetupTables, state: RandomState) -> None:
    """Put the pieces back in random order."""
    while shop.piece_count:
        piece = int(uniform(state) * shop.piece_count)
        _reinsert(shop, setups, shop.piece_first[piece], shop.piece_end[piece], state)
        shop.piece_count -= 1
        shop.piece_first[piece] = shop.piece_first[shop.piece_count]
        shop.piece_end[piece] = shop.piece_end[shop.piece_count]
    shop.loose_count = 0
