"""The bounds that cost next to nothing, and need no compilation."""

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.models.operations import windows
from schedcert.models.operations.holds import holds_of
from schedcert.models.operations.queues import best_queue


def post_quick_bounds(run: WorkshopRun) -> None:
    operations = run.instance.operations
    goal = run.instance.goal(run.objective)
    run.derive("each job alone", {"kind": "workload", "windows": []})
    if not len(operations):
        return
    holds = holds_of(operations)
    if goal.is_max or goal.counts_jobs:
        find = windows.for_a_maximum if goal.is_max else windows.for_late_jobs
        found = find(operations, goal, holds)
        if found["windows"]:
            run.derive("the load on a bottleneck", {"kind": "workload", **found})
    elif queue := best_queue(operations, goal, holds):
        run.derive("the queue at a bottleneck", {"kind": "queue", **queue})
