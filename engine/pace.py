"""The clock by which a method plans its work: real time, or counted work when the run must repeat."""

import math
from dataclasses import replace
from typing import Any

from schedcert.engine.run import AnyInstance, Run
from schedcert.numeric.compiling import clock

SECONDS_PER_ITERATION = 0.001


class Pace:
    """With `iterations`, time passes only as tasks `charge` what their work would nominally take."""

    def __init__(self, run: Run[Any]) -> None:
        self._run = run
        self._began = clock()
        self._charged = 0.0
        self.total = run.time_left() if run.iterations is None else run.iterations * SECONDS_PER_ITERATION

    def charge(self, seconds: float) -> None:
        self._charged += seconds / self._run.workers

    def now(self) -> float:
        return clock() - self._began if self._run.iterations is None else self._charged

    def left(self) -> float:
        return max(0.0, self.total - self.now())

    def over(self) -> bool:
        return self._run.stopped() or self.now() >= self.total


def first_part(run: Run[AnyInstance], share: float) -> Run[AnyInstance]:
    """A view of the run with that share of its time, or of its iterations."""
    if run.iterations is None:
        return run.part(share * run.time_left())
    return replace(run, iterations=max(1, round(share * run.iterations)))


def remainder(run: Run[AnyInstance], used: Pace) -> Run[AnyInstance]:
    """What is left of the run once a part of it has been worked through at that pace."""
    if run.iterations is None:
        return run
    return replace(run, iterations=max(1, run.iterations - math.ceil(used.now() / SECONDS_PER_ITERATION)))
