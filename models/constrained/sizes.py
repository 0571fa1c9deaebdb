"""Which constrained instances are past the solvers. Importing this loads none of them."""

import numpy as np

from schedcert.instances.constraints.rules import Rules
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.operations import Goal
from schedcert.instances.workshop import Workshop
from schedcert.models.solver_limits import MAX_CPSAT_VALUE


def amounts(rules: Rules) -> list[list[int]]:
    """For each resource and budget, what each choice takes of it."""
    demands = [resource.demand.tolist() for resource in rules.resources]
    costs = [budget.cost.tolist() for budget in rules.budgets]
    # No sum of set-ups is above the horizon.
    return demands + costs + ([] if rules.most_setup is None else [[rules.operations.horizon]])


def goal_of(shop: Workshop, objective: str) -> Goal:
    """What sets the size of a model's numbers. No job's end matters to the machines' time."""
    return shop.goal("makespan" if objective in MACHINE_OBJECTIVES else objective)


def goals(rules: Rules, goal: Goal) -> list[Goal]:
    return [goal, *(cap.goal for cap in rules.caps)]


def latest_moment(rules: Rules, goal: Goal, last: int) -> int:
    """No time or lateness in a model whose operations end by `last` is larger."""
    overdue = max(-int(each.due.min()) for each in goals(rules, goal))
    return max(last, int(rules.operations.release.max())) + max(0, overdue) + 1


def cpsat_refusal(rules: Rules, goal: Goal, last: int) -> str | None:
    """A float must hold every value exactly, and 64 bits the sum of all variables' ranges."""
    moment = latest_moment(rules, goal, last)
    weight = max(1 if each.is_max else sum(each.weights.tolist()) for each in goals(rules, goal))
    operations = rules.operations
    machines = int(np.minimum(operations.capacity, len(operations)).max(initial=1))
    largest = moment * max(weight, machines, *map(sum, amounts(rules)))
    variables = 16 * len(operations.pool) + operations.job_count * len(goals(rules, goal)) + 1
    if largest >= MAX_CPSAT_VALUE or largest * variables >= 2**61:
        return "the times or demands are too large or too finely divided for CP-SAT"
    return None
