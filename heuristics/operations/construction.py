"""A first schedule of any shop: the best that the usual dispatching rules give."""

from dataclasses import replace
from functools import partial

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, offer_plan, value_of
from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.heuristics.dispatching.trials import orders_by_rules, plans_by_rules, quick_plan
from schedcert.instances.dispatching import Plan, dispatched
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.numbers import Int64s


def with_choices(operations: Operations, goal: Goal, choice: Int64s) -> Plan:
    """A first plan in which each operation takes the given choice."""
    fixed = replace(
        operations,
        first_choice=np.arange(len(operations) + 1),
        pool=operations.pool[choice],
        time=operations.time[choice],
    )
    return replace(quick_plan(fixed, goal), choice=choice)


def _first_plan(run: WorkshopRun) -> Plan:
    operations = run.instance.operations
    goal = run.instance.goal(run.objective)
    if not len(operations):
        return dispatched(operations, [])
    if operations.routing == "permutation":
        line = FlowLine.of(run.instance, run.objective)
        return line.plan(min(orders_by_rules(operations, goal), key=line.value))
    best = min(plans_by_rules(operations, goal), key=partial(value_of, operations, goal), default=None)
    return best or quick_plan(operations, goal)


def construct(run: WorkshopRun) -> None:
    offer_plan(run, _first_plan(run))
