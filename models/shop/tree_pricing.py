"""Improve the prices of one case of the price tree, by multiplicative weights.

Each job in turn takes its cheapest path through the stages, and what it took becomes dearer. Before each
round all prices fall by as much as a fully used cell has risen. Unlike the kernel for any shop, this one
works in whole cells, keeps to the delays that the case allows, and counts how often each is chosen.
"""

import math
from typing import NamedTuple

import numpy as np

from schedcert.models.prices.table_kernels import draw_next, first_as_cheap
from schedcert.models.prices.tables import BARRED, LANES
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import aligned_zeros, last_lane, load, reals, running_min, store, where
from schedcert.numeric.numbers import Floats, Int64s, Ints

# Added to each price before it is multiplied, so that a price of zero can rise. Prices average about 1.
LIFT = 0.1
NANOSECONDS_PER_CELL = 0.25
NANOSECONDS_PER_OPERATION = 35


class StagePrices(NamedTuple):
    """Flat float32 tables with a row of `stride` for each stage, and the shop that they are for."""

    # For each job, its work before each stage and after the last.
    work_before: Int64s
    machines: Int64s
    cells: int
    stride: int
    prices: Floats
    # The running sums of the prices along each row.
    paid: Floats
    # The prices summed over the rounds.
    total: Floats
    # By delay, the least cost of the stages before this row's.
    cheapest: Floats
    # The jobs, in the order of the last round.
    order: Int64s
    # The numbers of the lanes: 0, 1, 2 and so on.
    ramp: Floats

    @classmethod
    def of(cls, work_before: Int64s, machines: Int64s, cells: int) -> "StagePrices":
        stride = (cells // LANES + 3) * LANES

        def table() -> Floats:
            return aligned_zeros((len(machines) + 1) * stride, np.float32)

        return cls(
            work_before=work_before,
            machines=machines,
            cells=cells,
            stride=stride,
            prices=table(),
            paid=table(),
            total=table(),
            cheapest=table(),
            order=np.arange(len(work_before)),
            ramp=np.arange(LANES, dtype=np.float32),
        )

    def start_from(self, prices: Floats) -> None:
        """Take these prices, scaled so that a moment of all machines is worth 1 on average."""
        worth = (prices.sum(axis=1) * self.machines).sum()
        self.prices.reshape(-1, self.stride)[:-1, : self.cells] = prices * (self.cells / worth)

    def round_seconds(self) -> float:
        per_operation = NANOSECONDS_PER_OPERATION + NANOSECONDS_PER_CELL * self.cells
        return len(self.work_before) * len(self.machines) * per_operation / 1e9


class Case(NamedTuple):
    """The delays that are allowed. `barred` and `chosen` have a row of `width` for each job and stage."""

    width: int
    # 0 or BARRED.
    barred: Floats
    # For each job, its least and its greatest delay.
    windows: Int64s
    # How often each delay was chosen.
    chosen: Ints


@kernel
def _open_round(tables: StagePrices, decay: float) -> None:
    """Let all prices fall, scale them so that their mean stays, and sum them afresh."""
    cells = tables.cells
    lift = LIFT / tables.machines[0]
    worth = 1e-20
    for stage in range(len(tables.machines)):
        stage_sum = tables.paid[stage * tables.stride + cells]
        worth += ((stage_sum + lift * cells) * decay - lift * cells) * tables.machines[stage]
    scale = reals(cells / max(worth, cells / 4))
    for stage in range(len(tables.machines)):
        row = stage * tables.stride
        for cell in range(row, row + cells, LANES):
            fallen = (load(tables.prices, cell) + reals(lift)) * reals(decay) - reals(lift)
            price = max(fallen, reals(1e-9)) * scale
            store(tables.prices, cell, price)
            store(tables.total, cell, load(tables.total, cell) + price)
        running = np.float32(0)
        for cell in range(row, row + cells):
            tables.paid[np.uint64(cell)] = running
            running += tables.prices[np.uint64(cell)]
        store(tables.paid, row + cells, reals(running))


@kernel
def run_rounds(tables: StagePrices, case: Case, rounds: int, rate: float, random: Ints) -> None:
    """Each round's prices are added to `tables.total`."""
    prices = tables.prices
    paid = tables.paid
    cheapest = tables.cheapest
    work_before = tables.work_before
    stride = tables.stride
    stages = len(tables.machines)
    ramp = load(tables.ramp, 0)
    lift = reals(LIFT / tables.machines[0])
    for _ in range(rounds):
        _open_round(tables, math.exp(-rate))
        for turn in range(len(tables.order)):
            job = draw_next(tables.order, turn, random)
            # From here on, delays count from the job's least.
            least_delay = case.windows[job, 0]
            delays = min(case.windows[job, 1], tables.cells - work_before[job, stages]) - least_delay + 1
            if delays < 1:
                continue
            for stage in range(stages):
                row = stage * stride
                case_row = (job * stages + stage) * case.width + least_delay
                start = row + work_before[job, stage] + least_delay
                end = row + work_before[job, stage + 1] + least_delay
                least_so_far = reals(BARRED)
                for delay in range(0, delays, LANES):
                    cost = load(paid, end + delay) - load(paid, start + delay)
                    cost = cost + load(case.barred, case_row + delay)
                    cost = running_min(load(cheapest, row + delay) + cost)
                    store(cheapest, row + stride + delay, min(cost, least_so_far))
                    least_so_far = min(least_so_far, last_lane(cost))
            delay = delays - 1
            for stage in range(stages - 1, -1, -1):
                row = stage * stride
                delay = first_as_cheap(cheapest, row + stride, delay)
                case.chosen[np.uint64((job * stages + stage) * case.width + least_delay + delay)] += 1
                start = work_before[job, stage] + least_delay + delay
                end = work_before[job, stage + 1] + least_delay + delay
                share = rate / tables.machines[stage]
                rise = reals(share * (1 + share / 2))
                length = reals(end - start)
                paid_before = reals(paid[np.uint64(row + start)])
                paid_through = reals(paid[np.uint64(row + end)])
                for cell in range(start // LANES * LANES, tables.cells + 1, LANES):
                    since_start = ramp + reals(cell - start)
                    running = load(paid, row + cell)
                    paid_inside = min(max(running, paid_before), paid_through) - paid_before
                    time_inside = min(max(since_start, reals(0)), length)
                    store(paid, row + cell, running + rise * (paid_inside + lift * time_inside))
                    if cell < end:
                        price = load(prices, row + cell)
                        is_used = (reals(-1) < since_start) & (since_start < length)
                        store(prices, row + cell, where(is_used, price + rise * (price + lift), price))
