"""The exact methods under constraints."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.run import Board
from schedcert.engine.scheduling.listings import Context, Listing, SolverListing
from schedcert.instances.errors import InputError
from schedcert.instances.features import SHOP_FEATURES, Support
from schedcert.problems.constrained import clause_efforts
from schedcert.solving.isolated import call_for, call_isolated
from schedcert.solving.methods import MILP_SETTINGS, Method, Tool

if TYPE_CHECKING:
    import schedcert.models.constrained.cpsat
    import schedcert.models.constrained.enumeration
    import schedcert.models.constrained.milp
else:
    from schedcert.numeric.late_imports import schedcert

# On more choices than this, the workers of `auto` do better without CP-SAT.
MAX_CPSAT_CHOICES = 30
# With less time left, the solver has used it up, and the clauses would only be loaded.
LEAST_SECONDS_TO_REFUTE = 0.3

_ALL_RULES = Support(SHOP_FEATURES)

# A method that returns, if it ends with no schedule, what it found in words.
ExactMethod = Callable[..., str | None]


class _HeldWarnings:
    """A board that keeps its warnings back, and passes on all else."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self.warnings: list[str] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self._board, name)

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def _warn_of_no_schedule(method: ExactMethod, run: WorkshopRun, **settings: Any) -> None:
    if finding := method(run, **settings):
        run.warn(f"{finding}, and no proof of infeasibility was checked")


def _solve_or_refute(method: ExactMethod, run: WorkshopRun, **settings: Any) -> None:
    """Only a certificate makes an instance infeasible, so the clauses get the time that a solver leaves."""
    board = _HeldWarnings(run.board)
    call_isolated(partial(_warn_of_no_schedule, method), replace(run, board=cast(Board, board)), **settings)
    has_time = run.time_left() > LEAST_SECONDS_TO_REFUTE and not run.interrupted
    if run.best is None and not run.board.closed and has_time:
        # In a cross-check both solvers may come here, and one refutation must end both.
        clause_efforts.refute(replace(run, blind=False))
    is_refuted = run.best is None and run.board.closed
    for warning in () if is_refuted else board.warnings:
        run.warn(warning)


def cpsat(run: WorkshopRun) -> None:
    _solve_or_refute(schedcert.models.constrained.cpsat.solve, run)


def milp(run: WorkshopRun, solver: str = "highs") -> None:
    _solve_or_refute(schedcert.models.constrained.milp.solve, run, solver=solver)


def enumeration(run: WorkshopRun) -> None:
    _solve_or_refute(schedcert.models.constrained.enumeration.solve, replace(run, isolate=False))


def _cpsat_if_it_fits(run: WorkshopRun) -> None:
    """Its size shows only as the model is built, and `auto` goes on without it."""
    with suppress(InputError):
        schedcert.models.constrained.cpsat.solve(run)


def _suits_cpsat(context: Context) -> bool:
    return len(context.run.instance.operations.pool) <= MAX_CPSAT_CHOICES


def _ask_cpsat(context: Context, seconds: float, workers: int) -> None:
    call_for(_cpsat_if_it_fits, context.run, context.pace, seconds, workers)


CPSAT = Method("cpsat", cpsat, "an interval model in CP-SAT", support=_ALL_RULES)
MILP = Method("milp", milp, "a MILP in PuLP", MILP_SETTINGS, support=_ALL_RULES)
ENUMERATE = Method("enumerate", enumeration, "every order, for a few operations", support=_ALL_RULES)

METHODS = (CPSAT, MILP, ENUMERATE)
CPSAT_MODEL = Tool(schedcert.models.constrained.cpsat.export_model, _ALL_RULES)
MILP_MODEL = Tool(schedcert.models.constrained.milp.export_model, _ALL_RULES)
EFFORTS: tuple[Listing, ...] = (SolverListing("CP-SAT", _ALL_RULES, _suits_cpsat, _ask_cpsat, share=0.5),)
