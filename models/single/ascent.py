"""The cheapest path under given multipliers, and the ascent of its Lagrangian bound by Shor's r-algorithm.

A job's *price* is the multiplier of the rule that it runs once. Its two *shares* are those of the rules that
the largest tardiness and earliness are at least its own. Multipliers lie in one array of three equal parts:
prices, tardy shares and early shares. Each part has a last place for the hubs.

The point of the ascent holds a price for each job, and then a root for each share that is in use. A share is
its root squared over the sum of such squares on its side, so the shares of a maximum always add up to 1.
"""

from typing import NamedTuple

import numpy as np

from schedcert.models.single.network import BARRED, Network, VertexCosts
from schedcert.numeric.compiling import kernel, kernel_with
from schedcert.numeric.numbers import Floats, Int64s

# The factor by which the r-algorithm stretches space along each change of gradient.
DILATION = 2.5
# The places in `AscentState.progress`.
STRIDE, STEPS_ON_LINE, PASSES = range(3)
# The rows of a sample, which describes one path job by job.
VISITS, TARDY_EXCESS, EARLY_EXCESS, SOME_END = range(4)
SAMPLE_ROWS = 4


class AscentState(NamedTuple):
    """All that one call of `climb` hands on to the next."""

    point: Floats
    last_gradient: Floats
    direction: Floats
    metric: Floats
    progress: Floats
    # The shares that apply to some vertex.
    used_shares: Int64s
    # For each maximum, by how much it is thought to pass its least value.
    centres: Floats
    scale: int
    max_price: int
    # The best multipliers so far.
    best: Int64s
    # The last few cheapest paths, in a ring.
    samples: Floats


