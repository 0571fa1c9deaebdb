"""From what a call has found to a `Front`: the points verified, the verdicts and the hypervolume."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from schedcert.front.found import GivenPoint, Hypervolume, OuterBound, Point
from schedcert.front.given import Given, before_rounding
from schedcert.front.result import Front
from schedcert.instances.errors import InternalError, few
from schedcert.instances.schedule import Schedule
from schedcert.result import Term
from schedcert.solving.board import VerifyingBoard
from schedcert.verify.fronts import geometry
from schedcert.verify.fronts.criteria import Criteria, FrontBound
from schedcert.verify.fronts.geometry import Vector
from schedcert.verify.fronts.verdicts import CREDIBLE, are_efficient, rounded_down, shares, verdicts

# The reference point lies beyond the worst values by their range over this, and by at least one unit.
MARGIN_DIVISOR = 10


class RawFront(NamedTuple):
    """`points` are still to be verified. With `is_solved`, a solver has found that none is missing."""

    points: Sequence[tuple[Vector, Schedule]]
    bounds: Sequence[FrontBound]
    board: VerifyingBoard
    interrupted: bool
    is_solved: bool = False


def reference_of(vectors: Sequence[Vector]) -> Vector:
    columns = zip(*map(rounded_down, vectors), strict=True)
    return tuple(max(each) + 1 + (max(each) - min(each)) // MARGIN_DIVISOR for each in columns)


def _terms(criteria: Criteria, vector: Vector | None) -> tuple[Term, ...]:
    return tuple(map(Term, criteria.names, criteria.values_of(vector))) if vector else ()


def _verified(criteria: Criteria, vector: Vector, schedule: Schedule, *, efficient: bool) -> Point:
    schedule = criteria.shop.completed(schedule)
    if criteria.evaluate(schedule) != (vector, ()):
        raise InternalError("a point of the front failed verification")
    return Point(_terms(criteria, vector), criteria.shop, schedule, efficient)


def _judged(
    criteria: Criteria, given: Given, points: dict[Vector, Point], bounds: list[Vector]
) -> list[GivenPoint]:
    vectors = list(points)
    judged = iter(verdicts(given.vectors, vectors, bounds))
    found = []
    for vector, schedule, violations in given.candidates:
        verdict, first = ("invalid", None) if violations else next(judged)
        if schedule is not None and verdict == "impossible":
            raise InternalError("a bound of the front is at or above a valid schedule")
        better = None if first is None else points[vectors[first]]
        found.append(GivenPoint(_terms(criteria, vector), verdict, better, violations, schedule))
    return found


def _hypervolume(
    criteria: Criteria, points: list[Vector], judged: list[GivenPoint], bounds: list[Vector]
) -> Hypervolume | None:
    theirs = [criteria.in_units(each.values) for each in judged if each.verdict in CREDIBLE]
    if not points and not theirs:
        return None
    reference = reference_of([*points, *geometry.undominated(theirs)])
    found = shares([points, theirs] if judged else [points], bounds, reference)
    return Hypervolume(criteria.values_of(reference), *map(float, found)) if found else None


def _doubts_on_columns(criteria: Criteria, given: Given, bounds: list[Vector]) -> list[str]:
    """Values with no header may be impossible only because their columns are in another order."""
    rows = [criteria.values_of(vector) for vector in given.vectors] if given.is_headless else []
    for number, order in enumerate(permutations(range(len(criteria)))):
        vectors = [rounded_down(criteria.in_units([row[at] for at in order])) for row in rows]
        if any(geometry.are_refuted(bounds, vectors)):
            continue
        is_as_given = number == 0
        if is_as_given:
            return []
        names = ", ".join(criteria.names[order.index(at)] for at in range(len(order)))
        return [f"no given point would be impossible if its values were {names}: a header settles that"]
    return []


def _doubts_on_rounding(criteria: Criteria, judged: list[GivenPoint], bounds: list[Vector]) -> list[str]:
    """Values with fewer digits than the instance has may be impossible only because they were rounded."""
    raised = {
        number: rounded_down(criteria.in_units(list(map(before_rounding, each.values))))
        for number, each in enumerate(judged, 1)
        if each.verdict == "impossible"
    }
    refuted = geometry.are_refuted(bounds, list(raised.values()))
    numbers = [str(number) for number, is_refuted in zip(raised, refuted, strict=True) if not is_refuted]
    if not numbers:
        return []
    return [f"these given points may be impossible only because their values were rounded: {few(numbers)}"]


def front_from(criteria: Criteria, raw: RawFront, given: Given, seed: int, notes: Sequence[str]) -> Front:
    found = dict(sorted(raw.points, key=lambda point: point[0]))
    vectors = list(found)
    bounds = sorted(raw.bounds, key=lambda bound: bound.limits)
    limits = [bound.limits for bound in bounds]
    if any(geometry.are_refuted(limits, vectors)):
        raise InternalError("a bound of the front is at or above one of its points")
    points = {
        vector: _verified(criteria, vector, found[vector], efficient=efficient)
        for vector, efficient in zip(vectors, are_efficient(vectors, limits), strict=True)
    }
    evidence = "solver" if raw.is_solved else None
    if not geometry.open_corners(vectors, limits, len(criteria)):
        evidence = "checked"
    judged = _judged(criteria, given, points, limits)
    shop = criteria.shop
    doubts = _doubts_on_columns(criteria, given, limits) + _doubts_on_rounding(criteria, judged, limits)
    return Front(
        instance=shop,
        objectives=criteria.names,
        points=tuple(points.values()),
        complete=evidence is not None,
        evidence=evidence,
        bounds=tuple(
            OuterBound(criteria.values_of(each.limits), each.certificate, each.objective) for each in bounds
        ),
        given=tuple(judged),
        hypervolume=_hypervolume(criteria, vectors, judged, limits),
        notes=(*shop.notes, *notes, *given.notes),
        warnings=(*shop.warnings, *given.warnings, *doubts, *raw.board.warnings),
        seed=seed,
        interrupted=raw.interrupted,
        runtime=round(raw.board.elapsed(), 3),
    )
