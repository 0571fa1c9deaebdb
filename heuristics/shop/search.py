"""The strongest heuristic for shops: annealing chains of growing length, one after another on each worker."""

import math
from collections.abc import Callable
from functools import partial
from typing import Protocol

from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import schedule_from_ranks, starts_of
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Ints

SLICE_SECONDS = 0.02
FIRST_CHAIN_SECONDS, GROWTH = 0.02, 12
# A chain takes all the time that is left, once it would take more than this share of it.
LAST_CHAIN_SHARE = 1 / 8
# So near the bound, what is left is luck at one stage: short chains of both kinds then close the gap sooner.
NEARLY_CLOSED, SHORT_CHAIN_SHARE = 0.004, 0.12
# Of the time between two offers, about this share goes on timing and verifying them.
OFFER_SHARE = 0.03
OFFER_SECONDS_PER_OPERATION = 1.5e-6
# After this many chains of full length that found nothing better, the search is stale.
FRUITLESS_CHAINS = 2
# Those chains begin at different temperatures, to end up in different places.
HEATS = (1.0, 3.0, 1.8)


class Chain(Protocol):
    mirrored: bool
    # More time than this is better spent on starting again.
    enough_seconds: float

    @property
    def step_seconds(self) -> float: ...
    @property
    def makespan(self) -> float: ...
    def advance(self, steps: int, progress: float) -> None: ...
    def ranks(self) -> Ints: ...


def _chain_for(shop: ShopInstance, varies: bool) -> Callable[..., Chain]:
    if shop.routing == "open":
        from schedcert.heuristics.shop.open_annealer import OpenAnnealer

        return OpenAnnealer
    from schedcert.heuristics.shop.flow_chain import FlowChain

    return partial(FlowChain, varies=varies)


class Searcher:
    """One worker's search, advanced a slice at a time. A chain cools by the clock, whatever share it gets."""

    def __init__(self, run: Run[ShopInstance], pace: Pace, worker: int) -> None:
        self._run, self._pace, self._worker = run, pace, worker
        self._state = random_state(run.seed, worker)
        self._chains = self._fruitless = 0
        self._best_by_direction = {False: math.inf, True: math.inf}
        self._next_offer = 0.0
        self._begin_chain()

    @property
    def stale(self) -> bool:
        return self._fruitless >= FRUITLESS_CHAINS

    def _begin_chain(self) -> None:
        run, pace = self._run, self._pace
        assert run.best is not None and run.value is not None
        # A lone worker tries both directions before each longer chain.
        growths = self._chains if run.workers > 1 else self._chains // 2
        seconds = FIRST_CHAIN_SECONDS * GROWTH ** min(growths, 20)
        mirrored = bool((self._worker + self._chains) % 2)
        is_last = seconds > LAST_CHAIN_SHARE * pace.left()
        if is_last and run.workers == 1 and not self._fruitless:
            mirrored = self._best_by_direction[True] < self._best_by_direction[False]
        starts = starts_of(run.instance, run.best)
        heat = HEATS[self._fruitless % len(HEATS)]
        seconds = pace.left() if is_last else seconds
        varies = self._fruitless % 2 == 1 or (mirrored and not run.instance.durations.all())
        if run.instance.routing == "flow" and run.bound > (1 - NEARLY_CLOSED) * run.value:
            varies, seconds = growths % 2 == 1, min(seconds, SHORT_CHAIN_SHARE * pace.total)
        self._chain = _chain_for(run.instance, varies)(
            run.instance, starts, self._state, mirrored=mirrored, heat=heat
        )
        enough = self._chain.enough_seconds
        self._seconds = min(seconds, max(enough, FIRST_CHAIN_SECONDS))
        self._full_length = self._seconds >= enough
        self._began, self._value_before, self._offered = pace.now(), run.value, math.inf
        self._chains += 1

    def advance(self) -> float:
        """Returns the nominal seconds, which it has charged to the pace."""
        chain, pace = self._chain, self._pace
        steps = math.ceil(min(SLICE_SECONDS, self._seconds / 20) / chain.step_seconds) or 1
        seconds = steps * chain.step_seconds
        chain.advance(steps, min(1.0, (pace.now() - self._began) / max(self._seconds, 1e-9)))
        pace.charge(seconds)
        ended = pace.now() >= self._began + self._seconds
        if (
            ended
            or pace.now() >= self._next_offer
            or chain.makespan <= self._run.bound / self._run.instance.unit
        ):
            self.post()
        if ended and not pace.over():
            self._best_by_direction[chain.mirrored] = chain.makespan
            self._fruitless = (
                self._fruitless + self._full_length if self._run.value == self._value_before else 0
            )
            self._begin_chain()
        return seconds

    def post(self) -> None:
        """Offer the chain's best schedule, if it may beat the board's."""
        run, shop, makespan = self._run, self._run.instance, self._chain.makespan
        # Timing it afresh can shorten it a little.
        if (
            makespan < self._offered
            and run.value is not None
            and makespan < 1.002 * float(run.value / shop.unit)
        ):
            self._offered = makespan
            run.offer(schedule_from_ranks(shop, self._chain.ranks()))
            self._next_offer = (
                self._pace.now() + shop.durations.size * OFFER_SECONDS_PER_OPERATION / OFFER_SHARE
            )


def _work(run: Run[ShopInstance], pace: Pace, worker: int) -> None:
    searcher = Searcher(run, pace, worker)
    while not pace.over():
        searcher.advance()
    searcher.post()


def search(run: Run[ShopInstance]) -> None:
    pace = Pace(run)
    if not pace.over() and run.instance.job_count > 1:
        run.together([partial(_work, run, pace, worker) for worker in range(run.workers)])
