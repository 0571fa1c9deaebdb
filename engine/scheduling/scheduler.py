"""Run a problem's efforts on the workers, and a solver in the place of some of them.

Each worker has a search of its own, and may host bounds. Before each slice it works out what share of its
time each of them should get, and advances the one that is furthest behind its share.
"""

import threading
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from schedcert.engine.effort import Effort
from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.engine.scheduling.listings import (
    Context,
    Listing,
    SearchListing,
    Shares,
    SolverListing,
    WaitingTime,
)
from schedcert.engine.scheduling.roster import Roster
from schedcert.engine.scheduling.sharing import TimeSharing
from schedcert.engine.scheduling.workers import Worker, assign_workers

SEARCH_ONLY = Shares(bounding=0, stale=0, search_worth=0)
# A checked proof is worth more than a solver's, so the bounds get the first chance at one.
SOLVER_WAITS_FOR_BOUNDS = WaitingTime(0.25, 20)
SOLVER_WAITS_FOR_SEARCH = WaitingTime(0.03, 0.3)
# A slice that does nothing must still let a counted run end, and must give the other efforts a turn.
LEAST_CHARGE_SECONDS = 1e-4
IDLE_TURN_SECONDS = 0.005


class _Scheduler:
    def __init__(self, run: Run[Any], listings: Iterable[Listing], shares: Shares) -> None:
        self.run = run
        self.pace = Pace(run)
        self._context = Context(run, self.pace, shares)
        taken = _supported(run, listings, shares)
        self._solver = next((each for each in taken if isinstance(each, SolverListing)), None)
        if self._solver is not None and not self._solver.suits(self._context):
            self._solver = None
        self._roster = Roster(self._context, taken)
        self._sharing = TimeSharing(self._context, self._roster)
        self.workers = assign_workers(self._roster, run.workers, shares)
        # The workers from this number on stand by while the solver runs in their place.
        self._first_solver_worker = run.workers - max(1, run.workers // 2)
        self._handing_over = threading.Lock()
        self._solver_is_idle = threading.Event()
        self._solver_is_idle.set()

    def _hand_over_a_bound(self, host: Worker) -> None:
        """A host of several bounds gives one to a worker whose search is stale.

        The host does this between its own slices, so no two workers ever advance that bound at once.
        """
        hosted = self._roster.active_among(host.hosted)
        if len(hosted) < 2:
            return
        with self._handing_over:
            taker = next((each for each in self.workers if each.has_time_for_a_bound), None)
            if taker is None or taker is host or taker.number >= self._first_worker_standing_by():
                return
            taker.has_time_for_a_bound = False
            taker.bounds = [*taker.bounds, hosted[-1]]
            host.bounds = [bound for bound in host.bounds if bound is not hosted[-1]]

    def _first_worker_standing_by(self) -> int:
        return self.run.workers if self._solver_is_idle.is_set() else self._first_solver_worker

    def _solver_is_due(self) -> bool:
        if self._solver is None or self.run.is_checking:
            return False
        if self.run.best is None and SOLVER_WAITS_FOR_BOUNDS.is_over(self.pace):
            return True
        active = self._roster.active_among(self._roster.bounds)
        if any(bound.listing.precedes_solver for bound in active) or self._sharing.is_closing(active):
            return False
        return (SOLVER_WAITS_FOR_BOUNDS if active else SOLVER_WAITS_FOR_SEARCH).is_over(self.pace)

    def _ask_solver(self) -> None:
        solver = self._solver
        assert solver is not None
        self._solver = None
        share = min(solver.share, 0.5) if self.run.workers == 1 else solver.share
        workers = self.run.workers - self._first_solver_worker
        self._solver_is_idle.clear()
        try:
            solver.ask(self._context, share * self.pace.left(), workers)
        finally:
            self._solver_is_idle.set()

    def _advance(self, worker: Worker, shares: dict[Effort, float]) -> None:
        effort = worker.furthest_behind(shares)
        began = self.pace.now()
        seconds = self._roster.advance(effort)
        if seconds is None:
            return
        charged = max(seconds, LEAST_CHARGE_SECONDS)
        self.pace.charge(charged)
        if effort is worker.search:
            worker.searched += charged
        if seconds and self.run.iterations is None:
            # Efforts miss their nominal speeds by unequal factors, so a timed run shares by the clock.
            seconds = self.pace.now() - began
        worker.served[effort] += (seconds or IDLE_TURN_SECONDS) / shares[effort]

    def work(self, worker: Worker) -> None:
        while not self.pace.over():
            if worker.number == self.run.workers - 1 and self._solver_is_due():
                self._roster.conclude(worker.search)
                self._ask_solver()
            elif worker.number >= self._first_worker_standing_by():
                self._roster.conclude(worker.search)
                self._solver_is_idle.wait()
            elif shares := self._sharing.shares_of(worker):
                self._advance(worker, shares)
                self._hand_over_a_bound(worker)
            else:
                break
        with self._handing_over:
            worker.has_time_for_a_bound = False
        self._roster.conclude(worker.search)
        for bound in worker.hosted:
            self._roster.conclude(bound.effort)

    def conclude_shared_bounds(self) -> None:
        for bound in self._roster.bounds:
            if bound.listing.is_shared:
                self._roster.conclude(bound.effort)


def _supported(run: Run[Any], listings: Iterable[Listing], shares: Shares) -> list[Listing]:
    """The listings that take the instance. It is refused by name unless a search is among them."""
    listings = [each for each in listings if shares.bounding or isinstance(each, SearchListing)]
    searches = [each for each in listings if isinstance(each, SearchListing)]
    if not any(search.support.supports(run.instance) for search in searches):
        searches[-1].support.require(run.instance, searches[-1].name)
    return [each for each in listings if each.support.supports(run.instance)]


def share_out(run: Run[Any], listings: Iterable[Listing], shares: Shares = SEARCH_ONLY) -> Pace:
    """Advance the efforts until the run stops or all have finished.

    The board must hold a schedule, unless all the efforts can do without, as those under constraints do.
    Returns the pace, which tells how much of the run was used.
    """
    if run.stopped():
        return Pace(run)
    scheduler = _Scheduler(replace(run, wants_check=shares.bounding > 0), listings, shares)
    run.together([partial(scheduler.work, worker) for worker in scheduler.workers])
    scheduler.conclude_shared_bounds()
    return scheduler.pace
