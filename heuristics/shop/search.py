"""The strongest heuristic for plain shops: annealing chains of growing length, one after another."""

import math
from collections.abc import Iterator

from schedcert.engine.effort import Search
from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import schedule_from_ranks, starts_of
from schedcert.heuristics.chains import Restarts, cool
from schedcert.heuristics.shop.annealer import ShopAnnealer
from schedcert.heuristics.slices import SlicedSearch, TryBudget
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.lanes import random_state

RESTARTS = Restarts(first_seconds=0.02, growth=12, last_share=1 / 8)
# Within this share of the bound, what is left is luck at one stage. Short chains of both kinds, each with at
# most SHORT_CHAIN_SHARE of the run, then close the gap sooner than one long chain.
NEARLY_CLOSED_GAP = 0.004
SHORT_CHAIN_SHARE = 0.12
# Of the time between two offers, about this share goes on timing and verifying them.
OFFER_SHARE = 0.03
OFFER_SECONDS_PER_OPERATION = 1.5e-6
# Timing a schedule afresh can shorten it a little, so it is offered even if it seems this much too long.
OFFER_MARGIN = 1.002
# After this many chains of full length that found nothing better, the search is stale.
FRUITLESS_CHAINS = 2
# Those chains begin at different multiples of the usual temperature, to end up in different places.
REHEATS = (1.0, 3.0, 1.8)


class ShopSearch(SlicedSearch):
    """One worker's search. A chain cools by the pace, whatever share of the worker's time it gets."""

    # The pace of a counted run moves only between slices, and even the shortest chain must see it move.
    least_slice_seconds = 0.0

    def __init__(self, run: Run[ShopInstance], pace: Pace, worker: int) -> None:
        super().__init__(pace)
        self._run = run
        self._worker = worker
        self._state = random_state(run.seed, worker)
        self._annealer: ShopAnnealer | None = None
        self._chain_count = 0
        self._fruitless_count = 0
        # What the latest chain on the shop itself reached, and the latest on its mirror image.
        self._makespan_if_mirrored = {False: math.inf, True: math.inf}
        self._offered_makespan = math.inf
        self._next_offer = 0.0

    @property
    def stale(self) -> bool:
        return self._fruitless_count >= FRUITLESS_CHAINS

    def _work(self) -> Iterator[float]:
        while True:
            yield from self._run_chain()
            self._chain_count += 1

    def _run_chain(self) -> Iterator[float]:
        run = self._run
        # A lone worker tries both directions before each longer chain.
        round_number = self._chain_count if run.workers > 1 else self._chain_count // 2
        seconds = RESTARTS.seconds(round_number)
        is_last = RESTARTS.is_last(seconds, self._pace)
        if is_last:
            seconds = self._pace.left()
        mirrored = self._takes_mirror(is_last)
        anneals_order = self._fruitless_count % 2 == 1 or (mirrored and not run.instance.durations.all())
        if self._is_nearly_closed():
            anneals_order = round_number % 2 == 1
            seconds = min(seconds, SHORT_CHAIN_SHARE * self._pace.total)
        annealer = self._new_annealer(mirrored, anneals_order)
        seconds = min(seconds, max(annealer.enough_seconds, RESTARTS.first_seconds))
        value_before = run.value
        yield from self._cool(annealer, seconds)
        self._makespan_if_mirrored[mirrored] = annealer.makespan
        if run.value != value_before:
            self._fruitless_count = 0
        elif seconds >= annealer.enough_seconds:
            self._fruitless_count += 1

    def _takes_mirror(self, is_last: bool) -> bool:
        """The directions take turns, but a lone worker's last chain takes the one that has done better."""
        if is_last and self._run.workers == 1 and not self._fruitless_count:
            return self._makespan_if_mirrored[True] < self._makespan_if_mirrored[False]
        return (self._worker + self._chain_count) % 2 == 1

    def _is_nearly_closed(self) -> bool:
        run = self._run
        assert run.value is not None
        return run.instance.routing == "flow" and run.bound > (1 - NEARLY_CLOSED_GAP) * run.value

    def _new_annealer(self, mirrored: bool, anneals_order: bool) -> ShopAnnealer:
        """It starts from the board's schedule. Only the kernels that the shop needs are loaded."""
        shop = self._run.instance
        assert self._run.best is not None
        starts = starts_of(shop, self._run.best)
        reheat = REHEATS[self._fruitless_count % len(REHEATS)]
        if shop.routing == "open":
            from schedcert.heuristics.shop.open_annealer import OpenAnnealer

            return OpenAnnealer(shop, starts, self._state, reheat=reheat)
        from schedcert.heuristics.shop.phased_annealer import PhasedAnnealer

        return PhasedAnnealer(
            shop, starts, self._state, mirrored=mirrored, reheat=reheat, anneals_order=anneals_order
        )

    def _cool(self, annealer: ShopAnnealer, seconds: float) -> Iterator[float]:
        run = self._run
        self._annealer = annealer
        self._offered_makespan = math.inf
        for spent in cool(annealer, TryBudget(self._pace, window=seconds)):
            meets_bound = annealer.makespan <= run.bound / run.instance.unit
            if meets_bound or self._pace.now() >= self._next_offer:
                self.conclude()
            yield spent
        self.conclude()

    def conclude(self) -> None:
        """Offer the chain's best schedule, if it may beat the board's."""
        run = self._run
        shop = run.instance
        if self._annealer is None or run.value is None:
            return
        makespan = self._annealer.makespan
        if makespan < min(self._offered_makespan, OFFER_MARGIN * float(run.value / shop.unit)):
            self._offered_makespan = makespan
            run.offer(schedule_from_ranks(shop, self._annealer.ranks()))
            wait = shop.durations.size * OFFER_SECONDS_PER_OPERATION / OFFER_SHARE
            self._next_offer = self._pace.now() + wait


def searchers(run: Run[ShopInstance], pace: Pace) -> list[Search]:
    """One for each worker, or none if there is only one job. The board must hold a schedule."""
    if run.instance.job_count == 1:
        return []
    return [ShopSearch(run, pace, worker) for worker in range(run.workers)]
