"""What a result states."""

from collections.abc import Iterator
from fractions import Fraction

from schedcert.plain.basics import Json, Number, Score, entry, known_keys, listed, need, shown, stated
from schedcert.plain.kinds import PROBLEMS, REFUTATIONS, derive, problem_of

EVIDENCE = {"checked": "", "cross-checked": "two solvers", "solver": "one solver"}
UNSOLVED = "gap jobs terms best_known best_schedule"
# By status, the fields that have no place.
ABSENT = {
    "optimal": "reason violations",
    "feasible": "reason violations",
    "invalid": f"{UNSOLVED} reason",
    "unknown": f"{UNSOLVED} reason objective schedule violations",
    "infeasible": f"{UNSOLVED} objective schedule violations claimed_gap lower_bound checked_bound bounds",
}


def gap(value: Number, bound: Number) -> Number:
    return Fraction(value - bound, value) if value else 0


def is_below(low: Score, high: Score) -> bool:
    return all(a <= b for a, b in zip(low, high, strict=False))


def verdict_on(claim: Number, bound: Number, best: Number | None, tolerance: Number) -> str:
    if claim < bound * (1 - tolerance):
        return "impossible"
    if best is not None and max(gap(claim, bound), gap(best, bound)) <= tolerance:
        return "optimal"
    return "suboptimal" if best is not None and best < claim * (1 - tolerance) else "open"


def in_words(score: Score) -> str:
    return ", ".join(map(shown, score))


