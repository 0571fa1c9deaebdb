"""The MILP under constraints, solved and exported."""

from functools import partial
from typing import Any

from schedcert.engine.constrained.machine_time import with_slack_limit
from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.instances.errors import InputError
from schedcert.instances.workshop import Workshop
from schedcert.models.constrained.formulation.model import Model
from schedcert.models.constrained.horizons import (
    SolverAnswer,
    SolverQuestion,
    all_windows,
    minimise,
    value_as_it_stands,
)
from schedcert.models.constrained.milp_modeller import MilpModeller
from schedcert.models.constrained.sizes import amounts, goal_of, goals, latest_moment
from schedcert.models.milp import MAX_BIG_M, SOLVER_NAMES, solve_problem, trusted_bound

# A file holds numbers of twelve digits.
MAX_EXPORTED_NUMBER = 10**11


def _largest_number(shop: Workshop, objective: str, last: int) -> int:
    rules = shop.rules
    goal = goal_of(shop, objective)
    weights = [int(each.weights.max()) for each in goals(rules, goal)]
    return max(latest_moment(rules, goal, last), *weights, *map(sum, amounts(rules)))


def export_model(shop: Workshop, objective: str) -> Any:
    """The model, with its objective in the user's units."""
    shop = with_slack_limit(shop, objective)
    windows = all_windows(shop, objective)
    if _largest_number(shop, objective, windows.last) > MAX_EXPORTED_NUMBER:
        raise InputError("the times, weights or demands are too large or too finely divided for a MILP")
    modeller = MilpModeller()
    built = Model(modeller, shop, objective, windows)
    modeller.problem.setObjective(built.value * float(shop.unit_of(objective)))
    return modeller.problem


def _rounded(variable: Any) -> int:
    """A variable that is in no row has no value, and may take its least."""
    return round(variable.lowBound if variable.varValue is None else variable.varValue)


def _ask(solver: str, run: WorkshopRun, question: SolverQuestion) -> SolverAnswer:
    shop = run.instance
    if _largest_number(shop, run.objective, question.windows.last) > MAX_BIG_M:
        raise InputError(
            f"the horizon, a weight or a total demand is over {MAX_BIG_M:,} steps of its unit, "
            "where a MILP solver's proofs cannot be trusted. Use --method auto or cpsat"
        )
    modeller = MilpModeller()
    built = Model(modeller, shop, run.objective, question.windows, question.least, question.most)
    modeller.problem.setObjective(built.value)
    outcome = solve_problem(modeller.problem, run, solver)
    plan = None
    found = None
    if outcome.found:
        plan = built.plan(_rounded)
        offer_plan(run, plan)
        found = value_as_it_stands(shop, run.objective, plan)
    return SolverAnswer(plan, trusted_bound(outcome, run, solver, found))


def solve(run: WorkshopRun, solver: str = "highs") -> str | None:
    """If it ends with no schedule, it says so in words. It never claims that there is none."""
    answer = minimise(run, partial(_ask, solver))
    return f"{SOLVER_NAMES[solver]} found no schedule" if answer.plan is None else None
