"""An instance under constraints, as the long proofs by clauses need it."""

import numpy as np

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.bound import Certificate
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.models.clauses.lemmas import WORD, Lemmas
from schedcert.models.rule_clauses.attempt import RuleAttempt, loader_of
from schedcert.models.rule_clauses.bound import ROOM_FOR_STATEMENTS
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s


class RuleFormulation:
    """Orders and cliques make variables, so all parts share them. Each part chooses blends for its case."""

    def __init__(self, rules: Rules, horizon: int, goal: Goal) -> None:
        self._loader = loader_of(rules, horizon, goal)
        encoding = self._loader.encoding
        self.horizon = horizon
        self.side_count = len(encoding.formula.lower)
        self.fields: Certificate = {"orders": encoding.has_orders, "cliques": encoding.cliques}

    def first_bounds(self, target: int) -> Int64s:
        return self._loader.encoding.bounds(target)

    def attempt(self, target: int, activity: Float64s, spare_events: int, given: Lemmas) -> RuleAttempt:
        return RuleAttempt(self._loader, target, activity, ROOM_FOR_STATEMENTS * spare_events, given)

    def plan_to_follow(self, run: WorkshopRun) -> Plan:
        assert run.best is not None
        return plan_as_it_stands(run.instance, run.best)

    def follow(self, attempt: RuleAttempt, plan: Plan, quarters: int) -> None:
        attempt.follow_plan(plan, quarters)

    def times_to_split(self, attempt: RuleAttempt, truth_activity: float) -> Int64s:
        state = attempt.state
        if state.peak_activity.max(initial=0.0) > truth_activity:
            return state.decidable.astype(np.int64) // 2
        return np.zeros(0, dtype=np.int64)

    def preamble(self, attempt: RuleAttempt) -> bytes:
        numbers = [number for blend in attempt.blends for number in blend]
        return np.array([len(attempt.blends), *numbers], dtype=WORD).tobytes()

    def found(self, attempt: RuleAttempt) -> tuple[Plan | None, int | None]:
        plan = attempt.plan()
        return plan, attempt.value() if plan is None else None
