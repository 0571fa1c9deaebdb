"""A flow shop with one machine a stage starts from the best common job order, which is quicker to seek."""

from collections.abc import Sequence
from dataclasses import replace

from schedcert.engine.effort import Search
from schedcert.engine.pace import first_part, remainder
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.engine.run import Run
from schedcert.engine.scheduling.listings import Context
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.instances.shop import ShopInstance
from schedcert.models.permutation.machine_pairs import post_pair_bound
from schedcert.problems.permutation import makespan

# With fewer jobs the flow shop's own search needs no help, and nothing more need be compiled.
LEAST_JOBS = 9
# One order suits a shop badly if jobs skip stages, and then gets at most this share of the time.
SHARE_WITH_SKIPS = 0.15
SHARE_FOR_A_PROOF = 0.7
# The search ends when it has gone on for this many times as long as it took to its last gain.
PATIENCE = 10
LEAST_SECONDS = 0.06


class _WhileGaining:
    """A search that finishes once the workers have long found no better order."""

    def __init__(self, search: Search, best: BestOrder) -> None:
        self._search = search
        self._best = best
        self._makespan = best.makespan
        self._last_gain = 0.0

    @property
    def stale(self) -> bool:
        return self._search.stale

    @property
    def finished(self) -> bool:
        is_fruitless = self._best.pace.now() > max(LEAST_SECONDS, PATIENCE * self._last_gain)
        return is_fruitless or self._search.finished or self._search.stale

    def advance(self) -> float:
        seconds = self._search.advance()
        if self._best.makespan < self._makespan:
            self._makespan = self._best.makespan
            self._last_gain = self._best.pace.now()
        return seconds

    def conclude(self) -> None:
        self._search.conclude()


def _searches_while_gaining(context: Context) -> Sequence[Search]:
    return [_WhileGaining(search, context.common(BestOrder)) for search in makespan.SEARCH.start(context)]


def _suits_one_order(shop: ShopInstance) -> bool:
    return shop.routing == "flow" and max(shop.machines) == 1 and shop.job_count >= LEAST_JOBS


def start_from_one_order(run: Run[ShopInstance], share: float) -> Run[ShopInstance]:
    """Search while that pays, within a share of the time. Returns what is left of the run."""
    if not _suits_one_order(run.instance):
        return run
    if not run.instance.durations.all():
        share = min(share, SHARE_WITH_SKIPS)
    listing = replace(makespan.SEARCH, start=_searches_while_gaining)
    return remainder(run, share_out(first_part(run, share), [listing]))


def prove_with_one_order(run: Run[ShopInstance]) -> Run[ShopInstance] | None:
    """Up to three stages that no job skips, some common order is optimal, so the bounds on orders hold too.

    Returns what is left of the run, or None for any other shop.
    """
    shop = run.instance
    if not (_suits_one_order(shop) and shop.stage_count <= 3 and shop.durations.all()):
        return None
    post_pair_bound(run)
    return remainder(run, share_out(first_part(run, SHARE_FOR_A_PROOF), makespan.EFFORTS, makespan.SOLVING))
