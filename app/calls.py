"""Solve, bound and certify, from validated options to a result."""

from dataclasses import replace
from fractions import Fraction

from schedcert.assembling import final_schedule, result_from
from schedcert.instances.base import Instance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import decimal_places, plain, text
from schedcert.result import Result
from schedcert.solving import repairing
from schedcert.solving.board import VerifyingBoard
from schedcert.solving.choosing import choose, choose_for
from schedcert.solving.driver import new_run, run_call, run_checks, run_method
from schedcert.solving.methods import problem_for
from schedcert.solving.options import Options
from schedcert.solving.routings import as_published, routing_notes
from schedcert.solving.saved_proofs import Recall, asked_for
from schedcert.verify.checkers import evaluate
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.gap import FLOAT_NOISE, rounding_of, tolerant_verdict

# Starts with fewer decimals than this were typed, not computed in floats.
FLOAT_DECIMALS = 7
SAMPLED_STARTS = 10_000
# Of the time limit. The rest is kept for judging a refuted claim again, as a flow shop.
PUBLISHED_SHARE = 0.7
MACHINES_ASSUMED = (
    "the schedule names no machines, so each operation was counted on the one that had been free the longest"
)
# The `method` of a result for which a saved proof was checked, and nothing solved.
NO_METHOD = "none"
SAVED_AS_FLOW = (
    "judged as a flow shop, as the saved result is, though values published on such files keep one order. "
    "For those, save a result with --routing permutation"
)
SAVED_AS_PUBLISHED = (
    "the saved result is for a permutation, so the flow shop has only quick bounds. "
    "If the value is a permutation's, give --routing permutation"
)


def solve(
    instance: Instance,
    options: Options,
    start: Schedule | None = None,
    *,
    survey: bool = False,
    judging: bool = False,
) -> Result:
    """`survey` asks for every bound that there is, in the place of the best schedule.

    `judging` says that the result is only to ground a verdict, for which a saved one will do.
    """
    if start is not None:
        start = repairing.to_start_from(instance, instance.objective_named(options.objective), start)
    if options.long_proof is not None:
        from schedcert.proving import call

        return call.solve(instance, options, options.long_proof, start, survey=survey)
    board, label, interrupted = _work(
        instance, options, start, survey=survey, tidy=not survey, judging=judging
    )
    with board.lock:
        return result_from(board, options, label, interrupted, board.best, start)


def certify_schedule(
    instance: Instance, options: Options, schedule: Schedule, *, repair: bool = False
) -> Result:
    if repair:
        schedule = repairing.to_certify(instance, instance.objective_named(options.objective), schedule)
    evaluation = evaluate(instance, instance.objective_named(options.objective), schedule)
    if evaluation.violations:
        return _invalid(instance, options, schedule, evaluation)
    board, label, interrupted = _work(instance, options, schedule, judging=True)
    return _verdict(board, options, label, interrupted, schedule, evaluation)


def certify_schedules(instance: Instance, options: Options, schedules: list[Schedule]) -> list[Result]:
    """A result for each. Those that are feasible share one search, and so one bound."""
    objective = instance.objective_named(options.objective)
    evaluations = {schedule: evaluate(instance, objective, schedule) for schedule in schedules}
    scores = {each: found.score or () for each, found in evaluations.items() if not found.violations}
    results = {}
    if scores:
        best = min(scores, key=scores.__getitem__)
        board, label, interrupted = _work(instance, options, best, judging=True)
        with board.lock:
            for each in scores:
                results[each] = _verdict(board, options, label, interrupted, each, evaluations[each])
    return [results.get(each) or _invalid(instance, options, each, evaluations[each]) for each in schedules]


def _leaves_machines_open(instance: Instance, schedule: Schedule) -> bool:
    return (
        schedule.machine is None and isinstance(instance, Workshop) and instance.operations.capacity.max() > 1
    )


def _verdict(
    board: VerifyingBoard,
    options: Options,
    label: str,
    interrupted: bool,
    schedule: Schedule,
    evaluation: Evaluation,
) -> Result:
    with board.lock:
        result = result_from(board, options, label, interrupted, schedule, schedule)
        if board.best is not None and board.score is not None and board.score[0] != result.objective:
            better, _, _ = final_schedule(board, board.best)
            result = replace(result, best_known=plain(board.score[0]), _best_schedule=better)
    if board.objective == "max-workload" and _leaves_machines_open(board.instance, schedule):
        result = replace(result, warnings=(*result.warnings, MACHINES_ASSUMED))
    # Under `lex` a verdict on the first term alone would contradict the status.
    if evaluation.score is None or len(evaluation.score) > 1:
        return result
    return _judged(result, Fraction(result.objective or 0), _rounding_in(schedule))


def certify_value(instance: Instance, options: Options, value: Fraction) -> Result:
    *others, result = solve_for_claims(instance, options, [value])
    notes = tuple(note for note in result.notes if note not in routing_notes(instance))
    if others:
        notes += (f"{impossible_as_published(others[0])}, so it is judged as a flow shop",)
    elif instance.published_routing and result.routing == instance.published_routing:
        notes += (
            "a bare value on such a file is judged as a permutation: --routing flow lets the order change",
        )
    return _judged(replace(result, notes=notes), value, rounding_of(value))


