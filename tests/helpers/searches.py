"""Drive searches and their parts by hand."""

import pytest

from schedcert import ShopInstance
from schedcert.engine.operations.plans import offer_plan
from schedcert.engine.pace import Pace
from schedcert.instances.dispatching import job_by_job
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate


def finished(work):
    """Run a generator of slices to its end, and give what it returns."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            return stop.value


def counted_pace(iterations=10**6):
    """A pace that moves only when it is charged."""
    run, _ = new_run(ShopInstance([[1]]), Options(workers=1, iterations=iterations))
    return Pace(run)


def started(shop, objective="makespan", **options):
    """A run whose board holds a poor schedule, and no bound."""
    run, board = new_run(shop, Options(objective=objective, **{"workers": 1, "iterations": 300, **options}))
    offer_plan(run, job_by_job(shop.operations, range(shop.job_count)))
    return run, board


def assert_true_to_its_value(team, found):
    """The verifier accepts it, and values it as the search did, but for an offset and a scale."""
    shop, packed = team.run.instance, team.packed
    plan = packed.plan(found)
    assert not evaluate(shop, team.run.objective, shop.schedule_of(plan)).violations
    assert packed.solution(plan).value == pytest.approx(found.value)
