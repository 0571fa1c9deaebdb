"""`auto` and `search` for every objective but lex."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from schedcert.engine.single.job_costs import Costs, Incumbent
from schedcert.engine.single.sequencing import Jobs, Publisher, SingleRun, best_order
from schedcert.heuristics.single.search import Search
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError
from schedcert.models.single import enumeration, on_time
from schedcert.models.single.branch import Pricing
from schedcert.models.single.coarse import Coarse
from schedcert.models.single.falling_prices import Tardy
from schedcert.models.single.slopes import Relaxation, slopes_bound
from schedcert.models.single.start import Start
from schedcert.models.single.terms import Terms
from schedcert.models.single.time_prices import best_time_prices, time_price_bound
from schedcert.models.single.tree import Tree
from schedcert.problems.single.branching import FIRST_ROUNDS, SOURCE, Branching, search_alone
from schedcert.problems.single.tardiness import ROUNDS, Rounds
from schedcert.solving.isolated import call_isolated

if TYPE_CHECKING:
    import schedcert.models.single.cpsat
else:
    from schedcert.numeric.late_imports import schedcert

# The part of the time that the bound from lines may take.
LINES_SHARE = 0.4
MAX_JOBS_FOR_CPSAT = 30
# Up to so many jobs times the horizon, paths over time are quicker than more than so many rounds of tails.
FEW_VERTICES, ROUNDS_BEFORE_PATHS = 1_200_000, 4
# From so many jobs the first rounds take a while, so a descent gives a fair order before them.
MANY_JOBS = 500


def _start(run: SingleRun, jobs: Jobs, incumbent: Incumbent, *, prove: bool) -> Start:
    """Solve the relaxation with split jobs, and begin from the order that it suggests."""
    costs = incumbent.costs
    relaxation = Relaxation(costs, run.part(run.time_left() * LINES_SHARE).stopped)
    lines = relaxation.best_lines(costs.maxima(costs.ends(incumbent.order)))
    order = relaxation.order(lines)
    incumbent.consider(order)
    if prove and costs.has_maxima:
        run.prove(slopes_bound(jobs, lines.shares))
    incumbent.floor = math.ceil(run.checked_bound / jobs.unit)
    if not (run.stopped() or incumbent.settled):
        Search(incumbent, (run.seed,), run.stopped).polish(order, (lines.caps[0], lines.caps[1]))
    if prove and not (costs.has_maxima or run.stopped() or incumbent.settled):
        priced = best_time_prices(costs, run.part(run.time_left() * LINES_SHARE).stopped)
        if priced and priced.value > lines.value:
            run.prove(time_price_bound(jobs, priced))
            incumbent.floor = math.ceil(run.checked_bound / jobs.unit)
            return Start.of_prices(priced.payments)
    return Start.of_lines(costs, lines)


def _branch(run: SingleRun, jobs: Jobs, incumbent: Incumbent, pricing: Pricing, start: Start) -> None:
    header: dict[str, Any] = {"grid": 1, "weight_grid": 1}
    floors = (0, 0)
    if incumbent.costs.has_maxima:
        terms = Terms.of(jobs, run.stopped)
        header["terms"], floors = terms.certificate, terms.values[1:]
    tree = Tree(incumbent, pricing, start, floors)
    branching = Branching(run, tree, lambda value, proof: Bound(value * jobs.unit, SOURCE, proof | header))
    incumbent.floor = branching.carry_out()


def _branch_coarsely(run: SingleRun, jobs: Jobs, incumbent: Incumbent, start: Start) -> None:
    coarse = Coarse.of(incumbent.costs)
    if coarse is None or (pricing := Pricing.of(coarse.costs)) is None:
        return
    factor, shadow = coarse.grid * coarse.weight_grid, coarse.shadow(incumbent)
    search_alone(run, shadow, FIRST_ROUNDS)
    if not (run.stopped() or shadow.settled):
        start = Start(start.prices[coarse.kept] / factor, start.shares[:, coarse.kept], start.caps / factor)
        header, unit = coarse.header, factor * jobs.unit
        source = f"{SOURCE}, on a coarser grid"
        tree = Tree(shadow, pricing, start, (0, 0))
        Branching(run, tree, lambda value, proof: Bound(value * unit, source, proof | header)).carry_out()


def ask_a_solver(run: SingleRun, most_jobs: int) -> None:
    """Where no certificate has closed the gap, a small instance may still be proven on a solver's word."""
    if run.instance.job_count <= enumeration.most_jobs(run.objective):
        enumeration.enumerate_orders(run)
    elif run.instance.job_count <= most_jobs:
        with suppress(InputError):
            call_isolated(schedcert.models.single.cpsat.solve, run.part(0.8 * run.time_left()))


def _by_tails(run: SingleRun, jobs: Jobs, incumbent: Incumbent) -> bool:
    """False if the jobs are too many for that, their due dates too far off, or nearly all of them late."""
    incumbent.floor = math.ceil(run.checked_bound / jobs.unit)
    coarse = None if Tardy.of(incumbent.costs) else Coarse.within_64_bits(incumbent.costs)
    if (tardy := Tardy.of((coarse or incumbent).costs)) is None:
        return False
    if len(jobs) >= MANY_JOBS:
        _start(run, jobs, incumbent, prove=False)
    rounds = Rounds(
        run, tardy, coarse.shadow(incumbent) if coarse else incumbent, coarse.header if coarse else {}
    )
    if rounds.are_outdone() and not coarse and (len(jobs) >= MANY_JOBS or Pricing.of(incumbent.costs)):
        return False
    rounds.play(ROUNDS_BEFORE_PATHS if len(jobs) * jobs.horizon <= FEW_VERTICES else len(ROUNDS))
    search_alone(run, incumbent, FIRST_ROUNDS)
    if not (run.stopped() or incumbent.settled or rounds.hurried):
        if not coarse and (pricing := Pricing.of(incumbent.costs)):
            _branch(run, jobs, incumbent, pricing, Start.of_prices(rounds.prices.payments))
        else:
            ask_a_solver(run, MAX_JOBS_FOR_CPSAT)
    return True


def auto(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    if run.objective == "late-jobs":
        on_time.solve(run)
    with Publisher(run) as publish:
        incumbent = Incumbent(Costs.of(jobs), best_order(run), publish)
        is_done = run.objective == "weighted-tardiness" and _by_tails(run, jobs, incumbent)
        if not (is_done or run.objective == "late-jobs" or run.stopped()):
            start = _start(run, jobs, incumbent, prove=True)
            pricing = None if run.stopped() else Pricing.of(incumbent.costs)
            search_alone(run, incumbent, FIRST_ROUNDS)
            if run.stopped() or incumbent.settled:
                return
            if pricing:
                _branch(run, jobs, incumbent, pricing, start)
            else:
                _branch_coarsely(run, jobs, incumbent, start)
            # Numbers near 64 bits leave the prices no digits, so even exact paths may give up.
            if not (run.stopped() or incumbent.settled):
                ask_a_solver(run, 0 if pricing else MAX_JOBS_FOR_CPSAT)
        search_alone(run, incumbent)


def search(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    with Publisher(run) as publish:
        incumbent = Incumbent(Costs.of(jobs), best_order(run), publish)
        if run.objective != "late-jobs":
            _start(run, jobs, incumbent, prove=False)
        search_alone(run, incumbent)
