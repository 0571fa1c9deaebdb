"""First schedules, from dispatching rules."""

import heapq

import numpy as np

from schedcert.engine.single.sequencing import Jobs, SingleRun, offer_order, smith_order
from schedcert.heuristics.dispatching.trials import orders_by_rules
from schedcert.numeric.numbers import Int64s


def moore_order(jobs: Jobs) -> Int64s:
    """By due date, giving up the job of least weight for its time whenever one is late. Those go last."""
    by_date = np.argsort(jobs.d, kind="stable")
    p = jobs.p.tolist()
    d = jobs.d.tolist()
    ratios = (jobs.w / jobs.p).tolist()
    late = np.zeros(len(jobs), dtype=np.bool_)
    load = 0
    kept: list[tuple[float, int]] = []
    for job in by_date.tolist():
        heapq.heappush(kept, (ratios[job], job))
        load += p[job]
        while load > d[job] and not late[job]:
            dropped = heapq.heappop(kept)[1]
            late[dropped] = True
            load = load - p[dropped]
    return by_date[np.argsort(late[by_date], kind="stable")]


def dispatch_orders(jobs: Jobs) -> list[Int64s]:
    """Smith's order (the paper's upper bound), earliest due date and least slack."""
    by_date = [np.argsort(key, kind="stable") for key in (jobs.d, jobs.d - jobs.p)]
    return [smith_order(jobs.p, jobs.w, jobs.d), *by_date]


def construct(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    orders = dispatch_orders(jobs)
    if run.objective == "late-jobs":
        orders.append(moore_order(jobs))
    # Smith's order already has the least weighted completion, which is also the first term of `lex`.
    if run.objective not in ("weighted-completion", "lex"):
        # An objective that also counts earliness takes the rules for tardiness.
        goal = run.instance.goal("late-jobs" if run.objective == "late-jobs" else "weighted-tardiness")
        orders += orders_by_rules(run.instance.operations, goal)
    offer_order(run, min(orders, key=jobs.score), 0)
