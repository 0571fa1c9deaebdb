"""A saved result's verdict on a claimed value."""

from fractions import Fraction

from schedcert.instances.bound import Score
from schedcert.instances.errors import shown
from schedcert.instances.rows import exact_field
from schedcert.numeric.numbers import text
from schedcert.verify.claims import holds, stated_number
from schedcert.verify.gap import FLOAT_NOISE, gap, is_rounding, rounding_of, verdict
from schedcert.verify.review import Review
from schedcert.verify.stated_bounds import check_share


def check_verdict(
    review: Review, bound: Fraction, best: Fraction | None, checked: Fraction, score: Score
) -> None:
    if review.data.get("verdict") is None:
        review.absent("claimed_gap")
        return
    claim = stated_number(review.data, "claimed_value")
    tolerance = review.tolerance()
    # A bare value is one that the result's schedule does not have.
    is_bare = score[:1] != (claim,)
    holds(
        not is_bare or exact_field(review.data, "best_known") is None,
        f"the verdict is on {text(claim)}, and not on the schedule that was certified",
    )
    if tolerance and not review.is_first_release:
        is_explained = is_rounding(claim, max(rounding_of(claim), FLOAT_NOISE), bound, best)
        holds(is_explained, "the tolerance is for a rounded float only")
    true_verdict = verdict(claim, bound, best, tolerance)
    holds(
        review.data["verdict"] == true_verdict,
        f"the verdict on {text(claim)} is {true_verdict}, not {shown(review.data['verdict'])}",
    )
    if true_verdict == "impossible":
        review.absent("claimed_gap")
    elif exact_field(review.data, "claimed_gap") is not None:
        check_share(review, "claimed_gap", gap(claim, bound))
    is_proven = verdict(claim, checked, best, tolerance) == true_verdict
    words = f"the claim of {text(claim)} is {true_verdict}"
    if len(score) > 1:
        words += " in the first term"
    if verdict(claim, checked if is_proven else bound, best) != true_verdict:
        words += review.within()
    if is_bare and score:
        words += "; that is a bare value, and not the schedule's"
    if is_proven:
        review.found.derived.append(words)
    else:
        review.found.not_checked.append(words)
