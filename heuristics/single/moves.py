"""Compiled descent and kicks on a job order, for costs that add up job by job."""

import numpy as np

from schedcert.numeric.compiling import kernel, kernel_with
from schedcert.numeric.numbers import Floats, Int64s

# A row of the table: a job that ends at C costs
# SLOPE * C + max(0, TARDY * C - TARDY_FROM) + max(0, EARLY_UNTIL - EARLY * C) + (LATE if C > DUE).
TIME, SLOPE, TARDY, TARDY_FROM, EARLY, EARLY_UNTIL, LATE, DUE = range(8)
# A row of the state: when the job at a position ends, what it costs, and how fast that grows with a delay.
END, COST, RATE = range(3)
# Kicks stay within a stretch of this many jobs, so that their cost does not grow with the instance.
STRETCH = 100
# After this many kicks without a gain, the walk returns to the best order.
WALK = 5


@kernel_with(inline="always")
def _cost(table: Floats, job: int, end: float) -> float:
    tardy = max(0.0, table[job, TARDY] * end - table[job, TARDY_FROM])
    early = max(0.0, table[job, EARLY_UNTIL] - table[job, EARLY] * end)
    return table[job, SLOPE] * end + tardy + early + table[job, LATE] * (end > table[job, DUE])


@kernel
def _refresh(table: Floats, order: Int64s, state: Floats, first: int, last: int, now: float) -> float:
    """Store each position's end, cost and rate of cost, from the time `now`. Returns their total cost."""
    total = 0.0
    for at in range(first, last + 1):
        job = order[at]
        now += table[job, TIME]
        rate = table[job, SLOPE] + table[job, TARDY] * (table[job, TARDY] * now > table[job, TARDY_FROM])
        rate -= table[job, EARLY] * (table[job, EARLY] * now < table[job, EARLY_UNTIL])
        state[at, END] = now
        state[at, COST] = _cost(table, job, now)
        state[at, RATE] = rate
        total += state[at, COST]
    return total


@kernel
def _best_move(
    table: Floats, order: Int64s, state: Floats, at: int, first: int, last: int, noise: float
) -> tuple[int, bool]:
    """The best place for the job at `at`, and whether to swap it there or to insert it."""
    job = order[at]
    length = table[job, TIME]
    best = -noise
    place = at
    swap = False
    for step in (1, -1):
        passed = -state[at, COST]
        rates = 0.0
        for to in range(at + step, (last if step > 0 else first) + step, step):
            other = order[to]
            longer = table[other, TIME] - length
            moved = _cost(table, job, state[to, END] - longer * (step < 0))
            change = (
                moved
                - state[at, COST]
                - state[to, COST]
                + _cost(table, other, state[at, END] + longer * (step > 0))
            )
            # Costs are convex, so the rates of the jobs between bound what their shift can gain.
            if change + step * longer * rates < best:
                for between in range(at + step, to, step):
                    change += (
                        _cost(table, order[between], state[between, END] + step * longer)
                        - state[between, COST]
                    )
                if change < best:
                    best = change
                    place = to
                    swap = True
            passed += _cost(table, other, state[to, END] - step * length) - state[to, COST]
            rates += state[to, RATE]
            if passed + moved < best:
                best = passed + moved
                place = to
                swap = False
    return place, swap


@kernel
def _move(table: Floats, order: Int64s, state: Floats, awake: Int64s, at: int, to: int, swap: bool) -> float:
    """Make a move, wake the jobs about its two ends, and return the change in cost."""
    first = min(at, to)
    last = max(at, to)
    job = order[at]
    start = state[first, END] - table[order[first], TIME]
    before = 0.0
    for between in range(first, last + 1):
        before += state[between, COST]
    if swap:
        order[at] = order[to]
    else:
        step = 1 if to > at else -1
        for between in range(at, to, step):
            order[between] = order[between + step]
    order[to] = job
    for centre in (at, to):
        for near in range(max(0, centre - 2), min(len(order), centre + 3)):
            awake[order[near]] = 1
    return _refresh(table, order, state, first, last, start) - before


@kernel
def descend(
    table: Floats, order: Int64s, state: Floats, awake: Int64s, span: Int64s, reach: int, noise: float
) -> tuple[float, bool]:
    """One sweep of the waking jobs at positions span[0] to span[1], which may move within span[2] to span[3].

    Returns the change in cost, and whether any job moved.
    """
    change = 0.0
    moved = False
    for at in range(span[0], span[1] + 1):
        if awake[order[at]]:
            awake[order[at]] = 0
            first = max(span[2], at - reach)
            last = min(span[3], at + reach)
            to, swap = _best_move(table, order, state, at, first, last, noise)
            if to != at:
                change += _move(table, order, state, awake, at, to, swap)
                moved = True
    return change, moved


@kernel
def kick(table: Floats, order: Int64s, state: Floats, awake: Int64s, draws: Floats, noise: float) -> None:
    """For each row of random `draws`, shake one stretch of the order and descend. Keeps the best order."""
    size = min(len(order), STRETCH)
    first = int(draws[0, 0] * (len(order) - size + 1))
    last = first + size - 1
    start = state[first, END] - table[order[first], TIME]
    span = np.empty(4, np.int64)
    best = order[first : last + 1].copy()
    span[0] = first
    span[1] = last
    span[2] = first
    span[3] = last
    excess = 0.0
    failures = 0
    for row in range(len(draws)):
        width = min(size, 4 + int(draws[row, 1] ** 2 * size))
        offset = first + int(draws[row, 2] * (size - width + 1))
        for column in range(3, draws.shape[1] - 1, 2):
            at = offset + int(draws[row, column] * width)
            to = offset + int(draws[row, column + 1] * width)
            excess += _move(table, order, state, awake, at, to, column % 4 == 3)
        for _ in range(size):
            change, moved = descend(table, order, state, awake, span, size, noise)
            excess += change
            if not moved:
                break
        failures += 1
        if excess <= noise:
            for at in range(size):
                best[at] = order[first + at]
            excess = 0.0
            failures = 0
        elif failures == WALK or row == len(draws) - 1:
            for at in range(size):
                order[first + at] = best[at]
            _refresh(table, order, state, first, last, start)
            excess = 0.0
            failures = 0


def position_state(table: Floats, order: Int64s) -> Floats:
    """What the moves keep up to date for each position."""
    state = np.empty((len(order), 3))
    _refresh(table, order, state, 0, len(order) - 1, 0.0)
    return state
