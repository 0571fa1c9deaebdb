"""Check every claim of a saved result again."""

import math
import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from schedcert.instances.base import listed
from schedcert.instances.bound import Score
from schedcert.instances.errors import InputError, located, shown, unknown
from schedcert.instances.files import read_json
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import exact_field, schedule_from_rows
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import text
from schedcert.verify.checkers import derive_bound, evaluate, explain_infeasibility
from schedcert.verify.claims import FalseClaimError, holds, stated_bound, stated_number
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.fields import CertificateError
from schedcert.verify.gap import EXACTLY, gap, is_optimal, met_by, padded, verdict
from schedcert.verify.operations.lateness import check_job_rows
from schedcert.verify.report import Report
from schedcert.version import VERSION

FORMAT_VERSION = 1
STATUSES = ("optimal", "feasible", "infeasible", "invalid", "unknown")
EVIDENCE = ("checked", "cross-checked", "solver")
OF_A_SOLUTION = ("gap", "jobs", "terms", "best_known", "best_schedule")
# The fields that `check` derives, or lists as not checked. The report names any other as not judged.
JUDGED = {
    *("format_version", "instance", "certificate", "status", "objective_name", "objective", "schedule"),
    *("lower_bound", "checked_bound", "bounds", "evidence", "violations", "reason", "tolerance"),
    *("verdict", "claimed_value", "claimed_gap", "routing", *OF_A_SOLUTION),
}
# A gap is stored as a float. This is relative to it.
GAP_TOLERANCE = Fraction(1, 10**12)


def check(result: Any, *, require: str | None = None) -> Report:
    """Check a result's schedule, objective, bounds, gap and status.

    Parameters
    ----------
    result
        A `Result`, the path of a saved one, or its parsed JSON.
    require
        "checked" to fail on a bound that rests on a solver's word.
    """
    if require not in (None, "checked"):
        raise unknown("requirement", require, ["checked"])
    if isinstance(result, str | os.PathLike):
        with located(result):
            return check(_as_result(read_json(result)), require=require)
    if hasattr(result, "to_json"):
        result = jsontext.loads(result.to_json())
    report = _Review(_as_result(result)).report()
    if require and report.not_checked:
        report.failures.append("a checked bound is required, and this one rests on a solver's word")
    return report


def _as_result(data: Any) -> Mapping[str, Any]:
    if not isinstance(data, Mapping) or "format_version" not in data:
        raise InputError("not a schedcert result: it has no 'format_version'")
    if data["format_version"] != FORMAT_VERSION:
        raise InputError(f"format version {shown(data['format_version'])} needs a later release of schedcert")
    return data


def _written(score: Score) -> str:
    return ", ".join(map(text, score))


