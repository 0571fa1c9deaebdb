"""What the workers of one search share: the best solution, and its exchange with the board."""

import threading

from schedcert.engine.operations.plans import WorkshopRun, plan_of, value_of
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.instances.dispatching import Plan
from schedcert.instances.schedule import Schedule

# Verifying a schedule takes about so long, and gets about OFFER_SHARE of a worker's time.
OFFER_SECONDS_PER_OPERATION = 1e-6
OFFER_SHARE = 0.05


class Team:
    """`worked_seconds` counts the nominal work of all workers.

    `seconds_at_gain` is what that count was at the last new best.
    """

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        assert run.best is not None
        self.run = run
        self.pace = pace
        self.goal = run.instance.goal(run.objective)
        self.packed = PackedShop(run.instance, self.goal)
        self.worked_seconds = self.seconds_at_gain = self._next_offer = 0.0
        self._best_lock = threading.Lock()
        self._board_lock = threading.Lock()
        self.best = self._posted = self._take_up(run.best)

    def keep(self, solution: Solution) -> None:
        with self._best_lock:
            if solution.value < self.best.value:
                self.best = solution
                self.seconds_at_gain = self.worked_seconds

    def _offer(self, plan: Plan) -> None:
        schedule = self.run.instance.schedule_of(plan)
        self.run.offer(schedule)
        if self.run.best is schedule:
            self._seen = schedule

    def _take_up(self, schedule: Schedule) -> Solution:
        """Make a solution of the board's schedule. If starting its work earlier gains, that is offered."""
        self._seen = schedule
        plan = plan_of(self.run.instance, schedule)
        value = self.run.value
        if value is not None and value_of(self.packed.operations, self.goal, plan) * self.goal.unit < value:
            self._offer(plan)
        return self.packed.solution(plan)

    def _look_at_board(self) -> None:
        theirs = self.run.best
        if theirs is None or theirs is self._seen:
            return
        found = self._take_up(theirs)
        self.keep(found)
        if found.value <= self._posted.value:
            self._posted = found

    def _offer_best(self) -> None:
        self._posted = self.best
        self._offer(self.packed.plan(self._posted))
        wait = self.packed.size * OFFER_SECONDS_PER_OPERATION / OFFER_SHARE
        self._next_offer = self.pace.now() + wait

    def exchange(self, *, is_last: bool = False) -> None:
        """Take up what another method has put on the board, and offer our best if it is time to."""
        if not self._board_lock.acquire(blocking=is_last):
            return
        try:
            if not is_last:
                self._look_at_board()
            if self.best.value < self._posted.value and (is_last or self.pace.now() >= self._next_offer):
                self._offer_best()
        finally:
            self._board_lock.release()
