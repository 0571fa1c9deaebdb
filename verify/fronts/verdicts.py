"""What points and bounds allow one to say of other vectors."""

import math
from collections.abc import Sequence
from fractions import Fraction

from schedcert.verify.fronts.geometry import Vector, are_refuted, first_at_most, hypervolume, least_allowed

# Vectors with these verdicts may be real, and count towards a hypervolume.
CREDIBLE = ("optimal", "suboptimal", "open")


def just_below(point: Vector) -> list[Vector]:
    """Whatever beats the point is at most one of these."""
    return [(*point[:axis], point[axis] - 1, *point[axis + 1 :]) for axis in range(len(point))]


def rounded_down(vector: Vector) -> Vector:
    """A schedule that is at most the vector is at most this too, once its starts are rounded down."""
    return tuple(map(math.floor, vector))


def are_efficient(points: Sequence[Vector], bounds: Sequence[Vector]) -> list[bool]:
    """Whether the bounds show that no schedule beats each point."""
    by_axis = [are_refuted(bounds, vectors) for vectors in zip(*map(just_below, points), strict=True)]
    return [all(refuted) for refuted in zip(*by_axis, strict=True)]


def verdicts(
    vectors: Sequence[Vector], points: Sequence[Vector], bounds: Sequence[Vector]
) -> list[tuple[str, int | None]]:
    """Each one's verdict, and the position of the first point that beats it. No point may beat another."""
    efficient = are_efficient(points, bounds)
    refuted = are_refuted(bounds, list(map(rounded_down, vectors)))
    found: list[tuple[str, int | None]] = []
    for vector, is_refuted, first in zip(vectors, refuted, first_at_most(points, vectors), strict=True):
        if first is None:
            found.append(("impossible" if is_refuted else "open", None))
        elif points[first] != vector:
            found.append(("suboptimal", first))
        else:
            found.append(("optimal" if efficient[first] else "open", None))
    return found


def decisive(vectors: Sequence[Vector], points: Sequence[Vector]) -> list[Vector]:
    """Those whose refutation would turn an open verdict on some vector into a hard one."""
    found = []
    for vector, first in zip(vectors, first_at_most(points, vectors), strict=True):
        if first is None:
            found.append(rounded_down(vector))
        elif points[first] == vector:
            found += just_below(vector)
    return list(dict.fromkeys(found))


def shares(
    sets: Sequence[Sequence[Vector]], bounds: Sequence[Vector], reference: Vector
) -> list[Fraction] | None:
    """Each set's hypervolume over the most that the bounds allow. None if they allow none."""
    most = hypervolume(least_allowed(bounds, len(reference)), reference)
    return [Fraction(hypervolume(vectors, reference), most) for vectors in sets] if most else None
