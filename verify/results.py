"""Check every claim of a saved result again."""

import os
from collections.abc import Mapping
from typing import Any

from schedcert.instances.base import listed
from schedcert.instances.bound import Score
from schedcert.instances.errors import InputError, located, shown, unknown
from schedcert.instances.files import PathLike, read_json
from schedcert.instances.rows import exact_field, schedule_from_rows
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import text
from schedcert.verify.checkers import evaluate, explain_infeasibility
from schedcert.verify.claims import FalseClaimError, holds, stated_number
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.fields import CertificateError
from schedcert.verify.folder_names import with_found_folder
from schedcert.verify.operations.lateness import check_job_rows
from schedcert.verify.promise import check_promise
from schedcert.verify.report import Report
from schedcert.verify.review import OF_A_SOLUTION, Review
from schedcert.verify.stated_bounds import check_bounds, check_gap, written
from schedcert.verify.stated_verdict import check_verdict

FORMAT_VERSION = 1
STATUSES = ("optimal", "feasible", "infeasible", "invalid", "unknown")


def check(result: Any, *, require: str | None = None, proof: PathLike | None = None) -> Report:
    """Check a result's schedule, objective, bounds, gap and status, or all that a front states.

    Parameters
    ----------
    result
        A `Result` or a front, the path of a saved one, or its parsed JSON.
    require
        "checked" to fail on a bound that rests on a solver's word.
    proof
        Where the folder of a long proof is now, if it is not where the result says.
    """
    if require not in (None, "checked"):
        raise unknown("requirement", require, ["checked"])
    if not isinstance(proof, str | os.PathLike | None):
        raise InputError(f"proof is the path of a folder, not {shown(proof)}")
    if isinstance(result, str | os.PathLike):
        with located(result):
            return _report(_with_folder(read_json(result), result, proof), require)
    if hasattr(result, "to_json"):
        result = jsontext.loads(result.to_json())
    return _report(_with_folder(result, None, proof), require)


def _with_folder(result: Any, file: PathLike | None, proof: PathLike | None) -> Mapping[str, Any]:
    data = as_result(result)
    if "certificate" not in data:
        return data
    return {**data, "certificate": with_found_folder(data["certificate"], file, proof)}


def _report(data: Mapping[str, Any], require: str | None) -> Report:
    report = _review_of(data).report()
    if require and report.not_checked:
        report.failures.append("a checked bound is required, and this one rests on a solver's word")
    return report


def as_result(data: Any) -> Mapping[str, Any]:
    if not isinstance(data, Mapping) or "format_version" not in data:
        raise InputError("not a schedcert result: it has no 'format_version'")
    if data["format_version"] != FORMAT_VERSION:
        raise InputError(f"format version {shown(data['format_version'])} needs a later release of schedcert")
    return data


def _review_of(data: Mapping[str, Any]) -> Any:
    if "points" in data and "status" not in data:
        from schedcert.verify.fronts.review import FrontReview

        return FrontReview(data)
    return _WholeReview(data)


class _WholeReview(Review):
    def report(self) -> Report:
        try:
            holds(self.status in STATUSES, f"{shown(self.status)} is not a status")
            holds(0 <= self.tolerance() <= self.instance.tolerance, "no such tolerance is allowed here")
            routing = getattr(self.instance, "routing", None)
            holds(self.data.get("routing") in (None, routing), "the routing is not that of the instance")
            if self.status == "infeasible":
                self._infeasibility()
            else:
                self.absent("reason")
                if self.status in ("optimal", "feasible"):
                    self._solution()
                else:
                    self._no_solution()
            check_promise(self)
        except CertificateError as error:
            self.found.failures.append(f"the certificate does not hold: {error}")
        except (FalseClaimError, InputError) as error:
            self.found.failures.append(str(error))
        except MemoryError:
            self.found.failures.append("there is too little memory to check it")
        return self.found

    def _infeasibility(self) -> None:
        reason = explain_infeasibility(self.instance, self.data.get("certificate", {}))
        self.found.derived.append(f"the instance has no schedule: {reason}")
        self.same_words("reason", str(self.data.get("reason", reason)).split("\n"), reason.split("\n"))
        self.absent("objective", "schedule", "violations", "claimed_gap", *OF_A_SOLUTION)
        self.absent("lower_bound", "checked_bound", "bounds")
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
        stated = stated_number(self.data, value_name)
        value = evaluation.score[0]
        holds(
            stated == value, f"{value_name} is given as {text(stated)}, but the schedule's is {text(value)}"
        )
        self.found.derived.append(f"the {name.replace('_', ' ')} is feasible, with value {text(value)}")
        return evaluation.score, evaluation

    def _solution(self) -> None:
        score, evaluation = self._feasible("schedule", "objective")
        self.absent("violations")
        self._terms(evaluation)
        if "jobs" in self.data:
            schedule = schedule_from_rows(self.instance, self.data["schedule"])
            check_job_rows(self.data["jobs"], self.instance, schedule)
        bound, checked = check_bounds(self, score)
        check_gap(self, score, bound, checked)
        best = score
        if exact_field(self.data, "best_known") is None:
            self.absent("best_schedule")
        else:
            best, _ = self._feasible("best_schedule", "best_known")
            holds(best < score, "best_known is no better than the objective")
        holds(bound <= best, f"the lower bound {written(bound)} is above a feasible schedule")
        check_verdict(self, bound[0], best[0], checked[0], score)

    def _no_solution(self) -> None:
        if self.status == "invalid":
            self._violations()
        else:
            self.absent("objective", "schedule", "violations")
        self.absent(*OF_A_SOLUTION)
        bound, checked = check_bounds(self, ())
        check_verdict(self, bound[0], None, checked[0], ())

    def _violations(self) -> None:
        evaluation = self._evaluate("schedule")
        holds(self.data["schedule"] or self.data.get("violations"), "there is no schedule to be invalid")
        holds(evaluation.violations, "the schedule is called invalid, but it is feasible")
        if exact_field(self.data, "objective") is not None:
            stated = stated_number(self.data, "objective")
            holds(evaluation.score and stated == evaluation.score[0], "the objective is not the schedule's")
        self.found.derived += [f"the schedule is invalid: {each.message}" for each in evaluation.violations]
        stated_violations = listed(self.data.get("violations", []), "violations")
        self.same_words("violations", stated_violations, [each.message for each in evaluation.violations])

    def _terms(self, evaluation: Evaluation) -> None:
        terms = listed(self.data.get("terms", []), "terms")
        values = [stated_number(term, "value") for term in terms]
        stated = tuple((term.get("name"), value) for term, value in zip(terms, values, strict=True))
        holds(stated == evaluation.terms, "the terms are not those of the schedule")
        if len(evaluation.score or ()) == 1:
            bounds = [exact_field(term, name) for term in terms for name in ("lower_bound", "checked_bound")]
            holds(all(bound is None for bound in bounds), "the terms of a sum have no bounds of their own")
