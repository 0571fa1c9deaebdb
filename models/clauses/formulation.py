"""What the long proofs by clauses ask of an encoding, and the answers for a shop without constraints."""

from typing import Protocol, TypeVar

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, best_plan
from schedcert.instances.bound import Certificate
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal, Operations
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.bound import ShopAttempt
from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.lemmas import Lemmas
from schedcert.models.clauses.loading import first_bounds
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

AttemptT = TypeVar("AttemptT", bound=Attempt)


class Formulation(Protocol[AttemptT]):
    """One instance and objective as variables, which mean the same under every target.

    Threads share it, and it can be sent to another machine.
    """

    horizon: int
    side_count: int
    # Those of the certificate on which the numbers of the variables and rules depend.
    fields: Certificate

    def first_bounds(self, target: int) -> Int64s: ...

    def attempt(self, target: int, activity: Float64s, spare_events: int, given: Lemmas) -> AttemptT:
        """Its last clauses are the given ones."""

    def plan_to_follow(self, run: WorkshopRun) -> Plan: ...

    def follow(self, attempt: AttemptT, plan: Plan, quarters: int) -> None: ...

    def times_to_split(self, attempt: AttemptT, truth_activity: float) -> Int64s:
        """The times that it decides, as variables, if it would sooner decide one than so active a truth."""

    def preamble(self, attempt: AttemptT) -> bytes:
        """What a part has between its lemmas and its steps."""

    def found(self, attempt: AttemptT) -> tuple[Plan | None, int | None]:
        """Once satisfied: its plan if it has one, and the value that the rules allow unless that meets it."""


class ShopFormulation:
    def __init__(self, operations: Operations, goal: Goal) -> None:
        self._encoding = Encoding(operations)
        self._goal = goal
        self.horizon = operations.horizon
        self.side_count = self._encoding.side_count
        self.fields: Certificate = {"grid": self._encoding.grid}

    def first_bounds(self, target: int) -> Int64s:
        return first_bounds(self._encoding, self._goal, target)

    def attempt(self, target: int, activity: Float64s, spare_events: int, given: Lemmas) -> ShopAttempt:
        return ShopAttempt(self._encoding, self._goal, target, activity, spare_events, given)

    def plan_to_follow(self, run: WorkshopRun) -> Plan:
        return best_plan(run)

    def follow(self, attempt: ShopAttempt, plan: Plan, quarters: int) -> None:
        attempt.state.phase = self._encoding.phases(plan)
        attempt.state.restarts_by_phase = quarters

    def times_to_split(self, attempt: ShopAttempt, truth_activity: float) -> Int64s:
        return np.zeros(0, dtype=np.int64)

    def preamble(self, attempt: ShopAttempt) -> bytes:
        return b""

    def found(self, attempt: ShopAttempt) -> tuple[Plan | None, int | None]:
        plan = attempt.plan()
        return plan, attempt.allowed(plan)
