"""Check every claim of a saved front again."""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from schedcert.instances.base import counted, listed
from schedcert.instances.errors import InputError, checked_keys, located, shown
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import schedule_from_rows
from schedcert.numeric.numbers import exact, text
from schedcert.verify.claims import FalseClaimError, holds
from schedcert.verify.fields import CertificateError
from schedcert.verify.fronts import geometry
from schedcert.verify.fronts.criteria import THREE_CRITERIA, Criteria, FrontBound
from schedcert.verify.fronts.geometry import NO_LIMIT, Vector
from schedcert.verify.fronts.verdicts import CREDIBLE, are_efficient, shares, verdicts
from schedcert.verify.report import Report
from schedcert.verify.stated_bounds import GAP_TOLERANCE

JUDGED = {
    *("format_version", "instance", "objectives", "points", "bounds", "complete", "evidence"),
    *("given", "hypervolume"),
}


def _is_whole(vector: Vector) -> bool:
    return all(count == NO_LIMIT or (isinstance(count, int) and count >= 0) for count in vector)


def _percent(share: Fraction) -> str:
    return f"{math.floor(share * 10**4) / 10**4:.2%}"


class FrontReview:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = data
        with located("instance"):
            self._instance = instance_from_json(data.get("instance"))
        self._found = Report(not_judged=[name for name in data if name not in JUDGED])

    def report(self) -> Report:
        try:
            # The first fronts were all of the single machine, and did not name their objectives.
            names = listed(self._data.get("objectives", THREE_CRITERIA), "objectives")
            self._criteria = Criteria(self._instance, names)
            holds(self._criteria.names == tuple(names), "the objectives do not have their own names")
            points = self._points()
            bounds = self._bounds()
            holds(not any(geometry.are_refuted(bounds, points)), "a bound is at or above a point")
            self._completeness(points, bounds)
            self._hypervolume(points, self._given(points, bounds), bounds)
        except (FalseClaimError, InputError) as error:
            self._found.failures.append(str(error))
        return self._found

    def _vector(self, values: Any, what: str) -> Vector:
        values = listed(values, what)
        holds(len(values) == len(self._criteria), f"{what} must have a value for each objective")
        return self._criteria.in_units([None if value is None else exact(value) for value in values])

    def _stated(self, entry: Mapping[str, Any], what: str) -> Vector:
        terms = [checked_keys(term, ("name", "value")) for term in listed(entry.get("terms"), "terms")]
        names = tuple(term["name"] for term in terms)
        holds(names == self._criteria.names, f"the terms of {what} are not the objectives")
        return self._criteria.in_units([exact(term["value"]) for term in terms])

    def _attained(self, entry: Mapping[str, Any], what: str) -> Vector:
        vector, violations = self._criteria.evaluate(schedule_from_rows(self._instance, entry["schedule"]))
        if violations or vector is None:
            raise FalseClaimError(f"the schedule of {what} is not feasible: {violations[0]}")
        words = self._criteria.in_words(vector)
        holds(self._stated(entry, what) == vector, f"the terms of {what} should be {words}")
        return vector

    def _points(self) -> list[Vector]:
        points = []
        for number, entry in enumerate(listed(self._data["points"], "points"), 1):
            with located(what := f"point {number}"):
                points.append(self._attained(checked_keys(entry, ("terms", "schedule")), what))
            holds(_is_whole(points[-1]), f"the terms of {what} are not in whole units")
        holds(geometry.undominated(points) == sorted(points), "some point matches or beats another")
        if points:
            self._found.derived.append(
                f"{counted(len(points), 'point')}: each is feasible, with its terms, and none beats another"
            )
        return points

    def _bounds(self) -> list[Vector]:
        bounds = []
        for number, entry in enumerate(listed(self._data.get("bounds", []), "bounds"), 1):
            with located(what := f"bound {number}"):
                checked_keys(entry, ("at_most", "certificate"), ("objective",))
                limits = self._vector(entry["at_most"], f"'at_most' of {what}")
                holds(_is_whole(limits), f"the limits of {what} are negative, or not in whole units")
                try:
                    self._criteria.require_proven(
                        FrontBound(limits, entry["certificate"], entry.get("objective"))
                    )
                except CertificateError as error:
                    raise FalseClaimError(f"the certificate of {what} does not hold: {error}") from None
            bounds.append(limits)
        if bounds:
            self._found.derived.append(f"{counted(len(bounds), 'bound')}: no schedule is at most any of them")
        return bounds

    def _completeness(self, points: list[Vector], bounds: list[Vector]) -> None:
        complete = self._data.get("complete")
        evidence = self._data.get("evidence")
        holds(isinstance(complete, bool), "'complete' must be true or false")
        allowed = ("checked", "solver") if complete else (None,)
        holds(evidence in allowed, f"the evidence cannot be {shown(evidence)} for this front")
        room = geometry.open_corners(points, bounds, len(self._criteria))
        if not room:
            self._found.derived.append("the front is complete" if points else "the instance has no schedule")
            return
        holds(
            evidence != "checked",
            f"it is called complete, but the bounds leave room at {self._criteria.in_words(room[0])}",
        )
        if complete:
            holds(self._criteria.single and points, "no solver's word makes such a front complete")
            self._found.not_checked.append("that the front is complete rests on the word of one solver")
        if efficient := sum(are_efficient(points, bounds)):
            self._found.derived.append(f"no schedule beats {efficient} of the points")

    def _invalid(self, entry: Mapping[str, Any], what: str) -> None:
        if "schedule" not in entry:
            checked_keys(entry, ("verdict", "violations"), ())
            holds(listed(entry["violations"], "violations"), f"{what} is called invalid, but has no cause")
            self._found.not_judged.append(f"that {what} could not be read")
            return
        checked_keys(entry, ("verdict", "schedule", "violations"), ("terms",))
        vector, violations = self._criteria.evaluate(schedule_from_rows(self._instance, entry["schedule"]))
        holds(
            violations and entry["violations"], f"{what} is called invalid, but breaks no rule or names none"
        )
        holds("terms" not in entry or self._stated(entry, what) == vector, f"the terms of {what} are wrong")
        if sorted(map(str, listed(entry["violations"], "violations"))) != sorted(violations):
            self._found.not_judged.append(f"the words for the violations of {what}")

    def _given(self, points: list[Vector], bounds: list[Vector]) -> list[Vector]:
        """Returns those that may be real."""
        entries = listed(self._data.get("given", []), "given")
        vectors = {}
        for number, entry in enumerate(entries, 1):
            with located(what := f"given point {number}"):
                if isinstance(entry, Mapping) and entry.get("verdict") == "invalid":
                    self._invalid(entry, what)
                    continue
                checked_keys(entry, ("verdict", "terms"), ("schedule", "dominated_by"))
                vectors[number] = (self._attained if "schedule" in entry else self._stated)(entry, what)
        credible = []
        judged = verdicts(list(vectors.values()), points, bounds)
        for (number, vector), (verdict, first) in zip(vectors.items(), judged, strict=True):
            entry = entries[number - 1]
            what = f"given point {number}"
            holds(
                entry["verdict"] == verdict,
                f"the verdict on {what} is {verdict}, not {shown(entry['verdict'])}",
            )
            better = None if first is None else first + 1
            said = entry.get("dominated_by")
            holds(
                said == better and not isinstance(said, bool),
                f"'dominated_by' of {what} should be {better or 'absent'}",
            )
            if verdict in CREDIBLE:
                credible.append(vector)
        checked = [entry for entry in entries if "schedule" in entry or "terms" in entry]
        if checked:
            counts = Counter(entry["verdict"] for entry in checked)
            words = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
            self._found.derived.append(f"the verdicts on the given points: {words}")
        return credible

    def _hypervolume(self, points: list[Vector], given: list[Vector], bounds: list[Vector]) -> None:
        if self._data.get("hypervolume") is None:
            return
        sets = {"share": points, "given_share": given} if self._data.get("given") else {"share": points}
        with located("hypervolume"):
            stated = checked_keys(self._data["hypervolume"], ("reference", *sets))
            reference = self._vector(stated["reference"], "the reference point")
            holds(NO_LIMIT not in reference, "the reference point lacks a value")
            true_shares = shares(list(sets.values()), bounds, reference)
            holds(true_shares, "the bounds allow no hypervolume below the reference point")
            for name, share in zip(sets, true_shares or (), strict=True):
                said = exact(stated[name])
                holds(
                    abs(said - share) <= GAP_TOLERANCE * share,
                    f"the hypervolume's {name} is {float(share)}, not {shown(text(said))}",
                )
                whose = "points" if name == "share" else "given points"
                self._found.derived.append(
                    f"the {whose} have {_percent(share)} of the most hypervolume that the bounds allow, "
                    f"up to {self._criteria.in_words(reference)}"
                )
