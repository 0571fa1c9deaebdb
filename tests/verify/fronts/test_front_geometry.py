"""Corners and volumes in both checkers, against counting the cells of a small grid."""

import random
from fractions import Fraction
from itertools import product

import pytest

from helpers.front_cases import undominated
from schedcert.plain.front_space import Space, hypervolume_share
from schedcert.verify.fronts import geometry
from schedcert.verify.fronts.geometry import NO_LIMIT, is_at_most
from schedcert.verify.fronts.verdicts import are_efficient, shares

SIDE = 5


def vectors(draw, length, values):
    return [tuple(draw.choice(values) for _ in range(length)) for _ in range(draw.randint(0, 7))]


@pytest.mark.parametrize(("length", "seed"), [(2, 0), (2, 1), *((3, seed) for seed in range(4))])
def test_corners_room_and_volumes_are_those_of_the_cells(length, seed):
    draw = random.Random(seed)
    cells = list(product([*range(-1, SIDE), NO_LIMIT], repeat=length))
    completeness = set()
    for _ in range(30 if length == 2 else 15):
        points = vectors(draw, length, range(SIDE))
        free = [cell for cell in cells if not any(is_at_most(point, cell) for point in points)]
        corners = geometry.corners(points, length)
        assert sorted(geometry.mirrored(corners)) == geometry.undominated(geometry.mirrored(free))
        assert geometry.undominated(points) == undominated(set(points))

        bounds = [each for each in corners if min(each) >= 0 and draw.random() < 0.8]
        bounds += [each for each in vectors(draw, length, [0, 1, NO_LIMIT]) if each in free]
        allowed = [cell for cell in cells if min(cell) >= 0 and not any(is_at_most(cell, b) for b in bounds)]
        is_complete = set(allowed).isdisjoint(free)
        completeness.add(is_complete)
        assert (not geometry.open_corners(points, bounds, length)) == is_complete
        assert Space(points, bounds, length).is_complete() == is_complete

        beaten = [any(cell != point and is_at_most(cell, point) for cell in allowed) for point in points]
        assert are_efficient(points, bounds) == [not each for each in beaten]

        # Some points lie on the reference, or beyond it.
        reference = tuple(draw.choice([SIDE - 2, SIDE, SIDE]) for _ in range(length))
        inside = set(product(*map(range, reference)))
        assert geometry.hypervolume(points, reference) == len(inside - set(free))
        most = len(inside & set(allowed))
        share = Fraction(len(inside - set(free)), most) if most else None
        assert (shares([points], bounds, reference) or [None]) == [share]
        assert hypervolume_share(points, bounds, reference) == share
    assert completeness == {True, False}


def test_volumes_are_exact_for_fractions_and_vast_numbers():
    points = [(Fraction(1, 3), 10**30), (Fraction(5, 2), 1)]
    reference = (3, 2 * 10**30)
    area = Fraction(8, 3) * 10**30 + Fraction(10**30 - 1, 2)
    assert shares([points], [], reference) == [area / (6 * 10**30)]
    assert hypervolume_share(points, [], reference) == area / (6 * 10**30)
