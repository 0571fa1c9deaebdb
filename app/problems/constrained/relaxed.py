"""The bounds that know no constraints, on the instance without them all."""

import math
from collections.abc import Iterable

import numpy as np

from schedcert.engine.effort import Bounder
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import BoundListing, Context, Listing
from schedcert.instances.features import ACTIVITIES, FACTORIES
from schedcert.models.rule_prices.relaxed_run import relaxed_run
from schedcert.models.rule_prices.scope import suits_open_time_prices
from schedcert.problems.operations import auto as any_shop
from schedcert.problems.operations import efforts
from schedcert.problems.permutation import any_objective, makespan
from schedcert.problems.permutation.auto import is_plain_makespan
from schedcert.solving.methods import problem_for

# Once another bound leads, they stop after this share of the run's time with no lead of their own.
SHARE_WITHOUT_LEAD = 0.06
MOST_OPEN_SHARE = 0.8
# On so few, the quick bounds cost nothing.
FEW_OPERATIONS = 2000


def _applies(run: WorkshopRun) -> bool:
    """Projects and factories have no bounds that know no constraints."""
    return run.instance.feature_set.isdisjoint({ACTIVITIES, FACTORIES})


def _is_hopeless(run: WorkshopRun) -> bool:
    """Whether every machine is closed for so much of the time that the prices on open time must do better."""
    if run.objective == "weighted-completion" and np.count_nonzero(run.instance.job_data.weights) == 1:
        # One job's own time says much of its end, and is had at once.
        return False
    shares = [
        times.closed.outside_per_period / times.period if times else 1 for times in run.instance.rules.closed
    ]
    return max(shares) < MOST_OPEN_SHARE and suits_open_time_prices(run)


def quick_bounds(run: WorkshopRun) -> None:
    if _applies(run) and not (len(run.instance.operations) > FEW_OPERATIONS and _is_hopeless(run)):
        relaxed = relaxed_run(run)
        problem_for(relaxed.instance, run.objective).quick_bounds(relaxed)


def _listings(run: WorkshopRun) -> Iterable[Listing]:
    """The clauses are left out, since those that know the constraints prove at least as much."""
    shop = run.instance
    if shop.operations.routing != "permutation" and shop.problem != "single":
        return [listing for listing in any_shop.EFFORTS if listing is not efforts.CLAUSES]
    if is_plain_makespan(run) and shop.job_count > any_objective.TINY_JOBS:
        return makespan.EFFORTS
    return any_objective.EFFORTS if shop.job_count > 1 else ()


class RelaxedBounds:
    """A `Bounder` that advances the relaxed instance's own bounds in turn, for as long as they lead."""

    def __init__(self, context: Context) -> None:
        self.finished = False
        self._context = context
        self._run: WorkshopRun | None = None
        self._bounds: list[Bounder] = []
        self._seconds = 0.0
        self._seconds_at_last_lead = 0.0
        self._last_lead = context.run.checked_bound

    def _start(self) -> WorkshopRun:
        real = self._context.run
        run = relaxed_run(real, problem_for(real.instance.unconstrained, real.objective).construct)
        context = Context(run, self._context.pace, self._context.shares)
        for listing in _listings(run):
            if isinstance(listing, BoundListing) and listing.support.supports(run.instance):
                bound = None if run.stopped() else listing.start(context)
                if bound is not None:
                    self._bounds.append(bound)
        return run

    def _is_outdone(self) -> bool:
        is_leading = self._context.run.checked_bound <= self._last_lead
        since_lead = self._seconds - self._seconds_at_last_lead
        return not is_leading and since_lead > SHARE_WITHOUT_LEAD * self._context.pace.total

    def advance(self) -> float:
        self._run = self._run or self._start()
        self._bounds = [bound for bound in self._bounds if not bound.finished]
        if not self._bounds or self._run.stopped() or self._is_outdone():
            self.conclude()
            self.finished = True
            return 0.0
        before = self._context.run.checked_bound
        self._bounds.append(self._bounds.pop(0))
        seconds = self._bounds[-1].advance()
        self._seconds += seconds
        if self._context.run.checked_bound > before:
            self._last_lead = self._context.run.checked_bound
            self._seconds_at_last_lead = self._seconds
        return seconds

    def conclude(self) -> None:
        for bound in self._bounds:
            bound.conclude()

    def gain_per_second(self) -> float:
        if self._run is None:
            return math.inf
        return max((bound.gain_per_second() for bound in self._bounds), default=0.0)

    def seconds_to_close(self) -> float:
        return math.inf


def start(context: Context) -> Bounder | None:
    return RelaxedBounds(context) if _applies(context.run) and not _is_hopeless(context.run) else None
