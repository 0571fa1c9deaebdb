"""A result, put together from the schedules and bounds on a board."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from schedcert.instances.bound import Score
from schedcert.instances.errors import InternalError
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import plain
from schedcert.result import ListedBound, Result, Term
from schedcert.solving.board import VerifyingBoard
from schedcert.solving.options import Options
from schedcert.solving.routings import routing_notes
from schedcert.verify.checkers import evaluate
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.gap import is_optimal, padded


def final_schedule(board: VerifyingBoard, schedule: Schedule) -> tuple[Schedule, Score, Evaluation]:
    """The schedule as it leaves the program, verified in that very form."""
    schedule = board.instance.completed(schedule)
    evaluation = evaluate(board.instance, board.objective, schedule)
    if evaluation.violations or evaluation.score is None:
        raise InternalError(f"the final schedule is infeasible: {evaluation.violations[0].message}")
    return schedule, evaluation.score, evaluation


def with_schedule(result: Result, schedule: Schedule) -> Result:
    """The result's bounds beside another feasible schedule. Not for an objective of several terms."""
    evaluation = evaluate(result.instance, result.objective_name, schedule)
    bound = (Fraction(result.lower_bound or 0),)
    if evaluation.violations or evaluation.score is None or evaluation.score < bound:
        raise InternalError("a schedule that was to stand for the best breaks a rule, or is below the bound")
    return replace(
        result,
        status="optimal" if is_optimal(evaluation.score, bound) else "feasible",
        objective=plain(evaluation.score[0]),
        terms=_terms(evaluation, evaluation.score, bound, bound),
        _schedule=schedule,
    )


def _per_term(bound: Score, score: Score) -> Score:
    """A later term's bound says something only where the schedule meets the bounds before it."""
    met = next(
        (at for at, (low, value) in enumerate(zip(bound, score, strict=False)) if low != value), len(score)
    )
    return padded(bound[: met + 1], len(score))


def _terms(evaluation: Evaluation, score: Score, bound: Score, checked: Score) -> tuple[Term, ...]:
    if len(score) == 1:
        return tuple(Term(name, plain(value)) for name, value in evaluation.terms)
    columns = zip(evaluation.terms, _per_term(bound, score), _per_term(checked, score), strict=True)
    return tuple(Term(name, plain(value), plain(low), plain(sure)) for (name, value), low, sure in columns)


def result_from(
    board: VerifyingBoard,
    options: Options,
    label: str,
    interrupted: bool,
    schedule: Schedule | None,
    given: Schedule | None,
) -> Result:
    instance = board.instance
    fields: dict[str, Any]
    if board.refutation is not None:
        certificate, reason = board.refutation
        fields = {"status": "infeasible", "reason": reason, "certificate": certificate}
        fields |= {"bound_source": "proof of infeasibility", "evidence": "checked"}
    else:
        bound, evidence = board.strongest()
        listed = [
            ListedBound(
                each.source, plain(min(each.value, bound.value)), _evidence(each.solver), round(at, 3)
            )
            for each, at in board.sources.values()
        ]
        fields = {
            "status": "unknown",
            "lower_bound": plain(bound.value),
            "checked_bound": plain(board.checked.value),
            "bound_source": bound.source,
            "evidence": evidence,
            "certificate": board.checked.certificate,
            "bounds": tuple(sorted(listed, key=lambda each: (-each.value, each.evidence, each.seconds))),
        }
        if schedule is not None:
            schedule, score, evaluation = final_schedule(board, schedule)
            fields["_schedule"] = schedule
            fields["status"] = "optimal" if is_optimal(score, bound.score) else "feasible"
            fields["objective"] = plain(score[0])
            fields["terms"] = _terms(evaluation, score, bound.score, board.checked.score)
    return Result(
        instance=instance,
        objective_name=board.objective,
        method=label,
        seed=options.seed,
        history=tuple(board.history),
        notes=(*instance.notes, *routing_notes(instance), *(() if given is None else given.notes)),
        warnings=(
            *instance.warnings,
            *(given.warnings if given else ()),
            *board.warnings,
            *_unconfirmed(board, options),
        ),
        interrupted=interrupted,
        runtime=round(board.elapsed(), 3),
        **fields,
    )


def _evidence(solver: str | None) -> str:
    return "checked" if solver is None else "solver"


def _unconfirmed(board: VerifyingBoard, options: Options) -> list[str]:
    if not options.cross_check or board.refutation is not None or len(board.confirmations()) == 2:
        return []
    return ["the cross-check is incomplete: CP-SAT and the MILP did not both reach the lower bound"]