@kernel
def cheapest(
    network: Network, costs: VertexCosts, multipliers: Int64s, reach: Int64s, charges: Int64s
) -> None:
    """Fill in each vertex's charge under the multipliers, and the cheapest way to reach it."""
    job, _, first, sources = network
    base, share, excess, _ = costs
    shares = multipliers[len(multipliers) // 3 :]
    reach[0] = 0
    charges[0] = 0
    # An unsigned index spares numba the test for a negative one.
    for vertex in range(1, len(job)):
        best = BARRED
        for arc in range(np.uint32(first[vertex]), np.uint32(first[vertex + 1])):
            best = min(best, reach[np.uint32(sources[arc])])
        charge = base[vertex] - multipliers[np.uint32(job[vertex])]
        charge += shares[np.uint32(share[vertex])] * excess[vertex]
        charges[vertex] = charge
        reach[vertex] = best + charge if max(best, base[vertex]) < BARRED else BARRED


@kernel
def _sample_path(network: Network, costs: VertexCosts, reach: Int64s, sample: Floats) -> None:
    """Follow the cheapest path back from the sink, and describe it in `sample`."""
    width = sample.shape[1]
    for row in range(SAMPLE_ROWS):
        for column in range(width):
            sample[row, column] = 0.0
    vertex = len(network.job) - 1
    while vertex > 0:
        job = network.job[vertex]
        sample[VISITS, job] += 1
        sample[EARLY_EXCESS if costs.share[vertex] >= width else TARDY_EXCESS, job] += costs.excess[vertex]
        sample[SOME_END, job] = network.end[vertex]
        best = network.sources[network.first[vertex]]
        for arc in range(network.first[vertex] + 1, network.first[vertex + 1]):
            if reach[network.sources[arc]] < reach[best]:
                best = network.sources[arc]
        vertex = best


@kernel
def _round_point(state: AscentState, multipliers: Int64s) -> Floats:
    """Round the point to whole multipliers, and return the sum of squared roots on each side."""
    width = len(multipliers) // 3
    used = state.used_shares
    roots = state.point[width:]
    squares = np.full(2, 1e-30)
    for at in range(len(used)):
        squares[used[at] // width] += roots[at] ** 2
    for at in range(len(used)):
        share = roots[at] ** 2 / squares[used[at] // width]
        multipliers[width + used[at]] = int(share * state.scale * (1 - 1e-12))
    limit = float(state.max_price)
    for job in range(width - 1):
        # A price moves with its job's shares, which then tilt the job's cost without lifting it.
        price = state.point[job] * state.scale
        price += multipliers[width + job] * state.centres[0]
        price += multipliers[2 * width + job] * state.centres[1]
        multipliers[job] = int(price) if abs(price) < limit else int(limit if price > 0 else -limit)
    return squares


@kernel
def _fill_gradient(state: AscentState, sample: Floats, squares: Floats, gradient: Floats) -> None:
    """The subgradient that one cheapest path gives, with respect to the point."""
    width = sample.shape[1]
    used = state.used_shares
    roots = state.point[width:]
    for job in range(width - 1):
        gradient[job] = 1 - sample[VISITS, job]
    # First with respect to the shares, and then by the chain rule to their roots.
    means = np.zeros(2)
    for at in range(len(used)):
        side, job = divmod(used[at], width)
        gradient[width + at] = sample[TARDY_EXCESS + side, job] + state.centres[side] * gradient[job]
        means[side] += gradient[width + at] * roots[at] ** 2 / squares[side]
    for at in range(len(used)):
        side = used[at] // width
        gradient[width + at] = 2 * roots[at] / squares[side] * (gradient[width + at] - means[side])


@kernel_with(fastmath=True)
def _turn(metric: Floats, gradient: Floats, previous: Floats, direction: Floats) -> bool:
    """Shrink the metric along the change of gradient, and take a new direction. False if there is none."""
    size = len(gradient)
    image = np.empty(size)
    length = 0.0
    slope = 0.0
    for row in range(size):
        total = 0.0
        for column in range(size):
            total += metric[row, column] * (gradient[column] - previous[column])
        image[row] = total
        length += total * (gradient[row] - previous[row])
    shrink = (1 - DILATION**-2) / length if length > 1e-100 else 0.0
    for row in range(size):
        total = 0.0
        factor = shrink * image[row]
        for column in range(size):
            metric[row, column] -= factor * image[column]
            total += metric[row, column] * gradient[column]
        direction[row] = total
        previous[row] = gradient[row]
        slope += total * gradient[row]
    for row in range(size):
        direction[row] *= max(slope, 1e-100) ** -0.5
    return slope > 1e-100


@kernel
def climb(
    network: Network,
    costs: VertexCosts,
    state: AscentState,
    reach: Int64s,
    charges: Int64s,
    passes: int,
    record: int,
    goal: int,
) -> tuple[int, bool]:
    """Take up to so many steps, or until the best scaled value, `record`, passes the goal.

    Returns the new record, and whether the ascent can go on. `reach` and `charges` are room for `cheapest`.
    """
    point = state.point
    progress = state.progress
    multipliers = np.zeros(len(state.best), np.int64)
    gradient = np.zeros(len(point))
    for _ in range(passes):
        squares = _round_point(state, multipliers)
        cheapest(network, costs, multipliers, reach, charges)
        value = reach[-1]
        for job in range(len(multipliers) // 3 - 1):
            value += multipliers[job]
        if value > record:
            record = value
            for at in range(len(multipliers)):
                state.best[at] = multipliers[at]

        sample = state.samples[int(progress[PASSES]) % len(state.samples)]
        _sample_path(network, costs, reach, sample)
        _fill_gradient(state, sample, squares, gradient)
        slope = 0.0
        for at in range(len(point)):
            slope += gradient[at] * state.direction[at]
            if progress[PASSES] == 0:
                state.last_gradient[at] = gradient[at]
        progress[PASSES] += 1

        # Keep to one line while it rises. The stride grows on a long line, and shrinks if one step overshot.
        if slope <= 0:
            if progress[STEPS_ON_LINE] == 1:
                progress[STRIDE] *= 0.95
            progress[STEPS_ON_LINE] = 0
            if not _turn(state.metric, gradient, state.last_gradient, state.direction):
                return record, False
        elif progress[STEPS_ON_LINE] >= 2:
            progress[STRIDE] *= 1.3
        if record > goal or progress[STRIDE] > 1e30:
            return record, False
        progress[STEPS_ON_LINE] += 1
        for at in range(len(point)):
            point[at] += progress[STRIDE] * state.direction[at]
    return record, True
