"""Annealing on the choices of machines alone: the least total workload that keeps every load within a cap.

It ignores the order of the work, so a move costs next to nothing. It finds loads that fit a cap exactly,
which tabu search misses where many operations are alike.
"""

import math

import numpy as np

from schedcert.heuristics.constrained.packed_rules import starts_of
from schedcert.heuristics.operations.kernels import RandomState, Records, signed
from schedcert.heuristics.operations.packed_shop import PackedShop
from schedcert.numeric.bundles import Bundle, Float64s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

MOVES_PER_CHOICE = 100
MOST_MOVES = 200_000
SECONDS_PER_MOVE = 1e-7
# A change that does not pay is followed by others that might make it pay, up to so many in all.
LONGEST_MOVE = 4
# How often such a change is drawn before the move is given up.
DRAWS = 8
# After each sweep of so many moves, the price of a machine that is over the cap rises, and the others fall.
MOVES_PER_SWEEP = 64
PRICE_RISE = 1.03
PRICE_FALL = 1.01
PRICE_RANGE = (0.05, 100.0)
# The temperature falls by this factor in all.
COOLING = 4.0


class Assignment(Bundle):
    """`best_choice` keeps the cap with the workload `best_total`, unless that is still -1."""

    size: int
    machine_count: int
    first_choice: Int64s
    owner: Int64s
    # Machine m is that of the choices listed in `choices_on` from `first_on[m]` up to `first_on[m + 1]`.
    first_on: Int64s
    choices_on: Int64s

    choice: Int64s
    # The choices that the move under way has given up.
    former: Int64s
    load: Int64s
    price: Float64s
    cap: int
    best_total: int
    best_choice: Int64s


@inlined_kernel
def _add_load(held: Assignment, machine: int, added: int) -> float:
    """Returns what it adds to the energy."""
    before = held.load[machine]
    held.load[machine] = before + added
    rise: float = added + held.price[machine] * (max(before + added, held.cap) - max(before, held.cap))
    return rise


@inner_kernel
def _take(held: Assignment, choices: Records, choice: int) -> float:
    """Give its operation this choice. Returns what that adds to the energy."""
    old = choices[held.choice[held.owner[choice]]]
    held.choice[held.owner[choice]] = choice
    rise = _add_load(held, signed(old.first_machine), -old.time)
    return rise + _add_load(held, signed(choices[choice].first_machine), choices[choice].time)


@inner_kernel
def _next_change(held: Assignment, source: int, target: int, state: RandomState) -> int:
    """After a move between these machines: a choice that relieves the target, or fills the source. Or -1."""
    relieves = held.load[target] > held.cap
    on = held.first_on[target if relieves else source]
    count = held.first_on[(target if relieves else source) + 1] - on
    for _ in range(DRAWS):
        choice: int = held.choices_on[on + int(uniform(state) * count)]
        operation = held.owner[choice]
        if (held.choice[operation] == choice) != relieves:
            continue
        if not relieves:
            return choice
        first = held.first_choice[operation]
        other: int = first + int(uniform(state) * (held.first_choice[operation + 1] - first))
        if other != choice:
            return other
    return -1


@inner_kernel
def _after_sweep(held: Assignment) -> None:
    total = 0
    keeps_cap = True
    for machine in range(held.machine_count):
        total += held.load[machine]
        is_over = held.load[machine] > held.cap
        keeps_cap &= not is_over
        price = held.price[machine] * (PRICE_RISE if is_over else 1 / PRICE_FALL)
        held.price[machine] = min(max(price, PRICE_RANGE[0]), PRICE_RANGE[1])
    # Of equals the last is kept, since it differs most from the start and may allow a shorter plan.
    if keeps_cap and not 0 <= held.best_total < total:
        held.best_total = total
        for operation in range(held.size):
            held.best_choice[operation] = held.choice[operation]


@lean_kernel
def _anneal(held: Assignment, choices: Records, temperature: float, sweeps: int, state: RandomState) -> None:
    cooling = COOLING ** (-1 / sweeps)
    for _ in range(sweeps):
        temperature *= cooling
        for _ in range(MOVES_PER_SWEEP):
            allowed = -temperature * math.log(1 - uniform(state))
            choice = int(uniform(state) * len(choices))
            rise = 0.0
            count = 0
            while choice >= 0:
                old = held.former[count] = held.choice[held.owner[choice]]
                count += 1
                rise += _take(held, choices, choice)
                if rise <= allowed or count == LONGEST_MOVE:
                    break
                source = signed(choices[old].first_machine)
                choice = _next_change(held, source, signed(choices[choice].first_machine), state)
            if rise > allowed:
                for at in range(count - 1, -1, -1):
                    _take(held, choices, held.former[at])
        _after_sweep(held)


def loads_of(packed: PackedShop, choice: Int64s) -> Int64s:
    """By machine. Each pool must be one machine."""
    loads = np.zeros(packed.machine_count, dtype=np.int64)
    np.add.at(loads, packed.choices["first_machine"][choice], packed.choices["time"][choice])
    return loads


def move_count(packed: PackedShop) -> int:
    return min(MOVES_PER_CHOICE * len(packed.choices), MOST_MOVES)


def within_cap(
    packed: PackedShop, choice: Int64s, cap: int, temperature: float, state: RandomState
) -> Int64s | None:
    """Choices found from these, or None if none that it met keep the cap."""
    held = Assignment()
    held.size = packed.size
    held.machine_count = packed.machine_count
    held.first_choice = packed.first_choice
    held.owner = packed.operations.owner
    held.first_on = starts_of(packed.operations.pool, packed.machine_count)
    held.choices_on = np.argsort(packed.operations.pool, kind="stable")
    held.former = np.zeros(LONGEST_MOVE, dtype=np.int64)
    held.choice = choice.copy()
    held.load = loads_of(packed, choice)
    held.price = np.ones(packed.machine_count)
    held.cap = cap
    held.best_total = -1
    held.best_choice = choice.copy()
    _anneal(held, packed.choices, temperature, move_count(packed) // MOVES_PER_SWEEP, state)
    return held.best_choice if held.best_total >= 0 else None
