"""The least largest penalty, for any curves: a threshold turns each penalty into a window.

This is a parametric longest-path method, in the manner of Dinkelbach's: each chain of runs that does not fit
its windows says how high the threshold must at least be.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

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


class _Allowances(NamedTuple):
    """How far each run may be early and late, in steps of a grid."""

    grid: int
    early: Ints
    late: Ints


class _Distances(NamedTuple):
    """A fraction for each curve."""

    numerators: Ints
    denominators: Ints


def solve_threshold(instance: CyclicInstance, stopped: Callable[[], bool], *, exactly: bool = False) -> Proof:
    """Raise the threshold to what the most overdue chain needs, until no chain is overdue.

    Each threshold is a lower bound, since some chain cannot do with less, and the last one is met.
    `exactly` takes a grid that holds it, however fine.
    """
    threshold = Fraction(0)
    chain = [0]
    on_time = instance.window_ends - instance.durations
    # Further than any run can be from its window.
    endless = 2 * sum(map(magnitude, (instance.window_starts, on_time, *narrowed(instance))))
    while not stopped():
        grid, early, late = _allowances(instance, threshold, endless, exactly)
        earliest = product(instance.earliest_starts, grid)
        latest = product(instance.latest_starts, grid)
        opening = np.maximum(earliest, product(instance.window_starts, grid) - early)
        closing = np.minimum(latest, product(on_time, grid) + late)
        starts = pushed_later(instance, opening, grid)
        excess = (starts - closing).ravel()
        worst = int(np.argmax(excess))
        if excess[worst] <= 0:
            # Runs with room to spare go where they would be alone.
            base, _ = narrowed(instance)
            best_offsets, _ = Frame.of(instance).best_offsets(1)
            wished = product(base + best_offsets.reshape(instance.shape), grid)
            last_starts = pulled_earlier(instance, closing, grid)
            starts = pushed_later(instance, clipped(wished, starts, last_starts), grid)
            schedule = instance.schedule_from_starts(starts, instance.unit / grid)
            return Proof(SOURCE, ({"kind": "chain", "runs": chain},), (schedule,))
        chain = chain_into(instance, starts, opening, worst, grid)
        threshold = _needed(instance, chain)
    return Proof(SOURCE, ({"kind": "chain", "runs": chain},))


def _allowances(instance: CyclicInstance, threshold: Fraction, endless: int, exactly: bool) -> _Allowances:
    """They are rounded up if no grid of a fair size is exact."""
    sides = (instance.early, instance.late)
    distances = [_farthest(side, threshold, endless) for side in sides]
    steepest = max(magnitude(side.slope) for side in sides)
    finest = FINEST_GRID * 10 ** (len(str(steepest // threshold)) - 1 if threshold else 0)
    denominators = np.concatenate(
        [denominator // np.gcd(numerator, denominator) for numerator, denominator in distances]
    )
    grid = common_denominator(denominators, EXACT_GRID) if exactly else EXACT_GRID
    if grid == EXACT_GRID:
        grid = common_denominator(denominators, finest)
    rounded = [
        product(-(product(-numerator, grid) // denominator), 1) for numerator, denominator in distances
    ]
    early, late = (distance[side.curve] for distance, side in zip(rounded, sides, strict=True))
    return _Allowances(grid, early, late)


def _farthest(side: Penalties, threshold: Fraction, endless: int) -> _Distances:
    """For each curve, the greatest distance whose penalty is within the threshold, as a fraction."""
    curves = np.arange(len(side.first) - 1, dtype=np.int64)
    piece = last_piece_within(side, curves, side.height, math.floor(threshold))
    slope = side.slope[piece].astype(object)
    denominator = slope * threshold.denominator
    numerator = (
        side.begin[piece] * denominator
        + threshold.numerator
        - side.height[piece].astype(object) * threshold.denominator
    )
    numerator[slope == 0] = endless
    denominator[slope == 0] = 1
    return _Distances(narrow(numerator), narrow(denominator))


def _needed(instance: CyclicInstance, chain: list[int]) -> Fraction:
    """The least threshold within which the chain's first run is not too early, nor its last too late."""
    first = chain[0]
    last = chain[-1]
    length = sum(instance.durations.ravel()[chain].tolist())
    clash = int(instance.window_starts.flat[first]) + length - int(instance.window_ends.flat[last])
    # The clash is shared between earliness at the head and lateness at the tail.
    most = int(instance.window_starts.flat[first]) - int(instance.earliest_starts.flat[first])
    latest_end = int(instance.latest_starts.flat[last]) + int(instance.durations.flat[last])
    least = clash - (latest_end - int(instance.window_ends.flat[last]))

    def penalties(shares: list[int]) -> tuple[list[int], list[int]]:
        early = np.array(shares, dtype=object)
        runs = np.ones(len(shares), dtype=np.int64)
        return (
            penalty_at(instance.early, runs * first, early).tolist(),
            penalty_at(instance.late, runs * last, clash - early).tolist(),
        )

    # Narrow down, 64 ways at a time, the earliness at which the two penalties cross.
    while True:
        shares = sorted({least + (most - least) * step // 64 for step in range(65)})
        early, late = penalties(shares)
        crossing = sum(one < other for one, other in zip(early, late, strict=True))
        if crossing in (0, len(shares)):
            return Fraction(early[0] if crossing == 0 else late[-1])
        least = shares[crossing - 1]
        most = shares[crossing]
        if most - least == 1:
            rise = early[crossing] - early[crossing - 1]
            fall = late[crossing - 1] - late[crossing]
            return Fraction(early[crossing - 1] * fall + late[crossing - 1] * rise, rise + fall)
