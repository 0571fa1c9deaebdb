"""The gap, and what may be said of a value once it is known."""

from fractions import Fraction

from schedcert.instances.bound import Score
from schedcert.numeric.numbers import Number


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


def met_by(bound: Score, score: Score) -> Score:
    """A later term's bound holds among the schedules that meet the bounds before it. Those are the optimal
    ones only if there are any, so it counts only as far as the schedule shows that."""
    met = next((at for at, low in enumerate(bound[: len(score)]) if low != score[at]), len(score))
    return padded(bound[: met + 1], max(len(score), 1))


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
