"""The shop as a MILP. Short horizons are indexed by time, and the rest by which operation is first."""

from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pulp

from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import left_shifted, makespan_of, starts_of
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance
from schedcert.models.milp import MAX_BIG_M, SOLVER, SOLVER_NAMES, solve_problem
from schedcert.models.shop import milp_by_time
from schedcert.models.shop.loads import heads_and_tails

MAX_CONSTRAINTS = 500_000

Starts = dict[tuple[int, int], Any]


def _build(shop: ShopInstance, horizon: int) -> tuple[Any, Starts]:
    visits = np.count_nonzero(shop.durations, axis=0)
    rows = int((visits**2 * shop.capacities).sum()) + shop.durations.size * shop.stage_count
    if rows > MAX_CONSTRAINTS:
        raise InputError(f"the MILP would have about {rows:,} constraints, past its limit. Use --method auto")
    problem = pulp.LpProblem("shop", pulp.LpMinimize)
    makespan = problem.add_variable("makespan", 0, horizon, pulp.LpInteger)
    problem += makespan
    lengths = shop.durations.tolist()
    heads, tails = (matrix.tolist() for matrix in heads_and_tails(shop))
    starts: Starts = {}
    for job, stage in np.argwhere(shop.durations).tolist():
        rest = lengths[job][stage] + tails[job][stage]
        starts[job, stage] = problem.add_variable(
            f"start_{job + 1}_{stage + 1}", heads[job][stage], horizon - rest
        )
        problem += makespan >= starts[job, stage] + rest

    def apart(one: tuple[int, int], other: tuple[int, int], together: Any) -> None:
        """One of the two ends before the other starts, if `together` is 1."""
        name = "_".join(str(index + 1) for index in (*one, *other))
        leads = problem.add_variable(f"first_{name}", cat=pulp.LpBinary)
        for first, second, holds in ((one, other, leads), (other, one, together - leads)):
            end = starts[first] + lengths[first[0]][first[1]]
            problem.addConstraint(starts[second] >= end - horizon * (1 - holds))

    for job, row in enumerate(lengths):
        visited = [stage for stage, length in enumerate(row) if length]
        problem += makespan >= sum(row)
        if shop.routing == "flow":
            for before, after in pairwise(visited):
                problem += starts[job, after] >= starts[job, before] + row[before]
        else:
            for before, after in combinations(visited, 2):
                apart((job, before), (job, after), 1)
    for stage in np.flatnonzero(visits > shop.capacities).tolist():
        jobs = np.flatnonzero(shop.durations[:, stage]).tolist()
        places = _assign(problem, jobs, stage, int(shop.capacities[stage]))
        outside = min(heads[job][stage] for job in jobs) + min(tails[job][stage] for job in jobs)
        for place in places:
            problem += makespan >= outside + pulp.lpSum(lengths[job][stage] * place[job] for job in place)
        for one, other in combinations(jobs, 2):
            together: Any = 1
            if len(places) > 1:
                together = problem.add_variable(f"share_{one + 1}_{other + 1}_{stage + 1}", 0, 1)
                for place in places:
                    if one in place:
                        problem += together >= place[one] + place[other] - 1
            apart((one, stage), (other, stage), together)
    return problem, starts


def _assign(problem: Any, jobs: list[int], stage: int, machines: int) -> list[dict[int, Any]]:
    """For each machine, whether each job is on it. Machines are alike, so job i uses one of the first i."""
    if machines == 1:
        return [dict.fromkeys(jobs, 1)]
    places = [
        {
            job: problem.add_variable(f"on_{job + 1}_{stage + 1}_{at + 1}", cat=pulp.LpBinary)
            for job in jobs[at:]
        }
        for at in range(machines)
    ]
    for job in jobs:
        problem.addConstraint(pulp.lpSum(place[job] for place in places if job in place) == 1)
    return places


def export_model(shop: ShopInstance, objective: str) -> Any:
    return _build(shop, makespan_of(shop, starts_of(shop, shop.schedule_from_order(range(shop.job_count)))))[
        0
    ]


def solve(run: Run[ShopInstance], solver: str = "highs") -> None:
    shop = run.instance
    assert run.best is not None
    horizon = makespan_of(shop, starts_of(shop, run.best))
    if milp_by_time.suits(shop, horizon):
        milp_by_time.solve(run, solver, horizon)
    else:
        solve_by_pairs(run, solver, horizon)


def solve_by_pairs(run: Run[ShopInstance], solver: str, horizon: int) -> None:
    shop = run.instance
    if horizon > MAX_BIG_M:
        raise InputError(
            f"the makespan is over {MAX_BIG_M:,} steps of the times' common unit, "
            "where a MILP solver's proofs cannot be trusted. Use --method auto or cpsat"
        )
    problem, starts = _build(shop, horizon)
    outcome = solve_problem(problem, run, solver)
    bound = outcome.whole_bound()
    if outcome.found:
        ranks = np.zeros(shop.durations.shape)
        for operation, start in starts.items():
            ranks[operation] = start.varValue
        found = left_shifted(shop, ranks)
        run.offer(shop.schedule_from_starts(found))
        if outcome.optimal and bound != makespan_of(shop, found):
            run.warn("the MILP's bound differs from its own schedule's makespan, and is not used")
            return
    if bound is not None:
        run.prove(Bound(max(bound, 0) * shop.unit, f"MILP ({SOLVER_NAMES[solver]})", solver=SOLVER))
