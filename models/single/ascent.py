"""The cheapest path under given prices, and the ascent of its bound by Shor's r-algorithm.

The point of the ascent holds a price for each job, and then a root for each share that is in use. A share is
its root squared over the sum of such squares on its side, so the shares of a maximum always add up to 1.
"""

from typing import Any

import numpy as np

from schedcert.numeric.compiling import kernel, kernel_with
from schedcert.numeric.numbers import Floats, Int64s

BARRED = 2**61
DILATION = 2.5
# The places in the array of a walk's progress.
STRIDE, STEPS_ON_LINE, PASSES = range(3)


@kernel
def cheapest(
    arrays: tuple[Any, ...], costs: tuple[Any, ...], multipliers: Int64s, reach: Int64s, charges: Int64s
) -> None:
    """Fill in each vertex's charge and the cheapest way to it. `multipliers`: the prices, then the shares."""
    job, _, first, sources = arrays
    base, slots, excess, _ = costs
    shares = multipliers[len(multipliers) // 3 :]
    reach[0] = charges[0] = 0
    for vertex in range(1, len(job)):
        best = BARRED
        for arc in range(np.uint32(first[vertex]), np.uint32(first[vertex + 1])):
            best = min(best, reach[np.uint32(sources[arc])])
        charge = base[vertex] - multipliers[np.uint32(job[vertex])]
        charge += shares[np.uint32(slots[vertex])] * excess[vertex]
        charges[vertex] = charge
        reach[vertex] = best + charge if max(best, base[vertex]) < BARRED else BARRED


@kernel
def trace(arrays: tuple[Any, ...], costs: tuple[Any, ...], reach: Int64s, sample: Floats) -> None:
    """Write down, for the cheapest path, each job's count (row 0), summed excesses (1, 2) and an end (3)."""
    job, end, first, sources = arrays
    width, vertex = sample.shape[1], len(job) - 1
    for row in range(4):
        for each in range(width):
            sample[row, each] = 0.0
    while vertex > 0:
        sample[0, job[vertex]] += 1
        sample[1 + (costs[1][vertex] >= width), job[vertex]] += costs[2][vertex]
        sample[3, job[vertex]] = end[vertex]
        best = sources[first[vertex]]
        for arc in range(first[vertex] + 1, first[vertex + 1]):
            if reach[sources[arc]] < reach[best]:
                best = sources[arc]
        vertex = best


@kernel
def _multipliers_at(point: Floats, used: Int64s, centres: Floats, limits: Int64s, found: Int64s) -> Floats:
    """Round the point to whole multipliers, and return the sum of squared roots on each side."""
    width, scale, dearest = len(found) // 3, limits[0], float(limits[1])
    squares = np.full(2, 1e-30)
    for at in range(len(used)):
        squares[used[at] // width] += point[width + at] ** 2
    for at in range(len(used)):
        found[width + used[at]] = int(
            point[width + at] ** 2 / squares[used[at] // width] * scale * (1 - 1e-12)
        )
    for job in range(width - 1):
        # A price moves with its job's shares, which then tilt the job's cost without lifting it.
        price = point[job] * scale + found[width + job] * centres[0] + found[2 * width + job] * centres[1]
        found[job] = int(price) if abs(price) < dearest else int(dearest if price > 0 else -dearest)
    return squares


@kernel_with(fastmath=True)
def _turn(metric: Floats, gradient: Floats, previous: Floats, direction: Floats) -> bool:
    """Shrink the metric along the change of gradient, and take a new direction. False if there is none."""
    size = len(gradient)
    image, length, slope = np.empty(size), 0.0, 0.0
    for row in range(size):
        total = 0.0
        for column in range(size):
            total += metric[row, column] * (gradient[column] - previous[column])
        image[row] = total
        length += total * (gradient[row] - previous[row])
    shrink = (1 - DILATION**-2) / length if length > 1e-100 else 0.0
    for row in range(size):
        total, factor = 0.0, shrink * image[row]
        for column in range(size):
            metric[row, column] -= factor * image[column]
            total += metric[row, column] * gradient[column]
        direction[row], previous[row] = total, gradient[row]
        slope += total * gradient[row]
    for row in range(size):
        direction[row] *= max(slope, 1e-100) ** -0.5
    return slope > 1e-100


@kernel
def climb(
    arrays: tuple[Any, ...],
    costs: tuple[Any, ...],
    walk: tuple[Any, ...],
    passes: int,
    record: int,
    goal: int,
) -> tuple[int, bool]:
    """Take up to so many steps. Returns the best scaled value, and whether the walk can go on."""
    point, previous, direction, metric, progress, used, centres, limits, best, samples, reach, charges = walk
    width = len(best) // 3
    found, gradient = np.zeros(len(best), np.int64), np.zeros(len(point))
    for _ in range(passes):
        squares = _multipliers_at(point, used, centres, limits, found)
        cheapest(arrays, costs, found, reach, charges)
        value, sample = reach[-1], samples[int(progress[PASSES]) % len(samples)]
        trace(arrays, costs, reach, sample)
        for job in range(width - 1):
            value += found[job]
            gradient[job] = 1 - sample[0, job]
        if value > record:
            record = value
            for at in range(len(best)):
                best[at] = found[at]
        means = np.zeros(2)
        for at in range(len(used)):
            side, job = used[at] // width, used[at] % width
            gradient[width + at] = sample[1 + side, job] + centres[side] * gradient[job]
            means[side] += gradient[width + at] * point[width + at] ** 2 / squares[side]
        for at in range(len(used)):
            side = used[at] // width
            gradient[width + at] = (
                2 * point[width + at] / squares[side] * (gradient[width + at] - means[side])
            )
        slope = 0.0
        for at in range(len(point)):
            slope += gradient[at] * direction[at]
            if progress[PASSES] == 0:
                previous[at] = gradient[at]
        progress[PASSES] += 1
        if slope <= 0:
            progress[STRIDE] *= 0.95 if progress[STEPS_ON_LINE] == 1 else 1.0
            progress[STEPS_ON_LINE] = 0
            if not _turn(metric, gradient, previous, direction):
                return record, False
        elif progress[STEPS_ON_LINE] >= 2:
            progress[STRIDE] *= 1.3
        if record > goal or progress[STRIDE] > 1e30:
            return record, False
        progress[STEPS_ON_LINE] += 1
        for at in range(len(point)):
            point[at] += progress[STRIDE] * direction[at]
    return record, True
