"""Bounds on an objective, from the highest limit on it that prices refute."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.bound import Certificate
from schedcert.instances.errors import InputError
from schedcert.models.machine_time.refuting import Refuter, setup_bounds

# The nominal seconds that the quick bounds may take.
QUICK_SECONDS = 0.05
QUICK_SETUP_BOUNDS = 2
_SOURCES = {
    "load-clash": "weights on the machines' loads",
    "knapsack-clash": "a knapsack for each machine",
    "setup-clash": "prices on the set-ups",
    "setup-cases": "prices on the set-ups, case by case",
    "rule-clash": "learned clauses",
    "no-case": "trying every case",
}


def proven(run: WorkshopRun) -> int:
    """The checked bound, in the objective's unit."""
    return math.ceil(run.board.checked_bound / run.instance.unit_of(run.objective))


def post_refuted(run: WorkshopRun, target: int, refutation: Certificate) -> None:
    """The refutation is of the instance with the objective held to the target."""
    if target >= proven(run):
        certificate = {"kind": "capped", "refuted": target, "refutation": refutation}
        run.derive(_SOURCES[refutation["kind"]], certificate)


def _ceiling(run: WorkshopRun) -> int:
    """No target from here on is worth trying."""
    shop = run.instance
    unit = shop.unit_of(run.objective)
    if run.value is not None:
        return math.ceil(run.value / unit)
    return shop.horizon if run.objective == "makespan" else shop.operations.horizon


def _first_target(run: WorkshopRun) -> int:
    """Just below the longest operation, or an even share of the least work."""
    operations = run.instance.operations
    least = operations.shortest.tolist()
    even_share = -(-sum(least) // int(operations.capacity.sum()))
    return max(proven(run), max(*least, even_share) - 1)


class PricedCaps(BounderInSteps):
    """For the makespan and the `MACHINE_OBJECTIVES`. If `is_quick`, it compiles nothing."""

    def __init__(self, run: WorkshopRun, *, is_quick: bool = False) -> None:
        self._run = run
        self._is_quick = is_quick
        self._refuter: Refuter = run.kept.setdefault("refuter", Refuter(run.instance))
        self._charged = self._refuter.seconds
        super().__init__()

    def _seconds(self) -> float:
        """The nominal seconds of the refuter's work since the last call."""
        seconds = self._refuter.seconds - self._charged
        self._charged = self._refuter.seconds
        return seconds

    def _work(self) -> Iterator[float]:
        run = self._run
        if not len(run.instance.operations):
            return
        # A shop may be too large to be given a pool or a budget for each machine.
        with suppress(InputError):
            if run.best is None and run.instance.listed_constraints:
                if refutation := self._refuter.refutation({}, is_quick=self._is_quick):
                    run.refute(refutation)
                    return
                yield self._seconds()
            if run.objective == "total-setup":
                yield from self._bound_setups()
            elif run.objective == "total-workload":
                bound = self._refuter.least_workload({}, is_quick=self._is_quick)
                if bound.least < math.inf:
                    post_refuted(run, int(bound.least) - 1, bound.certificate)
                yield self._seconds()
            elif run.objective in ("max-workload", "makespan"):
                yield from self._bound_maximum()

    def _bound_setups(self) -> Iterator[float]:
        for bound in islice(setup_bounds(self._run.instance), QUICK_SETUP_BOUNDS if self._is_quick else None):
            post_refuted(self._run, bound.least - 1, bound.certificate)
            yield bound.seconds

    def _bound_maximum(self) -> Iterator[float]:
        """The target rises by doubling steps until one is not refuted, and is then found by halving."""
        run = self._run
        low = _first_target(run)
        target = low
        unrefuted = _ceiling(run)
        step = 1
        while low < (unrefuted := min(unrefuted, _ceiling(run))):
            target = min(target, (low + unrefuted) // 2)
            caps = {run.objective: target * run.instance.unit}
            if refutation := self._refuter.refutation(caps, is_quick=self._is_quick):
                post_refuted(run, target, refutation)
                low = target + 1
                target += step
                step *= 2
            else:
                unrefuted = target
            yield self._seconds()


def post_quick_bounds(run: WorkshopRun) -> None:
    effort = PricedCaps(run, is_quick=True)
    spent = 0.0
    while not effort.finished and spent < QUICK_SECONDS and not run.interrupted:
        spent += effort.advance()
