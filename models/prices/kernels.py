"""Improve prices on machine time, by multiplicative weights.

In a round each job in turn takes its cheapest path through its machines and through time, and what it took
becomes dearer at once. A path is told by its delay at each operation, in cells. Delays never fall along a
route, so the cheapest path is one running minimum an operation.
"""

from typing import NamedTuple

import numpy as np

from schedcert.models.prices.table_kernels import (
    draw_next,
    first_as_cheap,
    inlined,
    open_round,
    paid_at,
    price_of_holds,
    use_span,
)
from schedcert.models.prices.tables import BARRED, LANES, PriceTables, StepRule
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import last_lane, load, reals, running_min, store, uniform, where
from schedcert.numeric.numbers import Floats, Int64s, Ints


class GridJobs(NamedTuple):
    """The jobs, with times in cells. `first`, `first_choice` and `pool` are as in `Operations`."""

    # The jobs that have a cost, in the order of the last round.
    order: Int64s
    first: Int64s
    first_choice: Int64s
    pool: Int64s
    # By choice: when it holds its machine at no delay, and the delay that it adds.
    begin: Floats
    end: Floats
    added_delay: Int64s
    # By job: the greatest delay worth trying, and its cost if it ends later still.
    longest_delay: Floats
    cost_beyond: Floats
    # By job: the delay up to which it costs nothing, and its cost for each further cell.
    free_delay: Floats
    slope: Floats
    is_open: bool
    # Whether windows, tolls and the sums of delays count. The plain ascent is quicker without them.
    is_lifted: bool
    # By operation: the window to which a case confines its delay.
    least_delay: Floats
    most_delay: Floats
    # By operation: its delays and their squares, summed over the rounds.
    delay_sum: Floats
    square_sum: Floats


class GridTolls(NamedTuple):
    """The shares of set-ups that choices pay for, as in `batches`. Times are in cells."""

    period: int
    # By choice: where its row begins in the next two tables, or -1.
    row: Int64s
    # By row and period: the time that it pays for, and how often it has been taken.
    time: Floats
    visits: Floats
    # By pool: the time that it gets back in each period. It is 0 just if the pool has no tolls.
    refund: Floats
    # By pool and cell: the lowest price so far in the period, and the place of that price.
    lowest: Floats
    lowest_at: Int64s
    # By cell, the toll of the choice in hand.
    of_choice: Floats


@inlined
def _is_confined(jobs: GridJobs, operation: int) -> bool:
    return jobs.least_delay[operation] > 0 or jobs.most_delay[operation] < BARRED


