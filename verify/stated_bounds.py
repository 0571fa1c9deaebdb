"""A saved result's bounds, and the gap and the status that follow from them."""

import math
from fractions import Fraction

from schedcert.instances.base import listed
from schedcert.instances.bound import Score
from schedcert.instances.errors import shown
from schedcert.numeric.numbers import text
from schedcert.verify.checkers import derive_bound
from schedcert.verify.claims import holds, stated_bound, stated_number
from schedcert.verify.gap import EXACTLY, gap, is_optimal, met_by, padded
from schedcert.verify.review import Review

EVIDENCE = ("checked", "cross-checked", "solver")
# A gap is stored as a float. This is relative to it.
GAP_TOLERANCE = Fraction(1, 10**12)


def written(score: Score) -> str:
    return ", ".join(map(text, score))


def _stated(review: Review, name: str, length: int) -> Score:
    first = stated_bound(review.data, name)
    if length == 1:
        return (first,)
    score = tuple(stated_bound(term, name) for term in review.data["terms"])
    holds(score[0] == first, f"{name} is not that of the first term")
    return score


def check_bounds(review: Review, score: Score) -> tuple[Score, Score]:
    """The stated lower bound, and the bound that the certificate gives."""
    evidence = review.data.get("evidence")
    holds(evidence in EVIDENCE, f"{shown(evidence)} is not a kind of evidence")
    certificate = review.data.get("certificate", {})
    derived = met_by(derive_bound(review.instance, review.objective, certificate), score)
    length = len(derived)
    bound = _stated(review, "lower_bound", length)
    called_checked = [_stated(review, "checked_bound", length)]
    if evidence == "checked":
        called_checked.append(bound)
    for other in listed(review.data.get("bounds", []), "bounds"):
        value = stated_bound(other, "value")
        holds(other.get("evidence", "solver") in EVIDENCE, "a listed bound has no known kind of evidence")
        holds(value <= bound[0], f"the listed bound {text(value)} is above the result's lower bound")
        if other.get("evidence") == "checked":
            called_checked.append(padded((value,), length))
    for stated in called_checked:
        holds(
            all(said <= proven for said, proven in zip(stated, derived, strict=True)),
            f"{written(stated)} is called checked, but the certificate gives {written(derived)}",
        )
    review.found.derived.append(f"no schedule is below {written(derived)}")
    if any(said > proven for said, proven in zip(bound, derived, strict=True)):
        who = "two solvers" if evidence == "cross-checked" else "one solver"
        review.found.not_checked.append(f"the lower bound {written(bound)} rests on the word of {who}")
    elif evidence != "checked":
        review.found.not_judged.append("evidence")
    return bound, derived


def check_gap(review: Review, score: Score, bound: Score, checked: Score) -> None:
    for value, low in zip(score, bound, strict=True):
        holds(low <= value, f"the lower bound {text(low)} is above the schedule's {text(value)}")
    true_gap = gap(score[0], bound[0])
    check_share(review, "gap", true_gap)
    tolerance = review.instance.tolerance if review.is_first_release else EXACTLY
    if review.status == "optimal":
        holds(is_optimal(score, bound, tolerance), "the status is optimal, but the bound is below the value")
        is_derived = is_optimal(score, checked, tolerance)
        within = "" if is_optimal(score, checked if is_derived else bound) else review.within()
        if is_derived:
            review.found.derived.append(f"the schedule is optimal{within}")
        else:
            review.found.not_checked.append(f"that the schedule is optimal{within}")
    if not is_optimal(score, checked):
        most = math.ceil(gap(score[0], checked[0]) * 10**6) / 10**6
        review.found.derived.append(f"the gap is at most {most:.4%}")


def check_share(review: Review, name: str, true_gap: Fraction) -> None:
    stated = stated_number(review.data, name)
    # The first release gave a claim just below the bound a negative gap.
    if true_gap < 0:
        stated = max(stated, EXACTLY)
        true_gap = EXACTLY
    holds(
        abs(stated - true_gap) <= GAP_TOLERANCE * true_gap,
        f"{name} is {float(true_gap)}, not {shown(text(stated))}",
    )
