"""Bounds that cost a few sorts."""

import numpy as np

from schedcert.instances.bound import Bound
from schedcert.instances.sequencing import THREE_CRITERIA, Jobs, SingleRun, smith_order
from schedcert.models.single.terms import Terms


def quick_bounds(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    if run.objective in THREE_CRITERIA:
        run.prove(Terms.of(jobs, run.stopped).bound())
    elif run.objective != "late-jobs":
        order = smith_order(jobs.p, jobs.w)
        tardy = np.full(len(jobs), int(run.objective != "weighted-completion"))
        value = max(0, int((jobs.w * (jobs.ends(order) - tardy * jobs.d)).sum()))
        certificate = {"kind": "slopes", "scale": 1, "tardy": tardy, "early": 0 * tardy, "order": order}
        run.prove(Bound(value * jobs.unit, "slopes", certificate))
