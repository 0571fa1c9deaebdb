"""`auto`, `search` and `bound` for one job order.

The makespan of a shop without set-ups has a search and a proof of its own. `any_objective` takes the rest.
"""

from dataclasses import dataclass, replace
from typing import TypeGuard

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.engine.run import Run
from schedcert.heuristics.operations import construction
from schedcert.heuristics.permutation import johnson
from schedcert.heuristics.permutation.head_start import SHARE, head_start, takes_head_start
from schedcert.instances.shop import ShopInstance
from schedcert.models.permutation.machine_pairs import post_pair_bound
from schedcert.models.shop import loads
from schedcert.problems.permutation import any_objective

# Search and proof take turns of growing length, which close an easy shop early, until the last and longest.
FIRST_TURN_SECONDS, GROWTH, LAST_TURN_SHARE = 0.015, 4, 0.04
# Of the last turn, what the proof may take if it can close the gap, or the search has nothing left to find.
CLOSING_SHARE = 0.95


@dataclass(frozen=True)
class Shares:
    """What the proof gets: for each second of search in the first turns, and of the last turn."""

    early: float
    last: float


SOLVING, BOUNDING = Shares(early=0.7, last=0.25), Shares(early=3, last=CLOSING_SHARE)


def _is_plain_makespan(run: WorkshopRun) -> TypeGuard[Run[ShopInstance]]:
    shop = run.instance
    return isinstance(shop, ShopInstance) and run.objective == "makespan" and "set-ups" not in shop.features


def quick_bounds(run: WorkshopRun) -> None:
    if _is_plain_makespan(run):
        loads.post_quick_bounds(run)
        post_pair_bound(run)
    if not _is_plain_makespan(run) or run.instance.features:
        any_objective.quick_bounds(run)


def construct(run: WorkshopRun) -> None:
    if _is_plain_makespan(run):
        johnson.construct(run)
    else:
        construction.construct(run)


def search_and_prove(run: Run[ShopInstance], shares: Shares | None) -> None:
    """With no `shares`, only search."""
    if run.stopped():
        return
    from schedcert.heuristics.permutation.makespan_search import MakespanSearch
    from schedcert.models.permutation.horizon_ladder import MAX_JOBS, Ladder

    pace = Pace(run)
    best = BestOrder(run, pace)
    searcher, seconds = MakespanSearch(best), FIRST_TURN_SECONDS
    if shares is not None and run.instance.job_count <= MAX_JOBS:
        searcher.search(min(seconds, pace.left() / 2))
        ladder = Ladder(best)
        ladder.climb(seconds * shares.early)
        while (seconds := GROWTH * seconds) < LAST_TURN_SHARE * pace.total and not pace.over():
            searcher.search(seconds)
            ladder.climb(seconds * shares.early)
        closing = not pace.over() and (ladder.can_close(CLOSING_SHARE * pace.left()) or searcher.stale)
        ladder.climb((CLOSING_SHARE if closing else shares.last) * pace.left())
    searcher.search(pace.left())


def lead_flow_shop(run: Run[ShopInstance], preference: float) -> Run[ShopInstance]:
    """What one job order can do for a plain flow shop. Returns what is left of the run.

    Up to three stages that no job skips, some such order is optimal, so the tree's bound holds too.
    Otherwise it yields only a schedule, and gets less time by the `preference` for bounds.
    """
    shop = run.instance
    if not (takes_head_start(shop) and shop.stage_count <= 3 and shop.durations.all()):
        return head_start(run, SHARE / preference)
    post_pair_bound(run)
    if run.iterations is None:
        search_and_prove(run.part(SHARE * run.time_left()), SOLVING)
        return run
    used = round(SHARE * run.iterations)
    search_and_prove(replace(run, iterations=used), SOLVING)
    return replace(run, iterations=max(1, run.iterations - used))


def search(run: WorkshopRun) -> None:
    if _is_plain_makespan(run):
        search_and_prove(run, None)
    else:
        any_objective.search(run)


def solve(run: WorkshopRun) -> None:
    if _is_plain_makespan(run) and run.instance.job_count > any_objective.TINY_JOBS:
        search_and_prove(run, SOLVING)
    else:
        any_objective.auto(run)


def survey(run: WorkshopRun) -> None:
    """For `bound`, where a schedule matters only as the ceiling of the bounds."""
    if _is_plain_makespan(run) and run.instance.job_count > any_objective.TINY_JOBS:
        search_and_prove(run, BOUNDING)
    else:
        any_objective.survey(run)
