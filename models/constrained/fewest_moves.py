"""CP-SAT's plan with the fewest changes of machine or turn, and then of start, among those within a cap."""

from itertools import combinations
from typing import Any

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.instances.former_plan import NONE, FormerPlan
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.models.constrained.cpsat import WITH_CLOSED_TIMES
from schedcert.models.constrained.cpsat_modeller import CpSatModeller
from schedcert.models.constrained.formulation.model import Model
from schedcert.models.constrained.sizes import cpsat_refusal, goal_of
from schedcert.models.constrained.time_windows import time_windows
from schedcert.models.cpsat import ValueOf, solve_model


def _score(modeller: CpSatModeller, built: Model, former: FormerPlan) -> Any:
    """An operation that keeps its machine and its turn counts more than all starts that are kept."""
    starts = built.variables.starts
    pools = built.operations.pool
    former_starts = former.start.tolist()
    compared = [
        each for each in np.argsort(former.start, kind="stable").tolist() if former_starts[each] != NONE
    ]
    keeps_start = {operation: modeller.boolean() for operation in compared}
    keeps_turn = {operation: modeller.boolean() for operation in compared if former.choice[operation] != NONE}
    for operation, keeps in keeps_start.items():
        modeller.require(starts[operation] == former_starts[operation], keeps)
    for operation, keeps in keeps_turn.items():
        modeller.require(built.variables.taken[former.choice[operation]] >= 1, keeps)
    if former.has_turns:
        for first, second in combinations(keeps_turn, 2):
            if pools[former.choice[first]] == pools[former.choice[second]]:
                modeller.require(starts[first] <= starts[second], keeps_turn[first], keeps_turn[second])
    return (len(compared) + 1) * sum(keeps_turn.values()) + sum(keeps_start.values())


def solve(run: WorkshopRun, former: FormerPlan, cap: int, least_score: int) -> None:
    """Offers only plans that beat `least_score`. `cap` is in the unit of the objective."""
    shop = run.instance
    goal = goal_of(shop, run.objective)
    # An operation may wait for its former start, however late that is.
    horizon = shop.horizon + max(0, int(former.start.max()))
    windows = time_windows(shop.rules, goal, None if run.objective in MACHINE_OBJECTIVES else cap, horizon)
    if cpsat_refusal(shop.rules, goal, windows.last):
        return
    modeller = CpSatModeller()
    built = Model(modeller, shop, run.objective, windows, 0, cap)
    score = _score(modeller, built, former)
    modeller.require(score > least_score)
    modeller.model.minimize(-score)

    def offer(value_of: ValueOf) -> None:
        offer_plan(run, built.plan(value_of))

    parameters = WITH_CLOSED_TIMES if shop.rules.has_closed_times else {}
    solve_model(modeller.model, run, offer, **parameters)
