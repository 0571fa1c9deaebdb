"""`auto` and `search` for one job order, with any objective, job data and set-ups."""

import math
from functools import partial
from typing import TYPE_CHECKING

from schedcert.engine.effort import Effort
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.models.operations.quick import post_quick_bounds
from schedcert.models.permutation.order_bounds import FEW_JOBS, OrderBounds, needs_time_prices

if TYPE_CHECKING:
    from schedcert.models.operations.bounding import Bounder

# As a share of the best value, what a bound must be likely to gain in the whole time limit.
LEAST_GAIN = 0.02
# So few jobs always close here, whatever their numbers. Fewer still need no search, and so no compilation.
TINY_JOBS, JOBS_WITHOUT_SEARCH = FEW_JOBS, 8
# Bounds need a good order to aim at.
HEAD_START_SECONDS = 0.03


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


def _work(pace: Pace, search: Effort, bounds: list[Effort], share: float) -> None:
    """The bounds take turns in their share of this worker's time."""
    searched, spent = 0.0, [0.0] * len(bounds)
    while not pace.over():
        turns = [at for at, each in enumerate(bounds) if not each.finished]
        if turns and sum(spent) * (1 - share) <= (searched - HEAD_START_SECONDS) * share:
            turn = min(turns, key=spent.__getitem__)
            spent[turn] += (seconds := bounds[turn].advance())
        else:
            searched += (seconds := search.advance())
        pace.charge(seconds)
    for effort in (search, *bounds):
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
    duties = [bounds[worker::hosts] if worker < hosts else [] for worker in range(run.workers)]
    searches = [OrderSearch(incumbent, pace, worker) for worker in range(run.workers)]
    run.together([partial(_work, pace, *each, share) for each in zip(searches, duties, strict=True)])


def search(run: WorkshopRun) -> None:
    _run(run, bounding_share=0)


def auto(run: WorkshopRun) -> None:
    _run(run, bounding_share=0.5)


def survey(run: WorkshopRun) -> None:
    """For `bound`, where a schedule matters only as the ceiling of the bounds."""
    _run(run, bounding_share=0.9)