def solve_for_claims(
    instance: Instance, options: Options, claims: list[Fraction], start: Schedule | None = None
) -> list[Result]:
    """The result on the problem that bare values are about. `start` is a schedule of that problem.

    If that is a guess and refutes a claim, the result on the instance as it was read follows, since no value
    is to be called impossible for a rule that its author may not have had.
    """
    if not instance.published_routing:
        return [solve(instance, options, start, judging=True)]
    objective = instance.objective_named(options.objective)
    published = as_published(instance)
    if asked_for(options.proofs, published, objective) or asked_for(options.proofs, instance, objective):
        return _saved_for_claims(instance, published, options, claims, start)
    first = solve(published, options.with_share_of_limit(PUBLISHED_SHARE), start)
    if min(claims) >= (first.lower_bound or 0):
        return [first]
    # After Ctrl-C the quick bounds must do.
    rest = options.without_search() if first.interrupted else options
    second = solve(instance, rest, first._schedule)
    return [first, replace(second, interrupted=first.interrupted or second.interrupted)]


def _saved_for_claims(
    instance: Instance, published: Instance, options: Options, claims: list[Fraction], start: Schedule | None
) -> list[Result]:
    """As `solve_for_claims`, from a saved proof for either routing or for both."""
    objective = instance.objective_named(options.objective)
    if not asked_for(options.proofs, published, objective):
        only = solve(instance, options, start, judging=True)
        return [replace(only, warnings=(*only.warnings, SAVED_AS_FLOW))]
    first = solve(published, options, start, judging=True)
    if min(claims) >= (first.lower_bound or 0):
        return [first]
    if asked_for(options.proofs, instance, objective) and not first.interrupted:
        return [first, solve(instance, options, first._schedule, judging=True)]
    second = solve(instance, options.without_search(), first._schedule)
    interrupted = first.interrupted or second.interrupted
    warnings = (*first.warnings, *second.warnings, SAVED_AS_PUBLISHED)
    return [first, replace(second, interrupted=interrupted, warnings=tuple(dict.fromkeys(warnings)))]


def impossible_as_published(result: Result) -> str:
    return f"impossible as a {result.routing}, whose bound is {text(result.lower_bound or 0)}"


def _rounding_in(schedule: Schedule) -> Fraction:
    """How far its value may be from the one that was meant, if its starts came as floats in full."""
    if (decimal_places(schedule.unit) or 0) < FLOAT_DECIMALS:
        return Fraction(0)
    starts = schedule.start[:SAMPLED_STARTS].tolist()
    return min(FLOAT_NOISE, max(rounding_of(start * schedule.unit) for start in starts))


def _judged(result: Result, claim: Fraction, rounding: Fraction) -> Result:
    best = result.objective if result.best_known is None else result.best_known
    judged, tolerance = tolerant_verdict(claim, rounding, result.lower_bound, best, result.instance.tolerance)
    return replace(result, verdict=judged, claimed_value=plain(claim), tolerance=plain(tolerance))


def _work(
    instance: Instance,
    options: Options,
    start: Schedule | None,
    *,
    survey: bool = False,
    tidy: bool = False,
    judging: bool = False,
) -> tuple[VerifyingBoard, str, bool]:
    objective = instance.objective_named(options.objective)
    choice = choose_for(instance, objective, options.method, options.params)
    problem = problem_for(instance, objective)
    if survey and (target := problem.survey) and choice.method.name == "auto":
        choice = replace(choice, method=replace(choice.method, target=target))
    run, board = new_run(instance, options)
    if start is not None:
        board.offer(start)
    if judging:
        Recall(options.proofs, board).offer_schedules()
    saved = asked_for(options.proofs, instance, objective)
    wants_a_method = not judging or choice.method.name != "auto" or options.cross_check
    if any(proof.is_refutation or not wants_a_method for proof in saved):
        return board, NO_METHOD, run_checks(run, board, options)
    interrupted = run_call(run, board, choice, options, tidy=tidy)
    return board, choice.label, interrupted


def _invalid(instance: Instance, options: Options, schedule: Schedule, evaluation: Evaluation) -> Result:
    label = choose(instance.problem, options.method, options.params).label
    run, board = new_run(instance, options)
    interrupted = False
    if asked_for(options.proofs, instance, board.objective):
        label = NO_METHOD
        interrupted = run_checks(run, board, options)
    else:
        run_method(run, None)
    board.refutation = None
    return replace(
        result_from(board, options, label, interrupted, None, schedule),
        status="invalid",
        objective=None if evaluation.score is None else plain(evaluation.score[0]),
        violations=tuple(violation.message for violation in evaluation.violations),
        _schedule=schedule,
        _violating_rows=frozenset(row for violation in evaluation.violations for row in violation.rows),
    )
