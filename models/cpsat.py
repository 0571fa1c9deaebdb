"""The one place that calls CP-SAT, and knows which of its answers can be believed."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from schedcert.engine.pace import SECONDS_PER_ITERATION
from schedcert.engine.run import Run
from schedcert.instances.errors import InternalError

SOLVER = "cpsat"
# From about 1e10 its presolve cuts off optimal solutions, and it then proves a false optimum.
MAX_PRESOLVED_VALUE = 2**30

ValueOf = Callable[[Any], int]


@dataclass(frozen=True)
class Outcome:
    """`bound` is on the model's own objective; None if the solver stopped before it had one."""

    optimal: bool = False
    infeasible: bool = False
    found: bool = False
    bound: int | None = None


class _Solutions(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, on_solution: Callable[[ValueOf], None], errors: list[BaseException]) -> None:
        super().__init__()
        self._on_solution = on_solution
        self._errors = errors

    def on_solution_callback(self) -> None:
        try:
            self._on_solution(self.value)
        except BaseException as error:  # One that crosses the solver's threads aborts the process.
            self._errors.append(error)
            self.stop_search()


def _can_be_presolved(model: Any) -> bool:
    numbers = [variable.domain for variable in model.proto.variables]
    if model.has_objective():
        numbers.append(model.proto.objective.coeffs)
    return all(abs(value) < MAX_PRESOLVED_VALUE for values in numbers for value in values)


def _solver_for(model: Any, run: Run[Any], parameters: dict[str, Any]) -> Any:
    solver = cp_model.CpSolver()
    settings = {"num_workers": run.workers, "random_seed": run.seed % 2**31, "catch_sigint_signal": False}
    for name, value in {**settings, **parameters}.items():
        setattr(solver.parameters, name, value)
    solver.parameters.cp_model_presolve = _can_be_presolved(model)
    if math.isfinite(run.deadline):
        solver.parameters.max_time_in_seconds = max(run.time_left(), 0.001)
    if run.iterations is not None:
        solver.parameters.max_deterministic_time = run.iterations * SECONDS_PER_ITERATION
    return solver


def solve_model(
    model: Any,
    run: Run[Any],
    on_solution: Callable[[ValueOf], None],
    *,
    abandon: Callable[[], bool] = lambda: False,
    **parameters: Any,
) -> Outcome:
    """Solve until the run stops or `abandon` says so.

    `on_solution` gets a function from a variable to its value, for each solution found. An objective must be
    a sum with whole coefficients and no constant, to be minimised.
    """
    if run.stopped():
        return Outcome()
    solver = _solver_for(model, run, parameters)
    errors: list[BaseException] = []
    statuses = []
    thread = threading.Thread(
        target=lambda: statuses.append(solver.solve(model, _Solutions(on_solution, errors))), daemon=True
    )
    thread.start()
    while thread.is_alive():
        # A stop that comes before the search has begun is lost, so it is repeated.
        if run.stopped() or abandon():
            solver.stop_search()
        thread.join(0.02)
    if errors:
        raise errors[0]
    if not statuses or statuses[0] == cp_model.MODEL_INVALID:
        raise InternalError(f"CP-SAT rejected our model: {model.validate()}")
    status = statuses[0]
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    # After an early UNKNOWN the bound is a placeholder.
    bound = solver.response_proto.inner_objective_lower_bound if found and model.has_objective() else None
    return Outcome(
        optimal=status == cp_model.OPTIMAL, infeasible=status == cp_model.INFEASIBLE, found=found, bound=bound
    )
