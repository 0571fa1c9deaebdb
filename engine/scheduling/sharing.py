"""What share of a worker's time each of its efforts should get, as things stand."""

import math
from collections.abc import Iterable

from schedcert.engine.effort import Effort
from schedcert.engine.scheduling.listings import (
    Context,
    WaitingTime,
)
from schedcert.engine.scheduling.roster import Roster, StartedBound
from schedcert.engine.scheduling.workers import Worker

# Of a worker's bounds, the one that gains fastest gets this many times the time of each other one.
FAVOUR = 5
# What bounds that do not pay still get, since what they promise is only a guess.
IDLE_SHARE = 0.06
# Near the bound, the search can gain no more than this share of the gap.
SEARCH_WORTH_OF_GAP = 0.3
# A search that has no schedule by then counts as stale: there may be none, or only an exact method finds one.
WAIT_FOR_A_SCHEDULE = WaitingTime(0.1, 5)
# Once a solver has closed the gap, the bounds go on to check it: for this many times as long as the run had
# taken, or for so many seconds if that is more.
CHECKING_FACTOR = 2
LEAST_CHECKING_SECONDS = 10


class TimeSharing:
    def __init__(self, context: Context, roster: Roster) -> None:
        self._run = context.run
        self._pace = context.pace
        self._shares = context.shares
        self._roster = roster
        self._checking_ends = math.inf

    def _lacks_schedule(self) -> bool:
        return self._run.best is None and WAIT_FOR_A_SCHEDULE.is_over(self._pace)

    def is_closing(self, bounds: Iterable[StartedBound]) -> bool:
        """Whether one of them is likely to prove the best schedule in the time that is left."""
        for bound in bounds:
            workers = self._run.workers if bound.listing.is_shared else 1
            if bound.effort.seconds_to_close() < workers * self._pace.left():
                return True
        return False

    def _search_gain_per_second(self) -> float:
        """What a second of one worker's search is reckoned to gain, as a share of the best value."""
        run = self._run
        gap = float(1 - run.bound / run.value) if run.value else 1.0
        worth = min(self._shares.search_worth, SEARCH_WORTH_OF_GAP * gap)
        return worth / (self._pace.total * run.workers)

    def _due_bounds(self, worker: Worker, bounds: list[StartedBound]) -> list[StartedBound]:
        """Of the active bounds, those that have waited long enough."""
        foremost = [bound for bound in bounds if bound.listing.yields_for.is_over(self._pace)]
        return [
            bound
            for bound in foremost or bounds
            if worker.searched >= bound.listing.head_start.seconds(self._pace)
        ]

    def _shares_of_bounds(
        self, worker: Worker, bounds: list[StartedBound], is_stale: bool
    ) -> dict[Effort, float]:
        if not bounds:
            return {}
        gains = [bound.effort.gain_per_second() for bound in bounds]
        if is_stale or self.is_closing(bounds):
            share = max(worker.bounding_share, self._shares.stale)
        elif max(gains) > self._search_gain_per_second():
            share = worker.bounding_share
        else:
            share = IDLE_SHARE
        weights = [FAVOUR if gain == max(gains) else 1 for gain in gains]
        return {
            bound.effort: share * weight / sum(weights) for bound, weight in zip(bounds, weights, strict=True)
        }

    def _share_of_exact_search(self, worker: Worker, is_stale: bool) -> float:
        """It is started only once it is wanted, since it takes time and memory to set up."""
        listing = self._roster.exact_listing
        if listing is None:
            return 0.0
        if worker.searched < listing.head_start.seconds(self._pace) and not self._lacks_schedule():
            return 0.0
        share = listing.share_once_stale if is_stale else listing.share
        if share and not worker.has_asked_for_exact_search:
            worker.has_asked_for_exact_search = True
            worker.exact_search = self._roster.start_exact_search(listing, worker.number)
        if worker.exact_search is None or not self._roster.is_active(worker.exact_search):
            return 0.0
        return share

    def _shares_while_checking(self, active: list[StartedBound]) -> dict[Effort, float]:
        """No better schedule exists, so the bounds get all the time."""
        now = self._pace.now()
        allowed_seconds = max(CHECKING_FACTOR * now, LEAST_CHECKING_SECONDS)
        self._checking_ends = min(self._checking_ends, now + allowed_seconds)
        if now >= self._checking_ends:
            return {}
        return {bound.effort: 1 / len(active) for bound in active}

    def shares_of(self, worker: Worker) -> dict[Effort, float]:
        """What each effort should get of the worker's time from now on. Empty if it has no work left."""
        search = worker.search
        if search is not None and not self._roster.is_active(search):
            search = None
        lacks_schedule = self._lacks_schedule()
        is_stale = search is None or search.stale or lacks_schedule
        active = self._roster.active_among(worker.bounds)
        if self._run.is_checking:
            return self._shares_while_checking(active)
        due = active if search is None or lacks_schedule else self._due_bounds(worker, active)
        shares = self._shares_of_bounds(worker, due, is_stale)
        is_host = any(not bound.listing.is_shared for bound in active)
        worker.has_time_for_a_bound = is_stale and search is not None and not is_host
        # A host leaves the exact search to others, unless it is alone and no schedule has been found.
        is_needed = lacks_schedule and self._run.workers == 1
        exact_share = 0.0 if is_host and not is_needed else self._share_of_exact_search(worker, is_stale)
        if exact_share and worker.exact_search is not None:
            shares = {effort: share * (1 - exact_share) for effort, share in shares.items()}
            shares[worker.exact_search] = exact_share
        rest = 1 - sum(shares.values())
        if search is not None and rest > 1e-6:
            shares[search] = rest
        return shares
