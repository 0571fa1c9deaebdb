"""The CP-SAT model: an interval for each job and, up to a size, a literal for the order of each pair."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from schedcert.engine.single.sequencing import Jobs, SingleRun, best_order, offer_order
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError
from schedcert.instances.single import SingleInstance
from schedcert.models.cpsat import SOLVER, ValueOf, solve_model
from schedcert.models.single.stages import one_objective
from schedcert.models.solver_limits import MAX_CPSAT_VALUE
from schedcert.numeric.numbers import Int64s

# With the pairs' literals each end is a linear sum, which gives the solver's LP something to bound.
MAX_JOBS_WITH_PAIRS = 60


class _Penalty(NamedTuple):
    """A variable that is at least each member's weighted tardiness (sign 1) or earliness (sign -1)."""

    variable: Any
    members: list[int]
    weights: list[int]
    sign: int


class Model:
    """`stages` are the objectives to minimise in turn: three under lex, and else one."""

    def __init__(self, jobs: Jobs) -> None:
        if jobs.magnitude >= MAX_CPSAT_VALUE:
            raise InputError(
                "the numbers have too many digits for CP-SAT; the method auto is exact at any size"
            )
        self.jobs = jobs
        self.model = cp_model.CpModel()
        p = jobs.p.tolist()
        self.ends = [self.model.new_int_var(time, jobs.horizon, f"end_{job}") for job, time in enumerate(p)]
        runs = zip(self.ends, p, strict=True)
        self.model.add_no_overlap([self.model.new_fixed_size_interval_var(end - t, t, "") for end, t in runs])
        self.before: dict[tuple[int, int], Any] = {}
        if len(jobs) <= MAX_JOBS_WITH_PAIRS:
            self._order_pairs(p)
        self.penalties: list[_Penalty] = []
        self.late: list[Any] = []
        self.stages = self._stages()

    def _order_pairs(self, p: list[int]) -> None:
        ahead: list[list[Any]] = [[] for _ in p]
        for i, j in combinations(range(len(p)), 2):
            literal = self.model.new_bool_var(f"before_{i}_{j}")
            self.before[i, j] = literal
            self.model.add(self.ends[j] >= self.ends[i] + p[j]).only_enforce_if(literal)
            self.model.add(self.ends[i] >= self.ends[j] + p[i]).only_enforce_if(~literal)
            ahead[j].append(p[i] * literal)
            ahead[i].append(p[j] * (1 - literal))
        for job, end in enumerate(self.ends):
            self.model.add(end == p[job] + sum(ahead[job]))

    def _penalty(self, name: str, members: list[int], weights: list[int], sign: int) -> Any:
        """Add a `_Penalty`, and return its variable."""
        due = [int(self.jobs.d[job]) for job in members]
        most = max(
            weight * (self.jobs.horizon + abs(date)) for weight, date in zip(weights, due, strict=True)
        )
        variable = self.model.new_int_var(0, most, name)
        for job, weight, date in zip(members, weights, due, strict=True):
            self.model.add(variable >= sign * weight * (self.ends[job] - date))
        self.penalties.append(_Penalty(variable, members, weights, sign))
        return variable

    def _stages(self) -> list[Any]:
        jobs = self.jobs
        dot = cp_model.LinearExpr.weighted_sum
        everyone = list(range(len(jobs)))
        w = jobs.w.tolist()
        h = jobs.h.tolist()
        if jobs.objective == "late-jobs":
            self.late = [self.model.new_bool_var(f"late_{job}") for job in everyone]
            for end, due, late in zip(self.ends, jobs.d.tolist(), self.late, strict=True):
                self.model.add(end <= due).only_enforce_if(~late)
            return [dot(self.late, w)]
        if jobs.objective.endswith("tardiness"):
            total = dot([self._penalty(f"tardiness_{job}", [job], [1], 1) for job in everyone], w)
            if jobs.objective == "earliness-tardiness":
                total += dot([self._penalty(f"earliness_{job}", [job], [1], -1) for job in everyone], h)
            return [total]
        terms = [dot(self.ends, w)]
        if jobs.objective != "weighted-completion":
            terms += [self._penalty("tardiness", everyone, w, 1), self._penalty("earliness", everyone, h, -1)]
        return terms if jobs.objective == "lex" else [sum(terms)]

    def hint(self, order: Int64s) -> None:
        ends = self.jobs.ends(order).tolist()
        due = self.jobs.d.tolist()
        self.model.clear_hints()
        for variable, end in zip(self.ends, ends, strict=True):
            self.model.add_hint(variable, end)
        for (i, j), literal in self.before.items():
            self.model.add_hint(literal, ends[i] < ends[j])
        for job, literal in enumerate(self.late):
            self.model.add_hint(literal, ends[job] > due[job])
        for variable, members, weights, sign in self.penalties:
            paid = (
                sign * weight * (ends[job] - due[job]) for job, weight in zip(members, weights, strict=True)
            )
            self.model.add_hint(variable, max(0, *paid))


def export_model(instance: SingleInstance, objective: str) -> Any:
    """The model, with its objective reported in the user's units."""
    built = Model(Jobs.of(instance, objective))
    built.model.minimize(one_objective(built.stages))
    built.model.proto.objective.scaling_factor = float(built.jobs.unit)
    return built.model


def solve(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    built = Model(jobs)
    order = best_order(run)

    def keep(value_of: ValueOf) -> None:
        nonlocal order
        order = np.argsort([value_of(end) for end in built.ends])
        offer_order(run, order)

    proven = []
    for stage in built.stages:
        built.hint(order)
        built.model.minimize(stage)
        outcome = solve_model(built.model, run, keep, linearization_level=1 if built.before else 2)
        if outcome.bound is not None:
            proven.append(max(0, outcome.bound) * jobs.unit)
            run.prove(Bound(proven[0], "CP-SAT", solver=SOLVER, later=tuple(proven[1:])))
        if not outcome.optimal or outcome.bound is None:
            return
        built.model.add(stage <= outcome.bound)
