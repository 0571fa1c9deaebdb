"""Fronts of two objectives, held against the reference model."""

import math
from itertools import pairwise

from helpers.front_cases import capped, outcomes, saved
from schedcert.front.call import front_of
from schedcert.numeric import jsontext
from schedcert.solving.options import Options
from soak.comparisons import MOST_CERTIFICATE_BYTES, kind_of
from soak.larger_cases import objectives_of
from soak.reference_model import ReferenceModel
from soak.trials import expect

MOST_POINTS = 4
MOST_VECTORS = 6


def _some(items, most, draw):
    return draw.sample(items, min(most, len(items)))


def _corners(points):
    """The greatest vectors that no point matches or beats. None is no limit."""
    firsts = [first - 1 for first, _ in points]
    seconds = [second - 1 for _, second in points]
    return list(zip([*firsts, None], [None, *seconds], strict=True))


def _said_to_be_out_of_reach(front, whole):
    vectors = [whole(bound.at_most) for bound in front.bounds]
    for first, second in (whole(point.values) for point in front.points if point.efficient):
        vectors += [(first - 1, second), (first, second - 1)]
    if front.complete:
        vectors += _corners([whole(point.values) for point in front.points])
    return list(dict.fromkeys(vectors))


def check_front(case, instance, draw, iterations):
    """Whether it is complete, and the kinds of its certificates."""
    others = [name for name in objectives_of(case.data) if name != case.objective]
    names = draw.sample([case.objective, draw.choice(others)], 2)

    def whole(values):
        pairs = zip(values, names, strict=True)
        return tuple(
            None if value is None else math.floor(case.whole([value], name)) for value, name in pairs
        )

    known = case.bracket.schedule
    given = [case.rows(known)] if known and draw.random() < 0.3 else None
    options = Options(iterations=iterations, workers=1, seed=draw.randrange(100), isolate=False)
    front = front_of(instance, options, names, given)
    verdicts = [point.verdict for point in front.given]
    expect({"impossible", "invalid"}.isdisjoint(verdicts), f"in {names}, CP-SAT's schedule is {verdicts}")
    points = [whole(point.values) for point in front.points]
    is_staircase = all(one[0] < other[0] and one[1] > other[1] for one, other in pairwise(points))
    expect(is_staircase, f"in {names}, one of {points} beats another")
    for point in _some(front.points, MOST_POINTS, draw):
        true = tuple(case.values_of(point.schedule, names))
        expect(true == whole(point.values), f"in {names}, {point} has {true} in the reference model")
    for vector in _some(_said_to_be_out_of_reach(front, whole), MOST_VECTORS, draw):
        found = ReferenceModel(capped(case.data, names, vector)).minimise(0).schedule
        expect(found is None, f"in {names}, {vector} is ruled out, but is reached by {found}")
    data = saved(front)
    if len(jsontext.dumps(data["bounds"])) <= 2 * MOST_CERTIFICATE_BYTES:
        expect(outcomes(data) == ("checked", "checked"), f"in {names}, a checker refuses the front")
    return front.complete, {kind_of(bound.certificate) for bound in front.bounds}
