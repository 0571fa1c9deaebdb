"""The MILP of any shop, solved and exported."""

from typing import Any

from schedcert.engine.operations.plans import WorkshopRun, best_plan, offer_plan, value_of
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import first_come, job_by_job
from schedcert.instances.errors import InputError
from schedcert.instances.workshop import Workshop
from schedcert.models.milp import MAX_BIG_M, SOLVER, SOLVER_NAMES, solve_problem
from schedcert.models.operations.milp_model import Model, big_m


def export_model(shop: Workshop, objective: str) -> Any:
    """The model, with its objective in the user's units."""
    operations = shop.operations
    goal = shop.goal(objective)
    dispatch = job_by_job if operations.routing == "permutation" else first_come
    plan = dispatch(operations, range(shop.job_count))
    built = Model(operations, goal, objective.replace("-", "_"), value_of(operations, goal, plan))
    built.problem.setObjective(built.value * float(goal.unit))
    return built.problem


def solve(run: WorkshopRun, solver: str = "highs") -> None:
    operations = run.instance.operations
    goal = run.instance.goal(run.objective)
    most = value_of(operations, goal, best_plan(run))
    longest_time = int(operations.time.max(initial=0))
    if max(big_m(operations, goal, most), int(goal.weights.max()), longest_time) > MAX_BIG_M:
        raise InputError(
            f"the makespan or a weight is over {MAX_BIG_M:,} steps of its unit, "
            "where a MILP solver's proofs cannot be trusted. Use --method auto or cpsat"
        )
    built = Model(operations, goal, run.objective.replace("-", "_"), most)
    outcome = solve_problem(built.problem, run, solver)
    bound = outcome.whole_bound()
    if outcome.found:
        plan = built.plan()
        offer_plan(run, plan)
        # The tolerance on a bound grows with its size, so a large one may fall just short.
        found = value_of(operations, goal, plan)
        agrees = found * (1 - 2e-7) - 1e-3 <= (bound or 0) <= found
        if outcome.optimal and not agrees:
            run.warn("the MILP's bound differs from its own schedule's value, and is not used")
            return
    if bound is not None:
        run.prove(Bound(max(bound, 0) * goal.unit, f"MILP ({SOLVER_NAMES[solver]})", solver=SOLVER))
