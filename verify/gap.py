"""The gap, and what may be said of a value once it is known."""

from fractions import Fraction

from schedcert.instances.bound import Score
from schedcert.instances.numbers import Number


def gap(objective: Number, bound: Number) -> Fraction:
    """The share of the objective that the bound leaves unproven."""
    return Fraction(objective - bound) / objective if objective else Fraction(0)


def deviation(objective: Number, bound: Number) -> Fraction | None:
    """The literature's measure, over the bound. None where that is zero and the objective is not."""
    if not bound:
        return None if objective else Fraction(0)
    return Fraction(objective - bound) / bound


def padded(bound: Score, length: int) -> Score:
    """A bound with zeros for the terms of which it says nothing."""
    return (*bound, *[Fraction(0)] * length)[:length]


def is_optimal(score: Score, bound: Score, tolerance: Fraction) -> bool:
    """Whether the bound meets the score in every term."""
    pairs = zip(score, padded(bound, len(score)), strict=True)
    return all(gap(value, low) <= tolerance for value, low in pairs)


def verdict(claim: Number, bound: Number | None, best: Number | None, tolerance: Fraction) -> str:
    """Judge a claimed value by our bound (None if no schedule exists) and the best schedule that we hold."""
    if bound is None or claim < bound * (1 - tolerance):
        return "impossible"
    if best is None:
        return "open"
    if gap(claim, bound) <= tolerance and gap(best, bound) <= tolerance:
        return "optimal"
    return "suboptimal" if best < claim * (1 - tolerance) else "open"
