"""`auto`, `search` and `bound` for the makespan of a permutation shop with blocking."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from schedcert.engine.blocking.best_order import BestBlockingOrder
from schedcert.engine.blocking.line import schedule_of_order, times_of
from schedcert.engine.effort import Bounder, BounderInSteps, Search
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import BoundListing, Context, SearchListing, Shares
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.problems.blocking.support import SUPPORT
from schedcert.problems.constrained import auto as constrained
from schedcert.problems.constrained import bound_efforts

if TYPE_CHECKING:
    import schedcert.heuristics.blocking.search
    import schedcert.models.blocking.bound
else:
    from schedcert.numeric.late_imports import schedcert

SOLVING = Shares(bounding=0.5, stale=0.9, search_worth=0.001)
SURVEYING = Shares(bounding=0.9, stale=0.95, search_worth=0.001)
# Up to so many jobs the general methods join in, as they may prove the optimum.
FEW_JOBS = 12
# The bound holds tables of all pairs of jobs, and works each out from all machines.
MOST_BOUND_JOBS = 1500
MOST_BOUND_WORK = 50_000_000
MOST_BOUND_MACHINES = 200
# As a share of the quick bounds.
LITTLE_GAIN = Fraction(2, 100)


def _searches(context: Context) -> Sequence[Search]:
    best = BestBlockingOrder(context.run, context.pace)
    return [
        schedcert.heuristics.blocking.search.BeamSearch(best, worker) for worker in range(best.run.workers)
    ]


def _neighbour_bound(context: Context) -> Bounder:
    return schedcert.models.blocking.bound.NeighbourBound(context.run, context.pace)


class _Bounds(BounderInSteps):
    """The bound from neighbours. If it gains little, as where a few long jobs decide, those of any shop."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._relaxed: Bounder | None = None
        super().__init__()

    def _work(self) -> Iterator[float]:
        run = self._context.run
        quick_bound = run.checked_bound
        neighbours = _neighbour_bound(self._context)
        while not neighbours.finished:
            yield neighbours.advance()
        if run.checked_bound <= quick_bound * (1 + LITTLE_GAIN):
            self._relaxed = bound_efforts.RELAXED.start(self._context)
            while self._relaxed is not None and not self._relaxed.finished:
                yield self._relaxed.advance()

    def gain_per_second(self) -> float:
        if self._relaxed is None or self.finished:
            return super().gain_per_second()
        return self._relaxed.gain_per_second()

    def conclude(self) -> None:
        if self._relaxed is not None:
            self._relaxed.conclude()


SEARCH = SearchListing("the search", SUPPORT, _searches)
BOUND = BoundListing("the neighbour bound", SUPPORT, _neighbour_bound)


def construct(run: WorkshopRun) -> None:
    """Lengths that rise and then fall, so that neighbours are alike."""
    rising = np.argsort(times_of(run.instance).sum(axis=1), kind="stable")
    run.offer(schedule_of_order(run.instance, np.append(rising[::2], rising[1::2][::-1])))


def search(run: WorkshopRun) -> None:
    share_out(run, [SEARCH])


def _bounded(run: WorkshopRun, shares: Shares) -> None:
    jobs = run.instance.job_count
    machines = len(run.instance.operations.pools)
    if jobs > MOST_BOUND_JOBS or machines > MOST_BOUND_MACHINES or jobs * jobs * machines > MOST_BOUND_WORK:
        constrained.solve(run, [SEARCH], shares)
    elif jobs <= FEW_JOBS:
        constrained.solve(run, [SEARCH, BOUND], shares)
    else:
        share_out(run, [SEARCH, replace(BOUND, start=_Bounds)], shares)


def solve(run: WorkshopRun) -> None:
    _bounded(run, SOLVING)


def survey(run: WorkshopRun) -> None:
    _bounded(run, SURVEYING)
