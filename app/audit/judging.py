"""The claims on one instance, each judged as the problem and the objective that it is about."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from schedcert import calls
from schedcert.audit import orders, subjects
from schedcert.audit.orders import OrderCheck
from schedcert.audit.questions import OpenQuestion, longest_makespan, too_long
from schedcert.audit.stated import AS_READ, Stated
from schedcert.audit.verdicts import Verdict, judged, unjudged
from schedcert.formats.tables.claims.reading import Claim
from schedcert.formats.tables.claims.subjects import MAKESPAN
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import plain
from schedcert.result import Result
from schedcert.solving.choosing import choose_for
from schedcert.solving.options import Options
from schedcert.solving.routings import as_published
from schedcert.solving.saved_proofs import readings_of

# An instance, an objective, and the claims about them by their rows.
_Group = tuple[Instance, str, dict[int, Claim]]


@dataclass
class Judged:
    """By the claims' rows. Each claim that is left unjudged has a question."""

    verdicts: dict[int, Verdict] = field(default_factory=dict)
    questions: dict[int, OpenQuestion] = field(default_factory=dict)
    # What the verdicts rest on, and what only the questions cite.
    grounds: list[Result] = field(default_factory=list)
    cited: list[Result] = field(default_factory=list)

    @property
    def results(self) -> list[Result]:
        return self.grounds + self.cited

    def leave(self, row: int, claim: Claim, question: OpenQuestion) -> None:
        self.verdicts[row] = unjudged(claim, question.note)
        self.questions[row] = question

    def options_for(self, objective: str, options: Options) -> Options:
        """Each objective has the whole time limit. After Ctrl-C the quick bounds must do."""
        if any(result.interrupted for result in self.results):
            options = options.without_search()
        return replace(options, objective=objective, began=clock())


def _with_order(verdict: Verdict, check: OrderCheck | None) -> Verdict:
    if check is None:
        return verdict
    value = None if check.value is None else plain(check.value)
    return replace(verdict, order=check.outcome, order_value=value).noting(check.note)


def _other_reading(
    instance: Instance, claim: Claim, check: OrderCheck | None, stated: Stated
) -> OpenQuestion | None:
    """An order that gives its value under another rule or objective shows what the claim is about."""
    if check is None or check.schedule is None or check.outcome == "confirms":
        return None
    if stated.problem is None and (rule := orders.rule_that_gives(instance, check.schedule, claim.value)):
        reason = f"its order gives this value in a {rule} flow shop"
        return OpenQuestion(reason, f"{reason}. {AS_READ}")
    if stated.objective is None and (
        other := orders.objective_that_gives(instance, check.schedule, claim.value)
    ):
        reason = f"its order gives this value as {other}"
        return OpenQuestion(reason, f"{reason}. If that is meant, give --objective {other}")
    return None


def _leave_too_long(instance: Instance, claims: Mapping[int, Claim], options: Options, found: Judged) -> None:
    """Every total flow time is at least the sum of all times, and every sensible makespan at most."""
    longest = longest_makespan(instance)
    if longest is None or all(claim.value <= longest for claim in claims.values()):
        return
    for_flow_time = replace(found.options_for("flow-time", options), method="auto")
    flow_time = calls.solve(instance, for_flow_time, judging=True)
    found.cited.append(flow_time)
    for row, claim in claims.items():
        if question := too_long(claim.value, longest, flow_time):
            found.leave(row, claim, question)


def _judge_alike(
    instance: Instance,
    objective: str,
    claims: Mapping[int, Claim],
    options: Options,
    stated: Stated,
    found: Judged,
) -> None:
    """Claims of one problem and objective, for which one result serves."""
    meant = as_published(instance)
    checks = {
        row: orders.check_order(meant, objective, claim.order, claim.value)
        for row, claim in claims.items()
        if claim.order
    }
    for row, claim in claims.items():
        if question := _other_reading(meant, claim, checks.get(row), stated):
            found.leave(row, claim, question)
    if objective == MAKESPAN and stated.objective is None:
        _leave_too_long(meant, _still_open(claims, found), options, found)
    if rest := _still_open(claims, found):
        _solve_and_judge(instance, rest, checks, found.options_for(objective, options), found)


def _solve_and_judge(
    instance: Instance,
    claims: Mapping[int, Claim],
    checks: Mapping[int, OrderCheck],
    options: Options,
    found: Judged,
) -> None:
    usable = [check for check in checks.values() if check.schedule is not None]
    start = min(usable, key=lambda check: check.value or 0).schedule if usable else None
    values = [claim.value for claim in claims.values()]
    results = calls.solve_for_claims(instance, options, values, start)
    found.grounds += results
    for row, claim in claims.items():
        verdict = judged(claim, results[0])
        if verdict.verdict == "impossible" and len(results) > 1:
            verdict = judged(claim, results[1]).noting(calls.impossible_as_published(results[0]))
        found.verdicts[row] = _with_order(verdict, checks.get(row))


def _still_open(claims: Mapping[int, Claim], found: Judged) -> dict[int, Claim]:
    return {row: claim for row, claim in claims.items() if row not in found.verdicts}


def _meant(instance: Instance, claim: Claim, options: Options) -> tuple[Instance, str]:
    """Raises `NotJudged` if it cannot be solved here, or not by the method that the user chose."""
    variant = subjects.instance_for(instance, claim.subject)
    objective = subjects.objective_for(variant, claim.subject, options.objective)
    if claim.subject.objectives and objective != variant.objective_named(options.objective):
        try:
            choose_for(as_published(variant), objective, options.method)
        except InputError as error:
            raise subjects.NotJudged(str(error)) from None
    return variant, objective


def _alike(instance: Instance, claims: Mapping[int, Claim], options: Options, found: Judged) -> list[_Group]:
    """The claims by problem and objective. Those about neither are left unjudged."""
    variants: dict[tuple[str, ...], Instance] = {}
    alike: dict[tuple[tuple[str, ...], str], dict[int, Claim]] = {}
    for row, claim in claims.items():
        try:
            variant, objective = _meant(instance, claim, options)
        except subjects.NotJudged as refusal:
            question = OpenQuestion(refusal.reason, ". ".join(filter(None, [refusal.reason, refusal.advice])))
            found.leave(row, claim, question)
            continue
        problem = (claim.subject.problem, str(claim.subject.factories), *claim.subject.routings)
        variants.setdefault(problem, variant)
        alike.setdefault((problem, objective), {})[row] = claim
    return [(variants[problem], objective, group) for (problem, objective), group in alike.items()]


def problems_of(
    instance: Instance, claims: Mapping[int, Claim], options: Options
) -> Iterator[tuple[Instance, str]]:
    """Each instance and objective that `judge` may solve."""
    for variant, objective, group in _alike(instance, claims, options, Judged()):
        yield from ((reading, objective) for reading in readings_of(variant))
        longest = longest_makespan(variant) if objective == MAKESPAN else None
        if longest is not None and any(claim.value > longest for claim in group.values()):
            yield as_published(variant), variant.objective_named("flow-time")


def judge(instance: Instance, claims: Mapping[int, Claim], options: Options, stated: Stated) -> Judged:
    found = Judged()
    for variant, objective, group in _alike(instance, claims, options, found):
        _judge_alike(variant, objective, group, options, stated, found)
    return found
