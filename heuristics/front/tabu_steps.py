"""The kernel of a tabu search that weighs a flexible shop's makespan against its machines' loads.

One objective is minimised. Each of the others has a cap, and a price for passing it that rises while it is
passed and falls while it is kept. So the search swings to and fro across the caps. Each machine's load has a
price of its own.
"""

import math

from schedcert.heuristics.front.finds import NO_SLOT, Finds, enter
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.tabu_graph import retime
from schedcert.heuristics.operations.tabu_moves import ELSEWHERE, critical_path, machine_moves
from schedcert.heuristics.operations.tabu_steps import ban_place, choose_move, make_move, moves_within_blocks
from schedcert.numeric.bundles import Bundle, Float64s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# The positions of the three measures. From `LOADS` on, prices go by machine.
MAKESPAN, TOTAL_WORKLOAD, LOADS = range(3)
# After them comes a value that is always 0, for a front of fewer objectives.
NOTHING = 3
LEAST_PRICE = 0.01
MOST_PRICE = 100.0
# In each step, so many operations off the critical path are asked whether they would ease the loads.
OPERATIONS_ASKED = 60


class Balance(Bundle):
    """Values and caps go by measure, and the makespan counts from `origin`."""

    origin: int
    value: Int64s
    cap: Int64s
    main: int
    # The measure of each of the front's objectives.
    measure: Int64s
    load: Int64s

    price: Float64s
    # By measure, the factor by which a price moves in a step.
    price_step: Float64s
    # What a unit within a cap costs, as a share of the price.
    slope: float
    # While the makespan passes its cap, the share of the steps in which an operation may change its machine.
    rechoosing: float
    # The operation that was asked last.
    asked: int


@inlined_kernel
def _cost(balance: Balance, price: float, cap: int, old: int, new: int) -> float:
    return price * (max(new, cap) - max(old, cap) + balance.slope * (new - old))


@inlined_kernel
def _path_cost(balance: Balance, length: int) -> float:
    return _cost(balance, balance.price[MAKESPAN], balance.cap[MAKESPAN], balance.value[MAKESPAN], length)


@inlined_kernel
def _load_cost(balance: Balance, machine: int, added: int) -> float:
    load = balance.load[machine]
    return _cost(balance, balance.price[LOADS + machine], balance.cap[LOADS], load, load + added)


@inlined_kernel
def _choice_cost(balance: Balance, choices: Records, old: int, new: int) -> float:
    """What the loads make of an operation's change from one choice to another."""
    total = balance.value[TOTAL_WORKLOAD]
    new_total = total + choices[new].time - choices[old].time
    cost = _cost(balance, balance.price[TOTAL_WORKLOAD], balance.cap[TOTAL_WORKLOAD], total, new_total)
    cost += _load_cost(balance, signed(choices[old].first_machine), -choices[old].time)
    return cost + _load_cost(balance, signed(choices[new].first_machine), choices[new].time)


@inlined_kernel
def _moved_price(price: float, is_over: bool, step: float) -> float:
    """That of a measure which is no objective stays 0."""
    if is_over:
        return min(price * step, MOST_PRICE)
    return price / step if price > LEAST_PRICE else price


@inner_kernel
def _steer(balance: Balance, machine_count: int) -> None:
    """Ask for more once every cap is kept, and move the prices."""
    keeps_caps = True
    for measure in range(NOTHING):
        keeps_caps &= balance.value[measure] <= balance.cap[measure]
    if keeps_caps:
        balance.cap[balance.main] = balance.value[balance.main] - 1
    for measure in range(LOADS):
        if measure != balance.main:
            is_over = balance.value[measure] > balance.cap[measure]
            balance.price[measure] = _moved_price(
                balance.price[measure], is_over, balance.price_step[measure]
            )
    dearest = 0.0
    for machine in range(machine_count):
        is_over = balance.load[machine] > balance.cap[LOADS]
        price = _moved_price(balance.price[LOADS + machine], is_over, balance.price_step[LOADS])
        balance.price[LOADS + machine] = price
        dearest = max(dearest, price)
    for machine in range(machine_count if balance.main == LOADS else 0):
        balance.price[LOADS + machine] /= dearest


