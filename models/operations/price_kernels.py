"""Prices on machine time, by multiplicative weights.

Each job in turn buys its cheapest way, and what it bought becomes dearer at once. A way is told by its delay
at each operation, in cells. Delays never fall along a route, so the cheapest way is one running minimum an
operation."""

from typing import NamedTuple

import numpy as np

from schedcert.numeric.compiling import kernel, kernel_with
from schedcert.numeric.lanes import (
    REAL_LANES,
    count,
    last_lane,
    load,
    reals,
    running_min,
    store,
    uniform,
    where,
)
from schedcert.numeric.numbers import Floats, Int64s, Ints

LANES = REAL_LANES
BARRED, MAX_PRICE = 1e30, 1e12
inlined = kernel_with(forceinline=True, _nrt=False, fastmath={"contract"})


class Buyers(NamedTuple):
    """The jobs, with times in cells. At no delay a choice holds its machine from `begin` to `end`."""

    order: Int64s
    first: Int64s
    first_choice: Int64s
    pool: Int64s
    begin: Floats
    end: Floats
    added: Int64s  # the delay that a choice adds
    reach: Floats  # by job, the greatest delay worth trying
    kink: Floats  # the delay after which it costs `slope` a cell
    slope: Floats
    escape: Floats  # the cost of ending beyond its reach
    is_open: bool


class Stepping(NamedTuple):
    """How prices move."""

    rate: float  # the share by which a price rises if twice the capacity is bought
    lift: float  # added to a price first, so that zero can rise
    fade: float  # the share of the trend that a round replaces
    momentum: float  # how many times the trend is added to a step


class Tables(NamedTuple):
    """Flat float32 tables, with a row of `stride` for each pool."""

    cells: int
    stride: int
    capacity: Floats
    prices: Floats
    paid: Floats  # running sums of the prices
    used: Floats  # what has been bought in this round
    trend: Floats  # a fading mean of the steps
    total: Floats  # the prices summed over the rounds
    cheapest: Floats  # a row for each operation of a job: by delay, the least cost up to its end
    ramp: Floats


@inlined
def _paid_at(paid: Floats, row: int, time: float) -> float:
    cell = np.uint64(row + int(time))
    return paid[cell] + (time - int(time)) * (paid[cell + np.uint64(1)] - paid[cell])


@inlined
def _price_ways(buyers: Buyers, tables: Tables, job: int, phase: float, delays: int) -> None:
    """Fill `cheapest`. Its row 0 stays zero."""
    paid, cheapest, stride = tables.paid, tables.cheapest, tables.stride
    for operation in range(buyers.first[job], buyers.first[job + 1]):
        row = (operation - buyers.first[job] + 1) * stride
        before = 0 if buyers.is_open else row - stride
        first, last = buyers.first_choice[operation], buyers.first_choice[operation + 1]
        is_plain, carry = last == first + 1 and not buyers.added[first], reals(BARRED)
        for delay in range(0, 0 if is_plain else delays, LANES):
            store(cheapest, row + delay, carry)
        for choice in range(first, last):
            begin, end, at = (
                buyers.begin[choice] + phase,
                buyers.end[choice] + phase,
                row + buyers.added[choice],
            )
            early, late = buyers.pool[choice] * stride + int(begin), buyers.pool[choice] * stride + int(end)
            early_part, late_part = reals(begin - int(begin)), reals(end - int(end))
            for delay in range(0, delays - buyers.added[choice], LANES):
                low, high = load(paid, early + delay), load(paid, late + delay)
                cost = high - low + late_part * (load(paid, late + delay + 1) - high)
                cost = (
                    cost - early_part * (load(paid, early + delay + 1) - low) + load(cheapest, before + delay)
                )
                if is_plain:
                    cost = running_min(cost)
                    store(cheapest, at + delay, min(cost, carry))
                    carry = min(carry, last_lane(cost))
                else:
                    store(cheapest, at + delay, min(cost, load(cheapest, at + delay)))
        for delay in range(0, 0 if is_plain else delays, LANES):
            cost = running_min(load(cheapest, row + delay))
            store(cheapest, row + delay, min(cost, carry))
            carry = min(carry, last_lane(cost))


@inlined
def _first_as_cheap(cheapest: Floats, row: int, delay: int) -> int:
    """The row never rises, so the first delay at this one's cost is found by halving, then counting."""
    low, found = 0, cheapest[np.uint64(row + delay)]
    while delay - low > 4 * LANES:
        middle = (low + delay) // 2 // LANES * LANES
        low, delay = (middle, delay) if cheapest[np.uint64(row + middle)] > found else (low, middle)
    for block in range(low, delay, LANES):
        low += count(reals(found) < load(cheapest, row + block))
    return min(low, delay)


@inlined
def _best_ending(buyers: Buyers, tables: Tables, job: int, phase: float, delays: int) -> tuple[int, float]:
    """The delay at which payment and cost together are least, and that least."""
    cheapest, stride, steps = tables.cheapest, tables.stride, buyers.first[job + 1] - buyers.first[job]
    row, carry, slope = (steps + 1) * stride, reals(BARRED), reals(buyers.slope[job])
    for delay in range(0, delays, LANES):
        cost = slope * max(load(tables.ramp, 0) + reals(delay + phase - buyers.kink[job]), reals(0))
        for step in range(1 if buyers.is_open else steps, steps + 1):
            cost = cost + load(cheapest, step * stride + delay)
        cost = running_min(cost)
        store(cheapest, row + delay, min(cost, carry))
        carry = min(carry, last_lane(cost))
    return _first_as_cheap(cheapest, row, delays - 1), cheapest[np.uint64(row + delays - 1)]