class _Review:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = data
        with located("instance"):
            self.instance = instance_from_json(data.get("instance"))
        self.objective = self.instance.objective_named(data.get("objective_name", ""))
        self.status = data.get("status")
        self.found = Report(
            not_judged=[name for name in data if str(name).removesuffix("_exact") not in JUDGED]
        )
        # The first release wrote no tolerance, and allowed the instance's for the status and any claim.
        self.is_first_release = "tolerance" not in data

    def report(self) -> Report:
        try:
            holds(self.status in STATUSES, f"{shown(self.status)} is not a status")
            holds(0 <= self._tolerance() <= self.instance.tolerance, "no such tolerance is allowed here")
            routing = getattr(self.instance, "routing", None)
            holds(self.data.get("routing") in (None, routing), "the routing is not that of the instance")
            if self.status == "infeasible":
                self._infeasibility()
            else:
                self._absent("reason")
                self._solution()
        except CertificateError as error:
            self.found.failures.append(f"the certificate does not hold: {error}")
        except (FalseClaimError, InputError) as error:
            self.found.failures.append(str(error))
        return self.found

    def _tolerance(self) -> Fraction:
        return self.instance.tolerance if self.is_first_release else stated_number(self.data, "tolerance")

    def _within(self) -> str:
        whose = "release 0.1.0" if self.is_first_release else "a rounded float"
        return f" to within {float(self._tolerance()):g} of its value, the tolerance of {whose}"

    def _same_words(self, name: str, stated: list[Any], derived: list[str]) -> None:
        """Another release may have put the same facts in other words, which cannot be judged."""
        if not stated or sorted(map(str, stated)) == sorted(derived):
            return
        odd = next((words for words in stated if words not in derived), None)
        which = f"{name!r} is not complete" if odd is None else f"{name!r} says {shown(odd)}"
        holds(
            self.is_first_release or self.data.get("schedcert_version") != VERSION,
            f"{which}, but that is not what was derived",
        )
        self.found.not_checked.append(f"{which}, in the words of another release")

    def _absent(self, *fields: str) -> None:
        for name in fields:
            stated = exact_field(self.data, name)
            holds(stated is None or stated == [], f"{name!r} has no place in this result")

    def _infeasibility(self) -> None:
        reason = explain_infeasibility(self.instance, self.data.get("certificate", {}))
        self.found.derived.append(f"the instance has no schedule: {reason}")
        self._same_words("reason", str(self.data.get("reason", reason)).split("\n"), reason.split("\n"))
        self._absent("objective", "schedule", "violations", "claimed_gap", *OF_A_SOLUTION)
        self._absent("lower_bound", "checked_bound", "bounds")
        holds(self.data.get("evidence") == "checked", "the evidence is a certificate, and so is 'checked'")
        if self.data.get("verdict") is not None:
            claim = stated_number(self.data, "claimed_value")
            holds(self.data["verdict"] == "impossible", "every claim on this instance is impossible")
            self.found.derived.append(f"the claim of {text(claim)} is impossible")

    def _evaluate(self, name: str) -> Evaluation:
        with located(name):
            return evaluate(
                self.instance, self.objective, schedule_from_rows(self.instance, self.data.get(name))
            )

    def _feasible(self, name: str, value_name: str) -> tuple[Score, Evaluation]:
        evaluation = self._evaluate(name)
        self.found.failures += [violation.message for violation in evaluation.violations]
        if evaluation.violations or evaluation.score is None:
            raise FalseClaimError(f"the {name.replace('_', ' ')} is not feasible")
        stated, value = stated_number(self.data, value_name), evaluation.score[0]
        holds(
            stated == value, f"{value_name} is given as {text(stated)}, but the schedule's is {text(value)}"
        )
        self.found.derived.append(f"the {name.replace('_', ' ')} is feasible, with value {text(value)}")
        return evaluation.score, evaluation

    def _solution(self) -> None:
        if self.status in ("optimal", "feasible"):
            score, evaluation = self._feasible("schedule", "objective")
            self._absent("violations")
            self._terms(evaluation)
            if "jobs" in self.data:
                schedule = schedule_from_rows(self.instance, self.data["schedule"])
                check_job_rows(self.data["jobs"], self.instance, schedule)
            bound, checked = self._bounds(score)
            self._gap(score, bound, checked)
            best = score
            if exact_field(self.data, "best_known") is None:
                self._absent("best_schedule")
            else:
                best = self._feasible("best_schedule", "best_known")[0]
                holds(best < score, "best_known is no better than the objective")
            holds(bound <= best, f"the lower bound {_written(bound)} is above a feasible schedule")
            self._verdict(bound[0], best[0], checked[0], score)
            return
        if self.status == "invalid":
            self._violations()
        else:
            self._absent("objective", "schedule", "violations")
        self._absent(*OF_A_SOLUTION)
        bound, checked = self._bounds(())
        self._verdict(bound[0], None, checked[0], ())

    def _violations(self) -> None:
        evaluation = self._evaluate("schedule")
        holds(self.data["schedule"] or self.data.get("violations"), "there is no schedule to be invalid")
        holds(evaluation.violations, "the schedule is called invalid, but it is feasible")
        if exact_field(self.data, "objective") is not None:
            stated = stated_number(self.data, "objective")
            holds(evaluation.score and stated == evaluation.score[0], "the objective is not the schedule's")
        self.found.derived += [f"the schedule is invalid: {each.message}" for each in evaluation.violations]
        stated_violations = listed(self.data.get("violations", []), "violations")
        self._same_words("violations", stated_violations, [each.message for each in evaluation.violations])

    def _terms(self, evaluation: Evaluation) -> None:
        terms = listed(self.data.get("terms", []), "terms")
        values = [stated_number(term, "value") for term in terms]
        stated = tuple((term.get("name"), value) for term, value in zip(terms, values, strict=True))
        holds(stated == evaluation.terms, "the terms are not those of the schedule")
        if len(evaluation.score or ()) == 1:
            bounds = [exact_field(term, name) for term in terms for name in ("lower_bound", "checked_bound")]
            holds(all(bound is None for bound in bounds), "the terms of a sum have no bounds of their own")

    def _stated(self, name: str, length: int) -> Score:
        first = stated_bound(self.data, name)
        if length == 1:
            return (first,)
        score = tuple(stated_bound(term, name) for term in self.data["terms"])
        holds(score[0] == first, f"{name} is not that of the first term")
        return score

    def _bounds(self, score: Score) -> tuple[Score, Score]:
        """The stated lower bound, and the bound that the certificate gives."""
        evidence = self.data.get("evidence")
        holds(evidence in EVIDENCE, f"{shown(evidence)} is not a kind of evidence")
        certificate = self.data.get("certificate", {})
        derived = met_by(derive_bound(self.instance, self.objective, certificate), score)
        length = len(derived)
        bound = self._stated("lower_bound", length)
        called_checked = [self._stated("checked_bound", length)] + [bound] * (evidence == "checked")
        for other in listed(self.data.get("bounds", []), "bounds"):
            value = stated_bound(other, "value")
            holds(other.get("evidence", "solver") in EVIDENCE, "a listed bound has no known kind of evidence")
            holds(value <= bound[0], f"the listed bound {text(value)} is above the result's lower bound")
            called_checked += [padded((value,), length)] * (other.get("evidence") == "checked")
        for stated in called_checked:
            holds(
                all(said <= proven for said, proven in zip(stated, derived, strict=True)),
                f"{_written(stated)} is called checked, but the certificate gives {_written(derived)}",
            )
        self.found.derived.append(f"no schedule is below {_written(derived)}")
        if any(said > proven for said, proven in zip(bound, derived, strict=True)):
            who = "two solvers" if evidence == "cross-checked" else "one solver"
            self.found.not_checked.append(f"the lower bound {_written(bound)} rests on the word of {who}")
        elif evidence != "checked":
            self.found.not_judged.append("evidence")
        return bound, derived

    def _gap(self, score: Score, bound: Score, checked: Score) -> None:
        for value, low in zip(score, bound, strict=True):
            holds(low <= value, f"the lower bound {text(low)} is above the schedule's {text(value)}")
        true_gap = gap(score[0], bound[0])
        self._same_gap("gap", true_gap)
        tolerance = self.instance.tolerance if self.is_first_release else EXACTLY
        if self.status == "optimal":
            holds(
                is_optimal(score, bound, tolerance), "the status is optimal, but the bound is below the value"
            )
            is_derived = is_optimal(score, checked, tolerance)
            within = "" if is_optimal(score, checked if is_derived else bound) else self._within()
            if is_derived:
                self.found.derived.append(f"the schedule is optimal{within}")
            else:
                self.found.not_checked.append(f"that the schedule is optimal{within}")
        if not is_optimal(score, checked):
            most = math.ceil(gap(score[0], checked[0]) * 10**6) / 10**6
            self.found.derived.append(f"the gap is at most {most:.4%}")

    def _same_gap(self, name: str, true_gap: Fraction) -> None:
        stated = stated_number(self.data, name)
        # The first release gave a claim just below the bound a negative gap.
        stated, true_gap = (max(each, EXACTLY) if true_gap < 0 else each for each in (stated, true_gap))
        holds(
            abs(stated - true_gap) <= GAP_TOLERANCE * true_gap,
            f"{name} is {float(true_gap)}, not {shown(text(stated))}",
        )

    def _verdict(self, bound: Fraction, best: Fraction | None, checked: Fraction, score: Score) -> None:
        if self.data.get("verdict") is None:
            self._absent("claimed_gap")
            return
        claim, tolerance = stated_number(self.data, "claimed_value"), self._tolerance()
        is_bare = score[:1] != (claim,)
        holds(
            not is_bare or exact_field(self.data, "best_known") is None,
            f"the verdict is on {text(claim)}, and not on the schedule that was certified",
        )
        due = verdict(claim, bound, best, tolerance)
        holds(
            self.data["verdict"] == due,
            f"the verdict on {text(claim)} is {due}, not {shown(self.data['verdict'])}",
        )
        if due == "impossible":
            self._absent("claimed_gap")
        elif exact_field(self.data, "claimed_gap") is not None:
            self._same_gap("claimed_gap", gap(claim, bound))
        proven = verdict(claim, checked, best, tolerance) == due
        words = f"the claim of {text(claim)} is {due}" + " in the first term" * (len(score) > 1)
        words += self._within() * (verdict(claim, checked if proven else bound, best) != due)
        words += "; that is a bare value, and not the schedule's" * (is_bare and bool(score))
        (self.found.derived if proven else self.found.not_checked).append(words)
