"""The bounds and refutations from time windows, which need no compilation."""

import math
from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, value_at_ends
from schedcert.engine.pace import Pace
from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.models.rule_prices.network import LagNetwork
from schedcert.models.rule_prices.overloads import Supplier, suppliers_of, worst_overload
from schedcert.numeric.numbers import narrow

# The nominal seconds to find and check the windows, for each choice and lag, and to try one target.
SECONDS_PER_CHOICE = 6e-5
SECONDS_PER_CHOICE_AND_TARGET = 4e-5
# All of it may take this share of the run's time, or so many seconds if that is more.
SHARE_OF_TIME = 0.15
LEAST_SECONDS = 0.3
# The targets take at most this share of that.
SHARE_FOR_TARGETS = 0.4
MOST_TARGETS = 14


class _Refuted(NamedTuple):
    """The fields of a certificate, and by about how much the target could grow and still be refuted."""

    fields: dict[str, Any]
    margin: float


def plain_windows(run: WorkshopRun) -> Narrowing:
    """Those of all schedules. They are made once for a run."""
    if "windows" not in run.kept:
        run.kept["windows"] = Narrowing(LagNetwork(run.instance.rules))
    windows: Narrowing = run.kept["windows"]
    return windows


def value_alone(windows: Narrowing, goal: Goal) -> int:
    """If every job ends at its soonest."""
    return value_at_ends(goal, narrow(windows.job_ends()))


def _refutation(windows: Narrowing, suppliers: list[Supplier]) -> _Refuted | None:
    if windows.is_refuted:
        return _Refuted({"visits": windows.visits}, 0)
    overload = worst_overload(windows, suppliers)
    if overload is None:
        return None
    return _Refuted({"visits": windows.visits, "load": overload.load}, overload.extra_time)


def _best_bound(
    windows: Narrowing, suppliers: list[Supplier], goal: Goal, tries: int
) -> tuple[int, Certificate]:
    """Under a maximum, it tries to refute higher targets, by the margin of the last and then by halving."""
    network = windows.network
    bound = value_alone(windows, goal)
    certificate: Certificate = {"kind": "time-windows", "visits": windows.visits}
    target = bound
    unrefuted = None
    for _ in range(tries if goal.is_max else 0):
        found = _refutation(Narrowing(network, (goal, target)), suppliers)
        if found is None:
            unrefuted = target
        else:
            bound = target + 1
            certificate = {"kind": "time-windows", "target": target, **found.fields}
            target += max(1, math.ceil(found.margin) - 1)
        if unrefuted is not None and bound >= unrefuted:
            break
        if unrefuted is not None and target >= unrefuted:
            target = (bound + unrefuted) // 2
    return bound, certificate


def _is_same_goal(one: Goal, other: Goal) -> bool:
    return (
        one.is_max == other.is_max
        and one.counts_jobs == other.counts_jobs
        and one.unit == other.unit
        and np.array_equal(one.due, other.due)
        and np.array_equal(one.weights, other.weights)
    )


def refute_caps(run: WorkshopRun, goal: Goal, bound: int, certificate: Certificate) -> bool:
    """Refute the instance if a bound on the goal passes a limit on it."""
    for number, cap in enumerate(run.instance.rules.caps):
        if _is_same_goal(cap.goal, goal) and bound > cap.most:
            run.refute({"kind": "cap-below-bound", "cap": number, "bound": certificate})
            return True
    return False


def post_quick_bounds(run: WorkshopRun) -> bool:
    """False if the instance has been refuted."""
    rules = run.instance.rules
    size = len(rules.operations.pool) + len(rules.lags) + 1
    seconds = max(LEAST_SECONDS, SHARE_OF_TIME * Pace(run).total)
    if size * SECONDS_PER_CHOICE > seconds:
        return True
    network = LagNetwork(rules)
    if cycle := network.positive_cycle():
        run.refute({"kind": "lag-cycle", "points": cycle})
        return False
    windows = Narrowing(network)
    run.kept["windows"] = windows
    goal = run.instance.goal(run.objective)
    has_deadlines = goal.is_max or min(windows.late, default=math.inf) < math.inf
    suppliers = suppliers_of(network) if has_deadlines and not windows.is_refuted else []
    if clash := _refutation(windows, suppliers):
        run.refute({"kind": "window-clash", **clash.fields})
        return False
    alone = {"kind": "time-windows", "visits": windows.visits}
    if any(refute_caps(run, cap.goal, value_alone(windows, cap.goal), alone) for cap in rules.caps):
        return False
    tries = int(min(MOST_TARGETS, SHARE_FOR_TARGETS * seconds / (size * SECONDS_PER_CHOICE_AND_TARGET)))
    bound, certificate = _best_bound(windows, suppliers, goal, tries)
    if refute_caps(run, goal, bound, certificate):
        return False
    if bound:
        run.derive("the load within time windows" if "load" in certificate else "time windows", certificate)
    return True
