"""Solve within windows that are as narrow as what is known allows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from schedcert.engine.constrained.machine_time import machine_time_of, with_slack_limit
from schedcert.engine.constrained.plans import job_ends, plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun, plain_costing
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import Plan
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.models.constrained.sizes import goal_of
from schedcert.models.constrained.time_windows import TimeWindows, time_windows

HORIZON_GROWTH = 4
# Of the time that is left, for each search within a short horizon.
TRIAL_SHARE = 0.3


class SolverQuestion(NamedTuple):
    """The schedules in the windows whose value is from `least` to `most`, which is that of `known`."""

    windows: TimeWindows
    least: int
    most: int | None
    known: Plan | None


class SolverAnswer(NamedTuple):
    """The last plan that the solver offered, and its bound within the windows."""

    plan: Plan | None = None
    bound: Bound | None = None
    is_infeasible: bool = False


def value_as_it_stands(shop: Workshop, objective: str, plan: Plan) -> int:
    """In the objective's unit, with the plan's own starts and pauses."""
    if objective in MACHINE_OBJECTIVES:
        return machine_time_of(shop.operations, objective, plan)
    return plain_costing(shop.goal(objective))(job_ends(shop.rules, plan).tolist())


def all_windows(shop: Workshop, objective: str) -> TimeWindows:
    """They hold some best schedule, if there is any."""
    return time_windows(shop.rules, goal_of(shop, objective), None, shop.horizon)


def _question(run: WorkshopRun, known: Plan | None, horizon: int) -> SolverQuestion:
    shop = run.instance
    goal = goal_of(shop, run.objective)
    most = None if known is None else value_as_it_stands(shop, run.objective, known)
    windows = time_windows(shop.rules, goal, None if run.objective in MACHINE_OBJECTIVES else most, horizon)
    return SolverQuestion(windows, int(run.checked_bound / goal.unit), most, known)


def _short_horizons(shop: Workshop, windows: TimeWindows) -> Iterator[int]:
    horizon = max(1, shop.operations.horizon, *windows.earliest_end)
    while horizon * HORIZON_GROWTH <= windows.last:
        yield horizon
        horizon *= HORIZON_GROWTH


def minimise(run: WorkshopRun, ask: Callable[[WorkshopRun, SolverQuestion], SolverAnswer]) -> SolverAnswer:
    """Where the windows are wide, a schedule within a short horizon is sought first, to narrow them.

    A bound within a short horizon proves nothing.
    """
    shop = with_slack_limit(run.instance, run.objective)
    run = replace(run, instance=shop)
    best = run.best
    known = None if best is None else plan_as_it_stands(shop, best)
    for horizon in _short_horizons(shop, _question(run, known, shop.horizon).windows):
        found = ask(run.part(TRIAL_SHARE * run.time_left()), _question(run, known, horizon)).plan
        known = found or known
        if found or run.stopped():
            break
    if run.stopped():
        return SolverAnswer(known)
    answer = ask(run, _question(run, known, shop.horizon))
    if answer.bound is not None:
        run.prove(answer.bound)
    return answer._replace(plan=answer.plan or known)
