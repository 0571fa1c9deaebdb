"""What the workers of one search share: the best solution, and its exchange with the board."""

import threading

from schedcert.engine.operations.plans import WorkshopRun, plan_of
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.layout import Layout, Solution

# Verifying a schedule takes about so long, and gets about this share of a worker's time.
OFFER_SECONDS_PER_OPERATION, OFFER_SHARE = 1e-6, 0.05


class Team:
    """`worked` counts the nominal seconds of all workers, and `gained` is that count at the last new best."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        assert run.best is not None
        self.run, self.pace = run, pace
        self.layout = Layout(run.instance, run.instance.goal(run.objective))
        self.worked = self.gained = self._next_offer = 0.0
        self._seen = run.best
        self.best = self._posted = self.layout.solution(plan_of(run.instance, run.best))
        self._best_lock, self._board_lock = threading.Lock(), threading.Lock()

    def keep(self, solution: Solution) -> None:
        with self._best_lock:
            if solution.value < self.best.value:
                self.best, self.gained = solution, self.worked

    def exchange(self, *, at_once: bool = False) -> None:
        """Take up what another method has put on the board, and offer our best if it is time to."""
        run, layout = self.run, self.layout
        if not self._board_lock.acquire(blocking=at_once):
            return
        try:
            if (theirs := run.best) is not self._seen and theirs is not None:
                self._seen, found = theirs, layout.solution(plan_of(run.instance, theirs))
                self.keep(found)
                self._posted = found if found.value <= self._posted.value else self._posted
            if self.best.value < self._posted.value and (at_once or self.pace.now() >= self._next_offer):
                self._posted = self.best
                schedule = run.instance.schedule_of(layout.plan(self._posted))
                run.offer(schedule)
                self._seen = schedule if run.best is schedule else self._seen
                self._next_offer = self.pace.now() + layout.size * OFFER_SECONDS_PER_OPERATION / OFFER_SHARE
        finally:
            self._board_lock.release()
