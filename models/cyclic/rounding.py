"""From a solver's floats back to exact numbers."""

import math
from fractions import Fraction

import numpy as np

from schedcert.engine.cyclic.penalty_shapes import EXACT_GRID
from schedcert.engine.cyclic.windows import repaired
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Floats, Ints, narrow

MAX_DENOMINATOR = 10**4
MAX_COMMON_DENOMINATOR = 10**7
DIGITS = 15


def simple_denominator(values: Floats, noise: float) -> int | None:
    """A small denominator over which every value is whole but for the noise, if there is one."""
    common = 1
    while (off := np.abs(values * common - np.rint(values * common)) > noise * common).any():
        stray = float(values[np.argmax(off)]) * common
        simple = Fraction(stray).limit_denominator(MAX_DENOMINATOR)
        if abs(simple - stray) > noise * common or simple.denominator == 1:
            return None
        common *= simple.denominator
        if common > MAX_COMMON_DENOMINATOR:
            return None
    return common


def denominators(values: Floats, noise: float) -> list[int]:
    """Those worth trying: the simple one that the solver may have meant, and one that keeps every digit."""
    largest = float(np.abs(values).max(initial=1))
    fine = 10 ** max(0, DIGITS - int(math.log10(largest)))
    simple = simple_denominator(values, noise * largest)
    return [fine] if simple is None or simple == fine else [simple, fine]


def numerators(values: Floats, denominator: int) -> Ints:
    rounded = np.rint(values * float(denominator))
    if np.abs(rounded).max(initial=0) < 2**62:
        return narrow(rounded.astype(np.int64))
    return np.array([int(value) for value in rounded.tolist()], dtype=object)


def over_one_denominator(values: list[Fraction]) -> tuple[Ints, int] | None:
    """The numerators and their denominator, unless that is too long for a result to hold."""
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common > EXACT_GRID:
            return None
    return narrow([int(value * common) for value in values]), common


def schedules_near(instance: CyclicInstance, offsets: Floats, noise: float) -> tuple[Schedule, ...]:
    """Exactly feasible schedules near offsets as `repaired` takes them, the simplest first."""
    return tuple(repaired(instance, numerators(offsets, grid), grid) for grid in denominators(offsets, noise))
