"""What becomes of a plan in some draws of its times."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.base import Name
from schedcert.numeric.numbers import Floats, Ints, narrow

# Drawn times are whole numbers, in a unit that is so many times finer than the plan's.
PARTS = 1000
# A factor on a time is a whole number of these parts of 1.
FACTOR_PARTS = 2**20

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Arrays with a row for each draw, in the user's units. A column is a job, or a cyclic plan's run.

    `broken` says, for each rule that waiting cannot keep, in which draws it did not hold.
    """

    values: Floats
    ends: Floats
    is_on_time: Mask
    broken: dict[str, Mask]


class PlanReplay(Protocol):
    """A plan that can be carried out with other times."""

    # How many times there are to draw.
    size: int
    # How many draws to ask for at once, and in all unless the user says.
    batch: int
    usual_draws: int
    # For each column of the outcomes, the fields that name it, and its due date if it has one.
    subjects: list[dict[str, Name]]
    due: list[Fraction | None]

    def outcomes(self, factors: Ints) -> Outcomes:
        """`factors` has a row for each draw, in `FACTOR_PARTS`."""


def drawn_times(times: Ints, factors: Ints) -> Ints:
    """Each time times its factor, rounded. Work stays work, however short."""
    is_small = times.dtype != object and int(times.max(initial=0)) * 2 * FACTOR_PARTS < 2**62
    if not is_small:
        times = times.astype(object)
        factors = factors.astype(object)
    rounded = (times * factors + FACTOR_PARTS // 2) // FACTOR_PARTS
    return np.maximum(rounded, np.minimum(times, 1))


def in_user_units(counts: Any, unit: Fraction) -> Floats:
    """It divides last, so that 3000 thousandths are just 3.0."""
    counts = narrow(counts)
    if counts.dtype == object or max(unit.numerator, unit.denominator) > 2**53:
        return np.asarray(counts.astype(object) * unit.numerator / unit.denominator, dtype=np.float64)
    return counts.astype(np.float64) * unit.numerator / unit.denominator
