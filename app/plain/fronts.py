"""What a front states."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from schedcert.plain.basics import (
    Evaluation,
    Json,
    Score,
    Table,
    entry,
    known_keys,
    listed,
    need,
    number,
    simplest,
)
from schedcert.plain.front_space import Space, hypervolume_share
from schedcert.plain.job_sets import job_sets
from schedcert.plain.kinds import derive, problem_of, refute
from schedcert.plain.schedules import evaluate_shop
from schedcert.plain.shop import MACHINE_TIME, REGULAR
from schedcert.plain.single import three_terms

THREE_CRITERIA = ["weighted completion", "max weighted tardiness", "max weighted earliness"]
THREE_CRITERIA_KINDS: Table = {"job-sets": job_sets}
ONE_CRITERION_KINDS: Table = {"terms": three_terms}


class FrontReview:
    """As `Review`. Vectors count in each objective's unit, and `math.inf` is no limit."""

    def __init__(self, front: Json) -> None:
        need(front["format_version"] == 1, "this checker reads format 1")
        self.front = front
        self.instance = front["instance"]
        self.names = listed(front.get("objectives", THREE_CRITERIA))
        self.is_never_idle = self.names == THREE_CRITERIA
        if self.is_never_idle:
            self.shops = [problem_of(self.instance, "lex")]
            need(self.shops[0].is_never_idle, "the instance does not have these criteria")
            self.units = [self.shops[0].worth] * 3
        else:
            need(len(set(self.names)) == len(self.names) in (2, 3), "there must be 2 or 3 objectives")
            need(set(self.names) <= {*REGULAR, *MACHINE_TIME}, "a front cannot have these objectives")
            self.shops = [problem_of(self.instance, name) for name in self.names]
            self.units = [shop.worth for shop in self.shops]

    def in_units(self, values: Any) -> Any:
        pairs = zip(values, self.units, strict=True)
        return tuple(math.inf if value is None else simplest(Fraction(value, unit)) for value, unit in pairs)

    def terms(self, holder: Json) -> Score:
        terms = listed(holder["terms"])
        for term in terms:
            known_keys(term, "name value")
        need([term["name"] for term in terms] == self.names, "some terms are not the objectives")
        return self.in_units([number(term["value"]) for term in terms])

    def evaluated(self, holder: Json) -> Evaluation:
        found = [evaluate_shop(shop, holder["schedule"]) for shop in self.shops]
        faults = [fault for each in found for fault in each.faults]
        return Evaluation(faults, tuple(value for each in found for value in each.score))

    def attained(self, holder: Json) -> Score:
        """Its stated terms, once its schedule is seen to be feasible and to have them."""
        found = self.evaluated(holder)
        need(not found.faults, f"a schedule is not feasible: {'; '.join(found.faults[:3])}")
        need(self.terms(holder) == self.in_units(found.score), "some terms are not those of their schedule")
        return self.terms(holder)

    def point(self, holder: Json) -> Score:
        known_keys(holder, "terms schedule")
        point = self.attained(holder)
        need(all(type(value) is int for value in point), "a point is not in whole units")
        return point

    def bound(self, holder: Json) -> Score:
        """A vector of which the certificate shows that no schedule is at or below it."""
        known_keys(holder, "at_most certificate objective")
        given = listed(holder["at_most"], len(self.names))
        limits = self.in_units([None if value is None else number(value) for value in given])
        is_whole = all(value == math.inf or (type(value) is int and value >= 0) for value in limits)
        need(is_whole, "a bound is negative, or not in whole units")
        certificate = holder["certificate"]
        objective = holder.get("objective")
        need(objective is None or objective in self.names, "a bound is on another objective")
        caps = [
            {"type": "at-most", "objective": name, "value": value}
            for name, value in zip(self.names, given, strict=True)
            if value is not None and name != objective
        ]
        capped = self.instance | {"constraints": [*(self.instance.get("constraints") or []), *caps]}
        if objective is not None:
            axis = self.names.index(objective)
            if self.is_never_idle:
                check = entry(ONE_CRITERION_KINDS, certificate["kind"], "kind")
                least = check(self.shops[0].under("composite"), certificate)[axis]
            else:
                least = Fraction(derive(problem_of(capped, objective), certificate)[0], self.units[axis])
            need(least > limits[axis], f"a bound on {objective} does not pass its limit")
        elif self.is_never_idle:
            entry(THREE_CRITERIA_KINDS, certificate["kind"], "kind")(self.shops[0], limits)
        else:
            refute(problem_of(capped, "makespan"), certificate)
        return limits

    def findings(self) -> Iterator[str]:
        points = [self.point(each) for each in listed(self.front["points"])]
        yield f"{len(points)} schedules are feasible, with their {', '.join(self.names)}"
        bounds = [self.bound(each) for each in listed(self.front.get("bounds", []))]
        yield f"no schedule is at most any of {len(bounds)} bounds"
        space = Space(points, bounds, len(self.names))
        for at, point in enumerate(points):
            need(space.points_at_most(point) == [at], "some point matches or beats another")
            need(not space.is_ruled_out(point), "a bound is at or above a point")
        yield self.completeness(space)
        given = listed(self.front.get("given", []))
        vectors = [self.judged(each, points, space) for each in given]
        credible = [vector for vector in vectors if vector]
        unread = sum("schedule" not in each and "terms" not in each for each in given)
        if len(given) > unread:
            yield f"the verdicts on {len(given) - unread} given points are right"
        if unread:
            yield f"not judged: {unread} given points, which are said to have been unreadable"
        if self.front.get("hypervolume") is not None:
            sets = {"share": points, "given_share": credible} if given else {"share": points}
            yield from self.hypervolume(sets, bounds)

    def completeness(self, space: Space) -> str:
        complete = self.front["complete"]
        evidence = self.front.get("evidence")
        need(type(complete) is bool, "'complete' is not true or false")
        need(evidence in (("checked", "solver") if complete else (None,)), "the evidence does not fit")
        if space.is_complete():
            return "the front is complete"
        if not complete:
            return "the front is not shown to be complete"
        may_trust = evidence == "solver" and self.is_never_idle and len(space.points)
        need(may_trust, "it is called complete, but the bounds leave room for another point")
        return "NOT CHECKED: that the front is complete rests on the word of one solver"

    def judged(self, holder: Json, points: list[Score], space: Space) -> Score | None:
        """A given point's vector, if it may be real."""
        if holder["verdict"] == "invalid" and "schedule" not in holder:
            known_keys(holder, "verdict violations")
            need(listed(holder["violations"]), "an unreadable schedule has no cause")
            return None
        if holder["verdict"] == "invalid":
            known_keys(holder, "verdict terms schedule violations")
            found = self.evaluated(holder)
            need(found.faults and listed(holder["violations"]), "a given schedule is not invalid")
            need("terms" not in holder or self.terms(holder) == self.in_units(found.score), "wrong terms")
            return None
        known_keys(holder, "verdict terms schedule dominated_by")
        vector = self.attained(holder) if "schedule" in holder else self.terms(holder)
        matching = space.points_at_most(vector)
        better = next((at + 1 for at in matching if points[at] != vector), None)
        verdict = "open"
        if space.is_ruled_out(vector):
            verdict = "impossible"
        elif better:
            verdict = "suboptimal"
        elif matching and space.is_efficient(vector):
            verdict = "optimal"
        need(holder["verdict"] == verdict, f"the verdict on a given point should be {verdict}")
        said = holder.get("dominated_by")
        need(
            said == better and not isinstance(said, bool), f"a 'dominated_by' should be {better or 'absent'}"
        )
        return None if verdict == "impossible" else vector

    def hypervolume(self, sets: dict[str, list[Score]], bounds: list[Score]) -> Iterator[str]:
        """A share is stored as a float."""
        holder = self.front["hypervolume"]
        known_keys(holder, f"reference {' '.join(sets)}")
        reference = self.in_units([number(value) for value in listed(holder["reference"], len(self.names))])
        for name, vectors in sets.items():
            share = hypervolume_share(vectors, bounds, reference)
            need(share is not None, "the bounds allow no hypervolume")
            true = Fraction(share or 0)
            need(abs(number(holder[name]) - true) * 10**12 <= true, f"{name!r} should be {float(true)}")
            yield f"the hypervolume's {name!r} is {float(true)}"


FRONTS: Table = {"front": FrontReview}