@inner_kernel
def _offer(graph: Records, slots: Records, order: Indices, balance: Balance, finds: Finds) -> None:
    first = balance.value[balance.measure[0]] + balance.origin * (balance.measure[0] == MAKESPAN)
    second = balance.value[balance.measure[1]] + balance.origin * (balance.measure[1] == MAKESPAN)
    third = balance.value[balance.measure[2]] + balance.origin * (balance.measure[2] == MAKESPAN)
    slot = enter(finds, first, second, third)
    size = len(order)
    for at in range(0 if slot == NO_SLOT else size):
        finds.order[slot * size + at] = order[at]
        finds.choice[slot * size + at] = slots[at].choice
        finds.start[slot * size + at] = balance.origin + graph[0, at].reach - graph[0, at].time


@inner_kernel
def _least_choice_cost(
    balance: Balance, slots: Records, choices: Records, first_choice: Int64s, operation: int
) -> float:
    old = signed(slots[operation].choice)
    least = math.inf
    for new in range(first_choice[operation], first_choice[operation + 1]):
        if new != old:
            least = min(least, _choice_cost(balance, choices, old, new))
    return least


@lean_kernel
def take_steps(
    graph: Records,
    slots: Records,
    lists: Indices,
    cursors: Indices,
    choices: Records,
    first_choice: Int64s,
    moves: Records,
    bans: Int64s,
    counters: Records,
    balance: Balance,
    finds: Finds,
    state: RandomState,
    steps: int,
) -> None:
    """It returns early once `finds` has no room left."""
    order = lists[0]
    path = lists[2]
    size = len(order)
    machine_count = len(cursors)
    counter = counters[0]
    retime(graph, order, 0, size - 1)
    for _ in range(steps):
        length, longest = critical_path(graph, size, len(slots) - machine_count - size, path, state)
        balance.value[MAKESPAN] = longest
        balance.value[LOADS] = 0
        for machine in range(machine_count):
            balance.value[LOADS] = max(balance.value[LOADS], balance.load[machine])
        _offer(graph, slots, order, balance, finds)
        if finds.free_count == 0:
            return
        _steer(balance, machine_count)
        counter.best = min(counter.best, longest)
        counter.step += 1
        # Unlike in the makespan's search, each move has a price. The cheapest so far is first in the list.
        least = math.inf
        count = moves_within_blocks(graph, slots, size, path, length, moves)
        if count and balance.price[MAKESPAN]:
            moves[0] = moves[choose_move(graph, choices, moves, count, bans, counters, state)]
            least = _path_cost(balance, moves[0].estimate)
        is_too_long = least < math.inf and longest > balance.cap[MAKESPAN]
        may_rechoose = not is_too_long or uniform(state) < balance.rechoosing
        for turn in range(length + min(size, OPERATIONS_ASKED) if may_rechoose else 0):
            is_critical = turn < length
            if not is_critical:
                balance.asked = balance.asked + 1 if balance.asked + 1 < size else 0
            operation = signed(path[turn]) if is_critical else balance.asked
            if bans[ban_place(operation, operation, ELSEWHERE)] > counter.step:
                continue
            # Off the path a move cannot shorten it, so it must pay for itself, or it would only waste a step.
            needed = min(least, 0.0) if balance.price[MAKESPAN] and not is_critical else least
            if (
                not is_critical
                and _least_choice_cost(balance, slots, choices, first_choice, operation) >= needed
            ):
                continue
            count = machine_moves(graph, slots, choices, first_choice, cursors, operation, moves, 1)[0]
            for at in range(1, count):
                cost = _path_cost(
                    balance, moves[at].estimate if is_critical else max(moves[at].estimate, longest)
                )
                cost += _choice_cost(balance, choices, signed(slots[operation].choice), moves[at].choice)
                if cost < needed:
                    least = needed = cost
                    moves[0] = moves[at]
        if least == math.inf:
            continue
        move = moves[0]
        if move.side == ELSEWHERE:
            old = choices[slots[move.operation].choice]
            new = choices[move.choice]
            balance.load[old.first_machine] -= old.time
            balance.load[new.first_machine] += new.time
            balance.value[TOTAL_WORKLOAD] += new.time - old.time
        make_move(graph, slots, lists, cursors, choices, move, bans, counters, state)
