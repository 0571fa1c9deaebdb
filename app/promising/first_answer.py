"""The previous plan with the promised job in its gaps or at its end."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from schedcert.engine.constrained.plans import job_ends
from schedcert.instances.constraints.gap_filling import GapFilling
from schedcert.instances.constraints.placing import Unplaceable
from schedcert.instances.dispatching import Plan
from schedcert.instances.former_plan import NONE, FormerPlan
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.promising.roles import Roles
from schedcert.replanning.former import PATIENCE, former_choices, former_plan, repaired, twin_for_search
from schedcert.replanning.situation import Situation
from schedcert.verify.checkers import evaluate


def _turn_of(job: int, roles: Roles) -> int:
    """The others come first, then the promised job's own, and last any unrelated new jobs."""
    if job in roles.others:
        return 0
    return 1 if job in roles.own else 2


def _never_stopped() -> bool:
    return False


def _in_gaps(twin: Workshop, former: FormerPlan, repair: Plan, roles: Roles) -> Iterator[Plan]:
    """The others stay as they are, and the remaining jobs go into their gaps. It yields one plan or none."""
    rules = twin.rules
    if rules.blocking or twin.operations.routing == "permutation":
        return
    jobs = twin.operations.job.tolist()
    turns = [_turn_of(job, roles) for job in jobs]
    sequence = sorted(repair.sequence.tolist(), key=turns.__getitem__)
    is_free = twin.operations.job == roles.job
    floors = np.where(is_free, 0, np.maximum(former.start, 0)).tolist()
    choices = former_choices(rules, np.where(is_free, NONE, former.choice))
    fillers = {operation for operation, turn in enumerate(turns) if turn}
    # The verifier judges the deadlines, so that a gap may be found for a job that would miss one at the end.
    placing = GapFilling(rules.without_deadlines(), sequence, choices, floors, fillers)
    try:
        plan = placing.plan(patience=PATIENCE)
    except Unplaceable:
        return
    yield replace(plan, sequence=plan.sequence[np.argsort(plan.start[plan.sequence], kind="stable")])


def _if_valid(situation: Situation, twin: Workshop, plan: Plan) -> Schedule | None:
    schedule = twin.completed(twin.schedule_of(plan))
    return None if evaluate(situation.instance, "makespan", schedule).violations else schedule


def first_answer(promised: Situation, roles: Roles) -> Schedule | None:
    """A verified schedule of the instance with the promise, if one is to be had with no search."""
    if promised.previous is None:
        return None
    twin = twin_for_search(promised)
    former = former_plan(promised, twin)
    repair = repaired(twin, former, _never_stopped, new_first=False)
    if repair is None:
        return None
    plans = [repair, *_in_gaps(twin, former, repair, roles)]
    plans.sort(key=lambda plan: job_ends(twin.rules, plan)[roles.job])
    return next(filter(None, (_if_valid(promised, twin, plan) for plan in plans)), None)


def still_holds(situation: Situation, latest_ends: Mapping[int, Fraction]) -> bool:
    """Whether the previous plan can be followed in its order, and its jobs then end by these times."""
    twin = twin_for_search(situation)
    repair = repaired(twin, former_plan(situation, twin), _never_stopped, new_first=False)
    if repair is None or _if_valid(situation, twin, repair) is None:
        return False
    ends = job_ends(twin.rules, repair).tolist()
    return all(ends[job] * twin.unit <= latest for job, latest in latest_ends.items())
