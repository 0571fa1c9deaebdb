"""Penalties for starting early or ending late: piecewise-linear curves, one for each run."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from schedcert.instances.base import amounts, frozen, listed
from schedcert.instances.errors import InputError, checked_keys, located
from schedcert.numeric.numbers import Int64s, Ints, Scaled, instance_numbers, narrow

# An objective's denominator can be as long as the slopes', and a result must be able to hold it.
MAX_SLOPE_DIGITS = 300


@dataclass(frozen=True, eq=False)
class Penalties:
    """One side's penalty of every run, as a function of how far the run sticks out of its window.

    A curve is zero at zero and never falls. Its last piece goes on for ever.

    Attributes
    ----------
    curve
        Which curve each run has, with a row for each cycle.
    first
        Curve c consists of the pieces `first[c]` to `first[c + 1] - 1`.
    begin
        Where each piece begins, in the instance's `unit`.
    slope
        Its slope, in the instance's `slope_unit`.
    height
        The penalty where it begins, in `unit * slope_unit`.
    """

    curve: Int64s
    first: Int64s
    begin: Ints
    slope: Ints
    height: Ints

    @property
    def linear(self) -> bool:
        """Whether every curve is a plain slope."""
        return len(self.slope) == len(self.first) - 1

    @property
    def convex(self) -> bool:
        """Whether no curve ever gets flatter."""
        return not ((self.slope[1:] < self.slope[:-1]) & (self.begin[1:] > 0)).any()


@dataclass(frozen=True, eq=False)
class Curves:
    """Penalties as they were given, before the instance's units are known."""

    written: Any
    curve: Int64s
    first: Int64s
    begin: Scaled
    slope: Scaled

    def in_units(self, unit: Fraction, slope_unit: Fraction, shape: tuple[int, int]) -> Penalties:
        begin = self.begin.in_unit(unit)
        slope = self.slope.in_unit(slope_unit)
        height = np.zeros(len(begin), dtype=np.int64)
        if begin.any():
            rise = np.where(begin[1:] > 0, np.diff(begin.astype(object)) * slope[:-1], 0)
            climbed = np.concatenate([[0], np.cumsum(rise)])
            height = narrow(climbed - np.repeat(climbed[self.first[:-1]], np.diff(self.first)))
        curve = frozen(np.broadcast_to(self.curve, shape))
        return Penalties(curve, frozen(self.first), frozen(begin), frozen(slope), frozen(height))


def read_curves(cells: list[Any], shape: tuple[int, ...], place: Callable[[int], str]) -> Curves:
    """The curves of a flat list of slopes and {"points": ...} objects, which has the given shape."""
    if not any(issubclass(kind, Mapping) for kind in set(map(type, cells))):
        slopes = amounts(cells, place, "slope")
        distinct, curve = np.unique(slopes.ints, return_inverse=True)
        written = Scaled(slopes.ints.reshape(shape), slopes.unit) if shape else slopes.tolist()[0]
        begin = Scaled(np.zeros(len(distinct), dtype=np.int64), Fraction(1))
        first = np.arange(len(distinct) + 1, dtype=np.int64)
        return Curves(written, curve.reshape(shape), first, begin, Scaled(narrow(distinct), slopes.unit))
    numbered: dict[str, int] = {}
    forms: list[Any] = []
    pieces = []
    curves = []
    for at, cell in enumerate(cells):
        key = repr(cell) if isinstance(cell, dict) and "..." not in repr(cell) else str(at)
        if key not in numbered:
            numbered[key] = len(forms)
            with located(place(at)):
                form, parts = _curve(cell)
            forms.append(form)
            pieces.append(parts)
        curves.append(numbered[key])
    curve = np.array(curves, dtype=np.int64).reshape(shape)
    written = np.array([forms[at] for at in curves], dtype=object).reshape(shape).tolist()
    first = np.cumsum([0, *map(len, pieces)], dtype=np.int64)
    begins, rates = zip(*(piece for parts in pieces for piece in parts), strict=True)
    return Curves(written, curve, first, _over_one_denominator(begins), _over_one_denominator(rates))


def _curve(cell: Any) -> tuple[Any, list[tuple[Fraction, Fraction]]]:
    """A curve's JSON form, and the beginning and slope of each piece."""
    if not isinstance(cell, Mapping):
        slope = amounts([cell], lambda _: "slope", "slope").tolist()[0]
        return slope, [(Fraction(0), Fraction(slope))]
    pairs = [listed(pair, "a point") for pair in listed(checked_keys(cell, ("points",))["points"], "points")]
    if len(pairs) < 2 or any(len(pair) != 2 for pair in pairs):
        raise InputError("points must be two or more pairs of a distance and its penalty")
    flat = instance_numbers([part for pair in pairs for part in pair], lambda at: f"point {at // 2 + 1}")
    points = Scaled(flat.ints.reshape(-1, 2), flat.unit).tolist()
    if points[0] != [0, 0]:
        raise InputError("the first point must be [0, 0]")
    pieces: list[tuple[Fraction, Fraction]] = []
    for number, ((left, low), (right, high)) in enumerate(pairwise(points), 2):
        if right <= left:
            raise InputError(f"point {number}: the distances must increase, but {right} follows {left}")
        if high < low:
            raise InputError(f"point {number}: a penalty may not fall, but {high} follows {low}")
        rate = Fraction(high - low) / (right - left)
        if not pieces or rate != pieces[-1][1]:
            pieces.append((Fraction(left), rate))
    return {"points": points}, pieces


def require_short(denominator: int) -> None:
    if denominator > 10**MAX_SLOPE_DIGITS:
        raise InputError(
            f"the penalties' slopes have a common denominator of more than {MAX_SLOPE_DIGITS} digits: "
            "use fewer different distances between points"
        )


def _over_one_denominator(values: tuple[Fraction, ...]) -> Scaled:
    denominator = 1
    for part in {value.denominator for value in values}:
        denominator = math.lcm(denominator, part)
        require_short(denominator)
    counts = [value.numerator * (denominator // value.denominator) for value in values]
    divisor = math.gcd(*counts) or 1
    return Scaled(narrow([count // divisor for count in counts]), Fraction(divisor, denominator))
