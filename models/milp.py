"""The one place that calls PuLP's solvers, and knows which of their answers can be believed."""

import contextlib
import math
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pulp

from schedcert.engine.run import Run, SolverDied
from schedcert.instances.bound import Bound

SOLVER = "milp"
SOLVER_NAMES = {"highs": "HiGHS", "cbc": "CBC"}
# With larger big-M constants, the solvers' tolerances let them prove what is false.
MAX_BIG_M = 10**6
# Their time limits are soft, and an incumbent is lost if the process has to be killed.
TIME_SHARE = 0.85
# Both count nodes in 32 bits.
MAX_NODES = 2**31 - 1


@dataclass(frozen=True)
class Outcome:
    """`found`: the variables hold a solution. `bound` is a float, subject to the solver's tolerances."""

    found: bool = False
    optimal: bool = False
    bound: float | None = None

    def whole_bound(self) -> int | None:
        """The bound on an objective that takes whole values, rounded up only past the tolerance."""
        if self.bound is None:
            return None
        return math.ceil(self.bound - 1e-4 - 1e-7 * abs(self.bound))


def solve_problem(problem: Any, run: Run[Any], solver: str) -> Outcome:
    """Minimise with "highs" or "cbc". Infeasibility is never reported: CBC claims it falsely at a time limit.

    CBC keeps eight digits of a solution, so read the order from it and compute the times afresh.
    """
    if run.stopped():
        return Outcome()
    seconds = max(run.time_left() * TIME_SHARE, 0.01) if math.isfinite(run.deadline) else None
    solve = {"highs": _highs, "cbc": _cbc}[solver]
    try:
        bound = solve(problem, run, seconds)
    except OSError as error:
        raise SolverDied(f"{SOLVER_NAMES[solver]} could not be run: {error.strerror or error}") from error
    except pulp.PulpSolverError as error:
        raise SolverDied(f"{SOLVER_NAMES[solver]} failed") from error
    # The status reads "Optimal" for a mere incumbent too.
    optimal = problem.sol_status == pulp.LpSolutionOptimal
    found = optimal or (problem.sol_status == pulp.LpSolutionIntegerFeasible and bool(problem.isMIP()))
    if optimal and (bound is None or not problem.isMIP()):
        terms = problem.objective.items()
        bound = sum(weight * (variable.varValue or 0.0) for variable, weight in terms)
    elif not problem.isMIP():
        bound = None
    if bound is None or not math.isfinite(bound):
        return Outcome(found, optimal)
    # Dual bounds leave out the objective's constant.
    return Outcome(found, optimal, bound + problem.objective.constant)


def trusted_bound(outcome: Outcome, run: Run[Any], solver: str, found: int | None) -> Bound | None:
    """Of a model that counts in the objective's unit. `found` is the exact value of the solver's schedule.

    A solver that calls its schedule optimal, but whose bound is not that value, is not believed.
    """
    least = outcome.whole_bound()
    # The tolerance on a bound grows with its size, so a large one may fall just short.
    if found is not None and outcome.optimal and not found * (1 - 2e-7) - 1e-3 <= (least or 0) <= found:
        run.warn("the MILP's bound differs from its own schedule's value, and is not used")
        return None
    if least is None:
        return None
    value = max(least, 0) * run.instance.unit_of(run.objective)
    return Bound(value, f"MILP ({SOLVER_NAMES[solver]})", solver=SOLVER)


def _highs(problem: Any, run: Run[Any], seconds: float | None) -> float | None:
    """Leave the solution in the problem, and return the dual bound if there is one."""
    import highspy

    def interrupt(_kind: Any, _message: Any, _out: Any, into: Any, _user: Any) -> None:
        into.user_interrupt = run.stopped()

    options = {"random_seed": run.seed % 2**31, "mip_feasibility_tolerance": 1e-8}
    if run.iterations is not None:
        options["mip_max_nodes"] = min(run.iterations, MAX_NODES)
    # No thread count is given: changing it within a process makes HiGHS solve nothing.
    solver = pulp.HiGHS(
        msg=False,
        timeLimit=seconds,
        gapRel=0,
        gapAbs=0,
        callbackTuple=(interrupt, None),
        callbacksToActivate=[highspy.cb.HighsCallbackType.kCallbackMipInterrupt],
        **options,
    )
    solver.createAndConfigureSolver(problem)
    solver.buildSolverModel(problem)
    solver.callSolver(problem)
    # PuLP's own reading of the status fails at a node limit, and takes a time limit for a solution.
    highs = problem.solverModel
    status = highs.getModelStatus()
    info = highs.getInfo()
    problem.sol_status = pulp.LpSolutionNoSolutionFound
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = highs.getSolution().col_value
        for variable in problem.variables():
            variable.varValue = values[variable.index]
        proven = status == highspy.HighsModelStatus.kOptimal
        problem.sol_status = pulp.LpSolutionOptimal if proven else pulp.LpSolutionIntegerFeasible
    kinds = highspy.HighsModelStatus
    ended_well = status in (kinds.kOptimal, kinds.kTimeLimit, kinds.kSolutionLimit, kinds.kInterrupt)
    return float(info.mip_dual_bound) if ended_well else None


def _cbc(problem: Any, run: Run[Any], seconds: float | None) -> float | None:
    """As `_highs`. CBC tells its bound only in its log."""
    solver = pulp.COIN_CMD(
        path=pulp.PULP_CBC_CMD.pulp_cbc_path,
        msg=False,
        timeLimit=seconds,
        gapRel=0,
        maxNodes=None if run.iterations is None else min(run.iterations, MAX_NODES),
        options=[f"randomCbcSeed {run.seed % (2**31 - 1) + 1}", "integerTolerance 1e-8"],
    )
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch) / "cbc.log"
        solver.optionsDict["logPath"] = str(log)
        # CBC's command line is split at spaces. In a process of our own, a relative path avoids them.
        solver.tmpDir = scratch
        if " " in scratch:
            with contextlib.chdir(scratch):
                solver.tmpDir = "."
                problem.solve(solver)
        else:
            problem.solve(solver)
        printed = re.search(
            r"^Lower bound:\s+(-?\d+)\.?(\d*)\s*$", log.read_text(errors="replace"), re.MULTILINE
        )
    if printed is None or problem.sol_status != pulp.LpSolutionIntegerFeasible:
        return None
    # The log rounds to nearest.
    whole, decimals = printed.groups()
    return float(f"{whole}.{decimals}0") - 10.0 ** -len(decimals)
