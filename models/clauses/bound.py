"""Refutation by learned clauses of a shop without constraints."""

from functools import cached_property

import numpy as np

from schedcert.engine.operations.plans import (
    WorkshopRun,
    best_plan,
    latest_ends,
    left_shifted,
    offer_plan,
    value_at_ends,
    value_of,
)
from schedcert.instances.bound import Certificate
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.climb import Climb
from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.lemmas import NO_LEMMAS, Lemmas
from schedcert.models.clauses.loading import loaded
from schedcert.models.clauses.search import lower_sum, search, tighten
from schedcert.models.clauses.state import SATISFIED, SEARCHING
from schedcert.numeric.bundles import Float64s


class ShopAttempt(Attempt):
    def __init__(
        self,
        encoding: Encoding,
        goal: Goal,
        target: int,
        activity: Float64s,
        spare_events: int,
        given: Lemmas = NO_LEMMAS,
    ) -> None:
        super().__init__(loaded(encoding, goal, target, activity, spare_events, given), target)
        self._goal = goal
        self._encoding = encoding

    def _search(self, until_work: int) -> None:
        search(self.state, until_work)

    def follow(self, run: WorkshopRun, quarters: int) -> None:
        self.state.phase = self._encoding.phases(best_plan(run))
        self.state.restarts_by_phase = quarters

    def lower(self, target: int) -> None:
        self.target = target
        if not self._goal.is_max:
            lower_sum(self.state, target)
            return
        encoding = self._encoding
        bound = encoding.bounds(latest_ends(encoding.operations, self._goal, target))
        for side in encoding.end_sides + 1:
            if self.status in (SEARCHING, SATISFIED):
                tighten(self.state, int(side), int(bound[side]))

    def plan(self) -> Plan:
        """Once satisfied."""
        encoding = self._encoding
        bound = self.state.bound
        choice = encoding.ways.choice[np.flatnonzero(bound[encoding.taken])]
        return left_shifted(encoding.operations, bound[: 2 * len(choice) : 2], choice)

    def offer(self, run: WorkshopRun) -> int | None:
        plan = self.plan()
        offer_plan(run, plan)
        return self.allowed(plan)

    def allowed(self, plan: Plan) -> int | None:
        """The value that the rules allow, unless their plan meets the target."""
        encoding = self._encoding
        bound = self.state.bound
        if value_of(encoding.operations, self._goal, plan) <= self.target:
            return None
        return value_at_ends(self._goal, bound[encoding.end_sides].astype(object) * encoding.grid)

    def _certificate(self, steps: str) -> Certificate:
        kind = "clauses" if self._goal.is_max else "sum-clauses"
        return {"kind": kind, "refuted": self.target, "grid": self._encoding.grid, "steps": steps}


class ClauseBound(Climb):
    """`scope.suits` must hold."""

    @cached_property
    def _encoding(self) -> Encoding:
        return Encoding(self._operations)

    def _horizon(self) -> int:
        return self._operations.horizon

    def _side_count(self) -> int:
        return self._encoding.side_count

    def _new_attempt(self, target: int, activity: Float64s, spare_events: int) -> Attempt:
        return ShopAttempt(self._encoding, self._goal, target, activity, spare_events)
