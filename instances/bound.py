"""A lower bound and what it rests on."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

# An objective's value: one number, or several that are compared in order.
Score = tuple[Fraction, ...]
# A JSON object with a "kind", which may hold integer arrays in place of lists.
Certificate = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Bound:
    """No schedule scores below `(value, *later)`, in the user's units.

    It comes with a `certificate` from which `verify` derives it again, or with the `solver` whose word it
    is. `later` bounds the second and third terms of a lexicographic objective, each among the schedules
    that meet the bounds before it.
    """

    value: Fraction
    source: str
    certificate: Certificate | None = None
    solver: str | None = None
    later: Score = ()

    @property
    def score(self) -> Score:
        return (self.value, *self.later)
