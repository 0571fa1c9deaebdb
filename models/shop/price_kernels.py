"""Find prices on machine time by multiplicative weights.

Each job in turn buys its cheapest way through the stages, and what it bought becomes dearer. Before each
round all prices fall by as much as a fully used cell has risen. A job's way is given by its delay at each
stage: how long it has waited in all. Delays never fall, so the cheapest way is one running minimum a stage.
"""

import math
from typing import NamedTuple

import numpy as np

from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import (
    KEY_LANES,
    REAL_LANES,
    aligned_zeros,
    count,
    keys,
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
BARRED = 1e30
# Added to each price before it is multiplied, so that a price of zero can rise. Prices average about 1.
LIFT = 0.1
NANOSECONDS_PER_CELL, NANOSECONDS_PER_OPERATION = 0.25, 35


class Market(NamedTuple):
    """Flat float32 tables with a row of `stride` for each stage, and the shop that they are for."""

    done: Int64s  # for each job, its work before each stage and after the last
    machines: Int64s
    cells: int
    grain: float  # units of `done` in a cell
    stride: int
    prices: Floats
    paid: Floats  # running sums of the prices
    total: Floats  # the prices summed over the rounds
    cheapest: Floats  # by delay, the least cost of the stages before this row's
    order: Int64s
    marks: Int64s
    ramp: Floats

    @classmethod
    def of(cls, done: Int64s, machines: Int64s, cells: int, grain: float = 1.0) -> "Market":
        stride, stages = (cells // LANES + 3) * LANES, len(machines)
        prices, paid, total, cheapest = (aligned_zeros((stages + 1) * stride, np.float32) for _ in range(4))
        order, marks = np.arange(len(done)), np.zeros(stages + 1, dtype=np.int64)
        ramp = np.arange(LANES, dtype=np.float32)
        return cls(done, machines, cells, grain, stride, prices, paid, total, cheapest, order, marks, ramp)

    def rows(self, table: Floats) -> Floats:
        return table.reshape(-1, self.stride)[:-1, : self.cells]

    def round_seconds(self) -> float:
        per_operation = NANOSECONDS_PER_OPERATION + NANOSECONDS_PER_CELL * self.cells
        return len(self.done) * len(self.machines) * per_operation / 1e9


class Case(NamedTuple):
    """The delays that are allowed. With a `width` of 0, all operations share one row."""

    width: int
    barred: Floats  # 0 or BARRED, a row of `width` for each job and stage
    windows: Int64s  # for each job, its least and greatest delay
    bought: Ints  # how often each delay was chosen


@kernel
def _open_round(market: Market, decay: float) -> None:
    prices, paid, cells = market.prices, market.paid, market.cells
    lift, worth = LIFT / market.machines[0], 1e-20
    for stage in range(len(market.machines)):
        at = stage * market.stride
        worth += ((paid[at + cells] + lift * cells) * decay - lift * cells) * market.machines[stage]
    scale = reals(cells / max(worth, cells / 4))
    for stage in range(len(market.machines)):
        at = stage * market.stride
        for cell in range(at, at + cells, LANES):
            price = max((load(prices, cell) + reals(lift)) * reals(decay) - reals(lift), reals(1e-9)) * scale
            store(prices, cell, price)
            store(market.total, cell, load(market.total, cell) + price)
        running = np.float32(0)
        for cell in range(at, at + cells):
            paid[np.uint64(cell)] = running
            running += prices[np.uint64(cell)]
        store(paid, at + cells, reals(running))


@kernel
def ascend(market: Market, case: Case, rounds: int, rate: float, state: Ints) -> None:
    """Run some rounds, adding each one's prices to `market.total`."""
    prices, paid, cheapest, marks, order = (
        market.prices,
        market.paid,
        market.cheapest,
        market.marks,
        market.order,
    )
    jobs, stages, stride, barred = len(order), len(market.machines), market.stride, case.barred
    ramp, lift = load(market.ramp, 0), reals(LIFT / market.machines[0])
    for _ in range(rounds):
        _open_round(market, math.exp(-rate))
        for turn in range(jobs):
            drawn = turn + int(uniform(state) * (jobs - turn))
            job, order[drawn] = order[drawn], order[turn]
            order[turn] = job
            # On a coarse grid, a random phase makes each length right on average.
            phase, least = uniform(state) * 0.999, case.windows[job, 0]
            for stage in range(stages + 1):
                marks[stage] = int(market.done[job, stage] / market.grain + phase) + least
            delays = min(case.windows[job, 1] - least, market.cells - marks[stages]) + 1
            if delays < 1:
                continue
            for stage in range(stages):
                at, row, carry = stage * stride, (job * stages + stage) * case.width + least, reals(BARRED)
                start, end = at + marks[stage], at + marks[stage + 1]
                for delay in range(0, delays, LANES):
                    cost = load(paid, end + delay) - load(paid, start + delay) + load(barred, row + delay)
                    cost = running_min(load(cheapest, at + delay) + cost)
                    store(cheapest, at + stride + delay, min(cost, carry))
                    carry = min(carry, last_lane(cost))
            delay = delays - 1
            for stage in range(stages - 1, -1, -1):
                # The row never rises, so the first delay at this cost is found by halving, then counting.
                at, low = stage * stride, 0
                found = cheapest[np.uint64(at + stride + delay)]
                while delay - low > 4 * LANES:
                    middle = (low + delay) // 2 // LANES * LANES
                    low, delay = (middle, delay) if cheapest[at + stride + middle] > found else (low, middle)
                for block in range(low, delay, LANES):
                    low += count(reals(found) < load(cheapest, at + stride + block))
                delay = low
                case.bought[np.uint64((job * stages + stage) * case.width + least + delay)] += 1
                start, end = marks[stage] + delay, marks[stage + 1] + delay
                share = rate / market.machines[stage]
                rise, length = reals(share * (1 + share / 2)), reals(end - start)
                before, through = reals(paid[np.uint64(at + start)]), reals(paid[np.uint64(at + end)])
                for cell in range(start // LANES * LANES, market.cells + 1, LANES):
                    inside, running = ramp + reals(cell - start), load(paid, at + cell)
                    bought = (
                        min(max(running, before), through)
                        - before
                        + lift * min(max(inside, reals(0)), length)
                    )
                    store(paid, at + cell, running + rise * bought)
                    if cell < end:
                        price = load(prices, at + cell)
                        used = (reals(-1) < inside) & (inside < length)
                        store(prices, at + cell, where(used, price + rise * (price + lift), price))


@kernel
def _demand(done: Int64s, paid: Ints, cheapest: Ints, stride: int, horizon: int) -> int:
    stages, demand = done.shape[1] - 1, 0
    for job in range(len(done)):
        delays = horizon - done[job, stages] + 1
        for stage in range(stages):
            at, carry = stage * stride, keys(2**32 - 1)
            start, end = at + done[job, stage], at + done[job, stage + 1]
            for delay in range(0, delays, KEY_LANES):
                cost = load(paid, end + delay) - load(paid, start + delay)
                cost = running_min(load(cheapest, at + delay) + cost)
                store(cheapest, at + stride + delay, min(cost, carry))
                carry = min(carry, last_lane(cost))
        demand += cheapest[stages * stride + delays - 1]
    return demand


def exact_demand(done: Int64s, prices: Int64s) -> int:
    """What the jobs' cheapest ways cost in all. Every job must fit the horizon, and cost under 2^32."""
    stages, horizon = prices.shape
    stride = (horizon // KEY_LANES + 3) * KEY_LANES
    paid, cheapest = (aligned_zeros((stages + 1) * stride, np.uint32) for _ in range(2))
    paid.reshape(-1, stride)[:-1, 1 : horizon + 1] = np.cumsum(prices, axis=1)  # Differences survive a wrap.
    return int(_demand(done, paid, cheapest, stride, horizon))
