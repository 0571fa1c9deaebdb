"""`auto` and `search` for every objective but lex."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from schedcert.engine.single.job_costs import BestSequence, Costs
from schedcert.engine.single.sequencing import Jobs, Publisher, SingleRun, best_order
from schedcert.heuristics.single.search import IteratedLocalSearch
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError
from schedcert.models.single import enumeration, on_time
from schedcert.models.single.branch import PathProblem
from schedcert.models.single.coarse import CoarseCopy
from schedcert.models.single.falling_prices import TardinessJobs
from schedcert.models.single.first_multipliers import FirstMultipliers
from schedcert.models.single.slopes import SplitJobRelaxation, slopes_bound
from schedcert.models.single.terms import LeastTerms
from schedcert.models.single.time_prices import best_time_prices, time_price_bound
from schedcert.models.single.tree import BranchAndBound
from schedcert.problems.single.branching import FIRST_ROUNDS, SOURCE, SearchAndBranch, search_alone
from schedcert.problems.single.tardiness import ROUNDS, TailRounds
from schedcert.solving.isolated import call_isolated

if TYPE_CHECKING:
    import schedcert.models.single.cpsat
else:
    from schedcert.numeric.late_imports import schedcert

# The part of the time that the bound from lines may take.
LINES_SHARE = 0.4
MAX_JOBS_FOR_CPSAT = 30
# Up to so many jobs times the horizon, paths over time are quicker than more than so many rounds of tails.
FEW_VERTICES = 1_200_000
ROUNDS_BEFORE_PATHS = 4
# From so many jobs the first rounds take a while, so a descent gives a fair order before them.
MANY_JOBS = 500


def _relax_and_descend(
    run: SingleRun, jobs: Jobs, incumbent: BestSequence, *, prove: bool
) -> FirstMultipliers:
    """Solve the relaxation with split jobs, and begin from the order that it suggests."""
    costs = incumbent.costs
    relaxation = SplitJobRelaxation(costs, run.part(run.time_left() * LINES_SHARE).stopped)
    lines = relaxation.best_lines(costs.maxima(costs.ends(incumbent.order)))
    order = relaxation.order(lines)
    incumbent.consider(order)
    if prove and costs.has_maxima:
        run.prove(slopes_bound(jobs, lines.shares))
    incumbent.floor = math.ceil(run.checked_bound / jobs.unit)
    if not (run.stopped() or incumbent.settled):
        IteratedLocalSearch(incumbent, (run.seed,), run.stopped).polish(order, (lines.caps[0], lines.caps[1]))
    if prove and not (costs.has_maxima or run.stopped() or incumbent.settled):
        priced = best_time_prices(costs, run.part(run.time_left() * LINES_SHARE).stopped)
        if priced and priced.value > lines.value:
            run.prove(time_price_bound(jobs, priced))
            incumbent.floor = math.ceil(run.checked_bound / jobs.unit)
            return FirstMultipliers.of_prices(priced.payments)
    return FirstMultipliers.of_lines(costs, lines)


def _branch(
    run: SingleRun, jobs: Jobs, incumbent: BestSequence, problem: PathProblem, start: FirstMultipliers
) -> None:
    header: dict[str, Any] = {"grid": 1, "weight_grid": 1}
    floors = (0, 0)
    if incumbent.costs.has_maxima:
        terms = LeastTerms.of(jobs, run.stopped)
        header["terms"] = terms.certificate
        floors = terms.values[1:]
    tree = BranchAndBound(incumbent, problem, start, floors)
    branching = SearchAndBranch(
        run, tree, lambda value, proof: Bound(value * jobs.unit, SOURCE, proof | header)
    )
    incumbent.floor = branching.carry_out()


def _branch_coarsely(run: SingleRun, jobs: Jobs, incumbent: BestSequence, start: FirstMultipliers) -> None:
    """Where the horizon is too long for paths over time, bound a copy on a coarser grid."""
    coarse = CoarseCopy.of(incumbent.costs)
    problem = None if coarse is None else PathProblem.of(coarse.costs)
    if coarse is None or problem is None:
        return
    factor = coarse.grid * coarse.weight_grid
    coarse_incumbent = coarse.incumbent_like(incumbent)
    search_alone(run, coarse_incumbent, FIRST_ROUNDS)
    if not (run.stopped() or coarse_incumbent.settled):
        start = FirstMultipliers(
            start.prices[coarse.kept] / factor, start.shares[:, coarse.kept], start.caps / factor
        )
        header = coarse.header
        unit = factor * jobs.unit
        source = f"{SOURCE}, on a coarser grid"
        tree = BranchAndBound(coarse_incumbent, problem, start, floors=(0, 0))
        SearchAndBranch(
            run, tree, lambda value, proof: Bound(value * unit, source, proof | header)
        ).carry_out()


def ask_a_solver(run: SingleRun, most_jobs: int) -> None:
    """Where no certificate has closed the gap, a small instance may still be proven on a solver's word."""
    if run.instance.job_count <= enumeration.most_jobs(run.objective):
        enumeration.enumerate_orders(run)
    elif run.instance.job_count <= most_jobs:
        with suppress(InputError):
            call_isolated(schedcert.models.single.cpsat.solve, run.part(0.8 * run.time_left()))


