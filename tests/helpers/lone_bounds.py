"""The slower bounds of any shop, each run on its own."""

from helpers.bound_runs import fresh_run
from schedcert.engine.operations.plans import offer_plan
from schedcert.engine.pace import Pace
from schedcert.engine.scheduling.listings import BoundListing, Context
from schedcert.instances.dispatching import job_by_job
from schedcert.models.operations import weighted_loads
from schedcert.models.operations.quick import post_quick_bounds
from schedcert.models.permutation import position_ascent, walk_ascent
from schedcert.models.prices import ascent as price_ascent
from schedcert.problems.operations import auto, efforts


def bounders_of(run):
    """Each bound for any shop that takes the run."""
    context = Context(run, Pace(run), auto.SOLVING)
    listings = [each for each in auto.EFFORTS if isinstance(each, BoundListing)]
    started = [each.start(context) for each in listings if each.support.supports(run.instance)]
    return [each for each in started if each is not None]


def guides(incumbent, spans, steps=60):
    line, ascents = incumbent.line, []
    if position_ascent.suits(line):
        ascents.append(position_ascent.PositionAscent(line, min(spans, line.machine_count)))
    if tick := walk_ascent.finest_tick(line):
        ascents.append(walk_ascent.WalkAscent(line, tick, incumbent))
    for ascent in ascents:
        list(ascent.climb(steps))
        yield ascent.guide()


def priced(data, objective, iterations=50, bounder=price_ascent.PriceAscent):
    run, board = fresh_run(data, objective, iterations=iterations)
    operations, pace = run.instance.operations, Pace(run)
    offer_plan(run, job_by_job(operations, range(operations.job_count)))
    if price_ascent.suits(run):
        effort = bounder(run, pace)
        while not effort.finished and not pace.over():
            pace.charge(effort.advance())
            assert effort.gain_per_second() >= 0
        effort.conclude()
    return run, board


def walked(data, objective="makespan", iterations=2000):
    """The run and the board after the prices on jobs have risen as far as they will."""
    run, board = fresh_run(data, objective, iterations=iterations)
    operations = run.instance.operations
    pace = Pace(run)
    offer_plan(run, job_by_job(operations, range(operations.job_count)))
    run.derive("each job alone", {"kind": "workload", "windows": []})
    effort = efforts.JOB_PRICES.start(Context(run, pace, auto.SOLVING))
    while effort is not None and not effort.finished and not pace.over():
        pace.charge(effort.advance())
    return run, board


def weighed(data, objective="makespan"):
    """The quick bound, and the run and board after the weighing."""
    run, board = fresh_run(data, objective)
    post_quick_bounds(run)
    quick = run.checked_bound
    if weighted_loads.suits(run):
        effort = weighted_loads.WeightedLoads(run)
        while not effort.finished:
            effort.advance()
    return quick, run, board
