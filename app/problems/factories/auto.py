"""`auto`, `search` and `bound` for the makespan of a permutation shop of several factories."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from schedcert.engine.effort import Bounder, Search
from schedcert.engine.factories.orders import dealt, schedule_of
from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.engine.run import Run
from schedcert.engine.scheduling.listings import (
    BoundListing,
    Context,
    Listing,
    SearchListing,
    Shares,
    WaitingTime,
)
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.heuristics.permutation.johnson import sorted_order
from schedcert.instances.features import (
    DUE_DATES,
    FACTORIES,
    ONE_JOB_ORDER,
    RULE_FEATURES,
    SKIPPED_STAGES,
    WEIGHTS,
    BoundSupport,
    Support,
)
from schedcert.instances.shop import ShopInstance
from schedcert.models.factories import pooled
from schedcert.problems.constrained import auto as constrained
from schedcert.problems.constrained import bound_efforts, clause_efforts, solvers

if TYPE_CHECKING:
    import schedcert.heuristics.factories.search
    import schedcert.models.factories.order_bound
    import schedcert.models.prices.ascent
else:
    from schedcert.numeric.late_imports import schedcert

SOLVING = Shares(bounding=0.5, stale=0.9, search_worth=0.002)
SURVEYING = Shares(bounding=0.85, stale=0.95, search_worth=0.0005)
# The sets of the linear program are the bits of one number. Its search misses orders of more than 15 jobs,
# which the tree can make up for only if they are few.
MOST_PRICED_JOBS = 62
MOST_PRICED_JOBS_PER_FACTORY = 18
# On so few jobs the general exact methods may close what the prices leave, as when times are very fine.
FEW_JOBS = 14
# How long the prices on orders have their worker to themselves, unless they finish sooner.
ORDERS_BEFORE_POOLING = WaitingTime(0.8)
ORDERS_BEFORE_CLAUSES = WaitingTime(0.1)

# Due dates and weights play no part in the makespan.
PLAIN = Support({FACTORIES, ONE_JOB_ORDER, SKIPPED_STAGES, DUE_DATES, WEIGHTS})


def _searches(context: Context) -> Sequence[Search]:
    return schedcert.heuristics.factories.search.searches(context.run, context.pace)


def _order_prices(context: Context) -> Bounder | None:
    shop = context.run.instance
    if shop.job_count > min(MOST_PRICED_JOBS, MOST_PRICED_JOBS_PER_FACTORY * shop.factories):
        return None
    return schedcert.models.factories.order_bound.OrderBound(context.run, context.pace)


def _pooled_prices(context: Context) -> Bounder | None:
    run = pooled.pooled_run(context.run)
    ascent = schedcert.models.prices.ascent
    return ascent.PriceAscent(run, context.pace) if ascent.suits(run) else None


SEARCH = SearchListing("the search", PLAIN, _searches)
ORDER_PRICES = BoundListing(
    "the prices on factory orders",
    PLAIN,
    _order_prices,
    head_start=WaitingTime(0.05, 0.1),
    precedes_solver=True,
)
POOLED_PRICES = BoundListing("the prices of the pooled shop", BoundSupport(RULE_FEATURES), _pooled_prices)


def _efforts(shop: ShopInstance) -> tuple[Listing, ...]:
    """The prices on orders close most small shops at once, and then nothing else need be compiled."""
    own = (SEARCH, ORDER_PRICES, replace(POOLED_PRICES, yields_for=ORDERS_BEFORE_POOLING))
    if shop.job_count > FEW_JOBS:
        return own
    return (*own, replace(clause_efforts.CLAUSES, yields_for=ORDERS_BEFORE_CLAUSES), *solvers.EFFORTS)


def quick_bounds(run: Run[Any]) -> None:
    pooled.quick_bounds(run)
    if not PLAIN.supports(run.instance):
        bound_efforts.quick_bounds(run)


def construct(run: Run[Any]) -> None:
    shop = run.instance
    if not PLAIN.supports(shop):
        constrained.construct(run)
        return
    line = PlainLine.of(shop).within(2**40)
    run.offer(schedule_of(shop, dealt(line, sorted_order(line), shop.factories)))


def search(run: Run[Any]) -> None:
    constrained.search(run, [SEARCH])


def solve(run: Run[Any]) -> None:
    if PLAIN.supports(run.instance):
        share_out(run, _efforts(run.instance), SOLVING)
    else:
        constrained.solve(run, [POOLED_PRICES])


def survey(run: Run[Any]) -> None:
    if PLAIN.supports(run.instance):
        share_out(run, _efforts(run.instance), SURVEYING)
    else:
        constrained.survey(run, [POOLED_PRICES])
