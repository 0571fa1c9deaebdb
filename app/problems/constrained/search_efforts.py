"""The searches that take every mix of constraints."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from schedcert.engine.effort import Search
from schedcert.engine.scheduling.listings import Context, Listing, SearchListing
from schedcert.instances.features import MACHINE_LIMITS, RULE_FEATURES, SHOP_FEATURES, Support

if TYPE_CHECKING:
    import schedcert.heuristics.constrained.plain_search
    import schedcert.heuristics.constrained.search
    import schedcert.heuristics.front.one_objective
else:
    from schedcert.numeric.late_imports import schedcert


def _list_searches(context: Context) -> Sequence[Search]:
    return schedcert.heuristics.constrained.search.searches(context.run, context.pace)


def _plain_searches(context: Context) -> Sequence[Search]:
    search = schedcert.heuristics.constrained.plain_search.PlainSearch
    return [search(context.run, context.pace, worker) for worker in range(context.run.workers)]


def _searches_on_any_objective(context: Context) -> Sequence[Search]:
    return schedcert.heuristics.front.one_objective.single_searches(context.run, context.pace)


ANY_OBJECTIVE = SearchListing("the search", Support(SHOP_FEATURES), _searches_on_any_objective)
# The first two leave the limits on the machines' time to the one that knows them best.
_FIRST_TWO = Support(RULE_FEATURES - MACHINE_LIMITS)
EFFORTS: tuple[Listing, ...] = (
    SearchListing("the search", _FIRST_TWO, _list_searches),
    SearchListing("the plain search", _FIRST_TWO, _plain_searches),
    ANY_OBJECTIVE,
)
