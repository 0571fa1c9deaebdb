"""The option --promise: settle by when the other jobs must end, and then end one job as soon as can be."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from schedcert.formats.previous_plan import read_previous
from schedcert.instances.base import Instance, counted
from schedcert.instances.constraints.at_most import AtMost
from schedcert.instances.errors import InputError, few, located
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import TIGHT_OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import text
from schedcert.promising.ends import open_jobs, planned_ends
from schedcert.promising.first_answer import first_answer, still_holds
from schedcert.promising.instances import END_OF_THE_JOB, with_only, with_promise
from schedcert.promising.roles import roles_of
from schedcert.promising.searches import earlier_and_rest, earliest_end, options_after
from schedcert.promising.statement import statement
from schedcert.replanning.matching import Previous, matched
from schedcert.replanning.planning import Replanning, slack_share
from schedcert.replanning.scenario import Scenario
from schedcert.replanning.situation import Situation, situation_of
from schedcert.result import Result
from schedcert.solving.options import Options

_WEIGHTED = ("weighted-completion", "weighted-tardiness", "late-jobs")


@dataclass(frozen=True)
class _Deadlines:
    """What the other jobs are held to.

    Attributes
    ----------
    basis
        A plan of theirs that keeps to it, as far as one is known.
    promised, first
        The situation with the promise, and a first schedule of it.
    """

    latest_ends: dict[int, Fraction]
    basis: Previous | None
    promised: Situation
    first: Schedule | None


def _situation(instance: Instance, now: Any, previous: Any) -> Situation:
    if not isinstance(instance, Workshop):
        raise InputError(f"--promise does not apply to a {instance.problem} instance")
    if instance.operations.factory_count > 1:
        raise InputError("--promise does not apply to a shop with factories")
    for each in instance.listed_constraints:
        if isinstance(each, AtMost) and each.objective in _WEIGHTED:
            raise InputError(f"--promise sets the weights aside, so it takes no limit on {each.objective}")
    if now is not None:
        return situation_of(instance, now, previous)
    # With no --now, work that is reported as done stays left out, as it was read. No caps give a copy.
    as_read = instance.capped({})
    as_read.provenance = replace(instance.provenance, reports=(), rereading=None)
    if previous is None:
        return Situation(as_read, Fraction(0), None, {})
    return situation_of(as_read, 0, previous)


class Promising(Scenario):
    """The option --promise, with --now, --previous and --slack. `instance` is given the past."""

    def __init__(self, instance: Instance, job: Any, now: Any, previous: Any, slack: Any) -> None:
        self._slack = slack_share(slack, previous)
        self._situation = _situation(instance, now, previous)
        self._has_past = now is not None or previous is not None
        self._roles = roles_of(self._situation, instance, job)
        self._name = self._situation.instance.jobs[self._roles.job]
        super().__init__(self._situation.instance)

    def _deadlines(self, latest_ends: dict[int, Fraction], basis: Previous | None) -> _Deadlines:
        job = self._roles.job
        held = {other: end for other, end in latest_ends.items() if other != job}
        promised = with_promise(self._situation, job, held)
        return _Deadlines(held, basis, promised, first_answer(replace(promised, previous=basis), self._roles))

    def _others_to_plan(self, deadlines: _Deadlines) -> Situation | None:
        """The situation without the job, unless the previous plan still holds there."""
        if deadlines.first is not None or self._roles.others.isdisjoint(open_jobs(self._situation)):
            return None
        others = with_only(self._situation, self._roles.others)
        return None if others.previous and still_holds(others, planned_ends(others)) else others

    def _own_objective(self, shop: Workshop, options: Options) -> str:
        """A promised plan may need idle time, so it cannot have an objective that allows none."""
        objective = shop.objective_named(options.objective)
        if objective not in TIGHT_OBJECTIVES:
            return objective
        if options.objective is not None:
            raise InputError(
                f"the objective {objective} allows no idle time, so it does not go with --promise"
            )
        return "weighted-tardiness"

    def _plan_of(self, others: Situation, options: Options) -> Result:
        with located(f"without job {self._name}"):
            objective = self._own_objective(others.instance, options)
        for_the_others = replace(options, method="auto", params=None, objective=objective, cross_check=False)
        return Replanning(others, self._slack).solve(for_the_others)

    def _deadlines_after(self, plan: Result, planned: dict[int, Fraction]) -> _Deadlines:
        """A job that is in both plans is held to the later of its ends."""
        shop = self._situation.instance
        basis = matched(shop, read_previous(plan.schedule, shop))
        ends = planned_ends(replace(self._situation, previous=basis))
        if self._situation.previous is not None:
            ends = {job: max(end, ends.get(job, end)) for job, end in planned.items()}
        return self._deadlines(ends, basis)

    def _with_word_on_plan(
        self, result: Result, plan: Result, planned: dict[int, Fraction], deadlines: _Deadlines
    ) -> Result:
        """With a note or a warning that a plan was made for the others."""
        outcome = f"without job {self._name}, with a {plan.objective_name} of {text(plan.objective or 0)}"
        if self._situation.previous is None:
            note = f"no previous plan is given, so the other jobs were planned first, {outcome}"
            return replace(result, notes=(*result.notes, note))
        jobs = self._situation.instance.jobs
        later = [str(jobs[job]) for job, end in planned.items() if deadlines.latest_ends.get(job, end) > end]
        warning = f"the previous plan can no longer be kept, so the other jobs were planned again, {outcome}"
        if later:
            warning += f"; this gives {counted(len(later), 'job')} a later end to keep: {few(later)}"
        return replace(result, warnings=(*result.warnings, warning))

    def _answer(self, deadlines: _Deadlines, options: Options, *, survey: bool) -> tuple[Result, _Deadlines]:
        """Jobs that wait for the promised one are let go only if no plan is found that holds them."""
        followers = self._roles.followers
        if deadlines.first is not None or followers.isdisjoint(deadlines.latest_ends):
            return earliest_end(deadlines.promised, deadlines.first, options, survey=survey), deadlines
        earlier, options = earlier_and_rest(options)
        from_scratch = Replanning(replace(deadlines.promised, previous=None))
        trial = from_scratch.solve(replace(earlier, objective=END_OF_THE_JOB))
        if trial._schedule is not None:
            deadlines = replace(deadlines, first=trial._schedule)
        else:
            ends = {job: end for job, end in deadlines.latest_ends.items() if job not in followers}
            deadlines = self._deadlines(ends, deadlines.basis)
        result = earliest_end(
            deadlines.promised, deadlines.first, options_after(trial, options), survey=survey
        )
        return replace(result, interrupted=result.interrupted or trial.interrupted), deadlines

    def _finished(self, result: Result, options: Options) -> Result:
        now = result.now if self._has_past else None
        return replace(result, now=now, runtime=round(clock() - options.began, 3))

    def solve(self, options: Options, start: Schedule | None = None, *, survey: bool = False) -> Result:
        if start is not None or options.proofs:
            raise InputError("--promise takes no --start or --bound: give the plan so far as --previous")
        objective = self._own_objective(self._situation.instance, options)
        planned = planned_ends(self._situation)
        deadlines = self._deadlines(planned, self._situation.previous)
        others = self._others_to_plan(deadlines)
        if others is None:
            result, deadlines = self._answer(deadlines, options, survey=survey)
        else:
            earlier, rest = earlier_and_rest(options)
            plan = self._plan_of(others, earlier)
            if plan._schedule is None:
                warning = f"nothing is promised: this result is for the other jobs, without job {self._name}"
                warnings = (*plan.warnings, f"{warning}, and they have no plan")
                return self._finished(replace(plan, warnings=warnings), options)
            deadlines = self._deadlines_after(plan, planned)
            result, deadlines = self._answer(deadlines, options_after(plan, rest), survey=survey)
            result = self._with_word_on_plan(result, plan, planned, deadlines)
            result = replace(result, interrupted=result.interrupted or plan.interrupted)
        promise = statement(result, self._situation, self._roles.job, deadlines.latest_ends, objective)
        return self._finished(replace(result, promise=promise), options)
