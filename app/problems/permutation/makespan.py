"""The efforts for the makespan of one job order without set-ups: a search and a proof of its own."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from schedcert.engine.effort import Bounder, Search
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.engine.scheduling.listings import (
    BoundListing,
    Context,
    Listing,
    SearchListing,
    Shares,
    WaitingTime,
)
from schedcert.instances.features import (
    DUE_DATES,
    ONE_JOB_ORDER,
    RELEASE_DATES,
    SKIPPED_STAGES,
    WEIGHTS,
    Support,
)

if TYPE_CHECKING:
    import schedcert.heuristics.permutation.makespan_search
    import schedcert.models.permutation.end_tree_bound
else:
    from schedcert.numeric.late_imports import schedcert

# The trees grow so steeply that more time would lift the bound little, unless it closes the gap.
SOLVING = Shares(bounding=0.3, stale=0.95, search_worth=0.004)
SURVEYING = Shares(bounding=0.95, stale=0.95, search_worth=0.001)
MAX_TREE_JOBS = 10_000

# Due dates and weights play no part in the makespan.
SUPPORT = Support({ONE_JOB_ORDER, RELEASE_DATES, SKIPPED_STAGES, DUE_DATES, WEIGHTS})


def _searches(context: Context) -> Sequence[Search]:
    return schedcert.heuristics.permutation.makespan_search.searchers(context.common(BestOrder))


def _end_trees(context: Context) -> Bounder | None:
    if context.run.instance.job_count > MAX_TREE_JOBS:
        return None
    module = schedcert.models.permutation.end_tree_bound
    shares = module.TimeShares(context.shares.bounding, context.shares.stale, context.is_search_stale)
    return module.EndTreeBound(context.common(BestOrder), shares)


SEARCH = SearchListing("the search", SUPPORT, _searches)
EFFORTS: tuple[Listing, ...] = (
    SEARCH,
    BoundListing(
        "the tree of both ends", SUPPORT, _end_trees, head_start=WaitingTime(0.3, 0.015), is_shared=True
    ),
)
