"""What a timetable costs: its value, how far it passes the caps and budgets, and its energy for annealing."""

from collections.abc import Sequence

import numpy as np

from schedcert.heuristics.constrained.packed_rules import MAX_NUMBER, PackedRules, RuleArrays
from schedcert.heuristics.constrained.profiles import PLENTY
from schedcert.heuristics.constrained.timetable import Timetable
from schedcert.instances.operations import Goal
from schedcert.numeric.bundles import Bundle, Float64s
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s

SUM, COUNT, LARGEST = range(3)
# What the mean of the jobs' ends counts beside the largest lateness.
TIGHTNESS = 0.3
# What each job counts beside it that comes within so many mean times of an operation of the best value.
NEARNESS = 0.3
NEAR_TIMES = 3
# A job that is late by so many mean times of an operation has half of the most energy that lateness adds.
FAR_LATE = 10.0


class Costs(Bundle):
    """Goal 0 is the objective, and the others are capped. Energies count in mean times of an operation."""

    goal_count: int
    budget_count: int
    choice_count: int
    mean_time: float
    # Under a largest lateness, every job that is later than this has energy.
    nearly_latest: int
    # Under a sum, a job's energy is 1 + `surcharge` times its tardiness, times its cost.
    surcharge: float
    # By goal. `per_weight` is 1 over its mean weight.
    kind: Int64s
    cap: Int64s
    per_weight: Float64s
    # By goal and job.
    due: Int64s
    weight: Int64s
    # By budget, and by budget and choice.
    budget: Int64s
    per_cost: Float64s
    cost: Int64s


def costs_of(packed: PackedRules, measured: Sequence[Goal] = ()) -> Costs:
    """Goals that are only `measured` come after those that `goal_count` counts."""
    rules = packed.rules
    goals = [packed.goal, *(cap.goal for cap in rules.caps)]
    costs = Costs()
    costs.goal_count = len(goals)
    goals += measured
    costs.budget_count = len(rules.budgets)
    costs.choice_count = len(packed.operations.pool)
    costs.mean_time = packed.mean_time
    costs.kind = np.array([LARGEST if goal.is_max else COUNT if goal.counts_jobs else SUM for goal in goals])
    costs.cap = np.array([0, *(min(max(cap.most, -1), MAX_NUMBER) for cap in rules.caps)])
    costs.per_weight = np.array([1 / max(1.0, float(goal.weights.mean())) for goal in goals])
    costs.due = np.array([goal.due for goal in goals])
    costs.weight = np.array([goal.weights for goal in goals])
    costs.budget = np.array([min(max(each.most, -PLENTY), PLENTY) for each in rules.budgets])
    costs.per_cost = np.array([1 / max(1.0, float(each.cost.mean())) for each in rules.budgets])
    costs.cost = np.array([each.cost for each in rules.budgets])
    return costs


def aim(costs: Costs, best_value: int, surcharge: float = 0.0) -> None:
    """Shape the energy. Energies from before no longer compare."""
    costs.nearly_latest = best_value - int(NEAR_TIMES * costs.mean_time)
    costs.surcharge = surcharge


@inlined_kernel
def job_energy(model: RuleArrays, costs: Costs, goal: int, job: int, end: int) -> float:
    """In a count of late jobs a later job has more, and under a largest lateness a tighter plan has less."""
    late = end - costs.due[goal * model.job_count + job]
    if costs.kind[goal] == LARGEST:
        over = costs.weight[goal * model.job_count + job] * max(0, late - costs.nearly_latest)
        return (NEARNESS * over + TIGHTNESS * end / model.job_count) / costs.mean_time
    if late <= 0:
        return 0.0
    weight: float = costs.weight[goal * model.job_count + job] * costs.per_weight[goal]
    if costs.kind[goal] == SUM:
        return weight * late / costs.mean_time * (1 + costs.surcharge * late)
    return weight * (1 + late / (late + FAR_LATE * costs.mean_time))


@inner_kernel
def value_and_energy(model: RuleArrays, costs: Costs, table: Timetable, goal: int) -> tuple[int, float]:
    row = goal * model.job_count
    value = 0
    if costs.kind[goal] == SUM:
        total = 0.0
        for job in range(model.job_count):
            late = max(0, table.job_end[job] - costs.due[row + job])
            value += costs.weight[row + job] * late
            total += costs.weight[row + job] * late * (1 + costs.surcharge * late)
        return value, total * costs.per_weight[goal] / costs.mean_time
    if costs.kind[goal] == LARGEST:
        total = 0.0
        for job in range(model.job_count):
            value = max(value, costs.weight[row + job] * (table.job_end[job] - costs.due[row + job]))
            total += job_energy(model, costs, goal, job, table.job_end[job])
        return value, value / costs.mean_time + total
    energy = 0.0
    for job in range(model.job_count):
        if table.job_end[job] > costs.due[row + job]:
            value += costs.weight[row + job]
            energy += job_energy(model, costs, goal, job, table.job_end[job])
    return value, energy


@inner_kernel
def overspending(model: RuleArrays, costs: Costs, table: Timetable) -> float:
    """How far the caps and budgets are passed, as an energy. It is 0 only if all are kept."""
    excess = 0.0
    for goal in range(1, costs.goal_count):
        value, energy = value_and_energy(model, costs, table, goal)
        if value > costs.cap[goal]:
            over = (value - costs.cap[goal]) * costs.per_weight[goal]
            if costs.kind[goal] == COUNT:
                excess += over + max(0.0, energy - value * costs.per_weight[goal]) / model.job_count
            else:
                excess += over / costs.mean_time
    for budget in range(costs.budget_count):
        spent = 0
        for operation in range(model.size):
            spent += costs.cost[budget * costs.choice_count + table.choice[operation]]
        excess += max(0, spent - costs.budget[budget]) * costs.per_cost[budget]
    return excess
