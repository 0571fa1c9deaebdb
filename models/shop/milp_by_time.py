"""A time-indexed MILP for "is there a schedule whose makespan is at most this target?"."""

from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import left_shifted, makespan_of
from schedcert.instances.bound import Bound
from schedcert.instances.shop import ShopInstance
from schedcert.models.milp import SOLVER, SOLVER_NAMES, solve_problem
from schedcert.models.shop.loads import heads_and_tails
from schedcert.numeric.numbers import Ints

MAX_CELLS = 12_000
MAX_HORIZON = 200


def suits(shop: ShopInstance, horizon: int) -> bool:
    """Pairs of operations say little of parallel machines, and time says much while there is little of it."""
    small = horizon <= MAX_HORIZON and horizon * shop.durations.size <= MAX_CELLS
    return small and shop.capacities.max() > 1 and shop.job_count > 4


class _TimeIndexedModel:
    """`begun[job, stage][t]` is 1 once the operation has started. Running nothing is allowed, at a cost of
    1: a solver's proof that this is optimal can be believed, where its "infeasible" cannot."""

    def __init__(self, shop: ShopInstance, target: int) -> None:
        self.shop = shop
        self.target = target
        problem = pulp.LpProblem("shop", pulp.LpMinimize)
        self.problem = problem
        give_up = problem.add_variable("give_up", cat=pulp.LpBinary)
        problem += give_up
        heads, tails = heads_and_tails(shop)
        self.begun: dict[tuple[int, int], list[Any]] = {}
        for job, stage in np.argwhere(shop.durations).tolist():
            first = int(heads[job, stage])
            last = target - int(tails[job, stage] + shop.durations[job, stage])
            steps = [
                problem.add_variable(f"z_{job}_{stage}_{t}", cat=pulp.LpBinary)
                for t in range(first, last + 1)
            ]
            for earlier, later in pairwise(steps):
                problem += earlier <= later
            problem += steps[-1] + give_up == 1
            self.begun[job, stage] = [0] * first + steps + steps[-1:] * (target - last - 1)
        for stage, machines in enumerate(shop.capacities.tolist()):
            self._limit([operation for operation in self.begun if operation[1] == stage], machines)
        for job in range(shop.job_count):
            operations = [operation for operation in self.begun if operation[0] == job]
            if shop.routing == "open":
                self._limit(operations, 1)
                continue
            for before, after in pairwise(operations):
                for moment in range(int(heads[after]), target - int(tails[before]) + 1):
                    problem += self.begun[after][moment] <= self._ended(before, moment)

    def _ended(self, operation: tuple[int, int], moment: int) -> Any:
        started = moment - int(self.shop.durations[operation])
        return self.begun[operation][started] if started >= 0 else 0

    def _limit(self, operations: list[tuple[int, int]], most: int) -> None:
        """No more than so many of these operations run at once."""
        if len(operations) <= most:
            return
        for moment in range(self.target):
            running = pulp.lpSum(self.begun[each][moment] - self._ended(each, moment) for each in operations)
            if any(running.values()):
                self.problem += running <= most

    def starts(self) -> Ints:
        """By job and stage, the start in the solution."""
        starts = np.zeros(self.shop.durations.shape, dtype=np.int64)
        for operation, steps in self.begun.items():
            starts[operation] = sum((pulp.value(step) or 0) < 0.5 for step in steps)
        return starts


def solve(run: Run[ShopInstance], solver: str, best: int) -> None:
    """First try to beat the best schedule by one unit, and then halve the gap with each answer."""
    shop = run.instance
    least = max(int(shop.durations.sum(axis=1).max()), int(run.checked_bound / shop.unit))
    target = best - 1
    while True:
        run.prove(Bound(least * shop.unit, f"MILP ({SOLVER_NAMES[solver]})", solver=SOLVER))
        if least >= best:
            return
        model = _TimeIndexedModel(shop, target)
        outcome = solve_problem(model.problem, run, solver)
        if not outcome.optimal:
            return
        if outcome.whole_bound() == 1:
            least = target + 1
        else:
            starts = left_shifted(shop, model.starts())
            run.offer(shop.schedule_from_starts(starts))
            if makespan_of(shop, starts) > target:
                return
            best = makespan_of(shop, starts)
        target = (least + best - 1) // 2
