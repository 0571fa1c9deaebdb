"""The efforts that serve any shop made of operations, for the problems to list."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from schedcert.engine.effort import Bounder, Search
from schedcert.engine.scheduling.listings import (
    BoundListing,
    Context,
    ExactSearchListing,
    SearchListing,
    SolverListing,
    WaitingTime,
)
from schedcert.instances.features import CLASSIC_FEATURES, ONE_JOB_ORDER, BoundSupport, Support
from schedcert.models.clauses import scope
from schedcert.models.operations.solver_sizes import cpsat_refusal
from schedcert.models.parallel import walk_sizes
from schedcert.solving.isolated import call_for

if TYPE_CHECKING:
    import schedcert.heuristics.operations.search
    import schedcert.models.clauses.bound
    import schedcert.models.operations.cpsat
    import schedcert.models.operations.weighted_loads
    import schedcert.models.parallel.job_prices
    import schedcert.models.prices.ascent
    import schedcert.models.prices.lifting
else:
    from schedcert.numeric.late_imports import schedcert

MAX_CPSAT_CHOICES = 150
# Where machines are given, clauses close many shops before prices would have paid.
CLAUSES_FIRST = WaitingTime(0.06)

_ANY_MACHINE_ORDERS = CLASSIC_FEATURES - {ONE_JOB_ORDER}
_WITHOUT_THE_JOB_ORDER = BoundSupport(handles=_ANY_MACHINE_ORDERS, drops={ONE_JOB_ORDER})


def _searches(context: Context) -> Sequence[Search]:
    return schedcert.heuristics.operations.search.searchers(context.run, context.pace)


def climbing_clauses(context: Context) -> Bounder | None:
    if not scope.suits(context.run):
        return None
    return schedcert.models.clauses.bound.ClauseBound(context.run, context.pace)


def clauses_from_above(context: Context, worker: int) -> Bounder | None:
    if not scope.suits(context.run):
        return None
    return schedcert.models.clauses.bound.ClauseBound(context.run, context.pace, worker + 1, from_above=True)


def _weighted_loads(context: Context) -> Bounder | None:
    module = schedcert.models.operations.weighted_loads
    return module.WeightedLoads(context.run) if module.suits(context.run) else None


def _job_prices(context: Context) -> Bounder | None:
    cells = walk_sizes.affordable_cells(context.run, context.pace)
    return schedcert.models.parallel.job_prices.JobPrices(context.run, context.pace, cells) if cells else None


def prices(context: Context) -> Bounder | None:
    if not schedcert.models.prices.ascent.suits(context.run):
        return None
    if schedcert.models.prices.lifting.suits(context.run):
        return schedcert.models.prices.lifting.LiftedPrices(context.run, context.pace)
    return schedcert.models.prices.ascent.PriceAscent(context.run, context.pace)


def fits_cpsat(context: Context) -> bool:
    shop = context.run.instance
    return not cpsat_refusal(shop.operations, shop.goal(context.run.objective))


def _suits_cpsat(context: Context) -> bool:
    return len(context.run.instance.operations.pool) <= MAX_CPSAT_CHOICES and fits_cpsat(context)


def _ask_cpsat(context: Context, seconds: float, workers: int) -> None:
    call_for(schedcert.models.operations.cpsat.solve, context.run, context.pace, seconds, workers)


SEARCH = SearchListing("the search", Support(_ANY_MACHINE_ORDERS), _searches)
CLAUSES = BoundListing(
    "the climb of the clauses", Support(_ANY_MACHINE_ORDERS), climbing_clauses, precedes_solver=True
)
CLAUSES_FROM_ABOVE = ExactSearchListing(
    "the search by clauses", Support(_ANY_MACHINE_ORDERS), clauses_from_above, share=0, share_once_stale=0.6
)
WEIGHTED_LOADS = BoundListing("the weighing of loads", _WITHOUT_THE_JOB_ORDER, _weighted_loads)
JOB_PRICES = BoundListing("the pricing of the jobs", _WITHOUT_THE_JOB_ORDER, _job_prices)
PRICES = BoundListing("the ascent of the prices", _WITHOUT_THE_JOB_ORDER, prices)
CPSAT = SolverListing("CP-SAT", Support(CLASSIC_FEATURES), _suits_cpsat, _ask_cpsat)
