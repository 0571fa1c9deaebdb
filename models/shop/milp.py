"""The plain shop as a MILP. Short horizons are indexed by time, and the rest by which operation is first."""

from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import makespan_of, starts_of
from schedcert.instances.shop import ShopInstance
from schedcert.models.operations import milp as by_pairs
from schedcert.models.shop import milp_by_time


def solve(run: Run[ShopInstance], solver: str = "highs") -> None:
    shop = run.instance
    assert run.best is not None
    makespan = makespan_of(shop, starts_of(shop, run.best))
    if milp_by_time.suits(shop, makespan):
        milp_by_time.solve(run, solver, makespan)
    else:
        by_pairs.solve(run, solver)
