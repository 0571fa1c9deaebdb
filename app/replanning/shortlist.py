"""The verified plans of a replanning, and the choice among them."""

import threading
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.instances.dispatching import Plan
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.replanning.changes import PlanChanges, changes_in
from schedcert.replanning.situation import Situation
from schedcert.verify.checkers import evaluate


@dataclass(frozen=True, eq=False)
class Candidate:
    schedule: Schedule
    value: Fraction
    changes: PlanChanges

    @property
    def rank(self) -> tuple[int | Fraction, ...]:
        moves = self.changes.moves
        return (
            moves.machine_or_turn,
            moves.start,
            moves.predecessor,
            moves.position,
            moves.total_shift,
            self.value,
        )


def in_begun_modes(situation: Situation, schedule: Schedule) -> Schedule:
    """All modes of a project's job that has begun are alike, so the schedule may name any of them."""
    if situation.instance.machine_field != "mode" or schedule.machine is None:
        return schedule
    taken = {work.job: mode for work, mode in situation.begun.items()}
    rows = zip(schedule.keys[0].tolist(), schedule.machine.tolist(), strict=True)
    return replace(schedule, machine=np.array([taken.get(job, mode) for job, mode in rows], dtype=np.int64))


class Shortlist:
    """Plans are those of `twin`, and schedules those of the situation's instance. Threads may share it."""

    def __init__(self, situation: Situation, twin: Workshop, objective: str, slack: Fraction) -> None:
        self._situation = situation
        self._twin = twin
        self._objective = objective
        self._slack = slack
        self._lock = threading.RLock()
        self._candidates: list[Candidate] = []

    @property
    def best(self) -> Candidate | None:
        """The one of the least value."""
        with self._lock:
            return min(self._candidates, key=lambda each: (each.value, each.rank), default=None)

    @property
    def most(self) -> Fraction:
        """The highest value that is good enough."""
        best = self.best
        assert best is not None
        return best.value * (1 + self._slack)

    def _good_enough(self) -> list[Candidate]:
        with self._lock:
            most = self.most
            return [each for each in self._candidates if each.value <= most]

    @property
    def chosen(self) -> Candidate:
        """Of those that are good enough, the one that moves least."""
        return min(self._good_enough(), key=lambda each: each.rank)

    @property
    def cap(self) -> int:
        """`most`, in the whole units that the searches count in."""
        return self.most // self._twin.unit_of(self._objective)

    @property
    def closest(self) -> Plan:
        return plan_as_it_stands(self._twin, self.chosen.schedule)

    @property
    def moved(self) -> int:
        return self.chosen.changes.moves.machine_or_turn

    def add_schedule(self, schedule: Schedule, value: Fraction) -> bool:
        """Add a schedule that has been verified. True if it is now the chosen one."""
        schedule = in_begun_modes(self._situation, schedule)
        candidate = Candidate(schedule, value, changes_in(self._situation, schedule))
        with self._lock:
            self._candidates.append(candidate)
            self._candidates = self._good_enough()
            return self.chosen is candidate

    def add(self, plan: Plan) -> bool:
        return self.add_unchecked(self._twin.schedule_of(plan))

    def add_unchecked(self, schedule: Schedule) -> bool:
        """A schedule of the twin. One that breaks a rule is not kept."""
        schedule = self._twin.completed(schedule)
        evaluation = evaluate(self._situation.instance, self._objective, schedule)
        if evaluation.violations or evaluation.score is None:
            return False
        return self.add_schedule(schedule, evaluation.score[0])
