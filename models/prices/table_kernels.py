"""What all kernels on `PriceTables` share: to read a span's price, to note its use, and to move prices."""

from typing import Any

import numpy as np

from schedcert.models.prices.tables import LANES, PriceTables, StepRule
from schedcert.numeric.compiling import kernel_with
from schedcert.numeric.lanes import count, load, reals, store, uniform, where
from schedcert.numeric.numbers import Floats, Int64s, Ints

inlined = kernel_with(forceinline=True, _nrt=False, fastmath={"contract"})


@inlined
def paid_at(paid: Floats, row: int, time: float) -> float:
    """The running sum at a time within a cell."""
    cell = np.uint64(row + int(time))
    return paid[cell] + (time - int(time)) * (paid[cell + np.uint64(1)] - paid[cell])


@inlined
def price_of_holds(paid: Floats, begin_cell: int, begin_part: Any, end_cell: int, end_part: Any) -> Any:
    """Of one hold in each lane, each a cell later than the one before. The parts are fractions of a cell."""
    low = load(paid, begin_cell)
    high = load(paid, end_cell)
    price = high - low + end_part * (load(paid, end_cell + 1) - high)
    return price - begin_part * (load(paid, begin_cell + 1) - low)


@inlined
def first_as_cheap(cheapest: Floats, row: int, delay: int) -> int:
    """The first delay that costs no more than this one. The row never rises: halve, and then count."""
    cost = cheapest[np.uint64(row + delay)]
    low = 0
    while delay - low > 4 * LANES:
        middle = (low + delay) // 2 // LANES * LANES
        if cheapest[np.uint64(row + middle)] > cost:
            low = middle
        else:
            delay = middle
    for block in range(low, delay, LANES):
        low += count(reals(cost) < load(cheapest, row + block))
    return min(low, delay)


@inlined
def use_span(tables: PriceTables, pool: int, begin: float, end: float, rule: StepRule) -> None:
    """Note that a span of the pool's time is used, and make it dearer in the running sums."""
    paid = tables.paid
    row = pool * tables.stride
    length = min(end, tables.cells) - begin
    if length <= 0:
        return
    rise = rule.rate / tables.capacity[pool]
    paid_before = paid_at(paid, row, begin)
    paid_through = paid_at(paid, row, end)
    first_block_after = (int(begin + length) // LANES + 1) * LANES
    for cell in range(int(begin) // LANES * LANES, first_block_after, LANES):
        since_begin = load(tables.ramp, 0) + reals(cell - begin)
        running = load(paid, row + cell)
        time_inside = min(max(since_begin, reals(0)), reals(length))
        paid_inside = min(max(running, reals(paid_before)), reals(paid_through)) - reals(paid_before)
        store(paid, row + cell, running + reals(rise) * (paid_inside + reals(rule.lift) * time_inside))
        share_of_cell = min(max(since_begin + reals(1), reals(0)), reals(length)) - time_inside
        store(tables.used, row + cell, load(tables.used, row + cell) + share_of_cell)
    added = reals(rise * (paid_through - paid_before + rule.lift * length))
    for cell in range(row + first_block_after, row + tables.stride, LANES):
        store(paid, cell, load(paid, cell) + added)


@inlined
def open_round(tables: PriceTables, rule: StepRule, step_share: float) -> None:
    """Move each price by what the last round used beyond the capacity, and sum the prices afresh.

    With a `step_share` of 0 there was no last round, and the prices stay.
    """
    prices = tables.prices
    rate = rule.rate * step_share
    for pool in range(len(tables.capacity)):
        row = pool * tables.stride
        rate_for_use = reals(rate / tables.capacity[pool])
        for cell in range(row, row + tables.cells, LANES):
            price = load(prices, cell)
            step = min(load(tables.used, cell) * rate_for_use - reals(rate), reals(2))
            trend = load(tables.trend, cell)
            trend = trend + (step - trend) * reals(step_share * rule.fade)
            step = step + step * step * reals(0.5) + trend * reals(step_share * rule.momentum)
            moved = price + (price + reals(rule.lift)) * step
            price = min(max(moved, reals(0)), reals(rule.highest_price))
            store(tables.trend, cell, where(moved < reals(0), reals(0), trend))
            store(prices, cell, price)
            store(tables.total, cell, load(tables.total, cell) + price)
            store(tables.used, cell, reals(0))
        # The sums rise during the round, so they start a little low.
        discount = 1 - rule.rate / 2
        running = 0.0
        for cell in range(row, row + tables.cells):
            tables.paid[np.uint64(cell)] = running * discount
            running += prices[np.uint64(cell)]
        for cell in range(row + tables.cells, row + tables.stride - LANES, LANES):
            store(tables.paid, cell, reals(running * discount))


@inlined
def draw_next(order: Int64s, turn: int, random: Ints) -> int:
    """One step of a shuffle: the job whose turn it is, among those that have not had one."""
    drawn = turn + int(uniform(random) * (len(order) - turn))
    job = order[drawn]
    order[drawn] = order[turn]
    order[turn] = job
    return job
