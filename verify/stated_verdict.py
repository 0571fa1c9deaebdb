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
    claim, tolerance = stated_number(review.data, "claimed_value"), review.tolerance()
    is_bare = score[:1] != (claim,)
    holds(
        not is_bare or exact_field(review.data, "best_known") is None,
        f"the verdict is on {text(claim)}, and not on the schedule that was certified",
    )
    if tolerance and not review.is_first_release:
        is_explained = is_rounding(claim, max(rounding_of(claim), FLOAT_NOISE), bound, best)
        holds(is_explained, "the tolerance is for a rounded float only")
    due = verdict(claim, bound, best, tolerance)
    holds(
        review.data["verdict"] == due,
        f"the verdict on {text(claim)} is {due}, not {shown(review.data['verdict'])}",
    )
    if due == "impossible":
        review.absent("claimed_gap")
    elif exact_field(review.data, "claimed_gap") is not None:
        check_share(review, "claimed_gap", gap(claim, bound))
    proven = verdict(claim, checked, best, tolerance) == due
    words = f"the claim of {text(claim)} is {due}" + " in the first term" * (len(score) > 1)
    words += review.within() * (verdict(claim, checked if proven else bound, best) != due)
    words += "; that is a bare value, and not the schedule's" * (is_bare and bool(score))
    (review.found.derived if proven else review.found.not_checked).append(words)
