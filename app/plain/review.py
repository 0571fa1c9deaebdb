"""What a result states."""

from collections.abc import Iterator
from fractions import Fraction

from schedcert.plain.basics import Evaluation, Failure, Json, Number, known_keys, listed, need, shown, stated
from schedcert.plain.cyclic import Plant, evaluate_plant, overdue_chain
from schedcert.plain.kinds import Score, derive, problem_of
from schedcert.plain.schedules import evaluate_shop

EVIDENCE = {"checked": "", "cross-checked": "two solvers", "solver": "one solver"}


def gap(value: Number, bound: Number) -> Number:
    return Fraction(value - bound, value) if value else 0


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
        self.result, self.status = result, result["status"]
        self.problem = problem_of(result["instance"], result["objective_name"])
        routing = (
            result["instance"].get("routing", "flow") if result["instance"]["problem"] == "shop" else None
        )
        need(result.get("routing") in (None, routing), "the routing is not that of the instance")
        # Only a cyclic optimum can be a fraction that a float misses. Release 0.1.0 always allowed for that.
        allowed = Fraction(isinstance(self.problem, Plant), 10**9)
        self.is_old = "tolerance" not in result
        self.tolerance = allowed if self.is_old else stated(result, "tolerance")
        need(0 <= self.tolerance <= allowed, "no such tolerance is allowed here")

    def has(self, name: str) -> bool:
        return any(self.result.get(key) is not None for key in (name, f"{name}_exact"))

    def lacks(self, names: str) -> None:
        for name in names.split():
            is_empty = self.result.get(name) in (None, []) and self.result.get(f"{name}_exact") is None
            need(is_empty, f"{name!r} has no place in this result")

    def evaluate(self, name: str) -> Evaluation:
        if isinstance(self.problem, Plant):
            return evaluate_plant(self.problem, self.result[name])
        return evaluate_shop(self.problem, self.result[name])

    def feasible(self, name: str, value_name: str) -> Evaluation:
        found = self.evaluate(name)
        need(not found.faults, f"the {name} is not feasible: {'; '.join(found.faults[:3])}")
        need(
            stated(self.result, value_name) == found.score[0],
            f"{value_name} should be {shown(found.score[0])}",
        )
        return found

    def same_gap(self, name: str, true: Number) -> None:
        """A gap is stored as a float. Release 0.1.0 gave a claim just below the bound a negative one."""
        said = stated(self.result, name)
        need(
            said <= 0 if true < 0 else -true <= (said - true) * 10**12 <= true,
            f"{name} should be {float(true)}",
        )

    def findings(self) -> Iterator[str]:
        need(
            self.status in ("optimal", "feasible", "infeasible", "invalid", "unknown"),
            "there is no such status",
        )
        if self.status in ("optimal", "feasible"):
            self.lacks("reason violations")
            yield from self.solution()
            return
        self.lacks("gap jobs terms best_known best_schedule")
        if self.status == "infeasible":
            yield from self.infeasibility()
            return
        self.lacks("reason" if self.status == "invalid" else "reason objective schedule violations")
        if self.status == "invalid":
            found = self.evaluate("schedule")
            need(
                found.faults and (self.result["schedule"] or self.result.get("violations")),
                "the schedule is not invalid",
            )
            need(
                not self.has("objective") or found.score[:1] == (stated(self.result, "objective"),),
                "the objective is wrong",
            )
            yield f"the schedule is invalid: {'; '.join(found.faults[:3])}"
        yield from self.bounds(())
        yield from self.verdict((), None)

    def infeasibility(self) -> Iterator[str]:
        self.lacks("objective schedule violations claimed_gap lower_bound checked_bound bounds")
        certificate = self.result["certificate"]
        if not isinstance(self.problem, Plant) or certificate["kind"] != "overdue-chain":
            raise Failure("nothing shows that there is no schedule")
        overdue_chain(self.problem, certificate)
        need(self.result["evidence"] == "checked", "the evidence should be 'checked'")
        yield "the instance has no schedule"
        if self.has("verdict"):
            need(self.result["verdict"] == "impossible", "every claim on this instance is impossible")
            yield f"the claim of {shown(stated(self.result, 'claimed_value'))} is impossible"

    def solution(self) -> Iterator[str]:
        found, terms = self.feasible("schedule", "objective"), listed(self.result.get("terms", []))
        score = best = found.score
        yield f"the schedule is feasible, and its {self.problem.objective} is {in_words(score)}"
        need(
            tuple((term["name"], stated(term, "value")) for term in terms) == found.terms,
            "the terms are wrong",
        )
        bounded = [key for term in terms for key in term if "bound" in key and term[key] is not None]
        need(len(score) > 1 or not bounded, "the terms of a sum have no bounds of their own")
        if "jobs" in self.result:
            for row in (rows := listed(self.result["jobs"])):
                known_keys(row, "job end end_exact due due_exact lateness lateness_exact")
            said = (
                (str(row["job"]).strip(), *(stated(row, key) for key in ("end", "due", "lateness")))
                for row in rows
            )
            need(tuple(said) == found.dated, "'jobs' does not give each job's end and lateness")
        if self.has("best_known") or self.result.get("best_schedule") not in (None, []):
            best = self.feasible("best_schedule", "best_known").score
            need(best < score, "best_known is no better than the objective")
            yield f"a better schedule is feasible, and worth {in_words(best)}"
        yield from self.bounds(score)
        is_below = all(low <= value for low, value in zip(self.bound, score, strict=True))
        need(is_below and self.bound <= best, "the lower bound is above a feasible schedule")
        self.same_gap("gap", gap(score[0], self.bound[0]))
        said_gap, proven_gap = (max(map(gap, score, each)) for each in (self.bound, self.proven))
        if self.status == "optimal":
            tolerance = self.tolerance * self.is_old
            need(said_gap <= tolerance, "the status is optimal, but the bound is below the value")
            is_proven = proven_gap <= tolerance
            within = " to within 1e-9 of its value" * bool(proven_gap if is_proven else said_gap)
            yield (
                f"the schedule is optimal{within}"
                if is_proven
                else f"NOT CHECKED: that it is optimal{within}"
            )
        yield from self.verdict(score, best[0])

    def bounds(self, score: Score) -> Iterator[str]:
        """Under lex, a later term's bound holds only among the schedules that meet the bounds before it. So
        it counts only if this schedule shows that there are such."""
        result, count = self.result, max(1, len(score))
        derived = (*derive(self.problem, result["certificate"]), 0, 0)
        self.proven = tuple(derived[at] if score[:at] == derived[:at] else 0 for at in range(count))
        kind = result["certificate"]["kind"]
        yield f"no schedule is below {in_words(self.proven)}, by the certificate {kind!r}"
        holders = result["terms"] if count > 1 else [result]
        self.bound, checked = (
            tuple(stated(each, key) for each in holders) for key in ("lower_bound", "checked_bound")
        )
        need(
            (stated(result, "lower_bound"), stated(result, "checked_bound")) == (self.bound[0], checked[0]),
            "the first term's bounds differ",
        )
        need(
            min(*self.bound, *checked) >= 0 and result["evidence"] in EVIDENCE,
            "a bound or its evidence is malformed",
        )
        called_checked = [checked, self.bound] if result["evidence"] == "checked" else [checked]
        for other in listed(result.get("bounds", [])):
            need(other.get("evidence", "solver") in EVIDENCE, "there is no such evidence")
            need(
                0 <= stated(other, "value") <= self.bound[0],
                "a listed bound is above the lower bound, or below 0",
            )
            called_checked += [(stated(other, "value"),)] * (other.get("evidence") == "checked")
        for said in called_checked:
            holds = all(low <= proven for low, proven in zip(said, self.proven, strict=False))
            need(
                holds,
                f"{in_words(said)} is called checked, but the certificate gives {in_words(self.proven)}",
            )
        if any(low > proven for low, proven in zip(self.bound, self.proven, strict=True)):
            who = EVIDENCE[result["evidence"]]
            yield f"NOT CHECKED: the bound {in_words(self.bound)} rests on the word of {who}"

    def verdict(self, score: Score, best: Number | None) -> Iterator[str]:
        if not self.has("verdict"):
            self.lacks("claimed_gap")
            return
        claim, bound = stated(self.result, "claimed_value"), self.bound[0]
        is_bare = score[:1] != (claim,)
        need(
            not is_bare or not self.has("best_known"), "the verdict is not on the schedule that was certified"
        )
        if self.tolerance and not self.is_old:
            # A rounded float has 10 to 17 digits, and is off by half the last of them or by 1e-6 of noise.
            before, _, decimals = shown(claim).lstrip("-").partition(".")
            is_float = decimals and 10 <= len((before + decimals).lstrip("0")) <= 17
            off = max(Fraction(1, 10**6), Fraction(1, 2 * 10 ** len(decimals)) if is_float else 0)
            is_near = any(
                0 < max(claim - each, each - claim) <= off for each in (bound, best) if each is not None
            )
            need(is_near, "the tolerance is for a rounded float only")
        verdict = verdict_on(claim, bound, best, self.tolerance)
        need(self.result["verdict"] == verdict, f"the verdict on {shown(claim)} should be {verdict}")
        if verdict == "impossible":
            self.lacks("claimed_gap")
        elif self.has("claimed_gap"):
            self.same_gap("claimed_gap", gap(claim, bound))
        is_proven = verdict_on(claim, self.proven[0], best, self.tolerance) == verdict
        words = f"the claim of {shown(claim)} is {verdict}" + " in the first term" * (len(score) > 1)
        words += " to within 1e-9" * (
            verdict_on(claim, self.proven[0] if is_proven else bound, best, 0) != verdict
        )
        words += "; that is a bare value, and not the schedule's" * (is_bare and bool(score))
        yield words if is_proven else f"NOT CHECKED: that {words}"
