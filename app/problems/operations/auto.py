"""`auto`, `search` and `bound` for any shop whose machines each have an order of their own."""

from dataclasses import replace

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import BoundListing, Listing, Shares
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.models.operations.tiny import close_if_tiny
from schedcert.problems.operations import efforts

SOLVING = Shares(bounding=0.5, stale=0.85, search_worth=0.004)
# For `bound`, where a schedule matters only as the ceiling of the bounds.
SURVEYING = Shares(bounding=0.85, stale=0.95, search_worth=0.001)

EFFORTS: tuple[Listing, ...] = (
    efforts.SEARCH,
    efforts.JOB_PRICES,
    efforts.CLAUSES,
    efforts.WEIGHTED_LOADS,
    efforts.PRICES,
    efforts.CLAUSES_FROM_ABOVE,
    efforts.CPSAT,
)


def _with_clauses_first(listing: Listing) -> Listing:
    if isinstance(listing, BoundListing) and listing is not efforts.CLAUSES:
        return replace(listing, yields_for=efforts.CLAUSES_FIRST)
    return listing


def _run(run: WorkshopRun, shares: Shares) -> None:
    if close_if_tiny(run):
        return
    is_flexible = run.instance.operations.is_flexible
    share_out(run, EFFORTS if is_flexible else map(_with_clauses_first, EFFORTS), shares)


def search(run: WorkshopRun) -> None:
    share_out(run, EFFORTS)


def solve(run: WorkshopRun) -> None:
    _run(run, SOLVING)


def survey(run: WorkshopRun) -> None:
    _run(run, SURVEYING)
