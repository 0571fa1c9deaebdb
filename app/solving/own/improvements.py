"""The schedules that a user's method gives in the course of one run, each verified as it comes."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.bound import Score
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.solving.board import Step
from schedcert.verify.checkers import evaluate


class MethodFailed(InputError):
    """A user's method gave no feasible schedule. `status` is "crashed", "timeout" or "invalid"."""

    def __init__(self, status: str, message: str, seconds: float = 0.0) -> None:
        super().__init__(status, message, seconds)
        self.status, self.message, self.seconds = status, message, seconds

    def __str__(self) -> str:
        return self.message


class NoSchedule(MethodFailed):
    """What it gave is no whole schedule at all, as opposed to one that breaks a rule."""


@dataclass
class Improvements:
    """`read` makes a schedule of an answer. `on_best` is told of each better one that comes in time."""

    instance: Instance
    objective: str
    limit: float
    read: Callable[[Any], Schedule]
    on_best: Callable[["Improvements"], None]
    best: Schedule | None = None
    score: Score = ()
    steps: list[Step] = field(default_factory=list)
    _began: float = field(default_factory=time.perf_counter)
    _ended: float | None = None

    @property
    def seconds(self) -> float:
        return (self._ended or time.perf_counter()) - self._began

    @property
    def is_over(self) -> bool:
        return self.seconds >= self.limit

    def stop_clock(self) -> None:
        self._ended = self._ended or time.perf_counter()

    def take(self, answer: Any) -> None:
        """Keep it if it is the best. Raises `MethodFailed` unless it is a feasible schedule."""
        moment = self.seconds
        try:
            schedule = self.read(answer)
        except InputError as error:
            raise NoSchedule("invalid", f"gave no schedule that can be read: {error}") from None
        evaluation = evaluate(self.instance, self.objective, schedule)
        if evaluation.violations or evaluation.score is None:
            first, *others = evaluation.violations
            more = f" (and {len(others)} more)" if others else ""
            kind = NoSchedule if evaluation.score is None else MethodFailed
            raise kind("invalid", f"gave an infeasible schedule: {first.message}{more}")
        if self.best is None or evaluation.score < self.score:
            self.best, self.score = schedule, evaluation.score
            self.steps.append(Step(round(moment, 4), None, float(self.score[0]), 0.0))
            # What comes late counts only if the method then ends by itself, or had nothing before.
            if self._ended is None and (moment <= self.limit or len(self.steps) == 1):
                self.on_best(self)
