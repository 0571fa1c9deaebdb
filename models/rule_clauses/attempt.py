"""One search under constraints for a schedule of at most some value, or for any schedule."""

import math

import numpy as np

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun, offer_plan, value_at_ends
from schedcert.instances.bound import Certificate
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.lemmas import NO_LEMMAS, Lemmas
from schedcert.models.clauses.search import tighten
from schedcert.models.clauses.state import REFUTED, SATISFIED, SEARCHING
from schedcert.models.rule_clauses import scope
from schedcert.models.rule_clauses.cliques import cliques_of
from schedcert.models.rule_clauses.encoding.rules import Encoding
from schedcert.models.rule_clauses.loading import Loader
from schedcert.models.rule_clauses.plans import plan_at, times_in, truths_in, value_at
from schedcert.models.rule_clauses.search import search
from schedcert.models.rule_clauses.state import RuleState
from schedcert.numeric.bundles import Float64s

# Restarts go in fours. Of each four, so many decide as a search with no schedule last did.
FOLLOWING_ITSELF = 3
# If so many conflicts bring no better schedule there may be none, and following the best one slows the proof.
CONFLICTS_NEAR_A_SCHEDULE = 10_000
# The work that choosing the blends counts as.
CHOOSING_WORK = 10**6
# What it takes to make the rules, which the checker does for each proof.
ENCODING_SECONDS_PER_WORD = 6e-7
ENCODING_SECONDS_PER_CHOICE = 4e-5


def loader_of(rules: Rules, horizon: int, goal: Goal | None) -> Loader:
    encoding = Encoding(rules, horizon, goal, has_orders=scope.has_orders(rules), cliques=cliques_of(rules))
    return Loader(encoding)


def encoding_seconds(encoding: Encoding) -> float:
    words = len(encoding.formula.arcs) + len(encoding.formula.literals)
    return ENCODING_SECONDS_PER_WORD * words + ENCODING_SECONDS_PER_CHOICE * len(encoding.variables.taken)


class RuleAttempt(Attempt):
    """With no goal in its encoding, the target means nothing."""

    def __init__(
        self, loader: Loader, target: int, activity: Float64s, spare_events: int, given: Lemmas = NO_LEMMAS
    ) -> None:
        self._loader = loader
        self._encoding = loader.encoding
        self.state: RuleState = loader.loaded(target, activity, spare_events, given)
        super().__init__(self.state, target)
        # Blends are chosen by the bounds that hold with no decision, so the search pauses once it has those.
        self._awaits_blends = loader.blender.is_of_use
        self.state.pauses_at_root = self._awaits_blends
        self.blends: list[list[int]] = []
        self._follows_until = math.inf
        if (self.state.sum_most < 0).any():
            self.state.status = REFUTED

    @property
    def posting_seconds(self) -> float:
        return super().posting_seconds + encoding_seconds(self._encoding)

    def _search(self, until_work: int) -> None:
        state = self.state
        if state.conflicts > self._follows_until:
            state.restarts_by_phase = min(state.restarts_by_phase, 1)
        search(state, until_work)
        if self._awaits_blends and not state.pauses_at_root:
            # The log cites blends by number, so a later pause must not choose others.
            self._awaits_blends = False
            self.blends = self._loader.blender.chosen(state.bound)
            state.work += CHOOSING_WORK
            if self.blends:
                self._loader.blender.load(state, self.blends)

    def follow(self, run: WorkshopRun, quarters: int) -> None:
        assert run.best is not None
        self.follow_plan(plan_as_it_stands(run.instance, run.best), quarters)

    def follow_plan(self, plan: Plan, quarters: int) -> None:
        self.state.phase = 1 - truths_in(self._encoding, self._loader.groups, plan.choice, plan.sequence)[::2]
        self.state.guide = times_in(self._encoding, plan)
        self._follows_until = self.state.conflicts + CONFLICTS_NEAR_A_SCHEDULE
        self.state.restarts_by_phase = quarters

    def follow_itself(self) -> None:
        """With no schedule to go by, it begins job by job on the quickest choices, and keeps what it can."""
        variables = self._encoding.variables
        operations = self._encoding.rules.operations
        choice = np.array([min(choices, key=lambda each: each.time).number for choices in variables.choices])
        sequence = np.argsort(operations.release[operations.job], kind="stable")
        self.state.phase = 1 - truths_in(self._encoding, self._loader.groups, choice, sequence)[::2]
        self.state.restarts_by_phase = FOLLOWING_ITSELF
        self.state.saves_phases = 1

    def lower(self, target: int) -> None:
        state = self.state
        self.target = target
        state.target = target
        state.costs_changed = 1
        self._loader.limit_sums(state, target)
        bound = self._encoding.bounds(target)
        for side in range(1, state.first_truth, 2):
            if self.status in (SEARCHING, SATISFIED):
                tighten(state, side, int(bound[side]))
        if (state.sum_most < 0).any():
            state.status = REFUTED

    def plan(self) -> Plan | None:
        """Once satisfied. None if it breaks a rule that the encoding leaves out."""
        return plan_at(self._encoding, self.state.bound)

    def value(self) -> int:
        """Once satisfied, under a goal."""
        goal = self._encoding.goal
        assert goal is not None
        ends = [value_at(end, self.state.bound) for end in self._encoding.variables.job_ends]
        return value_at_ends(goal, np.array(ends, dtype=object))

    def offer(self, run: WorkshopRun) -> int | None:
        plan = self.plan()
        if plan is None:
            return self.value()
        offer_plan(run, plan)
        return None

    def _fields(self, steps: str) -> Certificate:
        encoding = self._encoding
        return {
            "orders": encoding.has_orders,
            "cliques": encoding.cliques,
            "blends": self.blends,
            "steps": steps,
        }

    def _certificate(self, steps: str) -> Certificate:
        return {"kind": "rule-clauses", "refuted": self.target, **self._fields(steps)}

    def clash(self, sources: list[int]) -> Certificate | None:
        """Once refuted with no goal, under these constraints. None if the proof is too long to keep."""
        steps = self.kept_steps()
        if steps is None:
            return None
        return {"kind": "rule-clash", "constraints": sources, **self._fields(steps)}
