"""The best job order of a run, which its workers share."""

import math
import threading
from fractions import Fraction

from schedcert.engine.operations.plans import WorkshopRun, job_order, offer_plan
from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.numeric.numbers import Int64s


class Incumbent:
    """Values are exact, and in the goal's unit."""

    def __init__(self, run: WorkshopRun) -> None:
        assert run.best is not None
        self.run = run
        self.line = FlowLine.of(run.instance, run.objective)
        self.unit = run.instance.goal(run.objective).unit
        self.order = job_order(run.instance, run.best)
        self.value = int(self.line.value(self.order))
        self._lock = threading.Lock()
        # A user's own schedule may have waited in vain.
        if self.value * self.unit != run.value:
            offer_plan(run, self.line.plan(self.order))

    @property
    def proven(self) -> int:
        """The checked bound."""
        return math.ceil(Fraction(self.run.checked_bound) / self.unit)

    def offer(self, order: Int64s) -> bool:
        """Post the order if it is the best so far."""
        value = int(self.line.value(order))
        with self._lock:
            if value >= self.value:
                return False
            self.order = order
            self.value = value
        offer_plan(self.run, self.line.plan(order))
        return True
