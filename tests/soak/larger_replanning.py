"""`--now` and `--promise`, held against the reference model with the past fixed in it."""

import math

from helpers.every_start import Oracle
from helpers.workshop_cases import SUMS
from schedcert.api import as_scenario
from soak.reference_model import NEVER_IDLE, ReferenceModel
from soak.trials import expect


def may_replan(case):
    """The reference model does not know how a set-up that is under way counts."""
    limited = {rule.get("objective") for rule in case.data.get("constraints", [])}
    has_what_is_refused = "factories" in case.data or case.objective in NEVER_IDLE or limited & {*SUMS}
    return case.bracket.schedule and "setups" not in case.data and not has_what_is_refused


class _Today:
    """The previous plan is the best for another objective, so there is something to gain."""

    def __init__(self, case, draw):
        self.case = case
        self.shop = Oracle(case.data)
        other = "weighted-completion" if case.objective == "makespan" else "makespan"
        self.previous = ReferenceModel(case.data).least(other, effort=0.01).schedule or case.bracket.schedule
        slots = self.shop.slots_of(self.previous)
        self.ends = [max((slots[key].end for key in keys), default=0) for keys in self.shop.of_job]
        self.first_starts = [min((slots[key].start for key in keys), default=-1) for keys in self.shop.of_job]
        self.now = draw.randint(0, max(self.first_starts))

    def reference(self, held=()):
        reference = ReferenceModel(self.case.data, self.shop.last_tick + max(self.ends))
        past = {key: placed for key, placed in self.previous.items() if placed[1] < self.now}
        reference.fix(past)
        for key in reference.start:
            if key not in past:
                reference.model.add(reference.start[key] >= self.now)
        for job in held:
            reference.model.add(reference.job_end(job) <= self.ends[job])
        return reference

    def solve(self, instance, options, promise=None):
        previous = self.case.rows(self.previous)
        return as_scenario(instance, self.now * self.case.step, previous, None, promise).solve(options)


def _compare(judge, result, new_reference, value_in, objective):
    case = judge.case
    judge.saved(result)
    expect(result.objective is not None, f"the previous plan still holds, but the status is {result.status}")
    bound, value = (case.whole([each], objective) for each in (result.lower_bound, result.objective))
    reference = new_reference()
    known = reference.minimise(value_in(reference))
    expect(known.bound < math.inf, "the reference model refuses the previous plan")
    expect(bound <= known.value, f"given the past, the bound {bound} is above {known}")
    reference = new_reference()
    reference.fix(case.schedule(result.schedule))
    true = reference.minimise(value_in(reference), effort=10).value
    expect(true == value, f"given the past, a plan of {value} has {true} in the reference model")
    return result.status == "optimal"


def check_replanning(judge, options, draw):
    today = _Today(judge.case, draw)
    objective = judge.case.objective
    result = today.solve(judge.instance, options)
    return _compare(judge, result, today.reference, lambda reference: reference.value(objective), objective)


def check_promise(judge, options, draw):
    today = _Today(judge.case, draw)
    job = draw.choice([job for job, start in enumerate(today.first_starts) if start >= today.now])
    result = today.solve(judge.instance, options, job + 1)
    expect(result.promise is not None, f"the previous plan still holds, but the status is {result.status}")
    free = {job + 1, *result.promise["not_held"]}
    held = [other for other in range(len(today.ends)) if other + 1 not in free]
    return _compare(
        judge, result, lambda: today.reference(held), lambda reference: reference.job_end(job), "makespan"
    )
