"""CP-SAT on any shop: minimise the objective, or ask whether a value can be met."""

from typing import Any

from schedcert.engine.operations.plans import WorkshopRun, best_plan, offer_plan, value_of
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import job_by_job
from schedcert.instances.workshop import Workshop
from schedcert.models.cpsat import SOLVER, Outcome, solve_model
from schedcert.models.operations.cpsat_model import Model

SOURCE = "CP-SAT"
# The linear relaxation says little of a maximum, and these two rules of propagation say much.
FOR_A_MAXIMUM: dict[str, Any] = {
    "linearization_level": 0,
    "use_overload_checker_in_cumulative": True,
    "use_timetable_edge_finding_in_cumulative": True,
}


def _model(shop: Workshop, objective: str, least: int, most: int) -> Model:
    return Model(shop.operations, shop.goal(objective), objective.replace("-", "_"), least, most)


def export_model(shop: Workshop, objective: str) -> Any:
    """The model, with its objective reported in the user's units."""
    operations = shop.operations
    goal = shop.goal(objective)
    most = value_of(operations, goal, job_by_job(operations, range(shop.job_count)))
    built = _model(shop, objective, 0, most)
    built.model.minimize(built.value)
    built.model.proto.objective.scaling_factor = float(goal.unit)
    return built.model


def _solve(built: Model, run: WorkshopRun, **options: Any) -> Outcome:
    parameters = FOR_A_MAXIMUM if built.goal.is_max and not built.operations.is_flexible else {}
    return solve_model(
        built.model, run, lambda read: offer_plan(run, built.plan(read)), **parameters, **options
    )


def _best_value(run: WorkshopRun) -> int:
    return value_of(run.instance.operations, run.instance.goal(run.objective), best_plan(run))


def solve(run: WorkshopRun) -> None:
    """Minimise, from the best schedule and the checked bound."""
    goal = run.instance.goal(run.objective)
    hint = best_plan(run)
    value = value_of(run.instance.operations, goal, hint)
    built = _model(run.instance, run.objective, int(run.checked_bound / goal.unit), value)
    built.model.minimize(built.value)
    built.hint(hint, value)
    outcome = _solve(built, run)
    if outcome.bound is not None:
        run.prove(Bound(outcome.bound * goal.unit, SOURCE, solver=SOLVER))


def decide(run: WorkshopRun) -> None:
    """Ask "is there a schedule of at most U?" for one U after another, halving the gap with each answer.

    The bound that is held must be no less than that of each job alone.
    """
    unit = run.instance.goal(run.objective).unit
    best = _best_value(run)
    least = int(run.bound / unit)
    while least < best and not run.stopped():
        target = (least + best - 1) // 2

        def overtaken(target: int = target) -> bool:
            return run.value is not None and not run.bound <= target * unit < run.value

        outcome = _solve(_model(run.instance, run.objective, target, target), run, abandon=overtaken)
        if outcome.infeasible:
            least = target + 1
            run.prove(Bound(least * unit, SOURCE, solver=SOLVER))
        elif outcome.found:
            best = target
        elif not overtaken():
            return
        best = min(best, _best_value(run))
        least = max(least, int(run.bound / unit))
