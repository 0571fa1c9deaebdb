"""`auto`, `search` and `bound` under constraints.

Another table reuses them with efforts of its own in front, as in `solve(run, first=OWN_EFFORTS)`.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import Listing, Shares, WaitingTime
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.problems.constrained import (
    bound_efforts,
    clause_efforts,
    coupled_efforts,
    search_efforts,
    solvers,
)

if TYPE_CHECKING:
    import schedcert.heuristics.constrained.plain_search
    import schedcert.heuristics.constrained.search
    import schedcert.heuristics.front.one_objective
else:
    from schedcert.numeric.late_imports import schedcert

SOLVING = Shares(bounding=0.5, stale=0.85, search_worth=0.004)
SURVEYING = Shares(bounding=0.85, stale=0.95, search_worth=0.001)
# From this size on, a first schedule in plain Python takes longer than loading the kernels, and is far worse.
LEAST_DISPATCHED_OPERATIONS = 3000
# With shifts and due dates, the annealing on so many operations long gains more than the search by clauses.
LEAST_OPERATIONS_OF_AN_ORDER_BOOK = 120
HEAD_START_ON_AN_ORDER_BOOK = WaitingTime(1, 20)

EFFORTS: tuple[Listing, ...] = (
    *coupled_efforts.EFFORTS,
    *search_efforts.EFFORTS,
    *clause_efforts.EFFORTS,
    *bound_efforts.EFFORTS,
    *solvers.EFFORTS,
)


def construct(run: WorkshopRun) -> None:
    """Post a first schedule, if one is easily had."""
    if run.instance.rules.limits_machine_time:
        schedcert.heuristics.front.one_objective.construct(run)
        return
    operations = run.instance.operations
    if len(operations) >= LEAST_DISPATCHED_OPERATIONS and operations.routing != "permutation":
        schedcert.heuristics.constrained.search.construct(run)
    if run.best is None:
        schedcert.heuristics.constrained.plain_search.construct(run)


def search(run: WorkshopRun, first: Iterable[Listing] = ()) -> None:
    share_out(run, (*first, *EFFORTS))


def _efforts_for(run: WorkshopRun) -> Iterable[Listing]:
    shop = run.instance
    is_order_book = len(shop.operations) >= LEAST_OPERATIONS_OF_AN_ORDER_BOOK and any(shop.rules.closed)
    goal = shop.goal(run.objective)
    if not is_order_book or goal.is_max or goal.counts_jobs:
        return EFFORTS
    clauses = clause_efforts.CLAUSES_FROM_ABOVE
    return [
        replace(clauses, head_start=HEAD_START_ON_AN_ORDER_BOOK) if each is clauses else each
        for each in EFFORTS
    ]


def solve(run: WorkshopRun, first: Iterable[Listing] = (), shares: Shares = SOLVING) -> None:
    share_out(run, (*first, *_efforts_for(run)), shares)


def survey(run: WorkshopRun, first: Iterable[Listing] = ()) -> None:
    solve(run, first, SURVEYING)
