"""Annealing by ruin and recreate, for parallel machines with set-ups.

A step cuts a few runs of neighbours out of machines that could trade work, and puts them back, whole or in
pieces, each where it costs least. With no dates, the set-ups around a place give its cost in constant time.
"""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.acceptance import accepts
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.kernels import RandomState, Records, signed
from schedcert.heuristics.operations.packed_shop import COUNT, LARGEST, PackedShop, Solution
from schedcert.heuristics.operations.recreating import recreate
from schedcert.heuristics.operations.sequences import (
    Sequences,
    SetupTables,
    choices_by_machine,
    empty_sequences,
    has_dates,
    machine_energy,
    measure,
    remember,
    settle,
    setup_between,
    setup_tables,
    time_on,
)
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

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
# What time on a machine counts, against the lateness of a job of average weight.
LOAD_WEIGHT = 0.3
# Every so many steps, time grows that much dearer on the machines that are above the target.
STEPS_PER_PRICE = 64
PRICE_RISE = 1.003
LEAST_PRICE = 0.05
# With dates, a place is valued by a walk over the jobs after it. On longer machines, simpler moves do better.
MAX_DATED_JOBS_PER_MACHINE = 25


@inner_kernel
def _cut(shop: Sequences, setups: SetupTables, machine: int, after: int, state: RandomState) -> None:
    """Cut out a run of operations that follows the place `after`."""
    remember(shop, machine)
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
    measure(shop, setups, machine)


@inner_kernel
def _ruin(shop: Sequences, setups: SetupTables, state: RandomState) -> None:
    """Each cut after the first makes room where an operation that is already loose would fit well."""
    machine = signed(shop.machine_of[int(uniform(state) * shop.size)])
    if uniform(state) < CROWDED_SHARE:
        for _ in range(shop.machine_count):
            if shop.cost[machine] == 0:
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
            setup = setup_between(shop, setups, machine, before, operation)
            if setup < least:
                least = setup
                after = place
        _cut(shop, setups, machine, after, state)


@inner_kernel
def _keep_if_best(shop: Sequences, setups: SetupTables, chain: Records, best: Int64s) -> None:
    largest = 0
    total = 0.0
    for machine in range(shop.machine_count):
        largest = max(largest, shop.largest_lateness[machine])
        total += shop.cost[machine]
    is_largest = chain[0].kind == LARGEST
    value = float(largest) if is_largest else total
    if value >= chain[0].best:
        return
    chain[0].best = value
    if is_largest:
        shop.target = largest - 1
    for machine in range(shop.machine_count):
        measure(shop, setups, machine)
        first = machine * shop.width
        for place in range(first + 1, first + shop.count[machine] + 1):
            operation = shop.row[place]
            best[1, operation] = machine
            best[2, operation] = shop.end[place] - time_on(shop, machine, operation)


@inner_kernel
def _adjust_prices(shop: Sequences) -> None:
    """Time grows dearer on the machines that are above the target. The mean price stays 1."""
    total = 0.0
    for machine in range(shop.machine_count):
        if shop.cost[machine] > 0:
            shop.price[machine] *= PRICE_RISE
        total += shop.price[machine]
    for machine in range(shop.machine_count):
        shop.price[machine] = max(shop.price[machine] * shop.machine_count / total, LEAST_PRICE)


@lean_kernel
def _anneal(
    shop: Sequences, setups: SetupTables, chain: Records, best: Int64s, state: RandomState, steps: int
) -> None:
    for machine in range(shop.machine_count):
        measure(shop, setups, machine)
    _keep_if_best(shop, setups, chain, best)
    for step in range(steps):
        _ruin(shop, setups, state)
        recreate(shop, setups, state)
        rise = 0.0
        for at in range(shop.changed_count):
            machine = signed(shop.changed[at])
            rise += machine_energy(shop, machine) - shop.old_energy[machine]
        _keep_if_best(shop, setups, chain, best)
        settle(shop, setups, accepts(chain, rise, state))
        if step % STEPS_PER_PRICE == 0 and chain[0].kind == LARGEST:
            _adjust_prices(shop)


def suits_reinsertion(packed: PackedShop) -> bool:
    """For a shop in which no job has more than one operation."""
    if not len(packed.setups) or packed.kind == COUNT:
        return False
    return not has_dates(packed) or packed.size <= MAX_DATED_JOBS_PER_MACHINE * packed.machine_count


class ReinsertionAnnealer(OperationsAnnealer):
    """For jobs of one operation, under any objective but a count of late jobs."""

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self.items = packed.size
        # A sum has many more ways to get a little worse, so it needs more heat to move at all.
        self.acceptance = Cooling(0.15, 0.004) if packed.kind == LARGEST else Cooling(0.5, 0.03)
        tables = setup_tables(packed)
        self._setups = tables.ravel()
        self._choices = choices_by_machine(packed)
        self._shop = empty_sequences(packed, self._choices, tables)
        self._shop.load_weight = LOAD_WEIGHT * self._shop.weight.mean()
        jobs_per_machine = packed.size / packed.machine_count
        self.step_seconds = 1e-6 + 1e-8 * packed.size + 3e-8 * jobs_per_machine
        if self._shop.has_dates:
            self.step_seconds *= 1.5 + jobs_per_machine / 5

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
