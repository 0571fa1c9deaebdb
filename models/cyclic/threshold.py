"""The least largest penalty, for any curves: a threshold turns each penalty into a window."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from schedcert.engine.cyclic.penalty_shapes import (
    EXACT_GRID,
    FINEST_GRID,
    Frame,
    last_piece_within,
    penalty_at,
)
from schedcert.engine.cyclic.windows import chain_into, clipped, narrowed, pulled_earlier, pushed_later
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.penalties import Penalties
from schedcert.models.cyclic.proof import Proof
from schedcert.numeric.arrays import common_denominator
from schedcert.numeric.numbers import Ints, magnitude, narrow, product

SOURCE = "threshold chain"


def solve_threshold(instance: CyclicInstance, stopped: Callable[[], bool], *, exactly: bool = False) -> Proof:
    """Raise the threshold to what the most overdue chain needs, until no chain is overdue.

    Each threshold is a lower bound, since some chain cannot do with less, and the last one is met.
    `exactly` takes a grid that holds it, however fine.
    """
    threshold, chain = Fraction(0), [0]
    on_time = instance.window_ends - instance.durations
    endless = 2 * sum(map(magnitude, (instance.window_starts, on_time, *narrowed(instance))))
    while not stopped():
        grid, (early, late) = _allowances(instance, threshold, endless, exactly)
        earliest, latest = product(instance.earliest_starts, grid), product(instance.latest_starts, grid)
        own = np.maximum(earliest, product(instance.window_starts, grid) - early)
        limit = np.minimum(latest, product(on_time, grid) + late)
        starts = pushed_later(instance, own, grid)
        excess = (starts - limit).ravel()
        worst = int(np.argmax(excess))
        if excess[worst] <= 0:
            # Runs with room to spare go where they would be alone.
            wished = product(
                narrowed(instance)[0] + Frame.of(instance).best_offsets(1)[0].reshape(instance.shape), grid
            )
            starts = pushed_later(
                instance, clipped(wished, starts, pulled_earlier(instance, limit, grid)), grid
            )
            schedule = instance.schedule_from_starts(starts, instance.unit / grid)
            return Proof(SOURCE, ({"kind": "chain", "runs": chain},), (schedule,))
        chain = chain_into(instance, starts, own, worst, grid)
        threshold = _needed(instance, chain)
    return Proof(SOURCE, ({"kind": "chain", "runs": chain},))


def _allowances(
    instance: CyclicInstance, threshold: Fraction, endless: int, exactly: bool
) -> tuple[int, list[Ints]]:
    """A grid, and how far on it each run may be early and late. Rounded up if no fair grid is exact."""
    sides = (instance.early, instance.late)
    distances = [_farthest(side, threshold, endless) for side in sides]
    steepest = max(magnitude(side.slope) for side in sides)
    finest = FINEST_GRID * 10 ** (len(str(steepest // threshold)) - 1 if threshold else 0)
    denominators = np.concatenate([bottom // np.gcd(top, bottom) for top, bottom in distances])
    grid = common_denominator(denominators, EXACT_GRID) if exactly else EXACT_GRID
    if grid == EXACT_GRID:
        grid = common_denominator(denominators, finest)
    rounded = [product(-(product(-top, grid) // bottom), 1) for top, bottom in distances]
    return grid, [distance[side.curve] for distance, side in zip(rounded, sides, strict=True)]


def _farthest(side: Penalties, threshold: Fraction, endless: int) -> tuple[Ints, Ints]:
    """For each curve, the greatest distance whose penalty is within the threshold, as a fraction."""
    curves = np.arange(len(side.first) - 1, dtype=np.int64)
    piece = last_piece_within(side, curves, side.height, math.floor(threshold))
    slope = side.slope[piece].astype(object)
    bottom = slope * threshold.denominator
    top = (
        side.begin[piece] * bottom
        + threshold.numerator
        - side.height[piece].astype(object) * threshold.denominator
    )
    top[slope == 0], bottom[slope == 0] = endless, 1
    return narrow(top), narrow(bottom)


def _needed(instance: CyclicInstance, chain: list[int]) -> Fraction:
    """The least threshold within which the chain's first run is not too early, nor its last too late."""
    first, last = chain[0], chain[-1]
    length = sum(instance.durations.ravel()[chain].tolist())
    clash = int(instance.window_starts.flat[first]) + length - int(instance.window_ends.flat[last])
    # The clash is shared between earliness at the head and lateness at the tail.
    most = int(instance.window_starts.flat[first]) - int(instance.earliest_starts.flat[first])
    latest_end = int(instance.latest_starts.flat[last]) + int(instance.durations.flat[last])
    least = clash - (latest_end - int(instance.window_ends.flat[last]))

    def penalties(shares: list[int]) -> tuple[list[int], list[int]]:
        early, runs = np.array(shares, dtype=object), np.ones(len(shares), dtype=np.int64)
        return (
            penalty_at(instance.early, runs * first, early).tolist(),
            penalty_at(instance.late, runs * last, clash - early).tolist(),
        )

    while True:
        shares = sorted({least + (most - least) * step // 64 for step in range(65)})
        early, late = penalties(shares)
        turn = sum(one < other for one, other in zip(early, late, strict=True))
        if turn in (0, len(shares)):
            return Fraction(early[0] if turn == 0 else late[-1])
        least, most = shares[turn - 1], shares[turn]
        if most - least == 1:
            rise, fall = early[turn] - early[turn - 1], late[turn - 1] - late[turn]
            return Fraction(early[turn - 1] * fall + late[turn - 1] * rise, rise + fall)
