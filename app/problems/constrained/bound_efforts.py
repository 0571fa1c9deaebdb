"""The bounds under constraints that learn no clauses, and their proofs in words."""

from typing import TYPE_CHECKING

from schedcert.engine.effort import Bounder
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import BoundListing, Context, Listing
from schedcert.instances.features import (
    CLASSIC_FEATURES,
    CLOSED_TIMES,
    CONSTRAINT_FEATURES,
    MACHINE_LIMITS,
    RULE_FEATURES,
    SETUP_LIMITS,
    SHOP_FEATURES,
    BoundSupport,
)
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.models.rule_prices import scope
from schedcert.solving.methods import Proofs

if TYPE_CHECKING:
    import schedcert.models.machine_time.priced_caps
    import schedcert.models.rule_prices.activity_bound
    import schedcert.models.rule_prices.quick
    import schedcert.models.rule_prices.tree_ascent
    import schedcert.problems.constrained.relaxed
else:
    from schedcert.numeric.late_imports import schedcert


def _activity_prices(context: Context) -> Bounder | None:
    if not scope.suits_activity_prices(context.run):
        return None
    return schedcert.models.rule_prices.activity_bound.ActivityBound(context.run)


def _open_time_prices(context: Context) -> Bounder | None:
    if not scope.suits_open_time_prices(context.run):
        return None
    return schedcert.models.rule_prices.tree_ascent.TreeAscent(context.run, context.pace)


def _priced_caps(context: Context) -> Bounder | None:
    run = context.run
    if run.objective in MACHINE_OBJECTIVES or run.instance.rules.limits_machine_time:
        return schedcert.models.machine_time.priced_caps.PricedCaps(run)
    return None


PRICED_CAPS = BoundListing("the prices on loads and set-ups", BoundSupport(SHOP_FEATURES), _priced_caps)
OPEN_TIME_PRICES = BoundListing(
    "the prices on open time", BoundSupport(RULE_FEATURES, drops={SETUP_LIMITS}), _open_time_prices
)
ACTIVITY_PRICES = BoundListing(
    "the prices on activities",
    BoundSupport(RULE_FEATURES - {CLOSED_TIMES}, drops={SETUP_LIMITS}),
    _activity_prices,
)
RELAXED = BoundListing(
    "the bounds without the constraints",
    BoundSupport(CLASSIC_FEATURES, drops=CONSTRAINT_FEATURES | MACHINE_LIMITS),
    schedcert.problems.constrained.relaxed.start,
)

EFFORTS: tuple[Listing, ...] = (PRICED_CAPS, OPEN_TIME_PRICES, ACTIVITY_PRICES, RELAXED)
PROOFS: Proofs = {
    "time-windows": (
        "Each operation has a window of time, which its route, the lags, the limits and its machines' "
        "closed times narrow. Either the jobs cost this much even at their earliest ends, or any lower "
        "value sets deadlines that cannot be met: an operation is left with no start, or more work falls "
        "within one span of time than its machines or its resource can do."
    ),
    "open-time-prices": (
        "The certificate puts a price on the open time of each machine and each resource. Each job, "
        "together with the parts that it waits for, takes its cheapest places within its windows, lags and "
        "waits, as if it were alone in the shop. The jobs together cannot pay more than all that time is "
        "worth. So what their least payments and costs come to beyond that worth is a cost that no schedule "
        "escapes."
    ),
    "activity-prices": (
        "Any lower value gives each activity a window of time. The certificate cuts time into spans, and "
        "puts prices on the work in each, on budgets and on lags. Even in their cheapest modes and places, "
        "the activities pay more than the resources, the budgets and the dearest sets of activities that "
        "can run together are worth. So they do not fit."
    ),
}


def quick_bounds(run: WorkshopRun) -> None:
    if not schedcert.models.rule_prices.quick.post_quick_bounds(run):
        return
    schedcert.problems.constrained.relaxed.quick_bounds(run)
    if run.instance.rules.limits_machine_time:
        schedcert.models.machine_time.priced_caps.post_quick_bounds(run)