def _by_tails(run: SingleRun, jobs: Jobs, incumbent: BestSequence) -> bool:
    """False if the jobs are too many for that, their due dates too far off, or nearly all of them late."""
    incumbent.floor = math.ceil(run.checked_bound / jobs.unit)
    coarse = None if TardinessJobs.of(incumbent.costs) else CoarseCopy.within_64_bits(incumbent.costs)
    tardy = TardinessJobs.of((coarse or incumbent).costs)
    if tardy is None:
        return False
    if len(jobs) >= MANY_JOBS:
        _relax_and_descend(run, jobs, incumbent, prove=False)
    if coarse:
        rounds = TailRounds(run, tardy, coarse.incumbent_like(incumbent), grids=coarse.header)
    else:
        rounds = TailRounds(run, tardy, incumbent, grids={})
    if rounds.are_outdone() and not coarse and (len(jobs) >= MANY_JOBS or PathProblem.of(incumbent.costs)):
        return False
    rounds.play(ROUNDS_BEFORE_PATHS if len(jobs) * jobs.horizon <= FEW_VERTICES else len(ROUNDS))
    search_alone(run, incumbent, FIRST_ROUNDS)
    if not (run.stopped() or incumbent.settled or rounds.hurried):
        problem = None if coarse else PathProblem.of(incumbent.costs)
        if problem:
            _branch(run, jobs, incumbent, problem, FirstMultipliers.of_prices(rounds.prices.payments))
        else:
            ask_a_solver(run, MAX_JOBS_FOR_CPSAT)
    return True


def _by_paths(run: SingleRun, jobs: Jobs, incumbent: BestSequence) -> None:
    """The bounds that need only sorts, a short search, and then branch and bound on paths over time."""
    start = _relax_and_descend(run, jobs, incumbent, prove=True)
    problem = None if run.stopped() else PathProblem.of(incumbent.costs)
    search_alone(run, incumbent, FIRST_ROUNDS)
    if run.stopped() or incumbent.settled:
        return
    if problem:
        _branch(run, jobs, incumbent, problem, start)
    else:
        _branch_coarsely(run, jobs, incumbent, start)
    # Numbers near 64 bits leave the prices no digits, so even exact paths may give up.
    if not (run.stopped() or incumbent.settled):
        ask_a_solver(run, 0 if problem else MAX_JOBS_FOR_CPSAT)


def auto(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    if run.objective == "late-jobs":
        on_time.solve(run)
    with Publisher(run) as publish:
        incumbent = BestSequence(Costs.of(jobs), best_order(run), publish)
        is_done = run.objective == "weighted-tardiness" and _by_tails(run, jobs, incumbent)
        if not (is_done or run.objective == "late-jobs" or run.stopped()):
            _by_paths(run, jobs, incumbent)
        search_alone(run, incumbent)


def search(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    with Publisher(run) as publish:
        incumbent = BestSequence(Costs.of(jobs), best_order(run), publish)
        if run.objective != "late-jobs":
            _relax_and_descend(run, jobs, incumbent, prove=False)
        search_alone(run, incumbent)
