"""The efforts for one job order, with any objective, job data and set-ups."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.engine.effort import Bounder, Search
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace, remainder
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.engine.scheduling.listings import (
    BoundListing,
    Context,
    Listing,
    SearchListing,
    Shares,
    WaitingTime,
)
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.models.permutation.order_bounds import FEW_JOBS, OrderBounds, needs_time_prices
from schedcert.problems.operations import efforts
from schedcert.problems.permutation.support import ONE_ORDER

if TYPE_CHECKING:
    import schedcert.heuristics.permutation.order_search
else:
    from schedcert.numeric.late_imports import schedcert

# Gaps are wide here, so the search has more to gain than under the plain makespan.
SOLVING = Shares(bounding=0.5, stale=0.5, search_worth=0.04)
SURVEYING = Shares(bounding=0.9, stale=0.95, search_worth=0.04)
# So few jobs always close here, whatever their numbers.
TINY_JOBS = FEW_JOBS
# Fewer still need no search, and so no compilation.
JOBS_WITHOUT_SEARCH = 8
HEAD_START = WaitingTime(0.05, 0.03)
MAX_CPSAT_OPERATIONS = 300


def _incumbent(run: WorkshopRun, _pace: Pace) -> Incumbent:
    return Incumbent(run)


def _searches(context: Context) -> Sequence[Search]:
    return schedcert.heuristics.permutation.order_search.searchers(context.common(_incumbent), context.pace)


def _order_bounds(context: Context) -> Bounder:
    return OrderBounds(context.common(_incumbent), context.pace)


def _where_needed(listing: BoundListing) -> BoundListing:
    """A bound for any shop, for the orders of which it may prove more than their own bounds."""
    start: Callable[[Context], Bounder | None] = listing.start

    def start_if_needed(context: Context) -> Bounder | None:
        return start(context) if needs_time_prices(context.common(_incumbent).line) else None

    return replace(listing, start=start_if_needed, head_start=HEAD_START)


def _suits_cpsat(context: Context) -> bool:
    """It closes many small shops under a largest cost or a count, but few under a sum or with set-ups."""
    line = context.common(_incumbent).line
    is_small = line.job_count > TINY_JOBS and line.times.size <= MAX_CPSAT_OPERATIONS
    is_its_kind = (line.is_max or line.counts_jobs) and not line.has_setups
    return is_small and is_its_kind and efforts.fits_cpsat(context)


EFFORTS: tuple[Listing, ...] = (
    SearchListing("the search", ONE_ORDER, _searches),
    BoundListing("the bounds on job orders", ONE_ORDER, _order_bounds, head_start=HEAD_START),
    _where_needed(efforts.WEIGHTED_LOADS),
    _where_needed(efforts.PRICES),
    replace(efforts.CPSAT, suits=_suits_cpsat, share=0.6),
)


def _close_without_search(run: WorkshopRun) -> WorkshopRun:
    """Returns what is left of the run."""
    pace = Pace(run)
    bounds = OrderBounds(Incumbent(run), pace)
    while not (bounds.finished or pace.over()):
        pace.charge(bounds.advance())
    return remainder(run, pace)


def _run(run: WorkshopRun, shares: Shares) -> None:
    if run.instance.job_count <= JOBS_WITHOUT_SEARCH and not run.stopped():
        run = _close_without_search(run)
    if run.instance.job_count > 1:
        share_out(run, EFFORTS, shares)


def search(run: WorkshopRun) -> None:
    if run.instance.job_count > 1:
        share_out(run, EFFORTS)


def auto(run: WorkshopRun) -> None:
    _run(run, SOLVING)


def survey(run: WorkshopRun) -> None:
    _run(run, SURVEYING)
