"""Once no job is late, spend a moment on the makespan: nobody wants a slack plan."""

from dataclasses import replace
from typing import Any

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.objectives import WITH_DUE_DATES
from schedcert.numeric.compiling import clock
from schedcert.problems.constrained import auto
from schedcert.solving.board import VerifyingBoard

SECONDS = 0.5
ITERATIONS = 200
MAX_CHOICES = 5_000
# The instance is copied, set-ups and all.
MAX_JOBS_WITH_SETUPS = 200


def _may_have_slack(run: WorkshopRun) -> bool:
    operations = run.instance.operations
    if operations.has_setups and operations.job_count > MAX_JOBS_WITH_SETUPS:
        return False
    return run.objective in WITH_DUE_DATES and run.value == 0 and len(operations.pool) <= MAX_CHOICES


def shorten(run: WorkshopRun, board: VerifyingBoard) -> None:
    """Search for the makespan, under one more constraint that holds the objective at 0."""
    if not _may_have_slack(run) or run.interrupted or run.time_left() < 2 * SECONDS:
        return
    shop = run.instance
    assert run.best is not None
    on_time = {"type": "at-most", "objective": run.objective, "value": 0}
    capped = shop.replaced(constraints=[*shop.constraints, on_time])
    own_board = VerifyingBoard(capped, "makespan", clock())
    start = shop.schedule_of(plan_as_it_stands(shop, run.best))
    own_board.offer(start)
    step: Any = replace(run, instance=capped, objective="makespan", board=own_board, kept={})
    if run.iterations is None:
        auto.search(step.part(SECONDS))
    else:
        auto.search(replace(step, iterations=min(run.iterations, ITERATIONS)))
    if own_board.best is not None and own_board.best is not start:
        board.prefer(own_board.best)