@inlined
def _fill_tolls(tolls: GridTolls, tables: PriceTables, choice: int, pool: int) -> None:
    for start in range(0, tables.cells, tolls.period):
        time = reals(tolls.time[tolls.row[choice] + start // tolls.period])
        for cell in range(start, min(start + tolls.period, tables.cells), LANES):
            store(tolls.of_choice, cell, time * load(tolls.lowest, pool * tables.stride + cell))


@inlined
def _fill_for_only_choice(
    jobs: GridJobs, tables: PriceTables, choice: int, row: int, row_before: int, offset: float, delays: int
) -> None:
    """For a choice that adds no delay, and has no window and no tolls. It takes one pass."""
    begin = jobs.begin[choice] + offset
    end = jobs.end[choice] + offset
    begin_cell = jobs.pool[choice] * tables.stride + int(begin)
    end_cell = jobs.pool[choice] * tables.stride + int(end)
    begin_part = reals(begin - int(begin))
    end_part = reals(end - int(end))
    least_so_far = reals(BARRED)
    for delay in range(0, delays, LANES):
        cost = price_of_holds(tables.paid, begin_cell + delay, begin_part, end_cell + delay, end_part)
        cost = running_min(cost + load(tables.cheapest, row_before + delay))
        store(tables.cheapest, row + delay, min(cost, least_so_far))
        least_so_far = min(least_so_far, last_lane(cost))


@inlined
def _fill_for_any_choices(
    jobs: GridJobs,
    tables: PriceTables,
    tolls: GridTolls,
    operation: int,
    row: int,
    row_before: int,
    offset: float,
    delays: int,
) -> None:
    """The row first gathers the least over the choices, and then becomes its running minimum."""
    cheapest = tables.cheapest
    least_so_far = reals(BARRED)
    for delay in range(0, delays, LANES):
        store(cheapest, row + delay, least_so_far)
    is_confined = _is_confined(jobs, operation)
    for choice in range(jobs.first_choice[operation], jobs.first_choice[operation + 1]):
        begin = jobs.begin[choice] + offset
        end = jobs.end[choice] + offset
        written = row + jobs.added_delay[choice]
        begin_cell = jobs.pool[choice] * tables.stride + int(begin)
        end_cell = jobs.pool[choice] * tables.stride + int(end)
        begin_part = reals(begin - int(begin))
        end_part = reals(end - int(end))
        has_tolls = tolls.row[choice] >= 0
        if has_tolls:
            _fill_tolls(tolls, tables, choice, jobs.pool[choice])
        for delay in range(0, delays - jobs.added_delay[choice], LANES):
            cost = price_of_holds(tables.paid, begin_cell + delay, begin_part, end_cell + delay, end_part)
            cost = cost + load(cheapest, row_before + delay)
            if has_tolls:
                cost = cost + load(tolls.of_choice, int(begin) + delay)
            if is_confined:
                own_delay = load(tables.ramp, 0) + reals(delay)
                cost = where(own_delay < reals(jobs.least_delay[operation] - offset), reals(BARRED), cost)
                cost = where(reals(jobs.most_delay[operation] - offset) < own_delay, reals(BARRED), cost)
            store(cheapest, written + delay, min(cost, load(cheapest, written + delay)))
    for delay in range(0, delays, LANES):
        cost = running_min(load(cheapest, row + delay))
        store(cheapest, row + delay, min(cost, least_so_far))
        least_so_far = min(least_so_far, last_lane(cost))


@inlined
def _fill_cheapest(
    jobs: GridJobs, tables: PriceTables, tolls: GridTolls, job: int, offset: float, delays: int
) -> None:
    """Row 0 of `cheapest` stays zero. Every hold is moved by `offset`, a fraction of a cell."""
    for operation in range(jobs.first[job], jobs.first[job + 1]):
        row = (operation - jobs.first[job] + 1) * tables.stride
        row_before = 0 if jobs.is_open else row - tables.stride
        choice = jobs.first_choice[operation]
        is_plain = jobs.first_choice[operation + 1] == choice + 1 and not jobs.added_delay[choice]
        if is_plain and not (jobs.is_lifted and (_is_confined(jobs, operation) or tolls.row[choice] >= 0)):
            _fill_for_only_choice(jobs, tables, choice, row, row_before, offset, delays)
        else:
            _fill_for_any_choices(jobs, tables, tolls, operation, row, row_before, offset, delays)


@inlined
def _best_ending(
    jobs: GridJobs, tables: PriceTables, job: int, offset: float, delays: int
) -> tuple[int, float]:
    """The delay at which the job's payment and its own cost together are least, and that least."""
    cheapest = tables.cheapest
    steps = jobs.first[job + 1] - jobs.first[job]
    row = (steps + 1) * tables.stride
    least_so_far = reals(BARRED)
    slope = reals(jobs.slope[job])
    for delay in range(0, delays, LANES):
        lateness = load(tables.ramp, 0) + reals(delay + offset - jobs.free_delay[job])
        cost = slope * max(lateness, reals(0))
        for step in range(1 if jobs.is_open else steps, steps + 1):
            cost = cost + load(cheapest, step * tables.stride + delay)
        cost = running_min(cost)
        store(cheapest, row + delay, min(cost, least_so_far))
        least_so_far = min(least_so_far, last_lane(cost))
    return first_as_cheap(cheapest, row, delays - 1), cheapest[np.uint64(row + delays - 1)]


@inlined
def _cheapest_choice(
    jobs: GridJobs, tables: PriceTables, tolls: GridTolls, operation: int, row: int, offset: float, delay: int
) -> int:
    """The choice by which the operation, whose row that is, reaches the delay most cheaply."""
    first_choice = jobs.first_choice[operation]
    end_choice = jobs.first_choice[operation + 1]
    if end_choice == first_choice + 1:
        return first_choice
    best = first_choice
    least = np.inf
    for choice in range(first_choice, end_choice):
        own_delay = delay - jobs.added_delay[choice]
        if own_delay >= 0 and jobs.least_delay[operation] <= own_delay + offset <= jobs.most_delay[operation]:
            shifted_row = jobs.pool[choice] * tables.stride + own_delay
            cost = paid_at(tables.paid, shifted_row, jobs.end[choice] + offset)
            cost += tables.cheapest[np.uint64(own_delay if jobs.is_open else row - tables.stride + own_delay)]
            cost -= paid_at(tables.paid, shifted_row, jobs.begin[choice] + offset)
            cell = int(jobs.begin[choice] + offset) + own_delay
            if tolls.row[choice] >= 0 and cell < tables.cells:
                lowest = tolls.lowest[jobs.pool[choice] * tables.stride + cell]
                cost += tolls.time[tolls.row[choice] + cell // tolls.period] * lowest
            if cost < least:
                best = choice
                least = cost
    return best


@inlined
def _use_path(
    jobs: GridJobs,
    tables: PriceTables,
    tolls: GridTolls,
    job: int,
    offset: float,
    last_delay: int,
    rule: StepRule,
) -> None:
    """Trace the job's cheapest path back from its end."""
    delay = last_delay
    for operation in range(jobs.first[job + 1] - 1, jobs.first[job] - 1, -1):
        row = (operation - jobs.first[job] + 1) * tables.stride
        delay = first_as_cheap(tables.cheapest, row, last_delay if jobs.is_open else delay)
        choice = _cheapest_choice(jobs, tables, tolls, operation, row, offset, delay)
        delay -= jobs.added_delay[choice]
        begin = jobs.begin[choice] + offset + delay
        end = jobs.end[choice] + offset + delay
        use_span(tables, jobs.pool[choice], begin, end, rule)
        if not jobs.is_lifted:
            continue
        jobs.delay_sum[operation] += delay + offset
        jobs.square_sum[operation] += (delay + offset) * (delay + offset)
        if tolls.row[choice] >= 0 and begin < tables.cells:
            visit = tolls.row[choice] + int(begin) // tolls.period
            tolls.visits[visit] += 1
            tables.used[tolls.lowest_at[jobs.pool[choice] * tables.stride + int(begin)]] += tolls.time[visit]


@inlined
def _open_periods(tables: PriceTables, tolls: GridTolls) -> None:
    """Find the lowest prices, and credit each period's refund to its first cell."""
    for pool in range(len(tables.capacity)):
        if not tolls.refund[pool]:
            continue
        row = pool * tables.stride
        for start in range(row, row + tables.cells, tolls.period):
            tables.used[start] -= tolls.refund[pool]
            lowest_at = start
            for cell in range(start, min(start + tolls.period, row + tables.cells)):
                if tables.prices[cell] <= tables.prices[lowest_at]:
                    lowest_at = cell
                tolls.lowest_at[cell] = lowest_at
                tolls.lowest[cell] = tables.prices[lowest_at]


@kernel
def run_rounds(
    jobs: GridJobs, tables: PriceTables, tolls: GridTolls, rounds: int, rule: StepRule, random: Ints
) -> float:
    """Returns what the jobs paid in a mean round. At a rate of 0 the prices stay as they are."""
    demand = 0.0
    open_round(tables, rule, 0.0)
    for _ in range(rounds):
        _open_periods(tables, tolls)
        for turn in range(len(jobs.order)):
            job = draw_next(jobs.order, turn, random)
            # Delays are whole cells, so half the time they are counted back from the deadline.
            offset = jobs.free_delay[job] % 1 if rule.rate and uniform(random) < 0.5 else 0.0
            delays = int(jobs.longest_delay[job] - offset + 1e-9) + 1
            _fill_cheapest(jobs, tables, tolls, job, offset, delays)
            last_delay, least = _best_ending(jobs, tables, job, offset, delays)
            demand += min(least, jobs.cost_beyond[job])
            if rule.rate and least < jobs.cost_beyond[job]:
                _use_path(jobs, tables, tolls, job, offset, last_delay, rule)
        if rule.rate:
            open_round(tables, rule, 1.0)
    return demand / rounds
