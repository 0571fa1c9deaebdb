"""The ordinary instances that a promise rests on, and the way back to the user's own."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from schedcert.instances.base import Instance, amounts, one_for_each_job
from schedcert.instances.constraints.base import ListedConstraint
from schedcert.instances.constraints.naming import Work
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.window import Window
from schedcert.instances.errors import InputError, located
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import whole
from schedcert.replanning.draft import InstanceDraft
from schedcert.replanning.situation import Situation

# With a weight on one job alone, it is that job's end.
END_OF_THE_JOB = "weighted-completion"


def with_promise(situation: Situation, job: int, latest_ends: Mapping[int, Fraction]) -> Situation:
    """Only the job has a weight, and the last constraints are the others' deadlines."""
    shop = situation.instance
    draft = InstanceDraft(shop)
    draft.weights = [int(each == job) for each in range(shop.job_count)]
    draft.constraints += [Window(Work(other), latest_end=end) for other, end in sorted(latest_ends.items())]
    return replace(situation, instance=draft.built()[0])


def without_promise(instance: Instance, promise: Any) -> tuple[Workshop, str]:
    """From a promised result's instance and its `promise`, the user's own instance and objective."""
    with located("promise"):
        if not isinstance(instance, Workshop) or not isinstance(promise, Mapping):
            raise InputError("it is not that of a shop, a single machine or a project")
        given = one_for_each_job(promise.get("weights"), instance.jobs, "weights")
        draft = InstanceDraft(instance)
        draft.weights = amounts(given, lambda at: f"weight {at + 1}", "weight").tolist()
        deadline_count = whole(promise.get("held"), "held", 0)
        del draft.constraints[len(draft.constraints) - deadline_count :]
        own, _ = draft.built()
        return own, own.objective_named(promise.get("objective_name"))


def _jobs_named(constraint: ListedConstraint) -> set[int]:
    if isinstance(constraint, Precedence):
        return {constraint.before.job, constraint.after.job}
    return {constraint.work.job} if isinstance(constraint, Window) else set()


def with_only(situation: Situation, jobs: Collection[int]) -> Situation:
    """The other jobs must not have begun."""
    shop = situation.instance
    operations = shop.operations
    works = map(Work, operations.job.tolist(), operations.step.tolist())
    draft = InstanceDraft(shop)
    draft.left_out = {work for work in works if work.job not in jobs}
    gone = {work.job for work in draft.left_out}
    draft.constraints = [each for each in draft.constraints if gone.isdisjoint(_jobs_named(each))]
    smaller, new_work = draft.built()
    return replace(
        situation,
        instance=smaller,
        previous=situation.previous and situation.previous.renumbered(new_work),
        begun={new_work[work]: machine for work, machine in situation.begun.items()},
    )
