"""CP-SAT under constraints, solved and exported."""

from typing import Any

from schedcert.engine.constrained.machine_time import with_slack_limit
from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.models.constrained.cpsat_modeller import CpSatModeller
from schedcert.models.constrained.formulation.model import Model
from schedcert.models.constrained.horizons import SolverAnswer, SolverQuestion, all_windows, minimise
from schedcert.models.constrained.sizes import cpsat_refusal, goal_of
from schedcert.models.cpsat import SOLVER, ValueOf, solve_model
from schedcert.models.operations.cpsat import SOURCE

# The linear relaxation says little of a maximum, unless it can weigh the loads of several choices.
FOR_A_MAXIMUM: dict[str, Any] = {"linearization_level": 0}
# Nor does it see pauses. Probing each pattern of an operation's pauses takes seconds, and finds little.
WITH_CLOSED_TIMES: dict[str, Any] = {"linearization_level": 0, "cp_model_probing_level": 0}


def _built(shop: Workshop, objective: str, question: SolverQuestion) -> tuple[Model, Any]:
    if reason := cpsat_refusal(shop.rules, goal_of(shop, objective), question.windows.last):
        raise InputError(f"{reason}. Use --method auto")
    modeller = CpSatModeller()
    built = Model(modeller, shop, objective, question.windows, question.least, question.most)
    modeller.model.minimize(built.value)
    if question.known is not None:
        for variable, value in built.values_in(question.known):
            modeller.model.add_hint(variable, value)
    return built, modeller.model


def export_model(shop: Workshop, objective: str) -> Any:
    """The model, with its objective reported in the user's units."""
    shop = with_slack_limit(shop, objective)
    _, model = _built(shop, objective, SolverQuestion(all_windows(shop, objective), 0, None, None))
    model.proto.objective.scaling_factor = float(shop.unit_of(objective))
    return model


def _ask(run: WorkshopRun, question: SolverQuestion) -> SolverAnswer:
    goal = goal_of(run.instance, run.objective)
    built, model = _built(run.instance, run.objective, question)
    plans: list[Plan] = []

    def offer(value_of: ValueOf) -> None:
        plans[:] = [built.plan(value_of)]
        offer_plan(run, plans[0])

    is_maximum = goal.is_max and run.objective not in MACHINE_OBJECTIVES
    parameters = FOR_A_MAXIMUM if is_maximum and not built.operations.is_flexible else {}
    if run.instance.rules.has_closed_times:
        parameters = WITH_CLOSED_TIMES
    outcome = solve_model(model, run, offer, **parameters)
    bound = None if outcome.bound is None else Bound(outcome.bound * goal.unit, SOURCE, solver=SOLVER)
    return SolverAnswer(plans[0] if plans else None, bound, outcome.infeasible)


def solve(run: WorkshopRun) -> str | None:
    """If it ends with no schedule, it returns what it found, in words."""
    answer = minimise(run, _ask)
    if answer.plan is not None:
        return None
    if answer.is_infeasible:
        return "CP-SAT found that there is no schedule"
    return "CP-SAT found no schedule in time"
