"""The gap, and what may be said of a value once it is known."""

from fractions import Fraction

from schedcert.instances.bound import Score
from schedcert.numeric.numbers import Number, decimal_places

EXACTLY = Fraction(0)
# The most that arithmetic in floats is taken to have added to a number.
FLOAT_NOISE = Fraction(1, 10**6)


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
    met = 0
    while met < min(len(bound), len(score)) and bound[met] == score[met]:
        met += 1
    return padded(bound[: met + 1], max(len(score), 1))


def is_optimal(score: Score, bound: Score, tolerance: Fraction = EXACTLY) -> bool:
    """Whether the bound meets the score in every term."""
    pairs = zip(score, padded(bound, len(score)), strict=True)
    return all(gap(value, low) <= tolerance for value, low in pairs)


def verdict(claim: Number, bound: Number | None, best: Number | None, tolerance: Fraction = EXACTLY) -> str:
    """Judge a claimed value by our bound (None if no schedule exists) and the best schedule that we hold."""
    if bound is None or claim < bound * (1 - tolerance):
        return "impossible"
    if best is None:
        return "open"
    if gap(claim, bound) <= tolerance and gap(best, bound) <= tolerance:
        return "optimal"
    return "suboptimal" if best < claim * (1 - tolerance) else "open"


def rounding_of(number: Number) -> Fraction:
    """How far a number may be from the one that was meant, by its digits. Zero unless it is a rounded float.

    That takes decimals, and 10 to 17 digits. With 15 or more it is a float in full, noise included.
    """
    places = decimal_places(Fraction(number))
    digits = len(str(abs(int(number * 10**places)))) if places else 0
    if not places or not 10 <= digits <= 17:
        return EXACTLY
    return max(Fraction(1, 2 * 10**places), FLOAT_NOISE if digits >= 15 else EXACTLY)


def is_rounding(claim: Number, rounding: Fraction, *values: Number | None) -> bool:
    """Whether the claim misses one of these values by no more than its rounding."""
    return any(0 < abs(Fraction(claim) - each) <= rounding for each in values if each is not None)


def tolerant_verdict(
    claim: Number, rounding: Fraction, bound: Number | None, best: Number | None, tolerance: Fraction
) -> tuple[str, Fraction]:
    """The verdict, and the tolerance that it needed: none, unless the claim's `rounding` calls for it."""
    exact = verdict(claim, bound, best)
    tolerant = verdict(claim, bound, best, tolerance)
    is_explained = is_rounding(claim, rounding, bound, best)
    return (tolerant, tolerance) if is_explained and tolerant != exact else (exact, EXACTLY)
