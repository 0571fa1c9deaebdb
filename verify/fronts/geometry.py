"""Vectors of two or three values: which are at most which, what room they leave, and their volume.

Values count in each objective's unit, and lower is better. `NO_LIMIT` is above them all.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

NO_LIMIT = math.inf

# Of whole numbers, fractions and `NO_LIMIT`.
Vector = tuple[Any, ...]


def is_at_most(low: Vector, high: Vector) -> bool:
    return all(one <= other for one, other in zip(low, high, strict=True))


def mirrored(vectors: Sequence[Vector]) -> list[Vector]:
    return [tuple(-value for value in vector) for vector in vectors]


def _ranks(values: Sequence[Any]) -> list[int]:
    rank_of = {value: rank for rank, value in enumerate(sorted(set(values)))}
    return [rank_of[value] for value in values]


def first_at_most(lows: Sequence[Vector], highs: Sequence[Vector]) -> list[int | None]:
    """For each of `highs`, the position of the first of `lows` that is at most it."""
    if not lows:
        return [None] * len(highs)
    # Ranks compare as the values do, and fit an array whatever those are.
    ranks = np.array([_ranks(column) for column in zip(*lows, *highs, strict=True)])
    found: list[int | None] = []
    for high in ranks[:, len(lows) :].T:
        fits = (ranks[:, : len(lows)] <= high[:, None]).all(axis=0)
        first = int(fits.argmax())
        found.append(first if fits[first] else None)
    return found


def undominated(vectors: Sequence[Vector]) -> list[Vector]:
    """Those that no other beats, once each, in rising order."""
    rising = sorted(set(vectors))
    return [rising[at] for at, first in enumerate(first_at_most(rising, rising)) if first == at]


def are_refuted(bounds: Sequence[Vector], vectors: Sequence[Vector]) -> list[bool]:
    """Whether each vector is at most some bound, or has a negative value, which no objective has."""
    above = first_at_most(mirrored(bounds), mirrored(vectors))
    return [first is not None or min(vector) < 0 for vector, first in zip(vectors, above, strict=True)]


class _Corner(NamedTuple):
    """One of the first two values alone. It appeared when the sweep had reached `since` in the third."""

    x: Any
    y: Any
    since: Any


def _sweep(points: Sequence[Vector]) -> Iterator[Vector]:
    """Take the points by rising third value, and keep the corners of their first two, by rising first."""
    steps = [_Corner(NO_LIMIT, NO_LIMIT, -NO_LIMIT)]
    for x, y, z in sorted(points, key=lambda point: point[2]):
        first = bisect_left(steps, x, key=lambda step: step.x)
        beyond = bisect_right(steps, -y, key=lambda step: -step.y)
        covered = steps[first:beyond]
        if not covered:
            continue
        yield from ((step.x, step.y, z - 1) for step in covered if step.since < z)
        added = []
        if first == 0 or steps[first - 1].x < x - 1:
            added.append(_Corner(x - 1, covered[0].y, z))
        if beyond == len(steps) or steps[beyond].y < y - 1:
            added.append(_Corner(covered[-1].x, y - 1, z))
        steps[first:beyond] = added
    yield from ((step.x, step.y, NO_LIMIT) for step in steps)


def corners(points: Sequence[Vector], length: int) -> list[Vector]:
    """The greatest whole vectors that no point is at most: the local upper bounds of the search region.

    Whatever is missing from the front is at most one of them.
    """
    if length == 3:
        return list(_sweep(points))
    padded = [(*point, 0) for point in points]
    return [(x, y) for x, y, z in _sweep(padded) if z == NO_LIMIT]


def open_corners(points: Sequence[Vector], bounds: Sequence[Vector], length: int) -> list[Vector]:
    """With none, the front is complete."""
    found = corners(points, length)
    return [corner for corner, is_shut in zip(found, are_refuted(bounds, found), strict=True) if not is_shut]


def least_allowed(bounds: Sequence[Vector], length: int) -> list[Vector]:
    """The least whole vectors that the bounds leave room for. Every schedule is at least one of them."""
    negative = [tuple(-1 if at == axis else NO_LIMIT for at in range(length)) for axis in range(length)]
    found = mirrored(corners(mirrored([*bounds, *negative]), length))
    return [vector for vector in found if max(vector) != NO_LIMIT]


def hypervolume(points: Sequence[Vector], reference: Vector) -> Any:
    """The volume of all that is at least some point and at most the reference."""
    if len(reference) == 2:
        return hypervolume([(*point, 0) for point in points], (*reference, 1))
    right, top, last = reference
    inside = [
        point for point in points if all(value < most for value, most in zip(point, reference, strict=True))
    ]
    # The points so far that no other beats in the first two values, by rising first.
    steps: list[tuple[Any, Any]] = []
    volume = 0
    for x, y, z in sorted(inside, key=lambda point: point[2]):
        first = bisect_left(steps, (x, y))
        height = steps[first - 1][1] if first else top
        if height <= y:
            continue
        beyond = bisect_right(steps, -y, key=lambda step: -step[1])
        until = steps[beyond][0] if beyond < len(steps) else right
        gain = 0
        left = x
        for step_x, step_y in [*steps[first:beyond], (until, y)]:
            gain += (step_x - left) * (height - y)
            left = step_x
            height = step_y
        steps[first:beyond] = [(x, y)]
        volume += gain * (last - z)
    return volume
