"""Annealing by ruin and recreate, for the makespan of parallel machines with set-ups.

A step cuts a few runs of neighbours out of machines that could trade work, and puts them back, whole or in
pieces, each where it costs least. A place is valued in constant time, from the set-ups around it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.acceptance import accepts
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.kernels import RandomState, Records, signed
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.numeric.bundles import Bundle, Float64s, Int32s
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

SetupTables = NDArray[np.signedinteger]
BARRED = -1
# After its first cut, a step makes up to so many more.
FURTHER_CUTS = 4
# A run has up to SHORT_RUN operations, and now and then any number. A long one always stays in one piece.
SHORT_RUN = 3
LONG_RUN_SHARE = 0.1
WHOLE_RUN_SHARE = 0.4
# The share of the steps that begin at a machine above the target.
CROWDED_SHARE = 0.3
# A further cut is mostly on one of a loose operation's quickest machines, at the best of a few places.
QUICKEST_MACHINES = 4
ANY_MACHINE_SHARE = 0.15
PLACES_TRIED = 4
# How often a better place or machine is overlooked, for variety. It then seems to cost more than any other.
BLINK_SHARE = 0.03
OVERLOOKED = 2**56
# What any time on a machine counts, against time above the target. It makes room on the shorter machines.
LOAD_WEIGHT = 0.3
# Every so many steps, time grows that much dearer on the machines that are above the target.
STEPS_PER_PRICE = 64
PRICE_RISE = 1.003
LEAST_PRICE = 0.05


class Sequences(Bundle):
    """What each machine does, in order. Its row of `width` places begins and ends with the dummy `size`."""

    size: int
    machine_count: int
    width: int
    # By operation and machine: its time or BARRED, and its machines from the quickest on.
    times: Int64s
    ranked: Int32s
    # By machine, where its set-ups begin.
    table: Int64s

    # By machine and place: the operation, and the set-up after it.
    row: Int32s
    setup_after: Int64s
    # By machine.
    count: Int64s
    load: Int64s
    longest_setup: Int64s
    price: Float64s
    # The load that no machine may pass if the best is to be beaten.
    target: int
    # By operation.
    machine_of: Int32s

    # The machines that this step has changed, and what they were before.
    changed_count: int
    changed: Int32s
    is_changed: Int32s
    old_row: Int32s
    old_count: Int64s
    old_load: Int64s
    # The operations that are cut out. A piece of them is from `piece_first` to just before `piece_end`.
    loose_count: int
    loose: Int32s
    piece_count: int
    piece_first: Int32s
    piece_end: Int32s


@inner_kernel
def _energy(shop: Sequences, machine: int, load: int) -> float:
    return LOAD_WEIGHT * shop.price[machine] * load + max(load - shop.target, 0)


@inner_kernel
def _measure(shop: Sequences, setups: SetupTables, machine: int) -> None:
    """Bring all that is noted of a machine up to date with its row."""
    first = machine * shop.width
    load = 0
    longest = 0
    for place in range(first, first + shop.count[machine]):
        operation = shop.row[place + 1]
        setup = setups[shop.table[machine] + shop.row[place] * (shop.size + 1) + operation]
        shop.setup_after[place] = setup
        shop.machine_of[operation] = machine
        load += setup + shop.times[operation * shop.machine_count + machine]
        longest = max(longest, setup)
    shop.setup_after[first + shop.count[machine]] = 0
    shop.load[machine] = load
    shop.longest_setup[machine] = longest


@inner_kernel
def _remember(shop: Sequences, machine: int) -> None:
    """Note the machine as it is, unless this step has changed it already."""
    if shop.is_changed[machine]:
        return
    shop.is_changed[machine] = 1
    shop.changed[shop.changed_count] = machine
    shop.changed_count += 1
    shop.old_count[machine] = shop.count[machine]
    shop.old_load[machine] = shop.load[machine]
    first = machine * shop.width
    for place in range(first, first + shop.count[machine] + 2):
        shop.old_row[place] = shop.row[place]


@inner_kernel
def _cut(shop: Sequences, setups: SetupTables, machine: int, after: int, state: RandomState) -> None:
    """Cut out a run of operations that follows the place `after`."""
    _remember(shop, machine)
    left = shop.count[machine] - after
    is_long = uniform(state) < LONG_RUN_SHARE
    length = min(left, 1 + int(uniform(state) * (left if is_long else SHORT_RUN)))
    is_whole = is_long or uniform(state) < WHOLE_RUN_SHARE
    first = machine * shop.width + after + 1
    for offset in range(length):
        if offset == 0 or not is_whole:
            shop.piece_first[shop.piece_count] = shop.loose_count
            shop.piece_count += 1
        shop.loose[shop.loose_count] = shop.row[first + offset]
        shop.loose_count += 1
        shop.piece_end[shop.piece_count - 1] = shop.loose_count
    for place in range(first, first + left - length + 1):
        shop.row[place] = shop.row[place + length]
    shop.count[machine] -= length
    _measure(shop, setups, machine)


@inner_kernel
def _ruin(shop: Sequences, setups: SetupTables, state: RandomState) -> None:
    """Each cut after the first makes room where an operation that is already loose would fit well."""
    machine = signed(shop.machine_of[int(uniform(state) * shop.size)])
    if uniform(state) < CROWDED_SHARE:
        for _ in range(shop.machine_count):
            if shop.load[machine] <= shop.target:
                machine = (machine + 1) % shop.machine_count
    _cut(shop, setups, machine, int(uniform(state) * shop.count[machine]), state)
    for _ in range(int(uniform(state) * (FURTHER_CUTS + 1))):
        operation = shop.loose[int(uniform(state) * shop.loose_count)]
        among = shop.machine_count
        if uniform(state) > ANY_MACHINE_SHARE:
            among = min(among, QUICKEST_MACHINES)
        machine = signed(shop.ranked[operation * shop.machine_count + int(uniform(state) * among)])
        if shop.count[machine] == 0:
            continue
        after = 0
        least = math.inf
        for _ in range(PLACES_TRIED):
            place = int(uniform(state) * shop.count[machine])
            before = shop.row[machine * shop.width + place]
            setup = setups[shop.table[machine] + before * (shop.size + 1) + operation]
            if setup < least:
                least = setup
                after = place
        _cut(shop, setups, machine, after, state)


@inner_kernel
def _work_of(shop: Sequences, setups: SetupTables, first: int, end: int, machine: int) -> int:
    """The times of a piece on a machine with the set-ups within it, or BARRED."""
    work = 0
    for at in range(first, end):
        time = shop.times[shop.loose[at] * shop.machine_count + machine]
        if time == BARRED:
            return BARRED
        work += time
        if at > first:
            work += setups[shop.table[machine] + shop.loose[at - 1] * (shop.size + 1) + shop.loose[at]]
    return work


@inner_kernel
def _reinsert(shop: Sequences, setups: SetupTables, first: int, end: int, state: RandomState) -> None:
    """Put a piece where the energy rises least."""
    head = shop.loose[first]
    tail = shop.loose[end - 1]
    least_rise = math.inf
    best_machine = 0
    best_place = 0
    for rank in range(shop.machine_count):
        machine = signed(shop.ranked[head * shop.machine_count + rank])
        work = _work_of(shop, setups, first, end, machine)
        if work == BARRED:
            continue
        load = shop.load[machine]
        energy = _energy(shop, machine, load)
        # At best the piece takes the place of the longest set-up, and needs none itself.
        if _energy(shop, machine, load + work - shop.longest_setup[machine]) - energy >= least_rise:
            continue
        into_head = shop.table[machine] + head
        from_tail = shop.table[machine] + tail * (shop.size + 1)
        least_detour = 2**62
        chosen = 0
        for place in range(machine * shop.width, machine * shop.width + shop.count[machine] + 1):
            detour = setups[into_head + shop.row[place] * (shop.size + 1)] - shop.setup_after[place]
            detour += setups[from_tail + shop.row[place + 1]]
            if detour < least_detour and uniform(state) < BLINK_SHARE:
                detour += OVERLOOKED
            if detour < least_detour:
                least_detour = detour
                chosen = place
        rise = _energy(shop, machine, load + work + least_detour) - energy
        if rise < least_rise and uniform(state) < BLINK_SHARE:
            rise += OVERLOOKED
        if rise < least_rise:
            least_rise = rise
            best_machine = machine
            best_place = chosen

    _remember(shop, best_machine)
    length = end - first
    for place in range(best_machine * shop.width + shop.count[best_machine] + 1, best_place, -1):
        shop.row[place + length] = shop.row[place]
    for offset in range(length):
        shop.row[best_place + 1 + offset] = shop.loose[first + offset]
    shop.count[best_machine] += length
    _measure(shop, setups, best_machine)


@inner_kernel
def _recreate(shop: Sequences, setups: SetupTables, state: RandomState) -> None:
    """Put the pieces back in random order."""
    while shop.piece_count:
        piece = int(uniform(state) * shop.piece_count)
        _reinsert(shop, setups, shop.piece_first[piece], shop.piece_end[piece], state)
        shop.piece_count -= 1
        shop.piece_first[piece] = shop.piece_first[shop.piece_count]
        shop.piece_end[piece] = shop.piece_end[shop.piece_count]
    shop.loose_count = 0


@inner_kernel
def _settle(shop: Sequences, setups: SetupTables, is_taken: bool) -> None:
    """End the step. If it is not taken, the machines become what they were."""
    for at in range(shop.changed_count):
        machine = shop.changed[at]
        shop.is_changed[machine] = 0
        if not is_taken:
            shop.count[machine] = shop.old_count[machine]
            first = machine * shop.width
            for place in range(first, first + shop.count[machine] + 2):
                shop.row[place] = shop.old_row[place]
            _measure(shop, setups, machine)
    shop.changed_count = 0


@inner_kernel
def _keep_if_best(shop: Sequences, chain: Records, best: Int64s) -> None:
    makespan = 0
    for machine in range(shop.machine_count):
        makespan = max(makespan, shop.load[machine])
    if makespan >= chain[0].best:
        return
    chain[0].best = makespan
    shop.target = makespan - 1
    for machine in range(shop.machine_count):
        end = 0
        first = machine * shop.width
        for place in range(first, first + shop.count[machine]):
            operation = shop.row[place + 1]
            start = end + shop.setup_after[place]
            end = start + shop.times[operation * shop.machine_count + machine]
            best[1, operation] = machine
            best[2, operation] = start


@inner_kernel
def _adjust_prices(shop: Sequences) -> None:
    """Time grows dearer on the machines that are above the target. The mean price stays 1."""
    total = 0.0
    for machine in range(shop.machine_count):
        if shop.load[machine] > shop.target:
            shop.price[machine] *= PRICE_RISE
        total += shop.price[machine]
    for machine in range(shop.machine_count):
        shop.price[machine] = max(shop.price[machine] * shop.machine_count / total, LEAST_PRICE)


@lean_kernel
def _anneal(
    shop: Sequences, setups: SetupTables, chain: Records, best: Int64s, state: RandomState, steps: int
) -> None:
    for machine in range(shop.machine_count):
        _measure(shop, setups, machine)
    _keep_if_best(shop, chain, best)
    for step in range(steps):
        _ruin(shop, setups, state)
        _recreate(shop, setups, state)
        rise = 0.0
        for at in range(shop.changed_count):
            machine = signed(shop.changed[at])
            rise += _energy(shop, machine, shop.load[machine])
            rise -= _energy(shop, machine, shop.old_load[machine])
        _keep_if_best(shop, chain, best)
        _settle(shop, setups, accepts(chain, rise, state))
        if step % STEPS_PER_PRICE == 0:
            _adjust_prices(shop)


def _setup_tables(packed: PackedShop) -> SetupTables:
    """By operations, with a last row and column for the dummy. A last table of zeros stands for none."""
    # Narrow numbers keep more of the tables in the processor's cache.
    kind = np.int32 if packed.setups.max(initial=0) < 2**31 else np.int64
    tables = np.zeros((len(packed.setups) + 1, packed.size + 1, packed.size + 1), dtype=kind)
    before = np.append(packed.job, len(packed.jobs))
    for table, by_job in zip(tables, packed.setups, strict=False):
        table[:, :-1] = by_job[np.ix_(before, packed.job)]
    return tables


def _choices_by_machine(packed: PackedShop) -> Int64s:
    """By operation and machine, the choice or BARRED."""
    operations = packed.operations
    by_pool = np.full((packed.size, len(operations.pools)), BARRED)
    by_pool[operations.owner, operations.pool] = np.arange(len(packed.choices))
    return np.repeat(by_pool, operations.capacity, axis=1)


def _empty_sequences(packed: PackedShop, choices: Int64s, tables: SetupTables) -> Sequences:
    shop = Sequences()
    shop.size = packed.size
    shop.machine_count = packed.machine_count
    shop.width = packed.size + 2
    is_barred = choices == BARRED
    times = np.where(is_barred, BARRED, packed.choices["time"][choices])
    shop.times = times
    # Each operation ranks equal machines in an order of its own.
    ties = np.random.default_rng(0).random(times.shape)
    shop.ranked = np.lexsort((ties, times, is_barred))
    # Any choice on a machine names its table. The table -1 is the last.
    shop.table = packed.choices["table"][choices.max(axis=0)] % len(tables) * tables[0].size
    shop.price = np.ones(shop.machine_count)
    for by_place in ("setup_after", "old_row"):
        setattr(shop, by_place, np.zeros(shop.machine_count * shop.width))
    for by_machine in ("load", "longest_setup", "changed", "is_changed", "old_count", "old_load"):
        setattr(shop, by_machine, np.zeros(shop.machine_count))
    for by_operation in ("machine_of", "loose", "piece_first", "piece_end"):
        setattr(shop, by_operation, np.zeros(shop.size))
    return shop


class ReinsertionAnnealer(OperationsAnnealer):
    """For jobs of one operation that share their release date and their due date."""

    acceptance = Cooling(0.15, 0.004)

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self.items = packed.size
        self.step_seconds = 1e-6 + 1e-8 * packed.size + 3e-8 * packed.size / packed.machine_count
        tables = _setup_tables(packed)
        self._setups = tables.ravel()
        self._choices = _choices_by_machine(packed)
        self._shop = _empty_sequences(packed, self._choices, tables)

    def _load(self, solution: Solution) -> None:
        shop = self._shop
        order = np.lexsort((solution.start, solution.machine))
        machines = solution.machine[order]
        places = 1 + np.arange(shop.size) - np.searchsorted(machines, machines)
        rows = np.full((shop.machine_count, shop.width), shop.size)
        rows[machines, places] = order
        shop.row = rows
        shop.count = np.bincount(machines, minlength=shop.machine_count)

    def _run_kernel(self, steps: int) -> None:
        _anneal(self._shop, self._setups, self.record, self.kept, self.state, steps)

    def best(self) -> Solution:
        machine, start = self.kept[1:].copy()
        return Solution(self.value, self._choices[np.arange(len(machine)), machine], machine, start)
