"""Waits, windows and limits given the past: those that it has broken are relaxed, and no others."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from schedcert.engine.operations.plans import plain_costing
from schedcert.instances.constraints.at_most import AtMost
from schedcert.instances.constraints.base import Constraint, ListedConstraint
from schedcert.instances.constraints.naming import Work
from schedcert.instances.constraints.no_wait import NoWait
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.window import Window
from schedcert.instances.objectives import OBJECTIVES
from schedcert.replanning.draft import InstanceDraft
from schedcert.replanning.past.begun import Begun, Past

_BROKEN = "a rule that the past has broken is relaxed"
_WAITED = "a job has had to wait in spite of no-wait, which still holds for all that is to come"
_LEFT_OR_WAITED = (
    "a job has left its machine or has waited against the rules, so its steps that are done are left out"
)
_PASSED = "jobs have passed each other, so the shop is planned as a flow shop"


def _earliest_start(past: Past, work: Work) -> int:
    """Of a step or a job that has not begun, if nothing but the past were in its way."""
    plant = past.plant
    starts = []
    for step in filter(past.is_open, plant.steps_of(work, is_end=False)):
        for machine in plant.machines(step):
            place = plant.place(step, machine)
            last = past.on_machine(place)[-1:]
            arrivals = [each.end + plant.transport(each.place, place) for each in past.of_job(step.job)[-1:]]
            ready = max([past.now, *arrivals, *(each.end for each in last)])
            starts.append(plant.hours(place).earliest_start(ready, plant.time(step, machine)))
    return min((start for start in starts if start is not None), default=past.now)


def _earliest_end(past: Past, work: Work) -> int:
    plant = past.plant
    steps = list(filter(past.is_open, plant.routes[work.job]))
    if work.step is not None:
        steps = [work] if plant.is_open_shop else [step for step in steps if step <= work]
    times = (min(plant.time(step, machine) for machine in plant.machines(step)) for step in steps)
    return _earliest_start(past, work if plant.is_open_shop else steps[0]) + sum(times)


def _has_waited(past: Past, job: int) -> bool:
    plant = past.plant
    own = past.of_job(job)
    if any(
        first.end + plant.transport(first.place, second.place) < second.start
        for first, second in pairwise(own)
    ):
        return True
    waiting = list(filter(past.is_open, plant.routes[job]))
    if not own or not waiting:
        return False
    last = own[-1]
    next_steps = waiting if plant.is_open_shop else waiting[:1]
    return all(
        last.end + _longest_transport(past, last.work, step) < _earliest_start(past, step)
        for step in next_steps
    )


def _longest_transport(past: Past, before: Work, after: Work) -> int:
    plant = past.plant
    if plant.shop.rules.transport is None:
        return 0

    def places(work: Work) -> list[tuple[int, int]]:
        machines = [past.begun[work].machine] if work in past.begun else plant.machines(work)
        return [plant.place(work, machine) for machine in machines]

    return max(plant.transport(origin, goal) for origin in places(before) for goal in places(after))


def _leave_out_until(past: Past, last: Begun) -> None:
    for begun in list(past.of_job(last.work.job)):
        if begun.start <= last.start and begun.end <= past.now:
            past.leave_out(begun.work)
            past.remark(_LEFT_OR_WAITED, Work(last.work.job))


def _keeps_one_order(past: Past) -> bool:
    """Whether the jobs that have reached each stage are the first of the stage before, in their order."""
    orders = [
        [begun.work.job for begun in past.on_machine((stage, 0))]
        for stage in range(len(past.plant.routes[0]))
    ]
    has_gaps = any(
        past.is_open(route[-1]) and not past.left_out.isdisjoint(route) for route in past.plant.routes
    )
    return not has_gaps and all(earlier[: len(later)] == later for earlier, later in pairwise(orders))


def _leave_out_jobs_that_left(past: Past) -> None:
    """Under blocking, the steps of a job that did not hold its machine until its next one began."""
    for place in past.places:
        for first, second in pairwise(list(past.on_machine(place))):
            leaves = past.leaves(first) if first.work in past.begun else 0
            if leaves is None or leaves > second.start:
                _leave_out_until(past, first)


def _leave_out_jobs_that_waited(past: Past) -> None:
    for job in range(len(past.plant.routes)):
        if _has_waited(past, job):
            _leave_out_until(past, past.of_job(job)[-1])


def _as_flow_shop(past: Past, draft: InstanceDraft) -> None:
    """Only in a permutation does a job keep its place at a stage that it skips."""
    draft.routing = "flow"
    past.remark(_PASSED, "the order of the jobs is free from stage to stage")
    for route in past.plant.routes:
        for work in route:
            if not past.plant.time(work, 0):
                past.leave_out(work)


def relax_shop_wide_rules(past: Past, draft: InstanceDraft) -> None:
    """Blocking, no-wait in an open shop and a permutation hold for all jobs or none.

    So they cannot be lifted for one job. The steps that broke them are left out, or the routing changes.
    """
    plant = past.plant
    if plant.shop.rules.blocking:
        _leave_out_jobs_that_left(past)
    if plant.shop.rules.no_wait and plant.is_open_shop:
        _leave_out_jobs_that_waited(past)
    if draft.routing == "permutation" and not _keeps_one_order(past):
        _as_flow_shop(past, draft)


def _no_wait(past: Past, rule: NoWait) -> Iterator[ListedConstraint]:
    """Once a job has waited, the rule is spelt out for the steps that can still keep it."""
    plant = past.plant
    waited = [job for job in range(len(plant.routes)) if not plant.is_open_shop and _has_waited(past, job)]
    if not waited:
        yield rule
        return
    for job in waited:
        past.remark(_WAITED, Work(job))
    for route in plant.routes:
        for before, after in pairwise(work for work in route if work not in past.left_out):
            most = _longest_transport(past, before, after)
            end = past.moment(before, is_end=True)
            if past.is_open(after) and (end is None or end + most >= _earliest_start(past, after)):
                yield Precedence(before, after, most=most * plant.unit)


def _precedence(past: Past, rule: Precedence) -> Precedence | None:
    count = past.plant.count
    anchor = past.moment(rule.before, is_end=not rule.from_start)
    start = past.moment(rule.after, is_end=False)
    if start is not None and anchor is None:
        soonest = _earliest_start(past, rule.before) if rule.from_start else _earliest_end(past, rule.before)
        return rule if soonest + count(rule.least) <= start else None
    if start is not None and anchor is not None and start < anchor + count(rule.least):
        return None
    if anchor is None or rule.most is None:
        return rule
    start = _earliest_start(past, rule.after) if start is None else start
    return rule if start <= anchor + count(rule.most) else replace(rule, most=None)


def _window(past: Past, rule: Window) -> Window | None:
    """A limit that still lies ahead stays, even if it cannot be kept."""
    unit = past.plant.unit
    start = past.moment(rule.work, is_end=False)
    end = past.moment(rule.work, is_end=True)
    if past.is_lost(rule.work, is_end=False):
        rule = replace(rule, earliest_start=None, latest_start=None, machine=None)
    if start is not None and rule.earliest_start is not None and start * unit < rule.earliest_start:
        rule = replace(rule, earliest_start=None)
    soonest_start = past.now if start is None else start
    soonest_end = past.now + 1 if end is None else end
    if rule.latest_start is not None and soonest_start * unit > rule.latest_start:
        rule = replace(rule, latest_start=None)
    if rule.latest_end is not None and soonest_end * unit > rule.latest_end:
        rule = replace(rule, latest_end=None)
    begun = past.begun.get(Work(rule.work.job, rule.work.step or 0))
    if begun and rule.machine not in (None, begun.machine):
        rule = replace(rule, machine=None)
    limits = (rule.earliest_start, rule.latest_start, rule.latest_end, rule.machine)
    return None if all(limit is None for limit in limits) else rule


def _is_passed(past: Past, rule: AtMost) -> bool:
    """Whether the limit would be passed even if all that is left took next to no time."""
    plant = past.plant
    if rule.objective not in OBJECTIVES:
        return False
    goal = plant.shop.goal(rule.objective)
    ends = []
    for job, route in enumerate(plant.routes):
        end = max((each.end for each in past.of_job(job)), default=0)
        if any(map(past.is_open, route)):
            end = max(end, past.now + 1)
        ends.append(Fraction(end, plant.parts))
    # The costing is typed for whole numbers, but is exact for fractions too.
    return plain_costing(goal)(ends) * goal.unit > rule.value  # type: ignore[arg-type]


def _is_moot(past: Past, rule: Constraint) -> bool:
    """Whether it speaks of work that is left out."""
    if isinstance(rule, Precedence):
        return past.is_lost(rule.before, is_end=not rule.from_start) or past.is_lost(rule.after, is_end=False)
    return isinstance(rule, Window) and past.is_lost(rule.work, is_end=True)


def _relaxed(past: Past, rule: ListedConstraint) -> Iterator[ListedConstraint]:
    kept: ListedConstraint | None = rule
    if isinstance(rule, NoWait):
        yield from _no_wait(past, rule)
        return
    if isinstance(rule, Precedence):
        kept = _precedence(past, rule)
    elif isinstance(rule, Window):
        kept = _window(past, rule)
    elif isinstance(rule, AtMost) and _is_passed(past, rule):
        kept = None
    is_start_lost = isinstance(rule, Window) and past.is_lost(rule.work, is_end=False)
    if kept is not rule and not is_start_lost:
        past.remark(_BROKEN, rule.words(past.plant.shop.naming))
    if kept is not None:
        yield kept


def relax_rules(past: Past, draft: InstanceDraft) -> None:
    live = [rule for rule in draft.constraints if not _is_moot(past, rule)]
    draft.constraints = [each for rule in live for each in _relaxed(past, rule)]
    for rule in past.plant.shop.own_constraints:
        if isinstance(rule, Precedence) and not _is_moot(past, rule) and not list(_relaxed(past, rule)):
            draft.unlinked.add((rule.before.job, rule.after.job))
