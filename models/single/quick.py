"""Bounds that cost a few sorts."""

from schedcert.engine.single.job_costs import Costs
from schedcert.engine.single.sequencing import THREE_CRITERIA, Jobs, SingleRun
from schedcert.models.single.on_time import DueDatePrices
from schedcert.models.single.slopes import SplitJobRelaxation, slopes_bound
from schedcert.models.single.terms import ALWAYS_EXACT, LeastTerms


def quick_bounds(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    share = run.part(run.time_left() / 4)

    def stopped() -> bool:
        return len(jobs) > ALWAYS_EXACT and share.stopped()

    if run.objective in THREE_CRITERIA:
        run.prove(LeastTerms.of(jobs, stopped).bound())
    elif run.objective != "late-jobs":
        lines = SplitJobRelaxation(Costs.of(jobs), stopped).best_lines((0, 0))
        run.prove(slopes_bound(jobs, lines.shares))
    else:
        prices = DueDatePrices.of(jobs, stopped)
        if prices.least:
            run.prove(prices.bound(prices.least))
