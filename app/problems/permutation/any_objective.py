"""`auto` and `search` for one job order, with any objective, job data and set-ups."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from schedcert.engine.effort import Effort
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.models.operations.quick import post_quick_bounds
from schedcert.models.operations.solver_sizes import cpsat_refusal
from schedcert.models.permutation.order_bounds import FEW_JOBS, OrderBounds, needs_time_prices
from schedcert.solving.isolated import call_for

if TYPE_CHECKING:
    from schedcert.models.operations.bounding import Bounder

# As a share of the best value, what a bound must be likely to gain in the whole time limit.
LEAST_GAIN = 0.02
# So few jobs always close here, whatever their numbers. Fewer still need no search, and so no compilation.
TINY_JOBS, JOBS_WITHOUT_SEARCH = FEW_JOBS, 8
# Bounds need a good order to aim at.
HEAD_START_SECONDS = 0.03
CPSAT = "schedcert.models.operations.cpsat:solve"
MAX_CPSAT_OPERATIONS, CPSAT_SHARE, CPSAT_WAITS_SHARE, CPSAT_WAITS_SECONDS = 300, 0.6, 0.25, 20


def quick_bounds(run: WorkshopRun) -> None:
    post_quick_bounds(run)


class _WhileItPays:
    """An `Effort` that gives a bound up once it gains too slowly."""

    def __init__(self, bounder: "Bounder", pace: Pace) -> None:
        self._bounder, self._least_rate, self.finished = bounder, LEAST_GAIN / pace.total, False

    def advance(self) -> float:
        seconds = self._bounder.advance()
        if self._bounder.finished or self._bounder.gain_per_second() < self._least_rate:
            self.conclude()
        return seconds

    def conclude(self) -> None:
        if not self.finished:
            self.finished = True
            self._bounder.conclude()


def _suits_cpsat(run: WorkshopRun, line: FlowLine) -> bool:
    """It closes many small shops under a largest cost or a count, but few under a sum or with set-ups."""
    is_small = line.job_count > TINY_JOBS and line.times.size <= MAX_CPSAT_OPERATIONS
    suits = is_small and (line.is_max or line.counts_jobs) and not line.has_setups
    return suits and not cpsat_refusal(run.instance.operations, run.instance.goal(run.objective))


@dataclass
class _Worker:
    """Its `bounds` take turns in their `share` of its time. Once, at `cpsat_at`, it gives way to CP-SAT."""

    run: WorkshopRun
    pace: Pace
    search: Effort
    bounds: list[Effort]
    share: float
    cpsat_at: float = math.inf

    def _ask_cpsat(self) -> None:
        run, seconds, self.cpsat_at = self.run, CPSAT_SHARE * self.pace.left(), math.inf
        self.search.conclude()
        call_for(CPSAT, run, self.pace, seconds)

    def work(self) -> None:
        pace, bounds, searched, spent = self.pace, self.bounds, -HEAD_START_SECONDS, [0.0] * len(self.bounds)
        while not pace.over():
            turns = [at for at, each in enumerate(bounds) if not each.finished]
            if pace.now() >= self.cpsat_at:
                self._ask_cpsat()
            elif turns and sum(spent) * (1 - self.share) <= searched * self.share:
                turn = min(turns, key=spent.__getitem__)
                pace.charge(seconds := bounds[turn].advance())
                spent[turn] += seconds
            else:
                pace.charge(seconds := self.search.advance())
                searched += seconds
        for effort in (self.search, *bounds):
            effort.conclude()


def _run(run: WorkshopRun, bounding_share: float) -> None:
    """`bounding_share` is of all the workers' time, for as long as the bounds last."""
    if run.stopped():
        return
    incumbent, pace = Incumbent(run), Pace(run)
    bounds: list[Effort] = [OrderBounds(incumbent, pace)] if bounding_share else []
    while (
        bounds and incumbent.line.job_count <= JOBS_WITHOUT_SEARCH and not (bounds[0].finished or pace.over())
    ):
        pace.charge(bounds[0].advance())
    if pace.over() or incumbent.line.job_count == 1:
        return
    from schedcert.heuristics.permutation.order_search import OrderSearch
    from schedcert.models.operations.bounding import bounders

    if bounds and needs_time_prices(incumbent.line):
        bounds += [_WhileItPays(each, pace) for each in bounders(run, pace)]
    hosts = max(1, min(len(bounds), math.floor(bounding_share * run.workers + 0.5)))
    share = min(0.95, bounding_share * run.workers / hosts)
    workers = [
        _Worker(run, pace, OrderSearch(incumbent, pace, at), bounds[at::hosts] if at < hosts else [], share)
        for at in range(run.workers)
    ]
    if bounds and _suits_cpsat(run, incumbent.line):
        # A checked proof is worth more than a solver's, so the bounds get the first chance at one.
        workers[-1].cpsat_at = min(CPSAT_WAITS_SHARE * pace.total, CPSAT_WAITS_SECONDS)
    run.together([worker.work for worker in workers])


def search(run: WorkshopRun) -> None:
    _run(run, bounding_share=0)


def auto(run: WorkshopRun) -> None:
    _run(run, bounding_share=0.5)


def survey(run: WorkshopRun) -> None:
    """For `bound`, where a schedule matters only as the ceiling of the bounds."""
    _run(run, bounding_share=0.9)