@inlined
def _buy(tables: Tables, pool: int, begin: float, end: float, rate: float, lift: float) -> None:
    paid, row, length = tables.paid, pool * tables.stride, min(end, tables.cells) - begin
    if length <= 0:
        return
    rise, before, through = rate / tables.capacity[pool], _paid_at(paid, row, begin), _paid_at(paid, row, end)
    after = (int(begin + length) // LANES + 1) * LANES
    for cell in range(int(begin) // LANES * LANES, after, LANES):
        since, running = load(tables.ramp, 0) + reals(cell - begin), load(paid, row + cell)
        inside = min(max(since, reals(0)), reals(length))
        bought = min(max(running, reals(before)), reals(through)) - reals(before) + reals(lift) * inside
        store(paid, row + cell, running + reals(rise) * bought)
        share = min(max(since + reals(1), reals(0)), reals(length)) - inside
        store(tables.used, row + cell, load(tables.used, row + cell) + share)
    added = reals(rise * (through - before + lift * length))
    for cell in range(row + after, row + tables.stride, LANES):
        store(paid, cell, load(paid, cell) + added)


@inlined
def _buy_way(
    buyers: Buyers, tables: Tables, job: int, phase: float, ending: int, rate: float, lift: float
) -> None:
    delay, stride = ending, tables.stride
    for operation in range(buyers.first[job + 1] - 1, buyers.first[job] - 1, -1):
        row = (operation - buyers.first[job] + 1) * stride
        delay = _first_as_cheap(tables.cheapest, row, ending if buyers.is_open else delay)
        first, last = buyers.first_choice[operation], buyers.first_choice[operation + 1]
        taken, least = first, np.inf
        for choice in range(first, last if last > first + 1 else first):
            own = delay - buyers.added[choice]
            if own >= 0:
                at = buyers.pool[choice] * stride + own
                cost = _paid_at(tables.paid, at, buyers.end[choice] + phase)
                cost += tables.cheapest[np.uint64(own if buyers.is_open else row - stride + own)]
                cost -= _paid_at(tables.paid, at, buyers.begin[choice] + phase)
                if cost < least:
                    taken, least = choice, cost
        delay -= buyers.added[taken]
        _buy(
            tables,
            buyers.pool[taken],
            buyers.begin[taken] + phase + delay,
            buyers.end[taken] + phase + delay,
            rate,
            lift,
        )


@inlined
def _open_round(tables: Tables, stepping: Stepping, settles: float) -> None:
    """Move each price by what the last round bought beyond the capacity, and sum them afresh."""
    prices, paid, rate, lift = tables.prices, tables.paid, stepping.rate, stepping.lift
    for pool in range(len(tables.capacity)):
        row, share = pool * tables.stride, reals(rate * settles / tables.capacity[pool])
        for cell in range(row, row + tables.cells, LANES):
            price, step = load(prices, cell), load(tables.used, cell) * share - reals(rate * settles)
            step, trend = min(step, reals(2)), load(tables.trend, cell)
            trend = trend + (step - trend) * reals(settles * stepping.fade)
            step = step + step * step * reals(0.5) + trend * reals(settles * stepping.momentum)
            moved = price + (price + reals(lift)) * step
            price = min(max(moved, reals(0)), reals(MAX_PRICE))
            store(tables.trend, cell, where(moved < reals(0), reals(0), trend))
            store(prices, cell, price)
            store(tables.total, cell, load(tables.total, cell) + price)
            store(tables.used, cell, reals(0))
        # Purchases raise them during the round, so they start a little low.
        running = 0.0
        for cell in range(row, row + tables.cells):
            paid[np.uint64(cell)] = running * (1 - rate / 2)
            running += prices[np.uint64(cell)]
        for cell in range(row + tables.cells, row + tables.stride - LANES, LANES):
            store(paid, cell, reals(running * (1 - rate / 2)))


@kernel
def trade(buyers: Buyers, tables: Tables, rounds: int, stepping: Stepping, state: Ints) -> float:
    """Run some rounds, and return the jobs' mean demand. At a rate of 0 the prices stay as they are."""
    order, demand, rate, lift = buyers.order, 0.0, stepping.rate, stepping.lift
    _open_round(tables, stepping, 0.0)
    for _ in range(rounds):
        for turn in range(len(order)):
            drawn = turn + int(uniform(state) * (len(order) - turn))
            job, order[drawn] = order[drawn], order[turn]
            order[turn] = job
            # Delays are whole cells, so half the time they are counted back from the deadline.
            phase = buyers.kink[job] % 1 if rate and uniform(state) < 0.5 else 0.0
            delays = int(buyers.reach[job] - phase + 1e-9) + 1
            _price_ways(buyers, tables, job, phase, delays)
            ending, least = _best_ending(buyers, tables, job, phase, delays)
            demand += min(least, buyers.escape[job])
            if rate and least < buyers.escape[job]:
                _buy_way(buyers, tables, job, phase, ending, rate, lift)
        if rate:
            _open_round(tables, stepping, 1.0)
    return demand / rounds
