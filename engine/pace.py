"""The clock by which a method plans its work: real time, or counted work when the run must repeat."""

from typing import Any

from schedcert.engine.run import Run
from schedcert.numeric.compiling import clock

SECONDS_PER_ITERATION = 0.001


class Pace:
    """With `iterations`, time passes only as tasks `charge` what their work would nominally take."""

    def __init__(self, run: Run[Any]) -> None:
        self._run, self._began, self._charged = run, clock(), 0.0
        self.total = run.time_left() if run.iterations is None else run.iterations * SECONDS_PER_ITERATION

    def charge(self, seconds: float) -> None:
        self._charged += seconds / self._run.workers

    def now(self) -> float:
        return clock() - self._began if self._run.iterations is None else self._charged

    def left(self) -> float:
        return max(0.0, self.total - self.now())

    def over(self) -> bool:
        return self._run.stopped() or self.now() >= self.total
