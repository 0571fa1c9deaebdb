"""The job order of least makespan so far, which the workers share."""

import threading

import numpy as np

from schedcert.engine.blocking.line import level_times, schedule_of_order, times_of
from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.numeric.numbers import Int64s

# Offers are spaced so far apart that verifying them takes a few percent of the time.
SECONDS_BETWEEN_OFFERS_PER_OPERATION = 5e-5


class BestBlockingOrder:
    """Makespans are exact, and in the instance's unit."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        assert run.best is not None
        self.run = run
        self.pace = pace
        self.times = times_of(run.instance)
        jobs = run.instance.operations.job[np.asarray(plan_as_it_stands(run.instance, run.best).sequence)]
        self.order = jobs[np.sort(np.unique(jobs, return_index=True)[1])].astype(np.int64)
        self.makespan = self.makespan_of(self.order)
        self._lock = threading.Lock()
        self._next_offer = 0.0

    def makespan_of(self, order: Int64s) -> int:
        return int(level_times(self.times, order)[-1, -1])

    def consider(self, order: Int64s) -> int:
        """Keep the order unless it is worse, and return its makespan. It may be held back until `post`."""
        makespan = self.makespan_of(order)
        with self._lock:
            if makespan <= self.makespan:
                self.order = order
                self.makespan = makespan
        meets_bound = self.makespan * self.run.instance.unit <= self.run.bound
        if meets_bound or self.pace.now() >= self._next_offer:
            self.post()
        return makespan

    def post(self) -> None:
        run = self.run
        if run.value is None or self.makespan * run.instance.unit < run.value:
            self._next_offer = self.pace.now() + self.times.size * SECONDS_BETWEEN_OFFERS_PER_OPERATION
            run.offer(schedule_of_order(run.instance, self.order))
