"""Once no job is late, spend a moment on the makespan: nobody wants a slack plan."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, best_plan, job_ends, plan_of, value_of
from schedcert.instances.base import frozen
from schedcert.instances.dispatching import Plan
from schedcert.instances.features import CLASSIC_FEATURES, RELEASE_DATES, SETUPS, UNEQUAL_MACHINES
from schedcert.instances.objectives import WITH_DUE_DATES
from schedcert.instances.operations import Goal
from schedcert.instances.workshop import Workshop
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import narrow
from schedcert.solving.board import VerifyingBoard
from schedcert.solving.choosing import choose_for
from schedcert.solving.driver import run_method

STEPS = 6
SECONDS_FOR_A_STEP = 0.15
ITERATIONS_FOR_A_STEP = 60
MAX_CHOICES = 20_000
# With no features but these, every order on a lone machine has the same makespan.
_NO_IDLE_TIME = CLASSIC_FEATURES - {RELEASE_DATES, SETUPS, UNEQUAL_MACHINES}


def _with_deadline(shop: Workshop, goal: Goal, deadline: int) -> Workshop:
    """The shop in which a schedule with no tardiness is on time here too, and ends by the deadline."""
    other = copy.copy(shop)
    ones = np.ones(shop.job_count, dtype=np.int64)
    due = narrow(np.where(goal.weights > 0, np.minimum(goal.due.astype(object), deadline), deadline))
    other.job_data = replace(shop.job_data, due=frozen(due), has_due=ones > 0, weights=frozen(ones))
    return other


def _searched(run: WorkshopRun, shop: Workshop, objective: str, start: Plan) -> Plan:
    board = VerifyingBoard(shop, objective, clock())
    board.offer(run.instance.schedule_of(start))
    step: Any = replace(run, instance=shop, objective=objective, board=board, kept={})
    if run.iterations is None:
        step = step.part(SECONDS_FOR_A_STEP)
    else:
        step = replace(step, iterations=min(run.iterations, ITERATIONS_FOR_A_STEP))
    run_method(step, choose_for(shop, objective, "search"))
    assert board.best is not None
    return plan_of(run.instance, board.best)


def _may_have_slack(run: WorkshopRun) -> bool:
    shop = run.instance
    operations = shop.operations
    if run.objective not in WITH_DUE_DATES or run.value != 0 or len(operations.pool) > MAX_CHOICES:
        return False
    is_one_machine = len(operations.pools) == operations.capacity[0] == 1
    return not (is_one_machine and shop.feature_set <= _NO_IDLE_TIME)


def shorten(run: WorkshopRun, board: VerifyingBoard) -> None:
    """The first step ignores the due dates. The others bisect between its makespan and the plan in hand."""
    if not _may_have_slack(run):
        return
    shop = run.instance
    goal = shop.goal(run.objective)

    def makespan(plan: Plan) -> int:
        return int(job_ends(shop.operations, plan).max())

    best = best_plan(run)
    # The largest makespan that a search has failed to reach. It is no proven bound.
    missed = -1
    for _ in range(STEPS):
        if run.interrupted or run.time_left() < SECONDS_FOR_A_STEP or missed >= makespan(best) - 1:
            break
        deadline = (missed + makespan(best)) // 2
        if missed < 0:
            found = _searched(run, shop, "makespan", best)
        else:
            found = _searched(run, _with_deadline(shop, goal, deadline), "weighted-tardiness", best)
        is_on_time = not value_of(shop.operations, goal, found)
        if is_on_time and makespan(found) < makespan(best):
            best = found
            board.prefer(shop.schedule_of(best))
        if missed < 0:
            missed = makespan(found) - 1
        elif makespan(best) > deadline:
            missed = deadline
