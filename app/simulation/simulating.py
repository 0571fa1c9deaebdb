"""Draw a plan's times again and again, and gather what becomes of it."""

import os
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.base import Instance
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.files import read_json
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import exact_field, schedule_from_rows
from schedcert.instances.schedule import Schedule
from schedcert.instances.timeline import Timeline
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Floats, exact, plain, whole
from schedcert.result import Interrupted, Result
from schedcert.simulation.cyclic_replay import CyclicReplay
from schedcert.simulation.outcomes import FACTOR_PARTS, Outcomes, PlanReplay
from schedcert.simulation.shop_replay import ShopReplay
from schedcert.simulation.simulation import Simulation
from schedcert.verify.checkers import evaluate
from schedcert.verify.results import as_result

USUAL_DRAWS = 1000
LEAST_USUAL_DRAWS = 40
# Every job's end in every draw is kept, for the percentiles.
MAX_ENDS = 50_000_000


class _Plan(NamedTuple):
    instance: Instance
    objective: str
    schedule: Schedule | None
    now: Any


def _as_the_user_has_it(plan: _Plan, promise: Any) -> _Plan:
    """A promise has set the user's weights and objective aside, and added deadlines."""
    if promise is None:
        return plan
    from schedcert.promising.instances import without_promise

    instance, objective = without_promise(plan.instance, promise)
    return plan._replace(instance=instance, objective=objective)


def _saved_plan(data: Any) -> _Plan:
    data = as_result(data)
    with located("instance"):
        instance = instance_from_json(data.get("instance"))
    with located("schedule"):
        schedule = schedule_from_rows(instance, data["schedule"]) if data.get("schedule") else None
    objective = instance.objective_named(data.get("objective_name") or "")
    plan = _Plan(instance, objective, schedule, exact_field(data, "now"))
    return _as_the_user_has_it(plan, data.get("promise"))


def _plan_of(result: Any) -> _Plan:
    if isinstance(result, Result):
        plan = _Plan(result.instance, result.objective_name, result._schedule, result.now)
        return _as_the_user_has_it(plan, result.promise)
    if isinstance(result, Mapping):
        return _saved_plan(result)
    if not isinstance(result, str | os.PathLike):
        raise InputError(f"simulate takes a result, or the path of a saved one, not {shown(result)}")
    with located(result):
        if os.fspath(result).lower().endswith((".xlsx", ".csv", ".tsv", ".html")):
            raise InputError("only a result that was saved as .json holds the instance beside the plan")
        return _saved_plan(read_json(result))


def _share(vary: Any) -> Fraction:
    """20% is '20%' or 0.2. A bare number above 1 can only be a percentage."""
    is_percent = isinstance(vary, str) and vary.strip().endswith("%")
    with located("the variation"):
        number = exact(vary.strip().removesuffix("%") if is_percent else vary)
    if number == 1 and not is_percent:
        raise InputError("a variation of 1 could be 1% or 100%: give it with a percent sign")
    share = number / 100 if is_percent or number > 1 else number
    if not 0 <= share <= 1:
        raise InputError(f"the variation must be from 0% to 100%, not {shown(vary)}")
    return share


def _draw_count(replay: PlanReplay, draws: Any) -> int:
    most = MAX_ENDS // len(replay.subjects)
    if draws is None:
        return min(max(replay.usual_draws, LEAST_USUAL_DRAWS), USUAL_DRAWS, most)
    count = whole(draws, "the number of draws", 1)
    if count > most:
        raise InputError(f"a plan of this size takes at most {most:,} draws, not {count:,}")
    return count


def _drawn(replay: PlanReplay, share: Fraction, draws: int, seed: int) -> tuple[list[Outcomes], bool]:
    """The outcomes in batches, and whether Ctrl-C cut them short. More draws begin with the same ones."""
    random = np.random.default_rng(seed)
    batches: list[Outcomes] = []
    try:
        for done in range(0, draws, replay.batch):
            swings = random.uniform(-1, 1, (min(replay.batch, draws - done), replay.size))
            factors = FACTOR_PARTS + np.rint(swings * float(share) * FACTOR_PARTS).astype(np.int64)
            batches.append(replay.outcomes(factors))
    except KeyboardInterrupt:
        if not batches:
            raise
        return batches, True
    return batches, False


