"""The linear-ordering MILP: a binary for each pair of jobs, of which each end is a linear sum."""

from itertools import combinations
from typing import Any

import numpy as np
import pulp

from schedcert.engine.single.sequencing import Jobs, SingleRun, offer_order
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError
from schedcert.instances.single import SingleInstance
from schedcert.models.milp import MAX_BIG_M, SOLVER, SOLVER_NAMES, solve_problem
from schedcert.models.single.stages import one_objective

MAX_JOBS = 500
# Beyond this the rows for every three jobs are too many, and weaker big-M rows keep the order consistent.
MAX_JOBS_WITH_TRIANGLES = 50
# Beyond this the solvers' tolerances are wider than one unit of the objective.
MAX_MAGNITUDE = 10**10


class Model:
    """`stages` are the objectives to minimise in turn: three under lex, and else one."""

    def __init__(self, jobs: Jobs) -> None:
        if len(jobs) > MAX_JOBS:
            raise InputError(
                f"the MILP has a binary for each pair of jobs, and takes at most {MAX_JOBS} jobs; "
                "the method auto takes any number"
            )
        self.jobs = jobs
        self.problem = pulp.LpProblem("single_machine", pulp.LpMinimize)
        p = jobs.p.tolist()
        self.ends = [
            self.problem.add_variable(f"end_{job}", time, jobs.horizon) for job, time in enumerate(p)
        ]
        pairs = combinations(range(len(p)), 2)
        before = {(i, j): self.problem.add_variable(f"before_{i}_{j}", cat=pulp.LpBinary) for i, j in pairs}
        for j, end in enumerate(self.ends):
            ahead = [(before[i, j], p[i]) for i in range(j)]
            behind = [(before[j, i], -p[i]) for i in range(j + 1, len(p))]
            self.problem += end == pulp.LpAffineExpression(ahead + behind, sum(p[j:]))
        if len(p) <= MAX_JOBS_WITH_TRIANGLES:
            for i, j, k in combinations(range(len(p)), 3):
                cycle = pulp.LpAffineExpression([(before[i, j], 1), (before[j, k], 1), (before[i, k], -1)])
                self.problem += cycle <= 1
                self.problem += cycle >= 0
        else:
            for (i, j), first in before.items():
                self.problem += self.ends[j] >= self.ends[i] + p[j] - jobs.horizon * (1 - first)
                self.problem += self.ends[i] >= self.ends[j] + p[i] - jobs.horizon * first
        self.stages = self._stages()

    def _at_least(self, name: str, amounts: list[Any]) -> Any:
        """A new variable that is at least 0 and each of the amounts."""
        variable = self.problem.add_variable(name, 0)
        for amount in amounts:
            self.problem += variable >= amount
        return variable

    def _stages(self) -> list[Any]:
        jobs = self.jobs
        w = jobs.w.tolist()
        h = jobs.h.tolist()
        lateness = [end - due for end, due in zip(self.ends, jobs.d.tolist(), strict=True)]
        if jobs.objective == "late-jobs":
            late = [self.problem.add_variable(f"late_{job}", cat=pulp.LpBinary) for job in range(len(jobs))]
            for amount, flag, due in zip(lateness, late, jobs.d.tolist(), strict=True):
                self.problem += amount <= max(0, jobs.horizon - due) * flag
            return [pulp.lpDot(w, late)]
        if jobs.objective.endswith("tardiness"):
            total = pulp.lpDot(
                w, [self._at_least(f"tardiness_{j}", [late]) for j, late in enumerate(lateness)]
            )
            if jobs.objective == "earliness-tardiness":
                total += pulp.lpDot(
                    h, [self._at_least(f"earliness_{j}", [-x]) for j, x in enumerate(lateness)]
                )
            return [total]
        terms = [pulp.lpDot(w, self.ends)]
        if jobs.objective != "weighted-completion":
            terms.append(self._at_least("tardiness", [w[job] * late for job, late in enumerate(lateness)]))
            terms.append(self._at_least("earliness", [-h[job] * late for job, late in enumerate(lateness)]))
        return terms if jobs.objective == "lex" else [pulp.lpSum(terms)]

    def minimise(self, stage: Any) -> None:
        # The zero term keeps PuLP from putting a variable of its own in an empty objective.
        objective = pulp.LpAffineExpression(stage)
        objective.addterm(self.ends[0], 0)
        self.problem.setObjective(objective)


def export_model(instance: SingleInstance, objective: str) -> Any:
    """The model, with its objective in the user's units."""
    built = Model(Jobs.of(instance, objective))
    built.minimise(one_objective(built.stages) * float(built.jobs.unit))
    return built.problem


def solve(run: SingleRun, solver: str = "highs") -> None:
    jobs = Jobs.of(run.instance, run.objective)
    if jobs.horizon + int(np.abs(jobs.d).max()) > MAX_BIG_M or jobs.magnitude > MAX_MAGNITUDE:
        raise InputError(
            "the numbers have too many digits for a MILP solver; the method auto is exact at any size"
        )
    built = Model(jobs)
    proven = []
    for position, stage in enumerate(built.stages):
        built.minimise(stage)
        outcome = solve_problem(built.problem, run, solver)
        bound = outcome.whole_bound()
        value = None
        if outcome.found:
            order = np.argsort([end.varValue for end in built.ends], kind="stable")
            offer_order(run, order)
            value = jobs.score(order)[position]
        if bound is None or outcome.bound is None:
            return
        # A proof counts only where the solver's figure is that of the schedule, computed afresh.
        solved = outcome.optimal and value is not None and abs(outcome.bound - value) < 0.5
        proven.append(max(0, value if solved and value is not None else bound) * jobs.unit)
        run.prove(Bound(proven[0], f"MILP ({SOLVER_NAMES[solver]})", solver=SOLVER, later=tuple(proven[1:])))
        if not solved or value is None:
            return
        built.problem += stage <= value + 0.25
