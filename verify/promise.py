"""A result's `promise` says in other words what its instance, its objective and its bound say."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from schedcert.instances.constraints.window import Window
from schedcert.instances.errors import located
from schedcert.instances.rows import exact_field
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, text
from schedcert.verify.claims import holds, stated_number
from schedcert.verify.review import Review

_TIMES = ("end", "lower_bound", "due")
_JUDGED = {"job", "on_time", "held", "not_held", *_TIMES, *(f"{name}_at" for name in _TIMES)}


def _optional(fields: Mapping[str, Any], name: str) -> Fraction | None:
    return None if exact_field(fields, name) is None else stated_number(fields, name)


def _date(shop: Workshop, time: Fraction | None) -> str | None:
    timeline = shop.timeline
    if time is None or timeline is None or timeline.origin is None:
        return None
    moment = timeline.moment(time, is_end=True)
    return moment.isoformat() if moment else None


def _check_who_is_held(shop: Workshop, job: int, promise: Mapping[str, Any]) -> None:
    """Each other job has one of the last deadlines, is named as not held, or has only fixed work."""
    count = promise.get("held")
    constraints = shop.listed_constraints
    holds(type(count) is int and 0 <= count <= len(constraints), "the promise holds no such number of jobs")
    held = {
        each.work.job
        for each in constraints[len(constraints) - promise["held"] :]
        if isinstance(each, Window) and each.work.step is None and each.latest_end is not None
    }
    holds(len(held - {job}) == count, "the instance lacks the deadlines of the jobs that the promise holds")
    fixed = {
        (each.work.job, each.work.step or 0)
        for each in constraints
        if isinstance(each, Window) and each.latest_start is not None
        if each.latest_start == each.earliest_start
    }
    steps = zip(shop.operations.job.tolist(), shop.operations.step.tolist(), strict=True)
    loose = {step[0] for step in steps if step not in fixed} - held - {job}
    holds(isinstance(promise.get("not_held"), list), "the promise does not list the jobs that are not held")
    named = set(map(shop.naming.jobs.position, promise["not_held"]))
    holds(loose <= named and named.isdisjoint(held), "the promise names other jobs than those not held")


def check_promise(review: Review) -> None:
    """The rest of the result must have been checked."""
    promise = review.data.get("promise")
    if promise is None:
        return
    shop = review.instance
    holds(
        isinstance(promise, Mapping) and isinstance(shop, Workshop), "'promise' has no place in this result"
    )
    assert isinstance(shop, Workshop)
    with located("promise"):
        job = shop.naming.jobs.position(promise.get("job"))
        stated = {name: _optional(promise, name) for name in _TIMES}
        _check_who_is_held(shop, job, promise)
    weights = Scaled(shop.job_data.weights, shop.job_data.weight_unit).tolist()
    is_its_end = review.objective == "weighted-completion" and weights[job] == sum(weights) == 1
    holds(is_its_end, "the objective is not the end of the promised job")
    end = _optional(review.data, "objective") if review.status != "invalid" else None
    due = shop.job_data.due_dates()[job]
    for name, time in zip(_TIMES, (end, _optional(review.data, "lower_bound"), due), strict=True):
        holds(stated[name] == time, f"the promise's {name} is not that of the result")
        holds(promise.get(f"{name}_at") == _date(shop, time), f"the promise's {name}_at is another date")
    on_time = None if end is None or due is None else end <= due
    holds(promise.get("on_time") is on_time, "the promise is wrong about the job's due date")
    if end is not None:
        review.found.derived.append(
            f"the value is the end of job {shop.jobs[job]}, which is promised for {text(end)} under the "
            "deadlines that the instance gives the other jobs"
        )
    unknown = [name for name in promise if str(name).removesuffix("_exact") not in _JUDGED]
    review.found.not_judged += [f"promise.{name}" for name in unknown]
