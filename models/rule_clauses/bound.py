"""Refutation by learned clauses under constraints, as a `Bounder`."""

import math
from functools import cached_property

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.climb import Climb
from schedcert.models.clauses.steering import FOLLOWING_FROM_ABOVE
from schedcert.models.rule_clauses import scope
from schedcert.models.rule_clauses.attempt import RuleAttempt, loader_of
from schedcert.models.rule_clauses.feasibility import FirstSchedule
from schedcert.models.rule_clauses.loading import Loader
from schedcert.numeric.bundles import Float64s

# A statement takes some tens of the words that the trail has room for.
ROOM_FOR_STATEMENTS = 8
# Once a rung has taken this share of the time that is left, a proof of the best schedule is tried if it is
# reckoned to take at most so many times that time. The reckoning is rough, and a proof is worth the risk.
TELLING_SHARE = 0.03
OPTIMISM = 1.6


def horizon_below_best(run: WorkshopRun) -> int:
    goal = run.instance.goal(run.objective)
    assert run.value is not None
    return scope.horizon_for(run.instance.horizon, goal, math.ceil(run.value / goal.unit))


class RuleClimb(Climb):
    """The run must have a schedule, and `scope.suits` must hold."""

    @cached_property
    def _loader(self) -> Loader:
        shop = self._run.instance
        return loader_of(shop.rules, shop.horizon, self._goal)

    def _horizon(self) -> int:
        return self._run.instance.horizon

    def _following(self) -> int:
        """Under tight constraints no heuristic may find the schedules, so it seeks them under a sum too."""
        return FOLLOWING_FROM_ABOVE if self._from_above else super()._following()

    def _stakes_all(self, closing: int, available: float) -> bool:
        """Only without resources, and under a maximum, does the cost grow evenly enough to be foreseen."""
        is_foreseeable = self._goal.is_max and not self._run.instance.rules.resources
        is_measured = self._ladder.last_seconds >= TELLING_SHARE * available
        return is_foreseeable and is_measured and self._ladder.seconds_for(closing) <= OPTIMISM * available

    def _side_count(self) -> int:
        return len(self._loader.encoding.formula.lower)

    def _new_attempt(self, target: int, activity: Float64s, spare_events: int) -> Attempt:
        return RuleAttempt(self._loader, target, activity, ROOM_FOR_STATEMENTS * spare_events)


class RuleClauses:
    """It seeks a first schedule, or a proof that there is none. Once the run has one, it climbs."""

    def __init__(self, run: WorkshopRun, pace: Pace, worker: int = 0, *, from_above: bool = False) -> None:
        self._run = run
        self._pace = pace
        self._worker = worker
        self._from_above = from_above
        self._first: FirstSchedule | None = FirstSchedule(run, pace, worker)
        self._climb: RuleClimb | None = None

    def _catch_up(self) -> None:
        run = self._run
        if self._first is None or run.value is None:
            return
        self._first = None
        rules = run.instance.rules
        goal = run.instance.goal(run.objective)
        if scope.is_worth_a_climb(rules) and scope.suits(rules, horizon_below_best(run), goal):
            self._climb = RuleClimb(run, self._pace, self._worker, from_above=self._from_above)

    @property
    def finished(self) -> bool:
        if self._first is not None:
            # Another effort may yet find a schedule to climb to.
            return self._first.is_refuted
        return self._climb is None or self._climb.finished

    def advance(self) -> float:
        self._catch_up()
        effort = self._first or self._climb
        return 0.0 if effort is None else effort.advance()

    def conclude(self) -> None:
        if self._first is not None:
            self._first.conclude()

    def gain_per_second(self) -> float:
        if self._first is not None:
            return 0.0 if self._first.finished and self._run.value is None else math.inf
        return 0.0 if self._climb is None else self._climb.gain_per_second()

    def seconds_to_close(self) -> float:
        return math.inf if self._climb is None else self._climb.seconds_to_close()
