"""The form in which the search for a front takes a shop."""

from collections.abc import Sequence

from schedcert.heuristics.constrained.packed_rules import PackedRules, packed
from schedcert.heuristics.front.finds import HUGE
from schedcert.instances.objectives import OBJECTIVES, WORKLOADS
from schedcert.instances.workshop import Workshop


def with_machines_apart(shop: Workshop, objectives: Sequence[str]) -> Workshop:
    """A shop with the same schedules, in which a plan says all that these objectives look at."""
    operations = shop.operations
    if "max-workload" not in objectives or operations.capacity.max(initial=1) == 1:
        return shop
    # With no limits it is a fresh copy. A limit on the loads would split the pools too, but costs far more.
    twin = shop.capped({})
    twin.operations = shop.operations_by_machine
    return twin


def machine_limits(shop: Workshop) -> dict[str, int]:
    """The most that `at-most` allows of each objective on the machines' time, in the shop's unit."""
    rules = shop.rules
    limits = {} if rules.most_setup is None else {"total-setup": rules.most_setup}
    for budget in rules.budgets if rules.limits_machine_time else ():
        if budget.name in WORKLOADS:
            limits[str(budget.name)] = min(budget.most, limits.get(str(budget.name), budget.most))
    return limits


def packed_for(shop: Workshop, objectives: Sequence[str]) -> PackedRules | None:
    """None if the kernels cannot take the shop under these objectives."""
    goals = {name: shop.goal(name) for name in ("makespan", *objectives) if name in OBJECTIVES}
    # Of two goals with the same ceiling the later is taken, since its due dates order the first list.
    dearest = max(reversed(goals), key=lambda name: goals[name].ceiling(shop.operations.horizon))
    rules = packed(shop, dearest)
    if rules is None or any(goal.ceiling(rules.horizon) >= HUGE for goal in goals.values()):
        return None
    if "total-setup" in (*objectives, *machine_limits(shop)) and not rules.model.is_by_job:
        # An operation that slips into a gap would upset the order that saves set-ups.
        rules.model.fills_gaps = False
    return rules
