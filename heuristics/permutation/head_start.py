"""A flow shop with one machine a stage starts from the best common job order, which is quicker to seek."""

import math
from dataclasses import replace

from schedcert.engine.pace import SECONDS_PER_ITERATION, Pace
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.engine.run import Run
from schedcert.instances.shop import ShopInstance

# With fewer jobs the flow shop's own search needs no help, and nothing more need be compiled.
LEAST_JOBS = 9
FIRST_TURN_SECONDS = 0.015
GROWTH = 3
FRUITLESS_TURNS = 2
# The most that it gets of the time. One order suits a shop badly if jobs skip stages.
SHARE = 0.7
SHARE_WITH_SKIPS = 0.15


def takes_head_start(shop: ShopInstance) -> bool:
    return shop.routing == "flow" and max(shop.machines) == 1 and shop.job_count >= LEAST_JOBS


def head_start(run: Run[ShopInstance], share: float = SHARE) -> Run[ShopInstance]:
    """Search while that pays, within a share of the time. Returns what is left of the run."""
    if run.stopped() or not takes_head_start(run.instance):
        return run
    from schedcert.heuristics.permutation.makespan_search import MakespanSearch

    pace = Pace(run)
    best = BestOrder(run, pace)
    until = pace.total * (share if run.instance.durations.all() else min(share, SHARE_WITH_SKIPS))
    searcher = MakespanSearch(best)
    seconds = FIRST_TURN_SECONDS
    fruitless = 0
    while pace.now() < until and fruitless < FRUITLESS_TURNS and not (pace.over() or searcher.stale):
        before = best.makespan
        left = until - pace.now()
        searcher.search(seconds if GROWTH * seconds < left else left)
        seconds = GROWTH * seconds
        fruitless = fruitless + 1 if best.makespan == before else 0
    if run.iterations is None:
        return run
    return replace(run, iterations=max(1, math.floor(pace.left() / SECONDS_PER_ITERATION)))
