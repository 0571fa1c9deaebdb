"""`auto`, `search` and `bound` for one job order, by the makespan's efforts or those for any objective."""

from typing import TypeGuard

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.run import Run
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.heuristics.operations import construction
from schedcert.heuristics.permutation import johnson
from schedcert.instances.features import RELEASE_DATES
from schedcert.instances.shop import ShopInstance
from schedcert.models.operations.quick import post_quick_bounds
from schedcert.models.permutation.machine_pairs import post_pair_bound
from schedcert.models.shop import loads
from schedcert.problems.permutation import any_objective, makespan


def is_plain_makespan(run: WorkshopRun) -> TypeGuard[Run[ShopInstance]]:
    shop = run.instance
    return isinstance(shop, ShopInstance) and run.objective == "makespan" and makespan.SUPPORT.supports(shop)


def _needs_the_end_tree(run: WorkshopRun) -> bool:
    return is_plain_makespan(run) and run.instance.job_count > any_objective.TINY_JOBS


def quick_bounds(run: WorkshopRun) -> None:
    if is_plain_makespan(run):
        loads.post_quick_bounds(run)
        post_pair_bound(run)
    if not is_plain_makespan(run) or RELEASE_DATES in run.instance.feature_set:
        post_quick_bounds(run)


def construct(run: WorkshopRun) -> None:
    if is_plain_makespan(run):
        johnson.construct(run)
    else:
        construction.construct(run)


def search(run: WorkshopRun) -> None:
    if is_plain_makespan(run):
        share_out(run, makespan.EFFORTS)
    else:
        any_objective.search(run)


def solve(run: WorkshopRun) -> None:
    if _needs_the_end_tree(run):
        share_out(run, makespan.EFFORTS, makespan.SOLVING)
    else:
        any_objective.auto(run)


def survey(run: WorkshopRun) -> None:
    """For `bound`, where a schedule matters only as the ceiling of the bounds."""
    if _needs_the_end_tree(run):
        share_out(run, makespan.EFFORTS, makespan.SURVEYING)
    else:
        any_objective.survey(run)
