"""First schedules, from dispatching rules."""

import numpy as np

from schedcert.instances.numbers import Int64s
from schedcert.instances.sequencing import Jobs, SingleRun, offer_order, smith_order


def dispatch_orders(jobs: Jobs) -> list[Int64s]:
    """Smith's order (the paper's upper bound), earliest due date and least slack."""
    by_date = [np.argsort(key, kind="stable") for key in (jobs.d, jobs.d - jobs.p)]
    return [smith_order(jobs.p, jobs.w, jobs.d), *by_date]


def construct(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    offer_order(run, min(dispatch_orders(jobs), key=jobs.score), 0)