class Review:
    """Each method yields what it has found, and raises Failure at the first thing that does not hold."""

    def __init__(self, result: Json) -> None:
        need(result["format_version"] == 1, "this checker reads format 1")
        self.result, self.status, instance = result, result["status"], result["instance"]
        self.problem = problem_of(instance, result["objective_name"])
        self.evaluate = PROBLEMS[instance["problem"]][1]
        routing = self.problem.routing if instance["problem"] == "shop" else None
        need(result.get("routing") in (None, routing), "the routing is not that of the instance")
        # Release 0.1.0 stated no tolerance, and always allowed the problem's.
        self.is_old = "tolerance" not in result
        self.tolerance = self.problem.tolerance if self.is_old else stated(result, "tolerance")
        need(0 <= self.tolerance <= self.problem.tolerance, "no such tolerance is allowed here")

    def has(self, name: str, *empty: Json) -> bool:
        return self.result.get(name) not in (None, *empty) or self.result.get(f"{name}_exact") is not None

    def lacks(self, names: str) -> None:
        for name in names.split():
            need(not self.has(name, []), f"{name!r} has no place in this result")

    def feasible(self, name: str, value: str) -> Json:
        found = self.evaluate(self.problem, self.result[name])
        need(not found.faults, f"the {name} is not feasible: {'; '.join(found.faults[:3])}")
        need(stated(self.result, value) == found.score[0], f"{value} should be {shown(found.score[0])}")
        return found

    def same_gap(self, name: str, true: Number) -> None:
        """A gap is stored as a float. Release 0.1.0 gave a claim just below the bound a negative one."""
        said = stated(self.result, name)
        is_near = said <= 0 if true < 0 else -true <= (said - true) * 10**12 <= true
        need(is_near, f"{name} should be {float(true)}")

    def findings(self) -> Iterator[str]:
        need(self.status in ABSENT, "there is no such status")
        self.lacks(ABSENT[self.status])
        if self.status in ("optimal", "feasible"):
            return self.solution()
        return self.infeasibility() if self.status == "infeasible" else self.no_solution()

    def no_solution(self) -> Iterator[str]:
        if self.status == "invalid":
            faults, score, *_ = self.evaluate(self.problem, rows := self.result["schedule"])
            need(faults and (rows or self.result.get("violations")), "the schedule is not invalid")
            if self.has("objective"):
                need(score[:1] == (stated(self.result, "objective"),), "the objective is wrong")
            yield f"the schedule is invalid: {'; '.join(faults[:3])}"
        yield from self.bounds(())
        yield from self.verdict((), None)

    def infeasibility(self) -> Iterator[str]:
        need(self.problem.problem == "cyclic", "nothing shows that there is no schedule")
        certificate = self.result["certificate"]
        entry(REFUTATIONS, certificate["kind"], "kind")(self.problem, certificate)
        need(self.result["evidence"] == "checked", "the evidence should be 'checked'")
        yield "the instance has no schedule"
        if self.has("verdict"):
            need(self.result["verdict"] == "impossible", "every claim on this instance is impossible")
            yield f"the claim of {shown(stated(self.result, 'claimed_value'))} is impossible"

    def solution(self) -> Iterator[str]:
        found, terms = self.feasible("schedule", "objective"), listed(self.result.get("terms", []))
        score = best = found.score
        yield f"the schedule is feasible, and its {self.problem.objective} is {in_words(score)}"
        need(tuple((x["name"], stated(x, "value")) for x in terms) == found.terms, "the terms are wrong")
        bounded = [key for term in terms for key in term if "bound" in key and term[key] is not None]
        need(len(score) > 1 or not bounded, "the terms of a sum have no bounds of their own")
        if "jobs" in self.result:
            for row, (job, *dates) in zip(listed(self.result["jobs"]), found.dated, strict=True):
                known_keys(row, "job end end_exact due due_exact lateness lateness_exact")
                given = [stated(row, key) for key in ("end", "due", "lateness")]
                need((str(row["job"]).strip(), given) == (job, dates), f"'jobs' is wrong about {job!r}")
        if self.has("best_known") or self.has("best_schedule", []):
            best = self.feasible("best_schedule", "best_known").score
            need(best < score, "best_known is no better than the objective")
            yield f"a better schedule is feasible, and worth {in_words(best)}"
        yield from self.bounds(score)
        need(is_below(self.bound, score) and self.bound <= best, "the lower bound is above a schedule")
        self.same_gap("gap", gap(score[0], self.bound[0]))
        if self.status == "optimal":
            said, proven = (max(map(gap, score, each)) for each in (self.bound, self.proven))
            tolerance = self.tolerance * self.is_old
            need(said <= tolerance, "the status is optimal, but the bound is below the value")
            words = "optimal" + " to within 1e-9 of its value" * bool(proven if proven <= tolerance else said)
            yield f"the schedule is {words}" if proven <= tolerance else f"NOT CHECKED: that it is {words}"
        yield from self.verdict(score, best[0])

    def bounds(self, score: Score) -> Iterator[str]:
        """Under lex, a later term's bound holds only among the schedules that meet the bounds before it. So
        it counts only if this schedule shows that there are such."""
        result, count, keys = self.result, max(1, len(score)), ("lower_bound", "checked_bound")
        derived = (*derive(self.problem, result["certificate"]), 0, 0)
        self.proven = tuple(derived[at] if score[:at] == derived[:at] else 0 for at in range(count))
        proven = in_words(self.proven)
        yield f"no schedule is below {proven}, by the certificate {result['certificate']['kind']!r}"
        holders = result["terms"] if count > 1 else [result]
        self.bound, checked = (tuple(stated(each, key) for each in holders) for key in keys)
        need(all(stated(result, key) == stated(holders[0], key) for key in keys), "the first bounds differ")
        need(min(*self.bound, *checked) >= 0, "a bound is negative")
        said = [(checked, "checked"), (self.bound, result["evidence"])]
        for other in listed(result.get("bounds", [])):
            need(0 <= stated(other, "value") <= self.bound[0], "a listed bound is above the best, or below 0")
            said.append(((stated(other, "value"),), other.get("evidence", "solver")))
        for bound, evidence in said:
            need(evidence in EVIDENCE, "there is no such evidence")
            holds = evidence != "checked" or is_below(bound, self.proven)
            need(holds, f"{in_words(bound)} is called checked, but the certificate gives {proven}")
        if not is_below(self.bound, self.proven):
            who = EVIDENCE[result["evidence"]]
            yield f"NOT CHECKED: the bound {in_words(self.bound)} rests on the word of {who}"

    def verdict(self, score: Score, best: Number | None) -> Iterator[str]:
        if not self.has("verdict"):
            self.lacks("claimed_gap")
            return
        claim, bound = stated(self.result, "claimed_value"), self.bound[0]
        is_bare = score[:1] != (claim,)
        need(not is_bare or not self.has("best_known"), "the verdict is not on the certified schedule")
        if self.tolerance and not self.is_old:
            misses = [max(claim - each, each - claim) for each in (bound, best) if each is not None]
            need(any(0 < x <= self.problem.rounding(claim) for x in misses), "no rounding needs a tolerance")
        verdict = verdict_on(claim, bound, best, self.tolerance)
        need(self.result["verdict"] == verdict, f"the verdict on {shown(claim)} should be {verdict}")
        if verdict == "impossible":
            self.lacks("claimed_gap")
        elif self.has("claimed_gap"):
            self.same_gap("claimed_gap", gap(claim, bound))
        is_proven = verdict_on(claim, self.proven[0], best, self.tolerance) == verdict
        is_exact = verdict_on(claim, self.proven[0] if is_proven else bound, best, 0) == verdict
        words = f"the claim of {shown(claim)} is {verdict}" + " in the first term" * (len(score) > 1)
        words += " to within 1e-9" * (not is_exact)
        words += "; that is a bare value, and not the schedule's" * (is_bare and bool(score))
        yield words if is_proven else f"NOT CHECKED: that {words}"
