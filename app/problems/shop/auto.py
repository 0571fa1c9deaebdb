"""`auto`, `search` and `bound` for the makespan of a plain flow or open shop."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from schedcert.engine.effort import Bounder, Search
from schedcert.engine.run import Run
from schedcert.engine.scheduling.listings import (
    BoundListing,
    Context,
    ExactSearchListing,
    Listing,
    SearchListing,
    Shares,
    SolverListing,
    WaitingTime,
)
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.instances.features import (
    DUE_DATES,
    OPEN_ROUTING,
    PARALLEL_MACHINES,
    SKIPPED_STAGES,
    WEIGHTS,
    Support,
)
from schedcert.instances.shop import ShopInstance
from schedcert.models.operations import enumeration
from schedcert.models.operations.tiny import ALWAYS_UP_TO, close_if_tiny
from schedcert.problems.operations import efforts
from schedcert.problems.shop.one_order_first import prove_with_one_order, start_from_one_order
from schedcert.solving.isolated import call_for

if TYPE_CHECKING:
    import schedcert.heuristics.shop.search
    import schedcert.models.operations.cpsat
    import schedcert.models.shop.tree_bound
else:
    from schedcert.numeric.late_imports import schedcert

SOLVING = Shares(bounding=0.5, stale=0.9, search_worth=0.004)
# For `bound`, where a schedule matters only as the ceiling of the bounds.
SURVEYING = Shares(bounding=0.9, stale=0.95, search_worth=0.00013)
# The most that the search for one job order gets of the time, where it can prove nothing.
ONE_ORDER_SHARE_SOLVING = 0.7
ONE_ORDER_SHARE_SURVEYING = 0.025
# Times this fine defeat branching and slow CP-SAT, so a tiny shop is enumerated first.
ENUMERATE_FROM = 2**30
MAX_CPSAT_OPERATIONS = {"flow": 300, "open": 400}
# Beyond this the gap is too small, or the clauses too slow, to be worth the time.
MAX_CLAUSE_OPERATIONS = {"flow": 600, "open": 900}
# The search closes most such shops within this time, and then no clauses need be compiled.
CLAUSES_WAIT = WaitingTime(0.03, 0.15)

_ONE_MACHINE_A_STAGE = frozenset({OPEN_ROUTING, SKIPPED_STAGES, DUE_DATES, WEIGHTS})
_ANY_PLAIN_SHOP = _ONE_MACHINE_A_STAGE | {PARALLEL_MACHINES}


def _is_within(context: Context, most_operations: dict[str, int]) -> bool:
    shop = context.run.instance
    return bool(np.count_nonzero(shop.durations) <= most_operations[shop.routing])


def _searches(context: Context) -> Sequence[Search]:
    return schedcert.heuristics.shop.search.searchers(context.run, context.pace)


def _price_trees(context: Context) -> Bounder:
    return schedcert.models.shop.tree_bound.PriceTreeBound(context.run, context.pace, context.shares.bounding)


def _climbing_clauses(context: Context) -> Bounder | None:
    return efforts.climbing_clauses(context) if _is_within(context, MAX_CLAUSE_OPERATIONS) else None


def _clauses_from_above(context: Context, worker: int) -> Bounder | None:
    return efforts.clauses_from_above(context, worker) if _is_within(context, MAX_CLAUSE_OPERATIONS) else None


def _suits_cpsat(context: Context) -> bool:
    return _is_within(context, MAX_CPSAT_OPERATIONS) and efforts.fits_cpsat(context)


def _ask_cpsat(context: Context, seconds: float, workers: int) -> None:
    call_for(schedcert.models.operations.cpsat.decide, context.run, context.pace, seconds, workers)


EFFORTS: tuple[Listing, ...] = (
    SearchListing("the search", Support(_ANY_PLAIN_SHOP), _searches),
    BoundListing(
        efforts.CLAUSES.name,
        Support(_ONE_MACHINE_A_STAGE),
        _climbing_clauses,
        head_start=CLAUSES_WAIT,
        precedes_solver=True,
    ),
    BoundListing(
        "the tree of prices",
        Support(_ANY_PLAIN_SHOP - {OPEN_ROUTING}),
        _price_trees,
        head_start=WaitingTime(0.05, 0.03),
        yields_for=efforts.CLAUSES_FIRST,
        is_shared=True,
    ),
    ExactSearchListing(
        efforts.CLAUSES_FROM_ABOVE.name,
        Support(_ONE_MACHINE_A_STAGE),
        _clauses_from_above,
        share=0.5,
        share_once_stale=0.6,
        head_start=CLAUSES_WAIT,
    ),
    SolverListing("CP-SAT", Support(_ANY_PLAIN_SHOP), _suits_cpsat, _ask_cpsat),
)


def _run(run: Run[ShopInstance], shares: Shares, one_order_share: float) -> None:
    if run.stopped():
        return
    shop = run.instance
    is_fine = shop.durations.sum() >= ENUMERATE_FROM
    if (is_fine or len(shop.operations) <= ALWAYS_UP_TO) and close_if_tiny(run):
        return
    if is_fine and enumeration.refusal(shop.operations) is None:
        enumeration.solve(run.part(run.time_left() / 4))
    rest = prove_with_one_order(run) or start_from_one_order(run, one_order_share)
    share_out(rest, EFFORTS, shares)


def search(run: Run[ShopInstance]) -> None:
    share_out(start_from_one_order(run, ONE_ORDER_SHARE_SOLVING), EFFORTS)


def solve(run: Run[ShopInstance]) -> None:
    _run(run, SOLVING, ONE_ORDER_SHARE_SOLVING)


def survey(run: Run[ShopInstance]) -> None:
    _run(run, SURVEYING, ONE_ORDER_SHARE_SURVEYING)
