"""What a schedule costs, for the objective and for the limits on objectives."""

import numpy as np

from schedcert.instances.operations import Goal
from schedcert.models.constrained.formulation.modeller import Term
from schedcert.models.constrained.formulation.variables import ModelVariables


def _latest_lateness(variables: ModelVariables, goal: Goal) -> list[int]:
    """By job. It is 0 for one that costs nothing."""
    ends = variables.operations.release.tolist()
    for job, end in zip(variables.job, variables.windows.latest_end, strict=True):
        ends[job] = max(ends[job], end)
    jobs = zip(ends, goal.due.tolist(), goal.weights.tolist(), strict=True)
    return [max(0, end - due) if weight else 0 for end, due, weight in jobs]


def highest_value(variables: ModelVariables, goal: Goal) -> int:
    lateness = _latest_lateness(variables, goal)
    if goal.is_max:
        return max(lateness)
    jobs = zip(lateness, goal.weights.tolist(), strict=True)
    return sum(weight * (min(late, 1) if goal.counts_jobs else late) for late, weight in jobs)


def _possible_ends(variables: ModelVariables, job: int) -> list[Term]:
    """The job ends at the latest of these."""
    route = variables.route(job)
    last = route if variables.operations.routing == "open" else route[-1:]
    return [variables.end(operation) for operation in last] or [int(variables.operations.release[job])]


def limit_cost(variables: ModelVariables, goal: Goal, limit: Term) -> None:
    """The goal's value is at most the limit, which is not negative."""
    modeller = variables.modeller
    costs = []
    for job, most_lateness in enumerate(_latest_lateness(variables, goal)):
        if not most_lateness:
            continue
        due = int(goal.due[job])
        late = limit
        if not goal.is_max:
            name = f"late_{job + 1}" if not isinstance(limit, int) else ""
            late = modeller.boolean(name) if goal.counts_jobs else modeller.integer(0, most_lateness, name)
            costs.append(int(goal.weights[job]) * late)
        for end in _possible_ends(variables, job):
            if goal.counts_jobs:
                modeller.require(end <= due, modeller.negated(late))
            else:
                modeller.require(end <= due + late)
    modeller.require(modeller.total(costs) <= limit)


def limit_workload(variables: ModelVariables, objective: str, limit: Term) -> None:
    """The sums are those of the shop's own limit on that workload."""
    modeller = variables.modeller
    for budget in variables.rules.budgets:
        if budget.name == objective:
            times = zip(budget.cost.tolist(), variables.taken, strict=True)
            modeller.require(modeller.total([time * taken for time, taken in times if time]) <= limit)


def add_caps(variables: ModelVariables) -> None:
    for cap in variables.rules.caps:
        if cap.most < 0:
            variables.modeller.require(False)
        elif cap.most < highest_value(variables, cap.goal):
            limit_cost(variables, cap.goal, cap.most)


def add_loads(variables: ModelVariables, makespan: Term) -> None:
    """Valid inequalities: the work on a pool or resource fits between its first start and the makespan."""
    modeller = variables.modeller
    operations = variables.operations
    # Each is what some choices demand of a pool or a resource, and its capacity.
    loads = []
    for pool in np.flatnonzero(variables.rules.binds).tolist():
        choices = np.flatnonzero(operations.pool == pool).tolist()
        loads.append((dict.fromkeys(choices, 1), int(operations.capacity[pool])))
    for resource in variables.rules.resources:
        demands = {choice: demand for choice, demand in enumerate(resource.demand.tolist()) if demand}
        loads.append((demands, max(resource.capacities)))
    for demands, capacity in loads:
        if 0 < capacity < sum(demands.values()):
            first = min(variables.windows.earliest_start[variables.owner[choice]] for choice in demands)
            work = [demand * variables.time[each] * variables.taken[each] for each, demand in demands.items()]
            modeller.require(modeller.total(work) <= capacity * (makespan - first))
