"""The MILP of any shop, solved and exported."""

from typing import Any

from schedcert.engine.operations.plans import WorkshopRun, best_plan, offer_plan, value_of
from schedcert.instances.dispatching import first_come, job_by_job
from schedcert.instances.errors import InputError
from schedcert.instances.workshop import Workshop
from schedcert.models.milp import MAX_BIG_M, solve_problem, trusted_bound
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
    found = None
    if outcome.found:
        plan = built.plan()
        offer_plan(run, plan)
        found = value_of(operations, goal, plan)
    if (bound := trusted_bound(outcome, run, solver, found)) is not None:
        run.prove(bound)
