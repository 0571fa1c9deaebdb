"""The job order of least makespan so far, which the workers share."""

import math
import threading

from schedcert.engine.operations.plans import job_order
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.plain_line import PlainLine, schedule_in_order
from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import jobs_by_first_start
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s

# Offers are spaced so far apart that timing and verifying them takes a few percent of the time.
SECONDS_BETWEEN_OFFERS_PER_OPERATION = 2e-5


class BestOrder:
    """Makespans are exact, and in the instance's unit."""

    def __init__(self, run: Run[ShopInstance], pace: Pace) -> None:
        self.run = run
        self.pace = pace
        self.line = PlainLine.of(run.instance)
        assert run.best is not None
        order_of = job_order if run.instance.routing == "permutation" else jobs_by_first_start
        self.order = order_of(run.instance, run.best)
        self.makespan = self.line.makespan(self.order)
        self._lock = threading.Lock()
        self._next_offer = 0.0
        self.post()

    @property
    def bound(self) -> int:
        return math.ceil(self.run.checked_bound / self.run.instance.unit)

    def consider(self, order: Int64s) -> None:
        """Keep the order if it is the best. It may be held back from the board until `post`."""
        makespan = self.line.makespan(order)
        with self._lock:
            if makespan >= self.makespan:
                return
            self.order = order
            self.makespan = makespan
        self.post_if_due()

    def post_if_due(self) -> None:
        """Post unless the last offer was too recent. An order that meets the bound never waits."""
        if self.makespan <= self.bound or self.pace.now() >= self._next_offer:
            self.post()

    def post(self) -> None:
        run = self.run
        shop = self.run.instance
        if run.value is None or self.makespan * shop.unit < run.value:
            self._next_offer = self.pace.now() + shop.durations.size * SECONDS_BETWEEN_OFFERS_PER_OPERATION
            run.offer(schedule_in_order(shop, self.order))
