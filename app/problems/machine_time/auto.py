"""`auto`, `search` and `bound` under a workload or the total set-up."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from schedcert.engine.constrained.machine_time import with_slack_limit
from schedcert.engine.effort import Bounder, Search
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import BoundListing, Context, Listing, SearchListing, WaitingTime
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.heuristics.machine_time import shares
from schedcert.instances.features import CLASSIC_FEATURES, SHOP_FEATURES, Support
from schedcert.instances.workshop import Workshop
from schedcert.problems.constrained import bound_efforts, clause_efforts, search_efforts, solvers
from schedcert.problems.constrained.auto import SOLVING, SURVEYING

if TYPE_CHECKING:
    import schedcert.heuristics.front.one_objective
    import schedcert.heuristics.machine_time.balancing
    import schedcert.models.machine_time.clause_caps
    import schedcert.models.machine_time.setup_plans
    import schedcert.models.machine_time.setup_tree
else:
    from schedcert.numeric.late_imports import schedcert

# The prices close most gaps alone, and the clauses are slow to load.
HEAD_START_ON_CLAUSES = WaitingTime(0.1, 0.2)


def construct(run: WorkshopRun) -> None:
    """Post a first schedule. Without constraints there are rules that aim at the objective itself."""
    shop = run.instance
    if shares.suits(shop, run.objective):
        apart = with_slack_limit(shop, run.objective)
        run.offer(
            apart.schedule_of(shares.plan_with(apart.operations, shares.longest_first(apart.operations)))
        )
        return
    if run.objective == "total-workload" and len(shop.operations) and _is_free(shop):
        operations = shop.operations
        quickest = np.lexsort((operations.time, operations.owner))[operations.first_choice[:-1]]
        run.offer(shop.schedule_of(shares.plan_with(operations, quickest)))
    elif run.objective == "total-setup":
        schedcert.models.machine_time.setup_plans.construct(run)
    if not run.board.closed or run.best is None:
        schedcert.heuristics.front.one_objective.construct(run)


def _is_free(shop: Workshop) -> bool:
    return not shop.listed_constraints and shop.operations.routing != "permutation"


def _balancing(context: Context) -> Sequence[Search]:
    run = context.run
    workers = range(run.workers if shares.suits(run.instance, run.objective) else 0)
    return [schedcert.heuristics.machine_time.balancing.Balancing(run, worker) for worker in workers]


def _setup_tree(context: Context) -> Bounder | None:
    if context.run.objective != "total-setup":
        return None
    return schedcert.models.machine_time.setup_tree.SetupTree(context.run)


def _clause_caps(context: Context) -> Bounder:
    return schedcert.models.machine_time.clause_caps.ClauseCaps(context.run, context.pace)


EFFORTS: tuple[Listing, ...] = (
    SearchListing("the balancing of loads", Support(CLASSIC_FEATURES), _balancing),
    search_efforts.ANY_OBJECTIVE,
    bound_efforts.PRICED_CAPS,
    BoundListing("the cases of set-ups", Support(SHOP_FEATURES), _setup_tree, precedes_solver=True),
    BoundListing("the clauses under a limit", Support(SHOP_FEATURES), _clause_caps, HEAD_START_ON_CLAUSES),
    clause_efforts.EVERY_CASE,
    *solvers.EFFORTS,
)


def search(run: WorkshopRun) -> None:
    share_out(run, EFFORTS)


def solve(run: WorkshopRun) -> None:
    share_out(run, EFFORTS, SOLVING)


def survey(run: WorkshopRun) -> None:
    share_out(run, EFFORTS, SURVEYING)