def _dates(timeline: Timeline, job: Mapping[str, Any]) -> dict[str, Any]:
    """The drawn ends are given to the minute."""
    minute = Fraction(60, timeline.seconds_in(timeline.time_unit))
    step = min(minute, Fraction(1))
    times = {"due": job["due"], "planned_end": exact(job["planned_end"])}
    times |= {name: round(Fraction(job[name]) / step) * step for name in ("median_end", "end_95")}
    return {
        f"{name}_at": None if time is None else timeline.moment(time, is_end=True)
        for name, time in times.items()
    }


def _jobs(instance: Instance, replay: PlanReplay, batches: list[Outcomes]) -> list[dict[str, Any]]:
    planned: Floats = replay.outcomes(np.full((1, replay.size), FACTOR_PARTS)).ends[0]
    ends = np.concatenate([batch.ends for batch in batches])
    on_time = np.concatenate([batch.is_on_time for batch in batches]).mean(axis=0)
    medians, late_ends = np.percentile(ends, (50, 95), axis=0)
    jobs = []
    for at, (subject, due) in enumerate(zip(replay.subjects, replay.due, strict=True)):
        job = subject | {
            "on_time": None if due is None else float(on_time[at]),
            "due": None if due is None else plain(due),
            "planned_end": float(planned[at]),
            "median_end": float(medians[at]),
            "end_95": float(late_ends[at]),
        }
        timeline = instance.timeline
        jobs.append(job | _dates(timeline, job) if timeline and timeline.origin else job)
    return jobs


def _broken(batches: list[Outcomes]) -> dict[str, float]:
    counts: Counter[str] = Counter()
    for batch in batches:
        counts.update({rule: int(draws.sum()) for rule, draws in batch.broken.items()})
    draws = sum(len(batch.values) for batch in batches)
    return {rule: count / draws for rule, count in counts.items() if count}


def _replay_of(plan: _Plan, schedule: Schedule) -> PlanReplay:
    if isinstance(plan.instance, CyclicInstance):
        return CyclicReplay(plan.instance, plan.objective, schedule)
    assert isinstance(plan.instance, Workshop)
    with located("now"):
        now = None if plan.now is None else exact(plan.now)
    return ShopReplay(plan.instance, plan.objective, plan.instance.completed(schedule), now)


def simulation_of(result: Any, vary: Any, draws: Any, seed: Any) -> Simulation:
    share = _share(vary)
    seed = whole(seed, "the seed")
    plan = _plan_of(result)
    if plan.schedule is None:
        raise InputError("the result has no schedule to simulate")
    evaluation = evaluate(plan.instance, plan.objective, plan.schedule)
    if evaluation.violations or evaluation.score is None:
        raise InputError(f"only a valid schedule can be simulated: {evaluation.violations[0].message}")
    replay = _replay_of(plan, plan.schedule)
    batches, interrupted = _drawn(replay, share, _draw_count(replay, draws), seed)
    notes = ["of lex, this is the first term"] if plan.objective == "lex" else []
    if plan.now is not None:
        notes.append("work that was done when the plan was made keeps its time")
    return Simulation(
        instance=plan.instance,
        objective_name=plan.objective,
        planned=plain(evaluation.score[0]),
        vary=float(share),
        seed=seed,
        values=np.concatenate([batch.values for batch in batches]),
        jobs=_jobs(plan.instance, replay, batches),
        broken=_broken(batches),
        notes=tuple(notes),
        interrupted=interrupted,
    )


def simulate(result: Any, *, vary: Any = "20%", draws: int | None = None, seed: int = 0) -> Simulation:
    """Estimate how a plan fares if its times vary, while each machine keeps its order.

    Parameters
    ----------
    result
        A `Result`, the path of one that was saved as JSON, or its parsed JSON.
    vary
        Each time is drawn uniformly within this share of its own: "20%" or 0.2.
    draws
        1000 by default, and fewer for a large plan.

    Raises
    ------
    InputError
        If the result holds no valid schedule.
    Interrupted
        On Ctrl-C, with the draws so far as its `result`.
    """
    simulation = simulation_of(result, vary, draws, seed)
    if simulation.interrupted:
        raise Interrupted(simulation)
    return simulation
