"""An objective's values for many schedules, from their timings."""

from fractions import Fraction

import numpy as np

from schedcert.evaluating.timing import NEVER, Timings
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.objectives import OBJECTIVES, WORKLOADS
from schedcert.instances.single import TIGHT_OBJECTIVES, SingleInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

# The composite objective adds up three terms.
_MOST_TERMS = 3


def can_value(shop: Workshop, objective: str) -> bool:
    """Only in a job shop is each pool one machine."""
    if objective in WORKLOADS:
        return isinstance(shop, JobShopInstance) and not shop.operations.has_setups
    return objective in (*OBJECTIVES, *TIGHT_OBJECTIVES)


def latest_safe_end(shop: Workshop) -> int:
    """No value overflows int64 if every job ends by then."""
    weight = 1 + sum(shop.job_data.weights.tolist())
    if isinstance(shop, SingleInstance):
        weight += sum(shop.earliness_weights.tolist())
    farthest_due = max(map(abs, shop.job_data.due.tolist()))
    return NEVER // (_MOST_TERMS * weight) - farthest_due


def _with_earliness(machine: SingleInstance, objective: str, ends: Int64s) -> Int64s:
    weights = machine.weights.astype(np.int64)
    lateness = ends - machine.due_dates.astype(np.int64)
    tardiness = weights * np.maximum(lateness, 0)
    earliness = machine.earliness_weights.astype(np.int64) * np.maximum(-lateness, 0)
    completion = (weights * ends).sum(axis=1)
    values: dict[str, Int64s] = {
        "lex": completion,
        "composite": completion + tardiness.max(axis=1) + earliness.max(axis=1),
        "earliness-tardiness": (earliness + tardiness).sum(axis=1),
    }
    return values[objective]


def values_of(shop: Workshop, objective: str, timings: Timings) -> tuple[Int64s, Fraction]:
    """The values as whole numbers, and their unit."""
    ends = timings.job_ends
    if objective == "total-workload":
        return timings.loads.sum(axis=1), shop.unit
    if objective == "max-workload":
        return timings.loads.max(axis=1), shop.unit
    if objective in TIGHT_OBJECTIVES:
        assert isinstance(shop, SingleInstance)
        return _with_earliness(shop, objective, ends), shop.unit * shop.weight_unit
    goal = shop.goal(objective)
    tardiness = np.maximum(ends - goal.due.astype(np.int64), 0)
    costs = goal.weights.astype(np.int64) * (tardiness > 0 if goal.counts_jobs else tardiness)
    return costs.max(axis=1) if goal.is_max else costs.sum(axis=1), goal.unit
