"""What the workers of one search share: the best plan, and its exchange with the board."""

import threading

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.engine.pace import Pace
from schedcert.heuristics.constrained.annealing import Found, RuleListAnnealer
from schedcert.heuristics.constrained.packed_rules import PackedRules
from schedcert.heuristics.constrained.sequences.annealing import RuleSequenceAnnealer
from schedcert.instances.dispatching import Plan
from schedcert.instances.schedule import Schedule

# Verifying a schedule takes about so long, and gets about OFFER_SHARE of a worker's time.
OFFER_SECONDS = 5e-4
OFFER_SECONDS_PER_OPERATION = 3e-5
OFFER_SHARE = 0.06
# If it takes longer than this, the search ends so many offers' time early. The result is verified once more.
SLOW_OFFER_SECONDS = 0.05
OFFERS_AT_THE_END = 2.5


class RuleTeam:
    """`best` may still break a rule, and is None at first."""

    def __init__(self, run: WorkshopRun, pace: Pace, rules: PackedRules) -> None:
        self.run = run
        self.pace = pace
        self.packed = rules
        self.best: Found | None = None
        # The nominal work of all workers, and what that was at the last gain.
        self.worked_seconds = self.seconds_at_gain = 0.0
        self._offer_seconds = OFFER_SECONDS + OFFER_SECONDS_PER_OPERATION * rules.size
        self._next_offer = 0.0
        self._offered: Found | None = None
        self._lock = threading.Lock()
        self._seen: Schedule | None = None

    def keep(self, annealer: RuleListAnnealer | RuleSequenceAnnealer) -> None:
        with self._lock:
            if self.best is None or annealer.best_rank < self.best.rank:
                if self.best is None or annealer.best_rank[:2] < self.best.rank[:2]:
                    self.seconds_at_gain = self.worked_seconds
                self.best = annealer.best()

    def news(self) -> Plan | None:
        """The board's plan, if another method has found it, it beats ours, and no worker has had it yet."""
        with self._lock:
            schedule = self.run.best
            value = self.run.value
            best = self.best
            if schedule is None or value is None or schedule is self._seen:
                return None
            self._seen = schedule
        if best is not None and not best.excess and best.value * self.packed.goal.unit <= value:
            return None
        plan = plan_as_it_stands(self.run.instance, schedule)
        return plan if plan.start.max() <= self.packed.horizon else None

    def must_hand_in(self) -> bool:
        """Whether the time that is left is needed for verifying."""
        is_slow = self._offer_seconds > SLOW_OFFER_SECONDS and self.run.iterations is None
        return is_slow and self.pace.left() < OFFERS_AT_THE_END * self._offer_seconds

    def offer(self, *, is_last: bool = False) -> None:
        """Post the best plan, if the board lacks it and it is time to."""
        with self._lock:
            best = self.best
            if best is None or best.excess or best is self._offered:
                return
            value = best.value * self.packed.goal.unit
            if self.run.value is not None and value >= self.run.value:
                return
            if not (is_last or self.pace.now() >= self._next_offer or value <= self.run.bound):
                return
            self._offered = best
            self._next_offer = self.pace.now() + self._offer_seconds / OFFER_SHARE
        offer_plan(self.run, best.plan)
